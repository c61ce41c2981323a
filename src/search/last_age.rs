//! The last age. `l(y)/l(y)` is 1 only while someone is alive at y; but a factor that is zero once no one is, as
//! `l(y + 1)` or a tail from y is, makes the two cases agree. So a chance cancels where such a factor stands beside it.

use super::context::{Context, allowed, refuted, result};
use super::establish::show;
use super::factors;
use super::kernels::anchors;
use super::series::FEW_TERMS;
use super::simplify::Change;
use super::stop::{Step, optional};
use crate::definitions::Unknown;
use crate::kernel::{Atom, Calculus, Kind, Series, Signs, Term, Theorem, rules};

pub(super) fn is_living<'k>(context: &Context<'_, 'k>, atom: Atom<'k>) -> bool {
    let vocabulary = &context.attempt.statement.vocabulary;
    matches!(atom.kind(), Kind::Apply(apply)
        if apply.arguments.iter().all(|argument| argument.1 == 0)
            && matches!(vocabulary.unknown(apply.function), Some(Unknown::Living { .. })))
}

/// A simpler value of an atom, given that no one is alive at an age.
fn once_dead<'k>(
    context: &Context<'_, 'k>,
    atom: Atom<'k>,
    dead: Atom<'k>,
    given: &Theorem<'k>,
) -> Change<'k> {
    let (store, zero) = (context.store(), context.number(0));
    let as_equation =
        |known: &Theorem<'k>| rules::combine(atom.term(), zero, &[(context.number(1), known)]);
    Ok(match atom.kind() {
        _ if atom == dead => Some(as_equation(given)?),
        Kind::Apply(apply) if matches!(dead.kind(), Kind::Apply(own) if own.function == apply.function) =>
        {
            let ages = [dead, atom].map(|own| own.kind().parts().last().copied().unwrap_or(zero));
            let later = show(context, (ages[1] - ages[0]).at_least_0());
            match later.and_then(|later| Some((context.standing().stays_zero(dead, atom)?, later)))
            {
                Some((granted, later)) => Some(as_equation(&rules::apply(
                    &granted,
                    &rules::all(store, &[given.clone(), later])?,
                )?)?),
                None => None,
            }
        }
        Kind::Inverse(divisor) => {
            let divisor = with_the_dead(context, *divisor, dead, given)?;
            result(&divisor)
                .is_zero()
                .then(|| rules::replace_parts(atom, &[divisor]))
                .transpose()?
        }
        Kind::Series(series) => of_series(context, *series, dead, given)?,
        _ => None,
    })
}

/// A series of the dead is zero, and a tail that starts a few years before them is those few terms.
fn of_series<'k>(
    context: &Context<'_, 'k>,
    series: Series<'k>,
    dead: Atom<'k>,
    given: &Theorem<'k>,
) -> Change<'k> {
    let (index, zero) = (context.next_index(), context.number(0));
    let (body, range) = (series.body.at(index.term()), rules::range(series, index)?);
    let age = dead.kind().parts().last().copied().unwrap_or(zero);
    let steps = anchors(body, index)
        .into_iter()
        .filter_map(|anchor| ((age - anchor.start) / anchor.slope - series.from).as_constant());
    let steps = steps
        .min()
        .filter(|steps| steps.is_positive() && *steps <= (2 * FEW_TERMS).into());
    if let (Some(steps), Calculus::Sum, None) = (steps, series.calculus, series.to) {
        let cut = series.from + context.store().number(steps.ceil());
        let Some(parts) = optional(context.apply(|oracle| rules::split(series, cut, oracle)))?
        else {
            return Ok(None);
        };
        let first = rules::replace_atoms(
            result(&parts),
            &[rules::written_out(Series {
                to: Some(cut),
                ..series
            })?],
        )?;
        let rest = with_the_dead(context, result(&first), dead, given)?;
        let is_finite = result(&rest).atoms().all(|atom| {
            atom.term()
                != Series {
                    from: cut,
                    ..series
                }
                .term()
        });
        return Ok(is_finite
            .then(|| rules::chain(&rules::chain(&parts, &first)?, &rest))
            .transpose()?);
    }
    let terms = context
        .under_binder()
        .supposing(&range, body.equals(zero), |inside| {
            with_the_dead(inside, body, dead, given)
        });
    match optional(terms)?.filter(|terms| result(terms).is_zero()) {
        Some(terms) => {
            optional(context.apply(|oracle| rules::equal_terms(series, index, &terms, oracle)))
        }
        None => Ok(None),
    }
}

