//! The system `Σ f_T = C_S`, summed over the parts T of each group S, and three ways to solve it.
//!
//! Columns are indexed by group and start with a zero for the empty one.

use super::Group;
use super::amounts::Amount;
use crate::Progress;
use crate::algebra::{Polynomial, SparseMatrix};

/// The inclusion–exclusion formula as a fast transform: the lives are differenced out one at a time.
pub(super) fn by_inversion<A: Amount>(benefits: &[A], progress: &dyn Progress) -> Vec<A> {
    let mut factors = benefits.to_vec();
    let lives = factors.len().ilog2() as usize;
    for life in 0..lives {
        progress.report("solving", life, lives);
        for block in factors.chunks_exact_mut(2 << life) {
            let (without, with) = block.split_at_mut(1 << life);
            for (with, without) in with.iter_mut().zip(without) {
                *with = with.minus(without);
            }
        }
    }
    factors
}

/// Row by row: each factor is its benefit less the factors of its smaller parts, found before it.
///
/// Rows that agree in the later half of the lives form a block, and a finished block keeps the
/// subtotal of each row. That brings 3^k additions down to about 6^(k/2).
pub(super) fn by_substitution<A: Amount>(benefits: &[A], progress: &dyn Progress) -> Vec<A> {
    let block_size = 1 << (benefits.len().ilog2() / 2);
    let mut factors: Vec<A> = Vec::with_capacity(benefits.len());
    let mut subtotals: Vec<A> = Vec::with_capacity(benefits.len());
    for (block, rows) in benefits.chunks_exact(block_size).enumerate() {
        progress.report("solving", block, benefits.len() / block_size);
        let mut own_subtotals = rows.to_vec();
        for earlier in smaller_parts(block) {
            for (rest, known) in own_subtotals
                .iter_mut()
                .zip(&subtotals[earlier * block_size..])
            {
                *rest = rest.minus(known);
            }
        }
        let start = factors.len();
        for (row, subtotal) in own_subtotals.iter().enumerate() {
            factors.push(smaller_parts(row).fold(subtotal.clone(), |rest, part| {
                rest.minus(&factors[start + part])
            }));
        }
        subtotals.append(&mut own_subtotals);
    }
    factors
}

fn smaller_parts(index: usize) -> impl Iterator<Item = usize> {
    Group(index as u32)
        .parts()
        .map(Group::index)
        .filter(move |part| *part != index)
}

/// The left side of the system. Row and column `index - 1` belong to the group with that index.
pub(super) fn system_matrix(lives: usize) -> SparseMatrix {
    let everyone = Group::everyone(lives).0;
    SparseMatrix::from_columns((1..=everyone).map(|factor| {
        let groups_with_it = Group(everyone & !factor)
            .parts()
            .map(move |others| others.0 | factor);
        groups_with_it.map(|group| (group as usize - 1, Polynomial::one()))
    }))
}

/// The left sides of the system: for every group, the sum of the factors of its parts.
pub(super) fn substituted<A: Amount>(factors: &[A], progress: &dyn Progress) -> Vec<A> {
    fn sums_over_parts<A: Amount>(values: &mut [A], done: usize, report: &dyn Fn(usize)) {
        if values.len() > 1 {
            let (without_last, with_last) = values.split_at_mut(values.len() / 2);
            sums_over_parts(without_last, done, report);
            sums_over_parts(with_last, done + without_last.len(), report);
            with_last
                .iter_mut()
                .zip(without_last)
                .for_each(|(with, without)| *with = with.plus(without));
        } else if done.is_multiple_of(256) {
            report(done);
        }
    }
    let mut sums = factors.to_vec();
    sums_over_parts(&mut sums, 0, &|done| {
        progress.report("substituting back", done, factors.len())
    });
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Rational;

    #[test]
    fn substituting_back_gives_each_row_of_the_system() {
        // Distinct powers of two show exactly which factors were added.
        let factors: Vec<Rational> = (0..32).map(|index| Rational::from(1 << index)).collect();
        for (group, sum) in substituted(&factors, &()).iter().enumerate() {
            let expected: i64 = (0..32)
                .filter(|part| part & !group == 0)
                .map(|part| 1 << part)
                .sum();
            assert_eq!(*sum, expected.into());
        }
    }
}
