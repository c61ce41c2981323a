//! The tables of a sheet, each as a header and the rows under it.

use itertools::Itertools;

use super::ages::{self, Reason};
use super::header::{Header, Headings, has_data, numbers_the_columns, text_of};
use super::{Grid, MOST_COLUMNS, cells};
use crate::input::Row;
use crate::mortality::headings::{self, Hint, Quantity, starts_as_age};
use crate::mortality::vocabulary::{self as known, Words};

/// How many rows are looked at to find the columns of ages.
const ROWS_FOR_AGES: usize = 20_000;
/// After more rows of text than this, a table has ended.
const LONGEST_GAP: usize = 40;
/// How many cells of a column are looked at to tell numbers from text.
const CELLS_FOR_KIND: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Ages,
    Years,
    Numbers,
    Text,
    Empty,
}

pub(super) struct Column {
    pub(super) index: usize,
    pub(super) headings: Vec<String>,
    pub(super) hint: Option<Hint>,
    pub(super) kind: Kind,
    /// Whether its heading is one such as `Sex`, which tells tables apart.
    pub(super) is_key: bool,
}

/// A row of the body.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) row: &'a Row,
    /// The row that has its age: an earlier one, where an age is written once for several rows.
    pub(super) age_row: &'a Row,
    /// An index of `Block::sections`.
    pub(super) section: usize,
}

pub(super) struct Block<'a> {
    pub(super) titles: Vec<String>,
    pub(super) columns: Vec<Column>,
    pub(super) reason: Reason,
    pub(super) lines: Vec<Line<'a>>,
    /// The lines of text, such as `Females`, that divide the body under one header.
    pub(super) sections: Vec<Vec<String>>,
    /// How many cells a row may have, if there is a header.
    pub(super) header_width: Option<usize>,
}

pub(super) fn all<'a>(grid: &'a Grid) -> Vec<Block<'a>> {
    let rows = &grid.rows[..];
    let (mut blocks, mut at, mut free) = (Vec::new(), 0, 0);
    while at < rows.len() {
        let run = rows[at..]
            .iter()
            .take(ROWS_FOR_AGES)
            .take_while(|row| has_data(row));
        let run = &rows[at..at + run.count()];
        let found = run.iter().any(|row| row.filled().count() > 1).then(|| {
            let (ages, reason) = ages::columns(&Header::of(grid, &rows[free..at], run), run)?;
            let starts = |row: &Row| {
                let first = row.cell(ages[0]);
                row.filled().count() > 1
                    && (age_in(row, &ages).is_some()
                        || cells::is_value(first) && !cells::is_year(first))
            };
            let start = at + run.iter().position(starts)?;
            let (block, length) =
                Block::read(grid, &rows[free..start], &rows[start..], &ages, reason);
            Some((block, start + length))
        });
        match found.flatten() {
            Some((block, end)) => {
                blocks.push(block);
                (at, free) = (end, end);
            }
            None => at += run.len().max(1),
        }
    }
    blocks
}

/// The first age of a row. A line of text that starts with a number is a footnote.
fn age_in(row: &Row, ages: &[usize]) -> Option<i64> {
    let age = ages
        .iter()
        .find_map(|column| cells::age(row.cell(*column)))?;
    let has_values = || {
        let mut others = row.filled().filter(|cell| !ages.contains(&cell.0));
        others.any(|(_, cell)| cells::is_value(cell) || cells::is_missing(cell))
    };
    (!age.is_worded || has_values()).then_some(age.years)
}

/// The body of a table while it is read.
struct Body<'a> {
    lines: Vec<Line<'a>>,
    /// For each section after the first, its lines of text.
    labels: Vec<Vec<String>>,
    length: usize,
}

