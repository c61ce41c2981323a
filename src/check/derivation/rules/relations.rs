//! The known relations between annuities, insurances, premiums and reserves.

use itertools::Itertools;

use super::super::fingerprint::{fingerprint, same};
use super::super::terms::{Term, added, simplified, unlike_terms};
use super::definitions::name_of;
use super::shape::{Shape, premiums_for, rate_for};
use super::{Rank, Rewrite, Site, one, v};
use crate::check::expand::in_joint_lives;
use crate::model::{Expr, Function, Interest, Node, Sort, Status, Timing, Value};

const DUE: Function = Function::Annuity(Timing::Advance);

fn in_annuities(value: &Value) -> Option<Rewrite> {
    let annuity = |status: &Status| Expr::value(DUE, status.clone(), None);
    let (status, frequency) = (&value.status, value.argument.as_ref());
    let d = || Expr::from(Interest::D);
    let words = |function| {
        let name = name_of(function);
        (
            format!("write the {name} in terms of annuities"),
            format!("recognise the {name}"),
        )
    };
    let (rank, cost, result) = match value.function {
        _ if !status.only_fails() => return None,
        Function::Insurance(timing) => {
            let timing = premiums_for(timing);
            let annuity = Function::Annuity(timing);
            let annuity = Expr::value(annuity, status.clone(), frequency.cloned());
            let result = one() - rate_for(timing, frequency) * annuity;
            (Rank::FromAnnuities, 4, result)
        }
        Function::First(timing) => {
            let (shape, timing) = (Shape::of(value)?, premiums_for(timing));
            let annuity = shape.value(Function::Annuity(timing), frequency.cloned());
            let result = one() - rate_for(timing, frequency) * annuity - shape.maturity();
            (Rank::FromAnnuities, 8, result)
        }
        Function::IncreasingInsurance | Function::IncreasingFirst => {
            let shape = Shape::of(value)?;
            let rising = shape.value(Function::IncreasingAnnuity(Timing::Advance), None);
            let term = shape.term.clone().filter(|_| value.function.is_first());
            let unpaid = term.map_or(0.into(), |term| term * shape.maturity());
            let result = shape.value(DUE, None) - d() * rising - unpaid;
            (Rank::FromAnnuities, 6, result)
        }
        Function::Premium => (Rank::FromInsurances, 4, one() / annuity(status) - d()),
        Function::Reserve => {
            let later = status.aged(value.argument.as_ref()?);
            (
                Rank::FromPremiums,
                4,
                one() - annuity(&later) / annuity(status),
            )
        }
        _ => return None,
    };
    let (forward, backward) = words(value.function);
    Some(Rewrite::known(rank, cost).to(result, forward, backward))
}

/// Between whole ages it is insurances that an assumption says most about.
fn in_insurances(site: &Site, value: &Value) -> Option<Rewrite> {
    let (Function::Annuity(timing @ (Timing::Advance | Timing::Continuous)), true) =
        (value.function, site.context.setting.interpolates())
    else {
        return None;
    };
    let (frequency, status) = (value.argument.clone(), value.status.clone());
    let insurance = match (timing, &frequency) {
        (Timing::Advance, None) => return None,
        (Timing::Advance, _) => Function::Insurance(Timing::Arrear),
        _ => Function::Insurance(timing),
    };
    let rate = rate_for(timing, frequency.as_ref());
    let result = (one() - Expr::value(insurance, status, frequency)) / rate;
    Some(Rewrite::known(Rank::FromAnnuities, 4).to(
        result,
        "write the annuity in terms of the insurance",
        "recognise the annuity",
    ))
}

pub(super) fn certain(value: &Value, shape: &Shape) -> Option<Rewrite> {
    let term = shape.term.clone();
    let term = term.filter(|_| shape.is_certain() && shape.wait.is_none())?;
    let rate = |timing| rate_for(timing, value.argument.as_ref());
    let (rank, above, timing) = match value.function {
        // For a term that need not be whole, this is the definition.
        Function::Annuity(timing)
            if term
                .free_variables()
                .iter()
                .any(|free| free.sort == Sort::Real) =>
        {
            (Rank::Elementary, one() - v().pow(term), timing)
        }
        Function::Annuity(timing) => (Rank::FromSums, one() - v().pow(term), timing),
        Function::Accumulated(timing) => {
            let grown = (one() + Interest::I.into()).pow(term);
            (Rank::FromAnnuities, grown - one(), timing)
        }
        Function::IncreasingAnnuity(timing) => {
            let last = term.clone() * v().pow(term);
            (Rank::FromAnnuities, shape.value(DUE, None) - last, timing)
        }
        _ => return None,
    };
    Some(Rewrite::known(rank, 4).to(
        above / rate(timing),
        "the closed form of the annuity certain",
        "recognise the annuity certain",
    ))
}

