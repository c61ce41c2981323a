//! One function of a status, rewritten in joint statuses.

use itertools::Itertools;

use super::annuities::in_annuities;
use crate::model::{Count, Expr, Function, Node, Status, Value};

pub(super) fn is_joint(status: &Status) -> bool {
    matches!(status, Status::Life(_) | Status::Term(_))
        || matches!(status, Status::Joint(parts) if parts.iter().all(is_joint))
}

/// Whole multiples of joint statuses, whose indicators add up to that of a status.
type Joints = Vec<(i64, Vec<Status>)>;

const MOST_JOINTS: usize = 5000;
const MOST_COUNTED: usize = 12;

fn product(left: &Joints, right: &Joints) -> Option<Joints> {
    (left.len() * right.len() <= MOST_JOINTS).then(|| {
        left.iter()
            .cartesian_product(right)
            .map(|(a, b)| (a.0 * b.0, [&a.1[..], &b.1].concat()))
            .collect()
    })
}

fn complement(joints: Joints) -> Joints {
    [(1, Vec::new())]
        .into_iter()
        .chain(joints.into_iter().map(|(weight, parts)| (-weight, parts)))
        .collect()
}

fn joints(status: &Status, start: &Expr) -> Option<Joints> {
    match status {
        Status::Life(_) => Some(vec![(1, vec![status.clone()])]),
        Status::Term(term) => Some(vec![(1, vec![Status::Term(start.clone() + term.clone())])]),
        Status::Joint(parts) => parts.iter().try_fold(vec![(1, Vec::new())], |all, part| {
            product(&all, &joints(part, start)?)
        }),
        Status::Reversion(first, second) => {
            product(&complement(joints(first, start)?), &joints(second, start)?)
        }
        Status::Deferred(wait, inner) => {
            let later = start.clone() + wait.clone();
            product(
                &complement(vec![(1, vec![Status::Term(later.clone())])]),
                &joints(inner, &later)?,
            )
        }
        Status::Count(count, parts) if parts.len() <= MOST_COUNTED => {
            let binomial = |n: usize, k: usize| num_integer::binomial(n as i64, k as i64);
            let (least, exactly) = match count {
                Count::Last => (1, false),
                Count::AtLeast(least) => (*least, false),
                Count::Exactly(least) => (*least, true),
            };
            let groups = parts
                .iter()
                .cloned()
                .powerset()
                .filter(|group| group.len() >= least);
            groups
                .map(|group| {
                    let size = group.len();
                    let weight = if exactly {
                        binomial(size, least)
                    } else {
                        binomial(size - 1, least - 1)
                    } * if (size - least) % 2 == 0 { 1 } else { -1 };
                    product(
                        &vec![(weight, Vec::new())],
                        &joints(&Status::Joint(group), start)?,
                    )
                })
                .collect::<Option<Vec<_>>>()
                .map(|all| all.concat())
        }
        Status::Count(..) | Status::Order(_) => None,
    }
}

/// Lives first, and of two terms the shorter alone where the other only adds to it.
fn tidy(parts: Vec<Status>) -> Status {
    let (mut terms, lives): (Vec<_>, Vec<_>) = parts
        .into_iter()
        .partition(|part| matches!(part, Status::Term(_)));
    let extends = |long: &Status, short: &Status| match (long, short) {
        (Status::Term(long), Status::Term(short)) => {
            matches!(&**long, Node::Sum(parts) if parts[0].1 == *short && parts.iter().all(|part| !part.0))
        }
        _ => false,
    };
    let all = terms.clone();
    terms.retain(|term| !all.iter().any(|other| extends(term, other)));
    Status::joint(
        lives
            .into_iter()
            .sorted_by_key(Status::to_string)
            .chain(terms.into_iter().unique())
            .collect(),
    )
}

pub(in crate::check) fn in_joint_lives(value: &Value) -> Option<Expr> {
    let Value {
        function,
        status,
        argument,
    } = value;
    // An increasing or an insured benefit is counted from the end of its deferral, which therefore stays.
    let keeps_deferral = !matches!(
        function,
        Function::Annuity(_)
            | Function::Expectation(_)
            | Function::Survival
            | Function::Endowment
            | Function::Failure
    );
    let (deferrals, inner) = if keeps_deferral {
        status.undeferred()
    } else {
        (Vec::new(), status)
    };
    if is_joint(inner) {
        return None;
    }
    match function {
        Function::Premium | Function::Reserve => in_annuities(value),
        Function::Failure if !status.only_fails() => {
            Some(Expr::from(1) - Expr::value(Function::Survival, status.clone(), argument.clone()))
        }
        _ => {
            let deferred = |status: Status| {
                deferrals.iter().rev().fold(status, |inner, wait| {
                    Status::Deferred((*wait).clone(), Box::new(inner))
                })
            };
            let expanded = match inner {
                Status::Joint(parts) if function.is_first() => {
                    let (first, rest) = (
                        joints(&parts[0], &0.into())?,
                        joints(&Status::Joint(parts[1..].to_vec()), &0.into())?,
                    );
                    first
                        .iter()
                        .cartesian_product(&rest)
                        .map(|(a, b)| {
                            (
                                a.0 * b.0,
                                Status::Joint([vec![tidy(a.1.clone())], b.1.clone()].concat()),
                            )
                        })
                        .collect_vec()
                }
                _ => joints(inner, &0.into())?
                    .into_iter()
                    .map(|(weight, parts)| (weight, tidy(parts)))
                    .sorted_by_key(|joint| joint.1.parts().len())
                    .collect(),
            };
            let terms = expanded.into_iter().map(|(weight, joint)| {
                (
                    weight < 0,
                    Expr::from(weight.abs())
                        * Expr::value(*function, deferred(joint), argument.clone()),
                )
            });
            Some(Expr::sum(terms.collect()))
        }
    }
}
