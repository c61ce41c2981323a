//! The numbers that the evaluator works in: intervals, and truncated Taylor series of them.
//!
//! One evaluator then serves three ends. At a point it gives a value. At `point + ε` it gives the
//! derivatives too, by the rules. At a [ramp](Jet::ramp), a variable that runs through a panel, each
//! coefficient encloses that derivative on the whole panel, which bounds the error of quadrature.
//!
//! Series nest: the coefficients of one are numbers or series in variables that were opened earlier.
//! An unknown number has unknown derivatives, so it swallows whatever it meets.

mod arithmetic;
mod functions;
mod order;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use super::growth::Growth;
use crate::algebra::{Precision, Rational, Real};
pub(super) use arithmetic::convolution;

/// What a series is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Its coefficients stay exact where they can.
    Derivative,
    /// The polynomial that stands for an integrand.
    Polynomial,
    /// The bounds over a whole panel.
    Range,
}

/// The variable of a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Variable {
    /// A later variable has a higher level.
    pub(super) level: usize,
    /// The highest power that is kept.
    pub(super) order: usize,
    pub(super) purpose: Purpose,
    pub(super) precision: Precision,
}

#[derive(Clone, Debug)]
enum Shape {
    Curve,
    /// Of the first degree, with nothing cut off.
    Line,
    /// A line over a panel, with its values at the two ends. These tell exactly where it crosses zero.
    Ramp([Jet; 2]),
}

#[derive(Debug)]
pub(super) struct Series {
    variable: Variable,
    /// Those that are missing up to the order are zero.
    terms: Vec<Jet>,
    shape: Shape,
}

#[derive(Clone, Debug)]
pub(super) enum Jet {
    Plain(Real),
    Growing(Rc<Growth>),
    Series(Rc<Series>),
}

impl From<Real> for Jet {
    #[inline]
    fn from(value: Real) -> Self {
        Self::Plain(value)
    }
}

impl From<Rational> for Jet {
    fn from(value: Rational) -> Self {
        Self::Plain(value.into())
    }
}

impl From<i64> for Jet {
    fn from(value: i64) -> Self {
        Self::Plain(value.into())
    }
}

impl From<Option<Growth>> for Jet {
    fn from(growth: Option<Growth>) -> Self {
        growth.map_or(Self::UNKNOWN, |growth| match growth.as_constant() {
            Some(value) => value.into(),
            None => Self::Growing(Rc::new(growth)),
        })
    }
}

impl Jet {
    pub(super) const ZERO: Self = Self::Plain(Real::ZERO);
    pub(super) const ONE: Self = Self::Plain(Real::ONE);
    pub(super) const UNKNOWN: Self = Self::Plain(Real::UNKNOWN);

    fn series(variable: Variable, mut terms: Vec<Self>, shape: Shape) -> Self {
        if terms[0].is_lost() {
            return Self::UNKNOWN;
        }
        if !matches!(shape, Shape::Curve) && terms[1].is_exactly_zero() {
            return terms.swap_remove(0);
        }
        Self::Series(Rc::new(Series {
            variable,
            terms,
            shape,
        }))
    }

    pub(super) fn curve(variable: Variable, terms: Vec<Self>) -> Self {
        Self::series(variable, terms, Shape::Curve)
    }

    /// `at + slope·ε`
    pub(super) fn line(variable: Variable, at: Self, slope: Self) -> Self {
        Self::series(variable, vec![at, slope], Shape::Line)
    }

    /// Runs from one end to the other as its variable runs from −1 to 1.
    pub(super) fn ramp(variable: Variable, [from, to]: [Self; 2]) -> Self {
        let slope = (&to - &from).scaled(&Rational::new(1, 2));
        Self::ramp_of_slope(variable, [from, to], slope)
    }

    fn ramp_of_slope(variable: Variable, ends: [Self; 2], slope: Self) -> Self {
        let range = ends[0].hull(&ends[1], variable.precision);
        Self::series(variable, vec![range, slope], Shape::Ramp(ends))
    }

    /// `start + scale·(u^power − 1)` for all u ≥ 1.
    pub(super) fn onward(start: &Self, scale: &Self, power: i64, precision: Precision) -> Self {
        let shape = Growth::single(Real::ONE, power.into(), Real::ZERO, precision);
        &(start - scale) + &(scale * &shape.into())
    }

    /// The latest variable that it is a series in.
    pub(super) fn variable(&self) -> Option<Variable> {
        match self {
            Self::Series(series) => Some(series.variable),
            _ => None,
        }
    }

    fn series_in(&self, variable: Variable) -> Option<&Series> {
        match self {
            Self::Series(series) if series.variable.level == variable.level => Some(series),
            _ => None,
        }
    }

    /// Its coefficients in a variable that is not earlier than its own.
    pub(super) fn terms(&self, variable: Variable) -> &[Self] {
        self.series_in(variable)
            .map_or(std::slice::from_ref(self), |series| &series.terms)
    }

    pub(super) fn term(&self, variable: Variable, degree: usize) -> Self {
        match self.terms(variable).get(degree) {
            _ if self.is_lost() => Self::UNKNOWN,
            term => term.cloned().unwrap_or(Self::ZERO),
        }
    }

    /// The value without any derivative.
    pub(super) fn base(&self) -> &Self {
        match self {
            Self::Series(series) => series.terms[0].base(),
            _ => self,
        }
    }

    /// The same derivatives around another value.
    pub(super) fn with_base(&self, base: Self) -> Self {
        match self {
            Self::Series(series) => {
                let mut terms = series.terms.clone();
                terms[0] = terms[0].with_base(base);
                Self::curve(series.variable, terms)
            }
            _ if self.is_lost() => Self::UNKNOWN,
            _ => base,
        }
    }

