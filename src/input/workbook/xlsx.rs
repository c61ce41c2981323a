//! xlsx. Its cells are streamed, since one far-off cell would make a full grid huge.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, Xlsx, XlsxError};

use super::{Detail, Fault, Looks, Shown, UNSAVED_FORMULA, Worksheet, Writer, text};

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

impl From<XlsxError> for Fault {
    fn from(error: XlsxError) -> Self {
        Self::Damaged("xlsx", error.to_string())
    }
}

pub(super) fn sheets(bytes: &[u8], detail: Detail) -> Result<Vec<Worksheet>, Fault> {
    let mut book = Xlsx::new(Cursor::new(bytes))?;
    let names: Vec<String> = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .collect();
    let sheet = |name: String| {
        let (mut text, all_are_zero) = cells(&mut book, &name, true)?;
        // Some programs write formulas without calculating them, and save 0 for every one.
        if all_are_zero {
            text = cells(&mut book, &name, false)?.0;
        }
        let looks = match detail {
            Detail::Values => Looks::default(),
            Detail::Looks => looks(&mut book, &name)?,
        };
        Ok(Worksheet { name, text, looks })
    };
    names.into_iter().map(sheet).collect()
}

/// The text of a sheet, and whether it has formulas with results and all of those are 0.
fn cells(book: &mut Book, name: &str, trust_results: bool) -> Result<(String, bool), Fault> {
    let mut reader = book.worksheet_cells_reader(name)?;
    let (mut writer, mut all_are_zero) = (Writer::new(name), None);
    while let Some(cell) = reader.next_cell_with_formula_metadata()? {
        if cell.formula.is_some() {
            if !trust_results || cell.value == DataRef::Empty {
                writer.put(cell.pos, UNSAVED_FORMULA)?;
                continue;
            }
            let is_zero = matches!(cell.value, DataRef::Float(0.0) | DataRef::Int(0));
            all_are_zero = Some(is_zero && all_are_zero != Some(false));
        }
        writer.put(cell.pos, &text(cell.value.into()))?;
    }
    Ok((writer.text, all_are_zero == Some(true)))
}

fn looks(book: &mut Book, name: &str) -> Result<Looks, Fault> {
    let merges = book.merge_cells_by_sheet_name(name)?;
    let mut reader = book.worksheet_cells_reader(name)?;
    let styles: Vec<Shown> = reader
        .styles()
        .iter()
        .map(|style| style.number_format.as_ref())
        .map(|format| format.map_or(Shown::General, |format| Shown::of_code(&format.format_code)))
        .collect();
    let mut formats = Vec::new();
    if styles.iter().any(|shown| *shown != Shown::General) {
        while let Some((cell, style)) = reader.next_cell_with_style_id()? {
            if matches!(cell.get_value(), DataRef::Float(_) | DataRef::Int(_)) {
                formats.extend(styles.get(style).map(|shown| (cell.get_position(), *shown)));
            }
        }
    }
    Ok(Looks::new(&merges, formats))
}
