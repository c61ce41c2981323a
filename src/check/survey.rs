//! Comparing the two sides of a step at many points: seeded ones, and then those on its edges.

use super::sample::{Sample, Sampler, Visit};
use super::trial::{Comparison, Finding, Trial};
use crate::algebra::Precision;
use crate::numeric::{Effort, Evaluator, Fault};

/// The work of comparing the sides on all the edges of a step.
const EDGES_BUDGET: u64 = 6_000_000;
/// The work that one edge may take beyond that of a few ordinary points. A sum may converge very slowly there.
const EDGE_BUDGET: u64 = 1_000_000;

/// What a run over samples showed.
#[derive(Default)]
pub(super) struct Survey {
    pub(super) agreements: usize,
    pub(super) difference: Option<(Sample, Comparison)>,
    pub(super) is_estimated: bool,
    /// Whether any sample met the assumptions.
    pub(super) had_points: bool,
    pub(super) last_fault: Option<Fault>,
}

impl Trial<'_> {
    /// Compares at samples until `wanted` agree, and then on the edges. It stops at the first difference.
    /// An error is a mistake in the input.
    pub(super) fn survey(
        &self,
        sampler: &mut Sampler,
        wanted: usize,
        precision: Option<Precision>,
    ) -> Result<Survey, Fault> {
        let (mut survey, mut work) = (Survey::default(), Evaluator::BUDGET);
        let (mut is_costly, mut known) = (false, None);
        for _ in 0..300 + wanted {
            let Some(sample) = sampler.next() else {
                work = work.saturating_sub(Evaluator::BUDGET / 400);
                continue;
            };
            survey.had_points = true;
            let work_before = work;
            match self.compare(
                &sample.point,
                precision.unwrap_or(self.usual_precision(sampler.smooth)),
                &mut work,
            ) {
                Ok(comparison) if comparison.finding == Finding::Differ => {
                    survey.difference = Some((sample, comparison));
                    break;
                }
                Ok(comparison) => {
                    survey.agreements += usize::from(comparison.finding != Finding::Unclear);
                    survey.is_estimated |= comparison.is_estimated;
                    is_costly |= comparison.is_integrated;
                    if comparison.finding != Finding::Unclear {
                        known.get_or_insert((sample, work_before - work));
                    }
                }
                Err(Fault::WholeYearsOnly(true)) if !sampler.smooth => sampler.smooth = true,
                // With open parameters, a rate may be out of range for this sample alone.
                Err(fault @ Fault::ImpossibleRate(..)) if !self.needs.is_closed() => {
                    survey.last_fault = Some(fault)
                }
                Err(
                    fault @ (Fault::Input(..)
                    | Fault::ImpossibleRate(..)
                    | Fault::WholeYearsOnly(false)),
                ) => {
                    return Err(fault);
                }
                Err(fault) => survey.last_fault = Some(fault),
            }
            // A point with quadrature in it costs as much as a hundred without.
            if work == 0
                || survey.agreements
                    >= if is_costly {
                        (wanted / 12).max(2)
                    } else {
                        wanted
                    }
            {
                break;
            }
        }
        if survey.difference.is_none() {
            let precision = precision.unwrap_or(self.usual_precision(sampler.smooth));
            self.try_edges(sampler, precision, known, &mut survey);
        }
        match survey.last_fault {
            Some(fault @ Fault::ImpossibleRate(..))
                if survey.agreements == 0 && survey.difference.is_none() =>
            {
                Err(fault)
            }
            _ => Ok(survey),
        }
    }

    /// `known` is a point at which the sides agreed, with the work that it took.
    fn try_edges(
        &self,
        sampler: &mut Sampler,
        precision: Precision,
        known: Option<(Sample, u64)>,
        survey: &mut Survey,
    ) {
        let (known, usual_work) = known.unzip();
        // Quadrature aims at half the digits first, and at all of them only where the sides differ.
        let effort = Effort {
            precision,
            coarse: self.needs.has_calculus,
        };
        let mut work = EDGES_BUDGET;
        let mut to_settle = Evaluator::BUDGET;
        sampler.tour(self.sides, known.as_ref(), &mut |sample| {
            let allowed = work.min(EDGE_BUDGET + 4 * usual_work.unwrap_or(0));
            let mut left = allowed;
            let glance = self.once(&sample.point, effort, &mut left);
            work -= allowed - left;
            match glance.map(|comparison| comparison.finding) {
                Ok(Finding::Differ) => match self.compare(&sample.point, precision, &mut to_settle)
                {
                    Ok(comparison) if comparison.finding == Finding::Differ => {
                        survey.difference = Some((sample, comparison));
                        return Visit::Stop;
                    }
                    _ => {}
                },
                // Edges alone do not confirm a step, since its sums may all be empty there.
                Ok(Finding::Equal | Finding::Close) => {
                    survey.agreements += usize::from(known.is_some())
                }
                Ok(Finding::Unclear)
                | Err(Fault::Budget | Fault::Divergent | Fault::Unbounded | Fault::Unsettled) => {}
                Err(_) if work > 0 => return Visit::NoValue,
                Err(_) => {}
            }
            if work == 0 { Visit::Stop } else { Visit::Done }
        });
    }
}
