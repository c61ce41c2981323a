//! Why a piece of work did not end in a theorem.

use crate::definitions::Unstated;
use crate::kernel::{Formula, Refusal, Theorem};

/// Why no proof was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Obstacle {
    #[error("it outgrows the work budget")]
    Budget,
    #[error(transparent)]
    Unstated(#[from] Unstated),
    #[error("the sides have different normal forms")]
    Differ,
    /// As that, but series are left in them, which may hide that they are equal.
    #[error("the sides have different normal forms")]
    DifferInSeries,
    #[error("it is undefined")]
    Undefined,
    #[error("a side condition of a step is not known to hold")]
    SideCondition,
    #[error("a sum or an integral is not known to converge")]
    Convergence,
    #[error("the number alive, or a rate, may jump or bend where the step needs it not to")]
    Roughness,
    #[error("it may have a kink")]
    Kink,
    #[error("a range may run past the end of the table")]
    LastAge,
    #[error("a divisor may be zero")]
    Divisor,
    #[error("the terms of a range change form at an unknown place")]
    Uncut,
    #[error("the conditions of a cited statement are not known to hold here")]
    CitedConditions,
    #[error("the premises of the rule do not follow")]
    Premises,
    #[error("its form depends on the order of its terms; assume one, such as `n <= m`")]
    Cases,
}

#[derive(Clone, Debug)]
pub(super) enum Stop<'k> {
    /// The result depends on whether this holds.
    Split(Formula<'k>),
    /// The step needs this, which is not known.
    Need(Formula<'k>),
    /// What is assumed here cannot hold.
    Absurd(Theorem<'k>),
    Blocked(Obstacle),
}

pub(super) type Step<'k, T = Theorem<'k>> = Result<T, Stop<'k>>;

impl From<Obstacle> for Stop<'_> {
    fn from(obstacle: Obstacle) -> Self {
        Self::Blocked(obstacle)
    }
}

impl<'k> From<Refusal<'k>> for Stop<'k> {
    fn from(refusal: Refusal<'k>) -> Self {
        Self::Blocked(match refusal {
            Refusal::Budget => Obstacle::Budget,
            Refusal::Misfit | Refusal::Held | Refusal::Unshown(_) => Obstacle::SideCondition,
        })
    }
}

/// A step that may be left out: `None` if it cannot be made as things stand.
pub(super) fn optional<'k, T>(step: Step<'k, T>) -> Step<'k, Option<T>> {
    match step {
        Err(stop @ Stop::Blocked(Obstacle::Budget)) => Err(stop),
        step => Ok(step.ok()),
    }
}

/// `None` if a step is blocked. A case that it asks for is still made.
pub(super) fn unless_blocked<'k, T>(step: Step<'k, T>) -> Step<'k, Option<T>> {
    match step {
        Err(Stop::Blocked(obstacle)) if obstacle != Obstacle::Budget => Ok(None),
        Err(Stop::Need(_)) => Ok(None),
        step => step.map(Some),
    }
}
