//! The small change after which a refuted step is proved.

use super::StepReport;
use super::exact::{Equation, unmet};
use super::sample::{Sample, Sampler};
use super::slips::{Context, mends};
use super::trial::{Comparison, Finding, Trial};
use crate::algebra::Precision;
use crate::definitions::Goal;
use crate::model::{Condition, Relation};
use crate::numeric::Evaluator;
use itertools::Itertools;

impl Equation<'_> {
    /// The likeliest single change after which the step is proved.
    pub(super) fn hint(
        &self,
        trial: &Trial,
        failing: &Sample,
        comparison: &Comparison,
    ) -> Option<(String, (Condition, Box<StepReport>))> {
        const MOST_PROOFS: usize = 25;
        let (context, mut work) = (Context::of(trial.sides), Evaluator::BUDGET / 10);
        let is_exact = comparison
            .sides
            .iter()
            .all(|side| side.as_exact().is_some());
        let precision = if is_exact {
            Precision::Bits(96)
        } else {
            Precision::Machine
        };
        // A shrunk case is so small that many changes mend it, so a roomier one sifts them too.
        let mut sampler = Sampler::new(trial.needs, trial.setting, self.witnesses, None);
        let mut roomy = (0..40)
            .filter_map(|_| sampler.next())
            .filter(|_| is_exact && !trial.needs.is_closed());
        let second = roomy.find(|sample| {
            trial.roughly(&sample.point, precision, &mut work) == Some(Finding::Differ)
        });
        let candidates = [1, 0].into_iter().flat_map(|side| {
            mends(trial.sides[side], &context)
                .into_iter()
                .map(move |mend| (side, mend))
        });
        let mut proofs = 0;
        for (side, mend) in candidates.sorted_by_key(|(_, mend)| mend.slip) {
            let sides = [0, 1].map(|at| {
                if at == side {
                    &mend.whole
                } else {
                    trial.sides[at]
                }
            });
            let findings = [failing].into_iter().chain(&second).map(|sample| {
                Trial { sides, ..*trial }.roughly(&sample.point, precision, &mut work)
            });
            let findings = findings
                .take_while_inclusive(|finding| *finding != Some(Finding::Differ))
                .flatten()
                .collect_vec();
            if findings.is_empty() || findings.contains(&Finding::Differ) {
                continue;
            }
            let goal = Goal {
                left: sides[0],
                right: sides[1],
                budget: Goal::BUDGET / 10,
                ..self.goal
            };
            if let Some(proof) = (Equation {
                goal,
                wants_hint: false,
                ..*self
            })
            .if_proved()
            {
                let mended = Condition {
                    left: sides[0].clone(),
                    relation: Relation::Equal,
                    right: sides[1].clone(),
                };
                // The mended step may leave out the very case that was shown.
                let limits = unmet(trial, failing, &proof.conditions, &proof.whole).join(" and ");
                let limits = if limits.is_empty() {
                    limits
                } else {
                    format!(", where {limits}")
                };
                return Some((
                    format!("it holds with {}{limits}", mend.advice()),
                    (mended, Box::new(proof)),
                ));
            }
            proofs += 1;
            if proofs == MOST_PROOFS {
                break;
            }
        }
        None
    }
}
