//! Binding a variable, and putting a term in its place.
//!
//! A bound variable is a number, the count of binders between it and its own. Outside this module no
//! term has such a number without its binder, so putting a term in under a binder captures nothing.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::atoms::{Atom, Kind, Variable};
use super::formula::{Form, Formula};
use super::store::{Scope, Store};
use super::term::Term;

/// A term with one variable bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Lambda<'k>(pub(super) Term<'k>);

/// A formula with one variable bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Property<'k>(pub(super) Formula<'k>);

#[derive(Clone, Copy)]
enum Change<'k> {
    Bind(Variable<'k>),
    /// Puts a term for the variable of the binder that is taken off.
    Open(Term<'k>),
    Put(Variable<'k>, Term<'k>),
}

struct Walk<'k> {
    change: Change<'k>,
    done: RefCell<FxHashMap<(Atom<'k>, u32), Term<'k>>>,
}

impl<'k> Walk<'k> {
    fn new(change: Change<'k>) -> Self {
        Self {
            change,
            done: RefCell::default(),
        }
    }

    fn touches(&self, scope: &Scope, depth: u32) -> bool {
        match self.change {
            Change::Bind(variable) | Change::Put(variable, _) => {
                scope.free.contains(&variable.0.0.number)
            }
            Change::Open(_) => scope.loose > depth,
        }
    }

    fn term(&self, term: Term<'k>, depth: u32) -> Term<'k> {
        if !self.touches(&term.0.scope, depth) {
            return term;
        }
        term.with_atoms(|atom| {
            self.touches(&atom.0.scope, depth)
                .then(|| self.atom(atom, depth))
        })
    }

    fn lambda(&self, lambda: Lambda<'k>, depth: u32) -> Lambda<'k> {
        Lambda(self.term(lambda.0, depth + 1))
    }

    fn atom(&self, atom: Atom<'k>, depth: u32) -> Term<'k> {
        match (atom.kind(), self.change) {
            (Kind::Variable(_), Change::Bind(_)) => {
                return atom.0.store.intern_atom(Kind::Bound(depth)).term();
            }
            (Kind::Variable(_), Change::Put(_, value)) | (Kind::Bound(_), Change::Open(value)) => {
                return value;
            }
            _ => {}
        }
        if let Some(known) = self.done.borrow().get(&(atom, depth)) {
            return *known;
        }
        let image = atom.rebuilt(&|part| self.term(part, depth), &|body| {
            self.lambda(body, depth)
        });
        self.done.borrow_mut().insert((atom, depth), image);
        image
    }

    fn formula(&self, formula: Formula<'k>, depth: u32) -> Formula<'k> {
        if !self.touches(&formula.0.scope, depth) {
            return formula;
        }
        let term = |part| self.term(part, depth);
        let lambda = |body| self.lambda(body, depth);
        let inner = |part| self.formula(part, depth);
        formula.store().intern_formula(match formula.form() {
            Form::Equal(left, right) => Form::Equal(term(*left), term(*right)),
            Form::Sign(value, signs) => Form::Sign(term(*value), *signs),
            Form::Whole(value) => Form::Whole(term(*value)),
            Form::Not(part) => Form::Not(inner(*part)),
            Form::All(parts) => Form::All(parts.iter().copied().map(inner).collect()),
            Form::Implies(premise, result) => Form::Implies(inner(*premise), inner(*result)),
            Form::ForAll(property) => Form::ForAll(Property(self.formula(property.0, depth + 1))),
            Form::Smooth(body, at) => Form::Smooth(lambda(*body), term(*at)),
            Form::Converges(series) => Form::Converges(series.rebuilt(&term, &lambda)),
            Form::Dies(body) => Form::Dies(lambda(*body)),
            closed @ (Form::Regular(..) | Form::Falls(_)) => closed.clone(),
        })
    }
}

impl<'k> Store<'k> {
    pub(crate) fn lambda(&'k self, body: impl FnOnce(Term<'k>) -> Term<'k>) -> Lambda<'k> {
        let variable = self.variable();
        body(variable.term()).bind(variable)
    }
}

impl<'k> Term<'k> {
    pub(crate) fn bind(self, variable: Variable<'k>) -> Lambda<'k> {
        Lambda(Walk::new(Change::Bind(variable)).term(self, 0))
    }

    pub(crate) fn put(self, variable: Variable<'k>, value: Self) -> Self {
        Walk::new(Change::Put(variable, value)).term(self, 0)
    }
}

impl<'k> Lambda<'k> {
    pub(crate) fn store(self) -> &'k Store<'k> {
        self.0.store()
    }

    pub(crate) fn at(self, value: Term<'k>) -> Term<'k> {
        let opened = &self.store().opened;
        let known = opened.borrow().get(&[self.0, value]).copied();
        known.unwrap_or_else(|| {
            let body = Walk::new(Change::Open(value)).term(self.0, 0);
            opened.borrow_mut().insert([self.0, value], body);
            body
        })
    }

    pub(crate) fn has(self, variable: Variable<'k>) -> bool {
        self.0.has(variable)
    }

    /// The body at a variable that occurs nowhere else.
    pub(crate) fn opened(self) -> (Variable<'k>, Term<'k>) {
        let variable = self.store().variable();
        (variable, self.at(variable.term()))
    }
}

impl<'k> Formula<'k> {
    pub(crate) fn for_all(self, variable: Variable<'k>) -> Self {
        let property = Property(Walk::new(Change::Bind(variable)).formula(self, 0));
        self.store().intern_formula(Form::ForAll(property))
    }

    pub(crate) fn put(self, variable: Variable<'k>, value: Term<'k>) -> Self {
        Walk::new(Change::Put(variable, value)).formula(self, 0)
    }
}

impl<'k> Property<'k> {
    pub(crate) fn at(self, value: Term<'k>) -> Formula<'k> {
        Walk::new(Change::Open(value)).formula(self.0, 0)
    }
}
