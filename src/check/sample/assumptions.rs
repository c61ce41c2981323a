//! Holding a sample to the assumptions, and to the witness that it is drawn for.

use std::sync::Arc;

use itertools::Itertools;

use super::solving::{Unknown, is_root};
use super::{Sample, Sampler};
use crate::algebra::{Precision, Real};
use crate::check::needs::Needs;
use crate::check::witness::marks_of_a_table;
use crate::model::{Condition, Relation, Setting, Witness};

/// The work that one look at an assumption may take.
pub(super) const CONDITION_BUDGET: u64 = 2_000_000;

/// What one sample must meet.
pub(super) struct Premises<'a> {
    pub(super) witness: Option<&'a Witness>,
    pub(super) equations: Vec<&'a Condition>,
    pub(super) inequalities: Vec<&'a Condition>,
}

impl<'a> Sampler<'a> {
    /// The witnesses take turns.
    pub(super) fn premises(&self, turn: usize) -> Premises<'a> {
        let witness = self.witnesses.get(turn % self.witnesses.len().max(1));
        let of_witness = witness.into_iter().flat_map(|witness| &witness.conditions);
        let conditions = self.setting.assumptions.iter().chain(of_witness);
        let (equations, inequalities) =
            conditions.partition(|condition| condition.relation == Relation::Equal);
        Premises {
            witness: witness.map(Arc::as_ref),
            equations,
            inequalities,
        }
    }

    /// Whether it breaks an inequality that can be judged from what it has so far.
    pub(super) fn violates(&self, sample: &Sample, premises: &Premises) -> bool {
        !premises.inequalities.is_empty()
            && self.evaluate(
                sample,
                Precision::Bits(64),
                CONDITION_BUDGET / 100,
                |evaluator| {
                    let mut inequalities = premises.inequalities.iter();
                    inequalities.any(|condition| evaluator.holds(condition) == Ok(false))
                },
            )
    }

    /// The sample with the equations solved for numbers that are not `fixed`, if it then meets everything.
    pub(super) fn meeting(
        &mut self,
        mut sample: Sample,
        premises: &Premises,
        mut fixed: Vec<Unknown>,
    ) -> Option<Sample> {
        let Premises {
            witness,
            equations,
            inequalities,
        } = premises;
        for equation in equations {
            sample = self.solved(sample, equation, &mut fixed)?;
        }
        let still_holds =
            |equation: &&Condition| self.gap(&sample, equation).is_some_and(|gap| is_root(&gap));
        (inequalities
            .iter()
            .all(|condition| self.holds(&sample, condition))
            && equations.iter().all(still_holds)
            && witness.is_none_or(|witness| !self.discredits(&sample, witness)))
        .then_some(sample)
    }

    /// Whether a witness is surely no life table at this sample, or breaks a declared sign where the claim uses it.
    fn discredits(&self, sample: &Sample, witness: &Witness) -> bool {
        let signs = self.needs.positive.iter().map(|value| Condition {
            left: value.clone(),
            relation: Relation::Greater,
            right: 0.into(),
        });
        let of_law = witness.law.iter().flat_map(|law| marks_of_a_table(&law.1));
        self.breaks_any(sample, &signs.chain(of_law).collect_vec())
    }

    /// Whether one of the conditions surely fails.
    pub(super) fn breaks_any(&self, sample: &Sample, conditions: &[Condition]) -> bool {
        conditions.iter().any(|condition| {
            let gap = self.evaluate(
                sample,
                Precision::Machine,
                CONDITION_BUDGET / 100,
                |evaluator| evaluator.gap(condition),
            );
            gap.ok()
                .and_then(|gap| gap.sign())
                .is_some_and(|order| !condition.relation.admits(order))
        })
    }

    fn precision(&self) -> Precision {
        if self.needs.has_calculus
            && self
                .setting
                .assumptions
                .iter()
                .any(|c| Needs::of([&c.left, &c.right], &Setting::default()).has_calculus)
        {
            Precision::Machine
        } else {
            Precision::Bits(80)
        }
    }

    fn holds(&self, sample: &Sample, condition: &Condition) -> bool {
        self.evaluate(sample, self.precision(), CONDITION_BUDGET, |evaluator| {
            evaluator.holds(condition)
        }) == Ok(true)
    }

    pub(super) fn gap(&self, sample: &Sample, equation: &Condition) -> Option<Real> {
        self.evaluate(sample, self.precision(), CONDITION_BUDGET, |evaluator| {
            evaluator.gap(equation)
        })
        .ok()
    }

    /// Whether a changed sample still meets the assumptions exactly.
    pub(in crate::check) fn admits(&self, sample: &Sample) -> bool {
        self.witnesses.is_empty()
            && self
                .setting
                .assumptions
                .iter()
                .all(|condition| self.holds(sample, condition))
    }
}
