//! Taking a sample onto each edge in turn.
//!
//! An edge fixes a few numbers. The others start from a base at which nothing else is special, so that
//! a second edge does not hide the first. Where a side then has no value, the next base is tried.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::assumptions::{CONDITION_BUDGET, Premises};
use super::edges::Move;
use super::solving::Unknown;
use super::steering::unknowns_in;
use super::{Sample, Sampler};
use crate::algebra::{Precision, Rational};
use crate::check::witness::marks_of_a_table;
use crate::model::{Condition, Expr, Node, Sort, Sources, Var};
use crate::numeric::Number;

/// The work of finding all the edges of a step, without that of comparing its sides there.
const TOUR_BUDGET: u64 = 2_000_000;
/// The last age to which a sampled table is drawn out for the sake of its end.
const OLDEST_END: i64 = 200;
/// A round whose tables are plain: they have deaths at each age, do not end early, and end gently if smooth.
const PLAIN_ROUND: usize = 1;

/// What came of a sample on an edge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::check) enum Visit {
    Done,
    NoValue,
    Stop,
}

#[derive(Clone, Copy)]
enum Base {
    /// Distinct numbers from 2 on, in the order of the variables or against it.
    Falling,
    Rising,
    /// The numbers of a sample at which the sides had values.
    Known,
    /// Every term is this.
    Terms(i64),
}

const BASES: [Base; 5] = [
    Base::Falling,
    Base::Rising,
    Base::Known,
    Base::Terms(1),
    Base::Terms(0),
];

/// A sample that has been moved onto an edge, and has no tables yet.
struct Place {
    sample: Sample,
    moved: Vec<Unknown>,
    last_age: Option<i64>,
}

/// What tells two places apart.
type Key = (BTreeMap<Var, Number>, Option<Number>, Option<i64>);

/// What makes a life table of each law that has open parameters, and does not say when it ends.
fn marks_of_open_laws(sides: [&Expr; 2]) -> Vec<Condition> {
    let sources = Sources::of(sides);
    let is_open = !sources.constants().is_empty() || sources.parts().any(Expr::uses_rate);
    let laws = sources.laws().filter(|law| is_open && law.until.is_none());
    laws.flat_map(marks_of_a_table).collect()
}

