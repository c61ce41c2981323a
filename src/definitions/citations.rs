//! A cited claim or supposition, as a hypothesis for all values of its lives and terms.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::expressions::{condition, value};
use super::place::World;
use super::whole::whole_by_convention;
use super::{Meaning, Unstated};
use crate::kernel::{Formula, Term};
use crate::model::{Citation, Condition, Expr, Sort, Sources, Var};

/// What the proof of a claim needed, and so what a citation of it must meet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Provisos {
    pub(crate) conditions: Vec<Condition>,
    pub(crate) whole: Vec<Expr>,
}

pub(crate) struct Cited {
    pub(crate) citation: Citation,
    pub(crate) provisos: Provisos,
}

/// A hypothesis `∀…: conditions → left = right`, and where it is to be taken.
pub(crate) struct Instance<'k> {
    pub(crate) general: Formula<'k>,
    /// For each of its variables, from the outside in.
    pub(crate) point: Vec<Term<'k>>,
    /// The places of the variables in which it is to be differentiated.
    pub(crate) derivatives: Vec<usize>,
}

pub(super) fn instance<'k>(world: World<'_, 'k>, cited: &Cited) -> Meaning<'k, Instance<'k>> {
    let Cited {
        citation: Citation {
            fact,
            derivatives,
            at,
        },
        provisos,
    } = cited;
    if fact.fractional != world.setting.fractional {
        return Err(Unstated::OtherAssumption);
    }
    let conditions = || fact.conditions.iter().chain(&provisos.conditions);
    let compared = conditions().flat_map(|condition| [&condition.left, &condition.right]);
    let parts = fact
        .sides
        .iter()
        .chain(compared)
        .chain(&provisos.whole)
        .collect_vec();
    let constants = Sources::of(parts.iter().copied()).constants();
    let varied = || at.iter().map(|at| &at.0).chain(derivatives);
    if varied().any(|variable| constants.contains(variable) || variable.sort == Sort::Real) {
        return Err(Unstated::VariedParameter);
    }
    let free = parts
        .iter()
        .flat_map(|part| part.free_variables())
        .chain(varied().cloned());
    let free: BTreeSet<Var> = free
        .filter(|own| own.sort != Sort::Real && !constants.contains(own))
        .collect();
    let (top, store) = (world.top()?, world.vocabulary.store);
    let mut general = World {
        is_thorough: fact.is_supposed,
        ..world
    }
    .top()?;
    let bound = free.iter().map(|_| store.variable()).collect_vec();
    general.locals = free
        .iter()
        .cloned()
        .zip(bound.iter().map(|own| own.term()))
        .collect();
    bound
        .iter()
        .for_each(|own| general.need(own.term().at_least_0()));
    let counts = whole_by_convention(&fact.sides)
        .into_iter()
        .filter(|term| free.contains(term));
    let counts = counts.collect_vec();
    let counted = free.iter().zip(&bound).filter(|own| counts.contains(own.0));
    general.whole = counted.map(|own| *own.1).collect();
    for count in counts
        .iter()
        .map(Expr::from)
        .chain(provisos.whole.iter().cloned())
    {
        general.need(value(&general, &count)?.whole());
    }
    for own in conditions() {
        general.need(condition(&general, own)?);
    }
    let sides = fact
        .sides
        .iter()
        .map(|side| value(&general, side))
        .collect::<Result<Vec<_>, _>>()?;
    let premise = store.all(general.into_needs().into_iter().map(|need| need.formula));
    let statement = premise.implies(sides[0].equals(sides[sides.len() - 1]));
    let point = |variable: &Var| {
        let put = at.iter().find(|entry| entry.0 == *variable);
        value(
            &top,
            &put.map_or_else(|| variable.into(), |entry| entry.1.clone()),
        )
    };
    Ok(Instance {
        general: bound
            .iter()
            .rfold(statement, |formula, own| formula.for_all(*own)),
        point: free.iter().map(point).collect::<Result<_, _>>()?,
        derivatives: derivatives
            .iter()
            .filter_map(|variable| free.iter().position(|own| own == variable))
            .collect(),
    })
}
