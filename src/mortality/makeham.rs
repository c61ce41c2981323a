//! Makeham's law with numbers for its parameters.

use crate::algebra::{Precision, Rational, Real};

/// `mu(x) = constant + scale·growth^x`, with 100,000 lives at the radix age.
///
/// The growth is above 1, the scale above 0 and the constant not negative, so the force of mortality rises.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Makeham {
    pub(crate) constant: Rational,
    pub(crate) scale: Rational,
    pub(crate) growth: Rational,
    pub(crate) radix_age: i64,
}

impl Makeham {
    /// `None` unless the force of mortality is positive and rises.
    pub(crate) fn new([constant, scale, growth]: [Rational; 3]) -> Option<Self> {
        (!constant.is_negative() && scale.is_positive() && growth > Rational::ONE).then_some(Self {
            constant,
            scale,
            growth,
            radix_age: 0,
        })
    }

    pub(super) fn sult() -> Self {
        Self {
            constant: Rational::new(22, 100_000),
            scale: Rational::new(27, 10_000_000),
            growth: Rational::new(1124, 1000),
            radix_age: 20,
        }
    }

    /// The force of mortality integrated over `span` years from `age`.
    pub(crate) fn hazard(&self, age: &Real, span: &Real, precision: Precision) -> Option<Real> {
        let growth = Real::from(self.growth.clone()).inexact(precision);
        let rise = &growth.pow(span, precision)? - &Real::ONE;
        let ageing = (&growth.pow(age, precision)? * &rise).over(&growth.ln(precision)?)?;
        Some(&ageing.scaled(&self.scale) + &span.scaled(&self.constant))
    }
}
