//! Whether a term dies away as an index grows, shown from its form.
//!
//! Each factor is bounded by a polynomial times `exp(r·k)`, and the rates r add up. A term dies if their
//! sum is below 0, or if one factor falls faster than every exponential. All conditions are strict and
//! the rates continuous, so the bound holds uniformly near each point of a region.

use super::atoms::{Atom, Kind, Variable};
use super::formula::Form;
use super::regularity::{Checked, Quality, Region, check};
use super::term::Term;
use super::theorem::{Deduction, Refusal, fits};

/// The rate of a bound, or `None` if every rate will do.
type Rate<'k> = Option<Term<'k>>;

pub(super) fn dies_by_form<'k>(
    deduction: &Deduction<'_, 'k>,
    term: Term<'k>,
    index: Variable<'k>,
    region: &Region<'k>,
) -> Checked<'k> {
    let mut products = term.collected(|atom| atom.has(index)).into_iter();
    products.try_for_each(|(product, _)| falling_rate(deduction, product, index, region).map(drop))
}

fn stays_positive<'k>(
    deduction: &Deduction<'_, 'k>,
    rate: Term<'k>,
    region: &Region<'k>,
) -> Checked<'k> {
    check(deduction, rate, Quality::Lipschitz, region)?;
    deduction.needs(region.throughout(rate.positive()))
}

/// The rate of a product that is shown to die.
fn falling_rate<'k>(
    deduction: &Deduction<'_, 'k>,
    product: Term<'k>,
    index: Variable<'k>,
    region: &Region<'k>,
) -> Checked<'k, Rate<'k>> {
    let (exponent, others) = exponent_and_others(product);
    let mut total = Some(product.store().number(0));
    for (atom, power) in others {
        let rate = rate_of(deduction, atom, index, region)?;
        total = total
            .zip(rate)
            .map(|(total, rate)| total + rate.scaled(&i64::from(power).into()));
    }
    for (part, coefficient) in exponent.collected(|atom| atom.has(index)) {
        if part == index.term() {
            total = total.map(|total| total + coefficient);
        } else {
            outgrows_the_index(deduction, part, index, region)?;
            stays_positive(deduction, -coefficient, region)?;
            total = None;
        }
    }
    if let Some(rate) = total {
        stays_positive(deduction, -rate, region)?;
    }
    Ok(total)
}

/// The exponent of all exponentials of a product together, and its other atoms.
fn exponent_and_others<'k>(product: Term<'k>) -> (Term<'k>, Vec<(Atom<'k>, i32)>) {
    let (mut exponents, mut others) = (Vec::new(), Vec::new());
    for (atom, power) in product.powers() {
        match atom.kind() {
            Kind::Exp(part, share) => {
                exponents.push(part.scaled(&(share * &i64::from(power).into())))
            }
            _ => others.push((atom, power)),
        }
    }
    (product.store().sum(exponents), others)
}

/// `k^j` for j above 1, or `k^j·exp(b·k)` for b above 0.
fn outgrows_the_index<'k>(
    deduction: &Deduction<'_, 'k>,
    product: Term<'k>,
    index: Variable<'k>,
    region: &Region<'k>,
) -> Checked<'k> {
    let (exponent, others) = exponent_and_others(product);
    fits(others.iter().all(|other| other.0 == index.atom()))?;
    if exponent.is_zero() {
        return fits(others.iter().any(|other| other.1 > 1));
    }
    let (rate, _) = exponent.as_linear(index).ok_or(Refusal::Misfit)?;
    stays_positive(deduction, rate, region)
}

fn rate_of<'k>(
    deduction: &Deduction<'_, 'k>,
    atom: Atom<'k>,
    index: Variable<'k>,
    region: &Region<'k>,
) -> Checked<'k, Rate<'k>> {
    let store = atom.0.store;
    let rising_slope = |point: Term<'k>| {
        let (slope, _) = point.as_linear(index).ok_or(Refusal::Misfit)?;
        stays_positive(deduction, slope, region).map(|()| slope)
    };
    let is_polynomial = |part: Term<'k>| {
        !region.moves(part)
            && part
                .atoms()
                .all(|inner| inner == index.atom() || !inner.has(index))
    };
    match atom.kind() {
        Kind::Variable(_) | Kind::Alternating(_) => Ok(Some(store.number(0))),
        // A polynomial is zero throughout, or far out stays away from zero.
        Kind::Inverse(part) | Kind::Ln(part) | Kind::Floor(part) if is_polynomial(*part) => {
            Ok(Some(store.number(0)))
        }
        Kind::Apply(apply) => {
            let last = apply.arguments.last().ok_or(Refusal::Misfit)?.0;
            deduction.needs(store.formula(Form::Falls(apply.function)))?;
            Ok(Some(-store.decay(apply.function) * rising_slope(last)?))
        }
        // A tail falls as its body does.
        Kind::Series(series) if series.to.is_none() && !series.body.has(index) => {
            let (inner, body) = series.body.opened();
            let products = body.collected(|atom| atom.has(inner));
            let [(product, _)] = products[..] else {
                return Err(Refusal::Misfit);
            };
            let slope = rising_slope(series.from)?;
            Ok(falling_rate(deduction, product, inner, region)?.map(|rate| rate * slope))
        }
        _ => Err(Refusal::Misfit),
    }
}
