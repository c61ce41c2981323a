//! The functions of a status, each as its payments times their probabilities.

use super::expressions::nominal_discount;
use super::place::Place;
use super::reserves::{premium, reserve};
use super::statuses::{Aged, Group, indicator, term};
use super::tables::{force_law, is_continuous};
use super::{Meaning, Reading, Unstated};
use crate::algebra::Rational;
use crate::kernel::{Calculus, Form, Series, Signs, Term};
use crate::model::{Column, Fractional, Function, Status, Timing, Value};

/// When and how payments are made.
#[derive(Clone, Copy)]
struct Payments<'k> {
    timing: Timing,
    frequency: Term<'k>,
    force: Term<'k>,
    /// Whether they are 1 in the first year, 2 in the second, and so on.
    increase: bool,
}

impl<'k> Payments<'k> {
    fn discount(self, time: Term<'k>) -> Term<'k> {
        (-self.force * time).exp()
    }

    /// The length of a period, or zero if they are continuous.
    fn period(self) -> Term<'k> {
        match self.timing {
            Timing::Continuous => self.force.store().number(0),
            _ => self.frequency.inverse(),
        }
    }

    /// What is paid for the period that starts at a time.
    fn amount(self, group: &Group<'k>, time: Term<'k>) -> Term<'k> {
        if self.increase {
            time - group.start + 1
        } else {
            time.store().number(1)
        }
    }

    fn with(self, timing: Timing) -> Self {
        Self { timing, ..self }
    }

    fn is_yearly(self) -> bool {
        self.timing != Timing::Continuous && self.frequency.is_one()
    }
}

pub(super) fn value<'k>(place: &Place<'_, 'k>, value: &Value) -> Meaning<'k> {
    let Value {
        function,
        status,
        argument,
    } = value;
    let (zero, one) = (place.number(0), place.number(1));
    let argument = argument
        .as_ref()
        .map_or(Ok(one), |argument| term(place, argument))?;
    let mut payments = Payments {
        timing: Timing::Advance,
        frequency: one,
        force: place.force,
        increase: false,
    };
    if function.takes_frequency() {
        place.need(argument.positive());
        place.need(argument.whole());
        payments.frequency = argument;
    }
    let increasing = Payments {
        increase: true,
        ..payments
    };
    let group = || Group::of(place, status);
    let in_force = || {
        let group = group()?;
        let has_begun = indicator(argument - group.start, Signs::AT_LEAST_0);
        let has_begun = if group.start.is_zero() {
            one
        } else {
            has_begun
        };
        Ok(has_begun * group.chance(argument, &group.running_at(argument))?)
    };
    match *function {
        Function::Living => living(place, status, zero),
        Function::Dying => Ok(living(place, status, zero)? - living(place, status, one)?),
        Function::Commutation(column) => commutation(place, column, status),
        Function::Force => force_of_mortality(place, status),
        Function::Survival => in_force(),
        Function::Failure => Ok(-in_force()? + 1),
        Function::Endowment => Ok(in_force()? * payments.discount(argument)),
        Function::Expectation(timing) => annuity(
            place,
            group()?,
            Payments {
                force: zero,
                ..payments.with(timing)
            },
        ),
        Function::Annuity(timing) => annuity(place, group()?, payments.with(timing)),
        Function::Accumulated(timing) => {
            let group = group()?;
            let end = group.horizon().ok_or(Unstated::Misfit)?;
            Ok(annuity(place, group, payments.with(timing))? * payments.discount(-end))
        }
        Function::IncreasingAnnuity(timing) => annuity(place, group()?, increasing.with(timing)),
        Function::Insurance(timing) => insurance(place, status, payments.with(timing)),
        Function::IncreasingInsurance => insurance(place, status, increasing.with(Timing::Arrear)),
        Function::First(timing) => first_to_fail(place, status, payments.with(timing), false),
        Function::IncreasingFirst => first_to_fail(place, status, increasing, false),
        Function::DecreasingFirst => first_to_fail(place, status, payments, true),
        Function::Premium => premium(place, status),
        Function::Reserve => reserve(place, status, value.argument.as_ref().unwrap_or(&1.into())),
    }
}

