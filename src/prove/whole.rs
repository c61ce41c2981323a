//! Which values a proof took as whole, and which of them go without saying.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::atom::Atom;
use super::engine::{Engine, Normal, constant_term};
use super::{Goal, Proof};
use crate::model::{Calculus, Expr, Function, Math, Node, Sort, Var};

/// The parts of a node that count years, payments or steps.
fn counts(node: &Node) -> Vec<&Expr> {
    match node {
        Node::Series(series) if series.calculus == Calculus::Sum => series.to.iter().chain([&series.from]).collect(),
        Node::Math(Math::Binomial, arguments) => vec![&arguments[1]],
        Node::State(value) if value.function.uses_interest() && !value.function.is_continuous() => {
            value.time.iter().collect()
        }
        Node::Value(value) => match (value.function, &value.argument) {
            (function, Some(frequency)) if function.takes_frequency() && !frequency.is_number(1) => vec![frequency],
            (Function::Survival | Function::Failure | Function::Endowment, _) => Vec::new(),
            (function, _) if function.is_continuous() || value.status.lives().is_empty() => Vec::new(),
            (Function::Reserve, Some(time)) if value.status.has_terms() => [value.status.terms(), vec![time]].concat(),
            _ => value.status.terms(),
        },
        _ => Vec::new(),
    }
}

fn note_terms(count: &Expr, terms: &mut BTreeSet<Var>) {
    match &**count {
        Node::Var(variable) if variable.sort == Sort::Term => drop(terms.insert(variable.clone())),
        Node::Sum(_) | Node::Product(_) | Node::Defined { .. } | Node::Math(Math::Min | Math::Max, _) => {
            count.children().iter().for_each(|part| note_terms(part, terms));
        }
        _ => {}
    }
}

/// The terms that the notation itself takes as whole: those that bound a sum or a yearly function of a life.
fn whole_by_convention(goal: &Goal) -> BTreeSet<Var> {
    let mut terms = BTreeSet::new();
    for side in [goal.left, goal.right] {
        side.visit(&mut |part| counts(part).into_iter().for_each(|count| note_terms(count, &mut terms)));
    }
    terms
}

impl Engine<'_> {
    pub(super) fn note_whole(&self, goal: &Goal, proof: &mut Proof) -> Normal<()> {
        let evident = whole_by_convention(goal);
        for symbol in self.whole.borrow().iter() {
            if let Atom::Var(variable) = &self.entry(*symbol).atom {
                proof.taken_as_whole.extend((!evident.contains(variable)).then(|| variable.into()));
                proof.whole.push(variable.clone());
            }
        }
        for form in self.whole_forms.borrow().iter().unique() {
            let is_negative =
                form.numerator().terms().iter().all(|term| term.1.is_negative()) && constant_term(form).is_zero();
            proof.taken_as_whole.push(self.readable(&if is_negative { form.negated() } else { form.clone() })?);
        }
        Ok(())
    }
}
