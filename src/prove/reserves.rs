//! The net premium reserve, on an anniversary and between two.

use super::atom::Atom;
use super::engine::{Engine, Is, Normal, Stop, constant_term, number};
use crate::algebra::Fraction;
use crate::model::{Expr, Function, Handle, Sort, Status, Timing, Value, Variable};

/// Above the numbers of declared things.
const TIME_ID: u32 = u32::MAX - 31;

impl Engine<'_> {
    pub(super) fn reserve(&self, status: &Status, duration: &Expr) -> Normal {
        if status.lives().is_empty() {
            return self.on_an_anniversary(status, duration);
        }
        let time = self.normal(duration)?;
        let sort = |symbol| match &self.entry(symbol).atom {
            Atom::Var(variable) => Some(variable.sort),
            _ => None,
        };
        let has_a_real = self
            .all_symbols(&time)
            .into_iter()
            .any(|symbol| sort(symbol) == Some(Sort::Real));
        if self.is_whole(&time) || !has_a_real && constant_term(&time).is_integer() {
            self.require_whole(&time)?;
            return self.on_an_anniversary(status, duration);
        }
        for term in time
            .symbols()
            .filter(|symbol| sort(*symbol) == Some(Sort::Term))
        {
            self.require_whole(&Fraction::symbol(term))?;
        }
        let broken = self.broken_part(&time);
        let passed = self.sub(&broken, &constant_term(&broken).floor().into())?;
        let wait = self.sub(&number(1), &passed)?;
        let is_plain = |part: &Status| matches!(part, Status::Life(_) | Status::Term(_));
        if !status.elements().iter().all(is_plain)
            || !self.knows(&passed, Is::Above0)?
            || !self.knows(&wait, Is::Above0)?
        {
            return Err(Stop::Unsupported(
                "it is not known between which anniversaries a reserve stands",
            ));
        }
        self.before_an_anniversary(status, duration, &wait, &self.add(&time, &wait)?)
    }

    fn on_an_anniversary(&self, status: &Status, duration: &Expr) -> Normal {
        let (premium, later) = (self.premium(status)?, status.aged(duration));
        let at_that_time = |function| {
            self.value(&Value {
                function,
                status: later.clone(),
                argument: None,
            })
        };
        self.sub(
            &at_that_time(Function::Insurance(Timing::Arrear))?,
            &self.mul(&premium, &at_that_time(Function::Annuity(Timing::Advance))?)?,
        )
    }

    /// No premium falls due before the next anniversary. Then either the benefit is paid, or its reserve is held.
    fn before_an_anniversary(
        &self,
        status: &Status,
        duration: &Expr,
        wait: &Fraction,
        next: &Fraction,
    ) -> Normal {
        let time = Variable {
            name: "t".to_owned(),
            sort: Sort::Real,
        };
        let time = Handle::new(TIME_ID, time);
        let lives = status
            .lives()
            .into_iter()
            .cloned()
            .map(Status::Life)
            .collect();
        let survival = Expr::value(
            Function::Survival,
            Status::joint(lives).aged(duration),
            Some((&time).into()),
        );
        let survives = self.with_local(&time, wait.clone(), || self.normal(&survival))?;
        let held = self.with_local(&time, next.clone(), || {
            self.on_an_anniversary(status, &(&time).into())
        })?;
        let at_risk = self.mul(&survives, &self.sub(&number(1), &held)?)?;
        self.mul(&self.discount(wait)?, &self.sub(&number(1), &at_risk)?)
    }
}
