//! Multi-state models, and the functions of their states.

use std::collections::BTreeMap;

use super::{Expr, Formula, Handle, Life, Period, Timing};
use crate::algebra::Rational;
use crate::syntax::Span;

#[derive(Debug)]
pub(crate) struct Model {
    pub(crate) name: String,
    pub(crate) kind: ModelKind,
    pub(crate) states: Vec<String>,
    pub(crate) arrows: Vec<Arrow>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ModelKind {
    /// The rates are intensities.
    Continuous,
    /// The rates are the probabilities of being in the other state a year later.
    Yearly,
    /// The rates are yearly probabilities as each would be without the other causes.
    Independent,
    /// `alive -> dead` by the life's own table.
    Ordinary,
}

#[derive(Debug)]
pub(crate) struct Arrow {
    pub(crate) from: usize,
    pub(crate) to: usize,
    /// `None` for any rate.
    pub(crate) rate: Option<Rate>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Rate {
    Formula(Formula),
    Column(BTreeMap<i64, Rational>),
}

impl Model {
    pub(crate) fn arrow(&self, from: usize, to: usize) -> Option<&Arrow> {
        self.arrows
            .iter()
            .find(|arrow| (arrow.from, arrow.to) == (from, to))
    }

    /// For each state, whether it is `from` or can be reached from it.
    pub(crate) fn reachable(&self, from: usize) -> Vec<bool> {
        let (mut reached, mut open) = (vec![false; self.states.len()], vec![from]);
        while let Some(state) = open.pop() {
            if !std::mem::replace(&mut reached[state], true) {
                open.extend(
                    self.arrows
                        .iter()
                        .filter(|arrow| arrow.from == state)
                        .map(|arrow| arrow.to),
                );
            }
        }
        reached
    }

    pub(crate) fn is_absorbing(&self, state: usize) -> bool {
        self.arrows.iter().all(|arrow| arrow.from != state)
    }

    /// The last absorbing state that can be reached from a state.
    pub(crate) fn final_state(&self, from: usize) -> Option<usize> {
        let reached = self.reachable(from);
        (0..self.states.len()).rfind(|state| reached[*state] && self.is_absorbing(*state))
    }

    /// The first state on a shortest way of arrows to `end`, or `end` if there is none.
    pub(crate) fn next_toward(&self, from: usize, end: usize) -> usize {
        let mut nearest = vec![end];
        for place in 0..self.states.len() {
            let Some(&state) = nearest.get(place) else {
                break;
            };
            if self.arrow(from, state).is_some() && from != end {
                return state;
            }
            let sources = self
                .arrows
                .iter()
                .filter(|arrow| arrow.to == state && !nearest.contains(&arrow.from));
            nearest.extend(sources.map(|arrow| arrow.from).collect::<Vec<_>>());
        }
        end
    }

    /// Whether a state can be entered again after it is left.
    pub(crate) fn can_return_to(&self, state: usize) -> bool {
        self.arrows
            .iter()
            .any(|arrow| arrow.from == state && self.reachable(arrow.to)[state])
    }

    pub(crate) fn is_given(&self) -> bool {
        self.arrows.iter().all(|arrow| arrow.rate.is_some())
    }

    pub(crate) fn is_yearly(&self) -> bool {
        matches!(self.kind, ModelKind::Yearly | ModelKind::Independent)
    }
}

/// One of the independent people of a value: in one state now, and asked about another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Person {
    pub(crate) model: Handle<Model>,
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) life: Life,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StateFunction {
    Probability,
    Intensity,
    /// The yearly rate of one cause as it would be without the others.
    IndependentRate,
    Annuity(Timing),
    Insurance(Timing),
}

impl StateFunction {
    pub(crate) fn name(self) -> &'static str {
        self.entry().name
    }

    pub(crate) fn is_continuous(self) -> bool {
        self.entry().is_continuous
    }

    pub(crate) fn uses_interest(self) -> bool {
        self.entry().period == Period::Term
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StateValue {
    pub(crate) function: StateFunction,
    pub(crate) people: Vec<Person>,
    /// The time of a probability, or the term of a payment.
    pub(crate) time: Option<Expr>,
}
