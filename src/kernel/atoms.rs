//! Atoms: all that is not a sum or a product. Their constructors use only laws that always hold.

use std::cell::OnceCell;
use std::fmt;

use super::binding::Lambda;
use super::signs::Signs;
use super::store::{Scope, Store, handle};
use super::term::Term;
use crate::algebra::{Monomial, OverBudget, Polynomial, Rational, Symbol};

const LARGEST_EXPONENT: i64 = 1_000_000;

#[derive(Clone, Copy)]
pub(crate) struct Atom<'k>(pub(super) &'k AtomData<'k>);
handle!(Atom);

pub(super) struct AtomData<'k> {
    pub(super) store: &'k Store<'k>,
    pub(super) number: Symbol,
    pub(super) kind: Kind<'k>,
    pub(super) scope: Scope,
    pub(super) term: OnceCell<Term<'k>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Variable<'k>(pub(super) Atom<'k>);

/// An unknown real function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Function(pub(super) u32);

/// A derivative of an unknown function at a point. It is taken from the right, argument by argument.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Apply<'k> {
    pub(crate) function: Function,
    /// Each argument, with how often the function is differentiated in it.
    pub(crate) arguments: Vec<(Term<'k>, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Calculus {
    Sum,
    Integral,
}

/// An integral, or the sum over `from`, `from + 1` and so on below `to`. Swapping its ends changes its sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Series<'k> {
    pub(crate) calculus: Calculus,
    pub(crate) body: Lambda<'k>,
    pub(crate) from: Term<'k>,
    /// `None` for infinity.
    pub(crate) to: Option<Term<'k>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind<'k> {
    Variable(u32),
    /// The variable of a binder, by the number of binders in between.
    Bound(u32),
    Apply(Apply<'k>),
    /// The rate at which a function is said to fall; see [`super::Form::Falls`].
    Decay(Function),
    Inverse(Term<'k>),
    /// The exponential of a share, above 0 and at most 1, of a monomial.
    Exp(Term<'k>, Rational),
    Ln(Term<'k>),
    Floor(Term<'k>),
    /// `(-1)^floor(t)`
    Alternating(Term<'k>),
    /// The first branch where the test has one of the signs, and else the second.
    If(Term<'k>, Signs, [Term<'k>; 2]),
    Series(Series<'k>),
    /// The derivative from the right, at a point.
    Derivative(Lambda<'k>, Term<'k>),
}

impl<'k> Kind<'k> {
    /// The terms in it that are under no binder.
    pub(crate) fn parts(&self) -> Vec<Term<'k>> {
        match self {
            Self::Variable(_) | Self::Bound(_) | Self::Decay(_) => Vec::new(),
            Self::Apply(apply) => apply.arguments.iter().map(|argument| argument.0).collect(),
            Self::Inverse(part)
            | Self::Exp(part, _)
            | Self::Ln(part)
            | Self::Floor(part)
            | Self::Alternating(part)
            | Self::Derivative(_, part) => vec![*part],
            Self::If(test, _, [then, otherwise]) => vec![*test, *then, *otherwise],
            Self::Series(series) => [series.from].into_iter().chain(series.to).collect(),
        }
    }

    pub(crate) fn body(&self) -> Option<Lambda<'k>> {
        match self {
            Self::Series(Series { body, .. }) | Self::Derivative(body, _) => Some(*body),
            _ => None,
        }
    }

    pub(super) fn scope(&self, symbol: Symbol) -> Scope {
        let mut scope = Scope::default();
        match self {
            Self::Variable(_) => scope.free.push(symbol),
            Self::Bound(index) => scope.loose = index + 1,
            _ => self
                .parts()
                .iter()
                .for_each(|part| scope.add(&part.0.scope)),
        }
        if let Some(body) = self.body() {
            scope.add_under(&body.0.0.scope, 1);
        }
        scope
    }
}

impl<'k> Atom<'k> {
    pub(crate) fn kind(self) -> &'k Kind<'k> {
        &self.0.kind
    }

    pub(crate) fn term(self) -> Term<'k> {
        let alone = || self.0.store.intern_term(Polynomial::symbol(self.0.number));
        *self.0.term.get_or_init(alone)
    }

    pub(crate) fn has(self, variable: Variable<'k>) -> bool {
        self.0.scope.free.contains(&variable.0.0.number)
    }

    pub(crate) fn as_variable(self) -> Option<Variable<'k>> {
        matches!(self.kind(), Kind::Variable(_)).then_some(Variable(self))
    }

    pub(super) fn inverse(self) -> Term<'k> {
        match self.kind() {
            Kind::Inverse(part) => *part,
            _ => self.0.store.intern_atom(Kind::Inverse(self.term())).term(),
        }
    }

    /// The same kind of atom, of other parts and another body.
    pub(super) fn rebuilt(
        self,
        part: &dyn Fn(Term<'k>) -> Term<'k>,
        body: &dyn Fn(Lambda<'k>) -> Lambda<'k>,
    ) -> Term<'k> {
        match self.kind() {
            Kind::Variable(_) | Kind::Bound(_) | Kind::Decay(_) => self.term(),
            Kind::Apply(apply) => self.0.store.apply(Apply {
                function: apply.function,
                arguments: (apply.arguments.iter())
                    .map(|&(argument, order)| (part(argument), order))
                    .collect(),
            }),
            Kind::Inverse(inner) => part(*inner).inverse(),
            Kind::Exp(exponent, share) => part(*exponent).scaled(share).exp(),
            Kind::Ln(inner) => part(*inner).ln(),
            Kind::Floor(inner) => part(*inner).floor(),
            Kind::Alternating(inner) => part(*inner).alternating(),
            Kind::If(test, signs, [then, otherwise]) => {
                part(*test).choose(*signs, part(*then), part(*otherwise))
            }
            Kind::Series(series) => series.rebuilt(part, body).term(),
            Kind::Derivative(inner, at) => body(*inner).derivative_at(part(*at)),
        }
    }
}

impl<'k> Variable<'k> {
    pub(crate) fn term(self) -> Term<'k> {
        self.0.term()
    }

    pub(crate) fn atom(self) -> Atom<'k> {
        self.0
    }
}

impl<'k> Series<'k> {
    pub(crate) fn term(self) -> Term<'k> {
        let store = self.from.store();
        if self.to == Some(self.from) || self.body.0.is_zero() {
            return store.number(0);
        }
        store.intern_atom(Kind::Series(self)).term()
    }

    pub(crate) fn length(self) -> Option<Term<'k>> {
        self.to.map(|to| to - self.from)
    }

    pub(super) fn rebuilt(
        self,
        part: &dyn Fn(Term<'k>) -> Term<'k>,
        body: &dyn Fn(Lambda<'k>) -> Lambda<'k>,
    ) -> Self {
        Self {
            calculus: self.calculus,
            body: body(self.body),
            from: part(self.from),
            to: self.to.map(part),
        }
    }
}

impl<'k> Lambda<'k> {
    pub(crate) fn derivative_at(self, point: Term<'k>) -> Term<'k> {
        point
            .store()
            .intern_atom(Kind::Derivative(self, point))
            .term()
    }
}

impl<'k> Store<'k> {
    pub(crate) fn apply(&'k self, apply: Apply<'k>) -> Term<'k> {
        self.intern_atom(Kind::Apply(apply)).term()
    }

    pub(crate) fn value_of(&'k self, function: Function, arguments: &[Term<'k>]) -> Term<'k> {
        self.apply(Apply {
            function,
            arguments: arguments.iter().map(|argument| (*argument, 0)).collect(),
        })
    }

    pub(crate) fn decay(&'k self, function: Function) -> Term<'k> {
        self.intern_atom(Kind::Decay(function)).term()
    }

    /// `exp(coefficient·monomial)`
    fn exp_of_monomial(&'k self, monomial: Term<'k>, coefficient: &Rational) -> Term<'k> {
        let whole = coefficient.floor();
        let modest = whole
            .to_i64()
            .filter(|power| power.abs() <= LARGEST_EXPONENT);
        let power = self.or_spoil(modest.ok_or(OverBudget)) as i32;
        let atom = |share| self.intern_atom(Kind::Exp(monomial, share));
        let base = match monomial.as_atom().map(Atom::kind) {
            Some(Kind::Ln(base)) if base.as_constant().is_some() => Some(*base),
            _ => None,
        };
        let whole_part = match base {
            _ if power == 0 => self.number(1),
            Some(base) => base.pow(power),
            None => {
                let power = Monomial::power(atom(Rational::ONE).0.number, power);
                self.intern_term(Polynomial::term(power, Rational::ONE))
            }
        };
        if coefficient.is_integer() {
            whole_part
        } else {
            whole_part * atom(coefficient - &whole).term()
        }
    }

    /// The logarithm of a whole number above 0, split over its small primes.
    fn ln_of_whole(&'k self, whole: Rational) -> Term<'k> {
        let atom = |factor: Rational| self.intern_atom(Kind::Ln(self.number(factor))).term();
        let Some(mut rest) = whole.to_i64() else {
            return atom(whole);
        };
        let (mut terms, mut prime) = (Vec::new(), 2);
        while prime < 2000 && prime * prime <= rest {
            if rest % prime == 0 {
                terms.push(atom(prime.into()));
                rest /= prime;
            } else {
                prime += 1;
            }
        }
        self.sum(
            terms
                .into_iter()
                .chain((rest > 1).then(|| atom(rest.into()))),
        )
    }
}

