//! Drawing the tables, the models and the functions that a step leaves open.

use itertools::Itertools;

use super::point::data;
use super::{Sample, Sampler};
use crate::algebra::Rational;
use crate::model::{Expr, Formula, Handle, Law, Model, ModelKind, Sort, TableKind, Var, Variable};
use crate::mortality::{Makeham, Mortality};
use crate::numeric::{Number, Point, SampleModel};

/// The number of the first parameter of a sampled formula, above those of declared things.
const FIRST_PARAMETER_ID: u32 = u32::MAX - 8;

impl Sampler<'_> {
    /// Completes a sample that has its numbers. Its tables end at `last_age`, or else mostly reach as far as the step does.
    pub(super) fn with_sources(
        &mut self,
        mut sample: Sample,
        last_age: Option<i64>,
    ) -> Option<Sample> {
        let top = last_age.unwrap_or_else(|| self.top_age(&sample.point));
        for table in self
            .needs
            .tables
            .iter()
            .filter(|table| !sample.point.tables.contains_key(table))
            .collect_vec()
        {
            if self.smooth && self.setting.fractional.is_none() {
                sample
                    .point
                    .tables
                    .insert(table.clone(), self.smooth_table(top, last_age.is_some()));
                continue;
            }
            let (mut alive, most) = (
                0,
                if self.round < 3 {
                    3
                } else {
                    self.random.i64(2..=9)
                },
            );
            let deaths = (0..=top + self.spare_years(last_age.is_some()))
                .map(|row| {
                    self.random
                        .i64(i64::from(row == 0 || self.round % 7 != 6)..=most)
                })
                .collect_vec();
            let mut living = deaths
                .into_iter()
                .map(|deaths| {
                    alive += deaths;
                    alive.into()
                })
                .collect_vec();
            living.reverse();
            sample = sample.with_table(table, 0, living)?;
        }
        sample.point.models = self
            .needs
            .models
            .iter()
            .map(|model| (model.clone(), self.model(model, top)))
            .collect();
        for function in self
            .needs
            .functions
            .iter()
            .filter(|function| !sample.point.functions.contains_key(function))
            .collect_vec()
        {
            sample
                .point
                .functions
                .insert(function.clone(), self.function());
        }
        Some(sample)
    }

    fn spare_years(&mut self, ends_there: bool) -> i64 {
        if ends_there {
            0
        } else {
            self.random.i64(0..=1)
        }
    }

    /// An age that a table must reach for the claim to be defined.
    fn top_age(&mut self, point: &Point) -> i64 {
        let whole = |sort: Sort| {
            point
                .values
                .iter()
                .filter(move |entry| (entry.0.sort == Sort::Life) == (sort == Sort::Life))
                .filter_map(|entry| match entry.1 {
                    Number::Exact(value) | Number::Between(_, value) => {
                        value.abs().ceil().to_i64().filter(|value| *value < 600)
                    }
                })
        };
        let top = whole(Sort::Life).max().unwrap_or(0)
            + whole(Sort::Term).sum::<i64>()
            + self.needs.times.iter().rev().take(2).sum::<i64>();
        // Now and then a table ends early, where formulas tend to go wrong.
        if self.round > 3 && self.random.u8(..5) == 0 {
            self.random.i64(0..=top).min(800)
        } else {
            (top + self.random.i64(1..=3)).min(800)
        }
    }

    fn smooth_table(&mut self, top: i64, ends_there: bool) -> TableKind {
        let age = Handle::new(
            FIRST_PARAMETER_ID,
            Variable {
                name: "x".to_owned(),
                sort: Sort::Life,
            },
        );
        let end = Expr::from(top + 1 + self.spare_years(ends_there));
        if self.round % 3 == 2 || top > 30 || !self.needs.models.is_empty() {
            let growth = if top > 12 {
                Rational::new(11, 10)
            } else {
                self.pick(&[(3, 2), (5, 4)])
            };
            let scale =
                Rational::power_of_ten(-1 - (top as f64 * growth.to_f64().log10() * 0.8) as i32);
            if let Some(law) = Makeham::new([self.pick(&[(1, 10), (1, 20), (0, 1)]), scale, growth])
            {
                return data(Mortality::Makeham(law));
            }
        }
        let body = (end.clone() - Expr::from(&age)).pow((1 + self.round as i64 % 3 % 2).into());
        TableKind::Law(Law {
            gives_force: false,
            formula: Formula {
                parameters: vec![age],
                body,
            },
            until: Some(end),
        })
    }

    fn model(&mut self, model: &Model, top: i64) -> SampleModel {
        let states = (0..model.states.len()).cartesian_product(0..model.states.len());
        if !model.is_yearly()
            && (self.smooth || model.arrows.iter().any(|arrow| arrow.rate.is_some()))
        {
            let slope = if top > 12 { 200 } else { 10 };
            let rates = model.arrows.iter().map(|arrow| {
                (
                    (arrow.from, arrow.to),
                    (
                        Rational::new(self.random.i64(1..=5), 10),
                        Rational::new(self.random.i64(1..=3), slope),
                    ),
                )
            });
            return SampleModel::Smooth(rates.collect());
        }
        // With intensities, a year can cover several arrows.
        let is_open = |&(from, to): &(usize, usize)| {
            from != to
                && if model.kind == ModelKind::Continuous {
                    model.reachable(from)[to]
                } else {
                    model.arrow(from, to).is_some()
                }
        };
        let share =
            if model.states.len() <= 3 && model.arrows.iter().all(|arrow| arrow.rate.is_none()) {
                10
            } else {
                50
            };
        SampleModel::Yearly(
            states
                .filter(is_open)
                .map(|pair| {
                    (
                        pair,
                        (0..=top)
                            .map(|_| Rational::new(self.random.i64(1..=4), share))
                            .collect(),
                    )
                })
                .collect(),
        )
    }

    fn function(&mut self) -> Formula {
        let parameters: Vec<Var> = ["u", "u2", "u3"]
            .iter()
            .zip(FIRST_PARAMETER_ID..)
            .map(|(name, id)| {
                Handle::new(
                    id,
                    Variable {
                        name: (*name).to_owned(),
                        sort: Sort::Real,
                    },
                )
            })
            .collect();
        let [first, second, third] = [0, 1, 2].map(|at| Expr::from(&parameters[at]));
        let mixed = first + Expr::from(2) * second + Expr::from(5) * third;
        let body = Expr::from(self.random.i64(1..=3))
            + mixed.clone() / (Expr::from(self.random.i64(1..=4)) + mixed.pow(2.into()));
        Formula { parameters, body }
    }
}
