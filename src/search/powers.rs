//! Exponentials and logarithms. All powers of positive bases are exponentials.

use super::context::{Context, allowed, result};
use super::establish::{equal, establish, knows};
use super::simplify::{Change, normal, simplify};
use super::stop::{Step, Stop, optional};
use super::{factors, signs};
use crate::definitions::as_power;
use crate::kernel::{Atom, Kind, Signs, Term, rules};
use crate::model::Sort;

/// `exp(ln t)` is the size of t.
pub(super) fn of_logarithm<'k>(context: &Context<'_, 'k>, exponent: Term<'k>) -> Change<'k> {
    let Some(Kind::Ln(base)) = exponent.as_atom().map(Atom::kind) else {
        return Ok(None);
    };
    match allowed(&signs::signs(context, *base, Signs::NONE)?) {
        Signs::POSITIVE => context
            .apply(|oracle| rules::exp_of_ln(*base, oracle))
            .map(Some),
        Signs::NEGATIVE => context
            .apply(|oracle| rules::exp_of_ln(-*base, oracle))
            .map(Some),
        Signs::NONZERO => Err(Stop::Split(base.positive())),
        _ => {
            context.doubt(None);
            Ok(None)
        }
    }
}

pub(super) fn split_logarithm<'k>(
    context: &Context<'_, 'k>,
    atom: Atom<'k>,
    argument: Term<'k>,
) -> Change<'k> {
    if argument.as_constant().is_some() {
        return Ok(None);
    }
    let factors = factors::factored(context, argument)?;
    if let [(_, 1)] = factors[..] {
        return Ok(None);
    }
    let product = context
        .store()
        .product(factors.iter().map(|(factor, power)| factor.pow(*power)));
    let split = optional(context.apply(|oracle| rules::ln_of_product(product, &factors, oracle)))?;
    match (split, optional(equal(context, argument, product))?) {
        (Some(split), Some(same)) => Ok(Some(rules::chain(
            &rules::replace_parts(atom, &[same])?,
            &split,
        )?)),
        _ => {
            context.doubt(None);
            Ok(None)
        }
    }
}

/// The exponent of all the exponentials of a monomial that pass a test.
pub(super) fn exponent_of<'k>(monomial: Term<'k>, test: impl Fn(Term<'k>) -> bool) -> Term<'k> {
    monomial.store().sum(
        monomial
            .powers()
            .filter_map(|(atom, power)| match atom.kind() {
                Kind::Exp(exponent, share) if test(*exponent) => {
                    Some(exponent.scaled(&(share * &i64::from(power).into())))
                }
                _ => None,
            }),
    )
}

/// `exp(a/(a + b))·exp(b/(a + b))` is `exp(1)`, which the atoms do not show one by one.
pub(super) fn joined_exponents<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> Change<'k> {
    let is_quotient =
        |exponent: Term<'k>| factors::divisors(exponent).any(|divisor| divisor.size() > 1);
    let is_joined =
        |atom: Atom<'k>| matches!(atom.kind(), Kind::Exp(exponent, _) if is_quotient(*exponent));
    if term.atoms().filter(|atom| is_joined(*atom)).count() < 2 {
        return Ok(None);
    }
    for (product, coefficient) in term.collected(is_joined) {
        let exponent = exponent_of(product, is_quotient);
        let joined = simplify(context, exponent)?;
        if result(&joined) != exponent {
            let same = rules::exponentials(&joined)?;
            let changed = term + coefficient * (result(&same) - product);
            return Ok(Some(rules::combine(
                term,
                changed,
                &[(coefficient, &same)],
            )?));
        }
    }
    Ok(None)
}

/// A power of a base that may be negative is asked to have a whole exponent, if that counts terms, and else a base that is not.
pub(super) fn require_a_base<'k>(
    context: &Context<'_, 'k>,
    atom: Atom<'k>,
    base: Term<'k>,
    possible: Signs,
) -> Step<'k, ()> {
    let Some((_, exponent)) = as_power(atom).filter(|_| Signs::NEGATIVE.within(possible)) else {
        return Ok(());
    };
    let exponent = normal(context, exponent)?;
    if !counts(context, exponent) {
        let is_natural = knows(context, exponent.at_least_0())
            && !exponent.variables().any(|own| is_local(context, own));
        return Err(Stop::Need(if is_natural {
            base.at_least_0()
        } else {
            base.positive()
        }));
    }
    establish(context, exponent.whole()).map(drop)
}

pub(super) fn of_minus_one<'k>(context: &Context<'_, 'k>, exponent: Term<'k>) -> Change<'k> {
    require_whole_terms(context, exponent)?;
    optional(context.apply(|oracle| rules::alternating_sum(exponent, oracle)))
}

/// A value that counts something asks that the terms in it be whole, if that would make it whole.
pub(super) fn require_whole_terms<'k>(context: &Context<'_, 'k>, value: Term<'k>) -> Step<'k, ()> {
    let mut terms = value.atoms().filter(|_| counts(context, value));
    terms.try_for_each(|term| establish(context, term.term().whole()).map(drop))
}

fn is_local<'k>(context: &Context<'_, 'k>, variable: crate::kernel::Variable<'k>) -> bool {
    context.attempt.statement.vocabulary.is_local(variable)
}

fn counts<'k>(context: &Context<'_, 'k>, exponent: Term<'k>) -> bool {
    let is_term = |atom: Atom<'k>| {
        let name = atom
            .as_variable()
            .and_then(|own| context.attempt.statement.vocabulary.name_of(own));
        name.is_some_and(|name| name.sort == Sort::Term) || knows(context, atom.term().whole())
    };
    exponent.monomials().all(|monomial| monomial.1.is_integer()) && exponent.atoms().all(is_term)
}
