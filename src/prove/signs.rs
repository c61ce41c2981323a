//! What is known of signs, and recording what an expression requires.

use std::collections::BTreeSet;

use super::atom::{Atom, Range, Unknown};
use super::engine::{Engine, Is, Normal, Stop};
use super::inequalities::{Inequality, contradict, unknowns};
use crate::algebra::{Fraction, Monomial, Polynomial, Precision, Rational, Real, Symbol};
use crate::model::Sort;

/// The signs that a value may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Signs {
    pub(super) negative: bool,
    pub(super) zero: bool,
    pub(super) positive: bool,
}

impl Signs {
    const ANY: Self = Self {
        negative: true,
        zero: true,
        positive: true,
    };
    const POSITIVE: Self = Self {
        negative: false,
        zero: false,
        positive: true,
    };
    const NOT_NEGATIVE: Self = Self {
        negative: false,
        zero: true,
        positive: true,
    };

    fn of(sign: std::cmp::Ordering) -> Self {
        Self {
            negative: sign.is_lt(),
            zero: sign.is_eq(),
            positive: sign.is_gt(),
        }
    }

    fn times(self, other: Self) -> Self {
        Self {
            negative: (self.negative && other.positive) || (self.positive && other.negative),
            zero: self.zero || other.zero,
            positive: (self.positive && other.positive) || (self.negative && other.negative),
        }
    }

    fn plus(self, other: Self) -> Self {
        let (negative, positive) = (
            self.negative || other.negative,
            self.positive || other.positive,
        );
        Self {
            negative,
            positive,
            zero: (negative && positive) || (self.zero && other.zero),
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            negative: self.negative && other.negative,
            zero: self.zero && other.zero,
            positive: self.positive && other.positive,
        }
    }

    /// A divisor is taken as it is: that it is not zero is for the caller to know.
    fn pow(self, exponent: i32) -> Self {
        if exponent % 2 == 0 {
            Self {
                negative: false,
                zero: self.zero,
                positive: self.negative || self.positive,
            }
        } else {
            self
        }
    }

    pub(super) fn are(self, is: Is) -> bool {
        match is {
            Is::AtLeast0 => !self.negative,
            Is::Above0 => !self.negative && !self.zero,
            Is::Zero => !self.negative && !self.positive,
            Is::Nonzero => !self.zero,
        }
    }
}

/// How far the sign of one atom may lean on the signs of others.
const DEPTH: u8 = 3;

