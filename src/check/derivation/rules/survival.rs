//! The rules of survival probabilities.

use itertools::Itertools;

use super::super::fingerprint::same;
use super::super::terms::{Term, added, unlike_terms};
use super::relations::is_duration;
use super::shape::Shape;
use super::{Rank, Rewrite, Site, one};
use crate::model::{Count, Expr, Function, Node, Status, Value};

const CHAIN: &str = "the chain rule of survival";

/// A factor that is a function of joint lives: its place, its function, its lives and its time.
pub(super) type Factor = (usize, Function, Shape, Expr);

pub(super) fn factors_on_lives(term: &Term) -> Vec<Factor> {
    let factor = |(place, (base, exponent)): (usize, &(Expr, Expr))| match &**base {
        Node::Value(value) if exponent.is_number(1) => {
            let time = value.argument.clone().unwrap_or_else(one);
            Some((place, value.function, Shape::of_joint_lives(value)?, time))
        }
        _ => None,
    };
    term.powers.iter().enumerate().filter_map(factor).collect()
}

/// The pairs of factors in which the second starts at the age where the first ends.
pub(super) fn consecutive(term: &Term) -> Vec<(Factor, Factor)> {
    let factors = factors_on_lives(term);
    let living = |shape: &Shape| shape.of_lives(Function::Living, None);
    let pairs = factors.iter().cartesian_product(&factors);
    pairs
        .filter(|(a, b)| a.0 != b.0 && same(&living(&a.2.aged(&a.3)), &living(&b.2)))
        .map(|(a, b)| (a.clone(), b.clone()))
        .collect()
}

fn merged(product: &Expr) -> Vec<Rewrite> {
    use Function::{Endowment, Failure, Survival};
    let term = Term::of(product);
    let merge = |((a, first, lives, time), (b, second, _, more)): (Factor, Factor)| {
        let (rest, total) = (term.without(&[a, b]).written(), time.clone() + more);
        Some(match (first, second) {
            (Survival, Survival) | (Endowment, Endowment) => Rewrite::known(Rank::FromLives, 4)
                .by(rest * lives.of_lives(first, Some(total)), CHAIN),
            (Survival, Failure) => Rewrite::known(Rank::FromLives, 3).by(
                rest * (lives.survival(time) - lives.survival(total)),
                "the deaths are a difference of survivors",
            ),
            _ => return None,
        })
    };
    consecutive(&term).into_iter().filter_map(merge).collect()
}

/// Survival over a sum of times, as that over one of them and then over the rest.
fn chained(site: &Site, value: &Value, shape: &Shape) -> Vec<Rewrite> {
    let terms = value.argument.iter().flat_map(unlike_terms).collect_vec();
    let total = added(terms.clone());
    let (_, fixed): (Vec<_>, Vec<_>) =
        (terms.iter().cloned()).partition(|term| site.is_bound(&term.written()));
    let has_number = fixed
        .iter()
        .any(|term| term.powers.is_empty() && term.coefficient.is_positive());
    let firsts = [added(fixed)].into_iter().chain(has_number.then(one));
    let firsts = firsts.chain(terms.iter().map(Term::written)).unique();
    let split = |first: Expr| {
        let rest = total.clone() - first.clone();
        let later = shape.aged(&first).of_lives(value.function, Some(rest));
        let result = shape.of_lives(value.function, Some(first)) * later;
        Rewrite::known(Rank::FromLives, 4).by(result, CHAIN)
    };
    firsts
        .filter(|first| is_duration(first) && !same(first, &total))
        .map(split)
        .collect()
}

fn of_one_value(site: &Site, value: &Value) -> Vec<Rewrite> {
    use Function::*;
    let time = value.argument.clone().unwrap_or_else(one);
    let of =
        |function, status: &Status| Expr::value(function, status.clone(), value.argument.clone());
    let each = |parts: &[Status]| {
        parts
            .iter()
            .map(|part| (false, of(value.function, part)))
            .collect()
    };
    let mut found = Vec::new();
    let mut add =
        |cost, result, reason: &str| found.push(Rewrite::costing(cost).by(result, reason));
    match (value.function, &value.status) {
        (Survival | Living, Status::Joint(parts))
        | (Failure, Status::Count(Count::Last, parts)) => {
            add(3, Expr::product(each(parts)), "the lives are independent")
        }
        (Force, Status::Joint(parts)) => add(
            3,
            Expr::sum(each(parts)),
            "the forces of independent lives add up",
        ),
        _ => {}
    }
    if value.function == Failure {
        add(
            4,
            one() - of(Survival, &value.status),
            "death and survival are complementary",
        );
    }
    let Some(shape) = Shape::of_joint_lives(value) else {
        return found;
    };
    let living = |time: Expr| shape.aged(&time).of_lives(Living, None);
    match value.function {
        Survival => add(
            7,
            living(time) / living(0.into()),
            "survival is a quotient of numbers living",
        ),
        Dying => add(
            4,
            living(0.into()) - living(one()),
            "the deaths are the fall in the number living",
        ),
        _ => {}
    }
    if matches!(value.function, Survival | Endowment) {
        found.extend(chained(site, value, &shape));
    }
    found
}

pub(super) fn rewrites(site: &Site) -> Vec<Rewrite> {
    match &**site.part {
        Node::Product(_) => merged(site.part),
        Node::Value(value) => of_one_value(site, value),
        _ => Vec::new(),
    }
}
