//! Expressions that stand where a number is asked for. An irrational one is never rounded.

use std::cmp::Ordering;

use super::names::Env;
use super::{Read, Reader};
use crate::algebra::{Precision, Rational, Real};
use crate::model::{Calculus, Expr, Node};
use crate::syntax::{self, Span};

const PRECISION: Precision = Precision::Bits(512);

/// An expression with one value, whatever the setting.
#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub(crate) expression: Expr,
    /// Exact, or a narrow interval around it.
    pub(crate) value: Real,
}

impl From<Rational> for Constant {
    fn from(value: Rational) -> Self {
        Self {
            expression: Expr::decimal(value.clone()),
            value: value.into(),
        }
    }
}

impl Constant {
    /// The value, if it is known to be rational.
    pub(crate) fn exact(&self) -> Option<&Rational> {
        self.value.as_exact()
    }

    /// How it compares with a whole number, if that can be told.
    pub(crate) fn compared(&self, other: i64) -> Option<Ordering> {
        (&self.value - &other.into()).sign()
    }
}

/// Whether its value takes more than arithmetic and the elementary functions.
fn is_beyond_a_constant(node: &Node) -> bool {
    match node {
        Node::Series(series) => series.calculus == Calculus::Integral || series.to.is_none(),
        _ => matches!(
            node,
            Node::Value(_) | Node::State(_) | Node::Declared(..) | Node::Diff { .. }
        ),
    }
}

impl Reader {
    /// An expression whose variables all have numbers. They are put in, so that a later `given` cannot change it.
    pub(super) fn closed(&mut self, node: &syntax::Node) -> Read<Expr> {
        let value = self.scalar(node, Env::TOP)?;
        let value = value.substituted_at_this_rate(&self.scope.setting.given).ok_or_else(|| {
            node.span.error("a given number depends on the rate, and is an age or a term at another rate here")
        })?;
        match value.free_variables().first() {
            Some(open) => Err(node
                .span
                .error(format!(
                    "this must be a number, but `{}` has none",
                    open.name
                ))
                .help("state a relation with `assume`")),
            None => Ok(value),
        }
    }

    /// A closed expression as a constant, at the present rate.
    pub(super) fn valued(&self, closed: &Expr, span: Span) -> Read<Constant> {
        if let Some(value) = closed.as_rational() {
            return Ok(Constant {
                expression: closed.clone(),
                value: value.into(),
            });
        }
        let expression = match &self.scope.setting.rate {
            Some(rate) if closed.uses_rate() => Node::At {
                rate: rate.clone(),
                body: closed.clone(),
            }
            .into(),
            _ => closed.clone(),
        };
        if expression.contains(is_beyond_a_constant) {
            return Err(span.error("this must be a constant").help(
                "a constant is made of numbers and of functions such as `exp`, `ln` and `sqrt`",
            ));
        }
        match (self.options.enclose)(&expression, PRECISION) {
            Ok(value) if value.is_known() => Ok(Constant { expression, value }),
            Ok(_) => {
                Err(span
                    .error("this has no value: it is past the size limit, or may divide by zero"))
            }
            Err(cause) => Err(span.error(format!("this has no value: {cause}"))),
        }
    }

    pub(super) fn constant(&mut self, node: &syntax::Node) -> Read<Constant> {
        let closed = self.closed(node)?;
        self.valued(&closed, node.span)
    }

    /// Reads a source that is one constant and nothing else.
    pub(crate) fn lone_constant(&mut self) -> Read<Constant> {
        self.refuel();
        let node = syntax::parse_expression(&self.document.source.text)?;
        self.constant(&node)
    }

    /// The value of a constant, if that is whole.
    pub(super) fn whole(&mut self, node: &syntax::Node) -> Read<Option<i64>> {
        Ok(self.constant(node)?.exact().and_then(Rational::to_i64))
    }

    /// How an expression compares with a whole number, if it is a constant and that can be told.
    pub(super) fn compared(&self, value: &Expr, other: i64) -> Option<Ordering> {
        self.valued(value, Span::default()).ok()?.compared(other)
    }
}
