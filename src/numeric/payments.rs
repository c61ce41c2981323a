//! Adding up a stream of payments over the time for which a status can be in force.

use itertools::Itertools;

use super::calculus::Remainder;
use super::evaluator::{Evaluator, Fault, Valued, not_negative, whole};
use super::statuses::Group;
use crate::algebra::{Rational, Real};
use crate::model::Status;

/// A period between two payment dates, counted from the first.
pub(super) struct Period {
    pub(super) number: i64,
    pub(super) start: Real,
    pub(super) end: Real,
}

impl Evaluator<'_> {
    /// Adds up a flow over periods of `1/frequency` from `start` on, for as long as the group can be in force.
    pub(super) fn by_periods(
        &mut self,
        group: &Group,
        start: &Real,
        frequency: i64,
        flow: &mut dyn FnMut(&mut Self, &Period) -> Valued,
    ) -> Valued {
        let on_the_grid = |end: &Real| {
            whole(&(end - start).scaled(&frequency.into()))
                .map_err(|_| Fault::Undefined("a term does not end on a payment date"))
        };
        let last_end = group.ends.iter().map(on_the_grid).fold_ok(0, i64::max)?;
        let (mut total, mut remainder) = (Real::ZERO, Remainder::new(frequency));
        for number in 0.. {
            let [start, end] =
                [number, number + 1].map(|count| start + &Rational::new(count, frequency).into());
            let bound = group.chance_at_most(&self.alive(group, &start)?, &group.running(&start)?);
            if bound.is_exactly_zero() {
                break;
            }
            if bound.as_exact().is_none() || number > 200 * frequency {
                // No payment is larger than the number of its period, and none is discounted by more than its length.
                let size = (&bound
                    * &self
                        .discount(&start)?
                        .hull(&self.discount(&end)?, self.precision))
                    .scaled(&(number + 1 + last_end).into());
                if let Some(rest) = remainder
                    .after(&size, &total, self.precision)?
                    .filter(|_| !group.lives.is_empty())
                {
                    self.estimated |= !group
                        .lives
                        .iter()
                        .all(|life| self.ages_steadily(life.curve));
                    return Ok(total.widened(&rest, self.precision));
                }
            }
            total = &total + &flow(self, &Period { number, start, end })?;
            self.spend(total.cost())?;
        }
        Ok(total)
    }

    /// The times at which the chance of a group changes its formula, in rising order from `start`.
    pub(super) fn breaks(&mut self, group: &Group, start: &Real) -> Valued<Vec<Real>> {
        let mut times = group.ends.clone();
        for life in &group.lives {
            let last = self.last_moment(life)?.map(|moment| moment.0);
            if self.has_kinks(life.curve) {
                let first = life.age.to_f64().floor() as i64 + 1;
                let years = last
                    .as_ref()
                    .map_or(150, |last| last.to_f64().ceil() as i64);
                times.extend((first..first + years).map(|age| &Real::from(age) - &life.age));
            }
            times.extend(last);
        }
        times.retain(|time| (time - start).sign().is_some_and(|order| order.is_gt()));
        times.sort_by(|a, b| a.to_f64().total_cmp(&b.to_f64()));
        times.dedup_by(|a, b| (&*a - b).sign().is_none_or(|order| order.is_eq()));
        Ok([vec![start.clone()], times].concat())
    }

    /// Integrates a flow from `start` to `end`, or for as long as the group can be in force.
    pub(super) fn over_time(
        &mut self,
        group: &Group,
        start: &Real,
        end: Option<&Real>,
        flow: &mut dyn FnMut(&mut Self, &Real, &[bool]) -> Valued,
    ) -> Valued {
        let mut breaks = self.breaks(group, start)?;
        if let Some(end) = end {
            breaks.retain(|time| time.to_f64() < end.to_f64());
        }
        let mut total = Real::ZERO;
        for (index, from) in breaks.iter().enumerate() {
            let to = breaks.get(index + 1).or(end);
            let inside = to.map_or_else(
                || from + &Real::ONE,
                |to| (from + to).scaled(&Rational::new(1, 2)),
            );
            let running = group.running(&inside)?;
            if group
                .chance_at_most(&self.alive(group, &inside)?, &running)
                .is_exactly_zero()
            {
                break;
            }
            // At a high age everything happens in the first moments.
            let forces = group.lives.iter().map(|life| {
                self.force_of_mortality(life, from)
                    .map_or(0.0, |force| force.to_f64())
            });
            let scale = 4.0
                / forces
                    .filter(|force| force.is_finite())
                    .sum::<f64>()
                    .max(1.0);
            total = &total
                + &self.integral_in_panels(from, to, scale, &mut |inner, time| {
                    flow(inner, time, &running)
                })?;
        }
        Ok(total)
    }

    pub(super) fn deferral(&mut self, status: &Status) -> Valued {
        status
            .undeferred()
            .0
            .into_iter()
            .map(|wait| not_negative(self.value(wait)?))
            .sum()
    }
}
