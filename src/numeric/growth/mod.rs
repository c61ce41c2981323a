//! Bounds that hold on all of an endless range.
//!
//! A [`Growth`] stands for a function of a variable u ≥ 1. It is a sum of terms
//! `c·u^p·exp(r·(u − 1))·(1 + ln u)^q`, where each of c, p, r and q may vary with u inside its interval.
//! Such sums are closed under arithmetic, `exp` and `ln`, so evaluating an integrand at `t = T·u` bounds
//! it from both sides on all t ≥ T, and its integral from T on follows term by term. With `t = b − h/u`
//! the same is done next to a point b at which the integrand is unbounded.
//!
//! `None` always means that no bound of this form was found.

mod functions;
mod term;
mod totals;

use std::cmp::Ordering;

use itertools::Itertools;

use crate::algebra::{Precision, Rational, Real};
use term::Term;

/// The smallest terms beyond this many are merged into one.
const MOST_TERMS: usize = 12;

#[derive(Clone, Debug)]
pub(super) struct Growth {
    /// From the fastest growing down.
    terms: Vec<Term>,
    precision: Precision,
}

impl Growth {
    fn new(mut terms: Vec<Term>, precision: Precision) -> Option<Self> {
        if !terms.iter().all(Term::is_known) {
            return None;
        }
        terms.sort_by(|a, b| b.compare_shapes(a));
        terms.dedup_by(|later, kept| {
            let is_alike = later.has_shape_of(kept);
            if is_alike {
                kept.factor = &kept.factor + &later.factor;
            }
            is_alike
        });
        terms.retain(|term| !term.factor.is_exactly_zero());
        if terms.len() > MOST_TERMS {
            let rest = terms.split_off(MOST_TERMS - 1);
            terms.push(Term::covering(&rest, precision)?);
        }
        Some(Self { terms, precision })
    }

    fn with_terms(&self, terms: Vec<Term>) -> Option<Self> {
        Self::new(terms, self.precision)
    }

    /// `factor·u^power·exp(rate·(u − 1))`
    pub(super) fn single(
        factor: Real,
        power: Real,
        rate: Real,
        precision: Precision,
    ) -> Option<Self> {
        let term = Term {
            power,
            rate,
            ..Term::constant(factor)
        };
        Self::new(vec![term], precision)
    }

    /// A number in the same form.
    pub(super) fn constant(&self, value: &Real) -> Option<Self> {
        self.with_terms(vec![Term::constant(value.clone())])
    }

    /// The interval that it stays in, if no term says more than that.
    pub(super) fn as_constant(&self) -> Option<Real> {
        match &self.terms[..] {
            [] => Some(Real::ZERO),
            [term] if term.is_constant() => Some(term.factor.clone()),
            _ => None,
        }
    }

    /// The derivative in u of `a + b·u^p`, whose a and b are taken as constants.
    pub(super) fn pace(&self) -> Option<Self> {
        let moving = self.terms.iter().filter(|term| !term.is_constant());
        let term = moving.exactly_one().ok().filter(|term| term.is_power())?;
        self.with_terms(vec![Term {
            power: &term.power - &Real::ONE,
            ..term.with_factor(&term.factor * &term.power)
        }])
    }

    pub(super) fn cost(&self) -> u64 {
        let each = self.terms.first().map_or(1, |term| term.factor.cost());
        (4 + self.terms.len() as u64).pow(2) * each
    }

    pub(super) fn plus(&self, other: &Self) -> Option<Self> {
        self.with_terms([&self.terms[..], &other.terms].concat())
    }

    pub(super) fn times(&self, other: &Self) -> Option<Self> {
        let pairs = self.terms.iter().cartesian_product(&other.terms);
        self.with_terms(pairs.map(|(a, b)| a.times(b)).collect())
    }

    pub(super) fn scaled(&self, by: &Real) -> Option<Self> {
        let scaled = |term: &Term| term.with_factor(&term.factor * by);
        self.with_terms(self.terms.iter().map(scaled).collect())
    }

    pub(super) fn at(&self, u: &Rational) -> Real {
        let value = |term: &Term| term.at(u, self.precision).unwrap_or(Real::UNKNOWN);
        self.terms.iter().map(value).sum()
    }

    /// An interval that holds all its values.
    pub(super) fn range(&self) -> Option<Real> {
        let ranges = self.terms.iter().map(|term| term.range(self.precision));
        ranges.sum::<Option<Real>>().filter(Real::is_known)
    }

    /// A number that it never falls below.
    pub(super) fn least(&self) -> Option<Real> {
        let by_terms = self.terms.iter().map(|term| term.least(self.precision));
        let as_one = || Term::covering(&self.terms, self.precision)?.least(self.precision);
        match by_terms.sum::<Option<Real>>() {
            Some(least) => Some(least.lower()),
            None => as_one(),
        }
    }

    /// Its sign, if that is the same for every u.
    pub(super) fn sign(&self) -> Option<Ordering> {
        let as_one = Term::covering(&self.terms, self.precision)?.factor.sign();
        let above = |growth: &Self| growth.least().is_some_and(|least| least.is_positive());
        as_one
            .or_else(|| above(self).then_some(Ordering::Greater))
            .or_else(|| above(&self.scaled(&(-1).into())?).then_some(Ordering::Less))
    }
}
