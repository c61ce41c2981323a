//! The statuses that textbooks write formulas for: some lives, perhaps with a term and a deferral.

use itertools::Itertools;

use super::super::terms::{simplified, whole_number};
use super::{one, v};
use crate::model::{Expr, Function, Interest, Math, Status, Timing, Value};

#[derive(Clone)]
pub(super) struct Shape {
    pub(super) wait: Option<Expr>,
    /// All must be in force, and none has a term in it. An annuity certain has none.
    pub(super) lives: Vec<Status>,
    pub(super) term: Option<Expr>,
}

fn flattened(status: &Status) -> Vec<Status> {
    match status {
        Status::Joint(parts) => parts.iter().flat_map(flattened).collect(),
        _ => vec![status.clone()],
    }
}

/// The rate of discount or of interest that goes with a way of paying.
pub(super) fn rate_for(timing: Timing, frequency: Option<&Expr>) -> Expr {
    match (timing, frequency.cloned()) {
        (Timing::Continuous, _) => Interest::Delta.into(),
        (Timing::Advance, None) => Interest::D.into(),
        (Timing::Arrear, None) => Interest::I.into(),
        (Timing::Advance, Some(m)) => Expr::math(Math::Dm, m),
        (Timing::Arrear, Some(m)) => Expr::math(Math::Im, m),
    }
}

/// The timing of the premiums for an insurance.
pub(super) fn premiums_for(timing: Timing) -> Timing {
    match timing {
        Timing::Continuous => timing,
        _ => Timing::Advance,
    }
}

impl Shape {
    pub(super) fn whole_life(lives: Vec<Status>) -> Self {
        Self {
            wait: None,
            lives: lives.iter().flat_map(flattened).collect(),
            term: None,
        }
    }

    /// `None` too for an insurance that depends on the order of deaths.
    pub(super) fn of(value: &Value) -> Option<Self> {
        let (waits, inner) = value.status.undeferred();
        let (terms, lives): (Vec<_>, Vec<_>) =
            (flattened(inner).into_iter()).partition(|part| matches!(part, Status::Term(_)));
        let is_contingent = !matches!(inner.elements(), [_, Status::Term(_)]);
        if lives
            .iter()
            .any(|life| life.has_terms() || life.has_order())
            || (value.function.is_first() && is_contingent)
        {
            return None;
        }
        let terms = terms.iter().flat_map(Status::terms);
        Some(Self {
            wait: waits.into_iter().at_most_one().ok()?.cloned(),
            term: terms.at_most_one().ok()?.cloned(),
            lives,
        })
    }

    /// The lives of a function that has nothing but joint lives.
    pub(super) fn of_joint_lives(value: &Value) -> Option<Self> {
        Self::of(value)
            .filter(|shape| shape.is_joint() && shape.wait.is_none() && shape.term.is_none())
    }

    /// Whether it is in force just while all its lives are alive, so that it starts afresh at each age.
    pub(super) fn is_joint(&self) -> bool {
        (self.lives.iter()).all(|life| matches!(life, Status::Life(_)))
    }

    pub(super) fn is_certain(&self) -> bool {
        self.lives.is_empty()
    }

    pub(super) fn lasting(&self, term: Option<Expr>) -> Self {
        Self {
            term,
            ..self.clone()
        }
    }

    /// After a time in which no one has died.
    pub(super) fn aged(&self, time: &Expr) -> Self {
        let shortened = |term: &Expr| simplified(&(term.clone() - time.clone()));
        Self {
            wait: None,
            lives: self.lives.iter().map(|life| life.aged(time)).collect(),
            term: self.term.as_ref().map(shortened),
        }
    }

    /// A function of its lives alone.
    pub(super) fn of_lives(&self, function: Function, argument: Option<Expr>) -> Expr {
        Expr::value(function, Status::joint(self.lives.clone()), argument)
    }

    pub(super) fn survival(&self, time: Expr) -> Expr {
        match self.is_certain() {
            true => one(),
            false => self.of_lives(Function::Survival, Some(time)),
        }
    }

    pub(super) fn endowment(&self, time: Expr) -> Expr {
        match self.is_certain() || time.is_number(1) {
            true => v().pow(time.clone()) * self.survival(time),
            false => self.of_lives(Function::Endowment, Some(time)),
        }
    }

    /// The pure endowment at the end of its term, if it has one.
    pub(super) fn maturity(&self) -> Expr {
        let start = self.wait.clone().unwrap_or_else(|| 0.into());
        let end = self.term.clone().map(|term| start + term);
        end.map_or(0.into(), |end| self.endowment(end))
    }

    pub(super) fn force(&self) -> Expr {
        let each = self.lives.iter().cloned();
        let forces = each.map(|life| (false, Expr::value(Function::Force, life, None)));
        Expr::sum(forces.collect())
    }

    /// What a yearly function comes to if its term is 0 or 1.
    pub(super) fn in_a_short_term(&self, function: Function) -> Option<Expr> {
        use Function::{Annuity, Expectation, First, Insurance};
        use Timing::{Advance, Arrear};
        let years = whole_number(self.term.as_ref().filter(|_| self.wait.is_none())?)?;
        Some(match (function, years) {
            (Annuity(_) | Expectation(_) | First(_), 0) => 0.into(),
            (Insurance(_), 0) | (Annuity(Advance), 1) => one(),
            (Annuity(Arrear), 1) => self.endowment(one()),
            (Expectation(Arrear), 1) => self.survival(one()),
            (First(Arrear), 1) => v() * self.of_lives(Function::Failure, None),
            (Insurance(Arrear), 1) => v(),
            _ => return None,
        })
    }

    pub(super) fn value(&self, function: Function, argument: Option<Expr>) -> Expr {
        let term = self.term.clone().map(Status::Term);
        let (function, lives) = match (function, &term) {
            (Function::First(timing), None) => (Function::Insurance(timing), self.lives.clone()),
            (Function::IncreasingFirst, None) => {
                (Function::IncreasingInsurance, self.lives.clone())
            }
            _ if function.is_first() => (function, vec![Status::joint(self.lives.clone())]),
            _ => (function, self.lives.clone()),
        };
        let status = Status::joint(lives.into_iter().chain(term).collect());
        let status = match self.wait.clone() {
            Some(wait) => Status::Deferred(wait, Box::new(status)),
            None => status,
        };
        Expr::value(function, status, argument)
    }
}
