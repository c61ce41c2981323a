//! Where the tables of a sheet are: under titles, side by side, stacked, or printed in pieces.
//! What their columns hold is left to `meaning`.

mod ages;
mod blocks;
mod cells;
mod grid;
mod header;
mod join;
mod parts;
mod select;
mod series;

pub(super) use ages::Reason;
pub(super) use cells::{Width, is_missing, unflagged};
pub(super) use grid::Grid;
pub(super) use select::Rows;
pub(super) use series::{Piece, SelectColumns, Series, Source};

use crate::input::Row;

const MOST_CELLS: usize = 2000;
/// As many as a spreadsheet has.
const MOST_COLUMNS: usize = 16_384;

/// Every column of numbers by age that the sheet has, once for each table that is stacked in it.
pub(super) fn series<'a>(grid: &'a Grid<'a>) -> Result<Vec<Series<'a>>, crate::Error> {
    let is_too_wide = |row: &&Row| {
        row.filled().count() > MOST_CELLS || row.filled().any(|cell| cell.0 >= MOST_COLUMNS)
    };
    if let Some(row) = grid.rows.iter().find(is_too_wide) {
        let cause =
            "the limit for a life table is 2,000 filled cells in a row, within 16,384 columns";
        return Err(grid.error(row, 0, cause.to_owned()));
    }
    let blocks = blocks::all(grid);
    let pieces = blocks
        .iter()
        .enumerate()
        .flat_map(|(number, block)| series::of_block(grid, block, number));
    let mut series = join::joined(pieces.collect());
    join::name_apart(&mut series);
    Ok(series)
}
