//! Determinants of sparse square matrices of polynomials, expanded along a column.
//!
//! All cofactors of one column come from a single elimination of the other columns. Constant
//! pivots are taken first, from rows with one entry where possible, since those cause no fill.
//! What is left without a constant goes to Bareiss's fraction-free method. Undoing the pivots in
//! reverse then gives the cofactors of the rows that they removed.

use std::borrow::Cow;

use itertools::{EitherOrBoth, Itertools};

use super::{Budget, Polynomial, Rational};

/// A square matrix, stored by columns.
#[derive(Clone, Debug)]
pub(crate) struct SparseMatrix {
    columns: Vec<Column>,
    rows: Vec<RowSummary>,
}

/// The entries that are not zero, by rising row. The rows lie apart because most passes read only them.
#[derive(Clone, Debug, Default)]
struct Column {
    rows: Vec<u32>,
    values: Vec<Polynomial>,
}

/// How many entries a row has, and the exclusive or of their columns: the column, when there is one.
#[derive(Clone, Copy, Debug, Default)]
struct RowSummary {
    entries: u32,
    columns: u32,
}

impl Column {
    fn get(&self, row: usize) -> Option<&Polynomial> {
        self.rows
            .binary_search(&(row as u32))
            .ok()
            .map(|at| &self.values[at])
    }

    fn entries(&self) -> impl Iterator<Item = (usize, &Polynomial)> {
        self.rows.iter().map(|row| *row as usize).zip(&self.values)
    }

    fn minus_multiple(&self, other: &Self, multiple: &Polynomial) -> Self {
        let pairs = self
            .entries()
            .merge_join_by(other.entries(), |a, b| a.0.cmp(&b.0));
        pairs
            .map(|pair| match pair {
                EitherOrBoth::Both(own, other) => (own.0, own.1 - &(other.1 * multiple)),
                EitherOrBoth::Left(own) => (own.0, own.1.clone()),
                EitherOrBoth::Right(other) => (other.0, -&(other.1 * multiple)),
            })
            .collect()
    }
}

impl FromIterator<(usize, Polynomial)> for Column {
    fn from_iter<I: IntoIterator<Item = (usize, Polynomial)>>(entries: I) -> Self {
        let entries = entries.into_iter().filter(|entry| !entry.1.is_zero());
        let (rows, values) = entries
            .sorted_by_key(|entry| entry.0)
            .map(|(row, value)| (row as u32, value))
            .unzip();
        Self { rows, values }
    }
}

impl SparseMatrix {
    /// Each column lists its entries with their rows, a row at most once.
    pub(crate) fn from_columns<C>(columns: impl IntoIterator<Item = C>) -> Self
    where
        C: IntoIterator<Item = (usize, Polynomial)>,
    {
        let columns: Vec<Column> = columns.into_iter().map(Column::from_iter).collect();
        let mut rows = vec![RowSummary::default(); columns.len()];
        for (index, column) in columns.iter().enumerate() {
            for row in &column.rows {
                rows[*row as usize].entries += 1;
                rows[*row as usize].columns ^= index as u32;
            }
        }
        Self { columns, rows }
    }

    /// The signed minor of each entry of a column. They do not depend on what the column holds.
    pub(crate) fn cofactors(&self, column: usize) -> Vec<Polynomial> {
        let mut elimination = Elimination::new(self, column);
        while let Some(pivot) = elimination.next_pivot() {
            elimination.eliminate(pivot);
        }
        elimination.cofactors(column)
    }

    /// The determinant with one column replaced by `entries`, expanded along that column.
    pub(crate) fn determinant_with_column(
        &self,
        column: usize,
        entries: &[Polynomial],
    ) -> Polynomial {
        let cofactors = self.cofactors(column);
        let products = cofactors
            .iter()
            .zip(entries)
            .filter(|pair| !pair.0.is_zero());
        products
            .flat_map(|(cofactor, entry)| (cofactor * entry).terms().to_vec())
            .collect()
    }
}

struct Pivot {
    row: usize,
    column: usize,
    value: Rational,
}

struct Elimination<'a> {
    columns: Vec<Cow<'a, Column>>,
    live: Vec<bool>,
    /// Counts entries in live columns only, so a pivot's row has none.
    rows: Vec<RowSummary>,
    /// Rows that had a single entry when they were last touched.
    single_entry_rows: Vec<usize>,
    pivots: Vec<Pivot>,
}

impl<'a> Elimination<'a> {
    fn new(matrix: &'a SparseMatrix, left_out: usize) -> Self {
        let mut elimination = Self {
            columns: matrix.columns.iter().map(Cow::Borrowed).collect(),
            live: vec![true; matrix.columns.len()],
            rows: matrix.rows.clone(),
            single_entry_rows: matrix
                .rows
                .iter()
                .positions(|row| row.entries == 1)
                .collect(),
            pivots: Vec::new(),
        };
        elimination.set_live(left_out, false);
        elimination
    }

    fn set_live(&mut self, column: usize, live: bool) {
        self.live[column] = live;
        for &row in &self.columns[column].rows {
            let summary = &mut self.rows[row as usize];
            summary.entries = if live {
                summary.entries + 1
            } else {
                summary.entries - 1
            };
            summary.columns ^= column as u32;
            if summary.entries == 1 {
                self.single_entry_rows.push(row as usize);
            }
        }
    }

