//! Finding the places where a step may change its formula. Each is a gap: a value that is zero there.

use itertools::Itertools;

use crate::model::{Calculus, Expr, Formula, Law, Life, Math, Node, Rate, Sources, TableKind, Var};

const MOST_SWITCHES: usize = 24;

/// What `own` finds at each node, in free variables. A bound one is taken at its bounds.
fn gathered(expression: &Expr, own: &dyn Fn(&Expr) -> Vec<Expr>) -> Vec<Expr> {
    let mut found = own(expression);
    let children = expression.children();
    found.extend(children.iter().flat_map(|child| gathered(child, own)));
    let at = |variable: &Var, points: Vec<&Expr>| {
        let pairs = found.iter().cartesian_product(points);
        pairs
            .map(|(gap, point)| gap.substituted(&[(variable.clone(), point.clone())]))
            .collect()
    };
    let found: Vec<Expr> = match &**expression {
        Node::Series(series) => at(
            &series.variable,
            series.to.iter().chain([&series.from]).collect(),
        ),
        Node::Diff {
            variable,
            at: point,
            ..
        } => at(variable, vec![point]),
        _ => found,
    };
    if found.len() < 2 {
        return found;
    }
    found.into_iter().unique().take(MOST_SWITCHES).collect()
}

/// The values whose signs choose the branches of `if` and `abs`.
pub(in crate::check) fn switches_in(expression: &Expr) -> Vec<Expr> {
    gathered(expression, &|part| {
        [part.switches(), in_sources(part, Node::switches)].concat()
    })
}

/// Those, every other kink or step, and the ends of the given tables and laws.
pub(super) fn breaks_in(expression: &Expr) -> Vec<Expr> {
    let mut found = gathered(expression, &|part| {
        [breaks(part), in_sources(part, breaks)].concat()
    });
    found.extend(gathered(expression, &ends));
    found
}

/// The terms and times, how far each is from the others of its function, and the lengths of ranges.
pub(super) fn lengths_in(expression: &Expr) -> Vec<Expr> {
    gathered(expression, &|part| {
        let times = times(part);
        let mut found = differences(&times);
        found.extend(times.into_iter().cloned());
        if let Node::Series(series) = &**part
            && let Some(to) = &series.to
        {
            let count = i64::from(series.calculus == Calculus::Sum);
            found.push((to.clone() - series.from.clone()).shifted(count));
        }
        found
    })
}

/// The ages that are reached, now and after each time.
pub(super) fn ages_in(expression: &Expr) -> Vec<Expr> {
    gathered(expression, &|part| {
        let lives = lives(part).into_iter();
        lives.flat_map(|life| ages(life, part)).collect()
    })
}

fn lives(part: &Node) -> Vec<&Life> {
    match part {
        Node::Value(value) => value.status.lives(),
        Node::State(value) => value.people.iter().map(|person| &person.life).collect(),
        _ => Vec::new(),
    }
}

fn times(part: &Node) -> Vec<&Expr> {
    match part {
        Node::Value(value) => {
            let is_time = !value.function.takes_frequency();
            let time = value.argument.iter().filter(|_| is_time);
            value.status.terms().into_iter().chain(time).collect()
        }
        Node::State(value) => value.time.iter().collect(),
        _ => Vec::new(),
    }
}

fn ages(life: &Life, part: &Node) -> Vec<Expr> {
    let times = times(part).into_iter();
    let later = times.map(|time| life.age.clone() + time.clone());
    later.chain([life.age.clone()]).collect()
}

fn differences(values: &[&Expr]) -> Vec<Expr> {
    let pairs = values.iter().enumerate().flat_map(|(at, first)| {
        let later = values[at + 1..].iter();
        later.map(|second| (*first).clone() - (*second).clone())
    });
    pairs.take(MOST_SWITCHES).collect()
}

/// The factors that make a value zero. A square does not change its sign there, so its root would not be found.
fn factors(value: &Expr) -> Vec<Expr> {
    match &**value {
        Node::Defined { body, .. } | Node::Power(body, _) => factors(body),
        Node::Math(Math::Sqrt | Math::Abs, arguments) => factors(&arguments[0]),
        Node::Product(parts) => {
            let multiplied = parts.iter().filter(|part| !part.0);
            multiplied.flat_map(|part| factors(&part.1)).collect()
        }
        Node::Number(_) | Node::Math(Math::Exp | Math::Cosh, _) => Vec::new(),
        _ => vec![value.clone()],
    }
}

