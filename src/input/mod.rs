//! From bytes to text, rows and numbers, however the file was saved. Every reader starts here.

mod numbers;
mod sheet;
mod text;

pub(crate) use numbers::{Numbers, parse_number};
pub(crate) use sheet::{Row, Sheet, folded, heading};
pub use text::Input;
