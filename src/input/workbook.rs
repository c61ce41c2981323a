//! The sheets of an xlsx file, turned into delimited text so that one reader serves both.

use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx};

use crate::Error;

/// Stands between cells, and in none.
pub(super) const DELIMITER: u8 = 0x1f;
const MOST_CELLS: usize = 30_000_000;

/// A spreadsheet keeps 15 digits, and keeps `=2/3` as a float.
fn number(value: f64) -> String {
    let digits = format!("{value:.14e}")
        .parse::<f64>()
        .unwrap_or(value)
        .to_string();
    let fraction = (digits.trim_start_matches(['-', '0', '.']).len() >= 14).then(|| {
        (3..=400)
            .map(f64::from)
            .find(|bottom| ((value * bottom).round() / bottom - value).abs() <= value.abs() * 2e-15)
    });
    fraction.flatten().map_or(digits, |bottom| {
        format!("{}/{bottom}", (value * bottom).round())
    })
}

fn text(cell: &DataRef) -> String {
    match cell {
        DataRef::Int(whole) => whole.to_string(),
        DataRef::Float(value) => number(*value),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(value) => value.to_string(),
        DataRef::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// The name and the text of each sheet. Cells are streamed, since one far-off cell would make a full grid huge.
pub(super) fn sheets(file: &str, bytes: Vec<u8>) -> Result<Vec<(String, String)>, Error> {
    let unreadable = |error: calamine::XlsxError| {
        Error::in_file(
            file,
            format!("it cannot be read as xlsx ({error}); save it as xlsx or CSV"),
        )
    };
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let is_worksheet = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    let names: Vec<String> = workbook
        .sheets_metadata()
        .iter()
        .filter(is_worksheet)
        .map(|sheet| sheet.name.clone())
        .collect();
    let mut sheets = Vec::new();
    for name in names {
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(unreadable)?;
        let (mut content, mut at) = (String::new(), (0, 0));
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            let (place, text) = (cell.get_position(), text(cell.get_value()));
            if text.is_empty() {
                continue;
            }
            if place < at
                || place.0 > 1 << 21
                || place.1 > 1 << 15
                || content.len() > 8 * MOST_CELLS
            {
                return Err(Error::in_file(
                    file,
                    format!("the sheet {name} is damaged, or past the limit of 240 MB"),
                ));
            }
            content.extend((at.0..place.0).map(|_| '\n'));
            content.extend(
                (if place.0 == at.0 { at.1 } else { 0 }..place.1).map(|_| char::from(DELIMITER)),
            );
            content.push_str(&format!(
                "\"{}\"",
                text.replace(char::is_control, " ").replace('"', "\"\"")
            ));
            at = place;
        }
        sheets.push((name, content));
    }
    Ok(sheets)
}
