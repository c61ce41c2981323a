//! Where terms, atoms and formulas live. Each is stored once, so equal ones have one number.

use std::cell::{Cell, OnceCell, RefCell};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use typed_arena::Arena;

use super::atoms::{Atom, AtomData, Function, Kind, Variable};
use super::formula::{Form, Formula, FormulaData};
use super::term::{Parts, Term, TermData};
use crate::algebra::{Budget, OverBudget, Polynomial, Symbol};

/// The variables that occur in something.
#[derive(Clone, Default)]
pub(super) struct Scope {
    /// The free ones, in rising order.
    pub(super) free: SmallVec<[Symbol; 6]>,
    /// How many binders it needs around it.
    pub(super) loose: u32,
}

impl Scope {
    pub(super) fn add(&mut self, part: &Self) {
        self.add_under(part, 0);
    }

    pub(super) fn add_under(&mut self, part: &Self, binders: u32) {
        self.loose = self.loose.max(part.loose.saturating_sub(binders));
        for variable in &part.free {
            if let Err(place) = self.free.binary_search(variable) {
                self.free.insert(place, *variable);
            }
        }
    }
}

/// Compares and hashes a handle by its number.
macro_rules! handle {
    ($name:ident) => {
        impl PartialEq for $name<'_> {
            fn eq(&self, other: &Self) -> bool {
                self.0.number == other.0.number
            }
        }
        impl Eq for $name<'_> {}
        impl Ord for $name<'_> {
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                self.0.number.cmp(&other.0.number)
            }
        }
        impl PartialOrd for $name<'_> {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }
        impl std::hash::Hash for $name<'_> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.0.number.hash(state);
            }
        }
    };
}
pub(super) use handle;

pub(crate) struct Store<'k> {
    terms: Arena<TermData<'k>>,
    atoms: Arena<AtomData<'k>>,
    formulas: Arena<FormulaData<'k>>,
    known_terms: RefCell<FxHashMap<&'k Polynomial, Term<'k>>>,
    known_atoms: RefCell<FxHashMap<&'k Kind<'k>, Atom<'k>>>,
    known_formulas: RefCell<FxHashMap<&'k Form<'k>, Formula<'k>>>,
    by_symbol: RefCell<Vec<Atom<'k>>>,
    pub(super) zero_and_one: [OnceCell<Term<'k>>; 2],
    /// Each body that was opened, at each term.
    pub(super) opened: RefCell<FxHashMap<[Term<'k>; 2], Term<'k>>>,
    names: Cell<u32>,
    budget: Budget,
    is_spent: Cell<bool>,
}

impl Store<'_> {
    /// Does some work in a new store.
    pub(crate) fn with<T>(budget: u64, work: impl for<'k> FnOnce(&'k Store<'k>) -> T) -> T {
        work(&Store {
            terms: Arena::new(),
            atoms: Arena::new(),
            formulas: Arena::new(),
            known_terms: RefCell::default(),
            known_atoms: RefCell::default(),
            known_formulas: RefCell::default(),
            by_symbol: RefCell::default(),
            zero_and_one: Default::default(),
            opened: RefCell::default(),
            names: Cell::new(0),
            budget: Budget::new(budget),
            is_spent: Cell::new(false),
        })
    }
}

impl<'k> Store<'k> {
    pub(crate) fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Once the budget is spent, arithmetic gives wrong terms, and so no rule gives a theorem.
    pub(crate) fn is_spent(&self) -> bool {
        self.is_spent.get() || self.budget.left() == 0
    }

    /// The result of some work, or else a stand-in that spoils the store.
    pub(crate) fn or_spoil<T: Default>(&self, result: Result<T, OverBudget>) -> T {
        result.unwrap_or_else(|_| {
            self.is_spent.set(true);
            T::default()
        })
    }

    pub(crate) fn spend(&self, units: u64) {
        self.or_spoil(self.budget.spend(units));
    }

    fn new_name(&self) -> u32 {
        self.names.replace(self.names.get() + 1)
    }

    /// A variable that occurs nowhere yet.
    pub(crate) fn variable(&'k self) -> Variable<'k> {
        Variable(self.intern_atom(Kind::Variable(self.new_name())))
    }

    /// An unknown function that occurs nowhere yet.
    pub(crate) fn function(&self) -> Function {
        Function(self.new_name())
    }

    pub(super) fn atom_of(&self, symbol: Symbol) -> Atom<'k> {
        self.by_symbol.borrow()[symbol as usize]
    }

    /// The polynomial must be in normal form.
    pub(super) fn intern_term(&'k self, polynomial: Polynomial) -> Term<'k> {
        self.spend(polynomial.cost());
        if let Some(known) = self.known_terms.borrow().get(&polynomial) {
            return *known;
        }
        let mut scope = Scope::default();
        for symbol in polynomial.symbols() {
            scope.add(&self.atom_of(symbol).0.scope);
        }
        let mut known = self.known_terms.borrow_mut();
        let data = &*self.terms.alloc(TermData {
            store: self,
            number: known.len() as u32,
            polynomial,
            scope,
            parts: Parts::default(),
        });
        known.insert(&data.polynomial, Term(data));
        Term(data)
    }

    pub(super) fn intern_atom(&'k self, kind: Kind<'k>) -> Atom<'k> {
        if let Some(known) = self.known_atoms.borrow().get(&kind) {
            return *known;
        }
        self.spend(10);
        let mut all = self.by_symbol.borrow_mut();
        let number = all.len() as Symbol;
        let data = &*self.atoms.alloc(AtomData {
            store: self,
            number,
            scope: kind.scope(number),
            kind,
            term: OnceCell::new(),
        });
        all.push(Atom(data));
        self.known_atoms.borrow_mut().insert(&data.kind, Atom(data));
        Atom(data)
    }

    pub(super) fn intern_formula(&'k self, form: Form<'k>) -> Formula<'k> {
        if let Some(known) = self.known_formulas.borrow().get(&form) {
            return *known;
        }
        self.spend(2);
        let mut known = self.known_formulas.borrow_mut();
        let data = &*self.formulas.alloc(FormulaData {
            store: self,
            number: known.len() as u32,
            scope: form.scope(),
            form,
        });
        known.insert(&data.form, Formula(data));
        Formula(data)
    }
}
