//! What was taken from a file, on what evidence, and what was assumed.

use crate::algebra::Rational;

pub(super) const SELECT_NOTE: &str = "it is a select table: a life such as [40] takes the select \
    rates, and a plain age the ultimate ones";

#[derive(Clone, Debug, Default)]
pub(crate) struct Account {
    pub(crate) notes: Vec<String>,
    /// Where the file contradicts itself.
    pub(crate) warnings: Vec<String>,
    pub(crate) sources: Vec<Source>,
    /// The first age at which the file has an expectation of life, and its value.
    pub(crate) printed_expectation: Option<(i64, Rational)>,
}

/// A column that was read.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// `age`, `q`, `l[x]+1` or the like.
    pub(crate) holds: String,
    /// Counted from 1. A table in two halves has two, and a format without columns has none.
    pub(crate) columns: Vec<usize>,
    /// In place of a column, where the ages run across.
    pub(crate) row: Option<usize>,
    pub(crate) heading: String,
    /// What its values are divided by.
    pub(crate) per: i64,
    /// Whether the table comes from it. Otherwise it only serves as a check.
    pub(crate) is_used: bool,
    pub(crate) evidence: String,
}

impl Source {
    pub(super) fn new(holds: &str, heading: &str, evidence: impl Into<String>) -> Self {
        Self {
            holds: holds.to_owned(),
            columns: Vec::new(),
            row: None,
            heading: heading.to_owned(),
            per: 1,
            is_used: true,
            evidence: evidence.into(),
        }
    }
}
