//! Intervals of hardware floats. Every operation moves both ends outward.

use std::cmp::Ordering;

use crate::algebra::Rational;
use crate::algebra::rational::place_point;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Machine {
    low: f64,
    high: f64,
}

impl Machine {
    pub(super) const EVERYTHING: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };

    pub(super) const LN_2: Self = Self {
        low: std::f64::consts::LN_2,
        high: std::f64::consts::LN_2.next_up(),
    };

    pub(super) fn at(point: f64) -> Self {
        Self {
            low: point,
            high: point,
        }
    }

    pub(super) fn ends(self) -> [f64; 2] {
        [self.low, self.high]
    }

    /// Whether products of such numbers neither overflow nor underflow.
    #[inline]
    pub(super) fn is_moderate(self) -> bool {
        (1e-150..1e150).contains(&self.size())
    }

    pub(super) fn reaching_zero(self) -> Self {
        self.hull(Self::at(0.0))
    }

    /// Times a power of two.
    pub(super) fn shifted(self, by: i64) -> Self {
        let [low, high] = self
            .ends()
            .map(|end| libm::scalbn(end, by.clamp(-5000, 5000) as i32));
        let is_exact = |end: f64, before: f64| end.is_normal() || before == 0.0;
        if is_exact(low, self.low) && is_exact(high, self.high) {
            Self { low, high }
        } else {
            Self::outward(low, high).signed(self.low >= 0.0, self.high <= 0.0)
        }
    }

    /// Takes back a step across zero, where the result is known not to be negative, or not positive.
    #[inline]
    fn signed(self, is_never_negative: bool, is_never_positive: bool) -> Self {
        Self {
            low: if is_never_negative && self.low < 0.0 {
                0.0
            } else {
                self.low
            },
            high: if is_never_positive && self.high > 0.0 {
                0.0
            } else {
                self.high
            },
        }
    }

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
        // A sum that comes out as zero is exact.
        let (low, high) = (self.low + other.low, self.high + other.high);
        Self {
            low: low - low.abs() * f64::EPSILON,
            high: high + high.abs() * f64::EPSILON,
        }
    }

    /// A sum of products, with one bound on all its roundings.
    #[inline]
    pub(super) fn dot(pairs: impl Iterator<Item = Option<[Self; 2]>>) -> Option<Self> {
        let least = |a: f64, b: f64| if a < b { a } else { b };
        let most = |a: f64, b: f64| if a < b { b } else { a };
        let (mut low, mut high, mut size, mut roundings) = (0.0, 0.0, 0.0, 1.0);
        for pair in pairs {
            let [x, y] = pair?;
            let [a, b] = [x.low * y.low, x.low * y.high];
            let [c, d] = [x.high * y.low, x.high * y.high];
            let ends = [
                least(least(a, b), least(c, d)),
                most(most(a, b), most(c, d)),
            ];
            (low, high) = (low + ends[0], high + ends[1]);
            size += most(-ends[0], ends[1]);
            roundings += 1.0;
        }
        let error = roundings * (size * (0.51 * f64::EPSILON) + f64::MIN_POSITIVE);
        Some(Self::outward(low - error, high + error))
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
        let [above, below] = [
            [self, other].map(|interval| interval.low >= 0.0),
            [self, other].map(|interval| interval.high <= 0.0),
        ];
        Self::outward(a.min(b).min(c.min(d)), a.max(b).max(c.max(d))).signed(
            above[0] && above[1] || below[0] && below[1],
            above[0] && below[1] || below[0] && above[1],
        )
    }

    #[inline]
    pub(super) fn times(self, other: Self) -> Self {
        if self.low >= 0.0 && other.low >= 0.0 {
            return Self::outward(self.low * other.low, self.high * other.high).signed(true, false);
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
