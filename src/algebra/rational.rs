//! Exact fractions that run on machine words and spill over into big integers.

use std::cmp::Ordering;
use std::fmt;
use std::iter::Sum;
use std::num::NonZeroI64;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// A rational number in lowest terms.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Rational(Repr);

/// `Big` holds only what does not fit in `Small`, so equal numbers are equal structurally.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// The numerator is never `i64::MIN`, so it can be negated. The denominator is positive.
    Small(i64, NonZeroI64),
    Big(Box<BigRational>),
}

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

impl Rational {
    pub(crate) const ZERO: Self = Self(Repr::Small(0, UNIT));
    pub(crate) const ONE: Self = Self(Repr::Small(1, UNIT));

    /// Panics on a zero denominator, as integer division does.
    pub(crate) fn new(numerator: i64, denominator: i64) -> Self {
        Self::reduced(numerator.into(), denominator.into())
    }

    fn reduced(numerator: i128, denominator: i128) -> Self {
        assert!(denominator != 0, "callers rule out a zero denominator");
        let sign = denominator.signum();
        if let (Ok(top), Ok(bottom)) = (
            i64::try_from(numerator * sign),
            i64::try_from(denominator * sign),
        ) && top != i64::MIN
        {
            let common = word_gcd(top.unsigned_abs(), bottom.unsigned_abs()) as i64;
            return Self(Repr::Small(
                top / common,
                NonZeroI64::new(bottom / common).unwrap_or(UNIT),
            ));
        }
        let common = numerator.gcd(&denominator) * sign;
        BigRational::new_raw((numerator / common).into(), (denominator / common).into()).into()
    }

    /// Panics on a zero denominator, as integer division does.
    pub(crate) fn from_parts(numerator: BigInt, denominator: BigInt) -> Self {
        assert!(
            !denominator.is_zero(),
            "callers rule out a zero denominator"
        );
        let common = gcd(&numerator, &denominator) * denominator.signum();
        BigRational::new_raw(numerator / &common, denominator / common).into()
    }

    pub(crate) fn power_of_ten(exponent: i32) -> Self {
        Self::from(10).pow(exponent)
    }

