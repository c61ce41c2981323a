//! The condition of an `if`.

use super::{Expr, Math, Node, Relation};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Predicate {
    /// `a < b <= c`: each side stands in its relation to the one before.
    Chain(Expr, Vec<(Relation, Expr)>),
    And(Vec<Predicate>),
    Or(Vec<Predicate>),
    Not(Box<Predicate>),
}

impl Predicate {
    /// The same logic over changed sides.
    pub(crate) fn map(&self, change: &mut dyn FnMut(&Expr) -> Expr) -> Self {
        match self {
            Self::Chain(first, links) => Self::Chain(
                change(first),
                links
                    .iter()
                    .map(|(relation, side)| (*relation, change(side)))
                    .collect(),
            ),
            Self::And(parts) => Self::And(parts.iter().map(|part| part.map(change)).collect()),
            Self::Or(parts) => Self::Or(parts.iter().map(|part| part.map(change)).collect()),
            Self::Not(inner) => Self::Not(Box::new(inner.map(change))),
        }
    }

    /// Every relation in it. Its truth can change only where the sides of one cross or jump.
    pub(crate) fn relations(&self) -> Vec<(&Expr, Relation, &Expr)> {
        match self {
            Self::Chain(first, links) => {
                let lefts = std::iter::once(first).chain(links.iter().map(|link| &link.1));
                lefts
                    .zip(links)
                    .map(|(left, (relation, right))| (left, *relation, right))
                    .collect()
            }
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::relations).collect(),
            Self::Not(inner) => inner.relations(),
        }
    }

    /// Its truth, read from the left only until that is known. So `t > 0 and ln(t) < 1` has one at 0.
    pub(crate) fn decide<E>(
        &self,
        holds: &mut dyn FnMut(&Expr, Relation, &Expr) -> Result<bool, E>,
    ) -> Result<bool, E> {
        match self {
            Self::Chain(..) => {
                for (left, relation, right) in self.relations() {
                    if !holds(left, relation, right)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            Self::And(parts) | Self::Or(parts) => {
                let decisive = matches!(self, Self::Or(_));
                for part in parts {
                    if part.decide(holds)? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(!decisive)
            }
            Self::Not(inner) => inner.decide(holds).map(|truth| !truth),
        }
    }

    /// How tightly it binds: 0 for `or`, 1 for `and`, 2 for the rest.
    pub(crate) fn tightness(&self) -> u8 {
        match self {
            Self::Or(_) => 0,
            Self::And(_) => 1,
            Self::Chain(..) | Self::Not(_) => 2,
        }
    }
}

impl Node {
    /// For an `if` or an `abs`, the values whose signs choose its branch.
    pub(crate) fn switches(&self) -> Vec<Expr> {
        match self {
            Self::Math(Math::Abs, arguments) => arguments.clone(),
            Self::If { condition, .. } => {
                let relations = condition.relations().into_iter();
                relations
                    .map(|(left, _, right)| left.clone() - right.clone())
                    .collect()
            }
            _ => Vec::new(),
        }
    }
}
