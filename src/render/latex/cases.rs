//! An `if` and its condition as LaTeX.

use itertools::Itertools;

use super::formula::{Dialect, brackets, relation};
use crate::model::{Expr, Node, Predicate};

impl Dialect {
    /// A row for each branch. An `if` in the last branch adds its rows.
    pub(super) fn cases(self, mut expression: &Expr) -> String {
        // After `\\`, a square bracket would be taken for a length.
        let value = |branch: &Expr| match self.formula(branch) {
            text if text.starts_with('[') => format!("{{}}{text}"),
            text => text,
        };
        let mut rows = String::new();
        while let Node::If {
            condition,
            then,
            otherwise,
        } = &**expression
        {
            let condition = self.predicate(condition, false);
            rows += &format!("{} & \\text{{if }} {condition} \\\\ ", value(then));
            expression = otherwise;
        }
        let last = value(expression);
        format!("\\begin{{cases}} {rows}{last} & \\text{{otherwise}} \\end{{cases}}")
    }

    pub(super) fn predicate(self, predicate: &Predicate, is_small: bool) -> String {
        let bracketed = |part: &Predicate| brackets(&self.predicate(part, is_small), ["(", ")"]);
        let bound = |part: &Predicate| match part.tightness() > predicate.tightness() {
            true => self.predicate(part, is_small),
            false => bracketed(part),
        };
        match predicate {
            Predicate::Chain(first, links) => {
                links
                    .iter()
                    .fold(self.write(first, is_small), |text, (sign, side)| {
                        format!("{text} {} {}", relation(*sign), self.write(side, is_small))
                    })
            }
            Predicate::And(parts) => parts.iter().map(bound).join(" \\text{ and } "),
            Predicate::Or(parts) => parts.iter().map(bound).join(" \\text{ or } "),
            Predicate::Not(inner) => format!("\\text{{not }} {}", bracketed(inner)),
        }
    }
}
