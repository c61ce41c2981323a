//! Collecting like terms in an expression, with its functions as unknowns.

use std::cell::RefCell;

use itertools::Itertools;

use super::writer::{Writer, size};
use crate::algebra::{Budget, Fraction, Monomial, Symbol};
use crate::model::{Expr, Interest, Node};

const COLLECTING_BUDGET: u64 = 500_000;

/// The expression with like terms collected, taking its functions as unknowns, if that is shorter.
pub(crate) fn collected(expression: &Expr) -> Expr {
    let rates = [Interest::V, Interest::D, Interest::I];
    let forms = rates.into_iter().filter_map(|rate| {
        Collector {
            rate,
            leaves: RefCell::default(),
            budget: Budget::new(COLLECTING_BUDGET),
        }
        .forms(expression)
    });
    [expression.clone()]
        .into_iter()
        .chain(forms.flatten())
        .min_by_key(size)
        .unwrap_or_else(|| expression.clone())
}

struct Collector {
    /// The one of `v`, `d` and `i` that the other two are written in.
    rate: Interest,
    leaves: RefCell<Vec<Expr>>,
    budget: Budget,
}

impl Collector {
    fn forms(&self, expression: &Expr) -> Option<[Expr; 2]> {
        let value = self.value(expression)?;
        let leaves = self.leaves.borrow();
        let is_scalar = |symbol: Symbol| {
            !leaves[symbol as usize]
                .contains(|node| matches!(node, Node::Value(_) | Node::Series(_) | Node::State(_)))
        };
        let factors = |monomial: &Monomial| {
            let factors = monomial
                .factors()
                .iter()
                .sorted_by_key(|factor| !is_scalar(factor.0));
            factors
                .map(|&(symbol, power)| {
                    (
                        power < 0,
                        leaves[symbol as usize]
                            .clone()
                            .pow(i64::from(power.abs()).into()),
                    )
                })
                .collect()
        };
        let order = |monomial: &Monomial| {
            monomial
                .factors()
                .iter()
                .sorted_by_key(|factor| is_scalar(factor.0))
                .map(|factor| (0, format!("{:09}", factor.0)))
                .collect()
        };
        let writer = Writer {
            factors: &factors,
            order: &order,
        };
        let below = value
            .denominator()
            .map(|(factor, power)| (factor.clone(), power))
            .collect_vec();
        let quotient = writer.quotient(value.numerator(), &below);
        Some([
            if below.is_empty() {
                writer.polynomial(value.numerator())
            } else {
                quotient.clone()
            },
            quotient,
        ])
    }

    fn inverse(&self, value: &Fraction) -> Option<Fraction> {
        value.inverse([], &self.budget).ok()?
    }

    fn value(&self, expression: &Expr) -> Option<Fraction> {
        let (one, [i, v, d]) = (
            || Expr::from(1),
            [Interest::I, Interest::V, Interest::D].map(Expr::from),
        );
        match &**expression {
            Node::Number(literal) => Some(literal.value.clone().into()),
            Node::Defined { body, .. } => self.value(body),
            Node::Sum(terms) => {
                let terms = terms.iter().map(|(negated, term)| {
                    self.value(term)
                        .map(|term| if *negated { term.negated() } else { term })
                });
                Some(Fraction::sum(&terms.collect::<Option<Vec<_>>>()?, &self.budget).ok()?)
            }
            Node::Product(factors) => {
                factors
                    .iter()
                    .try_fold(Fraction::one(), |product, (divides, factor)| {
                        let factor = self.value(factor)?;
                        product
                            .times(
                                &if *divides {
                                    self.inverse(&factor)?
                                } else {
                                    factor
                                },
                                &self.budget,
                            )
                            .ok()
                    })
            }
            Node::Power(base, exponent)
                if let Some(power @ 0..20) =
                    exponent.as_rational().and_then(|power| power.to_i64()) =>
            {
                Some(self.value(base)?.pow(power as u32, &self.budget).ok()?)
            }
            Node::Interest(rate) if *rate != self.rate && *rate != Interest::Delta => {
                self.value(&match (*rate, self.rate) {
                    (Interest::V, Interest::D) => one() - d,
                    (Interest::V, _) => one() / (one() + i),
                    (Interest::D, _) => one() - v,
                    _ => one() / v - one(),
                })
            }
            _ => {
                let mut leaves = self.leaves.borrow_mut();
                let place = leaves
                    .iter()
                    .position(|leaf| leaf == expression)
                    .unwrap_or(leaves.len());
                if place == leaves.len() {
                    leaves.push(expression.clone());
                }
                Some(Fraction::symbol(place as Symbol))
            }
        }
    }
}
