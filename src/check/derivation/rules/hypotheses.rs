//! Assumed equations, cited statements and given numbers, each solved for what can be replaced by it.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::super::algebra::shortened;
use super::super::fingerprint::{Fingerprint, fingerprint, same};
use super::super::reason::{Reason, equation};
use super::super::terms::{
    Term, added, euler, modest_power, simplified, size, tidied, unlike_terms, without_lets,
};
use super::derivatives::derivative;
use super::relations::certain;
use super::shape::Shape;
use super::{Context, Rewrite, Site, v};
use crate::model::{Citation, Expr, Interest, Node, Relation};

pub(super) struct Hypothesis {
    replaces: Expr,
    print: Fingerprint,
    rewrite: Rewrite,
}

/// `exp(k*delta)` as a power of `v`, which is what the definitions are written in.
fn in_discount(term: &Term) -> Term {
    let powers = term.powers.iter().map(|(base, exponent)| {
        let times = tidied(&(exponent.clone() / Interest::Delta.into()).negated());
        match *base == euler() && !times.uses_rate() {
            true => Term::power(&v(), times),
            false => Term::power(base, exponent.clone()),
        }
    });
    powers.fold(Term::number(term.coefficient.clone()), |all, next| {
        all.times(&next)
    })
}

/// The value of a power, if the terms that add up to zero have it as a factor and in no other way.
fn solved_for(terms: &[Term], (base, exponent): &(Expr, Expr)) -> Option<(Expr, Expr)> {
    let (mut with, mut without) = (Vec::new(), Vec::new());
    for term in terms {
        match term
            .powers
            .iter()
            .position(|own| (&own.0, &own.1) == (base, exponent))
        {
            Some(place) => with.push(term.without(&[place])),
            None => without.push(term.clone().signed(true)),
        }
    }
    if with.iter().all(|term| term.coefficient.is_negative()) {
        [with, without] =
            [with, without].map(|all| all.into_iter().map(|term| term.signed(true)).collect());
    }
    let (with, without) = (added(with), added(without));
    let (unknown, value) = match modest_power(exponent) {
        Some(-1) => (base.clone(), with / without),
        _ => (
            Term::power(base, exponent.clone()).written(),
            without / with,
        ),
    };
    let value = tidied(&value);
    let value = shortened(&value, 95).unwrap_or(value);
    (!value.contains(|node| node == &*unknown) && !matches!(**base, Node::Sum(_) | Node::Number(_)))
        .then_some((unknown, value))
}

/// The expression with one form for parts that differ only in their bound variables.
fn unified(expression: &Expr) -> Expr {
    let mut known = FxHashMap::default();
    expression.rewritten(&mut |part| match *part {
        Node::Diff { .. } | Node::Series(_) => {
            known.entry(fingerprint(&part)).or_insert(part).clone()
        }
        _ => part,
    })
}

fn uses_of(
    left: &Expr,
    right: &Expr,
    reason: &dyn Fn(Option<(Expr, Expr)>) -> Reason,
) -> Vec<Hypothesis> {
    let hypothesis = |cost, from: &Expr, to: &Expr, reason| Hypothesis {
        replaces: from.clone(),
        print: fingerprint(from),
        rewrite: Rewrite::costing(cost).by(to.clone(), reason),
    };
    let mut found = Vec::new();
    for (cost, from, to) in [(3, left, right), (4, right, left)] {
        found.extend(
            (from.as_rational().is_none()).then(|| hypothesis(cost, from, to, reason(None))),
        );
    }
    let terms = unlike_terms(&unified(&(left.clone() - right.clone())));
    let terms = terms.iter().map(in_discount).collect_vec();
    let powers = terms.iter().flat_map(|term| &term.powers).unique();
    for (unknown, value) in powers.filter_map(|power| solved_for(&terms, power)) {
        if !same(&unknown, left) && !same(&unknown, right) {
            let reason = reason(Some((unknown.clone(), value.clone())));
            found.push(hypothesis(4 + size(&value) / 8, &unknown, &value, reason));
        }
    }
    found
}

fn in_closed_forms(side: Expr) -> Expr {
    side.rewritten(&mut |part| {
        let closed = match &*part {
            Node::Value(value) => Shape::of(value).and_then(|shape| certain(value, &shape)),
            _ => None,
        };
        closed.map_or(part, |closed| closed.stages[0].result.clone())
    })
}

