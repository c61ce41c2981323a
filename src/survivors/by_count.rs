//! The symmetric case, in which groups of one size share a factor: `Σ binomial(n, j)·f_j = C_n`.
//!
//! Columns are indexed by size and start with a zero for the empty group.

use itertools::Itertools;

use super::amounts::Amount;
use crate::Progress;
use crate::algebra::{Polynomial, Rational, SparseMatrix};

/// The rows of Pascal's triangle, from the single 1 on.
pub(crate) fn pascal_rows() -> impl Iterator<Item = Vec<Rational>> {
    std::iter::successors(Some(vec![Rational::ONE]), |row| {
        let inner = row.iter().array_windows().map(|[left, right]| left + right);
        Some(
            [Rational::ONE]
                .into_iter()
                .chain(inner)
                .chain([Rational::ONE])
                .collect(),
        )
    })
}

fn weighted_sum<A: Amount>(weights: impl IntoIterator<Item = Rational>, values: &[A]) -> A {
    weights
        .into_iter()
        .zip(values)
        .fold(A::default(), |sum, (weight, value)| {
            sum.plus(&value.times(&weight))
        })
}

/// The closed form: `f_n` is the alternating binomial sum of the benefits, their n-th difference.
pub(super) fn by_inversion<A: Amount>(benefits: &[A], progress: &dyn Progress) -> Vec<A> {
    let rows = pascal_rows().take(benefits.len()).enumerate();
    rows.map(|(size, row)| {
        progress.report("solving", size, benefits.len());
        let signed = row
            .into_iter()
            .enumerate()
            .map(|(part, weight)| match (size - part) % 2 {
                0 => weight,
                _ => -&weight,
            });
        weighted_sum(signed, benefits)
    })
    .collect()
}

pub(super) fn by_substitution<A: Amount>(benefits: &[A], progress: &dyn Progress) -> Vec<A> {
    let mut factors = Vec::new();
    for (benefit, row) in benefits.iter().zip(pascal_rows()) {
        progress.report("solving", factors.len(), benefits.len());
        factors.push(benefit.minus(&weighted_sum(row, &factors)));
    }
    factors
}

/// The left side of the system. Row and column `size - 1` belong to that size.
pub(super) fn system_matrix(lives: usize) -> SparseMatrix {
    let rows: &Vec<_> = &pascal_rows().take(lives + 1).collect();
    SparseMatrix::from_columns((1..=lives).map(|part| {
        (part..=lives).map(move |size| (size - 1, Polynomial::from(rows[size][part].clone())))
    }))
}

/// The left sides of the system, by adding neighbours repeatedly and with no binomial coefficient.
pub(super) fn substituted<A: Amount>(factors: &[A]) -> Vec<A> {
    let rows = std::iter::successors(Some(factors.to_vec()), |row| {
        Some(
            row.iter()
                .array_windows()
                .map(|[left, right]| left.plus(right))
                .collect(),
        )
    });
    rows.map_while(|row| row.first().cloned()).collect()
}
