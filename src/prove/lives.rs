//! The functions of a status. Between the ends of its terms, a status is a polynomial in its lives.

use super::atom::Atom;
use super::engine::{Engine, Is, Normal, Stop, number};
use super::survival::Aged;
use crate::algebra::{Fraction, Rational};
use crate::model::{Calculus, Column, Count, Fractional, Function, Status, Timing, Value};

/// A status in which each term is the time at which it ends.
enum Shape {
    Life(Aged),
    Until(Fraction),
    /// The chance is that of so many of the parts being in force.
    Counted(std::ops::RangeInclusive<usize>, Vec<Shape>),
    Not(Box<Shape>),
    /// In force until the lives have died in this order.
    Order(Vec<Aged>),
}

/// A stretch of time in which no term ends.
struct Window {
    start: Fraction,
    length: Option<Fraction>,
    /// The terms that have ended before it.
    ended: Vec<Fraction>,
}

impl Shape {
    fn ends(&self) -> Vec<Fraction> {
        match self {
            Self::Life(_) | Self::Order(_) => Vec::new(),
            Self::Until(end) => vec![end.clone()],
            Self::Counted(_, parts) => parts.iter().flat_map(Self::ends).collect(),
            Self::Not(inner) => inner.ends(),
        }
    }

    /// The status once all its lives have died.
    fn without_lives(&self) -> Self {
        match self {
            Self::Life(_) => Self::Counted(1..=1, Vec::new()),
            Self::Until(end) => Self::Until(end.clone()),
            Self::Order(_) => Self::all(Vec::new()),
            Self::Counted(counts, parts) => Self::Counted(
                counts.clone(),
                parts.iter().map(Self::without_lives).collect(),
            ),
            Self::Not(inner) => Self::Not(Box::new(inner.without_lives())),
        }
    }

    fn all(parts: Vec<Self>) -> Self {
        Self::Counted(parts.len()..=parts.len(), parts)
    }
}

/// How much is paid at a time, in steps since the start.
type Amount<'a> = &'a dyn Fn(&Fraction) -> Normal;

