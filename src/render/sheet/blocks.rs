//! What stands on a sheet, apart from how it is written.

use super::plot::Plot;
use crate::Verdict;

#[derive(Clone, Debug)]
pub(super) enum Inline {
    Text(String),
    Code(String),
    Math(String),
}

/// One line of aligned steps. `right` starts with its relation, unless it carries the line before on.
pub(super) struct Line {
    pub(super) left: String,
    pub(super) right: String,
    pub(super) verdict: Option<Verdict>,
}

/// One row of a derivation. A formula that goes on in the next row has no reason yet.
pub(super) struct Row {
    pub(super) formula: String,
    pub(super) reason: Vec<Inline>,
}

pub(super) enum Block {
    Section(String),
    Paragraph(Vec<Inline>),
    /// What heads a claim, and its verdict in words where that is to be seen.
    Caption(String, Option<(Verdict, String)>),
    Lines(Vec<Line>),
    Working(Vec<Row>),
    /// Small print under a formula.
    Remark(Vec<Inline>),
    Listing(Vec<String>),
    Table(Vec<Inline>, Vec<Vec<String>>),
    Plot(Plot),
    Key(Vec<(String, &'static str)>),
    /// A statement for viager, should it read the sheet back. It is not shown.
    Statement(String),
}

/// A line without the scaling that only TeX needs.
pub(super) fn unshrunk(line: &str) -> String {
    match line
        .split_once("\\shrunk{")
        .and_then(|(before, rest)| Some((before, rest.split_once("}{{}")?.1.strip_suffix('}')?)))
    {
        Some((before, inside)) => format!("{before}{inside}"),
        None => line.to_owned(),
    }
}
