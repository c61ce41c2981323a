//! Exponentials, logarithms and powers. All powers of positive bases are exponentials.

use super::atom::{Atom, as_symbol};
use super::engine::{Engine, Is, Normal, Stop, number};
use crate::algebra::{Fraction, Monomial, Polynomial, Rational};

const LARGEST_EXPONENT: i64 = 1_000_000;

fn modest(exponent: &Rational) -> Normal<i64> {
    exponent
        .to_i64()
        .filter(|exponent| (-LARGEST_EXPONENT..=LARGEST_EXPONENT).contains(exponent))
        .ok_or(Stop::Budget)
}

/// Small primes with their powers, and what is left. `ln(21/20)` then meets `ln(3)` and `ln(7)`.
fn prime_factors(whole: Rational) -> Vec<(Rational, i64)> {
    let Some(mut rest) = whole.to_i64() else {
        return vec![(whole, 1)];
    };
    let mut factors = Vec::new();
    for prime in 2..2000 {
        let mut power = 0;
        while rest % prime == 0 {
            (rest, power) = (rest / prime, power + 1);
        }
        factors.extend((power > 0).then(|| (prime.into(), power)));
        if prime * prime > rest {
            break;
        }
    }
    factors.extend((rest > 1).then(|| (rest.into(), 1)));
    factors
}

