//! What the form of a law for l shows.

use crate::model::{Expr, Math, Node};

/// A quotient of things with kinks can jump, as `abs(x)/x` does.
pub(super) fn may_jump(formula: &Expr) -> bool {
    let is_kink = |node: &Node| match node {
        Node::Math(function, _) => {
            matches!(function, Math::Abs | Math::Min | Math::Max | Math::Sqrt)
        }
        Node::Power(base, exponent) => {
            base.contains(|node| matches!(node, Node::Power(..)))
                && exponent
                    .as_rational()
                    .is_some_and(|power| !power.is_integer())
        }
        _ => false,
    };
    let divides = |node: &Node| match node {
        Node::Product(factors) => factors
            .iter()
            .any(|(divides, factor)| *divides && factor.as_rational().is_none()),
        Node::Power(_, exponent) => exponent
            .as_rational()
            .is_some_and(|power| power.is_negative()),
        _ => false,
    };
    formula.contains(is_kink) && formula.contains(divides)
        || formula.contains(|node| match node {
            Node::Math(function, _) => matches!(function, Math::Floor | Math::Ceil),
            Node::Power(base, _) => base.is_number(0),
            Node::If { .. } | Node::Diff { .. } | Node::Value(_) | Node::State(_) => true,
            _ => false,
        })
}

/// Whether a formula is positive by its form, and falls as an exponential does.
pub(super) fn is_exponential(formula: &Expr) -> bool {
    let may_vanish =
        |node: &Node| matches!(node, Node::Math(Math::Min | Math::Max, _) | Node::If { .. });
    match &**formula {
        Node::Math(Math::Exp, _) => true,
        Node::Power(base, exponent) => {
            exponent.as_rational().is_none() && !base.contains(may_vanish) && !base.is_number(0)
                || is_exponential(base)
        }
        Node::Product(factors) => {
            factors.iter().any(|factor| is_exponential(&factor.1))
                && factors
                    .iter()
                    .all(|factor| is_exponential(&factor.1) || !factor.1.contains(may_vanish))
        }
        Node::If {
            then, otherwise, ..
        } => is_exponential(then) && is_exponential(otherwise),
        Node::Defined { body, .. } => is_exponential(body),
        _ => false,
    }
}
