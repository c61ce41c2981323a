//! Signs of jets, and enclosures across a place where a function changes its formula.

use std::cmp::Ordering;

use super::{Jet, Shape};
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

    /// The line over a panel that its value is, if it is one.
    pub(in crate::numeric) fn as_ramp(&self) -> Option<&Self> {
        match self {
            _ if self.is_ramp() => Some(self),
            Self::Series(series) => series.terms[0].as_ramp(),
            _ => None,
        }
    }

    /// The value of one line over a panel at the place where another is zero.
    pub(in crate::numeric) fn at_root_of(&self, gap: &Self) -> Option<Self> {
        let (Self::Series(place), Self::Series(gap)) = (self, gap) else {
            return None;
        };
        let (Shape::Ramp([from, _]), Shape::Ramp([start, _])) = (&place.shape, &gap.shape) else {
            return None;
        };
        let pace = place.terms[1]
            .ratio_to(&gap.terms[1])
            .filter(|_| place.variable == gap.variable)?;
        Some(from - &(start * &pace))
    }

    /// A quotient that sees when two lines are multiples of each other, so that the root stays a line.
    fn ratio_to(&self, other: &Self) -> Option<Self> {
        if let (Self::Series(a), Self::Series(b)) = (self, other)
            && a.variable == b.variable
            && matches!((&a.shape, &b.shape), (Shape::Line, Shape::Line))
            && let Some(ratio) = a.terms[1].ratio_to(&b.terms[1])
            && (&a.terms[0] - &(&ratio * &b.terms[0])).is_exactly_zero()
        {
            return Some(ratio);
        }
        self.over(other)
    }

    /// Whether its sign over an endless range holds just beside the point of the derivatives up to a level
    /// too. It need not where the value dies away and its derivative does not.
    pub(in crate::numeric) fn keeps_its_sign(&self, level: usize) -> bool {
        let Self::Series(series) = self else {
            return true;
        };
        let (value, slope) = (&series.terms[0], self.term(series.variable, 1));
        value.keeps_its_sign(level)
            && (series.variable.level > level
                || !value.grows()
                || slope.is_exactly_zero()
                || slope.sign() == value.sign()
                || slope
                    .over(value)
                    .is_some_and(|share| share.range().is_some()))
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
