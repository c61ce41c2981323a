//! A number that two expressions share if algebra alone makes them equal.
//!
//! Each function is taken as an unknown and given an arbitrary residue modulo a large prime, and the
//! arithmetic is done on those. A sum or an integral becomes its body at one arbitrary index, times a
//! residue for its range, which makes it linear. Unequal expressions may share a fingerprint by accident;
//! that costs a line which is not proved, and nothing more.

use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Sub};

use itertools::Itertools;
use rustc_hash::FxHasher;

use super::terms::{Term, depends_on, euler, modest_power, simplified, unlike_terms};
use crate::algebra::Rational;
use crate::model::{Expr, Function, Interest, Life, Math, Node, Status, Value, Var};

const PRIME: u64 = (1 << 61) - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Fingerprint(u64);

impl Add for Fingerprint {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self((self.0 + other.0) % PRIME)
    }
}

impl Sub for Fingerprint {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self((self.0 + PRIME - other.0) % PRIME)
    }
}

impl Mul for Fingerprint {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let product = u128::from(self.0) * u128::from(other.0);
        Self(product as u64 & PRIME) + Self((product >> 61) as u64)
    }
}

impl Fingerprint {
    pub(super) const ZERO: Self = Self(0);
    const ONE: Self = Self(1);

    fn arbitrary(key: impl Hash) -> Self {
        let mut hasher = FxHasher::default();
        key.hash(&mut hasher);
        // That hash is nearly linear, and its values must have no relation.
        let root = Self(fastrand::Rng::with_seed(hasher.finish()).u64(2..PRIME - 1));
        // A square, so that a product of unknowns has a square root.
        root * root
    }

    fn number(value: &Rational) -> Self {
        let whole = |n: i64| Self(n.rem_euclid(PRIME as i64) as u64);
        match value.to_words() {
            Some((above, 1)) => whole(above),
            Some((above, below)) => whole(above) * whole(below).inverse(),
            None => Self::arbitrary(value),
        }
    }

    /// By Euclid's algorithm. That of zero is zero.
    fn inverse(self) -> Self {
        let (mut rests, mut factors) = ((PRIME as i64, self.0 as i64), (0, 1));
        while rests.1 != 0 {
            let quotient = rests.0 / rests.1;
            rests = (rests.1, rests.0 - quotient * rests.1);
            factors = (factors.1, factors.0 - quotient * factors.1);
        }
        Self(factors.0.rem_euclid(PRIME as i64) as u64)
    }

    fn pow(self, exponent: i64) -> Self {
        let mut square = if exponent < 0 { self.inverse() } else { self };
        let (mut result, mut rest) = (Self::ONE, exponent.unsigned_abs());
        while rest > 0 {
            if rest % 2 == 1 {
                result = result * square;
            }
            (square, rest) = (square * square, rest / 2);
        }
        result
    }

    /// To the power of a number times an unknown. The inverse of the base gives the inverse.
    fn raised(self, multiple: &Rational, unknown: Self) -> Self {
        let Some((above, below)) = multiple.to_words() else {
            return Self::arbitrary((self, multiple, unknown));
        };
        if self == Self::ONE || (below, unknown) == (1, Self::ONE) {
            return self.pow(above);
        }
        if (below, unknown) == (2, Self::ONE) {
            return self.pow((PRIME as i64 + 1) / 4).pow(above);
        }
        let inverse = self.inverse();
        let root = Self::arbitrary(("power", self.min(inverse), below, unknown)).pow(above);
        if inverse < self { root.inverse() } else { root }
    }
}

/// What is known besides algebra.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sight {
    /// How `i`, `v`, `d` and `delta` are related.
    pub(super) rates: bool,
    /// That sums and integrals are linear.
    pub(super) linearity: bool,
    /// That `p`, `q` and `E` of joint lives are quotients of `l`.
    pub(super) survival: bool,
}

impl Sight {
    /// What may be used in passing from one line to the next without a rule.
    pub(super) const USUAL: Self = Self {
        rates: true,
        linearity: true,
        survival: false,
    };
    /// What may be used in matching a definition.
    pub(super) const OF_SURVIVAL: Self = Self {
        rates: false,
        linearity: true,
        survival: true,
    };

    pub(super) fn of(self, expression: &Expr) -> Fingerprint {
        let scope = Scope {
            sight: self,
            discount: Fingerprint::arbitrary("v"),
            bound: &[],
        };
        scope.of(expression)
    }

    pub(super) fn equates(self, a: &Expr, b: &Expr) -> bool {
        self.of(a) == self.of(b)
    }
}