fn living<'k>(place: &Place<'_, 'k>, status: &Status, time: Term<'k>) -> Meaning<'k> {
    let mut lives = status.lives().into_iter();
    lives.try_fold(place.number(1), |all, life| {
        Ok(all * Aged::of(place, life)?.living(time))
    })
}

/// A law that gives the force gives it at a switch too, where it need not be the slope of `l`.
fn force_of_mortality<'k>(place: &Place<'_, 'k>, status: &Status) -> Meaning<'k> {
    let (group, world) = (Group::of(place, status)?, place.world);
    let by_law = |(part, life): (&Status, &Aged<'k>)| match part {
        Status::Life(own) => force_law(&own.table, world.setting)
            .map(|law| world.formula_at(&law.formula, life.age())),
        _ => None,
    };
    let forces: Option<Meaning<'k, Vec<_>>> = status
        .elements()
        .iter()
        .zip(&group.lives)
        .map(by_law)
        .collect();
    if let Some(forces) = forces.filter(|_| {
        world.reading == Reading::Solved && status.elements().len() == group.lives.len()
    }) {
        return Ok(place.force.store().sum(forces?));
    }
    status
        .lives()
        .into_iter()
        .zip(&group.lives)
        .for_each(|(own, life)| life.must_follow_its_force(place, own));
    group.density(place.number(0), &group.all_running())
}

/// On several lives the columns discount by the mean age.
fn commutation<'k>(place: &Place<'_, 'k>, column: Column, status: &Status) -> Meaning<'k> {
    let lives = status.lives().into_iter().map(|life| Aged::of(place, life));
    let (lives, store) = (lives.collect::<Result<Vec<_>, _>>()?, place.force.store());
    let mean_age = store
        .sum(lives.iter().map(Aged::age))
        .scaled(&Rational::new(1, lives.len() as i64));
    let living = |time| store.product(lives.iter().map(|life| life.living(time)));
    let discount = |time: Term<'k>| (-place.force * (mean_age + time)).exp();
    let entry = |time: Term<'k>| match column {
        Column::D | Column::N | Column::S => discount(time) * living(time),
        Column::C | Column::M | Column::R => discount(time + 1) * (living(time) - living(time + 1)),
    };
    let zero = place.number(0);
    match column {
        Column::D | Column::C => Ok(entry(zero)),
        Column::N | Column::M => place.series(Calculus::Sum, zero, None, |_, time| Ok(entry(time))),
        Column::S | Column::R => place.series(Calculus::Sum, zero, None, |_, time| {
            Ok((time + 1) * entry(time))
        }),
    }
}

/// The sum of a flow over the starts of the periods in which a group may be in force, or its integral.
fn over_time<'k>(
    place: &Place<'_, 'k>,
    group: &Group<'k>,
    payments: Payments<'k>,
    flow: impl Fn(&Place<'_, 'k>, Term<'k>, &[Term<'k>]) -> Meaning<'k>,
) -> Meaning<'k> {
    let (length, zero) = (
        group.horizon().map(|end| end - group.start),
        place.number(0),
    );
    let at = |inner: &Place<'_, 'k>, passed: Term<'k>| {
        let time = group.start + passed;
        flow(inner, time, &group.running_within(time))
    };
    if payments.timing == Timing::Continuous {
        return place.series(Calculus::Integral, zero, length, |inner, passed| {
            at(inner, passed)
        });
    }
    for end in &group.ends {
        place.need(((*end - group.start) * payments.frequency).whole());
    }
    let count = length.map(|length| length * payments.frequency);
    place.series(Calculus::Sum, zero, count, |inner, number| {
        at(inner, number * payments.period())
    })
}

