//! What all LaTeX output shares: escaping, measuring and breaking lines.

mod escape;
mod formula;
mod layout;
mod page;
mod width;

pub(super) use escape::{escape, identifier};
pub(super) use formula::{Dialect, Symbol, relation};
pub(super) use layout::fill;
pub(super) use page::LatexPage;
pub(super) use width::width;
