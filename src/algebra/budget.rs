//! Work is counted and never timed, so that the same input always gives the same answer.

use std::cell::Cell;

/// An allowance of work, in units of about one operation on two machine-sized terms.
#[derive(Debug)]
pub(crate) struct Budget {
    left: Cell<u64>,
}

/// The allowance is used up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("it outgrows the work budget")]
pub(crate) struct OverBudget;

impl Budget {
    pub(crate) fn new(units: u64) -> Self {
        Self {
            left: Cell::new(units),
        }
    }

    pub(crate) fn spend(&self, units: u64) -> Result<(), OverBudget> {
        let left = self.left.get().checked_sub(units);
        self.left.set(left.unwrap_or(0));
        left.map(drop).ok_or(OverBudget)
    }

    pub(crate) fn left(&self) -> u64 {
        self.left.get()
    }
}
