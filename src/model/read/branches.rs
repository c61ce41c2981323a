//! `if` and its condition.

use super::names::Env;
use super::{Read, Reader};
use crate::model::{Expr, Node, Predicate};
use crate::syntax::{self, Kind, Word};

impl Reader {
    pub(super) fn branches(
        &mut self,
        name: &Word,
        arguments: &[syntax::Node],
        env: Env,
    ) -> Read<Expr> {
        self.check_arity(name, arguments, 3, 3)?;
        Ok(Node::If {
            condition: self.predicate(&arguments[0], env)?,
            then: self.scalar(&arguments[1], env)?,
            otherwise: self.scalar(&arguments[2], env)?,
        }
        .into())
    }

    fn predicate(&mut self, node: &syntax::Node, env: Env) -> Read<Predicate> {
        self.deeper(node.span, |reader| {
            let mut all = |parts: &[syntax::Node]| -> Read<Vec<_>> {
                parts
                    .iter()
                    .map(|part| reader.predicate(part, env))
                    .collect()
            };
            Ok(match &node.kind {
                Kind::And(parts) => Predicate::And(all(parts)?),
                Kind::Or(parts) => Predicate::Or(all(parts)?),
                Kind::Not(inner) => Predicate::Not(Box::new(reader.predicate(inner, env)?)),
                Kind::Relations(first, links) => Predicate::Chain(
                    reader.scalar(first, env)?,
                    links
                        .iter()
                        .map(|(relation, side)| Ok((*relation, reader.scalar(side, env)?)))
                        .collect::<Read<_>>()?,
                ),
                _ => {
                    return Err(node
                        .span
                        .error("`if` starts with a condition")
                        .help("write a relation, as in `if(x < 65, 1, 0)`"));
                }
            })
        })
    }
}
