//! What the normal form takes for granted: that `l` is smooth and that everyone leaves. A law, a
//! model or a fractional-age assumption may break either.

use itertools::Itertools;

use super::Goal;
use super::atom::Range;
use super::engine::{Engine, Insight, Is, MOST_RESTARTS, Normal, restarting};
use super::roughness::{Motion, Roughness, is_derivative};
use crate::algebra::Fraction;
use crate::model::{
    Calculus, Condition, Expr, Formula, Fractional, Function, Handle, Interest, Law, Life, Math,
    Model, Node, Rate, Relation, Setting, Sort, Sources, Table, TableKind, Var,
};

/// Whether a question about the formulas is surely answered with yes.
fn surely(goal: &Goal, question: impl Fn(&Engine) -> Normal<bool>) -> bool {
    let engine = Engine::new(
        goal.setting,
        Insight {
            formulas: true,
            ..Insight::default()
        },
        goal.budget,
    );
    restarting(MOST_RESTARTS, || {
        engine.enter(&[]).and_then(|_| question(&engine))
    })
    .unwrap_or(false)
}

pub(super) fn laws_end(goal: &Goal, sources: &Sources) -> bool {
    sources.laws().filter(|law| law.until.is_none()).all(|law| {
        surely(goal, |engine| {
            engine.with_open(Range::From0(Calculus::Integral), |age| {
                let kernels = engine.kernels(&engine.by_law(law, &Fraction::symbol(age))?, age)?;
                kernels
                    .keys()
                    .map(|kernel| engine.vanishes(kernel, age, false))
                    .fold_ok(true, |all, one| all && one)
            })
        })
    })
}

