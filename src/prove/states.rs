//! Multi-state models: a matrix Φ takes the place of `l`, with `P(x, t) = Φ(x)⁻¹·Φ(x + t)`.

use itertools::Itertools;

use super::atom::Unknown;
use super::engine::{Engine, Normal, Stop, number};
use super::survival::Aged;
use crate::algebra::{Fraction, SparseMatrix};
use crate::model::{Calculus, Handle, Model, ModelKind, Rate, StateFunction, StateValue, Timing};

/// The determinant of a larger block has too many terms.
const MOST_RECURRENT: usize = 5;

struct Member<'a> {
    model: &'a Handle<Model>,
    life: Aged,
}

impl Engine<'_> {
    fn is_solved(&self, model: &Model) -> bool {
        self.insight.formulas
            && model.kind == ModelKind::Continuous
            && !(0..model.states.len()).any(|state| model.can_return_to(state))
    }

    /// One entry of each row is what the others leave of 1. The entries of absorbing columns are
    /// taken less their limits, so that all atoms die away.
    fn flow(&self, model: &Handle<Model>, from: usize, to: usize, age: &Fraction) -> Normal {
        let reached = model.reachable(from);
        if !reached[to] {
            return Ok(Fraction::zero());
        }
        if to == model.final_state(from).unwrap_or(from) {
            let others = (0..reached.len())
                .filter(|state| *state != to)
                .map(|state| self.flow(model, from, state, age));
            return self.sub(&number(1), &self.total(others)?);
        }
        if !self.is_solved(model) {
            return Ok(self.apply(Unknown::Flow(model.clone(), from, to), vec![age.clone()]));
        }
        // With no way back, Kolmogorov's equations are solved one state after another.
        let since_0 =
            |body: super::tails::Body| self.over_range(Calculus::Integral, Some(age), body);
        if from == to {
            return self.exp(&since_0(&|age| self.arrow_rate(model, to, to, age))?);
        }
        let entries = since_0(&|age| {
            let arrivals = model.arrows.iter().filter(|arrow| arrow.to == to);
            let arrivals = arrivals.map(|arrow| {
                self.mul(
                    &self.flow(model, from, arrow.from, age)?,
                    &self.arrow_rate(model, arrow.from, to, age)?,
                )
            });
            self.div(&self.total(arrivals)?, &self.flow(model, to, to, age)?)
        })?;
        self.mul(&entries, &self.flow(model, to, to, age)?)
    }

    /// An entry of the matrix of intensities, in the arrows' own rates.
    fn arrow_rate(&self, model: &Handle<Model>, from: usize, to: usize, age: &Fraction) -> Normal {
        if from == to {
            let exits = model
                .arrows
                .iter()
                .filter(|arrow| arrow.from == from)
                .map(|arrow| self.arrow_rate(model, from, arrow.to, age));
            return Ok(self.total(exits)?.negated());
        }
        match model.arrow(from, to).map(|arrow| &arrow.rate) {
            None => Ok(Fraction::zero()),
            Some(Some(Rate::Formula(formula))) if self.insight.formulas => {
                self.formula_at(formula, age)
            }
            Some(_) => Ok(self.apply(
                Unknown::Intensity(model.clone(), from, to),
                vec![age.clone()],
            )),
        }
    }

    /// `Φ′ = Φ·M`
    pub(super) fn forward_equation(
        &self,
        model: &Handle<Model>,
        from: usize,
        to: usize,
        age: &Fraction,
    ) -> Normal {
        self.total((0..model.states.len()).map(|via| {
            self.mul(
                &self.flow(model, from, via, age)?,
                &self.arrow_rate(model, via, to, age)?,
            )
        }))
    }

    /// The chance of being in `to` after `time`, for a member who is in `from` after `elapsed`.
    fn transition(
        &self,
        member: &Member,
        (from, to): (usize, usize),
        elapsed: &Fraction,
        time: &Fraction,
    ) -> Normal {
        let Member { model, life } = member;
        let age = self.add(&life.age, elapsed)?;
        if !model.reachable(from)[to] || model.is_absorbing(from) {
            return Ok(number((from == to).into()));
        }
        if model.kind == ModelKind::Ordinary {
            let alive = self.survives(
                &Aged {
                    age,
                    ..life.clone()
                },
                time,
            )?;
            return if from == to {
                Ok(alive)
            } else {
                self.sub(&number(1), &alive)
            };
        }
        let states = model
            .reachable(from)
            .into_iter()
            .positions(|reached| reached)
            .collect_vec();
        if states
            .iter()
            .filter(|state| model.can_return_to(**state))
            .count()
            > MOST_RECURRENT
        {
            return Err(Stop::Budget);
        }
        let entries = states
            .iter()
            .cartesian_product(&states)
            .map(|(column, row)| self.flow(model, *row, *column, &age));
        let entries = entries.collect::<Normal<Vec<_>>>()?;
        self.budget.spend(
            entries
                .iter()
                .map(|entry| entry.numerator().cost().pow(2))
                .sum::<u64>()
                << states.len(),
        )?;
        let (numerators, unit) =
            Fraction::on_common_denominator(&entries.iter().collect_vec(), &self.budget)?;
        let matrix = SparseMatrix::from_columns(
            numerators
                .chunks(states.len())
                .map(|column| column.iter().cloned().enumerate()),
        );
        let place = states
            .iter()
            .position(|state| *state == from)
            .unwrap_or_default();
        let cofactors: Vec<Fraction> = matrix
            .cofactors(place)
            .into_iter()
            .map(Fraction::from)
            .collect();
        let column = &numerators[place * states.len()..];
        let determinant = self.total(
            cofactors
                .iter()
                .zip(column)
                .map(|(cofactor, entry)| self.mul(cofactor, &entry.clone().into())),
        )?;
        let later = self.add(&age, time)?;
        let row = cofactors
            .iter()
            .zip(&states)
            .map(|(cofactor, via)| self.mul(cofactor, &self.flow(model, *via, to, &later)?));
        self.div(&self.total(row)?, &self.mul(&determinant, &unit)?)
    }

    fn intensity(&self, member: &Member, (from, to): (usize, usize), elapsed: &Fraction) -> Normal {
        let model = member.model;
        if model.kind != ModelKind::Ordinary && (self.insight.intensities || self.is_solved(model))
        {
            return self.arrow_rate(model, from, to, &self.add(&member.life.age, elapsed)?);
        }
        if from != to && model.arrow(from, to).is_none() {
            return Ok(Fraction::zero());
        }
        self.rate_of_change(&Fraction::zero(), &|step| {
            self.transition(member, (from, to), elapsed, step)
        })
    }

    fn independent_rate(
        &self,
        member: &Member,
        (from, to): (usize, usize),
        time: &Fraction,
    ) -> Normal {
        let hazard = if member.model.is_yearly() {
            if *time != number(1) {
                return Err(Stop::Unsupported(
                    "the independent rate of a yearly model is known for one year",
                ));
            }
            let chance = |to| self.transition(member, (from, to), &Fraction::zero(), time);
            let share = self.quotient(&chance(to)?, &self.sub(&number(1), &chance(from)?)?)?;
            self.mul(&share, &self.ln(&chance(from)?)?.negated())?
        } else {
            self.integral(Some(time), &|elapsed| {
                self.intensity(member, (from, to), elapsed)
            })?
        };
        self.sub(&number(1), &self.exp(&hazard.negated())?)
    }

    pub(super) fn state_value(&self, value: &StateValue) -> Normal {
        let members = value.people.iter().map(|person| {
            Ok((
                Member {
                    model: &person.model,
                    life: self.aged(&person.life)?,
                },
                (person.from, person.to),
            ))
        });
        let members = members.collect::<Normal<Vec<_>>>()?;
        let (zero, one) = (Fraction::zero(), number(1));
        let time = value
            .time
            .as_ref()
            .map(|time| self.term(time))
            .transpose()?;
        let is_yearly = value.function.uses_interest() && !value.function.is_continuous();
        if is_yearly || members.iter().any(|member| member.0.model.is_yearly()) {
            time.iter().try_for_each(|time| self.require_whole(time))?;
        }
        let there = |time: &Fraction| {
            self.product(
                members
                    .iter()
                    .map(|(member, states)| self.transition(member, *states, &zero, time)),
            )
        };
        let mover = || {
            members
                .iter()
                .find(|(_, (from, to))| from != to)
                .ok_or(Stop::Unsupported("no one moves"))
        };
        let yearly = |paid: super::tails::Body| self.over_range(Calculus::Sum, time.as_ref(), paid);
        match value.function {
            StateFunction::Probability => there(time.as_ref().unwrap_or(&one)),
            StateFunction::Intensity => {
                mover().and_then(|(member, states)| self.intensity(member, *states, &zero))
            }
            StateFunction::IndependentRate => mover().and_then(|(member, states)| {
                self.independent_rate(member, *states, time.as_ref().unwrap_or(&one))
            }),
            StateFunction::Annuity(Timing::Continuous) => self.integral(time.as_ref(), &|time| {
                self.mul(&self.discount(time)?, &there(time)?)
            }),
            StateFunction::Annuity(timing) => yearly(&|year| {
                let due = self.offset(year, (timing == Timing::Arrear).into())?;
                self.mul(&self.discount(&due)?, &there(&due)?)
            }),
            // Entries are the growth of the state plus its exits.
            StateFunction::Insurance(Timing::Continuous) => self.integral(time.as_ref(), &|time| {
                let staying = self.total(
                    members
                        .iter()
                        .map(|(member, (_, to))| self.intensity(member, (*to, *to), time)),
                )?;
                self.mul(
                    &self.discount(time)?,
                    &self.sub(
                        &self.rate_of_change(time, &there)?,
                        &self.mul(&there(time)?, &staying)?,
                    )?,
                )
            }),
            StateFunction::Insurance(_) => {
                yearly(&|year| {
                    let end = self.offset(year, 1)?;
                    let staying = self.product(members.iter().map(|(member, (_, to))| {
                        self.transition(member, (*to, *to), year, &one)
                    }))?;
                    self.mul(
                        &self.discount(&end)?,
                        &self.sub(&there(&end)?, &self.mul(&there(year)?, &staying)?)?,
                    )
                })
            }
        }
    }
}
