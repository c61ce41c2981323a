//! Benefits that depend on who survives, decomposed into joint-life annuities.
//!
//! The method is from Jecklin, "Elementare Bemerkungen betreffend Verbindungs- und
//! Überlebensrenten auf mehrere Leben" (1959).

mod amounts;
mod benefits;
mod by_count;
mod by_group;
mod cell;
mod derivation;
mod group;
mod listing;
mod orders;
mod table_file;

pub(crate) use amounts::{Amounts, Coefficient};
pub use benefits::Benefits;
pub(crate) use by_count::pascal_rows;
pub use derivation::{Class, Derivation, Method};
pub(crate) use group::Group;
pub(crate) use orders::{Orders, Reversion, sequences, survivors};
