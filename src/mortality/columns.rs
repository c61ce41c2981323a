//! Life tables in a grid of cells: under titles, side by side, or stacked.

use std::rc::Rc;

use itertools::Itertools;

use super::choice::{Candidate, Label, Standing};
use super::headings::{self, Role};
use super::listed::Entry;
use super::{Listed, Measure};
use crate::Error;
use crate::algebra::Rational;
use crate::error::quoted;
use crate::input::{Numbers, Row, Sheet, folded};

/// `65`, `65.0`, `110+` or `65 years`.
fn age_in(cell: &str) -> Option<i64> {
    let number = cell
        .split_once(char::is_whitespace)
        .filter(|(_, rest)| !rest.contains(|c: char| c.is_ascii_digit()));
    let number = number
        .map_or(cell, |(number, _)| number)
        .trim_end_matches('+')
        .replace(',', ".");
    Rational::parse_decimal(&number)?.to_i64()
}

struct Column {
    index: usize,
    /// Its headings from the top down, such as `Males` and `qx`.
    headings: Vec<String>,
    role: Role,
}

/// A header and the rows under it.
struct Block<'a> {
    titles: &'a [Row],
    columns: Vec<Column>,
    rows: &'a [Row],
}

fn age_column(row: &Row) -> Option<usize> {
    row.filled()
        .find(|(_, cell)| headings::role(cell) == Role::Age)
        .map(|(column, _)| column)
}

/// The columns under some header rows. A heading in an upper row covers the empty cells to its right.
fn columns_under(header: &[Row], width: usize) -> Vec<Column> {
    let column = |index: usize| {
        let heading = |(level, row): (usize, &Row)| {
            let covers =
                level + 1 < header.len() && !header[header.len() - 1].cell(index).is_empty();
            let reach = if covers { 0 } else { index };
            let (at, text) = (reach..=index)
                .rev()
                .map(|at| (at, row.cell(at)))
                .find(|(_, text)| !text.is_empty())?;
            (at == index || headings::role(text) != Role::Age)
                .then(|| text.split_whitespace().join(" "))
        };
        let headings: Vec<String> = header.iter().enumerate().filter_map(heading).collect();
        let role = headings
            .iter()
            .rev()
            .map(|text| headings::role(text))
            .find(|role| *role != Role::Unknown);
        Column {
            index,
            headings,
            role: role.unwrap_or(Role::Unknown),
        }
    };
    (0..width).map(column).collect()
}

fn blocks(rows: &[Row]) -> Vec<Block<'_>> {
    const MOST_HEADER_ROWS: usize = 3;
    let mut blocks: Vec<Block> = Vec::new();
    let (mut at, mut free) = (0, 0);
    while at < rows.len() {
        let first_data = age_column(&rows[at]).and_then(|ages| {
            let below = at + 1..rows.len().min(at + 1 + MOST_HEADER_ROWS);
            let first = below
                .into_iter()
                .find(|row| age_in(rows[*row].cell(ages)).is_some())?;
            // A title such as "Age nearest birthday" is no header, unless it has others beside it.
            (rows[at].filled().count() > 1).then_some((ages, first))
        });
        let Some((ages, first)) = first_data else {
            at += 1;
            continue;
        };
        let above = (at > free).then(|| &rows[at - 1]);
        let groups_columns = |row: &Row| {
            row.number + 1 == rows[at].number
                && row
                    .filled()
                    .all(|(column, cell)| column > ages || headings::names_a_sex(cell))
                && row.filled().all(|(_, cell)| cell.chars().count() > 2)
                && (row.filled().count() > 1
                    || row.filled().all(|(_, cell)| headings::names_a_sex(cell)))
                && row
                    .filled()
                    .any(|(_, cell)| cell.contains(char::is_alphabetic))
        };
        let top = if above.is_some_and(groups_columns) {
            at - 1
        } else {
            at
        };
        let starts_another = |row: &Row| {
            age_column(row).is_some()
                && row.filled().count() > 1
                && age_in(row.cell(ages)).is_none()
        };
        let next = (first..rows.len())
            .find(|row| starts_another(&rows[*row]))
            .unwrap_or(rows.len());
        let holds_data = |row: &Row| {
            let is_total = folded(row.cell(ages)).starts_with("total");
            let numbers = row
                .filled()
                .filter(|(_, cell)| Numbers::is_number(cell))
                .count();
            (age_in(row.cell(ages)).is_some() && row.cell(ages).len() < 24)
                || (numbers > 0 && row.filled().count() > 1 && !is_total)
        };
        let end = (first..next)
            .rfind(|row| holds_data(&rows[*row]))
            .unwrap_or(first)
            + 1;
        let width = rows[top..first]
            .iter()
            .filter_map(|row| row.filled().last())
            .map(|cell| cell.0 + 1)
            .max();
        let columns = columns_under(&rows[top..first], width.unwrap_or(0));
        blocks.push(Block {
            titles: &rows[free..top],
            columns,
            rows: &rows[first..end],
        });
        (at, free) = (end, end);
    }
    let is_bare = |row: &Row| {
        row.filled().count() == 2
            && age_in(row.cell(0)).is_some()
            && Numbers::is_number(row.cell(1))
    };
    if blocks.is_empty() && rows.first().is_some_and(is_bare) {
        let column = |index, role| Column {
            index,
            headings: Vec::new(),
            role,
        };
        blocks.push(Block {
            titles: &[],
            columns: vec![column(0, Role::Age), column(1, Role::Unknown)],
            rows,
        });
    }
    blocks
}

