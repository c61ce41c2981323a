//! Sums, products and quotients of jets.

use std::borrow::Cow;
use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

use super::{Jet, Purpose, Series, Shape, Variable};
use crate::algebra::{Rational, Real};

impl Series {
    /// The image under a map that keeps lines straight. `of_slope` is that map without its constant.
    fn mapped(&self, of_value: impl Fn(&Jet) -> Jet, of_slope: impl Fn(&Jet) -> Jet) -> Jet {
        if let Shape::Ramp(ends) = &self.shape {
            let ends = ends.each_ref().map(of_value);
            return Jet::ramp_of_slope(self.variable, ends, of_slope(&self.terms[1]));
        }
        let terms =
            std::iter::once(of_value(&self.terms[0])).chain(self.terms[1..].iter().map(of_slope));
        Jet::series(self.variable, terms.collect(), self.shape.clone())
    }

    fn plus(&self, other: &Self) -> Jet {
        let (long, short) = if self.terms.len() < other.terms.len() {
            (other, self)
        } else {
            (self, other)
        };
        let shape = match (&self.shape, &other.shape) {
            (Shape::Ramp(a), Shape::Ramp(b)) => {
                let (ends, slope) = (
                    [&a[0] + &b[0], &a[1] + &b[1]],
                    &self.terms[1] + &other.terms[1],
                );
                return Jet::ramp_of_slope(self.variable, ends, slope);
            }
            (Shape::Line, Shape::Line) => Shape::Line,
            _ => Shape::Curve,
        };
        let sums = std::iter::zip(&long.terms, &short.terms).map(|(a, b)| a + b);
        let rest = long.terms[short.terms.len()..].iter().cloned();
        Jet::series(self.variable, sums.chain(rest).collect(), shape)
    }
}

/// The degree-th coefficient of the product of two series, leaving out the first `skipped` terms of `a`.
pub(in crate::numeric) fn convolution(a: &[Jet], b: &[Jet], degree: usize, skipped: usize) -> Jet {
    let first = skipped.max((degree + 1).saturating_sub(b.len()));
    let last = degree.min(a.len() - 1);
    if first > last {
        return Jet::ZERO;
    }
    let pairs = std::iter::zip(
        &a[first..=last],
        b[degree - last..=degree - first].iter().rev(),
    );
    let plain =
        |pair: (&'_ Jet, &'_ Jet)| pair.0.as_plain().is_some() && pair.1.as_plain().is_some();
    if first < last && pairs.clone().all(plain) {
        Real::dot(pairs.filter_map(|(a, b)| a.as_plain().zip(b.as_plain()))).into()
    } else {
        pairs.map(|(a, b)| a * b).sum()
    }
}

impl Jet {
    /// The later of their variables.
    pub(in crate::numeric) fn shared_variable(&self, other: &Self) -> Option<Variable> {
        let both = self.variable().into_iter().chain(other.variable());
        both.max_by_key(|variable| variable.level)
    }

