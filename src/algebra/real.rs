//! Real numbers: exact where they are rational, and otherwise an interval that surely holds them.

mod far;
mod machine;
mod order;
mod wide;

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

use super::Rational;
use far::Far;
use machine::Machine;
use wide::Wide;

const MOST_BITS: usize = 5000;

/// How narrow the intervals of a calculation are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    /// Hardware floats, for rational inputs too.
    Machine,
    /// Exact fractions while they last, then this many bits.
    Bits(usize),
}

impl Precision {
    /// The precisions to try in turn until a digit is settled.
    pub(crate) const LADDER: [Self; 6] = [
        Self::Machine,
        Self::Bits(128),
        Self::Bits(320),
        Self::Bits(800),
        Self::Bits(2000),
        Self::Bits(MOST_BITS),
    ];

    pub(crate) fn bits(self) -> usize {
        match self {
            Self::Machine => 53,
            Self::Bits(bits) => bits,
        }
    }

    /// An input to a long calculation, in the form that this precision works in.
    pub(crate) fn input(self, value: &Rational) -> Real {
        match self {
            Self::Machine if !value.is_zero() && !value.is_one() => self.interval(value),
            _ => value.clone().into(),
        }
    }

    fn interval(self, value: &Rational) -> Real {
        match self {
            Self::Machine if value.to_words().is_some() => Machine::around(value).into(),
            Self::Machine => Far::around(value).into(),
            Self::Bits(bits) => Wide::around(value, bits).into(),
        }
    }
}

/// A real number, as far as it is known.
#[derive(Clone, Debug)]
pub(crate) struct Real(Known);

#[derive(Clone, Debug, PartialEq)]
enum Known {
    Exactly(Rational),
    Machine(Machine),
    /// The unit and the scale of a [`Far`]. Apart, they keep a number as small as the other forms do.
    Far(Machine, i32),
    Wide(Box<Wide>),
    /// Overflowed, or divided by an interval around zero. More bits may help.
    Nothing,
}

/// Two operands in one form.
enum Pair<'a> {
    Exact(&'a Rational, &'a Rational),
    Machine(Machine, Machine),
    Far(Far, Far),
    Wide(std::borrow::Cow<'a, Wide>, std::borrow::Cow<'a, Wide>),
    Unknown,
}

impl Real {
    /// The base-2 logarithm of the interval's width.
    pub(crate) fn log2_width(&self) -> f64 {
        (self + &-self).log2_size()
    }

    pub(crate) const ZERO: Self = Self(Known::Exactly(Rational::ZERO));
    pub(crate) const ONE: Self = Self(Known::Exactly(Rational::ONE));
    pub(crate) const UNKNOWN: Self = Self(Known::Nothing);

    #[inline]
    fn pair<'a>(&'a self, other: &'a Self) -> Pair<'a> {
        use std::borrow::Cow::{Borrowed, Owned};
        match (&self.0, &other.0) {
            (Known::Machine(a), Known::Machine(b)) => Pair::Machine(*a, *b),
            (Known::Exactly(a), Known::Exactly(b)) => Pair::Exact(a, b),
            (Known::Nothing, _) | (_, Known::Nothing) => Pair::Unknown,
            (Known::Wide(a), Known::Wide(b)) => Pair::Wide(Borrowed(a), Borrowed(b)),
            (Known::Wide(a), Known::Exactly(b)) => {
                Pair::Wide(Borrowed(a), Owned(Wide::around(b, a.bits())))
            }
            (Known::Exactly(a), Known::Wide(b)) => {
                Pair::Wide(Owned(Wide::around(a, b.bits())), Borrowed(b))
            }
            _ => match (self.as_machine(), other.as_machine()) {
                (Some(a), Some(b)) => Pair::Machine(a, b),
                _ => Pair::Far(self.to_far(), other.to_far()),
            },
        }
    }

    #[inline]
    fn as_machine(&self) -> Option<Machine> {
        match &self.0 {
            Known::Machine(interval) => Some(*interval),
            Known::Exactly(value) if value.to_words().is_some() => Some(Machine::around(value)),
            _ => None,
        }
    }

