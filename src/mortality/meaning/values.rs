//! The numbers of a column by age, each with how far rounding may have moved it.

use itertools::Itertools;

use super::fit::{Figures, Rounded};
use crate::Error;
use crate::algebra::Rational;
use crate::error::quoted;
use crate::input::{Numbers, Row};
use crate::mortality::headings::Quantity;
use crate::mortality::layout::{Piece, Reason, Series, Source, Width, is_missing, unflagged};
use crate::mortality::vocabulary::{self as known, Words};

#[derive(Clone)]
pub(super) struct Value {
    pub(super) age: i64,
    pub(super) row: usize,
    pub(super) number: Rational,
    /// Half a unit of the last digit that is written.
    slack: f64,
}

/// Sorted by age, and never empty.
pub(super) struct Values {
    pub(super) all: Vec<Value>,
    /// Whether the last age stands for all later ones too.
    pub(super) ends_open: bool,
    /// Whether the cells carry a `%` or `‰` of their own, which has been applied.
    pub(super) are_scaled: bool,
}

pub(super) enum Unreadable {
    /// The ages come in groups.
    Abridged(Error),
    Faulty(Error),
}

impl From<Unreadable> for Error {
    fn from((Unreadable::Abridged(error) | Unreadable::Faulty(error)): Unreadable) -> Self {
        error
    }
}

struct Cell<'a> {
    row: &'a Row,
    column: usize,
    age: i64,
    width: Width,
}

impl Cell<'_> {
    fn text(&self) -> &str {
        unflagged(self.row.cell(self.column))
    }
}

/// The unit of the last digit is the value over its digits, whatever marks stand among them.
fn slack(text: &str, number: &Rational) -> f64 {
    let mantissa = text.split(['e', 'E']).next().unwrap_or_default();
    let digits: String = mantissa.chars().filter(char::is_ascii_digit).collect();
    let unit = match digits.parse::<f64>() {
        _ if text.contains('/') => 0.0,
        Ok(units) if units > 0.0 => number.to_f64().abs() / units,
        _ => 0.1_f64.powi(digits.len().clamp(1, 30) as i32 - 1),
    };
    unit.min(1.0) / 2.0
}

/// Zeros that end every number of a long column, as in `99500.0`, are padding and not precision.
fn least_slack(numbers: &[Rational]) -> f64 {
    let decimals = numbers
        .iter()
        .map(|number| number.decimal_places().unwrap_or(30).min(30));
    let finest = decimals.max().filter(|_| numbers.len() >= 10);
    finest.map_or(0.0, |decimals| 0.1_f64.powi(decimals as i32) / 2.0)
}

fn check_width(source: &Source, row: &Row, usual: usize) -> Result<(), String> {
    match (source.grid.sheet.delimiter(), source.header_width) {
        (Some(b','), Some(width)) if Numbers::is_number(row.cell(width)) => {
            Err("it has more cells than the header; a decimal comma needs semicolons between the columns".to_owned())
        }
        (None, _) if row.width() != usual => Err(format!(
            "it has {} columns where the rows before it have {usual}",
            row.width()
        )),
        _ => Ok(()),
    }
}

fn check_ages(source: &Source, piece: &Piece) -> Result<(), String> {
    let ages = piece.age_column + 1;
    match source.rival_ages {
        Some(rival) => Err(format!(
            "columns {ages} and {} both rise by one; head the one with the ages `age`",
            rival + 1
        )),
        None if source.reason == Reason::Counting => Err(format!(
            "column {ages} has no heading and counts from 1, as row numbers do; if it holds the ages, head it `age`"
        )),
        None => Ok(()),
    }
}

/// The cells that have a value. An empty one in the middle shows up later as a gap in the ages.
fn cells<'a>(source: &Source, pieces: &[Piece<'a>]) -> Result<Vec<Cell<'a>>, Error> {
    let mut cells = Vec::new();
    for piece in pieces {
        let column = piece.column;
        for (row, age) in piece.rows.iter() {
            let fault = |cause| source.grid.error(row, column, cause);
            check_ages(source, piece).map_err(fault)?;
            check_width(source, row, piece.rows[0].0.width()).map_err(fault)?;
            if is_missing(row.cell(column)) {
                continue;
            }
            // Whatever follows q = 1 without an age is not part of the table.
            if age.is_none()
                && cells.len() > 1
                && cells.last().is_some_and(|cell: &Cell| cell.text() == "1")
            {
                continue;
            }
            let not_an_age = || {
                let text = row.cell(piece.age_column);
                let unsaved = source.grid.numbers.read(text).err();
                fault(unsaved.unwrap_or_else(|| format!("{} is not a whole age", quoted(text))))
            };
            let age = age.ok_or_else(not_an_age)?;
            // The halves of a table may share a row.
            let is_repeat = |cell: &Cell| {
                cell.age == age.years
                    && cell.column != column
                    && cell.row.cell(cell.column) == row.cell(column)
            };
            if age.width != Width::UnderAYear && !cells.last().is_some_and(is_repeat) {
                cells.push(Cell {
                    row,
                    column,
                    age: age.years,
                    width: age.width,
                });
            }
        }
    }
    Ok(cells)
}

