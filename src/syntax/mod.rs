//! From text to a tree with spans.

mod diagnostic;
mod expression;
mod lexer;
mod tree;

pub(crate) use diagnostic::{Diagnostic, Span};
pub(crate) use expression::parse_expression;
pub(crate) use tree::{Kind, Node};
