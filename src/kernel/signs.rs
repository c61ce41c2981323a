//! Sets of signs, and their arithmetic.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::ops::{BitAnd, BitOr, Neg, Not};

use itertools::Itertools;

/// The signs that a value may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Signs(u8);

impl Signs {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const NEGATIVE: Self = Self(1);
    pub(crate) const ZERO: Self = Self(2);
    pub(crate) const AT_MOST_0: Self = Self(3);
    pub(crate) const POSITIVE: Self = Self(4);
    pub(crate) const NONZERO: Self = Self(5);
    pub(crate) const AT_LEAST_0: Self = Self(6);
    pub(crate) const ANY: Self = Self(7);

    pub(crate) fn of(sign: Ordering) -> Self {
        Self(1 << (sign as i8 + 1))
    }

    /// Each of its signs alone.
    pub(crate) fn each(self) -> impl Iterator<Item = Self> + Clone {
        let all = [Less, Equal, Greater].into_iter().map(Self::of);
        all.filter(move |sign| sign.within(self))
    }

    pub(crate) fn within(self, other: Self) -> bool {
        self & other == self
    }

    fn pairwise(self, other: Self, result: fn(Self, Self) -> Self) -> Self {
        let pairs = self.each().cartesian_product(other.each());
        pairs.fold(Self::NONE, |all, (a, b)| all | result(a, b))
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        self.pairwise(other, |a, b| match (a, b) {
            (Self::ZERO, sign) | (sign, Self::ZERO) => sign,
            _ if a == b => a,
            _ => Self::ANY,
        })
    }

    pub(crate) fn times(self, other: Self) -> Self {
        self.pairwise(other, |a, b| match (a, b) {
            (Self::ZERO, _) | (_, Self::ZERO) => Self::ZERO,
            _ if a == b => Self::POSITIVE,
            _ => Self::NEGATIVE,
        })
    }

    /// For an exponent that is not zero.
    pub(crate) fn pow(self, exponent: i32) -> Self {
        if exponent % 2 == 0 {
            (self | -self) & Self::AT_LEAST_0
        } else {
            self
        }
    }
}

impl BitAnd for Signs {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Signs {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The other signs.
impl Not for Signs {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0 ^ Self::ANY.0)
    }
}

/// The signs of the negated value.
impl Neg for Signs {
    type Output = Self;
    fn neg(self) -> Self {
        self.times(Self::NEGATIVE)
    }
}
