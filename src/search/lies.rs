//! A test makes the search lie at random, to show that the kernel and the account of hypotheses catch it.
//! Outside tests it never does.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Lie {
    WrongAntiderivative,
    DroppedCase,
    /// A side condition is taken on its word, or answered with a theorem of something else.
    DroppedHypothesis,
    WrongSign,
    DivergentTail,
    /// Something is assumed of a bound variable.
    HeldIndex,
}

#[cfg(not(test))]
pub(super) fn tells(_: Lie) -> bool {
    false
}

#[cfg(test)]
pub(super) use tests::tells;

#[cfg(test)]
mod tests;
