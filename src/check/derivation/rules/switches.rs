//! Parts whose form depends on the order of two values: `min`, `max`, `abs`, `if`, and a status with two terms.

use super::super::reason::Reason;
use super::super::terms::shown_parts;
use super::{Rewrite, Site};
use crate::check::conditions::follows;
use crate::model::{Condition, Expr, Math, Node, Predicate, Relation, Setting, Status};

/// Two conditions, each the denial of the other, with what a part is under each.
pub(in super::super) struct Switch {
    pub(in super::super) branches: [(Condition, Expr); 2],
    /// Whether both branches are right where the two values are equal.
    is_continuous: bool,
}

fn denial(relation: Relation) -> Relation {
    match relation {
        Relation::Equal | Relation::Near => Relation::Unequal,
        Relation::Unequal => Relation::Equal,
        Relation::Less => Relation::AtLeast,
        Relation::AtMost => Relation::Greater,
        Relation::Greater => Relation::AtMost,
        Relation::AtLeast => Relation::Less,
    }
}

/// What an `if` comes to where the first relation of its condition holds, or does not.
fn after_first_relation(condition: &Predicate, holds: bool, branches: [&Expr; 2]) -> Expr {
    let choice = |condition, [then, otherwise]: [&Expr; 2]| {
        let (then, otherwise) = (then.clone(), otherwise.clone());
        Expr::from(Node::If {
            condition,
            then,
            otherwise,
        })
    };
    let rest = |parts: &[Predicate], join: fn(Vec<Predicate>) -> Predicate| match parts {
        [only] => choice(only.clone(), branches),
        _ => choice(join(parts.to_vec()), branches),
    };
    match condition {
        Predicate::Chain(..) if !holds => branches[1].clone(),
        Predicate::Chain(_, links) if links.len() == 1 => branches[0].clone(),
        Predicate::Chain(_, links) => choice(
            Predicate::Chain(links[0].1.clone(), links[1..].to_vec()),
            branches,
        ),
        Predicate::Not(inner) => after_first_relation(inner, holds, [branches[1], branches[0]]),
        Predicate::And(parts) => after_first_relation(
            &parts[0],
            holds,
            [&rest(&parts[1..], Predicate::And), branches[1]],
        ),
        Predicate::Or(parts) => after_first_relation(
            &parts[0],
            holds,
            [branches[0], &rest(&parts[1..], Predicate::Or)],
        ),
    }
}

impl Switch {
    fn on(left: &Expr, relation: Relation, right: &Expr, [then, otherwise]: [Expr; 2]) -> Self {
        let condition = |relation| Condition {
            left: left.clone(),
            relation,
            right: right.clone(),
        };
        Self {
            branches: [
                (condition(relation), then),
                (condition(denial(relation)), otherwise),
            ],
            is_continuous: true,
        }
    }

    fn at(part: &Expr) -> Option<Self> {
        Some(match &**part {
            Node::Math(Math::Abs, inner) => Self::on(
                &inner[0],
                Relation::AtLeast,
                &0.into(),
                [inner[0].clone(), inner[0].clone().negated()],
            ),
            Node::Math(function @ (Math::Min | Math::Max), all) if all.len() > 1 => {
                let keeping = |place: usize| match all.len() {
                    2 => all[place].clone(),
                    _ => Node::Math(*function, [&all[place..=place], &all[2..]].concat()).into(),
                };
                let kept = if *function == Math::Min {
                    [0, 1]
                } else {
                    [1, 0]
                };
                Self::on(&all[0], Relation::AtMost, &all[1], kept.map(keeping))
            }
            Node::If {
                condition,
                then,
                otherwise,
            } => {
                let (left, relation, right) = *condition.relations().first()?;
                let branch = |holds| after_first_relation(condition, holds, [then, otherwise]);
                Self {
                    is_continuous: false,
                    ..Self::on(left, relation, right, [true, false].map(branch))
                }
            }
            Node::Value(value) => {
                let parts = value.status.elements();
                let mut terms = parts
                    .iter()
                    .enumerate()
                    .filter_map(|(place, part)| match part {
                        Status::Term(length) => Some((place, length)),
                        _ => None,
                    });
                let (a, b) = (terms.next()?, terms.next()?);
                let without = |place: usize| {
                    let status = Status::joint([&parts[..place], &parts[place + 1..]].concat());
                    Expr::value(value.function, status, value.argument.clone())
                };
                Self::on(a.1, Relation::AtMost, b.1, [b.0, a.0].map(without))
            }
            _ => return None,
        })
    }

    fn settled(&self, setting: &Setting) -> Option<(Condition, Expr)> {
        let mut branches = self.branches.to_vec();
        if self.is_continuous {
            let mut wider = branches[1].clone();
            wider.0.relation = match wider.0.relation {
                Relation::Less => Relation::AtMost,
                _ => Relation::AtLeast,
            };
            branches.push(wider);
        }
        let assumed = branches
            .iter()
            .find(|side| setting.assumptions.contains(&side.0));
        assumed
            .or_else(|| branches.iter().find(|side| follows(&side.0, setting)))
            .cloned()
    }

    /// The first switch in a side that the setting leaves open, and that has no bound variable.
    pub(in super::super) fn open_in(side: &Expr, setting: &Setting) -> Option<Self> {
        let free = side.free_variables();
        let mut parts = vec![side.clone()];
        while let Some(part) = parts.pop() {
            let switch = Self::at(&part).filter(|switch| {
                let Condition { left, right, .. } = &switch.branches[0].0;
                [left, right]
                    .iter()
                    .all(|side| side.free_variables().is_subset(&free))
            });
            match switch.as_ref().map(|switch| switch.settled(setting)) {
                Some(None) => return switch,
                Some(Some((_, branch))) => parts.push(branch),
                None if let Node::Defined { body, .. } = &*part => parts.push(body.clone()),
                None => parts.extend(shown_parts(&part).into_iter().rev()),
            }
        }
        None
    }
}

pub(super) fn rewrites(site: &Site) -> Vec<Rewrite> {
    let switch = Switch::at(site.part);
    let settled = switch
        .as_ref()
        .and_then(|switch| switch.settled(site.context.setting));
    let rewrite = settled.map(|(condition, branch)| {
        Rewrite::costing(2).by(branch, Reason::stating("since", [condition]))
    });
    rewrite.into_iter().collect()
}
