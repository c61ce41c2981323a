//! A checked `.via` file.

use std::sync::Arc;

use itertools::Itertools;

use super::{Condition, Expr, Fractional, Handle, Model, Relation, Setting, Source, Var};
use crate::Error;
use crate::algebra::Rational;
use crate::syntax::{Diagnostic, Span};

#[derive(Debug)]
pub(crate) struct Document {
    pub(crate) source: Source,
    pub(crate) title: Option<String>,
    pub(crate) items: Vec<Item>,
    pub(crate) models: Vec<(Handle<Model>, Arc<Setting>)>,
    /// The statements that set something, each on one line, with the number of items before it.
    pub(crate) settings: Vec<(usize, String)>,
    /// What was assumed in reading it and its tables.
    pub(crate) notes: Vec<String>,
    /// Notes on what is legal in it, but seldom meant.
    pub(crate) traps: Vec<String>,
}

impl Document {
    /// The traps as lines to follow an error, of which one may be the cause.
    pub(crate) fn traps_in_words(&self) -> String {
        self.traps
            .iter()
            .map(|note| format!("\nnote: {note}"))
            .collect()
    }

    pub(crate) fn refusal(&self, errors: &[Diagnostic]) -> Error {
        Error::Source(format!(
            "{}{}",
            self.source.errors(errors),
            self.traps_in_words()
        ))
    }
}

#[derive(Debug)]
pub(crate) enum Item {
    Section(String),
    Note(String),
    /// A `let`, as its name with its parameters, and its body.
    Definition(Expr),
    /// A statement that sets something, such as `assume` or `law`, in words and formulas.
    Premise(&'static str, String, Vec<Condition>),
    Claim(Claim),
    /// `find`: a property for which a condition is wanted.
    Find(Claim),
    Values(Values),
    Expand {
        caption: Option<String>,
        span: Span,
        expression: Expr,
        into: String,
        setting: Arc<Setting>,
    },
    Derive {
        caption: Option<String>,
        benefits: Box<crate::Benefits>,
    },
    /// An equation of a paper that is not judged, and why.
    Skipped {
        span: Span,
        reason: String,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub(crate) name: String,
    pub(crate) caption: Option<String>,
    pub(crate) span: Span,
    pub(crate) expect_refuted: bool,
    pub(crate) steps: Vec<Step>,
    pub(crate) setting: Arc<Setting>,
    pub(crate) citations: Vec<Citation>,
    pub(crate) rule: Option<Rule>,
    /// What its own `if` assumes. The setting holds these too.
    pub(crate) conditions: Vec<Condition>,
    /// Whether the steps are the cells of a printed table, and not a chain.
    pub(crate) is_audit: bool,
    /// Why a paper may not mean it to hold in general. Unless it does hold, it is skipped.
    pub(crate) doubt: Option<&'static str>,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) left: Expr,
    pub(crate) relation: Relation,
    pub(crate) right: Expr,
    /// From the relation's sign to the end of the right side.
    pub(crate) span: Span,
    pub(crate) within: Option<Tolerance>,
    pub(crate) grid: Grid,
    /// A cell that is marked as a known slip.
    pub(crate) known_slip: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Tolerance {
    Absolute(Expr),
    Relative(Expr),
}

/// Values for some variables, in every combination.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grid(pub(crate) Vec<(Var, Vec<Rational>)>);

impl Grid {
    /// With no variables there is one point, which is empty. The last variable runs fastest.
    pub(crate) fn points(&self) -> impl Iterator<Item = Vec<&Rational>> {
        self.0
            .iter()
            .map(|axis| axis.1.iter())
            .multi_cartesian_product()
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = &Var> {
        self.0.iter().map(|axis| &axis.0)
    }

    pub(crate) fn describe(&self, point: &[&Rational]) -> String {
        self.variables()
            .zip(point)
            .map(|(variable, value)| format!("{} = {}", variable.name, value.plain()))
            .join(", ")
    }
}

/// An equation that holds for all values of its lives and terms that meet its conditions.
#[derive(Debug)]
pub(crate) struct Fact {
    pub(crate) name: String,
    /// Where it is stated, which identifies it.
    pub(crate) span: Span,
    /// The first equals the last, wherever all are defined.
    pub(crate) sides: Vec<Expr>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) fractional: Option<Fractional>,
    pub(crate) is_supposed: bool,
}

/// A fact, differentiated and then taken at a point.
#[derive(Clone, Debug)]
pub(crate) struct Citation {
    pub(crate) fact: Arc<Fact>,
    pub(crate) derivatives: Vec<Var>,
    pub(crate) at: Vec<(Var, Expr)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RuleKind {
    Separation,
    LinearEquation,
    VanishingSquare,
    CauchySchwarz,
    VanishingProduct,
    /// No rule: the step is taken on trust.
    Assumption,
}

impl RuleKind {
    #[rustfmt::skip]
    pub(crate) const NAMES: [(&str, Self); 6] = [
        ("separation", Self::Separation), ("linear-equation", Self::LinearEquation),
        ("vanishing-square", Self::VanishingSquare), ("cauchy-schwarz", Self::CauchySchwarz),
        ("vanishing-product", Self::VanishingProduct), ("assumption", Self::Assumption),
    ];

    pub(crate) fn name(self) -> &'static str {
        super::expr::name_in(&Self::NAMES, &self)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) kind: RuleKind,
    pub(crate) variable: Option<Var>,
    /// The upper end of the variable's range; `None` for infinity.
    pub(crate) end: Option<Expr>,
}

/// A table of values, or a plot.
#[derive(Debug)]
pub(crate) struct Values {
    pub(crate) caption: Option<String>,
    pub(crate) span: Span,
    pub(crate) is_plot: bool,
    /// Each formula, with its label if it has one.
    pub(crate) columns: Vec<(Expr, Option<String>)>,
    pub(crate) grid: Grid,
    pub(crate) decimals: u32,
    pub(crate) setting: Arc<Setting>,
}

impl Values {
    pub(crate) const MOST_DECIMALS: u32 = 1000;
}
