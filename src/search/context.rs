//! What is known at a point of a proof, and what was already worked out there.
//!
//! Contexts nest: a case, or the inside of a binder, has the facts of the one around it and more. All that a
//! context holds is theorems, so a stale entry can make the search miss a step but not make a wrong one.

use std::cell::{Cell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};

use super::lies::{Lie, tells};
use super::stop::{Obstacle, Step, Stop};
use crate::algebra::Rational;
use crate::definitions::{Standing, Statement};
use crate::kernel::{
    Atom, Calculus, Formula, Lambda, Oracle, Proved, Refusal, Signs, Store, Term, Theorem,
    Variable, rules,
};

/// How deep steps may lean on steps.
const DEEPEST_STEP: u32 = 120;

/// How much of what is known about the tables is put in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Tactics {
    /// Write out sums of many terms, and relate tails that are many years apart.
    pub(super) write_out: bool,
    /// Put in the formulas of laws, the values of listed tables and the rates of models.
    pub(super) formulas: bool,
    /// Fill in between whole ages by the stated assumption.
    pub(super) interpolate: bool,
    /// Take a table to have no last age where a step needs that.
    pub(super) no_last_age: bool,
}

/// One attempt at one statement.
pub(super) struct Attempt<'a, 'k> {
    pub(super) statement: &'a Statement<'a, 'k>,
    /// The variable for each depth of binders. Using the same ones again lets equal bodies be one term.
    locals: RefCell<Vec<Variable<'k>>>,
    /// For each family of tails, the ages that those near them are stepped to: the first that were met.
    pub(super) first_ages: RefCell<FxHashMap<(Lambda<'k>, Term<'k>), Vec<Rational>>>,
    /// How often something was left as it was for want of a fact, and the last reason.
    doubts: Cell<(u32, Option<Obstacle>)>,
    nesting: Cell<u32>,
    /// The cases that were made.
    pub(super) cases: RefCell<Vec<Formula<'k>>>,
    /// The normal forms of series that hold in every case, for when the conditions are looked for.
    pub(super) series: RefCell<Vec<Theorem<'k>>>,
    /// The atoms whose normal form is being worked out.
    pub(super) in_hand: RefCell<Vec<Atom<'k>>>,
}

impl<'a, 'k> Attempt<'a, 'k> {
    pub(super) fn new(statement: &'a Statement<'a, 'k>) -> Self {
        Self {
            statement,
            locals: RefCell::default(),
            first_ages: RefCell::default(),
            doubts: Cell::default(),
            nesting: Cell::default(),
            cases: RefCell::default(),
            series: RefCell::default(),
            in_hand: RefCell::default(),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Facts<'k> {
    /// All that was learnt, as it was stated.
    pub(super) stated: Vec<Theorem<'k>>,
    /// The signs of terms in normal form and with no numeric factor.
    pub(super) signs: Vec<(Term<'k>, Theorem<'k>)>,
    pub(super) whole: Vec<(Term<'k>, Theorem<'k>)>,
    /// Equations that are solved for an atom.
    pub(super) values: Vec<(Atom<'k>, Theorem<'k>)>,
    /// Implications whose premise is still open, and facts for all values of an index.
    pub(super) waiting: Vec<Theorem<'k>>,
}

#[derive(Default)]
pub(super) struct Memo<'k> {
    /// Each with whether a new fact could improve it.
    pub(super) normal: FxHashMap<Term<'k>, (Theorem<'k>, bool)>,
    pub(super) established: FxHashMap<Formula<'k>, Step<'k>>,
    pub(super) signs: FxHashMap<(Term<'k>, Signs), Theorem<'k>>,
    /// Bodies that stand for their family of tails.
    pub(super) bodies: FxHashSet<(Calculus, Lambda<'k>)>,
}

pub(super) struct Context<'c, 'k> {
    pub(super) attempt: &'c Attempt<'c, 'k>,
    pub(super) tactics: Tactics,
    pub(super) facts: Facts<'k>,
    pub(super) memo: RefCell<Memo<'k>>,
    /// The context around it, for as long as normal forms there are normal here.
    pub(super) outer: Option<&'c Context<'c, 'k>>,
    /// The variable of the binder that it is the inside of.
    pub(super) index: Option<Variable<'k>>,
    /// Under a derivative, its variable and the point that it is just after.
    pub(super) near: Option<(Variable<'k>, Term<'k>)>,
    depth: usize,
}

impl<'c, 'k> Context<'c, 'k> {
    pub(super) fn new(attempt: &'c Attempt<'c, 'k>, tactics: Tactics) -> Self {
        Self {
            attempt,
            tactics,
            facts: Facts::default(),
            memo: RefCell::default(),
            outer: None,
            index: None,
            near: None,
            depth: 0,
        }
    }

    pub(super) fn store(&self) -> &'k Store<'k> {
        self.attempt.statement.vocabulary.store
    }

    pub(super) fn number(&self, value: i64) -> Term<'k> {
        self.store().number(value)
    }

    pub(super) fn standing(&self) -> Standing<'c, 'k> {
        self.attempt.statement.standing()
    }

    /// A context in which more may be learnt.
    pub(super) fn inner(&self) -> Context<'_, 'k> {
        Context {
            attempt: self.attempt,
            tactics: self.tactics,
            facts: self.facts.clone(),
            memo: RefCell::default(),
            outer: Some(self),
            index: None,
            near: self.near,
            depth: self.depth,
        }
    }

    /// The variable of a binder that is opened here. It occurs in no term of this context.
    pub(super) fn next_index(&self) -> Variable<'k> {
        let mut locals = self.attempt.locals.borrow_mut();
        while locals.len() <= self.depth {
            locals.push(self.store().variable());
        }
        locals[self.depth]
    }

