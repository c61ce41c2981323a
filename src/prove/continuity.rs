//! Values that the normal form takes as not zero: the divisor of a closed form, as `d` in
//! `(1 - v^n)/d`, and the base of a power that it writes with a logarithm.
//!
//! Where such a value is zero, the identity follows by continuity, if there are points nearby at which
//! it is not. That is in doubt for a variable that is whole, that `<=` may pin, or at which a side may jump.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::atom::{Atom, Range, as_symbol};
use super::engine::{Engine, Is, Normal, Stop};
use super::induction::attempt;
use crate::algebra::{Fraction, Symbol};
use crate::model::{Calculus, Expr, Node, Sort};

/// Stands for the tables, models and declared functions, which can be moved as a variable can.
const FUNCTIONS: Symbol = Symbol::MAX;

/// What it notes lasts for a whole attempt, since a bound may be met after the division.
#[derive(Default)]
pub(super) struct Continuity {
    /// The parts of the goal with which a side may jump.
    pub(super) jumps: Vec<Expr>,
    /// The variables that were moved to get off a zero.
    relied_on: RefCell<BTreeSet<Symbol>>,
    /// The variables that may not be moved.
    held: RefCell<BTreeSet<Symbol>>,
    /// For a variable that bounds hold on one side, whether it may still rise, or else fall.
    may_rise: RefCell<BTreeMap<Symbol, bool>>,
}

impl Continuity {
    fn is_in_doubt(&self, variables: &BTreeSet<Symbol>, whole: &BTreeSet<Symbol>) -> bool {
        !(variables.is_disjoint(&self.held.borrow()) && variables.is_disjoint(whole))
    }

    /// Whether something relied on has since come into doubt, so that the attempt must start again.
    pub(super) fn has_lapsed(&self, whole: &BTreeSet<Symbol>) -> bool {
        self.is_in_doubt(&self.relied_on.take(), whole)
    }

    pub(super) fn jumps_with_the_table(&self) -> bool {
        self.jumps.iter().any(|part| {
            part.contains(|node| {
                matches!(node, Node::Value(_) | Node::State(_) | Node::Declared(..))
            })
        })
    }
}

impl Engine<'_> {
    fn variables_of(&self, value: &Fraction) -> BTreeSet<Symbol> {
        let variable = |symbol: Symbol| match self.entry(symbol).atom {
            Atom::Var(_) | Atom::Delta => Some(symbol),
            Atom::Apply(_) => Some(FUNCTIONS),
            _ => None,
        };
        self.all_symbols(value)
            .into_iter()
            .filter_map(variable)
            .collect()
    }

    /// Notes that the variables of a value may not be moved.
    fn hold(&self, value: &Fraction) {
        self.continuity
            .held
            .borrow_mut()
            .extend(self.variables_of(value));
    }

    /// Notes that a value is at least zero. A rate or a real variable stays free while its bounds all face one way.
    pub(super) fn note_bound(&self, value: &Fraction) -> Normal<()> {
        for variable in self.variables_of(value) {
            let is_real = variable != FUNCTIONS
                && !matches!(&self.entry(variable).atom, Atom::Var(variable) if variable.sort != Sort::Real);
            let faces_one_way = || {
                let slope = self.signs(&self.derivative(value, variable)?)?;
                let way = *self
                    .continuity
                    .may_rise
                    .borrow_mut()
                    .entry(variable)
                    .or_insert(slope.positive);
                Ok(!slope.zero && slope.positive == way && slope.negative != way)
            };
            if !(is_real && attempt(faces_one_way())?) {
                self.continuity.held.borrow_mut().insert(variable);
            }
        }
        Ok(())
    }

    pub(super) fn hold_what_jumps(&self) {
        for part in &self.continuity.jumps {
            let atoms = part
                .free_variables()
                .into_iter()
                .map(Atom::Var)
                .chain(part.uses_rate().then_some(Atom::Delta));
            atoms.for_each(|atom| self.hold(&self.bound_value(atom)));
        }
        self.continuity
            .held
            .borrow_mut()
            .extend(self.continuity.jumps_with_the_table().then_some(FUNCTIONS));
    }

    /// Leaves the zeros of a value to continuity, or asks for a case of their own.
    pub(super) fn take_as_nonzero(&self, value: &Fraction) -> Normal<()> {
        if self.signs(value)?.zero {
            match (!self.careful.get())
                .then(|| self.ways_off_zero(value))
                .transpose()?
                .flatten()
            {
                Some(variables) => self.continuity.relied_on.borrow_mut().extend(variables),
                None => return Err(Stop::SplitZero(value.numerator().clone().into())),
            }
        }
        Ok(())
    }

    pub(super) fn div_in_closed_form(&self, dividend: &Fraction, divisor: &Fraction) -> Normal {
        self.take_as_nonzero(divisor)?;
        self.div(dividend, divisor)
    }

    /// Free variables that can move a value off zero: all that it has, or one with which it surely changes.
    fn ways_off_zero(&self, value: &Fraction) -> Normal<Option<BTreeSet<Symbol>>> {
        let are_free = |variables: &BTreeSet<Symbol>| {
            !self.continuity.is_in_doubt(variables, &self.whole.borrow())
        };
        let counts = |symbol: &Symbol| {
            matches!(
                self.entry(*symbol).atom,
                Atom::Open(_, Range::From0(Calculus::Sum))
            )
        };
        let variables = self.variables_of(value);
        if are_free(&variables) && !self.all_symbols(value).iter().any(counts) {
            return Ok(Some(variables));
        }
        for variable in variables
            .into_iter()
            .filter(|variable| are_free(&[*variable].into()))
        {
            let changes = match variable {
                FUNCTIONS => self.is_of_distinct_values(value),
                _ => attempt(
                    self.derivative(value, variable)
                        .and_then(|slope| self.knows(&slope, Is::Nonzero)),
                )?,
            };
            if changes {
                return Ok(Some([variable].into()));
            }
        }
        Ok(None)
    }

    /// Whether the numerator is made of unknown functions and their logarithms alone, at points that cannot meet and cancel.
    fn is_of_distinct_values(&self, value: &Fraction) -> bool {
        let point = |symbol: Symbol| {
            let inside = self
                .base_of_logarithm(&Fraction::symbol(symbol))
                .and_then(|base| as_symbol(&base));
            match &self.entry(inside.unwrap_or(symbol)).atom {
                Atom::Apply(apply) => apply.arguments.last().cloned(),
                _ => None,
            }
        };
        let are_apart =
            |[a, b]: [&Fraction; 2]| self.sub(a, b).is_ok_and(|gap| gap.as_constant().is_some());
        let points: Option<Vec<Fraction>> =
            value.numerator().symbols().unique().map(point).collect();
        points.is_some_and(|points| {
            value.numerator().terms().len() == 1 || points.iter().array_windows().all(are_apart)
        })
    }
}
