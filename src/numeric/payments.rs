//! Adding up a stream of payments over the time for which a status can be in force.

use std::cmp::Ordering;

use super::curves::Aged;
use super::evaluator::Evaluator;
use super::fault::{Fault, Valued, whole};
use super::jet::Jet;
use super::series::MOST_EXACT_YEARS;
use super::statuses::Group;
use crate::algebra::Rational;
use crate::model::Status;

/// A period between two payment dates, counted from the first.
pub(super) struct Period {
    pub(super) number: Jet,
    pub(super) start: Jet,
    pub(super) end: Jet,
}

/// What is paid at a time, given which terms run.
type Flow<'f, 'a> = &'f mut dyn FnMut(&mut Evaluator<'a>, &Jet, &[Jet]) -> Valued;

impl<'a> Evaluator<'a> {
    /// Adds up a flow over periods of `1/frequency` from `start` on, for as long as the group can be in force.
    pub(super) fn by_periods(
        &mut self,
        group: &Group,
        start: &Jet,
        frequency: i64,
        flow: &mut dyn FnMut(&mut Self, &Period) -> Valued,
    ) -> Valued {
        for end in &group.ends {
            whole(&(end - start).scaled(&frequency.into()))
                .map_err(|_| Fault::Undefined("a term does not end on a payment date"))?;
        }
        let length = Rational::new(1, frequency);
        let mut paid = |inner: &mut Self, number: &Jet| {
            let start = start + &number.scaled(&length);
            let (alive, running) = (inner.alive(group, &start)?, inner.running_at(group, &start));
            if group.chance_at_most(&alive, &running).is_exactly_zero() {
                return Ok(None);
            }
            let (number, end) = (number.clone(), &start + &length.clone().into());
            flow(inner, &Period { number, start, end }).map(Some)
        };
        if self.ends_soon(group, start) {
            return self.ending_sum(&mut paid);
        }
        self.endless_sum(0, frequency, &mut |inner, number| {
            if !number.grows() {
                return paid(inner, number);
            }
            let mut term =
                |inner: &mut Self, number: &Jet| Ok(paid(inner, number)?.unwrap_or(Jet::ZERO));
            inner.bounded_or_sampled(number, &mut term).map(Some)
        })
    }

    /// Whether the group is sure to fail within a lifetime, by its terms or by the end of a listed table.
    fn ends_soon(&self, group: &Group, start: &Jet) -> bool {
        let goes_on = |life: &Aged| i64::from(self.source(life.curve).listed().is_none()).into();
        let is_long =
            |end: &Jet| i64::from((end - start).to_f64() > MOST_EXACT_YEARS as f64).into();
        let (alive, running): (Vec<Jet>, Vec<Jet>) = (
            group.lives.iter().map(goes_on).collect(),
            group.ends.iter().map(is_long).collect(),
        );
        group.chance_at_most(&alive, &running).is_exactly_zero()
    }

    /// The times at which a term or a table of the group ends, in rising order from `start`.
    pub(super) fn breaks(&mut self, group: &Group, start: &Jet) -> Valued<Vec<Jet>> {
        let mut times = group.ends.clone();
        for life in &group.lives {
            times.extend(self.last_moment(life)?.map(|moment| moment.0));
        }
        let mut breaks = vec![start.clone()];
        'times: for time in times {
            for place in (0..breaks.len()).rev() {
                match self.compare_times(&time, &breaks[place])? {
                    Ordering::Less => continue,
                    Ordering::Equal => {}
                    Ordering::Greater => breaks.insert(place + 1, time),
                }
                continue 'times;
            }
        }
        Ok(breaks)
    }

    /// Integrates a flow from `start` to `end`, or for as long as the group can be in force.
    pub(super) fn over_time(
        &mut self,
        group: &Group,
        start: &Jet,
        end: Option<&Jet>,
        flow: Flow<'_, 'a>,
    ) -> Valued {
        let mut breaks = self.breaks(group, start)?;
        breaks.retain(|time| end.is_none_or(|end| (end - time).is_positive()));
        let mut total = Jet::ZERO;
        for (index, from) in breaks.iter().enumerate() {
            let to = breaks.get(index + 1).or(end);
            let running = self.running_beside(group, from, false)?;
            let mut alive = Vec::new();
            for life in &group.lives {
                let last = self
                    .last_moment(life)?
                    .map(|last| self.compare_times(&last.0, from));
                let has_ended = last.transpose()?.is_some_and(Ordering::is_le);
                alive.push(if has_ended {
                    Jet::ZERO
                } else {
                    Rational::new(1, 2).into()
                });
            }
            if group.chance_at_most(&alive, &running).is_exactly_zero() {
                break;
            }
            let stretch = self.integral(from, to, &mut |inner, time| {
                inner.bounded_or_sampled(time, &mut |inner, time| flow(inner, time, &running))
            })?;
            total = &total + &stretch;
        }
        Ok(total)
    }

    pub(super) fn deferral(&mut self, status: &Status) -> Valued {
        let waits = status.undeferred().0.into_iter();
        waits.map(|wait| self.not_negative(wait)).sum()
    }
}
