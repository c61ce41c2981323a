//! The functions of a status, each as a stream of payments with their chances.

use itertools::Itertools;

use super::calculus::Remainder;
use super::evaluator::{Evaluator, Fault, Valued, divide, not_negative, whole};
use super::statuses::Group;
use crate::algebra::{Precision, Rational, Real};
use crate::model::{Column, Fractional, Function, Status, Timing, Value};

/// A period between two payment dates, counted from the first.
struct Period {
    number: i64,
    start: Real,
    end: Real,
}

impl Evaluator<'_> {
    /// Adds up a flow over periods of `1/frequency` from `start` on, for as long as the group can be in force.
    fn by_periods(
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
            let [start, end] = [number, number + 1].map(|count| start + &Rational::new(count, frequency).into());
            let bound = group.chance_at_most(&self.alive(group, &start)?, &group.running(&start)?);
            if bound.is_exactly_zero() {
                break;
            }
            if bound.as_exact().is_none() || number > 200 * frequency {
                // No payment is larger than the number of its period, and none is discounted by more than its length.
                let size = (&bound * &self.discount(&start)?.hull(&self.discount(&end)?, self.precision))
                    .scaled(&(number + 1 + last_end).into());
                if let Some(rest) = remainder.after(&size, &total, self.precision)?.filter(|_| !group.lives.is_empty())
                {
                    self.estimated |= !group.lives.iter().all(|life| self.ages_steadily(life.curve));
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
            if self.has_kinks(life) {
                let first = life.age.to_f64().floor() as i64 + 1;
                let years = last.as_ref().map_or(150, |last| last.to_f64().ceil() as i64);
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
    fn over_time(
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
            let inside = to.map_or_else(|| from + &Real::ONE, |to| (from + to).scaled(&Rational::new(1, 2)));
            let running = group.running(&inside)?;
            if group.chance_at_most(&self.alive(group, &inside)?, &running).is_exactly_zero() {
                break;
            }
            // At a high age everything happens in the first moments.
            let forces =
                group.lives.iter().map(|life| self.force_of_mortality(life, from).map_or(0.0, |force| force.to_f64()));
            let scale = 4.0 / forces.filter(|force| force.is_finite()).sum::<f64>().max(1.0);
            total =
                &total + &self.integral_in_panels(from, to, scale, &mut |inner, time| flow(inner, time, &running))?;
        }
        Ok(total)
    }

    /// An annuity on terms alone, which need not be whole: `(1 - v^n)/d` for each stretch in force.
    fn annuity_certain(&mut self, group: &Group, timing: Timing, frequency: i64) -> Valued {
        let step = Real::from(Rational::new(1, frequency));
        let rate = match timing {
            Timing::Advance => (&Real::ONE - &self.discount(&step)?).scaled(&frequency.into()),
            Timing::Arrear => (&self.discount(&-&step)? - &Real::ONE).scaled(&frequency.into()),
            Timing::Continuous => self.force()?,
        };
        let mut total = Real::ZERO;
        for [from, to] in self.breaks(group, &Real::ZERO)?.iter().array_windows() {
            let chance = group.chance(
                &vec![Real::ZERO; group.lives.len()],
                &group.running(&(from + to).scaled(&Rational::new(1, 2)))?,
            );
            let worth = (&self.discount(from)? - &self.discount(to)?).over(&rate).unwrap_or_else(|| to - from);
            total = &total + &(&chance * &worth);
        }
        Ok(total)
    }

    /// Woolhouse's two terms: the yearly annuity, less a share of each entry into force and plus that of each end.
    fn woolhouse(&mut self, group: &Group, timing: Timing, frequency: i64) -> Valued {
        let share = match timing {
            Timing::Advance => Rational::new(frequency - 1, 2 * frequency),
            Timing::Arrear => Rational::new(frequency + 1, 2 * frequency),
            Timing::Continuous => Rational::new(1, 2),
        };
        let dead = vec![Real::ZERO; group.lives.len()];
        let mut has_guarantee = false;
        let uncertain = self.by_periods(group, &Real::ZERO, 1, &mut |inner, year| {
            let running = group.running(&year.start)?;
            let guaranteed = group.chance(&dead, &running);
            has_guarantee |= !guaranteed.is_exactly_zero();
            let mut worth = |time: &Real| {
                Ok::<_, Fault>(
                    &(&group.chance(&inner.alive(group, time)?, &running) - &guaranteed) * &inner.discount(time)?,
                )
            };
            Ok(&worth(&year.start)?.scaled(&(&Rational::ONE - &share)) + &worth(&year.end)?.scaled(&share))
        })?;
        // What is paid whoever is alive needs no approximation.
        Ok(if has_guarantee { &uncertain + &self.annuity_certain(group, timing, frequency)? } else { uncertain })
    }

    fn annuity(&mut self, status: &Status, timing: Timing, frequency: i64, increases: bool) -> Valued {
        if (timing, frequency, increases) == (Timing::Advance, 1, false)
            && let Some(value) = self.remembered_annuity(status)?
        {
            return Ok(value);
        }
        let group = self.group(status, &Real::ZERO)?;
        let is_short = |end: &Real| whole(end).is_ok_and(|years| years * frequency <= 60);
        if group.lives.is_empty() && !increases && (timing == Timing::Continuous || !group.ends.iter().all(is_short)) {
            return self.annuity_certain(&group, timing, frequency);
        }
        if self.setting.fractional == Some(Fractional::Woolhouse) && !group.lives.is_empty() && !increases {
            return self.woolhouse(&group, timing, frequency);
        }
        if timing == Timing::Continuous {
            return self.over_time(&group, &Real::ZERO, None, &mut |inner, time, running| {
                Ok(&group.chance(&inner.alive(&group, time)?, running) * &inner.discount(time)?)
            });
        }
        let deferral = if increases { self.deferral(status)? } else { Real::ZERO };
        let total = self.by_periods(&group, &Real::ZERO, frequency, &mut |inner, period| {
            let due = if timing == Timing::Advance { &period.start } else { &period.end };
            let worth =
                &group.chance(&inner.alive(&group, due)?, &group.running(&period.start)?) * &inner.discount(due)?;
            Ok(if increases { &worth * &(&period.end - &deferral) } else { worth })
        })?;
        Ok(total.scaled(&Rational::new(1, frequency)))
    }

    /// A whole-life annuity-due on joint lives of whole ages, from the one a year later. A grid of ages shares the work.
    fn remembered_annuity(&mut self, status: &Status) -> Valued<Option<Real>> {
        let parts = status.elements();
        let is_plain = !self.is_inside_at && self.precision == Precision::Machine;
        let mut key = smallvec::SmallVec::<[(u32, i32); 3]>::new();
        for part in parts {
            let (Status::Life(life), true) = (part, is_plain) else { return Ok(None) };
            let life = self.aged(life)?;
            let Some(age) = whole(&life.age).ok().filter(|age| *age < 1000 && self.ages_steadily(life.curve)) else {
                return Ok(None);
            };
            key.push((life.curve as u32, age as i32));
        }
        // The lives keep their age gaps, so one column serves all ages of the youngest.
        key.sort_unstable_by_key(|life| life.1);
        let youngest = key.first().map_or(0, |life| life.1);
        key.iter_mut().for_each(|life| life.1 -= youngest);
        if let Some(known) = self.annuities.get(&key).and_then(|column| column.at(youngest)) {
            return Ok(Some(known.clone()));
        }
        self.group(status, &Real::ZERO)?;
        let (discount, mut steps) = (self.rates()?.discount.clone(), Vec::new());
        let mut column = self.annuities.remove(&key).filter(|column| column.oldest > youngest).unwrap_or_default();
        for age in youngest.. {
            let mut years = key.iter().map(|&(curve, gap)| self.year(curve as usize, (age + gap).into()));
            let step = years.fold_ok(discount.clone(), |all, year| &all * &year)?;
            // A rising force keeps later steps smaller still, so the next annuity then lies between 1 and 2.
            let is_last = step.is_exactly_zero()
                || (step.log2_size() < -60.0 && key.iter().all(|life| !self.is_listed(life.0 as usize)));
            steps.push(step);
            if column.at(age + 1).is_some() {
                break;
            } else if is_last {
                column = AnnuityColumn { oldest: age + 1, values: vec![Real::ONE.hull(&2.into(), self.precision)] };
                break;
            } else if steps.len() > 1000 {
                return Ok(None);
            }
        }
        for step in steps.iter().rev() {
            column.values.extend(column.values.last().map(|later| &Real::ONE + &(step * later)));
        }
        let value = column.values.last().cloned();
        self.annuities.insert(key, column);
        Ok(value)
    }

    fn deferral(&mut self, status: &Status) -> Valued {
        status.undeferred().0.into_iter().map(|wait| not_negative(self.value(wait)?)).sum()
    }

    /// Paid when the status fails, by a death or by the end of a term.
    fn insurance(&mut self, status: &Status, timing: Timing, frequency: i64, increases: bool) -> Valued {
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
                (&Real::ONE - &self.discount(&Rational::new(1, frequency).into())?).scaled(&frequency.into())
            } else {
                self.force()?
            };
            let annuity =
                self.annuity(status, if frequency > 1 { Timing::Advance } else { timing }, frequency, false)?;
            return Ok(&(&begins * &self.discount(&start)?) - &(&rate * &annuity));
        }
        if timing == Timing::Continuous {
            return self.failures(&group, None, (&start, None), true);
        }
        let at_once = &(&begins - &group.chance(&alive, &group.running(&start)?)) * &self.discount(&start)?;
        let later = self.by_periods(&group, &start, frequency, &mut |inner, period| {
            let mut in_force =
                |time: &Real| Ok::<_, Fault>(group.chance(&inner.alive(&group, time)?, &group.running(time)?));
            let worth = &(&in_force(&period.start)? - &in_force(&period.end)?) * &inner.discount(&period.end)?;
            Ok(if increases { worth.scaled(&(period.number + 1).into()) } else { worth })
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
            return Err(Fault::Undefined("the law lets l fall in steps, so the moment of death has no density"));
        }
        let everyone = others.map(|others| group.beside(others));
        let weight = |inner: &mut Self, time: &Real, running: &[bool]| {
            let chance = others.map_or(Ok(Real::ONE), |others| {
                Ok::<_, Fault>(others.chance(&inner.alive(others, time)?, &running[group.ends.len()..]))
            })?;
            Ok::<_, Fault>(if discounts { &chance * &inner.discount(time)? } else { chance })
        };
        let everyone = everyone.as_ref().unwrap_or(group);
        let mut total = self.over_time(everyone, start, end, &mut |inner, time, running| {
            Ok(&inner.failure_density(group, time, running)? * &weight(inner, time, running)?)
        })?;
        // A term ends at a stroke, and so does a table that does not run down to zero.
        let last: Vec<_> = everyone.lives.iter().map(|life| self.last_moment(life)).collect::<Valued<_>>()?;
        let is_at = |a: &Real, b: &Real| (a - b).sign().is_none_or(|order| order.is_eq());
        for time in
            self.breaks(everyone, start)?.iter().filter(|time| end.is_none_or(|end| time.to_f64() < end.to_f64()))
        {
            let falls = |moment: &Option<(Real, Real)>| {
                moment
                    .clone()
                    .filter(|moment| is_at(&moment.0, time) && !moment.1.is_exactly_zero())
                    .map(|moment| moment.1)
            };
            let (falling, own) = (last.iter().map(falls).collect_vec(), group.lives.len());
            if !group.ends.iter().any(|end| is_at(end, time)) && falling[..own].iter().all(Option::is_none) {
                continue;
            }
            let alive = self.alive(everyone, time)?;
            // Of lives who die at the same instant, each is as likely as the others to be the first.
            let with_share_left = |share: Rational| {
                let left = |(alive, falling): (&Real, &Option<Real>)| {
                    falling.as_ref().map_or_else(|| alive.clone(), |falling| falling.scaled(&share))
                };
                alive.iter().zip(&falling).map(left).collect_vec()
            };
            let [before, amid, after] = [Rational::ONE, Rational::new(1, 2), Rational::ZERO].map(with_share_left);
            let [ran, runs] = [-1e-11, 1e-11].map(|nudge| everyone.running(&(time + &Real::about(nudge, 0.0))));
            let (ran, runs) = (ran?, runs?);
            if others.is_some() && falling.iter().flatten().count() > 2 {
                return Err(Fault::Undefined("three lives die at the same instant, in no order"));
            }
            let in_force = others.map_or(Real::ONE, |others| others.chance(&amid[own..], &runs[group.ends.len()..]));
            let fails = &(&group.chance(&before, &ran) - &group.chance(&after, &runs)) * &in_force;
            total = &total + &if discounts { &fails * &self.discount(time)? } else { fails };
        }
        Ok(total)
    }

    fn first_to_fail(&mut self, function: Function, status: &Status, frequency: i64) -> Valued {
        let (start, inner) = (self.deferral(status)?, status.undeferred().1);
        let parts = inner.elements();
        let first = self.group(&parts[0], &start)?;
        let others = (parts.len() > 1).then(|| self.group(&Status::Joint(parts[1..].to_vec()), &start)).transpose()?;
        if let [end] = &first.ends[..] {
            let alive = others
                .map_or(Ok(Real::ONE), |others| Ok::<_, Fault>(others.chance(&self.alive(&others, end)?, &[])))?;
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
                inner.failures(&first, others.as_ref(), (&period.start, Some(&period.end)), false)?
            };
            let amount = match function {
                Function::IncreasingFirst => (period.number + 1).into(),
                Function::DecreasingFirst => &everyone.ends[0] - &period.start,
                _ => Real::ONE,
            };
            Ok(&(&fails * &amount) * &inner.discount(&period.end)?)
        })
    }

    fn joint_living(&mut self, status: &Status, time: &Real) -> Valued {
        status
            .lives()
            .into_iter()
            .try_fold(Real::ONE, |all, life| Ok(&all * &self.aged(life).and_then(|life| self.living(&life, time))?))
    }

    /// Each column is the number alive, discounted to age 0, times the value of its own payments.
    fn commutation(&mut self, column: Column, status: &Status) -> Valued {
        let (lives, living) = (status.lives(), self.joint_living(status, &Real::ZERO)?);
        let ages: Real = lives.iter().map(|life| self.value(&life.age)).sum::<Valued>()?;
        let discount = self.discount(&ages.scaled(&Rational::new(1, lives.len() as i64)))?;
        let value = match column {
            _ if living.is_exactly_zero() => return Ok(living),
            Column::D => Real::ONE,
            Column::C => {
                &divide(&(&living - &self.joint_living(status, &Real::ONE)?), &living)? * &self.discount(&Real::ONE)?
            }
            Column::N | Column::S => self.annuity(status, Timing::Advance, 1, column == Column::S)?,
            Column::M | Column::R => self.insurance(status, Timing::Arrear, 1, column == Column::R)?,
        };
        Ok(&(&living * &discount) * &value)
    }

    fn in_force(&mut self, status: &Status, time: &Real) -> Valued {
        let group = self.group(status, &Real::ZERO)?;
        Ok(group.chance(&self.alive(&group, time)?, &group.running(time)?))
    }

    fn premium(&mut self, status: &Status) -> Valued {
        divide(&self.insurance(status, Timing::Arrear, 1, false)?, &self.annuity(status, Timing::Advance, 1, false)?)
    }

    pub(super) fn function(&mut self, value: &Value) -> Valued {
        let Value { function, status, argument } = value;
        let time = argument.as_ref().map_or(Ok(Real::ONE), |argument| not_negative(self.value(argument)?))?;
        let frequency = if function.takes_frequency() { whole(&time)? } else { 1 };
        if !(1..=1_000_000).contains(&frequency) {
            return Err(if frequency == 0 {
                Fault::Undefined("a number of payments is not positive")
            } else {
                Fault::Budget
            });
        }
        match *function {
            Function::Living => self.joint_living(status, &Real::ZERO),
            Function::Dying => Ok(&self.joint_living(status, &Real::ZERO)? - &self.joint_living(status, &Real::ONE)?),
            Function::Force => status
                .lives()
                .into_iter()
                .map(|life| self.aged(life).and_then(|life| self.force_of_mortality(&life, &Real::ZERO)))
                .sum(),
            Function::Survival => self.in_force(status, &time),
            Function::Failure => Ok(&Real::ONE - &self.in_force(status, &time)?),
            Function::Endowment => Ok(&self.in_force(status, &time)? * &self.discount(&time)?),
            Function::Expectation(timing) => self.at_rate(&Real::ZERO, |inner| inner.annuity(status, timing, 1, false)),
            Function::Commutation(column) => self.commutation(column, status),
            Function::Annuity(timing) => self.annuity(status, timing, frequency, false),
            Function::IncreasingAnnuity(timing) => self.annuity(status, timing, 1, true),
            Function::Accumulated(timing) => {
                let end = self.group(status, &Real::ZERO)?.ends.swap_remove(0);
                Ok(&self.annuity(status, timing, frequency, false)? * &self.discount(&-&end)?)
            }
            Function::Insurance(timing) => self.insurance(status, timing, frequency, false),
            Function::IncreasingInsurance => self.insurance(status, Timing::Arrear, 1, true),
            Function::First(_) | Function::IncreasingFirst | Function::DecreasingFirst => {
                self.first_to_fail(*function, status, frequency)
            }
            Function::Premium => self.premium(status),
            Function::Reserve => {
                let later = status.aged(argument.as_ref().unwrap_or(&1.into()));
                Ok(&self.insurance(&later, Timing::Arrear, 1, false)?
                    - &(&self.premium(status)? * &self.annuity(&later, Timing::Advance, 1, false)?))
            }
        }
    }
}

/// Whole-life annuities by falling age.
#[derive(Default)]
pub(super) struct AnnuityColumn {
    /// The age of the first value, which only closes the column.
    oldest: i32,
    values: Vec<Real>,
}

impl AnnuityColumn {
    fn at(&self, age: i32) -> Option<&Real> {
        self.values.get(usize::try_from(self.oldest - age).ok().filter(|years| *years > 0)?)
    }
}
