//! Multi-state values in whole years, by products of one-year matrices.

use std::rc::Rc;

use super::SampleModel;
use super::calculus::Remainder;
use super::curves::Aged;
use super::evaluator::{Evaluator, Fault, Valued, divide, not_negative, sign, whole};
use crate::algebra::{Rational, Real};
use crate::model::{Handle, Model, ModelKind, Person, Rate, StateFunction, StateValue, Timing};

type Matrix = Vec<Vec<Real>>;

/// A person whose age is a number.
pub(super) struct Member<'p> {
    pub(super) person: &'p Person,
    pub(super) age: Real,
    /// The life on its table, for someone who is only alive or dead.
    pub(super) life: Option<Aged>,
}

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
        age: &Real,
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
                self.precision
                    .input(rates.get(&whole(age)?).ok_or_else(missing)?)
            }
            (None, Some(SampleModel::Smooth(rates))) => {
                rates.get(&states).map_or(Real::ZERO, |(level, slope)| {
                    &age.scaled(slope) + &level.clone().into()
                })
            }
            (None, Some(SampleModel::Yearly(rates))) => rates
                .get(&states)
                .and_then(|rates| rates.get(whole(age).ok()? as usize))
                .cloned()
                .unwrap_or_default()
                .into(),
            (None, None) if arrow.is_none() => Real::ZERO,
            (None, None) => {
                return Err(Fault::Input(
                    format!("this arrow of the model `{}` has no rate", model.name),
                    arrow.map(|arrow| arrow.span),
                ));
            }
        };
        if rate.sign().is_some_and(|sign| sign.is_lt()) {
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
    fn last_age(&self, model: &Handle<Model>) -> Option<i64> {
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

    fn yearly_rates(&mut self, model: &Handle<Model>, age: i64) -> Valued<Matrix> {
        let count = model.states.len();
        let is_closed = self.last_age(model).is_some_and(|last| age > last);
        let mut matrix = Vec::new();
        for from in 0..count {
            let mut row = vec![Real::ZERO; count];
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
                }] = Real::ONE;
                self.met_the_end = true;
                matrix.push(row);
                continue;
            }
            for to in (0..count).filter(|to| *to != from) {
                row[to] = self.arrow_rate(model, (from, to), &age.into())?;
            }
            let above_1 = |rate: &Real| (rate - &Real::ONE).sign().is_some_and(|sign| sign.is_gt());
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
            row[from] = &Real::ONE - &row.iter().cloned().sum();
            matrix.push(row);
        }
        Ok(matrix)
    }

    /// With forces in constant proportion within the year, the causes share the exits as their logarithms do.
    fn dependent_rates(&mut self, independent: &[Real]) -> Valued<Vec<Real>> {
        let stays: Vec<Real> = independent.iter().map(|rate| &Real::ONE - rate).collect();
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
        let all_stay = stays.iter().fold(Real::ONE, |all, stay| &all * stay);
        stays
            .iter()
            .map(|stay| {
                divide(
                    &(&self.ln(stay)? * &(&Real::ONE - &all_stay)),
                    &self.ln(&all_stay)?,
                )
            })
            .collect()
    }

    /// The transition probabilities of the year that starts `elapsed` years from now.
    fn year_matrix(&mut self, member: &Member, elapsed: i64) -> Valued<Rc<Matrix>> {
        let (model, age) = (&member.person.model, &member.age + &elapsed.into());
        if let Some(life) = &member.life {
            let p = match self.survival(
                &Aged {
                    age,
                    curve: life.curve,
                },
                &Real::ONE,
            ) {
                Err(Fault::Extinct) if elapsed > 0 => Real::ZERO,
                p => p?,
            };
            return Ok(Rc::new(vec![
                vec![p.clone(), &Real::ONE - &p],
                vec![Real::ZERO, Real::ONE],
            ]));
        }
        let key = age.as_exact().map(|age| (model.id, age.clone()));
        if let Some(known) = key.as_ref().and_then(|key| self.matrices.get(key)) {
            self.estimated |= !self.has_whole_years_only(model);
            return Ok(Rc::clone(known));
        }
        let matrix = match self.has_whole_years_only(model) {
            true => self.yearly_rates(
                model,
                whole(&age).map_err(|fault| {
                    if model.is_yearly() {
                        fault
                    } else {
                        Fault::WholeYearsOnly(true)
                    }
                })?,
            )?,
            false => (0..model.states.len())
                .map(|from| self.transitions(member, from, &age, &Real::ONE))
                .collect::<Valued<_>>()?,
        };
        let matrix = Rc::new(matrix);
        self.matrices
            .extend(key.map(|key| (key, Rc::clone(&matrix))));
        Ok(matrix)
    }

    /// Where each member is a year later, and each one's chance of being in the state asked about at both ends of the year.
    fn step(
        &mut self,
        members: &[Member],
        chances: &mut [Vec<Real>],
        elapsed: i64,
    ) -> Valued<Vec<Real>> {
        let mut stayed = Vec::new();
        for (member, chances) in members.iter().zip(chances) {
            let to = member.person.to;
            if self.is_settled(member, chances) {
                stayed.push(chances[to].clone());
                continue;
            }
            let matrix = self.year_matrix(member, elapsed)?;
            stayed.push(&chances[to] * &matrix[to][to]);
            *chances = (0..chances.len())
                .map(|to| {
                    chances
                        .iter()
                        .zip(matrix.iter())
                        .map(|(chance, row)| chance * &row[to])
                        .sum()
                })
                .collect();
            self.spend(chances.iter().map(Real::cost).sum::<u64>() * chances.len() as u64)?;
        }
        Ok(stayed)
    }

    /// Whether a member has reached an absorbing state, but for a chance that is then dropped.
    fn is_settled(&mut self, member: &Member, chances: &mut [Real]) -> bool {
        let moving = |state: &usize| !member.person.model.is_absorbing(*state);
        let left: Real = (0..chances.len())
            .filter(moving)
            .map(|state| chances[state].clone())
            .sum();
        let is_negligible =
            left.as_exact().is_none() && left.log2_size() < -30.0 - self.precision.bits() as f64;
        if is_negligible {
            self.estimated = true;
            (0..chances.len())
                .filter(moving)
                .for_each(|state| chances[state] = Real::ZERO);
        }
        is_negligible || left.is_exactly_zero()
    }

    fn in_whole_years(
        &mut self,
        function: StateFunction,
        members: &[Member],
        years: Option<i64>,
    ) -> Valued {
        let start = |member: &Member| {
            (0..member.person.model.states.len())
                .map(|state| i64::from(state == member.person.from).into())
                .collect()
        };
        let mut chances: Vec<Vec<Real>> = members.iter().map(start).collect();
        let all =
            |parts: &mut dyn Iterator<Item = &Real>| parts.fold(Real::ONE, |all, part| &all * part);
        let there = |chances: &[Vec<Real>]| {
            all(&mut members
                .iter()
                .zip(chances)
                .map(|(member, chances)| &chances[member.person.to]))
        };
        let (mut total, mut remainder) = (Real::ZERO, Remainder::new(1));
        for year in (0..).take_while(|year| years.is_none_or(|years| *year < years)) {
            let before = there(&chances);
            let is_over = members
                .iter()
                .zip(&mut chances)
                .filter_map(|(member, chances)| (!self.is_settled(member, chances)).then_some(()))
                .count()
                == 0;
            let can_pay = |(member, chances): (&Member, &Vec<Real>)| {
                (0..chances.len())
                    .filter(|state| member.person.model.reachable(*state)[member.person.to])
                    .map(|state| chances[state].clone())
                    .sum()
            };
            let bound = all(&mut members
                .iter()
                .zip(&chances)
                .map(can_pay)
                .collect::<Vec<Real>>()
                .iter());
            if bound.is_exactly_zero()
                || (is_over && !matches!(function, StateFunction::Annuity(_)))
            {
                break;
            }
            if years.is_none() {
                let v = self.discount(&Real::ONE)?;
                if is_over {
                    // From here on it is a perpetuity.
                    let first = self.discount(
                        &(year + i64::from(function == StateFunction::Annuity(Timing::Arrear)))
                            .into(),
                    )?;
                    return if sign(&(&Real::ONE - &v))?.is_gt() {
                        Ok(&total + &divide(&(&before * &first), &(&Real::ONE - &v))?)
                    } else {
                        Err(Fault::Divergent)
                    };
                }
                if bound.as_exact().is_none() || year > 300 {
                    chances
                        .iter_mut()
                        .flatten()
                        .filter(|chance| !chance.is_exactly_zero())
                        .for_each(|chance| *chance = chance.inexact(self.precision));
                    if let Some(rest) = remainder.after(
                        &(&bound * &self.discount(&year.into())?),
                        &total,
                        self.precision,
                    )? {
                        self.estimated = true;
                        return Ok(total.widened(&rest, self.precision));
                    }
                }
            }
            let stayed = self.step(members, &mut chances, year)?;
            let (paid, due) = match function {
                StateFunction::Annuity(Timing::Advance) => (before, year),
                StateFunction::Annuity(_) => (there(&chances), year + 1),
                StateFunction::Insurance(_) => {
                    (&there(&chances) - &all(&mut stayed.iter()), year + 1)
                }
                _ => continue,
            };
            total = &total + &(&paid * &self.discount(&due.into())?);
        }
        Ok(if function == StateFunction::Probability {
            there(&chances)
        } else {
            total
        })
    }

    fn independent_rate(&mut self, member: &Member, time: &Real) -> Valued {
        let Person {
            model, from, to, ..
        } = member.person;
        if !model.is_yearly() {
            let hazard = self.integral(&Real::ZERO, time, &mut |inner, time| {
                inner.intensity(member, (*from, *to), &(&member.age + time))
            })?;
            return Ok(&Real::ONE - &self.exp(&-&hazard)?);
        }
        if time.as_exact() != Some(&Rational::ONE) {
            return Err(Fault::Undefined(
                "the independent rate of a yearly model is for one year",
            ));
        }
        let row = &self.year_matrix(member, 0)?[*from];
        let is_stated = model
            .arrow(*from, *to)
            .is_some_and(|arrow| arrow.rate.is_some());
        // A cause that is certain leaves no trace of the others in the dependent rates.
        if model.kind == ModelKind::Independent && row[*from].is_exactly_zero() && is_stated {
            return self.arrow_rate(model, (*from, *to), &member.age);
        }
        if row[*to].is_exactly_zero() {
            return Ok(Real::ZERO);
        }
        Ok(&Real::ONE
            - &self.power(
                &row[*from],
                &divide(&row[*to], &(&Real::ONE - &row[*from]))?,
            )?)
    }

    pub(super) fn state_value(&mut self, value: &StateValue) -> Valued {
        let mut members = Vec::new();
        for person in &value.people {
            let life = (person.model.kind == ModelKind::Ordinary)
                .then(|| self.aged(&person.life))
                .transpose()?;
            members.push(Member {
                person,
                age: not_negative(self.value(&person.life.age)?)?,
                life,
            });
        }
        let time = value
            .time
            .as_ref()
            .map(|time| not_negative(self.value(time)?))
            .transpose()?;
        let mover = members
            .iter()
            .find(|member| member.person.from != member.person.to)
            .unwrap_or(&members[0]);
        let is_yearly = |member: &Member| {
            member.life.is_some() || self.has_whole_years_only(&member.person.model)
        };
        match value.function {
            StateFunction::Intensity => {
                self.intensity(mover, (mover.person.from, mover.person.to), &mover.age)
            }
            StateFunction::IndependentRate => {
                self.independent_rate(mover, &time.unwrap_or(Real::ONE))
            }
            StateFunction::Annuity(Timing::Continuous)
            | StateFunction::Insurance(Timing::Continuous) => {
                self.continuous_payments(value.function, &members, time.as_ref())
            }
            StateFunction::Probability => {
                let time = time.unwrap_or(Real::ONE);
                match whole(&time) {
                    Ok(years) if members.iter().any(is_yearly) => {
                        self.in_whole_years(value.function, &members, Some(years))
                    }
                    Err(fault) if members.iter().any(|member| member.person.model.is_yearly()) => {
                        Err(fault)
                    }
                    _ => members.iter().try_fold(Real::ONE, |all, member| {
                        Ok(&all
                            * &self.transitions(member, member.person.from, &member.age, &time)?
                                [member.person.to])
                    }),
                }
            }
            function => {
                self.in_whole_years(function, &members, time.as_ref().map(whole).transpose()?)
            }
        }
    }
}
