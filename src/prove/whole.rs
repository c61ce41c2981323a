//! Which values a proof takes as whole, and which of them go without saying.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::atom::{Atom, Range, as_symbol};
use super::engine::{Engine, Normal, Stop, constant_term};
use super::{Goal, Proof};
use crate::algebra::{Fraction, Monomial, Polynomial, Symbol};
use crate::model::{Calculus, Expr, Function, Math, Node, Sort, Var};

/// The parts of a node that count years, payments or steps.
fn counts(node: &Node) -> Vec<&Expr> {
    match node {
        Node::Series(series) if series.calculus == Calculus::Sum => {
            series.to.iter().chain([&series.from]).collect()
        }
        Node::Math(Math::Binomial, arguments) => vec![&arguments[1]],
        Node::State(value) if value.function.uses_interest() && !value.function.is_continuous() => {
            value.time.iter().collect()
        }
        Node::Value(value) => match (value.function, &value.argument) {
            (function, Some(frequency))
                if function.takes_frequency() && !frequency.is_number(1) =>
            {
                vec![frequency]
            }
            (Function::Survival | Function::Failure | Function::Endowment, _) => Vec::new(),
            (function, _) if function.is_continuous() || value.status.lives().is_empty() => {
                Vec::new()
            }
            (Function::Reserve, Some(time)) => [value.status.terms(), vec![time]].concat(),
            _ => value.status.terms(),
        },
        _ => Vec::new(),
    }
}

fn note_terms(count: &Expr, terms: &mut BTreeSet<Var>) {
    match &**count {
        Node::Var(variable) if variable.sort == Sort::Term => drop(terms.insert(variable.clone())),
        Node::Sum(_) | Node::Defined { .. } | Node::Math(Math::Min | Math::Max | Math::Abs, _) => {
            count
                .children()
                .iter()
                .for_each(|part| note_terms(part, terms));
        }
        _ => {}
    }
}

/// The terms that the notation itself takes as whole: those that bound a sum or a yearly function of a life.
fn whole_by_convention(goal: &Goal) -> BTreeSet<Var> {
    let mut terms = BTreeSet::new();
    for side in [goal.left, goal.right] {
        side.visit(&mut |part| {
            counts(part)
                .into_iter()
                .for_each(|count| note_terms(count, &mut terms))
        });
    }
    terms
}

impl Engine<'_> {
    pub(super) fn is_whole_monomial(&self, monomial: &Monomial) -> bool {
        monomial.factors().iter().all(|(symbol, power)| {
            let by_kind = matches!(
                self.entry(*symbol).atom,
                Atom::Open(_, Range::From0(Calculus::Sum))
                    | Atom::Index(_, Calculus::Sum)
                    | Atom::Opaque(Math::Floor | Math::Ceil, _)
            );
            *power > 0 && (by_kind || self.whole.borrow().contains(symbol))
        })
    }

    /// What is left of a value without its terms that are surely whole.
    pub(super) fn broken_part(&self, value: &Fraction) -> Fraction {
        let Some(sum) = value.as_polynomial() else {
            return value.clone();
        };
        let broken = sum
            .terms()
            .iter()
            .filter(|term| !(term.1.is_integer() && self.is_whole_monomial(&term.0)));
        broken.cloned().collect::<Polynomial>().into()
    }

    pub(super) fn is_whole(&self, value: &Fraction) -> bool {
        let broken = self.broken_part(value);
        broken.is_zero()
            || self
                .whole_forms
                .borrow()
                .iter()
                .any(|form| *form == broken || *form == broken.negated())
    }

    /// Records that a value must be whole. The terms in it are then whole each, by convention.
    pub(super) fn require_whole(&self, value: &Fraction) -> Normal<()> {
        if self.is_whole(value) {
            return Ok(());
        }
        let is_bound = |symbol: &Symbol| matches!(self.entry(*symbol).atom, Atom::Open(..));
        if self.strict.get()
            || self
                .all_symbols(&self.broken_part(value))
                .iter()
                .any(is_bound)
        {
            return Err(Stop::Unsupported(
                "a number that must be whole is not known to be",
            ));
        }
        let sort = |symbol: Symbol| {
            if let Atom::Var(variable) = &self.entry(symbol).atom {
                Some(variable.sort)
            } else {
                None
            }
        };
        self.whole.borrow_mut().extend(
            value
                .symbols()
                .filter(|symbol| sort(*symbol) == Some(Sort::Term)),
        );
        self.sign_cache.borrow_mut().clear();
        let broken = self.broken_part(value);
        match as_symbol(&broken)
            .or(as_symbol(&broken.negated()))
            .filter(|symbol| sort(*symbol).is_some())
        {
            Some(variable) => drop(self.whole.borrow_mut().insert(variable)),
            None if broken.is_zero() => {}
            None if broken.as_constant().is_some() => return Err(self.undefined()),
            None => self.whole_forms.borrow_mut().push(broken),
        }
        Ok(())
    }

    pub(super) fn note_whole(&self, goal: &Goal, proof: &mut Proof) -> Normal<()> {
        let evident = whole_by_convention(goal);
        for symbol in self.whole.borrow().iter() {
            if let Atom::Var(variable) = &self.entry(*symbol).atom {
                proof
                    .taken_as_whole
                    .extend((!evident.contains(variable)).then(|| variable.into()));
                proof.whole.push(variable.clone());
            }
        }
        for form in self.whole_forms.borrow().iter().unique() {
            let is_negative = form
                .numerator()
                .terms()
                .iter()
                .all(|term| term.1.is_negative())
                && constant_term(form).is_zero();
            proof.taken_as_whole.push(self.readable(&if is_negative {
                form.negated()
            } else {
                form.clone()
            })?);
        }
        Ok(())
    }
}
