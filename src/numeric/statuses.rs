//! The chance that a status is in force, from the chances of its independent lives.

use std::ops::Range;

use super::curves::Aged;
use super::evaluator::Evaluator;
use super::fault::Valued;
use super::jet::Jet;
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
    pub(super) ends: Vec<Jet>,
    whole: Part,
    /// The places of lives that are to die in order. The last life of each stands for all of them in `whole`.
    successions: Vec<Range<usize>>,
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
    fn chance(&self, alive: &[Jet], running: &[Jet], at_most: bool) -> Jet {
        let of = |part: &Self| part.chance(alive, running, at_most);
        match self {
            Self::Life(index) => alive[*index].clone(),
            Self::Term(index) => running[*index].clone(),
            Self::Joint(parts) => parts[1..]
                .iter()
                .fold(of(&parts[0]), |all, part| &all * &of(part)),
            Self::Reversion(_, second) if at_most => of(second),
            Self::Reversion(first, second) => &(&Jet::ONE - &of(first)) * &of(second),
            Self::Count(count, parts) => {
                let mut by_number = vec![Jet::ONE];
                for chance in parts.iter().map(of) {
                    let fails = &Jet::ONE - &chance;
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
    pub(super) fn chance(&self, alive: &[Jet], running: &[Jet]) -> Jet {
        self.whole.chance(alive, running, false)
    }

    pub(super) fn chance_at_most(&self, alive: &[Jet], running: &[Jet]) -> Jet {
        self.whole.chance(alive, running, true)
    }

    pub(super) fn is_one_term(&self) -> bool {
        matches!(self.whole, Part::Term(_))
    }

    /// Whether an age or a term stands for an endless range.
    pub(super) fn grows(&self) -> bool {
        self.lives
            .iter()
            .map(|life| &life.age)
            .chain(&self.ends)
            .any(Jet::grows)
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

    pub(super) fn all_running(&self) -> Vec<Jet> {
        vec![Jet::ONE; self.ends.len()]
    }
}

impl Evaluator<'_> {
    /// `start` is the time from which the terms run.
    pub(super) fn group(&mut self, status: &Status, start: &Jet) -> Valued<Group> {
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
            .try_for_each(|life| self.survival(life, &Jet::ZERO).map(drop))?;
        Ok(group)
    }

    fn part(&mut self, status: &Status, start: &Jet, group: &mut Group) -> Valued<Part> {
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
                group.successions.push(end - parts.len()..end);
                Part::Life(end - 1)
            }
            Status::Term(term) => {
                group.ends.push(start + &self.not_negative(term)?);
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

    /// For each term, 1 if it runs at this time, and else 0.
    pub(super) fn running_at(&mut self, group: &Group, time: &Jet) -> Vec<Jet> {
        group
            .ends
            .iter()
            .map(|end| self.step(&(end - time)))
            .collect()
    }

    /// The same just after a time, or just before it.
    pub(super) fn running_beside(
        &mut self,
        group: &Group,
        time: &Jet,
        before: bool,
    ) -> Valued<Vec<Jet>> {
        let runs = |end: &Jet| {
            let order = self.compare_times(end, time)?;
            Ok(i64::from(order.is_gt() || before && order.is_eq()).into())
        };
        group.ends.iter().map(runs).collect()
    }

    /// Each life's chance of being alive at a time.
    pub(super) fn alive(&mut self, group: &Group, time: &Jet) -> Valued<Vec<Jet>> {
        let mut alive: Vec<Jet> = group
            .lives
            .iter()
            .map(|life| self.survival(life, time))
            .collect::<Valued<_>>()?;
        for succession in &group.successions {
            let died = self.died_in_order(&group.lives[succession.clone()], time)?;
            alive[succession.end - 1] = &Jet::ONE - &died;
        }
        self.spend(alive.iter().map(Jet::cost).sum::<u64>() * (2 + alive.len() as u64) + 1)?;
        Ok(alive)
    }

    pub(super) fn in_force(&mut self, group: &Group, time: &Jet) -> Valued {
        Ok(group.chance(&self.alive(group, time)?, &self.running_at(group, time)))
    }

    /// The rate at which deaths make the status fail: for each life, its density of dying times the difference that it makes.
    pub(super) fn failure_density(&mut self, group: &Group, time: &Jet, running: &[Jet]) -> Valued {
        let alive = self.alive(group, time)?;
        let mut density = Jet::ZERO;
        for (index, life) in group
            .lives
            .iter()
            .enumerate()
            .filter(|(index, _)| !alive[*index].is_exactly_zero())
        {
            let with = |chance: Jet| {
                group.chance(
                    &[&alive[..index], &[chance], &alive[index + 1..]].concat(),
                    running,
                )
            };
            density = &density
                + &(&self.density(life, time, &alive[index])?
                    * &(&with(Jet::ONE) - &with(Jet::ZERO)));
        }
        Ok(density)
    }
}