impl<'k> Term<'k> {
    /// `1/(a·b) = 1/a·1/b` and `1/(1/a) = a`, also at zero.
    pub(crate) fn inverse(self) -> Self {
        if self.is_zero() {
            return self;
        }
        let store = self.store();
        let (monomial, content, rest) = self.polynomial().split_content();
        let outside = store.normal(Polynomial::term(
            monomial.inverse(),
            &Rational::ONE / &content,
        ));
        if rest.terms().len() == 1 {
            return outside;
        }
        outside * store.intern_atom(Kind::Inverse(store.normal(rest))).term()
    }

    pub(crate) fn exp(self) -> Self {
        let store = self.store();
        let factors = self.monomials();
        store.product(factors.map(|(monomial, size)| store.exp_of_monomial(monomial, size)))
    }

    /// The logarithm of the absolute value. It is split only where no factor can be zero.
    pub(crate) fn ln(self) -> Self {
        let store = self.store();
        let Some((_, last)) = self.polynomial().terms().last() else {
            return self;
        };
        let exponents = self.powers().map(|(atom, power)| match atom.kind() {
            Kind::Exp(exponent, share) => {
                Some(exponent.scaled(&(share * &i64::from(power).into())))
            }
            _ => None,
        });
        match (self.size(), exponents.collect::<Option<Vec<_>>>()) {
            (1, Some(exponents)) => {
                store.sum(exponents) + store.ln_of_whole(last.abs().numerator().into())
                    - store.ln_of_whole(last.denominator().into())
            }
            _ if last.is_negative() => store.intern_atom(Kind::Ln(-self)).term(),
            _ => store.intern_atom(Kind::Ln(self)).term(),
        }
    }

