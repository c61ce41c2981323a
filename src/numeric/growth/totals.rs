//! Integrals and sums of a growth.

use super::Growth;
use super::term::{Term, up_to};
use crate::algebra::{Precision, Rational, Real};

impl Term {
    /// How fast the shape surely falls, since exp(−(u − 1)) ≤ 1/u ≤ 1.
    fn fall(&self, precision: Precision) -> Option<Real> {
        Some(-&(&self.rate + &up_to(&self.power, precision))).filter(Real::is_positive)
    }

    /// The integral of `u^power` from 1 on.
    fn integral_of_power(&self) -> Option<Real> {
        Real::ONE.over(&Some(-&(&self.power + &Real::ONE)).filter(Real::is_positive)?)
    }

    /// `of_power` is the total of `u^power`, and `of_fall` that of `exp(−fall·(u − 1))`.
    fn total(
        &self,
        precision: Precision,
        of_power: impl Fn(&Self) -> Option<Real>,
        of_fall: impl Fn(&Real) -> Option<Real>,
    ) -> Option<Real> {
        let term = self.without_logs(precision)?;
        let shape = match term.fall(precision) {
            _ if term.is_power() => of_power(&term)?,
            Some(fall) => of_fall(&fall)?,
            None if term.rate.is_never_positive() => up_to(&of_power(&term)?, precision),
            None => return None,
        };
        Some(&term.factor * &shape)
    }

    fn integral(&self, precision: Precision) -> Option<Real> {
        self.total(precision, Self::integral_of_power, |fall| {
            Real::ONE.over(fall)
        })
    }

    /// The integral of the shape from 1 to u, where it has this form: a multiple of a shape, less 1.
    fn antiderivative(&self) -> Option<Self> {
        let raised = &self.power + &Real::ONE;
        let whole = if self.is_power() && raised.is_exactly_zero() {
            Some(Self {
                logs: Real::ONE,
                ..Self::constant(Real::ONE)
            })
        } else if self.is_power() {
            Some(Self {
                factor: Real::ONE.over(&raised)?,
                power: raised,
                ..self.clone()
            })
        } else {
            (self.power.is_exactly_zero() && self.logs.is_exactly_zero())
                .then(|| Some(self.with_factor(Real::ONE.over(&self.rate)?)))?
        };
        whole.filter(Self::is_known)
    }
}

impl Growth {
    /// The integral over all u.
    pub(in crate::numeric) fn integral(&self) -> Option<Real> {
        let integrals = self.terms.iter().map(|term| term.integral(self.precision));
        integrals.sum()
    }

    /// The sum over u = 1, 1 + step, 1 + 2·step, …
    pub(in crate::numeric) fn sum(&self, step: &Rational) -> Option<Real> {
        let precision = self.precision;
        // Euler and Maclaurin's formula. The derivatives of a falling power alternate in sign, so the
        // error has the sign of the first term that is left out, and is smaller.
        let of_power = |term: &Term| {
            let [first, second, third] =
                [0, 1, 2].map(|by| (&Real::from(by) - &term.power).scaled(step));
            let left_out = (&(&first * &second) * &third).scaled(&Rational::new(1, 720));
            let kept = [
                term.integral_of_power()?.over(&step.clone().into())?,
                Rational::new(1, 2).into(),
                first.scaled(&Rational::new(1, 12)),
            ];
            Some(&kept.into_iter().sum::<Real>() - &up_to(&left_out, precision))
        };
        let of_fall =
            |fall: &Real| Real::ONE.over(&(&Real::ONE - &(-&fall.scaled(step)).exp(precision)));
        let sums = self
            .terms
            .iter()
            .map(|term| term.total(precision, of_power, of_fall));
        sums.sum()
    }

    /// Whether its integral and its sums are surely infinite.
    pub(in crate::numeric) fn diverges(&self) -> bool {
        Term::covering(&self.terms, self.precision).is_some_and(|term| {
            let is_slow = term.rate.is_never_negative()
                && (&term.power + &Real::ONE).is_never_negative()
                && term.logs.is_never_negative();
            term.factor.sign().is_some() && (term.rate.is_positive() || is_slow)
        })
    }

    /// The integral from 1 to u.
    pub(in crate::numeric) fn accumulated(&self) -> Option<Self> {
        let (precision, mut terms) = (self.precision, Vec::new());
        for term in &self.terms {
            // The least factor goes through the antiderivative, whose two parts would else not cancel at 1.
            let (least, spare) = (term.factor.lower(), &term.factor - &term.factor.lower());
            let spare = up_to(&spare.upper(), precision);
            if let Some(whole) = term.antiderivative() {
                let start = Term::constant(-&whole.factor);
                let positive = if whole.factor.is_positive() {
                    &whole
                } else {
                    &start
                };
                terms.extend([
                    positive.with_factor(&positive.factor * &spare),
                    whole.with_factor(&whole.factor * &least),
                    start.with_factor(&start.factor * &least),
                ]);
            } else if let Some(total) = term.integral(precision) {
                terms.push(Term::constant(up_to(&total, precision)));
            } else {
                let [power, rate, logs] = [&term.power, &term.rate, &term.logs]
                    .map(|exponent| exponent.upper().max(&Real::ZERO));
                terms.push(Term {
                    factor: up_to(&term.factor, precision),
                    power: &power + &Real::ONE,
                    rate,
                    logs,
                    bases: Vec::new(),
                });
                if term.rises() && least.is_positive() {
                    terms.push(Term::constant(-&least));
                    terms.push(Term {
                        power: Real::ONE,
                        ..Term::constant(least)
                    });
                }
            }
        }
        self.with_terms(terms)
    }
}
