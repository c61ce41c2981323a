//! The value of a payment at the very moment when a status fails.

use super::evaluator::Evaluator;
use super::fault::{Fault, Valued};
use super::jet::Jet;
use super::statuses::Group;
use crate::algebra::Rational;
use itertools::Itertools;

impl Evaluator<'_> {
    /// The same as `failures`, where l may jump, so that some die with no density. The discounted deaths of
    /// a stretch are then found by parts, from survival alone.
    fn failures_by_parts(
        &mut self,
        group: &Group,
        (start, end): (&Jet, Option<&Jet>),
        discounts: bool,
    ) -> Valued {
        let discount = |inner: &mut Self, time: &Jet| {
            if discounts {
                inner.discount(time)
            } else {
                Ok(Jet::ONE)
            }
        };
        let force = if discounts { self.force()? } else { Jet::ZERO };
        let begins = group.chance(&self.alive(group, start)?, &group.all_running());
        let mut all = &begins * &discount(self, start)?;
        match end {
            Some(end) => all = &all - &(&self.in_force(group, end)? * &discount(self, end)?),
            None => self.require_that_all_die(group, start, discounts)?,
        }
        let interest = self.over_time(group, start, end, &mut |inner, time, running| {
            Ok(
                &(&group.chance(&inner.alive(group, time)?, running) * &discount(inner, time)?)
                    * &force,
            )
        })?;
        Ok(&all - &interest)
    }

    /// Without interest, the value by parts would count those who never die.
    fn require_that_all_die(&mut self, group: &Group, start: &Jet, discounts: bool) -> Valued<()> {
        if discounts && !self.force()?.base().is_exactly_zero() {
            return Ok(());
        }
        self.over_time(group, start, None, &mut |inner, time, running| {
            Ok(group.chance(&inner.alive(group, time)?, running))
        })
        .map(drop)
        .map_err(|fault| {
            if fault == Fault::Divergent {
                Fault::Unbounded
            } else {
                fault
            }
        })
    }

    /// The value of 1 at the moment when `group` fails. With `others`, they must then be in force.
    pub(super) fn failures(
        &mut self,
        group: &Group,
        others: Option<&Group>,
        span: (&Jet, Option<&Jet>),
        discounts: bool,
    ) -> Valued {
        if !group.lives.iter().any(|life| self.may_jump(life)) {
            return self.failures_by_density(group, others, span, discounts);
        }
        let all = self.failures_by_parts(group, span, discounts)?;
        if others.is_none() {
            return Ok(all);
        }
        let at_jumps = &all - &self.failures_by_density(group, None, span, discounts)?;
        if at_jumps.base().is_positive() {
            return Err(Fault::Undefined(
                "the law lets l fall in steps, so the moment of death has no density",
            ));
        }
        Ok(self
            .failures_by_density(group, others, span, discounts)?
            .widened(&at_jumps, self.precision))
    }

    fn failures_by_density(
        &mut self,
        group: &Group,
        others: Option<&Group>,
        (start, end): (&Jet, Option<&Jet>),
        discounts: bool,
    ) -> Valued {
        let everyone = others.map(|others| group.beside(others));
        let weight = |inner: &mut Self, time: &Jet, running: &[Jet]| {
            let chance = others.map_or(Ok(Jet::ONE), |others| {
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
        let is_at = |a: &Jet, b: &Jet| (a - b).sign().is_none_or(|order| order.is_eq());
        for time in self
            .breaks(everyone, start)?
            .iter()
            .filter(|time| end.is_none_or(|end| !(end - time).is_negative()))
        {
            let falls = |moment: &Option<(Jet, Jet)>| {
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
                let left = |(alive, falling): (&Jet, &Option<Jet>)| {
                    falling
                        .as_ref()
                        .map_or_else(|| alive.clone(), |falling| falling.scaled(&share))
                };
                alive.iter().zip(&falling).map(left).collect_vec()
            };
            let [before, amid, after] =
                [Rational::ONE, Rational::new(1, 2), Rational::ZERO].map(with_share_left);
            let [ran, runs] =
                [true, false].map(|before| self.running_beside(everyone, time, before));
            let (ran, runs) = (ran?, runs?);
            if others.is_some() && falling.iter().flatten().count() > 2 {
                return Err(Fault::Undefined(
                    "three lives die at the same instant, in no order",
                ));
            }
            // A term that ends at this instant still covers the deaths of the period before.
            let covers = if died_before { &ran } else { &runs };
            let in_force = others.map_or(Jet::ONE, |others| {
                others.chance(&amid[own..], &covers[group.ends.len()..])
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
}