    pub(crate) fn floor(self) -> Self {
        let whole = self.store().number(self.constant_part().floor());
        match self.as_constant() {
            Some(_) => whole,
            None => self.store().intern_atom(Kind::Floor(self - whole)).term() + whole,
        }
    }

    /// `(-1)^floor(t)`
    pub(crate) fn alternating(self) -> Self {
        let (store, whole) = (self.store(), self.constant_part().floor());
        let is_even = (&whole * &Rational::new(1, 2)).is_integer();
        let sign = store.number(if is_even { 1 } else { -1 });
        match self.as_constant() {
            Some(_) => sign,
            None => {
                sign * store
                    .intern_atom(Kind::Alternating(self - store.number(whole)))
                    .term()
            }
        }
    }

    /// `then` where this has one of the signs, and else `otherwise`.
    pub(crate) fn choose(self, signs: Signs, then: Self, otherwise: Self) -> Self {
        match self.has_signs(signs).truth() {
            _ if then == otherwise => then,
            Some(true) => then,
            Some(false) => otherwise,
            None => self
                .store()
                .intern_atom(Kind::If(self, signs, [then, otherwise]))
                .term(),
        }
    }
}

impl fmt::Debug for Atom<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.kind() {
            Kind::Variable(name) => write!(out, "x{name}"),
            Kind::Bound(index) => write!(out, "#{index}"),
            Kind::Apply(apply) => {
                write!(out, "f{}", apply.function.0)?;
                (apply.arguments.iter()).try_for_each(|(at, order)| {
                    write!(out, "{}{at:?}", "′".repeat(*order as usize))
                })
            }
            Kind::Exp(exponent, share) => write!(out, "exp{:?}", exponent.scaled(share)),
            Kind::Inverse(divisor) => write!(out, "1/{divisor:?}"),
            Kind::Series(Series {
                calculus,
                body,
                from,
                to,
            }) => write!(out, "{calculus:?}[{from:?}..{to:?}]{:?}", body.0),
            other => other.fmt(out),
        }
    }
}
