//! What all LaTeX output shares: escaping, measuring and breaking lines.

mod cases;
mod escape;
mod formula;
mod layout;
mod page;
mod symbols;
mod width;

pub(super) use escape::{comment, escape, has_glyphs, identifier};
pub(crate) use formula::Dialect;
pub(super) use formula::relation;
pub(super) use layout::fill;
pub(super) use page::LatexPage;
pub(super) use symbols::{Symbol, letter};
pub(super) use width::width;
