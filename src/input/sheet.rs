//! Rows of cells, from delimited text or from a workbook.

use std::ops::ControlFlow;

use csv::StringRecord;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::Input;
use super::workbook::{self, Detail, Looks, Worksheet};
use crate::Error;

/// One table-like thing: a text file, or a sheet of a workbook.
pub(crate) struct Sheet {
    /// The name for messages.
    pub(crate) file: String,
    /// The name of a sheet of a workbook.
    pub(crate) name: Option<String>,
    pub(crate) note: Option<String>,
    pub(crate) looks: Looks,
    text: String,
    /// `None` for columns aligned by spaces.
    delimiter: Option<u8>,
}

/// A row that is not empty.
#[derive(Clone, Default)]
pub(crate) struct Row {
    /// Counted from 1, as an editor or a spreadsheet shows it.
    pub(crate) number: usize,
    /// How far into the sheet the row is, in the units of [`Sheet::size`].
    pub(crate) position: usize,
    record: StringRecord,
}

impl Row {
    pub(crate) fn new<'a>(number: usize, cells: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            number,
            position: 0,
            record: cells.into_iter().collect(),
        }
    }

    /// The cell without padding or stray quotes; empty past the end of the row.
    #[inline]
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.record.get(column).map_or("", clean)
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(clean)
    }

    pub(crate) fn width(&self) -> usize {
        self.record.len()
    }

    /// The cells that are not empty, with their columns.
    pub(crate) fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells()
            .enumerate()
            .filter(|(_, cell)| !cell.is_empty())
    }
}

#[inline]
fn clean(cell: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_alphanumeric);
    if is_plain(cell.as_bytes().first()) && is_plain(cell.as_bytes().last()) {
        cell
    } else {
        unwrapped(cell)
    }
}

fn unwrapped(cell: &str) -> &str {
    let is_padding = |c: char| {
        c.is_whitespace() || matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
    };
    let cell = cell.trim_matches(is_padding);
    // `="2/3"` and `'2/3` are how people stop a spreadsheet from seeing a date.
    let quotes = [
        ("=\"", "\""),
        ("\"", "\""),
        ("'", "'"),
        ("“", "”"),
        ("'", ""),
    ];
    let inner = quotes
        .iter()
        .find_map(|(open, close)| cell.strip_prefix(open)?.strip_suffix(close));
    inner.map_or(cell, |inner| inner.trim_matches(is_padding))
}

/// Lower case without accents, so that `Âge` and `AGE` are one word.
pub(crate) fn folded(text: &str) -> String {
    text.nfkd()
        .filter(|c| !is_combining_mark(*c))
        .flat_map(char::to_lowercase)
        .collect()
}

/// The word that heads a column, without a unit or a footnote after it.
pub(crate) fn heading(cell: &str) -> String {
    let word = cell.split(['(', '[']).next().unwrap_or_default();
    folded(word.trim_matches(|c: char| !c.is_alphanumeric()))
}

impl Sheet {
    /// The sheets of a workbook, or a text file as one sheet.
    pub(crate) fn all(input: Input, detail: Detail) -> Result<Vec<Self>, Error> {
        let Some(sheets) = workbook::sheets(&input.name, &input.bytes, detail)? else {
            return Ok(vec![Self::from_text(input)?]);
        };
        let sheet = |Worksheet { name, text, looks }| Self {
            file: format!("{}, sheet {name}", input.name),
            name: Some(name),
            note: None,
            looks,
            text,
            delimiter: Some(workbook::DELIMITER),
        };
        let filled = sheets.into_iter().filter(|sheet| !sheet.text.is_empty());
        Ok(filled.map(sheet).collect())
    }

    /// The sheet of that name, or else the only one that `is_usable`.
    pub(crate) fn one(
        input: Input,
        name: Option<&str>,
        detail: Detail,
        is_usable: impl Fn(&Self) -> bool,
    ) -> Result<Self, Error> {
        let file = input.name.clone();
        let mut sheets = Self::all(input, detail)?;
        let names = sheets
            .iter()
            .filter_map(|sheet| Some(format!("\"{}\"", sheet.name.as_ref()?)))
            .collect::<Vec<_>>()
            .join(", ");
        match name {
            Some(name) => sheets.retain(|sheet| {
                sheet
                    .name
                    .as_ref()
                    .is_some_and(|own| folded(own) == folded(name))
            }),
            None if sheets.len() > 1 => sheets.retain(is_usable),
            None => {}
        }
        match sheets.pop() {
            Some(sheet) if sheets.is_empty() => Ok(sheet),
            _ if names.is_empty() => {
                Err(Error::in_file(&file, "it has no sheet with anything in it"))
            }
            _ => Err(Error::in_file(
                &file,
                format!("choose one of its sheets: {names}"),
            )),
        }
    }

