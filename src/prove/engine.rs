//! The state of one attempt at a proof, and its arithmetic.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::atom::{Atom, Entry, Range};
use super::continuity::Continuity;
use super::regularity::endless_tables;
use super::signs::Signs;
use crate::algebra::{Budget, Fraction, OverBudget, Polynomial, Rational, Symbol};
use crate::model::{Handle, Setting, Table, Var};

pub(super) const MOST_RESTARTS: usize = 60;

/// Why a normal form was not reached.
#[derive(Clone, Debug)]
pub(super) enum Stop {
    Budget,
    /// The result depends on whether this is at least zero.
    Split(Fraction),
    /// The result depends on whether this is zero.
    SplitZero(Fraction),
    /// A finer root was found for an exponential that is in use.
    Restart,
    /// The expression is undefined throughout the case.
    Undefined,
    /// It is conditional on a life that cannot be alive.
    Extinct,
    Unsupported(&'static str),
}

impl From<OverBudget> for Stop {
    fn from(_: OverBudget) -> Self {
        Self::Budget
    }
}

pub(super) type Normal<T = Fraction> = Result<T, Stop>;

/// How a value compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Is {
    AtLeast0,
    Above0,
    Zero,
    Nonzero,
}

/// How much of what is known about tables and models an attempt uses. Each is sound alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Insight {
    /// Put in the formulas of laws, the values of listed tables and the rates of models.
    pub(super) formulas: bool,
    /// Fill in between whole ages by the stated assumption.
    pub(super) fractional: bool,
    /// Write derivatives of transition probabilities by Kolmogorov's equations.
    pub(super) intensities: bool,
    /// Leave tails that are many years apart unrelated, which keeps numeric ages and terms from being written out.
    pub(super) compact: bool,
    /// Some model is not known to bring everyone to an absorbing state.
    pub(super) lingering: bool,
    /// The survivors may have kinks, and a derivative is asked for.
    pub(super) kinks: bool,
}

/// What is known at a point of a translation. Entering a binder adds to it, and leaving takes that back.
#[derive(Clone, Default)]
pub(super) struct Known {
    /// Each is at least zero, and above it where the flag is set.
    pub(super) facts: Vec<(Polynomial, bool)>,
    pub(super) nonzero: Vec<Polynomial>,
    pub(super) locals: Vec<(Var, Fraction)>,
    /// Parts of a year, under a fractional-age assumption.
    pub(super) within_year: Vec<Fraction>,
    pub(super) depth: usize,
}

pub(super) struct Engine<'a> {
    pub(super) setting: &'a Setting,
    pub(super) insight: Insight,
    pub(super) budget: Budget,
    pub(super) entries: RefCell<Vec<Rc<Entry>>>,
    pub(super) symbols: RefCell<FxHashMap<Atom, Symbol>>,
    /// The root of each exponential that serves as its atom.
    pub(super) units: RefCell<FxHashMap<Fraction, Rational>>,
    /// For each family of tails, the age that all are stepped to: the first that was met.
    pub(super) representatives: RefCell<FxHashMap<Vec<Polynomial>, Vec<Rational>>>,
    pub(super) denominators: RefCell<Vec<Polynomial>>,
    pub(super) logarithms: RefCell<Vec<Polynomial>>,
    pub(super) whole: RefCell<BTreeSet<Symbol>>,
    pub(super) whole_forms: RefCell<Vec<Fraction>>,
    pub(super) continuity: Continuity,
    pub(super) endless_tables: Vec<Handle<Table>>,

    // The rest belongs to one case.
    pub(super) known: RefCell<Known>,
    pub(super) sign_cache: RefCell<FxHashMap<Symbol, Signs>>,
    pub(super) bindings: RefCell<BTreeMap<Symbol, Fraction>>,
    /// The force of interest inside an `at`.
    pub(super) local_force: RefCell<Option<Fraction>>,
    /// What the expressions need to be defined.
    pub(super) required: RefCell<Vec<(Fraction, Is)>>,
    /// Those requirements that a proof needs, though the expressions may be defined without them.
    pub(super) presumed: RefCell<BTreeSet<Fraction>>,
    /// The terms that were met, any of which may make a divisor zero.
    pub(super) terms_met: RefCell<Vec<Fraction>>,
    /// For a cited fact: what it requires must be known already.
    pub(super) strict: Cell<bool>,
    /// Hypotheses can hold on a set where a closed form's own divisor is zero, so there it needs a case.
    pub(super) careful: Cell<bool>,
}

impl<'a> Engine<'a> {
    pub(super) fn new(setting: &'a Setting, insight: Insight, budget: u64) -> Self {
        Self {
            setting,
            insight,
            budget: Budget::new(budget),
            entries: RefCell::default(),
            symbols: RefCell::default(),
            units: RefCell::default(),
            representatives: RefCell::default(),
            denominators: RefCell::default(),
            logarithms: RefCell::default(),
            whole: RefCell::default(),
            whole_forms: RefCell::default(),
            continuity: Continuity::default(),
            endless_tables: endless_tables(setting),
            known: RefCell::default(),
            sign_cache: RefCell::default(),
            bindings: RefCell::default(),
            local_force: RefCell::default(),
            required: RefCell::default(),
            presumed: RefCell::default(),
            terms_met: RefCell::default(),
            strict: Cell::new(false),
            careful: Cell::new(false),
        }
    }

