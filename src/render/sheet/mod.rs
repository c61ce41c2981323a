//! Formula sheets: a checked document as blocks, and those as LaTeX, HTML or Markdown.

mod blocks;
mod builder;
mod html;
mod key;
mod latex;
mod markdown;
mod mathml;
mod plot;

use super::latex::Dialect;
use crate::Report;

/// How much a sheet shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// A derivation or an audit in full, with counterexamples and a list of errata.
    #[default]
    Report,
    /// Formulas, captions and conditions in two dense columns.
    Reference,
}

/// A report, set as a formula sheet. A step that is not verified is never set with a plain `=`.
///
/// ```
/// use viager::{Checker, Input, Sheet};
///
/// let report = Checker::new().check(vec![Input::new("a.via", "A(x) = 1 - d*adue(x)")], &())?;
/// assert!(Sheet::new(&report).markdown().contains(r"A_{x} &= 1 - d\,\ddot{a}_{x}"));
/// # Ok::<(), viager::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Sheet<'a> {
    report: &'a Report,
    layout: Layout,
    dialect: Dialect,
    is_fragment: bool,
}

impl<'a> Sheet<'a> {
    /// In the full layout, and for LaTeX in the macros of `actuarialsymbol`.
    pub fn new(report: &'a Report) -> Self {
        Self {
            report,
            layout: Layout::default(),
            dialect: Dialect::Package,
            is_fragment: false,
        }
    }

    /// In another layout.
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// For LaTeX, in the macros of amsmath alone.
    pub fn plain(self) -> Self {
        Self {
            dialect: Dialect::Plain,
            ..self
        }
    }

    /// For LaTeX, without a preamble, to be included in another document.
    pub fn fragment(self) -> Self {
        Self {
            is_fragment: true,
            ..self
        }
    }

    /// For pdflatex.
    pub fn latex(&self) -> String {
        latex::write(self)
    }

    /// One page with MathML and SVG, which loads nothing else.
    pub fn html(&self) -> String {
        html::write(&Self {
            dialect: Dialect::Package,
            ..*self
        })
    }

    /// With formulas between `$` signs, in the macros that KaTeX and MathJax know.
    pub fn markdown(&self) -> String {
        markdown::write(&self.plain())
    }
}