/// Leaves out the groups whose ages are listed singly too. Any other group but an open one at
/// the end makes the table abridged, and so do ages in steps of five.
fn single_ages<'c, 'a>(cells: &'c mut Vec<Cell<'a>>) -> Result<(), &'c Cell<'a>> {
    let singles = cells.iter().filter(|cell| cell.width == Width::Year);
    let singles = singles.map(|cell| cell.age).sorted().collect_vec();
    let is_single = |age: i64| singles.binary_search(&age).is_ok();
    cells.retain(|cell| {
        cell.width == Width::Year || !(is_single(cell.age) && is_single(cell.age + 1))
    });
    for cell in cells.iter_mut() {
        // `Over 100` follows 100.
        cell.age += i64::from(cell.width == Width::Open && is_single(cell.age));
    }
    cells.sort_by_key(|cell| cell.age);
    let steps = cells
        .iter()
        .tuple_windows()
        .filter(|(cell, next)| next.age >= cell.age + 4);
    let steps = steps.map(|step| step.1).collect_vec();
    let group = cells.iter().find(|cell| cell.width == Width::Several);
    group
        .or(steps.first().copied().filter(|_| steps.len() > 2))
        .map_or(Ok(()), Err)
}

fn falls(numbers: &[Rational]) -> bool {
    numbers.is_sorted_by(|number, next| number >= next)
}

/// The cells as whole numbers with thousands marks, if the column shows that they are.
/// Survivors fall, which settles `100,000` over `99,500` or makes it moot. Rates do not drop from
/// `990` to `1.093`.
fn as_counts(cells: &[Cell], may_be_l: bool) -> Option<Vec<Rational>> {
    let under = |mark: char| {
        let counts = cells
            .iter()
            .map(|cell| Numbers::read_as_count(cell.text(), mark));
        let counts = counts.collect::<Option<Vec<_>>>()?;
        let roughness = |divisor: f64| {
            let size = |(cell, count): (&Cell, &Rational)| {
                (count.to_f64().max(1.0)
                    / if cell.text().contains(mark) {
                        divisor
                    } else {
                        1.0
                    })
                .log10()
            };
            let steps = cells.iter().zip(&counts).map(size).tuple_windows();
            steps.map(|(size, next)| (next - size).abs()).sum::<f64>()
        };
        let is_smoother = roughness(1.0) + 2.0 < roughness(1000.0);
        (is_smoother || (may_be_l && counts.len() > 1 && falls(&counts))).then_some(counts)
    };
    [',', '.'].into_iter().find_map(under)
}

impl Values {
    pub(super) fn of(series: &Series) -> Result<Self, Unreadable> {
        Self::in_pieces(series, &series.pieces)
    }

    pub(super) fn in_pieces(series: &Series, pieces: &[Piece]) -> Result<Self, Unreadable> {
        let grid = series.source.grid;
        let unit = Words::of(&series.age_heading);
        if unit.has(known::UNDER_A_YEAR) && !unit.has(known::YEARS) {
            let cause = format!(
                "the ages under {} are not in years",
                quoted(&series.age_heading)
            );
            return Err(Unreadable::Faulty(
                grid.sheet.error(series.first_row(), cause),
            ));
        }
        let mut cells = cells(&series.source, pieces).map_err(Unreadable::Faulty)?;
        if let Err(cell) = single_ages(&mut cells) {
            let cause = "the table is abridged, with gaps in the ages; every age needs a value";
            return Err(Unreadable::Abridged(grid.error(
                cell.row,
                cell.column,
                cause.to_owned(),
            )));
        }
        let number = |cell: &Cell| {
            let not_a_number = || format!("{} is not a number", quoted(cell.row.cell(cell.column)));
            let number = grid
                .numbers
                .read(cell.text())
                .and_then(|number| number.ok_or_else(not_a_number));
            number.map_err(|cause| Unreadable::Faulty(grid.error(cell.row, cell.column, cause)))
        };
        let may_be_l = series
            .hint
            .is_none_or(|hint| hint.quantity == Quantity::L || !hint.quantity.gives_a_table());
        let numbers = match cells.iter().map(number).collect::<Result<Vec<_>, _>>() {
            Ok(numbers) if falls(&numbers) => numbers,
            other => as_counts(&cells, may_be_l).map_or(other, Ok)?,
        };
        let Some(last) = cells.last() else {
            let cause = "the table has no values";
            return Err(Unreadable::Faulty(
                grid.sheet.error(series.first_row(), cause),
            ));
        };
        let is_scaled = |cell: &Cell| {
            cell.text().ends_with(['%', '‰']) || grid.shows_per_cent(cell.row, cell.column)
        };
        let least_slack = least_slack(&numbers);
        let value = |(cell, number): (&Cell, Rational)| Value {
            age: cell.age,
            row: grid.place(cell.row, cell.column).0,
            slack: slack(cell.text(), &number).max(least_slack),
            number,
        };
        Ok(Self {
            ends_open: last.width == Width::Open,
            are_scaled: cells.iter().any(is_scaled),
            all: cells.iter().zip(numbers).map(value).collect(),
        })
    }

    pub(super) fn first(&self) -> &Value {
        &self.all[0]
    }

    pub(super) fn last(&self) -> &Value {
        &self.all[self.all.len() - 1]
    }

    pub(super) fn floats(&self) -> impl Iterator<Item = f64> {
        self.all.iter().map(|value| value.number.to_f64())
    }

    pub(super) fn greatest(&self) -> f64 {
        self.floats().fold(0.0, f64::max)
    }

    pub(super) fn figures(&self) -> Figures {
        let figure = |value: &Value| (value.age, Rounded::new(value.number.to_f64(), value.slack));
        Figures::new(self.all.iter().map(figure))
    }
}
