//! Integrals that have an antiderivative, and integration by parts.

use itertools::Itertools;

use super::super::algebra::shortened;
use super::super::fingerprint::same;
use super::super::reason::Reason;
use super::super::terms::{Term, depends_on, modest_power, simplified, tidied, unlike_terms};
use super::derivatives::derivative;
use super::sums::body_at;
use super::survival::factors_on_lives;
use super::{Rewrite, Site, over};
use crate::model::{Calculus, Expr, Function, Math, Node, Series};

/// A function of which the term may be the derivative, up to a constant factor.
fn guesses(range: &Series, moving: &Term) -> Vec<Expr> {
    let t = Expr::from(&range.variable);
    let exponentials = moving
        .powers
        .iter()
        .filter(|power| depends_on(&power.1, &range.variable));
    let exponentials =
        exponentials.map(|(base, exponent)| Term::power(base, exponent.clone()).written());
    let mut guesses = vec![moving.written()];
    guesses.extend(exponentials);
    match &moving.powers[..] {
        [] => guesses = vec![t],
        [(base, exponent)] if modest_power(exponent) == Some(-1) => {
            guesses.push(Expr::math(Math::Ln, base.clone()))
        }
        [(base, exponent)] => match &**base {
            Node::Value(value) if value.function == Function::Force => {
                let living = Expr::value(Function::Living, value.status.clone(), None);
                guesses.push(Expr::math(Math::Ln, living));
            }
            // A rising power does not vanish at infinity.
            _ if range.to.is_none() && modest_power(exponent).is_some_and(|power| power > 0) => {}
            _ => guesses.push(base.clone().pow(exponent.shifted(1))),
        },
        _ => guesses.push(surviving(moving).0),
    }
    guesses
}

/// The factors of survival in a term, and their places.
fn surviving(term: &Term) -> (Expr, Vec<usize>) {
    let is_survival = |function| matches!(function, Function::Survival | Function::Living);
    let factors = factors_on_lives(term).into_iter();
    let places = factors
        .filter(|factor| is_survival(factor.1))
        .map(|factor| factor.0)
        .collect_vec();
    let product = places
        .iter()
        .map(|place| (false, term.powers[*place].0.clone()));
    (Expr::product(product.collect()), places)
}

/// `-1/(a + b)` for `1/(-a - b)`.
fn with_positive_brackets(product: &Expr) -> Expr {
    let term = Term::of(product);
    let turned =
        term.powers
            .iter()
            .map(|(base, exponent)| match (&**base, modest_power(exponent)) {
                (Node::Sum(terms), Some(power)) if terms[0].0 => {
                    Term::power(&simplified(&base.clone().negated()), exponent.clone())
                        .signed(power % 2 != 0)
                }
                _ => Term::power(base, exponent.clone()),
            });
    turned
        .fold(Term::number(term.coefficient.clone()), |all, next| {
            all.times(&next)
        })
        .written()
}

/// The quotient of a body and a derivative, if that does not change over the range.
fn constant_ratio(site: &Site, range: &Series, body: &Expr, guess: &Expr) -> Option<Expr> {
    let slope =
        derivative(site.context, guess, &range.variable).filter(|slope| !slope.is_number(0))?;
    let ratio = tidied(&(body.clone() / slope));
    let first = match depends_on(&ratio, &range.variable) {
        true => body_at(range, &ratio, &range.from),
        false => ratio.clone(),
    };
    same(&ratio, &first).then(|| with_positive_brackets(&shortened(&first, 100).unwrap_or(first)))
}

/// A constant and a function, whose product is an antiderivative of the term.
fn antiderivative(site: &Site, range: &Series, term: &Term) -> Option<(Expr, Expr)> {
    let (fixed, moving) = term.split(&range.variable);
    guesses(range, &moving).into_iter().find_map(|guess| {
        let ratio = constant_ratio(site, range, &moving.written(), &guess)?;
        Some((tidied(&(fixed.written() * ratio)), guess))
    })
}

fn worked_out(site: &Site, range: &Series) -> Option<Rewrite> {
    // The inner integral comes first.
    if range.body.contains(|node| matches!(node, Node::Series(_))) {
        return None;
    }
    let parts = antiderivative(site, range, &Term::of(&range.body)).map(|whole| vec![whole]);
    let parts = parts.or_else(|| {
        let terms = unlike_terms(&range.body);
        terms
            .iter()
            .map(|term| antiderivative(site, range, term))
            .collect()
    })?;
    let rise = |(constant, function): &(Expr, Expr)| {
        let last = range
            .to
            .as_ref()
            .map_or(0.into(), |to| body_at(range, function, to));
        let (constant, first) = (Term::of(constant), body_at(range, function, &range.from));
        let total = match constant.coefficient.is_negative() {
            true => constant.signed(true).written() * (first - last),
            false => constant.written() * (last - first),
        };
        (false, total)
    };
    let total = Expr::sum(parts.iter().map(rise).collect());
    let whole = parts
        .iter()
        .map(|(constant, function)| (false, constant.clone() * function.clone()));
    let whole = tidied(&Expr::sum(whole.collect()));
    let forward = Reason::naming("integrate, with the antiderivative", whole);
    Some(Rewrite::costing(4).to(total, forward, "write it as an integral"))
}

/// For a function times the density of a death.
fn by_parts(site: &Site, range: &Series) -> Option<Rewrite> {
    let term = Term::of(&range.body);
    let (g, mut places) = surviving(&term);
    let slope = derivative(site.context, &g, &range.variable)?;
    let is_force = |(base, exponent): &(Expr, Expr)| {
        exponent.is_number(1) && same(&(g.clone() * base.clone()), &slope.clone().negated())
    };
    places.push(term.powers.iter().position(is_force)?);
    let f = term.without(&places).written();
    let rest = derivative(site.context, &f, &range.variable).filter(|rest| !rest.is_number(0))?;
    let at = |index: &Expr| body_at(range, &(f.clone() * g.clone()), index);
    let ends = at(&range.from) - range.to.as_ref().map_or(0.into(), at);
    let (fixed, moving) = Term::of(&(rest * g)).split(&range.variable);
    let total = ends + fixed.written() * over(range, moving.written());
    Some(Rewrite::costing(4).by(total, "integrate by parts"))
}

pub(super) fn rewrites(site: &Site) -> Vec<Rewrite> {
    let range = site
        .series()
        .filter(|range| range.calculus == Calculus::Integral);
    let found = range.map(|range| [worked_out(site, range), by_parts(site, range)]);
    found.into_iter().flatten().flatten().collect()
}
