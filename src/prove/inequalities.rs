//! Whether linear inequalities contradict each other, by Fourier–Motzkin elimination.
//!
//! Each monomial counts as an unknown of its own. That can only miss a contradiction, never invent one.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::algebra::{Budget, Monomial, OverBudget, Polynomial, Rational};

/// A polynomial that is at least zero, and above it if the flag is set.
pub(super) type Inequality = (Polynomial, bool);

pub(super) fn unknowns(inequality: &Inequality) -> impl Iterator<Item = &Monomial> {
    inequality
        .0
        .terms()
        .iter()
        .map(|term| &term.0)
        .filter(|monomial| !monomial.is_one())
}

fn coefficient(inequality: &Inequality, unknown: &Monomial) -> Rational {
    inequality
        .0
        .terms()
        .iter()
        .find(|term| term.0 == *unknown)
        .map_or(Rational::ZERO, |term| term.1.clone())
}

/// Scales the unknowns to coprime whole coefficients. If all are whole, the constant is rounded inward.
pub(super) fn tightened(
    inequality: &Inequality,
    is_whole: &dyn Fn(&Monomial) -> bool,
) -> Inequality {
    let scale = unknowns(inequality).fold(Rational::ZERO, |common, unknown| {
        common.gcd(&coefficient(inequality, unknown))
    });
    if scale.is_zero() {
        return inequality.clone();
    }
    let scaled = (
        inequality.0.scaled(&(&Rational::ONE / &scale)),
        inequality.1,
    );
    if !unknowns(&scaled).all(is_whole) {
        return scaled;
    }
    let constant = coefficient(&scaled, &Monomial::one());
    let inward = if scaled.1 {
        &constant.ceil() - &Rational::ONE
    } else {
        constant.floor()
    };
    (&scaled.0 + &(&inward - &constant).into(), false)
}

pub(super) fn contradict(
    system: Vec<Inequality>,
    is_whole: &dyn Fn(&Monomial) -> bool,
    budget: &Budget,
) -> Result<bool, OverBudget> {
    const MOST_ROWS: usize = 400;
    let mut rows: BTreeSet<Inequality> =
        system.iter().map(|row| tightened(row, is_whole)).collect();
    loop {
        budget.spend(4 * rows.iter().map(|row| row.0.cost()).sum::<u64>())?;
        let is_false = |row: &Inequality| {
            row.0
                .as_constant()
                .is_some_and(|value| value.is_negative() || (row.1 && value.is_zero()))
        };
        if rows.iter().any(is_false) {
            return Ok(true);
        }
        let signed = |unknown: &Monomial, positive: bool| {
            let has_sign = |row: &&Inequality| {
                coefficient(row, unknown).sign() == if positive { 1 } else { -1 }.cmp(&0)
            };
            rows.iter().filter(has_sign).collect_vec()
        };
        let cheapest = rows
            .iter()
            .flat_map(unknowns)
            .unique()
            .min_by_key(|unknown| signed(unknown, true).len() * signed(unknown, false).len());
        let Some(unknown) = cheapest.filter(|_| rows.len() <= MOST_ROWS) else {
            return Ok(false);
        };
        let pairs = signed(unknown, true)
            .into_iter()
            .cartesian_product(signed(unknown, false));
        let combined = pairs.map(|(lower, upper)| {
            let sum = &lower.0.scaled(&coefficient(upper, unknown).abs())
                + &upper.0.scaled(&coefficient(lower, unknown));
            tightened(&(sum, lower.1 || upper.1), is_whole)
        });
        rows = combined
            .chain(
                rows.iter()
                    .filter(|row| coefficient(row, unknown).is_zero())
                    .cloned(),
            )
            .collect();
    }
}
