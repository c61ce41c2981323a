//! The attempts at a goal: with more or less of what is known about its tables, and with the conditions that it asks for.

use itertools::Itertools;

use super::cases::Cases;
use super::context::{Attempt, Context, Tactics};
use super::establish::{establish, knows};
use super::learn::assume_all;
use super::simplify::normal;
use super::stop::{Obstacle, Step, Stop};
use super::{citations, closing, conditions, inferences};
use crate::definitions::{Goal, Need, Presumed, Proof, Reading, Remark, Statement};
use crate::kernel::{Form, Formula, Signs, Store, Term, Theorem, rules};
use crate::model::{Condition, Expr, ModelKind, Node, Relation, Sources, TableKind, Var};

const MOST_PRESUMPTIONS: usize = 12;

/// A proof, with all that is to be printed beside it.
#[derive(Clone, Debug)]
pub(crate) struct Proven {
    proof: Proof,
    /// What the sides need to be defined, beyond the assumptions and what the proof presumes.
    needed: Presumed,
    /// The terms that go without saying as whole.
    counts: Vec<Var>,
}

impl Proven {
    pub(crate) fn conditions(&self) -> Vec<Condition> {
        [
            &self.proof.presumed().conditions[..],
            &self.needed.conditions,
        ]
        .concat()
    }

    /// What must be whole, though the notation does not say so.
    pub(crate) fn taken_as_whole(&self) -> Vec<Expr> {
        [&self.proof.presumed().whole[..], &self.needed.whole].concat()
    }

    /// All variables that are whole in the proof.
    pub(crate) fn whole(&self) -> Vec<Var> {
        let taken = self
            .taken_as_whole()
            .into_iter()
            .filter_map(|value| match &*value {
                Node::Var(variable) => Some(variable.clone()),
                _ => None,
            });
        self.counts.iter().cloned().chain(taken).collect()
    }

    /// Further conditions, in words.
    pub(crate) fn remarks(&self) -> Vec<String> {
        self.proof
            .remarks()
            .iter()
            .map(ToString::to_string)
            .collect()
    }
}

/// A reading of the models, and the tactics that are tried one after another on what is left.
#[derive(Clone)]
pub(super) struct Plan {
    pub(super) reading: Reading,
    pub(super) tactics: Vec<Tactics>,
}

fn plans(goal: &Goal, sources: &Sources) -> Vec<Plan> {
    let (plain, interpolate) = (Tactics::default(), goal.setting.interpolates());
    let formulas = Tactics {
        formulas: true,
        ..plain
    };
    let everything = Tactics {
        write_out: true,
        interpolate,
        ..formulas
    };
    let has_numbers = sources
        .tables
        .iter()
        .any(|table| !matches!(table.kind, TableKind::Any));
    let has_law = sources.laws().next().is_some() && !interpolate;
    let rated = || {
        sources
            .models
            .iter()
            .filter(|model| model.arrows.iter().any(|arrow| arrow.rate.is_some()))
    };
    let is_yearly = rated().any(|model| model.is_yearly());
    let free = &goal.left.free_variables() | &goal.right.free_variables();
    let is_arithmetic = is_yearly && free.iter().all(|variable| goal.setting.is_given(variable));
    let tactics = if is_arithmetic {
        vec![everything]
    } else {
        vec![formulas, everything]
    };
    let solved = Plan {
        reading: Reading::Solved,
        tactics,
    };
    let stages = [
        (true, plain),
        (
            interpolate,
            Tactics {
                interpolate,
                ..plain
            },
        ),
        (
            true,
            Tactics {
                write_out: true,
                interpolate,
                ..plain
            },
        ),
        (has_numbers || rated().next().is_some(), everything),
    ];
    let staged = |reading| Plan {
        reading,
        tactics: stages
            .iter()
            .filter(|stage| stage.0)
            .map(|stage| stage.1)
            .collect(),
    };
    let is_solved_first = has_law || is_yearly;
    let plans = [
        (is_solved_first, solved.clone()),
        (true, staged(Reading::Flows)),
        (
            interpolate,
            Plan {
                reading: Reading::Flows,
                tactics: vec![
                    Tactics {
                        interpolate,
                        ..plain
                    },
                    everything,
                ],
            },
        ),
        (
            sources
                .models
                .iter()
                .any(|model| model.kind == ModelKind::Continuous),
            staged(Reading::Intensities),
        ),
        (
            !is_solved_first && (has_numbers || rated().next().is_some()),
            solved,
        ),
    ];
    plans
        .into_iter()
        .filter(|plan| plan.0)
        .map(|plan| plan.1)
        .collect()
}