fn in_advance(value: &Value, shape: &Shape) -> Vec<Rewrite> {
    let frequency = value.argument.clone();
    let first = shape
        .wait
        .clone()
        .map_or_else(one, |wait| shape.endowment(wait));
    let payment = |amount: Expr| amount / frequency.clone().unwrap_or_else(one);
    let known = |cost, result, words| Rewrite::known(Rank::FromSums, cost).by(result, words);
    let is_in_force = shape.lives.iter().all(Status::only_fails);
    match (value.function, &shape.term) {
        (Function::Annuity(Timing::Arrear), None) if is_in_force => vec![known(
            4,
            shape.value(DUE, frequency.clone()) - payment(first),
            "in arrear, the first payment is missing",
        )],
        (Function::Annuity(Timing::Arrear), Some(term)) if is_in_force => {
            let due = shape.value(DUE, frequency.clone());
            let moved = due - payment(first.clone()) + payment(shape.maturity());
            let words = "in arrear, the first payment is missing and one is added at the end";
            let longer = shape.lasting(Some(term.shifted(1))).value(DUE, None) - first;
            let longer = known(5, longer, "in arrear, the first payment is missing");
            let longer = frequency.is_none().then_some(longer);
            [known(4, moved, words)].into_iter().chain(longer).collect()
        }
        (Function::Annuity(Timing::Advance), Some(_))
            if shape.is_certain() && frequency.is_none() =>
        {
            let later = shape.value(Function::Annuity(Timing::Arrear), None);
            vec![known(
                5,
                (one() + Interest::I.into()) * later,
                "in advance, each payment comes a year earlier",
            )]
        }
        (Function::IncreasingAnnuity(Timing::Arrear), term) => {
            let rising = shape.value(Function::IncreasingAnnuity(Timing::Advance), None);
            let last = term
                .clone()
                .map_or(0.into(), |term| term * shape.maturity());
            let result = rising - shape.value(DUE, None) + last;
            vec![known(
                4,
                result,
                "in arrear, the payment at each date is 1 less",
            )]
        }
        _ => Vec::new(),
    }
}

/// Whether it is plainly a time from now on, such as `n` or `t + 1`.
pub(super) fn is_duration(time: &Expr) -> bool {
    let terms = unlike_terms(time);
    let is_age = |node: &Node| matches!(node, Node::Var(variable) if variable.sort == Sort::Life);
    let is_positive = |term: &Term| term.coefficient.is_positive();
    !time.contains(is_age) && !terms.is_empty() && terms.iter().all(is_positive)
}

/// The times at which the step suggests to split a function of these lives that runs for a term.
pub(super) fn times_to_split(site: &Site, shape: &Shape) -> Vec<Expr> {
    let own = shape.lives.iter().flat_map(Status::lives).next();
    let mut times = Vec::new();
    for other in &site.context.values {
        let later = other.argument.clone();
        let later = later.filter(|_| matches!(other.function, Function::Reserve));
        let status = later.map_or(other.status.clone(), |time| other.status.aged(&time));
        for life in status.lives() {
            times.extend(own.map(|own| life.age.clone() - own.age.clone()));
        }
        let lives = status.lives();
        let is_akin = own.map_or(lives.is_empty(), |own| lives.contains(&own));
        if let Some(term) = shape
            .term
            .as_ref()
            .filter(|_| shape.is_certain() && is_akin)
        {
            times.extend(
                status
                    .terms()
                    .into_iter()
                    .map(|rest| term.clone() - rest.clone()),
            );
        }
        times.extend(status.terms().into_iter().filter(|_| is_akin).cloned());
    }
    let parts = shape.term.iter().flat_map(unlike_terms);
    times.extend(parts.map(|part| added([part])));
    let is_inside = |time: &Expr| match &shape.term {
        Some(term) => !same(term, time) && !is_duration(&(time.clone() - term.clone())),
        None => true,
    };
    let is_free = |time: &Expr| {
        let mut free = time.free_variables().into_iter();
        free.all(|variable| site.context.taken.contains(&variable.name))
    };
    let is_one_short =
        |time: &Expr| (shape.term.as_ref()).is_some_and(|term| same(term, &time.shifted(1)));
    (times.iter().map(simplified))
        .filter(|time| {
            (is_duration(time) || is_one_short(time)) && is_inside(time) && is_free(time)
        })
        .unique_by(fingerprint)
        .collect()
}

/// The value of what is paid from a time on.
fn rest_after(value: &Value, shape: &Shape, time: &Expr, later: &Shape) -> Option<Expr> {
    use Function::*;
    let own = short_or_whole(value.function, value, later);
    Some(match value.function {
        Annuity(_) | Insurance(_) | First(_) => shape.endowment(time.clone()) * own,
        IncreasingAnnuity(_) | IncreasingInsurance | IncreasingFirst | DecreasingFirst => {
            shape.endowment(time.clone()) * own
        }
        Expectation(_) => shape.survival(time.clone()) * own,
        _ => return None,
    })
}

