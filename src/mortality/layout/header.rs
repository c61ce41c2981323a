//! The rows over a table: which are its titles, and which headings belong to each column.

use itertools::Itertools;

use super::Grid;
use super::cells;
use crate::input::Row;
use crate::mortality::headings::{self, is_a_sex, names_ages, starts_as_age};
use crate::mortality::vocabulary::{self as known, Words};

const MOST_ROWS: usize = 12;
/// Of a long preamble, only the end is about the table.
const MOST_TITLES: usize = 30;

pub(super) struct Header<'a> {
    pub(super) titles: Vec<String>,
    pub(super) rows: Vec<&'a Row>,
}

/// The texts over a column, from the top down.
#[derive(Clone, Default)]
pub(super) struct Headings {
    /// With those that span several columns.
    pub(super) all: Vec<String>,
    /// Those that stand in the column itself.
    pub(super) own: Vec<String>,
}

fn tidy(text: &str) -> String {
    text.split_whitespace().join(" ")
}

pub(super) fn text_of(row: &Row) -> String {
    tidy(&row.filled().map(|cell| cell.1).join(" "))
}

/// `1, 2, 3, 4` under the headings.
pub(super) fn numbers_the_columns(row: &Row) -> bool {
    let number = |cell: &str| cell.trim_matches(['(', ')', '-']).parse::<u16>().ok();
    let mut cells = row.filled().map(|cell| cell.1).peekable();
    cells.next_if(|cell| cell.len() == 1 && number(cell).is_none());
    let Some(first @ 0..=2) = cells.next().and_then(number) else {
        return false;
    };
    cells
        .zip(first + 1..u16::MAX)
        .all(|(cell, next)| number(cell) == Some(next))
        && row.filled().count() > 2
}

fn has_age_heading(row: &Row) -> bool {
    row.filled().any(|(_, cell)| names_ages(cell))
}

/// `Source, ONS`, or a title that its commas have cut into cells.
fn is_prose(row: &Row, below: &Row, left: usize) -> bool {
    let (count, width) = (row.filled().count(), below.filled().count());
    row.filled().map(|cell| cell.0).eq(left..left + count)
        && (count < width || (!below.cell(left).is_empty() && (count == 2 || count > width)))
        && !row.filled().all(|(_, cell)| is_a_sex(cell))
        && !names_its_row(row.cell(left))
}

/// `Sex` or `Year`, to the left of the headings that it names.
fn names_its_row(cell: &str) -> bool {
    let words = Words::of(cell);
    words.all.len() == 1 && (words.has(known::KEY) || words.has(known::YEAR))
}

fn names_sexes(row: &Row, left: usize) -> bool {
    let mut sexes = row
        .filled()
        .filter(|(_, cell)| headings::sex(cell).is_some());
    sexes.any(|(column, cell)| {
        column > left + 1
            && (is_a_sex(cell) || !row.cell(left).is_empty() && row.cell(left + 1).is_empty())
    })
}

impl<'a> Header<'a> {
    /// Splits the rows between the table before and this one, whose `body` follows them.
    pub(super) fn of(grid: &Grid, above: &'a [Row], body: &[Row]) -> Self {
        let firsts = body
            .iter()
            .take(MOST_ROWS)
            .filter_map(|row| row.filled().next());
        let left = firsts.map(|cell| cell.0).min().unwrap_or(0);
        let is_line = |row: &Row| row.filled().all(|cell| cell.0 <= left);
        let (mut top, mut lines) = (above.len(), 0);
        for (at, row) in above.iter().enumerate().rev().take(MOST_ROWS) {
            let taken = &above[top..];
            // Columns that are aligned by spaces cannot have empty cells.
            if grid.sheet.delimiter().is_none() && row.width() != body[0].width() {
                break;
            }
            let Some(below) = taken.first() else {
                lines += 1;
                match is_line(row) {
                    true if lines > 3 => break,
                    true => {}
                    false => top = at,
                }
                continue;
            };
            let is_near = row.number + 1 == below.number
                || grid
                    .merges_in(row)
                    .iter()
                    .any(|merge| merge.rows.contains(&(below.number - 1)));
            let lacks_ages = || !taken.iter().any(has_age_heading);
            let belongs = if is_line(row) {
                let text = text_of(row);
                let continues =
                    at > 0 && !is_line(&above[at - 1]) && starts_as_age(above[at - 1].cell(left));
                let is_age = starts_as_age(&text) && text.split(' ').count() <= 3;
                is_near && (is_a_sex(&text) || continues || (is_age && lacks_ages()))
            } else {
                let heads_ages = row.filled().any(|(_, cell)| starts_as_age(cell));
                (heads_ages && (is_near || lacks_ages()))
                    || (is_near && !is_prose(row, below, left))
                    || (names_sexes(row, left)
                        && row.filled().count() < below.filled().count()
                        && !is_prose(row, below, left))
            };
            if !belongs {
                break;
            }
            top = at;
        }
        // A line of text between the header and the body is about all the columns.
        let lines = above[top..].iter().rev().take_while(|row| is_line(row));
        let titles = above[top.saturating_sub(MOST_TITLES)..top]
            .iter()
            .chain(lines);
        let rows = above[top..].iter().filter(|row| {
            !numbers_the_columns(row) || has_age_heading(row) || top + 1 == above.len()
        });
        Self {
            titles: titles.map(text_of).collect(),
            rows: rows.collect(),
        }
    }

