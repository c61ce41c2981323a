//! One term of a growth.

use std::cmp::Ordering;

use itertools::Itertools;

use crate::algebra::{Precision, Rational, Real};

/// `factor·u^power·exp(rate·(u − 1))·(1 + ln u)^logs`. All but the factor is its shape, which is 1 at u = 1.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub(super) factor: Real,
    pub(super) power: Real,
    pub(super) rate: Real,
    pub(super) logs: Real,
    /// The rate exactly, where it is a sum of logarithms of fractions, each with its multiple; else empty.
    /// Only so can the rates of `c^t/(1 + c^t)` be seen to cancel.
    pub(super) bases: Vec<(Rational, Rational)>,
}

pub(super) fn is_one(value: &Real) -> bool {
    value.as_exact().is_some_and(Rational::is_one)
}

/// All from zero to a number.
pub(super) fn up_to(value: &Real, precision: Precision) -> Real {
    Real::ZERO.hull(value, precision)
}

impl Term {
    pub(super) fn constant(factor: Real) -> Self {
        Self {
            factor,
            power: Real::ZERO,
            rate: Real::ZERO,
            logs: Real::ZERO,
            bases: Vec::new(),
        }
    }

    pub(super) fn with_factor(&self, factor: Real) -> Self {
        Self {
            factor,
            ..self.clone()
        }
    }

    /// From the one that matters most for large u.
    fn exponents(&self) -> [&Real; 3] {
        [&self.rate, &self.power, &self.logs]
    }

    fn from_exponents(factor: Real, exponent: impl FnMut(usize) -> Real) -> Self {
        let [rate, power, logs] = std::array::from_fn(exponent);
        Self {
            factor,
            power,
            rate,
            logs,
            bases: Vec::new(),
        }
    }

    pub(super) fn is_known(&self) -> bool {
        self.factor.is_known() && self.exponents().into_iter().all(Real::is_known)
    }

    pub(super) fn is_power(&self) -> bool {
        self.rate.is_exactly_zero() && self.logs.is_exactly_zero()
    }

    pub(super) fn is_constant(&self) -> bool {
        self.is_power() && self.power.is_exactly_zero()
    }

    pub(super) fn is_linear(&self) -> bool {
        self.is_power() && is_one(&self.power)
    }

    pub(super) fn is_logarithm(&self) -> bool {
        self.rate.is_exactly_zero() && self.power.is_exactly_zero() && is_one(&self.logs)
    }

    /// Only exact exponents are surely the same, since each may vary inside its interval.
    pub(super) fn has_shape_of(&self, other: &Self) -> bool {
        std::iter::zip(self.exponents(), other.exponents())
            .all(|(a, b)| a.as_exact().is_some() && a.is_identical(b))
    }

    /// Which seems to grow faster. No bound depends on the answer.
    pub(super) fn compare_shapes(&self, other: &Self) -> Ordering {
        std::iter::zip(self.exponents(), other.exponents())
            .map(|(a, b)| (a.to_f64() + 0.0).total_cmp(&(b.to_f64() + 0.0)))
            .fold(Ordering::Equal, Ordering::then)
    }

    fn has_exact_rate(&self) -> bool {
        !self.bases.is_empty() || self.rate.is_exactly_zero()
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = Self::from_exponents(&self.factor * &other.factor, |at| {
            self.exponents()[at] + other.exponents()[at]
        });
        if self.has_exact_rate() && other.has_exact_rate() {
            let all = self.bases.iter().merge(&other.bases).cloned();
            let joined = all.coalesce(|a, b| {
                if a.0 == b.0 {
                    Ok((a.0, &a.1 + &b.1))
                } else {
                    Err((a, b))
                }
            });
            product.bases = joined.filter(|base| !base.1.is_zero()).collect();
            if product.bases.is_empty() {
                product.rate = Real::ZERO;
            }
        }
        product
    }

    /// The shape to a power, under another factor.
    pub(super) fn shape_to(&self, exponent: &Real, factor: Real) -> Self {
        let mut power = Self::from_exponents(factor, |at| self.exponents()[at] * exponent);
        if let Some(exponent) = exponent.as_exact().filter(|exponent| !exponent.is_zero()) {
            power.bases = self
                .bases
                .iter()
                .map(|(base, multiple)| (base.clone(), multiple * exponent))
                .collect();
        }
        power
    }

    pub(super) fn at(&self, u: &Rational, precision: Precision) -> Option<Real> {
        let u = Real::from(u.clone());
        if is_one(&u) || self.is_constant() {
            return Some(self.factor.clone());
        }
        let mut value = &self.factor * &u.pow(&self.power, precision)?;
        if !self.is_power() {
            let logs = (&Real::ONE + &u.ln(precision)?).pow(&self.logs, precision)?;
            value = &(&value * &logs) * &(&self.rate * &(&u - &Real::ONE)).exp(precision);
        }
        Some(value)
    }

    /// The same with a small power in place of the logarithm, since 1 ≤ 1 + ln u ≤ 16·u^(1/16).
    pub(super) fn without_logs(&self, precision: Precision) -> Option<Self> {
        if self.logs.is_exactly_zero() {
            return Some(self.clone());
        }
        let most = self.logs.upper().max(&Real::ZERO);
        let least = Real::from(i64::from(self.logs.is_never_negative()));
        let spread = least.hull(&Real::from(16).pow(&most, precision)?, precision);
        Some(Self {
            factor: &self.factor * &spread,
            power: &self.power + &up_to(&most.scaled(&Rational::new(1, 16)), precision),
            logs: Real::ZERO,
            ..self.clone()
        })
    }

    pub(super) fn range(&self, precision: Precision) -> Option<Real> {
        if self.is_constant() {
            return Some(self.factor.clone());
        }
        let plain = self.without_logs(precision)?;
        let (power, fall) = (plain.power.upper(), -&plain.rate.upper());
        let peak = if fall.is_never_negative() && (&fall - &power).is_never_negative() {
            Real::ONE
        } else if fall.is_positive() && power.is_positive() {
            // It is greatest at u = power/fall.
            let at = power.over(&fall)?.ln(precision)?;
            (&(&(&power * &at) - &power) + &fall).exp(precision)
        } else {
            return None;
        };
        Some(&plain.factor * &up_to(&peak, precision))
    }

    /// Whether the shape is never below 1.
    pub(super) fn rises(&self) -> bool {
        self.rate.is_never_negative()
            && (&self.rate + &self.power).is_never_negative()
            && self.logs.is_never_negative()
    }

    pub(super) fn least(&self, precision: Precision) -> Option<Real> {
        match self.factor.is_never_negative() {
            true if self.rises() => Some(self.factor.lower()),
            true => Some(Real::ZERO),
            false => Some(self.range(precision)?.lower()),
        }
    }

    /// One term that encloses the sum of several, of which the first grows fastest.
    pub(super) fn covering(terms: &[Self], precision: Precision) -> Option<Self> {
        let (first, rest) = terms.split_first()?;
        let inverse = first.shape_to(&(-1).into(), Real::ONE);
        let shares = rest
            .iter()
            .map(|term| term.times(&inverse).range(precision));
        if let Some(shares) = shares.sum::<Option<Real>>() {
            return Some(first.with_factor(&first.factor + &shares));
        }
        // Where the intervals of the exponents overlap, only the size is bounded.
        let factors = terms.iter().map(|term| up_to(&term.factor, precision));
        Some(Self::from_exponents(factors.sum(), |at| {
            let all = rest.iter().map(|term| term.exponents()[at]);
            all.fold(first.exponents()[at].clone(), |most, next| most.max(next))
                .upper()
        }))
    }
}
