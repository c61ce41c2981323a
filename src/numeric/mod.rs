//! Values from the definitions: cash flows times probabilities. Nothing here is shared with the prover.
//!
//! A value is an enclosure, or it has an error estimate and says so, or there is none. It is never a
//! truncation. `jet` and `growth` are the arithmetic that makes that possible.

mod annuities;
mod ceilings;
mod compound;
mod curves;
mod derivatives;
mod elementary;
mod evaluator;
mod extinction;
mod failures;
mod fault;
mod functions;
mod groups;
mod growth;
mod insurances;
mod interest;
mod jet;
mod law_forms;
mod laws;
mod orders;
mod payments;
mod point;
mod quadrature;
mod romberg;
mod running;
mod series;
mod states;
mod statuses;
mod succession;
mod survival;
mod switches;
mod tails;

pub(crate) use evaluator::{Effort, Evaluator};
pub(crate) use fault::Fault;
pub(crate) use groups::{GroupValues, Life, Timing};
pub(crate) use orders::Timeline;
pub(crate) use point::{Number, Point, SampleModel};
