//! Relations between the parameters of a law under which a goal might hold. They are only candidates.
//!
//! An integral of `exp(ρ·t + A·c^t)` is elementary when ρ is a whole multiple of `ln c`, which gives one kind.
//! The other is a factor of the difference that has parameters alone in it.

use itertools::Itertools;

use super::attempts::{Plan, in_general};
use super::closing::inner_atoms;
use super::context::{Context, Tactics};
use super::establish::knows;
use super::factors::factored;
use super::kernels::exponents;
use super::readable::Reader;
use super::stop::Step;
use crate::definitions::{Goal, Reading};
use crate::kernel::{Atom, Calculus, Kind, Signs, Term};
use crate::model::{Condition, Expr, Interest, Math, Relation, Sort};

pub(crate) fn rates_that_close(goal: &Goal) -> Vec<Condition> {
    let tactics = vec![Tactics {
        formulas: true,
        ..Tactics::default()
    }];
    in_general(
        goal,
        &Plan {
            reading: Reading::Solved,
            tactics,
        },
        candidates,
    )
    .unwrap_or_default()
}

fn is_parameter<'k>(context: &Context<'_, 'k>, atom: Atom<'k>) -> bool {
    let vocabulary = &context.attempt.statement.vocabulary;
    inner_atoms(atom.term())
        .into_iter()
        .all(|inner| match inner.as_variable() {
            Some(variable) => {
                variable == vocabulary.delta
                    || vocabulary
                        .name_of(variable)
                        .is_some_and(|name| name.sort == Sort::Real)
            }
            None => inner.kind().body().is_none() && !matches!(inner.kind(), Kind::Apply(_)),
        })
}

fn candidates<'k>(context: &Context<'_, 'k>, gap: Term<'k>) -> Step<'k, Vec<Condition>> {
    let (index, mut zeros, mut met) = (context.next_index(), Vec::new(), inner_atoms(gap));
    for atom in met.clone() {
        let Kind::Series(series) = atom.kind() else {
            continue;
        };
        let body = series.body.at(index.term());
        met.extend(inner_atoms(body));
        let [linear, curved] = exponents(body, index);
        for (inner, _) in curved
            .collected(|atom| atom.has(index))
            .into_iter()
            .filter(|_| series.calculus == Calculus::Integral)
        {
            if let [Some(rate), Some(step)] =
                [linear, exponents(inner, index)[0]].map(|exponent| exponent.slope(index))
            {
                zeros.extend((1..=3).map(|multiple: i64| rate - step.scaled(&multiple.into())));
            }
        }
    }
    // Each coefficient of the difference, as a polynomial in everything but the parameters, must be zero.
    let above = factored(context, gap)?
        .into_iter()
        .filter(|factor| factor.1 > 0);
    let numerator = context.store().product(above.map(|factor| factor.0));
    let coefficients = numerator
        .collected(|atom| !is_parameter(context, atom))
        .into_iter()
        .map(|part| part.1);
    for coefficient in coefficients.sorted_by_key(|sum| (sum.size(), *sum)).take(4) {
        zeros.extend(
            factored(context, coefficient)?
                .into_iter()
                .filter(|factor| factor.1 > 0)
                .map(|factor| factor.0),
        );
    }
    // A parameter that switches a whole exponential off, as g = 1 does in Makeham's law.
    let switches = met
        .into_iter()
        .sorted()
        .filter(|atom| matches!(atom.kind(), Kind::Ln(_) | Kind::Variable(_)));
    zeros.extend(switches.map(Atom::term));
    let is_open = |zero: &Term<'k>| {
        zero.as_constant().is_none()
            && zero.atoms().all(|atom| is_parameter(context, atom))
            && !knows(context, zero.nonzero())
    };
    Ok(zeros
        .into_iter()
        .unique()
        .filter(is_open)
        .filter_map(|zero| relation(context, zero))
        .collect())
}

/// `zero = 0`, with a sum of logarithms turned into a product: `c*exp(delta) = s^2`.
fn relation<'k>(context: &Context<'_, 'k>, zero: Term<'k>) -> Option<Condition> {
    let (reader, delta) = (
        Reader::new(context),
        context.attempt.statement.vocabulary.delta.term(),
    );
    let sum = if zero.size() == 1 {
        zero
    } else {
        zero.content().2
    };
    let base = |monomial: Term<'k>| match monomial.as_atom()?.kind() {
        Kind::Ln(base) => Some((0, reader.size_of(*base))),
        _ => (monomial == delta).then(|| (1, Expr::math(Math::Exp, Interest::Delta.into()))),
    };
    let bases: Option<Vec<_>> = sum
        .monomials()
        .map(|(monomial, size)| Some((base(monomial)?, size)))
        .collect();
    let Some(bases) = bases.filter(|bases| bases.iter().any(|base| base.0.0 == 0)) else {
        return reader.condition(zero, Signs::ZERO);
    };
    let side = |positive: bool| {
        let own = bases
            .iter()
            .filter(|base| base.1.is_positive() == positive)
            .sorted_by_key(|base| base.0.0);
        Expr::product(
            own.map(|((_, base), power)| (false, base.clone().pow(power.abs().into())))
                .collect(),
        )
    };
    let first = bases
        .iter()
        .max_by_key(|base| base.0.0)
        .is_some_and(|base| base.1.is_positive());
    Some(Condition {
        left: side(first),
        relation: Relation::Equal,
        right: side(!first),
    })
}