    fn live_columns(&self) -> Vec<usize> {
        self.live.iter().positions(|live| *live).collect()
    }

    fn next_pivot(&mut self) -> Option<Pivot> {
        while let Some(row) = self.single_entry_rows.pop() {
            let column = self.rows[row].columns as usize;
            if self.rows[row].entries == 1
                && let Some(value) = self.columns[column]
                    .get(row)
                    .and_then(Polynomial::as_constant)
            {
                return Some(Pivot { row, column, value });
            }
        }
        let constants = self.live_columns().into_iter().flat_map(|column| {
            let entries = self.columns[column].entries();
            entries.filter_map(move |(row, entry)| {
                Some(Pivot {
                    row,
                    column,
                    value: entry.as_constant()?,
                })
            })
        });
        // Markowitz's rule: the least fill.
        constants.min_by_key(|at| {
            (self.rows[at.row].entries as usize - 1) * (self.columns[at.column].rows.len() - 1)
        })
    }

    /// Clears the pivot's row by column operations, which change no cofactor of the column left out.
    fn eliminate(&mut self, pivot: Pivot) {
        self.set_live(pivot.column, false);
        if self.rows[pivot.row].entries > 0 {
            for other in self.live_columns() {
                let Some(entry) = self.columns[other].get(pivot.row) else {
                    continue;
                };
                let multiple = entry.scaled(&(&Rational::ONE / &pivot.value));
                let cleared =
                    self.columns[other].minus_multiple(&self.columns[pivot.column], &multiple);
                self.set_live(other, false);
                self.columns[other] = Cow::Owned(cleared);
                self.set_live(other, true);
            }
        }
        self.pivots.push(pivot);
    }

    fn cofactors(&self, left_out: usize) -> Vec<Polynomial> {
        let size = self.columns.len();
        let mut row_order: Vec<usize> = self.pivots.iter().map(|pivot| pivot.row).collect();
        let mut is_pivot = vec![false; size];
        row_order.iter().for_each(|row| is_pivot[*row] = true);
        let core_rows: Vec<usize> = is_pivot.iter().positions(|pivot| !pivot).collect();
        let core_columns = self.live_columns();
        row_order.extend(&core_rows);
        let pivot_columns = self.pivots.iter().map(|pivot| pivot.column);
        let column_order = pivot_columns
            .chain([left_out])
            .chain(core_columns.iter().copied())
            .collect();

        // In these orders the pivots form a triangle, and the column left out heads the core.
        let sign = Rational::from(if is_odd(row_order) == is_odd(column_order) {
            1
        } else {
            -1
        });
        let mut scale = self
            .pivots
            .iter()
            .fold(sign, |product, pivot| &product * &pivot.value);
        let mut cofactors = vec![Polynomial::zero(); size];
        for &row in &core_rows {
            let minor = core_rows
                .iter()
                .filter(|other| **other != row)
                .map(|&other| {
                    core_columns
                        .iter()
                        .map(|&at| self.columns[at].get(other).cloned().unwrap_or_default())
                        .collect()
                });
            cofactors[row] = bareiss(minor.collect()).scaled(&scale);
            scale = -&scale;
        }
        // Cofactors of one column, multiplied into any other column, add up to zero.
        let mut known: Vec<bool> = cofactors
            .iter()
            .map(|cofactor| !cofactor.is_zero())
            .collect();
        for pivot in self.pivots.iter().rev() {
            let others = self.columns[pivot.column]
                .entries()
                .filter(|(row, _)| known[*row]);
            let sum = others.fold(Polynomial::zero(), |sum, (row, entry)| {
                &sum + &(entry * &cofactors[row])
            });
            known[pivot.row] = !sum.is_zero();
            cofactors[pivot.row] = sum.scaled(&(&Rational::from(-1) / &pivot.value));
        }
        cofactors
    }
}

fn is_odd(mut permutation: Vec<usize>) -> bool {
    let mut odd = false;
    for at in 0..permutation.len() {
        while permutation[at] != at {
            let target = permutation[at];
            permutation.swap(at, target);
            odd = !odd;
        }
    }
    odd
}

fn bareiss(mut rows: Vec<Vec<Polynomial>>) -> Polynomial {
    let unlimited = Budget::new(u64::MAX);
    let (mut previous, mut negated) = (Polynomial::one(), false);
    for step in 0..rows.len() {
        let Some(found) = (step..rows.len()).find(|row| !rows[*row][step].is_zero()) else {
            return Polynomial::zero();
        };
        rows.swap(step, found);
        negated ^= found != step;
        let (done, below) = rows.split_at_mut(step + 1);
        let pivot_row = &done[step];
        for row in below {
            for column in step + 1..row.len() {
                let cross = &(&row[column] * &pivot_row[step]) - &(&row[step] * &pivot_row[column]);
                let quotient = cross.divided_by(&previous, &unlimited).ok().flatten();
                row[column] =
                    quotient.expect("by Sylvester's identity the previous pivot divides it");
            }
        }
        previous = pivot_row[step].clone();
    }
    if negated { -&previous } else { previous }
}

#[cfg(test)]
mod tests;
