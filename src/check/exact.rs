//! The verdict on an `=` step.

use std::sync::Arc;

use itertools::Itertools;

use super::counterexample::{described, shrunk};
use super::needs::Needs;
use super::sample::{Sample, Sampler};
use super::slips::{Context, mends};
use super::trial::{Comparison, Finding, Survey, Trial};
use super::{Judge, Judged, StepReport, Verdict, fault_at};
use crate::algebra::{Precision, Real};
use crate::model::{Claim, Condition, Expr, Relation, RuleKind, Setting, Sort, Step, Var, Witness};
use crate::numeric::{Evaluator, Fault, Point};
use crate::prove::{Cited, Goal, Proof, prove};

const POINTS_TO_CONFIRM: usize = 8;
const POINTS_TO_REFUTE: usize = 260;

/// An equation, with what it may lean on.
#[derive(Clone, Copy)]
pub(super) struct Equation<'a> {
    pub(super) goal: Goal<'a>,
    pub(super) witnesses: &'a [Arc<Witness>],
    /// Why no proof may be tried.
    pub(super) barred: Option<&'a str>,
    pub(super) wants_hint: bool,
}

impl<'a> Equation<'a> {
    pub(super) fn plain(left: &'a Expr, right: &'a Expr, setting: &'a Setting) -> Self {
        Self {
            goal: Goal::new(left, right, setting),
            witnesses: &[],
            barred: None,
            wants_hint: false,
        }
    }

    /// An error is a mistake in the input.
    pub(super) fn judge(&self) -> Result<StepReport, Fault> {
        let Goal {
            left,
            right,
            setting,
            ..
        } = self.goal;
        let needs = Needs::of([left, right], setting);
        let trial = Trial {
            sides: [left, right],
            setting,
            needs: &needs,
        };
        if needs.is_closed() && self.witnesses.is_empty() && self.barred.is_none() {
            return self.judge_closed(&trial);
        }
        match self.barred.map_or_else(|| prove(&self.goal), Err) {
            Ok(proof) => self.confirm(&trial, proof),
            Err(why) => self.refute(&trial, why),
        }
    }

    pub(super) fn is_proved(&self) -> bool {
        self.if_proved().is_some()
    }

    /// The report on a step that is proved. No counterexample is looked for.
    pub(super) fn if_proved(&self) -> Option<StepReport> {
        let Goal {
            left,
            right,
            setting,
            ..
        } = self.goal;
        let needs = Needs::of([left, right], setting);
        let trial = Trial {
            sides: [left, right],
            setting,
            needs: &needs,
        };
        let report = if needs.is_closed() {
            self.judge_closed(&trial).ok()
        } else {
            prove(&self.goal)
                .ok()
                .and_then(|proof| self.confirm(&trial, proof).ok())
        };
        report.filter(|report| report.verdict == Verdict::Proved)
    }

    /// With nothing left open there is one point, and exact arithmetic at it is a proof.
    fn judge_closed(&self, trial: &Trial) -> Result<StepReport, Fault> {
        let (point, mut work) = (Point::default(), 2 * Evaluator::BUDGET);
        for assumption in &trial.setting.assumptions {
            let mut evaluator = Evaluator::new(
                trial.setting,
                &point,
                Precision::Bits(200),
                Evaluator::BUDGET,
            );
            let may_hold = assumption.relation == Relation::Equal
                && evaluator
                    .gap(assumption)
                    .is_ok_and(|gap| gap.is_known() && gap.sign().is_none());
            if evaluator.holds(assumption) != Ok(true)
                && !(may_hold
                    && Equation::plain(
                        &assumption.left,
                        &assumption.right,
                        &Setting {
                            assumptions: Vec::new(),
                            ..trial.setting.clone()
                        },
                    )
                    .is_proved())
            {
                let is_outside = !may_hold;
                return Ok(StepReport {
                    is_outside,
                    ..undecided(format!(
                        "the assumption {assumption} is not met by the given numbers"
                    ))
                });
            }
        }
        let mut comparison = match trial
            .compare(&point, trial.usual_precision(false), &mut work)
            .or_else(|fault| match fault {
                Fault::Budget => trial.compare(&point, Precision::Machine, &mut work),
                other => Err(other),
            }) {
            Ok(comparison) => comparison,
            Err(
                fault @ (Fault::Input(..)
                | Fault::ImpossibleRate(..)
                | Fault::Outside(_)
                | Fault::WholeYearsOnly(_)
                | Fault::Divergent),
            ) => {
                return Err(fault);
            }
            Err(fault) => {
                let is_outside = matches!(fault, Fault::Undefined(_) | Fault::Extinct);
                return Ok(StepReport {
                    is_outside,
                    ..undecided(format!("it has no value: {fault}"))
                });
            }
        };
        // Calculus and sums to infinity are left to the prover, however exact their numbers came out.
        let is_endless = |node: &crate::model::Node| matches!(node, crate::model::Node::Series(series) if series.to.is_none());
        let is_exact = !comparison.is_estimated
            && !comparison.is_integrated
            && !trial.sides.iter().any(|side| {
                side.contains(|node| {
                    is_endless(node) || matches!(node, crate::model::Node::Diff { .. })
                })
            });
        if comparison.finding == Finding::Equal && is_exact && self.goal.rule.is_none() {
            let method = crate::prove::Case {
                conditions: Vec::new(),
                method: "exact arithmetic".to_owned(),
                forms: None,
            };
            return Ok(StepReport {
                verdict: Verdict::Proved,
                cases: vec![method],
                ..StepReport::default()
            });
        }
        let proof = prove(&self.goal);
        if proof.is_err()
            && comparison.finding != Finding::Differ
            && !trial.needs.has_calculus
            && work > Evaluator::BUDGET * 3 / 2
        {
            comparison = trial
                .compare(&point, Precision::Bits(800), &mut work)
                .unwrap_or(comparison);
        }
        Ok(match (comparison.finding, proof) {
            (Finding::Differ, Ok(proof)) => {
                self.despite_a_proof(trial, &Sample::default(), &comparison, &proof)
            }
            (Finding::Differ, Err(_)) => self.refuted(trial, &Sample::default(), &comparison),
            (Finding::Unclear, _) => {
                undecided("its value is too large or too uncertain to compare".to_owned())
            }
            (_, Ok(proof)) => proved(proof, comparison.is_estimated),
            (_, Err(why)) => undecided(format!(
                "{why}; the two values agree as far as they were computed, which `~` can state"
            )),
        })
    }