/// Whether a rate cannot fade away: it is a force of mortality, or starts above zero and never falls.
fn lasts(goal: &Goal, rate: &Formula) -> bool {
    let is_age = |part: &Expr| *part == Expr::from(&rate.parameters[0]);
    let keeps_pace = |life: &&Life| match &*life.age {
        Node::Sum(terms) => {
            terms
                .iter()
                .all(|(minus, term)| is_age(term) && !minus || term.as_rational().is_some())
                && terms.iter().any(|term| is_age(&term.1))
        }
        _ => is_age(&life.age),
    };
    let is_force = matches!(&*rate.body, Node::Value(value) if value.function == Function::Force);
    is_force
        && rate.body.own_lives().iter().any(keeps_pace)
        && laws_end(goal, &Sources::of([&rate.body]))
        || roughness_in_age(goal, rate) < Roughness::Jumps
            && surely(goal, |engine| {
                let start = engine.formula_at(rate, &Fraction::zero())?;
                engine.with_open(Range::From0(Calculus::Integral), |age| {
                    let slope = engine
                        .derivative(&engine.formula_at(rate, &Fraction::symbol(age))?, age)?;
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
    let mut leaves = states
        .clone()
        .map(|state| model.is_absorbing(state))
        .collect_vec();
    for arrow in states.flat_map(|_| &arrows) {
        leaves[arrow.from] |= leaves[arrow.to];
    }
    !leaves.contains(&false)
}

/// The most derivatives of `l` that are nested in an expression.
fn order(expression: &Expr) -> usize {
    usize::from(is_derivative(expression))
        + expression.children().iter().map(order).max().unwrap_or(0)
}

/// The most derivatives of `l` under an integral, be it written or part of a function's definition.
fn integrated_order(expression: &Expr) -> usize {
    let own = match &**expression {
        Node::Series(series) if series.calculus == Calculus::Integral => order(&series.body),
        Node::Value(value) if value.status.has_order() => 1,
        Node::Value(value) if value.function.is_first() => {
            usize::from(value.function.is_continuous() || value.status.lives().len() > 1)
        }
        Node::State(value) => {
            usize::from(value.function.is_continuous() && value.function.uses_interest())
        }
        _ => 0,
    };
    expression
        .children()
        .iter()
        .map(integrated_order)
        .fold(own, usize::max)
}

/// How rough an expression is in one variable, which is not negative.
fn roughness(goal: &Goal, expression: &Expr, variable: &Var) -> Roughness {
    let is_positive = |base: &Expr| {
        surely(goal, |engine| {
            engine.with_open(Range::From0(Calculus::Integral), |value| {
                engine.with_local(variable, Fraction::symbol(value), || {
                    engine.knows(&engine.normal(base)?, Is::Above0)
                })
            })
        })
    };
    Motion {
        variable,
        is_positive: &is_positive,
    }
    .roughness(expression)
}

fn roughness_in_age(goal: &Goal, formula: &Formula) -> Roughness {
    roughness(goal, &formula.body, &formula.parameters[0])
}

/// Whether some force of mortality or intensity may jump.
pub(super) fn has_rough_rates(goal: &Goal, sources: &Sources) -> bool {
    let mut formulas = sources
        .laws()
        .map(|law| &law.formula)
        .chain(sources.rates());
    goal.setting.fractional.is_some()
        || sources.laws().any(|law| law.until.is_some())
        || formulas.any(|formula| roughness_in_age(goal, formula) > Roughness::Smooth)
}

pub(super) fn is_continuous(goal: &Goal, expression: &Expr, variable: &Var) -> bool {
    !expression.free_variables().contains(variable)
        || roughness(goal, expression, variable) < Roughness::Jumps
            && !has_rough_rates(goal, &Sources::of([expression]))
}

/// The parts of a goal with whose value a side may jump.
pub(super) fn jumps(goal: &Goal) -> Vec<Expr> {
    let is_positive = |base: &Expr| {
        **base == Node::Interest(Interest::V)
            || surely(goal, |engine| {
                engine.knows(&engine.normal(base)?, Is::Above0)
            })
    };
    let mut parts = Vec::new();
    let mut note = |part: &Expr| match &**part {
        Node::Math(Math::Floor | Math::Ceil, arguments) => parts.push(arguments[0].clone()),
        Node::If { .. } => parts.extend(part.switches()),
        Node::Power(base, exponent) if exponent.as_rational().is_none() && !is_positive(base) => {
            parts.push(exponent.clone());
        }
        Node::Value(value) if value.status.has_terms() && !value.function.is_continuous() => {
            parts.extend(
                value
                    .status
                    .terms()
                    .into_iter()
                    .chain(&value.argument)
                    .cloned(),
            );
        }
        _ => {}
    };
    [goal.left, goal.right]
        .iter()
        .for_each(|side| side.visit(&mut note));
    parts
}

/// Whether a citation is differentiated under a condition that may hold at a lone point.
pub(super) fn lacks_room_to_differentiate(goal: &Goal) -> bool {
    goal.citations.iter().any(|cited| {
        let sides = cited
            .conditions()
            .flat_map(|condition| [&condition.left, &condition.right]);
        sides
            .cartesian_product(&cited.citation.derivatives)
            .any(|(side, variable)| !is_continuous(goal, side, variable))
    })
}

/// An integral of a derivative misses a jump. This is the reason, if the goal has one that might.
pub(super) fn hidden_jump(goal: &Goal, sources: &Sources) -> Option<&'static str> {
    let ends_abruptly = |law: &Law| {
        law.until.as_ref().is_some_and(|end| {
            !surely(goal, |engine| {
                engine.falls_to_zero(law, &engine.normal(end)?)
            })
        })
    };
    let drops = |law: &Law| {
        ends_abruptly(law)
            || !law.gives_force && roughness_in_age(goal, &law.formula) == Roughness::Jumps
    };
    let order = integrated_order(goal.left).max(integrated_order(goal.right));
    // Where q is 1, these two assumptions let everyone die at one instant.
    let ends_at_once = matches!(
        goal.setting.fractional,
        Some(Fractional::ConstantForce | Fractional::Balducci)
    );
    if order >= 1 && (ends_at_once || sources.laws().any(drops)) {
        return Some(
            "the number alive may drop at once at some age, which the force of mortality does not show",
        );
    }
    (order >= 2 && has_rough_rates(goal, sources)).then_some(
        "a force of mortality or an intensity may jump, which its derivative does not show",
    )
}

/// The multiples of q that may be zero. No one would die then, unless a listed table closes.
pub(super) fn doubtful_multiples<'s>(goal: &Goal, sources: &'s Sources) -> Vec<&'s Expr> {
    let multiples = sources.tables.iter().filter_map(|table| match &table.kind {
        TableKind::Scaled(base, multiple) if base.kind.listed().is_none() => multiple.as_same(),
        _ => None,
    });
    multiples
        .filter(|multiple| {
            !surely(goal, |engine| {
                engine.knows(&engine.normal(multiple)?, Is::Above0)
            })
        })
        .collect()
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

/// Whether a citation or a rule lets a variable run that a law or a model depends on.
pub(super) fn varies_a_constant(goal: &Goal) -> bool {
    let citations = || goal.citations.iter().map(|cited| &cited.citation);
    let sides = citations()
        .flat_map(|citation| &citation.fact.sides)
        .chain([goal.left, goal.right]);
    let constants = Sources::of(sides).constants();
    let mut varied = citations().flat_map(|citation| {
        citation
            .at
            .iter()
            .map(|at| &at.0)
            .chain(&citation.derivatives)
    });
    // A rule may let a second life or term run beside its own variable.
    varied.any(|variable| constants.contains(variable))
        || goal.rule.is_some_and(|rule| rule.variable.is_some())
            && constants.iter().any(|constant| constant.sort != Sort::Real)
}

/// The tables that a supposition speaks of at all ages, and which therefore have no last age.
pub(super) fn endless_tables(setting: &Setting) -> Vec<Handle<Table>> {
    let sources = Sources::of(setting.suppositions.iter().flat_map(|fact| &fact.sides));
    sources
        .tables
        .into_iter()
        .filter(|table| matches!(table.kind, TableKind::Any))
        .collect()
}

/// Whether a sum or an integral to infinity is taken to converge as it would on a table that ends.
pub(super) fn takes_convergence_for_granted(
    goal: &Goal,
    sources: &Sources,
    uses_formulas: bool,
) -> bool {
    let has = |test: fn(&Node) -> bool| goal.left.contains(test) || goal.right.contains(test);
    let is_endless = |node: &Node| matches!(node, Node::Series(series) if series.to.is_none());
    let is_for_life = |node: &Node| matches!(node, Node::State(value) if value.function.uses_interest() && value.time.is_none());
    let is_unwritten = !uses_formulas || goal.setting.fractional.is_some();
    let never_ends = |table: &Handle<Table>| {
        matches!(table.kind, TableKind::Data(_)) && table.kind.listed().is_none()
    };
    sources.laws().next().is_some()
        && is_unwritten
        && has(|node| matches!(node, Node::Value(_) | Node::Series(_)))
        || sources.tables.iter().any(never_ends) && is_unwritten && has(is_endless)
        || sources.rates().next().is_some() && (has(is_endless) || has(is_for_life))
}

/// The signs that a law or a model needs of its parameters, as of `c` in `c^x`, and that are not assumed.
pub(super) fn unstated_signs(goal: &Goal, sources: &Sources) -> Vec<Condition> {
    let (constants, mut bases) = (sources.constants(), Vec::new());
    let is_parameter =
        |variable: &Var| constants.contains(variable) && !goal.setting.is_given(variable);
    let mut note = |part: &Expr| match &**part {
        Node::Power(base, exponent) if !exponent.free_variables().is_subset(&constants) => {
            bases.extend(
                matches!(&**base, Node::Var(variable) if is_parameter(variable))
                    .then(|| base.clone()),
            );
        }
        _ => {}
    };
    sources.parts().for_each(|part| part.visit(&mut note));
    let is_open = |base: &Expr| {
        surely(goal, |engine| {
            engine
                .signs(&engine.normal(base)?)
                .map(|signs| signs.positive && !signs.are(Is::Above0))
        })
    };
    bases
        .iter()
        .unique()
        .filter(|base| is_open(base))
        .map(above_zero)
        .collect()
}

pub(super) fn above_zero(value: &Expr) -> Condition {
    Condition {
        left: value.clone(),
        relation: Relation::Greater,
        right: 0.into(),
    }
}
