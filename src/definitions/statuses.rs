//! The chance that a status is in force. Lives are independent, so it is a polynomial in their chances
//! and in whether each term still runs.

use std::ops::RangeInclusive;

use super::expressions::{smaller, value};
use super::place::{Need, Place};
use super::tables::{force_law, source};
use super::{Meaning, Unknown, Unstated};
use crate::algebra::Rational;
use crate::kernel::{Apply, Calculus, Form, Kind, Regularity, Series, Signs, Term};
use crate::model::{Count, Expr, Life, Status, TableKind};

/// A life, as `l` at its age now.
#[derive(Clone)]
pub(super) struct Aged<'k>(Apply<'k>);

impl<'k> Aged<'k> {
    pub(super) fn of(place: &Place<'_, 'k>, life: &Life) -> Meaning<'k, Self> {
        let age = value(place, &life.age)?;
        let selected = life
            .selected
            .as_ref()
            .map(|age| value(place, age))
            .transpose()?;
        place.need(selected.unwrap_or(age).at_least_0());
        selected
            .iter()
            .for_each(|selected| place.need((age - *selected).at_least_0()));
        // With no multiple of q, no one would die, unless a listed table closes.
        let mut table = &life.table;
        while let TableKind::Scaled(base, multiple) = &table.kind {
            if let (Some(multiple), None) = (multiple.as_same(), source(base).kind.listed()) {
                let multiple = value(&place.world.top()?, multiple)?;
                place
                    .world
                    .obligations
                    .borrow_mut()
                    .push(multiple.positive());
            }
            table = base;
        }
        let unknown = Unknown::Living {
            table: life.table.clone(),
            is_select: selected.is_some(),
        };
        let arguments: Vec<_> = selected.into_iter().chain([age]).collect();
        match place
            .world
            .vocabulary
            .value(&unknown, &arguments)
            .as_atom()
            .map(|atom| atom.kind())
        {
            Some(Kind::Apply(apply)) => Ok(Self(apply.clone())),
            _ => Err(Unstated::Budget),
        }
    }

    /// The life after some time, which it needs to be able to reach.
    pub(super) fn alive_after(&self, place: &Place<'_, 'k>, life: &Life, time: Term<'k>) -> Self {
        place.take_on([Need {
            formula: self.living(time).nonzero(),
            alive: Some(life.clone()),
        }]);
        self.later(time)
    }

    fn later(&self, time: Term<'k>) -> Self {
        let mut later = self.clone();
        later
            .0
            .arguments
            .last_mut()
            .into_iter()
            .for_each(|age| age.0 = age.0 + time);
        later
    }

    pub(super) fn age(&self) -> Term<'k> {
        self.0.arguments[self.0.arguments.len() - 1].0
    }

    pub(super) fn living(&self, time: Term<'k>) -> Term<'k> {
        time.store().apply(self.later(time).0)
    }

    pub(super) fn survives(&self, time: Term<'k>) -> Term<'k> {
        self.living(time) / self.living(time.store().number(0))
    }

    /// The slope of `l` shows a force that a law gives only if the law is smooth, which a proof must then show.
    pub(super) fn must_follow_its_force(&self, place: &Place<'_, 'k>, life: &Life) {
        let smooth = place
            .force
            .store()
            .formula(Form::Regular(self.0.function, Regularity::Stepped));
        let is_needed = force_law(&life.table, place.world.setting).is_some();
        place
            .world
            .obligations
            .borrow_mut()
            .extend(is_needed.then_some(smooth));
    }

    /// A density tells of all deaths only where `l` does not jump, which a proof must then show.
    pub(super) fn must_not_jump(&self, place: &Place<'_, 'k>) {
        let continuous = Form::Regular(self.0.function, Regularity::Kinked);
        place
            .world
            .obligations
            .borrow_mut()
            .push(place.force.store().formula(continuous));
    }
}

/// The rate at which a chance rises at a time.
pub(super) fn slope_at<'k>(
    time: Term<'k>,
    chance: impl FnOnce(Term<'k>) -> Meaning<'k>,
) -> Meaning<'k> {
    let moment = time.store().variable();
    let slope = chance(moment.term())?
        .slope(moment)
        .ok_or(Unstated::Misfit)?;
    Ok(slope.put(moment, time))
}

enum Shape {
    Life(usize),
    Term(usize),
    /// So many of the parts are in force.
    Counted(RangeInclusive<usize>, Vec<Shape>),
    Not(Box<Shape>),
    /// In force until the lives have died in this order.
    Order(Vec<usize>),
}