impl<'a> Body<'a> {
    /// Reads up to the last row with an age before another header.
    fn read(header: &Header, rows: &'a [Row], ages: &[usize]) -> Self {
        let mut body = Self {
            lines: Vec::new(),
            labels: Vec::new(),
            length: 0,
        };
        let full = rows[0].filled().count();
        let mut last = (&rows[0], 0);
        for (at, row) in rows.iter().enumerate() {
            let gap = &rows[body.length..at];
            let heads_ages =
                |row: &Row| row.filled().count() > 1 && starts_as_age(row.cell(ages[0]));
            let is_header =
                |row: &Row| heads_ages(row) || row.filled().count() * 4 >= (full * 3).max(8);
            let is_footnote = |age: i64| {
                let is_text =
                    |(_, cell): (usize, &str)| !cells::is_value(cell) && !cells::is_missing(cell);
                age != last.1 + 1
                    && row.filled().count() == 2
                    && row.filled().last().is_some_and(is_text)
            };
            let age = age_in(row, ages)
                .filter(|age| at == 0 || !(numbers_the_columns(row) || is_footnote(*age)));
            match age {
                // A page may end anywhere, with notes, a title and the header again.
                Some(age) if gap.is_empty() || age == last.1 + 1 => {
                    if gap.iter().any(|row| heads_ages(row) && !header.has(row)) {
                        break;
                    }
                }
                Some(_) if gap.iter().any(is_header) => break,
                Some(_) => body.labels.push(gap.iter().map(text_of).collect()),
                None if at == 0 => {}
                // Numbers without an age are kept, so that a column that has them is refused.
                None if gap.is_empty()
                    && has_data(row)
                    && row
                        .filled()
                        .any(|(column, cell)| column != ages[0] && cells::is_value(cell)) =>
                {
                    let resumes = || {
                        rows[at..]
                            .iter()
                            .take(4)
                            .any(|row| age_in(row, ages).is_some())
                    };
                    if row.number > rows[at - 1].number + 1 && !resumes() {
                        continue;
                    }
                }
                None if gap.len() > LONGEST_GAP
                    || (has_data(row)
                        && gap.iter().any(is_header)
                        && row.filled().count() >= full) =>
                {
                    break;
                }
                None => continue,
            }
            last = age.map_or(last, |age| (row, age));
            body.lines.push(Line {
                row,
                age_row: last.0,
                section: body.labels.len(),
            });
            body.length = at + 1;
        }
        body.keep_shared_ages(ages);
        body
    }

    /// Rows share an age only if many leave it out, and have a text in its place.
    fn keep_shared_ages(&mut self, ages: &[usize]) {
        let shares = |line: &Line| {
            ages.iter().all(|column| line.row.cell(*column).is_empty())
                && line
                    .row
                    .filled()
                    .any(|(_, cell)| !cells::is_value(cell) || cells::is_year(cell))
        };
        let is_usual =
            self.lines.iter().filter(|line| shares(line)).count() * 3 >= self.lines.len();
        for line in &mut self.lines {
            if !is_usual || !shares(line) {
                line.age_row = line.row;
            }
        }
    }
}

impl<'a> Block<'a> {
    /// Also gives how many of the `rows` it takes.
    fn read(
        grid: &Grid,
        above: &'a [Row],
        rows: &'a [Row],
        ages: &[usize],
        reason: Reason,
    ) -> (Self, usize) {
        let mut header = Header::of(grid, above, rows);
        let body = Body::read(&header, rows, ages);
        // The first section's lines of text stand between the header and the body.
        let depth = body.labels.iter().map(Vec::len).max().unwrap_or(0);
        let is_label = |row: &&Row| {
            row.filled().count() == 1
                || !starts_as_age(row.cell(ages[0]))
                    && row.filled().count() * 2 <= rows[0].filled().count()
        };
        let top = above.len() - above.iter().rev().take(depth).take_while(is_label).count();
        let mut sections = vec![above[top..].iter().map(text_of).collect_vec()];
        if top < above.len() {
            header = Header::of(grid, &above[..top], rows);
        }
        for labels in body.labels {
            let before = &sections[sections.len() - 1];
            let outer = &before[..before.len().saturating_sub(labels.len())];
            sections.push([outer, &labels].concat());
        }
        let widths = body
            .lines
            .iter()
            .filter_map(|line| line.row.filled().last());
        let width = widths.map(|cell| cell.0 + 1).max().unwrap_or(0);
        let headings = header.headings(grid, width.min(MOST_COLUMNS));
        let mut columns = (headings.into_iter().enumerate())
            .map(|(index, headings)| {
                Column::new(index, headings, ages.contains(&index), &body.lines)
            })
            .collect_vec();
        settle_the_letter_m(&mut columns);
        let block = Self {
            header_width: (!header.rows.is_empty()).then(|| header.width()),
            titles: header.titles,
            columns,
            reason,
            lines: body.lines,
            sections,
        };
        (block, body.length)
    }

