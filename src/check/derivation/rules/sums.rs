//! What can be done to a sum, and to the range of an integral.

use itertools::Itertools;

use super::super::fingerprint::{fingerprint, same};
use super::super::terms::{
    Term, added, depends_on, has_functions, simplified, taken_at, tidied, unlike_terms,
    whole_number,
};
use super::commutation::total_of;
use super::relations::times_to_split;
use super::shape::Shape;
use super::survival::factors_on_lives;
use super::{Rewrite, Site, noun, one, over, series, v};
use crate::model::{Calculus, Expr, Interest, Node, Series};

const MOST_WRITTEN_OUT: i64 = 5;

pub(super) fn body_at(range: &Series, body: &Expr, index: &Expr) -> Expr {
    taken_at(body, &range.variable, index)
}

fn between(range: &Series, from: Expr, to: Option<Expr>) -> Expr {
    series(
        range.calculus,
        &range.variable,
        from,
        to,
        range.body.clone(),
    )
}

fn next(range: &Series, body: &Expr, by: i64) -> Expr {
    body_at(range, body, &Expr::from(&range.variable).shifted(by))
}

/// 1 for a sum, whose upper bound is included, and 0 for an integral.
fn step(range: &Series) -> i64 {
    i64::from(range.calculus == Calculus::Sum)
}

fn from_zero(range: &Series) -> Option<Rewrite> {
    let start = Some(&range.from).filter(|from| !from.is_number(0))?;
    let body = body_at(
        range,
        &range.body,
        &(Expr::from(&range.variable) + start.clone()),
    );
    let to = range.to.clone().map(|to| to - start.clone());
    let shifted = series(range.calculus, &range.variable, 0.into(), to, body);
    Some(Rewrite::costing(3).by(
        shifted,
        match range.calculus {
            Calculus::Sum => "shift the index",
            Calculus::Integral => "shift the variable",
        },
    ))
}

fn reversed(range: &Series) -> Option<Rewrite> {
    let mirror = range.from.clone() + range.to.clone()? - Expr::from(&range.variable);
    let body = body_at(range, &range.body, &mirror);
    Some(Rewrite::costing(7).by(over(range, body), "count from the other end"))
}

fn in_stretches(site: &Site, range: &Series) -> Vec<Rewrite> {
    let (name, mut found) = (noun(range.calculus), Vec::new());
    let cut = |result, cost| {
        let words =
            ["split the range of", "join the ranges of"].map(|verb| format!("{verb} the {name}"));
        Rewrite::costing(cost).to(result, words[0].as_str(), words[1].as_str())
    };
    let lives = factors_on_lives(&Term::of(&range.body)).into_iter().next();
    let end = range
        .to
        .as_ref()
        .map(|to| simplified(&to.shifted(step(range))));
    let shape = lives.map_or(Shape::whole_life(Vec::new()), |factor| factor.2);
    for time in times_to_split(site, &shape.lasting(end.clone())) {
        let time = time + range.from.clone();
        if whole_number(&range.from).is_some()
            && (step(range) == 0 || whole_number(&time).is_none())
        {
            let early = between(range, range.from.clone(), Some(time.shifted(-step(range))));
            found.push(cut(early + between(range, time, range.to.clone()), 4));
        }
    }
    if whole_number(&range.from).is_none() {
        let head = |to| between(range, 0.into(), to);
        let before = head(Some(range.from.shifted(-step(range))));
        found.push(cut(head(range.to.clone()) - before, 5));
    }
    if let Some(end) = end.filter(|_| has_functions(&range.body)) {
        let tail = |from| between(range, from, None);
        found.push(cut(tail(range.from.clone()) - tail(end), 6));
    }
    found
}

fn end_terms(range: &Series) -> Vec<Rewrite> {
    let term = |index: &Expr| body_at(range, &range.body, index);
    let first = term(&range.from) + between(range, range.from.shifted(1), range.to.clone());
    let mut found =
        vec![Rewrite::costing(4).to(first, "split off the first term", "take in the first term")];
    if range.from.is_number(1) {
        let longer = between(range, 0.into(), range.to.clone()) - term(&0.into());
        found.push(Rewrite::costing(4).to(
            longer,
            format!("add and subtract the term for {} = 0", range.variable.name),
            "cancel the first term",
        ));
    }
    found.extend(range.to.as_ref().map(|to| {
        let last = between(range, range.from.clone(), Some(to.shifted(-1))) + term(to);
        Rewrite::costing(4).to(last, "split off the last term", "take in the last term")
    }));
    found
}

