//! What all LaTeX output shares: escaping, measuring and breaking lines.

mod escape;
mod formula;
mod layout;
mod page;
mod width;

pub(super) use escape::{comment, escape, has_glyphs, identifier};
pub(crate) use formula::Dialect;
pub(super) use formula::{Symbol, relation};
pub(super) use layout::fill;
pub(super) use page::LatexPage;
pub(super) use width::width;
