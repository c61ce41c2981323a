//! Values from the definitions: cash flows times probabilities.

mod groups;

pub(crate) use groups::{GroupValues, Life, Timing};
