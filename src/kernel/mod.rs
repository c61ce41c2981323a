//! The kernel: a small language of real numbers, and the only rules that can make a [`Theorem`].
//!
//! # Meaning
//!
//! Every term has a real value for all values of its variables and unknown functions, which are measurable. So that this is
//! so, `1/0` is 0, `ln t` is that of `|t|` with `ln 0 = 0`, and a series that does not converge
//! absolutely or a derivative that does not exist is some number that depends only on the values of
//! its body. Where a claim has a value, its translation has the same one. That a divisor is not zero
//! is then a formula like any other, which a rule must be shown before it cancels.
//!
//! A theorem says that its conclusion holds wherever all its hypotheses do. Anything may be assumed,
//! and an assumption stays among the hypotheses until a rule of logic discharges it.
//!
//! # Why a search cannot cheat
//!
//! The fields of a theorem are private. A rule works out its own side conditions and asks its caller
//! for a theorem of each, whose hypotheses the result takes on. Terms are stored in a normal form that
//! uses only laws with no side condition, so equal polynomials are one term. Bound variables are
//! numbered by their binders and cannot be captured. Each store has a lifetime of its own, so the terms
//! and theorems of two stores cannot be mixed.

mod atoms;
mod binding;
mod calculus;
mod formula;
mod growth;
mod regularity;
pub(crate) mod rules;
mod signs;
mod store;
mod term;
#[cfg(test)]
mod tests;
mod theorem;

pub(crate) use atoms::{Apply, Atom, Calculus, Function, Kind, Series, Variable};
pub(crate) use binding::Lambda;
pub(crate) use formula::{Form, Formula, Regularity};
pub(crate) use signs::Signs;
pub(crate) use store::Store;
pub(crate) use term::Term;
pub(crate) use theorem::{Oracle, Proved, Refusal, Theorem};
