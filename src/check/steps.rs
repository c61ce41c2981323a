//! An `=` step in its claim: over its grid, with what it cites and the witnesses that it may use.

use super::exact::{Equation, undecided};
use super::{Judge, Judged, StepReport, Verdict, fault_at};
use crate::definitions::{Cited, Goal};
use crate::model::{Claim, Expr, RuleKind, Setting, Step};
use itertools::Itertools;
use std::sync::Arc;

impl Judge<'_> {
    pub(super) fn exact_step(&mut self, claim: &Claim, step: &Step) -> Judged<StepReport> {
        let mut worst: Option<StepReport> = None;
        for point in step.grid.points() {
            let values = step
                .grid
                .variables()
                .cloned()
                .zip(point.iter().map(|value| Expr::from((*value).clone())));
            let setting = if point.is_empty() {
                Arc::clone(&claim.setting)
            } else {
                Arc::new(claim.setting.with_values(values))
            };
            let mut report = self.equation(claim, step, &setting)?;
            if let (Some(case), false) = (&mut report.counterexample, point.is_empty()) {
                case.setup
                    .insert(0, format!("given {}", step.grid.describe(&point)));
                (report.hint, report.mended) = (None, None);
            }
            // A grid may hold points that the assumptions or the definitions leave out.
            match &mut worst {
                Some(worst)
                    if (worst.verdict, report.verdict) == (Verdict::Proved, Verdict::Proved) =>
                {
                    worst.absorb(report)
                }
                Some(worst)
                    if (report.is_outside, report.verdict) >= (worst.is_outside, worst.verdict) => {
                }
                _ => worst = Some(report),
            }
            if worst
                .as_ref()
                .is_some_and(|worst| worst.verdict == Verdict::Refuted)
            {
                break;
            }
        }
        if let Some(worst) = worst.as_mut().filter(|_| !step.grid.0.is_empty()) {
            let mut setting = Setting::clone(&claim.setting);
            // What is said of the grid's own variables may hold at some of its points alone.
            setting.assumptions.clear();
            worst.drop_implied_conditions(&setting);
        }
        Ok(StepReport {
            line: self.document.source.line(step.span),
            ..worst.unwrap_or_default()
        })
    }

    pub(super) fn citations(&self, claim: &Claim) -> Vec<Cited> {
        let cited = |citation: &crate::model::Citation| Cited {
            citation: citation.clone(),
            provisos: (self.lemmas.get(&citation.fact.span.start))
                .map(|lemma| lemma.provisos.clone())
                .unwrap_or_default(),
        };
        claim.citations.iter().map(cited).collect()
    }

    fn equation(&mut self, claim: &Claim, step: &Step, setting: &Setting) -> Judged<StepReport> {
        let witnesses = self.valid_witnesses(setting);
        let lemma = |citation: &crate::model::Citation| self.lemmas.get(&citation.fact.span.start);
        let unproved = claim
            .citations
            .iter()
            .find(|citation| !citation.fact.is_supposed && lemma(citation).is_none());
        let is_assumed = claim
            .rule
            .as_ref()
            .is_some_and(|rule| rule.kind == RuleKind::Assumption);
        let barred = match unproved {
            _ if is_assumed => Some("it is assumed, and no rule covers it".to_owned()),
            Some(citation) => Some(format!(
                "it rests on `{}`, which is not proved",
                citation.fact.name
            )),
            None => None,
        };
        let citations = self.citations(claim);
        let goal = Goal {
            citations: &citations,
            rule: claim.rule.as_ref(),
            ..Goal::new(&step.left, &step.right, setting)
        };
        if witnesses.is_empty() && !setting.suppositions.is_empty() {
            let mut functions = setting
                .witnesses
                .iter()
                .flat_map(|witness| &witness.functions);
            let has_signs = functions.any(|function| function.0.positive);
            let signs = if has_signs {
                " and the declared signs"
            } else {
                ""
            };
            return Ok(StepReport {
                is_assumed,
                ..undecided(format!(
                    "no `witness` is proved to meet the suppositions{signs}, so they may contradict each other"
                ))
            });
        }
        let equation = Equation {
            goal,
            witnesses: &witnesses,
            barred: barred.as_deref(),
            wants_hint: barred.is_none() && claim.doubt.is_none(),
        };
        let mut report = equation
            .judge()
            .map_err(|fault| fault_at(step.span, &fault))?;
        report.is_assumed = is_assumed;
        if report.verdict == Verdict::Proved {
            let cited = claim
                .citations
                .iter()
                .filter_map(lemma)
                .flat_map(|lemma| lemma.rules.iter().copied());
            report.rules = cited
                .chain(claim.rule.iter().map(|rule| rule.kind.name()))
                .unique()
                .collect();
            for remark in claim
                .citations
                .iter()
                .filter_map(lemma)
                .flat_map(|lemma| &lemma.remarks)
            {
                if !report.inherited.contains(remark) {
                    report.inherited.push(remark.clone());
                    report.remarks.push(remark.clone());
                }
            }
            report.remarks.extend(
                setting
                    .suppositions
                    .iter()
                    .map(|fact| format!("{} is supposed", fact.name)),
            );
        }
        Ok(report)
    }
}
