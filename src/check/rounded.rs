//! The verdict on a `~` step, with its figures.

use itertools::Itertools;

use super::calculator::Calculator;
use super::ranges::{Measured, Ranges, lone_number};
use super::{Counterexample, Figures, Judge, Judged, StepReport, Verdict, fault_at};
use crate::algebra::Real;
use crate::model::{Claim, Expr, Step, Tolerance};
use crate::numeric::Fault;

/// A small quantity to three significant digits, or as many as are settled.
fn brief(value: &Real) -> String {
    let decimals = (2.0 - value.to_f64().abs().log10().floor()).clamp(0.0, 60.0) as u32;
    match value.settled_up_to(decimals) {
        Some(digits) if digits.contains('.') => digits
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_owned(),
        Some(digits) => digits,
        None => format!("{:.1e}", value.to_f64()),
    }
}

impl Judge<'_> {
    pub(super) fn rounded_step(
        &mut self,
        claim: &Claim,
        step: &Step,
        calculator: &mut Calculator,
    ) -> Judged<StepReport> {
        [&step.left, &step.right]
            .into_iter()
            .for_each(|side| calculator.prepare(side));
        let ranges = Ranges::new(
            [&step.left, &step.right],
            step.within.as_ref(),
            &claim.setting,
        );
        let is_grid = step.grid.points().nth(1).is_some();
        let mut worst: Option<((bool, f64), Measured, _, String)> = None;
        let (mut points, mut failures, mut outside, mut is_estimated) = (0, 0, None, false);
        for point in step.grid.points() {
            let values = step
                .grid
                .variables()
                .cloned()
                .zip(point.iter().map(|value| Real::from((*value).clone())))
                .collect_vec();
            if !calculator.admits(&values) {
                continue;
            }
            let at = step.grid.describe(&point);
            let measured = match ranges.measure(calculator, &values) {
                Ok(measured) => measured,
                Err(fault @ (Fault::Undefined(_) | Fault::Extinct)) if is_grid => {
                    outside = Some(fault);
                    continue;
                }
                Err(fault @ (Fault::Unsettled | Fault::Unbounded | Fault::Budget)) => {
                    let reason = format!(
                        "the sides cannot be compared{}: {fault}",
                        if at.is_empty() {
                            at
                        } else {
                            format!(" at {at}")
                        }
                    );
                    return Ok(StepReport {
                        reason: Some(reason),
                        ..self.blank_report(step.span, Verdict::Undecided)
                    });
                }
                Err(fault) => return Err(fault_at(step.span, &fault)),
            };
            let (fails, gap) = (
                measured.agrees != Some(true),
                (&measured.sides[0] - &measured.sides[1]).to_f64().abs(),
            );
            let badness = (
                fails,
                if measured.allowed.to_f64() > 0.0 {
                    gap / measured.allowed.to_f64()
                } else {
                    gap
                },
            );
            (points, failures, is_estimated) = (
                points + 1,
                failures + usize::from(fails),
                is_estimated || calculator.estimated,
            );
            if worst.as_ref().is_none_or(|(known, ..)| badness > *known) {
                worst = Some((badness, measured, values, at));
            }
        }
        let Some((_, measured, values, at)) = worst else {
            let reason = Some("the numbers do not meet the assumptions".to_owned());
            return outside.map_or(
                Ok(StepReport {
                    reason,
                    ..self.blank_report(step.span, Verdict::Undecided)
                }),
                |fault| Err(fault_at(step.span, &fault)),
            );
        };
        let (allowed, gap) = (
            measured.allowed.to_f64(),
            &measured.sides[0] - &measured.sides[1],
        );
        // A difference that may be zero asks for no more digits.
        let apart = gap.sign().map_or(0.0, |_| gap.to_f64().abs());
        let finest = [
            allowed.min(apart.max(if step.within.is_some() {
                allowed / 1e4
            } else {
                allowed
            })),
            apart,
        ];
        let finest = finest.into_iter().find(|size| *size > 0.0);
        let decimals = finest.map_or(6, |size| {
            (1.0 - size.log10().floor()).clamp(0.0, 200.0) as u32
        });
        let mut side = |side: &Expr, known: &Real| match lone_number(side) {
            Some(_) => side.to_string(),
            None => known
                .settled(decimals)
                .or_else(|| calculator.settled(side, &values, decimals).ok())
                .or_else(|| known.settled_up_to(decimals))
                .unwrap_or_else(|| brief(known)),
        };
        let (left, right) = (
            side(&step.left, &measured.sides[0]),
            side(&step.right, &measured.sides[1]),
        );
        let mut report = StepReport {
            is_estimated,
            ..self.blank_report(
                step.span,
                if failures == 0 {
                    Verdict::Agrees
                } else {
                    Verdict::Refuted
                },
            )
        };
        if failures > 0 {
            let setup = (!at.is_empty())
                .then(|| format!("given {at}"))
                .into_iter()
                .collect();
            report.counterexample = Some(Counterexample {
                setup,
                left: left.clone(),
                right: right.clone(),
            });
            if !is_grid {
                (report.hint, report.carries) = self.cause(claim, step, calculator, &values);
            }
        }
        let (difference, tolerance) = (brief(&gap), brief(&measured.allowed));
        let is_relative = matches!(step.within, Some(Tolerance::Relative(_)));
        let percent = gap
            .over(&measured.sides[0])
            .filter(|_| is_relative)
            .map(|share| brief(&share.scaled(&100.into())));
        Ok(StepReport {
            figures: Some(Figures {
                left,
                right,
                difference,
                percent,
                tolerance,
                at,
                points,
                failures,
            }),
            ..report
        })
    }
}
