//! Why one line follows from the one before.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use crate::model::{Condition, Expr, Relation};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Formula {
    Term(Expr),
    Relation(Condition),
}

/// Words, and the formulas that follow them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Reason {
    pub(crate) words: String,
    pub(crate) formulas: Vec<Formula>,
}

pub(super) fn equation(left: Expr, right: Expr) -> Condition {
    Condition {
        left,
        relation: Relation::Equal,
        right,
    }
}

impl Reason {
    pub(super) fn naming(words: &str, term: Expr) -> Self {
        Self {
            words: words.to_owned(),
            formulas: vec![Formula::Term(term)],
        }
    }

    pub(super) fn stating(words: &str, relations: impl IntoIterator<Item = Condition>) -> Self {
        Self {
            words: words.to_owned(),
            formulas: relations.into_iter().map(Formula::Relation).collect(),
        }
    }

    /// The words that several reasons share, with the formulas of all.
    pub(super) fn shared<'a>(mut all: impl Iterator<Item = &'a Self>) -> Self {
        let mut shared = all.next().cloned().unwrap_or_default();
        for formula in all.flat_map(|reason| &reason.formulas) {
            if !shared.formulas.contains(formula) {
                shared.formulas.push(formula.clone());
            }
        }
        shared
    }
}

impl From<&str> for Reason {
    fn from(words: &str) -> Self {
        Self::stating(words, [])
    }
}

impl From<String> for Reason {
    fn from(words: String) -> Self {
        words.as_str().into()
    }
}

impl Display for Reason {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut formulas = self.formulas.iter().map(|formula| match formula {
            Formula::Term(term) => format!(" {term}"),
            Formula::Relation(relation) => format!(" {relation}"),
        });
        write!(out, "{}{}", self.words, formulas.join(" and"))
    }
}
