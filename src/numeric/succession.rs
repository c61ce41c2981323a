//! The chance that some lives have died in a given order: the last dies when the others have, in their order.

use super::curves::Aged;
use super::evaluator::Evaluator;
use super::fault::{Fault, Valued};
use super::jet::Jet;
use super::running::Account;

impl Evaluator<'_> {
    pub(super) fn died_in_order(&mut self, lives: &[Aged], time: &Jet) -> Valued {
        for life in lives {
            let falls_at_once = self
                .last_moment(life)?
                .is_some_and(|(end, alive)| !(&end - time).is_positive() && alive.is_positive());
            if falls_at_once {
                return Err(Fault::Undefined(
                    "deaths have no order where a table lets all die at one instant",
                ));
            }
        }
        if lives.iter().any(|life| life.age.grows()) {
            return Ok(time.blurred(Jet::share(self.precision)));
        }
        self.in_order_by(lives, time)
    }

    fn in_order_by(&mut self, lives: &[Aged], time: &Jet) -> Valued {
        let Some((last, earlier)) = lives.split_last() else {
            return Ok(Jet::ONE);
        };
        let died = &Jet::ONE - &self.survival(last, time)?;
        if earlier.is_empty() {
            return Ok(died);
        }
        let in_order = self.deaths_after(lives, earlier, time)?;
        if !self.may_jump(last) {
            return Ok(in_order);
        }
        // Those who die at a jump of l have no density, and may be in order or not.
        let at_jumps = &died - &self.deaths_after(std::slice::from_ref(last), &[], time)?;
        Ok(in_order.widened(&at_jumps, self.precision))
    }

    /// The chance that the last of `lives` has died by a time, with a density, after the `earlier` ones.
    fn deaths_after(&mut self, lives: &[Aged], earlier: &[Aged], time: &Jet) -> Valued {
        let last = &lives[lives.len() - 1];
        let ages = lives
            .iter()
            .map(|life| Some((life.curve, life.age.as_exact()?.clone())));
        let account = ages.collect::<Option<_>>().map(Account::Succession);
        let own_level = lives
            .iter()
            .filter_map(|life| life.age.variable())
            .map(|variable| variable.level)
            .max();
        self.running(
            (account.as_ref(), own_level.unwrap_or(0)),
            [&Jet::ZERO, time],
            &mut |inner, time| match inner.survival(last, time)? {
                alive if alive.is_exactly_zero() => Ok(alive),
                alive => {
                    Ok(&inner.density(last, time, &alive)? * &inner.in_order_by(earlier, time)?)
                }
            },
        )
    }
}
