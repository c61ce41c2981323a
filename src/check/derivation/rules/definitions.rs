//! Each function by its definition: as payments times probabilities, or by the equivalence principle.

use super::shape::{Shape, rate_for};
use super::{Rewrite, Site, noun, one, series, v};
use crate::model::{Calculus, Expr, Function, Interest, Math, Node, Status, Timing, Value, Var};

pub(super) fn name_of(function: Function) -> &'static str {
    match function {
        Function::Annuity(_) | Function::Accumulated(_) => "annuity",
        Function::IncreasingAnnuity(_) => "increasing annuity",
        Function::Expectation(_) => "expectation of life",
        Function::Insurance(_) | Function::First(_) => "insurance",
        Function::IncreasingInsurance | Function::IncreasingFirst => "increasing insurance",
        Function::DecreasingFirst => "decreasing insurance",
        Function::Endowment => "pure endowment",
        Function::Premium => "premium",
        Function::Reserve => "reserve",
        Function::Survival | Function::Failure => "probability",
        _ => "function",
    }
}

/// The sum or the integral that a function stands for.
pub(super) fn as_series(
    function: Function,
    frequency: Option<&Expr>,
    shape: &Shape,
    index: &Var,
) -> Option<Expr> {
    use Function::*;
    let t = Expr::from(index);
    let start = shape.wait.clone().unwrap_or_else(|| 0.into());
    let elapsed = t.clone() - start.clone();
    let m = frequency.cloned().unwrap_or_else(one);
    let (now, next) = (t.clone() / m.clone(), t.shifted(1) / m.clone());
    let payment = || v().pow(now.clone()) * shape.survival(now.clone()) / m.clone();
    let death = || {
        let dying = match shape.is_joint() && frequency.is_none() {
            true => shape.survival(t.clone()) * shape.aged(&t).of_lives(Failure, None),
            false => shape.survival(now.clone()) - shape.survival(next.clone()),
        };
        v().pow(next.clone()) * dying
    };
    let pays_at_death = !shape.is_certain() && (function.is_first() || shape.term.is_none());
    let (timing, body) = match function {
        Annuity(timing) => (timing, payment()),
        Expectation(timing) => (timing, shape.survival(t.clone())),
        IncreasingAnnuity(Timing::Advance) => (Timing::Advance, elapsed.shifted(1) * payment()),
        IncreasingAnnuity(Timing::Arrear) => (Timing::Arrear, elapsed * payment()),
        _ if !pays_at_death => return None,
        Insurance(Timing::Arrear) | First(Timing::Arrear) => (Timing::Advance, death()),
        Insurance(timing) | First(timing) if shape.is_joint() => {
            (timing, payment() * shape.aged(&t).force())
        }
        IncreasingInsurance | IncreasingFirst => (Timing::Advance, elapsed.shifted(1) * death()),
        DecreasingFirst => (Timing::Advance, (shape.term.clone()? - elapsed) * death()),
        _ => return None,
    };
    let (calculus, first, last) = match timing {
        Timing::Advance => (Calculus::Sum, 0, -1),
        Timing::Arrear => (Calculus::Sum, 1, 0),
        Timing::Continuous => (Calculus::Integral, 0, 0),
    };
    let bound = |time: Expr, by: i64| (time * m.clone()).shifted(by);
    let to = (shape.term.clone()).map(|term| bound(start.clone() + term, last));
    Some(series(calculus, index, bound(start, first), to, body))
}

/// The words for writing a function out, and for recognising it.
pub(super) fn words_for(function: Function) -> (String, String) {
    let name = name_of(function);
    let form = match (function.is_continuous(), name.ends_with("insurance")) {
        (false, true) => "a sum over deaths".to_owned(),
        (true, true) => "an integral over deaths".to_owned(),
        (false, _) => format!("a {}", noun(Calculus::Sum)),
        (true, _) => format!("an {}", noun(Calculus::Integral)),
    };
    (
        format!("write the {name} as {form}"),
        format!("recognise the {name}"),
    )
}

fn written_out(site: &Site, value: &Value) -> Option<Rewrite> {
    let frequency = value.argument.as_ref();
    let sum = as_series(value.function, frequency, &Shape::of(value)?, &site.index())?;
    let (forward, backward) = words_for(value.function);
    Some(Rewrite::costing(6).to(sum, forward, backward))
}