fn written_out(range: &Series) -> Option<Rewrite> {
    let last = whole_number(&simplified(&(range.to.clone()? - range.from.clone())))?;
    let terms = (0..=last).map(|by| (false, body_at(range, &range.body, &range.from.shifted(by))));
    (last < MOST_WRITTEN_OUT).then(|| {
        Rewrite::costing(3).to(
            Expr::sum(terms.collect()),
            "write out the sum",
            "write the terms as a sum",
        )
    })
}

fn geometric_term(range: &Series, term: &Term) -> Option<Expr> {
    let (fixed, moving) = term.split(&range.variable);
    let body = moving.written();
    let ratio = tidied(&(next(range, &body, 1) / body.clone()));
    let end = range.to.as_ref().map(|to| to.shifted(1));
    if moving.powers.is_empty() {
        return Some(fixed.written() * simplified(&(end? - range.from.clone())));
    }
    let last = end.map_or(0.into(), |end| body_at(range, &body, &end));
    (!depends_on(&ratio, &range.variable))
        .then(|| fixed.written() * (body_at(range, &body, &range.from) - last) / (one() - ratio))
}

fn geometric(range: &Series) -> Option<Rewrite> {
    let whole = geometric_term(range, &Term::of(&range.body));
    let total = whole.or_else(|| {
        let terms = unlike_terms(&range.body);
        let each = terms
            .iter()
            .map(|term| Some((false, geometric_term(range, term)?)));
        Some(Expr::sum(each.collect::<Option<_>>()?))
    })?;
    let (forward, backward) = match depends_on(&range.body, &range.variable) {
        true => (
            "the sum of a geometric series",
            "write it as a geometric series",
        ),
        false => ("all terms are equal", "write it as a sum of equal terms"),
    };
    Some(Rewrite::costing(4).to(total, forward, backward))
}

/// The `g(t)` of a difference `g(t) - g(t + 1)`, with whether it stands the other way round.
fn differenced(range: &Series, difference: &Expr) -> Option<(Expr, bool)> {
    let terms = unlike_terms(difference);
    let (plus, minus): (Vec<_>, Vec<_>) = terms
        .into_iter()
        .partition(|term| term.coefficient.is_positive());
    let (plus, minus) = (
        added(plus),
        added(minus.into_iter().map(|term| term.signed(true))),
    );
    match () {
        () if same(&next(range, &plus, 1), &minus) => Some((plus, false)),
        () if same(&next(range, &minus, 1), &plus) => Some((minus, true)),
        () => None,
    }
}

/// Abel's summation of `f(t)*(g(t) - g(t + 1))`, with the differences of `f` taken forwards and backwards.
fn by_parts(range: &Series, start: &Rewrite, f: &Expr, g: &Expr) -> Vec<Rewrite> {
    let at = |body: &Expr, index: &Expr, by| body_at(range, body, &index.shifted(by));
    let ends = |lag: i64| {
        let last = |to: &Expr| at(f, to, 1 - lag) * at(g, to, 1);
        at(f, &range.from, -lag) * at(g, &range.from, 0) - range.to.as_ref().map_or(0.into(), last)
    };
    if !depends_on(f, &range.variable) {
        let last = range.to.as_ref().map_or(0.into(), |to| at(g, to, 1));
        let total = f.clone() * (at(g, &range.from, 0) - last);
        return vec![start.clone().to(
            total,
            "the sum telescopes",
            "write it as a telescoping sum",
        )];
    }
    let form = |lag: i64| {
        let rise = simplified(&(next(range, f, 1 - lag) - next(range, f, -lag)));
        let total = ends(lag) + over(range, rise * next(range, g, 1 - lag));
        let mut rewrite = start.clone().by(total, "sum by parts");
        rewrite.cost += 4;
        rewrite
    };
    vec![form(1), form(0)]
}

