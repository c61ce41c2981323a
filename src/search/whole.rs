//! Which terms in normal form are whole, and what that makes of `floor`.

use super::context::{Context, result};
use super::establish::show;
use super::stop::{Step, Stop};
use crate::algebra::Rational;
use crate::kernel::{Atom, Form, Kind, Term, Theorem, rules};

fn listed<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> Option<Theorem<'k>> {
    context
        .facts
        .whole
        .iter()
        .find(|known| known.0 == term)
        .map(|known| known.1.clone())
}

fn is_whole_monomial<'k>(context: &Context<'_, 'k>, monomial: Term<'k>) -> bool {
    let is_listed = |term: Term<'k>| context.facts.whole.iter().any(|known| known.0 == term);
    let is_whole = |(atom, power): (Atom<'k>, i32)| {
        power > 0
            && (matches!(atom.kind(), Kind::Floor(_) | Kind::Alternating(_))
                || is_listed(atom.term()))
    };
    monomial.powers().all(is_whole) || is_listed(monomial)
}

/// The monomials of a term that are surely whole, and the whole part of its constant.
pub(super) fn whole_part<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> Term<'k> {
    let parts = term
        .monomials()
        .filter_map(|(monomial, size)| match monomial.is_one() {
            true => Some(monomial.scaled(&size.floor())),
            false => (size.is_integer() && is_whole_monomial(context, monomial))
                .then(|| monomial.scaled(size)),
        });
    context.store().sum(parts)
}

pub(super) fn is_whole<'k>(
    context: &Context<'_, 'k>,
    term: Term<'k>,
) -> Step<'k, Option<Theorem<'k>>> {
    if let Some(known) = listed(context, term) {
        return Ok(Some(known));
    }
    let (store, broken) = (context.store(), term - whole_part(context, term));
    if broken.is_zero() {
        let oracle = |formula: crate::kernel::Formula<'k>| match formula.form() {
            Form::Whole(part) if *part != term => is_whole(context, *part).ok()?,
            _ => None,
        };
        let products: Vec<_> = term
            .monomials()
            .map(|(monomial, size)| [store.number(size.clone()), monomial])
            .collect();
        return Ok(rules::whole_by_form(term, &oracle)
            .or_else(|_| rules::whole_sum(&products, &oracle))
            .ok());
    }
    // It may be a multiple of what is known to be whole, and more that is.
    for (known, _) in &context.facts.whole {
        let lead = known.monomials().next_back();
        let own =
            lead.and_then(|lead| Some(broken.monomials().find(|own| own.0 == lead.0)?.1 / lead.1));
        if let Some(times) = own.filter(Rational::is_integer)
            && let rest = term - known.scaled(&times)
            && (rest - whole_part(context, rest)).is_zero()
        {
            let products = [[store.number(times), *known], [store.number(1), rest]];
            return context
                .apply(|oracle| rules::whole_sum(&products, oracle))
                .map(Some);
        }
    }
    Ok(None)
}

/// Keeps what a fact says beyond what is known.
pub(super) fn record<'k>(context: &mut Context<'_, 'k>, fact: &Theorem<'k>) -> Step<'k, ()> {
    let Form::Whole(term) = *fact.conclusion().form() else {
        return Ok(());
    };
    if is_whole(context, term)?.is_some() {
        return Ok(());
    }
    let known = whole_part(context, term);
    let sign = context.number(if (term - known).content().0.is_negative() {
        -1
    } else {
        1
    });
    let products = [[sign, term], [-sign, known]];
    let fact = context.apply_with(std::slice::from_ref(fact), |oracle| {
        rules::whole_sum(&products, oracle)
    })?;
    if fact.conclusion().truth() == Some(false) {
        return Err(Stop::Absurd(fact));
    }
    context.facts.whole.push((sign * (term - known), fact));
    context.forget_doubts();
    Ok(())
}

/// The floor of a term in normal form, without its whole part; or its value if the rest lies between two whole numbers.
pub(super) fn simplify_floor<'k>(
    context: &Context<'_, 'k>,
    atom: Atom<'k>,
    inner: Term<'k>,
) -> Step<'k, Option<Theorem<'k>>> {
    let whole = if is_whole(context, inner)?.is_some() {
        inner
    } else {
        whole_part(context, inner)
    };
    if !whole.is_zero() {
        return context
            .apply(|oracle| rules::floor_of(inner, whole, oracle))
            .map(Some);
    }
    for value in [0, -1] {
        if show(context, (inner - value).at_least_0()).is_some()
            && show(context, (-inner + value + 1).positive()).is_some()
        {
            let zero =
                super::signs::signs(context, atom.term() - value, crate::kernel::Signs::ZERO)?;
            let equation = rules::combine(
                atom.term(),
                context.number(value),
                &[(context.number(1), &zero)],
            );
            return Ok(equation
                .ok()
                .filter(|equation| result(equation) != atom.term()));
        }
    }
    context.doubt(None);
    Ok(None)
}
