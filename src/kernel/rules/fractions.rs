//! Cancelling. An inverse is a true one only where its argument is shown not to be zero; any other stays an atom.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::algebra::{Fraction, Monomial, OverBudget, Polynomial};
use crate::kernel::theorem::Deduction;
use crate::kernel::{Atom, Kind, Oracle, Proved, Refusal, Term};

/// A term equals its form over a common denominator, in lowest terms.
///
/// Each factor of that denominator divides something that is not zero, and so is not zero either.
pub(crate) fn cancel<'k>(term: Term<'k>, oracle: Oracle<'_, 'k>) -> Proved<'k> {
    let (deduction, store) = (Deduction::asking(oracle), term.store());
    let mut field = Field::default();
    field.admit(term, &deduction).map_err(|_| Refusal::Budget)?;
    let fraction = field.fraction(term).map_err(|_| Refusal::Budget)?;
    let divisors = fraction.denominator();
    let divisors =
        divisors.map(|(factor, power)| store.normal(factor.clone()).pow(-(power as i32)));
    let lowest = store.normal(fraction.numerator().clone()) * store.product(divisors);
    deduction.conclude(term.equals(lowest))
}

#[derive(Default)]
struct Field<'k> {
    /// The value of each inverse that was met, if it is a true one.
    inverses: BTreeMap<Atom<'k>, Option<Fraction>>,
    /// The factors of their denominators, by which later ones are split.
    factors: Vec<Polynomial>,
}

impl<'k> Field<'k> {
    fn admit(&mut self, term: Term<'k>, deduction: &Deduction<'_, 'k>) -> Result<(), OverBudget> {
        let inverses = term.atoms().filter_map(|atom| match atom.kind() {
            Kind::Inverse(part) => Some((atom, *part)),
            _ => None,
        });
        for (atom, part) in inverses.sorted_by_key(|inverse| inverse.1.size()) {
            if self.inverses.contains_key(&atom) {
                continue;
            }
            let mut value = None;
            if deduction.needs(part.nonzero()).is_ok() {
                self.admit(part, deduction)?;
                value = self
                    .fraction(part)?
                    .inverse(&self.factors, term.store().budget())?;
            }
            for (factor, _) in value.iter().flat_map(Fraction::denominator) {
                if !self.factors.contains(factor) {
                    self.factors.push(factor.clone());
                }
            }
            self.inverses.insert(atom, value);
        }
        Ok(())
    }

    fn fraction(&self, term: Term<'k>) -> Result<Fraction, OverBudget> {
        let (store, budget) = (term.store(), term.store().budget());
        let value = |symbol| self.inverses.get(&store.atom_of(symbol))?.as_ref();
        let mut groups: BTreeMap<Monomial, Vec<_>> = BTreeMap::new();
        for (monomial, coefficient) in term.polynomial().terms() {
            let (inverses, rest) = monomial.split(|symbol| value(symbol).is_some());
            groups
                .entry(inverses)
                .or_default()
                .push((rest, coefficient.clone()));
        }
        let mut parts = Vec::new();
        for (inverses, rest) in groups {
            let mut part = Fraction::from(rest.into_iter().collect::<Polynomial>());
            for &(symbol, power) in inverses.factors() {
                if let Some(inverse) = value(symbol) {
                    part = part.times(&inverse.pow(power.unsigned_abs(), budget)?, budget)?;
                }
            }
            parts.push(part);
        }
        Fraction::sum(&parts, budget)
    }
}
