//! Derives and verifies the formulas of life insurance mathematics.
//!
//! ```
//! use viager::{Annuity, Benefits, Format, Method};
//!
//! let pension = Benefits::from_payments(&["x:y=1", "x=2/3", "y=2/3"], None)?;
//! let mut text = Vec::new();
//! pension.derive(Method::Inversion, &())?.report(Annuity::due()).write(Format::Text, &mut text)?;
//! assert!(String::from_utf8(text)?.contains("R = 2/3 ä_x + 2/3 ä_y − 1/3 ä_xy"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod algebra;
mod check;
mod constant;
mod definitions;
mod error;
mod input;
mod kernel;
mod model;
mod mortality;
mod numeric;
mod progress;
mod render;
mod search;
mod survivors;
mod syntax;
mod topics;
mod valuation;

pub use check::{Calculation, Checker, Expansion, Numbers, Outcome, Report, Target, Verdict};
pub use constant::parse_count;
pub use error::Error;
pub use input::Input;
pub use mortality::{LifeTable, Selection};
pub use progress::Progress;
pub use render::{DerivationReport, Format, Layout, Sheet};
pub use survivors::{Benefits, Class, Derivation, Method};
pub use valuation::{Annuity, Basis, Valuation};
