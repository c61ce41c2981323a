//! What can be said of terms.

use std::fmt;
use std::ops::Not;

use super::atoms::{Function, Series, Variable};
use super::binding::{Lambda, Property};
use super::signs::Signs;
use super::store::{Scope, Store, handle};
use super::term::Term;

#[derive(Clone, Copy)]
pub(crate) struct Formula<'k>(pub(super) &'k FormulaData<'k>);
handle!(Formula);

pub(super) struct FormulaData<'k> {
    pub(super) store: &'k Store<'k>,
    pub(super) number: u32,
    pub(super) form: Form<'k>,
    pub(super) scope: Scope,
}

/// How smooth an unknown function is, on the whole line. Each class is within those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Regularity {
    /// It is measurable, and bounded on each bounded set.
    Bounded,
    /// In its last argument it is made of pieces `[a, b)`, finitely many in any bounded range, each of which
    /// is part of a smooth function.
    Stepped,
    /// The pieces meet.
    Kinked,
    /// It has all derivatives, in all its arguments.
    Smooth,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form<'k> {
    Equal(Term<'k>, Term<'k>),
    /// The term has one of the signs.
    Sign(Term<'k>, Signs),
    Whole(Term<'k>),
    Not(Formula<'k>),
    All(Vec<Formula<'k>>),
    Implies(Formula<'k>, Formula<'k>),
    ForAll(Property<'k>),
    Regular(Function, Regularity),
    /// The function and each derivative of it is `O(exp(-ρ·y))` as its last argument y grows, whatever the
    /// others are. The rate ρ is the atom [`super::Kind::Decay`], and may be negative.
    Falls(Function),
    /// The body has all derivatives near the point.
    Smooth(Lambda<'k>, Term<'k>),
    /// It converges absolutely.
    Converges(Series<'k>),
    /// The body is `O(exp(-ε·k))` as k grows, for some ε above 0.
    Dies(Lambda<'k>),
}

impl Form<'_> {
    pub(super) fn scope(&self) -> Scope {
        let parts = match self {
            Self::Equal(left, right) => vec![(&left.0.scope, 0), (&right.0.scope, 0)],
            Self::Sign(value, _) | Self::Whole(value) => vec![(&value.0.scope, 0)],
            Self::Not(part) => vec![(&part.0.scope, 0)],
            Self::All(parts) => parts.iter().map(|part| (&part.0.scope, 0)).collect(),
            Self::Implies(premise, result) => vec![(&premise.0.scope, 0), (&result.0.scope, 0)],
            Self::ForAll(property) => vec![(&property.0.0.scope, 1)],
            Self::Regular(..) | Self::Falls(_) => Vec::new(),
            Self::Smooth(body, at) => vec![(&body.0.0.scope, 1), (&at.0.scope, 0)],
            Self::Converges(series) => {
                let ends = [series.from].into_iter().chain(series.to);
                let ends = ends.map(|end| (&end.0.scope, 0));
                ends.chain([(&series.body.0.0.scope, 1)]).collect()
            }
            Self::Dies(body) => vec![(&body.0.0.scope, 1)],
        };
        let mut scope = Scope::default();
        for (part, binders) in parts {
            scope.add_under(part, binders);
        }
        scope
    }
}

impl<'k> Store<'k> {
    pub(crate) fn formula(&'k self, form: Form<'k>) -> Formula<'k> {
        self.intern_formula(form)
    }

    pub(crate) fn all(&'k self, parts: impl IntoIterator<Item = Formula<'k>>) -> Formula<'k> {
        self.formula(Form::All(parts.into_iter().collect()))
    }
}

impl<'k> Term<'k> {
    pub(crate) fn equals(self, other: Self) -> Formula<'k> {
        self.store().formula(Form::Equal(self, other))
    }

    pub(crate) fn has_signs(self, signs: Signs) -> Formula<'k> {
        self.store().formula(Form::Sign(self, signs))
    }

    pub(crate) fn positive(self) -> Formula<'k> {
        self.has_signs(Signs::POSITIVE)
    }

    pub(crate) fn at_least_0(self) -> Formula<'k> {
        self.has_signs(Signs::AT_LEAST_0)
    }

    pub(crate) fn nonzero(self) -> Formula<'k> {
        self.has_signs(Signs::NONZERO)
    }

    pub(crate) fn zero(self) -> Formula<'k> {
        self.has_signs(Signs::ZERO)
    }

    pub(crate) fn whole(self) -> Formula<'k> {
        self.store().formula(Form::Whole(self))
    }
}

impl<'k> Formula<'k> {
    pub(crate) fn store(self) -> &'k Store<'k> {
        self.0.store
    }

    pub(crate) fn form(self) -> &'k Form<'k> {
        &self.0.form
    }

    pub(crate) fn has(self, variable: Variable<'k>) -> bool {
        self.0.scope.free.contains(&variable.0.0.number)
    }

    pub(crate) fn variables(self) -> impl Iterator<Item = Variable<'k>> {
        let free = self.0.scope.free.iter();
        free.map(move |symbol| Variable(self.store().atom_of(*symbol)))
    }

    pub(crate) fn implies(self, result: Self) -> Self {
        self.store().formula(Form::Implies(self, result))
    }

    /// Its truth, if that can be read off.
    pub(crate) fn truth(self) -> Option<bool> {
        match self.form() {
            Form::Equal(left, right) => (left == right).then_some(true),
            Form::Sign(_, Signs::NONE) => Some(false),
            Form::Sign(_, Signs::ANY) => Some(true),
            Form::Sign(value, signs) => Some(Signs::of(value.as_constant()?.sign()).within(*signs)),
            Form::Whole(value) => Some(value.as_constant()?.is_integer()),
            Form::Not(part) => part.truth().map(Not::not),
            Form::All(parts) => parts.is_empty().then_some(true),
            _ => None,
        }
    }
}

impl Not for Formula<'_> {
    type Output = Self;
    fn not(self) -> Self {
        match self.form() {
            Form::Sign(value, signs) => value.has_signs(!*signs),
            Form::Not(part) => *part,
            _ => self.store().formula(Form::Not(self)),
        }
    }
}

impl fmt::Debug for Formula<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.form().fmt(out)
    }
}
