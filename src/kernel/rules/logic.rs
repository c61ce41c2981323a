//! Logic.

use crate::kernel::theorem::{Deduction, fits};
use crate::kernel::{Form, Formula, Proved, Refusal, Store, Term, Theorem, Variable};

/// `P ⊢ P`
pub(crate) fn assume(formula: Formula<'_>) -> Proved<'_> {
    let deduction = Deduction::from([]);
    deduction.assumes(formula);
    deduction.conclude(formula)
}

/// What is true on its face, as `2 > 0` is.
pub(crate) fn evident(formula: Formula<'_>) -> Proved<'_> {
    fits(formula.truth() == Some(true))?;
    Deduction::from([]).conclude(formula)
}

/// From what is false on its face, anything.
pub(crate) fn absurd<'k>(falsehood: &Theorem<'k>, goal: Formula<'k>) -> Proved<'k> {
    fits(falsehood.conclusion().truth() == Some(false))?;
    Deduction::from([falsehood]).conclude(goal)
}

/// From each of some formulas, all of them.
pub(crate) fn all<'k>(store: &'k Store<'k>, parts: &[Theorem<'k>]) -> Proved<'k> {
    Deduction::from(parts).conclude(store.all(parts.iter().map(Theorem::conclusion)))
}

/// From all of some formulas, one of them.
pub(crate) fn part<'k>(whole: &Theorem<'k>, part: Formula<'k>) -> Proved<'k> {
    fits(matches!(whole.conclusion().form(), Form::All(parts) if parts.contains(&part)))?;
    Deduction::from([whole]).conclude(part)
}

/// From `P ⊢ Q`, `P → Q`.
pub(crate) fn discharge<'k>(premise: Formula<'k>, result: &Theorem<'k>) -> Proved<'k> {
    let deduction = Deduction::from([]);
    deduction.uses_given(result, &[premise]);
    deduction.conclude(premise.implies(result.conclusion()))
}

/// From `P → Q` and `P`, `Q`.
pub(crate) fn apply<'k>(implication: &Theorem<'k>, premise: &Theorem<'k>) -> Proved<'k> {
    let Form::Implies(wanted, result) = implication.conclusion().form() else {
        return Err(Refusal::Misfit);
    };
    fits(*wanted == premise.conclusion())?;
    Deduction::from([implication, premise]).conclude(*result)
}

/// From `P ⊢ Q` and `not P ⊢ Q`, `Q`.
pub(crate) fn cases<'k>(case: Formula<'k>, yes: &Theorem<'k>, no: &Theorem<'k>) -> Proved<'k> {
    fits(yes.conclusion() == no.conclusion())?;
    let deduction = Deduction::from([]);
    deduction.uses_given(yes, &[case]);
    deduction.uses_given(no, &[!case]);
    deduction.conclude(yes.conclusion())
}

/// From `P(k)`, with k in no hypothesis, `P` for all values.
pub(crate) fn generalise<'k>(variable: Variable<'k>, theorem: &Theorem<'k>) -> Proved<'k> {
    let deduction = Deduction::from([]);
    deduction.uses_for_all(theorem, variable, &[])?;
    deduction.conclude(theorem.conclusion().for_all(variable))
}

/// From `P` for all values, `P(t)`.
pub(crate) fn instance<'k>(general: &Theorem<'k>, value: Term<'k>) -> Proved<'k> {
    let Form::ForAll(property) = general.conclusion().form() else {
        return Err(Refusal::Misfit);
    };
    Deduction::from([general]).conclude(property.at(value))
}
