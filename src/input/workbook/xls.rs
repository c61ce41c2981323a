//! The old Excel format. calamine gives the values but no number formats, so those are taken
//! from the records themselves, whose numbers are those of Microsoft's specification MS-XLS.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use calamine::{Reader, SheetType, Xls, XlsError, XlsOptions};

use super::{Fault, Looks, MOST_GRID_CELLS, Place, Shown, Worksheet, grid_text};

const BEGIN: u16 = 0x0809;
const END: u16 = 0x000A;
const SHEET: u16 = 0x0085;
const FORMAT: u16 = 0x041E;
const STYLE: u16 = 0x00E0;
const NUMBER: u16 = 0x0203;
const SHORT_NUMBER: u16 = 0x027E;
const SHORT_NUMBERS: u16 = 0x00BD;
const MERGES: u16 = 0x00E5;
const FORMULA: u16 = 0x0006;
const EXCEL_97: u16 = 0x0600;

impl From<XlsError> for Fault {
    fn from(error: XlsError) -> Self {
        match error {
            XlsError::Password => Self::Locked,
            XlsError::CellLimitExceeded { .. } => Self::TooManyCells,
            _ => Self::Damaged("xls", error.to_string()),
        }
    }
}

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<Worksheet>, Fault> {
    // A locked xlsx file comes in the container of the old format.
    if stream(bytes, "EncryptedPackage").is_some() {
        return Err(Fault::Locked);
    }
    let stream = ["Workbook", "Book"]
        .into_iter()
        .find_map(|name| stream(bytes, name))
        .unwrap_or_default();
    let (styles, starts) = styles_and_starts(&stream);
    let damaged = || Fault::Damaged("xls", "a record is damaged".to_owned());
    let parts = starts.iter().filter_map(|start| stream.get(*start..));
    if !parts.flat_map(records).all(is_sound) {
        return Err(damaged());
    }
    let mut options = XlsOptions::default();
    options.max_cells = MOST_GRID_CELLS;
    let open = || Xls::new_with_options(Cursor::new(bytes), options);
    let mut book = std::panic::catch_unwind(open).map_err(|_| damaged())??;
    let mut sheets = Vec::new();
    for (number, sheet) in book.sheets_metadata().to_vec().into_iter().enumerate() {
        if sheet.typ != SheetType::WorkSheet {
            continue;
        }
        let name = sheet.name;
        let values = book.worksheet_range(&name)?;
        let text = grid_text(&name, &values, &book.worksheet_formula(&name)?)?;
        let records = starts.get(number).and_then(|start| stream.get(*start..));
        let formats = formats(records.unwrap_or_default(), &styles);
        let looks = Looks::new(&book.merge_cells_by_sheet_name(&name)?, formats);
        sheets.push(Worksheet { name, text, looks });
    }
    Ok(sheets)
}

fn stream(bytes: &[u8], name: &str) -> Option<Vec<u8>> {
    let mut container = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
    let mut content = Vec::new();
    let mut stream = container.open_stream(name).ok()?.take(bytes.len() as u64);
    stream.read_to_end(&mut content).ok()?;
    Some(content)
}

fn word(data: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*data.get(at..)?.first_chunk()?))
}

/// The kind and the data of each record, up to the end of the part that the stream starts with.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (word(stream, 0)?, word(stream, 2)?);
        let data;
        (data, stream) = stream[4..].split_at_checked(length.into())?;
        (kind != END).then_some((kind, data))
    })
}

/// calamine trusts the counts in these records, and panics if they are wrong.
fn is_sound((kind, data): (u16, &[u8])) -> bool {
    match kind {
        MERGES => word(data, 0).is_some_and(|count| data.len() >= 2 + 8 * usize::from(count)),
        SHORT_NUMBERS => {
            let columns = word(data, 2).zip(word(data, data.len().saturating_sub(2)));
            columns.is_some_and(|(first, last)| first <= last && last < u16::MAX)
        }
        _ => true,
    }
}

fn built_in(format: u16) -> Shown {
    match format {
        0 | 49 => Shown::General,
        1 | 3 | 5 | 6 | 37 | 38 | 41 | 42 => Shown::Decimals(0),
        2 | 4 | 7 | 8 | 39 | 40 | 43 | 44 => Shown::Decimals(2),
        9 => Shown::Percent(0),
        10 => Shown::Percent(2),
        11 => Shown::Significant(3),
        _ => Shown::Unknown,
    }
}

/// The signs that matter in a format code are ASCII, so its code page does not.
fn format_code(data: &[u8], is_excel_97: bool) -> Option<String> {
    let is_wide = is_excel_97 && data.get(4)? & 1 == 1;
    let text = data.get(if is_excel_97 { 5 } else { 3 }..)?;
    let sign = |unit: &[u8]| match unit {
        [low] | [low, 0] => char::from(*low),
        _ => ' ',
    };
    Some(text.chunks(1 + usize::from(is_wide)).map(sign).collect())
}

/// What each cell style shows, and where each sheet starts in the stream.
fn styles_and_starts(stream: &[u8]) -> (Vec<Shown>, Vec<usize>) {
    let (mut codes, mut styles, mut starts) = (HashMap::new(), Vec::new(), Vec::new());
    let mut is_excel_97 = true;
    for (kind, data) in records(stream) {
        match kind {
            BEGIN => is_excel_97 = word(data, 0) == Some(EXCEL_97),
            FORMAT => codes.extend(word(data, 0).zip(format_code(data, is_excel_97))),
            STYLE => styles.push(word(data, 2).unwrap_or_default()),
            SHEET => starts.extend(
                data.first_chunk()
                    .map(|at| u32::from_le_bytes(*at) as usize),
            ),
            _ => {}
        }
    }
    let shown = |format| {
        codes
            .get(&format)
            .map_or(built_in(format), |code| Shown::of_code(code))
    };
    (styles.into_iter().map(shown).collect(), starts)
}

fn formats(sheet: &[u8], styles: &[Shown]) -> Vec<(Place, Shown)> {
    let mut formats = Vec::new();
    for (kind, data) in records(sheet) {
        let count = match kind {
            NUMBER | SHORT_NUMBER | FORMULA => 1,
            SHORT_NUMBERS => data.len().saturating_sub(6) / 6,
            _ => 0,
        };
        formats.extend((0..count).filter_map(|at| {
            let place = (word(data, 0)?.into(), u32::from(word(data, 2)?) + at as u32);
            let style = styles.get(usize::from(word(data, 4 + 6 * at)?));
            Some((place, style.copied().unwrap_or(Shown::Unknown)))
        }));
    }
    formats
}
