//! Whether a kernel dies away, so that its sum or integral to infinity converges.

use super::antidifference::monomial_of;
use super::atom::{Atom, Unknown};
use super::engine::{Engine, Is, Normal, number};
use crate::algebra::{Fraction, Monomial, Symbol};

impl Engine<'_> {
    /// With `may_require`, signs that are not known become conditions of the claim.
    pub(super) fn vanishes(
        &self,
        kernel: &Fraction,
        index: Symbol,
        may_require: bool,
    ) -> Normal<bool> {
        if self.degree(kernel, index)? > 0 {
            return Ok(true);
        }
        let mut bases = Vec::new();
        for &(symbol, power) in monomial_of(kernel).factors() {
            match &self.entry(symbol).atom {
                Atom::Power { .. } if self.is_geometric(symbol, index)? => {
                    bases.push((symbol, power))
                }
                Atom::Exp { .. } => {}
                _ if symbol == index => {}
                _ => return Ok(false),
            }
        }
        if kernel.denominator().any(|(factor, _)| {
            factor
                .symbols()
                .any(|symbol| symbol != index && self.involves(symbol, index))
        }) {
            return Ok(false);
        }
        let holds = |value: &Fraction| {
            if !self.knows(value, Is::Above0)? && may_require && self.signs(value)?.positive {
                self.presume(value, Is::Above0)?;
            }
            self.knows(value, Is::Above0)
        };
        let (linear, curved) = self.exponents(kernel, index)?;
        let mut falls_fast = false;
        for (part, coefficient) in self.kernels(&curved, index)? {
            // Each curved part of the exponent must be `-a·k^j·exp(b·k)`.
            let (rate, inner) = self.exponents(&part, index)?;
            let is_plain = |(symbol, power): &(Symbol, i32)| {
                (*symbol == index && *power > 0)
                    || matches!(self.entry(*symbol).atom, Atom::Exp { .. })
            };
            let rate = self.derivative(&rate, index)?;
            let grows = inner.is_zero()
                && part.as_polynomial().is_some()
                && monomial_of(&part).factors().iter().all(is_plain);
            if !(grows && (rate.is_zero() || holds(&rate)?) && holds(&coefficient.negated())?) {
                return Ok(false);
            }
            falls_fast = true;
        }
        if falls_fast {
            return Ok(true);
        }
        if bases.is_empty() {
            return holds(&self.derivative(&linear, index)?.negated());
        }
        let geometric = Fraction::from(monomial_of(kernel).split(|symbol| symbol == index).1);
        let ratio = self.substitute(&geometric, index, &number(1))?;
        Ok(holds(&self.offset(&ratio, 1)?)? && holds(&self.offset(&ratio.negated(), 1)?)?)
    }

    /// The net number of factors that are zero once the table has ended.
    fn degree(&self, value: &Fraction, index: Symbol) -> Normal<i64> {
        let of_monomial = |monomial: &Monomial| {
            monomial
                .factors()
                .iter()
                .map(|(symbol, power)| Ok(self.degree_of_atom(*symbol, index)? * i64::from(*power)))
                .sum::<Normal<i64>>()
        };
        let least = |terms: &[(Monomial, _)]| {
            terms.iter().try_fold(i64::MAX / 4, |least, term| {
                Ok(least.min(of_monomial(&term.0)?))
            })
        };
        let below = value.denominator().map(|(factor, power)| {
            least(factor.terms()).map(|least: i64| least * i64::from(power))
        });
        Ok(least(value.numerator().terms())? - below.sum::<Normal<i64>>()?)
    }

    fn degree_of_atom(&self, symbol: Symbol, index: Symbol) -> Normal<i64> {
        match &self.entry(symbol).atom {
            _ if !self.involves(symbol, index) => Ok(0),
            Atom::Apply(apply) => {
                let ends = match &apply.function {
                    Unknown::Living(_) => true,
                    Unknown::Flow(model, ..) => {
                        !self.insight.lingering
                            && (0..model.states.len())
                                .all(|state| model.final_state(state).is_some())
                    }
                    Unknown::Declared(_) | Unknown::Intensity(..) => false,
                };
                let anchors = self.anchors(&Fraction::symbol(symbol), index)?;
                let rises = anchors
                    .first()
                    .map(|anchor| self.knows(&anchor.slope, Is::Above0))
                    .transpose()?;
                Ok((ends && rises == Some(true)).into())
            }
            Atom::Tail { binder, converges } => Ok(self
                .degree(&binder.body, index)?
                .min(if *converges { i64::MAX } else { 0 })),
            _ => Ok(0),
        }
    }
}
