//! Those laws of powers and logarithms that have side conditions.

use crate::algebra::Rational;
use crate::kernel::theorem::{Deduction, fits};
use crate::kernel::{Oracle, Proved, Term};

/// `exp(ln t) = t`, for t above 0.
pub(crate) fn exp_of_ln<'k>(term: Term<'k>, oracle: Oracle<'_, 'k>) -> Proved<'k> {
    let deduction = Deduction::asking(oracle);
    deduction.needs(term.positive())?;
    deduction.conclude(term.ln().exp().equals(term))
}

/// `ln(Π f^p) = Σ p·ln f`, if no factor is zero.
pub(crate) fn ln_of_product<'k>(
    term: Term<'k>,
    factors: &[(Term<'k>, i32)],
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let (deduction, store) = (Deduction::asking(oracle), term.store());
    fits(term == store.product(factors.iter().map(|(factor, power)| factor.pow(*power))))?;
    factors
        .iter()
        .try_for_each(|factor| deduction.needs(factor.0.nonzero()))?;
    let logarithms = factors.iter();
    let logarithms =
        logarithms.map(|(factor, power)| factor.ln().scaled(&i64::from(*power).into()));
    deduction.conclude(term.ln().equals(store.sum(logarithms)))
}

/// `(-1)^(Σ c·m) = Π ((-1)^m)^c`, if each coefficient c and each monomial m is whole.
pub(crate) fn alternating_sum<'k>(exponent: Term<'k>, oracle: Oracle<'_, 'k>) -> Proved<'k> {
    let (deduction, mut odd) = (Deduction::asking(oracle), Vec::new());
    for (monomial, coefficient) in exponent.monomials() {
        fits(coefficient.is_integer())?;
        deduction.needs(monomial.whole())?;
        if !(coefficient * &Rational::new(1, 2)).is_integer() {
            odd.push(monomial.alternating());
        }
    }
    deduction.conclude(exponent.alternating().equals(exponent.store().product(odd)))
}
