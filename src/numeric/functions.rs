//! The value of each function of a status.

use super::evaluator::{Evaluator, Fault, Valued, divide, not_negative, whole};
use crate::algebra::{Rational, Real};
use crate::model::{
    Column, Function, Handle, Interest, Node, Sort, Status, Timing, Value, Variable,
};
impl Evaluator<'_> {
    fn joint_living(&mut self, status: &Status, time: &Real) -> Valued {
        status.lives().into_iter().try_fold(Real::ONE, |all, life| {
            Ok(&all * &self.aged(life).and_then(|life| self.living(&life, time))?)
        })
    }

    /// Each column is the number alive, discounted to age 0, times the value of its own payments.
    fn commutation(&mut self, column: Column, status: &Status) -> Valued {
        let (lives, living) = (status.lives(), self.joint_living(status, &Real::ZERO)?);
        let ages: Real = lives
            .iter()
            .map(|life| self.value(&life.age))
            .sum::<Valued>()?;
        let discount = self.discount(&ages.scaled(&Rational::new(1, lives.len() as i64)))?;
        let value = match column {
            _ if living.is_exactly_zero() => return Ok(living),
            Column::D => Real::ONE,
            Column::C => {
                &divide(
                    &(&living - &self.joint_living(status, &Real::ONE)?),
                    &living,
                )? * &self.discount(&Real::ONE)?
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

    fn in_force(&mut self, status: &Status, time: &Real) -> Valued {
        let group = self.group(status, &Real::ZERO)?;
        Ok(group.chance(&self.alive(&group, time)?, &group.running(time)?))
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
            self.value(&Interest::I.into())?
        } else {
            Real::ZERO
        };
        self.with_local(&outer, rate, |outer| {
            outer.at_rate(&Real::ZERO, |inner| {
                inner.annuity(&status, timing, 1, false)
            })
        })
    }

    fn premium(&mut self, status: &Status) -> Valued {
        divide(
            &self.insurance(status, Timing::Arrear, 1, false)?,
            &self.annuity(status, Timing::Advance, 1, false)?,
        )
    }

    pub(super) fn function(&mut self, value: &Value) -> Valued {
        let Value {
            function,
            status,
            argument,
        } = value;
        let time = argument.as_ref().map_or(Ok(Real::ONE), |argument| {
            not_negative(self.value(argument)?)
        })?;
        let frequency = if function.takes_frequency() {
            whole(&time)?
        } else {
            1
        };
        if !(1..=1_000_000).contains(&frequency) {
            return Err(if frequency == 0 {
                Fault::Undefined("a number of payments is not positive")
            } else {
                Fault::Budget
            });
        }
        match *function {
            Function::Living => self.joint_living(status, &Real::ZERO),
            Function::Dying => Ok(&self.joint_living(status, &Real::ZERO)?
                - &self.joint_living(status, &Real::ONE)?),
            Function::Force => status
                .lives()
                .into_iter()
                .map(|life| {
                    self.aged(life)
                        .and_then(|life| self.force_of_mortality(&life, &Real::ZERO))
                })
                .sum(),
            Function::Survival => self.in_force(status, &time),
            Function::Failure => Ok(&Real::ONE - &self.in_force(status, &time)?),
            Function::Endowment => Ok(&self.in_force(status, &time)? * &self.discount(&time)?),
            Function::Expectation(timing) => self.expectation(status, timing),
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
                    - &(&self.premium(status)?
                        * &self.annuity(&later, Timing::Advance, 1, false)?))
            }
        }
    }
}
