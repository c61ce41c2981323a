//! The functions of a status. What is known of each stands in the catalogue.

use super::{Second, Subject};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Timing {
    Advance,
    Arrear,
    Continuous,
}

/// A commutation column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Column {
    D,
    N,
    S,
    C,
    M,
    R,
}

/// An insurance is paid in `Arrear`, at the end of the year, or at once, `Continuous`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Living,
    Dying,
    Force,
    Survival,
    Failure,
    Expectation(Timing),
    Commutation(Column),
    Annuity(Timing),
    Accumulated(Timing),
    IncreasingAnnuity(Timing),
    Insurance(Timing),
    IncreasingInsurance,
    /// Paid only if the first element fails first.
    First(Timing),
    IncreasingFirst,
    DecreasingFirst,
    Endowment,
    Premium,
    Reserve,
}

impl Function {
    pub(crate) fn name(self) -> &'static str {
        self.entry().name
    }

    /// Whether a second argument is the number of payments a year, and not a time.
    pub(crate) fn takes_frequency(self) -> bool {
        self.entry().second == Second::Frequency
    }

    pub(crate) fn is_first(self) -> bool {
        matches!(self.entry().subject, Subject::First(_))
    }

    pub(crate) fn is_continuous(self) -> bool {
        self.entry().is_continuous
    }

    /// Whether a lone sum such as `n + 1` is an age in it, since a term would make little sense.
    pub(crate) fn expects_a_life(self) -> bool {
        !self.uses_interest() || self == Self::Endowment
    }

    pub(crate) fn uses_interest(self) -> bool {
        self.entry().uses_interest
    }
}
