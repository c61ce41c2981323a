//! Powers, `exp` and `ln` of jets, each from the differential equation that it solves.

use super::arithmetic::convolution;
use super::{Jet, Variable};
use crate::algebra::{Precision, Rational, Real};

impl Jet {
    /// The derivative in a variable. It is good to one order less.
    pub(in crate::numeric) fn derivative(&self, variable: Variable) -> Self {
        let terms = self.bent(variable);
        let slopes = (1..)
            .zip(&terms[1..])
            .map(|(degree, term)| term.scaled(&degree.into()));
        match terms.len() {
            _ if self.is_lost() => Self::UNKNOWN,
            1 => Self::ZERO,
            _ => Self::curve(variable, slopes.collect()),
        }
    }

    /// The series that starts at `start` and has this as its derivative.
    pub(in crate::numeric) fn antiderivative(&self, variable: Variable, start: Self) -> Self {
        let count = if self.is_lost() {
            variable.order
        } else {
            self.terms(variable).len()
        };
        let rise = |degree: usize| {
            self.term(variable, degree)
                .scaled(&Rational::new(1, degree as i64 + 1))
        };
        let rises = (0..count.min(variable.order)).map(rise);
        Self::curve(variable, std::iter::once(start).chain(rises).collect())
    }

    /// The series y that starts at `start` and has y′ = self·y.
    fn compounded(&self, variable: Variable, start: Self) -> Self {
        let mut terms = Vec::with_capacity(variable.order + 1);
        terms.push(start);
        for degree in 0..variable.order {
            let slope = convolution(self.terms(variable), &terms, degree, 0);
            terms.push(slope.scaled(&Rational::new(1, degree as i64 + 1)));
        }
        Self::curve(variable, terms)
    }

    pub(in crate::numeric) fn exp(&self, precision: Precision) -> Self {
        match self {
            Self::Plain(value) => value.exp(precision).into(),
            Self::Growing(growth) => growth.exp().into(),
            Self::Series(series) => self
                .derivative(series.variable)
                .compounded(series.variable, series.terms[0].exp(precision)),
        }
    }

    /// The natural logarithm, or `None` if the number is surely not positive.
    pub(in crate::numeric) fn ln(&self, precision: Precision) -> Option<Self> {
        Some(match self {
            Self::Plain(value) => value.ln(precision)?.into(),
            Self::Growing(growth) => growth.ln().into(),
            Self::Series(series) => {
                let start = series.terms[0].ln(precision)?;
                let slope = self.derivative(series.variable).over(self)?;
                slope.antiderivative(series.variable, start)
            }
        })
    }

    /// A whole power of any number. The caller bounds the size of an exact result.
    pub(in crate::numeric) fn powi(&self, exponent: u64) -> Self {
        match (self, exponent) {
            (Self::Plain(value), _) => value.powi(exponent).into(),
            (_, 0) => Self::ONE,
            (_, 1) => self.clone(),
            _ => {
                let half = self.powi(exponent / 2);
                let power = &(&half * &half) * &self.powi(exponent % 2);
                // A product of intervals forgets that its factors are one number.
                match self.base().as_plain() {
                    Some(base) if base.sign().is_none() => {
                        power.with_base(base.powi(exponent).into())
                    }
                    _ => power,
                }
            }
        }
    }

    /// A power of a number that is taken not to be negative. What does not exist at zero is unknown.
    pub(in crate::numeric) fn pow(&self, exponent: &Self, precision: Precision) -> Self {
        let Some(variable) = self.shared_variable(exponent) else {
            return self.pow_of_value(exponent, precision);
        };
        let (base, power) = (self.term(variable, 0), exponent.term(variable, 0));
        let start = base.pow(&power, precision);
        let is_constant = exponent.series_in(variable).is_none();
        if !self.base().sign().is_some_and(|sign| sign.is_gt()) {
            let mut terms = vec![Self::UNKNOWN; variable.order + 1];
            if is_constant {
                let lowered = base.pow(&(&power - &Self::ONE), precision);
                terms[1] = &(&power * &lowered) * &self.term(variable, 1);
            }
            terms[0] = start;
            return Self::curve(variable, terms);
        }
        let relative_slope = if is_constant {
            (&self.derivative(variable) * exponent).over(self)
        } else {
            self.ln(precision)
                .map(|log| (&log * exponent).derivative(variable))
        };
        relative_slope.map_or(Self::UNKNOWN, |slope| slope.compounded(variable, start))
    }

    fn pow_of_value(&self, exponent: &Self, precision: Precision) -> Self {
        match (self, exponent) {
            (Self::Plain(base), Self::Plain(exponent)) if base.is_positive() => base
                .pow(exponent, precision)
                .unwrap_or(Real::UNKNOWN)
                .into(),
            (Self::Plain(base), Self::Plain(exponent))
                if base.is_known() && exponent.is_positive() =>
            {
                let most = base.upper().pow(exponent, precision).unwrap_or(Real::ZERO);
                Real::ZERO.hull(&most, precision).into()
            }
            _ if self.is_exactly_zero() && exponent.is_positive() => Self::ZERO,
            (_, Self::Growing(exponent))
                if let Some(power) =
                    self.as_exact().and_then(|base| exponent.as_power_of(base)) =>
            {
                Some(power).into()
            }
            (Self::Growing(base), Self::Plain(exponent)) => base.pow(exponent).into(),
            _ => match (self.ln(precision), self.range()) {
                (Some(log), _) if log.is_known() => (&log * exponent).exp(precision),
                // A base that may be zero, to a growing power.
                (_, Some(base))
                    if base.upper().is_positive()
                        && exponent.sign().is_some_and(|sign| sign.is_gt()) =>
                {
                    &Self::share(precision) * &Self::from(base.upper()).pow(exponent, precision)
                }
                _ => Self::UNKNOWN,
            },
        }
    }
}
