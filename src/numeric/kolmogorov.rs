//! Kolmogorov's forward equations in hardware floats, by extrapolated midpoint steps with an error estimate.

use super::curves::Aged;
use super::evaluator::{Evaluator, Fault, Valued};
use super::states::Member;
use crate::algebra::{Precision, Real};
use crate::model::StateFunction;

type Slope<'f, 'a> = &'f mut dyn FnMut(&mut Evaluator<'a>, f64, &[f64]) -> Valued<Vec<f64>>;

/// A chance below this is dropped, so that the steep intensities of extreme ages are never met.
const NEGLIGIBLE: f64 = 1e-17;

/// A force of mortality between whole ages takes as long as this many operations on floats.
const LOOKUP_COST: u64 = 200;

struct Solution {
    time: f64,
    values: Vec<f64>,
    error: f64,
    step: f64,
    /// Each member's age at time 0.
    ages: Vec<f64>,
    /// For each member, the places of the states that can be left.
    moving: Vec<Vec<usize>>,
}

impl Solution {
    /// What the error of each value is measured against. Chances that die away are followed in
    /// relative terms, or they would hover at the tolerance and never become negligible.
    fn scales(&self, overall: f64) -> Vec<f64> {
        let mut scales = vec![overall; self.values.len()];
        for places in &self.moving {
            let left = places
                .iter()
                .map(|place| self.values[*place].abs())
                .sum::<f64>();
            places
                .iter()
                .for_each(|place| scales[*place] = (100.0 * left).clamp(NEGLIGIBLE, overall));
        }
        scales
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn intensity(
        &mut self,
        member: &Member,
        states: (usize, usize),
        age: &Real,
    ) -> Valued {
        match &member.life {
            Some(life) if states == (0, 1) => {
                self.spend(if self.has_kinks(life.curve) {
                    LOOKUP_COST
                } else {
                    0
                })?;
                self.force_of_mortality(
                    &Aged {
                        curve: life.curve,
                        age: age.clone(),
                    },
                    &Real::ZERO,
                )
            }
            Some(_) => Ok(Real::ZERO),
            None if self.has_whole_years_only(&member.person.model) => {
                Err(Fault::WholeYearsOnly(true))
            }
            None => self.arrow_rate(&member.person.model, states, age),
        }
    }

    /// The change of a member's chances, and the part of it that enters the state asked about.
    fn flows(&mut self, member: &Member, age: f64, chances: &[f64]) -> Valued<(Vec<f64>, f64)> {
        let (mut change, mut entering) = (vec![0.0; chances.len()], 0.0);
        for arrow in member
            .person
            .model
            .arrows
            .iter()
            .filter(|arrow| chances[arrow.from] != 0.0)
        {
            let flow = chances[arrow.from]
                * self
                    .intensity(member, (arrow.from, arrow.to), &Real::about(age, 0.0))?
                    .to_f64();
            change[arrow.from] -= flow;
            change[arrow.to] += flow;
            entering += if arrow.to == member.person.to {
                flow
            } else {
                0.0
            };
        }
        self.spend(4 + 2 * member.person.model.arrows.len() as u64)?;
        Ok((change, entering))
    }

    /// One step of Gragg, Bulirsch and Stoer. It is halved until the last two extrapolations agree.
    fn advance(&mut self, solution: &mut Solution, until: f64, slope: Slope<'_, 'a>) -> Valued<()> {
        const LEVELS: usize = 7;
        let tolerance = if self.effort.coarse { 1e-8 } else { 2e-14 };
        // A rate that jumps at an end of the step is taken from inside.
        const HAIR: f64 = 1e-13;
        let first = slope(self, solution.time + HAIR, &solution.values)?;
        let scale = solution
            .values
            .iter()
            .fold(1.0_f64, |largest, value| largest.max(value.abs()));
        let scales = solution.scales(scale);
        let moved = |from: &[f64], by: f64, slope: &[f64]| {
            from.iter()
                .zip(slope)
                .map(|(value, slope)| value + by * slope)
                .collect::<Vec<_>>()
        };
        while solution.step > 1e-13 {
            // Rates that are given by whole ages jump there.
            let to_birthday =
                |age: &f64| (age + solution.time + 1e-12).floor() + 1.0 - (age + solution.time);
            let length = solution
                .ages
                .iter()
                .map(to_birthday)
                .fold(solution.step.min(until - solution.time), f64::min);
            let (mut row, mut relative) = (Vec::<Vec<f64>>::new(), f64::INFINITY);
            for level in 1..=LEVELS {
                let small = length / (2 * level) as f64;
                let (mut before, mut now) = (
                    solution.values.clone(),
                    moved(&solution.values, small, &first),
                );
                for substep in 1..2 * level {
                    let next = moved(
                        &before,
                        2.0 * small,
                        &slope(self, solution.time + substep as f64 * small, &now)?,
                    );
                    before = std::mem::replace(&mut now, next);
                }
                // Gragg's smoothing takes in the slope at the end, which shows a jump that no substep reaches.
                let last = slope(
                    self,
                    solution.time + (length - HAIR).max(length / 2.0),
                    &now,
                )?;
                now = moved(&now, 1.0, &moved(&before, small, &last))
                    .into_iter()
                    .map(|twice| twice / 2.0)
                    .collect();
                let (mut error, earlier_relative) = (f64::INFINITY, relative);
                for (order, earlier) in row.iter_mut().enumerate() {
                    let gap = moved(&now, -1.0, &std::mem::replace(earlier, now.clone()));
                    let weight = 1.0 / ((level as f64 / (level - order - 1) as f64).powi(2) - 1.0);
                    now = moved(&now, weight, &gap);
                    error = gap.iter().map(|gap| gap.abs() * weight).sum();
                    relative = gap
                        .iter()
                        .zip(&scales)
                        .map(|(gap, scale)| gap.abs() * weight / scale)
                        .sum();
                }
                // Two extrapolations can meet by chance, so the one before must have been close too.
                if relative <= tolerance && earlier_relative <= 1e4 * tolerance {
                    if level < LEVELS - 1 {
                        solution.step = (2.0 * solution.step).min(1.0);
                    }
                    solution.time += length;
                    solution.values = now;
                    solution.error += 4.0 * error + 2e-15 * scale;
                    return Ok(());
                }
                row.push(now);
            }
            solution.step = length / 2.0;
        }
        Err(Fault::Unsettled)
    }

    /// The members' chances, each certain of one state.
    fn start<'m>(
        &mut self,
        members: impl IntoIterator<Item = (&'m Member<'m>, usize, f64)>,
    ) -> Valued<Solution> {
        self.estimated = true;
        // More bits would only repeat the same floats.
        if matches!(self.precision, Precision::Bits(200..)) {
            return Err(Fault::Unsettled);
        }
        let (mut values, mut moving, mut ages) = (Vec::new(), Vec::new(), Vec::new());
        for (member, from, age) in members {
            ages.push(age);
            let (model, first) = (&member.person.model, values.len());
            let states = 0..model.states.len();
            moving.push(
                states
                    .clone()
                    .filter(|state| !model.is_absorbing(*state))
                    .map(|state| first + state)
                    .collect(),
            );
            values.extend(states.map(|state| f64::from(u8::from(state == from))));
        }
        Ok(Solution {
            time: 0.0,
            values,
            error: 0.0,
            step: 1.0,
            ages,
            moving,
        })
    }

