//! Annuities: what is paid for as long as a status is in force.

use super::evaluator::Evaluator;
use super::fault::{Fault, Valued, whole};
use super::jet::Jet;
use super::statuses::Group;
use crate::algebra::{Precision, Rational, Real};
use crate::model::{Fractional, Status, Timing};
use itertools::Itertools;

impl Evaluator<'_> {
    /// `(1 - v^length)/rate`, with the nominal rate of discount for a period, of interest for minus a
    /// period, or the force of interest for a period of zero.
    fn stretch_certain(&mut self, length: &Jet, period: &Jet) -> Valued {
        let force = self.force()?;
        if force.base().sign().is_some_and(|sign| sign.is_ne()) {
            let rate = match period.as_exact().filter(|period| !period.is_zero()) {
                Some(share) => {
                    (&Jet::ONE - &self.discount(period)?).scaled(&(&Rational::ONE / share))
                }
                None => force,
            };
            let loss = &Jet::ONE - &self.discount(length)?;
            return self.divide(&loss, &rate);
        }
        // At no interest both vanish, so the force is taken out of each.
        let loss = length * &self.mean_discount(&(&force * length))?;
        let rate = self.mean_discount(&(&force * period))?;
        self.divide(&loss, &rate)
    }

    /// `(1 - exp(-z))/z`, which is 1 at zero, by its Taylor series with Lagrange's remainder.
    fn mean_discount(&mut self, z: &Jet) -> Valued {
        if z.is_exactly_zero() {
            return Ok(Jet::ONE);
        }
        let count = if z.grows() {
            2
        } else {
            self.effort.order() as i64 + 4
        };
        let last = self.exp(&-&(z * &Jet::share(self.precision)))?;
        self.spend(count as u64 * last.cost())?;
        let term =
            |later: Jet, place: i64| &Jet::ONE - &(z * &later).scaled(&Rational::new(1, place));
        Ok((2..=count + 1).rev().fold(last, term))
    }

    /// An annuity on terms alone, which need not be whole: `(1 - v^n)/d` for each stretch in force.
    fn annuity_certain(&mut self, group: &Group, timing: Timing, frequency: i64) -> Valued {
        let step = Jet::from(Rational::new(1, frequency));
        let period = match timing {
            Timing::Advance => step,
            Timing::Arrear => -&step,
            Timing::Continuous => Jet::ZERO,
        };
        let mut total = Jet::ZERO;
        // One term needs no sign, which a term that may be zero does not have.
        let breaks = match &group.ends[..] {
            [end] if group.is_one_term() => return self.stretch_certain(end, &period),
            _ => self.breaks(group, &Jet::ZERO)?,
        };
        for [from, to] in breaks.iter().array_windows() {
            let chance = group.chance(
                &vec![Jet::ZERO; group.lives.len()],
                &self.running_beside(group, from, false)?,
            );
            let worth = &self.discount(from)? * &self.stretch_certain(&(to - from), &period)?;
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
        let dead = vec![Jet::ZERO; group.lives.len()];
        let mut has_guarantee = false;
        let uncertain = self.by_periods(group, &Jet::ZERO, 1, &mut |inner, year| {
            let running = inner.running_at(group, &year.start);
            let guaranteed = group.chance(&dead, &running);
            has_guarantee |= !guaranteed.is_exactly_zero();
            let mut worth = |time: &Jet| {
                Ok::<_, Fault>(
                    &(&group.chance(&inner.alive(group, time)?, &running) - &guaranteed)
                        * &inner.discount(time)?,
                )
            };
            Ok(&worth(&year.start)?.scaled(&(&Rational::ONE - &share))
                + &worth(&year.end)?.scaled(&share))
        })?;
        // What is paid whoever is alive needs no approximation.
        Ok(if has_guarantee {
            &uncertain + &self.annuity_certain(group, timing, frequency)?
        } else {
            uncertain
        })
    }

    pub(super) fn annuity(
        &mut self,
        status: &Status,
        timing: Timing,
        frequency: i64,
        increases: bool,
    ) -> Valued {
        if (timing, frequency, increases) == (Timing::Advance, 1, false)
            && let Some(value) = self.remembered_annuity(status)?
        {
            return Ok(value);
        }
        let group = self.group(status, &Jet::ZERO)?;
        let is_short = |end: &Jet| whole(end).is_ok_and(|years| years * frequency <= 60);
        if group.lives.is_empty()
            && !increases
            && (timing == Timing::Continuous || !group.ends.iter().all(is_short))
        {
            return self.annuity_certain(&group, timing, frequency);
        }
        if group.grows() {
            return self.ceiling(status, increases);
        }
        if self.setting.fractional == Some(Fractional::Woolhouse)
            && !group.lives.is_empty()
            && !increases
        {
            return self.woolhouse(&group, timing, frequency);
        }
        if timing == Timing::Continuous {
            return self.over_time(&group, &Jet::ZERO, None, &mut |inner, time, running| {
                Ok(&group.chance(&inner.alive(&group, time)?, running) * &inner.discount(time)?)
            });
        }
        let deferral = if increases {
            self.deferral(status)?
        } else {
            Jet::ZERO
        };
        let total = self.by_periods(&group, &Jet::ZERO, frequency, &mut |inner, period| {
            let due = if timing == Timing::Advance {
                &period.start
            } else {
                &period.end
            };
            let worth = &group.chance(
                &inner.alive(&group, due)?,
                &inner.running_at(&group, &period.start),
            ) * &inner.discount(due)?;
            Ok(if increases {
                &worth * &(&period.end - &deferral)
            } else {
                worth
            })
        })?;
        Ok(total.scaled(&Rational::new(1, frequency)))
    }

    /// A whole-life annuity-due on joint lives of whole ages, from the one a year later. A grid of ages shares the work.
    fn remembered_annuity(&mut self, status: &Status) -> Valued<Option<Jet>> {
        let parts = status.elements();
        let is_plain = !self.is_inside_at && self.precision == Precision::Machine;
        let mut key = smallvec::SmallVec::<[(u32, i32); 3]>::new();
        for part in parts {
            let (Status::Life(life), true) = (part, is_plain) else {
                return Ok(None);
            };
            let life = self.aged(life)?;
            let Some(age) = whole(&life.age)
                .ok()
                .filter(|age| *age < 1000 && self.ages_steadily(life.curve))
            else {
                return Ok(None);
            };
            key.push((life.curve as u32, age as i32));
        }
        // The lives keep their age gaps, so one column serves all ages of the youngest.
        key.sort_unstable_by_key(|life| life.1);
        let youngest = key.first().map_or(0, |life| life.1);
        key.iter_mut().for_each(|life| life.1 -= youngest);
        if let Some(known) = self
            .annuities
            .get(&key)
            .and_then(|column| column.at(youngest))
        {
            return Ok(Some(known.clone().into()));
        }
        self.group(status, &Jet::ZERO)?;
        let (discount, mut steps) = (self.rates()?.discount.clone(), Vec::new());
        let mut column = self
            .annuities
            .remove(&key)
            .filter(|column| column.oldest > youngest)
            .unwrap_or_default();
        for age in youngest.. {
            let mut years = key
                .iter()
                .map(|&(curve, gap)| self.year(curve as usize, (age + gap).into()));
            let Jet::Plain(step) = years.fold_ok(discount.clone(), |all, year| &all * &year)?
            else {
                return Ok(None);
            };
            // A rising force keeps later steps smaller still, so the next annuity then lies between 1 and 2.
            let is_last = step.is_exactly_zero()
                || (step.log2_size() < -60.0
                    && key
                        .iter()
                        .all(|life| self.source(life.0 as usize).listed().is_none()));
            steps.push(step);
            if column.at(age + 1).is_some() {
                break;
            } else if is_last {
                column = AnnuityColumn {
                    oldest: age + 1,
                    values: vec![Real::ONE.hull(&2.into(), self.precision)],
                };
                break;
            } else if steps.len() > 1000 {
                return Ok(None);
            }
        }
        for step in steps.iter().rev() {
            column.values.extend(
                column
                    .values
                    .last()
                    .map(|later| &Real::ONE + &(step * later)),
            );
        }
        let value = column.values.last().cloned().map(Jet::from);
        self.annuities.insert(key, column);
        Ok(value)
    }
}

/// By the curve of each life and its age above the youngest.
pub(super) type AnnuityColumns =
    rustc_hash::FxHashMap<smallvec::SmallVec<[(u32, i32); 3]>, AnnuityColumn>;

/// Whole-life annuities by falling age.
#[derive(Default)]
pub(super) struct AnnuityColumn {
    /// The age of the first value, which only closes the column.
    oldest: i32,
    values: Vec<Real>,
}

impl AnnuityColumn {
    fn at(&self, age: i32) -> Option<&Real> {
        self.values.get(
            usize::try_from(self.oldest - age)
                .ok()
                .filter(|years| *years > 0)?,
        )
    }
}
