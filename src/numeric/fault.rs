//! Why there is no value.

use super::jet::Jet;
use crate::algebra::OverBudget;
use crate::syntax::Span;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("{0}")]
    Undefined(&'static str),
    #[error("no one is alive at an age that it needs")]
    Extinct,
    /// An age that a table does not have.
    #[error("{0}")]
    Outside(String),
    #[error("a sum or an integral does not converge")]
    Divergent,
    #[error("its digits do not settle")]
    Unsettled,
    #[error(
        "no bound was found on the end of a sum or an integral, or on a place where it is very steep"
    )]
    Unbounded,
    #[error("it outgrows the work budget")]
    Budget,
    /// A table or model of whole years is asked for something finer. The flag says that it was sampled.
    #[error(
        "it needs survival between whole ages; state `fractional` with `udd`, `constant-force`, `balducci` or `woolhouse`"
    )]
    WholeYearsOnly(bool),
    /// A mistake in the input, with its place if that is not the step itself.
    #[error("{0}")]
    Input(String, Option<Span>),
    /// A model's rate that is negative, or yearly rates that come to more than 1, at one age.
    #[error("{0}")]
    ImpossibleRate(String, Option<Span>),
}

impl From<OverBudget> for Fault {
    fn from(_: OverBudget) -> Self {
        Self::Budget
    }
}

pub(super) type Valued<T = Jet> = Result<T, Fault>;

pub(super) const DIVIDES_BY_ZERO: Fault = Fault::Undefined("it divides by zero");

/// A bound over a range. A fault there may be that of the bound alone, so it only leaves the bound
/// unknown. If it is real, it shows at a point.
pub(super) fn or_unknown(bound: Valued) -> Valued {
    match bound {
        Err(Fault::Budget) => Err(Fault::Budget),
        bound => Ok(bound.unwrap_or(Jet::UNKNOWN)),
    }
}

const LARGEST_COUNT: i64 = 1 << 40;

pub(super) fn whole(value: &Jet) -> Valued<i64> {
    match value.as_exact() {
        Some(exact) if exact.is_integer() => exact
            .to_i64()
            .filter(|whole| whole.abs() < LARGEST_COUNT)
            .ok_or(Fault::Budget),
        _ => Err(Fault::Undefined("a number that must be whole is not")),
    }
}
