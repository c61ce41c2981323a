//! A long formula, cut into pieces between which a line may break.

/// `a + b = c - d`, as the pieces `a`, `+ b`, `= c` and `- d`.
#[derive(Debug, Default)]
pub(super) struct Chain {
    pub(super) text: String,
    starts: Vec<usize>,
    /// Whether the next term is the first of a sum, and so needs no plus.
    fresh: bool,
}

impl Chain {
    pub(super) fn new() -> Self {
        Self {
            text: String::new(),
            starts: vec![0],
            fresh: true,
        }
    }

    /// A chain that starts `left =`.
    pub(super) fn defining(left: &str) -> Self {
        let mut chain = Self::new();
        chain.word(left);
        chain.relation("=");
        chain
    }

    /// Empties the chain and keeps its memory.
    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.starts.truncate(1);
        self.fresh = true;
    }

    pub(super) fn may_break(&mut self) {
        self.starts.push(self.text.len());
        self.text.push(' ');
    }

    /// Whatever `write` adds stays on one line.
    pub(super) fn unbroken(&mut self, write: impl FnOnce(&mut Self)) {
        let pieces = self.starts.len();
        write(self);
        self.starts.truncate(pieces);
    }

    /// Adds text to the current piece.
    pub(super) fn word(&mut self, text: &str) {
        self.text.push_str(text);
        self.fresh = false;
    }

    /// Adds a bracket, after which a new sum starts.
    pub(super) fn open(&mut self, bracket: &str) {
        self.text.push_str(bracket);
        self.fresh = true;
    }

    pub(super) fn relation(&mut self, sign: &str) {
        self.may_break();
        self.text.push_str(sign);
        self.open(" ");
    }

    /// Starts a term of a sum with its sign.
    pub(super) fn term(&mut self, negative: bool, minus: &str) {
        if !self.fresh {
            self.may_break();
            self.text.push_str(if negative { minus } else { "+" });
            self.text.push(' ');
        } else if negative {
            self.text.push_str(minus);
        }
        self.fresh = false;
    }

    /// Writes the zero of a sum that got no term.
    pub(super) fn end_sum(&mut self) {
        if self.fresh {
            self.word("0");
        }
    }

    pub(super) fn pieces(&self) -> impl Iterator<Item = &str> {
        let ends = self.starts.iter().skip(1).copied().chain([self.text.len()]);
        self.starts.iter().zip(ends).map(|(start, end)| {
            let piece = &self.text[*start..end];
            piece.strip_prefix(' ').unwrap_or(piece)
        })
    }
}