impl Shape {
    fn all(parts: Vec<Self>) -> Self {
        Self::Counted(parts.len()..=parts.len(), parts)
    }
}

/// A status from the end of its outer deferrals on.
pub(super) struct Group<'k> {
    shape: Shape,
    pub(super) start: Term<'k>,
    pub(super) lives: Vec<Aged<'k>>,
    /// The time at which each term ends.
    pub(super) ends: Vec<Term<'k>>,
    /// Whether all its lives are taken as dead, which leaves what is paid in any case.
    pub(super) is_bare: bool,
}

pub(super) fn term<'k>(place: &Place<'_, 'k>, length: &Expr) -> Meaning<'k> {
    value(place, length).inspect(|length| place.need(length.at_least_0()))
}

impl<'k> Group<'k> {
    pub(super) fn of(place: &Place<'_, 'k>, status: &Status) -> Meaning<'k, Self> {
        let (waits, inner) = status.undeferred();
        let waits = waits.into_iter().map(|wait| term(place, wait));
        let start = place
            .force
            .store()
            .sum(waits.collect::<Result<Vec<_>, _>>()?);
        Self::from(place, inner, start)
    }

    pub(super) fn from(
        place: &Place<'_, 'k>,
        status: &Status,
        start: Term<'k>,
    ) -> Meaning<'k, Self> {
        let mut group = Self {
            shape: Shape::all(Vec::new()),
            start,
            lives: Vec::new(),
            ends: Vec::new(),
            is_bare: false,
        };
        let parts = status
            .elements()
            .iter()
            .map(|part| group.shape(place, part, start));
        group.shape = Shape::all(parts.collect::<Result<_, _>>()?);
        Ok(group)
    }

    fn life(&mut self, place: &Place<'_, 'k>, life: &Life) -> Meaning<'k, usize> {
        self.lives
            .push(Aged::of(place, life)?.alive_after(place, life, place.number(0)));
        Ok(self.lives.len() - 1)
    }

    fn until(&mut self, end: Term<'k>) -> Shape {
        self.ends.push(end);
        Shape::Term(self.ends.len() - 1)
    }

    fn shape(
        &mut self,
        place: &Place<'_, 'k>,
        status: &Status,
        start: Term<'k>,
    ) -> Meaning<'k, Shape> {
        let mut all = |parts: &[Status]| {
            let shapes = parts.iter().map(|part| self.shape(place, part, start));
            shapes.collect::<Result<Vec<_>, _>>()
        };
        Ok(match status {
            Status::Joint(parts) => Shape::all(all(parts)?),
            Status::Count(Count::Last, parts) => Shape::Counted(1..=parts.len(), all(parts)?),
            Status::Count(Count::AtLeast(count), parts) => {
                Shape::Counted(*count..=parts.len(), all(parts)?)
            }
            Status::Count(Count::Exactly(count), parts) => {
                Shape::Counted(*count..=*count, all(parts)?)
            }
            Status::Life(life) => Shape::Life(self.life(place, life)?),
            Status::Term(length) => self.until(start + term(place, length)?),
            Status::Order(_) => {
                let lives = status
                    .lives()
                    .into_iter()
                    .map(|life| self.life(place, life));
                let lives: Vec<_> = lives.collect::<Result<_, _>>()?;
                lives
                    .iter()
                    .for_each(|life| self.lives[*life].must_not_jump(place));
                Shape::Order(lives)
            }
            Status::Reversion(first, second) => Shape::all(vec![
                Shape::Not(Box::new(self.shape(place, first, start)?)),
                self.shape(place, second, start)?,
            ]),
            Status::Deferred(wait, inner) => {
                let start = start + term(place, wait)?;
                let waiting = self.until(start);
                Shape::all(vec![
                    Shape::Not(Box::new(waiting)),
                    self.shape(place, inner, start)?,
                ])
            }
        })
    }

    /// Whether the end of a term ends the status, whatever else happens.
    fn is_ended_by(&self, end: usize) -> bool {
        let Shape::Counted(_, parts) = &self.shape else {
            return false;
        };
        parts
            .iter()
            .any(|part| matches!(part, Shape::Term(own) if *own == end))
    }

    /// The time from which it is surely not in force.
    pub(super) fn horizon(&self) -> Option<Term<'k>> {
        let ends = (0..self.ends.len()).filter(|end| self.is_ended_by(*end));
        ends.map(|end| self.ends[end]).reduce(smaller)
    }

    /// For each term, 1 if it runs at a time and else 0.
    pub(super) fn running_at(&self, time: Term<'k>) -> Vec<Term<'k>> {
        self.ends
            .iter()
            .map(|end| indicator(*end - time, Signs::POSITIVE))
            .collect()
    }

    /// The same, for a time before the horizon.
    pub(super) fn running_within(&self, time: Term<'k>) -> Vec<Term<'k>> {
        let running = self.running_at(time).into_iter().enumerate();
        let one = time.store().number(1);
        running
            .map(|(end, runs)| if self.is_ended_by(end) { one } else { runs })
            .collect()
    }

    pub(super) fn all_running(&self) -> Vec<Term<'k>> {
        vec![self.start.store().number(1); self.ends.len()]
    }

    /// The end of each term, and by how much the chance falls then. Terms that end together go in their order.
    pub(super) fn drops(&self) -> Meaning<'k, Vec<(Term<'k>, Term<'k>)>> {
        let drop = |(at, end): (usize, &Term<'k>)| {
            let signs = |other: usize| {
                if other < at {
                    Signs::POSITIVE
                } else {
                    Signs::AT_LEAST_0
                }
            };
            let others = self.ends.iter().enumerate();
            let mut running: Vec<_> = others
                .map(|(other, its)| indicator(*its - *end, signs(other)))
                .collect();
            let before = self.chance(*end, &running)?;
            running[at] = end.store().number(0);
            Ok((*end, before - self.chance(*end, &running)?))
        };
        self.ends.iter().enumerate().map(drop).collect()
    }

    pub(super) fn chance(&self, time: Term<'k>, running: &[Term<'k>]) -> Meaning<'k> {
        self.chance_of(&self.shape, time, running)
    }

    /// The rate at which it fails by a death.
    pub(super) fn density(&self, time: Term<'k>, running: &[Term<'k>]) -> Meaning<'k> {
        Ok(-slope_at(time, |moment| self.chance(moment, running))?)
    }

    fn chance_of(&self, shape: &Shape, time: Term<'k>, running: &[Term<'k>]) -> Meaning<'k> {
        let store = time.store();
        let of_all = |parts: &[Shape]| {
            parts
                .iter()
                .map(|part| self.chance_of(part, time, running))
                .collect::<Result<Vec<_>, _>>()
        };
        Ok(match shape {
            Shape::Life(_) if self.is_bare => store.number(0),
            Shape::Order(_) if self.is_bare => store.number(1),
            Shape::Life(life) => self.lives[*life].survives(time),
            Shape::Order(lives) => -self.died_in_order(lives, time)? + 1,
            Shape::Term(end) => running[*end],
            Shape::Not(inner) => -self.chance_of(inner, time, running)? + 1,
            Shape::Counted(counts, parts) if *counts.start() == parts.len() => {
                store.product(of_all(parts)?)
            }
            Shape::Counted(counts, parts) => {
                // Schuette–Nesbitt: the elementary symmetric sums, weighted by the differences of the indicator.
                let mut symmetric = vec![store.number(1)];
                for chance in of_all(parts)? {
                    symmetric.push(store.number(0));
                    for size in (1..symmetric.len()).rev() {
                        symmetric[size] = symmetric[size] + symmetric[size - 1] * chance;
                    }
                }
                let counted =
                    (0..=parts.len()).map(|count| i64::from(counts.contains(&count)).into());
                let mut differences: Vec<Rational> = counted.collect();
                store.sum(symmetric.iter().map(|sum| {
                    let weighted = sum.scaled(&differences[0]);
                    differences = differences
                        .windows(2)
                        .map(|pair| &pair[1] - &pair[0])
                        .collect();
                    weighted
                }))
            }
        })
    }

    /// The last life dies at some moment, by which the others have died in their order.
    fn died_in_order(&self, lives: &[usize], time: Term<'k>) -> Meaning<'k> {
        let store = time.store();
        Ok(match lives {
            [] => store.number(1),
            [only] => -self.lives[*only].survives(time) + 1,
            [earlier @ .., last] => {
                let moment = store.variable();
                let density =
                    -slope_at(moment.term(), |time| Ok(self.lives[*last].survives(time)))?;
                let series = Series {
                    calculus: Calculus::Integral,
                    body: (self.died_in_order(earlier, moment.term())? * density).bind(moment),
                    from: store.number(0),
                    to: Some(time),
                };
                series.term()
            }
        })
    }
}

pub(super) fn indicator(test: Term<'_>, signs: Signs) -> Term<'_> {
    test.choose(signs, test.store().number(1), test.store().number(0))
}
