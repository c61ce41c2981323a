//! The standing hypotheses: what a proof may assume of tables and models, and nothing else.
//!
//! Each is handed out when it is asked for, as a theorem that assumes it for all values of any bound
//! variable in it. What does not hold of every table of its kind carries a remark, which is printed.

mod smoothness;
mod tails;
mod values;

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::place::World;
use super::tables::source;
use super::{Unknown, Vocabulary, states};
use crate::kernel::{Apply, Atom, Formula, Kind, Lambda, Term, Theorem, rules};
use crate::model::{Model, Sources, Table, TableKind};
use crate::mortality::Mortality;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(crate) enum Remark {
    #[error("the sums and integrals converge, term by term")]
    Convergence,
    #[error("the table has no last age")]
    NoLastAge,
    #[error("the unknown functions are outrun by the fall of the survivors")]
    Outrun,
    #[error("no year empties a state")]
    NoStateEmpties,
}

/// The hypotheses that were handed out.
pub(super) type Granted<'k> = RefCell<BTreeMap<Formula<'k>, Option<Remark>>>;

#[derive(Clone, Copy)]
pub(crate) struct Standing<'a, 'k> {
    pub(super) world: World<'a, 'k>,
    pub(super) granted: &'a Granted<'k>,
}

/// A formula that gives a function, from age 0 up to some end.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'k> {
    pub(crate) formula: Lambda<'k>,
    pub(crate) until: Option<Term<'k>>,
}

impl<'k> Piece<'k> {
    pub(crate) fn range(self, age: Term<'k>) -> Vec<Formula<'k>> {
        [age.at_least_0()]
            .into_iter()
            .chain(self.until.map(|end| (end - age).positive()))
            .collect()
    }
}

fn is_makeham(table: &Table) -> bool {
    matches!(&table.kind, TableKind::Data(data) if matches!(data.mortality, Mortality::Makeham(_)))
}

fn has_rates(model: &Model) -> bool {
    model.arrows.iter().any(|arrow| arrow.rate.is_some())
}

fn last_argument<'k>(apply: &Apply<'k>) -> Option<(Term<'k>, u32)> {
    apply.arguments.last().copied()
}

impl<'a, 'k> Standing<'a, 'k> {
    fn vocabulary(self) -> &'a Vocabulary<'k> {
        self.world.vocabulary
    }

    fn grant(self, formula: Formula<'k>, remark: Option<Remark>) -> Option<Theorem<'k>> {
        let locals: Vec<_> = formula
            .variables()
            .filter(|own| self.vocabulary().is_local(*own))
            .collect();
        let general = locals
            .iter()
            .rfold(formula, |formula, local| formula.for_all(*local));
        self.granted.borrow_mut().entry(general).or_insert(remark);
        let assumed = rules::assume(general).ok()?;
        locals.iter().try_fold(assumed, |general, local| {
            rules::instance(&general, local.term()).ok()
        })
    }

    fn value(self, atom: Atom<'k>) -> Option<(Unknown, &'k Apply<'k>)> {
        let Kind::Apply(apply) = atom.kind() else {
            return None;
        };
        Some((self.vocabulary().unknown(apply.function)?, apply))
    }

    /// The sign of a value. A table that a supposition speaks of has no last age.
    pub(crate) fn sign(self, atom: Atom<'k>) -> Option<Theorem<'k>> {
        let ((unknown, apply), term) = (self.value(atom)?, atom.term());
        if apply.arguments.iter().any(|argument| argument.1 > 0) {
            return None;
        }
        let supposed = self
            .world
            .setting
            .suppositions
            .iter()
            .flat_map(|fact| &fact.sides);
        match unknown {
            // A witness shows a declared sign from 0 on.
            Unknown::Declared(function)
                if function.positive && !self.world.setting.suppositions.is_empty() =>
            {
                let from_0 = term
                    .store()
                    .all(atom.kind().parts().into_iter().map(Term::at_least_0));
                self.grant(from_0.implies(term.positive()), None)
            }
            Unknown::Declared(function) if function.positive => self.grant(term.positive(), None),
            Unknown::Living { table, .. } if is_makeham(&table) => {
                self.grant(term.positive(), None)
            }
            Unknown::Living { table, .. }
                if matches!(table.kind, TableKind::Any)
                    && Sources::of(supposed).tables.contains(&table) =>
            {
                self.no_last_age(atom)
            }
            Unknown::Living { .. } | Unknown::Intensity(..) | Unknown::Chain(..) => {
                self.grant(term.at_least_0(), None)
            }
            Unknown::Flow(model, from, to) if from == to && !model.can_return_to(from) => {
                self.grant(term.positive(), emptying(&model))
            }
            _ => None,
        }
    }

    pub(crate) fn no_last_age(self, atom: Atom<'k>) -> Option<Theorem<'k>> {
        let (Unknown::Living { table, .. }, apply) = self.value(atom)? else {
            return None;
        };
        let may_go_on = match &source(&table).kind {
            TableKind::Law(law) => law.until.is_none(),
            kind => kind.listed().is_none(),
        };
        (may_go_on && last_argument(apply)?.1 == 0)
            .then(|| self.grant(atom.term().positive(), Some(Remark::NoLastAge)))?
    }

    /// No one comes back to life: where `l` is zero, it and its derivatives are zero at every higher age.
    pub(crate) fn stays_zero(self, earlier: Atom<'k>, later: Atom<'k>) -> Option<Theorem<'k>> {
        let ((Unknown::Living { .. }, first), (_, second)) =
            (self.value(earlier)?, self.value(later)?)
        else {
            return None;
        };
        let ((age, own), (older, others)) = (
            first.arguments.split_last()?,
            second.arguments.split_last()?,
        );
        let is_plain = first.arguments.iter().all(|argument| argument.1 == 0);
        let premise = age
            .0
            .store()
            .all([earlier.term().zero(), (older.0 - age.0).at_least_0()]);
        (first.function == second.function && own == others && is_plain)
            .then(|| self.grant(premise.implies(later.term().zero()), None))?
    }

    /// That Φ has an inverse at the age of an entry, over the states that its row can reach.
    pub(crate) fn invertible(self, entry: Atom<'k>) -> Option<Theorem<'k>> {
        let (Unknown::Flow(model, from, _), apply) = self.value(entry)? else {
            return None;
        };
        let age = apply.arguments[0].0;
        let column = |row| states::flow(self.world, &model, (row, from), age);
        let determinant = states::reachable_determinant(self.world, &model, (from, age), column);
        self.grant(determinant.nonzero(), emptying(&model))
    }
}

/// Where a year empties a state, Φ has no inverse. Of an unnamed model it is assumed that none does.
fn emptying(model: &Model) -> Option<Remark> {
    (model.is_yearly() && has_rates(model)).then_some(Remark::NoStateEmpties)
}
