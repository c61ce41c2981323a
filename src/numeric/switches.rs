//! The places where a value changes its formula: `min`, `max`, `abs`, `floor`, `if`, the end of a term, a birthday.
//!
//! Each asks on which side of zero some gap lies. Where an interval cannot tell, the value encloses both
//! sides and its derivatives are unknown, so quadrature cannot step over the place. If the gap is a line
//! over a panel, its root is noted, and the panel is cut exactly there.

use std::cmp::Ordering;

use super::evaluator::{Evaluator, Scope};
use super::fault::{Fault, Valued, or_unknown};
use super::jet::Jet;
use crate::algebra::Rational;
use crate::model::{Expr, Predicate};

/// An age, a term or a radicand may reach this far below zero, as a power of two, through rounding alone.
const HAIR: f64 = -30.0;

pub(super) fn is_nearly_never_negative(value: &Jet) -> bool {
    let least = value.least();
    least.is_some_and(|least| least.is_never_negative() || least.log2_size() < HAIR)
}

/// Why the truth of a condition is not known.
enum Open {
    Fault(Fault),
    /// The next relation may go either way.
    Gap(Jet),
}

impl Evaluator<'_> {
    /// On which side of zero a gap lies.
    pub(super) fn side(&mut self, gap: &Jet) -> Option<Ordering> {
        let sign = gap.sign();
        if gap.variable().is_some() {
            self.met.a_tie |= gap.base().is_exactly_zero();
            if sign.is_none() && self.met.cut.is_none() {
                self.met.cut = gap.as_ramp().cloned();
            }
        }
        sign
    }

    /// The side of a gap at which a formula changes.
    pub(super) fn switch(&mut self, gap: &Jet) -> Option<Ordering> {
        let side = self
            .side(gap)
            .filter(|_| gap.keeps_its_sign(self.scope.levels_outside_tail));
        self.met.a_late_switch |= side.is_none() && gap.grows();
        side
    }

    /// Notes where a line that is a factor passes zero, since that is a pole if the product divides.
    pub(super) fn note_root(&mut self, factor: &Jet) {
        if factor.is_ramp() {
            self.side(factor);
        }
    }

    /// The side of a gap, where nothing can be done without it.
    pub(super) fn sign(&mut self, gap: &Jet) -> Valued<Ordering> {
        self.side(gap).ok_or(Fault::Unsettled)
    }

    /// How two times compare. Two that only rounding tells apart are one.
    pub(super) fn compare_times(&mut self, first: &Jet, second: &Jet) -> Valued<Ordering> {
        if first.is_identical(second) && !first.is_lost() {
            return Ok(Ordering::Equal);
        }
        let gap = first - second;
        match self.side(&gap) {
            None if gap.log2_size() < 20.0 - self.precision.bits() as f64 => Ok(Ordering::Equal),
            order => order.ok_or(Fault::Unsettled),
        }
    }

    /// A length of time or an age.
    pub(super) fn not_negative(&mut self, expression: &Expr) -> Valued {
        let value = self.jet(expression)?;
        self.require_not_negative(&value).map(|()| value)
    }

    pub(super) fn require_not_negative(&mut self, value: &Jet) -> Valued<()> {
        match self.side(value) {
            Some(Ordering::Less) => Err(Fault::Undefined("an age or a term is negative")),
            None if !is_nearly_never_negative(value) => Err(Fault::Unsettled),
            _ => Ok(()),
        }
    }

    /// 1 where a gap is positive, and else 0.
    pub(super) fn step(&mut self, gap: &Jet) -> Jet {
        match self.switch(gap) {
            Some(order) => i64::from(order.is_gt()).into(),
            None => gap.blurred(Jet::share(self.precision)),
        }
    }

    pub(super) fn larger(&mut self, first: &Jet, second: &Jet) -> Jet {
        match self.switch(&(first - second)) {
            Some(Ordering::Less) => second.clone(),
            Some(_) => first.clone(),
            None => first.max(second, self.precision),
        }
    }

    /// The whole part, if it is one number.
    pub(super) fn whole_part(&mut self, value: &Jet) -> Option<Rational> {
        if let Some(exact) = value.as_exact() {
            return Some(exact.floor());
        }
        let near = match (value.to_f64().floor(), value.base()) {
            (near, _) if near.abs() < 1e15 => Rational::from(near as i64),
            (_, Jet::Plain(range)) => range.bounds()?.1.floor(),
            _ => return None,
        };
        let mut is_reached = |whole: &Rational| {
            let gap = value - &whole.clone().into();
            let touches = || gap.as_plain().is_some_and(|gap| gap.is_never_negative());
            self.side(&gap)
                .map(Ordering::is_ge)
                .or_else(|| touches().then_some(true))
        };
        if is_reached(&near)? {
            (!is_reached(&(&near + &Rational::ONE))?).then_some(near)
        } else {
            let below = &near - &Rational::ONE;
            is_reached(&below)?.then_some(below)
        }
    }

    pub(super) fn floor(&mut self, value: &Jet) -> Valued {
        if let Some(whole) = self.whole_part(value) {
            return Ok(whole.into());
        }
        let range = match value.range() {
            Some(range) => {
                self.met.a_late_switch |= value.grows();
                let (low, high) = range.bounds().ok_or(Fault::Unsettled)?;
                Jet::from(low.floor()).hull(&high.floor().into(), self.precision)
            }
            None => {
                // It steps for ever, so only its first step counts as still to come.
                self.switch(&(value - &Jet::ONE));
                value.base() - &Jet::share(self.precision)
            }
        };
        Ok(value.blurred(range))
    }

    /// Evaluates what a switch depends on.
    pub(super) fn deciding<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let scope = Scope {
            is_deciding: true,
            ..self.scope
        };
        self.within(scope, inside)
    }

    /// The truth of a condition, or the gaps that leave it open. `taken` answers the open relations met so far.
    fn truth(&mut self, condition: &Predicate, taken: &[bool]) -> Valued<Result<bool, Vec<Jet>>> {
        let mut answers = taken.iter();
        let found = condition.decide(&mut |left, relation, right| {
            let sides = self
                .deciding(|inner| inner.all([left, right]))
                .map_err(Open::Fault)?;
            let gap = &sides[0] - &sides[1];
            match self.switch(&gap) {
                Some(order) => Ok(relation.admits(order)),
                None => answers.next().copied().ok_or(Open::Gap(gap)),
            }
        });
        let gap = match found {
            Ok(truth) => return Ok(Ok(truth)),
            Err(Open::Fault(fault)) if taken.is_empty() || fault == Fault::Budget => {
                return Err(fault);
            }
            Err(Open::Fault(_)) => return Err(Fault::Unsettled),
            Err(Open::Gap(gap)) => gap,
        };
        let [yes, no] =
            [true, false].map(|answer| self.truth(condition, &[taken, &[answer]].concat()));
        Ok(match [yes?, no?] {
            [Ok(yes), Ok(no)] if yes == no => Ok(yes),
            both => Err(both
                .into_iter()
                .filter_map(Result::err)
                .flatten()
                .chain([gap])
                .collect()),
        })
    }

    /// What `of_branch` makes of the branch that a condition chooses.
    pub(super) fn choice(
        &mut self,
        condition: &Predicate,
        branches: [&Expr; 2],
        of_branch: fn(&mut Self, &Expr) -> Valued,
    ) -> Valued {
        let gaps = match self.truth(condition, &[])? {
            Ok(holds) => return of_branch(self, branches[usize::from(!holds)]),
            Err(gaps) => gaps,
        };
        let [then, otherwise] = branches.map(|branch| or_unknown(of_branch(self, branch)));
        let variables: Jet = gaps.iter().map(|gap| gap.blurred(Jet::ZERO)).sum();
        Ok(variables.either([&then?, &otherwise?], self.precision))
    }
}
