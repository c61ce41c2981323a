//! Values in a multi-state model: payments times the chances of the states.

mod continuous;
mod decay;
mod kolmogorov;
mod rates;
mod transitions;
mod yearly;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::curves::Aged;
use super::evaluator::Evaluator;
use super::fault::{Fault, Valued, whole};
use super::jet::Jet;
use super::running::Account;
use crate::algebra::{Rational, Real};
use crate::model::{Handle, Model, ModelKind, Person, StateFunction, StateValue, Timing};

/// The chance of each state.
type Row = Vec<Jet>;
type Matrix = Vec<Row>;
/// A model, a state, and the age at which someone is in it.
type Origin = (u32, usize, Rational);

/// What has been worked out for the models, which later values share.
#[derive(Default)]
pub(super) struct Chains {
    /// From an origin to a later age, in one stretch.
    stretches: FxHashMap<(Origin, Rational), Rc<Row>>,
    /// From an origin to each age that was passed on the way to a later one.
    journeys: FxHashMap<Origin, BTreeMap<Rational, Rc<Row>>>,
    /// For each state, the most that its exits come to between two ages.
    exits: FxHashMap<(u32, [Rational; 2]), Rc<Row>>,
    /// Whether a model's rates are the same at every age.
    is_steady: FxHashMap<u32, bool>,
    years: FxHashMap<(u32, i64), Rc<Matrix>>,
}

/// A person whose age is a number.
struct Member<'p> {
    person: &'p Person,
    age: Jet,
    /// The life on its table, for someone who is only alive or dead.
    life: Option<Aged>,
}

fn certain(model: &Model, state: usize) -> Row {
    (0..model.states.len())
        .map(|other| i64::from(other == state).into())
        .collect()
}

/// The states that have a chance and can still be left.
fn moving(model: &Model, chances: &[Jet]) -> Vec<usize> {
    let is_moving =
        |state: &usize| !chances[*state].is_exactly_zero() && !model.is_absorbing(*state);
    (0..chances.len()).filter(is_moving).collect()
}

fn product(factors: impl IntoIterator<Item = Jet>) -> Jet {
    factors
        .into_iter()
        .fold(Jet::ONE, |all, factor| &all * &factor)
}

/// The chances after a step, given the row that each state leads to.
fn carried(chances: &[Jet], mut row_of: impl FnMut(usize) -> Valued<Rc<Row>>) -> Valued<Row> {
    let mut later = vec![Jet::ZERO; chances.len()];
    for (state, chance) in chances
        .iter()
        .enumerate()
        .filter(|entry| !entry.1.is_exactly_zero())
    {
        for (total, onward) in later.iter_mut().zip(row_of(state)?.iter()) {
            if !onward.is_exactly_zero() {
                *total = &*total + &(chance * onward);
            }
        }
    }
    Ok(later)
}

