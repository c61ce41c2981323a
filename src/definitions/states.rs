//! Multi-state models. A matrix Φ takes the place of `l`, with `P(x, t) = Φ(x)⁻¹·Φ(x + t)`.
//!
//! Φ is fixed only up to a constant factor on the left. That is chosen so that its rows add up to 1 and, where
//! everyone leaves, all entries of a row but that of one final state die away.

use itertools::Itertools;

use super::expressions::{self, power};
use super::place::{Place, World};
use super::statuses::{Aged, slope_at, term};
use super::tables::last_rated_age;
use super::{Meaning, Unknown, Unstated};
use crate::kernel::{Calculus, Series, Term};
use crate::model::{Handle, Model, ModelKind, Person, Rate, StateFunction, StateValue, Timing};

/// The determinant of a larger block has too many terms.
const MOST_RECURRENT: usize = 5;

/// Which of three equal definitions a model is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    /// An intensity is the derivative of a chance.
    Flows,
    /// The intensities are unknown functions, and `Φ′ = Φ·M`.
    Intensities,
    /// As that, but with no way back Kolmogorov's equations are solved, and a yearly model goes year by year.
    Solved,
}

type Move = (usize, usize);

pub(super) fn flow<'k>(
    world: World<'_, 'k>,
    model: &Handle<Model>,
    (from, to): Move,
    age: Term<'k>,
) -> Term<'k> {
    let (reached, store) = (model.reachable(from), age.store());
    if !reached[to] {
        return store.number(0);
    }
    if to == model.final_state(from).unwrap_or(from) {
        let others = (0..reached.len()).filter(|state| *state != to);
        return -store.sum(others.map(|state| flow(world, model, (from, state), age))) + 1;
    }
    world
        .vocabulary
        .value(&Unknown::Flow(model.clone(), from, to), &[age])
}

/// An entry of the matrix of intensities.
pub(super) fn rate<'k>(
    world: World<'_, 'k>,
    model: &Handle<Model>,
    (from, to): Move,
    age: Term<'k>,
) -> Term<'k> {
    if from == to {
        let exits = model.arrows.iter().filter(|arrow| arrow.from == from);
        return -age
            .store()
            .sum(exits.map(|arrow| rate(world, model, (from, arrow.to), age)));
    }
    match model.arrow(from, to) {
        Some(_) => world
            .vocabulary
            .value(&Unknown::Intensity(model.clone(), from, to), &[age]),
        None => age.store().number(0),
    }
}

/// By the first row.
fn determinant<'k>(rows: &[Vec<Term<'k>>], columns: &[usize], one: Term<'k>) -> Term<'k> {
    let Some((first, others)) = rows.split_first().filter(|_| !one.store().is_spent()) else {
        return one;
    };
    let entries = columns
        .iter()
        .enumerate()
        .filter(|entry| !first[*entry.1].is_zero());
    one.store().sum(entries.map(|(place, column)| {
        let minor = determinant(
            others,
            &[&columns[..place], &columns[place + 1..]].concat(),
            one,
        );
        if place % 2 == 0 {
            first[*column] * minor
        } else {
            -first[*column] * minor
        }
    }))
}

/// The determinant of Φ over the states that can be reached from one, with that state's column as `column` gives it.
pub(super) fn reachable_determinant<'k>(
    world: World<'_, 'k>,
    model: &Handle<Model>,
    (from, age): (usize, Term<'k>),
    column: impl Fn(usize) -> Term<'k>,
) -> Term<'k> {
    // Rows with few entries come first, which keeps the expansion of a triangle short.
    let reach = |state: &usize| {
        model
            .reachable(*state)
            .into_iter()
            .filter(|reached| *reached)
            .count()
    };
    let states = model
        .reachable(from)
        .into_iter()
        .positions(|reached| reached)
        .sorted_by_key(reach)
        .collect_vec();
    let entry = |row: usize, to: usize| {
        if to == from {
            column(row)
        } else {
            flow(world, model, (row, to), age)
        }
    };
    let rows = states
        .iter()
        .map(|row| states.iter().map(|to| entry(*row, *to)).collect())
        .collect_vec();
    determinant(
        &rows,
        &(0..states.len()).collect_vec(),
        age.store().number(1),
    )
}

