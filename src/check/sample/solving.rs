//! Moving one number of a sample until an assumed equation holds.

use super::assumptions::CONDITION_BUDGET;
use super::{Sample, Sampler};
use crate::algebra::{Precision, Rational, Real};
use crate::check::needs::Needs;
use crate::model::{Condition, Handle, Setting, Sort, Table, Var};
use crate::numeric::Number;
use itertools::Itertools;

/// A number of a sample that can be moved to meet an equation.
#[derive(Clone, PartialEq)]
pub(super) enum Unknown {
    Variable(Var),
    Rate,
    Living(Handle<Table>, usize),
}

impl Sampler<'_> {
    pub(super) fn moved(sample: &Sample, unknown: &Unknown, number: Number) -> Option<Sample> {
        let mut sample = sample.clone();
        match (unknown, number) {
            (Unknown::Variable(variable), Number::Exact(low) | Number::Between(low, _))
                if variable.sort != Sort::Real && low.is_negative() =>
            {
                return None;
            }
            (Unknown::Variable(variable), number) => {
                drop(sample.point.values.insert(variable.clone(), number))
            }
            (Unknown::Rate, number) => sample.point.rate = Some(number),
            (Unknown::Living(table, row), Number::Exact(value)) => {
                let (first, mut living) = sample.listed[table].clone();
                // The later ages shrink in proportion, so that the table stays one.
                let ratio = &value / &living[*row];
                living[*row..]
                    .iter_mut()
                    .for_each(|alive| *alive = &*alive * &ratio);
                return value
                    .is_positive()
                    .then(|| sample.with_table(table, first, living))?;
            }
            (Unknown::Living(..), Number::Between(..)) => return None,
        }
        Some(sample)
    }

    /// Moves one number, not `fixed` by an earlier equation, until the equation holds.
    pub(super) fn solved(
        &mut self,
        sample: Sample,
        equation: &Condition,
        fixed: &mut Vec<Unknown>,
    ) -> Option<Sample> {
        let needs = Needs::of(
            [&equation.left, &equation.right],
            &Setting {
                rate: self.setting.rate.clone(),
                given: self.setting.given.clone(),
                ..Setting::default()
            },
        );
        let mut unknowns = needs
            .variables
            .iter()
            .cloned()
            .map(Unknown::Variable)
            .chain(needs.rate.then_some(Unknown::Rate))
            .filter(|unknown| !fixed.contains(unknown))
            .collect_vec();
        self.random.shuffle(&mut unknowns);
        fixed.extend(unknowns.iter().cloned());
        let rows = needs.tables.iter().flat_map(|table| {
            (1..sample
                .listed
                .get(table)
                .map_or(0, |listed| listed.1.len().min(40)))
                .map(|row| Unknown::Living(table.clone(), row))
        });
        let all = unknowns.iter().cloned().chain(rows).collect_vec();
        if self.gap(&sample, equation).is_some_and(|gap| is_root(&gap)) {
            return Some(sample);
        }
        let exactly = all
            .iter()
            .find_map(|unknown| self.on_a_line(&sample, equation, unknown));
        exactly.or_else(|| {
            unknowns
                .iter()
                .find_map(|unknown| self.by_bisection(&sample, equation, unknown))
        })
    }

    pub(super) fn on_a_line(
        &self,
        sample: &Sample,
        equation: &Condition,
        unknown: &Unknown,
    ) -> Option<Sample> {
        let first = if let Unknown::Living(table, row) = unknown {
            sample.listed[table].1[*row].clone()
        } else {
            Rational::from(2)
        };
        let second = &first / &2.into();
        let at = |value: &Rational| Self::moved(sample, unknown, Number::Exact(value.clone()));
        let gap = |value: &Rational| self.gap(&at(value)?, equation)?.as_exact().cloned();
        let (gap_1, gap_2) = (gap(&first)?, gap(&second)?);
        let root = (gap_1 != gap_2)
            .then(|| &first - &(&(&gap_1 * &(&first - &second)) / &(&gap_1 - &gap_2)))?;
        gap(&root)?.is_zero().then(|| at(&root))?
    }

    pub(super) fn by_bisection(
        &self,
        sample: &Sample,
        equation: &Condition,
        unknown: &Unknown,
    ) -> Option<Sample> {
        let at = |value: &Rational| Self::moved(sample, unknown, Number::Exact(value.clone()));
        let sign = |value: &Rational| {
            self.evaluate(
                &at(value)?,
                Precision::Machine,
                CONDITION_BUDGET,
                |evaluator| evaluator.gap(equation),
            )
            .ok()?
            .sign()
        };
        let marks = [
            -80_000, -8000, -1000, -992, -900, -500, -100, 1, 100, 500, 1000, 2000, 4000, 8000,
            32_000, 128_000, 8_000_000,
        ]
        .map(|mark| Rational::new(mark, 1000));
        let signed = marks
            .iter()
            .filter_map(|mark| Some((mark.clone(), sign(mark)?)));
        let [(mut low, low_sign), (mut high, _)] =
            signed.array_windows().filter(|[a, b]| a.1 != b.1).last()?;
        for _ in 0..60 {
            let middle = &(&low + &high) / &2.into();
            // Rounding hides the sign at the root itself, so a point beside it is tried.
            let beside = &(&middle + &high) / &2.into();
            let Some((point, found)) = [middle, beside]
                .into_iter()
                .find_map(|point| sign(&point).map(|found| (point, found)))
            else {
                break;
            };
            *(if found == low_sign {
                &mut low
            } else {
                &mut high
            }) = point;
        }
        let simple = [1, 2, 4, 5, 10, 20, 100]
            .map(|scale| &(&high * &scale.into()).floor() / &scale.into())
            .into_iter()
            .filter(|simple| *simple >= low);
        let exact = simple.filter_map(|simple| at(&simple)).find(|sample| {
            self.gap(sample, equation)
                .is_some_and(|gap| gap.is_exactly_zero())
        });
        exact.or_else(|| Self::moved(sample, unknown, Number::Between(low, high)))
    }
}

pub(super) fn is_root(gap: &Real) -> bool {
    gap.is_exactly_zero() || (gap.sign().is_none() && gap.log2_size() < -18.0)
}
