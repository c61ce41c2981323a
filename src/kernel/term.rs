//! Terms: polynomials in atoms, with rational coefficients.
//!
//! Only an exponential has negative powers. A root such as `exp(δ/2)` and a sign `(-1)^n` stand at most
//! to the first power, and two roots of one exponential are joined.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use itertools::Itertools;

use super::atoms::{Atom, Kind, Variable};
use super::store::{Scope, Store, handle};
use crate::algebra::{Monomial, Polynomial, Rational};

#[derive(Clone, Copy)]
pub(crate) struct Term<'k>(pub(super) &'k TermData<'k>);
handle!(Term);

pub(super) struct TermData<'k> {
    pub(super) store: &'k Store<'k>,
    pub(super) number: u32,
    pub(super) polynomial: Polynomial,
    pub(super) scope: Scope,
    pub(super) parts: Parts<'k>,
}

/// What a term is taken apart into, once it is asked for.
#[derive(Default)]
pub(super) struct Parts<'k> {
    monomials: OnceCell<Vec<Term<'k>>>,
    atoms: OnceCell<Vec<Atom<'k>>>,
    content: OnceCell<(Rational, Term<'k>, Term<'k>)>,
}

impl<'k> Store<'k> {
    pub(crate) fn number(&'k self, value: impl Into<Rational>) -> Term<'k> {
        let value = value.into();
        let new = || self.intern_term(value.clone().into());
        let small = value
            .to_i64()
            .and_then(|whole| self.zero_and_one.get(usize::try_from(whole).ok()?));
        small.map_or_else(new, |known| *known.get_or_init(new))
    }

    pub(crate) fn sum(&'k self, terms: impl IntoIterator<Item = Term<'k>>) -> Term<'k> {
        let parts = terms.into_iter().flat_map(|term| term.polynomial().terms());
        self.intern_term(parts.cloned().collect())
    }

