//! Values from the definitions: cash flows times probabilities. Nothing here is shared with the prover.

mod annuities;
mod calculus;
mod curves;
mod evaluator;
mod functions;
mod groups;
mod insurances;
mod interpolation;
mod kolmogorov;
mod laws;
mod orders;
mod payments;
mod point;
mod quadrature;
mod romberg;
mod states;
mod statuses;
mod succession;

pub(crate) use evaluator::{Effort, Evaluator, Fault};
pub(crate) use groups::{GroupValues, Life, Timing};
pub(crate) use orders::Timeline;
pub(crate) use point::{Number, Point, SampleModel};
