//! What the setting says of mortality: a law, or an assumption between whole ages.

use super::super::terms::{Term, simplified, taken_at, whole_number, without_lets};
use super::definitions::{as_series, words_for};
use super::derivatives::derivative_at;
use super::shape::{Shape, rate_for};
use super::survival::consecutive;
use super::{Rank, Rewrite, Site, one, series, v};
use crate::check::conditions::follows;
use crate::model::{
    Calculus, Condition, Expr, Fractional, Function, Interest, Law, Life, Math, Node, Relation,
    Status, TableKind, Timing, Value,
};

const EVENLY: &str = "deaths are spread evenly over the year";

fn law_of(life: &Life) -> Option<&Law> {
    match &life.table.kind {
        TableKind::Law(law) if life.selected.is_none() && law.formula.parameters.len() == 1 => {
            Some(law)
        }
        _ => None,
    }
}

fn under_a_law(site: &Site, value: &Value, life: &Life) -> Option<Expr> {
    let law = law_of(life)?;
    let (age, body) = (&law.formula.parameters[0], without_lets(&law.formula.body));
    let after = |time: Expr| taken_at(&body, age, &(life.age.clone() + time));
    let time = value.argument.clone().unwrap_or_else(one);
    Some(match (value.function, law.gives_force) {
        (Function::Force, true) | (Function::Living, false) => after(0.into()),
        (Function::Survival, false) => after(time) / after(0.into()),
        (Function::Failure, false) => {
            simplified(&(after(0.into()) - after(time))) / after(0.into())
        }
        (Function::Survival, true) => {
            let t = site.index();
            let hazard = series(
                Calculus::Integral,
                &t,
                0.into(),
                Some(time),
                after((&t).into()),
            );
            Expr::math(Math::Exp, hazard.negated())
        }
        (Function::Force, false) => {
            let slope = derivative_at(site.context, &body, age, &life.age)?;
            simplified(&(slope / after(0.into())).negated())
        }
        _ => return None,
    })
}

fn by_law(site: &Site, value: &Value) -> Option<Rewrite> {
    Shape::of_joint_lives(value)?;
    let each = value.status.lives().into_iter();
    let each = each.map(|life| Some((false, under_a_law(site, value, life)?)));
    let each = each.collect::<Option<_>>()?;
    let result = match value.function {
        Function::Force => Expr::sum(each),
        Function::Failure if value.status.lives().len() > 1 => return None,
        _ => Expr::product(each),
    };
    Some(Rewrite::costing(2).to(result, "put in the law", "by the law of mortality"))
}

/// A function of a life as a sum or an integral that ends where the law leaves no one alive.
fn up_to_the_last_age(site: &Site, value: &Value) -> Option<Rewrite> {
    let shape = Shape::of_joint_lives(value)?;
    let [Status::Life(life)] = &shape.lives[..] else {
        return None;
    };
    let left = law_of(life)?.until.clone()? - life.age.clone();
    let function = match value.function {
        Function::Insurance(timing) => Function::First(timing),
        function => function,
    };
    let total = as_series(
        function,
        value.argument.as_ref(),
        &shape.lasting(Some(left)),
        &site.index(),
    )?;
    let (forward, backward) = words_for(function);
    Some(Rewrite::costing(4).to(total, forward + ", up to the last age", backward))
}

/// Survival over a part of a year.
fn within_a_year(
    site: &Site,
    assumption: Fractional,
    value: &Value,
    shape: &Shape,
) -> Option<Rewrite> {
    let q = shape.of_lives(Function::Failure, None);
    let t = value
        .argument
        .clone()
        .filter(|time| whole_number(time).is_none())?;
    let is_short = Condition {
        left: t.clone(),
        relation: Relation::AtMost,
        right: one(),
    };
    // The range of a bound variable is not known here. A line that overruns the year is not proved.
    if !site.is_bound(&t) && !follows(&is_short, site.context.setting) {
        return None;
    }
    let (dying, words) = match assumption {
        Fractional::Udd => (t * q, EVENLY),
        Fractional::ConstantForce if value.function == Function::Survival => {
            let words = "the force is constant over the year";
            return Some(Rewrite::costing(4).by(shape.survival(one()).pow(t), words));
        }
        Fractional::Balducci => (
            t.clone() * q.clone() / (one() - (one() - t) * q),
            "Balducci's assumption",
        ),
        _ => return None,
    };
    match value.function {
        Function::Failure => Some(Rewrite::costing(4).by(dying, words)),
        Function::Survival => Some(Rewrite::costing(4).by(one() - dying, words)),
        _ => None,
    }
}