pub(super) fn fingerprint(expression: &Expr) -> Fingerprint {
    Sight::USUAL.of(expression)
}

pub(super) fn same(a: &Expr, b: &Expr) -> bool {
    Sight::USUAL.equates(a, b)
}

#[derive(Clone, Copy)]
struct Scope<'a> {
    sight: Sight,
    discount: Fingerprint,
    /// Bound variables count by their depth, so that their names do not matter.
    bound: &'a [Var],
}

impl Scope<'_> {
    fn of(self, expression: &Expr) -> Fingerprint {
        let all = |parts: &[Expr]| parts.iter().map(|part| self.of(part)).collect_vec();
        match &**expression {
            Node::Number(literal) => Fingerprint::number(&literal.value),
            Node::Var(variable) => match self.bound.iter().rposition(|own| own == variable) {
                Some(depth) => Fingerprint::arbitrary(("bound", depth)),
                None => Fingerprint::arbitrary(("free", variable)),
            },
            Node::Interest(rate) => self.rate(*rate),
            Node::Sum(terms) => (terms.iter()).fold(
                Fingerprint::ZERO,
                |sum, (is_negated, term)| match is_negated {
                    true => sum - self.of(term),
                    false => sum + self.of(term),
                },
            ),
            Node::Product(factors) => {
                (factors.iter()).fold(Fingerprint::ONE, |product, (divides, factor)| {
                    product * self.of(factor).pow(if *divides { -1 } else { 1 })
                })
            }
            Node::Power(base, exponent) => self.power(base, exponent),
            Node::Math(Math::Exp, arguments) => self.exponential(&arguments[0]),
            Node::Math(Math::Ln, arguments) => self.logarithm(&arguments[0]),
            Node::Math(Math::Sqrt, arguments) => {
                self.power(&arguments[0], &Rational::new(1, 2).into())
            }
            Node::Math(function, arguments) => {
                let rate = matches!(function, Math::Im | Math::Dm).then_some(self.discount);
                Fingerprint::arbitrary((function, all(arguments), rate))
            }
            Node::Declared(function, arguments) => {
                Fingerprint::arbitrary((function, all(arguments)))
            }
            Node::Defined { name, body, .. } => Fingerprint::arbitrary((name, self.of(body))),
            Node::If { condition, .. } => {
                let logic = condition.map(&mut |_| 0.into());
                Fingerprint::arbitrary((logic, all(&expression.children())))
            }
            Node::Value(value) => self.value(value),
            Node::State(value) => {
                let people = value.people.iter();
                let states = people.map(|one| (&one.model, one.from, one.to, &one.life.table));
                let rate = value.function.uses_interest().then_some(self.discount);
                let mut parts = all(&expression.children());
                if value.time.is_none() && rate.is_none() {
                    parts.push(Fingerprint::ONE);
                }
                Fingerprint::arbitrary((value.function, states.collect_vec(), parts, rate))
            }
            Node::At { rate, body } => {
                let discount = (Fingerprint::ONE + self.of(rate)).inverse();
                Self { discount, ..self }.of(body)
            }
            Node::Series(series) => {
                let to = series.to.as_ref().map(|to| self.of(to));
                let range = Fingerprint::arbitrary((series.calculus, self.of(&series.from), to));
                let body = self.under(&series.variable, &series.body);
                match self.sight.linearity {
                    true => range * body,
                    false => Fingerprint::arbitrary((range, body)),
                }
            }
            Node::Diff { variable, body, at } => {
                Fingerprint::arbitrary(("diff", self.under(variable, body), self.of(at)))
            }
        }
    }

    fn under(self, variable: &Var, body: &Expr) -> Fingerprint {
        let needed = self.bound.iter().rposition(|own| depends_on(body, own));
        let outer = &self.bound[..needed.map_or(0, |last| last + 1)];
        let bound = &[outer, std::slice::from_ref(variable)].concat();
        Scope { bound, ..self }.of(body)
    }

    fn rate(self, rate: Interest) -> Fingerprint {
        let (v, one) = (self.discount, Fingerprint::ONE);
        match rate {
            Interest::V => v,
            _ if !self.sight.rates => Fingerprint::arbitrary((rate, v)),
            Interest::I => v.inverse() - one,
            Interest::D => one - v,
            Interest::Delta => Self::logarithm_of(v.inverse()),
        }
    }

    fn logarithm_of(base: Fingerprint) -> Fingerprint {
        let part = |base| Fingerprint::arbitrary(("ln", base));
        part(base) - part(base.inverse())
    }

    fn logarithm(self, argument: &Expr) -> Fingerprint {
        let term = Term::of(argument);
        let first = Self::logarithm_of(Fingerprint::number(&term.coefficient));
        term.powers.iter().fold(first, |sum, (base, exponent)| {
            sum + match *base == euler() {
                true => self.of(exponent),
                false => self.of(exponent) * Self::logarithm_of(self.of(base)),
            }
        })
    }

    fn raised(self, base: Fingerprint, exponent: &Term) -> Fingerprint {
        let unknown = Term {
            coefficient: Rational::ONE,
            ..exponent.clone()
        };
        base.raised(&exponent.coefficient, self.of(&unknown.written()))
    }

    fn power(self, base: &Expr, exponent: &Expr) -> Fingerprint {
        if let Some(power) = modest_power(exponent) {
            return self.of(base).pow(power.into());
        }
        let (base, terms) = (Term::of(&simplified(base)), unlike_terms(exponent));
        let raised = |base: Fingerprint, terms: &[Term]| {
            let parts = terms.iter().map(|term| self.raised(base, term));
            parts.fold(Fingerprint::ONE, Mul::mul)
        };
        let parts = base.powers.iter().map(|(base, own)| {
            let both = || own.clone() * exponent.clone();
            match () {
                () if *base == euler() => self.exponential(&both()),
                () if own.is_number(1) => raised(self.of(base), &terms),
                () => raised(self.of(base), &unlike_terms(&both())),
            }
        });
        let first = raised(Fingerprint::number(&base.coefficient), &terms);
        parts.fold(first, Mul::mul)
    }

    fn exponential(self, exponent: &Expr) -> Fingerprint {
        let base_of = |(base, power): &(Expr, Expr)| match &**base {
            _ if !power.is_number(1) => None,
            Node::Interest(Interest::Delta) if self.sight.rates => {
                Some(Expr::from(1) / Interest::V.into())
            }
            Node::Math(Math::Ln, arguments) => Some(arguments[0].clone()),
            _ => None,
        };
        let parts = unlike_terms(exponent).into_iter().map(|term| {
            let mut powers = term.powers.iter().enumerate();
            match powers.find_map(|(place, power)| Some((place, base_of(power)?))) {
                Some((place, base)) => self.power(&base, &term.without(&[place]).written()),
                None => self.raised(Fingerprint::arbitrary("e"), &term),
            }
        });
        parts.fold(Fingerprint::ONE, Mul::mul)
    }

    fn life(self, life: &Life, later: Fingerprint) -> Fingerprint {
        let selected = life.selected.as_ref().map(|age| self.of(age));
        Fingerprint::arbitrary((&life.table, self.of(&life.age) + later, selected))
    }

    fn status(self, status: &Status, is_ordered: bool) -> Fingerprint {
        let parts = status.parts().into_iter();
        let mut parts = parts.map(|part| self.status(part, false)).collect_vec();
        if let Status::Joint(_) | Status::Count(..) = status {
            parts[usize::from(is_ordered)..].sort();
        }
        match status {
            Status::Life(life) => self.life(life, Fingerprint::ZERO),
            Status::Term(length) => Fingerprint::arbitrary(("term", self.of(length))),
            Status::Deferred(wait, _) => Fingerprint::arbitrary(("wait", self.of(wait), parts)),
            Status::Count(count, _) => Fingerprint::arbitrary((count, parts)),
            _ => Fingerprint::arbitrary((std::mem::discriminant(status), parts)),
        }
    }

    fn value(self, value: &Value) -> Fingerprint {
        use Function::{Endowment, Failure, Survival};
        let time = value.argument.clone().unwrap_or_else(|| 1.into());
        let (function, argument) = (value.function, self.of(&time));
        let is_life = |part: &Status| matches!(part, Status::Life(_));
        if self.sight.survival
            && matches!(function, Survival | Failure | Endowment)
            && value.status.elements().iter().all(is_life)
        {
            let each = value.status.lives().into_iter().map(|life| {
                self.life(life, argument) * self.life(life, Fingerprint::ZERO).inverse()
            });
            let survival = each.fold(Fingerprint::ONE, Mul::mul);
            return match function {
                Failure => Fingerprint::ONE - survival,
                Endowment => survival * self.power(&Interest::V.into(), &time),
                _ => survival,
            };
        }
        let rate = function.uses_interest().then_some(self.discount);
        let status = self.status(&value.status, function.is_first());
        Fingerprint::arbitrary((function, status, argument, rate))
    }
}
