//! The rate of interest that is in force.

use super::evaluator::Evaluator;
use super::fault::{Fault, Valued};
use super::jet::Jet;
use crate::model::Interest;

#[derive(Clone)]
pub(super) struct Rates {
    /// `1 + i`
    pub(super) growth: Jet,
    /// `v`, in the form that the precision works in.
    pub(super) discount: Jet,
    force: Option<Jet>,
}

impl Evaluator<'_> {
    pub(super) fn interest(&mut self, rate: Interest) -> Valued {
        let growth = self.rates()?.growth.clone();
        match rate {
            Interest::I => Ok(&growth - &Jet::ONE),
            Interest::V => self.divide(&Jet::ONE, &growth),
            Interest::D => Ok(&Jet::ONE - &self.divide(&Jet::ONE, &growth)?),
            Interest::Delta => self.force(),
        }
    }

    /// Laws and given numbers do not follow an `at` around their use.
    pub(super) fn outside_any_at<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        if !self.is_inside_at {
            return inside(self);
        }
        let inner = self.rates.take();
        self.is_inside_at = false;
        let value = inside(self);
        (self.rates, self.is_inside_at) = (inner, true);
        value
    }

    fn rates_for(&mut self, rate: &Jet) -> Valued<Rates> {
        let growth = rate + &Jet::ONE;
        if self.sign(&growth)?.is_le() {
            return Err(Fault::Undefined("a rate of interest is -100% or less"));
        }
        let discount = self.divide(&Jet::ONE, &growth)?;
        Ok(Rates {
            discount: discount
                .as_exact()
                .map_or(discount.clone(), |exact| self.input(exact)),
            growth,
            force: None,
        })
    }

    pub(super) fn rates(&mut self) -> Valued<&mut Rates> {
        let rates = match (self.rates.take(), &self.point.rate, &self.setting.rate) {
            (Some(rates), ..) => rates,
            (_, Some(number), _) => self.rates_for(&number.real(self.precision).into())?,
            (_, _, Some(rate)) => self.jet(rate).and_then(|rate| self.rates_for(&rate))?,
            _ => {
                return Err(Fault::Input(
                    "there is no rate of interest; state one, such as `interest 5%`".to_owned(),
                    None,
                ));
            }
        };
        Ok(self.rates.insert(rates))
    }

    /// `1 + i` as an `at` has set it.
    pub(super) fn local_growth(&self) -> Option<&Jet> {
        let rates = self.rates.as_ref().filter(|_| self.is_inside_at);
        rates.map(|rates| &rates.growth)
    }

    pub(super) fn at_rate(
        &mut self,
        rate: &Jet,
        inside: impl FnOnce(&mut Self) -> Valued,
    ) -> Valued {
        let inner = self.rates_for(rate)?;
        let outer = (
            self.rates.replace(inner),
            std::mem::replace(&mut self.is_inside_at, true),
        );
        let value = inside(self);
        (self.rates, self.is_inside_at) = outer;
        value
    }

    pub(super) fn force(&mut self) -> Valued {
        let precision = self.precision;
        let rates = self.rates()?;
        let force = rates.force.clone().or_else(|| rates.growth.ln(precision));
        Ok(rates.force.insert(force.ok_or(Fault::Unsettled)?).clone())
    }

    /// `v` to the power `time`.
    pub(super) fn discount(&mut self, time: &Jet) -> Valued {
        let discount = self.rates()?.discount.clone();
        if time.as_exact().is_some() && discount.as_plain().is_some() {
            return self.power(&discount, time);
        }
        if time.is_exactly_zero() {
            return Ok(Jet::ONE);
        }
        let force = self.force()?;
        self.exp(&-&(&force * time))
    }
}