/// With no way back: someone stays, or makes a last move at some age and then stays.
fn solved<'k>(
    world: World<'_, 'k>,
    model: &Handle<Model>,
    (from, to): Move,
    [start, end]: [Term<'k>; 2],
) -> Term<'k> {
    let store = start.store();
    if !model.reachable(from)[to] || store.is_spent() {
        return store.number(0);
    }
    let integral = |body| {
        Series {
            calculus: Calculus::Integral,
            body,
            from: start,
            to: Some(end),
        }
        .term()
    };
    if from == to {
        return integral(store.lambda(|age| rate(world, model, (to, to), age))).exp();
    }
    integral(store.lambda(|age| {
        let arrows = model.arrows.iter().filter(|arrow| arrow.to == to);
        let arrivals = arrows.map(|arrow| {
            solved(world, model, (from, arrow.from), [start, age])
                * rate(world, model, (arrow.from, to), age)
        });
        store.sum(arrivals) * solved(world, model, (to, to), [age, end])
    }))
}

struct Member<'a, 'k> {
    person: &'a Person,
    age: Term<'k>,
    /// For an ordinary life.
    life: Option<Aged<'k>>,
}

impl<'k> Member<'_, 'k> {
    /// The chance of a move within `time`, for a member who starts on it after `elapsed`.
    fn chance(
        &self,
        world: World<'_, 'k>,
        (from, to): Move,
        elapsed: Term<'k>,
        time: Term<'k>,
    ) -> Meaning<'k> {
        let (model, age) = (&self.person.model, self.age + elapsed);
        if !model.reachable(from)[to] || model.is_absorbing(from) {
            return Ok(time.store().number(i64::from(from == to)));
        }
        if let Some(life) = &self.life {
            let alive = life.living(elapsed + time) / life.living(elapsed);
            return Ok(if from == to { alive } else { -alive + 1 });
        }
        let recurrent = (0..model.states.len()).filter(|state| model.can_return_to(*state));
        let recurrent = recurrent
            .filter(|state| model.reachable(from)[*state])
            .count();
        match world.reading {
            Reading::Solved if model.is_yearly() => Ok(world
                .vocabulary
                .value(&Unknown::Chain(model.clone(), from, to), &[age, time])),
            Reading::Solved if recurrent == 0 => {
                Ok(solved(world, model, (from, to), [age, age + time]))
            }
            _ if recurrent > MOST_RECURRENT => Err(Unstated::Budget),
            // Cramer's rule.
            _ => {
                let with_column = |to, at| {
                    reachable_determinant(world, model, (from, age), |row| {
                        flow(world, model, (row, to), at)
                    })
                };
                Ok(with_column(to, age + time) / with_column(from, age))
            }
        }
    }

    fn intensity(&self, world: World<'_, 'k>, (from, to): Move, elapsed: Term<'k>) -> Meaning<'k> {
        let (model, zero) = (&self.person.model, elapsed.store().number(0));
        if self.life.is_none() && world.reading != Reading::Flows
            || from != to && model.arrow(from, to).is_none()
        {
            return Ok(rate(world, model, (from, to), self.age + elapsed));
        }
        slope_at(zero, |time| self.chance(world, (from, to), elapsed, time))
    }

    fn asked(&self) -> Move {
        (self.person.from, self.person.to)
    }

    /// In a yearly model the intensities are taken as proportional within the year.
    fn independent_rate(&self, place: &Place<'_, 'k>, time: Term<'k>) -> Meaning<'k> {
        let ((from, to), zero) = (self.asked(), place.number(0));
        if !self.person.model.is_yearly() {
            let hazard = place.series(Calculus::Integral, zero, Some(time), |_, elapsed| {
                self.intensity(place.world, (from, to), elapsed)
            });
            return Ok(-(-hazard?).exp() + 1);
        }
        if !time.is_one() {
            return Err(Unstated::IndependentRate);
        }
        let model = &self.person.model;
        if let (ModelKind::Independent, None) = (model.kind, last_rated_age(model))
            && let Some(Rate::Formula(rate)) =
                model.arrow(from, to).and_then(|arrow| arrow.rate.as_ref())
        {
            return place.world.formula_at(rate, self.age);
        }
        let [stays, leaves] = [from, to].map(|to| self.chance(place.world, (from, to), zero, time));
        let (stays, leaves) = (stays?, leaves?);
        if self.person.model.kind == ModelKind::Independent {
            // A cause that is certain leaves no trace of the others.
            place.world.obligations.borrow_mut().push(stays.nonzero());
        }
        Ok(-power(&place.apart(), stays, leaves / (-stays + 1))? + 1)
    }
}

pub(super) fn value<'k>(place: &Place<'_, 'k>, value: &StateValue) -> Meaning<'k> {
    let (world, store, zero, one) = (
        place.world,
        place.force.store(),
        place.number(0),
        place.number(1),
    );
    let mut members = Vec::new();
    for person @ Person {
        model, life, from, ..
    } in &value.people
    {
        let age = expressions::value(place, &life.age)?;
        place.need(age.at_least_0());
        let mut aged = (model.kind == ModelKind::Ordinary)
            .then(|| Aged::of(place, life))
            .transpose()?;
        if !model.is_absorbing(*from) {
            aged = aged.map(|aged| aged.alive_after(place, life, zero));
        }
        if value.function == StateFunction::Intensity {
            aged.iter()
                .for_each(|aged| aged.must_follow_its_force(place, life));
        }
        members.push(Member {
            person,
            age,
            life: aged,
        });
    }
    let time = value
        .time
        .as_ref()
        .map(|time| term(place, time))
        .transpose()?;
    let is_yearly = value.function.uses_interest() && !value.function.is_continuous();
    if is_yearly || members.iter().any(|member| member.person.model.is_yearly()) {
        time.iter().for_each(|time| place.need(time.whole()));
    }
    let of_all = |chance: &dyn Fn(&Member<'_, 'k>) -> Meaning<'k>| {
        members.iter().map(chance).collect::<Result<Vec<_>, _>>()
    };
    let there = |time| {
        Ok(store.product(of_all(&|member| {
            member.chance(world, member.asked(), zero, time)
        })?))
    };
    let mover = || {
        members
            .iter()
            .find(|member| member.person.from != member.person.to)
            .ok_or(Unstated::Misfit)
    };
    let discount = |time: Term<'k>| (-place.force * time).exp();
    let staying = |member: &Member<'_, 'k>| (member.person.to, member.person.to);
    match value.function {
        StateFunction::Probability => there(time.unwrap_or(one)),
        StateFunction::Intensity => {
            mover().and_then(|member| member.intensity(world, member.asked(), zero))
        }
        StateFunction::IndependentRate => mover()?.independent_rate(place, time.unwrap_or(one)),
        StateFunction::Annuity(Timing::Continuous) => {
            place.series(Calculus::Integral, zero, time, |_, time| {
                Ok(discount(time) * there(time)?)
            })
        }
        StateFunction::Annuity(timing) => place.series(Calculus::Sum, zero, time, |_, year| {
            let due = year + i64::from(timing == Timing::Arrear);
            Ok(discount(due) * there(due)?)
        }),
        // Entries are the growth of the state plus its exits.
        StateFunction::Insurance(Timing::Continuous) => {
            place.series(Calculus::Integral, zero, time, |_, time| {
                members
                    .iter()
                    .flat_map(|member| &member.life)
                    .for_each(|life| life.must_not_jump(place));
                let exits = -store.sum(of_all(&|member| {
                    member.intensity(world, staying(member), time)
                })?);
                Ok(discount(time) * (slope_at(time, there)? + there(time)? * exits))
            })
        }
        // Those who are there at the end of a year, less those who were there at its start too.
        StateFunction::Insurance(_) => place.series(Calculus::Sum, zero, time, |_, year| {
            let by_way_of = |member: &Member<'_, 'k>, via: usize| {
                let (from, to) = member.asked();
                Ok(member.chance(world, (from, via), zero, year)?
                    * member.chance(world, (via, to), year, one)?)
            };
            let at_end = match world.reading {
                Reading::Solved => store.product(of_all(&|member| {
                    let ways =
                        (0..member.person.model.states.len()).map(|via| by_way_of(member, via));
                    Ok(store.sum(ways.collect::<Result<Vec<_>, _>>()?))
                })?),
                _ => there(year + 1)?,
            };
            let stayed = store.product(of_all(&|member| by_way_of(member, member.person.to))?);
            Ok(discount(year + 1) * (at_end - stayed))
        }),
    }
}
