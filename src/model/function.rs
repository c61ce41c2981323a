//! The functions of a status, and their names.

use super::expr::name_in;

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
    #[rustfmt::skip]
    pub(crate) const NAMES: [(&str, Self); 30] = {
        use {Column::{C, D, M, N, R, S}, Timing::{Advance, Arrear, Continuous}};
        [
            ("l", Self::Living), ("d", Self::Dying), ("mu", Self::Force), ("p", Self::Survival), ("q", Self::Failure),
            ("e", Self::Expectation(Arrear)), ("ebar", Self::Expectation(Continuous)),
            ("D", Self::Commutation(D)), ("N", Self::Commutation(N)), ("S", Self::Commutation(S)),
            ("C", Self::Commutation(C)), ("M", Self::Commutation(M)), ("R", Self::Commutation(R)),
            ("adue", Self::Annuity(Advance)), ("a", Self::Annuity(Arrear)), ("abar", Self::Annuity(Continuous)),
            ("sdue", Self::Accumulated(Advance)), ("s", Self::Accumulated(Arrear)),
            ("Iadue", Self::IncreasingAnnuity(Advance)), ("Ia", Self::IncreasingAnnuity(Arrear)),
            ("A", Self::Insurance(Arrear)), ("Abar", Self::Insurance(Continuous)), ("IA", Self::IncreasingInsurance),
            ("A1", Self::First(Arrear)), ("Abar1", Self::First(Continuous)),
            ("IA1", Self::IncreasingFirst), ("DA1", Self::DecreasingFirst),
            ("E", Self::Endowment), ("P", Self::Premium), ("V", Self::Reserve),
        ]
    };

    pub(crate) fn name(self) -> &'static str {
        name_in(&Self::NAMES, &self)
    }

    /// Whether a second argument is the number of payments a year, and not a time.
    pub(crate) fn takes_frequency(self) -> bool {
        use Timing::{Advance, Arrear};
        matches!(
            self,
            Self::Annuity(Advance | Arrear)
                | Self::Accumulated(_)
                | Self::Insurance(Arrear)
                | Self::First(Arrear)
        )
    }

    pub(crate) fn is_first(self) -> bool {
        matches!(
            self,
            Self::First(_) | Self::IncreasingFirst | Self::DecreasingFirst
        )
    }

    pub(crate) fn is_continuous(self) -> bool {
        use Timing::Continuous;
        matches!(
            self,
            Self::Force
                | Self::Expectation(Continuous)
                | Self::Annuity(Continuous)
                | Self::Insurance(Continuous)
                | Self::First(Continuous)
        )
    }

    /// Whether a lone sum such as `n + 1` is an age in it, since a term would make little sense.
    pub(crate) fn expects_a_life(self) -> bool {
        !self.uses_interest() || self == Self::Endowment
    }

    pub(crate) fn uses_interest(self) -> bool {
        !matches!(
            self,
            Self::Living
                | Self::Dying
                | Self::Force
                | Self::Survival
                | Self::Failure
                | Self::Expectation(_)
        )
    }
}