    fn to_big(&self) -> std::borrow::Cow<'_, BigRational> {
        match &self.0 {
            Repr::Small(top, bottom) => {
                std::borrow::Cow::Owned(BigRational::new_raw((*top).into(), bottom.get().into()))
            }
            Repr::Big(big) => std::borrow::Cow::Borrowed(big),
        }
    }

    pub(crate) fn numerator(&self) -> BigInt {
        self.to_big().numer().clone()
    }

    pub(crate) fn denominator(&self) -> BigInt {
        self.to_big().denom().clone()
    }

    /// The numerator and denominator, if both fit in machine words.
    pub(crate) fn to_words(&self) -> Option<(i64, i64)> {
        match &self.0 {
            Repr::Small(top, bottom) => Some((*top, bottom.get())),
            Repr::Big(_) => None,
        }
    }

    /// The number itself, if it is whole and fits.
    pub(crate) fn to_i64(&self) -> Option<i64> {
        self.to_words()
            .and_then(|(top, bottom)| (bottom == 1).then_some(top))
    }

    pub(crate) fn to_f64(&self) -> f64 {
        match &self.0 {
            Repr::Small(top, bottom) => *top as f64 / bottom.get() as f64,
            Repr::Big(big) => big.to_f64().unwrap_or(f64::NAN),
        }
    }

    pub(crate) fn from_f64(value: f64) -> Option<Self> {
        BigRational::from_float(value).map(Self::from)
    }

    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    pub(crate) fn is_one(&self) -> bool {
        matches!(self.0, Repr::Small(1, UNIT))
    }

    pub(crate) fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, bottom) => *bottom == UNIT,
            Repr::Big(big) => big.is_integer(),
        }
    }

    /// How the number compares with zero.
    pub(crate) fn sign(&self) -> Ordering {
        match &self.0 {
            Repr::Small(top, _) => top.cmp(&0),
            Repr::Big(big) if big.is_negative() => Ordering::Less,
            Repr::Big(_) => Ordering::Greater,
        }
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.sign().is_lt()
    }

    pub(crate) fn is_positive(&self) -> bool {
        self.sign().is_gt()
    }

    pub(crate) fn abs(&self) -> Self {
        if self.is_negative() {
            -self
        } else {
            self.clone()
        }
    }

    pub(crate) fn floor(&self) -> Self {
        match &self.0 {
            Repr::Small(top, bottom) => top.div_euclid(bottom.get()).into(),
            Repr::Big(big) => big.numer().div_floor(big.denom()).into(),
        }
    }

    pub(crate) fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// The bits in the numerator and denominator together, as a measure of cost.
    pub(crate) fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(top, bottom) => {
                u64::from(128 - top.abs().leading_zeros() - bottom.leading_zeros())
            }
            Repr::Big(big) => big.numer().bits() + big.denom().bits(),
        }
    }

    /// The work of one operation on this number, where a machine-sized one counts 1.
    pub(crate) fn cost(&self) -> u64 {
        match &self.0 {
            Repr::Small(..) => 1,
            Repr::Big(_) => {
                let words = self.bits() / 64;
                8 + words + words * words / 32
            }
        }
    }

    /// Panics on a negative power of zero.
    pub(crate) fn pow(&self, exponent: i32) -> Self {
        if let Repr::Small(top, bottom) = &self.0 {
            let power = exponent.unsigned_abs();
            if let (Some(top), Some(bottom)) =
                (top.checked_pow(power), bottom.get().checked_pow(power))
            {
                return if exponent < 0 {
                    Self::new(bottom, top)
                } else {
                    Self::new(top, bottom)
                };
            }
        }
        num_traits::Pow::pow(&*self.to_big(), exponent).into()
    }

    /// The `degree`-th root of a number that is not negative, if it is rational.
    pub(crate) fn exact_root(&self, degree: u32) -> Option<Self> {
        let root = |whole: BigInt| {
            let root = if u64::from(degree) > whole.bits() {
                whole.signum()
            } else {
                whole.nth_root(degree)
            };
            (root.pow(degree) == whole).then_some(root)
        };
        if self.is_negative() {
            return None;
        }
        Some(BigRational::new_raw(root(self.numerator())?, root(self.denominator())?).into())
    }

    /// The greatest rational of which both are whole multiples.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        if let (Some((a, b)), Some((c, d))) = (self.to_words(), other.to_words()) {
            return Self::reduced(a.gcd(&c).into(), i128::from(b / b.gcd(&d)) * i128::from(d));
        }
        let (b, d) = (self.denominator(), other.denominator());
        Self::from_parts(
            gcd(&self.numerator(), &other.numerator()),
            &b / gcd(&b, &d) * d,
        )
    }

    /// The nearest number with this many decimals; a tie goes away from zero.
    pub(crate) fn round(&self, decimals: u32) -> Self {
        let scale = Self::power_of_ten(decimals as i32);
        let size = (&(&self.abs() * &scale) + &Self::new(1, 2)).floor();
        &(if self.is_negative() { -&size } else { size }) / &scale
    }

    /// The number rounded to, and written with, this many decimals.
    pub(crate) fn to_decimal(&self, decimals: u32) -> String {
        let units = &self.round(decimals) * &Self::power_of_ten(decimals as i32);
        place_point(
            units.is_negative(),
            &units.abs().to_string(),
            decimals as usize,
        )
    }

    /// How many decimals write the number exactly, if any number of them does.
    pub(crate) fn decimal_places(&self) -> Option<u32> {
        let bottom = self.denominator();
        let twos = bottom.trailing_zeros().unwrap_or(0);
        let (mut rest, mut fives) = (bottom >> twos, 0);
        while (&rest % 5u32).is_zero() {
            rest /= 5u32;
            fives += 1;
        }
        rest.is_one()
            .then(|| u32::try_from(twos.max(fives)).ok())
            .flatten()
    }

    /// With decimals where they end, and else as a fraction.
    pub(crate) fn plain(&self) -> String {
        match self.to_i64() {
            Some(whole) => whole.to_string(),
            None => self
                .decimal_places()
                .map_or_else(|| self.to_string(), |places| self.to_decimal(places)),
        }
    }

    /// The limits of a number as it is written.
    pub(crate) const LARGEST_EXPONENT: u32 = 20_000;
    pub(crate) const MOST_DIGITS: usize = 50_000;

    /// Reads `12`, `-0.25`, `.5` or `9E-05` exactly.
    pub(crate) fn parse_decimal(text: &str) -> Option<Self> {
        let (negative, text) = match text.strip_prefix('-') {
            Some(rest) => (true, rest),
            None => (false, text.strip_prefix('+').unwrap_or(text)),
        };
        let (mantissa, exponent) = match text.bytes().position(|byte| byte | 0x20 == b'e') {
            Some(at) => (&text[..at], text[at + 1..].parse::<i32>().ok()?),
            None => (text, 0),
        };
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = || whole.bytes().chain(decimals.bytes());
        let count = whole.len() + decimals.len();
        if !(1..=Self::MOST_DIGITS).contains(&count)
            || exponent.unsigned_abs() > Self::LARGEST_EXPONENT
            || !digits().all(|byte| byte.is_ascii_digit())
        {
            return None;
        }
        let size = if count <= 18 && exponent == 0 {
            let units = digits().fold(0, |units, byte| units * 10 + i64::from(byte - b'0'));
            Self::new(units, 10_i64.pow(decimals.len() as u32))
        } else {
            let units = BigInt::parse_bytes(&digits().collect::<Vec<_>>(), 10)?;
            &Self::from(units) * &Self::power_of_ten(exponent - decimals.len() as i32)
        };
        Some(if negative { -&size } else { size })
    }
}

