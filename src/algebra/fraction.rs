//! Quotients of polynomials. The denominator is a list of factors, so no polynomial gcd is needed.

use std::collections::BTreeMap;

use super::{Budget, Monomial, OverBudget, Polynomial, Rational, Symbol};

/// A numerator over a product of powers of factors.
///
/// Each factor has two terms or more and no content; single terms are divided into the numerator.
/// The form is not unique, but the value is zero exactly when the numerator is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Fraction {
    numerator: Polynomial,
    denominator: BTreeMap<Polynomial, u32>,
}

impl Fraction {
    pub(crate) fn zero() -> Self {
        Self::default()
    }

    pub(crate) fn one() -> Self {
        Polynomial::one().into()
    }

    pub(crate) fn symbol(symbol: Symbol) -> Self {
        Polynomial::symbol(symbol).into()
    }

    pub(crate) fn numerator(&self) -> &Polynomial {
        &self.numerator
    }

    pub(crate) fn denominator(&self) -> impl Iterator<Item = (&Polynomial, u32)> {
        self.denominator
            .iter()
            .map(|(factor, power)| (factor, *power))
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub(crate) fn as_polynomial(&self) -> Option<&Polynomial> {
        self.denominator.is_empty().then_some(&self.numerator)
    }

    pub(crate) fn as_constant(&self) -> Option<Rational> {
        self.as_polynomial()?.as_constant()
    }

    pub(crate) fn scaled(&self, factor: &Rational) -> Self {
        if factor.is_zero() {
            return Self::zero();
        }
        Self {
            numerator: self.numerator.scaled(factor),
            denominator: self.denominator.clone(),
        }
    }

    pub(crate) fn negated(&self) -> Self {
        self.scaled(&Rational::from(-1))
    }

    /// Another numerator over this denominator.
    pub(crate) fn with_numerator(
        &self,
        numerator: Polynomial,
        budget: &Budget,
    ) -> Result<Self, OverBudget> {
        Self {
            numerator,
            denominator: self.denominator.clone(),
        }
        .cancelled(budget)
    }

    fn cancelled(mut self, budget: &Budget) -> Result<Self, OverBudget> {
        if self.is_zero() {
            return Ok(Self::zero());
        }
        for (factor, power) in &mut self.denominator {
            while *power > 0
                && let Some(quotient) = self.numerator.divided_by(factor, budget)?
            {
                self.numerator = quotient;
                *power -= 1;
            }
        }
        self.denominator.retain(|_, power| *power > 0);
        Ok(self)
    }

    /// The numerators of all the fractions over one denominator, and one over that denominator.
    pub(crate) fn on_common_denominator(
        fractions: &[&Self],
        budget: &Budget,
    ) -> Result<(Vec<Polynomial>, Self), OverBudget> {
        let mut denominator = BTreeMap::new();
        for (factor, power) in fractions.iter().flat_map(|fraction| &fraction.denominator) {
            let common: &mut u32 = denominator.entry(factor.clone()).or_default();
            *common = (*common).max(*power);
        }
        let raise = |fraction: &&Self| {
            budget.spend(fraction.numerator.cost())?;
            let mut numerator = fraction.numerator.clone();
            for (factor, power) in &denominator {
                let missing = power - fraction.denominator.get(factor).unwrap_or(&0);
                if missing > 0 {
                    numerator = numerator.times(&factor.pow(missing, budget)?, budget)?;
                }
            }
            Ok(numerator)
        };
        let numerators = fractions.iter().map(raise).collect::<Result<_, _>>()?;
        Ok((
            numerators,
            Self {
                numerator: Polynomial::one(),
                denominator,
            },
        ))
    }

    pub(crate) fn sum<'a>(
        terms: impl IntoIterator<Item = &'a Self>,
        budget: &Budget,
    ) -> Result<Self, OverBudget> {
        let terms: Vec<_> = terms.into_iter().filter(|term| !term.is_zero()).collect();
        if let [only] = terms[..] {
            return Ok(only.clone());
        }
        let (numerators, unit) = Self::on_common_denominator(&terms, budget)?;
        let numerator = match &numerators[..] {
            [first, second] => first + second,
            all => all
                .iter()
                .flat_map(|part| part.terms().iter().cloned())
                .collect(),
        };
        Self { numerator, ..unit }.cancelled(budget)
    }

