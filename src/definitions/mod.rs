//! What a claim means: each actuarial function as its payments times their probabilities, in the
//! kernel's language. With the kernel, this is what a proof must be trusted for.
//!
//! A [`Statement`] is the claim so translated, and the list of what a proof of it may assume: that its
//! sides are defined, what the user assumed, what is printed with the verdict, and the standing
//! hypotheses on tables and models. A [`Proof`] can be made only from a theorem of that statement that
//! assumes nothing else.

mod citations;
mod expressions;
mod functions;
mod place;
mod reserves;
mod standing;
mod statement;
mod states;
mod statuses;
mod tables;
mod vocabulary;
mod whole;

pub(crate) use citations::{Cited, Instance, Provisos};
pub(crate) use expressions::as_power;
pub(crate) use place::Need;
pub(crate) use standing::{Piece, Remark, Standing};
pub(crate) use statement::{Goal, Presumed, Proof, Statement};
pub(crate) use states::Reading;
pub(crate) use vocabulary::{Unknown, Vocabulary};

/// Why a claim has no statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Unstated {
    #[error("it outgrows the work budget")]
    Budget,
    #[error("the independent rate of a yearly model is known for one year")]
    IndependentRate,
    #[error("a citation or a rule varies a parameter of a law or a model")]
    VariedParameter,
    #[error("a cited statement was made under another fractional-age assumption")]
    OtherAssumption,
    #[error("a function does not fit its status")]
    Misfit,
}

type Meaning<'k, T = crate::kernel::Term<'k>> = Result<T, Unstated>;
