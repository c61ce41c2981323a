//! What the normal form takes for granted: that `l` is smooth and that everyone leaves. A law, a
//! model or a fractional-age assumption may break either.

use itertools::Itertools;

use super::Goal;
use super::atom::Range;
use super::engine::{Engine, Insight, Is, MOST_RESTARTS, Normal, restarting};
use crate::algebra::Fraction;
use crate::model::{
    Calculus, Expr, Formula, Fractional, Function, Law, Math, Model, Node, Rate, Sources, StateFunction, TableKind,
};

/// Whether a question about the formulas is surely answered with yes.
fn surely(goal: &Goal, question: impl Fn(&Engine) -> Normal<bool>) -> bool {
    let engine = Engine::new(goal.setting, Insight { formulas: true, ..Insight::default() }, goal.budget);
    restarting(MOST_RESTARTS, || engine.enter(&[]).and_then(|_| question(&engine))).unwrap_or(false)
}

fn laws(sources: &Sources) -> impl Iterator<Item = &Law> {
    sources.tables.iter().filter_map(|table| if let TableKind::Law(law) = &table.kind { Some(law) } else { None })
}

pub(super) fn laws_end(goal: &Goal, sources: &Sources) -> bool {
    laws(sources).filter(|law| law.until.is_none()).all(|law| {
        surely(goal, |engine| {
            engine.with_open(Range::From0(Calculus::Integral), |age| {
                let kernels = engine.kernels(&engine.by_law(law, &Fraction::symbol(age))?, age)?;
                kernels.keys().map(|kernel| engine.vanishes(kernel, age, false)).fold_ok(true, |all, one| all && one)
            })
        })
    })
}

/// Whether a rate cannot fade away: it is a force of mortality, or starts above zero and never falls.
fn lasts(goal: &Goal, rate: &Formula) -> bool {
    let is_force = matches!(&*rate.body, Node::Value(value) if value.function == Function::Force);
    is_force
        || surely(goal, |engine| {
            let start = engine.formula_at(rate, &Fraction::zero())?;
            engine.with_open(Range::From0(Calculus::Integral), |age| {
                let slope = engine.derivative(&engine.formula_at(rate, &Fraction::symbol(age))?, age)?;
                Ok(engine.knows(&start, Is::Above0)? && engine.knows(&slope, Is::AtLeast0)?)
            })
        })
}

/// Whether lasting rates lead from every state to an absorbing one.
pub(super) fn everyone_leaves(goal: &Goal, model: &Model) -> bool {
    let arrows = model.arrows.iter().filter(|arrow| match &arrow.rate {
        Some(Rate::Formula(rate)) => lasts(goal, rate),
        _ => true,
    });
    let (arrows, states) = (arrows.collect_vec(), 0..model.states.len());
    let mut leaves = states.clone().map(|state| model.is_absorbing(state)).collect_vec();
    for arrow in states.flat_map(|_| &arrows) {
        leaves[arrow.from] |= leaves[arrow.to];
    }
    !leaves.contains(&false)
}

/// The most derivatives of `l` that are nested in an expression.
fn order(expression: &Expr) -> usize {
    let own = match &**expression {
        Node::Diff { .. } => true,
        Node::Value(value) => value.function == Function::Force,
        Node::State(value) => value.function == StateFunction::Intensity,
        _ => false,
    };
    usize::from(own) + expression.children().iter().map(order).max().unwrap_or(0)
}

/// The most derivatives of `l` under an integral, be it written or part of a function's definition.
fn integrated_order(expression: &Expr) -> usize {
    let own = match &**expression {
        Node::Series(series) if series.calculus == Calculus::Integral => order(&series.body),
        Node::Value(value) if value.status.has_order() => 1,
        Node::Value(value) if value.function.is_first() => {
            usize::from(value.function.is_continuous() || value.status.lives().len() > 1)
        }
        Node::State(value) => usize::from(value.function.is_continuous() && value.function.uses_interest()),
        _ => 0,
    };
    expression.children().iter().map(integrated_order).fold(own, usize::max)
}

