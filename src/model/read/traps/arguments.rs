//! Arguments that mean something else in this function than in print, or in its neighbours.

use super::statuses::typed;
use crate::model::{Expr, Function, Life, Node, Sort, Status, Value};

const USUAL_FREQUENCIES: [i64; 9] = [1, 2, 3, 4, 6, 12, 24, 26, 52];

/// `meant` is the value with its doubtful ages taken as terms.
pub(super) fn about(read: &Value, meant: &Value) -> Option<String> {
    deferred_death(read, meant)
        .or_else(|| frequency(read))
        .or_else(|| swapped(read))
}

fn deferred_death(read: &Value, meant: &Value) -> Option<String> {
    let (Function::Failure, Status::Deferred(wait, status)) = (meant.function, &meant.status)
    else {
        return None;
    };
    let time = meant.argument.clone().unwrap_or_else(|| 1.into());
    let end = wait.clone() + time.clone();
    let end = end.as_rational().map_or(end, Expr::decimal);
    let [start, end] = [wait.clone(), end]
        .map(|time| Expr::value(Function::Survival, (**status).clone(), Some(time)));
    Some(format!(
        "`{}` is read as the chance that this status is not in force at time {time}; \
         for a deferred death type `{start} - {end}`",
        typed(read)
    ))
}

/// `adue(x, n)` and `adue(x, y)`.
fn frequency(read: &Value) -> Option<String> {
    let count = read
        .argument
        .as_ref()
        .filter(|_| read.function.takes_frequency())?;
    let first = *read
        .status
        .lives()
        .first()
        .filter(|_| !read.status.has_terms())?;
    let life = || {
        Status::Life(Life {
            age: count.clone(),
            table: first.table.clone(),
            selected: None,
        })
    };
    let (what, part) = match (
        &**count,
        count.as_rational().and_then(|count| count.to_i64()),
    ) {
        (Node::Var(variable), _) if variable.sort == Sort::Life => ("two lives", life()),
        (Node::Var(variable), _) if variable.name == "n" => ("a term", Status::Term(count.clone())),
        (_, Some(number)) if USUAL_FREQUENCIES.contains(&number) => return None,
        (_, Some(..=45)) => ("a term", Status::Term(count.clone())),
        (_, Some(..100)) => ("two lives", life()),
        _ => return None,
    };
    let status = Status::Joint([read.status.elements(), &[part]].concat());
    let meant = Value {
        status,
        argument: None,
        ..read.clone()
    };
    Some(format!(
        "`{}` is read as {count} payments a year; for {what} type `{}`",
        typed(read),
        typed(&meant)
    ))
}

/// `p(t, x)`, in the order of the printed symbol.
fn swapped(read: &Value) -> Option<String> {
    let age = read
        .argument
        .as_ref()
        .filter(|_| !read.function.takes_frequency())?;
    let number = |value: &Expr| value.as_rational().and_then(|number| number.to_i64());
    let time = match (&read.status, &**age) {
        (Status::Term(time), Node::Var(variable)) if variable.sort == Sort::Life => time,
        (Status::Life(life), _)
            if matches!((number(&life.age), number(age)), (Some(1..=15), Some(30..))) =>
        {
            &life.age
        }
        _ => return None,
    };
    Some(format!(
        "`{}` is read with {age} as the time; the life comes first, so for the age {age} type `{}({age}, {time})`",
        typed(read),
        read.function.name()
    ))
}
