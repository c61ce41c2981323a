//! Whether a normal form is defined and continuous wherever the known facts hold.

use itertools::Itertools;

use super::atom::{Atom, Unknown};
use super::engine::{Engine, Is, Normal};
use crate::algebra::{Fraction, Symbol};

impl Engine<'_> {
    /// What must not be zero for a value to be continuous, inside its atoms too: `exp(|u|/u)` jumps where u is 0.
    fn singular_parts(&self, value: &Fraction) -> Vec<Fraction> {
        let factors = value
            .numerator()
            .terms()
            .iter()
            .flat_map(|term| term.0.factors());
        let divisors = factors
            .filter(|factor| factor.1 < 0)
            .map(|factor| Fraction::symbol(factor.0));
        let inner = value
            .symbols()
            .unique()
            .flat_map(|symbol| match &self.entry(symbol).atom {
                Atom::Ln(argument) => {
                    [self.singular_parts(argument), vec![argument.clone()]].concat()
                }
                // A positive power is continuous where its base is zero.
                Atom::Exp { exponent, .. } if let Some(parts) = self.positive_power(exponent) => {
                    parts
                        .iter()
                        .flat_map(|part| self.singular_parts(part))
                        .collect()
                }
                Atom::Exp { exponent, .. } => self.singular_parts(exponent),
                Atom::Apply(apply) => apply
                    .arguments
                    .iter()
                    .flat_map(|argument| self.singular_parts(argument))
                    .collect(),
                _ => Vec::new(),
            });
        divisors
            .chain(value.denominator().map(|(factor, _)| factor.clone().into()))
            .chain(inner)
            .unique()
            .collect()
    }

    /// The base and the power, if an exponent is a positive multiple of a logarithm.
    fn positive_power(&self, exponent: &Fraction) -> Option<[Fraction; 2]> {
        exponent
            .numerator()
            .symbols()
            .map(Fraction::symbol)
            .find_map(|logarithm| {
                let (base, power) = (
                    self.base_of_logarithm(&logarithm)?,
                    self.div(exponent, &logarithm).ok()?,
                );
                self.knows(&power, Is::Above0)
                    .ok()?
                    .then_some([base, power])
            })
    }

    fn are_nonzero(&self, parts: impl IntoIterator<Item = Fraction>) -> Normal<bool> {
        parts
            .into_iter()
            .map(|part| self.knows(&part, Is::Nonzero))
            .fold_ok(true, |all, known| all && known)
    }

    pub(super) fn has_no_pole(&self, value: &Fraction) -> Normal<bool> {
        self.are_nonzero(self.singular_parts(value))
    }

    /// Whether an antiderivative could jump as the index moves. A quotient or a logarithm has at worst a pole, at
    /// which the integral has no value; with a root or an exponential in it, both sides of a pole can be finite.
    pub(super) fn may_jump(&self, value: &Fraction, index: Symbol) -> Normal<bool> {
        let moving = self
            .all_symbols(value)
            .into_iter()
            .filter(|symbol| self.involves(*symbol, index))
            .collect_vec();
        let is_composite = |symbol: &Symbol| {
            matches!(self.entry(*symbol).atom, Atom::Exp { .. })
                && !self.is_geometric(*symbol, index).unwrap_or(false)
        };
        // Survivors reach zero only where the range of their table ends.
        let is_survivor = |symbol: Symbol| matches!(&self.entry(symbol).atom, Atom::Apply(apply) if matches!(apply.function, Unknown::Living(_) | Unknown::Flow(..)) && apply.orders.iter().all(|order| *order == 0));
        let matters = |part: &Fraction| {
            self.depends(part, index) && !super::atom::as_symbol(part).is_some_and(is_survivor)
        };
        Ok(moving.iter().any(is_composite)
            && !self.are_nonzero(self.singular_parts(value).into_iter().filter(matters))?)
    }
}
