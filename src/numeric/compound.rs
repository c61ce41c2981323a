//! Functions of lives and states, sums and integrals, as parts of an integrand.
//!
//! A part that is itself an integral would need series in two variables to be bounded over a panel, at
//! the square of the cost. It is only sketched there, and the outer integral then has an error estimate.

use std::cell::RefCell;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::evaluator::{Evaluator, Scope};
use super::fault::{Fault, Valued, or_unknown};
use super::jet::Jet;
use crate::algebra::Rational;
use crate::model::{
    Calculus, Expr, Function, ModelKind, Node, Series, StateFunction, StateValue, Status, Var,
};

/// What is known of a part from its form, and the last value that it had.
pub(super) struct Compound {
    /// Keeps the address that it is filed under in use.
    _part: Expr,
    variables: Vec<Var>,
    uses_rate: bool,
    last: RefCell<Option<(Vec<Jet>, Jet)>>,
}

pub(super) type Compounds = FxHashMap<*const Node, Rc<Compound>>;

/// Whether its value adds up payments.
fn adds_up(node: &Node) -> bool {
    match node {
        Node::Value(value) => !matches!(
            value.function,
            Function::Living
                | Function::Dying
                | Function::Force
                | Function::Survival
                | Function::Failure
                | Function::Endowment
        ),
        Node::State(value) => value.function.uses_interest(),
        _ => true,
    }
}

fn is_integral(node: &Node) -> bool {
    match node {
        Node::Series(series) => series.calculus == Calculus::Integral,
        Node::Value(value) => {
            let lives = value.status.lives().len();
            value.function.is_continuous() && lives > 0 || value.function.is_first() && lives > 1
        }
        Node::State(value) => {
            value.function.is_continuous() && value.function != StateFunction::Intensity
        }
        _ => false,
    }
}

