//! Intervals of any precision, on dashu-float's directed rounding.

use std::cmp::Ordering;

use dashu_float::round::Round;
use dashu_float::round::mode::{Down, Up};
use dashu_float::{Context, FBig, FpResult, Repr};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use num_bigint::BigInt;

use crate::algebra::Rational;

type Float = Repr<2>;

/// Ends stay within 2 to the plus or minus this, so that they can be turned into fractions.
const LARGEST_EXPONENT: isize = 1 << 18;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Wide {
    low: Float,
    high: Float,
    bits: usize,
}

fn rounded<R: Round>(result: FpResult<FBig<R, 2>>) -> Option<Float> {
    result
        .ok()
        .map(|value| value.value().into_repr())
        .filter(Float::is_finite)
}

fn whole(value: &BigInt) -> Float {
    Float::new(IBig::from_le_bytes(&value.to_signed_bytes_le()), 0)
}

fn to_rational(value: &Float) -> Rational {
    let significand = BigInt::from_signed_bytes_le(&value.significand().to_le_bytes());
    match usize::try_from(value.exponent()) {
        _ if value.significand().is_zero() => Rational::ZERO,
        Ok(shift) => (significand << shift).into(),
        Err(_) => Rational::from_parts(
            significand,
            BigInt::from(1) << value.exponent().unsigned_abs(),
        ),
    }
}

fn sign(value: &Float) -> Ordering {
    value.significand().cmp(&IBig::ZERO)
}

fn log2_size(value: &Float) -> Option<isize> {
    sign(value)
        .is_ne()
        .then(|| value.exponent() + value.significand().bit_len() as isize)
}

impl Wide {
    fn new(low: Option<Float>, high: Option<Float>, bits: usize) -> Option<Self> {
        let keep_in_range = |end: Float, outward: i8| match log2_size(&end) {
            Some(size) if size > LARGEST_EXPONENT => None,
            Some(size) if size < -LARGEST_EXPONENT => {
                Some(Float::new(outward.into(), -LARGEST_EXPONENT))
            }
            _ => Some(end),
        };
        Some(Self {
            low: keep_in_range(low?, -1)?,
            high: keep_in_range(high?, 1)?,
            bits,
        })
    }

    fn contexts(&self) -> (Context<Down>, Context<Up>) {
        (Context::new(self.bits), Context::new(self.bits))
    }

    pub(super) fn around(value: &Rational, bits: usize) -> Self {
        if let Some(small) = value.to_i64() {
            let point = Float::new(small.into(), 0);
            return Self {
                low: point.clone(),
                high: point,
                bits,
            };
        }
        let (top, bottom) = (value.numerator(), value.denominator());
        let shift = (bits as u64 + bottom.bits()).saturating_sub(top.bits());
        let (floor, rest) = num_integer::Integer::div_mod_floor(&(top << shift), &bottom);
        let ceiling = &floor + u32::from(rest != BigInt::ZERO);
        let scaled = |units: &BigInt| {
            let (significand, exponent) = whole(units).into_parts();
            Float::new(significand, exponent - shift as isize)
        };
        Self {
            low: scaled(&floor),
            high: scaled(&ceiling),
            bits,
        }
    }

    pub(super) fn bits(&self) -> usize {
        self.bits
    }

    pub(super) fn bounds(&self) -> (Rational, Rational) {
        (to_rational(&self.low), to_rational(&self.high))
    }

    pub(super) fn log2_size(&self) -> f64 {
        log2_size(&self.low)
            .max(log2_size(&self.high))
            .map_or(f64::NEG_INFINITY, |size| size as f64)
    }

    pub(super) fn sign(&self) -> Option<Ordering> {
        let low = sign(&self.low);
        (low == sign(&self.high)).then_some(low)
    }

    pub(super) fn hull(&self, other: &Self) -> Self {
        Self {
            low: (&self.low).min(&other.low).clone(),
            high: (&self.high).max(&other.high).clone(),
            bits: self.bits,
        }
    }

    pub(super) fn lower(&self) -> Self {
        Self {
            high: self.low.clone(),
            ..self.clone()
        }
    }

    /// The middle to about the digits of a float, for estimates.
    pub(super) fn middle(&self) -> f64 {
        let near = |end: &Float| {
            let spare = end.significand().bit_len().saturating_sub(62);
            let units = (end.significand() >> spare).to_f64().value();
            libm::scalbn(units, (end.exponent() + spare as isize) as i32)
        };
        near(&self.low) / 2.0 + near(&self.high) / 2.0
    }

    pub(super) fn negated(&self) -> Self {
        Self {
            low: -self.high.clone(),
            high: -self.low.clone(),
            bits: self.bits,
        }
    }

    pub(super) fn plus(&self, other: &Self) -> Option<Self> {
        let (down, up) = self.contexts();
        Self::new(
            rounded(down.add(&self.low, &other.low)),
            rounded(up.add(&self.high, &other.high)),
            self.bits,
        )
    }

    pub(super) fn times(&self, other: &Self) -> Option<Self> {
        let (down, up) = self.contexts();
        if sign(&self.low).is_ge() && sign(&other.low).is_ge() {
            let (low, high) = (
                down.mul(&self.low, &other.low),
                up.mul(&self.high, &other.high),
            );
            return Self::new(rounded(low), rounded(high), self.bits);
        }
        if sign(&self.low).is_lt() && sign(&self.high).is_le() {
            return Some(self.negated().times(other)?.negated());
        }
        if sign(&other.low).is_lt() && sign(&other.high).is_le() {
            return Some(self.times(&other.negated())?.negated());
        }
        let corners = itertools::iproduct!([&self.low, &self.high], [&other.low, &other.high]);
        let lows: Option<Vec<_>> = corners
            .clone()
            .map(|(a, b)| rounded(down.mul(a, b)))
            .collect();
        let highs: Option<Vec<_>> = corners.map(|(a, b)| rounded(up.mul(a, b))).collect();
        Self::new(lows?.into_iter().min(), highs?.into_iter().max(), self.bits)
    }

    pub(super) fn over(&self, other: &Self) -> Option<Self> {
        other.sign().filter(|sign| sign.is_ne())?;
        let (down, up) = self.contexts();
        let (low, high) = (
            down.div(&Float::one(), &other.high),
            up.div(&Float::one(), &other.low),
        );
        self.times(&Self::new(rounded(low), rounded(high), self.bits)?)
    }

    pub(super) fn exp(&self) -> Option<Self> {
        let (down, up) = self.contexts();
        let limit = Float::new((LARGEST_EXPONENT / 2).into(), 0);
        let floor = -limit.clone();
        if self.high > limit {
            return None;
        }
        let low = if self.low < floor {
            Some(Float::zero())
        } else {
            rounded(down.exp(&self.low, None))
        };
        let high = if self.high < floor {
            Some(Float::new(IBig::ONE, -LARGEST_EXPONENT / 2))
        } else {
            rounded(up.exp(&self.high, None))
        };
        Self::new(low, high, self.bits)
    }

    pub(super) fn ln(&self) -> Option<Self> {
        let (down, up) = self.contexts();
        Self::new(
            rounded(down.ln(&self.low, None)),
            rounded(up.ln(&self.high, None)),
            self.bits,
        )
    }
}
