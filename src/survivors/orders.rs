//! Benefits that depend on the order in which the others died: the class that Jecklin names and leaves open.
//!
//! Each group gets the benefit that most of its orders of death have, which is decomposed as
//! usual. Every other order needs a correction, so no other choice has fewer. Corrections that
//! one annuity on fewer lives can replace are then merged.

use itertools::Itertools;

use super::{Amounts, Group};
use crate::Error;
use crate::algebra::Polynomial;

pub(super) const MOST_LIVES: usize = 6;
const MOST_MERGED: usize = 5;

/// A reversionary annuity: paid while `alive` live, once `died` have died in that order. Other lives do not matter to it.
#[derive(Clone, Debug)]
pub(crate) struct Reversion {
    pub(crate) died: Vec<usize>,
    pub(crate) alive: Group,
}

#[derive(Clone, Debug)]
pub(crate) struct Orders {
    /// The benefit after each sequence of [`sequences`].
    pub(crate) benefits: Amounts,
    pub(crate) reversions: Vec<Reversion>,
    /// The factor of each reversion.
    pub(crate) factors: Amounts,
}

/// Every order of deaths that leaves someone alive, the shorter first.
pub(crate) fn sequences(lives: usize) -> Vec<Vec<usize>> {
    (0..lives)
        .flat_map(|count| (0..lives).permutations(count))
        .collect()
}

pub(crate) fn survivors(sequence: &[usize], lives: usize) -> Group {
    Group(Group::everyone(lives).0 & !Group::of(sequence.iter().copied()).0)
}

impl Reversion {
    fn is_paid(&self, sequence: &[usize]) -> bool {
        Group::of(sequence.iter().copied()).0 & self.alive.0 == 0
            && sequence
                .iter()
                .filter(|life| self.died.contains(life))
                .eq(&self.died)
    }
}

/// The most frequent amount; of several such, the first.
fn commonest<'a>(states: &[usize], amounts: &'a [Polynomial]) -> &'a Polynomial {
    let counts = states.iter().map(|state| &amounts[*state]).counts();
    states
        .iter()
        .map(|state| &amounts[*state])
        .rev()
        .max_by_key(|amount| counts[amount])
        .unwrap_or(&amounts[0])
}

/// The benefit of each group without the order, and the correction if one is needed.
pub(super) fn separate(
    benefits: Amounts,
    lives: usize,
) -> Result<(Amounts, Option<Orders>), Error> {
    let sequences = sequences(lives);
    let by_group =
        (0..sequences.len()).into_group_map_by(|state| survivors(&sequences[*state], lives));
    let deviating = |states: &[usize], amounts: &[Polynomial]| {
        let usual = commonest(states, amounts);
        states
            .iter()
            .copied()
            .filter(|state| amounts[*state] != *usual)
            .collect_vec()
    };
    let count = |amounts: &[Polynomial]| {
        by_group
            .values()
            .map(|states| deviating(states, amounts).len())
            .sum::<usize>()
    };
    let (mut rest, mut terms) = (benefits.polynomials().into_owned(), Vec::new());
    let general = sequences
        .iter()
        .filter(|died| died.len() >= 2 && lives <= MOST_MERGED)
        .flat_map(|died| {
            let others = survivors(died, lives);
            others
                .parts()
                .filter(move |alive| alive.size() > 0 && *alive != others)
                .map(|alive| Reversion {
                    died: died.clone(),
                    alive,
                })
        });
    for reversion in general {
        // In the first group that it pays, the reversion is one order among a few.
        let first = sequences
            .iter()
            .position(|sequence| *sequence == reversion.died)
            .unwrap_or_default();
        let others = by_group[&survivors(&reversion.died, lives)]
            .iter()
            .map(|state| &rest[first] - &rest[*state]);
        let without = |factor: &Polynomial| {
            rest.iter()
                .zip(&sequences)
                .map(|(amount, sequence)| {
                    if reversion.is_paid(sequence) {
                        amount - factor
                    } else {
                        amount.clone()
                    }
                })
                .collect_vec()
        };
        let best = others
            .filter(|factor| !factor.is_zero())
            .unique()
            .take(3)
            .map(|factor| (without(&factor), factor))
            .min_by_key(|(left, _)| count(left));
        if let Some((left, factor)) = best.filter(|(left, _)| count(left) + 1 < count(&rest)) {
            rest = left;
            terms.push((reversion, factor));
        }
    }
    let mut usual = vec![Polynomial::zero(); 1 << lives];
    for group in Group::all(lives) {
        usual[group.index()] = commonest(&by_group[&group], &rest).clone();
        let corrected = |state: usize| {
            (
                Reversion {
                    died: sequences[state].clone(),
                    alive: group,
                },
                &rest[state] - &usual[group.index()],
            )
        };
        terms.extend(
            deviating(&by_group[&group], &rest)
                .into_iter()
                .map(corrected),
        );
    }
    let paid = |sequence: &Vec<usize>| {
        terms.iter().filter(|term| term.0.is_paid(sequence)).fold(
            usual[survivors(sequence, lives).index()].clone(),
            |sum, term| &sum + &term.1,
        )
    };
    if !sequences
        .iter()
        .map(paid)
        .eq(benefits.polynomials().iter().cloned())
    {
        return Err(Error::Internal(
            "the corrections do not give back the benefits".into(),
        ));
    }
    let (reversions, factors): (Vec<_>, Vec<_>) = terms.into_iter().unzip();
    let usual = benefits.with_polynomials(usual);
    Ok((
        usual,
        (!reversions.is_empty()).then(|| Orders {
            factors: benefits.with_polynomials(factors),
            benefits,
            reversions,
        }),
    ))
}
