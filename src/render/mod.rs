//! Results as text, LaTeX and JSON.

mod chain;
mod derivation;
mod latex;
mod page;
mod style;

pub use derivation::DerivationReport;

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
