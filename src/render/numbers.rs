//! Values, closed forms and life tables.

use std::io::{self, Write};

use itertools::Itertools;
use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::Format;
use super::chain::Chain;
use super::latex::{Dialect, LatexPage, escape};
use super::page::Page;
use crate::algebra::{Precision, Rational, Real};
use crate::mortality::{Listed, Makeham, Mortality};
use crate::{Expansion, LifeTable, Numbers};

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

fn latex_table(headings: &[String], rows: &[Vec<String>], out: &mut dyn Write) -> io::Result<()> {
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

fn listed_rows(table: &Listed) -> Vec<Vec<String>> {
    let short = |q: &Rational| {
        if q.decimal_places().is_some_and(|places| places <= 17) {
            q.plain()
        } else {
            q.to_decimal(10)
        }
    };
    let mut alive = table.radix.clone();
    let first_age = table
        .select
        .keys()
        .next()
        .map_or(table.first_age, |age| table.first_age.min(*age));
    let row = |age: i64| {
        let ultimate = usize::try_from(age - table.first_age)
            .ok()
            .and_then(|row| table.q.get(row))
            .map(|q| {
                let later = &alive * &(&Rational::ONE - q);
                [short(q), std::mem::replace(&mut alive, later).to_decimal(4)]
            });
        [age.to_string()]
            .into_iter()
            .chain(ultimate.unwrap_or_default())
            .chain(table.select.get(&age).into_iter().flatten().map(short))
            .collect()
    };
    (first_age..=table.last_age()).map(row).collect()
}

fn law_rows(law: &Makeham) -> Vec<Vec<String>> {
    let precision = Precision::Bits(128);
    let survival = |age: i64, years: i64| {
        law.hazard(&age.into(), &years.into(), precision)
            .map(|hazard| (-&hazard).exp(precision))
    };
    let row = |age: i64| {
        let q = (&Real::ONE - &survival(age, 1)?).settled(10)?;
        Some(vec![
            age.to_string(),
            q,
            survival(law.radix_age, age - law.radix_age)?
                .scaled(&100_000.into())
                .settled(4)?,
        ])
    };
    (0..=130).filter_map(row).collect()
}

impl LifeTable {
    /// Writes q and l for each age, and q in each year after selection at that age if the table has it.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        let rows = match &self.mortality {
            Mortality::Listed(table) => listed_rows(table),
            Mortality::Makeham(law) => law_rows(law),
        };
        let period = rows.iter().map(Vec::len).max().unwrap_or(3) - 3;
        let select = (0..period).map(|year| {
            if year == 0 {
                "select q[x]".to_owned()
            } else {
                format!("select q[x]+{year}")
            }
        });
        let headings = ["age", "q", "l"]
            .map(str::to_owned)
            .into_iter()
            .chain(select)
            .collect_vec();
        match format {
            Format::Text => {
                writeln!(out, "{}", self.name.replace(char::is_control, " "))?;
                aligned(&headings, &rows).try_for_each(|line| writeln!(out, "{line}"))
            }
            Format::Json => {
                let rows = rows.iter().map(
                    |row| json!({"age": row[0].parse::<i64>().ok(), "q": row[1], "l": row[2], "select": row[3..]}),
                );
                writeln!(
                    out,
                    "{:#}",
                    json!({"name": self.name, "notes": self.notes, "rows": rows.collect_vec()})
                )
            }
            Format::Latex => latex_table(&headings, &rows, out),
        }
    }
}
