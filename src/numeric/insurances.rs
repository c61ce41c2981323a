//! Insurances: what is paid when a status fails.

use super::evaluator::Evaluator;
use super::fault::{Fault, Valued, whole};
use super::jet::Jet;
use super::statuses::Group;
use crate::algebra::Rational;
use crate::model::{Fractional, Function, Status, Timing};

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
            if group.is_one_term() {
                return self.discount(&group.ends[0]);
            }
            for time in self.breaks(&group, &start)? {
                if group
                    .chance(&[], &self.running_beside(&group, &time, false)?)
                    .is_exactly_zero()
                {
                    return self.discount(&time);
                }
            }
            return Err(Fault::Unsettled);
        }
        if group.grows() || start.grows() {
            return self.ceiling(status, increases);
        }
        if !is_finer && !group.lives.is_empty() {
            whole(&start)?;
        }
        if is_finer && self.setting.fractional == Some(Fractional::Woolhouse) {
            let begins = group.chance(&self.alive(&group, &start)?, &group.all_running());
            let rate = if frequency > 1 {
                (&Jet::ONE - &self.discount(&Rational::new(1, frequency).into())?)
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
        self.once_begun(&group, &start, frequency, increases)
    }

    /// A cover from `start` on. A term of zero ends at once.
    pub(super) fn once_begun(
        &mut self,
        group: &Group,
        start: &Jet,
        frequency: i64,
        increases: bool,
    ) -> Valued {
        let later = self.at_ends_of_periods(group, start, frequency, increases)?;
        if increases {
            return Ok(later);
        }
        let (alive, running) = (self.alive(group, start)?, self.running_at(group, start));
        let at_once = &group.chance(&alive, &group.all_running()) - &group.chance(&alive, &running);
        Ok(&(&at_once * &self.discount(start)?) + &later)
    }

    /// Paid at the end of the period in which the group fails, for periods from `start` on.
    pub(super) fn at_ends_of_periods(
        &mut self,
        group: &Group,
        start: &Jet,
        frequency: i64,
        increases: bool,
    ) -> Valued {
        self.by_periods(group, start, frequency, &mut |inner, period| {
            let fails =
                &inner.in_force(group, &period.start)? - &inner.in_force(group, &period.end)?;
            let worth = &fails * &inner.discount(&period.end)?;
            Ok(if increases {
                &worth * &(&period.number + &Jet::ONE)
            } else {
                worth
            })
        })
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
            let alive = others.map_or(Ok(Jet::ONE), |others| {
                Ok::<_, Fault>(others.chance(&self.alive(&others, end)?, &[]))
            })?;
            return Ok(&alive * &self.discount(end)?);
        }
        if start.grows() || first.grows() || others.as_ref().is_some_and(Group::grows) {
            let level = self.ceiling(status, function == Function::IncreasingFirst)?;
            return Ok(match (function, &others) {
                (Function::DecreasingFirst, Some(term)) => &level * &(&term.ends[0] - &start),
                _ => level,
            });
        }
        if function == Function::First(Timing::Continuous) {
            return self.failures(&first, others.as_ref(), (&start, None), true);
        }
        whole(&start.scaled(&frequency.into()))?;
        let everyone = self.group(inner, &start)?;
        self.by_periods(&everyone, &start, frequency, &mut |inner, period| {
            let fails = if everyone.lives.len() == first.lives.len() {
                let dies = &inner.in_force(&first, &period.start)?
                    - &inner.in_force(&first, &period.end)?;
                let is_covered = others
                    .as_ref()
                    .map_or(Ok(Jet::ONE), |terms| inner.in_force(terms, &period.start))?;
                &dies * &is_covered
            } else if period.start.grows() {
                let most = inner.in_force(&everyone, &period.start)?;
                most.blurred(most.base() * &Jet::share(inner.precision))
            } else {
                inner.failures(
                    &first,
                    others.as_ref(),
                    (&period.start, Some(&period.end)),
                    false,
                )?
            };
            let amount = match function {
                Function::IncreasingFirst => &period.number + &Jet::ONE,
                Function::DecreasingFirst => &everyone.ends[0] - &period.start,
                _ => Jet::ONE,
            };
            Ok(&(&fails * &amount) * &inner.discount(&period.end)?)
        })
    }
}
