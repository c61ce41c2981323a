//! The prover: one normal form, and the few rules that may close a step.
//!
//! An expression becomes a quotient of polynomials in atoms: variables, `l(age)`, exponentials and
//! tail sums. A step holds if left minus right has the numerator zero in every case. Nothing here
//! is shared with the numeric back-end.

mod antidifference;
mod atom;
mod cases;
mod commutation;
mod conditions;
mod continuity;
mod engine;
mod hypotheses;
mod induction;
mod inequalities;
mod lives;
mod poles;
mod powers;
mod readable;
mod regularity;
mod reserves;
mod roughness;
mod rules;
mod signs;
mod states;
mod substitution;
mod survival;
mod switches;
mod tails;
mod translate;
mod vanishing;
mod whole;

pub(crate) use cases::prove;
pub(crate) use commutation::{collected, in_commutation};
pub(crate) use rules::rates_that_close;

use crate::model::{Citation, Condition, Expr, Rule, Setting, Var};

/// What the proof of a claim needed, and so what a citation of it must meet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Provisos {
    pub(crate) conditions: Vec<Condition>,
    pub(crate) whole: Vec<Expr>,
}

pub(crate) struct Cited {
    pub(crate) citation: Citation,
    pub(crate) provisos: Provisos,
}

impl Cited {
    fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.citation
            .fact
            .conditions
            .iter()
            .chain(&self.provisos.conditions)
    }
}

/// What is to be proved.
#[derive(Clone, Copy)]
pub(crate) struct Goal<'a> {
    pub(crate) left: &'a Expr,
    pub(crate) right: &'a Expr,
    pub(crate) setting: &'a Setting,
    pub(crate) citations: &'a [Cited],
    pub(crate) rule: Option<&'a Rule>,
    /// The work allowed for each attempt.
    pub(crate) budget: u64,
}

impl<'a> Goal<'a> {
    pub(crate) const BUDGET: u64 = 6_000_000;

    pub(crate) fn new(left: &'a Expr, right: &'a Expr, setting: &'a Setting) -> Self {
        Self {
            left,
            right,
            setting,
            citations: &[],
            rule: None,
            budget: Self::BUDGET,
        }
    }
}

/// That the sides are equal wherever they are defined. It does not show that they are defined anywhere.
#[derive(Clone, Debug, Default)]
pub(crate) struct Proof {
    /// What the sides need to be defined, beyond the assumptions.
    pub(crate) conditions: Vec<Condition>,
    /// Further conditions, in words.
    pub(crate) remarks: Vec<String>,
    /// What must be whole, though the notation does not say so.
    pub(crate) taken_as_whole: Vec<Expr>,
    /// All variables that were taken as whole.
    pub(crate) whole: Vec<Var>,
}
