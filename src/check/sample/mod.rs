//! Seeded points that meet the assumptions: small and round at first, then wider, and those on the edges.

mod assumptions;
mod edges;
mod numbers;
mod point;
mod solving;
mod sources;
mod steering;
mod switches;
#[cfg(test)]
mod tests;
mod tour;

use std::cell::Cell;
use std::sync::Arc;

use super::needs::Needs;
use crate::algebra::Precision;
use crate::model::{Setting, Sort, Var, Witness};
use crate::numeric::Evaluator;
pub(super) use point::Sample;
pub(super) use switches::switches_in;
pub(super) use tour::Visit;

/// The work that all looks may take together, since solving an equation needs hundreds for each sample.
const SAMPLER_BUDGET: u64 = 2 * Evaluator::BUDGET;

pub(super) struct Sampler<'a> {
    needs: &'a Needs,
    setting: &'a Setting,
    witnesses: &'a [Arc<Witness>],
    /// Variables that must be whole. With `None`, all lives and terms are.
    whole: Option<&'a [Var]>,
    random: fastrand::Rng,
    round: usize,
    work_left: Cell<u64>,
    /// Whether tables and models are sampled as formulas, because whole years will not do.
    pub(super) smooth: bool,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(
        needs: &'a Needs,
        setting: &'a Setting,
        witnesses: &'a [Arc<Witness>],
        whole: Option<&'a [Var]>,
    ) -> Self {
        let (random, work_left) = (fastrand::Rng::with_seed(1959), Cell::new(SAMPLER_BUDGET));
        Self {
            needs,
            setting,
            witnesses,
            whole,
            random,
            round: 0,
            work_left,
            smooth: false,
        }
    }

    fn is_whole(&self, variable: &Var) -> bool {
        variable.sort != Sort::Real && self.whole.is_none_or(|whole| whole.contains(variable))
    }

    /// The next point, or `None` if this round's does not meet the assumptions.
    pub(super) fn next(&mut self) -> Option<Sample> {
        let premises = self.premises(self.round);
        let mut sample = self.numbers(&premises, &|_| None);
        if self.round % 2 == 1 {
            self.steer(&mut sample, self.round / 2, &premises);
        }
        let sample = self.with_sources(sample, None);
        self.round += 1;
        self.meeting(sample?, &premises, Vec::new())
    }

    /// Asks a question at a sample, and pays for it from the sampler's budget.
    fn evaluate<T>(
        &self,
        sample: &Sample,
        precision: Precision,
        most_work: u64,
        question: impl FnOnce(&mut Evaluator) -> T,
    ) -> T {
        let allowed = most_work.min(self.work_left.get());
        let mut evaluator = Evaluator::new(self.setting, &sample.point, precision, allowed);
        let answer = question(&mut evaluator);
        self.work_left
            .set(self.work_left.get() - (allowed - evaluator.work_left()));
        answer
    }
}
