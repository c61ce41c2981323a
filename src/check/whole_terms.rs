//! A proof may take a term as whole that need not be. The claim is about its other values too.

use itertools::Itertools;

use super::StepReport;
use super::exact::{Equation, unmet};
use super::sample::{Sample, Sampler};
use super::trial::Trial;
use crate::definitions::Goal;
use crate::model::{Condition, Expr, Math, Relation, Sort};
use crate::search::Proven;

impl Equation<'_> {
    pub(super) fn refuted_between_years(
        &self,
        trial: &Trial,
        proof: &Proven,
    ) -> Option<StepReport> {
        const POINTS: usize = 100;
        let taken = proof
            .taken_as_whole()
            .into_iter()
            .flat_map(|value| value.free_variables());
        let terms = taken
            .filter(|variable| variable.sort == Sort::Term)
            .unique()
            .collect_vec();
        if terms.is_empty() {
            return None;
        }
        let others = trial
            .needs
            .variables
            .iter()
            .filter(|variable| !terms.contains(variable));
        let whole = others.cloned().collect_vec();
        let mut sampler = Sampler::new(trial.needs, trial.setting, self.witnesses, Some(&whole));
        let (sample, comparison) = trial.survey(&mut sampler, POINTS, None).ok()?.difference?;
        let plain = Equation {
            wants_hint: false,
            ..*self
        };
        let hint = self
            .wants_hint
            .then(|| plain.hint_of_whole_terms(trial, &sample, proof));
        Some(StepReport {
            hint: hint.flatten(),
            ..plain.refuted(trial, &sample, &comparison)
        })
    }

    /// An assumption that the counterexample breaks, and under which the step is proved.
    fn hint_of_whole_terms(
        &self,
        trial: &Trial,
        failing: &Sample,
        proof: &Proven,
    ) -> Option<String> {
        let has_a_term = |value: &&Expr| {
            value
                .free_variables()
                .iter()
                .any(|variable| variable.sort == Sort::Term)
        };
        let values = proof
            .taken_as_whole()
            .iter()
            .filter(has_a_term)
            .unique()
            .cloned()
            .collect_vec();
        if unmet(trial, failing, &[], &values).is_empty() {
            return None;
        }
        let is_whole = |value: &Expr| Condition {
            left: value.clone(),
            relation: Relation::Equal,
            right: Expr::math(Math::Floor, value.clone()),
        };
        let assumptions = values.iter().map(is_whole).collect_vec();
        let setting = self.goal.setting.assuming(assumptions.clone());
        let goal = Goal {
            setting: &setting,
            ..self.goal
        };
        let conditions = Equation { goal, ..*self }.if_proved()?.conditions;
        let limits = conditions
            .iter()
            .map(|condition| format!(", where {condition}"))
            .join("");
        Some(format!(
            "it holds for whole terms, which `assume {}` states{limits}",
            assumptions.iter().join(", ")
        ))
    }
}
