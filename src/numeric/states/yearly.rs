//! Whole years: products of one-year matrices, and payments once a year.

use std::rc::Rc;

use super::{Matrix, Member, Row, carried, certain, moving, product};
use crate::algebra::{Precision, Rational};
use crate::model::{Handle, Model, ModelKind, Person, StateFunction, Timing};
use crate::numeric::evaluator::Evaluator;
use crate::numeric::fault::{Fault, Valued, whole};
use crate::numeric::jet::Jet;
use crate::numeric::series::MOST_EXACT_YEARS;

impl Evaluator<'_> {
    fn year_matrix(&mut self, model: &Handle<Model>, age: i64) -> Valued<Rc<Matrix>> {
        if let Some(known) = self.chains.years.get(&(model.id, age)) {
            return Ok(Rc::clone(known));
        }
        let matrix = Rc::new(self.yearly_rates(model, age)?);
        self.chains
            .years
            .insert((model.id, age), Rc::clone(&matrix));
        Ok(matrix)
    }

    pub(super) fn after_whole_years(
        &mut self,
        model: &Handle<Model>,
        state: usize,
        age: &Jet,
        time: &Jet,
    ) -> Valued<Row> {
        // Only the terms of a sum grow in whole steps, and for those the bound is enough.
        if age.grows() || time.grows() {
            return self.in_the_long_run(model, state, [age, &(age + time)]);
        }
        let as_whole = |value: &Jet| {
            whole(value).map_err(|fault| {
                if model.is_yearly() {
                    fault
                } else {
                    Fault::WholeYearsOnly(true)
                }
            })
        };
        let (start, years) = (as_whole(age)?, as_whole(time)?);
        self.met.the_end |= self
            .last_age(model)
            .is_some_and(|last| start + years > last + 1);
        let origin = (model.id, state, Rational::from(start));
        let journey = self.chains.journeys.get(&origin);
        let (mut reached, mut chances) = match journey
            .and_then(|known| known.range(..=Rational::from(start + years)).next_back())
        {
            Some((age, chances)) => (age.to_i64().unwrap_or(start), Rc::clone(chances)),
            None => (start, Rc::new(certain(model, state))),
        };
        while reached < start + years && !moving(model, &chances).is_empty() {
            let matrix = self.year_matrix(model, reached)?;
            let mut later = carried(&chances, |state| Ok(Rc::new(matrix[state].clone())))?;
            self.spend(later.iter().map(Jet::cost).sum::<u64>() * later.len() as u64)?;
            reached += 1;
            if reached - start == MOST_EXACT_YEARS
                || self.precision == Precision::Machine && reached - start > 8
            {
                later = later
                    .iter()
                    .map(|chance| chance.inexact(self.precision))
                    .collect();
            }
            chances = Rc::new(later);
            self.chains
                .journeys
                .entry(origin.clone())
                .or_default()
                .insert(reached.into(), Rc::clone(&chances));
        }
        self.met.the_end |= moving(model, &chances).is_empty();
        Ok(Row::clone(&chances))
    }

    pub(super) fn independent_yearly_rate(&mut self, member: &Member, time: &Jet) -> Valued {
        let Person {
            model, from, to, ..
        } = member.person;
        if time.as_exact() != Some(&Rational::ONE) {
            return Err(Fault::Undefined(
                "the independent rate of a yearly model is for one year",
            ));
        }
        if member.age.grows() {
            return Ok(Jet::share(self.precision));
        }
        let row = &self.year_matrix(model, whole(&member.age)?)?[*from];
        let is_stated = model
            .arrow(*from, *to)
            .is_some_and(|arrow| arrow.rate.is_some());
        // A cause that is certain leaves no trace of the others in the dependent rates.
        if model.kind == ModelKind::Independent && row[*from].is_exactly_zero() && is_stated {
            return self.arrow_rate(model, (*from, *to), &member.age);
        }
        if row[*to].is_exactly_zero() {
            return Ok(Jet::ZERO);
        }
        let share = self.divide(&row[*to], &(&Jet::ONE - &row[*from]))?;
        Ok(&Jet::ONE - &self.power(&row[*from], &share)?)
    }

    /// A member's chance of being in the state asked about at the end of a year: having been elsewhere at its start, and having been there.
    fn ends_year_there(
        &mut self,
        member: &Member,
        chances: &[Jet],
        year: &Jet,
    ) -> Valued<[Jet; 2]> {
        let Person { model, to, .. } = member.person;
        let mut both = [Jet::ZERO, Jet::ZERO];
        for (state, chance) in chances.iter().enumerate() {
            if !chance.is_exactly_zero() && model.reachable(state)[*to] {
                let total = &mut both[usize::from(state == *to)];
                *total = &*total + &(chance * &self.chances(member, state, year, &Jet::ONE)?[*to]);
            }
        }
        Ok(both)
    }

    /// The chance that a year starts with someone elsewhere, and ends with everyone there. It is summed
    /// by the first member who enters, since a difference of two large chances would not be seen to vanish.
    fn entries(&mut self, members: &[Member], chances: &[Row], year: &Jet) -> Valued {
        let ends = std::iter::zip(members, chances)
            .map(|(member, chances)| self.ends_year_there(member, chances, year));
        let ends = ends.collect::<Valued<Vec<_>>>()?;
        let by_first = |first: usize| {
            let stayed = ends[..first].iter().map(|end| end[1].clone());
            let either = ends[first + 1..].iter().map(|end| &end[0] + &end[1]);
            &product(stayed.chain(either)) * &ends[first][0]
        };
        Ok((0..ends.len()).map(by_first).sum())
    }

    pub(super) fn yearly_payments(
        &mut self,
        function: StateFunction,
        members: &[Member],
        years: Option<i64>,
    ) -> Valued {
        let is_annuity = matches!(function, StateFunction::Annuity(_));
        let delay = Jet::from(i64::from(
            function != StateFunction::Annuity(Timing::Advance),
        ));
        let mut perpetuity = Jet::ZERO;
        let mut term = |inner: &mut Self, year: &Jet| {
            let is_covered =
                years.map_or(Jet::ONE, |years| inner.step(&(&Jet::from(years) - year)));
            if is_covered.is_exactly_zero() {
                return Ok(None);
            }
            let due = year + &delay;
            let time = if is_annuity { &due } else { year };
            let chances = members
                .iter()
                .map(|member| inner.chances(member, member.person.from, &Jet::ZERO, time));
            let chances = chances.collect::<Valued<Vec<_>>>()?;
            let (mut can_pay, mut is_over) = (true, true);
            for (Member { person, .. }, chances) in std::iter::zip(members, &chances) {
                let mut held =
                    (0..chances.len()).filter(|state| !chances[*state].is_exactly_zero());
                can_pay &= held
                    .clone()
                    .any(|state| person.model.reachable(state)[person.to]);
                is_over &= held.all(|state| person.model.is_absorbing(state));
            }
            if !can_pay || is_over && !is_annuity {
                return Ok(None);
            }
            let paid = match is_annuity {
                true => product(
                    std::iter::zip(members, &chances)
                        .map(|(member, chances)| chances[member.person.to].clone()),
                ),
                false => inner.entries(members, &chances, year)?,
            };
            let worth = &(&paid * &is_covered) * &inner.discount(&due)?;
            if is_over && years.is_none() && !year.grows() {
                let gap = &Jet::ONE - &inner.discount(&Jet::ONE)?;
                if inner.sign(gap.base())?.is_le() {
                    return Err(Fault::Divergent);
                }
                perpetuity = inner.divide(&worth, &gap)?;
                return Ok(None);
            }
            Ok(Some(worth))
        };
        let total = self.endless_sum(0, 1, &mut term)?;
        Ok(&total + &perpetuity)
    }
}
