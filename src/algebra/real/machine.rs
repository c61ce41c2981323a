//! Intervals of hardware floats. Every operation moves both ends outward.

use std::cmp::Ordering;

use crate::algebra::Rational;
use crate::algebra::rational::place_point;

#[derive(Clone, Copy, Debug)]
pub(super) struct Machine {
    low: f64,
    high: f64,
}

impl Machine {
    pub(super) const EVERYTHING: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };

    /// Encloses a result whose ends were each rounded once. Adding a relative step is
    /// branch-free, and so faster than `next_up`; it is never less than one unit in the last place.
    #[inline]
    fn outward(low: f64, high: f64) -> Self {
        let step = |end: f64| end.abs() * f64::EPSILON + f64::MIN_POSITIVE;
        Self {
            low: low - step(low),
            high: high + step(high),
        }
    }

    pub(super) fn between(low: f64, high: f64) -> Self {
        Self::outward(low, high)
    }

    fn wider(self) -> Self {
        Self::outward(self.low, self.high)
    }

    pub(super) fn around(value: &Rational) -> Self {
        const EXACT_UP_TO: i64 = 1 << 53;
        let near = value.to_f64();
        match value.to_words() {
            Some((top, 1)) if top.abs() <= EXACT_UP_TO => Self {
                low: near,
                high: near,
            },
            Some((top, bottom)) if top.abs().max(bottom) <= EXACT_UP_TO => {
                Self::outward(near, near)
            }
            _ => Self::outward(near, near).wider().wider(),
        }
    }

    #[inline]
    pub(super) fn is_finite(self) -> bool {
        (self.high - self.low).is_finite()
    }

    pub(super) fn bounds(self) -> Option<(Rational, Rational)> {
        Some((
            Rational::from_f64(self.low)?,
            Rational::from_f64(self.high)?,
        ))
    }

    pub(super) fn middle(self) -> f64 {
        self.low / 2.0 + self.high / 2.0
    }

    pub(super) fn size(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    pub(super) fn sign(self) -> Option<Ordering> {
        (self.low > 0.0)
            .then_some(Ordering::Greater)
            .or((self.high < 0.0).then_some(Ordering::Less))
    }

    pub(super) fn settled(self, decimals: u32) -> Option<String> {
        // Up to 10^22 a power of ten is a float, and below 2^52 so is every half.
        let scale = (decimals <= 22).then(|| 10_u128.pow(decimals) as f64)?;
        let units = self.times(Self {
            low: scale,
            high: scale,
        });
        let nearest = units.middle().round();
        (nearest.abs() < 1e15 && nearest - 0.5 < units.low && units.high < nearest + 0.5).then(
            || {
                place_point(
                    nearest < 0.0,
                    itoa::Buffer::new().format(nearest.abs() as u64),
                    decimals as usize,
                )
            },
        )
    }

    pub(super) fn hull(self, other: Self) -> Self {
        if !self.is_finite() || !other.is_finite() {
            return Self::EVERYTHING;
        }
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    pub(super) fn negated(self) -> Self {
        Self {
            low: -self.high,
            high: -self.low,
        }
    }

    #[inline]
    pub(super) fn plus(self, other: Self) -> Self {
        Self::outward(self.low + other.low, self.high + other.high)
    }

    #[inline]
    fn corners(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        // `min` and `max` would drop a NaN silently.
        if !self.is_finite() || !other.is_finite() {
            return Self::EVERYTHING;
        }
        let [a, b] = [combine(self.low, other.low), combine(self.low, other.high)];
        let [c, d] = [
            combine(self.high, other.low),
            combine(self.high, other.high),
        ];
        Self::outward(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
    }

    #[inline]
    pub(super) fn times(self, other: Self) -> Self {
        if self.low >= 0.0 && other.low >= 0.0 {
            return Self::outward(self.low * other.low, self.high * other.high);
        }
        self.corners(other, |a, b| a * b)
    }

    pub(super) fn over(self, other: Self) -> Self {
        if other.sign().is_none() {
            Self::EVERYTHING
        } else {
            self.corners(other, |a, b| a / b)
        }
    }

    /// libm's `exp` and `log` err by less than one unit in the last place, on every platform.
    pub(super) fn exp(self) -> Self {
        let near = Self::outward(libm::exp(self.low), libm::exp(self.high)).wider();
        Self {
            low: near.low.max(0.0),
            ..near
        }
    }

    pub(super) fn ln(self) -> Self {
        Self::outward(libm::log(self.low), libm::log(self.high)).wider()
    }
}