impl Evaluator<'_> {
    /// The chances after `time`, for a member who is in `state` after `elapsed` years.
    fn chances(&mut self, member: &Member, state: usize, elapsed: &Jet, time: &Jet) -> Valued<Row> {
        let (model, age) = (&member.person.model, &member.age + elapsed);
        if let (Some(life), 0) = (&member.life, state) {
            let alive = self.survival(
                &Aged {
                    curve: life.curve,
                    age,
                },
                time,
            )?;
            return Ok(vec![alive.clone(), &Jet::ONE - &alive]);
        }
        if time.is_exactly_zero() || model.is_absorbing(state) {
            Ok(certain(model, state))
        } else if self.has_whole_years_only(model) {
            self.after_whole_years(model, state, &age, time)
        } else {
            Ok(self
                .transitions(model, &[state], [&age, &(&age + time)])?
                .swap_remove(0))
        }
    }

    /// The intensities of the arrows from a state, to one state or to any, integrated over a time.
    fn exposure(
        &mut self,
        model: &Handle<Model>,
        (from, to): (usize, Option<usize>),
        age: &Jet,
        time: &Jet,
    ) -> Valued {
        let account = Account::Moves {
            model: model.id,
            from,
            to,
        };
        self.running(
            (Some(&account), 0),
            [age, &(age + time)],
            &mut |inner, age| {
                let arrows = model
                    .arrows
                    .iter()
                    .filter(|arrow| arrow.from == from && to.is_none_or(|to| arrow.to == to));
                arrows
                    .map(|arrow| inner.arrow_rate(model, (from, arrow.to), age))
                    .sum()
            },
        )
    }

    /// A member's chance of being in a state after a time.
    fn chance(&mut self, member: &Member, state: usize, time: &Jet) -> Valued {
        let Person { model, from, .. } = member.person;
        let only_stays = state == *from && !model.can_return_to(state) && !time.is_exactly_zero();
        if only_stays && member.life.is_none() && !self.has_whole_years_only(model) {
            let exposure = self.exposure(model, (state, None), &member.age, time)?;
            return self.exp(&-&exposure);
        }
        Ok(self
            .chances(member, *from, &Jet::ZERO, time)?
            .swap_remove(state))
    }

    /// For each member, the chance of being in the state asked about.
    fn there(&mut self, members: &[Member], time: &Jet) -> Valued<Vec<Jet>> {
        members
            .iter()
            .map(|member| self.chance(member, member.person.to, time))
            .collect()
    }

    fn intensity(&mut self, member: &Member, states: (usize, usize), time: &Jet) -> Valued {
        match &member.life {
            Some(life) if states == (0, 1) => self.force_of_mortality(life, time),
            Some(_) => Ok(Jet::ZERO),
            None if self.has_whole_years_only(&member.person.model) => {
                Err(Fault::WholeYearsOnly(true))
            }
            None => self.arrow_rate(&member.person.model, states, &(&member.age + time)),
        }
    }

    fn independent_rate(&mut self, member: &Member, time: &Jet) -> Valued {
        let Person {
            model, from, to, ..
        } = member.person;
        match &member.life {
            Some(life) if (*from, *to) == (0, 1) => Ok(&Jet::ONE - &self.survival(life, time)?),
            Some(_) => Ok(Jet::ZERO),
            None if model.is_yearly() => self.independent_yearly_rate(member, time),
            None if self.has_whole_years_only(model) => Err(Fault::WholeYearsOnly(true)),
            None => {
                let exposure = self.exposure(model, (*from, Some(*to)), &member.age, time)?;
                Ok(&Jet::ONE - &self.exp(&-&exposure)?)
            }
        }
    }

    /// A crude bound on payments whose ages or term run through an endless range.
    fn ceiling_of_states(
        &mut self,
        function: StateFunction,
        members: &[Member],
        term: Option<&Jet>,
    ) -> Valued {
        // The rates are looked at for a switch that is still to come.
        for member in members.iter().filter(|member| member.life.is_none()) {
            self.moves(&member.person.model, &member.age)?;
        }
        let may_repeat = function == StateFunction::Insurance(Timing::Continuous)
            && members
                .iter()
                .any(|member| member.person.model.can_return_to(member.person.to));
        let (Jet::Plain(discount), None, false) = (
            self.rates()?.discount.clone(),
            self.scope.extrapolates,
            may_repeat,
        ) else {
            return Ok(Jet::UNKNOWN);
        };
        let most =
            &self.geometric_ceiling(&discount, term, false)? * &discount.max(&Real::ONE).into();
        let most = most.base().scaled(&(members.len() as i64).into());
        let inputs = members.iter().map(|member| &member.age).chain(term);
        Ok(
            inputs.fold(&most * &Jet::share(self.precision), |ceiling, input| {
                input.blurred(ceiling)
            }),
        )
    }

    pub(super) fn state_value(&mut self, value: &StateValue) -> Valued {
        let mut members = Vec::new();
        for person in &value.people {
            let life = (person.model.kind == ModelKind::Ordinary)
                .then(|| self.aged(&person.life))
                .transpose()?;
            let age = self.not_negative(&person.life.age)?;
            members.push(Member { person, age, life });
        }
        let time = value
            .time
            .as_ref()
            .map(|time| self.not_negative(time))
            .transpose()?;
        let mover = members
            .iter()
            .find(|member| member.person.from != member.person.to)
            .unwrap_or(&members[0]);
        let grows = members
            .iter()
            .map(|member| &member.age)
            .chain(&time)
            .any(Jet::grows);
        match value.function {
            StateFunction::Intensity => {
                self.intensity(mover, (mover.person.from, mover.person.to), &Jet::ZERO)
            }
            StateFunction::IndependentRate => {
                self.independent_rate(mover, &time.unwrap_or(Jet::ONE))
            }
            StateFunction::Probability => {
                Ok(product(self.there(&members, &time.unwrap_or(Jet::ONE))?))
            }
            function if grows => self.ceiling_of_states(function, &members, time.as_ref()),
            StateFunction::Annuity(Timing::Continuous) => {
                self.continuous_payments(true, &members, time.as_ref())
            }
            StateFunction::Insurance(Timing::Continuous) => {
                self.continuous_payments(false, &members, time.as_ref())
            }
            function => {
                self.yearly_payments(function, &members, time.as_ref().map(whole).transpose()?)
            }
        }
    }
}
