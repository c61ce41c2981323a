//! Intervals of hardware floats times a power of two. A chance of survival soon falls below what a
//! float can hold, and at a negative rate the discount that it multiplies rises above.

use num_bigint::BigInt;

use super::machine::Machine;
use crate::algebra::Rational;

/// Beyond 2 to this power a number is unknown, and below its reciprocal only known to be tiny.
const LARGEST_SCALE: i64 = 1 << 24;
/// The same for a number that is to become a fraction.
const LARGEST_EXACT_SCALE: i64 = 1 << 18;

#[derive(Clone, Copy, Debug)]
pub(super) struct Far {
    /// Of a size near 1, unless it is zero or not finite.
    pub(super) unit: Machine,
    pub(super) scale: i64,
}

fn power_of_two(exponent: i64) -> Rational {
    let size = Rational::from(BigInt::from(1) << exponent.unsigned_abs());
    if exponent < 0 {
        &Rational::ONE / &size
    } else {
        size
    }
}

impl Far {
    const EVERYTHING: Self = Self {
        unit: Machine::EVERYTHING,
        scale: 0,
    };

    pub(super) fn new(interval: Machine, scale: i64) -> Self {
        if !interval.is_finite() {
            return Self::EVERYTHING;
        }
        if interval.size() == 0.0 {
            return Self {
                unit: interval,
                scale: -LARGEST_SCALE,
            };
        }
        let own = i64::from(libm::ilogb(interval.size()));
        let (unit, scale) = (interval.shifted(-own), scale + own);
        match scale {
            _ if scale > LARGEST_SCALE => Self::EVERYTHING,
            _ if scale < -LARGEST_SCALE => Self {
                unit: unit.reaching_zero(),
                scale: -LARGEST_SCALE,
            },
            _ => Self { unit, scale },
        }
    }

    pub(super) fn around(value: &Rational) -> Self {
        if value.bits() < 400 {
            return Self::new(Machine::around(value), 0);
        }
        let scale = value.numerator().bits() as i64 - value.denominator().bits() as i64;
        Self::new(Machine::around(&(value * &power_of_two(-scale))), scale)
    }

    pub(super) fn bounds(self) -> Option<(Rational, Rational)> {
        let (low, high) = match self.scale {
            scale if scale > LARGEST_EXACT_SCALE => return None,
            scale if scale < -LARGEST_EXACT_SCALE => self.unit.reaching_zero().bounds()?,
            _ => self.unit.bounds()?,
        };
        let factor = power_of_two(self.scale.max(-LARGEST_EXACT_SCALE));
        Some((&low * &factor, &high * &factor))
    }

    /// Both units on the larger of the two scales.
    fn aligned(self, other: Self) -> ([Machine; 2], i64) {
        let scale = self.scale.max(other.scale);
        (
            [self, other].map(|far| far.unit.shifted(far.scale - scale)),
            scale,
        )
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let ([a, b], scale) = self.aligned(other);
        Self::new(a.plus(b), scale)
    }

    pub(super) fn hull(self, other: Self) -> Self {
        let ([a, b], scale) = self.aligned(other);
        Self::new(a.hull(b), scale)
    }

    pub(super) fn times(self, other: Self) -> Self {
        Self::new(self.unit.times(other.unit), self.scale + other.scale)
    }

    pub(super) fn over(self, other: Self) -> Self {
        Self::new(self.unit.over(other.unit), self.scale - other.scale)
    }

    pub(super) fn exp(power: Machine) -> Self {
        let [low, high] = power.ends();
        let scale = (high / std::f64::consts::LN_2).round();
        if low.is_nan() || scale.is_nan() || scale > LARGEST_SCALE as f64 {
            return Self::EVERYTHING;
        }
        if scale < -LARGEST_SCALE as f64 {
            return Self::new(Machine::at(1.0).reaching_zero(), -LARGEST_SCALE);
        }
        let taken = Machine::LN_2.times(Machine::at(-scale));
        let rest = Machine::between(low.max(-1e300), high).plus(taken);
        Self::new(rest.exp(), scale as i64)
    }

    pub(super) fn ln(self) -> Machine {
        let of_scale = Machine::LN_2.times(Machine::at(self.scale as f64));
        self.unit.ln().plus(of_scale)
    }
}
