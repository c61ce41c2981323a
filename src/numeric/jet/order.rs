//! Signs of jets, and enclosures across a place where a function changes its formula.

use std::cmp::Ordering;

use super::{Jet, Shape, Variable};
use crate::algebra::{Precision, Real};

impl Jet {
    /// Any number from 0 to 1.
    pub(in crate::numeric) fn share(precision: Precision) -> Self {
        Real::ZERO.hull(&Real::ONE, precision).into()
    }

    /// The sign just to the right of a point, or everywhere inside a panel, if that is known.
    pub(in crate::numeric) fn sign(&self) -> Option<Ordering> {
        match self {
            Self::Plain(value) => value.sign(),
            Self::Growing(growth) => growth.sign(),
            Self::Series(series) => match &series.shape {
                Shape::Ramp([from, to]) => match (from.sign()?, to.sign()?) {
                    (a, b) if a == b.reverse() && a.is_ne() => None,
                    (a, b) => Some(a.then(b)),
                },
                _ => {
                    let mut signs = series.terms.iter().map(Self::sign);
                    signs.find(|sign| *sign != Some(Ordering::Equal))?
                }
            },
        }
    }

    pub(in crate::numeric) fn is_positive(&self) -> bool {
        self.sign() == Some(Ordering::Greater)
    }

    pub(in crate::numeric) fn is_negative(&self) -> bool {
        self.sign() == Some(Ordering::Less)
    }

    /// For a line of no known sign over a panel: the panel's variable, and the share of it after which the line is zero.
    pub(in crate::numeric) fn crossing(&self) -> Option<(Variable, Self)> {
        let Self::Series(series) = self else {
            return None;
        };
        match &series.shape {
            Shape::Ramp([from, to]) => Some((series.variable, from.over(&(from - to))?)),
            _ => series.terms[0].crossing(),
        }
    }

    /// An interval that holds all its values.
    pub(in crate::numeric) fn range(&self) -> Option<Real> {
        match self {
            Self::Plain(value) => value.is_known().then(|| value.clone()),
            Self::Growing(growth) => growth.range(),
            Self::Series(_) => self.base().range(),
        }
    }

    /// A number that its value never falls below.
    pub(in crate::numeric) fn least(&self) -> Option<Real> {
        match self.base() {
            Self::Growing(growth) => growth.least(),
            value => Some(value.range()?.lower()),
        }
    }

    /// A jet that holds both, coefficient by coefficient.
    pub(in crate::numeric) fn hull(&self, other: &Self, precision: Precision) -> Self {
        match (self, other, self.shared_variable(other)) {
            (Self::Plain(a), Self::Plain(b), _) => a.hull(b, precision).into(),
            (_, _, None) => self + &(&Self::share(precision) * &(other - self)),
            (_, _, Some(variable)) => {
                let count = self.terms(variable).len().max(other.terms(variable).len());
                let terms = (0..count)
                    .map(|degree| {
                        self.term(variable, degree)
                            .hull(&other.term(variable, degree), precision)
                    })
                    .collect();
                let is_straight = |jet: &Self| {
                    jet.series_in(variable)
                        .is_none_or(|series| matches!(series.shape, Shape::Line))
                };
                let shape = if is_straight(self) && is_straight(other) {
                    Shape::Line
                } else {
                    Shape::Curve
                };
                Self::series(variable, terms, shape)
            }
        }
    }

    /// This, give or take `error`.
    pub(in crate::numeric) fn widened(&self, error: &Self, precision: Precision) -> Self {
        self + &(error * &Real::from(-1).hull(&Real::ONE, precision).into())
    }

    /// Some function of this jet that stays in a range, and that may jump.
    pub(in crate::numeric) fn blurred(&self, range: Self) -> Self {
        match self {
            Self::Series(series) => {
                let mut terms = vec![Self::UNKNOWN; series.variable.order + 1];
                terms[0] = series.terms[0].blurred(range);
                Self::curve(series.variable, terms)
            }
            _ if self.is_lost() => Self::UNKNOWN,
            _ => range,
        }
    }

    /// One of two jets, where it is not known on which side of zero this gap lies.
    pub(in crate::numeric) fn either(&self, [a, b]: [&Self; 2], precision: Precision) -> Self {
        let mixed = b + &(&self.blurred(Self::share(precision)) * &(a - b));
        mixed.with_base(a.base().hull(b.base(), precision))
    }

    /// `max(self, 0)`. It does not jump, so its first derivative is still bounded.
    fn positive_part(&self, precision: Precision) -> Self {
        match self {
            Self::Series(series) => {
                let (value, mut terms) = (
                    &series.terms[0],
                    vec![Self::UNKNOWN; series.variable.order + 1],
                );
                terms[0] = value.positive_part(precision);
                terms[1] = &value.blurred(Self::share(precision)) * &self.term(series.variable, 1);
                Self::curve(series.variable, terms)
            }
            Self::Plain(value) => value.max(&Real::ZERO).into(),
            Self::Growing(_) => &Self::share(precision) * self,
        }
    }

    /// The larger of two jets whose order is not known.
    pub(in crate::numeric) fn max(&self, other: &Self, precision: Precision) -> Self {
        let larger = other + &(self - other).positive_part(precision);
        match (self.base(), other.base()) {
            (Self::Plain(a), Self::Plain(b)) => larger.with_base(a.max(b).into()),
            _ => larger,
        }
    }
}
