//! The chance that a status is in force, from the chances of its independent lives.

use super::curves::Aged;
use super::evaluator::{Evaluator, Valued, not_negative, sign};
use super::succession::Succession;
use crate::algebra::Real;
use crate::model::{Count, Status};

#[derive(Clone)]
enum Part {
    Life(usize),
    /// A term, by its place among the ends.
    Term(usize),
    Joint(Vec<Part>),
    Count(Count, Vec<Part>),
    Reversion(Box<Part>, Box<Part>),
}

/// A status with numbers for its ages, and for the times at which its terms end.
pub(super) struct Group {
    pub(super) lives: Vec<Aged>,
    pub(super) ends: Vec<Real>,
    whole: Part,
    /// The last life of each stands for all of it in `whole`.
    successions: Vec<Succession>,
}

impl Part {
    fn renumbered(&self, lives: usize, ends: usize) -> Self {
        let all = |parts: &[Self]| {
            parts
                .iter()
                .map(|part| part.renumbered(lives, ends))
                .collect()
        };
        match self {
            Self::Life(index) => Self::Life(index + lives),
            Self::Term(index) => Self::Term(index + ends),
            Self::Joint(parts) => Self::Joint(all(parts)),
            Self::Count(count, parts) => Self::Count(*count, all(parts)),
            Self::Reversion(first, second) => Self::Reversion(
                Box::new(first.renumbered(lives, ends)),
                Box::new(second.renumbered(lives, ends)),
            ),
        }
    }

    /// With `at_most`, a chance that is never below the true one at this time or any later.
    fn chance(&self, alive: &[Real], running: &[bool], at_most: bool) -> Real {
        let of = |part: &Self| part.chance(alive, running, at_most);
        match self {
            Self::Life(index) => alive[*index].clone(),
            Self::Term(index) => i64::from(running[*index]).into(),
            Self::Joint(parts) => parts[1..]
                .iter()
                .fold(of(&parts[0]), |all, part| &all * &of(part)),
            Self::Reversion(_, second) if at_most => of(second),
            Self::Reversion(first, second) => &(&Real::ONE - &of(first)) * &of(second),
            Self::Count(count, parts) => {
                let mut by_number = vec![Real::ONE];
                for chance in parts.iter().map(of) {
                    let fails = &Real::ONE - &chance;
                    let entry = |number: usize| {
                        let stays = by_number.get(number).map(|before| before * &fails);
                        stays
                            .into_iter()
                            .chain(
                                number
                                    .checked_sub(1)
                                    .map(|fewer| &by_number[fewer] * &chance),
                            )
                            .sum()
                    };
                    by_number = (0..=by_number.len()).map(entry).collect();
                }
                match count {
                    Count::Exactly(number) if !at_most => by_number.swap_remove(*number),
                    Count::Last => by_number.into_iter().skip(1).sum(),
                    Count::AtLeast(number) | Count::Exactly(number) => {
                        by_number.into_iter().skip(*number).sum()
                    }
                }
            }
        }
    }
}

impl Group {
    pub(super) fn chance(&self, alive: &[Real], running: &[bool]) -> Real {
        self.whole.chance(alive, running, false)
    }

    pub(super) fn chance_at_most(&self, alive: &[Real], running: &[bool]) -> Real {
        self.whole.chance(alive, running, true)
    }

    /// For each term, whether it runs at this time.
    pub(super) fn running(&self, time: &Real) -> Valued<Vec<bool>> {
        self.ends
            .iter()
            .map(|end| sign(&(end - time)).map(|order| order.is_gt()))
            .collect()
    }

    /// The joint status of two groups that only fail. The lives and terms of the other come second.
    pub(super) fn beside(&self, other: &Self) -> Self {
        let whole = Part::Joint(vec![
            self.whole.clone(),
            other.whole.renumbered(self.lives.len(), self.ends.len()),
        ]);
        let (lives, ends) = (
            [&self.lives[..], &other.lives].concat(),
            [&self.ends[..], &other.ends].concat(),
        );
        Self {
            lives,
            ends,
            whole,
            successions: Vec::new(),
        }
    }

    pub(super) fn all_running(&self) -> Vec<bool> {
        vec![true; self.ends.len()]
    }
}

impl Evaluator<'_> {
    /// `start` is the time from which the terms run.
    pub(super) fn group(&mut self, status: &Status, start: &Real) -> Valued<Group> {
        let mut group = Group {
            lives: Vec::new(),
            ends: Vec::new(),
            whole: Part::Joint(Vec::new()),
            successions: Vec::new(),
        };
        group.whole = self.part(status, start, &mut group)?;
        group
            .lives
            .iter()
            .try_for_each(|life| self.survival(life, &Real::ZERO).map(drop))?;
        Ok(group)
    }

    fn part(&mut self, status: &Status, start: &Real, group: &mut Group) -> Valued<Part> {
        let mut all = |parts: &[Status]| {
            parts
                .iter()
                .map(|part| self.part(part, start, group))
                .collect::<Valued<_>>()
        };
        Ok(match status {
            Status::Joint(parts) => Part::Joint(all(parts)?),
            Status::Count(count, parts) => Part::Count(*count, all(parts)?),
            Status::Life(life) => {
                group.lives.push(self.aged(life)?);
                Part::Life(group.lives.len() - 1)
            }
            Status::Order(parts) => {
                all(parts)?;
                let end = group.lives.len();
                group
                    .successions
                    .push(Succession::new(end - parts.len()..end));
                Part::Life(end - 1)
            }
            Status::Term(term) => {
                group.ends.push(start + &not_negative(self.value(term)?)?);
                Part::Term(group.ends.len() - 1)
            }
            Status::Reversion(first, second) => Part::Reversion(
                Box::new(self.part(first, start, group)?),
                Box::new(self.part(second, start, group)?),
            ),
            Status::Deferred(wait, inner) => {
                let wait = self.part(&Status::Term(wait.clone()), start, group)?;
                let start = group.ends[group.ends.len() - 1].clone();
                Part::Reversion(Box::new(wait), Box::new(self.part(inner, &start, group)?))
            }
        })
    }

    /// Each life's chance of being alive at a time.
    pub(super) fn alive(&mut self, group: &Group, time: &Real) -> Valued<Vec<Real>> {
        let mut alive: Vec<Real> = group
            .lives
            .iter()
            .map(|life| self.survival(life, time))
            .collect::<Valued<_>>()?;
        for succession in &group.successions {
            alive[succession.places.end - 1] =
                &Real::ONE - &self.died_in_order(group, succession, time)?;
        }
        self.spend(alive.iter().map(Real::cost).sum::<u64>() * (2 + alive.len() as u64) + 1)?;
        Ok(alive)
    }

    /// The rate at which deaths make the status fail: for each life, its density of dying times the difference that it makes.
    pub(super) fn failure_density(
        &mut self,
        group: &Group,
        time: &Real,
        running: &[bool],
    ) -> Valued {
        let alive = self.alive(group, time)?;
        let mut density = Real::ZERO;
        for (index, life) in group
            .lives
            .iter()
            .enumerate()
            .filter(|(index, _)| !alive[*index].is_exactly_zero())
        {
            let with = |chance: Real| {
                group.chance(
                    &[&alive[..index], &[chance], &alive[index + 1..]].concat(),
                    running,
                )
            };
            density = &density
                + &(&(&alive[index] * &self.force_of_mortality(life, time)?)
                    * &(&with(Real::ONE) - &with(Real::ZERO)));
        }
        Ok(density)
    }
}
