//! Quotients, powers and the functions that know nothing of lives.

use std::cmp::Ordering;

use super::evaluator::Evaluator;
use super::fault::{DIVIDES_BY_ZERO, Fault, Valued, whole};
use super::jet::Jet;
use super::switches::is_nearly_never_negative;
use crate::algebra::{Precision, Rational, Real};
use crate::model::{Expr, Math, Node};

/// The base of an even power.
fn squared(expression: &Expr) -> Option<(&Expr, i64)> {
    match &**expression {
        Node::Defined { body, .. } => squared(body),
        Node::Power(base, exponent) => {
            let power = exponent.as_rational()?.to_i64()?;
            (power % 2 == 0).then_some((base, power))
        }
        _ => None,
    }
}

impl Evaluator<'_> {
    pub(super) fn divide(&mut self, dividend: &Jet, divisor: &Jet) -> Valued {
        // A pole inside a panel is a place to cut it.
        if divisor.variable().is_some() {
            self.side(divisor);
        }
        dividend.over(divisor).ok_or(DIVIDES_BY_ZERO)
    }

    pub(super) fn written_power(&mut self, base: &Expr, exponent: &Expr) -> Valued {
        if let Some((inner, even)) = squared(base).filter(|_| self.scope.levels > 0) {
            // The root of a square has a kink, which the series of the square no longer shows.
            let parts = self.all([inner, exponent])?;
            let size = self.larger(&parts[0], &-&parts[0]);
            if even > 0 {
                return self.power(&size, &parts[1].scaled(&even.into()));
            }
        }
        let parts = self.all([base, exponent])?;
        self.power(&parts[0], &parts[1])
    }

    pub(super) fn power(&mut self, base: &Jet, exponent: &Jet) -> Valued {
        let whole = exponent.as_exact().filter(|exponent| exponent.is_integer());
        self.spend(match whole {
            Some(_) => 2 * base.cost(),
            None => self.transcendental_cost() + base.cost() + exponent.cost(),
        })?;
        let is_zero = base.is_exactly_zero();
        self.note_root(base);
        if let (true, Some(exact), Some(power)) = (self.scope.rounds_powers, base.as_exact(), whole)
            && !self.scope.is_deciding
            && !exact.is_integer()
            && power.to_f64().abs() * exact.bits() as f64 > 4.0 * self.precision.bits() as f64
        {
            return self.power(&base.inexact(self.precision), exponent);
        }
        match whole.and_then(Rational::to_i64) {
            _ if is_zero => self.power_of_zero(exponent),
            // A short product keeps a polynomial what it is.
            Some(power @ 0..=8) if base.as_plain().is_none() => Ok(base.powi(power.unsigned_abs())),
            _ => match self.side(base) {
                Some(Ordering::Less) => self.power_of_negative(base, exponent),
                Some(_) if base.base().is_exactly_zero() && !exponent.is_positive() => {
                    Err(DIVIDES_BY_ZERO)
                }
                Some(_) if !base.base().is_exactly_zero() || whole.is_none() => {
                    Ok(base.pow(exponent, self.precision))
                }
                _ => match whole.and_then(Rational::to_i64).map(u64::try_from) {
                    Some(Ok(power)) => Ok(base.powi(power)),
                    None if self.may_be_taken_from_zero(base) => {
                        Ok(base.pow(exponent, self.precision))
                    }
                    _ => Err(Fault::Unsettled),
                },
            },
        }
    }

    /// Whether a root may be taken of the part of an interval that is not negative. Over a panel the
    /// rest must be a mere hair, or a stretch on which the integrand has no value could go unseen.
    fn may_be_taken_from_zero(&self, base: &Jet) -> bool {
        base.least().is_some_and(|least| least.is_never_negative())
            || self.scope.is_bounding
                && (is_nearly_never_negative(base) || base.as_plain().is_some())
    }

    fn power_of_zero(&mut self, exponent: &Jet) -> Valued {
        match self.switch(exponent) {
            Some(Ordering::Less) => Err(DIVIDES_BY_ZERO),
            Some(order) => Ok(i64::from(order.is_eq()).into()),
            None if exponent
                .least()
                .is_some_and(|least| least.is_never_negative()) =>
            {
                Ok(exponent.blurred(Jet::share(self.precision)))
            }
            None => Err(Fault::Unsettled),
        }
    }

    fn power_of_negative(&mut self, base: &Jet, exponent: &Jet) -> Valued {
        let size = self.power(&-base, exponent)?;
        match exponent.as_exact() {
            Some(power) if (power / &2.into()).is_integer() => Ok(size),
            Some(power) if power.is_integer() => Ok(-&size),
            // The terms of a sum alternate.
            _ if exponent.grows() => Ok(Jet::ZERO.widened(&size, self.precision)),
            _ => Err(Fault::Undefined(
                "a negative number has a power that is not whole",
            )),
        }
    }

    pub(super) fn transcendental_cost(&self) -> u64 {
        match self.precision {
            Precision::Machine => 4,
            Precision::Bits(bits) => 400 + (bits as u64).pow(2) / 20,
        }
    }

    pub(super) fn ln(&mut self, value: &Jet) -> Valued {
        self.spend(self.transcendental_cost() + value.cost())?;
        let log = value
            .ln(self.precision)
            .filter(|_| self.side(value) != Some(Ordering::Less));
        log.ok_or(Fault::Undefined(
            "it takes the logarithm of a number that is not positive",
        ))
    }

    pub(super) fn exp(&self, value: &Jet) -> Valued {
        let power = value.exp(self.precision);
        self.spend(self.transcendental_cost() + power.cost())?;
        Ok(power)
    }

    fn log10(&mut self, value: &Jet) -> Valued {
        let nearest = value.to_f64().log10().round();
        if nearest.abs() < 400.0
            && value.as_exact() == Some(&Rational::power_of_ten(nearest as i32))
        {
            return Ok((nearest as i64).into());
        }
        let (log, of_ten) = (self.ln(value)?, self.ln(&10.into())?);
        self.divide(&log, &of_ten)
    }

    fn binomial(&mut self, top: &Jet, bottom: &Jet) -> Valued {
        if bottom.grows() {
            return self.binomial_in_a_tail(top, bottom);
        }
        let count = whole(bottom)?;
        (0..count).try_fold(Jet::from(i64::from(count >= 0)), |product, step| {
            self.spend(product.cost())?;
            Ok((&product * &(top - &step.into())).scaled(&Rational::new(1, step + 1)))
        })
    }

    /// The lower number is whole, as in the terms before, but it is not one number.
    fn binomial_in_a_tail(&mut self, top: &Jet, bottom: &Jet) -> Valued {
        let spare = top - bottom;
        if !bottom.is_positive() || top.shared_variable(bottom).is_some() {
            return Ok(Jet::UNKNOWN);
        }
        let size = match (whole(top), whole(&spare), top.range().or(spare.range())) {
            (Ok(0..), ..) if spare.is_negative() => return Ok(Jet::ZERO),
            (_, Ok(0..), _) => return self.binomial(top, &spare),
            (_, _, Some(fixed)) => {
                let degree = &fixed.abs().upper() + &Real::ONE;
                self.power(&(bottom + &degree.clone().into()), &degree.into())?
            }
            _ if spare.is_positive() => self.power(&2.into(), top)?,
            _ => Jet::UNKNOWN,
        };
        Ok(Jet::ZERO.widened(&size, self.precision))
    }

    /// One over a power that grows faster than any bound. That falls faster than any, and so has one.
    pub(super) fn reciprocal(&mut self, divisor: &Expr) -> Valued {
        match &**divisor {
            Node::Defined { body, .. } => self.reciprocal(body),
            Node::Power(base, exponent) => self.written_power(base, &exponent.clone().negated()),
            Node::Math(Math::Exp, arguments) => {
                let exponent = self.jet(&arguments[0])?;
                self.exp(&-&exponent)
            }
            _ => Ok(Jet::UNKNOWN),
        }
    }

    /// `m·((1 + i)^(1/m) − 1)`, which for −m is the nominal rate of discount.
    fn nominal_rate(&mut self, frequency: &Jet) -> Valued {
        let period = self.divide(&(-1).into(), frequency)?;
        Ok(frequency * &(&self.discount(&period)? - &Jet::ONE))
    }

    pub(super) fn math(&mut self, function: Math, arguments: &[Expr]) -> Valued {
        let values = match function {
            Math::Sqrt => return self.written_power(&arguments[0], &HALF),
            Math::Abs | Math::Min | Math::Max | Math::Floor | Math::Ceil => {
                self.deciding(|inner| inner.all(arguments))?
            }
            _ => self.all(arguments)?,
        };
        let (first, rest) = (&values[0], values[1..].iter());
        match function {
            Math::Exp => self.exp(first),
            Math::Ln => self.ln(first),
            Math::Log10 => self.log10(first),
            Math::Cosh => {
                Ok((&self.exp(first)? + &self.exp(&-first)?).scaled(&Rational::new(1, 2)))
            }
            Math::Abs => Ok(self.larger(first, &-first)),
            Math::Max => Ok(rest.fold(first.clone(), |most, next| self.larger(&most, next))),
            Math::Min => Ok(-&rest.fold(-first, |most, next| self.larger(&most, &-next))),
            Math::Floor => self.floor(first),
            Math::Ceil => Ok(-&self.floor(&-first)?),
            Math::Binomial => self.binomial(first, &values[1]),
            Math::Im | Math::Dm if self.sign(first)?.is_le() => {
                Err(Fault::Undefined("a number of payments is not positive"))
            }
            Math::Im => self.nominal_rate(first),
            Math::Dm => self.nominal_rate(&-first),
            Math::Rounded | Math::Sqrt => Ok(first.clone()),
        }
    }
}

static HALF: std::sync::LazyLock<Expr> =
    std::sync::LazyLock::new(|| Expr::decimal(Rational::new(1, 2)));
