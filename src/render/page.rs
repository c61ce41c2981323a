//! The few kinds of block that a derivation is made of, and their form in a terminal.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::chain::Chain;
use super::latex::Dialect;
use super::style::Style;

pub(super) trait Page {
    fn style(&self) -> Style;
    fn dialect(&self) -> Dialect {
        Dialect::Package
    }
    /// A statement for viager, should it read the page back. It is not shown.
    fn statement(&mut self, _: &str) -> io::Result<()> {
        Ok(())
    }
    fn heading(&mut self, text: &str) -> io::Result<()>;
    /// Plain text, in which nothing is markup.
    fn paragraph(&mut self, text: &str) -> io::Result<()>;
    fn equation(&mut self, chain: &Chain) -> io::Result<()>;
    /// A pattern that stands for many equations, or for none as it is written, so that it is not read back.
    fn schema(&mut self, chain: &Chain) -> io::Result<()> {
        self.equation(chain)
    }
    /// `left = |rows| = right`, where either may be empty.
    fn determinant(&mut self, left: &str, rows: &[Vec<String>], right: &str) -> io::Result<()>;
}

/// Fixed, so that the same input gives the same bytes on every terminal.
const COLUMNS: usize = 100;

pub(super) struct TextPage<'a> {
    out: &'a mut dyn Write,
    started: bool,
    in_equations: bool,
}

fn width(text: &str) -> usize {
    // Exact for the Latin script, and several times faster than the Unicode tables.
    text.bytes().filter(|byte| byte & 0xC0 != 0x80).count()
}

impl<'a> TextPage<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Self {
        Self {
            out,
            started: false,
            in_equations: false,
        }
    }

    fn start_block(&mut self, equations: bool) -> io::Result<()> {
        if self.started && !(equations && self.in_equations) {
            writeln!(self.out)?;
        }
        (self.started, self.in_equations) = (true, equations);
        Ok(())
    }

    /// Fills lines greedily as it writes. A layout library would have to hold millions of terms first.
    fn fill<'p>(
        &mut self,
        pieces: impl Iterator<Item = &'p str>,
        indent: &str,
        hanging: &str,
    ) -> io::Result<()> {
        let (mut line, mut used) = (indent.to_owned(), 0);
        for piece in pieces {
            let needed = width(piece);
            if used == 0 {
                used = indent.len();
            } else if used + 1 + needed > COLUMNS {
                line.push('\n');
                self.out.write_all(line.as_bytes())?;
                line.replace_range(.., hanging);
                used = hanging.len();
            } else {
                line.push(' ');
                used += 1;
            }
            line.push_str(piece);
            used += needed;
        }
        writeln!(self.out, "{line}")
    }
}

impl Page for TextPage<'_> {
    fn style(&self) -> Style {
        Style::Text
    }

    fn heading(&mut self, text: &str) -> io::Result<()> {
        self.start_block(false)?;
        writeln!(self.out, "{text}\n{}", "─".repeat(text.width()))
    }

    fn paragraph(&mut self, text: &str) -> io::Result<()> {
        self.start_block(false)?;
        self.fill(text.split(' '), "", "")
    }

    fn equation(&mut self, chain: &Chain) -> io::Result<()> {
        self.start_block(true)?;
        self.fill(chain.pieces(), "  ", "      ")
    }

    fn determinant(&mut self, left: &str, rows: &[Vec<String>], right: &str) -> io::Result<()> {
        self.start_block(false)?;
        let widths: Vec<_> = (0..rows.len())
            .map(|at| rows.iter().map(|row| row[at].width()).max().unwrap_or(0))
            .collect();
        for (index, row) in rows.iter().enumerate() {
            let middle = index == rows.len() / 2;
            let name = if left.is_empty() {
                String::new()
            } else {
                format!("{left} = ")
            };
            write!(
                self.out,
                "  {}│",
                if middle {
                    name
                } else {
                    " ".repeat(name.width())
                }
            )?;
            for (cell, width) in row.iter().zip(&widths) {
                write!(self.out, " {}{cell}", " ".repeat(width - cell.width()))?;
            }
            writeln!(
                self.out,
                " │{}",
                if middle && !right.is_empty() {
                    format!(" = {right}")
                } else {
                    String::new()
                }
            )?;
        }
        Ok(())
    }
}
