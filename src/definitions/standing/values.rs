//! The equations that give a function: its law, its list, or an assumption between whole ages.

use super::Standing;
use crate::definitions::tables::{self};
use crate::definitions::{Reading, Unknown, states};
use crate::kernel::{Apply, Atom, Formula, Term, Theorem};
use crate::model::Rate;

impl<'k> Standing<'_, 'k> {
    fn gives(
        self,
        premises: &[Formula<'k>],
        atom: Atom<'k>,
        value: Term<'k>,
    ) -> Option<Theorem<'k>> {
        self.grant(
            value
                .store()
                .all(premises.iter().copied())
                .implies(atom.term().equals(value)),
            None,
        )
    }

    /// A value by the formula or the numbers of its source. Under a fractional-age assumption they hold at whole ages only.
    pub(crate) fn by_source(self, atom: Atom<'k>) -> Option<Theorem<'k>> {
        let ((unknown, apply), arguments) = (self.value(atom)?, atom.kind().parts());
        let &last = arguments
            .last()
            .filter(|_| apply.arguments.iter().all(|argument| argument.1 == 0))?;
        let mut premises = vec![last.at_least_0()];
        let value = match unknown {
            Unknown::Living { table, .. } => {
                premises.extend(self.world.setting.interpolates().then(|| last.whole()));
                tables::living(self.world, &table, &arguments)?
            }
            Unknown::Intensity(model, from, to) => match model.arrow(from, to)?.rate.as_ref()? {
                Rate::Formula(formula) => self.world.formula_at(formula, last).ok()?,
                Rate::Column(_) => return None,
            },
            Unknown::Chain(model, from, to) => {
                premises.push(last.whole());
                tables::chain(self.world, &model, (from, to), [arguments[0], last])?
            }
            _ => return None,
        };
        self.gives(&premises, atom, value)
    }

    /// What holds of a value in any case: Kolmogorov's forward equation, and a binomial coefficient with a count.
    pub(crate) fn by_definition(self, atom: Atom<'k>) -> Option<Theorem<'k>> {
        let (unknown, apply) = self.value(atom)?;
        match (unknown, &apply.arguments[..]) {
            (Unknown::Flow(model, from, to), &[(age, 1)])
                if self.world.reading != Reading::Flows && !model.is_yearly() =>
            {
                let by_way_of = |via| {
                    states::flow(self.world, &model, (from, via), age)
                        * states::rate(self.world, &model, (via, to), age)
                };
                self.gives(
                    &[],
                    atom,
                    age.store().sum((0..model.states.len()).map(by_way_of)),
                )
            }
            (Unknown::Binomial, &[(top, 0), (count, 0)]) => {
                let whole = |value: Term<'k>| value.as_constant()?.to_i64();
                match whole(count) {
                    Some(count) => self.gives(&[], atom, tables::binomial(top, count)),
                    None => self.gives(
                        &[top.at_least_0(), top.whole()],
                        atom,
                        tables::binomial(top, whole(top - count)?),
                    ),
                }
            }
            _ => None,
        }
    }

    /// `l` within the year that starts at a whole age, by the fractional-age assumption.
    pub(crate) fn interpolated(self, atom: Atom<'k>, start: Term<'k>) -> Option<Theorem<'k>> {
        let (Unknown::Living { .. }, apply) = self.value(atom)? else {
            return None;
        };
        let (&(age, 0), selected) = apply.arguments.split_last()? else {
            return None;
        };
        let at = |age: Term<'k>| {
            age.store().apply(Apply {
                function: apply.function,
                arguments: [selected, &[(age, 0)]].concat(),
            })
        };
        let value = tables::between(
            self.world.setting.fractional?,
            [at(start), at(start + 1)],
            age - start,
        )?;
        self.gives(
            &[
                start.whole(),
                (age - start).at_least_0(),
                (start + 1 - age).at_least_0(),
            ],
            atom,
            value,
        )
    }

    /// A value of its last argument from which a function is zero, and that it is.
    pub(crate) fn ended(self, atom: Atom<'k>) -> Option<(Term<'k>, Theorem<'k>)> {
        let ((unknown, apply), store) = (self.value(atom)?, self.vocabulary().store);
        let (&(last, _), others) = apply.arguments.split_last()?;
        let end = match unknown {
            Unknown::Living { table, .. } => store.number(tables::end_of_list(
                &table,
                others.first().map(|age| age.0),
            )?),
            Unknown::Chain(model, _, to)
                if !model.is_absorbing(to)
                    && model.final_state(to).is_some()
                    && model.states[to] != "dead" =>
            {
                let closes = tables::last_rated_age(&model)? + 1
                    - others.first()?.0.as_constant()?.to_i64()?;
                store.number(closes.max(0) + model.states.len() as i64)
            }
            _ => return None,
        };
        Some((
            end,
            self.gives(&[(last - end).at_least_0()], atom, store.number(0))?,
        ))
    }
}
