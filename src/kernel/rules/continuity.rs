//! What follows at a point from what holds on a range.

use super::series::range;
use crate::kernel::regularity::{Quality, Region, check_range};
use crate::kernel::theorem::{Deduction, fits};
use crate::kernel::{
    Calculus, Form, Lambda, Oracle, Proved, Refusal, Series, Term, Theorem, Variable,
};

/// If `u²` is continuous and its integral over a range of some length is zero, u is zero on the closed range.
pub(crate) fn vanishing_integral<'k>(
    series: Series<'k>,
    root: Lambda<'k>,
    at: Term<'k>,
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let deduction = Deduction::asking(oracle);
    fits(series.calculus == Calculus::Integral && series.body.0 == root.0 * root.0)?;
    deduction.needs((at - series.from).at_least_0())?;
    if let Some(to) = series.to {
        deduction.needs((to - series.from).positive())?;
        deduction.needs((to - at).at_least_0())?;
    }
    check_range(&deduction, series, Quality::Lipschitz, &Region::default())?;
    deduction.needs(at.store().formula(Form::Converges(series)))?;
    deduction.needs(series.term().zero())?;
    deduction.conclude(root.at(at).zero())
}

/// If `u′ = h·u` inside a range, u is continuous and h bounded on the closed range, and u starts at zero, it ends at zero.
pub(crate) fn solves_linear_equation<'k>(
    [value, factor]: [Term<'k>; 2],
    index: Variable<'k>,
    [from, to]: [Term<'k>; 2],
    equation: &Theorem<'k>,
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let deduction = Deduction::asking(oracle);
    let over_range = |term: Term<'k>| Series {
        calculus: Calculus::Integral,
        body: term.bind(index),
        from,
        to: Some(to),
    };
    fits(equation.sides()? == (value.slope(index).ok_or(Refusal::Misfit)?, factor * value))?;
    deduction.uses_for_all(equation, index, &range(over_range(value), index)?)?;
    deduction.needs((to - from).at_least_0())?;
    check_range(
        &deduction,
        over_range(value),
        Quality::Lipschitz,
        &Region::default(),
    )?;
    check_range(
        &deduction,
        over_range(factor),
        Quality::Bounded,
        &Region::default(),
    )?;
    deduction.needs(value.put(index, from).zero())?;
    deduction.conclude(value.put(index, to).zero())
}