    pub(crate) fn plus(&self, other: &Self, budget: &Budget) -> Result<Self, OverBudget> {
        Self::sum([self, other], budget)
    }

    pub(crate) fn minus(&self, other: &Self, budget: &Budget) -> Result<Self, OverBudget> {
        self.plus(&other.negated(), budget)
    }

    pub(crate) fn times(&self, other: &Self, budget: &Budget) -> Result<Self, OverBudget> {
        // Cancelling crosswise first keeps both the product and the trial divisions small.
        let left = other.with_numerator(self.numerator.clone(), budget)?;
        let right = self.with_numerator(other.numerator.clone(), budget)?;
        let numerator = left.numerator.times(&right.numerator, budget)?;
        if numerator.is_zero() {
            return Ok(Self::zero());
        }
        let mut denominator = left.denominator;
        for (factor, power) in right.denominator {
            let total = denominator.entry(factor).or_default();
            *total = modest(total.checked_add(power))?;
        }
        Ok(Self {
            numerator,
            denominator,
        })
    }

    /// One over this, or `None` for zero. The new denominator is split by those of the `known`
    /// factors that divide it, so that equal factors are recognised when fractions are added.
    pub(crate) fn inverse<'a>(
        &self,
        known: impl IntoIterator<Item = &'a Polynomial>,
        budget: &Budget,
    ) -> Result<Option<Self>, OverBudget> {
        if self.is_zero() {
            return Ok(None);
        }
        budget.spend(self.numerator.cost())?;
        let (monomial, content, mut rest) = self.numerator.split_content();
        let mut numerator = Polynomial::term(monomial.inverse(), &Rational::ONE / &content);
        for (factor, power) in &self.denominator {
            numerator = numerator.times(&factor.pow(*power, budget)?, budget)?;
        }
        let mut denominator = BTreeMap::new();
        for factor in known {
            while rest.terms().len() > 1
                && let Some(quotient) = rest.divided_by(factor, budget)?
            {
                rest = quotient;
                *denominator.entry(factor.clone()).or_default() += 1;
            }
        }
        if rest.terms().len() > 1 {
            *denominator.entry(rest).or_default() += 1;
        }
        Ok(Some(Self {
            numerator,
            denominator,
        }))
    }

    pub(crate) fn pow(&self, exponent: u32, budget: &Budget) -> Result<Self, OverBudget> {
        if exponent == 0 {
            return Ok(Self::one());
        }
        let raised = self.denominator().map(|(factor, power)| {
            modest(power.checked_mul(exponent)).map(|power| (factor.clone(), power))
        });
        Ok(Self {
            denominator: raised.collect::<Result<_, _>>()?,
            numerator: self.numerator.pow(exponent, budget)?,
        })
    }
}

/// The power of a divisor is negated, and so must fit an `i32` as that of a symbol does.
fn modest(power: Option<u32>) -> Result<u32, OverBudget> {
    power
        .filter(|power| *power <= super::polynomial::LARGEST_EXPONENT)
        .ok_or(OverBudget)
}

impl From<Polynomial> for Fraction {
    fn from(numerator: Polynomial) -> Self {
        Self {
            numerator,
            denominator: BTreeMap::new(),
        }
    }
}

impl From<Rational> for Fraction {
    fn from(value: Rational) -> Self {
        Polynomial::from(value).into()
    }
}

impl From<Monomial> for Fraction {
    fn from(monomial: Monomial) -> Self {
        Polynomial::term(monomial, Rational::ONE).into()
    }
}
