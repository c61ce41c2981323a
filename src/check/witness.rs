//! Witnesses: laws that are proved to meet the suppositions, which therefore do not contradict each other.

use std::sync::Arc;

use itertools::Itertools;

use super::Judge;
use super::exact::Equation;
use crate::model::{
    Condition, Expr, Fact, Handle, Life, Node, Setting, Sort, Status, Table, TableKind, Value,
    Witness,
};
use crate::prove::{Goal, prove};

/// Above the numbers of declared things.
const WITNESS_TABLE_ID: u32 = u32::MAX - 20;

/// The expression on the witness's law and functions.
fn instance(expression: &Expr, witness: &Witness) -> Expr {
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
    let with_functions = expression.rewritten(&mut |part| match &*part {
        Node::Declared(function, arguments) => witness
            .functions
            .iter()
            .find(|entry| entry.0 == *function)
            .map_or(part.clone(), |(_, formula)| {
                formula.body.substituted(
                    &formula
                        .parameters
                        .iter()
                        .cloned()
                        .zip(arguments.iter().cloned())
                        .collect_vec(),
                )
            }),
        _ => part,
    });
    with_functions.rewritten(&mut |part| match &*part {
        Node::Value(value) => Node::Value(Value {
            status: Status::with_lives(&value.status, &moved),
            ..value.clone()
        })
        .into(),
        _ => part,
    })
}

fn meets(witness: &Witness, fact: &Fact, setting: &Setting) -> bool {
    // A witness must meet the supposition at every age, so its conditions may speak of its parameters alone.
    let is_general = |condition: &Condition| {
        [&condition.left, &condition.right].iter().all(|side| {
            side.free_variables()
                .iter()
                .all(|variable| variable.sort == Sort::Real)
        })
    };
    // It must also meet it wherever the supposition's own sides are defined.
    let stated = Setting {
        assumptions: fact.conditions.clone(),
        fractional: setting.fractional,
        ..Setting::default()
    };
    let both = fact.sides[0].clone() - fact.sides[1].clone();
    let defined = prove(&Goal::new(&both, &both, &stated))
        .map(|proof| proof.conditions)
        .unwrap_or_default();
    let conditions = fact
        .conditions
        .iter()
        .chain(&witness.conditions)
        .chain(&defined);
    let assumptions = conditions.map(|condition| Condition {
        left: instance(&condition.left, witness),
        right: instance(&condition.right, witness),
        ..condition.clone()
    });
    let plain = Setting {
        assumptions: assumptions.collect(),
        ..stated
    };
    let [left, right] = [0, 1].map(|side| instance(&fact.sides[side], witness));
    witness.conditions.iter().all(is_general)
        && Equation::plain(&left, &right, &plain)
            .if_proved()
            .is_some_and(|report| report.conditions.iter().all(is_general))
}

impl Judge<'_> {
    pub(super) fn valid_witnesses(&mut self, setting: &Setting) -> Vec<Arc<Witness>> {
        let mut meets_all = |witness: &&Arc<Witness>| {
            let mut meets_one = |fact: &Arc<Fact>| {
                *self
                    .witnesses
                    .entry((Arc::as_ptr(witness) as usize, fact.span.start))
                    .or_insert_with(|| meets(witness, fact, setting))
            };
            !setting.suppositions.is_empty() && setting.suppositions.iter().all(&mut meets_one)
        };
        setting
            .witnesses
            .iter()
            .filter(&mut meets_all)
            .cloned()
            .collect()
    }
}