    /// The inside of a binder, whose variable is [`Self::next_index`].
    pub(super) fn under_binder(&self) -> Context<'_, 'k> {
        Context {
            index: Some(self.next_index()),
            depth: self.depth + 1,
            ..self.inner()
        }
    }

    /// This context and those around it.
    pub(super) fn chain(&self) -> impl Iterator<Item = &Context<'_, 'k>> {
        std::iter::successors(Some(self), |context| context.outer)
    }

    /// The outermost context that knows all about something. `has` tells whether that has a variable.
    pub(super) fn home(&self, has: impl Fn(Variable<'k>) -> bool) -> &Context<'_, 'k> {
        match (self.index, self.outer) {
            (Some(index), Some(outer)) if !has(index) => outer.home(has),
            _ => self,
        }
    }

    /// Whether it is under no binder, and puts nothing in.
    pub(super) fn is_plain(&self) -> bool {
        self.depth == 0 && self.facts.values.is_empty() && self.tactics == Tactics::default()
    }

    /// Drops what a new fact could improve.
    pub(super) fn forget_doubts(&mut self) {
        let memo = self.memo.get_mut();
        memo.normal.retain(|_, entry| !entry.1);
        memo.established.retain(|_, entry| entry.is_ok());
        memo.signs.clear();
    }

    /// Notes that something is left as it is, though more facts might simplify it.
    pub(super) fn doubt(&self, why: Option<Obstacle>) {
        let (count, before) = self.attempt.doubts.get();
        let why = before
            .filter(|known| *known == Obstacle::LastAge)
            .or(why)
            .or(before);
        self.attempt.doubts.set((count + 1, why));
    }

    pub(super) fn doubts(&self) -> (u32, Option<Obstacle>) {
        self.attempt.doubts.get()
    }

    /// Does a step within another.
    pub(super) fn nested<T>(&self, step: impl FnOnce() -> Step<'k, T>) -> Step<'k, T> {
        let nesting = &self.attempt.nesting;
        self.store().spend(3);
        if nesting.get() >= DEEPEST_STEP || self.store().is_spent() {
            return Err(Obstacle::Budget.into());
        }
        nesting.set(nesting.get() + 1);
        let result = step();
        nesting.set(nesting.get() - 1);
        result
    }

    /// Applies a rule, and establishes the side conditions that it asks for. Some may be at hand.
    pub(super) fn apply_with(
        &self,
        at_hand: &[Theorem<'k>],
        rule: impl FnOnce(Oracle<'_, 'k>) -> Proved<'k>,
    ) -> Step<'k> {
        let stopped = RefCell::new(None);
        let oracle = |condition: Formula<'k>| {
            let known = at_hand.iter().find(|known| known.conclusion() == condition);
            let shown = known
                .cloned()
                .map_or_else(|| super::establish::establish(self, condition), Ok);
            if shown.is_err() && tells(Lie::DroppedHypothesis) {
                let other = || rules::evident(self.store().all([]));
                return if tells(Lie::DroppedHypothesis) {
                    rules::assume(condition)
                } else {
                    other()
                }
                .ok();
            }
            shown.map_err(|stop| stopped.replace(Some(stop))).ok()
        };
        rule(&oracle).map_err(|refusal| match (refusal, stopped.take()) {
            (Refusal::Unshown(_), Some(stop)) => stop,
            _ => refusal.into(),
        })
    }

    pub(super) fn apply(&self, rule: impl FnOnce(Oracle<'_, 'k>) -> Proved<'k>) -> Step<'k> {
        self.apply_with(&[], rule)
    }

    /// Works in this context with some formulas assumed. If they cannot hold, `vacuous` is the result.
    pub(super) fn supposing(
        mut self,
        formulas: &[Formula<'k>],
        vacuous: Formula<'k>,
        work: impl FnOnce(&mut Self) -> Step<'k>,
    ) -> Step<'k> {
        let result = super::learn::assume_all(&mut self, formulas).and_then(|()| work(&mut self));
        match result {
            Err(Stop::Absurd(falsehood)) => Ok(rules::absurd(&falsehood, vacuous)?),
            result => result,
        }
    }
}

/// The right side of an equation.
pub(super) fn result<'k>(equation: &Theorem<'k>) -> Term<'k> {
    equation
        .sides()
        .map_or_else(|_| equation.conclusion().store().number(0), |sides| sides.1)
}

/// The signs that a theorem allows.
pub(super) fn allowed(theorem: &Theorem<'_>) -> Signs {
    theorem.signs().map_or(Signs::ANY, |known| known.1)
}

/// From a falsehood that follows from a formula, that the formula is false.
pub(super) fn refuted<'k>(formula: Formula<'k>, falsehood: &Theorem<'k>) -> Step<'k> {
    Ok(rules::cases(
        formula,
        &rules::absurd(falsehood, !formula)?,
        &rules::assume(!formula)?,
    )?)
}
