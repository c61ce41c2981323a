//! Insurances: what is paid when a status fails.

use super::evaluator::{Evaluator, Fault, Valued, whole};
use super::statuses::Group;
use crate::algebra::{Rational, Real};
use crate::model::{Fractional, Function, Status, Timing};
use itertools::Itertools;

impl Evaluator<'_> {
    /// Paid when the status fails, by a death or by the end of a term.
    pub(super) fn insurance(
        &mut self,
        status: &Status,
        timing: Timing,
        frequency: i64,
        increases: bool,
    ) -> Valued {
        let start = self.deferral(status)?;
        let group = self.group(status.undeferred().1, &start)?;
        let is_finer = timing == Timing::Continuous || frequency > 1;
        if group.lives.is_empty() && !increases {
            let times = self.breaks(&group, &start)?;
            let fails = times.iter().find(|time| {
                group
                    .running(&(*time + &Real::about(1e-11, 0.0)))
                    .is_ok_and(|running| group.chance(&[], &running).is_exactly_zero())
            });
            return self.discount(fails.ok_or(Fault::Unsettled)?);
        }
        if !is_finer && !group.lives.is_empty() {
            whole(&start)?;
        }
        let alive = self.alive(&group, &start)?;
        let begins = group.chance(&alive, &group.all_running());
        if is_finer && self.setting.fractional == Some(Fractional::Woolhouse) {
            let rate = if frequency > 1 {
                (&Real::ONE - &self.discount(&Rational::new(1, frequency).into())?)
                    .scaled(&frequency.into())
            } else {
                self.force()?
            };
            let annuity = self.annuity(
                status,
                if frequency > 1 {
                    Timing::Advance
                } else {
                    timing
                },
                frequency,
                false,
            )?;
            return Ok(&(&begins * &self.discount(&start)?) - &(&rate * &annuity));
        }
        if timing == Timing::Continuous {
            return self.failures(&group, None, (&start, None), true);
        }
        let at_once =
            &(&begins - &group.chance(&alive, &group.running(&start)?)) * &self.discount(&start)?;
        let later = self.by_periods(&group, &start, frequency, &mut |inner, period| {
            let mut in_force = |time: &Real| {
                Ok::<_, Fault>(group.chance(&inner.alive(&group, time)?, &group.running(time)?))
            };
            let worth = &(&in_force(&period.start)? - &in_force(&period.end)?)
                * &inner.discount(&period.end)?;
            Ok(if increases {
                worth.scaled(&(period.number + 1).into())
            } else {
                worth
            })
        })?;
        Ok(if increases { later } else { &at_once + &later })
    }

    /// The value of 1 at the moment when `group` fails. With `others`, they must then be in force.
    fn failures(
        &mut self,
        group: &Group,
        others: Option<&Group>,
        (start, end): (&Real, Option<&Real>),
        discounts: bool,
    ) -> Valued {
        if group.lives.iter().any(|life| self.drops_in_steps(life)) {
            return Err(Fault::Undefined(
                "the law lets l fall in steps, so the moment of death has no density",
            ));
        }
        let everyone = others.map(|others| group.beside(others));
        let weight = |inner: &mut Self, time: &Real, running: &[bool]| {
            let chance = others.map_or(Ok(Real::ONE), |others| {
                Ok::<_, Fault>(
                    others.chance(&inner.alive(others, time)?, &running[group.ends.len()..]),
                )
            })?;
            Ok::<_, Fault>(if discounts {
                &chance * &inner.discount(time)?
            } else {
                chance
            })
        };
        let everyone = everyone.as_ref().unwrap_or(group);
        let mut total = self.over_time(everyone, start, end, &mut |inner, time, running| {
            Ok(&inner.failure_density(group, time, running)? * &weight(inner, time, running)?)
        })?;
        // A term ends at a stroke, and so does a table that does not run down to zero.
        let last: Vec<_> = everyone
            .lives
            .iter()
            .map(|life| self.last_moment(life))
            .collect::<Valued<_>>()?;
        let is_at = |a: &Real, b: &Real| (a - b).sign().is_none_or(|order| order.is_eq());
        for time in self
            .breaks(everyone, start)?
            .iter()
            .filter(|time| end.is_none_or(|end| time.to_f64() <= end.to_f64()))
        {
            let falls = |moment: &Option<(Real, Real)>| {
                moment
                    .clone()
                    .filter(|moment| is_at(&moment.0, time) && !moment.1.is_exactly_zero())
                    .map(|moment| moment.1)
            };
            let (falling, own) = (last.iter().map(falls).collect_vec(), group.lives.len());
            if !group.ends.iter().any(|end| is_at(end, time))
                && falling[..own].iter().all(Option::is_none)
            {
                continue;
            }
            let alive = self.alive(everyone, time)?;
            // Whoever counts as dead at the instant itself died in the period before it.
            let died_before = alive
                .iter()
                .zip(&falling)
                .take(own)
                .any(|(alive, falls)| falls.is_some() && alive.is_exactly_zero());
            let other_period = if died_before { Some(start) } else { end };
            if other_period.is_some_and(|edge| is_at(time, edge)) {
                continue;
            }
            // Of lives who die at the same instant, each is as likely as the others to be the first.
            let with_share_left = |share: Rational| {
                let left = |(alive, falling): (&Real, &Option<Real>)| {
                    falling
                        .as_ref()
                        .map_or_else(|| alive.clone(), |falling| falling.scaled(&share))
                };
                alive.iter().zip(&falling).map(left).collect_vec()
            };
            let [before, amid, after] =
                [Rational::ONE, Rational::new(1, 2), Rational::ZERO].map(with_share_left);
            let [ran, runs] =
                [-1e-11, 1e-11].map(|nudge| everyone.running(&(time + &Real::about(nudge, 0.0))));
            let (ran, runs) = (ran?, runs?);
            if others.is_some() && falling.iter().flatten().count() > 2 {
                return Err(Fault::Undefined(
                    "three lives die at the same instant, in no order",
                ));
            }
            let in_force = others.map_or(Real::ONE, |others| {
                others.chance(&amid[own..], &runs[group.ends.len()..])
            });
            let fails = &(&group.chance(&before, &ran) - &group.chance(&after, &runs)) * &in_force;
            total = &total
                + &if discounts {
                    &fails * &self.discount(time)?
                } else {
                    fails
                };
        }
        Ok(total)
    }

    pub(super) fn first_to_fail(
        &mut self,
        function: Function,
        status: &Status,
        frequency: i64,
    ) -> Valued {
        let (start, inner) = (self.deferral(status)?, status.undeferred().1);
        let parts = inner.elements();
        let first = self.group(&parts[0], &start)?;
        let others = (parts.len() > 1)
            .then(|| self.group(&Status::Joint(parts[1..].to_vec()), &start))
            .transpose()?;
        if let [end] = &first.ends[..] {
            let alive = others.map_or(Ok(Real::ONE), |others| {
                Ok::<_, Fault>(others.chance(&self.alive(&others, end)?, &[]))
            })?;
            return Ok(&alive * &self.discount(end)?);
        }
        if function == Function::First(Timing::Continuous) {
            return self.failures(&first, others.as_ref(), (&start, None), true);
        }
        whole(&start.scaled(&frequency.into()))?;
        let everyone = self.group(inner, &start)?;
        self.by_periods(&everyone, &start, frequency, &mut |inner, period| {
            let fails = if everyone.lives.len() == first.lives.len() {
                &first.chance(&inner.alive(&first, &period.start)?, &[])
                    - &first.chance(&inner.alive(&first, &period.end)?, &[])
            } else {
                inner.failures(
                    &first,
                    others.as_ref(),
                    (&period.start, Some(&period.end)),
                    false,
                )?
            };
            let amount = match function {
                Function::IncreasingFirst => (period.number + 1).into(),
                Function::DecreasingFirst => &everyone.ends[0] - &period.start,
                _ => Real::ONE,
            };
            Ok(&(&fails * &amount) * &inner.discount(&period.end)?)
        })
    }
}
