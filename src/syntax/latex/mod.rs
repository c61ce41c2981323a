//! LaTeX to the same tree that typed expressions give: tokens, then boxes with their scripts, then meaning.

mod arguments;
mod boxes;
mod determinant;
mod displays;
mod formula;
mod grouping;
mod nodes;
mod statuses;
mod symbols;
mod tokens;

pub(crate) use boxes::{Core, Item, boxes_of};
pub(crate) use displays::{Piece, equations_in, pieces_of_paper};
pub(crate) use formula::{Dictionary, Known, Side, parse_chain, parse_side};
pub(crate) use tokens::{GREEK, Macros};