    /// The same series over changed coefficients.
    pub(super) fn map_coefficients(&self, change: &mut dyn FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Series(series) => {
                let terms = series
                    .terms
                    .iter()
                    .map(|term| term.map_coefficients(change));
                Self::curve(series.variable, terms.collect())
            }
            _ => change(self),
        }
    }

    fn any_part(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || matches!(self, Self::Series(series) if series.terms.iter().any(|term| term.any_part(test)))
    }

    /// Whether it stands for a whole endless range.
    pub(super) fn grows(&self) -> bool {
        self.any_part(&|part| matches!(part, Self::Growing(_)))
    }

    /// Its value where the variable of its growths is `u`.
    pub(super) fn grown_to(&self, u: &Rational) -> Self {
        match self {
            Self::Growing(growth) => growth.at(u).into(),
            Self::Series(series) if self.grows() => {
                let terms = series.terms.iter().map(|term| term.grown_to(u));
                let shape = match series.shape {
                    Shape::Line => Shape::Line,
                    _ => Shape::Curve,
                };
                Self::series(series.variable, terms.collect(), shape)
            }
            _ => self.clone(),
        }
    }

    pub(super) fn is_ramp(&self) -> bool {
        matches!(self, Self::Series(series) if matches!(series.shape, Shape::Ramp(_)))
    }

    /// The variable of a panel that it runs through.
    pub(super) fn panel(&self) -> Option<Variable> {
        let Self::Series(series) = self else {
            return None;
        };
        match series.variable.purpose {
            Purpose::Range => Some(series.variable),
            _ => series.terms.iter().find_map(Self::panel),
        }
    }

    /// With one number for each panel that it runs through: all of its range, or else a point inside.
    pub(super) fn off_panel(&self, keeps_range: bool) -> Self {
        let Self::Series(series) = self else {
            return self.clone();
        };
        let Series {
            variable,
            terms,
            shape,
        } = &**series;
        match (variable.purpose, shape) {
            (Purpose::Range, _) if keeps_range => terms[0].clone(),
            (Purpose::Range, Shape::Ramp([from, to])) => (from + to).scaled(&Rational::new(1, 2)),
            (Purpose::Range, _) => terms[0].map_coefficients(&mut |range| match range {
                Self::Plain(range) => range.centre(variable.precision).into(),
                other => other.clone(),
            }),
            _ => {
                let terms = terms.iter().map(|term| term.off_panel(keeps_range));
                Self::series(*variable, terms.collect(), shape.clone())
            }
        }
    }

    #[inline]
    pub(super) fn as_plain(&self) -> Option<&Real> {
        match self {
            Self::Plain(value) => Some(value),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn as_exact(&self) -> Option<&Rational> {
        self.as_plain()?.as_exact()
    }

    #[inline]
    pub(super) fn is_exactly_zero(&self) -> bool {
        self.as_exact().is_some_and(Rational::is_zero)
    }

    /// Whether not even its value is known.
    #[inline]
    pub(super) fn is_lost(&self) -> bool {
        matches!(self, Self::Plain(value) if !value.is_known())
    }

    /// Whether every coefficient is known.
    pub(super) fn is_known(&self) -> bool {
        !self.any_part(&Self::is_lost)
    }

    pub(super) fn is_identical(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Plain(a), Self::Plain(b)) => a.is_identical(b),
            (Self::Growing(a), Self::Growing(b)) => Rc::ptr_eq(a, b),
            (Self::Series(a), Self::Series(b)) => {
                a.variable == b.variable
                    && a.terms.len() == b.terms.len()
                    && std::iter::zip(&a.terms, &b.terms).all(|(a, b)| a.is_identical(b))
            }
            _ => false,
        }
    }

    /// The work of one operation on it.
    pub(super) fn cost(&self) -> u64 {
        match self {
            Self::Plain(value) => value.cost(),
            Self::Growing(growth) => growth.cost(),
            Self::Series(series) => {
                let count = series.terms.len();
                let each = series.terms[count - 1].cost().max(series.terms[0].cost());
                // Few operations are products of two full series, and those in floats are quick.
                let products = (count * count) as u64;
                2 + each
                    * if each == 1 {
                        products / 48
                    } else {
                        2 + products / 16
                    }
            }
        }
    }

    /// The middle of its value, at the start of any endless range, for estimates.
    pub(super) fn to_f64(&self) -> f64 {
        match self {
            Self::Plain(value) => value.to_f64(),
            Self::Growing(growth) => growth.at(&Rational::ONE).to_f64(),
            Self::Series(_) => self.base().to_f64(),
        }
    }

    /// The largest that a measure is on any coefficient.
    pub(super) fn largest(&self, measure: fn(&Real) -> f64) -> f64 {
        match self {
            Self::Plain(value) => measure(value),
            Self::Growing(growth) => growth
                .range()
                .map_or(f64::INFINITY, |range| measure(&range)),
            Self::Series(series) => {
                let all = series.terms.iter().map(|term| term.largest(measure));
                all.fold(f64::NEG_INFINITY, f64::max)
            }
        }
    }

    pub(super) fn log2_size(&self) -> f64 {
        self.largest(Real::log2_size)
    }

    pub(super) fn log2_width(&self) -> f64 {
        self.largest(Real::log2_width)
    }

    /// As intervals, which keep a long calculation from growing huge fractions.
    pub(super) fn inexact(&self, precision: Precision) -> Self {
        self.map_coefficients(&mut |value| match value {
            Self::Plain(value) if !value.is_exactly_zero() => value.inexact(precision).into(),
            other => other.clone(),
        })
    }
}
