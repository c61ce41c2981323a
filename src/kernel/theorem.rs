//! Theorems, and how a rule makes one.

use std::cell::RefCell;
use std::rc::Rc;

use super::atoms::Variable;
use super::formula::{Form, Formula};
use super::signs::Signs;
use super::term::Term;

/// The conclusion holds wherever all the hypotheses do.
#[derive(Clone, Debug)]
pub(crate) struct Theorem<'k> {
    hypotheses: Rc<[Formula<'k>]>,
    conclusion: Formula<'k>,
}

/// Why a rule gives no theorem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal<'k> {
    /// What it was given does not have the form that it speaks of.
    Misfit,
    /// This side condition was not shown.
    Unshown(Formula<'k>),
    /// A variable that must be free to vary is held by a hypothesis, or occurs outside its binder.
    Held,
    Budget,
}

pub(crate) type Proved<'k> = Result<Theorem<'k>, Refusal<'k>>;

/// What a rule asks for a theorem of each side condition. It is not trusted.
pub(crate) type Oracle<'a, 'k> = &'a dyn Fn(Formula<'k>) -> Option<Theorem<'k>>;

impl<'k> Theorem<'k> {
    pub(crate) fn hypotheses(&self) -> &[Formula<'k>] {
        &self.hypotheses
    }

    pub(crate) fn conclusion(&self) -> Formula<'k> {
        self.conclusion
    }

    /// The sides of an equation.
    pub(crate) fn sides(&self) -> Result<(Term<'k>, Term<'k>), Refusal<'k>> {
        match self.conclusion.form() {
            Form::Equal(left, right) => Ok((*left, *right)),
            _ => Err(Refusal::Misfit),
        }
    }

    /// The term and the signs of a statement of signs.
    pub(crate) fn signs(&self) -> Result<(Term<'k>, Signs), Refusal<'k>> {
        match self.conclusion.form() {
            Form::Sign(value, signs) => Ok((*value, *signs)),
            _ => Err(Refusal::Misfit),
        }
    }
}

/// One use of a rule. It gathers the hypotheses of all that the rule leans on.
pub(super) struct Deduction<'a, 'k> {
    oracle: Oracle<'a, 'k>,
    hypotheses: RefCell<Vec<Formula<'k>>>,
}

impl<'a, 'k> Deduction<'a, 'k> {
    pub(super) fn asking(oracle: Oracle<'a, 'k>) -> Self {
        Self {
            oracle,
            hypotheses: RefCell::default(),
        }
    }

    /// For a rule whose premises are all handed to it.
    pub(super) fn from<'t>(premises: impl IntoIterator<Item = &'t Theorem<'k>>) -> Self
    where
        'k: 't,
    {
        let deduction = Self::asking(&|_| None);
        premises
            .into_iter()
            .for_each(|premise| deduction.uses(premise));
        deduction
    }

    pub(super) fn assumes(&self, hypothesis: Formula<'k>) {
        self.hypotheses.borrow_mut().push(hypothesis);
    }

    pub(super) fn uses(&self, premise: &Theorem<'k>) {
        self.uses_given(premise, &[]);
    }

    /// Leans on a premise only where some formulas hold, which are therefore no hypotheses of the result.
    pub(super) fn uses_given(&self, premise: &Theorem<'k>, given: &[Formula<'k>]) {
        let kept = premise.hypotheses.iter().filter(|own| !given.contains(own));
        self.hypotheses.borrow_mut().extend(kept);
    }

    /// Leans on a premise for all values of a variable that meet some guards.
    pub(super) fn uses_for_all(
        &self,
        premise: &Theorem<'k>,
        variable: Variable<'k>,
        guards: &[Formula<'k>],
    ) -> Result<(), Refusal<'k>> {
        let is_held = |own: &Formula<'k>| own.has(variable) && !guards.contains(own);
        if premise.hypotheses.iter().any(is_held) {
            return Err(Refusal::Held);
        }
        self.uses_given(premise, guards);
        Ok(())
    }

    /// Refuses unless a side condition is shown.
    pub(super) fn needs(&self, condition: Formula<'k>) -> Result<(), Refusal<'k>> {
        if condition.truth() == Some(true) {
            return Ok(());
        }
        let shown = (self.oracle)(condition).filter(|shown| shown.conclusion == condition);
        self.uses(&shown.ok_or(Refusal::Unshown(condition))?);
        Ok(())
    }

    pub(super) fn conclude(self, conclusion: Formula<'k>) -> Proved<'k> {
        let mut hypotheses = self.hypotheses.into_inner();
        conclusion.store().spend(1 + hypotheses.len() as u64 / 8);
        if conclusion.store().is_spent() {
            return Err(Refusal::Budget);
        }
        hypotheses.sort_unstable();
        hypotheses.dedup();
        Ok(Theorem {
            hypotheses: hypotheses.into(),
            conclusion,
        })
    }
}

/// Refuses unless what a rule was given has the right form.
pub(super) fn fits<'k>(has_the_form: bool) -> Result<(), Refusal<'k>> {
    has_the_form.then_some(()).ok_or(Refusal::Misfit)
}
