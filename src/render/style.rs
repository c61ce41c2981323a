//! Numbers, symbols and polynomials in each way of writing them.

use std::fmt::Write;

use super::chain::Chain;
use super::latex;
use crate::algebra::{Fraction, Monomial, Polynomial, Rational};
use crate::survivors::Coefficient;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// As in print: `2/3 B − A`.
    Text,
    /// As it is typed, so that it can be read back: `2/3*B - A`.
    Typed,
    Latex,
}

impl Style {
    pub(super) fn minus(self) -> &'static str {
        if self == Self::Text { "−" } else { "-" }
    }

    /// After a divisor, a mere gap would leave open whether the next factor divides too.
    fn times(self, after_divisor: bool) -> &'static str {
        match self {
            Self::Text if after_divisor => " · ",
            Self::Text => " ",
            Self::Typed => "*",
            Self::Latex if after_divisor => "\\cdot ",
            Self::Latex => "\\,",
        }
    }

    /// One of two spellings of the same thing.
    pub(super) fn pick<T>(self, text: T, latex: T) -> T {
        if self == Self::Latex { latex } else { text }
    }
}

/// Writes amounts in the symbols of one table.
pub(super) struct Algebra {
    pub(super) style: Style,
    symbols: Vec<String>,
    decimal: bool,
}

impl Algebra {
    pub(super) fn new(style: Style, symbols: &[String], decimal: bool) -> Self {
        let spell = |name: &String| {
            if style == Style::Latex {
                latex::identifier(name)
            } else {
                name.clone()
            }
        };
        Self {
            style,
            symbols: symbols.iter().map(spell).collect(),
            decimal,
        }
    }

    /// The size of a number, without its sign.
    fn size(&self, number: &Rational, out: &mut String) {
        let size = number.abs();
        let mut digits = itoa::Buffer::new();
        // Writing to a string cannot fail.
        let _ = match size.to_words() {
            Some((whole, 1)) => out.write_str(digits.format(whole)),
            // Whole words keep a million decimal coefficients fast.
            Some((top, bottom)) if self.decimal && 10_i64.pow(18) % bottom == 0 => {
                out.extend([digits.format(top / bottom), "."]);
                let decimals = 10_i64.pow(18) + top % bottom * (10_i64.pow(18) / bottom);
                out.write_str(digits.format(decimals)[1..].trim_end_matches('0'))
            }
            Some((top, bottom)) if !self.decimal && self.style != Style::Latex => {
                out.extend([digits.format(top), "/"]);
                out.write_str(digits.format(bottom))
            }
            _ => match (self.decimal || size.is_integer())
                .then(|| size.decimal_places())
                .flatten()
            {
                Some(places) => write!(out, "{}", size.to_decimal(places)),
                None if self.style == Style::Latex => {
                    write!(
                        out,
                        "\\tfrac{{{}}}{{{}}}",
                        size.numerator(),
                        size.denominator()
                    )
                }
                None => write!(out, "{size}"),
            },
        };
    }

    fn exponent(&self, power: i64, out: &mut String) {
        if power != 1 {
            out.push_str(
                &self
                    .style
                    .pick(format!("^{power}"), format!("^{{{power}}}")),
            );
        }
    }

    /// Appends the factors of a monomial. `after` says that a number stands before them.
    pub(super) fn monomial(&self, monomial: &Monomial, mut after: bool, out: &mut String) {
        for &(symbol, power) in monomial.factors().iter().filter(|factor| factor.1 > 0) {
            out.push_str(if after { self.style.times(false) } else { "" });
            out.push_str(&self.symbols[symbol as usize]);
            self.exponent(power.into(), out);
            after = true;
        }
        for &(symbol, power) in monomial.factors().iter().filter(|factor| factor.1 < 0) {
            out.push_str(if after { "/" } else { "1/" });
            out.push_str(&self.symbols[symbol as usize]);
            self.exponent((-power).into(), out);
            after = true;
        }
    }

    /// Adds the term `number·monomial·thing`, leaving out a factor of 1.
    fn term(
        &self,
        chain: &mut Chain,
        negative: bool,
        number: &Rational,
        monomial: &Monomial,
        thing: &str,
    ) {
        chain.term(negative != number.is_negative(), self.style.minus());
        let is_unit = matches!(number.to_i64(), Some(1 | -1));
        let shows_number = !is_unit || (monomial.is_one() && thing.is_empty());
        if shows_number {
            self.size(number, &mut chain.text);
        }
        self.monomial(monomial, shows_number, &mut chain.text);
        if !thing.is_empty() {
            let divides = monomial.factors().iter().any(|factor| factor.1 < 0);
            chain.word(if shows_number || !monomial.is_one() {
                self.style.times(divides)
            } else {
                ""
            });
            chain.word(thing);
        }
    }

    fn polynomial(&self, chain: &mut Chain, polynomial: &Polynomial) {
        polynomial
            .terms()
            .iter()
            .for_each(|(monomial, number)| self.term(chain, false, number, monomial, ""));
    }

    fn bracketed(&self, chain: &mut Chain, polynomial: &Polynomial) {
        chain.open("(");
        match polynomial.terms().len() {
            ..=3 => chain.unbroken(|chain| self.polynomial(chain, polynomial)),
            _ => self.polynomial(chain, polynomial),
        }
        chain.word(")");
    }

    /// Appends the denominator of a fraction.
    pub(super) fn divisors(&self, chain: &mut Chain, fraction: &Fraction) {
        for (factor, power) in fraction.denominator() {
            chain.word("/");
            self.bracketed(chain, factor);
            self.exponent(power.into(), &mut chain.text);
        }
    }

    /// Adds or subtracts `coefficient·thing` as one term. `thing` may be empty.
    pub(super) fn multiple(
        &self,
        chain: &mut Chain,
        negative: bool,
        coefficient: &Coefficient,
        thing: &str,
    ) {
        let (numerator, fraction) = match coefficient {
            Coefficient::Number(number) => {
                return self.term(chain, negative, number, &Monomial::one(), thing);
            }
            Coefficient::Polynomial(polynomial) => (&**polynomial, None),
            Coefficient::Fraction(fraction) => (fraction.numerator(), Some(fraction)),
        };
        match (numerator.terms(), fraction) {
            ([(monomial, number)], None) => {
                return self.term(chain, negative, number, monomial, thing);
            }
            ([(monomial, number)], _) => self.term(chain, negative, number, monomial, ""),
            _ => {
                chain.term(negative, self.style.minus());
                self.bracketed(chain, numerator);
            }
        }
        fraction
            .into_iter()
            .for_each(|fraction| self.divisors(chain, fraction));
        if !thing.is_empty() {
            chain.word(self.style.times(fraction.is_some()));
            chain.word(thing);
        }
    }

    /// Writes a coefficient that stands alone, and so needs no brackets.
    pub(super) fn alone(&self, chain: &mut Chain, coefficient: &Coefficient) {
        match coefficient {
            Coefficient::Polynomial(polynomial) => self.polynomial(chain, polynomial),
            _ => self.multiple(chain, false, coefficient, ""),
        }
    }

    pub(super) fn spelled(&self, coefficient: &Coefficient) -> String {
        let mut chain = Chain::new();
        self.alone(&mut chain, coefficient);
        chain.text
    }
}
