//! Witnesses: laws that are proved to meet the suppositions, which therefore do not contradict each other.

use std::sync::Arc;

use itertools::Itertools;

use super::Judge;
use super::conditions::follows;
use super::exact::Equation;
use crate::definitions::Goal;
use crate::model::{
    Condition, Expr, Fact, Formula, Handle, Law, Life, Math, Node, Relation, Setting, Sort, Status,
    Table, TableKind, Value, Witness,
};
use crate::search::{Proven, prove};

/// Above the numbers of declared things.
const WITNESS_TABLE_ID: u32 = u32::MAX - 20;

/// The expression on the witness's law and functions, if their formulas can take its arguments.
fn instance(expression: &Expr, witness: &Witness) -> Option<Expr> {
    let law = witness.law.as_ref().map(|(table, law)| {
        (
            table,
            Handle::new(
                WITNESS_TABLE_ID,
                Table {
                    name: None,
                    kind: TableKind::Law(law.clone()),
                },
            ),
        )
    });
    let moved = |life: &Life| match &law {
        Some((table, by)) if life.table == **table => Life {
            table: by.clone(),
            ..life.clone()
        },
        _ => life.clone(),
    };
    let mut is_possible = true;
    let with_functions = expression.rewritten(&mut |part| {
        if let Node::Declared(function, arguments) = &*part
            && let Some((_, formula)) = witness.functions.iter().find(|entry| entry.0 == *function)
        {
            let values = formula
                .parameters
                .iter()
                .cloned()
                .zip(arguments.iter().cloned());
            match formula.body.substituted_at_this_rate(&values.collect_vec()) {
                Some(value) => return value,
                None => is_possible = false,
            }
        }
        part
    });
    let on_the_law = with_functions.rewritten(&mut |part| match &*part {
        Node::Value(value) => Node::Value(Value {
            status: Status::with_lives(&value.status, &moved),
            ..value.clone()
        })
        .into(),
        _ => part,
    });
    is_possible.then_some(on_the_law)
}

/// A witness must meet a supposition at every age, so its conditions may speak of its parameters alone.
fn is_general(condition: &Condition) -> bool {
    [&condition.left, &condition.right]
        .into_iter()
        .all(is_of_parameters)
}

fn is_of_parameters(value: &Expr) -> bool {
    value
        .free_variables()
        .iter()
        .all(|variable| variable.sort == Sort::Real)
}

fn compared(left: Expr, relation: Relation, right: Expr) -> Condition {
    Condition {
        left,
        relation,
        right,
    }
}

/// The conditions on its parameters under which a formula is proved positive, from 0 on.
fn where_positive(formula: &Formula, setting: &Setting) -> Option<Vec<Condition>> {
    let above_zero = |value: Expr| compared(value, Relation::Greater, 0.into());
    let (own, constants): (Vec<_>, Vec<_>) = (formula.body.free_variables().into_iter())
        .partition(|variable| formula.parameters.contains(variable));
    let from_zero = own
        .iter()
        .map(|own| compared(own.into(), Relation::AtLeast, 0.into()));
    let (setting, positive) = (
        setting.assuming(from_zero),
        above_zero(formula.body.clone()),
    );
    let all_positive = constants
        .iter()
        .map(|constant| above_zero(constant.into()))
        .collect();
    let itself = (own.is_empty() && !constants.is_empty()).then(|| vec![positive.clone()]);
    [Vec::new()]
        .into_iter()
        .chain(itself)
        .chain([all_positive])
        .find(|conditions| {
            conditions.iter().all(is_general)
                && follows(&positive, &setting.assuming(conditions.clone()))
        })
}

/// The further conditions under which a witness is proved to meet a supposition and the declared signs.
fn meets(witness: &Witness, fact: &Fact, setting: &Setting) -> Option<Vec<Condition>> {
    // It must meet it wherever the supposition's own sides are defined.
    let stated = Setting {
        assumptions: fact.conditions.clone(),
        fractional: setting.fractional,
        ..Setting::default()
    };
    let both = fact.sides[0].clone() - fact.sides[1].clone();
    let defined = prove(&Goal::new(&both, &both, &stated)).ok();
    let where_defined = defined.iter().flat_map(Proven::conditions).collect_vec();
    let counts = defined.iter().flat_map(|defined| {
        let variables = defined
            .whole()
            .into_iter()
            .map(|variable| Expr::from(&variable));
        variables.chain(defined.taken_as_whole())
    });
    let counts = counts.collect_vec();
    let on_witness = |condition: &Condition| {
        let [left, right] = [&condition.left, &condition.right].map(|side| instance(side, witness));
        Some(compared(left?, condition.relation, right?))
    };
    let conditions = fact
        .conditions
        .iter()
        .chain(&witness.conditions)
        .chain(&where_defined);
    let plain = Setting {
        assumptions: conditions.map(on_witness).collect::<Option<_>>()?,
        ..stated
    };
    let [left, right] = [0, 1].map(|side| instance(&fact.sides[side], witness));
    let report = Equation::plain(&left?, &right?, &plain).if_proved()?;
    let is_new = |value: &&Expr| setting.fractional.is_none() && !counts.contains(value);
    let whole = report.whole.iter().filter(is_new).map(|value| {
        compared(
            value.clone(),
            Relation::Equal,
            Expr::math(Math::Floor, value.clone()),
        )
    });
    let mut needed = report.conditions.iter().cloned().chain(whole).collect_vec();
    if !needed.iter().chain(&witness.conditions).all(is_general) {
        return None;
    }
    needed.extend(where_defined.into_iter().filter(is_general));
    // A sign holds at all ages, and not only where the supposition speaks.
    let mut general = plain;
    general.assumptions.retain(is_general);
    for (_, formula) in witness.functions.iter().filter(|entry| entry.0.positive) {
        needed.extend(where_positive(formula, &general.assuming(needed.clone()))?);
    }
    Some(needed)
}

/// What a law must meet to be a life table, at some ages. Its parameters may take values at which it is none.
pub(super) fn marks_of_a_table(law: &Law) -> Vec<Condition> {
    const AGES: [i64; 8] = [0, 1, 2, 5, 10, 20, 60, 120];
    let formula = &law.formula;
    let values = AGES.map(|age| {
        formula
            .body
            .substituted(&[(formula.parameters[0].clone(), age.into())])
    });
    let [first, .., last] = values.clone();
    if law.gives_force {
        let signs = values.map(|force| compared(force, Relation::AtLeast, 0.into()));
        return [&signs[..], &[compared(last, Relation::Greater, 0.into())]].concat();
    }
    let falls = values.into_iter().array_windows();
    let falls = falls.map(|[now, later]| compared(now, Relation::AtLeast, later));
    let ends = [0.into(), last].map(|less| compared(first.clone(), Relation::Greater, less));
    falls.chain(ends).collect()
}

impl Judge<'_> {
    /// The witnesses that meet all suppositions, each with the conditions under which it does.
    pub(super) fn valid_witnesses(&mut self, setting: &Setting) -> Vec<Arc<Witness>> {
        let valid = |witness: &Arc<Witness>| {
            let mut held = Witness::clone(witness);
            for fact in &setting.suppositions {
                let known = self
                    .witnesses
                    .entry((Arc::as_ptr(witness) as usize, fact.span.start));
                held.conditions.extend(
                    known
                        .or_insert_with(|| meets(witness, fact, setting))
                        .clone()?,
                );
            }
            (!setting.suppositions.is_empty()).then(|| Arc::new(held))
        };
        setting.witnesses.iter().filter_map(valid).collect()
    }
}
