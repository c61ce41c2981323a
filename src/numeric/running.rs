//! The integral of a rate between any two times, such as the hazard of a law.
//!
//! It is asked for at every panel of an outer integral. Its derivatives in the times are the rate itself,
//! and its value is put together from stretches between round numbers, which are integrated once.

use super::evaluator::{Evaluator, Integrand};
use super::fault::{Fault, Valued, or_unknown};
use super::growth::Growth;
use super::jet::Jet;
use crate::algebra::{Rational, Real};

/// Which rate is meant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Account {
    /// The force of mortality of a curve.
    Hazard(usize),
    /// The intensity of one move of a model, or with no target that of leaving the state.
    Moves {
        model: u32,
        from: usize,
        to: Option<usize>,
    },
    /// The density with which the last of some lives dies after the others, by their curves and ages.
    Succession(Vec<(usize, Rational)>),
}

/// An exact number at or just past the upper end of an interval, with few digits.
pub(super) fn just_above(value: &Real) -> Valued<Rational> {
    if let Some(exact) = value.as_exact() {
        return Ok(exact.clone());
    }
    let high = value.bounds().ok_or(Fault::Unsettled)?.1;
    let fineness = (value.log2_width() - 3.0)
        .max(value.log2_size() - 20_000.0)
        .clamp(-20_000.0, 20_000.0);
    let grid = Rational::from(2).pow(fineness.floor() as i32);
    Ok(&(&high / &grid).ceil() * &grid)
}

pub(super) fn just_below(value: &Real) -> Valued<Rational> {
    Ok(-&just_above(&-value)?)
}

/// The end of the longest stretch from `from` towards `to` that other calls are likely to need too.
pub(super) fn next_round_number(from: &Rational, to: &Rational) -> Rational {
    match (from.to_i64(), (to - from).floor().to_i64()) {
        _ if !from.is_integer() => from.ceil().min(to.clone()),
        (Some(start), Some(room @ 1..)) => {
            from + &(1 << start.trailing_zeros().min(room.ilog2())).into()
        }
        _ => to.clone(),
    }
}

impl<'a> Evaluator<'a> {
    /// The rate is not negative. It is the same function whenever the account is, and it depends on no
    /// variable of a series above `own_level`.
    pub(super) fn running(
        &mut self,
        (account, own_level): (Option<&Account>, usize),
        [from, to]: [&Jet; 2],
        rate: Integrand<'_, 'a>,
    ) -> Valued {
        if let Some(variable) = from
            .shared_variable(to)
            .filter(|variable| variable.level > own_level)
        {
            let start = self.running(
                (account, own_level),
                [&from.term(variable, 0), &to.term(variable, 0)],
                rate,
            )?;
            let mut flow = |end: &Jet| match end.terms(variable).len() {
                1 => Ok(Jet::ZERO),
                _ => Ok::<_, Fault>(&rate(self, end)? * &end.derivative(variable)),
            };
            return Ok((&flow(to)? - &flow(from)?).antiderivative(variable, start));
        }
        match (account, from, to) {
            (_, Jet::Plain(_), Jet::Growing(growth)) => {
                let start = self.running(
                    (account, own_level),
                    [from, &to.grown_to(&Rational::ONE)],
                    rate,
                )?;
                let precision = self.precision;
                let later =
                    (&rate(self, to)? * &growth.pace().into()).map_coefficients(&mut |flow| {
                        match flow {
                            Jet::Growing(flow) => flow.accumulated(),
                            constant => constant.range().and_then(|flow| {
                                Growth::single(flow, Real::ZERO, Real::ZERO, precision)?
                                    .accumulated()
                            }),
                        }
                        .into()
                    });
                Ok(&start + &later)
            }
            _ if from.grows() || to.grows() => self.roughly_between([from, to], rate),
            (Some(account), Jet::Plain(low), Jet::Plain(high)) => {
                let (first, last) = (just_above(low)?, just_below(high)?);
                if first > last {
                    return self.roughly_between([from, to], rate);
                }
                let mut total = &self.roughly_between([from, &first.clone().into()], rate)?
                    + &self.roughly_between([&last.clone().into(), to], rate)?;
                let mut start = first;
                while start < last {
                    let end = next_round_number(&start, &last);
                    total = &total + &self.stretch(account, [start, end.clone()], rate)?;
                    start = end;
                }
                Ok(total)
            }
            _ => self.integral(from, Some(to), rate),
        }
    }

    /// The length times the rate somewhere between.
    fn roughly_between(&mut self, [from, to]: [&Jet; 2], rate: Integrand<'_, 'a>) -> Valued {
        let length = to - from;
        if length.is_exactly_zero() {
            return Ok(length);
        }
        let total = &length * &or_unknown(rate(self, &from.hull(to, self.precision)))?;
        Ok(match total {
            Jet::Plain(total) => total.max(&Real::ZERO).into(),
            other => other,
        })
    }

    fn stretch(
        &mut self,
        account: &Account,
        ends: [Rational; 2],
        rate: Integrand<'_, 'a>,
    ) -> Valued {
        self.integrated = true;
        self.spend(4)?;
        let key = (account.clone(), ends);
        if let Some(known) = self.stretches.get(&key) {
            return Ok(known.clone());
        }
        let [from, to] = key.1.clone().map(Jet::from);
        let value = self.integral(&from, Some(&to), rate)?;
        self.stretches.insert(key, value.clone());
        Ok(value)
    }
}
