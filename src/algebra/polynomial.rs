//! Sparse polynomials with rational coefficients, in which exponents may be negative.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

use itertools::Itertools;

use super::{Budget, Monomial, OverBudget, Rational, Symbol};

/// Far below i32::MAX, so that no chain of unpaid operations can reach that.
pub(super) const LARGEST_EXPONENT: u32 = 1 << 24;

/// Terms in rising order of their monomials, none with a zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Polynomial(Vec<(Monomial, Rational)>);

impl Polynomial {
    pub(crate) fn zero() -> Self {
        Self::default()
    }

    pub(crate) fn one() -> Self {
        Rational::ONE.into()
    }

    pub(crate) fn symbol(symbol: Symbol) -> Self {
        Self::term(Monomial::power(symbol, 1), Rational::ONE)
    }

    pub(crate) fn term(monomial: Monomial, coefficient: Rational) -> Self {
        if coefficient.is_zero() {
            Self::zero()
        } else {
            Self(vec![(monomial, coefficient)])
        }
    }

    pub(crate) fn terms(&self) -> &[(Monomial, Rational)] {
        &self.0
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The value, if there is no symbol in it.
    pub(crate) fn as_constant(&self) -> Option<Rational> {
        match &self.0[..] {
            [] => Some(Rational::ZERO),
            [(monomial, coefficient)] if monomial.is_one() => Some(coefficient.clone()),
            _ => None,
        }
    }

    /// Every symbol that occurs, some of them more than once.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = Symbol> + '_ {
        self.0
            .iter()
            .flat_map(|(monomial, _)| monomial.factors().iter().map(|factor| factor.0))
    }

    pub(crate) fn times_term(&self, monomial: &Monomial, coefficient: &Rational) -> Self {
        if coefficient.is_zero() {
            return Self::zero();
        }
        Self(
            self.0
                .iter()
                .map(|term| (term.0.times(monomial), &term.1 * coefficient))
                .collect(),
        )
    }

    pub(crate) fn scaled(&self, factor: &Rational) -> Self {
        self.times_term(&Monomial::one(), factor)
    }

    /// The work of one pass over the terms.
    pub(crate) fn cost(&self) -> u64 {
        self.0
            .iter()
            .map(|term| term.1.cost() + term.0.factors().len() as u64 / 4)
            .sum()
    }

    /// The product, paid for before it is formed.
    pub(crate) fn times(&self, other: &Self, budget: &Budget) -> Result<Self, OverBudget> {
        if self.largest_exponent() + other.largest_exponent() > LARGEST_EXPONENT {
            return Err(OverBudget);
        }
        let pairs = self.cost().saturating_mul(other.0.len() as u64);
        budget.spend(pairs.saturating_add(other.cost().saturating_mul(self.0.len() as u64)))?;
        Ok(self * other)
    }

    fn largest_exponent(&self) -> u32 {
        self.0
            .iter()
            .map(|term| term.0.largest_exponent())
            .max()
            .unwrap_or(0)
    }

    pub(crate) fn pow(&self, exponent: u32, budget: &Budget) -> Result<Self, OverBudget> {
        match exponent {
            0 => Ok(Self::one()),
            1 => Ok(self.clone()),
            _ => {
                let half = self.pow(exponent / 2, budget)?;
                let square = half.times(&half, budget)?;
                if exponent.is_multiple_of(2) {
                    Ok(square)
                } else {
                    square.times(self, budget)
                }
            }
        }
    }

    /// The least or the greatest exponent of each symbol.
    fn corner(&self, choose: fn(i32, i32) -> i32) -> Monomial {
        let monomials = self.0.iter().map(|term| term.0.clone());
        monomials
            .reduce(|corner, next| corner.zip_with(&next, choose))
            .unwrap_or_default()
    }

    /// Splits off the largest term that divides every term. What is left has whole coprime
    /// coefficients and a positive last one, so polynomials that differ by a term leave the same.
    pub(crate) fn split_content(&self) -> (Monomial, Rational, Self) {
        let Some((_, last)) = self.0.last() else {
            return (Monomial::one(), Rational::ZERO, Self::one());
        };
        let monomial = self.corner(i32::min);
        let size = self
            .0
            .iter()
            .fold(Rational::ZERO, |common, term| common.gcd(&term.1));
        let content = if last.is_negative() { -&size } else { size };
        let rest = self.times_term(&monomial.inverse(), &(&Rational::ONE / &content));
        (monomial, content, rest)
    }

