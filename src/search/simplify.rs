//! The normal form of a term, with the theorem that they are equal.

use super::context::{Context, allowed, result};
use super::establish::{equal, knows};
use super::stop::{Obstacle, Step, Stop, optional};
use super::{derivatives, factors, last_age, powers, series, signs, unfold, whole};
use crate::kernel::{Atom, Kind, Signs, Term, Theorem, rules};

pub(super) type Change<'k> = Step<'k, Option<Theorem<'k>>>;

pub(super) fn simplify<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> Step<'k> {
    if term.as_constant().is_some() {
        return Ok(rules::reflexive(term)?);
    }
    let context = context.home(|index| term.has(index));
    for (place, around) in context.chain().enumerate() {
        if let Some((known, is_doubtful)) = around.memo.borrow().normal.get(&term)
            && (place == 0 || !is_doubtful)
        {
            if *is_doubtful {
                context.doubt(None);
            }
            return Ok(known.clone());
        }
    }
    let doubts = context.doubts().0;
    let normal =
        context.nested(
            || match one_step(context, term)?.filter(|step| result(step) != term) {
                Some(step) => then_simplify(context, &step),
                None => Ok(rules::reflexive(term)?),
            },
        )?;
    let is_a_series = matches!(term.as_atom().map(Atom::kind), Some(Kind::Series(_)));
    if is_a_series && context.is_plain() && context.doubts().0 == doubts {
        context.attempt.series.borrow_mut().push(normal.clone());
    }
    context
        .memo
        .borrow_mut()
        .normal
        .insert(term, (normal.clone(), context.doubts().0 > doubts));
    Ok(normal)
}

/// From `a = b`, that a is the normal form of b.
pub(super) fn then_simplify<'k>(context: &Context<'_, 'k>, equation: &Theorem<'k>) -> Step<'k> {
    Ok(rules::chain(
        equation,
        &simplify(context, result(equation))?,
    )?)
}

pub(super) fn normal<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> Step<'k, Term<'k>> {
    simplify(context, term).map(|equation| result(&equation))
}

/// The equations for those of some terms that are not in normal form.
fn changes<'k>(
    context: &Context<'_, 'k>,
    terms: impl IntoIterator<Item = Term<'k>>,
) -> Step<'k, Vec<Theorem<'k>>> {
    let mut changes = Vec::new();
    for term in terms {
        let equation = simplify(context, term)?;
        changes.extend((result(&equation) != term).then_some(equation));
    }
    Ok(changes)
}

fn one_step<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> Change<'k> {
    if let Some(atom) = term.as_atom() {
        // A fact that is learnt on the way may speak of this very atom, and must then wait.
        let in_hand = &context.attempt.in_hand;
        if in_hand.borrow().contains(&atom) {
            return Err(Obstacle::SideCondition.into());
        }
        in_hand.borrow_mut().push(atom);
        let change = of_atom(context, atom);
        in_hand.borrow_mut().pop();
        return change;
    }
    // A switch comes first, since what it turns off need not have a normal form.
    let is_switch = |atom: &Atom<'k>| matches!(atom.kind(), Kind::If(..));
    let mut changed = changes(context, term.atoms().filter(is_switch).map(Atom::term))?;
    if changed.is_empty() {
        changed = changes(context, term.atoms().map(Atom::term))?;
    }
    if !changed.is_empty() {
        return Ok(Some(rules::replace_atoms(term, &changed)?));
    }
    for step in [cancelled, last_age::absorbed, powers::joined_exponents] {
        if let Some(step) = step(context, term)?.filter(|step| result(step) != term) {
            return Ok(Some(step));
        }
    }
    Ok(None)
}

fn cancelled<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> Change<'k> {
    let may_cancel = |divisor: &Term<'k>| {
        divisor
            .as_atom()
            .is_none_or(|atom| term.atoms().any(|own| own == atom))
    };
    let (mut any, mut all) = (false, true);
    for divisor in factors::divisors(term).filter(may_cancel) {
        let is_nonzero = knows(context, divisor.nonzero());
        (any, all) = (any || is_nonzero, all && is_nonzero);
    }
    if !all {
        context.doubt(None);
    }
    any.then(|| context.apply(|oracle| rules::cancel(term, oracle)))
        .transpose()
}

fn of_atom<'k>(context: &Context<'_, 'k>, atom: Atom<'k>) -> Change<'k> {
    if let Some((_, value)) = context.facts.values.iter().find(|known| known.0 == atom) {
        return Ok(Some(value.clone()));
    }
    if let Kind::If(test, wanted, branches) = atom.kind() {
        return of_switch(context, atom, *test, *wanted, *branches).map(Some);
    }
    let changed = changes(context, atom.kind().parts())?;
    if !changed.is_empty() {
        return Ok(Some(rules::replace_parts(atom, &changed)?));
    }
    if let Some(value) = last_age::after_the_end(context, atom)? {
        return Ok(Some(value));
    }
    match atom.kind() {
        Kind::Apply(apply) => unfold::unfolded(context, atom, apply),
        Kind::Inverse(divisor) if factors::divisors(*divisor).next().is_some() => {
            optional(context.apply(|oracle| rules::cancel(atom.term(), oracle)))
        }
        Kind::Exp(exponent, share) if share.is_one() => powers::of_logarithm(context, *exponent),
        Kind::Ln(argument) => powers::split_logarithm(context, atom, *argument),
        Kind::Floor(inner) => whole::simplify_floor(context, atom, *inner),
        Kind::Alternating(exponent) => powers::of_minus_one(context, *exponent),
        Kind::Series(series) => series::evaluated(context, *series),
        Kind::Derivative(body, at) => derivatives::evaluated(context, *body, *at),
        _ => Ok(None),
    }
}

fn of_switch<'k>(
    context: &Context<'_, 'k>,
    atom: Atom<'k>,
    test: Term<'k>,
    wanted: Signs,
    [then, otherwise]: [Term<'k>; 2],
) -> Step<'k> {
    let normal = simplify(context, test)?;
    let (value, mut known) = (result(&normal), rules::by_form(result(&normal))?);
    for side in [wanted, !wanted, Signs::NONE] {
        known = rules::meet(&known, &signs::signs(context, value, side)?)?;
        if allowed(&known).within(wanted) || allowed(&known).within(!wanted) {
            return Ok(rules::branch(atom, &rules::transport(&known, &normal)?)?);
        }
    }
    // If only a tie is open, and the branches agree there, either will do.
    let strict = allowed(&known) & Signs::NONZERO;
    if strict.within(wanted) || strict.within(!wanted) {
        let [usual, tied] = if strict.within(wanted) {
            [then, otherwise]
        } else {
            [otherwise, then]
        };
        let chosen = |case: Theorem<'k>| rules::branch(atom, &rules::transport(&case, &normal)?);
        let agree = || {
            context
                .inner()
                .supposing(&[value.zero()], tied.equals(usual), |tie| {
                    equal(tie, tied, usual)
                })
        };
        if (then - otherwise).as_constant().is_none()
            && let Some(agree) = optional(agree())?
        {
            let at_tie = rules::chain(&chosen(rules::assume(value.zero())?)?, &agree)?;
            let apart = chosen(rules::meet(&known, &rules::assume(value.nonzero())?)?)?;
            return Ok(rules::cases(value.zero(), &at_tie, &apart)?);
        }
    }
    powers::require_a_base(context, atom, value, allowed(&known))?;
    Err(Stop::Split(value.has_signs(wanted)))
}