impl Engine<'_> {
    /// One atom for each term of the exponent.
    pub(super) fn exp(&self, exponent: &Fraction) -> Normal {
        self.product(
            exponent
                .numerator()
                .terms()
                .iter()
                .map(|(monomial, coefficient)| {
                    let term = exponent.with_numerator(
                        Polynomial::term(monomial.clone(), Rational::ONE),
                        &self.budget,
                    )?;
                    let Some(base) = self.base_of_logarithm(&term) else {
                        return self.exp_of_term(term, coefficient);
                    };
                    let whole = coefficient.floor();
                    self.mul(
                        &self.powi(&base, modest(&whole)?)?,
                        &self.exp_of_term(term, &(coefficient - &whole))?,
                    )
                }),
        )
    }

    pub(super) fn base_of_logarithm(&self, value: &Fraction) -> Option<Fraction> {
        if let Atom::Ln(base) = &self.entry(as_symbol(value)?).atom {
            Some(base.clone())
        } else {
            None
        }
    }

    fn exp_of_term(&self, exponent: Fraction, coefficient: &Rational) -> Normal {
        if coefficient.is_zero() {
            return Ok(Fraction::one());
        }
        let known = self.units.borrow().get(&exponent).cloned();
        let unit = coefficient.gcd(known.as_ref().unwrap_or(&Rational::ONE));
        if known.as_ref() != Some(&unit) {
            self.units
                .borrow_mut()
                .insert(exponent.clone(), unit.clone());
            if known.is_some() {
                return Err(Stop::Restart);
            }
        }
        let power = modest(&(coefficient / &unit))? as i32;
        Ok(Monomial::power(self.symbol(Atom::Exp { exponent, unit }), power).into())
    }

    /// `exp(a/(a + b))·exp(b/(a + b))` is `exp(1)`, which the atoms do not show one by one.
    fn with_exponents_joined(&self, value: &Fraction) -> Normal {
        let is_quotient = |symbol| matches!(&self.entry(symbol).atom, Atom::Exp { exponent, .. } if exponent.as_polynomial().is_none());
        if !value.numerator().symbols().any(is_quotient) {
            return Ok(value.clone());
        }
        let numerator = self.total(value.numerator().terms().iter().map(
            |(monomial, coefficient)| {
                let (quotients, rest) = monomial.split(is_quotient);
                let exponent = self.ln_of_term(&quotients, &Rational::ONE)?;
                let joined = if exponent.as_polynomial().is_some() {
                    self.exp(&exponent)?
                } else {
                    quotients.into()
                };
                self.mul(&joined, &Polynomial::term(rest, coefficient.clone()).into())
            },
        ))?;
        self.mul(
            &numerator,
            &value.with_numerator(Polynomial::one(), &self.budget)?,
        )
    }

    /// Multiplies out the powers of roots and of `(-1)^n` that are whole.
    pub(super) fn without_roots(&self, value: &Fraction) -> Normal {
        let value = &self.with_exponents_joined(value)?;
        let relation = |symbol| match &self.entry(symbol).atom {
            Atom::Exp { exponent, unit } => Some((
                self.base_of_logarithm(exponent)?,
                i32::try_from((&Rational::ONE / unit).to_i64()?).ok()?,
            )),
            Atom::Power { base, .. } if *base == number(-1) => Some((Fraction::one(), 2)),
            _ => None,
        };
        let is_reduced = |&(symbol, power): &(u32, i32)| {
            power == 1 || relation(symbol).is_none_or(|(_, degree)| (0..degree).contains(&power))
        };
        if value
            .numerator()
            .terms()
            .iter()
            .all(|term| term.0.factors().iter().all(is_reduced))
        {
            return Ok(value.clone());
        }
        let numerator = self.total(value.numerator().terms().iter().map(
            |(monomial, coefficient)| {
                let factors =
                    monomial
                        .factors()
                        .iter()
                        .map(|&(symbol, power)| match relation(symbol) {
                            Some((base, degree)) => self.mul(
                                &self.powi(&base, power.div_euclid(degree).into())?,
                                &Monomial::power(symbol, power.rem_euclid(degree)).into(),
                            ),
                            None => Ok(Monomial::power(symbol, power).into()),
                        });
                Ok(self.product(factors)?.scaled(coefficient))
            },
        ))?;
        self.without_roots(&self.mul(
            &numerator,
            &value.with_numerator(Polynomial::one(), &self.budget)?,
        )?)
    }

    /// The logarithm of a term whose atoms are all positive.
    pub(super) fn ln_of_term(&self, monomial: &Monomial, coefficient: &Rational) -> Normal {
        let primes = |whole: Rational, sign: i64| {
            prime_factors(whole)
                .into_iter()
                .map(move |(prime, power)| (prime, sign * power))
        };
        let numbers = primes(coefficient.numerator().into(), 1)
            .chain(primes(coefficient.denominator().into(), -1));
        let numbers = numbers
            .map(|(prime, power)| Ok(self.atom(Atom::Ln(prime.into())).scaled(&power.into())));
        self.total(
            numbers.chain(monomial.factors().iter().map(|&(symbol, power)| {
                Ok(match &self.entry(symbol).atom {
                    Atom::Exp { exponent, unit } => exponent.scaled(unit),
                    _ => self.atom(Atom::Ln(Fraction::symbol(symbol))),
                }
                .scaled(&i64::from(power).into()))
            })),
        )
    }

    /// The factors of a value with their powers, and its numeric content.
    fn factors(&self, value: &Fraction) -> Normal<(Rational, Vec<(Polynomial, i64)>)> {
        let (monomial, content, rest) = value.numerator().split_content();
        let mut factors: Vec<_> = monomial
            .factors()
            .iter()
            .map(|(symbol, power)| (Polynomial::symbol(*symbol), i64::from(*power)))
            .collect();
        for (mut rest, power) in [(rest, 1)].into_iter().chain(
            value
                .denominator()
                .map(|(factor, power)| (factor.clone(), -i64::from(power))),
        ) {
            for known in self.logarithms.borrow().iter() {
                while let Some(quotient) = rest.divided_by(known, &self.budget)? {
                    rest = quotient;
                    match factors.iter_mut().find(|factor| factor.0 == *known) {
                        Some(factor) => factor.1 += power,
                        None => factors.push((known.clone(), power)),
                    }
                }
            }
            if rest.terms().len() > 1 {
                self.logarithms.borrow_mut().push(rest.clone());
                self.logarithms
                    .borrow_mut()
                    .sort_by_key(|known| known.terms().len());
                factors.push((rest, power));
            }
        }
        Ok((content, factors))
    }

    /// The logarithm of a value that is positive. It is split only over factors of known sign.
    pub(super) fn ln(&self, value: &Fraction) -> Normal {
        let value = self.without_roots(value)?;
        if value.is_zero() {
            return Err(Stop::Unsupported(
                "a closed form would take the logarithm of zero",
            ));
        }
        let (content, factors) = self.factors(&value)?;
        let (mut negative, mut signed, mut unsigned) =
            (content.is_negative(), Vec::new(), Vec::new());
        for (factor, power) in factors {
            let signs = self.signs(&factor.clone().into())?;
            if signs.negative && signs.positive {
                unsigned.push((factor, power));
            } else {
                negative ^= signs.negative && power % 2 != 0;
                signed.push((if signs.negative { -&factor } else { factor }, power));
            }
        }
        let mut terms = vec![self.ln_of_term(&Monomial::one(), &content.abs())];
        match &unsigned[..] {
            [] if negative => {
                return Err(Stop::Unsupported(
                    "a closed form would take the logarithm of a negative number",
                ));
            }
            [] => {}
            // The whole is positive, which settles the sign of one odd power.
            [(factor, power)] if power % 2 != 0 => {
                signed.push((if negative { -factor } else { factor.clone() }, *power))
            }
            _ => {
                let rest = self.product(
                    unsigned
                        .into_iter()
                        .map(|(factor, power)| self.powi(&factor.into(), power)),
                )?;
                terms.push(Ok(self.atom(Atom::Ln(if negative {
                    rest.negated()
                } else {
                    rest
                }))));
            }
        }
        self.total(
            terms
                .into_iter()
                .chain(signed.into_iter().map(|(factor, power)| {
                    let factor = Fraction::from(factor);
                    let logarithm = match as_symbol(&factor) {
                        Some(symbol) => {
                            self.ln_of_term(&Monomial::power(symbol, 1), &Rational::ONE)?
                        }
                        None => self.atom(Atom::Ln(factor)),
                    };
                    Ok(logarithm.scaled(&power.into()))
                })),
        )
    }

    /// A base of any sign to a whole exponent.
    pub(super) fn whole_power(&self, base: &Fraction, exponent: &Fraction) -> Normal {
        if let Some(constant) = exponent.as_constant() {
            return self.powi(base, modest(&constant)?);
        }
        let Some(sum) = exponent
            .as_polynomial()
            .filter(|_| !base.is_zero() && self.broken_part(exponent).is_zero())
        else {
            return Err(Stop::Unsupported(
                "a power has a base that may not be positive",
            ));
        };
        let (content, factors) = self.factors(base)?;
        let sign = content
            .is_negative()
            .then(|| (Polynomial::from(Rational::from(-1)), 1));
        self.product(
            factors
                .into_iter()
                .chain(sign)
                .chain([(content.abs().into(), 1)])
                .map(|(factor, power)| {
                    let base = Fraction::from(factor);
                    if self.knows(&base, Is::Above0)? {
                        return self
                            .exp(&self.mul(&self.ln(&base)?, exponent)?.scaled(&power.into()));
                    }
                    self.product(sum.terms().iter().map(|(monomial, coefficient)| {
                        let atom = if monomial.is_one() {
                            base.clone()
                        } else {
                            self.atom(Atom::Power {
                                base: base.clone(),
                                exponent: monomial.clone().into(),
                            })
                        };
                        self.powi(&atom, modest(&(coefficient * &power.into()))?)
                    }))
                }),
        )
    }

    /// A power as a user wrote it, with what it needs to be defined.
    pub(super) fn power(&self, base: &Fraction, exponent: &Fraction) -> Normal {
        let constant = exponent.as_constant();
        if let Some(whole) = constant.as_ref().filter(|constant| constant.is_integer()) {
            let base = if whole.is_negative() {
                self.quotient(&Fraction::one(), base)?
            } else {
                base.clone()
            };
            return self.powi(&base, modest(&whole.abs())?);
        }
        if self.is_zero(base)? {
            // 0^0 is 1, and a negative power of zero is undefined.
            self.require(exponent, Is::AtLeast0)?;
            return Ok(number(self.decide(&exponent.negated())?.into()));
        }
        let counts = exponent.as_polynomial().is_some_and(|sum| sum.terms().iter().all(|term| term.1.is_integer()))
            && exponent.symbols().all(|symbol| {
                self.is_whole(&Fraction::symbol(symbol)) || matches!(&self.entry(symbol).atom, Atom::Var(variable) if variable.sort == crate::model::Sort::Term)
            });
        if counts && self.signs(base)?.negative {
            self.require_whole(exponent)?;
            return self.whole_power(base, exponent);
        }
        if self.knows(&base.negated(), Is::Above0)? {
            return Err(Stop::Unsupported(
                "a negative number has an exponent that is not known to be whole",
            ));
        }
        if self.signs(base)?.negative {
            self.presume(
                base,
                if self.knows(exponent, Is::AtLeast0)? {
                    Is::AtLeast0
                } else {
                    Is::Above0
                },
            )?;
        }
        if constant.is_none() {
            match self.take_as_nonzero(base) {
                // A case in which an unknown function is zero could not be solved for a variable.
                Err(Stop::SplitZero(_))
                    if base
                        .symbols()
                        .any(|part| matches!(self.entry(part).atom, Atom::Apply(_))) =>
                {
                    self.presume(base, Is::Above0)?
                }
                other => other?,
            }
        }
        self.exp(&self.mul(&self.ln(base)?, exponent)?)
    }
}