    pub(super) fn add(&self, a: &Fraction, b: &Fraction) -> Normal {
        Ok(a.plus(b, &self.budget)?)
    }

    pub(super) fn sub(&self, a: &Fraction, b: &Fraction) -> Normal {
        Ok(a.minus(b, &self.budget)?)
    }

    pub(super) fn mul(&self, a: &Fraction, b: &Fraction) -> Normal {
        Ok(a.times(b, &self.budget)?)
    }

    pub(super) fn offset(&self, value: &Fraction, by: i64) -> Normal {
        self.add(value, &number(by))
    }

    pub(super) fn total(&self, terms: impl IntoIterator<Item = Normal>) -> Normal {
        Ok(Fraction::sum(
            &terms.into_iter().collect::<Normal<Vec<_>>>()?,
            &self.budget,
        )?)
    }

    pub(super) fn product(&self, factors: impl IntoIterator<Item = Normal>) -> Normal {
        factors
            .into_iter()
            .try_fold(Fraction::one(), |product, factor| {
                self.mul(&product, &factor?)
            })
    }

    pub(super) fn inverse(&self, value: &Fraction) -> Normal {
        const MOST_REMEMBERED: usize = 40;
        let inverse = self
            .without_roots(value)?
            .inverse(&*self.denominators.borrow(), &self.budget)?;
        let inverse = inverse.ok_or(Stop::Unsupported("a closed form would divide by zero"))?;
        let mut known = self.denominators.borrow_mut();
        for (factor, _) in inverse.denominator() {
            if known.len() < MOST_REMEMBERED && !known.contains(factor) {
                known.push(factor.clone());
            }
        }
        Ok(inverse)
    }

    pub(super) fn div(&self, a: &Fraction, b: &Fraction) -> Normal {
        self.mul(a, &self.inverse(b)?)
    }

    pub(super) fn powi(&self, base: &Fraction, exponent: i64) -> Normal {
        let size = u32::try_from(exponent.unsigned_abs()).map_err(|_| Stop::Budget)?;
        Ok(if exponent < 0 {
            self.inverse(base)?.pow(size, &self.budget)?
        } else {
            base.pow(size, &self.budget)?
        })
    }

    pub(super) fn is_zero(&self, value: &Fraction) -> Normal<bool> {
        Ok(self.without_roots(value)?.is_zero())
    }

    /// Runs `inside` and then forgets what it came to know.
    pub(super) fn scoped<T>(&self, inside: impl FnOnce() -> Normal<T>) -> Normal<T> {
        let before = self.known.borrow().clone();
        let result = inside();
        if self.known.borrow().facts.len() + self.known.borrow().nonzero.len()
            != before.facts.len() + before.nonzero.len()
        {
            self.sign_cache.borrow_mut().clear();
        }
        *self.known.borrow_mut() = before;
        result
    }

    /// Runs `inside` with a bound variable that occurs in no value from outside.
    pub(super) fn with_open<T>(
        &self,
        range: Range,
        inside: impl FnOnce(Symbol) -> Normal<T>,
    ) -> Normal<T> {
        const DEEPEST: usize = 60;
        let depth = self.known.borrow().depth;
        if depth == DEEPEST {
            return Err(Stop::Budget);
        }
        self.scoped(|| {
            self.known.borrow_mut().depth += 1;
            inside(self.symbol(Atom::Open(depth, range)))
        })
    }

    /// Inside a sum the range may be empty, so an undefined term does not make the whole undefined.
    pub(super) fn undefined(&self) -> Stop {
        match self.known.borrow().depth {
            0 if !self.strict.get() => Stop::Undefined,
            _ => Stop::Unsupported("a part of it is undefined"),
        }
    }

    /// The value of a variable or of the force of interest in this case.
    pub(super) fn bound_value(&self, atom: Atom) -> Fraction {
        let symbol = self.symbol(atom);
        self.bindings
            .borrow()
            .get(&symbol)
            .cloned()
            .unwrap_or_else(|| Fraction::symbol(symbol))
    }

    pub(super) fn force(&self) -> Fraction {
        self.local_force
            .borrow()
            .clone()
            .unwrap_or_else(|| self.bound_value(Atom::Delta))
    }

    /// `v` to the power `time`.
    pub(super) fn discount(&self, time: &Fraction) -> Normal {
        self.exp(&self.mul(&self.force(), time)?.negated())
    }

    pub(super) fn at_force<T>(
        &self,
        force: Fraction,
        inside: impl FnOnce() -> Normal<T>,
    ) -> Normal<T> {
        let outer = self.local_force.replace(Some(force));
        let result = inside();
        self.local_force.replace(outer);
        result
    }
}

pub(super) fn number(value: i64) -> Fraction {
    Rational::from(value).into()
}

/// The term of a polynomial that has no symbol; zero for other values.
pub(super) fn constant_term(value: &Fraction) -> Rational {
    let terms = value.as_polynomial().map_or(&[][..], Polynomial::terms);
    terms
        .iter()
        .find(|term| term.0.is_one())
        .map_or(Rational::ZERO, |term| term.1.clone())
}

/// Runs an attempt again for as long as it asks to be restarted.
pub(super) fn restarting<T>(most: usize, attempt: impl FnMut() -> Normal<T>) -> Normal<T> {
    let settled = std::iter::repeat_with(attempt)
        .take(most)
        .find(|outcome| !matches!(outcome, Err(Stop::Restart)));
    settled.unwrap_or(Err(Stop::Budget))
}