    /// The chances of each state after `time`, for a member who is in `from` at `age`.
    pub(super) fn transitions(
        &mut self,
        member: &Member,
        from: usize,
        age: &Real,
        time: &Real,
    ) -> Valued<Vec<Real>> {
        let model = &member.person.model;
        if let (Some(life), 0) = (&member.life, from) {
            let alive = self.survival(
                &Aged {
                    curve: life.curve,
                    age: age.clone(),
                },
                time,
            )?;
            return Ok(vec![alive.clone(), &Real::ONE - &alive]);
        }
        let states = 0..model.states.len();
        if time.is_exactly_zero() || model.is_absorbing(from) {
            return Ok(states
                .map(|state| i64::from(state == from).into())
                .collect());
        }
        const MOST_SOLVED_DIRECTLY: usize = 80;
        self.solutions += 1;
        let (age, time) = (age.to_f64(), time.to_f64());
        let known = (self.solutions > MOST_SOLVED_DIRECTLY)
            .then(|| self.interpolated(member, from, age, time))
            .transpose()?
            .flatten();
        let (values, error) = known.map_or_else(|| self.solved(member, from, age, time), Ok)?;
        self.estimated = true;
        // The error of a state that is left is carried off with it.
        let share = |state: usize| {
            if model.is_absorbing(state) {
                1.0
            } else {
                (1e3 * values[state].abs()).clamp(1e-4, 1.0)
            }
        };
        let reached = model.reachable(from);
        Ok(states
            .map(|state| {
                if reached[state] {
                    Real::about(values[state], error * share(state))
                } else {
                    Real::ZERO
                }
            })
            .collect())
    }

