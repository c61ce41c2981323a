//! A life table as it was read: the columns that were taken, and q, l and e for each age.

use std::io::{self, Write};

use itertools::Itertools;
use serde_json::{Value, json};

use super::Format;
use super::numbers::{aligned, latex_table};
use crate::LifeTable;
use crate::algebra::{Precision, Rational, Real};
use crate::error::quoted;
use crate::mortality::{Listed, Makeham, Mortality, Source};

const DECIMALS_OF_E: u32 = 4;

/// The values at one age. Below the first ultimate age there are only select rates.
#[derive(Default)]
struct Row {
    age: i64,
    q: String,
    l: String,
    /// The curtate expectation of life.
    e: String,
    select: Vec<String>,
}

fn listed_rows(table: &Listed) -> Vec<Row> {
    let short = |q: &Rational| {
        if q.decimal_places().is_some_and(|places| places <= 17) {
            q.plain()
        } else {
            q.to_decimal(10)
        }
    };
    let selected = table.select.keys().next().copied();
    let first_age = selected.map_or(table.first_age, |age| table.first_age.min(age));
    let row = |age| Row {
        age,
        select: table
            .select
            .get(&age)
            .into_iter()
            .flatten()
            .map(short)
            .collect(),
        ..Row::default()
    };
    let mut rows = (first_age..=table.last_age()).map(row).collect_vec();
    let ultimate = &mut rows[(table.first_age - first_age) as usize..];
    let (mut alive, mut years) = (table.radix.clone(), Rational::ZERO);
    for (row, q) in ultimate.iter_mut().zip(&table.q) {
        (row.q, row.l) = (short(q), alive.to_decimal(4));
        alive = &alive * &(&Rational::ONE - q);
    }
    for (row, q) in ultimate.iter_mut().zip(&table.q).rev() {
        years = &(&Rational::ONE - q) * &(&Rational::ONE + &years);
        row.e = years.to_decimal(DECIMALS_OF_E);
    }
    rows
}

fn law_rows(law: &Makeham) -> Vec<Row> {
    const LAST_SHOWN: i64 = 130;
    /// The built-in law leaves a life of 130 no chance that 128 bits can hold of getting here.
    const LAST_SUMMED: i64 = 150;
    let precision = Precision::Bits(128);
    let survival = |age: i64, years: i64| {
        law.hazard(&age.into(), &years.into(), precision)
            .map(|hazard| (-&hazard).exp(precision))
    };
    let mut years = Real::from(Rational::ZERO);
    let row = |age: i64| {
        let p = survival(age, 1)?;
        years = &p * &(&Real::ONE + &years);
        let alive = survival(law.radix_age, age - law.radix_age)?.scaled(&100_000.into());
        Some(Row {
            age,
            q: (&Real::ONE - &p).settled(10)?,
            l: alive.settled(4)?,
            e: years.settled(DECIMALS_OF_E)?,
            select: Vec::new(),
        })
    };
    let mut rows = (0..=LAST_SUMMED).rev().filter_map(row).collect_vec();
    rows.retain(|row| row.age <= LAST_SHOWN);
    rows.reverse();
    rows
}

fn source_line(source: &Source) -> String {
    let place = match (&source.columns[..], source.row) {
        (_, Some(row)) => format!("row {row}"),
        ([], None) => String::new(),
        ([column], None) => format!("column {column}"),
        (columns, None) => format!("columns {}", columns.iter().join(" and ")),
    };
    let heading = (!source.heading.is_empty()).then(|| quoted(&source.heading));
    let per = (source.per > 1).then(|| format!("per {}", source.per));
    let parts = [Some(place), heading, per].into_iter().flatten();
    let parts = parts.filter(|part| !part.is_empty()).join(", ");
    let verb = match (source.is_used, parts.is_empty()) {
        (_, true) => "",
        (true, false) => " from ",
        (false, false) => " as a check, in ",
    };
    format!("  {}{verb}{parts}: {}", source.holds, source.evidence)
}

fn source_json(source: &Source) -> Value {
    json!({
        "holds": source.holds,
        "columns": source.columns,
        "row": source.row,
        "heading": source.heading,
        "per": source.per,
        "used": source.is_used,
        "evidence": source.evidence,
    })
}

/// The expectation of life at the first age, as offices publish it.
struct Expectation<'a> {
    age: i64,
    curtate: &'a str,
    /// If deaths are spread evenly over each year.
    complete: String,
    in_file: Option<String>,
}

impl LifeTable {
    fn expectation<'a>(&self, rows: &'a [Row]) -> Option<Expectation<'a>> {
        let first = rows.iter().find(|row| !row.e.is_empty())?;
        let complete = &Rational::parse_decimal(&first.e)? + &Rational::new(1, 2);
        let printed = self
            .account
            .printed_expectation
            .as_ref()
            .filter(|printed| printed.0 == first.age);
        Some(Expectation {
            age: first.age,
            curtate: &first.e,
            complete: complete.to_decimal(DECIMALS_OF_E),
            in_file: printed.map(|printed| printed.1.round(DECIMALS_OF_E).plain()),
        })
    }

    /// Writes which columns were taken and why. Then for each age q, l, the curtate expectation
    /// of life, and q in each year after selection at that age if the table has it.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        let rows = match &self.mortality {
            Mortality::Listed(table) => listed_rows(table),
            Mortality::Makeham(law) => law_rows(law),
        };
        let period = rows.iter().map(|row| row.select.len()).max().unwrap_or(0);
        let select = (0..period).map(|year| match year {
            0 => "select q[x]".to_owned(),
            _ => format!("select q[x]+{year}"),
        });
        let headings = ["age", "q", "l", "e"]
            .map(str::to_owned)
            .into_iter()
            .chain(select)
            .collect_vec();
        let cells = |row: &Row| {
            [
                &[
                    row.age.to_string(),
                    row.q.clone(),
                    row.l.clone(),
                    row.e.clone(),
                ],
                &row.select[..],
            ]
            .concat()
        };
        let cells = rows.iter().map(cells).collect_vec();
        match format {
            Format::Text => {
                self.write_account(&rows, out)?;
                aligned(&headings, &cells).try_for_each(|line| writeln!(out, "{line}"))
            }
            Format::Json => writeln!(out, "{:#}", self.json(&rows)),
            Format::Latex => latex_table(&headings, &cells, out),
        }
    }

    fn write_account(&self, rows: &[Row], out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", self.name.replace(char::is_control, " "))?;
        for source in &self.account.sources {
            writeln!(out, "{}", source_line(source))?;
        }
        if let Some(Expectation {
            age,
            curtate,
            complete,
            in_file,
        }) = self.expectation(rows)
        {
            let in_file = in_file
                .map(|value| format!("; the file has {value}"))
                .unwrap_or_default();
            writeln!(
                out,
                "  expectation of life at {age}: e = {curtate} whole years, e + 1/2 = {complete}{in_file}"
            )?;
        }
        Ok(())
    }

    fn json(&self, rows: &[Row]) -> Value {
        let expectation = self.expectation(rows).map(|life| {
            json!({"age": life.age, "curtate": life.curtate, "complete": life.complete, "in_file": life.in_file})
        });
        let row = |row: &Row| json!({"age": row.age, "q": row.q, "l": row.l, "e": row.e, "select": row.select});
        json!({
            "name": self.name,
            "notes": self.notes,
            "warnings": self.warnings(),
            "columns": self.account.sources.iter().map(source_json).collect_vec(),
            "expectation": expectation,
            "rows": rows.iter().map(row).collect_vec(),
        })
    }
}