    fn confirm(&self, trial: &Trial, proof: Proof) -> Result<StepReport, Fault> {
        let mut sampler = Sampler::new(trial.needs, trial.setting, self.witnesses, None);
        let points = POINTS_TO_CONFIRM * (1 + trial.needs.switches.len().min(4));
        let mut survey = trial.survey(&mut sampler, points, None)?;
        if survey.agreements == 0 && survey.difference.is_none() {
            survey = trial.survey(
                &mut Sampler::new(
                    trial.needs,
                    trial.setting,
                    self.witnesses,
                    Some(&proof.whole),
                ),
                points,
                None,
            )?;
        }
        if let Some((sample, comparison)) = &survey.difference {
            return Ok(self.despite_a_proof(trial, sample, comparison, &proof));
        }
        if survey.agreements == 0 {
            return nowhere_defined(&survey);
        }
        Ok(self
            .refuted_between_years(trial, &proof)
            .unwrap_or_else(|| proved(proof, survey.is_estimated)))
    }

    /// A difference refutes the step if it lies outside the conditions of the proof.
    fn despite_a_proof(
        &self,
        trial: &Trial,
        sample: &Sample,
        comparison: &Comparison,
        proof: &Proof,
    ) -> StepReport {
        if unmet(trial, sample, &proof.conditions, &proof.taken_as_whole).is_empty() {
            disagreement(trial, sample, comparison, proof)
        } else {
            self.refuted(trial, sample, comparison)
        }
    }

    fn refute(&self, trial: &Trial, why: &str) -> Result<StepReport, Fault> {
        let mut agreements = 0;
        let mut first = None;
        // Whole numbers first; then broken ages and terms; then many digits, for a tiny error.
        let fine = (!trial.needs.has_calculus).then_some((None, 3, Some(Precision::Bits(400))));
        // A fractional-age assumption speaks of the years between whole ages.
        let is_whole_age =
            |variable: &&Var| variable.sort == Sort::Life && trial.setting.fractional.is_some();
        let ages = trial
            .needs
            .variables
            .iter()
            .filter(is_whole_age)
            .cloned()
            .collect_vec();
        for (whole, points, precision) in
            [(None, POINTS_TO_REFUTE, None), (Some(&ages[..]), 30, None)]
                .into_iter()
                .chain(fine)
        {
            if whole.is_some() && agreements > 0 && is_yearly(trial) {
                continue;
            }
            let mut sampler = Sampler::new(trial.needs, trial.setting, self.witnesses, whole);
            let mut survey = match trial.survey(&mut sampler, points, precision) {
                Err(_) if first.is_some() => continue,
                survey => survey?,
            };
            if let Some(found) = survey.difference.take() {
                let (sample, comparison) = shrunk(
                    trial,
                    &sampler,
                    found,
                    precision.unwrap_or(trial.usual_precision(sampler.smooth)),
                );
                return Ok(self.refuted(trial, &sample, &comparison));
            }
            agreements += survey.agreements;
            if matches!(first.get_or_insert(survey).last_fault, Some(Fault::Budget)) {
                break;
            }
        }
        match first {
            Some(survey) if agreements == 0 => nowhere_defined(&survey),
            _ => Ok(undecided(format!(
                "{why}; the sides agree at all {agreements} points that were tried"
            ))),
        }
    }