/// Writes a count of units of the last decimal place as a decimal number.
pub(super) fn place_point(negative: bool, units: &str, decimals: usize) -> String {
    let (whole, fraction) = units.split_at(units.len().saturating_sub(decimals));
    let mut text = String::with_capacity(whole.len() + decimals + 3);
    text.extend(negative.then_some('-'));
    text.push_str(if whole.is_empty() { "0" } else { whole });
    text.extend((decimals > 0).then_some('.'));
    text.extend(std::iter::repeat_n('0', decimals - fraction.len()));
    text + fraction
}

/// Stein's method without an unpredictable branch, which num-integer's has. `b` is not zero.
fn word_gcd(a: u64, b: u64) -> u64 {
    let a = a % b;
    if a == 0 {
        return b;
    }
    let twos = (a | b).trailing_zeros();
    let (mut a, mut b) = (a >> a.trailing_zeros(), b >> b.trailing_zeros());
    while a != b {
        let gap = a.abs_diff(b);
        (a, b) = (a.min(b), gap >> gap.trailing_zeros());
    }
    a << twos
}

/// num-bigint's own gcd is binary, and dominated every profile of long exact sums; dashu's is Lehmer's.
fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    use dashu_int::UBig;
    use dashu_int::ops::Gcd;
    if a.is_zero() || b.is_zero() {
        return a.abs() + b.abs();
    }
    if a.magnitude().is_one() || b.magnitude().is_one() {
        return BigInt::one();
    }
    let convert = |value: &BigInt| UBig::from_le_bytes(&value.magnitude().to_bytes_le());
    BigInt::from_bytes_le(
        num_bigint::Sign::Plus,
        &convert(a).gcd(convert(b)).to_le_bytes(),
    )
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Self {
        if value == i64::MIN {
            BigInt::from(value).into()
        } else {
            Self(Repr::Small(value, UNIT))
        }
    }
}

impl From<BigInt> for Rational {
    fn from(value: BigInt) -> Self {
        BigRational::from_integer(value).into()
    }
}

