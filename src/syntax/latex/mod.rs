//! LaTeX to the same tree that typed expressions give: tokens, then boxes with their scripts, then meaning.

mod arguments;
mod boxes;
mod cases;
mod determinant;
mod displays;
mod formula;
mod fragments;
mod glyph;
mod grouping;
mod macros;
mod nodes;
mod paper;
mod statuses;
mod symbols;
mod tokens;

pub(crate) use boxes::{Core, Item, OPENING_BAR, boxes_of};
pub(crate) use displays::{Equation, Side, equations_in};
pub(crate) use formula::{Dictionary, Known, parse_chain, parse_side};
pub(crate) use glyph::{Accent, Glyph, Prescript, Printed};
pub(crate) use macros::Macros;
pub(crate) use paper::{Piece, pieces_of_paper};
pub(crate) use tokens::GREEK;