    /// The coefficients for an operation that bends a line. Exact slopes would then breed long fractions.
    pub(super) fn bent(&self, variable: Variable) -> Cow<'_, [Self]> {
        match self.series_in(variable) {
            Some(series)
                if variable.purpose != Purpose::Derivative
                    && !matches!(series.shape, Shape::Curve) =>
            {
                vec![
                    series.terms[0].clone(),
                    series.terms[1].inexact(variable.precision),
                ]
                .into()
            }
            _ => self.terms(variable).into(),
        }
    }

    pub(in crate::numeric) fn scaled(&self, factor: &Rational) -> Self {
        self * &factor.clone().into()
    }

    fn mixed_sum(&self, other: &Self) -> Self {
        match (self, other) {
            _ if self.is_lost() || other.is_lost() => Self::UNKNOWN,
            _ if other.is_exactly_zero() => self.clone(),
            (Self::Series(a), Self::Series(b)) if a.variable.level == b.variable.level => a.plus(b),
            (Self::Series(series), _) if self.shared_variable(other) == Some(series.variable) => {
                series.mapped(|value| value + other, Self::clone)
            }
            (Self::Growing(a), Self::Growing(b)) => a.plus(b).into(),
            (Self::Growing(a), Self::Plain(b)) => a.constant(b).and_then(|b| a.plus(&b)).into(),
            _ => other + self,
        }
    }

    /// A series that is zero at the point of a derivative, with what it may be just beside that point,
    /// if it is to meet a growth. A sum may be differentiated term by term only if it converges there too.
    fn beside_its_zero(&self, other: &Self) -> Option<Self> {
        let variable = self
            .variable()
            .filter(|variable| variable.purpose == Purpose::Derivative)?;
        if !self.base().is_exactly_zero() || !other.grows() {
            return None;
        }
        let (precision, tiny) = (
            variable.precision,
            Rational::from(2).pow(-4 * variable.precision.bits() as i32),
        );
        let [above, below] =
            [&tiny, &-&tiny].map(|end| Self::ZERO.hull(&end.clone().into(), precision));
        let either = &above + &below;
        let nudged = self.map_coefficients(&mut |term| {
            if term.is_exactly_zero() {
                either.clone()
            } else {
                term.clone()
            }
        });
        Some(match self.sign() {
            Some(sign) => nudged.with_base(if sign.is_gt() { above } else { below }),
            None => nudged,
        })
    }

    fn mixed_product(&self, other: &Self) -> Self {
        if let Some(nudged) = self.beside_its_zero(other) {
            return &nudged * other;
        }
        if let Some(nudged) = other.beside_its_zero(self) {
            return self * &nudged;
        }
        match (self, other) {
            _ if self.is_lost() || other.is_lost() => Self::UNKNOWN,
            _ if other.is_exactly_zero() => Self::ZERO,
            _ if other.as_exact().is_some_and(Rational::is_one) => self.clone(),
            (Self::Series(a), Self::Series(b)) if a.variable.level == b.variable.level => {
                let variable = a.variable;
                let (a, b) = (self.bent(variable), other.bent(variable));
                let degrees = 0..=variable.order.min(a.len() + b.len() - 2);
                let terms = degrees.map(|degree| convolution(&a, &b, degree, 0));
                Self::curve(variable, terms.collect())
            }
            (Self::Series(series), _) if self.shared_variable(other) == Some(series.variable) => {
                series.mapped(|value| value * other, |slope| slope * other)
            }
            (Self::Growing(a), Self::Growing(b)) => a.times(b).into(),
            (Self::Growing(a), Self::Plain(b)) => a.scaled(b).into(),
            _ => other * self,
        }
    }

    /// The quotient, or `None` if the divisor is exactly zero.
    pub(in crate::numeric) fn over(&self, divisor: &Self) -> Option<Self> {
        if let Some(nudged) = self.beside_its_zero(divisor) {
            return nudged.over(divisor);
        }
        Some(match (self, divisor) {
            (Self::Plain(a), Self::Plain(b)) => a.over(b)?.into(),
            (_, Self::Plain(b)) => self * &Real::ONE.over(b)?.into(),
            (_, Self::Growing(b)) => {
                let sign = Real::from(if b.sign().is_some_and(|sign| sign.is_lt()) {
                    -1
                } else {
                    1
                });
                let inverse = b
                    .scaled(&sign)
                    .and_then(|b| b.pow(&(-1).into())?.scaled(&sign));
                self * &inverse.into()
            }
            (_, Self::Series(series)) if self.shared_variable(divisor) == Some(series.variable) => {
                let variable = series.variable;
                let (a, b) = (self.bent(variable), divisor.bent(variable));
                let (mut terms, inverse) = (vec![a[0].over(&b[0])?], Self::ONE.over(&b[0])?);
                if self.is_exactly_zero() && terms[0].is_exactly_zero() {
                    return Some(Self::ZERO);
                }
                for degree in (1..=variable.order).filter(|_| !inverse.is_lost()) {
                    let known = convolution(&b, &terms, degree, 1);
                    terms.push(&(a.get(degree).unwrap_or(&Self::ZERO) - &known) * &inverse);
                }
                Self::curve(variable, terms)
            }
            _ => self * &Self::ONE.over(divisor)?,
        })
    }
}

impl Add for &Jet {
    type Output = Jet;
    #[inline]
    fn add(self, other: Self) -> Jet {
        match (self, other) {
            (Jet::Plain(a), Jet::Plain(b)) => (a + b).into(),
            _ => self.mixed_sum(other),
        }
    }
}

impl Neg for &Jet {
    type Output = Jet;
    fn neg(self) -> Jet {
        match self {
            Jet::Plain(value) => (-value).into(),
            Jet::Growing(growth) => growth.scaled(&(-1).into()).into(),
            Jet::Series(series) => series.mapped(|value| -value, |slope| -slope),
        }
    }
}

impl Sub for &Jet {
    type Output = Jet;
    #[inline]
    fn sub(self, other: Self) -> Jet {
        self + &-other
    }
}

impl Mul for &Jet {
    type Output = Jet;
    #[inline]
    fn mul(self, other: Self) -> Jet {
        match (self, other) {
            (Jet::Plain(a), Jet::Plain(b)) => (a * b).into(),
            _ => self.mixed_product(other),
        }
    }
}

impl Sum for Jet {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(|sum, term| &sum + &term).unwrap_or(Self::ZERO)
    }
}
