//! The meaning of arithmetic, of binders and of conditions.

use std::collections::BTreeSet;

use super::place::{Need, Place};
use super::{Meaning, Unknown, Unstated, functions, states};
use crate::algebra::Rational;
use crate::kernel::{Atom, Calculus, Formula, Kind, Signs, Term};
use crate::model::{
    self, Condition, Expr, Interest, Life, Math, Node, Predicate, Relation, Sort, Var,
};

pub(super) fn value<'k>(place: &Place<'_, 'k>, expression: &Expr) -> Meaning<'k> {
    let (store, force) = (place.force.store(), place.force);
    store.spend(1);
    if store.is_spent() {
        return Err(Unstated::Budget);
    }
    let all = |parts: &[Expr]| {
        parts
            .iter()
            .map(|part| value(place, part))
            .collect::<Result<Vec<_>, _>>()
    };
    Ok(match &**expression {
        Node::Number(literal) => store.number(literal.value.clone()),
        Node::Var(variable) => of_variable(place, variable)?,
        Node::Interest(Interest::Delta) => force,
        Node::Interest(Interest::V) => (-force).exp(),
        Node::Interest(Interest::I) => force.exp() - 1,
        Node::Interest(Interest::D) => -(-force).exp() + 1,
        Node::Sum(terms) => {
            let signed = |(negated, term): &(bool, Expr)| {
                value(place, term).map(|term| if *negated { -term } else { term })
            };
            store.sum(terms.iter().map(signed).collect::<Result<Vec<_>, _>>()?)
        }
        Node::Product(factors) => product(place, factors)?,
        Node::Power(base, exponent) => power(place, value(place, base)?, value(place, exponent)?)?,
        Node::Math(function, arguments) => math(place, *function, &all(arguments)?)?,
        Node::If {
            condition,
            then,
            otherwise,
        } => {
            let branch = |side| {
                let inner = place.apart();
                Ok(Branch {
                    value: value(&inner, side)?,
                    needs: inner.into_needs(),
                })
            };
            let chosen = choice(place, condition, branch(then)?, branch(otherwise)?)?;
            place.take_on(chosen.needs);
            chosen.value
        }
        Node::Value(of_status) => functions::value(place, of_status)?,
        Node::State(of_state) => states::value(place, of_state)?,
        Node::At { rate, body } => {
            let (growth, mut inner) = (value(place, rate)? + 1, place.apart());
            place.need(growth.positive());
            inner.force = growth.ln();
            let body = value(&inner, body)?;
            place.take_on(inner.into_needs());
            body
        }
        Node::Series(series) => of_series(place, series)?,
        Node::Diff { variable, body, at } => {
            let (at, moving) = (value(place, at)?, store.variable());
            if variable.sort != Sort::Real {
                place.need(at.at_least_0());
            }
            let near = place.with(variable, moving.term());
            let body = value(&near, body)?.bind(moving);
            place.take_from(near, |need| need.put(moving, at));
            body.derivative_at(at)
        }
        Node::Declared(function, arguments) => place
            .world
            .vocabulary
            .value(&Unknown::Declared(function.clone()), &all(arguments)?),
        Node::Defined { body, .. } => value(place, body)?,
    })
}

fn of_variable<'k>(place: &Place<'_, 'k>, variable: &Var) -> Meaning<'k> {
    if let Some(local) = place.locals.iter().rfind(|local| local.0 == *variable) {
        return Ok(local.1);
    }
    let mut given = place.world.setting.given.iter();
    match given.find(|given| given.0 == *variable) {
        Some((_, number)) => {
            let mut outside = place.apart();
            outside.locals.clear();
            value(&outside, number)
        }
        None => Ok(place.world.vocabulary.variable(variable).term()),
    }
}

fn of_series<'k>(place: &Place<'_, 'k>, series: &model::Series) -> Meaning<'k> {
    let from = value(place, &series.from)?;
    let mut to = series.to.as_ref().map(|to| value(place, to)).transpose()?;
    let mut calculus = Calculus::Integral;
    if series.calculus == model::Calculus::Sum {
        [from]
            .iter()
            .chain(&to)
            .for_each(|end| place.need(end.whole()));
        (calculus, to) = (Calculus::Sum, to.map(|last| last + 1));
        to.iter()
            .for_each(|to| place.need((*to - from).at_least_0()));
    }
    place.series(calculus, from, to, |inner, index| {
        inner.locals.push((series.variable.clone(), index));
        value(inner, &series.body)
    })
}

