//! Why an `=` of a paper may not mean what it seems to say of every table and rate.

use crate::model::{Expr, Function, Interest, Node, Sort, Status, Value};

pub(super) fn has_decimals(side: &Expr) -> bool {
    side.contains(|node| matches!(node, Node::Number(literal) if literal.decimals > 0))
}

fn has_lives(side: &Expr) -> bool {
    side.contains(|node| match node {
        Node::Value(value) => !value.status.lives().is_empty(),
        other => matches!(other, Node::State(_)),
    })
}

fn is_linear(side: &Expr) -> bool {
    !side.contains(|node| !matches!(node, Node::Var(_) | Node::Number(_) | Node::Sum(_)))
}

fn divides(part: &Expr) -> bool {
    matches!(&**part, Node::Product(factors) if factors.iter().any(|factor| factor.0))
}

/// Whether one side is a variable that the other does not have.
pub(super) fn is_definition(left: &Expr, right: &Expr) -> bool {
    [(left, right), (right, left)]
        .iter()
        .any(|(side, other)| matches!(&***side, Node::Var(variable) if !other.free_variables().contains(variable)))
}

/// What the whole equation may be, other than an identity.
pub(super) fn about_its_role(left: &Expr, right: &Expr) -> Option<&'static str> {
    let either = |test: fn(&Expr, &Expr) -> bool| test(left, right) || test(right, left);
    let sets_a_variable = |side: &Expr, other: &Expr| {
        matches!(**side, Node::Var(_))
            || is_linear(side) && is_linear(other) && side.as_rational().is_none()
    };
    let states_a_number = |side: &Expr, other: &Expr| {
        let is_symbol = matches!(**side, Node::Value(_) | Node::State(_) | Node::Interest(_));
        has_decimals(side)
            || is_symbol
                && !has_lives(other)
                && !other.uses_rate()
                && other.free_variables().is_empty()
    };
    let states_a_law = |side: &Expr, other: &Expr| {
        matches!(&**side, Node::Value(value) if !value.function.uses_interest())
            && has_lives(side)
            && !has_lives(other)
    };
    [
        (
            either(sets_a_variable),
            "it may set a variable, as a definition does",
        ),
        (
            either(states_a_number),
            "it may state the number of an example, which needs a table and a rate",
        ),
        (either(states_a_law), "it may state a law of mortality"),
    ]
    .into_iter()
    .find_map(|(applies, doubt)| applies.then_some(doubt))
}

fn about_a_symbol(
    Value {
        function,
        status,
        argument,
    }: &Value,
) -> Option<&'static str> {
    let ages = || status.lives().into_iter().map(|life| &life.age);
    let is_small = |age: &Expr| age.as_rational().is_some_and(|age| age <= 40.into());
    let is_a_time = |age: &Expr| {
        let variables = age.free_variables();
        !variables.is_empty() && variables.iter().all(|variable| variable.sort == Sort::Term)
    };
    match (function, status) {
        (Function::Commutation(_), Status::Joint(_)) => {
            Some("authors differ on commutation functions of several lives")
        }
        (Function::Commutation(_), _) if ages().any(is_a_time) => {
            Some("a letter with a time as its index may be an amount")
        }
        (_, Status::Joint(_))
            if !status.has_terms() && ages().next_back().is_some_and(is_small) =>
        {
            Some("a number in it may be a term that has lost its angle")
        }
        _ if ages().any(divides)
            || *function == Function::Failure && argument.iter().any(divides) =>
        {
            Some("a fraction in a script may stand for a bar")
        }
        _ => None,
    }
}

/// What a part of it may mean, other than what was read.
pub(super) fn about_its_symbols(left: &Expr, right: &Expr) -> Option<&'static str> {
    let about = |part: &Expr| match &**part {
        Node::Value(value) => about_a_symbol(value),
        Node::Power(base, power)
            if matches!(**base, Node::Interest(Interest::I | Interest::D))
                && [4, 12].map(|m| power.is_number(m)).contains(&true) =>
        {
            Some("a power of a rate may be a number of payments")
        }
        Node::Sum(terms) => {
            let leaks = |[series, next]: &[(bool, Expr); 2]| {
                let Node::Series(series) = &*series.1 else {
                    return false;
                };
                next.1
                    .free_variables()
                    .iter()
                    .any(|variable| variable.name == series.variable.name)
            };
            terms
                .array_windows()
                .any(leaks)
                .then_some("a sum may take in the term after it")
        }
        _ => None,
    };
    let mut doubt = None;
    [left, right]
        .into_iter()
        .for_each(|side| side.visit(&mut |part| doubt = doubt.or_else(|| about(part))));
    doubt
}
