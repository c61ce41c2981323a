//! Differentiating by the rules of calculus.

use itertools::Itertools;

use super::super::fingerprint::same;
use super::super::terms::{depends_on, simplified, tidied};
use super::shape::Shape;
use super::sums::body_at;
use super::{Context, Rank, Rewrite, Site, one, over, states, v};
use crate::model::{
    Calculus, Expr, Function, Interest, Math, Node, Series, Sort, Timing, Value, Var,
};

#[derive(Clone, Copy)]
struct Slope<'a> {
    context: &'a Context<'a>,
    /// `None` for the rate of interest.
    variable: Option<&'a Var>,
}

pub(super) fn derivative(context: &Context, expression: &Expr, variable: &Var) -> Option<Expr> {
    let variable = Some(variable);
    Slope { context, variable }.of(expression)
}

/// The derivative of a formula in one of its variables, at a point.
pub(super) fn derivative_at(
    context: &Context,
    body: &Expr,
    variable: &Var,
    at: &Expr,
) -> Option<Expr> {
    let slope = derivative(context, body, variable)?.substituted(&[(variable.clone(), at.clone())]);
    let plain = slope.rewritten(&mut |part| match &*part {
        Node::At { rate, body } if same(rate, &Interest::I.into()) => body.clone(),
        _ => part,
    });
    Some(tidied(&plain))
}

fn total(terms: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::sum(terms.into_iter().map(|term| (false, term)).collect())
}

impl Slope<'_> {
    fn moves(self, expression: &Expr) -> bool {
        match self.variable {
            Some(variable) => depends_on(expression, variable),
            None => expression.uses_rate(),
        }
    }

    fn of(self, expression: &Expr) -> Option<Expr> {
        if !self.moves(expression) {
            return Some(0.into());
        }
        let whole = || expression.clone();
        let slope = match &**expression {
            Node::Var(_) | Node::Interest(Interest::I) => one(),
            Node::Interest(Interest::V) => v().pow(2.into()).negated(),
            Node::Interest(Interest::D) => v().pow(2.into()),
            Node::Interest(Interest::Delta) => v(),
            Node::Sum(terms) => {
                let each = terms
                    .iter()
                    .map(|(sign, term)| Some((*sign, self.of(term)?)));
                Expr::sum(each.collect::<Option<_>>()?)
            }
            Node::Product(factors) => self.product(factors)?,
            Node::Power(base, exponent) => {
                let logarithm = match base == &v() {
                    true => Expr::from(Interest::Delta).negated(),
                    false => Expr::math(Math::Ln, base.clone()),
                };
                let lowered = exponent.clone() * base.clone().pow(exponent.shifted(-1));
                lowered * self.of(base)? + logarithm * self.of(exponent)? * whole()
            }
            Node::Math(Math::Exp, inner) => self.of(&inner[0])? * whole(),
            Node::Math(Math::Ln, inner) => self.of(&inner[0])? / inner[0].clone(),
            Node::Math(Math::Sqrt, inner) => self.of(&inner[0])? / (Expr::from(2) * whole()),
            Node::Series(range) => self.series(range)?,
            Node::At { rate, body } if !self.moves(body) || self.variable.is_none() => {
                let variable = None;
                let body = Slope { variable, ..self }.of(body)?;
                let rate = rate.clone();
                self.of(&rate)? * Node::At { rate, body }.into()
            }
            _ if self.variable.is_none() => return None,
            Node::Value(value) => self.value(expression, value)?,
            Node::State(value) => {
                let ages = value.people.iter().map(|person| &person.life.age);
                let time = value
                    .time
                    .as_ref()
                    .filter(|_| !ages.clone().any(|age| self.moves(age)))?;
                self.of(time)? * states::forward_equation(value)?
            }
            Node::Declared(function, arguments) => {
                let [argument] = &arguments[..] else {
                    return None;
                };
                self.unknown(argument, &|at| {
                    Node::Declared(function.clone(), vec![at]).into()
                })?
            }
            Node::Diff { variable, body, at } if !self.moves(body) => self.unknown(at, &|at| {
                let (variable, body) = (variable.clone(), body.clone());
                Node::Diff { variable, body, at }.into()
            })?,
            _ => return None,
        };
        Some(tidied(&slope))
    }

    fn product(self, factors: &[(bool, Expr)]) -> Option<Expr> {
        let mut terms = Vec::new();
        for (place, (divides, factor)) in factors.iter().enumerate() {
            let mut changed = factors.to_vec();
            changed[place] = (false, self.of(factor)?);
            changed.extend(divides.then(|| (true, factor.clone().pow(2.into()))));
            terms.push((*divides, Expr::product(changed)));
        }
        Some(Expr::sum(terms))
    }

    fn series(self, range: &Series) -> Option<Expr> {
        let at_bound = |bound: &Expr| match self.moves(bound) {
            true if range.calculus == Calculus::Sum => None,
            true => Some(self.of(bound)? * body_at(range, &range.body, bound)),
            false => Some(0.into()),
        };
        let upper = range.to.as_ref().map_or(Some(0.into()), at_bound)?;
        Some(upper - at_bound(&range.from)? + over(range, self.of(&range.body)?))
    }

    /// By the chain rule, for a function of one argument about which nothing is known.
    fn unknown(self, argument: &Expr, function: &dyn Fn(Expr) -> Expr) -> Option<Expr> {
        let free = argument.free_variables();
        let age = free.iter().find(|variable| variable.sort == Sort::Life);
        let namesake = age.or(self.variable)?;
        let variable = self.context.variable(&namesake.name, namesake.sort);
        let (body, at) = (function((&variable).into()), argument.clone());
        Some(self.of(argument)? * Node::Diff { variable, body, at }.into())
    }

    fn value(self, whole: &Expr, value: &Value) -> Option<Expr> {
        use Function::*;
        let shape = Shape::of(value).filter(|shape| shape.is_joint() && shape.wait.is_none())?;
        let lives = value.status.lives();
        if lives.iter().any(|life| life.selected.is_some()) {
            return None;
        }
        let speeds = lives
            .iter()
            .map(|life| self.of(&life.age))
            .collect::<Option<Vec<_>>>()?;
        let force =
            |place: usize, time: &Expr| Expr::value(Force, shape.lives[place].aged(time), None);
        let (now, delta) = (Expr::from(0), Expr::from(Interest::Delta));
        let weighted = |time: &Expr, extra: &Expr| {
            let each = speeds.iter().enumerate();
            total(each.map(|(place, speed)| {
                simplified(&(speed.clone() + extra.clone())) * force(place, time)
            }))
        };
        let time = value.argument.clone().unwrap_or_else(one);
        Some(match (value.function, &shape.term) {
            (Living, None) => (whole.clone() * weighted(&now, &now)).negated(),
            (Force, None) if lives.len() == 1 => self.unknown(&lives[0].age, &|age| {
                Expr::value(Force, value.status.map(&mut |_| age.clone()), None)
            })?,
            (Survival | Failure | Endowment, None) => {
                let pace = self.of(&time)?;
                let growth = weighted(&now, &now) - weighted(&time, &pace);
                match value.function {
                    Survival => whole.clone() * growth,
                    Failure => (shape.survival(time) * growth).negated(),
                    _ => whole.clone() * (growth - delta * pace),
                }
            }
            (Insurance(Timing::Continuous), None) => {
                let speed = speeds.iter().all_equal_value().ok()?;
                speed.clone() * ((shape.force() + delta) * whole.clone() - shape.force())
            }
            (Annuity(Timing::Continuous) | Expectation(Timing::Continuous), term) => {
                let speed = speeds
                    .iter()
                    .all_equal_value()
                    .map_or_else(|_| speeds.is_empty().then_some(&now), Some)?;
                let (rate, last) = match value.function {
                    Annuity(_) => (shape.force() + delta, shape.maturity()),
                    _ => (
                        shape.force(),
                        term.clone().map_or(0.into(), |term| shape.survival(term)),
                    ),
                };
                let longer = term.as_ref().map_or(Some(0.into()), |term| self.of(term))?;
                speed.clone() * (rate * whole.clone() - one() + last.clone()) + longer * last
            }
            _ => return None,
        })
    }
}

