//! Moving a sample to each side of an `if` or an `abs`, and onto it. Chance would not find `n = 37`.

use super::assumptions::Premises;
use super::solving::Unknown;
use super::{Sample, Sampler};
use crate::algebra::Rational;
use crate::model::{Condition, Expr, Relation};
use crate::numeric::Number;

/// The numbers of a sample that a gap depends on.
pub(super) fn unknowns_in(gap: &Expr, sample: &Sample) -> Vec<Unknown> {
    let variables = gap.free_variables().into_iter();
    variables
        .filter(|variable| sample.point.values.contains_key(variable))
        .map(Unknown::Variable)
        .chain((sample.point.rate.is_some() && gap.uses_rate()).then_some(Unknown::Rate))
        .collect()
}

impl Sampler<'_> {
    /// Moves one number for each switch. The first three turns go below, onto and above them all.
    pub(super) fn steer(&mut self, sample: &mut Sample, turn: usize, premises: &Premises) {
        let (mut switches, mut moved) = (self.needs.switches.clone(), Vec::new());
        self.random.shuffle(&mut switches);
        for gap in switches {
            let side = match turn {
                0..3 => turn as i64 - 1,
                _ if self.random.u8(..5) == 0 => continue,
                _ => self.random.i64(-1..=1),
            };
            let mut unknowns = unknowns_in(&gap, sample);
            unknowns.retain(|unknown| !moved.contains(unknown));
            self.random.shuffle(&mut unknowns);
            for unknown in unknowns {
                if let Some(steered) = self.beside(sample, &gap, &unknown, side)
                    && !self.violates(&steered, premises)
                {
                    *sample = steered;
                    moved.push(unknown);
                    break;
                }
            }
        }
    }

    /// The sample with one number just below the root of a gap, on it, or just above.
    pub(super) fn beside(
        &mut self,
        sample: &Sample,
        gap: &Expr,
        unknown: &Unknown,
        side: i64,
    ) -> Option<Sample> {
        let equation = &Condition {
            left: gap.clone(),
            relation: Relation::Equal,
            right: 0.into(),
        };
        let solved = self
            .on_a_line(sample, equation, unknown)
            .or_else(|| self.by_bisection(sample, equation, unknown))?;
        let (number, is_whole) = match unknown {
            Unknown::Variable(variable) => {
                (solved.point.values.get(variable), self.is_whole(variable))
            }
            _ => (solved.point.rate.as_ref(), false),
        };
        let root = match number? {
            Number::Exact(root) => root.clone(),
            Number::Between(low, _) => low.round(6),
        };
        let value = match side {
            ..0 if is_whole => &root.ceil() - &Rational::ONE,
            _ if is_whole => &root.floor() + &side.into(),
            _ => &root + &(&self.pick(&[(1, 2), (1, 100), (1, 1000)]) * &side.into()),
        };
        Self::moved(sample, unknown, Number::Exact(value))
    }
}
