//! Reducing a summand or an integrand to the decrease of some F, and kernels that have no closed form.
//!
//! Each rule guesses an F for one kernel. What is left, the kernel less `F(k) - F(k + 1)` or less `-F′`, is worked
//! out exactly and reduced in turn. The rules aim at a canonical rest, so that equal series meet.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use itertools::Itertools;

use super::context::Context;
use super::factors::{divisors, quotient};
use super::kernels::{
    anchors, exponents, height, is_elementary, is_inside, power_of, rank, times_power,
};
use super::simplify::normal;
use super::stop::{Obstacle, Step, unless_blocked};
use crate::algebra::Rational;
use crate::kernel::{Apply, Atom, Calculus, Form, Kind, Series, Term, Variable, rules};

/// The context is that inside the range.
#[derive(Clone, Copy)]
pub(super) struct Reduction<'r, 'c, 'k> {
    pub(super) context: &'r Context<'c, 'k>,
    pub(super) calculus: Calculus,
    pub(super) index: Variable<'k>,
}

/// Kernels with their coefficients.
pub(super) type Kernels<'k> = BTreeMap<Term<'k>, Term<'k>>;
type Guess<'k> = Step<'k, Option<Term<'k>>>;

impl<'k> Reduction<'_, '_, 'k> {
    pub(super) fn kernels(self, term: Term<'k>) -> Kernels<'k> {
        term.collected(|atom| atom.has(self.index))
            .into_iter()
            .collect()
    }

    /// `(F, kernels)` such that the term is the kernels plus the decrease of F.
    pub(super) fn reduce(self, term: Term<'k>) -> Step<'k, (Term<'k>, Kernels<'k>)> {
        let (context, zero) = (self.context, self.context.number(0));
        let (mut closed, mut open, mut left) = (zero, self.kernels(term), Kernels::new());
        let merge = |into: &mut Kernels<'k>, kernel: Term<'k>, coefficient: Term<'k>| {
            let sum = normal(context, into.remove(&kernel).unwrap_or(zero) + coefficient)?;
            into.extend((!sum.is_zero()).then_some((kernel, sum)));
            Step::Ok(())
        };
        // The most involved kernel goes first, so that what it leaves can merge with the simpler ones.
        let weight = |kernel: &&Term<'k>| (height(**kernel), power_of(**kernel, self.index.atom()));
        while let Some((kernel, coefficient)) = open
            .keys()
            .max_by_key(weight)
            .copied()
            .and_then(|kernel| open.remove_entry(&kernel))
        {
            context.store().spend(200 + open.len() as u64);
            let guess = context.nested(|| self.guess(kernel))?;
            let Some((guess, decrease)) = guess.and_then(|guess| {
                Some((guess, rules::decrease(self.calculus, guess, self.index)?))
            }) else {
                merge(&mut left, kernel, coefficient)?;
                continue;
            };
            let rest = self.kernels(normal(context, kernel - decrease)?);
            if rest.get(&kernel).is_some_and(|own| own.is_one()) {
                merge(&mut left, kernel, coefficient)?;
                continue;
            }
            rest.into_iter()
                .try_for_each(|(kernel, factor)| merge(&mut open, kernel, coefficient * factor))?;
            closed = closed + coefficient * guess;
        }
        Ok((closed, left))
    }

    fn slope(self, term: Term<'k>) -> Step<'k, Term<'k>> {
        normal(self.context, term.slope(self.index).ok_or(Obstacle::Kink)?)
    }

    fn guess(self, kernel: Term<'k>) -> Guess<'k> {
        if is_elementary(kernel, self.index) {
            return self.for_elementary(kernel);
        }
        if self.calculus == Calculus::Integral {
            for rule in [
                Self::for_leading_derivative,
                Self::for_power_of_linear,
                Self::for_composed,
            ] {
                if let Some(guess) = unless_blocked(rule(self, kernel))?.flatten() {
                    return Ok(Some(guess));
                }
            }
        }
        Ok(unless_blocked(self.by_parts(kernel))?.flatten())
    }

    fn for_elementary(self, kernel: Term<'k>) -> Guess<'k> {
        let degree = power_of(kernel, self.index.atom());
        let geometric = times_power(kernel, self.index.atom(), -degree);
        let Some(decrease) = rules::decrease(self.calculus, geometric, self.index) else {
            return Ok(None);
        };
        let rate = normal(self.context, decrease / geometric)?;
        match rate {
            _ if rate.has(self.index) => Ok(None),
            _ if rate.is_zero() => Ok(Some(
                (kernel * self.index.term()).scaled(&Rational::new(-1, i64::from(degree) + 1)),
            )),
            _ => quotient(self.context, kernel, rate).map(Some),
        }
    }

    /// Integrates the highest derivative by parts, where that leaves only lower ones.
    fn for_leading_derivative(self, kernel: Term<'k>) -> Guess<'k> {
        let anchors = anchors(kernel, self.index);
        let Some(leader) = anchors.iter().max_by(|a, b| rank(a.apply, b.apply)) else {
            return Ok(None);
        };
        let mut lower = leader.apply.clone();
        let Some((_, order @ 1..)) = lower.arguments.last_mut() else {
            return Ok(None);
        };
        *order -= 1;
        let others_are_lower = anchors
            .iter()
            .all(|other| other.atom == leader.atom || rank(other.apply, &lower).is_le());
        let moves_once = lower
            .arguments
            .iter()
            .filter(|argument| argument.0.has(self.index))
            .count()
            == 1;
        let Some(below) = self.context.store().apply(lower).as_atom() else {
            return Ok(None);
        };
        let is_tangled = |atom: Atom<'k>| {
            atom.term() != below.term().inverse()
                && (is_inside(below, atom) || is_inside(leader.atom, atom))
        };
        if !others_are_lower
            || !moves_once
            || power_of(kernel, leader.atom) != 1
            || kernel.atoms().any(is_tangled)
        {
            return Ok(None);
        }
        let raised = times_power(times_power(kernel, leader.atom, -1), below, 1);
        let guess = match power_of(raised, below) {
            0 if raised.is_one() => below.term().ln(),
            0 => return Ok(None),
            power => raised.scaled(&Rational::new(1, power.into())),
        };
        if power_of(raised, below) <= 0 {
            super::establish::establish(self.context, below.term().nonzero())?;
        }
        quotient(self.context, -guess, leader.slope).map(Some)
    }

    /// `k^j·(a + b·k)^α`
    fn for_power_of_linear(self, kernel: Term<'k>) -> Guess<'k> {
        let (context, index) = (self.context, self.index);
        let degree = power_of(kernel, index.atom()).max(0);
        let power = times_power(kernel, index.atom(), -degree);
        let bases = power.atoms().map(|atom| match atom.kind() {
            Kind::Inverse(base) => Some(*base),
            Kind::Exp(exponent, _) => logarithm_in(*exponent, index),
            _ => None,
        });
        let Ok(Some(base)) = { bases }.all_equal_value() else {
            return Ok(None);
        };
        let Some((slope, _)) = base.as_linear(index) else {
            return Ok(None);
        };
        let growth = normal(context, self.slope(power)? * base / power)?;
        if growth.has(index) {
            return Ok(None);
        }
        let divisor = normal(
            context,
            growth + slope.scaled(&(i64::from(degree) + 1).into()),
        )?;
        if !divisor.is_zero() {
            return quotient(context, -kernel * base, divisor).map(Some);
        }
        let scale = normal(context, power * base.pow(degree + 1))?;
        quotient(context, -base.ln() * scale, slope.pow(degree + 1)).map(Some)
    }

    /// The chain rule backward, for `exp(N)` with a curved N.
    fn for_composed(self, kernel: Term<'k>) -> Guess<'k> {
        let index = self.index;
        let is_plain = |term: Term<'k>| {
            term.atoms()
                .all(|atom| atom == index.atom() || matches!(atom.kind(), Kind::Exp(..)))
        };
        let [linear, curved] = exponents(kernel, index);
        let Some((lead, coefficient)) = self.kernels(self.slope(curved)?).pop_last() else {
            return Ok(None);
        };
        let lowered = lead.powers().fold(kernel, |rest, (atom, power)| {
            times_power(rest, atom, -power)
        });
        let is_lower = if !is_plain(kernel) && divisors(lowered).next().is_some() {
            false
        } else if is_elementary(lead, index) && !lead.is_one() && power_of(lead, index.atom()) == 0
        {
            // Makeham's law: each step takes ln c off the rate, down to a representative.
            let (rate, step) = (self.slope(linear)?, self.slope(exponents(lead, index)[0])?);
            let multiple = step.monomials().next_back().and_then(|(monomial, size)| {
                rate.monomials()
                    .find(|own| own.0 == monomial)
                    .map(|own| own.1 / size)
            });
            is_plain(kernel) && multiple.is_some_and(|multiple| multiple >= Rational::ONE)
        } else {
            is_plain(lowered) && (exponents(lead, index)[1].is_zero() || lowered == curved.exp())
        };
        is_lower
            .then(|| quotient(self.context, -lowered, coefficient))
            .transpose()
    }

    /// Summation by parts, for `g(k)` times a series that gains or loses terms as k grows. If g has no closed form
    /// that swaps the two sums, and is done in one direction only, so that both orders meet.
    fn by_parts(self, kernel: Term<'k>) -> Guess<'k> {
        let (context, index) = (self.context, self.index);
        let Ok((atom, series)) = kernel
            .atoms()
            .filter_map(|atom| Some((atom, running(atom, index)?)))
            .exactly_one()
        else {
            return Ok(None);
        };
        if series.calculus != self.calculus || power_of(kernel, atom) != 1 {
            return Ok(None);
        }
        let rest = times_power(kernel, atom, -1);
        let mut may_swap = true;
        if !is_elementary(rest, index) {
            let end = series.to.filter(|to| to.has(index)).unwrap_or(series.from);
            let inner = normal(context, series.body.at(end))?;
            let order = self.compare(rest, inner);
            if order.is_eq()
                && self.calculus == Calculus::Integral
                && !normal(context, rest / inner)?.has(index)
            {
                let falls = normal(
                    context,
                    -atom.term().slope(index).ok_or(Obstacle::Kink)? / rest,
                )?;
                return Ok(
                    (!falls.has(index)).then(|| atom.term().pow(2) / falls.scaled(&2.into()))
                );
            }
            may_swap = order.is_gt() && height(inner) == 0;
        }
        let (closed, kernels) = self.reduce(rest)?;
        if !may_swap && !kernels.is_empty() {
            return Ok(None);
        }
        let mut total = closed;
        for (own, coefficient) in kernels {
            let onward = Series {
                calculus: self.calculus,
                body: own.bind(index),
                from: index.term(),
                to: series.to.map(|_| context.number(0)),
            };
            if onward.to.is_none()
                && !super::establish::knows(
                    context,
                    context.store().formula(Form::Dies(onward.body)),
                )
            {
                return Ok(None);
            }
            total = total + coefficient * normal(context, onward.term())?;
        }
        Ok(Some(total * atom.term()))
    }

    /// By the highest of their unknown functions, without what stepping along a sum can change.
    fn compare(self, a: Term<'k>, b: Term<'k>) -> Ordering {
        let shapes = |term: Term<'k>| {
            let shape = |apply: &Apply<'k>| {
                let mut shape = apply.clone();
                for (age, _) in shape
                    .arguments
                    .iter_mut()
                    .filter(|_| self.calculus == Calculus::Sum)
                {
                    *age = *age - term.store().number(age.constant_part());
                }
                shape
            };
            let all = anchors(term, self.index)
                .into_iter()
                .map(|anchor| shape(anchor.apply));
            all.sorted_by(|a, b| rank(b, a)).collect_vec()
        };
        let (a, b) = (shapes(a), shapes(b));
        let order = a
            .iter()
            .zip(&b)
            .map(|(a, b)| rank(a, b))
            .fold(Ordering::Equal, Ordering::then);
        order.then(a.len().cmp(&b.len()))
    }
}

/// The series, if the index is only in its ends.
fn running<'k>(atom: Atom<'k>, index: Variable<'k>) -> Option<Series<'k>> {
    match atom.kind() {
        Kind::Series(series) if !series.body.has(index) => Some(*series),
        _ => None,
    }
}

/// The base, if an exponent is a multiple of a logarithm.
pub(super) fn logarithm_in<'k>(exponent: Term<'k>, index: Variable<'k>) -> Option<Term<'k>> {
    match exponent
        .powers()
        .filter(|factor| factor.0.has(index))
        .exactly_one()
        .ok()?
    {
        (atom, 1) => match atom.kind() {
            Kind::Ln(base) => Some(*base),
            _ => None,
        },
        _ => None,
    }
}
