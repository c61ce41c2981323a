//! The inferences that a claim may name with `by`. Each is a few steps of the kernel.

use itertools::Itertools;

use super::citations::{at_point, cite};
use super::closing::inner_atoms;
use super::context::{Context, refuted};
use super::equations::follows;
use super::establish::establish;
use super::induction::starts_and_stays_zero;
use super::learn::{assume_all, learn};
use super::simplify::normal;
use super::stop::{Obstacle, Step, Stop};
use crate::kernel::{Calculus, Function, Kind, Lambda, Series, Term, Theorem, Variable, rules};
use crate::model::RuleKind;

/// That left minus right is zero. The context does not have the citations yet.
pub(super) fn infer<'k>(context: &Context<'_, 'k>, kind: RuleKind) -> Step<'k> {
    let statement = context.attempt.statement;
    let [left, right] = statement.sides;
    let [left_normal, right_normal] = [normal(context, left)?, normal(context, right)?];
    let (gap, mut cited) = (left_normal - right_normal, context.inner());
    cite(&mut cited, &[])?;
    let running = statement
        .running
        .0
        .map(|variable| normal(context, variable))
        .transpose()?;
    let variable = running.map(|own| {
        own.as_atom()
            .and_then(|atom| atom.as_variable())
            .ok_or(Obstacle::Premises)
    });
    let zero = match (kind, variable.transpose()?) {
        (RuleKind::VanishingProduct, None) => root_of(&cited, gap)?,
        (RuleKind::VanishingProduct, Some(x)) => {
            differences_vanish(context, [left_normal, right_normal], x)?
        }
        (RuleKind::Separation, Some(x)) if !right_normal.has(x) => vanishes(&cited, gap)?,
        (RuleKind::LinearEquation, Some(x)) => {
            starts_and_stays_zero(context, gap, x, &|within, value| {
                cite(within, &[(x, value)])
            })?
        }
        (RuleKind::VanishingSquare, Some(x)) => square_vanishes(&cited, gap.bind(x), x.term())?,
        (RuleKind::CauchySchwarz, Some(x)) => proportional(
            &cited,
            [left_normal.bind(x), right_normal.bind(x)],
            x.term(),
        )?,
        _ => return Err(Obstacle::Premises.into()),
    };
    let same = super::establish::equal(context, left - right, gap)?;
    Ok(rules::combine(
        left - right,
        context.number(0),
        &[(context.number(1), &same), (context.number(1), &zero)],
    )?)
}

fn vanishes<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> Step<'k> {
    Ok(rules::as_zero(
        &follows(context, term)?.ok_or(Obstacle::Premises)?,
    )?)
}

/// What has the square zero is zero.
fn root_of<'k>(context: &Context<'_, 'k>, gap: Term<'k>) -> Step<'k> {
    let square = rules::power(&rules::assume(gap.nonzero())?, 2)?;
    refuted(
        gap.nonzero(),
        &rules::meet(&square, &vanishes(context, gap * gap)?)?,
    )
}

fn integral_of<'k>(
    context: &Context<'_, 'k>,
    body: impl FnOnce(Term<'k>) -> Term<'k>,
) -> Series<'k> {
    Series {
        calculus: Calculus::Integral,
        body: context.store().lambda(body),
        from: context.number(0),
        to: context.attempt.statement.running.1,
    }
}

fn square_vanishes<'k>(context: &Context<'_, 'k>, root: Lambda<'k>, at: Term<'k>) -> Step<'k> {
    let squares = integral_of(context, |time| root.at(time).pow(2));
    context
        .apply(|oracle| rules::vanishing_integral(squares, root, at, oracle))
        .map_err(|stop| match stop {
            Stop::Need(_) => Obstacle::Premises.into(),
            stop => stop,
        })
}

