//! Values and closed forms.

use std::io::{self, Write};

use itertools::Itertools;
use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::Format;
use super::chain::Chain;
use super::latex::{Dialect, LatexPage, escape};
use super::page::Page;
use crate::{Expansion, Numbers};

/// Lines of right-aligned columns.
pub(super) fn aligned<'a>(
    headings: &'a [String],
    rows: &'a [Vec<String>],
) -> impl Iterator<Item = String> {
    let all = move || [headings].into_iter().chain(rows.iter().map(Vec::as_slice));
    let widths = (0..headings.len())
        .map(|column| {
            all()
                .filter_map(|row| row.get(column))
                .map(|cell| cell.width())
                .max()
                .unwrap_or(0)
        })
        .collect_vec();
    all().map(move |row| {
        row.iter()
            .zip(&widths)
            .map(|(cell, width)| " ".repeat(width - cell.width()) + cell)
            .join("  ")
            .trim_end()
            .to_owned()
    })
}

pub(super) fn latex_table(
    headings: &[String],
    rows: &[Vec<String>],
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(
        out,
        "\\begin{{tabular}}{{{}}}\n{} \\\\\n\\hline",
        "r".repeat(headings.len()),
        headings.iter().map(|heading| escape(heading)).join(" & ")
    )?;
    rows.iter().try_for_each(|row| {
        writeln!(
            out,
            "{} \\\\",
            row.iter()
                .map(|cell| format!("${cell}$").replace("$$", ""))
                .join(" & ")
        )
    })?;
    writeln!(out, "\\end{{tabular}}")
}

impl Numbers {
    /// As text, one value stands alone and a grid is CSV. As LaTeX it is a `tabular`.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        let (lines, is_single) = (&self.table.lines, self.headings.len() == 1);
        match format {
            Format::Text if is_single => write!(out, "{lines}"),
            Format::Text => {
                let mut csv = csv::Writer::from_writer(Vec::new());
                // A spreadsheet would run a heading that starts like a formula.
                let inert = |heading: &String| {
                    if heading.starts_with(['=', '+', '-', '@']) {
                        format!("({heading})")
                    } else {
                        heading.clone()
                    }
                };
                csv.write_record(self.headings.iter().map(inert))?;
                out.write_all(&csv.into_inner().map_err(csv::IntoInnerError::into_error)?)?;
                // Numbers need no quotes.
                out.write_all(lines.as_bytes())
            }
            Format::Json if is_single => writeln!(
                out,
                "{:#}",
                json!({"expression": self.headings[0], "value": lines.trim_end(), "estimated": self.table.is_estimated})
            ),
            Format::Json => writeln!(
                out,
                "{}",
                json!({"columns": self.headings, "rows": self.table.rows(), "estimated": self.table.is_estimated})
            ),
            Format::Latex => latex_table(&self.headings, &self.table.rows(), out),
        }
    }
}

impl Expansion {
    /// As text it is the closed form alone, as it would be typed.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text => writeln!(out, "{self}"),
            Format::Json => {
                let latex = Dialect::Plain.formula(&self.result);
                writeln!(
                    out,
                    "{:#}",
                    json!({"expression": self.source.to_string(), "result": self.to_string(), "latex": latex, "verdict": "proved"})
                )
            }
            Format::Latex => {
                let (mut chain, mut page) = (Chain::new(), LatexPage::begin(out)?);
                Dialect::Package.extend(&mut chain, &self.source, 4000);
                chain.relation("=");
                Dialect::Package.extend(&mut chain, &self.result, 4000);
                page.equation(&chain)?;
                page.end()
            }
        }
    }
}
