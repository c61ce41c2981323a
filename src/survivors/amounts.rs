//! A column of benefits or factors, over one common denominator.
//!
//! Solving only adds and subtracts, so with the denominator taken out a numeric table runs on
//! whole machine words.

use std::borrow::Cow;

use crate::Error;
use crate::algebra::{Budget, Fraction, Monomial, OverBudget, Polynomial, Rational};

const DENOMINATOR_BUDGET: u64 = 20_000_000;

/// What the solvers need of a numerator.
pub(super) trait Amount: Clone + Default + PartialEq {
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, factor: &Rational) -> Self;
}

impl Amount for Rational {
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self - other
    }
    fn times(&self, factor: &Rational) -> Self {
        self * factor
    }
}

impl Amount for Polynomial {
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn minus(&self, other: &Self) -> Self {
        self - other
    }
    fn times(&self, factor: &Rational) -> Self {
        self.scaled(factor)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Numerators {
    Numbers(Vec<Rational>),
    Formulas(Vec<Polynomial>),
}

/// Evaluates one generic expression on either kind of numerators, and wraps the result again.
macro_rules! map_numerators {
    ($amounts:expr, |$values:ident| $body:expr) => {
        $amounts.with(match &$amounts.numerators {
            $crate::survivors::amounts::Numerators::Numbers($values) => {
                $crate::survivors::amounts::Numerators::Numbers($body)
            }
            $crate::survivors::amounts::Numerators::Formulas($values) => {
                $crate::survivors::amounts::Numerators::Formulas($body)
            }
        })
    };
}
pub(super) use map_numerators;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Amounts {
    pub(super) numerators: Numerators,
    /// What a numerator of 1 stands for.
    unit: Unit,
}

#[derive(Clone, Debug, PartialEq)]
enum Unit {
    Number(Rational),
    Formula(Fraction),
}

/// One benefit or factor.
#[derive(Clone, Debug)]
pub(crate) enum Coefficient<'a> {
    Number(Rational),
    Polynomial(Cow<'a, Polynomial>),
    Fraction(Box<Fraction>),
}

impl Coefficient<'_> {
    pub(crate) fn is_zero(&self) -> bool {
        matches!(self, Self::Number(number) if number.is_zero())
    }

    fn from_polynomial(polynomial: Cow<'_, Polynomial>) -> Coefficient<'_> {
        polynomial
            .as_constant()
            .map_or(Coefficient::Polynomial(polynomial), Coefficient::Number)
    }
}

pub(super) fn too_large() -> Error {
    Error::Limit("the exact result would be past the limit of about 1 GB; use fewer lives or simpler benefits".into())
}

impl Amounts {
    pub(super) fn from_numbers(mut numbers: Vec<Rational>) -> Result<Self, Error> {
        const MOST_BITS: u64 = 1 << 31;
        let fits = |bits: u64, count: usize| bits.saturating_mul(count as u64) <= MOST_BITS;
        let mut denominator = Rational::ONE;
        for number in &numbers {
            let divides = match (denominator.to_i64(), number.to_words()) {
                (Some(common), Some((_, own))) => common % own == 0,
                _ => false,
            };
            if !divides {
                denominator = &denominator * &(number * &denominator).denominator().into();
                if !fits(denominator.bits(), numbers.len()) {
                    return Err(too_large());
                }
            }
        }
        if !fits(
            numbers.iter().map(Rational::bits).max().unwrap_or(0),
            numbers.len(),
        ) {
            return Err(too_large());
        }
        for number in &mut numbers {
            *number = match (denominator.to_i64(), number.to_words()) {
                (Some(common), Some((top, own))) => &Rational::from(top) * &(common / own).into(),
                _ => &*number * &denominator,
            };
        }
        Ok(Self {
            numerators: Numerators::Numbers(numbers),
            unit: Unit::Number(&Rational::ONE / &denominator),
        })
    }

    pub(super) fn from_polynomials(polynomials: Vec<Polynomial>) -> Self {
        Self {
            numerators: Numerators::Formulas(polynomials),
            unit: Unit::Number(Rational::ONE),
        }
    }

    pub(super) fn from_fractions(fractions: &[&Fraction]) -> Result<Self, Error> {
        if let Some(numbers) = fractions
            .iter()
            .map(|fraction| fraction.as_constant())
            .collect()
        {
            return Self::from_numbers(numbers);
        }
        let (numerators, unit) =
            Fraction::on_common_denominator(fractions, &Budget::new(DENOMINATOR_BUDGET))
                .map_err(|OverBudget| too_large())?;
        let unit = unit.as_constant().map_or(Unit::Formula(unit), Unit::Number);
        Ok(Self {
            numerators: Numerators::Formulas(numerators),
            unit,
        })
    }

    /// Other numerators over the same denominator.
    pub(super) fn with(&self, numerators: Numerators) -> Self {
        Self {
            numerators,
            unit: self.unit.clone(),
        }
    }

    pub(super) fn polynomials(&self) -> Cow<'_, [Polynomial]> {
        match &self.numerators {
            Numerators::Numbers(numbers) => numbers.iter().cloned().map(Polynomial::from).collect(),
            Numerators::Formulas(formulas) => Cow::Borrowed(formulas),
        }
    }

    pub(super) fn into_polynomials(self) -> Vec<Polynomial> {
        match self.numerators {
            Numerators::Numbers(_) => self.polynomials().into_owned(),
            Numerators::Formulas(formulas) => formulas,
        }
    }

    /// The inverse of [`Self::polynomials`].
    pub(super) fn with_polynomials(&self, polynomials: Vec<Polynomial>) -> Self {
        let numbers = || {
            polynomials
                .iter()
                .map(Polynomial::as_constant)
                .collect::<Option<_>>()
        };
        match (!self.has_symbols()).then(numbers).flatten() {
            Some(numbers) => self.with(Numerators::Numbers(numbers)),
            None => self.with(Numerators::Formulas(polynomials)),
        }
    }

    pub(crate) fn select(&self, indices: impl Iterator<Item = usize>) -> Self {
        map_numerators!(self, |values| indices
            .map(|index| values[index].clone())
            .collect())
    }

    pub(super) fn are_equal(&self, first: usize, second: usize) -> bool {
        match &self.numerators {
            Numerators::Numbers(values) => values[first] == values[second],
            Numerators::Formulas(values) => values[first] == values[second],
        }
    }

    pub(crate) fn len(&self) -> usize {
        match &self.numerators {
            Numerators::Numbers(values) => values.len(),
            Numerators::Formulas(values) => values.len(),
        }
    }

    pub(crate) fn has_symbols(&self) -> bool {
        matches!(self.numerators, Numerators::Formulas(_))
    }

    /// Whether decimals suit these numbers better than fractions: 0.6 and 0.35, but 1/2 and 2/3.
    pub(crate) fn are_decimal(&self) -> bool {
        let is_decimal = |number: &Rational| number.decimal_places().is_some();
        let has_fifths = |number: &Rational| number.denominator() % 5_u32 == 0.into();
        match (&self.numerators, &self.unit) {
            (Numerators::Numbers(_), Unit::Number(unit)) => is_decimal(unit) && has_fifths(unit),
            (Numerators::Formulas(formulas), Unit::Number(_)) => {
                let broken = || {
                    formulas
                        .iter()
                        .flat_map(Polynomial::terms)
                        .map(|t| &t.1)
                        .filter(|n| !n.is_integer())
                };
                broken().all(is_decimal) && broken().any(has_fifths)
            }
            _ => false,
        }
    }

    pub(crate) fn get(&self, index: usize) -> Coefficient<'_> {
        match (&self.numerators, &self.unit) {
            (Numerators::Numbers(numbers), Unit::Number(unit)) => {
                Coefficient::Number(&numbers[index] * unit)
            }
            (Numerators::Formulas(formulas), Unit::Number(_)) => {
                Coefficient::from_polynomial(Cow::Borrowed(&formulas[index]))
            }
            (_, Unit::Formula(unit)) => {
                let fraction =
                    unit.with_numerator(self.polynomials()[index].clone(), &Budget::new(u64::MAX));
                let fraction = fraction.expect("an unlimited budget is never used up");
                match fraction.as_polynomial() {
                    Some(polynomial) => {
                        Coefficient::from_polynomial(Cow::Owned(polynomial.clone()))
                    }
                    None => Coefficient::Fraction(Box::new(fraction)),
                }
            }
        }
    }

