//! Numbers for everything that a claim leaves open.

use std::collections::BTreeMap;

use crate::algebra::{Precision, Rational, Real};
use crate::model::{Declared, Formula, Handle, Model, Table, TableKind, Var};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Number {
    Exact(Rational),
    /// The root of an assumed equation, which lies between these.
    Between(Rational, Rational),
}

impl Number {
    pub(super) fn real(&self, precision: Precision) -> Real {
        match self {
            Self::Exact(value) => value.clone().into(),
            Self::Between(low, high) => {
                Real::from(low.clone()).hull(&high.clone().into(), precision)
            }
        }
    }
}

/// Rates for the arrows that a model leaves open, by the states that they join.
#[derive(Clone, Debug)]
pub(crate) enum SampleModel {
    /// One-year probabilities from age 0 on. After the last, everyone leaves.
    Yearly(BTreeMap<(usize, usize), Vec<Rational>>),
    /// Intensities `a + b·x`.
    Smooth(BTreeMap<(usize, usize), (Rational, Rational)>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    pub(crate) values: BTreeMap<Var, Number>,
    pub(crate) rate: Option<Number>,
    pub(crate) tables: BTreeMap<Handle<Table>, TableKind>,
    pub(crate) models: BTreeMap<Handle<Model>, SampleModel>,
    pub(crate) functions: BTreeMap<Handle<Declared>, Formula>,
}
