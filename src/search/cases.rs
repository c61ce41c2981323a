//! Proof by cases: where work stops at something that is not known, it is taken up again with each answer.

use std::cell::{Cell, RefCell};

use super::closing::inner_atoms;
use super::context::Context;
use super::last_age::is_living;
use super::learn::learn;
use super::lies::{Lie, tells};
use super::stop::{Obstacle, Step, Stop};
use crate::kernel::{Atom, Form, Formula, Kind, Signs, Term, Theorem, rules};

const MOST_CASES: usize = 600;
const DEEPEST_CASE: usize = 24;

pub(super) struct Cases<'w, 'k> {
    pub(super) goal: Formula<'k>,
    /// Shows the goal in one case.
    pub(super) close: &'w dyn Fn(&Context<'_, 'k>) -> Step<'k>,
    made: Cell<usize>,
    /// Whether some case was closed by more than that it cannot be.
    pub(super) is_inhabited: Cell<bool>,
}

impl<'w, 'k> Cases<'w, 'k> {
    pub(super) fn new(goal: Formula<'k>, close: &'w dyn Fn(&Context<'_, 'k>) -> Step<'k>) -> Self {
        Self {
            goal,
            close,
            made: Cell::new(0),
            is_inhabited: Cell::new(false),
        }
    }

    /// The goal, once some more facts are learnt.
    pub(super) fn settle(&self, context: &Context<'_, 'k>, facts: &[Theorem<'k>]) -> Step<'k> {
        self.settle_under(context, &[], facts)
    }

    fn settle_under(
        &self,
        context: &Context<'_, 'k>,
        taken: &[Formula<'k>],
        facts: &[Theorem<'k>],
    ) -> Step<'k> {
        self.made.set(self.made.get() + 1);
        if self.made.get() > MOST_CASES || taken.len() > DEEPEST_CASE {
            return Err(Obstacle::Budget.into());
        }
        let mut inner = context.inner();
        for (at, fact) in facts.iter().enumerate() {
            let before = inner.facts.clone();
            if let Err(stop) = learn(&mut inner, fact.clone()) {
                // A fact that stopped half way is learnt again from its start.
                if inner.facts.values.len() > before.values.len() {
                    (inner.outer, inner.memo) = (None, RefCell::default());
                }
                inner.facts = before;
                return self.resume(&inner, stop, taken, &facts[at..]);
            }
        }
        let closed = (self.close)(&inner).inspect(|_| self.is_inhabited.set(true));
        closed.or_else(|stop| self.resume(&inner, stop, taken, &[]))
    }

    fn resume(
        &self,
        context: &Context<'_, 'k>,
        stop: Stop<'k>,
        taken: &[Formula<'k>],
        facts: &[Theorem<'k>],
    ) -> Step<'k> {
        let mut case = match stop {
            Stop::Absurd(falsehood) => return Ok(rules::absurd(&falsehood, self.goal)?),
            Stop::Split(case) if !taken.contains(&case) && !taken.contains(&!case) => case,
            Stop::Split(_) => return Err(context.doubts().1.unwrap_or(Obstacle::Differ).into()),
            stop => return Err(stop),
        };
        // The general case goes first, since a false claim fails there soonest.
        if matches!(case.form(), Form::Sign(_, Signs::ZERO)) {
            case = !case;
        }
        let under = |case: Formula<'k>| {
            self.settle_under(
                context,
                &[taken, &[case]].concat(),
                &[&[rules::assume(case)?], facts].concat(),
            )
        };
        context.attempt.cases.borrow_mut().extend([case, !case]);
        let general = under(case)?;
        if tells(Lie::DroppedCase) {
            return Ok(general);
        }
        match under(!case) {
            Ok(other) => Ok(rules::cases(case, &general, &other)?),
            Err(Stop::Blocked(obstacle)) if may_be_left_out(context, case, obstacle) => {
                Err(Stop::Need(case))
            }
            Err(stop) => Err(stop),
        }
    }
}

/// An edge at which the proof fails is left out by a printed condition, unless the sides plainly differ there.
/// The last age may be left out even so, where the sides divide by the number alive.
fn may_be_left_out<'k>(context: &Context<'_, 'k>, case: Formula<'k>, obstacle: Obstacle) -> bool {
    let Form::Sign(term, signs) = *case.form() else {
        return false;
    };
    let is_edge = signs == Signs::NONZERO
        || signs == Signs::POSITIVE && super::establish::knows(context, term.at_least_0());
    let is_a_divisor = |atom: Atom<'k>| {
        let sides = context.attempt.statement.sides;
        is_living(context, atom) && sides.iter().any(|side| divides_by_a_life(context, *side))
    };
    let differ = matches!(
        obstacle,
        Obstacle::Differ | Obstacle::DifferInSeries | Obstacle::Premises
    );
    is_edge && obstacle != Obstacle::Budget && (!differ || term.as_atom().is_some_and(is_a_divisor))
}

fn divides_by_a_life<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> bool {
    inner_atoms(term).into_iter().any(|atom| match atom.kind() {
        Kind::Inverse(divisor) => divisor
            .as_atom()
            .is_some_and(|divisor| is_living(context, divisor)),
        kind => kind
            .body()
            .is_some_and(|body| divides_by_a_life(context, body.opened().1)),
    })
}