fn even_density(product: &Expr) -> Option<Rewrite> {
    let term = Term::of(product);
    let mut pairs = consecutive(&term).into_iter();
    let (a, b) = pairs.find(|(a, b)| (a.1, b.1) == (Function::Survival, Function::Force))?;
    let result = term.without(&[a.0, b.0]).written() * a.2.of_lives(Function::Failure, None);
    (a.2.lives.len() == 1).then(|| Rewrite::costing(4).by(result, EVENLY))
}

/// A function that looks inside the years, as a sum over them.
fn year_by_year(site: &Site, value: &Value, shape: &Shape) -> Vec<Rewrite> {
    let [t, k] = site.indices();
    let (time, year) = (Expr::from(&t), Expr::from(&k));
    let later = shape.aged(&year);
    let q = later.of_lives(Function::Failure, None);
    let years = |body: Expr| {
        let last = shape.term.as_ref().map(|term| term.shifted(-1));
        series(Calculus::Sum, &k, 0.into(), last, body)
    };
    let in_a_year = |body| series(Calculus::Integral, &t, 0.into(), Some(one()), body);
    let split = |whole| Rewrite::costing(8).to(whole, "take each year by itself", "join the years");
    let reached = shape.survival(year.clone());
    let timing = match value.function {
        Function::Expectation(Timing::Continuous) => {
            let lived = |body| years(reached.clone() * in_a_year(body));
            let half = years(reached.clone() * (one() - q.clone() / 2.into()));
            let ends = (reached.clone() + shape.survival(year.shifted(1))) / 2.into();
            let rewrite =
                split(lived(later.survival(time.clone()))).by(lived(one() - time * q), EVENLY);
            return vec![rewrite.by(half, "integrate").by(
                years(ends),
                "the mean of the survivors at both ends of the year",
            )];
        }
        Function::First(timing) => timing,
        Function::Insurance(timing) if shape.term.is_none() => timing,
        _ => return Vec::new(),
    };
    let insured = |body| years(v().pow(year.clone()) * reached.clone() * body);
    let (exact, even, words) = match (timing, value.argument.clone()) {
        (Timing::Continuous, _) => {
            let density = later.survival(time.clone()) * later.aged(&time).force();
            let paid = |density| in_a_year(v().pow(time.clone()) * density);
            (paid(density), paid(q.clone()), "integrate")
        }
        (_, Some(m)) => {
            let part = |time: Expr| time / m.clone();
            let dying = later.survival(part(time.shifted(-1))) - later.survival(part(time.clone()));
            let paid = |dying| {
                series(
                    Calculus::Sum,
                    &t,
                    one(),
                    Some(m.clone()),
                    v().pow(part(time.clone())) * dying,
                )
            };
            (
                paid(dying),
                paid(part(q.clone())),
                "the sum of a geometric series",
            )
        }
        _ => return Vec::new(),
    };
    let factor = Expr::from(Interest::I) / rate_for(timing, value.argument.as_ref());
    let yearly = factor.clone() * years(v().pow(year.shifted(1)) * reached.clone() * q);
    let known = factor * shape.value(Function::First(Timing::Arrear), None);
    vec![
        split(insured(exact))
            .by(insured(even), EVENLY)
            .by(yearly, words),
        Rewrite::known(Rank::FromSums, 4).by(known, EVENLY),
    ]
}

fn by_woolhouse(value: &Value, shape: &Shape) -> Option<Rewrite> {
    let correction = match (value.function, value.argument.clone()) {
        (Function::Annuity(Timing::Advance), Some(m)) => m.shifted(-1) / (Expr::from(2) * m),
        (Function::Annuity(Timing::Continuous), _) => one() / 2.into(),
        _ => return None,
    };
    let yearly = shape.value(Function::Annuity(Timing::Advance), None);
    let result = yearly - correction * (one() - shape.maturity());
    Some(Rewrite::costing(4).by(result, "Woolhouse's formula"))
}

pub(super) fn rewrites(site: &Site) -> Vec<Rewrite> {
    let assumption = site.context.setting.fractional;
    let Node::Value(value) = &**site.part else {
        let is_even = assumption == Some(Fractional::Udd);
        return is_even
            .then(|| even_density(site.part))
            .flatten()
            .into_iter()
            .collect();
    };
    let mut found = Vec::from_iter(by_law(site, value));
    found.extend(up_to_the_last_age(site, value));
    let shape = Shape::of(value).filter(|shape| shape.wait.is_none() && !shape.is_certain());
    match (assumption, shape) {
        (Some(Fractional::Woolhouse), Some(shape)) => found.extend(by_woolhouse(value, &shape)),
        (Some(assumption), Some(shape)) if matches!(shape.lives[..], [Status::Life(_)]) => {
            found.extend(within_a_year(site, assumption, value, &shape));
            if assumption == Fractional::Udd {
                found.extend(year_by_year(site, value, &shape));
            }
        }
        _ => {}
    }
    found
}
