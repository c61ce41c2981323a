//! A sum or an integral whose value is on the other side, where no rule leads from one to the other.
//!
//! The value shows what the partial sums must be, or the tails. The terms are then their differences.

use super::rules::Context;
use super::terms::{Term, depends_on, simplified, taken_at, tidied, without_lets};
use crate::model::{Calculus, Expr, Function, Interest, Node, Series, Sort, StateFunction};

/// The total up to the index, where the range ends at a variable that the value depends on.
fn partial_total(range: &Series, end: &Expr, value: &Expr) -> Option<Expr> {
    let end = simplified(&end.shifted(i64::from(range.calculus == Calculus::Sum)));
    let Node::Var(end) = &*end else {
        return None;
    };
    let index = Expr::from(&range.variable);
    // A factor such as `(1 + i)^n` goes on growing after the index.
    let mut growing = Term::of(&range.body);
    growing.powers.retain(|power| depends_on(&power.1, end));
    growing.coefficient = 1.into();
    let growing = growing.written();
    Some(growing.clone() / taken_at(&growing, end, &index) * taken_at(value, end, &index))
}

/// The total from the index on: the value at the later ages, for those who reach them.
fn tail(range: &Series, value: &Expr) -> Expr {
    let index = Expr::from(&range.variable);
    let mut reached = Term::of(&range.body);
    reached.coefficient = 1.into();
    reached.powers.retain(|power| match &*power.0 {
        Node::Value(own) => {
            matches!(own.function, Function::Survival | Function::Endowment)
                && own.argument.as_ref() == Some(&index)
        }
        Node::State(own) => {
            own.function == StateFunction::Probability && own.time.as_ref() == Some(&index)
        }
        _ => false,
    });
    let v = Expr::from(Interest::V);
    let is_discounted = Term::of(&range.body)
        .powers
        .iter()
        .any(|power| power.0 == v);
    let discount = if is_discounted {
        v.pow(index.clone())
    } else {
        1.into()
    };
    let lives = value
        .free_variables()
        .into_iter()
        .filter(|free| free.sort == Sort::Life);
    let older: Vec<_> = lives
        .map(|life| (life.clone(), Expr::from(&life) + index.clone()))
        .collect();
    discount * reached.written() * value.substituted(&older)
}

/// The lines after the left side, not yet proved.
pub(super) fn lines(context: &Context, sides: [&Expr; 2]) -> Option<[(Expr, &'static str); 2]> {
    let unfolded = sides.map(without_lets);
    let (range, place) = (0..2).find_map(|place| match &*unfolded[place] {
        Node::Series(range) => Some((range, place)),
        _ => None,
    })?;
    let (value, index) = (&unfolded[1 - place], Expr::from(&range.variable));
    if value.contains(|node| matches!(node, Node::Series(_))) || value.free_variables().is_empty() {
        return None;
    }
    let (total, falls) = match &range.to {
        Some(end) => (tidied(&partial_total(range, end, value)?), false),
        None => (tidied(&tail(range, value)), true),
    };
    let (body, words) = match range.calculus {
        Calculus::Sum => {
            let next = taken_at(&total, &range.variable, &index.shifted(1));
            let words = [
                ["each term is a difference", "the sum telescopes"],
                ["write it as a telescoping sum", "work out each difference"],
            ];
            (if falls { total - next } else { next - total }, words)
        }
        Calculus::Integral => {
            let variable = context.variable(&range.variable.name, range.variable.sort);
            let body = total.substituted(&[(range.variable.clone(), (&variable).into())]);
            let slope = Expr::from(Node::Diff {
                variable,
                body,
                at: index,
            });
            let words = [
                [
                    "the integrand is a derivative",
                    "the fundamental theorem of calculus",
                ],
                ["the fundamental theorem of calculus", "differentiate"],
            ];
            (if falls { slope.negated() } else { slope }, words)
        }
    };
    let middle = Node::Series(Series {
        body,
        ..range.clone()
    });
    Some([
        (middle.into(), words[place][0]),
        (sides[1].clone(), words[place][1]),
    ])
}
