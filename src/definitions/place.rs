//! A place in an expression: what its names mean there, and what it needs to have a value.

use std::cell::RefCell;

use super::{Meaning, Reading, Unstated, Vocabulary};
use crate::kernel::{Calculus, Form, Formula, Series, Term, Variable, rules};
use crate::model::{self, Life, Setting, TableKind, Var};

/// Something that holds wherever an expression has a value.
#[derive(Clone, Debug)]
pub(crate) struct Need<'k> {
    pub(crate) formula: Formula<'k>,
    /// If it says that a life can be alive, that life.
    pub(super) alive: Option<Life>,
}

impl Need<'_> {
    pub(crate) fn is_of_a_life(&self) -> bool {
        self.alive.is_some()
    }
}

/// What is the same throughout a claim.
#[derive(Clone, Copy)]
pub(super) struct World<'a, 'k> {
    pub(super) vocabulary: &'a Vocabulary<'k>,
    pub(super) setting: &'a Setting,
    pub(super) reading: Reading,
    /// What must be proved beside the claim, for its translation to be right.
    pub(super) obligations: &'a RefCell<Vec<Formula<'k>>>,
    /// Whether the needs must be enough for a value, as for a supposition, and not only follow from one.
    pub(super) is_thorough: bool,
}

pub(super) struct Place<'a, 'k> {
    pub(super) world: World<'a, 'k>,
    pub(super) force: Term<'k>,
    pub(super) locals: Vec<(Var, Term<'k>)>,
    /// The variables that are surely whole: those that the notation takes so, and the indices of sums.
    pub(super) whole: Vec<Variable<'k>>,
    needs: RefCell<Vec<Need<'k>>>,
}

impl<'a, 'k> World<'a, 'k> {
    /// The place outside all binders and rates.
    pub(super) fn top(self) -> Meaning<'k, Place<'a, 'k>> {
        let mut place = Place {
            world: self,
            force: self.vocabulary.delta.term(),
            locals: Vec::new(),
            whole: Vec::new(),
            needs: RefCell::default(),
        };
        if let Some(rate) = &self.setting.rate {
            place.force = (super::expressions::value(&place, rate)? + 1).ln();
        }
        Ok(place)
    }

    /// A law or a rate at an age. No binder and no `at` reaches into it.
    pub(super) fn formula_at(self, formula: &model::Formula, age: Term<'k>) -> Meaning<'k> {
        super::expressions::value(
            &self.top()?.with(&formula.parameters[0], age),
            &formula.body,
        )
    }
}

impl<'a, 'k> Place<'a, 'k> {
    pub(super) fn number(&self, value: i64) -> Term<'k> {
        self.force.store().number(value)
    }

    /// The same place, with no needs yet.
    pub(super) fn apart(&self) -> Self {
        Self {
            world: self.world,
            force: self.force,
            locals: self.locals.clone(),
            whole: self.whole.clone(),
            needs: RefCell::default(),
        }
    }

    pub(super) fn with(&self, variable: &Var, value: Term<'k>) -> Self {
        let mut inner = self.apart();
        inner.locals.push((variable.clone(), value));
        inner
    }

    pub(super) fn need(&self, formula: Formula<'k>) {
        self.take_on([Need {
            formula,
            alive: None,
        }]);
    }

    pub(super) fn take_on(&self, more: impl IntoIterator<Item = Need<'k>>) {
        let mut needs = self.needs.borrow_mut();
        for need in more
            .into_iter()
            .filter(|need| need.formula.truth() != Some(true))
        {
            if !needs.iter().any(|known| known.formula == need.formula) {
                needs.push(need);
            }
        }
    }

    /// Takes on the needs of a part, each as it holds from outside that part.
    pub(super) fn take_from(&self, part: Self, outside: impl Fn(Formula<'k>) -> Formula<'k>) {
        self.take_on(part.into_needs().into_iter().map(|need| Need {
            formula: outside(need.formula),
            ..need
        }));
    }

    pub(super) fn into_needs(self) -> Vec<Need<'k>> {
        self.needs.into_inner()
    }

    /// A sum or an integral, whose terms need a value only inside its range.
    pub(super) fn series(
        &self,
        calculus: Calculus,
        from: Term<'k>,
        to: Option<Term<'k>>,
        body: impl FnOnce(&mut Self, Term<'k>) -> Meaning<'k>,
    ) -> Meaning<'k> {
        let (store, mut inner) = (from.store(), self.apart());
        let index = store.variable();
        inner
            .whole
            .extend((calculus == Calculus::Sum).then_some(index));
        let body = body(&mut inner, index.term())?.bind(index);
        let series = Series {
            calculus,
            body,
            from,
            to,
        };
        let backward = to.filter(|_| {
            calculus == Calculus::Integral && !from.is_zero() || self.world.is_thorough
        });
        let backward = backward.map(|to| Series {
            from: to,
            to: Some(from),
            ..series
        });
        let needs = inner.into_needs();
        for way in [series].into_iter().chain(backward) {
            let inside = store.all(rules::range(way, index).map_err(|_| Unstated::Misfit)?);
            let ends = [index.term() - way.from]
                .into_iter()
                .chain(way.to.map(|to| to - index.term()));
            let closed = store.all(ends.map(Term::at_least_0));
            self.take_on(needs.iter().cloned().map(|need| {
                let holds_at_ends = calculus == Calculus::Integral && self.is_alive_at_ends(&need);
                let range = if holds_at_ends { closed } else { inside };
                let formula = range.implies(need.formula).for_all(index);
                Need { formula, ..need }
            }));
        }
        if self.world.is_thorough {
            self.need(store.formula(Form::Converges(series)));
        }
        Ok(series.term())
    }

    /// An unnamed table is taken not to end just where an integral of one of its functions does.
    fn is_alive_at_ends(&self, need: &Need<'k>) -> bool {
        let is_unnamed = |life: &Life| matches!(life.table.kind, TableKind::Any);
        self.world.setting.fractional.is_none() && need.alive.as_ref().is_some_and(is_unnamed)
    }
}
