//! Products of symbols with whole exponents, negative ones included.

use std::cmp::Ordering;

use itertools::{EitherOrBoth, Itertools};
use smallvec::{SmallVec, smallvec};

/// The number of an indeterminate. What it stands for is the caller's business.
pub(crate) type Symbol = u32;

/// Symbols in rising order, each with an exponent that is not zero.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Monomial(SmallVec<[(Symbol, i32); 2]>);

// The derived clone goes element by element, which showed in the profile of symbolic tables.
impl Clone for Monomial {
    #[inline]
    fn clone(&self) -> Self {
        Self(SmallVec::from_slice(&self.0))
    }
}

impl Monomial {
    pub(crate) fn one() -> Self {
        Self::default()
    }

    pub(crate) fn power(symbol: Symbol, exponent: i32) -> Self {
        if exponent == 0 {
            Self::one()
        } else {
            Self(smallvec![(symbol, exponent)])
        }
    }

    pub(crate) fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn factors(&self) -> &[(Symbol, i32)] {
        &self.0
    }

    pub(crate) fn exponent(&self, symbol: Symbol) -> i32 {
        self.0
            .iter()
            .find(|factor| factor.0 == symbol)
            .map_or(0, |factor| factor.1)
    }

    pub(crate) fn largest_exponent(&self) -> u32 {
        self.0
            .iter()
            .map(|factor| factor.1.unsigned_abs())
            .max()
            .unwrap_or(0)
    }

    /// Combines the exponents symbol by symbol.
    pub(super) fn zip_with(&self, other: &Self, combine: impl Fn(i32, i32) -> i32) -> Self {
        let pairs = self.0.iter().merge_join_by(&other.0, |a, b| a.0.cmp(&b.0));
        let factors = pairs.map(|pair| match pair {
            EitherOrBoth::Both(a, b) => (a.0, combine(a.1, b.1)),
            EitherOrBoth::Left(a) => (a.0, combine(a.1, 0)),
            EitherOrBoth::Right(b) => (b.0, combine(0, b.1)),
        });
        Self(factors.filter(|factor| factor.1 != 0).collect())
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        self.zip_with(other, |a, b| a + b)
    }

    pub(crate) fn over(&self, other: &Self) -> Self {
        self.zip_with(other, |a, b| a - b)
    }

    pub(crate) fn inverse(&self) -> Self {
        Self::one().over(self)
    }

    /// The factors whose symbol passes the test, and the others.
    pub(crate) fn split(&self, mut test: impl FnMut(Symbol) -> bool) -> (Self, Self) {
        let (passed, others) = self.0.iter().copied().partition(|factor| test(factor.0));
        (Self(passed), Self(others))
    }
}

/// Lexicographic with the last symbol first. Multiplication preserves it, which division relies on.
impl Ord for Monomial {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let (mut left, mut right) = (self.0.iter().rev(), other.0.iter().rev());
        loop {
            return match (left.next(), right.next()) {
                (None, None) => Ordering::Equal,
                (Some(a), Some(b)) if a == b => continue,
                (Some(a), Some(b)) if a.0 == b.0 => a.1.cmp(&b.1),
                (Some(a), Some(b)) if a.0 > b.0 => a.1.cmp(&0),
                (Some(a), None) => a.1.cmp(&0),
                (_, Some(b)) => 0.cmp(&b.1),
            };
        }
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
