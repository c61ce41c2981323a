//! Putting in what a table, a model or a fractional-age assumption says of a value.

use super::context::{Context, result};
use super::derivatives::nearby;
use super::establish::{detach, establish, knows};
use super::last_age::is_living;
use super::simplify::Change;
use super::stop::{Step, Stop, optional, unless_blocked};
use super::whole::whole_part;
use crate::definitions::Unknown;
use crate::kernel::{Apply, Atom, Kind, Term, rules};
use crate::model::Sort;

pub(super) fn unfolded<'k>(
    context: &Context<'_, 'k>,
    atom: Atom<'k>,
    apply: &Apply<'k>,
) -> Change<'k> {
    let (standing, tactics) = (context.standing(), context.tactics);
    if let Some(granted) = standing.by_definition(atom) {
        return optional(detach(context, &granted));
    }
    let Some(&(age, order)) = apply.arguments.last() else {
        return Ok(None);
    };
    if order > 0 {
        let is_flow = matches!(
            context.attempt.statement.vocabulary.unknown(apply.function),
            Some(Unknown::Flow(..))
        );
        let may_unfold = tactics.formulas || tactics.interpolate || is_flow && order > 1;
        return if may_unfold {
            by_the_function(context, apply)
        } else {
            Ok(None)
        };
    }
    if tactics.formulas {
        let ended = standing.ended(atom).map(|ended| ended.1);
        for granted in [ended, standing.by_source(atom)].into_iter().flatten() {
            match optional(detach(context, &granted))? {
                Some(value) => return Ok(Some(value)),
                None => context.doubt(None),
            }
        }
    }
    if tactics.interpolate && is_living(context, atom) && !knows(context, age.whole()) {
        return within_a_year(context, atom, age);
    }
    Ok(None)
}

/// A derivative of a function is that of what is put in for the function.
fn by_the_function<'k>(context: &Context<'_, 'k>, apply: &Apply<'k>) -> Change<'k> {
    let named = rules::named_derivative(apply)?;
    let Some(Kind::Derivative(body, at)) = result(&named).as_atom().map(Atom::kind) else {
        return Ok(None);
    };
    let near =
        unless_blocked(nearby(context, *body, *at))?.filter(|near| result(near) != result(&named));
    let Some(Kind::Derivative(body, at)) = near
        .as_ref()
        .and_then(|near| result(near).as_atom())
        .map(Atom::kind)
    else {
        context.doubt(None);
        return Ok(None);
    };
    let slope = unless_blocked(context.apply(|oracle| rules::differentiate(*body, *at, oracle)))?;
    let both = near
        .zip(slope)
        .map(|(near, slope)| rules::chain(&rules::chain(&named, &near)?, &slope));
    Ok(both.transpose()?)
}

/// Under a fractional-age assumption, ages are whole.
pub(super) fn require_whole_ages<'k>(context: &Context<'_, 'k>, age: Term<'k>) -> Step<'k, ()> {
    let vocabulary = &context.attempt.statement.vocabulary;
    let is_life = |own: &_| {
        vocabulary
            .name_of(*own)
            .is_some_and(|name| name.sort == Sort::Life)
    };
    age.variables()
        .filter(is_life)
        .try_for_each(|life| establish(context, life.term().whole()).map(drop))
}

/// The whole age that starts the year in which an age lies, if that is known.
pub(super) fn start_of_year<'k>(
    context: &Context<'_, 'k>,
    age: Term<'k>,
) -> Step<'k, Option<Term<'k>>> {
    require_whole_ages(context, age)?;
    let start = whole_part(context, age);
    let is_start = |start: &Term<'k>| {
        knows(context, (age - *start).at_least_0())
            && knows(context, (*start + 1 - age).at_least_0())
    };
    Ok([start, start - 1]
        .into_iter()
        .chain(bounds_of_index(context, age))
        .find(is_start))
}

/// The whole parts of an age at the known lower bounds of the index in it.
fn bounds_of_index<'k>(context: &Context<'_, 'k>, age: Term<'k>) -> Vec<Term<'k>> {
    let Some(index) = context.index.filter(|index| age.has(*index)) else {
        return Vec::new();
    };
    let roots = context.facts.signs.iter().filter_map(|fact| {
        let (slope, start) = fact.0.as_linear(index)?;
        slope
            .as_constant()
            .filter(|slope| !slope.is_zero())
            .map(|_| -start / slope)
    });
    roots
        .map(|root| whole_part(context, age.put(index, root)))
        .collect()
}

fn within_a_year<'k>(context: &Context<'_, 'k>, atom: Atom<'k>, age: Term<'k>) -> Change<'k> {
    let Some(start) = start_of_year(context, age)? else {
        // Just after a point, the year is that of the point.
        if let Some((index, at)) = context.near.filter(|near| age.has(near.0))
            && let Some(start) = context
                .outer
                .map_or(Ok(None), |outer| start_of_year(outer, age.put(index, at)))?
        {
            let start = if knows(context, (age - start - 1).at_least_0()) {
                start + 1
            } else {
                start
            };
            return Err(Stop::Split((start + 1 - age).positive()));
        }
        context.doubt(None);
        return Ok(None);
    };
    context
        .standing()
        .interpolated(atom, start)
        .map(|granted| detach(context, &granted))
        .transpose()
}