    pub(super) fn of_kind(&self, kind: Kind) -> impl DoubleEndedIterator<Item = &Column> {
        self.columns
            .iter()
            .filter(move |column| column.kind == kind)
    }
}

/// Beside `f`, `m` is a man and not the central rate of death. Alone, `M` may be either.
fn settle_the_letter_m(columns: &mut [Column]) {
    let is_letter =
        |column: &Column| column.heading().len() == 1 && headings::is_a_sex(column.heading());
    let has_sexes = columns
        .iter()
        .any(|column| is_letter(column) && column.heading() != "m");
    let is_alone = columns
        .iter()
        .filter(|column| column.kind == Kind::Numbers)
        .count()
        == 1;
    let either = Hint {
        quantity: Quantity::DeathRate,
        is_plain: false,
    };
    for column in columns
        .iter_mut()
        .filter(|column| has_sexes && is_letter(column))
    {
        let above = headings::hint(&column.headings[..column.headings.len() - 1]);
        column.hint = above.or((is_alone && column.heading() == "M").then_some(either));
    }
}

impl Column {
    fn new(index: usize, Headings { all, own }: Headings, has_ages: bool, lines: &[Line]) -> Self {
        let own_hint = headings::hint(&own);
        let hint = own_hint.or_else(|| headings::hint(&all));
        let present = lines
            .iter()
            .map(|line| line.row.cell(index))
            .filter(|cell| !cells::is_missing(cell));
        let sample = present.take(CELLS_FOR_KIND).collect_vec();
        let values = sample.iter().filter(|cell| cells::is_value(cell)).count();
        let words = Words::of(own.last().map_or("", String::as_str));
        let is_headed = |list| own_hint.is_none() && words.all.len() <= 2 && words.has(list);
        // Survivors may look like years too, but they neither repeat nor rise.
        let are_years = own_hint.is_none()
            && sample.iter().all(|cell| cells::is_year(cell))
            && (sample.len() == 1 || !sample.is_sorted_by(|year, next| year > next));
        let is_key = own_hint.is_none()
            && words.starts_with(known::KEY)
            && sample.iter().all(|cell| {
                !cells::is_value(cell) || cell.len() <= 3 && !cell.contains(['.', ','])
            });
        // Such as `2.5%`, `median`, `97.5%`, over and over.
        let are_labels = || {
            hint.is_none()
                && values * 10 <= sample.len() * 9
                && sample.iter().unique().count() * 10 <= sample.len()
        };
        let kind = match () {
            () if has_ages => Kind::Ages,
            () if sample.is_empty() => Kind::Empty,
            () if are_years || (is_headed(known::YEAR) && values == 0) => Kind::Years,
            () if is_key || values * 3 < sample.len() || are_labels() => Kind::Text,
            () => Kind::Numbers,
        };
        Self {
            index,
            headings: all,
            hint,
            kind,
            is_key,
        }
    }

    /// Its lowest heading.
    pub(super) fn heading(&self) -> &str {
        self.headings.last().map_or("", String::as_str)
    }
}
