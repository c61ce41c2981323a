//! The terms that the notation itself takes as whole: those that bound a sum or a yearly function of a life, alone or in a sum.

use std::collections::BTreeSet;

use crate::model::{Calculus, Expr, Function, Node, Sort, Var};

/// The parts of a node that count years or steps.
fn counts(node: &Node) -> Vec<&Expr> {
    match node {
        Node::Series(series) if series.calculus == Calculus::Sum => {
            series.to.iter().chain([&series.from]).collect()
        }
        Node::State(value) if value.function.uses_interest() && !value.function.is_continuous() => {
            value.time.iter().collect()
        }
        Node::Value(value) => match (value.function, &value.argument) {
            (function, Some(frequency))
                if function.takes_frequency() && !frequency.is_number(1) =>
            {
                Vec::new()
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
        Node::Sum(parts) => parts.iter().for_each(|part| note_terms(&part.1, terms)),
        Node::Defined { body, .. } => note_terms(body, terms),
        _ => {}
    }
}

pub(super) fn whole_by_convention<'a>(sides: impl IntoIterator<Item = &'a Expr>) -> BTreeSet<Var> {
    let mut terms = BTreeSet::new();
    for side in sides {
        side.visit(&mut |part| {
            counts(part)
                .into_iter()
                .for_each(|count| note_terms(count, &mut terms))
        });
    }
    terms
}
