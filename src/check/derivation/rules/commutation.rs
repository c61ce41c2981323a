//! The commutation functions: their definitions, and other functions written in them.

use super::super::fingerprint::same;
use super::super::terms::{Term, depends_on, taken_at};
use super::shape::Shape;
use super::survival::{consecutive, factors_on_lives};
use super::{Rank, Rewrite, Site, one, over, series, v};
use crate::model::{Calculus, Column, Expr, Function, Interest, Node, Series, Status, Value};
use crate::search::in_commutation;

/// Each column with the one that holds its sums.
const TOTALS: [(Column, Column); 4] = [
    (Column::D, Column::N),
    (Column::N, Column::S),
    (Column::C, Column::M),
    (Column::M, Column::R),
];

/// The function whose fall from one age to the next is this one.
pub(super) fn total_of(function: Function) -> Option<Function> {
    let found = (TOTALS.iter()).find(|pair| Function::Commutation(pair.0) == function);
    let total = found.map(|pair| Function::Commutation(pair.1));
    total.or((function == Function::Dying).then_some(Function::Living))
}

fn column(shape: &Shape, column: Column, time: &Expr) -> Expr {
    (shape.aged(time)).of_lives(Function::Commutation(column), None)
}

fn defined(site: &Site, own: Column, shape: &Shape) -> Vec<Rewrite> {
    let name = |column| Function::Commutation(column).name();
    let now = |which| column(shape, which, &0.into());
    let ages = shape.lives.iter().flat_map(Status::lives);
    let ages = Expr::sum(ages.map(|life| (false, life.age.clone())).collect());
    let age = ages / Expr::from(shape.lives.len() as i64);
    let definition = format!("the definition of {}", name(own));
    let d = || Expr::from(Interest::D);
    let mut found = Vec::new();
    if let Some((part, _)) = TOTALS.iter().find(|pair| pair.1 == own) {
        let t = site.index();
        let sum = series(
            Calculus::Sum,
            &t,
            0.into(),
            None,
            column(shape, *part, &(&t).into()),
        );
        found.push(Rewrite::costing(6).by(sum, definition.as_str()));
        found.push(Rewrite::known(Rank::FromSums, 6).to(
            now(*part) + column(shape, own, &one()),
            "split off the first term",
            "take in the first term",
        ));
    }
    let in_living = "write the columns of deaths in those of the living";
    let known = |rank, result| {
        Rewrite::known(rank, 5).to(result, in_living, "recognise the column of deaths")
    };
    found.extend(match own {
        Column::D => vec![Rewrite::costing(5).by(
            v().pow(age) * shape.of_lives(Function::Living, None),
            definition,
        )],
        Column::C => vec![
            Rewrite::costing(5).by(
                v().pow(age + one()) * shape.of_lives(Function::Dying, None),
                definition,
            ),
            known(
                Rank::FromSums,
                v() * now(Column::D) - column(shape, Column::D, &one()),
            ),
        ],
        Column::M => vec![known(
            Rank::FromAnnuities,
            now(Column::D) - d() * now(Column::N),
        )],
        Column::R => vec![known(
            Rank::FromInsurances,
            now(Column::N) - d() * now(Column::S),
        )],
        Column::N | Column::S => Vec::new(),
    });
    found
}

fn closed_form(site: &Site, value: &Value) -> Option<Rewrite> {
    let rank = match value.function {
        Function::Commutation(_) => return None,
        Function::Premium | Function::Reserve => return None,
        Function::Endowment => Rank::FromSums,
        _ => Rank::FromAnnuities,
    };
    let is_yearly = value.function.uses_interest() && !value.function.is_continuous();
    if !is_yearly
        || value.status.lives().is_empty()
        || (rank > Rank::FromSums && value.argument.is_some())
    {
        return None;
    }
    let form = in_commutation(site.part, site.context.setting).ok()?;
    let name = super::definitions::name_of(value.function);
    Some(Rewrite::known(rank, 4).to(
        form,
        "write it in commutation functions",
        format!("recognise the {name}"),
    ))
}

/// Discounted survival or death in the terms of a sum, as a quotient of columns.
fn in_columns(sum: &Series) -> Option<Rewrite> {
    let term = Term::of(&sum.body);
    let moves = |time: &Expr| depends_on(time, &sum.variable);
    let deaths = consecutive(&term)
        .into_iter()
        .find(|(a, b)| (a.1, b.1) == (Function::Survival, Function::Failure) && b.3.is_number(1));
    let survival = factors_on_lives(&term).into_iter().find(|factor| {
        matches!(factor.1, Function::Survival | Function::Endowment) && moves(&factor.3)
    });
    let (places, which, (_, function, shape, time)) = match (deaths, survival) {
        (Some((a, b)), _) => (vec![a.0, b.0], Column::C, a),
        (None, factor) => (vec![factor.as_ref()?.0], Column::D, factor?),
    };
    let discount = match (function, which) {
        (Function::Endowment, _) => one(),
        (_, Column::C) => v().pow(time.shifted(1)),
        _ => v().pow(time.clone()),
    };
    let quotient = column(&shape, which, &time) / column(&shape, Column::D, &0.into());
    let name = Function::Commutation(which).name();
    Some(Rewrite::costing(4).by(
        over(sum, term.without(&places).written() * quotient / discount),
        format!("the definition of {name}"),
    ))
}

/// A stretch of a column is the difference of two entries of the next.
fn added_up(sum: &Series) -> Option<Rewrite> {
    let (fixed, moving) = Term::of(&sum.body).split(&sum.variable);
    let [(_, function, shape, _)] = &factors_on_lives(&moving)[..] else {
        return None;
    };
    let total = total_of(*function).filter(|_| moving.powers.len() == 1)?;
    let entry = shape.of_lives(total, None);
    let at = |index: &Expr| taken_at(&entry, &sum.variable, index);
    let next = at(&Expr::from(&sum.variable).shifted(1));
    let end = sum.to.as_ref().map_or(0.into(), |to| at(&to.shifted(1)));
    let words = format!("{} is the sum of {}", total.name(), function.name());
    (total != Function::Living && same(&next, &shape.aged(&one()).of_lives(total, None)))
        .then(|| Rewrite::costing(4).by(fixed.written() * (at(&sum.from) - end), words))
}

pub(super) fn rewrites(site: &Site) -> Vec<Rewrite> {
    if !(site.context).mentions(|function| matches!(function, Function::Commutation(_))) {
        return Vec::new();
    }
    match &**site.part {
        Node::Value(value) => match (value.function, Shape::of_joint_lives(value)) {
            (Function::Commutation(column), Some(shape)) => defined(site, column, &shape),
            _ => closed_form(site, value).into_iter().collect(),
        },
        Node::Series(sum) if sum.calculus == Calculus::Sum => {
            in_columns(sum).into_iter().chain(added_up(sum)).collect()
        }
        _ => Vec::new(),
    }
}
