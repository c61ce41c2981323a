//! From the normal form back to expressions that a person can read.

use itertools::Itertools;

use super::atom::{Apply, Atom, Binder, Unknown};
use super::engine::{Engine, Is, Normal, Stop, number};
use super::inequalities::tightened;
use crate::algebra::{Fraction, Monomial, Polynomial, Rational, Symbol};
use crate::model::{
    Calculus, Condition, Declared, Expr, Function, Handle, Interest, Life, Math, Node, Relation,
    Series, Sort, Status, Var, Variable,
};

/// Far above the numbers of declared things.
const FIRST_MADE_UP_ID: u32 = 1 << 30;

/// Each factor with whether it stands below the line.
type Factors = Vec<(bool, Expr)>;

/// Writes a polynomial or a quotient of them. `factor` writes the atoms of a monomial, above or below the line.
pub(super) struct Writer<'a> {
    pub(super) factors: &'a dyn Fn(&Monomial) -> Normal<Factors>,
    /// Terms are written in the order of this key.
    pub(super) order: &'a dyn Fn(&Monomial) -> Vec<(u8, String)>,
}

impl Writer<'_> {
    fn term(&self, monomial: &Monomial, size: &Rational) -> Normal<Expr> {
        let (below, above): (Vec<_>, Vec<_>) = (self.factors)(monomial)?
            .into_iter()
            .partition(|factor| factor.0);
        let below = [Expr::from(Rational::from(size.denominator()))]
            .into_iter()
            .chain(below.into_iter().map(|factor| factor.1));
        let above = Expr::product(
            [(false, Rational::from(size.numerator()).into())]
                .into_iter()
                .chain(above)
                .collect(),
        );
        Ok(above / Expr::product(below.map(|factor| (false, factor)).collect()))
    }

    pub(super) fn polynomial(&self, sum: &Polynomial) -> Normal<Expr> {
        let mut terms = sum
            .terms()
            .iter()
            .sorted_by_cached_key(|term| (self.order)(&term.0))
            .collect_vec();
        if let Some(positive) = terms.iter().position(|term| term.1.is_positive()) {
            terms[..=positive].rotate_right(1);
        }
        Ok(Expr::sum(
            terms
                .iter()
                .map(|(monomial, size)| Ok((size.is_negative(), self.term(monomial, &size.abs())?)))
                .collect::<Normal<_>>()?,
        ))
    }

    /// `above` over the product of `below`, with the common factor of each taken out.
    pub(super) fn quotient(&self, above: &Polynomial, below: &[(Polynomial, u32)]) -> Normal<Expr> {
        // A bracket reads best when its first term is added.
        let facing = |sum: &Polynomial| {
            let (monomial, content, rest) = sum.split_content();
            let flips = rest
                .terms()
                .iter()
                .min_by_key(|term| (self.order)(&term.0))
                .is_some_and(|first| first.1.is_negative());
            if flips {
                (monomial, -&content, -&rest)
            } else {
                (monomial, content, rest)
            }
        };
        if above.is_zero() {
            return Ok(0.into());
        }
        let (mut monomial, mut content, mut top) = facing(above);
        let mut brackets = Vec::new();
        for (factor, power) in below {
            let (own, size, rest) = facing(factor);
            monomial = (0..*power).fold(monomial, |monomial, _| monomial.over(&own));
            content = &content / &size.pow(*power as i32);
            let cancels = *power > 0 && rest == top;
            if cancels {
                top = Polynomial::one();
            }
            let power = *power - u32::from(cancels);
            brackets.extend((rest.terms().len() > 1 && power > 0).then(|| {
                Ok::<_, Stop>((false, self.polynomial(&rest)?.pow(i64::from(power).into())))
            }));
        }
        if content.is_negative() && top.terms().len() > 1 {
            (content, top) = (-&content, -&top);
        }
        let (low, high): (Vec<_>, Vec<_>) = (self.factors)(&monomial)?
            .into_iter()
            .partition(|factor| factor.0);
        let numbers = [content.abs().numerator(), content.denominator()]
            .map(|part| (false, Expr::from(Rational::from(part))));
        let [high_number, low_number] = numbers;
        let top = Expr::product(
            [high_number]
                .into_iter()
                .chain(high)
                .chain([(false, self.polynomial(&top)?)])
                .collect(),
        );
        let low = [low_number]
            .into_iter()
            .chain(low.into_iter().map(|factor| (false, factor.1)))
            .chain(brackets.into_iter().collect::<Normal<Vec<_>>>()?);
        let whole = top / Expr::product(low.collect());
        Ok(if content.is_negative() {
            whole.negated()
        } else {
            whole
        })
    }
}

