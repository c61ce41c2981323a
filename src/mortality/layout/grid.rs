//! The rows of a sheet, brought into the shape that has one age to a row and one value to a cell.

use itertools::Itertools;

use super::blocks::{self, Block};
use super::{Reason, cells};
use crate::Error;
use crate::input::{Merge, Numbers, Row, Sheet, Shown};

/// Fewer numbers that rise by one along a row may as well number the columns.
const FEWEST_AGES_ACROSS: usize = 20;
const MOST_CELLS_ACROSS: usize = 10_000_000;

pub(in crate::mortality) struct Grid<'a> {
    pub(in crate::mortality) sheet: &'a Sheet,
    pub(in crate::mortality) numbers: Numbers<'a>,
    pub(super) rows: Vec<Row>,
    /// For a grid that was turned: the sheet's row for each column, and its column for each row.
    turned: Option<(Vec<usize>, Vec<usize>)>,
}

impl<'a> Grid<'a> {
    pub(in crate::mortality) fn new(sheet: &'a Sheet, rows: Vec<Row>) -> Self {
        let mut grid = Self {
            sheet,
            numbers: Numbers::of(sheet),
            rows: with_keys_apart(&rows).unwrap_or(rows),
            turned: None,
        };
        grid.turn();
        grid
    }

    /// Where the ages run along a row, the rows under it become columns.
    fn turn(&mut self) -> Option<()> {
        let ages_in = |row: &Row| {
            let ages = row
                .filled()
                .filter_map(|(at, cell)| Some((at, cells::age(cell)?.years)));
            let rises = ages
                .tuple_windows()
                .filter(|(age, next)| next.1 == age.1 + 1);
            let columns = rises.map(|(age, _)| age.0).collect_vec();
            (columns.len() >= FEWEST_AGES_ACROSS).then(|| columns[0])
        };
        let (top, first) = self
            .rows
            .iter()
            .enumerate()
            .find_map(|(at, row)| Some((at, ages_in(row)?)))?;
        // The durations of a select table run along a row too, and its ages down a column.
        let has_ages = |block: &Block| match block.reason {
            Reason::Heading | Reason::Worded => true,
            Reason::HeadingAlone => false,
            _ => block.lines.len() >= FEWEST_AGES_ACROSS,
        };
        if blocks::all(self).iter().any(has_ages) {
            return None;
        }
        let (titles, body) = self.rows.split_at(top);
        let has_values = |row: &&Row| row.filled().any(|cell| cell.0 >= first);
        // A line of text or the ages again would start another table, which the rows do not name.
        let table = body.iter().take_while(has_values).collect_vec();
        let is_alone = body[table.len()..]
            .iter()
            .all(|row| row.filled().count() < FEWEST_AGES_ACROSS)
            && table[1..]
                .iter()
                .all(|row| !row.cells().skip(first).eq(table[0].cells().skip(first)));
        let width = table[0].width();
        if !is_alone || width.saturating_mul(table.len()) > MOST_CELLS_ACROSS {
            return None;
        }
        let titles = titles
            .iter()
            .map(|row| row.filled().map(|cell| cell.1).join(" "));
        let mut rows = titles
            .zip(1..)
            .map(|(title, number)| Row::new(number, [title.as_str()]))
            .collect_vec();
        let mut columns = vec![0; rows.len() + 2];
        for column in 0..width {
            let head = if column < first {
                "age"
            } else {
                table[0].cell(column)
            };
            let cells = table[1..].iter().map(|row| row.cell(column));
            rows.push(Row::new(columns.len(), [head].into_iter().chain(cells)));
            columns.push(column);
        }
        self.turned = Some((table.iter().map(|row| row.number).collect(), columns));
        self.rows = rows;
        Some(())
    }

    pub(in crate::mortality) fn is_turned(&self) -> bool {
        self.turned.is_some()
    }

    /// The row and the column that a cell has in the sheet.
    pub(in crate::mortality) fn place(&self, row: &Row, column: usize) -> (usize, usize) {
        let turned = self.turned.as_ref();
        turned
            .and_then(|(rows, columns)| Some((*rows.get(column)?, *columns.get(row.number)?)))
            .unwrap_or((row.number, column))
    }

    pub(in crate::mortality) fn error(&self, row: &Row, column: usize, cause: String) -> Error {
        self.sheet.error(self.place(row, column).0, cause)
    }

    /// Such a cell holds a hundredth of what it shows.
    pub(in crate::mortality) fn shows_per_cent(&self, row: &Row, column: usize) -> bool {
        let (row, column) = self.place(row, column);
        matches!(self.sheet.looks.shown(row, column), Shown::Percent(_))
    }

    pub(super) fn merges_in(&self, row: &Row) -> Vec<&'a Merge> {
        let merges = self.sheet.looks.merges.iter();
        merges
            .filter(|merge| !self.is_turned() && merge.rows.contains(&row.number))
            .collect()
    }
}

/// SDMX tables pack their keys into one cell, under a heading such as `sex,age,geo\time`.
fn with_keys_apart(rows: &[Row]) -> Option<Vec<Row>> {
    let keys = rows.first()?.cell(0).split_once('\\')?.0;
    let commas = |cell: &str| cell.matches(',').count();
    let is_packed = commas(keys) > 0 && rows.iter().all(|row| commas(row.cell(0)) == commas(keys));
    let apart = |(at, row): (usize, &Row)| {
        let first = if at == 0 { keys } else { row.cell(0) };
        Row::new(row.number, first.split(',').chain(row.cells().skip(1)))
    };
    is_packed.then(|| rows.iter().enumerate().map(apart).collect())
}
