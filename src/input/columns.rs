//! Named columns of numbers: a printed table to audit, or the rates of a model.

use itertools::Itertools;

use super::{Detail, Input, Numbers, Row, Sheet, Shown, folded, parse_number};
use crate::algebra::Rational;
use crate::error::quoted;
use crate::{Error, Selection};

pub(crate) struct Columns {
    pub(crate) headings: Vec<String>,
    sheet: Sheet,
    rows: Vec<Row>,
    wanted: Option<String>,
}

/// The text and the number of each cell of a row.
type Cells = Vec<(String, Option<Rational>)>;

/// The column that `column 8` or `8` names, counted from 0.
pub(crate) fn position_in(wanted: &str) -> Option<usize> {
    let wanted = folded(wanted.trim());
    let number = wanted.strip_prefix("column").unwrap_or(&wanted);
    number.trim().parse::<usize>().ok()?.checked_sub(1)
}

impl Columns {
    pub(crate) const AGE_HEADINGS: [&str; 3] = ["age", "x", "alter"];

    /// The header is the first row that has the selected column, or else one of the `keys`.
    pub(crate) fn read(input: Input, selection: &Selection, keys: &[&str]) -> Result<Self, Error> {
        let heading = selection.column.as_deref();
        let heading = heading.filter(|wanted| position_in(wanted).is_none());
        let is_heading = |cell: &str| match heading {
            Some(heading) => folded(cell) == folded(heading),
            None => keys.iter().any(|key| folded(key) == folded(cell)),
        };
        let has_heading = |sheet: &Sheet| {
            sheet
                .rows()
                .is_ok_and(|rows| rows.iter().any(|row| row.cells().any(is_heading)))
        };
        let sheet = Sheet::one(
            input,
            selection.sheet.as_deref(),
            Detail::Looks,
            has_heading,
        )?;
        let mut rows = sheet.rows()?;
        let Some(header) = rows
            .iter()
            .position(|row| row.filled().count() > 1 && row.cells().any(is_heading))
        else {
            let wanted = heading.or(keys.first().copied()).unwrap_or_default();
            return Err(Error::in_file(
                &sheet.file,
                format!("no column is headed {}", quoted(wanted)),
            ));
        };
        let headings: Vec<String> = rows[header].cells().map(str::to_owned).collect();
        rows.drain(..=header);
        // A row with no number in it is a note, or the header again.
        rows.retain(|row| row.cells().any(Numbers::is_number));
        if let Some(year) = &selection.year {
            let years = headings
                .iter()
                .position(|heading| ["year", "jahr", "annee"].contains(&folded(heading).as_str()));
            rows.retain(|row| years.is_some_and(|years| row.cell(years) == year));
            if rows.is_empty() {
                return Err(Error::in_file(
                    &sheet.file,
                    format!("there is no row for the year {year}"),
                ));
            }
        }
        Ok(Self {
            headings,
            sheet,
            rows,
            wanted: selection.column.clone(),
        })
    }

    /// The selected column, or the only one beside the `keys`.
    pub(crate) fn value_column(&self, keys: &[usize]) -> Result<usize, Error> {
        let open = || {
            (0..self.headings.len())
                .filter(|at| !keys.contains(at) && !self.headings[*at].is_empty())
        };
        // `a(x)` and `A(x)` are two columns, so the exact spelling is tried first.
        let exact = open()
            .filter(|at| Some(&self.headings[*at]) == self.wanted.as_ref())
            .exactly_one()
            .ok();
        let loose = || {
            open()
                .filter(|at| {
                    self.wanted
                        .as_ref()
                        .is_none_or(|wanted| folded(wanted) == folded(&self.headings[*at]))
                })
                .exactly_one()
                .ok()
        };
        let by_position = || {
            position_in(self.wanted.as_ref()?)
                .filter(|at| *at < self.headings.len() && !keys.contains(at))
        };
        exact.or_else(loose).or_else(by_position).ok_or_else(|| {
            let choices = open()
                .map(|at| format!("\"{}\"", self.headings[at]))
                .join(", ");
            Error::in_file(
                &self.sheet.file,
                format!("choose one column of values with `column`: {choices}"),
            )
        })
    }

    /// Every row. A cell that is `used` and not empty must be a number; a `!` after it is kept in its text.
    pub(crate) fn numbers(&self, used: &dyn Fn(usize) -> bool) -> Result<Vec<Cells>, Error> {
        let numbers = Numbers::of(&self.sheet);
        let cell = |row: &Row, at: usize| {
            let text = row.cell(at);
            if !used(at) || matches!(text, "" | "-") {
                return Ok((String::new(), None));
            }
            let value = numbers
                .read(text.trim_end_matches(['!', '+']))
                .map_err(|cause| self.sheet.error(row.number, cause))?;
            let value = value.ok_or_else(|| {
                self.sheet
                    .error(row.number, format!("{} is not a number", quoted(text)))
            })?;
            Ok((text.to_owned(), Some(value)))
        };
        let cells = |row: &Row| match row.filled().last() {
            Some((at, _)) if at >= self.headings.len() => Err(self.sheet.error(
                row.number,
                "it has more cells than the header; is a decimal comma unquoted?",
            )),
            _ => (0..self.headings.len()).map(|at| cell(row, at)).collect(),
        };
        self.rows.iter().map(cells).collect()
    }

    /// Rounds the numbers of a column to the digits that a spreadsheet shows of them.
    /// Gives a note if that is not known for some.
    pub(crate) fn round_as_shown(&self, rows: &mut [Cells], column: usize) -> Option<String> {
        let mut first_unknown = None;
        for (row, cells) in self.rows.iter().zip(rows) {
            let (text, Some(value)) = &mut cells[column] else {
                continue;
            };
            let shown = self.sheet.looks.shown(row.number, column);
            // A number that was typed as text shows the digits that were typed.
            let is_stored = *text == value.plain() || *text == value.to_string();
            if self.sheet.is_workbook() && (is_stored || shown != Shown::General) {
                *text = shown.write(value);
                *value = parse_number(text).unwrap_or_else(|| value.clone());
            }
            first_unknown = first_unknown.or((shown == Shown::Unknown).then_some(row.number));
        }
        first_unknown.map(|row| {
            format!(
                "{}, row {row}: the file does not say how many digits the cell shows; \
                 such cells are audited to the digits that are stored, 10 at most",
                self.sheet.file
            )
        })
    }
}