/// A factor that is zero because a life is dead switches off the values of that life, so they need none.
fn product<'k>(place: &Place<'_, 'k>, factors: &[(bool, Expr)]) -> Meaning<'k> {
    let (mut total, mut needs) = (place.number(1), Vec::new());
    for (divides, factor) in factors {
        let own = place.apart();
        total = total
            * if *divides {
                inverse(&own, factor)?
            } else {
                value(&own, factor)?
            };
        needs.push(own.into_needs());
    }
    for (at, own) in needs.iter().enumerate() {
        let may_be_switched_off = |need: &Need<'k>, life: &Life| {
            let mut others = factors
                .iter()
                .zip(&needs)
                .enumerate()
                .filter(|other| other.0 != at);
            others.any(|(_, ((divides, other), its_needs))| {
                let needs_it_too = its_needs.iter().any(|its| its.formula == need.formula);
                !divides && !needs_it_too && speaks_of(other, life)
            })
        };
        let is_needed = |need: &&Need<'k>| {
            place.world.is_thorough
                || !need
                    .alive
                    .as_ref()
                    .is_some_and(|life| may_be_switched_off(need, life))
        };
        place.take_on(own.iter().filter(is_needed).cloned());
    }
    Ok(total)
}

/// Whether an expression has a function that may be of the same person: on that table, with those letters for the age.
fn speaks_of(expression: &Expr, life: &Life) -> bool {
    let letters = |part: &Expr| {
        let mut found = BTreeSet::new();
        part.visit(&mut |inner| {
            if let Node::Var(variable) = &**inner
                && variable.sort == Sort::Life
            {
                found.insert(variable.clone());
            }
        });
        found
    };
    let (wanted, mut found) = (letters(&life.age), false);
    expression.visit(&mut |part| {
        if matches!(**part, Node::State(_))
            || part.own_lives().iter().any(|own| own.table == life.table)
        {
            let own = letters(part);
            found |= own.is_empty() || wanted.is_subset(&own);
        }
    });
    found
}

/// Factor by factor, which gives a short condition for each.
fn inverse<'k>(place: &Place<'_, 'k>, divisor: &Expr) -> Meaning<'k> {
    match &**divisor {
        Node::Product(factors) if factors.iter().all(|factor| !factor.0) => {
            let mut inverses = factors.iter().map(|factor| inverse(place, &factor.1));
            inverses.try_fold(place.number(1), |all, inverse| Ok(all * inverse?))
        }
        Node::Power(base, exponent) if exponent.is_number(2) => Ok(inverse(place, base)?.pow(2)),
        Node::Defined { body, .. } => inverse(place, body),
        _ => {
            let divisor = value(place, divisor)?;
            place.need(divisor.nonzero());
            Ok(divisor.inverse())
        }
    }
}

/// `0^0` is 1, and a base below zero has whole powers only.
pub(super) fn power<'k>(place: &Place<'_, 'k>, base: Term<'k>, exponent: Term<'k>) -> Meaning<'k> {
    let constant = exponent.as_constant();
    if let Some(whole) = constant.as_ref().filter(|constant| constant.is_integer()) {
        let whole = whole
            .to_i64()
            .and_then(|whole| i32::try_from(whole).ok())
            .ok_or(Unstated::Budget)?;
        if whole < 0 {
            place.need(base.nonzero());
        }
        return Ok(base.pow(whole));
    }
    let (size, zero) = ((exponent * base.ln()).exp(), place.number(0));
    if base.size() == 1 && base.ln().exp() == base {
        return Ok(size);
    }
    if let Some(constant) = constant {
        place.need(if constant.is_negative() {
            base.positive()
        } else {
            base.at_least_0()
        });
        return Ok(base.choose(Signs::POSITIVE, size, zero));
    }
    place.need(base.zero().implies(exponent.at_least_0()));
    place.need(base.has_signs(Signs::NEGATIVE).implies(exponent.whole()));
    let of_zero = exponent.choose(Signs::ZERO, place.number(1), zero);
    let otherwise = base.choose(Signs::ZERO, of_zero, exponent.alternating() * size);
    Ok(base.choose(Signs::POSITIVE, size, otherwise))
}

/// The base and the exponent, if an atom is what [`power`] makes of a base of unknown sign.
pub(crate) fn as_power<'k>(atom: Atom<'k>) -> Option<(Term<'k>, Term<'k>)> {
    let choice = |term: Term<'k>, wanted: Signs| match term.as_atom()?.kind() {
        Kind::If(test, signs, branches) if *signs == wanted => Some((*test, *branches)),
        _ => None,
    };
    let (base, [_, otherwise]) = choice(atom.term(), Signs::POSITIVE)?;
    let (again, [of_zero, _]) = choice(otherwise, Signs::ZERO)?;
    let exponent = choice(of_zero, Signs::ZERO).map_or(of_zero, |inner| inner.0);
    (again == base).then_some((base, exponent))
}

