//! The value of each function of a status.

use super::evaluator::Evaluator;
use super::fault::{Fault, Valued, whole};
use super::jet::Jet;
use crate::algebra::Rational;
use crate::model::{
    Column, Expr, Function, Handle, Interest, Node, Sort, Status, Timing, Value, Variable,
};

/// In a year.
const MOST_PAYMENTS: i64 = 1_000_000;

impl Evaluator<'_> {
    fn joint_living(&mut self, status: &Status, time: &Jet) -> Valued {
        status.lives().into_iter().try_fold(Jet::ONE, |all, life| {
            Ok(&all * &self.aged(life).and_then(|life| self.living(&life, time))?)
        })
    }

    /// Each column is the number alive, discounted to age 0, times the value of its own payments.
    fn commutation(&mut self, column: Column, status: &Status) -> Valued {
        let (lives, living) = (status.lives(), self.joint_living(status, &Jet::ZERO)?);
        let ages: Jet = lives
            .iter()
            .map(|life| self.jet(&life.age))
            .sum::<Valued>()?;
        let discount = self.discount(&ages.scaled(&Rational::new(1, lives.len() as i64)))?;
        let value = match column {
            _ if living.is_exactly_zero() => return Ok(living),
            Column::D => Jet::ONE,
            Column::C => {
                let dying = &living - &self.joint_living(status, &Jet::ONE)?;
                return Ok(&(&dying * &discount) * &self.discount(&Jet::ONE)?);
            }
            Column::N | Column::S => {
                self.annuity(status, Timing::Advance, 1, column == Column::S)?
            }
            Column::M | Column::R => {
                self.insurance(status, Timing::Arrear, 1, column == Column::R)?
            }
        };
        Ok(&(&living * &discount) * &value)
    }

    fn chance_of(&mut self, status: &Status, time: &Jet) -> Valued {
        let group = self.group(status, &Jet::ZERO)?;
        self.in_force(&group, time)
    }

    /// An annuity without interest. Its ages and terms keep the rate that holds outside.
    fn expectation(&mut self, status: &Status, timing: Timing) -> Valued {
        const OUTER_RATE_ID: u32 = u32::MAX - 30;
        let outer = Handle::new(
            OUTER_RATE_ID,
            Variable {
                name: "i".to_owned(),
                sort: Sort::Real,
            },
        );
        let mut uses_rate = false;
        let status = status.map(&mut |part| {
            uses_rate |= part.uses_rate();
            if part.uses_rate() {
                Node::At {
                    rate: (&outer).into(),
                    body: part.clone(),
                }
                .into()
            } else {
                part.clone()
            }
        });
        let rate = if uses_rate {
            self.jet(&Interest::I.into())?
        } else {
            Jet::ZERO
        };
        self.with_local(&outer, rate, |outer| {
            outer.at_rate(&Jet::ZERO, |inner| inner.annuity(&status, timing, 1, false))
        })
    }

    fn premium(&mut self, status: &Status) -> Valued {
        let benefit = self.insurance(status, Timing::Arrear, 1, false)?;
        let premiums = self.annuity(status, Timing::Advance, 1, false)?;
        self.divide(&benefit, &premiums)
    }

    /// The benefit less the premiums that are still to come, which keep the policy's own dates.
    fn reserve(&mut self, status: &Status, duration: &Expr, time: &Jet) -> Valued {
        let (later, premium) = (status.aged(duration), self.premium(status)?);
        if whole(time).is_ok() || time.grows() || status.lives().is_empty() {
            let benefit = self.insurance(&later, Timing::Arrear, 1, false)?;
            return Ok(&benefit - &(&premium * &self.annuity(&later, Timing::Advance, 1, false)?));
        }
        for variable in duration.free_variables() {
            if variable.sort == Sort::Term
                && self.local(&variable).is_none()
                && !self.setting.is_given(&variable)
            {
                whole(&self.jet(&(&variable).into())?)?;
            }
        }
        let passed = self.whole_part(time).ok_or(Fault::Unsettled)?;
        let wait = &Jet::from(&passed + &Rational::ONE) - time;
        let group = self.group(&later, &Jet::ZERO)?;
        let premiums = self.by_periods(&group, &wait, 1, &mut |inner, period| {
            Ok(&inner.in_force(&group, &period.start)? * &inner.discount(&period.start)?)
        })?;
        let deferral = self.deferral(&later)?;
        let benefit = if deferral.is_exactly_zero() {
            let this_year =
                &(&Jet::ONE - &self.in_force(&group, &wait)?) * &self.discount(&wait)?;
            &this_year + &self.at_ends_of_periods(&group, &wait, 1, false)?
        } else {
            let covered = self.group(later.undeferred().1, &deferral)?;
            self.once_begun(&covered, &deferral, 1, false)?
        };
        Ok(&benefit - &(&premium * &premiums))
    }

    pub(super) fn function(&mut self, value: &Value) -> Valued {
        let Value {
            function,
            status,
            argument,
        } = value;
        let time = argument
            .as_ref()
            .map_or(Ok(Jet::ONE), |argument| self.not_negative(argument))?;
        let frequency = if function.takes_frequency() {
            whole(&time)?
        } else {
            1
        };
        if !(1..=MOST_PAYMENTS).contains(&frequency) {
            return Err(if frequency == 0 {
                Fault::Undefined("a number of payments is not positive")
            } else {
                Fault::Budget
            });
        }
        match *function {
            Function::Living => self.joint_living(status, &Jet::ZERO),
            Function::Dying => {
                Ok(&self.joint_living(status, &Jet::ZERO)?
                    - &self.joint_living(status, &Jet::ONE)?)
            }
            Function::Force => status
                .lives()
                .into_iter()
                .map(|life| {
                    self.aged(life)
                        .and_then(|life| self.force_of_mortality(&life, &Jet::ZERO))
                })
                .sum(),
            Function::Survival => self.chance_of(status, &time),
            Function::Failure => Ok(&Jet::ONE - &self.chance_of(status, &time)?),
            Function::Endowment => Ok(&self.chance_of(status, &time)? * &self.discount(&time)?),
            Function::Expectation(timing) => self.expectation(status, timing),
            Function::Commutation(column) => self.commutation(column, status),
            Function::Annuity(timing) => self.annuity(status, timing, frequency, false),
            Function::IncreasingAnnuity(timing) => self.annuity(status, timing, 1, true),
            Function::Accumulated(timing) => {
                let end = self.group(status, &Jet::ZERO)?.ends.swap_remove(0);
                Ok(&self.annuity(status, timing, frequency, false)? * &self.discount(&-&end)?)
            }
            Function::Insurance(timing) => self.insurance(status, timing, frequency, false),
            Function::IncreasingInsurance => self.insurance(status, Timing::Arrear, 1, true),
            Function::First(_) | Function::IncreasingFirst | Function::DecreasingFirst => {
                self.first_to_fail(*function, status, frequency)
            }
            Function::Premium => self.premium(status),
            Function::Reserve => {
                self.reserve(status, argument.as_ref().unwrap_or(&1.into()), &time)
            }
        }
    }
}