    /// The chances, and an estimate of their error.
    pub(super) fn solved(
        &mut self,
        member: &Member,
        from: usize,
        age: f64,
        until: f64,
    ) -> Valued<(Vec<f64>, f64)> {
        let mut solution = self.start([(member, from, age)])?;
        while solution.time < until && !drop_negligible(member, &mut solution.values) {
            self.advance(&mut solution, until, &mut |inner, time, chances| {
                Ok(inner.flows(member, age + time, chances)?.0)
            })?;
        }
        Ok((solution.values, solution.error))
    }

    /// The members' chances and the discounted payments are one system of equations.
    pub(super) fn continuous_payments(
        &mut self,
        function: StateFunction,
        members: &[Member],
        term: Option<&Real>,
    ) -> Valued {
        let (force, is_annuity) = (
            self.force()?.to_f64(),
            matches!(function, StateFunction::Annuity(_)),
        );
        let mut solution = self.start(
            members
                .iter()
                .map(|member| (member, member.person.from, member.age.to_f64())),
        )?;
        solution.values.push(0.0);
        let ranges: Vec<_> = members
            .iter()
            .scan(0, |at, member| {
                Some(std::mem::replace(at, *at + member.person.model.states.len())..*at)
            })
            .collect();
        let there = |values: &[f64], except: usize| {
            (0..members.len())
                .filter(|index| *index != except)
                .map(|index| values[ranges[index].start + members[index].person.to])
                .product::<f64>()
        };
        let mut slope = |inner: &mut Self, time: f64, values: &[f64]| {
            let (mut changes, mut entries) = (Vec::with_capacity(values.len()), 0.0);
            for (index, member) in members.iter().enumerate() {
                let (change, entering) = inner.flows(
                    member,
                    member.age.to_f64() + time,
                    &values[ranges[index].clone()],
                )?;
                changes.extend(change);
                entries += entering * there(values, index);
            }
            changes.push(
                libm::exp(-force * time)
                    * if is_annuity {
                        there(values, usize::MAX)
                    } else {
                        entries
                    },
            );
            Ok(changes)
        };
        let until = term.map_or(f64::INFINITY, Real::to_f64);
        let mut rest = 0.0;
        while solution.time < until {
            let settled = members
                .iter()
                .zip(&ranges)
                .filter(|(member, range)| {
                    drop_negligible(member, &mut solution.values[(*range).clone()])
                })
                .count();
            let discount = libm::exp(-force * solution.time);
            let can_pay = members.iter().zip(&ranges).all(|(member, range)| {
                range.clone().any(|at| {
                    solution.values[at] != 0.0
                        && member.person.model.reachable(at - range.start)[member.person.to]
                })
            });
            if !can_pay || discount < NEGLIGIBLE || (settled == members.len() && !is_annuity) {
                break;
            }
            if settled == members.len() {
                // From here on it is an annuity certain.
                let years = until - solution.time;
                rest = there(&solution.values, usize::MAX)
                    * discount
                    * if force == 0.0 {
                        years
                    } else {
                        -libm::expm1(-force * years) / force
                    };
                break;
            }
            if solution.time > 20_000.0 || discount > 1e100 {
                return Err(Fault::Divergent);
            }
            self.advance(&mut solution, until, &mut slope)?;
        }
        let value = solution.values[solution.values.len() - 1] + rest;
        if value.is_finite() {
            Ok(Real::about(value, solution.error * (1.0 + value.abs())))
        } else {
            Err(Fault::Divergent)
        }
    }
}

/// Whether the member has all but surely reached an absorbing state. The other chances are then set to zero.
pub(super) fn drop_negligible(member: &Member, chances: &mut [f64]) -> bool {
    let moving = |state: &usize| !member.person.model.is_absorbing(*state);
    let is_over = (0..chances.len())
        .filter(moving)
        .all(|state| chances[state].abs() < NEGLIGIBLE);
    (0..chances.len())
        .filter(|state| is_over && moving(state))
        .for_each(|state| chances[state] = 0.0);
    is_over
}
