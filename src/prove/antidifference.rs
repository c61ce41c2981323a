//! Reducing a summand or an integrand to a part with a closed form, and kernels that have none.
//!
//! Each rule only guesses an `F`. The remainder, the kernel less `F(k) - F(k + 1)` or less `-F'`,
//! is then computed exactly, so a bad guess can waste work but cannot give a wrong result.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use itertools::Itertools;

use super::atom::{Apply, Atom, Range};
use super::engine::{Engine, Is, Normal, Stop, constant_term, number};
use crate::algebra::{Fraction, Monomial, Polynomial, Rational, Symbol};
use crate::model::Calculus;

/// Products of what depends on the index, each with the coefficient that does not.
pub(super) type Kernels = BTreeMap<Fraction, Fraction>;

/// An unknown function whose last argument moves evenly with the index.
pub(super) struct Anchor {
    pub(super) symbol: Symbol,
    pub(super) apply: Apply,
    pub(super) slope: Fraction,
    /// Its argument at index 0, in steps of the index.
    pub(super) position: Fraction,
}

pub(super) fn monomial_of(kernel: &Fraction) -> Monomial {
    kernel
        .numerator()
        .terms()
        .first()
        .map(|term| term.0.clone())
        .unwrap_or_default()
}

/// An order of values that adding the same to both does not change.
fn compare(a: &Fraction, b: &Fraction) -> Ordering {
    (a.numerator() - b.numerator())
        .terms()
        .last()
        .map_or_else(|| a.cmp(b), |term| term.1.sign())
}

fn rank(a: &Apply, b: &Apply) -> Ordering {
    let order = |apply: &Apply| {
        (
            apply.orders.iter().sum::<usize>(),
            apply.function.clone(),
            apply.orders.clone(),
        )
    };
    let arguments = a
        .arguments
        .iter()
        .zip(&b.arguments)
        .rev()
        .map(|(a, b)| compare(a, b));
    arguments.fold(order(a).cmp(&order(b)), Ordering::then)
}

