//! The indeterminates of the normal form.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::engine::Engine;
use crate::algebra::{Fraction, Rational, Symbol};
use crate::model::{Calculus, Column, Declared, Handle, Math, Model, Table, Var};

/// What a bound variable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Range {
    /// From 0 on, in a sum or in an integral.
    From0(Calculus),
    /// Around a point, in a derivative.
    Near,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Unknown {
    Declared(Handle<Declared>),
    /// The intensity of an arrow.
    Intensity(Handle<Model>, usize, usize),
    /// An entry of the matrix Φ with `P(x, t) = Φ(x)⁻¹·Φ(x + t)`.
    Flow(Handle<Model>, usize, usize),
    /// `l` at an age, after the age at selection if there is one.
    Living(Handle<Table>),
}

/// A derivative of an unknown function at a point.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Apply {
    pub(super) function: Unknown,
    /// How often it is differentiated in each argument.
    pub(super) orders: Vec<usize>,
    pub(super) arguments: Vec<Fraction>,
}

/// A sum or an integral of `body` over `index` from 0 on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Binder {
    pub(super) calculus: Calculus,
    pub(super) index: Symbol,
    pub(super) body: Fraction,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    Var(Var),
    Delta,
    /// A bound variable while its binder is worked on, by depth.
    Open(usize, Range),
    /// A bound variable inside an atom, by the height of the binders under it. Neither can be captured.
    Index(usize, Calculus),
    Apply(Apply),
    /// `exp(unit·exponent)`, for one term of an exponent.
    Exp {
        exponent: Fraction,
        unit: Rational,
    },
    Ln(Fraction),
    /// A base of unknown sign to a whole exponent.
    Power {
        base: Fraction,
        exponent: Fraction,
    },
    /// Up to infinity. One that does not converge is known up to a constant, and occurs only in differences.
    Tail {
        binder: Binder,
        converges: bool,
    },
    /// Over a length, or over all of a range whose convergence is not known. It obeys no rule but its own recursion.
    Partial {
        binder: Binder,
        length: Option<Fraction>,
    },
    Opaque(Math, Vec<Fraction>),
    /// Only for printing: a commutation function of joint lives.
    Commutation(Column, Vec<Apply>),
}

pub(super) struct Entry {
    pub(super) atom: Atom,
    /// Every atom inside, at any depth.
    inside: BTreeSet<Symbol>,
    /// How many binders are nested in it.
    height: usize,
}

impl Atom {
    fn parts(&self) -> Vec<&Fraction> {
        match self {
            Self::Var(_) | Self::Delta | Self::Open(..) | Self::Index(..) => Vec::new(),
            Self::Apply(Apply { arguments, .. }) | Self::Opaque(_, arguments) => {
                arguments.iter().collect()
            }
            Self::Exp { exponent: part, .. } | Self::Ln(part) => vec![part],
            Self::Power { base, exponent } => vec![base, exponent],
            Self::Tail { binder, .. } => vec![&binder.body],
            Self::Partial { binder, length } => [&binder.body].into_iter().chain(length).collect(),
            Self::Commutation(_, lives) => lives.iter().flat_map(|life| &life.arguments).collect(),
        }
    }

    pub(super) fn binder(&self) -> Option<&Binder> {
        match self {
            Self::Tail { binder, .. } | Self::Partial { binder, .. } => Some(binder),
            _ => None,
        }
    }
}

impl std::ops::Deref for Entry {
    type Target = Atom;
    fn deref(&self) -> &Atom {
        &self.atom
    }
}

impl Engine<'_> {
    pub(super) fn symbol(&self, atom: Atom) -> Symbol {
        if let Some(symbol) = self.symbols.borrow().get(&atom) {
            return *symbol;
        }
        let mut inside = BTreeSet::new();
        let mut height = 0;
        for symbol in atom.parts().into_iter().flat_map(Fraction::symbols) {
            if inside.insert(symbol) {
                let entry = self.entry(symbol);
                inside.extend(&entry.inside);
                height = height.max(entry.height);
            }
        }
        if let Some(binder) = atom.binder() {
            inside.remove(&binder.index);
            height += 1;
        }
        // A shortfall shows at the next operation that can fail.
        let _ = self.budget.spend(10 + inside.len() as u64);
        let mut entries = self.entries.borrow_mut();
        let symbol = entries.len() as Symbol;
        self.symbols.borrow_mut().insert(atom.clone(), symbol);
        entries.push(Rc::new(Entry {
            atom,
            inside,
            height,
        }));
        symbol
    }

    pub(super) fn atom(&self, atom: Atom) -> Fraction {
        Fraction::symbol(self.symbol(atom))
    }

    pub(super) fn entry(&self, symbol: Symbol) -> Rc<Entry> {
        Rc::clone(&self.entries.borrow()[symbol as usize])
    }

    pub(super) fn apply(&self, function: Unknown, arguments: Vec<Fraction>) -> Fraction {
        self.atom(Atom::Apply(Apply {
            function,
            orders: vec![0; arguments.len()],
            arguments,
        }))
    }

    /// Whether an atom is the other, or has it inside.
    pub(super) fn involves(&self, symbol: Symbol, other: Symbol) -> bool {
        symbol == other
            || self.entries.borrow()[symbol as usize]
                .inside
                .contains(&other)
    }

    pub(super) fn depends(&self, value: &Fraction, on: Symbol) -> bool {
        value.symbols().any(|symbol| self.involves(symbol, on))
    }

    /// Every atom of a value, at any depth.
    pub(super) fn all_symbols(&self, value: &Fraction) -> BTreeSet<Symbol> {
        let mut all: BTreeSet<Symbol> = value.symbols().collect();
        all.clone()
            .into_iter()
            .for_each(|symbol| all.extend(&self.entry(symbol).inside));
        all
    }

    pub(super) fn height(&self, value: &Fraction) -> usize {
        value
            .symbols()
            .map(|symbol| self.entry(symbol).height)
            .max()
            .unwrap_or(0)
    }
}

/// The symbol, if the value is one and nothing more.
pub(super) fn as_symbol(value: &Fraction) -> Option<Symbol> {
    match value.as_polynomial()?.terms() {
        [(monomial, coefficient)] if coefficient.is_one() => match monomial.factors() {
            [(symbol, 1)] => Some(*symbol),
            _ => None,
        },
        _ => None,
    }
}