fn short_or_whole(function: Function, value: &Value, shape: &Shape) -> Expr {
    let short = shape.in_a_short_term(function);
    (short.filter(|_| value.argument.is_none()))
        .unwrap_or_else(|| shape.value(function, value.argument.clone()))
}

fn split_at(value: &Value, shape: &Shape, time: &Expr) -> Option<Rewrite> {
    use Function::*;
    let (early, later) = (shape.lasting(Some(time.clone())), shape.aged(time));
    let rest = rest_after(value, shape, time, &later)?;
    let level = match value.function {
        IncreasingAnnuity(timing) => Some(Annuity(timing)),
        IncreasingInsurance => Some(Insurance(Timing::Arrear)),
        IncreasingFirst => Some(First(Timing::Arrear)),
        _ => None,
    };
    if let Some(level) = level {
        let result = shape.value(level, None) + rest;
        let words = "a level amount now, and the increases from next year on";
        return (time.is_number(1))
            .then(|| Rewrite::known(Rank::FromAnnuities, 5).by(result, words));
    }
    let head = match value.function {
        Insurance(_) if shape.is_certain() => return None,
        DecreasingFirst => return None,
        Insurance(timing) => First(timing),
        function => function,
    };
    let unit = match (value.function, &value.argument) {
        (Annuity(Timing::Advance | Timing::Arrear), None) => "payment",
        _ => "year",
    };
    let [forward, backward] = match &later.term {
        _ if time.is_number(1) => {
            ["split off", "take in"].map(|verb| format!("{verb} the first {unit}"))
        }
        Some(left) if left.is_number(1) => {
            ["split off", "take in"].map(|verb| format!("{verb} the last {unit}"))
        }
        _ => ["split the time into two periods", "join the two periods"].map(str::to_owned),
    };
    let result = short_or_whole(head, value, &early) + rest;
    Some(Rewrite::known(Rank::FromSums, 5).to(result, forward, backward))
}

fn in_periods(site: &Site, value: &Value, shape: &Shape) -> Vec<Rewrite> {
    let known = |cost| Rewrite::known(Rank::FromSums, cost);
    if !shape.is_joint() {
        return Vec::new();
    }
    if let Some(wait) = &shape.wait {
        let later = shape.aged(wait).lasting(shape.term.clone());
        let name = name_of(value.function);
        let rewrite = rest_after(value, shape, wait, &later).map(|result| {
            let backward = format!("recognise the deferred {name}");
            known(4).to(
                result,
                "value it at the end of the deferral, and discount",
                backward,
            )
        });
        return rewrite.into_iter().collect();
    }
    let times = times_to_split(site, shape);
    let splits = times.iter().filter_map(|time| split_at(value, shape, time));
    let is_level = matches!(
        value.function,
        Function::Annuity(_) | Function::First(_) | Function::Expectation(_)
    );
    let term = shape.term.as_ref();
    let cut = term
        .filter(|_| is_level && !shape.is_certain())
        .and_then(|term| {
            let whole = shape.lasting(None);
            let rest = rest_after(value, shape, term, &whole.aged(term))?;
            let result = whole.value(value.function, value.argument.clone()) - rest;
            Some(known(6).by(result, "temporary is whole life less deferred"))
        });
    let short = shape.in_a_short_term(value.function);
    let short = short.filter(|_| value.argument.is_none()).map(|result| {
        let is_over = term.is_some_and(|term| term.is_number(0));
        let words = if is_over {
            "the term has run out"
        } else {
            "the term is one year"
        };
        Rewrite::costing(3).by(result, words)
    });
    splits.chain(cut).chain(short).collect()
}

fn by_joint_lives(value: &Value) -> Option<Rewrite> {
    let is_complement = value.function == Function::Failure && !value.status.only_fails();
    if is_complement || matches!(value.function, Function::Premium | Function::Reserve) {
        return None;
    }
    let is_empty =
        |node: &Node| matches!(node, Node::Value(own) if own.status.elements().is_empty());
    let result = in_joint_lives(value).filter(|result| !result.contains(is_empty))?;
    let words = match &value.status {
        Status::Deferred(..) if value.status.undeferred().1.lives().len() < 2 => {
            "deferred is immediate less temporary"
        }
        Status::Reversion(..) => "a reversion is the second status less the joint one",
        _ => "inclusion and exclusion",
    };
    let is_plain = matches!(value.function, Function::Survival | Function::Failure);
    let rank = if is_plain {
        Rank::Elementary
    } else {
        Rank::FromSums
    };
    Some(Rewrite::known(rank, 4).by(result, words))
}

pub(super) fn rewrites(site: &Site) -> Vec<Rewrite> {
    let Some(value) = site.value() else {
        return Vec::new();
    };
    let general = [
        in_annuities(value),
        in_insurances(site, value),
        by_joint_lives(value),
    ];
    let mut found = general.into_iter().flatten().collect_vec();
    if let Some(shape) = Shape::of(value) {
        found.extend(certain(value, &shape));
        found.extend(in_advance(value, &shape));
        found.extend(in_periods(site, value, &shape));
    }
    found
}
