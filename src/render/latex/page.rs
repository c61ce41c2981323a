//! A derivation as a LaTeX document.

use std::io::{self, Write};

use itertools::Itertools;

use super::escape::{comment, escape};
use super::layout::fill;
use super::width::width;
use crate::render::chain::Chain;
use crate::render::page::Page;
use crate::render::style::Style;

const PREAMBLE: &str = r"\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage[margin=22mm]{geometry}
\usepackage{lmodern,amsmath,graphicx,actuarialsymbol}
\allowdisplaybreaks
\setcounter{MaxMatrixCols}{64}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\sloppy
\begin{document}
";

/// The text is 47 em wide.
const ROOM: usize = 4600;
/// TeX holds a whole `align*` in memory, so long ones are cut up.
const MOST_LINES: usize = 200;

pub(crate) struct LatexPage<'a> {
    out: &'a mut dyn Write,
    /// The lines of the `align*` that is open.
    lines: usize,
}

impl<'a> LatexPage<'a> {
    pub(crate) fn begin(out: &'a mut dyn Write) -> io::Result<Self> {
        out.write_all(PREAMBLE.as_bytes())?;
        Ok(Self { out, lines: 0 })
    }

    pub(crate) fn end(mut self) -> io::Result<()> {
        self.close_equations()?;
        writeln!(self.out, "\\end{{document}}")
    }

    fn close_equations(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.lines) > 0 {
            writeln!(self.out, "\n\\end{{align*}}")
        } else {
            Ok(())
        }
    }
}

/// Scales a formula down if it is too wide for the line.
fn fitted(formula: &str, estimate: usize) -> String {
    if estimate <= ROOM {
        formula.to_owned()
    } else {
        format!("\\resizebox{{0.9\\linewidth}}{{!}}{{$\\displaystyle {formula}$}}")
    }
}

impl Page for LatexPage<'_> {
    fn style(&self) -> Style {
        Style::Latex
    }

    fn statement(&mut self, text: &str) -> io::Result<()> {
        self.close_equations()?;
        writeln!(self.out, "{}", comment(text))
    }

    fn schema(&mut self, chain: &Chain) -> io::Result<()> {
        self.statement("skip")?;
        self.equation(chain)?;
        self.close_equations()
    }

    fn heading(&mut self, text: &str) -> io::Result<()> {
        self.close_equations()?;
        writeln!(self.out, "\n\\subsection*{{{}}}", escape(text))
    }

    fn paragraph(&mut self, text: &str) -> io::Result<()> {
        self.close_equations()?;
        writeln!(self.out, "\n{}", escape(text))
    }

    fn equation(&mut self, chain: &Chain) -> io::Result<()> {
        let lines = fill(chain.pieces(), ROOM, 200);
        if self.lines + lines.len() > MOST_LINES {
            self.close_equations()?;
        }
        for (index, line) in lines.iter().enumerate() {
            // A part of an equation is not one.
            if lines.len() > MOST_LINES && index % MOST_LINES == 0 {
                self.statement("skip")?;
            }
            let before = if self.lines == 0 {
                "\\begin{align*}"
            } else {
                " \\\\"
            };
            write!(
                self.out,
                "{before}\n&{}{}",
                if index == 0 { "" } else { "\\qquad{} " },
                fitted(line, width(line) * 19 / 20)
            )?;
            self.lines += 1;
        }
        if lines.len() > MOST_LINES {
            self.close_equations()
        } else {
            Ok(())
        }
    }

    fn determinant(&mut self, left: &str, rows: &[Vec<String>], right: &str) -> io::Result<()> {
        self.close_equations()?;
        let column = |at: usize| rows.iter().map(|row| width(&row[at])).max().unwrap_or(0) + 100;
        let estimate =
            (0..rows.len()).map(column).sum::<usize>() + width(left) + width(right) + 300;
        let body = rows.iter().map(|row| row.join(" & ")).join(" \\\\\n");
        let value = if right.is_empty() {
            String::new()
        } else {
            format!(" = {right}")
        };
        let name = if left.is_empty() {
            String::new()
        } else {
            format!("{left} = ")
        };
        let formula = format!("{name}\\begin{{vmatrix}}\n{body}\n\\end{{vmatrix}}{value}");
        writeln!(self.out, "\\[{}\\]", fitted(&formula, estimate))
    }
}
