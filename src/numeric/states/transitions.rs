//! The chances of the states of a continuous model between any two ages.
//!
//! Their derivatives in the ages follow from Kolmogorov's equations. Their values are products of the
//! matrices of stretches between round ages, which have no negative entry, so errors only add up.

use std::rc::Rc;

use itertools::Itertools;

use super::{Matrix, Row, carried, certain, moving};
use crate::algebra::{Rational, Real};
use crate::model::{Handle, Model, Rate};
use crate::numeric::evaluator::Evaluator;
use crate::numeric::fault::{Fault, Valued, or_unknown};
use crate::numeric::jet::Jet;
use crate::numeric::running::{just_above, just_below, next_round_number};

/// A stretch is short enough if no state's exits come to more than this over it.
const MOST_EXITS: u32 = 8;
/// Looking one up takes as long as this many operations.
const STRETCH_COST: u64 = 100;
/// The longest stretch, and the shortest that steep rates may lead to, in years as powers of two.
const LONGEST: i32 = 40;
const SHORTEST: i32 = -900;

impl Evaluator<'_> {
    /// A row for each of the states `rows`.
    pub(super) fn transitions(
        &mut self,
        model: &Handle<Model>,
        rows: &[usize],
        [from, to]: [&Jet; 2],
    ) -> Valued<Matrix> {
        self.integrated = true;
        let Some(variable) = from.shared_variable(to) else {
            return rows
                .iter()
                .map(|state| self.between_ages(model, *state, [from, to]))
                .collect();
        };
        // The backward equations tie each row to those of the states that it leads to.
        let is_needed = |state: &usize| {
            rows.contains(state)
                || from.terms(variable).len() > 1
                    && rows.iter().any(|row| model.reachable(*row)[*state])
        };
        let needed = (0..model.states.len()).filter(is_needed).collect_vec();
        let start = self.transitions(
            model,
            &needed,
            [&from.term(variable, 0), &to.term(variable, 0)],
        )?;
        let series = self.expanded(model, (&needed, start), [from, to], variable)?;
        let wanted = std::iter::zip(needed, series).filter(|entry| rows.contains(&entry.0));
        Ok(wanted.map(|entry| entry.1).collect())
    }

    fn between_ages(
        &mut self,
        model: &Handle<Model>,
        state: usize,
        [from, to]: [&Jet; 2],
    ) -> Valued<Row> {
        if model.is_absorbing(state) {
            return Ok(certain(model, state));
        }
        let (Some(early), Some(late)) = (from.range(), to.range()) else {
            return self.in_the_long_run(model, state, [from, to]);
        };
        let (first, last) = (just_above(&early)?, just_below(&late)?);
        if first > last {
            return self.loosely(model, state, [&early, &late]);
        }
        let start = self.loosely(model, state, [&early, &first.clone().into()])?;
        let chances = carried(&start, |state| self.journey(model, state, [&first, &last]))?;
        if late.as_exact().is_some() {
            return Ok(chances);
        }
        carried(&chances, |state| {
            self.loosely(model, state, [&last.clone().into(), &late])
                .map(Rc::new)
        })
    }

    /// For each state, an interval that holds the sum of its intensities over a range of ages.
    fn exits_over(&mut self, model: &Handle<Model>, ages: Real) -> Valued<Row> {
        let (ages, mut exits) = (Jet::from(ages), vec![Jet::ZERO; model.states.len()]);
        for arrow in &model.arrows {
            let rate = or_unknown(
                self.as_bound(|inner| inner.arrow_rate(model, (arrow.from, arrow.to), &ages)),
            )?;
            exits[arrow.from] = &exits[arrow.from] + &rate;
        }
        Ok(exits)
    }

    /// Bounds from the exits alone, which are good for a very short time and hold at every age in between.
    pub(super) fn loosely(
        &mut self,
        model: &Handle<Model>,
        state: usize,
        [from, to]: [&Real; 2],
    ) -> Valued<Row> {
        let length = (to - from).upper();
        if length.is_never_positive() || model.is_absorbing(state) {
            return Ok(certain(model, state));
        }
        let exits = self.exits_over(model, from.hull(to, self.precision))?[state].range();
        let leaves = exits.map_or(Real::ONE, |exits| (&exits * &length).min(&Real::ONE));
        let leaves = Jet::from(Real::ZERO.hull(&leaves, self.precision));
        let entry = |(other, is_reached): (usize, bool)| match is_reached {
            _ if other == state => &Jet::ONE - &leaves,
            true => leaves.clone(),
            false => Jet::ZERO,
        };
        Ok(model
            .reachable(state)
            .into_iter()
            .enumerate()
            .map(entry)
            .collect())
    }

    /// The end of the next stretch: a multiple of 2 to the power `scale`, which is lowered where rates are steep.
    fn next_stretch(
        &mut self,
        model: &Handle<Model>,
        chances: &[Jet],
        [from, to]: [&Rational; 2],
        scale: &mut i32,
    ) -> Valued<Rational> {
        loop {
            let length = Rational::from(2).pow(*scale);
            let start = &(from / &length).floor() * &length;
            let key = (model.id, [start.clone(), &start + &length]);
            let exits = match self.chains.exits.get(&key) {
                Some(known) => Rc::clone(known),
                None => {
                    let ages = Real::from(start).hull(&key.1[1].clone().into(), self.precision);
                    let exits = Rc::new(self.exits_over(model, ages)?);
                    self.chains.exits.insert(key.clone(), Rc::clone(&exits));
                    exits
                }
            };
            let held = (0..chances.len()).filter(|state| !chances[*state].is_exactly_zero());
            let reached = held.flat_map(|state| {
                model
                    .reachable(state)
                    .into_iter()
                    .positions(|is_reached| is_reached)
            });
            let steepest = reached
                .map(|state| exits[state].log2_size())
                .fold(f64::NEG_INFINITY, f64::max);
            let is_short = steepest + f64::from(*scale) <= f64::from(MOST_EXITS).log2()
                || steepest.is_infinite() && *scale <= 0;
            if is_short || *scale == SHORTEST {
                return Ok(key.1[1].clone().min(to.clone()));
            }
            *scale -= 1;
        }
    }

    pub(super) fn is_steady(&mut self, model: &Handle<Model>) -> bool {
        *self.chains.is_steady.entry(model.id).or_insert_with(|| {
            model.arrows.iter().all(|arrow| {
                matches!(&arrow.rate, Some(Rate::Formula(rate)) if !rate.body.free_variables().contains(&rate.parameters[0]))
            })
        })
    }

    /// With rates that do not change, a stretch is its half taken twice, so a long one costs little.
    fn steady_journey(
        &mut self,
        model: &Handle<Model>,
        state: usize,
        time: &Rational,
    ) -> Valued<Row> {
        let (mut chances, mut passed) = (certain(model, state), Rational::ZERO);
        while passed < *time {
            let end = next_round_number(&passed, time);
            self.spend(
                STRETCH_COST
                    + 2 * chances.iter().map(Jet::cost).sum::<u64>() * chances.len() as u64,
            )?;
            chances = carried(&chances, |state| {
                self.stretch_of_chain(model, state, [&passed, &end], 0)
            })?;
            passed = end;
        }
        Ok(chances)
    }

    fn journey(
        &mut self,
        model: &Handle<Model>,
        state: usize,
        [from, to]: [&Rational; 2],
    ) -> Valued<Rc<Row>> {
        if self.is_steady(model) {
            return self.steady_journey(model, state, &(to - from)).map(Rc::new);
        }
        let origin = (model.id, state, from.clone());
        let passed = self
            .chains
            .journeys
            .get(&origin)
            .and_then(|known| known.range(..=to.clone()).next_back());
        let (mut age, mut chances) = match passed {
            Some((age, chances)) => (age.clone(), Rc::clone(chances)),
            None => (from.clone(), Rc::new(certain(model, state))),
        };
        let (mut set_aside, mut scale) = (None::<Row>, 3);
        while age < *to && !moving(model, &chances).is_empty() {
            self.spend(
                STRETCH_COST
                    + 2 * chances.iter().map(Jet::cost).sum::<u64>() * chances.len() as u64,
            )?;
            let end = self.next_stretch(model, &chances, [&age, to], &mut scale)?;
            if scale < 0
                && let Some((kept, bound)) =
                    self.without_the_negligible(model, &chances, [&age, to])?
            {
                chances = Rc::new(kept);
                let earlier = set_aside
                    .take()
                    .unwrap_or_else(|| vec![Jet::ZERO; bound.len()]);
                set_aside = Some(
                    std::iter::zip(&earlier, &bound)
                        .map(|(a, b)| a + b)
                        .collect(),
                );
                scale = 3;
                continue;
            }
            if scale == SHORTEST {
                return Err(Fault::Unbounded);
            }
            chances = Rc::new(carried(&chances, |state| {
                self.stretch_of_chain(model, state, [&age, &end], 0)
            })?);
            if set_aside.is_none() && (end < *to || end.is_integer()) {
                self.chains
                    .journeys
                    .entry(origin.clone())
                    .or_default()
                    .insert(end.clone(), Rc::clone(&chances));
            }
            (age, scale) = (end, (scale + 1).min(LONGEST));
        }
        Ok(match set_aside {
            Some(bound) => Rc::new(
                std::iter::zip(chances.iter(), &bound)
                    .map(|(a, b)| a + b)
                    .collect(),
            ),
            None => chances,
        })
    }
}
