//! `find`: the relation between the parameters of a law under which a property holds.

use super::exact::Equation;
use super::{ClaimReport, Judge, StepReport, Verdict};
use crate::definitions::Goal;
use crate::model::Claim;
use crate::search::rates_that_close;

impl Judge<'_> {
    /// Each candidate is assumed in turn, and is kept only if the property is then proved.
    pub(super) fn find(&mut self, claim: &Claim) -> ClaimReport {
        let step = &claim.steps[0];
        let line = self.document.source.line(step.span);
        let mut judged = |setting: &crate::model::Setting| {
            let report = Equation::plain(&step.left, &step.right, setting).if_proved()?;
            Some(self.explained(claim, step, setting, report))
        };
        if let Some(report) = judged(&claim.setting) {
            return ClaimReport {
                steps: vec![StepReport { line, ..report }],
                found: Vec::new(),
            };
        }
        let (mut found, mut first) = (Vec::new(), None);
        for candidate in rates_that_close(&Goal::new(&step.left, &step.right, &claim.setting)) {
            if !found.contains(&candidate)
                && let Some(mut report) = judged(&claim.setting.assuming([candidate.clone()]))
            {
                report.conditions.insert(0, candidate.clone());
                first.get_or_insert(report);
                found.push(candidate);
            }
        }
        let reason = Some(
            "no relation between the parameters was found under which it is proved".to_owned(),
        );
        let report = first.unwrap_or(StepReport {
            reason,
            ..self.blank_report(step.span, Verdict::Undecided)
        });
        ClaimReport {
            steps: vec![StepReport { line, ..report }],
            found,
        }
    }
}
