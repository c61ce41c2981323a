//! Payments that depend on the order of deaths, in two independent ways, each with an error estimate.
//!
//! Both go through the years in equal steps and are extrapolated to a step of zero. Listed tables
//! have their deaths spread evenly over each year.

use itertools::Itertools;

use super::romberg::{FINEST, STEPS, extrapolated};
use super::{Life, Timing};
use crate::algebra::{Precision, Rational, Real};
use crate::mortality::Mortality;

/// Each life's chance of being alive at each of the finest steps, and the discount factor of each year's payment.
pub(crate) struct Timeline {
    alive: Vec<Vec<f64>>,
    payments: Vec<f64>,
}

impl Life<'_> {
    fn alive_after(&self, time: &Rational) -> Option<f64> {
        match self.mortality {
            Mortality::Makeham(law) => Some(libm::exp(
                -law.hazard(
                    &self.age.clone().into(),
                    &time.clone().into(),
                    Precision::Machine,
                )?
                .to_f64(),
            )),
            Mortality::Listed(table) => {
                let q = table
                    .q
                    .get(usize::try_from(self.age.to_i64()? - table.first_age).ok()?..)?;
                let years = time.floor().to_i64()? as usize;
                let within = q
                    .get(years)
                    .map_or(0.0, |q| 1.0 - (time - &time.floor()).to_f64() * q.to_f64());
                Some(
                    q.iter()
                        .take(years)
                        .map(|q| 1.0 - q.to_f64())
                        .product::<f64>()
                        * within,
                )
            }
        }
    }
}

/// The place of each sequence without its last death.
fn parents(sequences: &[Vec<usize>]) -> Vec<usize> {
    let places: std::collections::HashMap<&[usize], usize> =
        sequences.iter().map(Vec::as_slice).zip(0..).collect();
    sequences
        .iter()
        .map(|sequence| {
            sequence
                .split_last()
                .map_or(0, |(_, earlier)| places[earlier])
        })
        .collect()
}

impl Timeline {
    pub(crate) fn new(lives: &[Life], rate: &Real, timing: Timing) -> Option<Self> {
        const MOST_YEARS: u32 = 2500;
        let mut timeline = Self {
            alive: Vec::new(),
            payments: Vec::new(),
        };
        for year in 0..MOST_YEARS {
            let discount = libm::pow(1.0 + rate.to_f64(), -f64::from(year));
            for step in 0..FINEST {
                let time =
                    Rational::new(i64::from(year) * FINEST as i64 + step as i64, FINEST as i64);
                timeline.alive.push(
                    lives
                        .iter()
                        .map(|life| life.alive_after(&time))
                        .collect::<Option<_>>()?,
                );
            }
            let is_over = timing
                .count
                .is_some_and(|count| year >= timing.first + count);
            timeline.payments.push(if year >= timing.first && !is_over {
                discount
            } else {
                0.0
            });
            if is_over
                || timeline.alive[year as usize * FINEST]
                    .iter()
                    .all(|alive| alive * discount.max(1.0) < 1e-18)
            {
                return Some(timeline);
            }
        }
        None
    }

    /// Runs `advance` over every step, and adds up what `paid` says at each whole year.
    fn run(
        &self,
        start: &[f64],
        advance: impl Fn(&mut Vec<f64>, &[f64], &[f64]),
        paid: impl Fn(&[f64], &[f64]) -> Vec<f64>,
    ) -> Vec<Real> {
        let results = STEPS.map(|steps| {
            let (mut chances, mut totals) = (start.to_vec(), Vec::new());
            for (year, discount) in self.payments.iter().enumerate() {
                let at = |step: usize| &self.alive[year * FINEST + step * FINEST / steps];
                let due = paid(&chances, at(0));
                totals.resize(due.len(), 0.0);
                totals
                    .iter_mut()
                    .zip(due)
                    .for_each(|(total, chance)| *total += discount * chance);
                (0..steps)
                    .filter(|_| year + 1 < self.payments.len())
                    .for_each(|step| advance(&mut chances, at(step), at(step + 1)));
            }
            totals
        });
        extrapolated(&results)
            .into_iter()
            .map(|(value, error)| Real::about(value, error))
            .collect()
    }

    /// The value of reversionary annuities, each given by who died in what order and who must be alive.
    /// The chance of an order is an iterated integral over the times of those deaths alone.
    pub(crate) fn reversions(
        &self,
        sequences: &[Vec<usize>],
        reversions: &[(&[usize], Vec<usize>)],
    ) -> Vec<Real> {
        let parents = parents(sequences);
        let places = reversions
            .iter()
            .map(|(died, _)| {
                sequences
                    .iter()
                    .position(|sequence| sequence == died)
                    .unwrap_or_default()
            })
            .collect_vec();
        let start = (0..sequences.len())
            .map(|place| f64::from(u8::from(place == 0)))
            .collect_vec();
        let advance = |chances: &mut Vec<f64>, before: &[f64], after: &[f64]| {
            let earlier = chances.clone();
            for (place, sequence) in sequences.iter().enumerate().skip(1) {
                let last = sequence[sequence.len() - 1];
                chances[place] += (earlier[parents[place]] + chances[parents[place]]) / 2.0
                    * (before[last] - after[last]);
            }
        };
        self.run(&start, advance, |chances, alive| {
            reversions
                .iter()
                .zip(&places)
                .map(|((_, living), place)| {
                    chances[*place] * living.iter().map(|life| alive[*life]).product::<f64>()
                })
                .collect()
        })
    }

    /// The value of 1 in each state of the multi-state model whose states are the sequences of deaths.
    /// Within a step, the lives who die do so in any order with equal chance.
    pub(crate) fn states(&self, sequences: &[Vec<usize>]) -> Vec<Real> {
        let parents = parents(sequences);
        let start = (0..sequences.len())
            .map(|place| f64::from(u8::from(place == 0)))
            .collect_vec();
        let advance = |chances: &mut Vec<f64>, before: &[f64], after: &[f64]| {
            let survives = before
                .iter()
                .zip(after)
                .map(|(before, after)| if *before > 0.0 { after / before } else { 0.0 })
                .collect_vec();
            let arriving = |(place, sequence): (usize, &Vec<usize>)| {
                let mut weight: f64 = (0..survives.len())
                    .filter(|life| !sequence.contains(life))
                    .map(|life| survives[life])
                    .product();
                let (mut total, mut origin) = (chances[place] * weight, place);
                for (count, life) in sequence.iter().rev().enumerate() {
                    (weight, origin) = (
                        weight * (1.0 - survives[*life]) / (count + 1) as f64,
                        parents[origin],
                    );
                    total += chances[origin] * weight;
                }
                total
            };
            *chances = sequences.iter().enumerate().map(arriving).collect();
        };
        self.run(&start, advance, |chances, _| chances.to_vec())
    }
}
