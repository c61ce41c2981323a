//! Short ways to build the tree.

use crate::syntax::{Kind, Node, Span, Word};

pub(super) fn node(kind: Kind, span: Span) -> Node {
    Node { span, kind }
}

pub(super) fn term(length: Node) -> Node {
    node(Kind::Term(Box::new(length.clone())), length.span)
}

pub(super) fn joint(mut parts: Vec<Node>, span: Span) -> Node {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        node(Kind::Joint(parts), span)
    }
}

pub(super) fn sum(terms: Vec<(bool, Node)>, span: Span) -> Node {
    node(Kind::Sum(terms), span)
}

pub(super) fn call(name: &str, arguments: Vec<Node>, span: Span) -> Node {
    Node {
        span,
        kind: Kind::Call {
            name: Word {
                span,
                text: name.to_owned(),
            },
            states: Vec::new(),
            arguments,
        },
    }
}

pub(super) fn product(factors: Vec<(bool, Node)>, span: Span) -> Node {
    Node {
        span,
        kind: Kind::Product(factors),
    }
}