fn annuity<'k>(place: &Place<'_, 'k>, mut group: Group<'k>, payments: Payments<'k>) -> Meaning<'k> {
    if group.lives.is_empty() {
        return annuity_certain(&group, payments);
    }
    if place.world.setting.fractional != Some(Fractional::Woolhouse) || payments.is_yearly() {
        return life_annuity(place, &group, payments);
    }
    // What is paid whoever is alive is an annuity certain, and stays exact.
    let whole = woolhouse(place, &group, payments)?;
    group.is_bare = true;
    Ok(whole - woolhouse(place, &group, payments)? + annuity_certain(&group, payments)?)
}

/// Each period's share is paid to a status that is in force at its start, or in arrear lives to its end.
fn life_annuity<'k>(
    place: &Place<'_, 'k>,
    group: &Group<'k>,
    payments: Payments<'k>,
) -> Meaning<'k> {
    let (share, delay) = match payments.timing {
        Timing::Advance => (payments.period(), place.number(0)),
        Timing::Arrear => (payments.period(), payments.period()),
        Timing::Continuous => (place.number(1), place.number(0)),
    };
    if payments.timing != Timing::Continuous {
        place.need((group.start * payments.frequency).whole());
    }
    let total = over_time(place, group, payments, |_, time, running| {
        let due = time + delay;
        Ok(payments.amount(group, time) * payments.discount(due) * group.chance(due, running)?)
    });
    Ok(share * total?)
}

/// On terms alone an annuity is `(1 - v^n)/d` or its like, for any n; and n at no interest.
fn annuity_certain<'k>(group: &Group<'k>, payments: Payments<'k>) -> Meaning<'k> {
    let Payments {
        force, frequency, ..
    } = payments;
    let rate = match payments.timing {
        Timing::Advance => nominal_discount(force, frequency),
        Timing::Arrear => nominal_discount(force, -frequency),
        Timing::Continuous => force,
    };
    let up_to = |end: Term<'k>| {
        let length = end - group.start;
        let loss = -payments.discount(length) + 1;
        if payments.increase {
            let level = loss / nominal_discount(force, frequency);
            let undiscounted = (length * (length + 1)).scaled(&Rational::new(1, 2));
            force.choose(
                Signs::ZERO,
                undiscounted,
                (level - length * payments.discount(length)) / rate,
            )
        } else {
            force.choose(Signs::ZERO, length, loss / rate)
        }
    };
    let paid = group
        .drops()?
        .into_iter()
        .map(|(end, drop)| drop * up_to(end));
    Ok(payments.discount(group.start) * force.store().sum(paid))
}

/// Two terms of Woolhouse's formula: the yearly annuity, less a share of each entry into force and plus that of each end.
fn woolhouse<'k>(place: &Place<'_, 'k>, group: &Group<'k>, payments: Payments<'k>) -> Meaning<'k> {
    let period = if payments.timing == Timing::Arrear {
        payments.period()
    } else {
        -payments.period()
    };
    let ends = group
        .drops()?
        .into_iter()
        .map(|(end, drop)| drop * payments.discount(end));
    let entry = group.chance(group.start, &group.all_running())? * payments.discount(group.start);
    let yearly = Payments {
        frequency: place.number(1),
        ..payments.with(Timing::Advance)
    };
    let correction = (period + 1).scaled(&Rational::new(1, 2)) * (entry - period.store().sum(ends));
    Ok(life_annuity(place, group, yearly)? - correction)
}

