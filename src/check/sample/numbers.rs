//! Drawing the ages, the terms, the other variables and the rate of a sample.

use super::assumptions::Premises;
use super::solving::Unknown;
use super::{Sample, Sampler};
use crate::algebra::Rational;
use crate::model::{Expr, Sort, TableKind, Var};
use crate::numeric::Number;

impl Sampler<'_> {
    pub(super) fn pick(&mut self, fractions: &[(i64, i64)]) -> Rational {
        let (top, bottom) = fractions[self.random.usize(..fractions.len())];
        Rational::new(top, bottom)
    }

    /// How far ages and terms reach in this round.
    fn reach(&mut self) -> i64 {
        match self.round {
            _ if self.needs.has_calculus || self.smooth => 3 + self.round as i64 / 20,
            0..4 => 3,
            4..60 => self.random.i64(2..=8),
            _ => self.random.i64(3..=12 + self.round as i64 / 5),
        }
    }

    /// A number of the claim, or a neighbour of one.
    fn near_a_number(&mut self) -> Option<Rational> {
        let number = self
            .needs
            .numbers
            .iter()
            .nth(self.random.usize(..self.needs.numbers.len().max(1)))?;
        let number = &(number
            * &self.pick(&[(1, 1), (1, 1), (1, 1), (2, 1), (1, 2), (11, 10), (-1, 1)]))
            + &self.random.i64(-1..=2).into();
        Some(if self.random.bool() {
            number
        } else {
            &number + &self.pick(&[(0, 1), (1, 1000), (-1, 1000)])
        })
    }

    fn value(&mut self, variable: &Var, attempt: usize) -> Rational {
        let wants_a_number = (self.round > 10 && !self.needs.has_calculus || attempt > 5)
            && self.random.u8(..3) == 0;
        let near = wants_a_number.then(|| self.near_a_number()).flatten();
        if variable.sort == Sort::Real {
            let pool = [
                (2, 1),
                (3, 1),
                (1, 2),
                (3, 2),
                (1, 1),
                (4, 1),
                (9, 10),
                (3, 4),
                (1, 10),
                (5, 4),
                (1, 4),
                (-1, 2),
                (5, 1),
                (0, 1),
                (-2, 1),
            ];
            return near.unwrap_or_else(|| self.pick(&pool));
        }
        let reach = self.reach() + attempt as i64;
        let whole = match (near, variable.sort, self.needs.ages) {
            (Some(near), ..) => near.abs().floor(),
            (_, Sort::Life, Some((first, last))) => self.random.i64(first..=last).into(),
            (_, Sort::Life, None)
                if !self.needs.times.is_empty() && self.random.u8(..4) == 0 && self.round > 4 =>
            {
                self.random
                    .i64(0..=self.needs.times.last().copied().unwrap_or(0))
                    .into()
            }
            (_, Sort::Life, None) => self.random.i64(0..=reach).into(),
            _ => self
                .random
                .i64(
                    i64::from(self.round < 2 || self.needs.has_calculus && self.round < 12)..=reach,
                )
                .into(),
        };
        if !self.is_whole(variable) && self.random.bool() {
            &whole + &self.pick(&[(1, 2), (1, 4)])
        } else {
            whole
        }
    }

    fn rate(&mut self, attempt: usize) -> Rational {
        let near = (attempt > 5 || self.round > 30)
            .then(|| self.near_a_number())
            .flatten()
            .filter(|rate| *rate > Rational::from(-1) && self.random.bool());
        let pool = [
            (1, 1),
            (1, 4),
            (1, 10),
            (1, 2),
            (1, 20),
            (0, 1),
            (-1, 5),
            (1, 100),
            (-1, 2),
            (3, 1),
        ];
        near.unwrap_or_else(|| {
            if self.round < 2 && attempt == 0 {
                Rational::new(1, [4, 1][self.round])
            } else {
                self.pick(&pool)
            }
        })
    }

    /// A sample with its numbers and the witness's formulas. A `wish` is followed where the inequalities allow.
    pub(super) fn numbers(
        &mut self,
        premises: &Premises,
        wish: &dyn Fn(&Unknown) -> Option<Rational>,
    ) -> Sample {
        const ATTEMPTS: usize = 25;
        let witness = premises.witness;
        let mut sample = Sample {
            selects: self.needs.has_select_lives,
            ..Sample::default()
        };
        let mut variables = self.needs.variables.clone();
        if let Some(witness) = witness {
            let formulas = witness
                .law
                .iter()
                .map(|law| &law.1.formula)
                .chain(witness.functions.iter().map(|function| &function.1));
            variables.extend(formulas.flat_map(|formula| {
                formula
                    .body
                    .free_variables()
                    .into_iter()
                    .filter(|variable| !formula.parameters.contains(variable))
            }));
            variables.extend(
                witness
                    .conditions
                    .iter()
                    .flat_map(|condition| [&condition.left, &condition.right])
                    .flat_map(Expr::free_variables),
            );
            variables.retain(|variable| !self.setting.is_given(variable));
            sample.point.tables.extend(
                witness
                    .law
                    .iter()
                    .map(|(table, law)| (table.clone(), TableKind::Law(law.clone()))),
            );
            sample
                .point
                .functions
                .extend(witness.functions.iter().cloned());
        }
        let wants_rate = self.needs.rate || (witness.is_some() && self.setting.rate.is_none());
        let rate = wants_rate.then_some(Unknown::Rate).into_iter();
        // Each number is drawn again until the inequalities that can be judged so far hold.
        for unknown in rate.chain(variables.into_iter().map(Unknown::Variable)) {
            let mut wished = wish(&unknown);
            for attempt in 0..ATTEMPTS {
                if let Unknown::Variable(variable) = &unknown {
                    let value = wished
                        .take()
                        .unwrap_or_else(|| self.value(variable, attempt));
                    sample
                        .point
                        .values
                        .insert(variable.clone(), Number::Exact(value));
                } else {
                    let rate = wished.take().unwrap_or_else(|| self.rate(attempt));
                    sample.point.rate = Some(Number::Exact(rate));
                }
                if !self.violates(&sample, premises) {
                    break;
                }
            }
        }
        sample
    }
}