impl Engine<'_> {
    pub(super) fn kernels(&self, term: &Fraction, index: Symbol) -> Normal<Kernels> {
        let moves =
            |factor: &Polynomial| factor.symbols().any(|symbol| self.involves(symbol, index));
        let (moving, fixed) = term.split_denominator(moves);
        let mut groups: BTreeMap<Monomial, Vec<(Monomial, Rational)>> = BTreeMap::new();
        for (monomial, coefficient) in term.numerator().terms() {
            let (kernel, rest) = monomial.split(|symbol| self.involves(symbol, index));
            groups
                .entry(kernel)
                .or_default()
                .push((rest, coefficient.clone()));
        }
        let pair = |(kernel, rest): (Monomial, Vec<_>)| {
            Ok((
                self.mul(&kernel.into(), &moving)?,
                fixed.with_numerator(rest.into_iter().collect(), &self.budget)?,
            ))
        };
        groups.into_iter().map(pair).collect()
    }

    /// `(F, kernels)` such that the term is the kernels plus `F(k) - F(k + 1)`, or plus `-F'`.
    pub(super) fn reduce(
        &self,
        calculus: Calculus,
        term: &Fraction,
        index: Symbol,
    ) -> Normal<(Fraction, Kernels)> {
        let (mut closed, mut open, mut left) =
            (Vec::new(), self.kernels(term, index)?, Kernels::new());
        let merge = |into: &mut Kernels, kernel: Fraction, coefficient: &Fraction| {
            let sum = self.add(&into.remove(&kernel).unwrap_or_default(), coefficient)?;
            into.extend((!sum.is_zero()).then_some((kernel, sum)));
            Ok::<_, Stop>(())
        };
        // The most involved kernel goes first, so that what it leaves can merge with the simpler ones.
        let weight =
            |kernel: &&Fraction| (self.height(kernel), monomial_of(kernel).exponent(index));
        while let Some((kernel, coefficient)) = open
            .keys()
            .max_by_key(weight)
            .cloned()
            .and_then(|kernel| open.remove_entry(&kernel))
        {
            self.budget.spend(50 + open.len() as u64)?;
            let Some(guess) = self.guess(calculus, &kernel, index)? else {
                merge(&mut left, kernel, &coefficient)?;
                continue;
            };
            let remainder = self.sub(&kernel, &self.decrease(calculus, &guess, index)?)?;
            for (kernel, factor) in self.kernels(&remainder, index)? {
                merge(&mut open, kernel, &self.mul(&coefficient, &factor)?)?;
            }
            closed.push(self.mul(&coefficient, &guess));
        }
        Ok((self.total(closed)?, left))
    }

    fn decrease(&self, calculus: Calculus, value: &Fraction, index: Symbol) -> Normal {
        match calculus {
            Calculus::Sum => self.sub(value, &self.shifted(value, index, &Fraction::one())?),
            Calculus::Integral => Ok(self.derivative(value, index)?.negated()),
        }
    }

    fn guess(
        &self,
        calculus: Calculus,
        kernel: &Fraction,
        index: Symbol,
    ) -> Normal<Option<Fraction>> {
        if self.is_elementary(kernel, index)? {
            return self.for_elementary(calculus, kernel, index).map(Some);
        }
        let first = match calculus {
            Calculus::Sum => self.toward_representative(kernel, index)?,
            Calculus::Integral => match self.for_leading_derivative(kernel, index)? {
                None => self.for_composed(kernel, index)?,
                found => found,
            },
        };
        first.map_or_else(
            || self.by_parts(calculus, kernel, index),
            |guess| Ok(Some(guess)),
        )
    }

    /// Whether an atom is `r^k`.
    pub(super) fn is_geometric(&self, symbol: Symbol, index: Symbol) -> Normal<bool> {
        Ok(match &self.entry(symbol).atom {
            Atom::Power { base, .. } if self.depends(base, index) => false,
            Atom::Exp { exponent, .. } | Atom::Power { exponent, .. } => {
                self.as_linear(exponent, index)?.is_some()
            }
            _ => false,
        })
    }

    /// Whether a kernel is `k^j·r^k`.
    fn is_elementary(&self, kernel: &Fraction, index: Symbol) -> Normal<bool> {
        for &(symbol, power) in monomial_of(kernel).factors() {
            if !(symbol == index && power > 0 || self.is_geometric(symbol, index)?) {
                return Ok(false);
            }
        }
        Ok(kernel.as_polynomial().is_some())
    }

    fn for_elementary(&self, calculus: Calculus, kernel: &Fraction, index: Symbol) -> Normal {
        let monomial = monomial_of(kernel);
        let geometric = Fraction::from(monomial.split(|symbol| symbol == index).1);
        let rate = self
            .without_roots(&self.div(&self.decrease(calculus, &geometric, index)?, &geometric)?)?;
        if rate.is_zero() {
            let degree = i64::from(monomial.exponent(index));
            return Ok(self
                .mul(kernel, &Fraction::symbol(index))?
                .scaled(&Rational::new(-1, degree + 1)));
        }
        self.div_in_closed_form(kernel, &rate)
    }

    pub(super) fn anchors(&self, value: &Fraction, index: Symbol) -> Normal<Vec<Anchor>> {
        let mut anchors = Vec::new();
        for symbol in value.symbols().unique() {
            if let Atom::Apply(apply) = &self.entry(symbol).atom
                && let [fixed @ .., last] = &apply.arguments[..]
                && self.depends(last, index)
                && let Some((slope, start)) = self.as_linear(last, index)?
                && (fixed
                    .iter()
                    .all(|other| !self.depends(other, index) || other == last))
            {
                anchors.push(Anchor {
                    symbol,
                    apply: apply.clone(),
                    position: self.div(&start, &slope)?,
                    slope,
                });
            }
        }
        Ok(anchors)
    }

    pub(super) fn runs_backward(&self, term: &Fraction, index: Symbol) -> Normal<bool> {
        let anchors = self.anchors(term, index)?;
        Ok(!anchors.is_empty()
            && anchors.iter().all(|anchor| {
                anchor
                    .slope
                    .as_constant()
                    .is_some_and(|slope| slope.is_negative())
            }))
    }

    /// Whether no shift of the index gives the kernel back. Its tails can then be given consistent
    /// values, up to a constant, even if they do not converge.
    pub(super) fn has_formal_tail(&self, kernel: &Fraction, index: Symbol) -> Normal<bool> {
        let is_plain = |symbol: Symbol| {
            !self.involves(symbol, index)
                || symbol == index
                || matches!(self.entry(symbol).atom, Atom::Apply(_))
        };
        for &(symbol, power) in monomial_of(kernel).factors() {
            let is_tail = matches!(self.entry(symbol).atom, Atom::Tail { .. });
            if !(is_plain(symbol)
                || is_tail && power > 0
                || matches!(
                    self.entry(symbol).atom,
                    Atom::Exp { .. } | Atom::Power { .. }
                ))
            {
                return Ok(false);
            }
        }
        Ok(kernel
            .denominator()
            .all(|(factor, _)| factor.symbols().all(is_plain))
            && !self.anchors(kernel, index)?.is_empty())
    }

    /// One step along `T(a) = l(a) + v·T(a + 1)` or its like, toward the age that stands for the family.
    fn toward_representative(&self, kernel: &Fraction, index: Symbol) -> Normal<Option<Fraction>> {
        if !self.has_formal_tail(kernel, index)? {
            return Ok(None);
        }
        let anchors = self.anchors(kernel, index)?;
        let position = anchors
            .iter()
            .map(|anchor| constant_term(&anchor.position))
            .min()
            .unwrap_or_default()
            .floor();
        let is_free =
            |symbol: &Symbol| !matches!(self.entry(*symbol).atom, Atom::Open(..) | Atom::Index(..));
        let family = anchors.iter().map(|anchor| {
            let named = anchor.position.numerator().terms().iter().filter(|term| {
                !term.0.is_one() && term.0.factors().iter().all(|factor| is_free(&factor.0))
            });
            named.cloned().collect::<Polynomial>()
        });
        let family = family.sorted().dedup().collect();
        let representative = {
            let mut families = self.representatives.borrow_mut();
            let known = families.entry(family).or_default();
            let near = known
                .iter()
                .find(|known| !self.insight.compact || (*known - &position).abs() <= 2.into())
                .cloned();
            known.extend(near.is_none().then(|| position.clone()));
            near.unwrap_or_else(|| position.clone())
        };
        Ok(match position.cmp(&representative) {
            Ordering::Equal => None,
            Ordering::Less => Some(kernel.clone()),
            Ordering::Greater => Some(self.shifted(kernel, index, &number(-1))?.negated()),
        })
    }

    /// Integrates the highest derivative by parts, where that leaves only lower ones.
    fn for_leading_derivative(&self, kernel: &Fraction, index: Symbol) -> Normal<Option<Fraction>> {
        let (monomial, anchors) = (monomial_of(kernel), self.anchors(kernel, index)?);
        let Some(leader) = anchors.iter().max_by(|a, b| rank(&a.apply, &b.apply)) else {
            return Ok(None);
        };
        let mut below = leader.apply.clone();
        let Some(order @ 1..) = below.orders.last_mut() else {
            return Ok(None);
        };
        *order -= 1;
        let others_are_lower = anchors
            .iter()
            .all(|other| other.symbol == leader.symbol || rank(&other.apply, &below).is_le());
        let moves_once = below
            .arguments
            .iter()
            .filter(|argument| self.depends(argument, index))
            .count()
            == 1;
        let below = self.symbol(Atom::Apply(below));
        let is_inside = |symbol: Symbol| {
            symbol != below
                && symbol != leader.symbol
                && (self.involves(symbol, below) || self.involves(symbol, leader.symbol))
        };
        if !others_are_lower
            || !moves_once
            || monomial.exponent(leader.symbol) != 1
            || kernel.as_polynomial().is_none()
            || kernel.symbols().any(is_inside)
        {
            return Ok(None);
        }
        let raised = Fraction::from(
            monomial
                .over(&Monomial::power(leader.symbol, 1))
                .times(&Monomial::power(below, 1)),
        );
        let guess = match monomial.exponent(below) + 1 {
            0 if raised.as_constant().is_some()
                && self.knows(&Fraction::symbol(below), Is::AtLeast0)? =>
            {
                self.ln(&Fraction::symbol(below))?
            }
            0 => return Ok(None),
            power => raised.scaled(&Rational::new(1, power.into())),
        };
        self.div_in_closed_form(&guess.negated(), &leader.slope)
            .map(Some)
    }

    /// The exponent of a kernel's exponentials, in a part that is linear in the index and the rest.
    pub(super) fn exponents(
        &self,
        kernel: &Fraction,
        index: Symbol,
    ) -> Normal<(Fraction, Fraction)> {
        let (mut linear, mut curved) = (Vec::new(), Vec::new());
        for &(symbol, power) in monomial_of(kernel).factors() {
            if let Atom::Exp { exponent, unit } = &self.entry(symbol).atom {
                let part = if self.is_geometric(symbol, index)? {
                    &mut linear
                } else {
                    &mut curved
                };
                part.push(Ok(exponent.scaled(&(unit * &i64::from(power).into()))));
            }
        }
        Ok((self.total(linear)?, self.total(curved)?))
    }

    /// The chain rule backward, for `exp(N)` with a curved `N` and for powers of a linear base.
    fn for_composed(&self, kernel: &Fraction, index: Symbol) -> Normal<Option<Fraction>> {
        let monomial = monomial_of(kernel);
        let others = monomial
            .split(|symbol| symbol == index || matches!(self.entry(symbol).atom, Atom::Exp { .. }))
            .1;
        let (linear, curved) = self.exponents(kernel, index)?;
        let (rate, slope) = (
            self.derivative(&linear, index)?,
            self.derivative(&curved, index)?,
        );
        if others.is_one()
            && rate.is_zero()
            && let Some(guess) = self.for_power_of_linear(kernel, index)?
        {
            return Ok(Some(guess));
        }
        let Some((lead, coefficient)) = self.kernels(&slope, index)?.pop_last() else {
            return Ok(None);
        };
        let lowered = self.div(kernel, &lead)?;
        let is_lower = if kernel.as_polynomial().is_none() || lead.as_polynomial().is_none() {
            false
        } else if self.is_elementary(&lead, index)? && monomial_of(&lead).exponent(index) == 0 {
            // Makeham's law: each step takes ln c off the rate, down to a representative.
            let step = self.derivative(&self.exponents(&lead, index)?.0, index)?;
            let multiple = step
                .numerator()
                .terms()
                .last()
                .and_then(|(monomial, size)| {
                    rate.numerator()
                        .terms()
                        .iter()
                        .find(|term| term.0 == *monomial)
                        .map(|term| &term.1 / size)
                });
            others.is_one() && multiple.is_some_and(|multiple| multiple >= Rational::ONE)
        } else {
            let rest = monomial_of(&lowered);
            rest.exponent(index) >= 0
                && rest.factors().iter().all(|(symbol, _)| {
                    *symbol == index || matches!(self.entry(*symbol).atom, Atom::Exp { .. })
                })
                && (self.exponents(&lead, index)?.1).is_zero()
        };
        is_lower
            .then(|| self.div_in_closed_form(&lowered.negated(), &coefficient))
            .transpose()
    }

    /// `k^j·(a + b·k)^α`
    fn for_power_of_linear(&self, kernel: &Fraction, index: Symbol) -> Normal<Option<Fraction>> {
        let degree = monomial_of(kernel).exponent(index);
        let power = self.mul(kernel, &Monomial::power(index, -degree).into())?;
        let relative = self.div(&self.derivative(&power, index)?, &power)?;
        let Ok((base, 1)) = relative.denominator().exactly_one() else {
            return Ok(None);
        };
        let base = Fraction::from(base.clone());
        let growth = self.mul(&relative, &base)?;
        let Some((slope, start)) = self
            .as_linear(&base, index)?
            .filter(|_| degree >= 0 && !self.depends(&growth, index))
        else {
            return Ok(None);
        };
        let divisor = self.add(&growth, &slope.scaled(&(i64::from(degree) + 1).into()))?;
        if !divisor.is_zero() {
            return self
                .div_in_closed_form(&self.mul(kernel, &base)?.negated(), &divisor)
                .map(Some);
        }
        let signs = self.signs(&start)?;
        if signs.negative && signs.positive {
            return Ok(None);
        }
        let logarithm = self.ln(&if signs.negative {
            base.negated()
        } else {
            base.clone()
        })?;
        let scale = self.mul(&power, &self.powi(&base, i64::from(degree) + 1)?)?;
        Ok(Some(self.div(
            &self.mul(&logarithm, &scale)?.negated(),
            &self.powi(&slope, i64::from(degree) + 1)?,
        )?))
    }

    /// The unknown functions inside a tail, if all of them move with the index as they do with the tail's own.
    pub(super) fn running_anchors(
        &self,
        tail: Symbol,
        index: Symbol,
    ) -> Normal<Option<Vec<Anchor>>> {
        let Atom::Tail { binder, .. } = &self.entry(tail).atom else {
            return Ok(None);
        };
        let (own, outer) = (
            self.anchors(&binder.body, binder.index)?,
            self.anchors(&binder.body, index)?,
        );
        let alike = own.len() == outer.len()
            && own
                .iter()
                .zip(&outer)
                .all(|(a, b)| a.symbol == b.symbol && a.slope == b.slope);
        Ok((alike && !own.is_empty()).then_some(outer))
    }

    /// Summation by parts, for `g(k)` times a tail. If `g` has no closed form it swaps the two
    /// sums, and is done in one direction only, so that both orders meet.
    fn by_parts(
        &self,
        calculus: Calculus,
        kernel: &Fraction,
        index: Symbol,
    ) -> Normal<Option<Fraction>> {
        let (tails, rest) = monomial_of(kernel)
            .split(|symbol| matches!(self.entry(symbol).atom, Atom::Tail { .. }));
        let (&[(tail, 1)], Some(_)) = (tails.factors(), kernel.as_polynomial()) else {
            return Ok(None);
        };
        let Some(inner) = self.running_anchors(tail, index)? else {
            return Ok(None);
        };
        let (rest, own) = (Fraction::from(rest), Fraction::symbol(tail));
        let entry = self.entry(tail);
        let Atom::Tail { binder, converges } = &entry.atom else {
            return Ok(None);
        };
        if binder.calculus != calculus {
            return Ok(None);
        }
        if !self.is_elementary(&rest, index)? {
            let highest = |anchors: Vec<Anchor>| {
                anchors
                    .into_iter()
                    .map(|anchor| anchor.apply)
                    .sorted_by(|a, b| rank(b, a))
                    .collect_vec()
            };
            let start = self.substitute(&binder.body, binder.index, &Fraction::zero())?;
            let inner = if start.is_zero() {
                inner
            } else {
                self.anchors(&start, index)?
            };
            let shape = |apply: &Apply| Apply {
                arguments: apply
                    .arguments
                    .iter()
                    .map(|age| self.without_steps(age, calculus))
                    .collect(),
                ..apply.clone()
            };
            let (outer, inner) = (highest(self.anchors(&rest, index)?), highest(inner));
            let order = outer
                .iter()
                .zip(&inner)
                .map(|(a, b)| rank(&shape(a), &shape(b)))
                .fold(Ordering::Equal, Ordering::then);
            if !order.then(outer.len().cmp(&inner.len())).is_gt()
                || !converges
                || self.height(&own) > 1
                || !self.vanishes(&rest, index, false)?
            {
                return Ok(None);
            }
        }
        // The tail is `weight·` a sum that only loses terms as the index grows.
        let geometric = monomial_of(&binder.body)
            .split(|symbol| self.is_geometric(symbol, binder.index).unwrap_or(false))
            .0;
        let weight = self.substitute(&geometric.into(), binder.index, &Fraction::symbol(index))?;
        let outer = self.div(&rest, &weight)?;
        let (closed, kernels) = self.reduce(calculus, &outer, index)?;
        let tails = kernels.iter().map(|(kernel, coefficient)| {
            let tail = self.with_open(Range::From0(calculus), |step| {
                self.tail(
                    calculus,
                    &self.shifted(kernel, index, &Fraction::symbol(step))?,
                    step,
                )
            });
            self.mul(coefficient, &tail?)
        });
        self.product([
            self.total([Ok(closed)].into_iter().chain(tails)),
            Ok(weight),
            Ok(own),
        ])
        .map(Some)
    }

    /// An age without what stepping along a sum can change.
    fn without_steps(&self, age: &Fraction, calculus: Calculus) -> Fraction {
        let is_kept = |term: &&(Monomial, Rational)| {
            (calculus == Calculus::Integral || !term.0.is_one())
                && !term
                    .0
                    .factors()
                    .iter()
                    .any(|factor| matches!(self.entry(factor.0).atom, Atom::Index(..)))
        };
        age.numerator()
            .terms()
            .iter()
            .filter(is_kept)
            .cloned()
            .collect::<Polynomial>()
            .into()
    }
}
