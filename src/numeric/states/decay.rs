//! Bounds on the chances of the states at all later ages.
//!
//! Take the states that can still lead to a target, and a positive weight for each, with weight zero
//! for all others. If in every one of them the moves lower the expected weight at a rate of at least λ,
//! the weighted chances fall as exp(−λ·t), or by the factor 1 − λ each year. The weights are searched
//! for in floats, and λ is then worked out from them with intervals.

use itertools::Itertools;

use super::{Row, certain, moving};
use crate::algebra::{Rational, Real};
use crate::model::{Handle, Model, ModelKind};
use crate::numeric::evaluator::Evaluator;
use crate::numeric::fault::{Valued, or_unknown};
use crate::numeric::jet::Jet;
use crate::numeric::running::just_below;
use crate::numeric::tails::unit_at;

/// An arrow with the least that its rate can be, and the most if there is a most.
pub(in crate::numeric) struct Move {
    from: usize,
    to: usize,
    least: Real,
    most: Option<Real>,
}

/// The solution of `(−Q − decay)·w = 1` for the least rates, if it is positive. It is so up to the true rate of decay.
fn weights_for(moves: &[Move], states: &[usize], decay: f64) -> Option<Vec<f64>> {
    let count = states.len();
    let mut system = vec![vec![0.0; count + 1]; count];
    for (row, state) in system.iter_mut().zip(states) {
        let place = |state: usize| states.iter().position(|other| *other == state);
        let own = place(*state)?;
        (row[own], row[count]) = (-decay, 1.0);
        for exit in moves.iter().filter(|exit| exit.from == *state) {
            let rate = exit.least.to_f64().min(1e6);
            row[own] += rate;
            place(exit.to)
                .into_iter()
                .for_each(|other| row[other] -= rate);
        }
    }
    for pivot in 0..count {
        let lead = system[pivot].clone();
        if lead[pivot] <= 0.0 {
            return None;
        }
        for (_, row) in system.iter_mut().enumerate().filter(|row| row.0 != pivot) {
            let multiple = row[pivot] / lead[pivot];
            row.iter_mut()
                .zip(&lead)
                .for_each(|(entry, lead)| *entry -= multiple * lead);
        }
    }
    let weights = system
        .iter()
        .enumerate()
        .map(|(place, row)| row[count] / row[place]);
    weights
        .map(|weight| (weight > 0.0 && weight.is_finite()).then_some(weight))
        .collect()
}

/// A weight for every state of the model, and the rate at which the weighted chances surely fall.
fn certificate(moves: &[Move], states: &[usize], count: usize) -> (Vec<Real>, Real) {
    let spread = |own: &mut dyn Iterator<Item = Real>| {
        let mut weights = vec![Real::ZERO; count];
        states
            .iter()
            .zip(own)
            .for_each(|(state, weight)| weights[*state] = weight);
        weights
    };
    let decay_under = |weights: &[Real]| {
        let of_state = |state: &usize| {
            let losses = moves.iter().filter(|exit| exit.from == *state).map(|exit| {
                let loss = &weights[*state] - &weights[exit.to];
                Some(
                    &loss
                        * if loss.is_never_negative() {
                            &exit.least
                        } else {
                            exit.most.as_ref()?
                        },
                )
            });
            losses.sum::<Option<Real>>()?.over(&weights[*state])
        };
        let all = states.iter().map(of_state).collect::<Option<Vec<_>>>()?;
        all.into_iter()
            .reduce(|least, next| least.min(&next))
            .map(|least| least.lower())
            .filter(Real::is_known)
    };
    let level = spread(&mut std::iter::repeat(Real::ONE));
    let plain = decay_under(&level).unwrap_or(Real::ZERO);
    let mut range = [-40.0, 21.0];
    for _ in (0..18).filter(|_| states.len() > 1) {
        let middle: f64 = f64::midpoint(range[0], range[1]);
        range[usize::from(weights_for(moves, states, middle.exp2()).is_none())] = middle;
    }
    let found = weights_for(moves, states, (range[0] - 1.0 / 4096.0).exp2())
        .filter(|_| states.len() > 1)
        .and_then(|weights| {
            let weights = spread(
                &mut weights
                    .into_iter()
                    .map(|weight| Real::about(weight, 0.0).upper()),
            );
            let decay = decay_under(&weights).filter(|decay| (decay - &plain).is_positive())?;
            Some((weights, decay))
        });
    found.unwrap_or((level, plain))
}

