//! The range of a series: working inside it, cutting it where its terms change form, and its convergence.

use super::conditions::is_visible;
use super::context::{Context, allowed, result};
use super::establish::{decide, establish, knows};
use super::last_age::is_living;
use super::lies::{Lie, tells};
use super::signs::signs;
use super::simplify::{normal, simplify};
use super::stop::{Obstacle, Step, Stop};
use crate::kernel::{Atom, Calculus, Form, Formula, Series, Signs, Term, Theorem, Variable, rules};

/// What came of work inside a range.
pub(super) enum Inside<'k> {
    Done(Theorem<'k>),
    /// The range must first be cut here.
    Cut(Term<'k>),
}

/// An equation of the body that `work` shows throughout a range that runs forward.
pub(super) fn inside<'k>(
    context: &Context<'_, 'k>,
    series: Series<'k>,
    work: impl FnOnce(&Context<'_, 'k>, Term<'k>) -> Step<'k>,
) -> Step<'k, Inside<'k>> {
    let index = context.next_index();
    let (body, mut range) = (series.body.at(index.term()), rules::range(series, index)?);
    range.extend(tells(Lie::HeldIndex).then(|| (index.term() - series.from).zero()));
    let empty = body.equals(context.number(0));
    match context
        .under_binder()
        .supposing(&range, empty, |within| work(within, body))
    {
        Ok(equation) => Ok(Inside::Done(equation)),
        Err(Stop::Split(switch)) if switch.has(index) => {
            cut_for(context, series, switch, index).map(Inside::Cut)
        }
        Err(stop) => Err(outside(context, stop, index, &range)),
    }
}

/// Where the truth of a comparison that is linear in the index changes.
fn cut_for<'k>(
    context: &Context<'_, 'k>,
    series: Series<'k>,
    switch: Formula<'k>,
    index: Variable<'k>,
) -> Step<'k, Term<'k>> {
    let Form::Sign(test, wanted) = *switch.form() else {
        return Err(Obstacle::Uncut.into());
    };
    if let Some(atom) = test.as_atom().filter(|atom| is_living(context, *atom)) {
        let range = rules::range(series, index)?;
        return Err(outside(
            context,
            Stop::Need(atom.term().nonzero()),
            index,
            &range,
        ));
    }
    let (slope, start) = test.as_linear(index).ok_or(Obstacle::Uncut)?;
    super::factors::require_nonzero(context, slope)?;
    let root = normal(context, -start / slope)?;
    let candidates = match series.calculus {
        Calculus::Integral => vec![root],
        Calculus::Sum => {
            let later = if decide(context, slope, Signs::POSITIVE)? {
                Signs::POSITIVE
            } else {
                Signs::NEGATIVE
            };
            let steps = root - series.from;
            if !knows(context, steps.whole()) && steps.monomials().all(|own| own.1.is_integer()) {
                // A sum changes form at an age or a term that is meant to be whole.
                let is_free = |atom: Atom<'k>| {
                    atom.as_variable().is_some() && is_visible(context, atom.term(), false)
                };
                let variables = steps.atoms().filter(|_| steps.atoms().all(is_free));
                { variables }
                    .try_for_each(|own| establish(context, own.term().whole()).map(drop))?;
            }
            let (reaches, passes) = (
                series.from - (-steps).floor(),
                series.from + steps.floor() + 1,
            );
            match (
                Signs::ZERO.within(wanted) == later.within(wanted),
                Signs::ZERO.within(wanted) == (-later).within(wanted),
            ) {
                (true, _) => vec![reaches],
                (_, true) => vec![passes],
                _ => vec![reaches, passes],
            }
        }
    };
    for cut in candidates {
        let cut = normal(context, cut)?;
        let mut is_inside = true;
        for gap in [cut - series.from]
            .into_iter()
            .chain(series.to.map(|to| to - cut))
        {
            is_inside = is_inside
                && !knows(context, (-gap).at_least_0())
                && decide(context, gap, Signs::AT_LEAST_0)?;
        }
        if is_inside {
            return Ok(cut);
        }
    }
    Err(Obstacle::Uncut.into())
}

/// What a stop inside a range means outside it: a need that is linear in the index is one at the worse end.
pub(super) fn outside<'k>(
    context: &Context<'_, 'k>,
    stop: Stop<'k>,
    index: Variable<'k>,
    guards: &[Formula<'k>],
) -> Stop<'k> {
    match stop {
        Stop::Need(need) if need.has(index) => {
            at_the_worse_end(context, need, index, guards).unwrap_or_else(|stop| stop)
        }
        Stop::Split(switch) if switch.has(index) => Obstacle::Uncut.into(),
        stop => stop,
    }
}

