//! The verdict on a `~` step: whether the ranges that its rounded numbers stand for meet.

use std::cmp::Ordering;

use itertools::Itertools;

use super::calculator::{Calculator, Values};
use super::{Counterexample, Figures, Judge, Judged, StepReport, Verdict, fault_at};
use crate::algebra::{Precision, Rational, Real};
use crate::model::{
    Claim, Expr, Handle, Literal, Math, Node, Setting, Sort, Step, Tolerance, Var, Variable,
};
use crate::numeric::{Effort, Fault};

/// Above the numbers of declared things.
const FIRST_ROUNDED_ID: u32 = 1 << 31;

/// The number that a side consists of, with whether it is negated.
pub(super) fn lone_number(side: &Expr) -> Option<(bool, &Literal)> {
    match &**side {
        Node::Number(literal) => Some((false, literal)),
        Node::Sum(terms) if let [(true, inner)] = &terms[..] => {
            lone_number(inner).map(|(negated, literal)| (!negated, literal))
        }
        _ => None,
    }
}

pub(super) fn last_place(literal: &Literal) -> Rational {
    Rational::power_of_ten(-literal.decimals)
}

/// The numbers that a side shows, apart from those in ages, terms, rates and definitions.
pub(super) fn amounts(side: &Expr) -> Vec<Literal> {
    match &**side {
        Node::Number(literal) => vec![literal.clone()],
        Node::Value(_) | Node::State(_) | Node::Defined { .. } => Vec::new(),
        Node::At { body, .. } => amounts(body),
        _ => side.children().iter().flat_map(amounts).collect(),
    }
}

/// The side with each of those numbers replaced where `change` says so.
pub(super) fn with_amounts(side: &Expr, change: &mut dyn FnMut(&Literal) -> Option<Expr>) -> Expr {
    match &**side {
        Node::Number(literal) => change(literal).unwrap_or_else(|| side.clone()),
        Node::Value(_) | Node::State(_) | Node::Defined { .. } => side.clone(),
        Node::At { rate, body } => Node::At {
            rate: rate.clone(),
            body: with_amounts(body, change),
        }
        .into(),
        _ => side.map(&mut |child| with_amounts(child, change)),
    }
}

/// A step in which each rounded number is a variable.
pub(super) struct Ranges<'a> {
    sides: [Expr; 2],
    rounded: Vec<(Var, Literal)>,
    within: Option<&'a Tolerance>,
}

pub(super) struct Measured {
    /// `None` if the precision is too low to tell.
    pub(super) agrees: Option<bool>,
    sides: [Real; 2],
    /// How far the difference may go toward zero.
    allowed: Real,
}

impl<'a> Ranges<'a> {
    pub(super) fn new(
        [left, right]: [&Expr; 2],
        within: Option<&'a Tolerance>,
        setting: &Setting,
    ) -> Self {
        let mut rounded: Vec<(Var, Literal)> = Vec::new();
        let mut variable = |literal: &Literal| {
            let place = rounded
                .iter()
                .position(|known| known.1 == *literal)
                .unwrap_or_else(|| {
                    rounded.push((
                        Handle::new(
                            FIRST_ROUNDED_ID + rounded.len() as u32,
                            Variable {
                                name: literal.digits(),
                                sort: Sort::Real,
                            },
                        ),
                        literal.clone(),
                    ));
                    rounded.len() - 1
                });
            Expr::from(&rounded[place].0)
        };
        let mut on_the_left = Vec::new();
        left.visit(&mut |part| {
            if let Node::Number(literal) = &**part {
                on_the_left.push(literal.value.clone())
            }
        });
        let rate = setting.rate.as_ref().and_then(Expr::as_rational);
        on_the_left.extend(
            rate.into_iter()
                .flat_map(|rate| [&rate + &Rational::ONE, rate]),
        );
        let is_alone = lone_number(right).is_some();
        let is_rounded = |literal: &Literal| {
            literal.decimals > 0
                && &literal.value / &last_place(literal) >= 1000.into()
                && !on_the_left.contains(&literal.value)
        };
        let [left, right] = [left, right].map(|side| {
            side.rewritten(&mut |part| match &*part {
                Node::Math(Math::Rounded, arguments)
                    if let Node::Number(literal) = &*arguments[0] =>
                {
                    variable(literal)
                }
                _ => part,
            })
        });
        let right = with_amounts(&right, &mut |literal| {
            (within.is_none() && (is_alone || is_rounded(literal))).then(|| variable(literal))
        });
        Self {
            sides: [left, right],
            rounded,
            within,
        }
    }

