//! The sheets of a workbook, turned into delimited text so that one reader serves both.

mod looks;
mod ods;
mod xls;
mod xlsx;

use calamine::{Data, Range};

pub(crate) use looks::{Looks, Merge, Shown};

use crate::Error;

/// Stands between cells, and in none.
pub(super) const DELIMITER: u8 = 0x1f;
/// The text of a formula whose result was not saved, so that it cannot pass for an empty cell.
pub(super) const UNSAVED_FORMULA: &str = "#UNCALCULATED";
const LARGEST_TEXT: usize = 240_000_000;
/// xls and ods are read into full grids, so one far-off cell costs as much as all before it.
const MOST_GRID_CELLS: usize = 10_000_000;

/// A row and a column, counted from 0.
type Place = (u32, u32);

/// Whether the looks of the cells are wanted. They cost two more passes over an xlsx sheet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    Values,
    Looks,
}

pub(super) struct Worksheet {
    pub(super) name: String,
    pub(super) text: String,
    pub(super) looks: Looks,
}

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("it is locked by a password; save it without one")]
    Locked,
    #[error("the sheet {0} is damaged, or past the limit of 240 MB")]
    Oversized(String),
    #[error("its sheets span more than the limit of 10 million cells; save it as xlsx or CSV")]
    TooManyCells,
    #[error("it cannot be read as {0} ({1}); save it as xlsx or CSV")]
    Damaged(&'static str, String),
}

/// The sheets, or `None` if the bytes are no workbook. The name of the file plays no part.
pub(super) fn sheets(
    file: &str,
    bytes: &[u8],
    detail: Detail,
) -> Result<Option<Vec<Worksheet>>, Error> {
    let sheets = match bytes {
        [0xD0, 0xCF, 0x11, 0xE0, ..] => xls::sheets(bytes),
        [b'P', b'K', 3, 4, ..] if ods::is_ods(bytes) => ods::sheets(bytes),
        [b'P', b'K', 3, 4, ..] => xlsx::sheets(bytes, detail),
        _ => return Ok(None),
    };
    sheets
        .map(Some)
        .map_err(|fault| Error::in_file(file, fault.to_string()))
}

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

fn text(cell: Data) -> String {
    match cell {
        Data::Int(whole) => whole.to_string(),
        Data::Float(value) => number(value),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => text,
        Data::Bool(value) => value.to_string(),
        Data::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        Data::Error(error) => error.to_string(),
        Data::Empty => String::new(),
    }
}

/// The text of a sheet, written cell by cell in the order of reading.
struct Writer<'a> {
    sheet: &'a str,
    text: String,
    at: Place,
}

impl<'a> Writer<'a> {
    fn new(sheet: &'a str) -> Self {
        Self {
            sheet,
            text: String::new(),
            at: (0, 0),
        }
    }

    fn put(&mut self, place: Place, cell: &str) -> Result<(), Fault> {
        if cell.is_empty() {
            return Ok(());
        }
        let (row, column) = place;
        if place < self.at || row > 1 << 21 || column > 1 << 15 || self.text.len() > LARGEST_TEXT {
            return Err(Fault::Oversized(self.sheet.to_owned()));
        }
        let from = if row == self.at.0 { self.at.1 } else { 0 };
        self.text.extend((self.at.0..row).map(|_| '\n'));
        self.text
            .extend((from..column).map(|_| char::from(DELIMITER)));
        let cell = cell.replace(char::is_control, " ").replace('"', "\"\"");
        self.text.extend(["\"", &cell, "\""]);
        self.at = place;
        Ok(())
    }
}

/// Programs that write formulas without calculating them save no result, or 0 for every one.
fn grid_text(sheet: &str, values: &Range<Data>, formulas: &Range<String>) -> Result<String, Fault> {
    let place = |start: Option<Place>, row: usize, column: usize| {
        let (top, left) = start.unwrap_or_default();
        (top + row as u32, left + column as u32)
    };
    let mut cells: std::collections::BTreeMap<Place, Data> = values
        .used_cells()
        .map(|(row, column, value)| (place(values.start(), row, column), value.clone()))
        .collect();
    let formulas: Vec<Place> = formulas
        .used_cells()
        .map(|(row, column, _)| place(formulas.start(), row, column))
        .collect();
    let is_blank = |place: &Place| {
        cells.get(place).is_none_or(|value| {
            matches!(value, Data::Float(0.0) | Data::Int(0)) || value == &Data::from("")
        })
    };
    let none_is_saved = formulas.iter().all(is_blank);
    for place in formulas {
        if none_is_saved || !cells.contains_key(&place) {
            cells.insert(place, UNSAVED_FORMULA.into());
        }
    }
    let mut writer = Writer::new(sheet);
    for (place, value) in cells {
        writer.put(place, &text(value))?;
    }
    Ok(writer.text)
}
