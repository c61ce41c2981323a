//! Which numbers of a `~` step are rounded, and whether the ranges of its sides then meet.

use super::calculator::{Calculator, Values};
use super::overlap::{Overlap, Search};
use crate::algebra::{Precision, Rational, Real};
use crate::model::{Expr, Handle, Literal, Math, Node, Setting, Sort, Tolerance, Var, Variable};
use crate::numeric::{Effort, Fault};

/// Above the numbers of declared things.
const FIRST_ROUNDED_ID: u32 = 1 << 31;
/// For the two sides, where their values are known.
const FIRST_SIDE_ID: u32 = FIRST_ROUNDED_ID - 2;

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
    pub(super) sides: [Real; 2],
    /// How far the difference may go toward zero.
    pub(super) allowed: Real,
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
            // A table prints a small entry to a fixed number of places, which leaves it fewer digits.
            let least = if literal.decimals >= 4 && !literal.percent {
                100
            } else {
                1000
            };
            literal.decimals > 0
                && &literal.value / &last_place(literal) >= least.into()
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

    /// The base-2 logarithm of the width below which two numbers that cannot be told apart count as equal.
    /// Two equal sides in symbols never come apart, and neither do those of an irrational tie.
    fn finest_tie(&self, sides: &[Real; 2], effort: Effort, is_integrated: bool) -> f64 {
        let (bits, size) = (
            effort.precision.bits() as f64,
            sides[0].log2_size().max(sides[1].log2_size()),
        );
        let is_bare = self.rounded.is_empty() && self.within.is_none();
        let has_digits = sides.iter().all(|side| side.sign().is_some());
        match effort.precision {
            Precision::Machine if is_integrated && is_bare && has_digits => size - 30.0,
            Precision::Machine if is_integrated && is_bare => size.max(0.0) - 36.0,
            Precision::Machine => f64::NEG_INFINITY,
            _ if has_digits => size - 0.6 * bits,
            _ if is_integrated || bits > 300.0 => size.max(0.0) - 0.6 * bits,
            _ => f64::NEG_INFINITY,
        }
    }

    fn at_effort(
        &self,
        calculator: &mut Calculator,
        values: &Values,
        effort: Effort,
    ) -> Result<Measured, Fault> {
        (calculator.estimated, calculator.integrated) = (false, false);
        let printed = self
            .rounded
            .iter()
            .map(|(variable, literal)| (variable.clone(), literal.value.clone().into()));
        let centre: Vec<_> = values.iter().cloned().chain(printed).collect();
        let sides = [
            calculator.value(&self.sides[0], &centre, effort)?,
            calculator.value(&self.sides[1], &centre, effort)?,
        ];
        let tolerance = match self.within {
            None => Real::ZERO,
            Some(Tolerance::Absolute(size)) => calculator.value(size, values, effort)?,
            Some(Tolerance::Relative(share)) => {
                &sides[0].abs() * &calculator.value(share, values, effort)?
            }
        };
        // A side without a rounded number is not valued again.
        let mut known = values.to_vec();
        let [left, right] = [0, 1].map(|at| {
            if self.sides[at].contains(
                |node| matches!(node, Node::Var(variable) if variable.id >= FIRST_ROUNDED_ID),
            ) {
                return self.sides[at].clone();
            }
            let side = Variable {
                name: ["left", "right"][at].to_owned(),
                sort: Sort::Real,
            };
            known.push((
                Handle::new(FIRST_SIDE_ID + at as u32, side),
                sides[at].clone(),
            ));
            Expr::from(&known[known.len() - 1].0)
        });
        let ends = |(variable, literal): &(Var, Literal)| {
            let half = &last_place(literal) / &2.into();
            (
                variable.clone(),
                [&literal.value - &half, &literal.value + &half],
            )
        };
        let mut search = Search {
            finest_tie: self.finest_tie(&sides, effort, calculator.integrated),
            calculator,
            effort,
            known: &known,
        };
        let ranges: Vec<_> = self.rounded.iter().map(ends).collect();
        let Overlap { meets, reach } = search.overlap(
            &Expr::sum(vec![(false, left), (true, right)]),
            &ranges,
            &tolerance,
        )?;
        let (gap, allowed) = (&sides[0] - &sides[1], &tolerance + &reach);
        let margin = &gap.abs() - &allowed;
        let is_clear = !calculator.estimated
            || effort.coarse
            || margin.log2_size() > margin.log2_width() + 6.0;
        Ok(Measured {
            agrees: meets.filter(|meets| *meets || is_clear),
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
            if measured.agrees == Some(false) && calculator.estimated {
                // An estimate refutes only where a second rule of quadrature gives the same values.
                let coarse = Effort {
                    precision: Precision::Machine,
                    coarse: true,
                };
                let second = self.at_effort(calculator, values, coarse)?;
                let is_apart = |at: usize| {
                    (&measured.sides[at] - &second.sides[at])
                        .sign()
                        .is_some_and(|sign| sign.is_ne())
                };
                if second.agrees == Some(true) || is_apart(0) || is_apart(1) {
                    return Ok(None);
                }
            }
            Ok(measured.agrees.is_some().then_some(measured))
        })
    }

    pub(super) fn agrees(&self, calculator: &mut Calculator, values: &Values) -> bool {
        self.measure(calculator, values)
            .is_ok_and(|measured| measured.agrees == Some(true))
    }
}
