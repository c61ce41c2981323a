//! The verdict on an `=` step.

use std::sync::Arc;

use itertools::Itertools;

use super::counterexample::{described, shrunk};
use super::needs::Needs;
use super::sample::{Sample, Sampler};
use super::survey::Survey;
use super::trial::{Comparison, Finding, Trial};
use super::{StepReport, Verdict};
use crate::algebra::{Precision, Real};
use crate::definitions::Goal;
use crate::model::{Condition, Expr, Relation, Setting, Sort, Var, Witness};
use crate::numeric::{Evaluator, Fault, Point};
use crate::search::{Proven, prove};

const POINTS_TO_CONFIRM: usize = 8;
const POINTS_TO_REFUTE: usize = 260;
const EXACT_SUMS_BUDGET: u64 = 100_000_000;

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
        if let Some(why) = self.barred {
            return self.refute(&trial, why);
        }
        match prove(&self.goal) {
            Ok(proof) => self.confirm(&trial, proof),
            Err(obstacle) => self.refute(&trial, &obstacle.to_string()),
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

    /// With nothing left open there is one point to compare.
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
        // Sides that are exactly equal are worth the long arithmetic of a whole table.
        let allowance = if comparison.finding == Finding::Equal {
            EXACT_SUMS_BUDGET
        } else {
            0
        };
        let proof = prove(&Goal {
            budget: self.goal.budget + allowance,
            ..self.goal
        });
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

    fn confirm(&self, trial: &Trial, proof: Proven) -> Result<StepReport, Fault> {
        let mut sampler = Sampler::new(trial.needs, trial.setting, self.witnesses, None);
        let points = POINTS_TO_CONFIRM * (1 + trial.needs.switches.len().min(4));
        let mut survey = trial.survey(&mut sampler, points, None)?;
        if survey.agreements == 0 && survey.difference.is_none() {
            survey = trial.survey(
                &mut Sampler::new(
                    trial.needs,
                    trial.setting,
                    self.witnesses,
                    Some(&proof.whole()),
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
        proof: &Proven,
    ) -> StepReport {
        if unmet(trial, sample, &proof.conditions(), &proof.taken_as_whole()).is_empty() {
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

pub(super) fn undecided(reason: String) -> StepReport {
    StepReport {
        verdict: Verdict::Undecided,
        reason: Some(reason),
        ..StepReport::default()
    }
}

fn proved(proof: Proven, is_estimated: bool) -> StepReport {
    let (conditions, remarks) = (proof.conditions(), proof.remarks());
    let (taken_as_whole, whole) = (proof.taken_as_whole(), proof.whole());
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
    proof: &Proven,
) -> StepReport {
    let case = described(trial, sample, comparison);
    let setup = case.setup.iter().map(|line| format!("; {line}")).join("");
    let numbers = format!("{} against {}{setup}", case.left, case.right);
    undecided(if proof.remarks().is_empty() {
        format!(
            "the prover and the numeric back-end disagree ({numbers}). This is a bug in viager; please report it with the input"
        )
    } else {
        format!(
            "the proof needs that {}, and the prover and the numeric back-end disagree ({numbers})",
            proof.remarks().join(" and ")
        )
    })
}