impl Engine<'_> {
    pub(super) fn term(&self, term: &crate::model::Expr) -> Normal {
        let term = self.normal(term)?;
        self.require(&term, Is::AtLeast0)?;
        self.terms_met.borrow_mut().push(term.clone());
        Ok(term)
    }

    /// `start` is the time from which the terms of the status run.
    fn shape(&self, status: &Status, start: &Fraction) -> Normal<Shape> {
        let all = |parts: &[Status]| {
            parts
                .iter()
                .map(|part| self.shape(part, start))
                .collect::<Normal<Vec<_>>>()
        };
        let alive = |life| {
            self.aged(life)
                .and_then(|life| self.living_now(&life).map(|_| life))
        };
        Ok(match status {
            Status::Life(life) => Shape::Life(alive(life)?),
            Status::Order(_) => Shape::Order(
                status
                    .lives()
                    .into_iter()
                    .map(alive)
                    .collect::<Normal<_>>()?,
            ),
            Status::Term(term) => Shape::Until(self.add(start, &self.term(term)?)?),
            Status::Joint(parts) => Shape::all(all(parts)?),
            Status::Count(Count::Last, parts) => Shape::Counted(1..=parts.len(), all(parts)?),
            Status::Count(Count::AtLeast(count), parts) => {
                Shape::Counted(*count..=parts.len(), all(parts)?)
            }
            Status::Count(Count::Exactly(count), parts) => {
                Shape::Counted(*count..=*count, all(parts)?)
            }
            Status::Reversion(first, second) => Shape::all(vec![
                Shape::Not(Box::new(self.shape(first, start)?)),
                self.shape(second, start)?,
            ]),
            Status::Deferred(wait, inner) => {
                let start = self.add(start, &self.term(wait)?)?;
                Shape::all(vec![
                    Shape::Not(Box::new(Shape::Until(start.clone()))),
                    self.shape(inner, &start)?,
                ])
            }
        })
    }

    /// The last life dies at some moment, by which the others have died in their order.
    fn died_in_order(&self, lives: &[Aged], time: &Fraction) -> Normal {
        match lives {
            [] => Ok(number(1)),
            [only] => self.sub(&number(1), &self.survives(only, time)?),
            [earlier @ .., last] => self.integral(Some(time), &|moment| {
                let density = self
                    .rate_of_change(moment, &|moment| self.survives(last, moment))?
                    .negated();
                self.mul(&self.died_in_order(earlier, moment)?, &density)
            }),
        }
    }

    fn chance(&self, shape: &Shape, time: &Fraction, ended: &[Fraction]) -> Normal {
        match shape {
            Shape::Life(life) => self.survives(life, time),
            Shape::Order(lives) => self.sub(&number(1), &self.died_in_order(lives, time)?),
            Shape::Until(end) => Ok(number((!ended.contains(end)).into())),
            Shape::Not(inner) => self.sub(&number(1), &self.chance(inner, time, ended)?),
            Shape::Counted(counts, parts) if *counts.start() == parts.len() => {
                // Terms first: when one has ended, the lives need not be looked at.
                let is_over =
                    |part: &Shape| matches!(part, Shape::Until(end) if ended.contains(end));
                if parts.iter().any(is_over) {
                    Ok(Fraction::zero())
                } else {
                    self.product(parts.iter().map(|part| self.chance(part, time, ended)))
                }
            }
            Shape::Counted(counts, parts) => {
                // Schuette–Nesbitt: the elementary symmetric sums, weighted by the differences of the indicator.
                let mut symmetric = vec![Fraction::one()];
                for part in parts {
                    let chance = self.chance(part, time, ended)?;
                    symmetric.push(Fraction::zero());
                    for size in (1..symmetric.len()).rev() {
                        symmetric[size] =
                            self.add(&symmetric[size], &self.mul(&symmetric[size - 1], &chance)?)?;
                    }
                }
                let mut differences: Vec<Rational> = (0..=parts.len())
                    .map(|count| i64::from(counts.contains(&count)).into())
                    .collect();
                self.total(symmetric.iter().map(|sum| {
                    let weighted = sum.scaled(&differences[0]);
                    differences = differences
                        .windows(2)
                        .map(|pair| &pair[1] - &pair[0])
                        .collect();
                    Ok(weighted)
                }))
            }
        }
    }

    fn windows(&self, shape: &Shape) -> Normal<Vec<Window>> {
        let mut ends: Vec<Fraction> = Vec::new();
        for end in shape.ends() {
            let mut place = 0;
            while place < ends.len() && self.is_smaller(&ends[place], &end)? {
                place += 1;
            }
            ends.insert(place, end);
        }
        let window = |at: usize| {
            let start = at
                .checked_sub(1)
                .map_or_else(Fraction::zero, |before| ends[before].clone());
            Ok(Window {
                length: ends.get(at).map(|end| self.sub(end, &start)).transpose()?,
                start,
                ended: ends[..at].to_vec(),
            })
        };
        (0..=ends.len()).map(window).collect()
    }

    /// Adds up `flow(time, ended)` over all windows, with m steps a year or continuously.
    fn over_windows(
        &self,
        shape: &Shape,
        frequency: Option<&Fraction>,
        flow: &dyn Fn(&Fraction, &[Fraction]) -> Normal,
    ) -> Normal {
        self.total(self.windows(shape)?.iter().map(|window| {
            self.in_steps(frequency, window.length.as_ref(), &|step| {
                flow(&self.add(&window.start, step)?, &window.ended)
            })
        }))
    }

    fn annuity(
        &self,
        shape: &Shape,
        timing: Timing,
        frequency: &Fraction,
        amount: Amount,
    ) -> Normal {
        let delay = if timing == Timing::Arrear {
            self.inverse(frequency)?
        } else {
            Fraction::zero()
        };
        self.over_windows(
            shape,
            (timing != Timing::Continuous).then_some(frequency),
            &|time, ended| {
                let due = self.add(time, &delay)?;
                self.product([
                    self.chance(shape, &due, ended),
                    self.discount(&due),
                    amount(time),
                ])
            },
        )
    }

    /// Two terms of Woolhouse's formula, for each window. An annuity certain needs no such help.
    fn woolhouse(&self, shape: &Shape, timing: Timing, frequency: &Fraction) -> Normal {
        let step = if timing == Timing::Continuous {
            Fraction::zero()
        } else {
            self.inverse(frequency)?
        };
        let weight = self
            .offset(
                &if timing == Timing::Arrear {
                    step
                } else {
                    step.negated()
                },
                1,
            )?
            .scaled(&Rational::new(-1, 2));
        let ends = self.total(self.windows(shape)?.iter().map(|window| {
            let at = |time: &Fraction| {
                self.mul(
                    &self.chance(shape, time, &window.ended)?,
                    &self.discount(time)?,
                )
            };
            let end = window
                .length
                .as_ref()
                .map(|length| at(&self.add(&window.start, length)?))
                .transpose()?;
            self.sub(&at(&window.start)?, &end.unwrap_or_default())
        }))?;
        self.add(
            &self.annuity(shape, Timing::Advance, &number(1), &|_| Ok(number(1)))?,
            &self.mul(&weight, &ends)?,
        )
    }

    fn level_annuity(
        &self,
        status: &Status,
        shape: &Shape,
        timing: Timing,
        frequency: &Fraction,
    ) -> Normal {
        if self.setting.fractional == Some(Fractional::Woolhouse) && !status.lives().is_empty() {
            // What is paid whoever is alive is an annuity certain, and stays exact.
            let certain = shape.without_lives();
            let uncertain = self.sub(
                &self.woolhouse(shape, timing, frequency)?,
                &self.woolhouse(&certain, timing, frequency)?,
            )?;
            return self.add(
                &uncertain,
                &self.annuity(&certain, timing, frequency, &|_| Ok(number(1)))?,
            );
        }
        self.annuity(shape, timing, frequency, &|_| Ok(number(1)))
    }

    /// When the outer deferrals end, and the chance then that the lives keep the status in force.
    fn beginning(&self, status: &Status) -> Normal<(Fraction, Fraction)> {
        let (deferrals, inner) = status.undeferred();
        let start = self.total(deferrals.into_iter().map(|wait| self.normal(wait)))?;
        let chance = if start.is_zero() {
            number(1)
        } else {
            self.chance(&self.shape(inner, &start)?, &start, &[])?
        };
        Ok((start, chance))
    }

    /// The capital at the start, less the interest on it while the status lasts.
    fn insurance(&self, status: &Status, timing: Timing, frequency: &Fraction) -> Normal {
        let (start, chance) = self.beginning(status)?;
        let (rate, timing) = match timing {
            Timing::Continuous => (self.force(), timing),
            _ => (self.nominal_discount(frequency)?, Timing::Advance),
        };
        let annuity = self.level_annuity(
            status,
            &self.shape(status, &Fraction::zero())?,
            timing,
            frequency,
        )?;
        self.sub(
            &self.mul(&chance, &self.discount(&start)?)?,
            &self.mul(&rate, self.convergent(&annuity)?)?,
        )
    }

    /// An insurance can be written by its annuity only if the capital is surely paid in the end.
    fn convergent<'v>(&self, annuity: &'v Fraction) -> Normal<&'v Fraction> {
        let is_doubtful =
            |symbol| matches!(self.entry(symbol).atom, Atom::Partial { length: None, .. });
        if annuity.symbols().any(is_doubtful) {
            Err(Stop::Unsupported(
                "a sum or an integral is not known to converge",
            ))
        } else {
            Ok(annuity)
        }
    }

    fn first_to_fail(&self, function: Function, status: &Status, frequency: &Fraction) -> Normal {
        let (start, inner) = (self.beginning(status)?.0, status.undeferred().1);
        let parts = inner.elements();
        let rest = parts[1..].iter().map(|part| self.shape(part, &start));
        let first = self.shape(&parts[0], &start)?;
        let begun =
            (!start.is_zero()).then(|| Ok(Shape::Not(Box::new(Shape::Until(start.clone())))));
        let others = Shape::all(rest.chain(begun).collect::<Normal<_>>()?);
        if let Shape::Until(end) = &first {
            return self.mul(
                &self.discount(end)?,
                &self.chance(&others, end, std::slice::from_ref(&start))?,
            );
        }
        let alive = |time: &Fraction| self.chance(&first, time, &[]);
        let density =
            |time: &Fraction, ended: &[Fraction]| match self.chance(&others, time, ended)? {
                chance if chance.is_zero() => Ok(chance),
                chance => self.mul(&self.rate_of_change(time, &alive)?.negated(), &chance),
            };
        if function == Function::First(Timing::Continuous) {
            return self.over_windows(&others, None, &|time, ended| {
                self.mul(&self.discount(time)?, &density(time, ended)?)
            });
        }
        let step = self.inverse(frequency)?;
        let amount = |time: &Fraction| match (function, &others.ends()[..]) {
            (Function::IncreasingFirst, _) => self.offset(&self.sub(time, &start)?, 1),
            (Function::DecreasingFirst, [end, ..]) => self.sub(end, time),
            _ => Ok(frequency.clone()),
        };
        self.over_windows(&others, Some(frequency), &|time, ended| {
            let end = self.add(time, &step)?;
            let fails = match self.chance(&others, time, ended)? {
                chance if chance.is_zero() => return Ok(chance),
                _ if parts[1..].iter().all(|part| part.lives().is_empty()) => {
                    self.sub(&alive(time)?, &alive(&end)?)?
                }
                _ => self.integral(Some(&step), &|part| density(&self.add(time, part)?, ended))?,
            };
            self.product([Ok(fails), self.discount(&end), amount(time)])
        })
    }

    fn commutation(&self, column: Column, lives: &[Aged]) -> Normal {
        let mean_age = self.total(
            lives
                .iter()
                .map(|life| Ok(life.age.scaled(&Rational::new(1, lives.len() as i64)))),
        )?;
        let living =
            |time: &Fraction| self.product(lives.iter().map(|life| self.living(life, time)));
        let entry = |time: &Fraction| match column {
            Column::D | Column::N | Column::S => {
                self.mul(&self.discount(&self.add(&mean_age, time)?)?, &living(time)?)
            }
            Column::C | Column::M | Column::R => {
                let next = self.offset(time, 1)?;
                self.mul(
                    &self.discount(&self.add(&mean_age, &next)?)?,
                    &self.sub(&living(time)?, &living(&next)?)?,
                )
            }
        };
        match column {
            Column::D | Column::C => entry(&Fraction::zero()),
            Column::N | Column::M => self.over_range(Calculus::Sum, None, &entry),
            Column::S | Column::R => self.over_range(Calculus::Sum, None, &|time| {
                self.mul(&self.offset(time, 1)?, &entry(time)?)
            }),
        }
    }

    fn in_force(&self, shape: &Shape, time: &Fraction) -> Normal {
        let mut ended = Vec::new();
        for end in shape.ends() {
            ended.extend(self.decide(&self.sub(time, &end)?)?.then_some(end));
        }
        self.chance(shape, time, &ended)
    }

    pub(super) fn premium(&self, status: &Status) -> Normal {
        let terms = self.terms_met.borrow().len();
        let annuity = self.level_annuity(
            status,
            &self.shape(status, &Fraction::zero())?,
            Timing::Advance,
            &number(1),
        )?;
        self.require_terms_of(&annuity, terms)?;
        self.quotient(
            &self.insurance(status, Timing::Arrear, &number(1))?,
            &annuity,
        )
    }

    pub(super) fn value(&self, value: &Value) -> Normal {
        let (
            Value {
                function,
                status,
                argument,
            },
            zero,
        ) = (value, Fraction::zero());
        let argument = argument
            .as_ref()
            .map_or(Ok(number(1)), |argument| self.normal(argument))?;
        self.require(
            &argument,
            if function.takes_frequency() {
                Is::Above0
            } else {
                Is::AtLeast0
            },
        )?;
        if function.takes_frequency() {
            self.require_whole(&argument)?;
        }
        let lives = || {
            status
                .lives()
                .into_iter()
                .map(|life| self.aged(life))
                .collect::<Normal<Vec<_>>>()
        };
        let living =
            |time: &Fraction| self.product(lives()?.iter().map(|life| self.living(life, time)));
        match function {
            Function::Living => return living(&zero),
            Function::Dying => return self.sub(&living(&zero)?, &living(&number(1))?),
            Function::Commutation(column) => return self.commutation(*column, &lives()?),
            _ => {}
        }
        let shape = self.shape(status, &zero)?;
        let is_instant = matches!(
            function,
            Function::Survival | Function::Failure | Function::Endowment
        );
        let is_more_often = function.takes_frequency() && argument != number(1);
        let is_yearly = !is_instant && !function.is_continuous() && !is_more_often;
        if is_yearly && !status.lives().is_empty() {
            shape
                .ends()
                .iter()
                .try_for_each(|end| self.require_whole(end))?;
        }
        let increasing = |timing| {
            let start = self.beginning(status)?.0;
            self.annuity(&shape, timing, &number(1), &|time| {
                self.offset(&self.sub(time, &start)?, 1)
            })
        };
        match *function {
            Function::Force => Ok(self
                .rate_of_change(&zero, &|time| self.chance(&shape, time, &[]))?
                .negated()),
            Function::Survival | Function::Failure | Function::Endowment => {
                self.terms_met.borrow_mut().push(argument.clone());
                let chance = self.in_force(&shape, &argument)?;
                match function {
                    Function::Survival => Ok(chance),
                    Function::Failure => self.sub(&number(1), &chance),
                    _ => self.mul(&chance, &self.discount(&argument)?),
                }
            }
            Function::Expectation(timing) => self.at_force(zero, || {
                self.level_annuity(status, &shape, timing, &number(1))
            }),
            Function::Annuity(timing) => self.level_annuity(status, &shape, timing, &argument),
            Function::Accumulated(timing) => self.div(
                &self.level_annuity(status, &shape, timing, &argument)?,
                &self.discount(&shape.ends()[0])?,
            ),
            Function::IncreasingAnnuity(timing) => increasing(timing),
            Function::Insurance(timing) => self.insurance(status, timing, &argument),
            Function::IncreasingInsurance => {
                let level = self.level_annuity(status, &shape, Timing::Advance, &number(1))?;
                let rising = increasing(Timing::Advance)?;
                self.sub(
                    &level,
                    &self.mul(
                        &self.nominal_discount(&number(1))?,
                        self.convergent(&rising)?,
                    )?,
                )
            }
            Function::First(_) | Function::IncreasingFirst | Function::DecreasingFirst => {
                self.first_to_fail(*function, status, &argument)
            }
            Function::Premium => self.premium(status),
            Function::Reserve => self.reserve(status, value.argument.as_ref().unwrap_or(&1.into())),
            Function::Living | Function::Dying | Function::Commutation(_) => {
                Err(Stop::Unsupported("it is not a function of a status"))
            }
        }
    }
}
