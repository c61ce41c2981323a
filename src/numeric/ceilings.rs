//! Crude bounds on annuities and insurances whose ages or terms run through an endless range.
//!
//! They serve the tail of an outer sum or integral, whose own discount and survival make them small. Each
//! is that of a payment of 1, at the worse end of the year, for every year that starts in force.

use super::evaluator::Evaluator;
use super::fault::Valued;
use super::jet::Jet;
use crate::algebra::{Rational, Real};
use crate::model::Status;

impl Evaluator<'_> {
    /// From zero to the most that any annuity or insurance of 1 on a status is worth.
    pub(super) fn ceiling(&mut self, status: &Status, increases: bool) -> Valued {
        let discount = self.rates()?.discount.clone();
        let (Jet::Plain(discount), None) = (discount, self.scope.extrapolates) else {
            return Ok(Jet::UNKNOWN);
        };
        let start = self.deferral(status)?;
        let most = self.years_in_force(status.undeferred().1, &start, &discount, increases)?;
        let most = &(&most * &self.discount(&start)?) * &discount.max(&Real::ONE).into();
        let mut ceiling = most.blurred(most.base() * &Jet::share(self.precision));
        // Nothing is known of its derivatives.
        let group = self.group(status, &Jet::ZERO)?;
        for input in group.lives.iter().map(|life| &life.age).chain(&group.ends) {
            ceiling = input.blurred(ceiling);
        }
        Ok(ceiling)
    }

    /// The sum of `ratio^k`, or of `(k + 1)·ratio^k`, over k from 0 up to `years` or without end.
    pub(super) fn geometric_ceiling(
        &mut self,
        ratio: &Real,
        years: Option<&Jet>,
        increases: bool,
    ) -> Valued {
        let gap = &Real::ONE - ratio;
        let (level, growth) = match years {
            _ if gap.is_positive() => (self.divide(&Jet::ONE, &gap.into())?, Jet::ONE),
            Some(years) => (
                years + &2.into(),
                self.power(&ratio.max(&Real::ONE).into(), &(years + &Jet::ONE))?,
            ),
            None => return Ok(Jet::UNKNOWN),
        };
        Ok(&level.powi(1 + u64::from(increases)) * &growth)
    }

    /// A bound on the discounted chances that the status is in force at the whole years from `start` on.
    fn years_in_force(
        &mut self,
        status: &Status,
        start: &Jet,
        discount: &Real,
        increases: bool,
    ) -> Valued {
        let mut of = |part: &Status| self.years_in_force(part, start, discount, increases);
        match status {
            Status::Joint(parts) => {
                let bounds = parts.iter().map(of).collect::<Valued<Vec<_>>>()?;
                Ok(bounds
                    .into_iter()
                    .find(|bound| !bound.is_lost())
                    .unwrap_or(Jet::UNKNOWN))
            }
            Status::Count(_, parts) => parts.iter().map(of).sum(),
            Status::Reversion(_, second) => of(second),
            Status::Order(_) | Status::Deferred(..) => {
                self.geometric_ceiling(discount, None, increases)
            }
            Status::Term(term) => {
                let years = self.not_negative(term)?;
                self.geometric_ceiling(discount, Some(&years), increases)
            }
            Status::Life(life) => {
                let life = self.aged(life)?;
                let youngest = (&life.age + start).least().and_then(|least| least.bounds());
                let youngest = youngest.map_or(Rational::ZERO, |bounds| {
                    bounds.0.floor().max(Rational::ZERO)
                });
                let survives = &Real::ONE - &self.least_mortality(life.curve, &youngest)?;
                // An age between birthdays may have most of its first year still to pay for.
                let first_year = (&Real::ONE + &discount.max(&Real::ONE)).scaled(&2.into());
                let years = self.geometric_ceiling(&(discount * &survives), None, increases)?;
                Ok(&(&self.survival(&life, start)? * &years) * &first_year.into())
            }
        }
    }
}
