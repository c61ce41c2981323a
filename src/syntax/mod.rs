//! From text and LaTeX to a tree with spans.

mod claim;
mod condition;
mod diagnostic;
mod expression;
pub(crate) mod latex;
mod lexer;
mod setting;
mod statement;
mod tree;

pub(crate) use claim::{
    Audit, AuditSource, Chain, Citation, ClaimSyntax, Header, Link, Range, Relation,
};
pub(crate) use diagnostic::{Diagnostic, Span};
pub(crate) use expression::{
    decimal_comma, is_decimal_comma, parse_expression, parse_expression_in,
};
pub(crate) use setting::{FileSyntax, LawSyntax, ModelSyntax, RateSyntax, TableSource};
pub(crate) use statement::{Definition, Statement, parse_ranges, parse_statements};
pub(crate) use tree::{Kind, Literal, Node, Word};