/// The sides of what is cited: as they are written if that can be, and with their `let`s unfolded.
fn instances(context: &Context, citation: &Citation) -> Vec<[Expr; 2]> {
    let sides = &citation.fact.sides;
    let written = [&sides[0], &sides[sides.len() - 1]];
    let taken = |side: Expr| tidied(&side.substituted(&citation.at));
    let differentiated = |side: &Expr| {
        let mut variables = citation.derivatives.iter();
        let slope = variables.try_fold(without_lets(side), |side, variable| {
            derivative(context, &side, variable)
        });
        slope.map(taken)
    };
    let unfolded = differentiated(written[0]).zip(differentiated(written[1]));
    // A `let` shows its arguments alone, so it must have no other variable that is replaced.
    let hides = |node: &Node| match node {
        Node::Defined {
            arguments, body, ..
        } => citation.at.iter().any(|(variable, _)| {
            let has = |part: &Expr| part.free_variables().contains(variable);
            has(body) && !arguments.iter().any(has)
        }),
        _ => false,
    };
    let is_plain =
        citation.derivatives.is_empty() && !written.iter().any(|side| side.contains(hides));
    let plain = is_plain.then(|| written.map(|side| taken(side.clone())));
    plain
        .into_iter()
        .chain(unfolded.map(<[Expr; 2]>::from))
        .unique()
        .collect()
}

pub(super) fn of(context: &Context, citations: &[Citation]) -> Vec<Hypothesis> {
    let (setting, mut found) = (context.setting, Vec::new());
    for assumption in &setting.assumptions {
        if assumption.relation == Relation::Equal {
            let reason = |solved| match solved {
                Some((unknown, value)) => {
                    Reason::stating("the assumption gives", [equation(unknown, value)])
                }
                None => Reason::stating("the assumption", [assumption.clone()]),
            };
            let written = [&assumption.left, &assumption.right].map(Expr::clone);
            for [left, right] in [written.clone(), written.map(in_closed_forms)]
                .into_iter()
                .unique()
            {
                found.extend(uses_of(&left, &right, &reason));
            }
        }
    }
    for citation in citations {
        let name = &citation.fact.name;
        let words = match citation.derivatives.is_empty() {
            true => format!("by {name}"),
            false => format!("by {name}, differentiated"),
        };
        for [left, right] in instances(context, citation) {
            found.extend(uses_of(&left, &right, &|_| words.as_str().into()));
        }
    }
    let given = setting
        .given
        .iter()
        .map(|(variable, value)| (variable.into(), value.clone()));
    let assumed = setting.assumptions.iter().filter(|assumed| {
        assumed.relation == Relation::Equal
            && assumed.left == Interest::I.into()
            && !assumed.right.uses_rate()
    });
    let rates = setting
        .rate
        .iter()
        .chain(assumed.map(|assumed| &assumed.right));
    let rates = rates.flat_map(|rate| {
        let growth = Expr::from(1) + rate.clone();
        [
            (Interest::I, rate.clone()),
            (Interest::V, Expr::from(1) / growth.clone()),
            (Interest::D, rate.clone() / growth),
        ]
    });
    let numbers = given.chain(rates.map(|(rate, value)| (Expr::from(rate), value)));
    found.extend(numbers.map(|(unknown, value)| Hypothesis {
        print: fingerprint(&unknown),
        replaces: unknown,
        rewrite: Rewrite::costing(4).by(value, "put in the numbers"),
    }));
    found
}

impl Hypothesis {
    pub(super) fn uses_rate(&self) -> bool {
        let mut results = self.rewrite.stages.iter().map(|stage| &stage.result);
        self.replaces.uses_rate() || results.any(Expr::uses_rate)
    }
}

pub(super) fn rewrites(site: &Site) -> Vec<Rewrite> {
    let hypotheses = &site.context.hypotheses;
    if hypotheses.is_empty() {
        return Vec::new();
    }
    let print = fingerprint(site.part);
    let as_a_factor = |one: &Hypothesis| {
        let (Node::Power(base, whole), Node::Power(own, part)) = (&**site.part, &*one.replaces)
        else {
            return None;
        };
        let (rest, stage) = (
            simplified(&(whole.clone() - part.clone())),
            &one.rewrite.stages[0],
        );
        let result = base.clone().pow(rest.clone()) * stage.result.clone();
        (base == own && size(&rest) < size(whole))
            .then(|| Rewrite::costing(one.rewrite.cost).by(result, stage.forward.clone()))
    };
    let fitting = hypotheses
        .iter()
        .filter_map(|one| match one.print == print {
            true => Some(one.rewrite.clone()),
            false => as_a_factor(one),
        });
    fitting.collect()
}