impl Evaluator<'_> {
    fn by_definition(&mut self, part: &Expr) -> Valued {
        let dead_before = self.met.dead.len();
        let value = match &**part {
            Node::Value(value) => self.function(value),
            Node::State(value) => self.state_value(value),
            Node::Series(series) => return self.series(series, false),
            _ => self.jet(part),
        };
        if matches!(value, Err(Fault::Extinct)) {
            self.note_the_dead(part, dead_before);
        }
        value
    }

    pub(super) fn compound(&mut self, part: &Expr) -> Valued {
        if !self.scope.is_bounding {
            return self.by_definition(part);
        }
        if !adds_up(part) {
            let value = self.by_definition(part)?;
            return self.or_extrapolated(part, value);
        }
        let known = self
            .compounds
            .entry(std::ptr::from_ref(&**part))
            .or_insert_with(|| {
                Rc::new(Compound {
                    _part: part.clone(),
                    variables: part.free_variables().into_iter().collect(),
                    uses_rate: part.uses_rate(),
                    last: RefCell::new(None),
                })
            });
        let known = Rc::clone(known);
        let rate = self.local_growth().filter(|_| known.uses_rate);
        let rate_grows = rate.is_some_and(Jet::grows);
        let locals = known
            .variables
            .iter()
            .filter_map(|variable| self.local(variable));
        let inputs: Vec<Jet> = locals.chain(rate).cloned().collect();
        if inputs.iter().any(Jet::grows) {
            let bound = match &**part {
                // Its own tail would be a growth in another variable.
                _ if rate_grows && !matches!(**part, Node::Series(_)) => Jet::UNKNOWN,
                Node::Series(series) => self.series(series, true)?,
                _ => self.by_definition(part)?,
            };
            return self.or_extrapolated(part, bound);
        }
        if let Some(panel) = inputs
            .iter()
            .find_map(Jet::panel)
            .filter(|_| is_integral(part))
        {
            return Ok(&self.sketched(part)? + &Jet::curve(panel, vec![Jet::ZERO]));
        }
        self.remembered(part, &known, inputs)
    }

    /// A part that does not move with the variable of an integral is valued once.
    fn remembered(&mut self, part: &Expr, known: &Compound, inputs: Vec<Jet>) -> Valued {
        if let Some((before, value)) = &*known.last.borrow()
            && before.len() == inputs.len()
            && std::iter::zip(before, &inputs).all(|(a, b)| a.is_identical(b))
        {
            return Ok(value.clone());
        }
        let scope = Scope {
            extrapolates: None,
            is_deciding: self.scope.is_deciding && !is_integral(part),
            ..self.scope
        };
        let value = self.within(scope, |inner| inner.by_definition(part))?;
        // A zero must meet the end of its table anew, and a series its switches.
        if !value.is_exactly_zero() && inputs.iter().all(|input| input.as_plain().is_some()) {
            known.last.replace(Some((inputs, value.clone())));
        }
        Ok(value)
    }

    /// Evaluates with every local number changed, the rate of an `at` included.
    pub(super) fn with_locals_changed(
        &mut self,
        change: impl Fn(&Jet) -> Jet,
        inside: impl FnOnce(&mut Self) -> Valued,
    ) -> Valued {
        let changed = self
            .locals
            .iter()
            .map(|(variable, value)| (variable.clone(), change(value)));
        let changed = changed.collect();
        let outer = std::mem::replace(&mut self.locals, changed);
        let value = match self.local_growth().map(change) {
            Some(growth) => self.at_rate(&(&growth - &Jet::ONE), inside),
            None => inside(self),
        };
        self.locals = outer;
        value
    }

    /// An inner integral over a panel. A switch needs its whole range. Else its value in the middle
    /// will do, together with the way in which its integrand moves, which shows the places to cut.
    fn sketched(&mut self, part: &Expr) -> Valued {
        let keeps_range = self.scope.is_deciding;
        let off_panel = |value: &Jet| value.off_panel(keeps_range);
        let mut movement = Jet::ZERO;
        match &**part {
            _ if keeps_range => {}
            // The integral has a kink where a switch of its integrand passes one of its ends.
            Node::Series(series) => {
                for share in
                    [(0, 1), (3, 8), (1, 1)].map(|(top, bottom)| Rational::new(top, bottom))
                {
                    let on_panel = or_unknown(self.outline(series, &share))?;
                    let inside =
                        self.with_locals_changed(off_panel, |inner| inner.outline(series, &share));
                    let change = &on_panel - &or_unknown(inside)?;
                    if !change.is_lost() {
                        movement = &movement + &change.scaled(&Rational::new(1, 3));
                    }
                }
            }
            Node::Value(value) => drop(or_unknown(self.ends_of_status(&value.status))?),
            Node::State(value) => drop(or_unknown(self.ends_of_states(value))?),
            _ => {}
        }
        let value = self.with_locals_changed(off_panel, |inner| inner.compound(part));
        self.met.a_sketch = true;
        Ok(&value? + &movement)
    }

    /// The integrand of an inner integral at a share of its range, times the length of that.
    fn outline(&mut self, series: &Series, share: &Rational) -> Valued {
        let from = self.jet(&series.from)?;
        let length = match &series.to {
            Some(to) => &self.jet(to)? - &from,
            None => Jet::ONE,
        };
        let place = &from + &length.scaled(share);
        let height = self.with_local(&series.variable, place, |inner| inner.jet(&series.body))?;
        Ok(&height * &length)
    }

    /// Looks at the lives now and at the end of each term, so that the switches which they pass are noted.
    fn ends_of_status(&mut self, status: &Status) -> Valued {
        let group = self.group(status, &Jet::ZERO)?;
        for (life, time) in group
            .lives
            .iter()
            .cartesian_product(group.ends.iter().chain([&Jet::ZERO]))
        {
            self.living(life, time)?;
        }
        Ok(Jet::ZERO)
    }

    /// The same for the rates of a model.
    fn ends_of_states(&mut self, value: &StateValue) -> Valued {
        let term = value
            .time
            .as_ref()
            .map_or(Ok(Jet::ZERO), |term| self.jet(term))?;
        for (person, time) in value.people.iter().cartesian_product([&Jet::ZERO, &term]) {
            if person.model.kind == ModelKind::Ordinary {
                let life = self.aged(&person.life)?;
                self.living(&life, time)?;
            } else {
                let age = &self.jet(&person.life.age)? + time;
                self.moves(&person.model, &age)?;
            }
        }
        Ok(Jet::ZERO)
    }
}