/// That the parameters of a law or a model are positive which it raises to a power of the age, as c in `c^x`.
fn usual_signs(goal: &Goal, sources: &Sources) -> Presumed {
    let (constants, mut bases) = (sources.constants(), Vec::new());
    let is_parameter = |base: &Expr| matches!(&**base, Node::Var(own) if constants.contains(own) && !goal.setting.is_given(own));
    let mut note = |part: &Expr| match &**part {
        Node::Power(base, exponent)
            if is_parameter(base) && !exponent.free_variables().is_subset(&constants) =>
        {
            bases.push(base.clone())
        }
        _ => {}
    };
    sources.parts().for_each(|part| part.visit(&mut note));
    let positive = |left| Condition {
        left,
        relation: Relation::Greater,
        right: 0.into(),
    };
    Presumed {
        conditions: bases.into_iter().unique().map(positive).collect(),
        whole: Vec::new(),
    }
}

/// A proof, or why none was found.
pub(crate) fn prove(goal: &Goal) -> Result<Proven, Obstacle> {
    let sources = Sources::of([goal.left, goal.right]);
    let (signs, mut reason) = (usual_signs(goal, &sources), None);
    for plan in plans(goal, &sources) {
        let closed_forms_differ =
            reason == Some(Obstacle::Differ) && sources.laws().next().is_some();
        let outcome = match with_presumptions(goal, plan.clone(), signs.clone()) {
            Err(Obstacle::Undefined) if !signs.conditions.is_empty() => {
                with_presumptions(goal, plan, Presumed::default())
            }
            outcome => outcome,
        };
        match outcome {
            // Where the closed forms of a law differ, its tails do not converge as an unnamed table's do.
            Ok(proven)
                if closed_forms_differ && proven.proof.remarks().contains(&Remark::Convergence) => {
            }
            Ok(proven) => return Ok(proven),
            Err(obstacle) => reason = reason.or(Some(obstacle)),
        }
    }
    Err(reason.unwrap_or(Obstacle::Differ))
}

enum Failure {
    /// It may succeed with these presumptions in place of the present ones.
    Wants(Presumed),
    Blocked(Obstacle),
}

fn with_presumptions(
    goal: &Goal,
    mut plan: Plan,
    mut presumed: Presumed,
) -> Result<Proven, Obstacle> {
    for _ in 0..MOST_PRESUMPTIONS {
        match Store::with(goal.budget, |store| attempt(store, goal, &plan, &presumed)) {
            Ok(proven) => return Ok(proven),
            Err(Failure::Wants(more)) => presumed = more,
            Err(Failure::Blocked(Obstacle::LastAge)) if !plan.tactics[0].no_last_age => plan
                .tactics
                .iter_mut()
                .for_each(|tactics| tactics.no_last_age = true),
            Err(Failure::Blocked(obstacle)) => return Err(obstacle),
        }
    }
    Err(Obstacle::SideCondition)
}

/// The variables that the sides need to be whole.
fn needed_whole<'k>(statement: &Statement<'_, 'k>) -> Vec<Var> {
    let variable = |need: &Need<'k>| match need.formula.form() {
        Form::Whole(term) => statement.vocabulary.name_of(term.as_atom()?.as_variable()?),
        _ => None,
    };
    statement.needs.iter().filter_map(variable).collect()
}

fn assumed<'k>(formulas: impl IntoIterator<Item = Formula<'k>>) -> Step<'k, Vec<Theorem<'k>>> {
    formulas
        .into_iter()
        .map(|formula| Ok(rules::assume(formula)?))
        .collect()
}

