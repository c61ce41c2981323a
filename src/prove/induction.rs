//! Induction on the upper bound of a sum, and its twin for integrals.

use itertools::Itertools;

use super::atom::Atom;
use super::engine::{Engine, Is, Normal, Stop, number};
use super::hypotheses::Hypotheses;
use crate::algebra::{Fraction, Monomial, Polynomial, Symbol};
use crate::model::{Calculus, Sort};

/// An attempt that meets something undefined has merely failed.
pub(super) fn attempt(outcome: Normal<bool>) -> Normal<bool> {
    match outcome {
        Err(Stop::Unsupported(_) | Stop::Undefined | Stop::Extinct) => Ok(false),
        other => other,
    }
}

impl Engine<'_> {
    /// The variable on which the difference is zero by induction, if there is one.
    pub(super) fn by_induction(&self, difference: &Fraction) -> Normal<Option<Symbol>> {
        for sum in difference.numerator().symbols().unique() {
            let Atom::Partial {
                binder,
                length: Some(length),
            } = &self.entry(sum).atom
            else {
                continue;
            };
            if binder.calculus == Calculus::Sum
                && let Some((variable, start)) = self.solved_for_a_variable(length)?
                && self
                    .as_linear(length, variable)?
                    .is_some_and(|linear| linear.0 == number(1))
                && attempt(self.induction_holds(difference, sum, variable, &start))?
            {
                return Ok(Some(variable));
            }
        }
        Ok(None)
    }

    /// Scaled so that one sum stands alone, the difference must not change from `n` to `n + 1`, and be zero at the start.
    fn induction_holds(
        &self,
        difference: &Fraction,
        sum: Symbol,
        variable: Symbol,
        start: &Fraction,
    ) -> Normal<bool> {
        let with_sum = difference
            .numerator()
            .terms()
            .iter()
            .filter(|term| term.0.exponent(sum) == 1);
        let coefficient: Polynomial = with_sum
            .map(|term| (term.0.over(&Monomial::power(sum, 1)), term.1.clone()))
            .collect();
        let scaled = self.div(&difference.numerator().clone().into(), &coefficient.into())?;
        if !self.is_zero(&self.sub(&self.shifted(&scaled, variable, &number(1))?, &scaled)?)? {
            return Ok(false);
        }
        // A pole in the variable itself would break the chain from the start up to its value.
        for first in [-1, 0, 1, 2].map(|offset| self.offset(start, offset)) {
            let first = first?;
            let has_pole_in_range = self.scoped(|| {
                *self.known.borrow_mut() = super::engine::Known::default();
                self.learn(
                    &self.sub(&Fraction::symbol(variable), &first)?,
                    Is::AtLeast0,
                )?;
                let is_plain = |factor: &&Polynomial| {
                    factor.symbols().contains(&variable)
                        && factor
                            .symbols()
                            .all(|symbol| matches!(self.entry(symbol).atom, Atom::Var(_)))
                };
                scaled
                    .denominator()
                    .map(|(factor, _)| factor)
                    .filter(is_plain)
                    .map(|factor| self.signs(&factor.clone().into()))
                    .fold_ok(false, |any, signs| any || signs.zero)
            })?;
            self.sign_cache.borrow_mut().clear();
            if !has_pole_in_range
                && self.knows(
                    &self.sub(&Fraction::symbol(variable), &first)?,
                    Is::AtLeast0,
                )?
                && attempt(
                    self.substitute(&scaled, variable, &first)
                        .and_then(|base| self.is_zero(&base)),
                )?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The term in which the difference solves a linear differential equation and starts from zero, if there is one.
    pub(super) fn by_differential_equation(&self, difference: &Fraction) -> Normal<Option<Symbol>> {
        let all = self.all_symbols(difference);
        if !all.iter().any(|symbol| {
            self.entry(*symbol)
                .binder()
                .is_some_and(|binder| binder.calculus == Calculus::Integral)
        }) {
            return Ok(None);
        }
        let numerator = Fraction::from(difference.numerator().clone());
        for symbol in all {
            if matches!(&self.entry(symbol).atom, Atom::Var(variable) if variable.sort == Sort::Term)
                && attempt(self.starts_and_stays_zero(
                    &numerator,
                    symbol,
                    &Hypotheses::default(),
                    false,
                ))?
            {
                return Ok(Some(symbol));
            }
        }
        Ok(None)
    }

    /// Whether `u′ = p·u` for a `p` with no pole, and `u(0) = 0`.
    pub(super) fn starts_and_stays_zero(
        &self,
        value: &Fraction,
        variable: Symbol,
        hypotheses: &Hypotheses,
        strict: bool,
    ) -> Normal<bool> {
        let slope = self.reduced(&self.derivative(value, variable)?, hypotheses)?;
        let rest = self.reduced(value, hypotheses)?;
        if rest.is_zero() {
            return Ok(true);
        }
        let ratio = self.div(&slope, &rest)?;
        // Without hypotheses the identity extends by continuity from tables in which no one dies out.
        let is_survivor = |symbol: &Symbol| {
            matches!(&self.entry(*symbol).atom, Atom::Apply(apply) if !matches!(apply.function, super::atom::Unknown::Declared(_)))
                && !self
                    .signs(&Fraction::symbol(*symbol))
                    .is_ok_and(|signs| signs.negative)
        };
        let is_regular = self.scoped(|| {
            let mut known = self.known.borrow_mut();
            // What is known of the variable's own value need not hold on the way there.
            known.facts.retain(|fact| {
                !fact
                    .0
                    .symbols()
                    .any(|symbol| self.involves(symbol, variable))
            });
            known
                .nonzero
                .retain(|fact| !fact.symbols().any(|symbol| self.involves(symbol, variable)));
            drop(known);
            self.sign_cache.borrow_mut().clear();
            for symbol in ratio
                .symbols()
                .chain(value.symbols())
                .unique()
                .filter(|symbol| !strict && is_survivor(symbol))
                .collect_vec()
            {
                self.learn(&Fraction::symbol(symbol), Is::Nonzero)?;
            }
            Ok(self.has_no_pole(&ratio)? && self.has_no_pole(value)?)
        })?;
        self.sign_cache.borrow_mut().clear();
        Ok(is_regular
            && self.follows(
                &self.substitute(value, variable, &Fraction::zero())?,
                hypotheses,
            )?)
    }
}
