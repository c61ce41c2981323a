//! Expressions as they were typed. Names mean nothing yet.

use super::{Relation, Span};
use crate::algebra::Rational;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) span: Span,
    pub(crate) kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Number(Literal),
    Name(String),
    /// LaTeX in the span. It is read once it is known which names are functions.
    Latex,
    /// `name[states](arguments)`
    Call {
        name: Word,
        states: Vec<Word>,
        arguments: Vec<Node>,
    },
    /// `name(variable = from..to, body)`
    Binder {
        name: Word,
        variable: Word,
        from: Box<Node>,
        to: Box<Node>,
        body: Box<Node>,
    },
    /// Terms, each with whether it is subtracted. Flat, so that a long sum is not deep.
    Sum(Vec<(bool, Node)>),
    /// Factors, each with whether it divides.
    Product(Vec<(bool, Node)>),
    Power(Box<Node>, Box<Node>),
    /// `u:w`
    Joint(Vec<Node>),
    /// `u|w`
    Reversion(Box<Node>, Box<Node>),
    /// `20|`
    Term(Box<Node>),
    /// `[40]`
    Select(Box<Node>),
    /// `62@wife`
    OnTable(Box<Node>, Word),
    /// `a < b <= c`. This and the next three stand only in the condition of an `if`.
    Relations(Box<Node>, Vec<(Relation, Node)>),
    And(Vec<Node>),
    Or(Vec<Node>),
    Not(Box<Node>),
}

/// A name with its place.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub(crate) span: Span,
    pub(crate) text: String,
}

impl Word {
    /// The name in Unicode's composed form, so that both ways of typing `ü` are one name.
    pub(super) fn composed(span: Span, text: &str) -> Self {
        Self {
            span,
            text: unicode_normalization::UnicodeNormalization::nfc(text).collect(),
        }
    }
}

/// A number, with the digits that it was written to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Literal {
    pub(crate) value: Rational,
    /// The last digit stands for ten to the minus this: 2 for `0.50`, 3 for `2.5%`, 0 for `40`.
    pub(crate) decimals: i32,
    pub(crate) percent: bool,
}

impl Node {
    pub(crate) fn is_condition(&self) -> bool {
        matches!(
            self.kind,
            Kind::Relations(..) | Kind::And(_) | Kind::Or(_) | Kind::Not(_)
        )
    }

    /// The nodes directly below this one.
    pub(crate) fn children(&self) -> Vec<&Node> {
        match &self.kind {
            Kind::Number(_) | Kind::Name(_) | Kind::Latex => Vec::new(),
            Kind::Call {
                arguments: nodes, ..
            }
            | Kind::Joint(nodes)
            | Kind::And(nodes)
            | Kind::Or(nodes) => nodes.iter().collect(),
            Kind::Relations(first, links) => std::iter::once(&**first)
                .chain(links.iter().map(|link| &link.1))
                .collect(),
            Kind::Binder { from, to, body, .. } => vec![from, to, body],
            Kind::Sum(parts) | Kind::Product(parts) => parts.iter().map(|part| &part.1).collect(),
            Kind::Power(left, right) | Kind::Reversion(left, right) => vec![left, right],
            Kind::Term(inner)
            | Kind::Select(inner)
            | Kind::OnTable(inner, _)
            | Kind::Not(inner) => vec![inner],
        }
    }
}
