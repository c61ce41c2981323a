//! Whether an expression may jump or bend as a variable moves, as far as its form shows.

use crate::model::{Calculus, Expr, Function, Math, Node, StateFunction, Var};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Roughness {
    Smooth,
    Kinks,
    Jumps,
}

pub(super) struct Motion<'a> {
    pub(super) variable: &'a Var,
    /// Whether a base or an exponent is surely positive.
    pub(super) is_positive: &'a dyn Fn(&Expr) -> bool,
}

pub(super) fn is_derivative(node: &Node) -> bool {
    match node {
        Node::Diff { .. } => true,
        Node::Value(value) => value.function == Function::Force,
        Node::State(value) => value.function == StateFunction::Intensity,
        _ => false,
    }
}

impl Motion<'_> {
    /// The tables and models that it uses are taken as smooth.
    pub(super) fn roughness(&self, expression: &Expr) -> Roughness {
        if !self.moves(expression) {
            return Roughness::Smooth;
        }
        let parts = expression
            .children()
            .iter()
            .map(|part| self.roughness(part))
            .max()
            .unwrap_or(Roughness::Smooth);
        // A kink gives a jump when it is differentiated, or divided by something that is zero there.
        if parts == Roughness::Kinks
            && expression.contains(|node| is_derivative(node) || self.divides(node))
        {
            return Roughness::Jumps;
        }
        parts.max(self.own_roughness(expression))
    }

    fn moves(&self, part: &Expr) -> bool {
        part.free_variables().contains(self.variable)
    }

    fn divides(&self, node: &Node) -> bool {
        match node {
            Node::Product(factors) => factors
                .iter()
                .any(|(divides, factor)| *divides && self.moves(factor)),
            Node::Power(base, exponent) => self.moves(base) && !(self.is_positive)(exponent),
            _ => false,
        }
    }

    fn own_roughness(&self, expression: &Expr) -> Roughness {
        match &**expression {
            Node::Math(Math::Floor | Math::Ceil, _) | Node::If { .. } => Roughness::Jumps,
            Node::Math(Math::Binomial, arguments) if self.moves(&arguments[1]) => Roughness::Jumps,
            // The root of a square has a kink, as `min` and `max` have.
            Node::Math(Math::Min | Math::Max | Math::Abs | Math::Sqrt, _) => Roughness::Kinks,
            // 0^0 is 1, and every higher power of 0 is 0.
            Node::Power(base, exponent) if self.moves(exponent) && !(self.is_positive)(base) => {
                Roughness::Jumps
            }
            Node::Power(base, exponent)
                if self.moves(base)
                    && !exponent
                        .as_rational()
                        .is_some_and(|power| power.is_integer()) =>
            {
                Roughness::Kinks
            }
            Node::Value(value) if value.status.has_terms() => {
                let mut times = value.status.terms().into_iter().chain(&value.argument);
                match times.any(|time| self.moves(time)) {
                    false => Roughness::Smooth,
                    true if value.function.is_continuous() && !value.function.is_first() => {
                        Roughness::Kinks
                    }
                    true => Roughness::Jumps,
                }
            }
            Node::Series(series)
                if series.calculus == Calculus::Sum
                    && series
                        .to
                        .iter()
                        .chain([&series.from])
                        .any(|bound| self.moves(bound)) =>
            {
                Roughness::Jumps
            }
            Node::Series(series) => {
                let mut bounds = series
                    .to
                    .iter()
                    .chain([&series.from])
                    .filter(|bound| self.moves(bound));
                let is_rough =
                    bounds.any(|bound| self.is_rough_at(&series.body, &series.variable, bound));
                if is_rough {
                    Roughness::Kinks
                } else {
                    Roughness::Smooth
                }
            }
            Node::Diff { variable, body, at } if self.is_rough_at(body, variable, at) => {
                Roughness::Jumps
            }
            _ => Roughness::Smooth,
        }
    }

    /// Whether the body of a binder is rough as the point moves at which it is taken.
    fn is_rough_at(&self, body: &Expr, variable: &Var, point: &Expr) -> bool {
        self.roughness(&body.substituted(&[(variable.clone(), point.clone())])) > Roughness::Smooth
    }
}
