//! Substituting for an atom, and differentiating.

use rustc_hash::FxHashMap;

use super::atom::{Apply, Atom, Binder, Range, Unknown};
use super::engine::{Engine, Is, Normal, Stop};
use crate::algebra::{Fraction, Monomial, Polynomial, Rational, Symbol};
use crate::model::Calculus;

impl Engine<'_> {
    /// The value with every atom that passes `affected` replaced by its image.
    pub(super) fn mapped(
        &self,
        value: &Fraction,
        affected: &dyn Fn(Symbol) -> bool,
        image: &dyn Fn(Symbol) -> Normal,
    ) -> Normal {
        let mut images = FxHashMap::default();
        for symbol in value.symbols() {
            if affected(symbol) && !images.contains_key(&symbol) {
                images.insert(symbol, image(symbol)?);
            }
        }
        if images.is_empty() {
            return Ok(value.clone());
        }
        let map = |polynomial: &Polynomial| {
            let mut groups: std::collections::BTreeMap<Monomial, Vec<(Monomial, Rational)>> =
                std::collections::BTreeMap::new();
            for (monomial, coefficient) in polynomial.terms() {
                let (changed, kept) = monomial.split(|symbol| images.contains_key(&symbol));
                groups
                    .entry(changed)
                    .or_default()
                    .push((kept, coefficient.clone()));
            }
            self.total(groups.into_iter().map(|(changed, kept)| {
                let factors = changed
                    .factors()
                    .iter()
                    .map(|(symbol, power)| self.powi(&images[symbol], (*power).into()));
                self.mul(
                    &self.product(factors)?,
                    &kept.into_iter().collect::<Polynomial>().into(),
                )
            }))
        };
        let divisors = value
            .denominator()
            .map(|(factor, power)| self.powi(&map(factor)?, -i64::from(power)));
        self.product([map(value.numerator())].into_iter().chain(divisors))
    }

    pub(super) fn substitute(&self, value: &Fraction, target: Symbol, by: &Fraction) -> Normal {
        self.mapped(value, &|symbol| self.involves(symbol, target), &|symbol| {
            if symbol == target {
                Ok(by.clone())
            } else {
                self.rebuilt(symbol, &|part| self.substitute(part, target, by))
            }
        })
    }

    pub(super) fn shifted(&self, value: &Fraction, variable: Symbol, by: &Fraction) -> Normal {
        self.substitute(value, variable, &self.add(&Fraction::symbol(variable), by)?)
    }

    /// The normal form of an atom whose parts have changed.
    fn rebuilt(&self, symbol: Symbol, change: &dyn Fn(&Fraction) -> Normal) -> Normal {
        let all = |parts: &[Fraction]| parts.iter().map(change).collect::<Normal<Vec<_>>>();
        match &self.entry(symbol).atom {
            Atom::Apply(apply) => self.reapplied(Apply {
                arguments: all(&apply.arguments)?,
                ..apply.clone()
            }),
            Atom::Exp { exponent, unit } => match self.power_of_zero(exponent, change)? {
                true => Ok(Fraction::zero()),
                false => self.exp(&change(exponent)?.scaled(unit)),
            },
            Atom::Ln(argument) => self.ln(&change(argument)?),
            Atom::Power { base, exponent } => self.whole_power(&change(base)?, &change(exponent)?),
            Atom::Opaque(function, arguments) => {
                self.rounding_or_binomial(*function, all(arguments)?)
            }
            Atom::Tail { binder, .. } => self.opened(binder, |body, index| {
                self.tail(binder.calculus, &change(body)?, index)
            }),
            Atom::Partial { binder, length } => {
                let length = length.as_ref().map(change).transpose()?;
                self.opened(binder, |body, index| {
                    self.closed_form(binder.calculus, &change(body)?, index, length.as_ref())
                })
            }
            Atom::Var(_)
            | Atom::Delta
            | Atom::Open(..)
            | Atom::Index(..)
            | Atom::Commutation(..) => Ok(Fraction::symbol(symbol)),
        }
    }

    /// Whether the exponential is a positive power of a base that becomes zero.
    fn power_of_zero(
        &self,
        exponent: &Fraction,
        change: &dyn Fn(&Fraction) -> Normal,
    ) -> Normal<bool> {
        for symbol in exponent.numerator().symbols() {
            if let Atom::Ln(base) = &self.entry(symbol).atom
                && change(base)?.is_zero()
            {
                let power = self.div(exponent, &Fraction::symbol(symbol))?;
                return Ok(
                    !self.depends(&power, symbol) && self.knows(&change(&power)?, Is::Above0)?
                );
            }
        }
        Ok(false)
    }

    /// Works on the body of an atom, with an open variable for its index.
    pub(super) fn opened<T>(
        &self,
        binder: &Binder,
        inside: impl FnOnce(&Fraction, Symbol) -> Normal<T>,
    ) -> Normal<T> {
        self.with_open(Range::From0(binder.calculus), |index| {
            inside(
                &self.substitute(&binder.body, binder.index, &Fraction::symbol(index))?,
                index,
            )
        })
    }

    pub(super) fn closed(
        &self,
        calculus: Calculus,
        body: &Fraction,
        open: Symbol,
    ) -> Normal<Binder> {
        let index = self.symbol(Atom::Index(self.height(body), calculus));
        Ok(Binder {
            calculus,
            index,
            body: self.substitute(body, open, &Fraction::symbol(index))?,
        })
    }

    pub(super) fn derivative(&self, value: &Fraction, variable: Symbol) -> Normal {
        let of_polynomial = |polynomial: &Polynomial| {
            let symbols: std::collections::BTreeSet<_> = polynomial
                .symbols()
                .filter(|symbol| self.involves(*symbol, variable))
                .collect();
            self.total(symbols.into_iter().map(|symbol| {
                let lowered = polynomial.terms().iter().map(|(monomial, coefficient)| {
                    (
                        monomial.over(&Monomial::power(symbol, 1)),
                        coefficient * &i64::from(monomial.exponent(symbol)).into(),
                    )
                });
                self.mul(
                    &lowered.collect::<Polynomial>().into(),
                    &self.derivative_of_atom(symbol, variable)?,
                )
            }))
        };
        let over_denominator = self.mul(
            &of_polynomial(value.numerator())?,
            &value.with_numerator(Polynomial::one(), &self.budget)?,
        );
        self.total(
            [over_denominator]
                .into_iter()
                .chain(value.denominator().map(|(factor, power)| {
                    let relative = self.div(&of_polynomial(factor)?, &factor.clone().into())?;
                    Ok(self
                        .mul(value, &relative)?
                        .scaled(&(-i64::from(power)).into()))
                })),
        )
    }

    fn derivative_of_atom(&self, symbol: Symbol, variable: Symbol) -> Normal {
        let (own, inner) = (Fraction::symbol(symbol), |part: &Fraction| {
            self.derivative(part, variable)
        });
        match &self.entry(symbol).atom {
            _ if symbol == variable => Ok(Fraction::one()),
            Atom::Apply(apply) => {
                self.total(apply.arguments.iter().enumerate().map(|(place, argument)| {
                    let slope = inner(argument)?;
                    if slope.is_zero() {
                        Ok(slope)
                    } else {
                        self.mul(&slope, &self.partial_derivative(apply, place)?)
                    }
                }))
            }
            Atom::Exp { exponent, unit } => self.mul(&own, &inner(exponent)?.scaled(unit)),
            Atom::Ln(argument) => self.div(&inner(argument)?, argument),
            Atom::Power { base, exponent } if !self.depends(exponent, variable) => self.div(
                &self.product([Ok(own), Ok(exponent.clone()), inner(base)])?,
                base,
            ),
            Atom::Tail { binder, .. } => self.opened(binder, |body, index| {
                self.tail(binder.calculus, &inner(body)?, index)
            }),
            Atom::Partial {
                binder,
                length: Some(length),
            } if binder.calculus == Calculus::Integral || !self.depends(length, variable) => self
                .opened(binder, |body, index| {
                    let under =
                        self.closed_form(binder.calculus, &inner(body)?, index, Some(length))?;
                    let moves = inner(length)?;
                    if moves.is_zero() {
                        Ok(under)
                    } else {
                        self.add(
                            &under,
                            &self.mul(&moves, &self.substitute(body, index, length)?)?,
                        )
                    }
                }),
            _ => Err(Stop::Unsupported(
                "it has no derivative that the prover knows",
            )),
        }
    }

    fn partial_derivative(&self, apply: &Apply, place: usize) -> Normal {
        if let (Unknown::Flow(model, from, to), true) = (&apply.function, self.insight.intensities)
        {
            return self.forward_equation(model, *from, *to, &apply.arguments[0]);
        }
        let mut higher = apply.clone();
        higher.orders[place] += 1;
        Ok(self.atom(Atom::Apply(higher)))
    }

    /// `(a, b)` with `value = a·variable + b`, if neither has the variable in it.
    pub(super) fn as_linear(
        &self,
        value: &Fraction,
        variable: Symbol,
    ) -> Normal<Option<(Fraction, Fraction)>> {
        let is_free = |polynomial: &Polynomial| {
            !polynomial
                .symbols()
                .any(|symbol| self.involves(symbol, variable))
        };
        let (with, without): (Vec<_>, Vec<_>) = value
            .numerator()
            .terms()
            .iter()
            .cloned()
            .partition(|term| term.0.exponent(variable) != 0);
        let slope = with
            .into_iter()
            .collect::<Polynomial>()
            .times_term(&Monomial::power(variable, -1), &Rational::ONE);
        let rest: Polynomial = without.into_iter().collect();
        if !is_free(&slope)
            || !is_free(&rest)
            || !value.denominator().all(|(factor, _)| is_free(factor))
        {
            return Ok(None);
        }
        Ok(Some((
            value.with_numerator(slope, &self.budget)?,
            value.with_numerator(rest, &self.budget)?,
        )))
    }
}