/// An insurance that is paid if its first life dies while the others are in force.
fn contingent(site: &Site, value: &Value) -> Option<Rewrite> {
    let (Function::First(timing), [first @ Status::Life(_), ..], None) =
        (value.function, value.status.elements(), &value.argument)
    else {
        return None;
    };
    let shape = Shape::of(&Value {
        function: Function::Insurance(timing),
        ..value.clone()
    })?;
    let [t, k] = site.indices();
    let (time, year) = (Expr::from(&t), Expr::from(&k));
    let density =
        shape.survival(time.clone()) * Expr::value(Function::Force, first.aged(&time), None);
    let total = match timing {
        Timing::Continuous => {
            let body = v().pow(time) * density;
            series(Calculus::Integral, &t, 0.into(), shape.term, body)
        }
        _ => {
            let next = year.shifted(1);
            let dying = series(Calculus::Integral, &t, year, Some(next.clone()), density);
            let last = shape.term.map(|term| term.shifted(-1));
            series(Calculus::Sum, &k, 0.into(), last, v().pow(next) * dying)
        }
    };
    let (forward, backward) = words_for(value.function);
    (shape.lives.len() > 1).then(|| Rewrite::costing(6).to(total, forward, backward))
}

fn in_other_functions(value: &Value) -> Option<Rewrite> {
    use Function::*;
    let of = |function, status: &Status| Expr::value(function, status.clone(), None);
    let (insurance, annuity) = (Insurance(Timing::Arrear), Annuity(Timing::Advance));
    let (status, argument) = (&value.status, value.argument.clone());
    let rewrite = Rewrite::costing(4);
    Some(match (value.function, Shape::of(value)) {
        (Premium, _) => rewrite.by(
            of(insurance, status) / of(annuity, status),
            "the equivalence principle",
        ),
        (Reserve, _) => {
            let later = status.aged(&argument?);
            rewrite.to(
                of(insurance, &later) - of(Premium, status) * of(annuity, &later),
                "the reserve is future benefits less future premiums",
                "recognise the prospective reserve",
            )
        }
        (Endowment, _) => {
            let time = argument.unwrap_or_else(one);
            rewrite.to(
                v().pow(time.clone()) * Expr::value(Survival, status.clone(), Some(time)),
                "a pure endowment is discount times survival",
                "recognise the pure endowment",
            )
        }
        (Accumulated(timing), Some(shape)) => rewrite.to(
            (one() + Interest::I.into()).pow(shape.term.clone()?)
                * shape.value(Annuity(timing), argument),
            "accumulate the present value",
            "recognise the accumulated value",
        ),
        (Insurance(_), Some(shape)) if shape.is_certain() => {
            rewrite.by(shape.maturity(), "a payment certain at the end of the term")
        }
        (Insurance(timing), Some(shape)) if shape.term.is_some() => rewrite.by(
            shape.value(First(timing), argument) + shape.maturity(),
            "an endowment is a term insurance and a pure endowment",
        ),
        (IncreasingInsurance, Some(shape)) if !shape.is_certain() => rewrite.by(
            shape.value(IncreasingFirst, None) + shape.term.clone()? * shape.maturity(),
            "an endowment is a term insurance and a pure endowment",
        ),
        _ => return None,
    })
}

fn nominal_rate(function: Math, frequency: &Expr) -> Option<Expr> {
    let part = |base: Expr| base.pow(one() / frequency.clone());
    let growth = one() + rate_for(Timing::Arrear, None);
    Some(match function {
        Math::Im => frequency.clone() * (part(growth) - one()),
        Math::Dm => frequency.clone() * (one() - part(v())),
        _ => return None,
    })
}

pub(super) fn rewrites(site: &Site) -> Vec<Rewrite> {
    let found = match &**site.part {
        Node::Value(value) => vec![
            in_other_functions(value),
            written_out(site, value),
            contingent(site, value),
        ],
        Node::Defined { name, body, .. } => vec![Some(
            Rewrite::costing(2).by(body.clone(), format!("the definition of {name}")),
        )],
        Node::Math(function, arguments) => vec![
            (arguments.first())
                .and_then(|frequency| nominal_rate(*function, frequency))
                .map(|rate| Rewrite::costing(5).by(rate, "the definition of the nominal rate")),
        ],
        _ => Vec::new(),
    };
    found.into_iter().flatten().collect()
}
