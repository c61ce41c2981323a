//! Comparing the two sides of a step in numbers at one point.

use super::needs::Needs;
use crate::algebra::{Precision, Rational, Real};
use crate::model::{Expr, Setting};
use crate::numeric::{Effort, Evaluator, Fault, Point};

/// An estimated difference counts only if it is this many powers of two above its error estimate.
pub(super) const SAFETY_BITS: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Finding {
    Equal,
    /// The intervals meet, and are narrow enough for that to mean something.
    Close,
    Differ,
    Unclear,
}

pub(super) struct Comparison {
    pub(super) finding: Finding,
    pub(super) sides: [Real; 2],
    pub(super) is_estimated: bool,
    /// Whether it took quadrature or a differential equation.
    pub(super) is_integrated: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Trial<'a> {
    pub(super) sides: [&'a Expr; 2],
    pub(super) setting: &'a Setting,
    pub(super) needs: &'a Needs,
}

impl Trial<'_> {
    /// Hardware floats where fractions would be slow or beside the point.
    pub(super) fn usual_precision(&self, smooth: bool) -> Precision {
        let is_endless = self.needs.has_real_tables && !self.needs.is_closed();
        if self.needs.has_calculus || smooth || is_endless {
            Precision::Machine
        } else {
            Precision::Bits(96)
        }
    }

    pub(super) fn once(
        &self,
        point: &Point,
        effort: Effort,
        work: &mut u64,
    ) -> Result<Comparison, Fault> {
        let allowed = (*work).min(Evaluator::BUDGET * 3 / 4);
        let mut evaluator = Evaluator::new(self.setting, point, effort, allowed);
        let sides = evaluator
            .value(self.sides[0])
            .and_then(|left| Ok([left, evaluator.value(self.sides[1])?]));
        *work = work.saturating_sub(allowed - evaluator.work_left() + 200);
        let sides = sides?;
        let gap = &sides[0] - &sides[1];
        let size = sides[0].log2_size().max(sides[1].log2_size()).max(0.0);
        let finding = match gap.sign() {
            Some(order) if order.is_eq() => Finding::Equal,
            Some(_)
                if !evaluator.estimated
                    || gap.log2_size()
                        > gap.log2_width() + if effort.coarse { 2.0 } else { SAFETY_BITS } =>
            {
                Finding::Differ
            }
            _ if gap.log2_size() < size - if effort.coarse { 8.0 } else { 17.0 } => Finding::Close,
            _ => Finding::Unclear,
        };
        Ok(Comparison {
            finding,
            sides,
            is_estimated: evaluator.estimated,
            is_integrated: evaluator.integrated,
        })
    }

    /// An estimated difference must show at two settings, a fine and a coarse one.
    pub(super) fn compare(
        &self,
        point: &Point,
        precision: Precision,
        work: &mut u64,
    ) -> Result<Comparison, Fault> {
        let coarse = Effort {
            precision: Precision::Machine,
            coarse: true,
        };
        // The cost of nested integrals is squared, so they are refined only where they seem to differ.
        let first = self
            .needs
            .has_nested_integrals
            .then(|| self.once(point, coarse, work))
            .transpose()?;
        let first = match first {
            Some(first) if first.finding == Finding::Close && !self.needs.is_closed() => {
                return Ok(first);
            }
            first => first,
        };
        let mut comparison = self.once(point, precision.into(), work)?;
        if comparison.finding == Finding::Differ && comparison.is_estimated {
            let second = first.map_or_else(|| self.once(point, coarse, work), Ok)?;
            let sign =
                |comparison: &Comparison| (&comparison.sides[0] - &comparison.sides[1]).sign();
            if second.finding != Finding::Differ || sign(&second) != sign(&comparison) {
                comparison.finding = Finding::Unclear;
            }
        }
        Ok(comparison)
    }

    pub(super) fn roughly(
        &self,
        point: &Point,
        precision: Precision,
        work: &mut u64,
    ) -> Option<Finding> {
        self.once(
            point,
            Effort {
                precision,
                coarse: self.needs.has_calculus,
            },
            work,
        )
        .ok()
        .map(|comparison| comparison.finding)
    }
}

/// A value for a person: a fraction if it is short, else enough settled decimals to tell it from `other`.
pub(super) fn shown(value: &Real, other: &Real) -> String {
    let apart =
        (-(value - other).log2_size() * std::f64::consts::LOG10_2).clamp(0.0, 900.0) as u32 + 3;
    let decimals = |most: u32| {
        value
            .settled_up_to(most)
            .unwrap_or_else(|| format!("{:.3e}", value.to_f64()))
    };
    match value.as_exact() {
        Some(exact)
            if exact.is_integer()
                || exact
                    .decimal_places()
                    .is_some_and(|places| places <= apart.max(6)) =>
        {
            Rational::plain(exact)
        }
        Some(exact) if exact.bits() <= 64 => format!("{exact} ({})", decimals(apart.max(6))),
        _ => decimals(apart.max(6)),
    }
}
