//! Kolmogorov's equations, by Taylor series with Lagrange's remainder.

use std::rc::Rc;

use itertools::Itertools;

use super::{Matrix, Row, carried, certain};
use crate::algebra::{Rational, Real};
use crate::model::{Handle, Model};
use crate::numeric::evaluator::Evaluator;
use crate::numeric::fault::{Fault, Valued};
use crate::numeric::jet::{Jet, Purpose, Variable, convolution};

impl Evaluator<'_> {
    /// The series of the chances between two moving ages, from their values `start` in the rows `rows`.
    pub(super) fn expanded(
        &mut self,
        model: &Handle<Model>,
        (rows, start): (&[usize], Matrix),
        ages: [&Jet; 2],
        variable: Variable,
    ) -> Valued<Matrix> {
        let reached = rows.iter().map(|row| model.reachable(*row)).collect_vec();
        let arrows = model
            .arrows
            .iter()
            .filter(|arrow| reached.iter().any(|reached| reached[arrow.from]));
        let mut rates = [Vec::new(), Vec::new()];
        for (rates, age) in rates
            .iter_mut()
            .zip(ages)
            .filter(|entry| entry.1.terms(variable).len() > 1)
        {
            for arrow in arrows.clone() {
                let rate = &self.arrow_rate(model, (arrow.from, arrow.to), age)?
                    * &age.derivative(variable);
                let count = if rate.is_lost() {
                    variable.order
                } else {
                    rate.terms(variable).len()
                };
                rates.push((
                    arrow,
                    (0..count)
                        .map(|degree| rate.term(variable, degree))
                        .collect_vec(),
                ));
            }
        }
        let mut series = start
            .into_iter()
            .map(|row| row.into_iter().map(|chance| vec![chance]).collect_vec())
            .collect_vec();
        let place = |state: usize| rows.iter().position(|row| *row == state);
        for degree in 0..variable.order {
            let mut slopes = vec![vec![Jet::ZERO; model.states.len()]; rows.len()];
            for (arrow, rate) in &rates[0] {
                let Some((own, next)) = place(arrow.from).zip(place(arrow.to)) else {
                    continue;
                };
                for state in reached[own].iter().positions(|is_reached| *is_reached) {
                    let [stays, moves] =
                        [own, next].map(|row| convolution(rate, &series[row][state], degree, 0));
                    slopes[own][state] = &slopes[own][state] + &(&stays - &moves);
                }
            }
            for ((arrow, rate), row) in rates[1].iter().cartesian_product(0..rows.len()) {
                if reached[row][arrow.from] {
                    let flow = convolution(rate, &series[row][arrow.from], degree, 0);
                    slopes[row][arrow.from] = &slopes[row][arrow.from] - &flow;
                    slopes[row][arrow.to] = &slopes[row][arrow.to] + &flow;
                }
            }
            let share = Rational::new(1, degree as i64 + 1);
            for (terms, slope) in series.iter_mut().flatten().zip(slopes.iter().flatten()) {
                terms.push(slope.scaled(&share));
            }
        }
        let entry = |terms: Vec<Jet>| match terms.iter().all(Jet::is_exactly_zero) {
            true => Jet::ZERO,
            false => Jet::curve(variable, terms),
        };
        let matrix = series
            .into_iter()
            .map(|row| row.into_iter().map(entry).collect_vec())
            .collect_vec();
        self.spend(matrix.iter().flatten().map(Jet::cost).sum::<u64>() * 2)?;
        Ok(matrix)
    }

    /// The row of one state over a stretch, which is cut until its remainder no longer matters.
    pub(super) fn stretch_of_chain(
        &mut self,
        model: &Handle<Model>,
        state: usize,
        [from, to]: [&Rational; 2],
        depth: usize,
    ) -> Valued<Rc<Row>> {
        if model.is_absorbing(state) {
            return Ok(Rc::new(certain(model, state)));
        }
        if !from.is_zero() && self.is_steady(model) {
            return self.stretch_of_chain(model, state, [&Rational::ZERO, &(to - from)], depth);
        }
        let key = ((model.id, state, from.clone()), to.clone());
        if let Some(known) = self.chains.stretches.get(&key) {
            return Ok(Rc::clone(known));
        }
        let row = match self.step_of_chain(model, state, [from, to])? {
            Ok(row) => row,
            Err(_) if depth > self.precision.bits() + 30 => return Err(Fault::Unbounded),
            Err(cuts) => {
                let places = std::iter::once(from).chain(&cuts).chain([to]);
                places
                    .tuple_windows()
                    .try_fold(certain(model, state), |chances, (from, to)| {
                        carried(&chances, |state| {
                            self.stretch_of_chain(model, state, [from, to], depth + 1)
                        })
                    })?
            }
        };
        let row = Rc::new(row);
        self.chains.stretches.insert(key, Rc::clone(&row));
        Ok(row)
    }

    /// The row in one step, or else the ages at which to cut the step.
    fn step_of_chain(
        &mut self,
        model: &Handle<Model>,
        state: usize,
        [from, to]: [&Rational; 2],
    ) -> Valued<Result<Row, Vec<Rational>>> {
        let (order, tolerance) = (self.effort.order() + 4, self.effort.tolerance() - 3.0);
        let (ends, length) = ([from, to].map(|age| Jet::from(age.clone())), to - from);
        let anywhere = self.loosely(
            model,
            state,
            [&Real::from(from.clone()), &to.clone().into()],
        )?;
        let is_narrow =
            |row: &[Jet], limit: f64| row.iter().all(|chance| chance.log2_width() <= limit);
        if is_narrow(&anywhere, tolerance + 4.0) {
            return Ok(Ok(anywhere));
        }
        let sketched_before = std::mem::take(&mut self.met.a_sketch);
        let (remainders, cuts) = self.over_panel(&ends, order, |inner, ramp, variable| {
            let bounds = inner.expanded(
                model,
                (&[state], vec![anywhere]),
                [&ends[0], ramp],
                variable,
            )?;
            // The ramp's variable goes from −1 to 1.
            let unit = Rational::from(2).pow(order as i32);
            Ok(bounds[0]
                .iter()
                .map(|bound| bound.term(variable, order).scaled(&unit))
                .collect_vec())
        });
        if std::mem::replace(&mut self.met.a_sketch, sketched_before) {
            return Err(Fault::Unbounded);
        }
        let middle = from + &(&length / &2.into());
        let remainders = match remainders {
            Ok(remainders) if is_narrow(&remainders, tolerance) => remainders,
            Err(Fault::Budget) => return Err(Fault::Budget),
            found => {
                // A fault of the bound is real if it shows at a point too.
                if found.is_err() {
                    let reached = model.reachable(state);
                    for arrow in model.arrows.iter().filter(|arrow| reached[arrow.from]) {
                        self.arrow_rate(model, (arrow.from, arrow.to), &middle.clone().into())?;
                    }
                }
                let is_smooth = found.is_ok_and(|bounds| bounds.iter().all(Jet::is_known));
                let exact = cuts.iter().filter_map(Jet::as_exact);
                let cuts = exact.filter(|_| !is_smooth).cloned().collect_vec();
                return Ok(Err(if cuts.is_empty() { vec![middle] } else { cuts }));
            }
        };
        self.with_variable(Purpose::Polynomial, order - 1, |inner, variable| {
            let onward = Jet::line(variable, ends[0].clone(), length.into());
            let start = vec![certain(model, state)];
            let series = inner.expanded(model, (&[state], start), [&ends[0], &onward], variable)?;
            let at_end = |(chance, remainder): (&Jet, Jet)| {
                let terms = chance.terms(variable).iter().rev().cloned();
                std::iter::once(remainder)
                    .chain(terms)
                    .sum::<Jet>()
                    .inexact(inner.precision)
            };
            Ok(Ok(series[0].iter().zip(remainders).map(at_end).collect()))
        })
    }
}
