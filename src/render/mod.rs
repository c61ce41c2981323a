//! Results as text, JSON, LaTeX, HTML and Markdown.

mod chain;
mod check;
mod derivation;
mod latex;
mod life_table;
mod numbers;
mod page;
#[cfg(test)]
mod read_back;
mod sheet;
mod style;
mod workings;

pub use derivation::DerivationReport;
pub use sheet::{Layout, Sheet};

/// A way of writing a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For a terminal.
    #[default]
    Text,
    /// For programs. Exact numbers are strings.
    Json,
    /// A whole document for pdflatex.
    Latex,
}
