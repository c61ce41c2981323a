//! The rates on the arrows of a model, and the matrix of one year that a yearly model makes of them.

use crate::model::{Handle, Model, ModelKind, Rate};
use crate::numeric::SampleModel;
use crate::numeric::evaluator::Evaluator;
use crate::numeric::fault::{Fault, Valued, whole};
use crate::numeric::jet::Jet;

use super::Matrix;

impl Evaluator<'_> {
    /// Evaluates the rates of a model at an age, for their errors.
    pub(crate) fn probe_model(&mut self, model: &Handle<Model>, age: i64) -> Valued<()> {
        if model.is_yearly() {
            return self.yearly_rates(model, age).map(drop);
        }
        model
            .arrows
            .iter()
            .filter(|arrow| arrow.rate.is_some())
            .try_for_each(|arrow| {
                self.arrow_rate(model, (arrow.from, arrow.to), &age.into())
                    .map(drop)
            })
    }

    /// The intensity or the yearly rate of an arrow.
    pub(super) fn arrow_rate(
        &mut self,
        model: &Handle<Model>,
        states: (usize, usize),
        age: &Jet,
    ) -> Valued {
        let arrow = model.arrow(states.0, states.1);
        let rate = match (
            arrow.and_then(|arrow| arrow.rate.as_ref()),
            self.point.models.get(model),
        ) {
            (Some(Rate::Formula(formula)), _) => {
                self.formula(formula, std::slice::from_ref(age))?
            }
            (Some(Rate::Column(rates)), _) => {
                let missing = || {
                    Fault::Outside(format!(
                        "the model `{}` has no rate from {} to {} at age {}",
                        model.name,
                        model.states[states.0],
                        model.states[states.1],
                        age.to_f64()
                    ))
                };
                self.input(rates.get(&whole(age)?).ok_or_else(missing)?)
            }
            (None, Some(SampleModel::Smooth(rates))) => {
                rates.get(&states).map_or(Jet::ZERO, |(level, slope)| {
                    &age.scaled(slope) + &level.clone().into()
                })
            }
            (None, Some(SampleModel::Yearly(rates))) => rates
                .get(&states)
                .and_then(|rates| rates.get(whole(age).ok()? as usize))
                .cloned()
                .unwrap_or_default()
                .into(),
            (None, None) if arrow.is_none() => Jet::ZERO,
            (None, None) => {
                return Err(Fault::Input(
                    format!("this arrow of the model `{}` has no rate", model.name),
                    arrow.map(|arrow| arrow.span),
                ));
            }
        };
        if rate.is_negative() {
            let what = if model.is_yearly() {
                "probability"
            } else {
                "intensity"
            };
            return Err(Fault::ImpossibleRate(
                format!(
                    "this {what} is negative at age {}",
                    (age.to_f64() * 100.0).round() / 100.0
                ),
                arrow.map(|arrow| arrow.span),
            ));
        }
        Ok(rate)
    }

    pub(super) fn has_whole_years_only(&self, model: &Handle<Model>) -> bool {
        model.is_yearly() || matches!(self.point.models.get(model), Some(SampleModel::Yearly(_)))
    }

    /// The last age for which a yearly model has rates, if it has a last.
    pub(super) fn last_age(&self, model: &Handle<Model>) -> Option<i64> {
        let columns = model.arrows.iter().filter_map(|arrow| {
            if let Some(Rate::Column(rates)) = &arrow.rate {
                rates.keys().last().copied()
            } else {
                None
            }
        });
        let sampled = || match self.point.models.get(model)? {
            SampleModel::Yearly(rates) => Some(rates.values().next()?.len() as i64 - 1),
            SampleModel::Smooth(_) => None,
        };
        columns.max().or_else(sampled)
    }

    pub(super) fn yearly_rates(&mut self, model: &Handle<Model>, age: i64) -> Valued<Matrix> {
        let count = model.states.len();
        let is_closed = self.last_age(model).is_some_and(|last| age > last);
        let mut matrix = Vec::new();
        for from in 0..count {
            let mut row = vec![Jet::ZERO; count];
            let dead = model
                .states
                .iter()
                .position(|state| state == "dead")
                .filter(|dead| model.reachable(from)[*dead]);
            if is_closed {
                let past = || {
                    Fault::Outside(format!(
                        "the model `{}` has no rates for age {age}, and no final state",
                        model.name
                    ))
                };
                let end = dead.or(model.final_state(from)).ok_or_else(past)?;
                // A yearly model has no move without an arrow, even in closing.
                row[if model.is_yearly() {
                    model.next_toward(from, end)
                } else {
                    end
                }] = Jet::ONE;
                matrix.push(row);
                continue;
            }
            for to in (0..count).filter(|to| *to != from) {
                row[to] = self.arrow_rate(model, (from, to), &age.into())?;
            }
            let above_1 = |rate: &Jet| (rate - &Jet::ONE).sign().is_some_and(|sign| sign.is_gt());
            if if model.kind == ModelKind::Independent {
                row.iter().any(above_1)
            } else {
                above_1(&row.iter().cloned().sum())
            } {
                let arrow = model
                    .arrows
                    .iter()
                    .rfind(|arrow| arrow.from == from)
                    .map(|arrow| arrow.span);
                return Err(Fault::ImpossibleRate(
                    format!(
                        "the yearly probabilities of leaving `{}` come to more than 1 at age {age}",
                        model.states[from]
                    ),
                    arrow,
                ));
            }
            if model.kind == ModelKind::Independent {
                row = self.dependent_rates(&row)?;
            }
            row[from] = &Jet::ONE - &row.iter().cloned().sum();
            matrix.push(row);
        }
        Ok(matrix)
    }

    /// With forces in constant proportion within the year, the causes share the exits as their logarithms do.
    pub(super) fn dependent_rates(&mut self, independent: &[Jet]) -> Valued<Vec<Jet>> {
        let stays: Vec<Jet> = independent.iter().map(|rate| &Jet::ONE - rate).collect();
        match (
            stays.iter().filter(|stay| stay.is_exactly_zero()).count(),
            independent
                .iter()
                .filter(|rate| !rate.is_exactly_zero())
                .count(),
        ) {
            (_, 0 | 1) => return Ok(independent.to_vec()),
            (0, _) => {}
            (1, _) => {
                return Ok(stays
                    .iter()
                    .map(|stay| i64::from(stay.is_exactly_zero()).into())
                    .collect());
            }
            _ => return Err(Fault::Undefined("two independent rates are both 1")),
        }
        let all_stay = stays.iter().fold(Jet::ONE, |all, stay| &all * stay);
        let all_leave = &Jet::ONE - &all_stay;
        let log_of_all = self.ln(&all_stay)?;
        let share = |stay: &Jet| {
            let log = self.ln(stay)?;
            self.divide(&(&log * &all_leave), &log_of_all)
        };
        stays.iter().map(share).collect()
    }
}
