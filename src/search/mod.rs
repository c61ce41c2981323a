//! The search for a proof. Nothing here is trusted: it hands each step to the kernel, and a mistake
//! can only lose a proof.
//!
//! It brings left minus right to a normal form, with a theorem for each step. The form is a quotient of
//! polynomials in variables, `l` at some ages, exponentials and tails: sums or integrals from an age to
//! infinity. Where a step depends on something that is not known, the work stops and is taken up again
//! in two cases, or in two parts of a range, or with a condition that is then printed.

mod antidifference;
mod attempts;
mod cases;
mod citations;
mod closing;
mod collecting;
mod commutation;
mod conditions;
mod context;
mod derivatives;
mod elimination;
mod equations;
mod establish;
mod factors;
mod induction;
mod inferences;
mod kernels;
mod last_age;
mod learn;
mod lies;
mod lingering;
mod parameters;
mod powers;
mod ranges;
mod readable;
mod series;
mod signs;
mod simplify;
mod stop;
mod tails;
mod unfold;
mod whole;
mod writer;

pub(crate) use attempts::{Proven, prove};
pub(crate) use collecting::collected;
pub(crate) use commutation::in_commutation;
pub(crate) use parameters::rates_that_close;
