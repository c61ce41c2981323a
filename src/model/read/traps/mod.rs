//! Notes on what is legal but seldom meant. Each says how it was read and what to type; the meaning stays.

mod arguments;
mod lets;
mod settings;
mod statuses;

use std::collections::HashSet;

use super::Reader;
use crate::syntax::Span;
pub(super) use lets::Basis;
pub(super) use settings::{Effect, rate_setting};

const MOST_NOTES: usize = 50;

#[derive(Default)]
pub(super) struct Traps {
    /// A paper has doubts of its own, and cannot be retyped in the notation.
    pub(super) is_silent: bool,
    /// A `let` is read at each use, but each place gets one note.
    noted: HashSet<(usize, usize)>,
    /// The ages and terms of this statement that nothing but their form made one or the other.
    guesses: Vec<statuses::Guess>,
    /// The settings that nothing has used yet.
    unused: Vec<settings::Unused>,
}

impl Reader {
    fn note_trap(&mut self, span: Span, note: String) {
        if !self.traps.is_silent
            && self.document.traps.len() < MOST_NOTES
            && self.traps.noted.insert((span.start, span.end))
        {
            let place = self.document.source.place(span);
            self.document.traps.push(format!("{place}: {note}"));
        }
    }
}
