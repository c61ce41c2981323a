//! Equations among the facts: each is solved for an atom if it can be, and is else kept as a zero.

use std::cmp::Reverse;

use itertools::Itertools;

use super::context::{Context, allowed, result};
use super::establish::{knows, show};
use super::factors::{exact_quotient, first_and_others, stray_divisor};
use super::kernels::is_inside;
use super::learn::{start_afresh, take_in};
use super::simplify::{Change, simplify};
use super::stop::{Step, Stop};
use crate::definitions::Unknown;
use crate::kernel::{Atom, Kind, Signs, Term, Theorem, rules};

/// That a term is zero, if its normal form is, or is a multiple of what is.
pub(super) fn follows<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> Change<'k> {
    let normal = simplify(context, term)?;
    let (rest, zero) = (result(&normal), context.number(0));
    if rest.is_zero() {
        return Ok(Some(normal));
    }
    let mut zeros = context
        .facts
        .signs
        .iter()
        .filter(|fact| allowed(&fact.1) == Signs::ZERO)
        .peekable();
    if zeros.peek().is_none() {
        return Ok(None);
    }
    if let Some(divisor) = stray_divisor(context, rest) {
        let Some(multiple) = context.nested(|| follows(context, rest * divisor))? else {
            return Ok(None);
        };
        let nonzero = super::establish::establish(context, divisor.nonzero())?;
        let vanishes = rules::factor(&rules::as_zero(&multiple)?, &nonzero, rest)?;
        return Ok(Some(rules::chain(
            &normal,
            &rules::combine(rest, zero, &[(context.number(1), &vanishes)])?,
        )?));
    }
    let found = zeros.find_map(|(known, fact)| {
        rules::combine(rest, zero, &[(exact_quotient(rest, *known)?, fact)]).ok()
    });
    Ok(found
        .map(|vanishes| rules::chain(&normal, &vanishes))
        .transpose()?)
}

/// The order in which atoms are given up: a variable if there are only plain atoms; else tails before derivatives,
/// and `l` before other functions.
fn preference<'k>(
    context: &Context<'_, 'k>,
    atom: Atom<'k>,
    is_alone: bool,
) -> (u32, u32, Reverse<bool>, Atom<'k>) {
    let vocabulary = &context.attempt.statement.vocabulary;
    let (class, order) = match atom.kind() {
        Kind::Series(_) | Kind::Derivative(..) => (6, 0),
        Kind::Apply(apply)
            if apply
                .arguments
                .iter()
                .all(|argument| argument.0.as_constant().is_some()) =>
        {
            (2, 0)
        }
        Kind::Apply(apply) => {
            let is_declared = matches!(
                vocabulary.unknown(apply.function),
                Some(Unknown::Declared(_))
            );
            (
                5,
                2 * apply
                    .arguments
                    .iter()
                    .map(|argument| argument.1)
                    .sum::<u32>()
                    + u32::from(!is_declared),
            )
        }
        Kind::Variable(_) if is_alone => (7, 0),
        Kind::Variable(_) => (4, 0),
        _ => (3, 0),
    };
    (
        class,
        order,
        Reverse(knows(context, atom.term().whole())),
        atom,
    )
}