/// With equality in Cauchy and Schwarz's inequality, `∫(b·u - a·w)² = 0` for `a = ∫uw` and `b = ∫w²`. A common
/// first value then makes a and b equal.
fn proportional<'k>(context: &Context<'_, 'k>, [u, w]: [Lambda<'k>; 2], at: Term<'k>) -> Step<'k> {
    let (zero, one) = (context.number(0), context.number(1));
    let (mixed, own) = (
        integral_of(context, |time| u.at(time) * w.at(time)),
        integral_of(context, |time| w.at(time).pow(2)),
    );
    let first = establish(context, w.at(zero).nonzero())?;
    // If b were zero, w would be.
    let none = rules::assume(own.term().zero())?;
    let w_vanishes = context.apply_with(std::slice::from_ref(&none), |oracle| {
        rules::vanishing_integral(own, w, zero, oracle)
    })?;
    let of_b = refuted(none.conclusion(), &rules::meet(&w_vanishes, &first)?)?;
    let (a, b) = (mixed.term(), own.term());
    let root = context
        .store()
        .lambda(|time| b * u.at(time) - a * w.at(time));
    let (at_0, here) = (
        square_vanishes(context, root, zero)?,
        square_vanishes(context, root, at)?,
    );
    let same_start = vanishes(context, u.at(zero) - w.at(zero))?;
    let scaled = rules::as_zero(&rules::combine(
        (b - a) * w.at(zero),
        zero,
        &[(one, &at_0), (-b, &same_start)],
    )?)?;
    let same_size = rules::factor(&scaled, &first, b - a)?;
    let gap = u.at(at) - w.at(at);
    let scaled = rules::as_zero(&rules::combine(
        b * gap,
        zero,
        &[(one, &here), (-w.at(at), &same_size)],
    )?)?;
    Ok(rules::factor(&scaled, &of_b, gap)?)
}

/// From `(h(x) - h(y))·(g(x) - g(y)) = 0` for all x and y, where h is made of g and its derivatives, `h(x) = h(y)`.
///
/// Were they apart, every age would differ in h from one of them, so g would be constant, and so would h.
fn differences_vanish<'k>(
    context: &Context<'_, 'k>,
    [left, right]: [Term<'k>; 2],
    x: Variable<'k>,
) -> Step<'k> {
    let (store, one) = (context.store(), context.number(1));
    let values = inner_atoms(left)
        .into_iter()
        .filter(|atom| atom.has(x))
        .filter_map(|atom| match atom.kind() {
            Kind::Apply(apply) => Some((apply.function, apply.arguments.last()?.1)),
            _ => None,
        });
    let values: Vec<(Function, u32)> = values.collect();
    let function = values
        .iter()
        .map(|value| value.0)
        .all_equal_value()
        .map_err(|_| Obstacle::Premises)?;
    let y = right
        .variables()
        .find(|y| *y != x && left.put(x, y.term()) == right)
        .ok_or(Obstacle::Premises)?;
    let (g, h) = (
        |age| store.value_of(function, &[age]),
        |age| left.put(x, age),
    );
    // Where h differs, g does not.
    let linked = |around: &Context<'_, 'k>, [a, b]: [Term<'k>; 2], apart: &Theorem<'k>| {
        let mut there = around.inner();
        cite(&mut there, &[(x, a), (y, b)])?;
        Step::Ok(rules::factor(
            &vanishes(&there, (h(a) - h(b)) * (g(a) - g(b)))?,
            apart,
            g(a) - g(b),
        )?)
    };
    let (apart, age) = (
        rules::assume((left - right).nonzero())?,
        context.next_index(),
    );
    let same = linked(context, [x.term(), y.term()], &apart)?;
    let (mut anywhere, from_0) = (context.under_binder(), store.all([age.term().at_least_0()]));
    assume_all(&mut anywhere, &[from_0])?;
    let differs = (h(age.term()) - left).nonzero();
    let by_x = linked(&anywhere, [age.term(), x.term()], &rules::assume(differs)?)?;
    let from_y = rules::combination(&[
        (1.into(), rules::assume(!differs)?),
        (1.into(), apart.clone()),
    ])?;
    let by_y = linked(&anywhere, [age.term(), y.term()], &from_y)?;
    let [by_x, by_y] = [&[(one, &by_x)][..], &[(one, &by_y), (-one, &same)]]
        .map(|zeros| rules::combine(g(age.term()), g(x.term()), zeros));
    let constant = rules::generalise(
        age,
        &rules::discharge(from_0, &rules::cases(differs, &by_x?, &by_y?)?)?,
    )?;
    let mut level = context.inner();
    for (point, order) in [x, y]
        .into_iter()
        .cartesian_product(0..=values.iter().map(|value| value.1).max().unwrap_or(0))
    {
        learn(
            &mut level,
            at_point(
                context,
                &constant,
                &[point.term()],
                &vec![0; order as usize],
            )?,
        )?;
    }
    refuted(
        apart.conclusion(),
        &rules::meet(&vanishes(&level, left - right)?, &apart)?,
    )
}