/// How rough a formula in the age may be.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Roughness {
    Smooth,
    Kinks,
    Jumps,
}

fn roughness(formula: &Formula) -> Roughness {
    let has_age = |part: &Expr| part.free_variables().contains(&formula.parameters[0]);
    let rounds = |node: &Node| matches!(node, Node::Math(Math::Floor | Math::Ceil, _));
    // The root of a square has a kink, as `min` and `max` have.
    let bends = |node: &Node| match node {
        Node::Math(function, _) => matches!(function, Math::Min | Math::Max | Math::Sqrt),
        Node::Power(base, exponent) => has_age(base) && !exponent.as_rational().is_some_and(|power| power.is_integer()),
        _ => false,
    };
    // A kink over something that is zero there is a jump.
    let divides = |node: &Node| match node {
        Node::Product(factors) => factors.iter().any(|(divides, factor)| *divides && has_age(factor)),
        Node::Power(base, exponent) => has_age(base) && exponent.as_rational().is_some_and(|power| power.is_negative()),
        _ => false,
    };
    match formula.body.contains(bends) {
        _ if formula.body.contains(rounds) => Roughness::Jumps,
        true if formula.body.contains(divides) => Roughness::Jumps,
        true => Roughness::Kinks,
        false => Roughness::Smooth,
    }
}

/// An integral of a derivative misses a jump. This is the reason, if the goal has one that might.
pub(super) fn hidden_jump(goal: &Goal, sources: &Sources) -> Option<&'static str> {
    let ends_abruptly = |law: &Law| {
        law.until.as_ref().is_some_and(|end| !surely(goal, |engine| engine.falls_to_zero(law, &engine.normal(end)?)))
    };
    let drops = |law: &Law| ends_abruptly(law) || !law.gives_force && roughness(&law.formula) == Roughness::Jumps;
    let order = integrated_order(goal.left).max(integrated_order(goal.right));
    // Where q is 1, these two assumptions let everyone die at one instant.
    let ends_at_once = matches!(goal.setting.fractional, Some(Fractional::ConstantForce | Fractional::Balducci));
    if order >= 1 && (ends_at_once || laws(sources).any(drops)) {
        return Some("the number alive may drop at once at some age, which the force of mortality does not show");
    }
    let rates = sources.models.iter().flat_map(|model| &model.arrows).filter_map(|arrow| match &arrow.rate {
        Some(Rate::Formula(rate)) => Some(rate),
        _ => None,
    });
    let mut formulas = laws(sources).map(|law| &law.formula).chain(rates);
    let is_pieced = goal.setting.fractional.is_some() || laws(sources).any(|law| law.until.is_some());
    (order >= 2 && (is_pieced || formulas.any(|formula| roughness(formula) > Roughness::Smooth)))
        .then_some("a force of mortality or an intensity may jump, which its derivative does not show")
}

/// The multiples of q that may be zero. No one would die then, unless a listed table closes.
pub(super) fn doubtful_multiples<'s>(goal: &Goal, sources: &'s Sources) -> Vec<&'s Expr> {
    let multiples = sources.tables.iter().filter_map(|table| match &table.kind {
        TableKind::Scaled(base, multiple) if base.kind.listed().is_none() => Some(multiple),
        _ => None,
    });
    multiples.filter(|multiple| !surely(goal, |engine| engine.knows(&engine.normal(multiple)?, Is::Above0))).collect()
}

/// Whether a sum or an integral to infinity holds a function of which nothing is known.
pub(super) fn has_endless_unknown(goal: &Goal) -> bool {
    let is_unknown = |node: &Node| matches!(node, Node::Declared(..));
    [goal.left, goal.right].iter().any(|side| {
        side.contains(
            |node| matches!(node, Node::Series(series) if series.to.is_none() && series.body.contains(is_unknown)),
        )
    })
}
