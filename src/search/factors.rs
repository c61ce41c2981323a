//! Terms as products.

use super::context::{Context, result};
use super::establish::{equal, knows};
use super::simplify::simplify;
use super::stop::Step;
use crate::kernel::{Atom, Kind, Signs, Term, Theorem, rules};

const MOST_TERMS_OF_A_SQUARE: usize = 15;

/// One atom that divides the term, or all its exponentials, and the rest; unless it has just one such factor.
pub(super) fn first_and_others(term: Term<'_>) -> Option<[Term<'_>; 2]> {
    let (size, monomial, rest) = term.content();
    let (atom, power) = monomial.powers().next()?;
    let first = if matches!(atom.kind(), Kind::Exp(..)) {
        atom.term().pow(power)
    } else {
        atom.term()
    };
    let others = (monomial.divided_by(first)? * rest).scaled(&size);
    others.as_constant().is_none().then_some([first, others])
}

pub(super) fn divisors(term: Term<'_>) -> impl Iterator<Item = Term<'_>> {
    term.atoms().filter_map(|atom| match atom.kind() {
        Kind::Inverse(divisor) => Some(*divisor),
        _ => None,
    })
}

/// A divisor that is not zero, and stands in only some monomials.
pub(super) fn stray_divisor<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> Option<Term<'k>> {
    divisors(term).next()?;
    let rest = term.content().2;
    divisors(rest).find(|divisor| knows(context, divisor.nonzero()))
}

/// The factors of a term in normal form, with their powers. A sum is split by the terms that are known not to be zero.
pub(super) fn factored<'k>(
    context: &Context<'_, 'k>,
    term: Term<'k>,
) -> Step<'k, Vec<(Term<'k>, i32)>> {
    if let Some(divisor) = stray_divisor(context, term) {
        let mut factors =
            context.nested(|| factored(context, result(&simplify(context, term * divisor)?)))?;
        factors.push((divisor, -1));
        return Ok(factors);
    }
    let (size, monomial, mut rest) = term.content();
    let mut factors = vec![(context.store().number(size), 1)];
    factors.extend(
        monomial
            .powers()
            .map(|(atom, power): (Atom<'k>, i32)| match atom.kind() {
                Kind::Inverse(divisor) => (*divisor, -power),
                _ => (atom.term(), power),
            }),
    );
    for known in nonzero_sums(context) {
        while rest.size() > 1
            && let Some(quotient) = exact_quotient(rest, known)
        {
            factors.push((known, 1));
            rest = quotient;
        }
    }
    factors.push(square_root(rest).map_or((rest, 1), |root| (root, 2)));
    factors.retain(|factor| !factor.0.is_one());
    Ok(factors)
}

/// A sum of which a term is the square, found monomial by monomial from the highest.
pub(super) fn square_root(term: Term<'_>) -> Option<Term<'_>> {
    let (highest, size) = term
        .monomials()
        .next_back()
        .filter(|_| (3..=MOST_TERMS_OF_A_SQUARE).contains(&term.size()))?;
    let halves = highest
        .powers()
        .map(|(atom, power)| (power % 2 == 0).then(|| atom.term().pow(power / 2)));
    let lead = term
        .store()
        .product(halves.collect::<Option<Vec<_>>>()?)
        .scaled(&size.exact_root(2)?);
    let mut root = lead;
    for _ in 0..term.size() {
        let Some((next, size)) = (term - root * root).monomials().next_back() else {
            return Some(root);
        };
        root = root + exact_quotient(next.scaled(size), lead + lead)?;
    }
    None
}

pub(super) fn nonzero_sums<'k>(context: &Context<'_, 'k>) -> Vec<Term<'k>> {
    let known = context.facts.signs.iter();
    let nonzero = known.filter(|known| {
        known.0.size() > 1 && super::context::allowed(&known.1).within(Signs::NONZERO)
    });
    nonzero.map(|known| known.0).collect()
}

pub(super) fn exact_quotient<'k>(term: Term<'k>, divisor: Term<'k>) -> Option<Term<'k>> {
    term.divided_by(divisor)
        .filter(|quotient| *quotient * divisor == term)
}

/// What a theorem says of its term, said of an equal one.
pub(super) fn restated<'k>(
    context: &Context<'_, 'k>,
    known: &Theorem<'k>,
    term: Term<'k>,
) -> Step<'k> {
    Ok(rules::transport(
        known,
        &equal(context, known.signs()?.0, term)?,
    )?)
}

/// A value that a term in normal form is divided by must not be zero. If it may be, this asks for that case.
pub(super) fn require_nonzero<'k>(context: &Context<'_, 'k>, divisor: Term<'k>) -> Step<'k, ()> {
    if knows(context, divisor.nonzero()) {
        return Ok(());
    }
    let factors = factored(context, divisor)?;
    let doubtful = factors
        .iter()
        .find(|factor| !knows(context, factor.0.nonzero()));
    Err(super::stop::Stop::Split(
        doubtful.map_or(divisor, |factor| factor.0).nonzero(),
    ))
}

/// `a/b`, for a `b` in normal form that the search itself divides by.
pub(super) fn quotient<'k>(
    context: &Context<'_, 'k>,
    a: Term<'k>,
    b: Term<'k>,
) -> Step<'k, Term<'k>> {
    require_nonzero(context, b)?;
    Ok(result(&simplify(context, a / b)?))
}