    /// Scattered numbers are fetched in one tight loop first, so that their cache misses overlap.
    pub(super) fn get_many(&self, indices: impl Iterator<Item = usize>) -> Vec<Coefficient<'_>> {
        let (Numerators::Numbers(numbers), Unit::Number(unit)) = (&self.numerators, &self.unit)
        else {
            return indices.map(|index| self.get(index)).collect();
        };
        let fetched: Vec<Rational> = indices.map(|index| numbers[index].clone()).collect();
        fetched
            .iter()
            .map(|number| Coefficient::Number(number * unit))
            .collect()
    }

    /// Every amount as multiples of monomials, with its index. They stand over [`Self::divisor`].
    pub(crate) fn multiples(&self) -> Box<dyn Iterator<Item = (usize, Monomial, Rational)> + '_> {
        match (&self.numerators, &self.unit) {
            (Numerators::Numbers(numbers), Unit::Number(unit)) => Box::new(
                numbers
                    .iter()
                    .enumerate()
                    .map(move |(index, number)| (index, Monomial::one(), number * unit)),
            ),
            (Numerators::Formulas(formulas), _) => {
                Box::new(formulas.iter().enumerate().flat_map(|(index, formula)| {
                    formula
                        .terms()
                        .iter()
                        .map(move |term| (index, term.0.clone(), term.1.clone()))
                }))
            }
            (Numerators::Numbers(_), Unit::Formula(_)) => {
                unreachable!("numbers have a numeric denominator")
            }
        }
    }

    /// One over the common denominator, if that has symbols in it.
    pub(crate) fn divisor(&self) -> Option<&Fraction> {
        match &self.unit {
            Unit::Number(_) => None,
            Unit::Formula(unit) => Some(unit),
        }
    }
}