    pub(crate) fn is_workbook(&self) -> bool {
        self.name.is_some()
    }

    fn from_text(input: Input) -> Result<Self, Error> {
        let file = input.name.clone();
        let mut text = input.into_text()?;
        let first_line = text.content.lines().next().unwrap_or_default();
        let delimiter = match first_line
            .trim_matches('"')
            .strip_prefix("sep=")
            .map(str::as_bytes)
        {
            Some(&[declared]) => {
                text.content.replace_range(..first_line.len(), "");
                Some(declared)
            }
            _ => guess_delimiter(&text.content),
        };
        Ok(Self {
            file,
            name: None,
            note: text.note,
            looks: Looks::default(),
            text: text.content,
            delimiter,
        })
    }

    pub(crate) fn delimiter(&self) -> Option<u8> {
        self.delimiter
    }

    pub(crate) fn size(&self) -> usize {
        self.text.len()
    }

    pub(crate) fn error(&self, row: usize, cause: impl Into<String>) -> Error {
        Error::in_row(&self.file, row, cause)
    }

    /// Visits the rows until one breaks off. Empty rows are left out. Rows are streamed, because
    /// a table of twenty lives has a million of them.
    pub(crate) fn visit<B>(&self, mut visitor: impl FnMut(&Row) -> ControlFlow<B>) -> Option<B> {
        let mut row = Row::default();
        let mut offer = |row: &Row| {
            if row.filled().next().is_some() {
                visitor(row).break_value()
            } else {
                None
            }
        };
        let Some(delimiter) = self.delimiter else {
            return self.text.lines().zip(1..).find_map(|(line, number)| {
                row = Row {
                    number,
                    position: row.position + line.len(),
                    record: line.split_whitespace().collect(),
                };
                offer(&row)
            });
        };
        let bytes = self.text.as_bytes();
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .from_reader(bytes);
        // With valid UTF-8 in memory and rows of any width, the reader has no way to fail.
        while reader.read_record(&mut row.record).unwrap_or(false) {
            let start = row.record.position()?;
            row.position = start.byte() as usize;
            let skipped = bytes[row.position..]
                .iter()
                .take_while(|byte| **byte == b'\n')
                .count();
            row.number = start.line() as usize + skipped;
            if let Some(result) = offer(&row) {
                return Some(result);
            }
        }
        None
    }

    /// Visits every row, or stops at the first error.
    pub(crate) fn try_each(
        &self,
        mut visitor: impl FnMut(&Row) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.visit(|row| visitor(row).map_or_else(ControlFlow::Break, ControlFlow::Continue))
            .map_or(Ok(()), Err)
    }

    /// All rows, for a table that is known to be small.
    pub(crate) fn rows(&self) -> Result<Vec<Row>, Error> {
        const MOST_ROWS: usize = 500_000;
        let mut rows = Vec::new();
        self.try_each(|row| {
            rows.push(row.clone());
            (rows.len() <= MOST_ROWS)
                .then_some(())
                .ok_or_else(|| self.error(row.number, "the limit is 500,000 rows"))
        })?;
        Ok(rows)
    }
}

/// The comma is tried last, because it also marks decimals.
fn guess_delimiter(text: &str) -> Option<u8> {
    let lines: Vec<&str> = text
        .lines()
        .filter(|line| !line.trim().is_empty())
        .take(200)
        .collect();
    let lines_with = |delimiter: u8| {
        let unquoted = |line: &str| {
            line.trim()
                .split('"')
                .step_by(2)
                .any(|part| part.as_bytes().contains(&delimiter))
        };
        lines.iter().filter(|line| unquoted(line)).count()
    };
    let counts = [b';', b'\t', b'|', b','].map(|delimiter| (delimiter, lines_with(delimiter)));
    let most = counts.iter().map(|count| count.1).max().unwrap_or(0);
    let chosen = counts
        .iter()
        .find(|(_, count)| count * 2 > most && count * 4 >= lines.len());
    chosen.map(|count| count.0)
}