pub(super) fn smaller<'k>(a: Term<'k>, b: Term<'k>) -> Term<'k> {
    (b - a).choose(Signs::AT_LEAST_0, a, b)
}

/// `m·(1 - v^(1/m))`
pub(super) fn nominal_discount<'k>(force: Term<'k>, frequency: Term<'k>) -> Term<'k> {
    frequency * (-(-force / frequency).exp() + 1)
}

fn math<'k>(place: &Place<'_, 'k>, function: Math, arguments: &[Term<'k>]) -> Meaning<'k> {
    let (first, half) = (arguments[0], Rational::new(1, 2));
    let least = |sign: i64| {
        let signed = arguments
            .iter()
            .map(|argument| argument.scaled(&sign.into()));
        signed.reduce(smaller).unwrap_or(first).scaled(&sign.into())
    };
    if matches!(function, Math::Ln | Math::Log10 | Math::Im | Math::Dm) {
        place.need(first.positive());
    }
    Ok(match function {
        Math::Exp => first.exp(),
        Math::Ln => first.ln(),
        Math::Log10 => first.ln() / place.number(10).ln(),
        Math::Sqrt => power(place, first, first.store().number(half))?,
        Math::Cosh => (first.exp() + (-first).exp()).scaled(&half),
        Math::Abs => first.choose(Signs::AT_LEAST_0, first, -first),
        Math::Min => least(1),
        Math::Max => least(-1),
        Math::Binomial => {
            place.need(arguments[1].whole());
            place.world.vocabulary.value(&Unknown::Binomial, arguments)
        }
        Math::Floor => first.floor(),
        Math::Ceil => -(-first).floor(),
        Math::Im => nominal_discount(place.force, -first),
        Math::Dm => nominal_discount(place.force, first),
        Math::Rounded => first,
    })
}

fn compared<'k>(
    place: &Place<'_, 'k>,
    left: &Expr,
    relation: Relation,
    right: &Expr,
) -> Meaning<'k, (Term<'k>, Signs)> {
    let gap = value(place, left)? - value(place, right)?;
    Ok(match relation {
        Relation::Equal | Relation::Near => (gap, Signs::ZERO),
        Relation::Unequal => (gap, Signs::NONZERO),
        Relation::Greater => (gap, Signs::POSITIVE),
        Relation::AtLeast => (gap, Signs::AT_LEAST_0),
        Relation::Less => (-gap, Signs::POSITIVE),
        Relation::AtMost => (-gap, Signs::AT_LEAST_0),
    })
}

pub(super) fn condition<'k>(
    place: &Place<'_, 'k>,
    condition: &Condition,
) -> Meaning<'k, Formula<'k>> {
    let (gap, signs) = compared(place, &condition.left, condition.relation, &condition.right)?;
    Ok(gap.has_signs(signs))
}

#[derive(Clone)]
struct Branch<'k> {
    value: Term<'k>,
    needs: Vec<Need<'k>>,
}

/// A condition is read from the left until its truth is known, and only the chosen branch needs a value.
fn choice<'k>(
    place: &Place<'_, 'k>,
    predicate: &Predicate,
    then: Branch<'k>,
    otherwise: Branch<'k>,
) -> Meaning<'k, Branch<'k>> {
    match predicate {
        Predicate::Not(inner) => choice(place, inner, otherwise, then),
        Predicate::And(parts) => parts.iter().try_rfold(then, |rest, part| {
            choice(place, part, rest, otherwise.clone())
        }),
        Predicate::Or(parts) => parts.iter().try_rfold(otherwise, |rest, part| {
            choice(place, part, then.clone(), rest)
        }),
        Predicate::Chain(..) => {
            predicate
                .relations()
                .into_iter()
                .try_rfold(then, |rest, (left, relation, right)| {
                    let own = place.apart();
                    let (gap, signs) = compared(&own, left, relation, right)?;
                    for (branch, case) in [(&rest, signs), (&otherwise, !signs)] {
                        gap.store().spend(branch.needs.len().pow(2) as u64);
                        own.take_on(branch.needs.iter().cloned().map(|need| Need {
                            formula: gap.has_signs(case).implies(need.formula),
                            ..need
                        }));
                    }
                    Ok(Branch {
                        value: gap.choose(signs, rest.value, otherwise.value),
                        needs: own.into_needs(),
                    })
                })
        }
    }
}
