//! The Society of Actuaries' CSV export: a preamble of labelled rows, then each table under `Row\Column`.

use super::soa::{Cell, Export, Part};
use crate::Error;
use crate::error::quoted;
use crate::input::{Numbers, Row, Sheet, folded};

const GRID: &str = "row\\column";

/// `None` if the sheet is not such an export.
pub(super) fn read(sheet: &Sheet, rows: &[Row]) -> Result<Option<Export>, Error> {
    let label = |row: &Row| folded(row.cell(0));
    if !rows.iter().take(200).any(|row| label(row) == GRID) {
        return Ok(None);
    }
    let numbers = Numbers::of(sheet);
    let mut export = Export {
        name: String::new(),
        content: String::new(),
        parts: Vec::new(),
    };
    let (mut next, mut columns) = (Part::default(), None);
    for row in rows {
        let whole = |text: &str| {
            text.parse::<i32>().map(i64::from).map_err(|_| {
                sheet.error(
                    row.number,
                    format!("{} is not a whole age or duration", quoted(text)),
                )
            })
        };
        let rest = || row.filled().skip(1).map(|cell| cell.1.to_owned());
        match (
            label(row).trim_end_matches([':', ' ']),
            &columns,
            export.parts.last_mut(),
        ) {
            (start, ..) if start.starts_with("table #") => {
                (next, columns) = (Part::default(), None)
            }
            (GRID, ..) => {
                columns = Some(
                    rest()
                        .map(|heading| whole(&heading))
                        .collect::<Result<Vec<_>, _>>()?,
                );
                next.axes
                    .extend(next.axes.is_empty().then(|| "Age".to_owned()));
                export.parts.push(std::mem::take(&mut next));
            }
            (age, Some(columns), Some(part)) => {
                for (column, text) in row.filled().filter(|cell| cell.0 > 0) {
                    let fault = |cause: String| sheet.error(row.number, cause);
                    let second = *columns
                        .get(column - 1)
                        .ok_or_else(|| fault("it has more cells than the header".to_owned()))?;
                    let value = numbers
                        .read(text)
                        .map_err(fault)?
                        .ok_or_else(|| fault(format!("{} is not a number", quoted(text))))?;
                    part.cells.push(Cell {
                        row: row.number,
                        first: whole(age)?,
                        second: (part.axes.len() > 1).then_some(second),
                        value,
                    });
                }
            }
            ("table name", ..) => export.name = rest().collect(),
            ("content type", ..) => export.content = rest().collect(),
            ("table description", ..) => next.description = rest().collect(),
            ("scaling factor", ..) => next.scaling = rest().collect(),
            (start, ..) if start.ends_with("axisname") => next.axes = rest().collect(),
            _ => {}
        }
    }
    Ok(Some(export))
}
