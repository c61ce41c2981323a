//! Transition probabilities for nested integrals, which ask for thousands of them.
//!
//! Kolmogorov's equations are solved once in each quarter of a year, at Chebyshev points. Other
//! times are interpolated, and quarters are chained by the Markov property.

use std::rc::Rc;

use super::evaluator::{Evaluator, Valued};
use super::states::Member;

const WIDTH: f64 = 0.25;
const POINTS: usize = 16;
/// What a chain of quarters is taken to be good to; each is tested against a tenth of it.
const ERROR: f64 = 2e-11;

type Matrix = Vec<Vec<f64>>;

/// The matrices from the start of a quarter to each of its points.
pub(super) struct Quarter(Vec<Matrix>);

/// A point as a share of the quarter.
fn point(index: usize) -> f64 {
    (1.0 - libm::cos(std::f64::consts::PI * index as f64 / (POINTS - 1) as f64)) / 2.0
}

static SHARES: std::sync::LazyLock<[f64; POINTS]> =
    std::sync::LazyLock::new(|| std::array::from_fn(point));

impl Quarter {
    /// By the barycentric formula.
    fn at(&self, share: f64) -> Matrix {
        if let Some(index) = SHARES.iter().position(|point| *point == share) {
            return self.0[index].clone();
        }
        let weight = |index: usize| {
            [1.0, -1.0][index % 2]
                * if index.is_multiple_of(POINTS - 1) {
                    0.5
                } else {
                    1.0
                }
                / (share - SHARES[index])
        };
        let weights: [f64; POINTS] = std::array::from_fn(weight);
        let (total, states) = (weights.iter().sum::<f64>(), 0..self.0[0].len());
        let entry = |from: usize, to: usize| {
            self.0
                .iter()
                .zip(&weights)
                .map(|(matrix, weight)| matrix[from][to] * weight)
                .sum::<f64>()
                / total
        };
        states
            .clone()
            .map(|from| states.clone().map(|to| entry(from, to)).collect())
            .collect()
    }
}

fn times(row: &[f64], matrix: &Matrix) -> Vec<f64> {
    (0..row.len())
        .map(|to| {
            row.iter()
                .zip(matrix)
                .map(|(chance, onward)| chance * onward[to])
                .sum()
        })
        .collect()
}

/// The row that the matrix carries to a certainty of one state. The matrix is near the identity, so no pivots are chosen.
fn leading_to(state: usize, mut matrix: Matrix) -> Vec<f64> {
    let mut row: Vec<f64> = (0..matrix.len())
        .map(|other| f64::from(u8::from(other == state)))
        .collect();
    for pivot in 0..matrix.len() {
        for column in (0..matrix.len()).filter(|column| *column != pivot) {
            let multiple = matrix[pivot][column] / matrix[pivot][pivot];
            matrix
                .iter_mut()
                .for_each(|line| line[column] -= multiple * line[pivot]);
            row[column] -= multiple * row[pivot];
        }
    }
    row.iter()
        .enumerate()
        .map(|(at, value)| value / matrix[at][at])
        .collect()
}

impl Evaluator<'_> {
    /// `None` where the intensities are too steep or too rough for it.
    fn quarter(&mut self, member: &Member, number: i64) -> Valued<Option<Rc<Quarter>>> {
        let key = (member.person.model.id, number);
        if let Some(known) = self.quarters.get(&key) {
            return Ok(known.clone());
        }
        let (start, count) = (number as f64 * WIDTH, member.person.model.states.len());
        let was_coarse = std::mem::replace(&mut self.effort.coarse, false);
        let mut up_to = |share: f64| {
            (0..count)
                .map(|from| Ok(self.solved(member, from, start, share * WIDTH)?.0))
                .collect::<Valued<Matrix>>()
        };
        let (points, test) = (
            SHARES
                .iter()
                .map(|share| up_to(*share))
                .collect::<Valued<_>>(),
            up_to(0.5),
        );
        self.effort.coarse = was_coarse;
        let (quarter, test) = (Quarter(points?), test?);
        let is_smooth = quarter
            .at(0.5)
            .concat()
            .iter()
            .zip(test.concat())
            .all(|(found, solved)| (found - solved).abs() < ERROR / 10.0);
        let quarter = is_smooth.then(|| Rc::new(quarter));
        self.quarters.insert(key, quarter.clone());
        Ok(quarter)
    }

    /// The chances, and an estimate of their error.
    pub(super) fn interpolated(
        &mut self,
        member: &Member,
        from: usize,
        age: f64,
        time: f64,
    ) -> Valued<Option<(Vec<f64>, f64)>> {
        let (start, end) = (age / WIDTH, (age + time) / WIDTH);
        let Some(first) = self.quarter(member, start.floor() as i64)? else {
            return Ok(None);
        };
        let mut chances = leading_to(from, first.at(start.fract()));
        // Going back to the start of the quarter magnifies errors.
        let error =
            ERROR.max(ERROR / 20.0 * chances.iter().map(|chance| chance.abs()).sum::<f64>());
        for number in start.floor() as i64..=end.floor() as i64 {
            if super::kolmogorov::drop_negligible(member, &mut chances) {
                break;
            }
            let Some(quarter) = self.quarter(member, number)? else {
                return Ok(None);
            };
            chances = if number < end.floor() as i64 {
                times(&chances, &quarter.0[POINTS - 1])
            } else {
                times(&chances, &quarter.at(end.fract()))
            };
            self.spend(1)?;
        }
        Ok(Some((chances, error)))
    }
}