impl Evaluator<'_> {
    /// The arrows with their rates over `ages`. Nothing is known of a column's, which goes from age to age.
    pub(in crate::numeric) fn moves(
        &mut self,
        model: &Handle<Model>,
        ages: &Jet,
    ) -> Valued<Vec<Move>> {
        let (is_yearly, is_listed) = (
            self.has_whole_years_only(model),
            self.last_age(model).is_some(),
        );
        let mut moves = Vec::new();
        for arrow in &model.arrows {
            let (from, to) = (arrow.from, arrow.to);
            let rate = if is_listed {
                Jet::UNKNOWN
            } else {
                or_unknown(self.as_bound(|inner| inner.arrow_rate(model, (from, to), ages)))?
            };
            let least = rate
                .least()
                .map_or(Real::ZERO, |least| least.max(&Real::ZERO));
            let most = rate.range().map(|range| range.upper());
            moves.push(match is_yearly {
                true => Move {
                    from,
                    to,
                    least: least.min(&Real::ONE),
                    most: Some(most.map_or(Real::ONE, |most| most.min(&Real::ONE))),
                },
                false => Move {
                    from,
                    to,
                    least,
                    most,
                },
            });
        }
        if model.kind == ModelKind::Independent {
            // A cause takes at least those whom no other cause would have taken.
            let spared = |own: &Move| {
                let others = moves
                    .iter()
                    .filter(|other| other.from == own.from && other.to != own.to);
                others.fold(own.least.clone(), |least, other| {
                    &least * &(&Real::ONE - other.most.as_ref().unwrap_or(&Real::ONE))
                })
            };
            let least = moves.iter().map(spared).collect_vec();
            moves
                .iter_mut()
                .zip(least)
                .for_each(|(own, least)| own.least = least.lower().max(&Real::ZERO));
        }
        Ok(moves)
    }

    /// What becomes of the chances of the states that can be left, `elapsed` years later.
    fn decayed(
        &mut self,
        model: &Handle<Model>,
        chances: &[Jet],
        moves: &[Move],
        elapsed: &Jet,
    ) -> Valued<Row> {
        let count = chances.len();
        let reachable = (0..count).map(|state| model.reachable(state)).collect_vec();
        let held = moving(model, chances);
        let mut bounds = Vec::new();
        for target in 0..count {
            let leads_there = |state: &usize| reachable[*state][target];
            let sources = held.iter().copied().filter(leads_there);
            let most = if model.is_absorbing(target) || sources.clone().next().is_none() {
                sources.map(|state| chances[state].clone()).sum()
            } else {
                let is_reached = |state: &usize| held.iter().any(|held| reachable[*held][*state]);
                let states = (0..count)
                    .filter(leads_there)
                    .filter(is_reached)
                    .collect_vec();
                let (weights, decay) = certificate(moves, &states, count);
                self.spend(100 * (states.len() as u64).pow(2))?;
                let fall = if self.has_whole_years_only(model) {
                    let left = (&Real::ONE - &decay).max(&Rational::new(1, 1024).into());
                    self.power(&left.into(), elapsed)?
                } else {
                    self.exp(&-&(&Jet::from(decay) * elapsed))?
                };
                let weighted = sources
                    .map(|state| &chances[state] * &weights[state].clone().into())
                    .sum::<Jet>();
                &self.divide(&weighted, &weights[target].clone().into())? * &fall
            };
            bounds.push(&most * &Jet::share(self.precision));
        }
        Ok(bounds)
    }

    /// The row of a state where an age runs through an endless range.
    pub(super) fn in_the_long_run(
        &mut self,
        model: &Handle<Model>,
        state: usize,
        [from, to]: [&Jet; 2],
    ) -> Valued<Row> {
        let unknown = || vec![Jet::UNKNOWN; model.states.len()];
        let (Some(youngest), Some(reached), None) =
            (from.least(), to.least(), from.shared_variable(to))
        else {
            return Ok(unknown());
        };
        let is_yearly = self.has_whole_years_only(model);
        let (youngest, reached) = (
            just_below(&youngest)?.max(Rational::ZERO),
            just_below(&reached)?,
        );
        let (chances, age, elapsed) = match from.range() {
            Some(start) if (&Real::from(reached.clone()) - &start).is_positive() => {
                let age = if is_yearly { reached.floor() } else { reached };
                let now = Jet::from(age.clone());
                let chances = match is_yearly {
                    true => self.after_whole_years(model, state, from, &(&now - from))?,
                    false => self
                        .transitions(model, &[state], [from, &now])?
                        .swap_remove(0),
                };
                (chances, age, to - &now)
            }
            _ => (certain(model, state), youngest, to - from),
        };
        let onward = Jet::onward(
            &age.clone().into(),
            &unit_at(&age).into(),
            1,
            self.precision,
        );
        let moves = self.moves(model, &onward)?;
        let mut later = self.decayed(model, &chances, &moves, &elapsed)?;
        for state in (0..later.len()).filter(|state| model.is_absorbing(*state)) {
            later[state] = &later[state] + &chances[state];
        }
        Ok(later)
    }

    /// Where rates are steep, tiny chances cost far more to follow than they are worth. This gives the
    /// chances without those, and bounds on what becomes of them by the age `to`.
    pub(super) fn without_the_negligible(
        &mut self,
        model: &Handle<Model>,
        chances: &[Jet],
        [from, to]: [&Rational; 2],
    ) -> Valued<Option<(Row, Row)>> {
        let limit = self.effort.tolerance() - 12.0;
        let moving = moving(model, chances);
        let size = |state: &usize| chances[*state].log2_size();
        let largest = moving.iter().map(size).fold(f64::NEG_INFINITY, f64::max);
        let is_fed = |state: &usize| {
            moving
                .iter()
                .any(|other| other != state && model.reachable(*other)[*state])
        };
        let spent = moving
            .iter()
            .copied()
            .filter(|state| size(state) < largest + limit && !is_fed(state))
            .collect_vec();
        if spent.is_empty() && largest >= limit {
            return Ok(None);
        }
        let ages = Real::from(from.clone()).hull(&to.clone().into(), self.precision);
        let moves = self.moves(model, &ages.into())?;
        let reached = (0..chances.len()).filter(|state| {
            !model.is_absorbing(*state) && moving.iter().any(|held| model.reachable(*held)[*state])
        });
        // No rate of interest makes up for chances that all fall so fast.
        let all_fall_fast = largest < limit
            && certificate(&moves, &reached.collect_vec(), chances.len())
                .1
                .to_f64()
                >= 2.0;
        let dropped = if all_fall_fast { moving } else { spent };
        if dropped.is_empty() {
            return Ok(None);
        }
        let [kept, set_aside] = [false, true].map(|is_dropped| {
            let own = |(state, chance): (usize, &Jet)| {
                if dropped.contains(&state) == is_dropped {
                    chance.clone()
                } else {
                    Jet::ZERO
                }
            };
            chances.iter().enumerate().map(own).collect_vec()
        });
        Ok(Some((
            kept,
            self.decayed(model, &set_aside, &moves, &(to - from).into())?,
        )))
    }
}