impl From<BigRational> for Rational {
    fn from(value: BigRational) -> Self {
        match (
            value.numer().to_i64(),
            value.denom().to_i64().and_then(NonZeroI64::new),
        ) {
            (Some(top), Some(bottom)) if top != i64::MIN => Self(Repr::Small(top, bottom)),
            _ => Self(Repr::Big(Box::new(value))),
        }
    }
}

impl Rational {
    /// `self + sign·other` where that is not a sum of two small integers.
    fn add_signed(&self, other: &Self, sign: i64) -> Self {
        if let (Some((a, b)), Some((c, d))) = (self.to_words(), other.to_words()) {
            let [a, b, c, d] = [a, b, c * sign, d].map(i128::from);
            return Self::reduced(a * d + c * b, b * d);
        }
        let (x, y) = (self.to_big(), other.to_big());
        if x.denom() == y.denom() {
            return Self::from_parts(x.numer() + y.numer() * sign, x.denom().clone());
        }
        let common = gcd(x.denom(), y.denom());
        let (b, d) = (x.denom() / &common, y.denom() / &common);
        let top = x.numer() * &d + y.numer() * sign * &b;
        let shared = gcd(&top, &common);
        BigRational::new_raw(top / &shared, b * (y.denom() / shared)).into()
    }
}

impl Add for &Rational {
    type Output = Rational;
    #[inline]
    fn add(self, other: Self) -> Rational {
        if let (Repr::Small(a, UNIT), Repr::Small(b, UNIT)) = (&self.0, &other.0)
            && let Some(sum) = a.checked_add(*b)
        {
            return sum.into();
        }
        self.add_signed(other, 1)
    }
}

impl Sub for &Rational {
    type Output = Rational;
    #[inline]
    fn sub(self, other: Self) -> Rational {
        if let (Repr::Small(a, UNIT), Repr::Small(b, UNIT)) = (&self.0, &other.0)
            && let Some(difference) = a.checked_sub(*b)
        {
            return difference.into();
        }
        self.add_signed(other, -1)
    }
}

impl Mul for &Rational {
    type Output = Rational;
    fn mul(self, other: Self) -> Rational {
        if let (Some((a, b)), Some((c, d))) = (self.to_words(), other.to_words()) {
            if let (1, 1, Some(product)) = (b, d, a.checked_mul(c)) {
                return product.into();
            }
            return Rational::reduced(i128::from(a) * i128::from(c), i128::from(b) * i128::from(d));
        }
        if self.is_zero() || other.is_zero() {
            return Rational::ZERO;
        }
        let (x, y) = (self.to_big(), other.to_big());
        let (first, second) = (gcd(x.numer(), y.denom()), gcd(y.numer(), x.denom()));
        let top = (x.numer() / &first) * (y.numer() / &second);
        BigRational::new_raw(top, (x.denom() / second) * (y.denom() / first)).into()
    }
}

/// Panics on a zero divisor, as integer division does.
impl Div for &Rational {
    type Output = Rational;
    fn div(self, other: Self) -> Rational {
        if let (Some((a, b)), Some((c, d))) = (self.to_words(), other.to_words()) {
            return Rational::reduced(i128::from(a) * i128::from(d), i128::from(b) * i128::from(c));
        }
        self * &other.to_big().recip().into()
    }
}

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Repr::Small(top, bottom) => Rational(Repr::Small(-top, *bottom)),
            Repr::Big(big) => (-&**big).into(),
        }
    }
}

impl Sum for Rational {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, |sum, term| &sum + &term)
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Some((a, b)), Some((c, d))) = (self.to_words(), other.to_words()) {
            return (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)));
        }
        let (x, y) = (self.to_big(), other.to_big());
        (x.numer() * y.denom()).cmp(&(y.numer() * x.denom()))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(top, UNIT) => top.fmt(out),
            Repr::Small(top, bottom) => write!(out, "{top}/{bottom}"),
            Repr::Big(big) => big.fmt(out),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests;