fn with_differences(range: &Series) -> Vec<Rewrite> {
    let (term, mut found) = (Term::of(&range.body), Vec::new());
    let lives = factors_on_lives(&term);
    for (place, (base, exponent)) in term.powers.iter().enumerate() {
        let rest = term.without(&[place]);
        let total = lives.iter().find(|factor| factor.0 == place);
        let total = total
            .and_then(|(_, function, shape, _)| Some(shape.of_lives(total_of(*function)?, None)));
        let is_weighted = depends_on(&rest.written(), &range.variable);
        let (f, g) = match (&**base, total) {
            (Node::Sum(_), _) if exponent.is_number(1) && depends_on(base, &range.variable) => {
                if let Some((g, is_rise)) = differenced(range, base) {
                    found.extend(by_parts(
                        range,
                        &Rewrite::costing(4),
                        &rest.signed(is_rise).written(),
                        &g,
                    ));
                }
                continue;
            }
            (_, Some(total)) if is_weighted && depends_on(base, &range.variable) => {
                (rest.written(), total)
            }
            _ if *base == v() && is_weighted && !has_functions(&range.body) => (
                tidied(&(rest.written() / Interest::D.into())),
                v().pow(exponent.clone()),
            ),
            _ => continue,
        };
        let body = f.clone() * (g.clone() - next(range, &g, 1));
        if depends_on(&g, &range.variable) {
            let start = Rewrite::costing(5).to(
                over(range, body),
                "write a factor as a difference",
                "work out the difference",
            );
            found.extend(by_parts(range, &start, &f, &g));
        }
    }
    found
}

/// The ranges of the inner and of the outer variable once they are swapped, if they span a triangle.
fn triangle(outer: &Series, inner: &Series) -> Option<[(Expr, Option<Expr>); 2]> {
    let lag = |bound: &Expr| {
        let lag = simplified(&(bound.clone() - Expr::from(&outer.variable)));
        (!depends_on(&lag, &outer.variable)).then_some(lag)
    };
    let reached = |lag: &Expr| Expr::from(&inner.variable) - lag.clone();
    if let Some(lag) = lag(&inner.from) {
        let ends = [outer, inner].map(|range| range.to.as_ref().map(fingerprint));
        let ranges = [
            (outer.from.clone() + lag.clone(), inner.to.clone()),
            (outer.from.clone(), Some(reached(&lag))),
        ];
        return (ends[0] == ends[1]).then_some(ranges);
    }
    let lag = lag(inner.to.as_ref()?)?;
    let last = outer.to.clone().map(|to| to + lag.clone());
    let ranges = [
        (inner.from.clone(), last),
        (reached(&lag), outer.to.clone()),
    ];
    same(&inner.from, &(outer.from.clone() + lag)).then_some(ranges)
}

/// A double sum or integral in the other order.
fn swapped(outer: &Series) -> Option<Rewrite> {
    let term = Term::of(&outer.body);
    let is_inner =
        |power: &(Expr, Expr)| matches!(*power.0, Node::Series(_)) && power.1.is_number(1);
    let place = term.powers.iter().positions(is_inner).exactly_one().ok()?;
    let Node::Series(inner) = &*term.powers[place].0 else {
        return None;
    };
    let [(first, last), (from, to)] =
        triangle(outer, inner).filter(|_| inner.calculus == outer.calculus)?;
    let (fixed, moving) =
        (term.without(&[place]).times(&Term::of(&inner.body))).split(&outer.variable);
    let count = series(outer.calculus, &outer.variable, from, to, moving.written());
    let total = series(
        inner.calculus,
        &inner.variable,
        first,
        last,
        count * fixed.written(),
    );
    Some(Rewrite::costing(4).by(total, format!("swap the two {}s", noun(outer.calculus))))
}

pub(super) fn rewrites(site: &Site) -> Vec<Rewrite> {
    let Some(range) = site.series() else {
        return Vec::new();
    };
    let mut found = in_stretches(site, range);
    found.extend(
        [from_zero(range), reversed(range), swapped(range)]
            .into_iter()
            .flatten(),
    );
    if range.calculus == Calculus::Sum {
        found.extend(written_out(range).into_iter().chain(geometric(range)));
        found.extend(end_terms(range));
        found.extend(with_differences(range));
    }
    found
}
