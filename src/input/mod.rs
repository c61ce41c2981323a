//! From bytes to text, rows and numbers, however the file was saved. Every reader starts here.

mod columns;
mod numbers;
mod sheet;
mod text;
mod workbook;

pub(crate) use columns::{Columns, position_in};
pub(crate) use numbers::{Numbers, parse_number};
pub(crate) use sheet::{Row, Sheet, folded, heading};
pub use text::Input;
pub(crate) use workbook::{Detail, Merge, Shown};
