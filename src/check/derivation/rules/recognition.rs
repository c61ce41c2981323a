//! Annuities and insurances that are found in a sum or an integral.
//!
//! The lives of the survival probabilities in a term and the length of the range say what the status
//! would be. Each function of it is written out by its definition, and the two bodies are compared.

use itertools::Itertools;

use super::super::algebra::{is_reordering, reason_for};
use super::super::fingerprint::Sight;
use super::super::terms::{Term, added, depends_on, simplified, taken_at, tidied, unlike_terms};
use super::definitions::{as_series, words_for};
use super::shape::Shape;
use super::{Rewrite, Site, over, v};
use crate::model::{Calculus, Expr, Function, Node, Series, Status, Timing};

fn candidates(calculus: Calculus) -> &'static [Function] {
    use Function::*;
    use Timing::{Advance, Arrear, Continuous};
    match calculus {
        Calculus::Sum => &[
            Annuity(Advance),
            Annuity(Arrear),
            First(Arrear),
            Expectation(Arrear),
            IncreasingAnnuity(Advance),
            IncreasingAnnuity(Arrear),
            IncreasingFirst,
            DecreasingFirst,
        ],
        Calculus::Integral => &[
            Annuity(Continuous),
            First(Continuous),
            Expectation(Continuous),
        ],
    }
}

struct Found {
    /// The power of `v` that the term has over the definition.
    discount: Expr,
    function: Function,
    value: Expr,
}

fn function_in(site: &Site, range: &Series, moving: &Term) -> Option<Found> {
    let (index, body) = (&range.variable, moving.written());
    let survivors = moving.powers.iter().filter_map(|(base, _)| match &**base {
        Node::Value(value)
            if matches!(value.function, Function::Survival | Function::Endowment) =>
        {
            Some(value.status.clone())
        }
        _ => None,
    });
    let lives = Shape::whole_life(survivors.collect());
    let is_moving = |life: &Status| {
        life.has_terms() || life.lives().iter().any(|life| depends_on(&life.age, index))
    };
    if lives.lives.iter().any(is_moving) || (lives.is_certain() && range.to.is_none()) {
        return None;
    }
    let [own, step] = site.indices();
    let from_start =
        |body: &Expr, index, start: &Expr| taken_at(body, index, &(start.clone() + (&step).into()));
    let mut starts = vec![range.from.clone()];
    // A first term that is zero need not be counted.
    if range.calculus == Calculus::Sum && taken_at(&body, index, &range.from).is_number(0) {
        starts.push(range.from.shifted(1));
    }
    let mut found = Vec::new();
    for start in starts {
        let print = Sight::OF_SURVIVAL.of(&from_start(&body, index, &start));
        let count = i64::from(range.calculus == Calculus::Sum);
        let length = |to: &Expr| simplified(&(to.clone() - start.clone()).shifted(count));
        let now = lives.lasting(range.to.as_ref().map(length));
        let deferred = Shape {
            wait: Some(start.clone()),
            ..now.clone()
        };
        let exponent = moving.powers.iter().find(|power| power.0 == v());
        let exponent = exponent.map_or(0.into(), |power| taken_at(&power.1, index, &start));
        let shapes = [now]
            .into_iter()
            .chain((!start.is_number(0) && !start.is_number(1)).then_some(deferred));
        for (shape, &function) in shapes.cartesian_product(candidates(range.calculus)) {
            let definition = as_series(function, None, &shape, &own);
            let Some(Node::Series(definition)) = definition.as_deref() else {
                continue;
            };
            let pattern = from_start(&definition.body, &own, &definition.from);
            let discounts = [0.into(), exponent.clone(), exponent.shifted(-1)];
            let fits = |discount: &Expr| {
                Sight::OF_SURVIVAL.of(&(v().pow(discount.clone()) * pattern.clone())) == print
            };
            found.extend(discounts.into_iter().find(fits).map(|discount| Found {
                discount,
                function,
                value: shape.value(function, None),
            }));
        }
    }
    let is_sensible = |found: &Found| !lives.is_certain() || found.function.uses_interest();
    (found.into_iter().filter(is_sensible)).min_by_key(|found| !found.discount.is_number(0))
}

/// The terms as separate sums, and the same with those that are functions named.
fn recognised(site: &Site, range: &Series, terms: &[Term]) -> Option<Rewrite> {
    let (mut apart, mut named, mut functions) = (Vec::new(), Vec::new(), Vec::new());
    for term in terms {
        let (mut fixed, mut moving) = term.split(&range.variable);
        let found = function_in(site, range, &moving);
        if let Some(found) = &found {
            fixed = fixed.times(&Term::of(&v().pow(found.discount.clone())));
            moving = moving.times(&Term::of(&tidied(
                &v().pow(found.discount.clone().negated()),
            )));
            functions.push(found.function);
        }
        let sum = over(range, moving.written());
        named.push(
            fixed
                .clone()
                .times(&Term::of(&found.map_or(sum.clone(), |found| found.value))),
        );
        apart.push(fixed.times(&Term::of(&sum)));
    }
    let names = functions
        .iter()
        .map(|function| words_for(*function))
        .unique();
    let (forward, backward) = match names.collect_vec().as_slice() {
        [] => return None,
        [(out, back)] if functions.len() == 1 => (back.clone(), out.clone()),
        [(out, back)] if back.ends_with("annuity") => {
            (back.replace("annuity", "annuities"), out.clone())
        }
        _ => (
            "recognise each part".to_owned(),
            "write each function out".to_owned(),
        ),
    };
    let (apart, mut rewrite) = (tidied(&added(apart)), Rewrite::costing(3));
    if !is_reordering(site.part, &apart) {
        let (there, back) = (reason_for(site.part, &apart), reason_for(&apart, site.part));
        rewrite = Rewrite::costing(4).to(apart, there, back);
    }
    Some(rewrite.to(added(named), forward, backward))
}

pub(super) fn rewrites(site: &Site) -> Vec<Rewrite> {
    let Some(range) = site.series() else {
        return Vec::new();
    };
    let found = recognised(site, range, &[Term::of(&range.body)]).or_else(|| {
        let terms = unlike_terms(&range.body);
        (2..=6)
            .contains(&terms.len())
            .then(|| recognised(site, range, &terms))?
    });
    found.into_iter().collect()
}
