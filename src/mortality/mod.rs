//! Life tables, laws of mortality, and the readers of their files.

mod account;
mod choice;
mod headings;
mod layout;
mod listed;
mod makeham;
mod meaning;
mod soa;
mod soa_csv;
mod table;
mod vocabulary;
mod xtbml;

pub(crate) use account::Source;
pub use choice::Selection;
pub(crate) use listed::{Listed, Measure};
pub(crate) use makeham::Makeham;
pub use table::LifeTable;
pub(crate) use table::Mortality;