/// Those of one node.
fn breaks(part: &Node) -> Vec<Expr> {
    let gaps = match part {
        Node::Math(Math::Min | Math::Max, arguments) => {
            differences(&arguments.iter().collect_vec())
        }
        Node::Math(Math::Floor | Math::Ceil, arguments) => vec![arguments[0].shifted(-1)],
        Node::Math(Math::Sqrt, arguments) => roots(&arguments[0]),
        Node::Math(Math::Binomial, arguments) => vec![arguments[0].clone() - arguments[1].clone()],
        Node::Power(base, exponent) if base.is_number(0) => vec![exponent.clone()],
        // Interest never brings a base to zero.
        Node::Power(base, exponent)
            if !exponent
                .as_rational()
                .is_some_and(|power| power.is_integer())
                && !base.uses_rate() =>
        {
            roots(base)
        }
        Node::At { rate, .. } => vec![rate.clone()],
        Node::Series(series) => divisors(&series.body),
        _ => part.switches(),
    };
    gaps.iter().flat_map(factors).collect()
}

/// The zeros of a radicand. A lone variable or an actuarial value is zero only on edges that are tried anyway.
fn roots(radicand: &Expr) -> Vec<Expr> {
    let mut found = factors(radicand);
    found.retain(|factor| !matches!(**factor, Node::Var(_) | Node::Value(_) | Node::State(_)));
    found
}

/// A pole at the end of a range, or in an empty one, may leave the whole with a value.
fn divisors(body: &Expr) -> Vec<Expr> {
    let mut found = Vec::new();
    body.visit(&mut |part| {
        if let Node::Product(parts) = &**part {
            found.extend(
                parts
                    .iter()
                    .filter(|part| part.0)
                    .map(|part| part.1.clone()),
            );
        }
    });
    found.retain(|divisor| !divisor.contains(|part| !lives(part).is_empty()));
    found
}

/// What `own` finds in the laws and rates that a node uses, at its ages.
fn in_sources(part: &Expr, own: fn(&Node) -> Vec<Expr>) -> Vec<Expr> {
    let lives = lives(part);
    if lives.is_empty() {
        return Vec::new();
    }
    let sources = Sources::of([part]);
    let formulas = sources.laws().map(|law| &law.formula);
    let mut found = Vec::new();
    for formula in formulas.chain(sources.rates()) {
        let mut gaps = Vec::new();
        formula.body.visit(&mut |part| gaps.extend(own(part)));
        for (gap, life) in gaps.iter().cartesian_product(&lives).take(MOST_SWITCHES) {
            let ages = ages(life, part).into_iter();
            found.extend(ages.map(|age| at_age(gap, formula, age)));
        }
    }
    found
}

fn at_age(gap: &Expr, formula: &Formula, age: Expr) -> Expr {
    gap.substituted(&[(formula.parameters[0].clone(), age)])
}

/// How far the ages of a node are from the ends of its given tables, laws and columns of rates.
fn ends(part: &Expr) -> Vec<Expr> {
    let mut found = Vec::new();
    for life in part.own_lives() {
        let ages = ages(life, part).into_iter();
        found.extend(ages.flat_map(|age| to_the_end(&life.table.kind, age)));
    }
    if let Node::State(value) = &**part {
        for person in &value.people {
            let lasts = person
                .model
                .arrows
                .iter()
                .filter_map(|arrow| match &arrow.rate {
                    Some(Rate::Column(rates)) => rates.keys().last(),
                    _ => None,
                });
            let pairs = lasts.cartesian_product(ages(&person.life, part));
            found.extend(pairs.map(|(last, age)| age - (*last).into()));
        }
    }
    found
}

fn to_the_end(table: &TableKind, age: Expr) -> Vec<Expr> {
    match table {
        TableKind::Scaled(base, _) => to_the_end(&base.kind, age),
        TableKind::Law(Law {
            until: Some(end), ..
        }) => vec![age - end.clone()],
        TableKind::Law(law) if !law.gives_force => {
            let factors = factors(&law.formula.body).into_iter();
            let sums = factors.filter(|factor| matches!(**factor, Node::Sum(_)));
            sums.map(|sum| at_age(&sum, &law.formula, age.clone()))
                .collect()
        }
        _ => {
            let last = table.listed().map(|listed| listed.last_age());
            last.map(|last| age - last.into()).into_iter().collect()
        }
    }
}
