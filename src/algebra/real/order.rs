//! The ends of an interval, and what follows from order alone.

use std::cmp::Ordering;

use super::machine::Machine;
use super::{Far, Known, Precision, Real};

impl Real {
    /// The lower end, as a number of its own.
    pub(crate) fn lower(&self) -> Self {
        let end = |interval: &Machine| Some(interval.ends()[0]).filter(|end| *end != 0.0);
        match &self.0 {
            Known::Exactly(_) | Known::Nothing => self.clone(),
            Known::Machine(interval) => {
                end(interval).map_or(Self::ZERO, |end| Machine::at(end).into())
            }
            Known::Far(unit, scale) => end(unit).map_or(Self::ZERO, |end| {
                Far::new(Machine::at(end), (*scale).into()).into()
            }),
            Known::Wide(wide) => match wide.lower() {
                end if end.sign() == Some(Ordering::Equal) => Self::ZERO,
                end => end.into(),
            },
        }
    }

    pub(crate) fn upper(&self) -> Self {
        -&(-self).lower()
    }

    pub(crate) fn is_never_negative(&self) -> bool {
        self.lower().sign().is_some_and(Ordering::is_ge)
    }

    pub(crate) fn is_never_positive(&self) -> bool {
        (-self).is_never_negative()
    }

    pub(crate) fn is_positive(&self) -> bool {
        self.sign() == Some(Ordering::Greater)
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.sign() == Some(Ordering::Less)
    }

    /// The hull of an interval and another number. An interval has its own precision.
    fn reaching(&self, other: &Self) -> Self {
        self.hull(other, Precision::Machine)
    }

    pub(crate) fn max(&self, other: &Self) -> Self {
        let larger = |a: Self, b: Self| match (&a - &b).sign() {
            Some(Ordering::Less) => b,
            Some(_) => a,
            None => a.reaching(&b),
        };
        match (self - other).sign() {
            Some(Ordering::Less) => other.clone(),
            Some(_) => self.clone(),
            None => {
                larger(self.lower(), other.lower()).reaching(&larger(self.upper(), other.upper()))
            }
        }
    }

    pub(crate) fn min(&self, other: &Self) -> Self {
        -&(-self).max(&-other)
    }

    pub(crate) fn abs(&self) -> Self {
        match self.sign() {
            Some(Ordering::Less) => -self,
            Some(_) => self.clone(),
            None => self.max(&-self).max(&Self::ZERO),
        }
    }
}