/// Takes in that a term in normal form is zero.
pub(super) fn solve<'k>(context: &mut Context<'_, 'k>, fact: &Theorem<'k>) -> Step<'k, ()> {
    let (term, one) = (fact.signs()?.0, context.number(1));
    if context.index.is_some() && term.atoms().all(|atom| atom.as_variable().is_some()) {
        return Ok(());
    }
    // `t = floor(t)` says that t is whole.
    for (monomial, size) in term.monomials().filter(|own| own.1.abs().is_one()) {
        if let Some(Kind::Floor(inner)) = monomial.as_atom().map(Atom::kind)
            && (term.scaled(size) + *inner - monomial).is_zero()
        {
            let same = rules::combine(monomial, *inner, &[(one.scaled(size), fact)])?;
            let whole = context.apply(|oracle| rules::whole_by_form(monomial, oracle))?;
            context
                .facts
                .stated
                .insert(0, rules::transport(&whole, &same)?);
            return start_afresh(context);
        }
    }
    let is_only_in = |atom: Atom<'k>| term.atoms().all(|other| !is_inside(atom, other));
    let may_go = |atom: &Atom<'k>| match atom.kind() {
        Kind::Inverse(_) | Kind::Alternating(_) | Kind::Decay(_) => false,
        Kind::Exp(_, share) if !share.is_one() => false,
        _ => is_only_in(*atom),
    };
    let mut candidates = Vec::new();
    for atom in term.atoms().filter(may_go) {
        let parts = term.collected(|own| own == atom);
        let part = |power: Term<'k>| parts.iter().find(|part| part.0 == power).map(|part| part.1);
        if let Some(slope) = part(atom.term())
            && parts
                .iter()
                .all(|part| part.0.is_one() || part.0 == atom.term())
        {
            let is_local = atom
                .as_variable()
                .is_some_and(|own| context.attempt.statement.vocabulary.is_local(own));
            let is_alone = slope.as_constant().is_some()
                && (is_local || term.atoms().all(|own| !is_a_value(own)));
            candidates.push((
                preference(context, atom, is_alone),
                is_local,
                slope,
                term - slope * atom.term(),
            ));
        }
    }
    for ((.., atom), _, slope, rest) in candidates
        .into_iter()
        .sorted_by_key(|own| (own.1 && own.0.0 == 7, own.0))
        .rev()
    {
        let mut nonzero = show(context, slope.nonzero());
        // In `a·X + b = 0`, a is not zero if b is not.
        if nonzero.is_none()
            && let Some(of_rest) = show(context, rest.nonzero())
        {
            let product = rules::combination(&[(1.into(), fact.clone()), ((-1).into(), of_rest)])?;
            let of_slope = rules::factor(&product, &rules::by_form(atom.term())?, slope)?;
            take_in(context, &of_slope)?;
            context.facts.stated.push(of_slope.clone());
            nonzero = Some(of_slope);
        }
        if let Some(nonzero) = nonzero
            && let Some(unit) =
                follows(context, slope * slope.inverse() - 1)?.or_else(|| reciprocal(&nonzero))
        {
            let value = rules::combine(
                atom.term(),
                -rest / slope,
                &[(slope.inverse(), fact), (-atom.term(), &unit)],
            )?;
            context.facts.values.push((atom, value));
            return start_afresh(context);
        }
    }
    // A product is zero only where a factor is.
    match first_and_others(term) {
        Some([first, _]) if first.atoms().all(|atom| atom.as_variable().is_some()) => {
            Err(Stop::Split(first.nonzero()))
        }
        _ => Ok(()),
    }
}

/// `a/a - 1 = 0`
fn reciprocal<'k>(nonzero: &Theorem<'k>) -> Option<Theorem<'k>> {
    let term = nonzero.signs().ok()?.0;
    let oracle = |wanted: crate::kernel::Formula<'k>| {
        let crate::kernel::Form::Sign(factor, _) = *wanted.form() else {
            return None;
        };
        let other = rules::by_form(exact_quotient(term, factor)?).ok()?;
        rules::factor(nonzero, &other, factor).ok()
    };
    rules::cancel(term * term.inverse() - 1, &oracle)
        .ok()
        .filter(|unit| result(unit).is_zero())
}

/// Whether an atom has an unknown function or a series in it.
pub(super) fn is_a_value(atom: Atom<'_>) -> bool {
    let is_own = matches!(
        atom.kind(),
        Kind::Apply(_) | Kind::Series(_) | Kind::Derivative(..)
    );
    is_own
        || atom
            .kind()
            .parts()
            .into_iter()
            .flat_map(Term::atoms)
            .any(is_a_value)
}