    pub(super) fn refuted(
        &self,
        trial: &Trial,
        sample: &Sample,
        comparison: &Comparison,
    ) -> StepReport {
        let (hint, mended) = self
            .wants_hint
            .then(|| self.hint(trial, sample, comparison))
            .flatten()
            .unzip();
        StepReport {
            verdict: Verdict::Refuted,
            counterexample: Some(described(trial, sample, comparison)),
            hint,
            mended,
            is_estimated: comparison.is_estimated,
            ..StepReport::default()
        }
    }

    /// The likeliest single change after which the step is proved.
    fn hint(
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
                explain: false,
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

/// Those conditions of a proof that a sample is not known to meet, and the values that are not whole in it.
pub(super) fn unmet(
    trial: &Trial,
    sample: &Sample,
    conditions: &[Condition],
    whole: &[Expr],
) -> Vec<String> {
    let mut evaluator = Evaluator::new(
        trial.setting,
        &sample.point,
        Precision::Bits(96),
        Evaluator::BUDGET,
    );
    let failing = conditions
        .iter()
        .filter(|condition| evaluator.holds(condition) != Ok(true));
    let mut unmet = failing.map(Condition::to_string).collect_vec();
    let is_broken = |value: Real| value.as_exact().is_some_and(|value| !value.is_integer());
    let broken = whole
        .iter()
        .filter(|value| evaluator.value(value).is_ok_and(is_broken));
    unmet.extend(broken.map(|value| format!("{value} is whole")));
    unmet
}

/// Whether the step has a yearly function of a life or a sum, and so counts its terms in whole years.
fn is_yearly(trial: &Trial) -> bool {
    use crate::model::Node;
    !trial.needs.has_calculus
        && trial.sides.iter().any(|side| {
            side.contains(|node| match node {
                Node::Value(value) => {
                    let is_more_often =
                        value.function.takes_frequency() && value.argument.is_some();
                    !value.status.lives().is_empty()
                        && !is_more_often
                        && trial.setting.fractional.is_none()
                }
                Node::Series(_) | Node::State(_) | Node::Power(..) => true,
                _ => false,
            })
        })
}

fn undecided(reason: String) -> StepReport {
    StepReport {
        verdict: Verdict::Undecided,
        reason: Some(reason),
        ..StepReport::default()
    }
}

fn proved(proof: Proof, is_estimated: bool) -> StepReport {
    let Proof {
        conditions,
        remarks,
        taken_as_whole,
        whole,
        cases,
    } = proof;
    let inherited = remarks.clone();
    let remarks = taken_as_whole
        .iter()
        .map(|value| format!("{value} is whole"))
        .unique()
        .chain(remarks)
        .collect();
    let whole = whole
        .iter()
        .map(Expr::from)
        .chain(taken_as_whole)
        .unique()
        .collect();
    StepReport {
        verdict: Verdict::Proved,
        conditions,
        remarks,
        whole,
        inherited,
        cases,
        is_estimated,
        ..StepReport::default()
    }
}

fn nowhere_defined(survey: &Survey) -> Result<StepReport, Fault> {
    Ok(undecided(match &survey.last_fault {
        _ if !survey.had_points => {
            "no values were found that meet the assumptions, which may contradict each other"
                .to_owned()
        }
        Some(Fault::Divergent) => return Err(Fault::Divergent),
        Some(fault) => format!("no point was found at which both sides have a value: {fault}"),
        None => "its values are too large or too uncertain to compare".to_owned(),
    }))
}

fn disagreement(
    trial: &Trial,
    sample: &Sample,
    comparison: &Comparison,
    proof: &Proof,
) -> StepReport {
    let case = described(trial, sample, comparison);
    let setup = case.setup.iter().map(|line| format!("; {line}")).join("");
    let numbers = format!("{} against {}{setup}", case.left, case.right);
    undecided(if proof.remarks.is_empty() {
        format!(
            "the prover and the numeric back-end disagree ({numbers}). This is a bug in viager; please report it with the input"
        )
    } else {
        format!(
            "the proof needs that {}, and the prover and the numeric back-end disagree ({numbers})",
            proof.remarks.join(" and ")
        )
    })
}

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
        let cited = |citation: &crate::model::Citation| Cited {
            citation: citation.clone(),
            provisos: lemma(citation)
                .map(|lemma| lemma.provisos.clone())
                .unwrap_or_default(),
        };
        let citations = claim.citations.iter().map(cited).collect_vec();
        let goal = Goal {
            citations: &citations,
            rule: claim.rule.as_ref(),
            explain: self.explain,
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