    pub(crate) fn product(&'k self, factors: impl IntoIterator<Item = Term<'k>>) -> Term<'k> {
        let product = factors.into_iter().reduce(Mul::mul);
        product.unwrap_or_else(|| self.number(1))
    }

    /// The normal form of any polynomial in the atoms. A negative power is that of an inverse.
    pub(super) fn normal(&'k self, polynomial: Polynomial) -> Term<'k> {
        if polynomial
            .terms()
            .iter()
            .all(|term| self.is_normal(&term.0))
        {
            return self.intern_term(polynomial);
        }
        let mut parts = Vec::new();
        for (monomial, coefficient) in polynomial.terms() {
            if self.is_normal(monomial) {
                parts.push((monomial.clone(), coefficient.clone()));
            } else {
                let product = self.multiplied_out(monomial).polynomial();
                parts.extend_from_slice(product.scaled(coefficient).terms());
            }
        }
        self.intern_term(parts.into_iter().collect())
    }

    fn is_normal(&self, monomial: &Monomial) -> bool {
        let mut roots = Vec::new();
        (monomial.factors().iter()).all(|&(symbol, power)| match self.atom_of(symbol).kind() {
            Kind::Exp(_, share) if share.is_one() => true,
            Kind::Exp(exponent, _) => {
                let is_first = !roots.contains(exponent);
                roots.push(*exponent);
                power == 1 && is_first
            }
            Kind::Alternating(_) => power == 1,
            _ => power > 0,
        })
    }

    fn multiplied_out(&'k self, monomial: &Monomial) -> Term<'k> {
        let (mut exponents, mut factors) = (Vec::new(), Vec::new());
        for &(symbol, power) in monomial.factors() {
            let atom = self.atom_of(symbol);
            match atom.kind() {
                Kind::Exp(exponent, share) => {
                    exponents.push(exponent.scaled(&(share * &i64::from(power).into())))
                }
                Kind::Alternating(_) => factors.extend((power % 2 != 0).then(|| atom.term())),
                _ if power < 0 => factors.push(atom.inverse().pow(-power)),
                _ => factors.push(atom.term().pow(power)),
            }
        }
        self.sum(exponents).exp() * self.product(factors)
    }
}

impl<'k> Term<'k> {
    pub(crate) fn store(self) -> &'k Store<'k> {
        self.0.store
    }

    pub(super) fn polynomial(self) -> &'k Polynomial {
        &self.0.polynomial
    }

    pub(crate) fn is_zero(self) -> bool {
        self.polynomial().is_zero()
    }

    pub(crate) fn is_one(self) -> bool {
        self.as_constant().is_some_and(|value| value.is_one())
    }

    pub(crate) fn as_constant(self) -> Option<Rational> {
        self.polynomial().as_constant()
    }

    /// The atom, if the term is one and nothing more.
    pub(crate) fn as_atom(self) -> Option<Atom<'k>> {
        match self.polynomial().terms() {
            [(monomial, coefficient)] if coefficient.is_one() => match monomial.factors() {
                [(symbol, 1)] => Some(self.store().atom_of(*symbol)),
                _ => None,
            },
            _ => None,
        }
    }

    /// How many monomials it has.
    pub(crate) fn size(self) -> usize {
        self.polynomial().terms().len()
    }

    /// Each monomial, with its coefficient.
    pub(crate) fn monomials(self) -> impl DoubleEndedIterator<Item = (Self, &'k Rational)> {
        let terms = self.polynomial().terms();
        let alone = |term: &(Monomial, Rational)| {
            self.store()
                .intern_term(Polynomial::term(term.0.clone(), Rational::ONE))
        };
        let monomials = self
            .0
            .parts
            .monomials
            .get_or_init(|| terms.iter().map(alone).collect());
        monomials
            .iter()
            .copied()
            .zip(terms.iter().map(|term| &term.1))
    }

    /// The coefficient of the monomial 1.
    pub(crate) fn constant_part(self) -> Rational {
        let constant = self
            .polynomial()
            .terms()
            .iter()
            .find(|term| term.0.is_one());
        constant.map_or(Rational::ZERO, |term| term.1.clone())
    }

    /// The atoms of each monomial in turn, with their powers.
    pub(crate) fn powers(self) -> impl Iterator<Item = (Atom<'k>, i32)> {
        let factors = self
            .polynomial()
            .terms()
            .iter()
            .flat_map(|term| term.0.factors());
        factors.map(move |&(symbol, power)| (self.store().atom_of(symbol), power))
    }

    /// Its own atoms, each once.
    pub(crate) fn atoms(self) -> impl Iterator<Item = Atom<'k>> {
        let symbols = || self.polynomial().symbols().sorted_unstable().dedup();
        let atoms = || {
            symbols()
                .map(|symbol| self.store().atom_of(symbol))
                .collect()
        };
        self.0.parts.atoms.get_or_init(atoms).iter().copied()
    }

    pub(crate) fn has(self, variable: Variable<'k>) -> bool {
        self.0.scope.free.contains(&variable.0.0.number)
    }

    pub(crate) fn variables(self) -> impl Iterator<Item = Variable<'k>> {
        let free = self.0.scope.free.iter();
        free.map(move |symbol| Variable(self.store().atom_of(*symbol)))
    }

    pub(crate) fn scaled(self, factor: &Rational) -> Self {
        if factor.is_one() {
            return self;
        }
        self.store().intern_term(self.polynomial().scaled(factor))
    }

    /// A negative power is that of the inverse.
    pub(crate) fn pow(self, exponent: i32) -> Self {
        let base = if exponent < 0 { self.inverse() } else { self };
        if exponent.unsigned_abs() == 1 {
            return base;
        }
        let store = self.store();
        let power = base
            .polynomial()
            .pow(exponent.unsigned_abs(), store.budget());
        store.normal(store.or_spoil(power))
    }

    /// `(c, m, p)` with the term `c·m·p`, a monomial `m`, and the same `p` for all terms that differ by such factors.
    pub(crate) fn content(self) -> (Rational, Self, Self) {
        let split = || {
            let (monomial, content, rest) = self.polynomial().split_content();
            let monomial = Polynomial::term(monomial, Rational::ONE);
            (
                content,
                self.store().normal(monomial),
                self.store().normal(rest),
            )
        };
        self.0.parts.content.get_or_init(split).clone()
    }

    /// The quotient of the polynomials, if the division leaves no remainder.
    pub(crate) fn divided_by(self, divisor: Self) -> Option<Self> {
        let store = self.store();
        let quotient = self
            .polynomial()
            .divided_by(divisor.polynomial(), store.budget());
        store
            .or_spoil(quotient)
            .map(|quotient| store.normal(quotient))
    }

    /// Each product of the atoms that pass a test, with the sum of what it is multiplied by.
    pub(crate) fn collected(self, mut test: impl FnMut(Atom<'k>) -> bool) -> Vec<(Self, Self)> {
        let store = self.store();
        let mut groups: BTreeMap<Monomial, Vec<_>> = BTreeMap::new();
        for (monomial, coefficient) in self.polynomial().terms() {
            let (passed, rest) = monomial.split(|symbol| test(store.atom_of(symbol)));
            groups
                .entry(passed)
                .or_default()
                .push((rest, coefficient.clone()));
        }
        let pair = |(passed, rest): (Monomial, Vec<_>)| {
            let passed = store.intern_term(Polynomial::term(passed, Rational::ONE));
            (passed, store.intern_term(rest.into_iter().collect()))
        };
        groups.into_iter().map(pair).collect()
    }

    /// The slope and the start, if the term is linear in a variable.
    pub(crate) fn as_linear(self, variable: Variable<'k>) -> Option<(Self, Self)> {
        let zero = self.store().number(0);
        let (mut slope, mut start) = (zero, zero);
        for (moving, coefficient) in self.collected(|atom| atom.has(variable)) {
            match moving {
                _ if moving == variable.term() => slope = coefficient,
                _ if moving.is_one() => start = coefficient,
                _ => return None,
            }
        }
        Some((slope, start))
    }

    /// The term with each of its own atoms that has an image replaced by it.
    pub(crate) fn with_atoms(self, mut image: impl FnMut(Atom<'k>) -> Option<Self>) -> Self {
        let changed = self.atoms().filter_map(|atom| Some((atom, image(atom)?)));
        let images: BTreeMap<_, _> = changed.collect();
        if images.is_empty() {
            return self;
        }
        let groups = self.collected(|atom| images.contains_key(&atom));
        self.store().sum(groups.into_iter().map(|(changed, kept)| {
            (changed.powers()).fold(kept, |product, (atom, power)| {
                product * images[&atom].pow(power)
            })
        }))
    }
}

impl Add for Term<'_> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.store()
            .intern_term(self.polynomial() + other.polynomial())
    }
}