/// What a term is, given that no one is alive at an age.
fn with_the_dead<'k>(
    context: &Context<'_, 'k>,
    term: Term<'k>,
    dead: Atom<'k>,
    given: &Theorem<'k>,
) -> Step<'k> {
    let mut values = Vec::new();
    for atom in term.atoms() {
        values.extend(context.nested(|| once_dead(context, atom, dead, given))?);
    }
    Ok(rules::replace_atoms(term, &values)?)
}

/// What an atom is in a case in which the table is known to have ended.
pub(super) fn after_the_end<'k>(context: &Context<'_, 'k>, atom: Atom<'k>) -> Change<'k> {
    for (dead, value) in &context.facts.values {
        if result(value).is_zero()
            && is_living(context, *dead)
            && let Some(value) = once_dead(context, atom, *dead, &rules::as_zero(value)?)?
        {
            return Ok(Some(value));
        }
    }
    Ok(None)
}

/// Cancels one `l(y)` that may be zero. Of the cancelled form, only the value that it has once no one is alive keeps
/// the factor `l(y)/l(y)`.
pub(super) fn absorbed<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> Change<'k> {
    let livings = factors::divisors(term)
        .filter_map(Term::as_atom)
        .filter(|atom| is_living(context, *atom));
    for living in livings.filter(|living| term.atoms().any(|own| own == *living)) {
        let (l, one) = (living.term(), context.number(1));
        let pairs = term
            .collected(|atom| atom == living || atom.term() == l.inverse())
            .into_iter();
        let part = context.store().sum(
            pairs
                .filter(|pair| pair.0.atoms().count() == 2)
                .map(|(pair, rest)| pair * rest),
        );
        if part.is_zero() {
            continue;
        }
        let (alive, dead) = (rules::assume(l.nonzero())?, rules::assume(l.zero())?);
        let cancel = |part| {
            rules::cancel(part, &|wanted| {
                (wanted == alive.conclusion()).then(|| alive.clone())
            })
        };
        let cancelled = result(&cancel(part)?);
        let left = result(&with_the_dead(context, cancelled, living, &dead)?);
        let change = cancelled + (l * l.inverse() - 1) * left - part;
        if change.is_zero() {
            continue;
        }
        let both = [
            cancel(change)?,
            with_the_dead(context, change, living, &dead)?,
        ];
        if both.iter().all(|case| result(case).is_zero()) {
            let always = rules::cases(alive.conclusion(), &both[0], &both[1])?;
            return Ok(Some(rules::combine(
                term,
                term + change,
                &[(-one, &always)],
            )?));
        }
    }
    Ok(None)
}

/// Someone is alive at an age if someone is at a higher one, or if a tail from there is not zero.
pub(super) fn alive_before<'k>(context: &Context<'_, 'k>, atom: Atom<'k>) -> Change<'k> {
    if !is_living(context, atom) {
        return Ok(None);
    }
    let dead = rules::assume(atom.term().zero())?;
    let nonzero = context
        .facts
        .signs
        .iter()
        .filter(|known| allowed(&known.1).within(Signs::NONZERO));
    for (other, known) in nonzero.filter_map(|known| Some((known.0.as_atom()?, &known.1))) {
        if let Some(zero) =
            once_dead(context, other, atom, &dead)?.filter(|value| result(value).is_zero())
        {
            return refuted(dead.conclusion(), &rules::transport(known, &zero)?).map(Some);
        }
    }
    Ok(None)
}
