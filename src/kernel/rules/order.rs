//! Order: the signs of sums, products and series, from those of their parts.

use super::series::range;
use crate::algebra::{Precision, Rational, Real};
use crate::kernel::theorem::{Deduction, fits};
use crate::kernel::{
    Atom, Calculus, Form, Kind, Oracle, Proved, Refusal, Series, Signs, Term, Theorem, Variable,
};

/// The signs of a number, an exponential or `(-1)^n`. Of any other term it says nothing.
pub(crate) fn by_form(term: Term<'_>) -> Proved<'_> {
    let signs = match (term.as_constant(), term.as_atom().map(Atom::kind)) {
        (Some(value), _) => Signs::of(value.sign()),
        (_, Some(Kind::Exp(..))) => Signs::POSITIVE,
        (_, Some(Kind::Alternating(_))) => Signs::NONZERO,
        _ => Signs::ANY,
    };
    Deduction::from([]).conclude(term.has_signs(signs))
}

/// The sign of a term made of numbers, exponentials and logarithms, if an enclosure shows it.
pub(crate) fn in_numbers(term: Term<'_>) -> Proved<'_> {
    let mut precisions = [Precision::Machine, Precision::Bits(400)].into_iter();
    let sign = precisions.find_map(|precision| enclosure(term, precision)?.sign());
    Deduction::from([]).conclude(term.has_signs(Signs::of(sign.ok_or(Refusal::Misfit)?)))
}

fn enclosure(term: Term<'_>, precision: Precision) -> Option<Real> {
    let mut total = Real::ZERO;
    for (monomial, coefficient) in term.monomials() {
        let mut product = Real::from(coefficient.clone());
        for (atom, power) in monomial.powers() {
            term.store().spend(precision.bits() as u64);
            let value = match atom.kind() {
                _ if term.store().is_spent() => return None,
                Kind::Exp(part, share) => enclosure(*part, precision)?.scaled(share).exp(precision),
                Kind::Ln(part) => {
                    let value = enclosure(*part, precision)?;
                    let size = if value.sign()?.is_lt() {
                        -&value
                    } else {
                        value
                    };
                    size.ln(precision)?
                }
                Kind::Inverse(part) => Real::ONE.over(&enclosure(*part, precision)?)?,
                _ => return None,
            };
            let value = value.inexact(precision).powi(power.unsigned_abs().into());
            product = if power < 0 {
                product.over(&value)?
            } else {
                &product * &value
            };
        }
        total = &total + &product;
    }
    Some(total)
}

/// What has one of some signs has one of more.
pub(crate) fn weaken<'k>(known: &Theorem<'k>, more: Signs) -> Proved<'k> {
    let (term, signs) = known.signs()?;
    fits(signs.within(more))?;
    Deduction::from([known]).conclude(term.has_signs(more))
}

/// A term has a sign that both of two statements allow.
pub(crate) fn meet<'k>(first: &Theorem<'k>, second: &Theorem<'k>) -> Proved<'k> {
    let ((term, a), (again, b)) = (first.signs()?, second.signs()?);
    fits(term == again)?;
    Deduction::from([first, second]).conclude(term.has_signs(a & b))
}

/// The signs of a sum of multiples.
pub(crate) fn combination<'k>(multiples: &[(Rational, Theorem<'k>)]) -> Proved<'k> {
    let (mut terms, mut total) = (Vec::new(), Signs::ZERO);
    for (multiplier, known) in multiples {
        let (term, signs) = known.signs()?;
        terms.push(term.scaled(multiplier));
        total = total.plus(signs.times(Signs::of(multiplier.sign())));
    }
    let sum = terms.first().ok_or(Refusal::Misfit)?.store().sum(terms);
    Deduction::from(multiples.iter().map(|multiple| &multiple.1)).conclude(sum.has_signs(total))
}

/// The signs of a product.
pub(crate) fn product<'k>(first: &Theorem<'k>, second: &Theorem<'k>) -> Proved<'k> {
    let ((a, of_a), (b, of_b)) = (first.signs()?, second.signs()?);
    Deduction::from([first, second]).conclude((a * b).has_signs(of_a.times(of_b)))
}

/// The signs of a power. An inverse has those of its argument, zero included.
pub(crate) fn power<'k>(base: &Theorem<'k>, exponent: i32) -> Proved<'k> {
    let (term, signs) = base.signs()?;
    fits(exponent != 0)?;
    Deduction::from([base]).conclude(term.pow(exponent).has_signs(signs.pow(exponent)))
}

/// The signs that one factor must have, given those of the product and of the other factor.
pub(crate) fn factor<'k>(
    product: &Theorem<'k>,
    known: &Theorem<'k>,
    other: Term<'k>,
) -> Proved<'k> {
    let ((whole, of_whole), (part, of_part)) = (product.signs()?, known.signs()?);
    fits(whole == part * other)?;
    let possible = Signs::ANY
        .each()
        .filter(|sign| sign.times(of_part) & of_whole != Signs::NONE);
    let signs = possible.fold(Signs::NONE, |all, sign| all | sign);
    Deduction::from([product, known]).conclude(other.has_signs(signs))
}

/// For a and b above 0, `a - b` and `ln a - ln b` have the same sign. Either gives the other.
pub(crate) fn by_logarithms<'k>(
    [a, b]: [Term<'k>; 2],
    known: &Theorem<'k>,
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let (deduction, (term, signs)) = (Deduction::asking(oracle), known.signs()?);
    let (plain, logarithmic) = (a - b, a.ln() - b.ln());
    fits(term == plain || term == logarithmic)?;
    deduction.needs(a.positive())?;
    deduction.needs(b.positive())?;
    deduction.uses(known);
    deduction.conclude(if term == plain { logarithmic } else { plain }.has_signs(signs))
}

/// A series that converges, and runs forward, has the sign of its body; and may be zero if it may be empty.
pub(crate) fn series_sign<'k>(
    series: Series<'k>,
    index: Variable<'k>,
    of_body: &Theorem<'k>,
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let (deduction, (body, mut signs)) = (Deduction::asking(oracle), of_body.signs()?);
    fits(body == series.body.at(index.term()))?;
    fits(signs.within(Signs::AT_LEAST_0) || signs.within(Signs::AT_MOST_0))?;
    deduction.uses_for_all(of_body, index, &range(series, index)?)?;
    if series.calculus == Calculus::Integral || series.to.is_none() {
        deduction.needs(body.store().formula(Form::Converges(series)))?;
    }
    if let Some(length) = series.length()
        && deduction.needs(length.positive()).is_err()
    {
        deduction.needs(length.at_least_0())?;
        signs = signs | Signs::ZERO;
    }
    deduction.conclude(series.term().has_signs(signs))
}