fn attempt<'k>(
    store: &'k Store<'k>,
    goal: &Goal,
    plan: &Plan,
    presumed: &Presumed,
) -> Result<Proven, Failure> {
    let statement = Statement::new(store, goal, presumed, plan.reading)
        .map_err(|why| Failure::Blocked(why.into()))?;
    let attempt = Attempt::new(&statement);
    let context = Context::new(&attempt, plan.tactics[0]);
    match theorems(&context, goal, &plan.tactics[1..]) {
        Ok(theorems) => Ok(Proven {
            proof: statement
                .accept(&theorems)
                .ok_or(Failure::Blocked(Obstacle::SideCondition))?,
            needed: conditions::of_the_sides(&attempt, goal),
            counts: statement
                .counts
                .iter()
                .cloned()
                .chain(needed_whole(&statement))
                .unique()
                .collect(),
        }),
        Err(_) if store.is_spent() => Err(Failure::Blocked(Obstacle::Budget)),
        Err(Stop::Need(need)) => {
            let more = conditions::with_presumption(&context, presumed, need)
                .filter(|more| more != presumed);
            Err(more.map_or(Failure::Blocked(Obstacle::SideCondition), Failure::Wants))
        }
        Err(Stop::Blocked(_)) if context.doubts().1 == Some(Obstacle::LastAge) => {
            Err(Failure::Blocked(Obstacle::LastAge))
        }
        Err(Stop::Blocked(obstacle)) => Err(Failure::Blocked(obstacle)),
        Err(Stop::Split(_) | Stop::Absurd(_)) => Err(Failure::Blocked(Obstacle::Undefined)),
    }
}

/// The equation and the obligations of a statement, from all that it lets a proof assume.
fn theorems<'k>(
    context: &Context<'_, 'k>,
    goal: &Goal,
    further: &[Tactics],
) -> Step<'k, Vec<Theorem<'k>>> {
    let statement = context.attempt.statement;
    let ([left, right], one) = (statement.sides, context.number(1));
    let needs = statement.needs.iter().map(|need| need.formula);
    let facts = assumed(
        statement
            .assumed
            .iter()
            .chain(&statement.presumptions)
            .copied()
            .chain(needs),
    )?;
    let obligations = statement.obligations();
    let whole = context
        .store()
        .all([&obligations[..], &[left.equals(right)]].concat());
    let close = |case: &Context<'_, 'k>| {
        let mut parts: Vec<_> = obligations
            .iter()
            .map(|obligation| establish(case, *obligation))
            .try_collect()?;
        let zero = match goal.rule {
            Some(rule) => inferences::infer(case, rule.kind)?,
            None if goal.citations.is_empty() => closing::close(case, left - right, further)?,
            None => {
                let mut cited = case.inner();
                citations::cite(&mut cited, &[])?;
                closing::close(&cited, left - right, further)?
            }
        };
        parts.push(rules::combine(left, right, &[(one, &zero)])?);
        Ok(rules::all(context.store(), &parts)?)
    };
    let cases = Cases::new(whole, &close);
    let all = cases.settle(context, &facts)?;
    if !cases.is_inhabited.get() {
        return Err(Obstacle::Undefined.into());
    }
    obligations
        .iter()
        .chain([&left.equals(right)])
        .map(|part| Ok(rules::part(&all, *part)?))
        .collect()
}

/// Works on the normal form of left minus right in the general case: with no divisor zero, and whatever makes it converge.
pub(super) fn in_general<T>(
    goal: &Goal,
    plan: &Plan,
    work: impl for<'c, 'k> Fn(&Context<'c, 'k>, Term<'k>) -> Step<'k, T>,
) -> Result<T, Obstacle> {
    let presumed = usual_signs(goal, &Sources::of([goal.left, goal.right]));
    Store::with(goal.budget, |store| {
        let statement = Statement::new(store, goal, &presumed, plan.reading)?;
        let (attempt, mut general) = (Attempt::new(&statement), Vec::new());
        let needs = statement.needs.iter().map(|need| need.formula);
        let facts = statement
            .assumed
            .iter()
            .chain(&statement.presumptions)
            .copied()
            .chain(needs)
            .collect_vec();
        for _ in 0..MOST_PRESUMPTIONS {
            let mut context = Context::new(&attempt, plan.tactics[0]);
            let learnt = assume_all(&mut context, &[&general[..], &facts].concat());
            let gap =
                learnt.and_then(|()| normal(&context, statement.sides[0] - statement.sides[1]));
            general.push(match gap.and_then(|gap| work(&context, gap)) {
                Ok(result) => return Ok(result),
                Err(Stop::Need(need)) => need,
                Err(Stop::Split(case)) => match *case.form() {
                    Form::Sign(term, Signs::ZERO | Signs::NONZERO) => term.nonzero(),
                    Form::Sign(term, _) if knows(&context, term.at_least_0()) => term.positive(),
                    _ => return Err(Obstacle::Cases),
                },
                Err(Stop::Absurd(_)) => return Err(Obstacle::Undefined),
                Err(Stop::Blocked(obstacle)) => return Err(obstacle),
            });
        }
        Err(Obstacle::Cases)
    })
}
