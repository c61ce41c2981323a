//! Sums and products, and the one way in which a factor of zero may hide a part without a value.
//!
//! By custom `p(x, k)*q(x + k)` is 0 once no one is alive at x + k, though q has no value there. So the
//! fault of a dead life waits until all other parts are known to have values, and a product forgives it
//! if one of its factors is zero because that same life is dead.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::evaluator::Evaluator;
use super::fault::{DIVIDES_BY_ZERO, Fault, Valued};
use super::jet::Jet;
use crate::model::{Expr, Life, Node, Sort, Var};

fn life_variables(expression: &Expr) -> BTreeSet<Var> {
    let mut found = BTreeSet::new();
    expression.visit(&mut |part| match &**part {
        Node::Var(variable) if variable.sort == Sort::Life => drop(found.insert(variable.clone())),
        _ => {}
    });
    found
}

fn lives_of(part: &Expr) -> Vec<&Life> {
    match &**part {
        Node::State(value) => value.people.iter().map(|person| &person.life).collect(),
        _ => part.own_lives(),
    }
}

/// Notes the fault of a dead life, so that the parts after it are still looked at.
pub(super) fn unless_extinct(value: Valued, is_extinct: &mut bool) -> Valued<Option<Jet>> {
    match value {
        Err(Fault::Extinct) => {
            *is_extinct = true;
            Ok(None)
        }
        value => value.map(Some),
    }
}

impl Evaluator<'_> {
    pub(super) fn all<'e>(
        &mut self,
        parts: impl IntoIterator<Item = &'e Expr>,
    ) -> Valued<SmallVec<[Jet; 2]>> {
        let (mut values, mut is_extinct) = (SmallVec::new(), false);
        for part in parts {
            values.extend(unless_extinct(self.jet(part), &mut is_extinct)?);
        }
        if is_extinct {
            Err(Fault::Extinct)
        } else {
            Ok(values)
        }
    }

    pub(super) fn sum(&mut self, terms: &[(bool, Expr)]) -> Valued {
        let (mut sum, mut is_extinct) = (Jet::ZERO, false);
        for (negated, term) in terms {
            if let Some(term) = unless_extinct(self.jet(term), &mut is_extinct)? {
                self.spend(sum.cost())?;
                sum = if *negated { &sum - &term } else { &sum + &term };
            }
        }
        if is_extinct {
            Err(Fault::Extinct)
        } else {
            Ok(sum)
        }
    }

    pub(super) fn product(&mut self, factors: &[(bool, Expr)]) -> Valued {
        let (mut product, mut is_extinct) = (Jet::ONE, false);
        let (dead_before, mut ended) = (self.met.dead.len(), SmallVec::<[&Expr; 2]>::new());
        for (divides, factor) in factors {
            self.spend(product.cost())?;
            let met_before = std::mem::take(&mut self.met.the_end);
            let value = self.jet(factor);
            let met_the_end = self.met.the_end;
            self.met.the_end |= met_before;
            match unless_extinct(value, &mut is_extinct)? {
                Some(value) if *divides && value.is_exactly_zero() => return Err(DIVIDES_BY_ZERO),
                Some(value) if *divides && value.is_lost() && self.scope.is_bounding => {
                    product = &product * &self.reciprocal(factor)?
                }
                Some(value) if *divides => product = self.divide(&product, &value)?,
                Some(value) => {
                    ended.extend((met_the_end && value.is_exactly_zero()).then_some(factor));
                    self.note_root(&value);
                    product = &product * &value;
                }
                None => {}
            }
        }
        if is_extinct {
            let is_switched_off =
                |dead: &Life| ended.iter().any(|factor| self.speaks_of(factor, dead));
            if ended.is_empty() || !self.met.dead[dead_before..].iter().all(is_switched_off) {
                return Err(Fault::Extinct);
            }
            self.met.dead.truncate(dead_before);
        }
        if self.scope.extrapolates.is_some() && !product.is_known() {
            return self.extrapolated_product(factors);
        }
        Ok(product)
    }

    /// Whether a factor has a function of the same person: on that table, and with those letters for the age.
    fn speaks_of(&self, factor: &Expr, dead: &Life) -> bool {
        let (letters, mut found) = (life_variables(&dead.age), false);
        factor.visit(&mut |part| {
            if !found && lives_of(part).iter().any(|life| life.table == dead.table) {
                let own = life_variables(part);
                let is_a_number = |letter: &Var| self.setting.is_given(letter);
                found =
                    letters.is_subset(&own) || own.is_empty() && letters.iter().all(is_a_number);
            }
        });
        found
    }

    /// Notes for which lives a function has no value. `dead_before` were known when it was begun.
    pub(super) fn note_the_dead(&mut self, function: &Expr, dead_before: usize) {
        let lives = lives_of(function);
        let mut is_dead = |life: &&Life| {
            let alive = self
                .aged(life)
                .and_then(|life| self.survival(&life, &Jet::ZERO));
            matches!(alive, Err(Fault::Extinct))
        };
        let mut dead: Vec<_> = lives
            .iter()
            .copied()
            .filter(|life| lives.len() == 1 || is_dead(life))
            .collect();
        if dead.is_empty() {
            dead = lives;
        }
        self.met.dead.truncate(dead_before);
        self.met.dead.extend(dead.into_iter().cloned());
    }
}
