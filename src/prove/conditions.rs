//! The conditions that are printed with a proof.
//!
//! Most requirements only mark where the sides are defined, and may go unsaid. A presumption, such as
//! the sign that makes a sum converge, narrows the claim: it is printed, or there is no proof.

use itertools::Itertools;

use super::atom::Atom;
use super::engine::{Engine, Is, Known, Normal, Stop};
use crate::algebra::{Fraction, Symbol};
use crate::model::Condition;

pub(super) type Constraints = Vec<(Fraction, Is)>;

#[derive(Default)]
pub(super) struct Requirements {
    general: Constraints,
    /// What is presumed in a case that fixes a variable, with the constraints of that case.
    special: Vec<(Constraints, (Fraction, Is))>,
}

impl Engine<'_> {
    /// Takes a comparison as true, although the claim may be defined where it is not.
    pub(super) fn presume(&self, value: &Fraction, is: Is) -> Normal<()> {
        if !self.knows(value, is)? {
            self.presumed.borrow_mut().insert(value.clone());
        }
        match self.require(value, is) {
            Err(Stop::Undefined) => Err(Stop::Unsupported(
                "a sign that the proof needs is ruled out",
            )),
            other => other,
        }
    }

    pub(super) fn is_presumed(&self, value: &Fraction) -> bool {
        self.presumed.borrow().contains(value)
    }

    /// Drops the requirements from a place on, unless they are presumptions.
    pub(super) fn keep_presumptions_from(&self, place: usize) {
        let mut required = self.required.borrow_mut();
        let start = place.min(required.len());
        let later = required.split_off(start);
        required.extend(later.into_iter().filter(|entry| self.is_presumed(&entry.0)));
    }

    /// Takes what a finished case required.
    pub(super) fn collect(&self, all: &mut Requirements, constraints: &Constraints) {
        if constraints
            .iter()
            .any(|constraint| constraint.1 == Is::Zero)
        {
            self.keep_presumptions_from(0);
            all.special.extend(
                self.required
                    .take()
                    .into_iter()
                    .map(|presumed| (constraints.clone(), presumed)),
            );
        } else {
            all.general.extend(self.required.take());
        }
    }

    fn is_visible(&self, form: &Fraction) -> bool {
        let is_plain = |symbol: &Symbol| {
            matches!(
                self.entry(*symbol).atom,
                Atom::Var(_) | Atom::Delta | Atom::Exp { .. } | Atom::Ln(_) | Atom::Power { .. }
            )
        };
        form.as_constant().is_none() && self.all_symbols(form).iter().all(is_plain)
    }

    /// Whether a comparison follows in a case, once its variables have their values.
    fn follows_in(&self, case: &Constraints, (form, is): &(Fraction, Is)) -> bool {
        self.enter(case).is_ok() && self.knows(form, *is).unwrap_or(false)
    }

    /// The presumptions, and the requirements on variables, without any that the others imply.
    pub(super) fn conditions(
        &self,
        Requirements {
            mut general,
            special,
        }: Requirements,
    ) -> Normal<Vec<Condition>> {
        general.retain(|entry| self.is_presumed(&entry.0) || self.is_visible(&entry.0));
        let mut kept = general.into_iter().sorted().dedup().collect_vec();
        for (case, presumed) in special {
            if !kept.contains(&presumed)
                && !self.follows_in(&[&case[..], &kept].concat(), &presumed)
            {
                kept.push(presumed);
            }
        }
        if kept.is_empty() {
            return Ok(Vec::new());
        }
        let assumed = self
            .enter(&[])
            .map_or_else(|_| Known::default(), |_| self.known.borrow().clone());
        // What the assumptions presume is known from them, but is no less a condition.
        let of_assumptions = self.required.take();
        for at in (0..kept.len()).rev() {
            *self.known.borrow_mut() = assumed.clone();
            self.sign_cache.borrow_mut().clear();
            let (form, is) = kept.remove(at);
            kept.iter()
                .try_for_each(|(form, is)| self.learn(form, *is))?;
            if !self.knows(&form, is)? {
                kept.insert(at, (form, is));
            }
        }
        *self.known.borrow_mut() = assumed;
        self.sign_cache.borrow_mut().clear();
        let conditions = of_assumptions
            .iter()
            .chain(&kept)
            .map(|(form, is)| self.condition(form, *is));
        Ok(conditions
            .collect::<Normal<Vec<_>>>()?
            .into_iter()
            .unique_by(Condition::to_string)
            .collect())
    }
}