/// A header that is repeated on every page does not start a new table.
fn join_pages(blocks: Vec<Block<'_>>) -> Vec<(Block<'_>, Vec<&Row>)> {
    let mut tables: Vec<(Block, Vec<&Row>)> = Vec::new();
    for block in blocks {
        let continues = |(before, rows): &&mut (Block, Vec<&Row>)| {
            let ages = block
                .columns
                .iter()
                .find(|column| column.role == Role::Age)
                .map_or(0, |column| column.index);
            let age = |row: Option<&Row>| age_in(row?.cell(ages));
            before
                .columns
                .iter()
                .map(|column| &column.headings)
                .eq(block.columns.iter().map(|column| &column.headings))
                && block.titles.is_empty()
                && age(rows.last().copied()).map(|last| last + 1) == age(block.rows.first())
        };
        match tables.last_mut().filter(continues) {
            Some((_, rows)) => rows.extend(block.rows),
            None => {
                let rows = block.rows.iter().collect();
                tables.push((block, rows));
            }
        }
    }
    tables
}

pub(super) fn candidates<'a>(sheet: &'a Sheet, rows: &'a [Row]) -> Vec<Candidate<'a>> {
    let tables = join_pages(blocks(rows));
    let mut candidates = Vec::new();
    for (block, rows) in &tables {
        let with_role = |role: Role| {
            block
                .columns
                .iter()
                .filter(move |column| column.role == role)
        };
        let year_column = with_role(Role::Year).next().map(|column| column.index);
        let keys = |row: &&Row| {
            let keys = with_role(Role::Key)
                .map(|column| row.cell(column.index).to_owned())
                .collect_vec();
            (year_column.map(|column| row.cell(column).to_owned()), keys)
        };
        let mut parts = rows
            .iter()
            .copied()
            .into_group_map_by(keys)
            .into_iter()
            .collect_vec();
        parts.sort_by_key(|(_, rows)| rows[0].number);
        let title = block
            .titles
            .last()
            .filter(|_| tables.len() > 1)
            .map(|row| row.filled().map(|cell| cell.1).join(" "));
        let title =
            title.or((tables.len() > 1).then(|| format!("from row {}", block.rows[0].number)));
        for ((year, keys), rows) in parts {
            let rows = Rc::new(rows);
            for column in &block.columns {
                let Some((standing, ages)) = standing(column, block).zip(ages_of(column, block))
                else {
                    continue;
                };
                let twin = block
                    .columns
                    .iter()
                    .filter(|other| other.headings == column.headings)
                    .count()
                    > 1;
                let place = twin.then(|| format!("in column {}", column.index + 1));
                let name = title
                    .iter()
                    .chain(&keys)
                    .chain(&column.headings)
                    .chain(&place)
                    .join(" ");
                let reader = ColumnReader::new(sheet, block, column, ages, Rc::clone(&rows));
                candidates.push(Candidate {
                    label: Label {
                        sheet: sheet.name.clone(),
                        year: year.clone(),
                        column: name,
                    },
                    standing,
                    read: Box::new(move |notes| reader.read(notes)),
                });
            }
        }
    }
    candidates
}

/// The nearest column of ages on the left, or else the first.
fn ages_of(column: &Column, block: &Block) -> Option<usize> {
    let ages = || {
        block
            .columns
            .iter()
            .filter(|other| other.role == Role::Age)
            .map(|other| other.index)
    };
    ages()
        .rfind(|index| *index < column.index)
        .or_else(|| ages().next())
}