/// The least and the greatest value that some guards leave an index, and whether it takes them.
pub(super) fn ends<'k>(
    guards: &[Formula<'k>],
    index: Variable<'k>,
) -> [Option<(Term<'k>, bool)>; 2] {
    let flat = guards.iter().flat_map(|guard| match guard.form() {
        Form::All(parts) => parts.clone(),
        _ => vec![*guard],
    });
    let (mut ends, mut counts) = ([None, None], false);
    for guard in flat {
        match guard.form() {
            Form::Whole(_) => counts = true,
            Form::Sign(gap, signs) => {
                let Some((slope, start)) = gap.as_linear(index) else {
                    continue;
                };
                let is_taken = *signs == Signs::AT_LEAST_0;
                match (slope.is_one(), counts && !is_taken) {
                    (true, _) => ends[0] = Some((-start, is_taken)),
                    (false, true) => ends[1] = Some((start - 1, true)),
                    (false, false) => ends[1] = Some((start, is_taken)),
                }
            }
            _ => {}
        }
    }
    ends
}

/// A value of the index that lies in a range unless that is empty.
pub(super) fn a_point_of<'k>(guard: Formula<'k>, index: Variable<'k>) -> Option<Term<'k>> {
    Some(match ends(&[guard], index) {
        [Some((first, true)), _] => first,
        [Some((first, _)), Some((last, _))] => (first + last) / first.store().number(2),
        [first, _] => first?.0 + 1,
    })
}

fn at_the_worse_end<'k>(
    context: &Context<'_, 'k>,
    need: Formula<'k>,
    index: Variable<'k>,
    guards: &[Formula<'k>],
) -> Step<'k, Stop<'k>> {
    let Form::Sign(term, mut wanted) = *need.form() else {
        return Ok(Obstacle::SideCondition.into());
    };
    let [first, last] = ends(guards, index);
    let at = |end: Term<'k>| normal(context, term.put(index, end));
    if term.as_atom().is_some_and(|atom| is_living(context, atom)) {
        return last.map_or(Ok(Obstacle::LastAge.into()), |last| {
            at(last.0).map(|last| Stop::Need(last.nonzero()))
        });
    }
    let (slope, _) = term.as_linear(index).ok_or(if wanted == Signs::NONZERO {
        Obstacle::Divisor
    } else {
        Obstacle::SideCondition
    })?;
    let rises = allowed(&signs(context, slope, Signs::NONE)?);
    if wanted == Signs::NONZERO {
        // It keeps the sign that it starts with, or else the one that it moves toward.
        let start = first
            .map(|first| at(first.0).and_then(|start| signs(context, start, Signs::NONE)))
            .transpose()?;
        let start = start.map_or(Signs::NONZERO, |start| allowed(&start) & Signs::NONZERO);
        let is_one = |signs: &Signs| signs.each().count() == 1;
        wanted = [start, rises & Signs::NONZERO]
            .into_iter()
            .find(is_one)
            .unwrap_or(Signs::POSITIVE);
    }
    let toward = wanted | Signs::ZERO;
    let mut needs = Vec::new();
    for (end, is_safe) in [
        (first, (-rises).within(toward)),
        (last, rises.within(toward)),
    ] {
        match end {
            Some((end, is_taken)) => {
                needs.push(at(end)?.has_signs(if is_taken { wanted } else { toward }))
            }
            None if is_safe => {}
            None => needs.push(slope.has_signs(toward)),
        }
    }
    let unmet = needs.into_iter().find(|need| !knows(context, *need));
    let possible = unmet.filter(|need| !knows(context, !*need));
    Ok(possible.map_or(Obstacle::Divisor.into(), Stop::Need))
}

/// By its form; or else by that of its normal form, part by part.
pub(super) fn convergence<'k>(context: &Context<'_, 'k>, series: Series<'k>) -> Step<'k> {
    let stop = match context.apply(|oracle| rules::converges(series, oracle)) {
        Err(stop @ Stop::Blocked(Obstacle::Budget)) => return Err(stop),
        Err(stop) => stop,
        shown => return shown,
    };
    if let Some(power) = super::series::of_a_power(context, series)? {
        return Ok(rules::part(
            &power,
            context.store().formula(Form::Converges(series)),
        )?);
    }
    if series
        .length()
        .is_some_and(|length| !knows(context, length.at_least_0()))
    {
        return Err(stop);
    }
    let index = context.next_index();
    match inside(context, series, |within, body| simplify(within, body))? {
        Inside::Cut(cut) => context.apply(|oracle| rules::converges_in_parts(series, cut, oracle)),
        Inside::Done(same) if result(&same) == series.body.at(index.term()) => Err(stop),
        Inside::Done(same) => {
            context.apply(|oracle| rules::converges_alike(series, index, &same, oracle))
        }
    }
}
