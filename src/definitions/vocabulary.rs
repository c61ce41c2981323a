//! The kernel's names for the variables and the unknown functions of a claim.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::kernel::{Function, Store, Term, Variable};
use crate::model::{Declared, Handle, Model, Table, Var};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Unknown {
    Declared(Handle<Declared>),
    /// `l` at an age, after the age at selection if it is select.
    Living {
        table: Handle<Table>,
        is_select: bool,
    },
    /// The intensity of an arrow.
    Intensity(Handle<Model>, usize, usize),
    /// An entry of the matrix Φ with `P(x, t) = Φ(x)⁻¹·Φ(x + t)`.
    Flow(Handle<Model>, usize, usize),
    /// An entry of `P(x, t)` in a yearly model.
    Chain(Handle<Model>, usize, usize),
    Binomial,
}

type Journeys<'k> = BTreeMap<(u32, usize, Term<'k>), Vec<Vec<Term<'k>>>>;

pub(crate) struct Vocabulary<'k> {
    pub(crate) store: &'k Store<'k>,
    /// The force of interest.
    pub(crate) delta: Variable<'k>,
    /// For a yearly model, a state and an age, the chance of each state after each year.
    pub(super) journeys: RefCell<Journeys<'k>>,
    variables: RefCell<Vec<(Var, Variable<'k>)>>,
    functions: RefCell<Vec<(Unknown, Function)>>,
}

fn entry<K: PartialEq + Clone, V: Copy>(
    list: &RefCell<Vec<(K, V)>>,
    key: &K,
    new: impl FnOnce() -> V,
) -> V {
    let mut list = list.borrow_mut();
    let known = list
        .iter()
        .find(|entry| entry.0 == *key)
        .map(|entry| entry.1);
    known.unwrap_or_else(|| list.push_mut((key.clone(), new())).1)
}

impl<'k> Vocabulary<'k> {
    pub(super) fn new(store: &'k Store<'k>) -> Self {
        Self {
            store,
            delta: store.variable(),
            journeys: RefCell::default(),
            variables: RefCell::default(),
            functions: RefCell::default(),
        }
    }

    pub(super) fn variable(&self, variable: &Var) -> Variable<'k> {
        entry(&self.variables, variable, || self.store.variable())
    }

    pub(super) fn value(&self, unknown: &Unknown, arguments: &[Term<'k>]) -> Term<'k> {
        let function = entry(&self.functions, unknown, || self.store.function());
        self.store.value_of(function, arguments)
    }

    /// The claim's free variables.
    pub(crate) fn variables(&self) -> Vec<(Var, Variable<'k>)> {
        self.variables.borrow().clone()
    }

    pub(crate) fn name_of(&self, variable: Variable<'k>) -> Option<Var> {
        let variables = self.variables.borrow();
        variables
            .iter()
            .find(|entry| entry.1 == variable)
            .map(|entry| entry.0.clone())
    }

    /// Whether a variable is none of the claim's own, but stands for a bound one.
    pub(crate) fn is_local(&self, variable: Variable<'k>) -> bool {
        variable != self.delta && self.name_of(variable).is_none()
    }

    pub(crate) fn unknown(&self, function: Function) -> Option<Unknown> {
        let functions = self.functions.borrow();
        functions
            .iter()
            .find(|entry| entry.1 == function)
            .map(|entry| entry.0.clone())
    }
}