impl Sub for Term<'_> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.store()
            .intern_term(self.polynomial() - other.polynomial())
    }
}

impl Add<i64> for Term<'_> {
    type Output = Self;
    fn add(self, other: i64) -> Self {
        self + self.store().number(other)
    }
}

impl Sub<i64> for Term<'_> {
    type Output = Self;
    fn sub(self, other: i64) -> Self {
        self - self.store().number(other)
    }
}

impl Neg for Term<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.store().intern_term(-self.polynomial())
    }
}

impl Mul for Term<'_> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        if self.is_one() || other.is_one() {
            return if self.is_one() { other } else { self };
        }
        let store = self.store();
        store.normal(store.or_spoil(self.polynomial().times(other.polynomial(), store.budget())))
    }
}

impl Div for Term<'_> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        self.mul(other.inverse())
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let written = self
            .polynomial()
            .terms()
            .iter()
            .map(|(monomial, coefficient)| {
                let factors = monomial.factors().iter().map(|&(symbol, power)| {
                    let atom = self.store().atom_of(symbol);
                    if power == 1 {
                        format!("{atom:?}")
                    } else {
                        format!("{atom:?}^{power}")
                    }
                });
                let number =
                    (!coefficient.is_one() || monomial.is_one()).then(|| coefficient.plain());
                number.into_iter().chain(factors).join("·")
            });
        write!(out, "({})", written.format(" + "))
    }
}