    pub(super) fn width(&self) -> usize {
        let ends = self.rows.iter().filter_map(|row| row.filled().last());
        ends.map(|cell| cell.0 + 1).max().unwrap_or(0)
    }

    pub(super) fn own(&self, column: usize) -> Vec<String> {
        let cells = self.rows.iter().map(|row| tidy(row.cell(column)));
        cells.filter(|text| !text.is_empty()).collect()
    }

    /// Where the headings of a row repeat, as in `qx, lx, qx, lx`: the first column of each round.
    fn rounds(row: &Row) -> Vec<usize> {
        // `qy` repeats `qx`.
        let kind = |text| {
            headings::hint(&[text])
                .map(|hint| hint.quantity)
                .ok_or(text)
        };
        let kinds = row
            .filled()
            .map(|(at, text)| (at, kind(text)))
            .collect_vec();
        let columns = |kind| {
            let alike = kinds.iter().filter(|other| other.1 == kind);
            alike.map(|other| other.0).collect_vec()
        };
        let last = row.filled().last().map(|cell| cell.0);
        // The ages may be repeated at the right edge alone.
        let leads = |columns: &Vec<usize>| {
            columns.len() > 1
                && !(columns.last() == last.as_ref() && names_ages(row.cell(columns[0])))
        };
        let mut rounds = kinds.iter().take(MOST_ROWS).map(|cell| columns(cell.1));
        rounds.find(leads).unwrap_or_default()
    }

    /// For each column, the cell of an upper row that covers it, where each round of columns
    /// has one heading somewhere over it.
    fn centred(row: &Row, rounds: &[usize], width: usize) -> Option<Vec<Option<usize>>> {
        let mut sources = (0..width).map(Some).collect_vec();
        let rounds = &rounds[..rounds.partition_point(|start| *start < width)];
        let ends = rounds.iter().copied().skip(1).chain([width]);
        for (start, end) in rounds.iter().copied().zip(ends) {
            let heads = |at: &usize| !row.cell(*at).is_empty() && !starts_as_age(row.cell(*at));
            let source = (start..end).filter(heads).exactly_one().ok()?;
            sources[start..end].fill(Some(source));
        }
        (!rounds.is_empty()).then_some(sources)
    }

    /// A merged heading covers its own columns. Another one in an upper row covers the empty
    /// cells to its right, up to the next in its row or the start of a group in a higher one.
    pub(super) fn headings(&self, grid: &Grid, width: usize) -> Vec<Headings> {
        let mut columns = vec![Headings::default(); width];
        let mut starts = vec![false; width];
        for (level, row) in self.rows.iter().enumerate() {
            let (lower, merges) = (&self.rows[level + 1..], grid.merges_in(row));
            let is_merged = merges
                .iter()
                .any(|merge| merge.columns.end() > merge.columns.start());
            let mut rounds = lower
                .iter()
                .filter(|_| !is_merged)
                .map(|row| Self::rounds(row));
            let centred =
                rounds.find_map(|rounds| Some((Self::centred(row, &rounds, width)?, rounds)));
            let is_named = row
                .filled()
                .next()
                .is_some_and(|cell| names_its_row(cell.1));
            let mut source = None;
            for (index, column) in columns.iter_mut().enumerate() {
                let merge = merges.iter().find(|merge| merge.columns.contains(&index));
                let is_filled = !row.cell(index).is_empty();
                if is_filled || (starts[index] && !is_named) || merge.is_some() {
                    source = (is_filled && merge.is_none() && !starts_as_age(row.cell(index)))
                        .then_some(index);
                }
                let has_lower = lower.iter().any(|row| !row.cell(index).is_empty());
                let at = match (&centred, merge) {
                    _ if is_filled => Some(index),
                    (_, Some(merge)) => Some(*merge.columns.start()),
                    (Some((sources, _)), _) => sources[index].filter(|_| has_lower),
                    (None, None) => source.filter(|_| has_lower),
                };
                let text = at
                    .map(|at| tidy(row.cell(at)))
                    .filter(|text| !text.is_empty());
                column.own.extend(text.clone().filter(|_| is_filled));
                column.all.extend(text);
                starts[index] |= match &centred {
                    Some((_, rounds)) => rounds.contains(&index),
                    None => {
                        is_filled && (merge.is_some() || headings::sex(row.cell(index)).is_some())
                    }
                };
            }
        }
        for column in &mut columns {
            column.all.dedup();
        }
        columns
    }

    /// Whether a row inside a table repeats one of the header's.
    pub(super) fn has(&self, other: &Row) -> bool {
        self.rows.iter().any(|row| row.filled().eq(other.filled()))
    }
}

/// Whether the row may belong to the body of a table: it has a number that is not a year.
pub(super) fn has_data(row: &Row) -> bool {
    let is_datum = |(_, cell): (usize, &str)| {
        cells::age(cell).is_some() || (cells::is_value(cell) && !cells::is_year(cell))
    };
    let heads_ages = |(_, cell): (usize, &str)| cells::age(cell).is_none() && starts_as_age(cell);
    row.filled().any(is_datum)
        && !row.filled().next().is_some_and(heads_ages)
        && !numbers_the_columns(row)
}