pub(super) fn rewrites(site: &Site) -> Vec<Rewrite> {
    let Node::Diff { variable, body, at } = &**site.part else {
        return Vec::new();
    };
    let has = |test: fn(Function) -> bool| {
        body.contains(|node| matches!(node, Node::Value(value) if test(value.function)))
    };
    let rank = match () {
        () if has(|function| {
            matches!(
                function,
                Function::Annuity(_) | Function::Expectation(_) | Function::Insurance(_)
            )
        }) =>
        {
            Rank::FromInsurances
        }
        () if has(|function| matches!(function, Function::Survival | Function::Endowment)) => {
            Rank::FromSums
        }
        () => Rank::Elementary,
    };
    let has_series = |calculus| {
        body.contains(|node| matches!(node, Node::Series(range) if range.calculus == calculus))
    };
    let usual = "recognise the derivative";
    let (forward, backward) = match () {
        () if body.contains(|node| matches!(node, Node::State(_))) => {
            (states::FORWARD, states::FORWARD)
        }
        () if has_series(Calculus::Sum) => ("differentiate term by term", usual),
        () if has_series(Calculus::Integral) => ("differentiate the integral", usual),
        () if has(|function| function == Function::Living) => (
            "differentiate, by the definition of the force of mortality",
            "the definition of the force of mortality",
        ),
        () => ("differentiate", usual),
    };
    let slope = derivative_at(site.context, body, variable, at);
    let rewrite = slope.map(|slope| Rewrite::known(rank, 4).to(slope, forward, backward));
    rewrite.into_iter().collect()
}