    /// Whether both are the same number or the same interval.
    pub(crate) fn is_identical(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    /// A sum of products.
    pub(crate) fn dot<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)> + Clone) -> Self {
        let in_floats = pairs
            .clone()
            .any(|(a, b)| matches!((&a.0, &b.0), (Known::Machine(_), Known::Machine(_))));
        let floats = pairs
            .clone()
            .map(|(a, b)| Some([a.as_machine()?, b.as_machine()?]));
        match in_floats.then(|| Machine::dot(floats)).flatten() {
            Some(sum) if sum.is_moderate() && sum.is_finite() => sum.into(),
            _ => pairs.map(|(a, b)| a * b).sum(),
        }
    }

    fn to_far(&self) -> Far {
        match &self.0 {
            Known::Exactly(value) => Far::around(value),
            Known::Machine(interval) => Far::new(*interval, 0),
            Known::Far(unit, scale) => Far {
                unit: *unit,
                scale: (*scale).into(),
            },
            Known::Wide(wide) => {
                let (low, high) = wide.bounds();
                Far::around(&low).hull(Far::around(&high))
            }
            Known::Nothing => Far::new(Machine::EVERYTHING, 0),
        }
    }

    pub(crate) fn as_exact(&self) -> Option<&Rational> {
        match &self.0 {
            Known::Exactly(value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn is_known(&self) -> bool {
        !matches!(self.0, Known::Nothing)
    }

    /// A number in the middle of the interval, as a narrow interval of its own.
    pub(crate) fn centre(&self, precision: Precision) -> Self {
        self.bounds().map_or(Self::UNKNOWN, |(low, high)| {
            precision.interval(&(&(&low + &high) / &2.into()))
        })
    }

    /// A float, give or take an error.
    pub(crate) fn about(value: f64, error: f64) -> Self {
        Machine::between(value - error, value + error).into()
    }

    pub(crate) fn is_exactly_zero(&self) -> bool {
        self.as_exact().is_some_and(Rational::is_zero)
    }

    /// The work of one operation on this number, where a machine-sized one counts 1.
    pub(crate) fn cost(&self) -> u64 {
        match &self.0 {
            Known::Exactly(value) => value.cost(),
            Known::Wide(wide) => 6 + (wide.bits() as u64 / 200).pow(2),
            Known::Machine(_) | Known::Far(..) | Known::Nothing => 1,
        }
    }

    /// The ends of the interval.
    pub(crate) fn bounds(&self) -> Option<(Rational, Rational)> {
        match &self.0 {
            Known::Exactly(value) => Some((value.clone(), value.clone())),
            Known::Machine(interval) => interval.bounds(),
            Known::Far(..) => self.to_far().bounds(),
            Known::Wide(wide) => Some(wide.bounds()),
            Known::Nothing => None,
        }
    }

    /// How the number compares with zero, if the interval tells.
    pub(crate) fn sign(&self) -> Option<Ordering> {
        match &self.0 {
            Known::Exactly(value) => Some(value.sign()),
            Known::Machine(interval) | Known::Far(interval, _) => interval.sign(),
            Known::Wide(wide) => wide.sign(),
            Known::Nothing => None,
        }
    }

    /// The middle of the interval, for estimates.
    pub(crate) fn to_f64(&self) -> f64 {
        match &self.0 {
            Known::Exactly(value) => value.to_f64(),
            Known::Machine(interval) => interval.middle(),
            Known::Far(unit, scale) => libm::scalbn(unit.middle(), *scale),
            Known::Wide(wide) => wide.middle(),
            Known::Nothing => f64::NAN,
        }
    }

    /// The base-2 logarithm of a bound on the absolute value, for estimates.
    pub(crate) fn log2_size(&self) -> f64 {
        match &self.0 {
            Known::Exactly(value) if value.to_words().is_none() => {
                Wide::around(value, 64).log2_size()
            }
            Known::Wide(wide) => wide.log2_size(),
            Known::Exactly(value) => value.to_f64().abs().log2(),
            Known::Machine(interval) => interval.size().log2(),
            Known::Far(unit, scale) => unit.size().log2() + f64::from(*scale),
            Known::Nothing => f64::INFINITY,
        }
    }

    /// The number to this many decimals, if all of the interval rounds alike.
    pub(crate) fn settled(&self, decimals: u32) -> Option<String> {
        if let Known::Machine(interval) = &self.0 {
            return interval.settled(decimals);
        }
        let (low, high) = self.bounds()?;
        (low.round(decimals) == high.round(decimals)).then(|| low.to_decimal(decimals))
    }

    /// As many decimals as are settled, up to `most`.
    pub(crate) fn settled_up_to(&self, most: u32) -> Option<String> {
        (0..=most).rev().find_map(|decimals| self.settled(decimals))
    }

    /// The same number as an interval, which keeps a long calculation from growing huge fractions.
    pub(crate) fn inexact(&self, precision: Precision) -> Self {
        match &self.0 {
            Known::Exactly(value) => precision.interval(value),
            _ => self.clone(),
        }
    }

    /// An interval that holds both numbers.
    pub(crate) fn hull(&self, other: &Self, precision: Precision) -> Self {
        match self.pair(other) {
            Pair::Exact(a, b) if a == b => self.clone(),
            Pair::Exact(..) => self.inexact(precision).hull(other, precision),
            Pair::Machine(a, b) => a.hull(b).into(),
            Pair::Far(a, b) => a.hull(b).into(),
            Pair::Wide(a, b) => Some(a.hull(&b)).into(),
            Pair::Unknown => Self::UNKNOWN,
        }
    }

    /// The quotient, or `None` if the divisor is exactly zero.
    pub(crate) fn over(&self, divisor: &Self) -> Option<Self> {
        Some(match divisor.sign() {
            Some(Ordering::Equal) => return None,
            None => Self::UNKNOWN,
            _ if self.is_exactly_zero() => Self::ZERO,
            _ => match self.pair(divisor) {
                Pair::Exact(a, b) => (a / b).into(),
                Pair::Machine(a, b) => match a.over(b) {
                    quotient if quotient.is_moderate() => quotient.into(),
                    _ => Far::new(a, 0).over(Far::new(b, 0)).into(),
                },
                Pair::Far(a, b) => a.over(b).into(),
                Pair::Wide(a, b) => a.over(&b).into(),
                Pair::Unknown => Self::UNKNOWN,
            },
        })
    }

    pub(crate) fn scaled(&self, factor: &Rational) -> Self {
        self * &factor.clone().into()
    }

    /// A whole power. The caller bounds the size of an exact result.
    pub(crate) fn powi(&self, exponent: u64) -> Self {
        match exponent {
            0 => Self::ONE,
            1 => self.clone(),
            _ => {
                let half = match self.powi(exponent / 2) {
                    half if half.sign().is_some() => half,
                    around_zero => around_zero.abs(),
                };
                let square = &half * &half;
                if exponent.is_multiple_of(2) {
                    square
                } else {
                    &square * self
                }
            }
        }
    }

    /// A power of a positive number, exact where that is cheap to see; `None` for other bases.
    pub(crate) fn pow(&self, exponent: &Self, precision: Precision) -> Option<Self> {
        const MOST_EXACT_BITS: u64 = 1 << 17;
        const MOST_EXACT_BITS_IN_FLOATS: u64 = 1 << 11;
        let most_bits = match precision {
            Precision::Machine => MOST_EXACT_BITS_IN_FLOATS,
            Precision::Bits(_) => MOST_EXACT_BITS,
        };
        if self.sign().is_some_and(Ordering::is_le) {
            return None;
        }
        if self.as_exact().is_some_and(Rational::is_one) && exponent.bounds().is_some() {
            return Some(Self::ONE);
        }
        if let Some((top, bottom)) = exponent.as_exact().and_then(Rational::to_words) {
            let root = match (self.as_exact(), u32::try_from(bottom)) {
                (_, Ok(1)) => Some(self.clone()),
                (Some(base), Ok(degree)) => base.exact_root(degree).map(Self::from),
                _ => None,
            };
            if let Some(root) = root {
                let bits = root
                    .as_exact()
                    .map_or(0, Rational::bits)
                    .saturating_mul(top.unsigned_abs());
                let root = if bits > most_bits {
                    root.inexact(precision)
                } else {
                    root
                };
                let base = if top < 0 {
                    Self::ONE.over(&root)?
                } else {
                    root
                };
                return Some(base.powi(top.unsigned_abs()));
            }
        }
        Some((&self.ln(precision)? * exponent).exp(precision))
    }

    pub(crate) fn exp(&self, precision: Precision) -> Self {
        match &self.0 {
            Known::Exactly(value) if value.is_zero() => Self::ONE,
            Known::Exactly(value) => precision.interval(value).exp(precision),
            Known::Machine(interval) if interval.size() < 300.0 => interval.exp().into(),
            Known::Machine(interval) => Far::exp(*interval).into(),
            Known::Far(unit, scale) => Far::exp(unit.shifted((*scale).into())).into(),
            Known::Wide(wide) => wide.exp().into(),
            Known::Nothing => Self::UNKNOWN,
        }
    }

    /// The natural logarithm, or `None` if the number is surely not positive.
    pub(crate) fn ln(&self, precision: Precision) -> Option<Self> {
        Some(match (self.sign(), &self.0) {
            (Some(Ordering::Less | Ordering::Equal), _) => return None,
            (None, _) | (_, Known::Nothing) => Self::UNKNOWN,
            (_, Known::Exactly(value)) if value.is_one() => Self::ZERO,
            (_, Known::Exactly(value)) => precision.interval(value).ln(precision)?,
            (_, Known::Machine(interval)) => interval.ln().into(),
            (_, Known::Far(..)) => self.to_far().ln().into(),
            (_, Known::Wide(wide)) => wide.ln().into(),
        })
    }
}

impl From<Rational> for Real {
    fn from(value: Rational) -> Self {
        Self(Known::Exactly(value))
    }
}

impl From<i64> for Real {
    fn from(value: i64) -> Self {
        Rational::from(value).into()
    }
}

impl From<Machine> for Real {
    #[inline]
    fn from(interval: Machine) -> Self {
        if interval.is_finite() {
            Self(Known::Machine(interval))
        } else {
            Self::UNKNOWN
        }
    }
}

impl From<Far> for Real {
    fn from(Far { unit, scale }: Far) -> Self {
        if scale.abs() < 480 || unit.size() == 0.0 {
            unit.shifted(scale).into()
        } else {
            Self(Known::Far(unit, scale as i32))
        }
    }
}

impl From<Wide> for Real {
    fn from(interval: Wide) -> Self {
        Self(Known::Wide(Box::new(interval)))
    }
}

impl From<Option<Wide>> for Real {
    fn from(interval: Option<Wide>) -> Self {
        interval.map_or(Self::UNKNOWN, Self::from)
    }
}

impl Add for &Real {
    type Output = Real;
    #[inline]
    fn add(self, other: Self) -> Real {
        match self.pair(other) {
            Pair::Machine(a, b) => a.plus(b).into(),
            Pair::Exact(a, b) => (a + b).into(),
            Pair::Far(a, b) => a.plus(b).into(),
            Pair::Wide(a, b) => a.plus(&b).into(),
            Pair::Unknown => Real::UNKNOWN,
        }
    }
}

impl Neg for &Real {
    type Output = Real;
    fn neg(self) -> Real {
        match &self.0 {
            Known::Exactly(value) => (-value).into(),
            Known::Machine(interval) => interval.negated().into(),
            Known::Far(unit, scale) => Real(Known::Far(unit.negated(), *scale)),
            Known::Wide(wide) => wide.negated().into(),
            Known::Nothing => Real::UNKNOWN,
        }
    }
}

impl Sub for &Real {
    type Output = Real;
    fn sub(self, other: Self) -> Real {
        self + &-other
    }
}

impl Mul for &Real {
    type Output = Real;
    #[inline]
    fn mul(self, other: Self) -> Real {
        match self.pair(other) {
            Pair::Unknown => Real::UNKNOWN,
            _ if self.is_exactly_zero() || other.is_exactly_zero() => Real::ZERO,
            Pair::Machine(a, b) => match a.times(b) {
                product if product.is_moderate() => product.into(),
                _ => Far::new(a, 0).times(Far::new(b, 0)).into(),
            },
            Pair::Far(a, b) => a.times(b).into(),
            Pair::Exact(a, b) => (a * b).into(),
            Pair::Wide(a, b) => a.times(&b).into(),
        }
    }
}

impl Sum for Real {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(|sum, term| &sum + &term).unwrap_or(Self::ZERO)
    }
}

#[cfg(test)]
mod tests;