fn standing(column: &Column, block: &Block) -> Option<Standing> {
    let any = |test: &dyn Fn(&Column) -> bool| block.columns.iter().any(test);
    let is_person_years = |column: &Column| {
        column
            .headings
            .last()
            .is_some_and(|text| text.starts_with('L') && text.contains('x'))
    };
    let has = |measure| any(&|other| other.role == Role::Values(measure));
    match column.role {
        // Beside `lx`, `Lx` is the years lived.
        Role::Values(Measure::L)
            if is_person_years(column)
                && any(&|other| other.role == column.role && !is_person_years(other)) =>
        {
            None
        }
        Role::Values(Measure::Q) => Some(Standing::Usual),
        Role::Values(Measure::P) if has(Measure::Q) => Some(Standing::Second),
        Role::Values(Measure::L) if has(Measure::Q) || has(Measure::P) => Some(Standing::Second),
        Role::Values(_) => Some(Standing::Usual),
        Role::Unknown if column.headings.is_empty() => {
            (block.columns.len() == 2).then_some(Standing::Usual)
        }
        Role::Unknown
            if column
                .headings
                .iter()
                .all(|text| headings::names_a_sex(text))
                && !has(Measure::Q)
                && !has(Measure::L) =>
        {
            Some(Standing::Usual)
        }
        Role::Unknown => Some(Standing::OnRequest),
        Role::Age | Role::Year | Role::Key | Role::Other => None,
    }
}

struct ColumnReader<'a> {
    sheet: &'a Sheet,
    rows: Rc<Vec<&'a Row>>,
    ages: usize,
    values: usize,
    width: usize,
    measure: Option<Measure>,
    scale_in_heading: Option<i64>,
    scale_in_title: Option<i64>,
}

impl<'a> ColumnReader<'a> {
    fn new(
        sheet: &'a Sheet,
        block: &Block,
        column: &Column,
        ages: usize,
        rows: Rc<Vec<&'a Row>>,
    ) -> Self {
        // In a title, "3%" is a rate of interest and "100,000" a radix.
        let per_mille = |cell: &str| headings::scale(cell).filter(|scale| *scale == 1000);
        Self {
            sheet,
            rows,
            ages,
            values: column.index,
            width: block.columns.len(),
            measure: if let Role::Values(measure) = column.role {
                Some(measure)
            } else {
                None
            },
            scale_in_heading: column
                .headings
                .iter()
                .find_map(|text| headings::scale(text)),
            scale_in_title: block.titles.iter().flat_map(Row::cells).find_map(per_mille),
        }
    }

    /// The entries, and whether their cells carry a `%` or `‰` of their own.
    fn entries(&self) -> Result<(Vec<Entry<usize>>, bool), Error> {
        let numbers = Numbers::of(self.sheet);
        let (mut entries, mut scaled) = (Vec::new(), false);
        for row in self.rows.iter() {
            let fault = |cause: String| self.sheet.error(row.number, cause);
            let (age, text) = (row.cell(self.ages), row.cell(self.values));
            if self.sheet.delimiter() == Some(b',') && Numbers::is_number(row.cell(self.width)) {
                return Err(fault(
                    "it has more cells than the header; a decimal comma needs semicolons between the columns".into(),
                ));
            }
            if self.sheet.delimiter().is_none() && row.width() != self.width {
                return Err(fault(format!(
                    "it has {} columns where the header has {}",
                    row.width(),
                    self.width
                )));
            }
            // An empty cell in the middle of a column shows up as a gap in the ages.
            if matches!(text, "" | "." | "-" | "–" | "…") {
                continue;
            }
            let age =
                age_in(age).ok_or_else(|| fault(format!("{} is not a whole age", quoted(age))))?;
            let value = numbers.read(text).map_err(fault)?;
            let value = value.ok_or_else(|| fault(format!("{} is not a number", quoted(text))))?;
            scaled |= text.ends_with(['%', '‰']);
            entries.push(Entry {
                place: row.number,
                age,
                value,
            });
        }
        Ok((entries, scaled))
    }

    fn read(&self, notes: &mut Vec<String>) -> Result<Listed, Error> {
        let (mut entries, scaled) = self.entries()?;
        entries.sort_by_key(|entry| entry.age);
        let first_row = self.rows[0].number;
        let falls = entries
            .iter()
            .array_windows()
            .all(|[before, entry]| entry.value <= before.value);
        let above_one = entries.iter().any(|entry| entry.value > Rational::ONE);
        let measure = self.measure.unwrap_or_else(|| {
            let is_l = falls && entries.len() > 1 && entries[0].value >= Rational::ONE;
            notes.push(format!(
                "no heading says what the values are; they are taken as {}",
                if is_l { "l" } else { "q" }
            ));
            if is_l { Measure::L } else { Measure::Q }
        });
        let scale = match (self.scale_in_heading, self.scale_in_title) {
            _ if measure == Measure::L || scaled => None,
            (None, Some(_)) if !above_one && entries.iter().all(|entry| !entry.value.is_one()) => {
                let cause = "the title says per mille, but no value is above 1; head the column `1000 q`, or drop the title";
                return Err(self.sheet.error(first_row, cause));
            }
            (heading, title) => heading.or(title.filter(|_| above_one)),
        };
        if let Some(scale) = scale {
            notes.push(format!("the values are taken as per {scale}"));
            entries
                .iter_mut()
                .for_each(|entry| entry.value = &entry.value / &scale.into());
        }
        Listed::new(measure, entries, first_row)
            .map_err(|(row, cause)| self.sheet.error(row, cause))
    }
}
