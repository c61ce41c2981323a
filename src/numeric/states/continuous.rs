//! Payments while in a state, and at the moment of entering it.

use super::{Member, product};
use crate::model::Person;
use crate::numeric::evaluator::Evaluator;
use crate::numeric::fault::{Fault, Valued};
use crate::numeric::jet::Jet;

impl Evaluator<'_> {
    /// The density with which a member enters the state asked about.
    fn entering(&mut self, member: &Member, time: &Jet) -> Valued {
        let Person {
            model, from, to, ..
        } = member.person;
        let chances = self.chances(member, *from, &Jet::ZERO, time)?;
        let sources = model
            .arrows
            .iter()
            .filter(|arrow| arrow.to == *to && !chances[arrow.from].is_exactly_zero());
        let flow = |source: usize| match &member.life {
            Some(life) => self.density(life, time, &chances[source]),
            None => Ok(&chances[source] * &self.intensity(member, (source, *to), time)?),
        };
        sources.map(|arrow| arrow.from).map(flow).sum()
    }

    /// The times at which an ordinary life's table ends, with the chance of dying at that instant and the member's place.
    fn last_moments(&mut self, members: &[Member]) -> Valued<Vec<(Jet, Jet, usize)>> {
        let mut moments = Vec::new();
        for (place, member) in members.iter().enumerate() {
            if let (Some(life), 0, 1) = (&member.life, member.person.from, member.person.to) {
                if self.may_jump(life) {
                    return Err(Fault::Undefined(
                        "the law may let l fall in steps, where the moment of death has no density",
                    ));
                }
                let moment = self
                    .last_moment(life)?
                    .filter(|moment| !moment.1.is_exactly_zero());
                moments.extend(moment.map(|(time, alive)| (time, alive, place)));
            }
        }
        Ok(moments)
    }

    pub(super) fn continuous_payments(
        &mut self,
        is_annuity: bool,
        members: &[Member],
        term: Option<&Jet>,
    ) -> Valued {
        let of_others =
            |there: &[Jet], place: usize| product([&there[..place], &there[place + 1..]].concat());
        let mut flow = |inner: &mut Self, time: &Jet| {
            let paid = if is_annuity {
                product(inner.there(members, time)?)
            } else {
                let there = if members.len() > 1 {
                    inner.there(members, time)?
                } else {
                    vec![Jet::ONE]
                };
                let entries = members.iter().enumerate().map(|(place, member)| {
                    Ok(&inner.entering(member, time)? * &of_others(&there, place))
                });
                entries.sum::<Valued>()?
            };
            Ok(&paid * &inner.discount(time)?)
        };
        let mut total = self.integral(&Jet::ZERO, term, &mut |inner, time| {
            inner.bounded_or_sampled(time, &mut flow)
        })?;
        let at_once = if is_annuity {
            Vec::new()
        } else {
            self.last_moments(members)?
        };
        for (place_in_list, (time, dying, place)) in at_once.iter().enumerate() {
            if at_once[..place_in_list]
                .iter()
                .any(|other| (&other.0 - time).sign().is_none_or(|order| order.is_eq()))
            {
                return Err(Fault::Undefined(
                    "two lives die at the same instant, in no order",
                ));
            }
            if term
                .map(|term| self.compare_times(time, term))
                .transpose()?
                .is_none_or(|order| order.is_le())
            {
                let others = of_others(&self.there(members, time)?, *place);
                total = &total + &(&(dying * &others) * &self.discount(time)?);
            }
        }
        Ok(total)
    }
}
