//! Derivatives, all from the right.

use crate::kernel::regularity::{Quality, Region, check};
use crate::kernel::theorem::{Deduction, fits};
use crate::kernel::{Apply, Form, Lambda, Oracle, Proved, Refusal, Signs, Term, Theorem, Variable};

/// The rules of calculus, Leibniz's among them, where the form of the body shows that they apply.
pub(crate) fn differentiate<'k>(
    body: Lambda<'k>,
    at: Term<'k>,
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let (deduction, (variable, term)) = (Deduction::asking(oracle), body.opened());
    let slope = term.slope(variable).ok_or(Refusal::Misfit)?;
    check(
        &deduction,
        term,
        Quality::Differentiable,
        &Region::point(variable, at),
    )?;
    deduction.conclude(body.derivative_at(at).equals(slope.put(variable, at)))
}

/// Terms that are equal at a point and just after it have the same derivative there.
///
/// The equation may assume `k >= at`, and signs other than zero that differentiable terms have at the point.
pub(crate) fn equal_nearby<'k>(
    variable: Variable<'k>,
    at: Term<'k>,
    lasting: &[(Term<'k>, Signs)],
    equation: &Theorem<'k>,
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let (deduction, (left, right)) = (Deduction::asking(oracle), equation.sides()?);
    if at.has(variable) {
        return Err(Refusal::Held);
    }
    let mut guards = vec![(variable.term() - at).at_least_0()];
    for &(term, signs) in lasting {
        fits(signs.within(Signs::NONZERO))?;
        check(
            &deduction,
            term,
            Quality::Differentiable,
            &Region::point(variable, at),
        )?;
        deduction.needs(term.put(variable, at).has_signs(signs))?;
        guards.push(term.has_signs(signs));
    }
    deduction.uses_for_all(equation, variable, &guards)?;
    let [left, right] = [left, right].map(|side| side.bind(variable).derivative_at(at));
    deduction.conclude(left.equals(right))
}

/// `f′(t)` is the derivative of f at t, in the last argument.
pub(crate) fn named_derivative<'k>(apply: &Apply<'k>) -> Proved<'k> {
    let (&(at, order), others) = apply.arguments.split_last().ok_or(Refusal::Misfit)?;
    let (store, lower) = (at.store(), order.checked_sub(1).ok_or(Refusal::Misfit)?);
    let body = store.lambda(|point| {
        store.apply(Apply {
            function: apply.function,
            arguments: [others, &[(point, lower)]].concat(),
        })
    });
    Deduction::from([]).conclude(store.apply(apply.clone()).equals(body.derivative_at(at)))
}

/// A term is smooth near a point if its form shows that.
pub(crate) fn smooth<'k>(body: Lambda<'k>, at: Term<'k>, oracle: Oracle<'_, 'k>) -> Proved<'k> {
    let (deduction, (variable, term)) = (Deduction::asking(oracle), body.opened());
    check(
        &deduction,
        term,
        Quality::Smooth,
        &Region::point(variable, at),
    )?;
    deduction.conclude(at.store().formula(Form::Smooth(body, at)))
}
