//! What all LaTeX output shares: escaping, measuring and breaking lines.

mod escape;
mod layout;
mod page;
mod width;

pub(super) use escape::{escape, identifier};
pub(super) use page::LatexPage;
