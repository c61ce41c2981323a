//! Powers, `exp` and `ln` of a growth.

use super::Growth;
use super::term::{Term, up_to};
use crate::algebra::{Rational, Real};

/// The terms of a Taylor series that are kept where a function is expanded in powers of 1/u.
const ORDER: i64 = 7;

impl Growth {
    /// `f(self)` for a bounded growth, by Taylor's theorem about zero with Lagrange's remainder.
    /// `coefficient(n, z)` is the n-th derivative of f at z, over n!.
    fn expanded(&self, coefficient: impl Fn(i64, &Real) -> Option<Real>) -> Option<Self> {
        let range = self.range()?;
        let order = match range.log2_size() {
            size if self.terms.is_empty() || size > -0.5 => 0,
            size if size < -1.5 && self.terms.iter().all(Term::is_power) => ORDER,
            _ => 1,
        };
        let reached = if order == 0 {
            range
        } else {
            up_to(&range, self.precision)
        };
        (0..order).rev().try_fold(
            self.constant(&coefficient(order, &reached)?)?,
            |later, degree| {
                let own = self.constant(&coefficient(degree, &Real::ZERO)?)?;
                later.times(self)?.plus(&own)
            },
        )
    }

    /// The first term, and z such that the whole is that term times 1 + z.
    fn factored(&self) -> Option<(&Term, Self)> {
        let (first, rest) = self.terms.split_first()?;
        let inverse = first.shape_to(&(-1).into(), Real::ONE.over(&first.factor)?);
        let shares = self.with_terms(rest.iter().map(|term| term.times(&inverse)).collect())?;
        (first.factor.is_positive() && (&shares.range()? + &Real::ONE).is_positive())
            .then_some((first, shares))
    }

    /// A constant power of a growth that is not negative.
    pub(in crate::numeric) fn pow(&self, exponent: &Real) -> Option<Self> {
        let precision = self.precision;
        if let Some((first, shares)) = self.factored() {
            let binomial = |degree: i64, at: &Real| {
                let power = (at + &Real::ONE).pow(&(exponent - &degree.into()), precision)?;
                Some((0..degree).fold(power, |all, step| {
                    (&all * &(exponent - &step.into())).scaled(&Rational::new(1, step + 1))
                }))
            };
            let leading = first.shape_to(exponent, first.factor.pow(exponent, precision)?);
            return shares
                .expanded(binomial)?
                .times(&self.with_terms(vec![leading])?);
        }
        if exponent.is_negative() {
            let least = self.least().filter(Real::is_positive)?;
            return self.constant(&up_to(&least.pow(exponent, precision)?, precision));
        }
        let whole = Term::covering(&self.terms, precision)?;
        if !exponent.is_positive() || !whole.factor.is_never_negative() {
            return None;
        }
        let most = whole.factor.upper().pow(exponent, precision)?;
        self.with_terms(vec![whole.shape_to(exponent, up_to(&most, precision))])
    }

    pub(in crate::numeric) fn ln(&self) -> Option<Self> {
        let precision = self.precision;
        let Some((first, shares)) = self.factored() else {
            return self.constant(&self.range()?.ln(precision)?);
        };
        let of_shares = shares.expanded(|degree, at| match degree {
            0 => (at + &Real::ONE).ln(precision),
            _ => Real::from(Rational::new(-1, degree))
                .over(&(-&(at + &Real::ONE)).powi(degree as u64)),
        })?;
        let start = &(&first.factor.ln(precision)? - &first.power) - &first.rate;
        let linear = Term {
            power: Real::ONE,
            ..Term::constant(first.rate.clone())
        };
        let logarithmic = Term {
            logs: Real::ONE,
            ..Term::constant(&first.power + &up_to(&first.logs, precision))
        };
        of_shares.plus(&self.with_terms(vec![Term::constant(start), linear, logarithmic])?)
    }

    /// A positive fraction to this power, if this is a straight line with an exact slope.
    pub(in crate::numeric) fn as_power_of(&self, base: &Rational) -> Option<Self> {
        let (line, rest) = self.terms.split_first()?;
        if !line.is_linear() || !rest.iter().all(Term::is_constant) || base.is_one() {
            return None;
        }
        let (slope, number) = (line.factor.as_exact()?, Real::from(base.clone()));
        let log = number.ln(self.precision)?;
        self.with_terms(vec![Term {
            rate: log.scaled(slope),
            bases: vec![(base.clone(), slope.clone())],
            ..Term::constant((&log * &self.at(&Rational::ONE)).exp(self.precision))
        }])
    }

    pub(in crate::numeric) fn exp(&self) -> Option<Self> {
        let precision = self.precision;
        let (bounded, mut growing): (Vec<_>, Vec<_>) = self
            .terms
            .iter()
            .cloned()
            .partition(|term| !term.is_constant() && term.range(precision).is_some());
        let is_tame = |term: &Term| {
            term.is_constant()
                || term.is_linear()
                || term.is_logarithm()
                || term.factor.is_never_positive()
        };
        if !growing.iter().all(is_tame) {
            growing = vec![Term::covering(&growing, precision).filter(is_tame)?];
        }
        // The factor gathers its logarithm, since its parts may overflow where the whole does not.
        let (mut result, mut is_bound_only) = (Term::constant(Real::ZERO), false);
        for term in &growing {
            let (per_unit, per_log) = if term.is_constant() {
                (Real::ZERO, Real::ZERO)
            } else if term.is_linear() {
                (term.factor.clone(), Real::ZERO)
            } else if term.is_logarithm() {
                (Real::ZERO, term.factor.clone())
            } else {
                is_bound_only = true;
                let Some([per_unit, per_log]) = tangent(term) else {
                    continue;
                };
                let factor = term.factor.upper();
                (&factor * &per_unit, &factor * &per_log)
            };
            result.factor = &result.factor + &term.factor;
            result.rate = &result.rate + &per_unit;
            result.power = &result.power + &per_log;
        }
        result.factor = result.factor.exp(precision);
        if is_bound_only {
            result.factor = up_to(&result.factor, precision);
        }
        let factorial = |degree: i64| Rational::new(1, (1..=degree).product());
        self.with_terms(bounded)?
            .expanded(|degree, at| Some(at.exp(precision).scaled(&factorial(degree))))?
            .times(&self.with_terms(vec![result])?)
    }
}

/// Numbers a and b, not negative, such that the shape is at least 1 + a·(u − 1) + b·ln u.
fn tangent(term: &Term) -> Option<[Real; 2]> {
    if !term.rises() {
        return None;
    }
    let [rate, power, logs] = [&term.rate, &term.power, &term.logs].map(Real::lower);
    let at_least_one = |exponent: &Real| (exponent - &Real::ONE).is_never_negative();
    Some(if at_least_one(&power) || power.is_negative() {
        [&rate + &power, Real::ZERO]
    } else if at_least_one(&logs) {
        [rate, &power + &logs]
    } else {
        [rate, power]
    })
}
