//! Life tables, laws of mortality, and the readers of their files.

mod choice;
mod columns;
mod headings;
mod listed;
mod makeham;
mod soa;
mod soa_csv;
mod table;
mod xtbml;

pub use choice::Selection;
pub(crate) use listed::{Listed, Measure};
pub(crate) use makeham::Makeham;
pub use table::LifeTable;
pub(crate) use table::Mortality;
