//! The conditions of a proved step: whether one follows from others, and those of a whole grid.

use itertools::Itertools;

use super::StepReport;
use super::exact::Equation;
use crate::model::{Condition, Expr, Node, Predicate, Setting};

/// Whether a condition is proved to hold wherever the assumptions do.
pub(super) fn follows(condition: &Condition, setting: &Setting) -> bool {
    let link = (condition.relation, condition.right.clone());
    let truth = Expr::from(Node::If {
        condition: Predicate::Chain(condition.left.clone(), vec![link]),
        then: 1.into(),
        otherwise: 0.into(),
    });
    let proof = Equation::plain(&truth, &1.into(), setting).if_proved();
    proof.is_some_and(|proof| proof.all_conditions().is_empty())
}

fn add_new<T: PartialEq>(known: &mut Vec<T>, more: Vec<T>) {
    for item in more {
        if !known.contains(&item) {
            known.push(item);
        }
    }
}

impl StepReport {
    /// Takes on all that the proof at another point of the grid rests on.
    pub(super) fn absorb(&mut self, other: Self) {
        add_new(&mut self.conditions, other.conditions);
        add_new(&mut self.remarks, other.remarks);
        add_new(&mut self.whole, other.whole);
        add_new(&mut self.inherited, other.inherited);
        add_new(&mut self.rules, other.rules);
        self.is_estimated |= other.is_estimated;
    }

    /// Drops each condition that a single other one implies, as `2*c < 7` does `c < 7`.
    pub(super) fn drop_implied_conditions(&mut self, setting: &Setting) {
        const MOST_PROOFS: usize = 400;
        let mut proofs = 0;
        let mut implies = |strong: &Condition, weak: &Condition| {
            proofs += 1;
            proofs <= MOST_PROOFS && follows(weak, &setting.assuming([strong.clone()]))
        };
        let mut kept: Vec<Condition> = Vec::new();
        for condition in self.conditions.drain(..).unique_by(Condition::to_string) {
            if !kept.iter().any(|known| implies(known, &condition)) {
                kept.retain(|known| !implies(&condition, known));
                kept.push(condition);
            }
        }
        self.conditions = kept;
    }
}