impl Sampler<'_> {
    /// Hands over samples on the edges of a step. Each meets the assumptions. At `known` both sides have a value.
    pub(in crate::check) fn tour(
        &mut self,
        sides: [&Expr; 2],
        known: Option<&Sample>,
        visit: &mut dyn FnMut(Sample) -> Visit,
    ) {
        let round = std::mem::replace(&mut self.round, PLAIN_ROUND);
        let work_left = self.work_left.replace(TOUR_BUDGET);
        for turn in 0..self.witnesses.len().max(1) {
            if self.tour_under(&self.premises(turn), sides, known, visit) == Visit::Stop {
                break;
            }
        }
        self.round = round;
        self.work_left.set(work_left);
    }

    fn tour_under(
        &mut self,
        premises: &Premises,
        sides: [&Expr; 2],
        known: Option<&Sample>,
        visit: &mut dyn FnMut(Sample) -> Visit,
    ) -> Visit {
        let marks = marks_of_open_laws(sides);
        let mut bases: [Option<Sample>; BASES.len()] = Default::default();
        let mut seen: Vec<(Key, Visit)> = Vec::new();
        for edge in self.edges(sides) {
            for (turn, base) in bases.iter_mut().enumerate() {
                let base = base.get_or_insert_with(|| self.base(BASES[turn], premises, known));
                let Some(place) = self.placed(base, &edge, turn, premises) else {
                    continue;
                };
                let point = &place.sample.point;
                let key = (point.values.clone(), point.rate.clone(), place.last_age);
                let earlier = seen.iter().find(|seen| seen.0 == key).map(|seen| seen.1);
                let outcome = earlier.unwrap_or_else(|| {
                    let sample = self.completed(place, premises);
                    let sample = sample.filter(|sample| self.stays_a_table(base, sample, &marks));
                    let outcome = sample.map_or(Visit::NoValue, &mut *visit);
                    seen.push((key, outcome));
                    outcome
                });
                match outcome {
                    Visit::Done => break,
                    Visit::NoValue => {}
                    Visit::Stop => return Visit::Stop,
                }
            }
        }
        Visit::Done
    }

    /// Assumed equations are solved for an age or a term only if no other number will do.
    fn completed(&mut self, place: Place, premises: &Premises) -> Option<Sample> {
        let sample = self.with_sources(place.sample, place.last_age)?;
        if !premises.equations.is_empty() {
            let variables = sample.point.values.keys();
            let counted = variables.filter(|variable| variable.sort != Sort::Real);
            let mut fixed = place.moved.clone();
            fixed.extend(counted.cloned().map(Unknown::Variable));
            if let Some(sample) = self.meeting(sample.clone(), premises, fixed) {
                return Some(sample);
            }
        }
        self.meeting(sample, premises, place.moved)
    }

    /// Under `mu(x) = b` no one dies at b = 0, and a claim speaks only of life tables.
    fn stays_a_table(&self, base: &Sample, sample: &Sample, marks: &[Condition]) -> bool {
        marks.is_empty()
            || !self.breaks_any(sample, marks) && self.work_left.get() > 0
            || self.breaks_any(base, marks)
    }

    fn base(&mut self, base: Base, premises: &Premises, known: Option<&Sample>) -> Sample {
        let needs = self.needs;
        let middle_age = needs.ages.map_or(0, |(first, last)| (first + last) / 2 - 2);
        let is_broken = |variable: &Var| matches!(base, Base::Falling) && !self.is_whole(variable);
        let mut wishes = BTreeMap::new();
        for sort in [Sort::Life, Sort::Term, Sort::Real] {
            let mut alike = needs
                .variables
                .iter()
                .filter(|variable| variable.sort == sort)
                .collect_vec();
            if !matches!(base, Base::Rising) {
                alike.reverse();
            }
            for (variable, number) in alike.into_iter().zip(2..) {
                let whole = match (sort, base) {
                    (Sort::Life, _) => middle_age + number,
                    (Sort::Term, Base::Terms(all)) => all,
                    _ => number,
                };
                let half = i64::from(is_broken(variable));
                wishes.insert(variable.clone(), Rational::new(2 * whole + half, 2));
            }
        }
        let known = known.filter(|_| matches!(base, Base::Known));
        let exact = |number: Option<&Number>| match number? {
            Number::Exact(value) | Number::Between(value, _) => Some(value.clone()),
        };
        self.numbers(premises, &|unknown| match (unknown, known) {
            (Unknown::Variable(variable), Some(known)) => exact(known.point.values.get(variable)),
            (Unknown::Variable(variable), None) => wishes.get(variable).cloned(),
            (_, Some(known)) => exact(known.point.rate.as_ref()),
            (_, None) => Some(Rational::new(1, 4)),
        })
    }

    /// On each `turn` a gap is closed by another of its numbers.
    fn placed(
        &mut self,
        base: &Sample,
        edge: &[Move],
        turn: usize,
        premises: &Premises,
    ) -> Option<Place> {
        let (mut sample, mut moved, mut last_age) = (base.clone(), Vec::new(), None);
        for change in edge {
            match change {
                Move::Set(unknown, value) => {
                    sample = Self::moved(&sample, unknown, Number::Exact(value.clone()))?;
                    moved.push(unknown.clone());
                }
                Move::Equate(first, second) => {
                    let number = sample.point.values.get(first)?.clone();
                    let is_whole = matches!(&number, Number::Exact(value) if value.is_integer());
                    if !is_whole && self.is_whole(second) {
                        return None;
                    }
                    let pair = [first, second].map(|variable| Unknown::Variable(variable.clone()));
                    sample = Self::moved(&sample, &pair[1], number)?;
                    moved.extend(pair);
                }
                Move::Beside(gap, side) => {
                    let mut unknowns = unknowns_in(gap, &sample);
                    let first = turn.checked_rem(unknowns.len())?;
                    unknowns.rotate_left(first);
                    let (steered, unknown) = unknowns.into_iter().find_map(|unknown| {
                        let steered = self.beside(&sample, gap, &unknown, *side)?;
                        (!self.violates(&steered, premises)).then_some((steered, unknown))
                    })?;
                    sample = steered;
                    moved.push(unknown);
                }
                Move::End(age, early) => {
                    if moved.is_empty() {
                        make_oldest(&mut sample, age);
                    }
                    let age = self.evaluate(
                        &sample,
                        Precision::Bits(64),
                        CONDITION_BUDGET / 100,
                        |evaluator| evaluator.value(age),
                    );
                    let age = age
                        .ok()?
                        .as_exact()?
                        .floor()
                        .to_i64()?
                        .checked_sub(*early)?;
                    last_age = Some((0..=OLDEST_END).contains(&age).then_some(age)?);
                }
            }
        }
        (!self.violates(&sample, premises)).then_some(Place {
            sample,
            moved,
            last_age,
        })
    }
}

/// Lets the life in an age change places with the oldest, so that all are alive when the table ends with it.
fn make_oldest(sample: &mut Sample, age: &Expr) {
    let values = &mut sample.point.values;
    let lives = values.iter().filter_map(|(variable, number)| match number {
        Number::Exact(value) if variable.sort == Sort::Life => {
            Some((value.clone(), variable.clone()))
        }
        _ => None,
    });
    let lives = lives.collect_vec();
    let is_in_age = |life: &&(Rational, Var)| {
        age.contains(|part| matches!(part, Node::Var(variable) if *variable == life.1))
    };
    if let [_, _, ..] = lives[..]
        && let Some((own, oldest)) = lives.iter().find(is_in_age).zip(lives.iter().max())
    {
        values.insert(own.1.clone(), Number::Exact(oldest.0.clone()));
        values.insert(oldest.1.clone(), Number::Exact(own.0.clone()));
    }
}
