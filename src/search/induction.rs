//! Induction on the upper bound of a sum, and its twin for integrals: a common linear differential equation.

use super::closing::inner_atoms;
use super::context::{Context, result};
use super::establish::{decide, equal, knows};
use super::learn::assume_all;
use super::ranges::{Inside, inside};
use super::simplify::{Change, normal};
use super::stop::{Obstacle, Step, optional};
use crate::kernel::{Calculus, Kind, Series, Signs, Term, Variable, rules};
use crate::model::Sort;

/// Scaled so that one sum stands alone, the gap must not change from n to n + 1, and be zero at the start.
pub(super) fn by_induction<'k>(context: &Context<'_, 'k>, gap: Term<'k>) -> Change<'k> {
    let (index, zero, one) = (context.next_index(), context.number(0), context.number(1));
    for atom in gap.atoms() {
        let Kind::Series(
            sum @ Series {
                calculus: Calculus::Sum,
                to: Some(_),
                ..
            },
        ) = atom.kind()
        else {
            continue;
        };
        let count = sum.length().unwrap_or(zero);
        let is_count = |own: &Variable<'k>| {
            count
                .as_linear(*own)
                .is_some_and(|linear| linear.0.is_one())
        };
        let weight = gap
            .collected(|own| own == atom)
            .into_iter()
            .find(|part| part.0 == atom.term());
        let (Some(variable), Some((_, weight))) = (count.variables().find(is_count), weight) else {
            continue;
        };
        if !knows(context, weight.nonzero()) {
            continue;
        }
        let scaled = normal(context, gap / weight)?;
        let at = |value: Term<'k>| scaled.put(variable, value);
        for first in [0, 1, 2].map(|steps| variable.term() - count + steps) {
            let closed = at(index.term());
            let body = (closed - at(index.term() + 1)).bind(index);
            let steps = Series {
                calculus: Calculus::Sum,
                body,
                from: first,
                to: Some(variable.term()),
            };
            let is_steady = optional(inside(context, steps, |within, step| {
                equal(within, step, zero)
            }))?;
            let (Some(Inside::Done(steady)), Some(start)) =
                (is_steady, optional(equal(context, at(first), zero))?)
            else {
                continue;
            };
            if decide(context, variable.term() - first, Signs::AT_LEAST_0)? {
                let none =
                    context.apply(|oracle| rules::equal_terms(steps, index, &steady, oracle))?;
                let ends = context
                    .apply(|oracle| rules::antidifference(steps, closed.bind(index), oracle))?;
                let vanishes =
                    rules::combine(scaled, zero, &[(one, &ends), (-one, &none), (one, &start)])?;
                let same = equal(context, gap, weight * scaled)?;
                return Ok(Some(rules::combine(
                    gap,
                    zero,
                    &[(one, &same), (weight, &vanishes)],
                )?));
            }
        }
    }
    Ok(None)
}

pub(super) fn by_differential_equation<'k>(context: &Context<'_, 'k>, gap: Term<'k>) -> Change<'k> {
    let is_integral = |atom: &crate::kernel::Atom<'k>| {
        matches!(
            atom.kind(),
            Kind::Series(Series {
                calculus: Calculus::Integral,
                to: Some(_),
                ..
            })
        )
    };
    if !inner_atoms(gap).iter().any(is_integral) {
        return Ok(None);
    }
    let vocabulary = &context.attempt.statement.vocabulary;
    for variable in gap.variables().filter(|own| {
        vocabulary
            .name_of(*own)
            .is_some_and(|name| name.sort == Sort::Term)
    }) {
        if let Some(zero) = optional(starts_and_stays_zero(
            context,
            gap,
            variable,
            &|_, _| Ok(()),
        ))? {
            return Ok(Some(zero));
        }
    }
    Ok(None)
}

/// `u = 0`, because `u′ = h·u` from 0 up to the variable and `u(0) = 0`. `hypotheses` learns what holds at a value of it.
pub(super) fn starts_and_stays_zero<'k>(
    context: &Context<'_, 'k>,
    gap: Term<'k>,
    variable: Variable<'k>,
    hypotheses: &dyn Fn(&mut Context<'_, 'k>, Term<'k>) -> Step<'k, ()>,
) -> Step<'k> {
    let (index, zero) = (context.next_index(), context.number(0));
    let value = gap.put(variable, index.term());
    let slope = value.slope(index).ok_or(Obstacle::Kink)?;
    let range = Series {
        calculus: Calculus::Integral,
        body: value.bind(index),
        from: zero,
        to: Some(variable.term()),
    };
    let mut within = context.under_binder();
    assume_all(&mut within, &rules::range(range, index)?).map_err(|stop| match stop {
        super::stop::Stop::Absurd(_) => Obstacle::Premises.into(),
        stop => stop,
    })?;
    hypotheses(&mut within, index.term())?;
    let factor = ratio(&within, normal(&within, slope)?, normal(&within, value)?)?;
    let equation = equal(&within, slope, factor * value)?;
    let ends = [zero, variable.term()];
    let vanishes = context.apply(|oracle| {
        rules::solves_linear_equation([value, factor], index, ends, &equation, oracle)
    })?;
    Ok(rules::combine(
        gap,
        zero,
        &[(context.number(1), &vanishes)],
    )?)
}

/// `a/b` in lowest terms, as if b were not zero.
pub(super) fn ratio<'k>(context: &Context<'_, 'k>, a: Term<'k>, b: Term<'k>) -> Step<'k, Term<'k>> {
    if b.is_zero() {
        return Ok(b);
    }
    let cancelled = rules::cancel(a / b, &|wanted| rules::assume(wanted).ok())?;
    normal(context, result(&cancelled))
}