impl Engine<'_> {
    pub(super) fn signs(&self, value: &Fraction) -> Normal<Signs> {
        self.signs_within(value, DEPTH)
    }

    /// Nearly every age is a sum of variables that are not negative.
    fn is_plainly_not_negative(&self, value: &Fraction) -> bool {
        let is_plain = |term: &(Monomial, Rational)| {
            term.1.is_positive()
                && term
                    .0
                    .factors()
                    .iter()
                    .all(|factor| !self.own_signs(factor.0).negative)
        };
        value
            .as_polynomial()
            .is_some_and(|sum| sum.terms().iter().all(is_plain))
    }

    pub(super) fn knows(&self, value: &Fraction, is: Is) -> Normal<bool> {
        Ok(is == Is::AtLeast0 && self.is_plainly_not_negative(value) || self.signs(value)?.are(is))
    }

    /// Whether `value >= 0`, with a split if it is not known.
    pub(super) fn decide(&self, value: &Fraction) -> Normal<bool> {
        match self.signs(value)? {
            Signs {
                negative: false, ..
            } => Ok(true),
            Signs {
                zero: false,
                positive: false,
                ..
            } => Ok(false),
            _ => Err(Stop::Split(value.clone())),
        }
    }

    /// Whether `a` may be taken as the smaller. At a tie either may.
    pub(super) fn is_smaller(&self, a: &Fraction, b: &Fraction) -> Normal<bool> {
        let gap = self.sub(b, a)?;
        match self.signs(&gap)? {
            Signs {
                negative: false, ..
            } => Ok(true),
            Signs {
                positive: false, ..
            } => Ok(false),
            _ => Err(Stop::Split(gap)),
        }
    }

    fn signs_within(&self, value: &Fraction, depth: u8) -> Normal<Signs> {
        value.denominator().try_fold(
            self.polynomial_signs(value.numerator(), depth)?,
            |signs, (factor, power)| {
                Ok(signs.times(
                    Signs {
                        zero: false,
                        ..self.polynomial_signs(factor, depth)?
                    }
                    .pow(power as i32 % 2 + 2),
                ))
            },
        )
    }

    fn polynomial_signs(&self, value: &Polynomial, depth: u8) -> Normal<Signs> {
        if let Some(constant) = value.as_constant() {
            return Ok(Signs::of(constant.sign()));
        }
        self.budget.spend(value.cost())?;
        let (monomial, content, rest) = value.split_content();
        let outside = self
            .monomial_signs(&monomial, depth)?
            .times(Signs::of(content.sign()));
        if rest.terms().len() == 1 {
            return Ok(outside);
        }
        let mut signs = rest.terms().iter().try_fold(
            Signs::of(0.cmp(&0)),
            |sum, (monomial, coefficient)| {
                Ok::<_, Stop>(
                    sum.plus(
                        self.monomial_signs(monomial, depth)?
                            .times(Signs::of(coefficient.sign())),
                    ),
                )
            },
        )?;
        if signs.zero && depth > 0 {
            signs = signs.and(self.signs_from_facts(&rest, depth - 1)?);
            if let Some(sign) = self.constant_value(&rest).and_then(|value| value.sign()) {
                signs = Signs::of(sign);
            } else if let Some(logarithm) = self.log_of_ratio(&rest, depth - 1)? {
                signs = signs.and(self.signs_within(&logarithm, depth - 1)?);
            }
        }
        Ok(outside.times(signs))
    }

    fn monomial_signs(&self, monomial: &Monomial, depth: u8) -> Normal<Signs> {
        monomial.factors().iter().try_fold(Signs::POSITIVE, |signs, (symbol, power)| {
            let own = self.symbol_signs(*symbol, depth)?.pow(*power);
            // In `exp(c·ln t)` to a negative power, c may be negative too, and nothing is divided.
            let has_sign_in_exponent = matches!(&self.entry(*symbol).atom, Atom::Exp { exponent, .. } if self.base_of_logarithm(exponent).is_none());
            Ok(signs.times(Signs { zero: own.zero && (*power > 0 || has_sign_in_exponent), ..own }))
        })
    }

    /// The signs that an atom has by its kind.
    fn own_signs(&self, symbol: Symbol) -> Signs {
        match &self.entry(symbol).atom {
            Atom::Var(variable) if variable.sort != Sort::Real => Signs::NOT_NEGATIVE,
            Atom::Open(_, Range::From0(_)) | Atom::Index(..) => Signs::NOT_NEGATIVE,
            // A power of a base that may be zero is written with that base's logarithm.
            Atom::Exp { exponent, .. }
                if exponent
                    .symbols()
                    .any(|inner| matches!(self.entry(inner).atom, Atom::Ln(_))) =>
            {
                Signs::NOT_NEGATIVE
            }
            Atom::Exp { .. } => Signs::POSITIVE,
            Atom::Apply(apply) if apply.orders.iter().all(|order| *order == 0) => match &apply
                .function
            {
                Unknown::Declared(function) if function.positive => Signs::POSITIVE,
                Unknown::Living(table) if self.endless_tables.contains(table) => Signs::POSITIVE,
                Unknown::Living(_) | Unknown::Intensity(..) => Signs::NOT_NEGATIVE,
                Unknown::Flow(model, from, to) if from == to && !model.can_return_to(*from) => {
                    Signs::NOT_NEGATIVE
                }
                _ => Signs::ANY,
            },
            _ => Signs::ANY,
        }
    }

    fn symbol_signs(&self, symbol: Symbol, depth: u8) -> Normal<Signs> {
        let own = self.own_signs(symbol);
        if let Some(cached) = self.sign_cache.borrow().get(&symbol) {
            return Ok(*cached);
        }
        if own == Signs::POSITIVE || depth == 0 {
            return Ok(own);
        }
        let by_parts = match &self.entry(symbol).atom {
            Atom::Ln(argument) => self.signs_within(&self.offset(argument, -1)?, depth)?,
            Atom::Exp { exponent, .. } => {
                let mut may_vanish = false;
                for inner in exponent.symbols() {
                    if let Atom::Ln(base) = &self.entry(inner).atom {
                        may_vanish |= self.signs_within(base, depth)?.zero;
                    }
                }
                Signs {
                    zero: may_vanish,
                    ..own
                }
            }
            Atom::Tail {
                binder,
                converges: true,
            } => match self.signs_within(&binder.body, depth)? {
                Signs::POSITIVE => Signs::POSITIVE,
                signs => Signs {
                    zero: true,
                    ..signs
                },
            },
            _ => Signs::ANY,
        };
        let signs = own
            .and(by_parts)
            .and(self.signs_from_facts(&Polynomial::symbol(symbol), depth - 1)?);
        if depth == DEPTH {
            self.sign_cache.borrow_mut().insert(symbol, signs);
        }
        Ok(signs)
    }

    fn signs_from_facts(&self, value: &Polynomial, depth: u8) -> Normal<Signs> {
        let is_listed = self.known.borrow().nonzero.contains(value);
        let question = (value.clone(), false);
        let mut reached: BTreeSet<Monomial> = unknowns(&question).cloned().collect();
        let (mut system, mut others) = (Vec::new(), self.known.borrow().facts.clone());
        while let Some(at) = others
            .iter()
            .position(|fact| unknowns(fact).any(|unknown| reached.contains(unknown)))
        {
            reached.extend(unknowns(&others[at]).cloned());
            system.push(others.swap_remove(at));
        }
        let is_whole = |monomial: &Monomial| self.is_whole_monomial(monomial);
        if (system.is_empty() && !reached.iter().all(is_whole)) || reached.len() > 30 {
            return Ok(Signs {
                zero: !is_listed,
                ..Signs::ANY
            });
        }
        for monomial in &reached {
            let (signs, term) = (
                self.monomial_signs(monomial, depth)?,
                Polynomial::term(monomial.clone(), Rational::ONE),
            );
            system.extend((!signs.positive).then(|| (-&term, !signs.zero)));
            system.extend((!signs.negative).then_some((term, !signs.zero)));
        }
        let is_possible = |extra: &[Inequality]| {
            Ok::<_, Stop>(!contradict(
                [&system, extra].concat(),
                &is_whole,
                &self.budget,
            )?)
        };
        Ok(Signs {
            negative: is_possible(&[(-value, true)])?,
            positive: is_possible(&[(value.clone(), true)])?,
            zero: !is_listed && is_possible(&[(value.clone(), false), (-value, false)])?,
        })
    }

    /// For `a - b` with exponentials in it and both positive, `ln(a/b)`, which has the same sign.
    fn log_of_ratio(&self, value: &Polynomial, depth: u8) -> Normal<Option<Fraction>> {
        let [first, second] = value.terms() else {
            return Ok(None);
        };
        let has_exp = value
            .symbols()
            .any(|symbol| matches!(self.entry(symbol).atom, Atom::Exp { .. }));
        for symbol in value.symbols() {
            if self.symbol_signs(symbol, depth)? != Signs::POSITIVE {
                return Ok(None);
            }
        }
        if !has_exp || first.1.sign() == second.1.sign() {
            return Ok(None);
        }
        let logarithm = self.ln_of_term(&first.0.over(&second.0), &(&first.1 / &second.1).abs())?;
        Ok(Some(if first.1.is_positive() {
            logarithm
        } else {
            logarithm.negated()
        }))
    }

    /// An interval around a polynomial in the logarithms of numbers.
    fn constant_value(&self, value: &Polynomial) -> Option<Real> {
        let term = |(monomial, coefficient): &(Monomial, Rational)| match monomial.factors() {
            [] => Some(coefficient.clone().into()),
            [(symbol, 1)] => match &self.entry(*symbol).atom {
                Atom::Ln(argument) => Some(
                    Real::from(argument.as_constant()?)
                        .ln(Precision::Machine)?
                        .scaled(coefficient),
                ),
                _ => None,
            },
            _ => None,
        };
        value.terms().iter().map(term).sum()
    }

    /// Takes a comparison as true from here on.
    pub(super) fn learn(&self, value: &Fraction, is: Is) -> Normal<()> {
        let (monomial, content, rest) = value.numerator().split_content();
        if matches!(is, Is::Nonzero | Is::Above0) {
            let atoms = monomial
                .factors()
                .iter()
                .map(|factor| Polynomial::symbol(factor.0));
            let mut new = Vec::new();
            for factor in atoms.chain([rest.clone()]) {
                new.extend(self.polynomial_signs(&factor, 1)?.zero.then_some(factor));
            }
            self.known.borrow_mut().nonzero.append(&mut new);
        }
        if is != Is::Nonzero {
            // Factors of known sign are divided out, so that the fact is about the rest.
            let mut fact = rest.scaled(&content);
            let atoms = monomial
                .factors()
                .iter()
                .map(|(symbol, power)| (Polynomial::symbol(*symbol), *power));
            for (factor, power) in atoms.chain(
                value
                    .denominator()
                    .map(|(factor, power)| (factor.clone(), -(power as i32))),
            ) {
                let signs = self.polynomial_signs(&factor, DEPTH)?.pow(power);
                fact = match signs {
                    _ if signs.zero && power > 0 && is != Is::Above0 => {
                        fact.times(&factor.pow(power as u32, &self.budget)?, &self.budget)?
                    }
                    Signs {
                        negative: false, ..
                    } => fact,
                    Signs {
                        positive: false, ..
                    } => -&fact,
                    _ => fact.times(&factor, &self.budget)?,
                };
            }
            let logarithm = self
                .log_of_ratio(&fact, DEPTH)?
                .and_then(|logarithm| logarithm.as_polynomial().cloned());
            for fact in [fact].into_iter().chain(logarithm) {
                let mut known = self.known.borrow_mut();
                known
                    .facts
                    .extend((is == Is::Zero).then(|| (-&fact, false)));
                known.facts.push((fact, is == Is::Above0));
            }
        }
        self.sign_cache.borrow_mut().clear();
        Ok(())
    }

    /// Records that an expression is defined only where a comparison holds, and takes it as true.
    pub(super) fn require(&self, value: &Fraction, is: Is) -> Normal<()> {
        if is == Is::AtLeast0 && !self.is_plainly_not_negative(value) {
            self.note_bound(value)?;
        }
        self.narrow_to(value, is)
    }

    /// As [`Self::require`], for the constraint of a case, whose other side is a case too.
    pub(super) fn narrow_to(&self, value: &Fraction, is: Is) -> Normal<()> {
        if self.knows(value, is)? {
            return Ok(());
        }
        if self.strict.get() {
            return Err(Stop::Unsupported(
                "a cited statement or a premise is not known to be defined here",
            ));
        }
        let opposite = match is {
            Is::AtLeast0 => self.knows(&value.negated(), Is::Above0)?,
            Is::Above0 => self.knows(&value.negated(), Is::AtLeast0)?,
            Is::Zero => self.knows(value, Is::Nonzero)?,
            Is::Nonzero => self.knows(value, Is::Zero)?,
        };
        if opposite {
            return Err(self.undefined());
        }
        self.required.borrow_mut().push((value.clone(), is));
        self.learn(value, is)
    }

    /// Whether the facts contradict each other.
    pub(super) fn is_impossible(&self) -> Normal<bool> {
        let mut system = self.known.borrow().facts.clone();
        for monomial in system
            .iter()
            .flat_map(unknowns)
            .cloned()
            .collect::<BTreeSet<_>>()
        {
            let signs = self.monomial_signs(&monomial, 0)?;
            system.extend(
                (!signs.negative).then(|| (Polynomial::term(monomial, Rational::ONE), !signs.zero)),
            );
        }
        Ok(contradict(
            system,
            &|monomial| self.is_whole_monomial(monomial),
            &self.budget,
        )?)
    }
}
