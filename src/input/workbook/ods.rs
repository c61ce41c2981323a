//! OpenDocument spreadsheets. calamine gives the values; which cells are merged, and the text
//! that each displays, are taken from the XML.

use std::io::{BufReader, Cursor, Read};

use calamine::{Dimensions, Ods, OdsError, Reader};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::{Fault, LARGEST_TEXT, Looks, MOST_GRID_CELLS, Place, Shown, Worksheet, grid_text};

impl From<OdsError> for Fault {
    fn from(error: OdsError) -> Self {
        match error {
            OdsError::Password => Self::Locked,
            _ => damaged(error),
        }
    }
}

fn damaged(error: impl ToString) -> Fault {
    Fault::Damaged("ods", error.to_string())
}

pub(super) fn is_ods(bytes: &[u8]) -> bool {
    ZipArchive::new(Cursor::new(bytes)).is_ok_and(|zip| zip.index_for_name("content.xml").is_some())
}

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<Worksheet>, Fault> {
    // The size is checked before calamine builds its grids. Of other faults it says more.
    let scanned = scan(bytes);
    if let Err(fault @ (Fault::TooManyCells | Fault::Oversized(_))) = scanned {
        return Err(fault);
    }
    let mut book = Ods::new(Cursor::new(bytes))?;
    let names = book.sheet_names();
    let sheet = |(name, looks): (String, Looks)| {
        let values = book.worksheet_range(&name)?;
        let text = grid_text(&name, &values, &book.worksheet_formula(&name)?)?;
        Ok(Worksheet { name, text, looks })
    };
    names.into_iter().zip(scanned?).map(sheet).collect()
}

fn attribute<T: std::str::FromStr>(tag: &BytesStart, name: &str) -> Option<T> {
    tag.try_get_attribute(name).ok()??.value.parse().ok()
}

fn count(tag: &BytesStart, name: &str) -> u32 {
    attribute(tag, name).unwrap_or(1).max(1)
}

/// A sheet while it is scanned. A cell stands for as many rows and columns as it is repeated.
#[derive(Default)]
struct Scan {
    at: Place,
    repeated: Place,
    /// The rows and columns up to the last cell that holds something.
    extent: Place,
    value: Option<f64>,
    display: String,
    merges: Vec<Dimensions>,
    formats: Vec<(Place, Shown)>,
}

impl Scan {
    fn past(&self, (rows, columns): Place) -> Place {
        (
            self.at.0.saturating_add(rows),
            self.at.1.saturating_add(columns),
        )
    }

    fn cells(&self) -> usize {
        (self.extent.0 as usize).saturating_mul(self.extent.1 as usize)
    }

    fn open_cell(&mut self, tag: &BytesStart) {
        self.repeated.1 = count(tag, "table:number-columns-repeated");
        self.value = attribute(tag, "office:value");
        self.display.clear();
        let has = |name| attribute::<String>(tag, name).is_some();
        if self.value.is_some() || has("office:value-type") || has("table:formula") {
            let end = self.past(self.repeated);
            self.extent = (self.extent.0.max(end.0), self.extent.1.max(end.1));
        }
        let end = self.past((
            count(tag, "table:number-rows-spanned") - 1,
            count(tag, "table:number-columns-spanned") - 1,
        ));
        if end != self.at {
            self.merges.push(Dimensions::new(self.at, end));
        }
    }

    fn close_cell(&mut self) {
        let end = self.past(self.repeated);
        if let Some(value) = self.value.take() {
            let shown = Shown::of_display(&self.display, value);
            let places = itertools::iproduct!(self.at.0..end.0, self.at.1..end.1);
            self.formats.extend(places.map(|place| (place, shown)));
        }
        self.at.1 = end.1;
    }
}

fn scan(bytes: &[u8]) -> Result<Vec<Looks>, Fault> {
    let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let content = zip.by_name("content.xml").map_err(damaged)?;
    let mut reader =
        quick_xml::Reader::from_reader(BufReader::new(content.take(LARGEST_TEXT as u64)));
    reader.config_mut().expand_empty_elements = true;
    let (mut sheets, mut sheet, mut buffer) = (Vec::new(), Scan::default(), Vec::new());
    let (mut earlier_cells, mut in_comment) = (0_usize, false);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        if reader.buffer_position() >= LARGEST_TEXT as u64 {
            return Err(Fault::Oversized((sheets.len() + 1).to_string()));
        }
        match event.map_err(damaged)? {
            Event::Start(tag) => match tag.name().as_ref() {
                "table:table" => sheet = Scan::default(),
                "table:table-row" => sheet.repeated.0 = count(&tag, "table:number-rows-repeated"),
                "table:table-cell" | "table:covered-table-cell" => sheet.open_cell(&tag),
                "office:annotation" => in_comment = true,
                _ => {}
            },
            Event::Text(text) if !in_comment => sheet.display.push_str(&text.xml10_content()),
            Event::End(tag) => match tag.name().as_ref() {
                "table:table" => {
                    let done = std::mem::take(&mut sheet);
                    earlier_cells += done.cells();
                    sheets.push(Looks::new(&done.merges, done.formats));
                }
                "table:table-row" => sheet.at = (sheet.past(sheet.repeated).0, 0),
                "table:table-cell" | "table:covered-table-cell" => sheet.close_cell(),
                "office:annotation" => in_comment = false,
                _ => {}
            },
            Event::Eof => return Ok(sheets),
            _ => {}
        }
        if earlier_cells.saturating_add(sheet.cells()) > MOST_GRID_CELLS {
            return Err(Fault::TooManyCells);
        }
    }
}
