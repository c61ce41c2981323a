//! Exact and interval arithmetic. Nothing here knows of lives or interest.

mod budget;
mod determinant;
mod fraction;
mod monomial;
mod polynomial;
mod rational;
mod real;

pub(crate) use budget::{Budget, OverBudget};
pub(crate) use determinant::SparseMatrix;
pub(crate) use fraction::Fraction;
pub(crate) use monomial::{Monomial, Symbol};
pub(crate) use polynomial::Polynomial;
pub(crate) use rational::Rational;
pub(crate) use real::{Precision, Real};