pub(super) fn size(expression: &Expr) -> usize {
    let mut size = 0;
    expression.visit(&mut |part| {
        size += if matches!(**part, Node::Value(_) | Node::State(_)) {
            4
        } else {
            1
        }
    });
    size
}

impl Engine<'_> {
    pub(super) fn writing<T>(&self, write: impl FnOnce(&Writer) -> T) -> T {
        write(&Writer {
            factors: &|monomial| self.readable_factors(monomial),
            order: &|monomial| self.place_in_a_sum(monomial),
        })
    }

    /// As a sum of terms if it has no denominator, and else as a quotient.
    pub(super) fn readable(&self, value: &Fraction) -> Normal<Expr> {
        let below = value
            .denominator()
            .map(|(factor, power)| (factor.clone(), power))
            .collect_vec();
        self.writing(|writer| {
            if below.is_empty() {
                writer.polynomial(value.numerator())
            } else {
                writer.quotient(value.numerator(), &below)
            }
        })
    }

    /// Textbooks write the higher column first and the younger age first, and an age before its number.
    fn place_in_a_sum(&self, monomial: &Monomial) -> Vec<(u8, String)> {
        use crate::model::Column::{C, D, M, N, R, S};
        let key = |&(symbol, power): &(Symbol, i32)| match &self.entry(symbol).atom {
            Atom::Commutation(column, lives) => {
                let ages = lives
                    .iter()
                    .flat_map(|life| &life.arguments)
                    .map(|age| {
                        self.readable(age)
                            .map(|age| age.to_string())
                            .unwrap_or_default()
                    })
                    .join(":");
                (
                    [R, S, M, N, C, D]
                        .iter()
                        .position(|known| known == column)
                        .unwrap_or(0) as u8,
                    format!("{:03}{ages}", ages.len()),
                )
            }
            Atom::Var(variable) => (
                10 + variable.sort as u8,
                format!("{:09}{power}", variable.id),
            ),
            Atom::Exp { .. } | Atom::Delta => (21, format!("{symbol:09}{:09}", power.abs())),
            _ => (14, format!("{symbol:09}")),
        };
        let keys = monomial
            .factors()
            .iter()
            .filter(|factor| factor.1 > 0 || matches!(self.entry(factor.0).atom, Atom::Exp { .. }))
            .map(key);
        let keys = keys.sorted().collect_vec();
        if keys.is_empty() {
            vec![(20, String::new())]
        } else {
            keys
        }
    }

    fn readable_factors(&self, monomial: &Monomial) -> Normal<Vec<(bool, Expr)>> {
        let (exponentials, others) =
            monomial.split(|symbol| matches!(self.entry(symbol).atom, Atom::Exp { .. }));
        let mut factors =
            self.readable_exponentials(&self.ln_of_term(&exponentials, &Rational::ONE)?)?;
        let is_plain =
            |symbol: Symbol| matches!(self.entry(symbol).atom, Atom::Var(_) | Atom::Index(..));
        for &(symbol, power) in others.factors() {
            let factor = (
                power < 0,
                self.readable_atom(symbol)?
                    .pow(i64::from(power.abs()).into()),
            );
            factors.insert(if is_plain(symbol) { 0 } else { factors.len() }, factor);
        }
        Ok(factors)
    }

    /// `exp(exponent)` as powers of `v` and of the bases of its logarithms.
    fn readable_exponentials(&self, exponent: &Fraction) -> Normal<Vec<(bool, Expr)>> {
        let (mut rest, mut factors) = (exponent.clone(), Vec::new());
        for symbol in exponent.symbols().unique() {
            let (base, sign) = match &self.entry(symbol).atom {
                Atom::Delta => (Expr::from(Interest::V), -1),
                Atom::Ln(base) => (self.readable(base)?, 1),
                _ => continue,
            };
            if let Some((power, others)) = self
                .as_linear(&rest, symbol)?
                .filter(|linear| !linear.0.is_zero())
            {
                let power = power.scaled(&sign.into());
                let divides = power
                    .numerator()
                    .terms()
                    .iter()
                    .all(|term| term.1.is_negative());
                factors.push((
                    divides,
                    base.pow(self.readable(&if divides { power.negated() } else { power })?),
                ));
                rest = others;
            }
        }
        if !rest.is_zero() {
            factors.push((false, Expr::math(Math::Exp, self.readable(&rest)?)));
        }
        Ok(factors)
    }

    fn made_up(&self, symbol: Symbol, name: String) -> Var {
        Handle::new(
            FIRST_MADE_UP_ID + symbol,
            Variable {
                name,
                sort: Sort::Term,
            },
        )
    }

    fn index_variable(&self, symbol: Symbol) -> Var {
        let height = if let Atom::Index(height, _) = self.entry(symbol).atom {
            height
        } else {
            0
        };
        let is_taken = |name: &String| {
            self.entries
                .borrow()
                .iter()
                .any(|entry| matches!(&entry.atom, Atom::Var(variable) if variable.name == *name))
        };
        let names = ["j", "h", "r", "u"]
            .into_iter()
            .map(str::to_owned)
            .chain((1..).map(|number| format!("j{number}")));
        self.made_up(
            symbol,
            names
                .filter(|name| !is_taken(name))
                .nth(height)
                .unwrap_or_default(),
        )
    }

    pub(super) fn life_of(&self, apply: &Apply) -> Normal<Status> {
        let (Unknown::Living(table), [selected @ .., age]) =
            (&apply.function, &apply.arguments[..])
        else {
            return Err(Stop::Unsupported("it is not a life"));
        };
        let selected = selected.first().map(|age| self.readable(age)).transpose()?;
        Ok(Status::Life(Life {
            age: self.readable(age)?,
            table: table.clone(),
            selected,
        }))
    }

    fn readable_series(&self, binder: &Binder, length: Option<&Fraction>) -> Normal<Expr> {
        let last = length.map(|length| {
            self.readable(&self.offset(length, -i64::from(binder.calculus == Calculus::Sum))?)
        });
        let (variable, body) = (
            self.index_variable(binder.index),
            self.readable(&binder.body)?,
        );
        Ok(Node::Series(Series {
            calculus: binder.calculus,
            variable,
            from: 0.into(),
            to: last.transpose()?,
            body,
        })
        .into())
    }

    fn readable_atom(&self, symbol: Symbol) -> Normal<Expr> {
        let all = |parts: &[Fraction]| {
            parts
                .iter()
                .map(|part| self.readable(part))
                .collect::<Normal<Vec<_>>>()
        };
        Ok(match &self.entry(symbol).atom {
            Atom::Var(variable) => variable.into(),
            Atom::Delta => Interest::Delta.into(),
            Atom::Open(..) | Atom::Index(..) => (&self.index_variable(symbol)).into(),
            Atom::Exp { exponent, unit } => {
                Expr::math(Math::Exp, self.readable(&exponent.scaled(unit))?)
            }
            Atom::Ln(argument) => Expr::math(Math::Ln, self.readable(argument)?),
            Atom::Power { base, exponent } => self.readable(base)?.pow(self.readable(exponent)?),
            Atom::Opaque(function, arguments) => Node::Math(*function, all(arguments)?).into(),
            Atom::Tail { binder, .. } => self.readable_series(binder, None)?,
            Atom::Partial { binder, length } => self.readable_series(binder, length.as_ref())?,
            Atom::Commutation(column, lives) => {
                let lives = lives
                    .iter()
                    .map(|life| self.life_of(life))
                    .collect::<Normal<_>>()?;
                Expr::value(Function::Commutation(*column), Status::joint(lives), None)
            }
            Atom::Apply(apply) => {
                let named = |name: String| {
                    let primes = "′".repeat(apply.orders.iter().sum());
                    let function = Handle::new(
                        FIRST_MADE_UP_ID + symbol,
                        Declared {
                            name: name + &primes,
                            positive: false,
                        },
                    );
                    Ok::<Expr, Stop>(Node::Declared(function, all(&apply.arguments)?).into())
                };
                match &apply.function {
                    Unknown::Living(_) if apply.orders.iter().all(|order| *order == 0) => {
                        Expr::value(Function::Living, self.life_of(apply)?, None)
                    }
                    Unknown::Declared(function) if apply.orders.iter().all(|order| *order == 0) => {
                        Node::Declared(function.clone(), all(&apply.arguments)?).into()
                    }
                    Unknown::Living(_) => named("l".to_owned())?,
                    Unknown::Declared(function) => named(function.name.clone())?,
                    Unknown::Flow(model, from, to) => {
                        named(format!("Φ[{}, {}]", model.states[*from], model.states[*to]))?
                    }
                    Unknown::Intensity(model, from, to) => named(format!(
                        "mu[{}, {}]",
                        model.states[*from], model.states[*to]
                    ))?,
                }
            }
        })
    }

    /// `v^n`, if the form is a multiple of `1 - v^n` that is defined only where the multiplier is not zero.
    fn discount_compared_with_1(
        &self,
        multiplier: &Monomial,
        sum: &Polynomial,
    ) -> Normal<Option<Expr>> {
        let [(first, a), (second, b)] = sum.terms() else {
            return Ok(None);
        };
        let (ratio, is_exponential) = (first.over(second), |symbol| {
            matches!(self.entry(symbol).atom, Atom::Exp { .. })
        });
        if !(a + b).is_zero() || !ratio.split(is_exponential).1.is_one() {
            return Ok(None);
        }
        let exponent = self.ln_of_term(&ratio, &Rational::ONE)?;
        let divides = |symbol: Symbol| {
            exponent
                .numerator()
                .terms()
                .iter()
                .any(|term| term.0.exponent(symbol) < 0)
        };
        let is_implied = multiplier
            .factors()
            .iter()
            .all(|factor| factor.1 < 0 || is_exponential(factor.0) || divides(factor.0));
        Ok(match &self.readable_exponentials(&exponent)?[..] {
            [(_, power)] if is_implied && matches!(**power, Node::Power(..)) => Some(power.clone()),
            _ => None,
        })
    }

    /// `form >= 0` or its like, with the terms on the sides where they are added.
    pub(super) fn condition(&self, form: &Fraction, is: Is) -> Normal<Condition> {
        let (monomial, content, rest) = form.numerator().split_content();
        if is == Is::Nonzero
            && let Some(power) = self.discount_compared_with_1(&monomial, &rest)?
        {
            return Ok(Condition {
                left: power,
                relation: Relation::Unequal,
                right: 1.into(),
            });
        }
        let is_positive = |symbol: Symbol| {
            matches!(self.entry(symbol).atom, Atom::Exp { .. })
                || matches!(is, Is::Zero | Is::Nonzero) && monomial.exponent(symbol) < 0
        };
        let mut sum = rest.times_term(
            &monomial.split(is_positive).1,
            &if content.is_negative() {
                Rational::from(-1)
            } else {
                Rational::ONE
            },
        );
        let mut is = is;
        if matches!(is, Is::AtLeast0 | Is::Above0) {
            sum = form
                .denominator()
                .filter(|factor| factor.1 % 2 == 1)
                .fold(sum, |sum, factor| &sum * factor.0);
            let (tight, strict) = tightened(&(sum, is == Is::Above0), &|monomial| {
                self.is_whole_monomial(monomial)
            });
            (sum, is) = (tight, if strict { Is::Above0 } else { Is::AtLeast0 });
        }
        let part = |positive: bool| {
            sum.terms()
                .iter()
                .filter(|term| term.1.is_positive() == positive)
                .map(|term| (term.0.clone(), term.1.abs()))
                .collect::<Polynomial>()
        };
        let (larger, smaller) = (Fraction::from(part(true)), Fraction::from(part(false)));
        // `ln(c) < ln(7)` is `c < 7`.
        let base = |term: &(Monomial, Rational)| self.base_of_logarithm(&term.0.clone().into());
        if let Some(bases) = sum.terms().iter().map(base).collect::<Option<Vec<_>>>()
            && bases.iter().any(|base| base.as_constant().is_some())
            && bases
                .iter()
                .filter(|base| base.as_constant().is_none())
                .count()
                == 1
            && sum.terms().iter().all(|term| term.1.abs() < 20.into())
        {
            return self.condition(&self.sub(&self.exp(&larger)?, &self.exp(&smaller)?)?, is);
        }
        let (up, down) = match is {
            Is::AtLeast0 => (Relation::AtLeast, Relation::AtMost),
            Is::Above0 => (Relation::Greater, Relation::Less),
            Is::Zero => (Relation::Equal, Relation::Equal),
            Is::Nonzero => (Relation::Unequal, Relation::Unequal),
        };
        let (growth, delta) = (
            self.exp(&Fraction::symbol(self.symbol(Atom::Delta)))?,
            Fraction::symbol(self.symbol(Atom::Delta)),
        );
        let compared_with_0 = |relation| {
            Ok(Condition {
                left: Interest::I.into(),
                relation,
                right: 0.into(),
            })
        };
        match (&larger, &smaller) {
            sides if sides == (&growth, &number(1)) || sides == (&delta, &number(0)) => {
                compared_with_0(up)
            }
            sides if sides == (&number(1), &growth) || sides == (&number(0), &delta) => {
                compared_with_0(down)
            }
            _ if smaller.as_constant().is_some() => Ok(Condition {
                left: self.readable(&larger)?,
                relation: up,
                right: self.readable(&smaller)?,
            }),
            _ => Ok(Condition {
                left: self.readable(&smaller)?,
                relation: down,
                right: self.readable(&larger)?,
            }),
        }
    }

    /// `zero = 0`, with a sum of logarithms turned into a product: `c*exp(delta) = s^2`.
    pub(super) fn relation_of_parameters(&self, zero: &Fraction) -> Normal<Condition> {
        let base = |term: &(Monomial, Rational)| match term.0.factors() {
            [(symbol, 1)] => match &self.entry(*symbol).atom {
                Atom::Ln(base) => self.readable(base).ok().map(|base| (0, base)),
                Atom::Delta => Some((1, Expr::math(Math::Exp, Interest::Delta.into()))),
                _ => None,
            },
            _ => None,
        };
        let (_, _, sum) = zero.numerator().split_content();
        let sum = if sum.terms().len() == 1 {
            zero.numerator().clone()
        } else {
            sum
        };
        let bases: Option<Vec<_>> = sum
            .terms()
            .iter()
            .map(|term| Some((base(term)?, term.1.clone())))
            .collect();
        let Some(bases) = bases.filter(|bases| bases.iter().any(|base| base.0.0 == 0)) else {
            return self.condition(zero, Is::Zero);
        };
        let side = |positive: bool| {
            let own = bases
                .iter()
                .filter(|base| base.1.is_positive() == positive)
                .sorted_by_key(|base| base.0.0);
            Expr::product(
                own.map(|((_, base), power)| (false, base.clone().pow(power.abs().into())))
                    .collect(),
            )
        };
        let first = bases
            .iter()
            .max_by_key(|base| base.0.0)
            .is_some_and(|base| base.1.is_positive());
        Ok(Condition {
            left: side(first),
            relation: Relation::Equal,
            right: side(!first),
        })
    }
}