    /// The least and the greatest that left minus right can be.
    fn extremes(
        &self,
        calculator: &mut Calculator,
        values: &Values,
        effort: Effort,
    ) -> Result<([Real; 2], [Real; 2]), Fault> {
        const MOST_ONE_BY_ONE: usize = 60;
        let end = |(variable, literal): &(Var, Literal), direction: i64| {
            (
                variable.clone(),
                Real::from(&literal.value + &(&last_place(literal) * &Rational::new(direction, 2))),
            )
        };
        let at = |numbers: Vec<(Var, Real)>| [values, &numbers[..]].concat();
        let moved = |direction: &dyn Fn(usize) -> i64| {
            at(self
                .rounded
                .iter()
                .enumerate()
                .map(|(place, number)| end(number, direction(place)))
                .collect())
        };
        let centre = moved(&|_| 0);
        let sides = [
            calculator.value(&self.sides[0], &centre, effort)?,
            calculator.value(&self.sides[1], &centre, effort)?,
        ];
        let is_fixed = self.sides.each_ref().map(|side| {
            !side.contains(
                |node| matches!(node, Node::Var(variable) if variable.id >= FIRST_ROUNDED_ID),
            )
        });
        let mut gap = |values: Vec<(Var, Real)>| {
            let mut side = |at: usize| {
                if is_fixed[at] {
                    Ok(sides[at].clone())
                } else {
                    calculator.value(&self.sides[at], &values, effort)
                }
            };
            Ok::<_, Fault>(&side(0)? - &side(1)?)
        };
        if self.rounded.len() > MOST_ONE_BY_ONE {
            let spread = self.rounded.iter().map(|number| {
                (
                    number.0.clone(),
                    end(number, -1).1.hull(&end(number, 1).1, effort.precision),
                )
            });
            let (low, high) = gap(at(spread.collect()))?
                .bounds()
                .ok_or(Fault::Unsettled)?;
            return Ok(([low.into(), high.into()], sides));
        }
        let mut rises = Vec::new();
        for place in 0..self.rounded.len() {
            let change = &gap(moved(&|at| i64::from(at == place)))?
                - &gap(moved(&|at| -i64::from(at == place)))?;
            rises.push(
                if change.sign().map_or(change.to_f64() < 0.0, Ordering::is_lt) {
                    -1
                } else {
                    1
                },
            );
        }
        Ok((
            [gap(moved(&|at| -rises[at]))?, gap(moved(&|at| rises[at]))?],
            sides,
        ))
    }

    fn at_effort(
        &self,
        calculator: &mut Calculator,
        values: &Values,
        effort: Effort,
    ) -> Result<Measured, Fault> {
        calculator.estimated = false;
        let ([low, high], sides) = self.extremes(calculator, values, effort)?;
        let tolerance = match self.within {
            None => Real::ZERO,
            Some(Tolerance::Absolute(size)) => calculator.value(size, values, effort)?,
            Some(Tolerance::Relative(share)) => {
                let part = &sides[0] * &calculator.value(share, values, effort)?;
                if sides[0].to_f64() < 0.0 {
                    -&part
                } else {
                    part
                }
            }
        };
        let gap = &sides[0] - &sides[1];
        let allowed = match gap.to_f64() > 0.0 {
            _ if self.rounded.is_empty() => tolerance.clone(),
            true => &tolerance + &(&gap - &low),
            false => &tolerance + &(&high - &gap),
        };
        let margins = [&tolerance - &low, &high + &tolerance];
        let is_clear = |margin: &Real| {
            !calculator.estimated || effort.coarse || margin.log2_size() > margin.log2_width() + 6.0
        };
        let agrees = match margins
            .iter()
            .find(|margin| margin.sign() == Some(Ordering::Less))
        {
            Some(margin) => is_clear(margin).then_some(false),
            None => margins
                .iter()
                .all(|margin| margin.sign().is_some())
                .then_some(true),
        };
        Ok(Measured {
            agrees,
            sides,
            allowed,
        })
    }

    pub(super) fn measure(
        &self,
        calculator: &mut Calculator,
        values: &Values,
    ) -> Result<Measured, Fault> {
        calculator.refine(|calculator, precision| {
            let measured = self.at_effort(calculator, values, precision.into())?;
            // An estimated difference must not turn into agreement at a second setting.
            let is_doubtful = measured.agrees == Some(false)
                && calculator.estimated
                && self
                    .at_effort(
                        calculator,
                        values,
                        Effort {
                            precision: Precision::Machine,
                            coarse: true,
                        },
                    )?
                    .agrees
                    == Some(true);
            Ok((measured.agrees.is_some() && !is_doubtful).then_some(measured))
        })
    }

    pub(super) fn agrees(&self, calculator: &mut Calculator, values: &Values) -> bool {
        self.measure(calculator, values)
            .is_ok_and(|measured| measured.agrees == Some(true))
    }
}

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
        let finest = [
            allowed.min(gap.to_f64().abs().max(if step.within.is_some() {
                allowed / 1e4
            } else {
                allowed
            })),
            gap.to_f64().abs(),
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