/// Paid at the end of the period of the death by which the status fails, or when a term ends it.
fn insurance<'k>(place: &Place<'_, 'k>, status: &Status, payments: Payments<'k>) -> Meaning<'k> {
    let (group, setting) = (Group::of(place, status)?, place.world.setting);
    let may_jump = status
        .lives()
        .iter()
        .any(|life| !is_continuous(&life.table, setting));
    let is_approximate = setting.fractional == Some(Fractional::Woolhouse) && !payments.is_yearly();
    if !group.lives.is_empty()
        && (is_approximate || payments.timing == Timing::Continuous && may_jump)
    {
        return capital_less_interest(place, group, payments);
    }
    let at_ends = group.drops()?.into_iter();
    let at_ends =
        at_ends.map(|(end, drop)| drop * payments.discount(end) * payments.amount(&group, end - 1));
    let at_ends = place.force.store().sum(at_ends);
    if group.lives.is_empty() {
        return Ok(at_ends);
    }
    let at_deaths = over_time(place, &group, payments, |_, time, running| {
        let end = time + payments.period();
        let dying = match payments.timing {
            Timing::Continuous => group.density(time, running)?,
            _ => group.chance(time, running)? - group.chance(end, running)?,
        };
        Ok(payments.amount(&group, time) * payments.discount(end) * dying)
    });
    Ok(at_deaths? + at_ends)
}

/// Where deaths have no density, or Woolhouse's formula does not tell when they fall: the capital at the
/// start, less the interest on it while the status lasts.
fn capital_less_interest<'k>(
    place: &Place<'_, 'k>,
    group: Group<'k>,
    payments: Payments<'k>,
) -> Meaning<'k> {
    let capital = group.chance(group.start, &group.all_running())? * payments.discount(group.start);
    if group.horizon().is_none() {
        // Only if the capital is surely paid in the end.
        let (time, ended) = (
            place.force.store().variable(),
            vec![place.number(0); group.ends.len()],
        );
        let outstanding = payments.discount(time.term()) * group.chance(time.term(), &ended)?;
        let tail = Series {
            calculus: Calculus::Integral,
            body: outstanding.bind(time),
            from: group.start,
            to: None,
        };
        place
            .world
            .obligations
            .borrow_mut()
            .push(outstanding.store().formula(Form::Converges(tail)));
    }
    let (rate, timing) = match payments.timing {
        Timing::Continuous => (payments.force, Timing::Continuous),
        _ => (
            nominal_discount(payments.force, payments.frequency),
            Timing::Advance,
        ),
    };
    Ok(capital - rate * annuity(place, group, payments.with(timing))?)
}

/// Paid when the first element fails, if the others are then in force.
fn first_to_fail<'k>(
    place: &Place<'_, 'k>,
    status: &Status,
    payments: Payments<'k>,
    decreases: bool,
) -> Meaning<'k> {
    let start = Group::of(place, status)?.start;
    let (first, others) = status
        .undeferred()
        .1
        .elements()
        .split_first()
        .ok_or(Unstated::Misfit)?;
    let first_term = matches!(first, Status::Term(_));
    let first = Group::from(place, first, start)?;
    let others = Group::from(place, &Status::Joint(others.to_vec()), start)?;
    match first.ends[..] {
        [end] if first_term && others.ends.is_empty() => {
            return Ok(payments.discount(end) * others.chance(end, &[])?);
        }
        [] => {}
        _ => return Err(Unstated::Misfit),
    }
    if payments.timing == Timing::Continuous || !others.lives.is_empty() {
        first
            .lives
            .iter()
            .for_each(|life| life.must_not_jump(place));
    }
    let density =
        |time, running: &[Term<'k>]| Ok(first.density(time, &[])? * others.chance(time, running)?);
    over_time(place, &others, payments, |inner, time, running| {
        let end = time + payments.period();
        let dying = match payments.timing {
            Timing::Continuous => density(time, running)?,
            _ if others.lives.is_empty() => {
                (first.chance(time, &[])? - first.chance(end, &[])?)
                    * others.chance(time, running)?
            }
            _ => inner.series(Calculus::Integral, time, Some(end), |_, moment| {
                density(moment, running)
            })?,
        };
        let amount = match decreases {
            true => others.horizon().ok_or(Unstated::Misfit)? - time,
            false => payments.amount(&others, time),
        };
        Ok(amount * payments.discount(end) * dying)
    })
}