    /// The quotient, if the division leaves no remainder.
    pub(crate) fn divided_by(
        &self,
        divisor: &Self,
        budget: &Budget,
    ) -> Result<Option<Self>, OverBudget> {
        let Some((lead, lead_coefficient)) = divisor.0.last() else {
            return Ok(None);
        };
        if self.is_zero() {
            return Ok(Some(Self::zero()));
        }
        budget.spend(self.cost())?;
        // Every monomial of a true quotient lies in this box, which ends a failing division early.
        let least = self.corner(i32::min).over(&divisor.corner(i32::min));
        let greatest = self.corner(i32::max).over(&divisor.corner(i32::max));
        let at_most =
            |low: &Monomial, high: &Monomial| high.over(low).factors().iter().all(|f| f.1 > 0);
        if !at_most(&least, &greatest) {
            return Ok(None);
        }
        let mut rest: BTreeMap<_, _> = self.0.iter().cloned().collect();
        let mut quotient = Vec::new();
        while let Some((top, coefficient)) = rest.pop_last() {
            let (monomial, coefficient) = (top.over(lead), &coefficient / lead_coefficient);
            if !at_most(&least, &monomial) || !at_most(&monomial, &greatest) {
                return Ok(None);
            }
            budget.spend(2 * divisor.cost() * coefficient.cost())?;
            for (other, factor) in &divisor.0[..divisor.0.len() - 1] {
                let product = other.times(&monomial);
                let left = &rest.remove(&product).unwrap_or_default() - &(factor * &coefficient);
                if !left.is_zero() {
                    rest.insert(product, left);
                }
            }
            quotient.push((monomial, coefficient));
        }
        quotient.reverse();
        Ok(Some(Self(quotient)))
    }

    #[inline]
    fn merged(&self, other: &Self, signed: impl Fn(&Rational) -> Rational) -> Self {
        let mut terms = Vec::with_capacity(self.0.len().max(other.0.len()));
        let (mut left, mut right) = (&self.0[..], &other.0[..]);
        while let ([a, left_rest @ ..], [b, right_rest @ ..]) = (left, right) {
            match a.0.cmp(&b.0) {
                Ordering::Less => {
                    terms.push(a.clone());
                    left = left_rest;
                }
                Ordering::Greater => {
                    terms.push((b.0.clone(), signed(&b.1)));
                    right = right_rest;
                }
                Ordering::Equal => {
                    let sum = &a.1 + &signed(&b.1);
                    if !sum.is_zero() {
                        terms.push((a.0.clone(), sum));
                    }
                    (left, right) = (left_rest, right_rest);
                }
            }
        }
        terms.reserve_exact(left.len() + right.len());
        terms.extend_from_slice(left);
        terms.extend(right.iter().map(|term| (term.0.clone(), signed(&term.1))));
        Self(terms)
    }
}

impl From<Rational> for Polynomial {
    fn from(value: Rational) -> Self {
        Self::term(Monomial::one(), value)
    }
}

/// Collects terms in any order, adding up like ones.
impl FromIterator<(Monomial, Rational)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, Rational)>>(terms: I) -> Self {
        let sorted = terms.into_iter().sorted_by(|a, b| a.0.cmp(&b.0));
        let joined = sorted.coalesce(|a, b| {
            if a.0 == b.0 {
                Ok((a.0, &a.1 + &b.1))
            } else {
                Err((a, b))
            }
        });
        Self(joined.filter(|term| !term.1.is_zero()).collect())
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;
    fn add(self, other: Self) -> Polynomial {
        self.merged(other, Rational::clone)
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;
    fn sub(self, other: Self) -> Polynomial {
        self.merged(other, |coefficient| -coefficient)
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;
    fn neg(self) -> Polynomial {
        &Polynomial::zero() - self
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;
    fn mul(self, other: Self) -> Polynomial {
        match (&self.0[..], &other.0[..]) {
            (_, [(monomial, coefficient)]) => self.times_term(monomial, coefficient),
            ([(monomial, coefficient)], _) => other.times_term(monomial, coefficient),
            (left, right) => {
                let pairs = left.iter().cartesian_product(right);
                pairs.map(|(a, b)| (a.0.times(&b.0), &a.1 * &b.1)).collect()
            }
        }
    }
}
