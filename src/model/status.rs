//! Statuses: what must be alive, or must not have run out, for a payment to be made.

use super::{Expr, Handle, Table};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Life {
    /// The age now.
    pub(crate) age: Expr,
    pub(crate) table: Handle<Table>,
    /// The age at selection, for a select life.
    pub(crate) selected: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Count {
    Last,
    AtLeast(usize),
    Exactly(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Status {
    Life(Life),
    Term(Expr),
    Joint(Vec<Status>),
    Count(Count, Vec<Status>),
    /// The second in force after the first has failed. The first is not a term.
    Reversion(Box<Status>, Box<Status>),
    /// Fails once its lives have died in this order, and else never. It stands only first in a reversion.
    Order(Vec<Status>),
    /// In force from this time on. Terms inside run from then.
    Deferred(Expr, Box<Status>),
}

impl Status {
    pub(crate) fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Life(_) | Self::Term(_) => Vec::new(),
            Self::Joint(parts) | Self::Count(_, parts) | Self::Order(parts) => {
                parts.iter().collect()
            }
            Self::Reversion(first, second) => vec![first, second],
            Self::Deferred(_, inner) => vec![inner],
        }
    }

    /// The parts of a joint status, or else the status itself.
    pub(crate) fn elements(&self) -> &[Self] {
        if let Self::Joint(parts) = self {
            parts
        } else {
            std::slice::from_ref(self)
        }
    }

    pub(crate) fn joint(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            Self::Joint(parts)
        }
    }

    pub(crate) fn lives(&self) -> Vec<&Life> {
        match self {
            Self::Life(life) => vec![life],
            _ => self.parts().into_iter().flat_map(Self::lives).collect(),
        }
    }

    /// The lengths of its terms and deferrals.
    pub(crate) fn terms(&self) -> Vec<&Expr> {
        let own = if let Self::Term(length) | Self::Deferred(length, _) = self {
            Some(length)
        } else {
            None
        };
        own.into_iter()
            .chain(self.parts().into_iter().flat_map(Self::terms))
            .collect()
    }

    pub(crate) fn has_terms(&self) -> bool {
        matches!(self, Self::Term(_) | Self::Deferred(..))
            || self.parts().into_iter().any(Self::has_terms)
    }

    pub(crate) fn has_order(&self) -> bool {
        matches!(self, Self::Order(_)) || self.parts().into_iter().any(Self::has_order)
    }

    /// Whether it is in force from the start until it fails, once and for all.
    pub(crate) fn only_fails(&self) -> bool {
        !matches!(
            self,
            Self::Reversion(..) | Self::Deferred(..) | Self::Count(Count::Exactly(_), _)
        ) && self.parts().into_iter().all(Self::only_fails)
    }

    /// The deferrals on the outside, and what they defer.
    pub(crate) fn undeferred(&self) -> (Vec<&Expr>, &Self) {
        let (mut deferrals, mut status) = (Vec::new(), self);
        while let Self::Deferred(time, inner) = status {
            deferrals.push(time);
            status = inner;
        }
        (deferrals, status)
    }

    /// The same status with every age and term replaced.
    pub(crate) fn map(&self, change: &mut dyn FnMut(&Expr) -> Expr) -> Self {
        match self {
            Self::Life(life) => Self::Life(life.map(change)),
            Self::Term(term) => Self::Term(change(term)),
            Self::Joint(parts) => Self::Joint(parts.iter().map(|part| part.map(change)).collect()),
            Self::Count(count, parts) => {
                Self::Count(*count, parts.iter().map(|part| part.map(change)).collect())
            }
            Self::Order(parts) => Self::Order(parts.iter().map(|part| part.map(change)).collect()),
            Self::Reversion(first, second) => {
                Self::Reversion(Box::new(first.map(change)), Box::new(second.map(change)))
            }
            Self::Deferred(time, inner) => {
                Self::Deferred(change(time), Box::new(inner.map(change)))
            }
        }
    }

    /// The same status with every life replaced.
    pub(crate) fn with_lives(&self, change: &dyn Fn(&Life) -> Life) -> Self {
        let all = |parts: &[Self]| parts.iter().map(|part| part.with_lives(change)).collect();
        match self {
            Self::Life(life) => Self::Life(change(life)),
            Self::Term(_) => self.clone(),
            Self::Joint(parts) => Self::Joint(all(parts)),
            Self::Count(count, parts) => Self::Count(*count, all(parts)),
            Self::Order(parts) => Self::Order(all(parts)),
            Self::Reversion(first, second) => Self::Reversion(
                Box::new(first.with_lives(change)),
                Box::new(second.with_lives(change)),
            ),
            Self::Deferred(time, inner) => {
                Self::Deferred(time.clone(), Box::new(inner.with_lives(change)))
            }
        }
    }

    /// The status after `time` has passed and no one has died.
    pub(crate) fn aged(&self, time: &Expr) -> Self {
        self.advanced(time, true)
    }

    fn advanced(&self, time: &Expr, terms_run: bool) -> Self {
        let shortened = |term: &Expr| {
            if terms_run {
                term.clone() - time.clone()
            } else {
                term.clone()
            }
        };
        let advance = |status: &Self| status.advanced(time, terms_run);
        match self {
            Self::Life(life) => Self::Life(Life {
                age: life.age.clone() + time.clone(),
                ..life.clone()
            }),
            Self::Term(term) => Self::Term(shortened(term)),
            Self::Joint(parts) => Self::Joint(parts.iter().map(advance).collect()),
            Self::Count(count, parts) => Self::Count(*count, parts.iter().map(advance).collect()),
            Self::Order(parts) => Self::Order(parts.iter().map(advance).collect()),
            Self::Reversion(first, second) => {
                Self::Reversion(Box::new(advance(first)), Box::new(advance(second)))
            }
            Self::Deferred(wait, inner) => {
                Self::Deferred(shortened(wait), Box::new(inner.advanced(time, false)))
            }
        }
    }
}

impl Life {
    pub(crate) fn map(&self, change: &mut dyn FnMut(&Expr) -> Expr) -> Self {
        Self {
            age: change(&self.age),
            table: self.table.clone(),
            selected: self.selected.as_ref().map(change),
        }
    }
}
