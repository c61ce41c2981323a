//! Divisions that a closed form brings in, as `d` in `(1 - v^n)/d`.
//!
//! Where the divisor is zero, the identity follows by continuity, if there are points nearby at which
//! it is not. That is in doubt where its variables are whole, or are held by `<=` or by an equation.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::atom::Atom;
use super::engine::{Engine, Is, Normal, Stop};
use super::induction::attempt;
use crate::algebra::{Fraction, Symbol};

/// Both sets last for a whole attempt, since a bound may be met after the division.
#[derive(Default)]
pub(super) struct Continuity {
    /// The variables of the divisors whose zeros were left to continuity.
    relied_on: RefCell<BTreeSet<Symbol>>,
    /// The variables of the bounds that may be reached.
    bounded: RefCell<BTreeSet<Symbol>>,
}

impl Continuity {
    fn is_in_doubt(&self, variables: &BTreeSet<Symbol>, whole: &BTreeSet<Symbol>) -> bool {
        !(variables.is_disjoint(&self.bounded.borrow()) && variables.is_disjoint(whole))
    }

    /// Whether something relied on has since come into doubt, so that the attempt must start again.
    pub(super) fn has_lapsed(&self, whole: &BTreeSet<Symbol>) -> bool {
        self.is_in_doubt(&self.relied_on.take(), whole)
    }
}

impl Engine<'_> {
    fn variables_of(&self, value: &Fraction) -> BTreeSet<Symbol> {
        let mut symbols = self.all_symbols(value);
        symbols.retain(|symbol| matches!(self.entry(*symbol).atom, Atom::Var(_) | Atom::Delta));
        symbols
    }

    /// Notes that the claim is limited to where a value is at least zero.
    pub(super) fn note_bound(&self, value: &Fraction) {
        self.continuity.bounded.borrow_mut().extend(self.variables_of(value));
    }

    pub(super) fn div_in_closed_form(&self, dividend: &Fraction, divisor: &Fraction) -> Normal {
        if self.signs(divisor)?.zero {
            let may_rely = !self.careful.get() && !self.insight.discontinuous;
            match may_rely.then(|| self.ways_off_zero(divisor)).transpose()?.flatten() {
                Some(variables) => self.continuity.relied_on.borrow_mut().extend(variables),
                None => return Err(Stop::SplitZero(divisor.numerator().clone().into())),
            }
        }
        self.div(dividend, divisor)
    }

    /// Free variables that can move a divisor off zero: all that it has, or one with which it surely changes.
    fn ways_off_zero(&self, divisor: &Fraction) -> Normal<Option<BTreeSet<Symbol>>> {
        let are_free = |variables: &BTreeSet<Symbol>| !self.continuity.is_in_doubt(variables, &self.whole.borrow());
        let variables = self.variables_of(divisor);
        if are_free(&variables) {
            return Ok(Some(variables));
        }
        for variable in variables.into_iter().filter(|variable| are_free(&[*variable].into())) {
            if attempt(self.derivative(divisor, variable).and_then(|slope| self.knows(&slope, Is::Nonzero)))? {
                return Ok(Some([variable].into()));
            }
        }
        Ok(None)
    }
}
