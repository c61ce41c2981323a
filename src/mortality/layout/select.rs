//! The columns of a select table: one for each year since selection, and then the ultimate rates.

use itertools::Itertools;

use super::blocks::{Block, Column, Kind, Line};
use super::cells;
use crate::input::{Row, folded};
use crate::mortality::vocabulary::Words;

/// What the age of a row means for its select values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::mortality) enum Rows {
    /// `q[x]+t`: a row follows one life.
    AtSelection,
    /// `q[x-t]+t`: a row has lives of one age.
    Attained,
}

#[derive(Clone)]
pub(super) struct Layout {
    /// From the first year on.
    pub(super) select: Vec<usize>,
    pub(super) ultimate: usize,
    /// `None` if nothing says which.
    pub(super) rows: Option<Rows>,
    /// A column such as `x+2` with the ages of the ultimate values.
    pub(super) ultimate_ages: Option<usize>,
    /// Otherwise, what to add to the age of a row.
    pub(super) shift: i64,
    /// Whether that is only the custom, and no heading says it.
    pub(super) shift_is_assumed: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    /// The years since selection, or the number of the policy year.
    Duration(i64, Option<Rows>),
    /// With what its symbol adds to the age, as `lx+2` does.
    Ultimate(Option<i64>),
}

/// The number that a text starts with, and the rest.
fn leading_number(text: &str) -> Option<(i64, &str)> {
    let rest = text.trim_start_matches(|sign: char| sign.is_ascii_digit());
    let number = text[..text.len() - rest.len()].parse::<u8>().ok()?;
    Some((number.into(), rest))
}

/// `q[x]+1`, `l_{[x-1]+1}` or `q(x+2)`, with its letter.
fn by_symbol(heading: &str) -> Option<(char, Mark)> {
    let text = folded(heading)
        .replace([' ', '_', '{', '}', '(', ')', '$'], "")
        .replace(['−', '–'], "-");
    let added = |rest: &str| {
        rest.strip_prefix('+')
            .and_then(leading_number)
            .map(|number| number.0)
    };
    text.match_indices(['q', 'l', 'p'])
        .find_map(|(at, letter)| {
            let rest = &text[at + 1..];
            let mark = if let Some(rest) = rest.strip_prefix("[x]") {
                let years = added(rest);
                Mark::Duration(years.unwrap_or(0), years.map(|_| Rows::AtSelection))
            } else if let Some(rest) = rest.strip_prefix("[x+") {
                Mark::Duration(leading_number(rest)?.0, Some(Rows::AtSelection))
            } else if let Some(rest) = rest.strip_prefix("[x-") {
                Mark::Duration(leading_number(rest)?.0, Some(Rows::Attained))
            } else {
                Mark::Ultimate(Some(added(rest.strip_prefix('x')?).unwrap_or(0)))
            };
            Some((letter.chars().next()?, mark))
        })
}

/// `Duration 0`, `3`, `Durations 2+` or `Ultimate`.
fn by_words(heading: &str) -> Option<Mark> {
    const DURATION: &str = "*duration dur year yr policy select t dauer jahr duree";
    let words = Words::of(heading);
    if words.has("ultimate ult ultime") {
        return Some(Mark::Ultimate(None));
    }
    let (years, rest) =
        leading_number(heading.trim_start_matches(|sign: char| !sign.is_ascii_digit()))
            .filter(|_| {
                words.all.len() == 1 && heading.starts_with(|sign: char| sign.is_ascii_digit())
                    || words.has(DURATION)
                    || words.starts_with("*dur")
            })
            .or_else(|| (words.all == ["select"]).then_some((0, "")))?;
    let is_open = rest.contains('+') || words.has("over more later");
    Some(if is_open {
        Mark::Ultimate(None)
    } else {
        Mark::Duration(years, None)
    })
}

pub(super) fn mark(column: &Column) -> Option<(Option<char>, Mark)> {
    let mark = |text: &String| {
        let symbol = by_symbol(text).map(|(letter, mark)| (Some(letter), mark));
        symbol.or_else(|| Some((None, by_words(text)?)))
    };
    column.headings.iter().rev().find_map(mark)
}

/// What the titles or the heading of the ages say that the rows are.
fn stated(block: &Block, ages: &Column) -> Option<Rows> {
    let words = Words::of(&ages.headings.join(" "));
    let headings = block.columns.iter().flat_map(|column| &column.headings);
    let text = folded(&block.titles.iter().chain(headings).join(" "))
        .replace(' ', "")
        .replace(['−', '–'], "-");
    match () {
        () if text.contains("[x-") || words.has("attained atteint *erreicht") => {
            Some(Rows::Attained)
        }
        () if text.contains("[x]") || words.has("issue entry selection *eintritt entree") => {
            Some(Rows::AtSelection)
        }
        () => None,
    }
}

/// By attained age, each later duration starts or ends one row further down.
fn is_staircase(block: &Block, select: &[usize]) -> bool {
    let ends = |column: &usize| {
        let filled = block
            .lines
            .iter()
            .positions(|line| !cells::is_missing(line.row.cell(*column)));
        filled.minmax().into_option()
    };
    let ends = select.iter().filter_map(ends).collect_vec();
    let steps = |end: fn(&(usize, usize)) -> usize| {
        ends.iter()
            .tuple_windows()
            .all(|(left, right)| end(right) == end(left) + 1)
    };
    ends.len() > 1 && (steps(|ends| ends.0) || steps(|ends| ends.1))
}

/// The column whose ages are so many years later than those in another, as `x+2` is beside `x`.
fn later_ages(block: &Block, ages: &Column, years: usize) -> Option<usize> {
    let age = |row: &Row, column: usize| Some(cells::age(row.cell(column))?.years);
    (0..block.columns.len()).find(|column| {
        let step = |line: &Line| Some(age(line.row, *column)? - age(line.row, ages.index)?);
        block
            .lines
            .iter()
            .filter_map(step)
            .dedup()
            .eq([years as i64])
    })
}

fn layout_from(block: &Block, first: &Column) -> Option<Layout> {
    let Some((letter, Mark::Duration(start @ (0 | 1), mut rows))) = mark(first) else {
        return None;
    };
    // In a symbol, the first year is always `[x]`.
    if letter.is_some() && start == 1 {
        return None;
    }
    let ages = block
        .of_kind(Kind::Ages)
        .rfind(|column| column.index < first.index)?;
    let mut select = vec![first.index];
    let later = block
        .of_kind(Kind::Numbers)
        .filter(|column| column.index > first.index);
    let mut marks = later.filter_map(|column| Some((column.index, mark(column)?)));
    let (ultimate, added) = loop {
        match marks.next() {
            Some((_, (Some(other), _))) if letter.is_some_and(|letter| letter != other) => {}
            Some((index, (_, Mark::Duration(years, said))))
                if years == start + select.len() as i64 =>
            {
                select.push(index);
                rows = rows.or(said);
            }
            Some((index, (_, Mark::Ultimate(added)))) => break (index, added),
            // A last column `l[x]+2` is the ultimate one if a column `x+2` gives its ages.
            _ => {
                let last = select.pop().filter(|_| !select.is_empty())?;
                later_ages(block, ages, select.len())?;
                break (last, None);
            }
        }
    };
    let period = select.len() as i64;
    if added.is_some_and(|added| added != 0 && added != period) {
        return None;
    }
    let ultimate_ages = later_ages(block, ages, select.len());
    let rows = rows
        .or((ultimate_ages.is_some() || added == Some(period)).then_some(Rows::AtSelection))
        .or_else(|| stated(block, ages))
        .or_else(|| is_staircase(block, &select).then_some(Rows::Attained));
    let custom = if rows == Some(Rows::AtSelection) {
        period
    } else {
        0
    };
    Some(Layout {
        select,
        ultimate,
        rows: rows.or((period == 1 && added == Some(0)).then_some(Rows::Attained)),
        ultimate_ages: ultimate_ages.filter(|_| added != Some(0)),
        shift: added.unwrap_or(custom),
        shift_is_assumed: added.is_none() && ultimate_ages.is_none() && custom > 0,
    })
}

/// Whether some heading is that of a later year of a select period, such as `q[x]+1`.
pub(super) fn has_later_years(block: &Block) -> bool {
    let is_later = |column| matches!(mark(column), Some((Some(_), Mark::Duration(1.., _))));
    block.columns.iter().any(is_later)
}

pub(super) fn layouts(block: &Block) -> Vec<Layout> {
    let mut layouts: Vec<Layout> = Vec::new();
    for column in block.of_kind(Kind::Numbers) {
        if !layouts
            .iter()
            .any(|layout| layout.select.contains(&column.index))
        {
            layouts.extend(layout_from(block, column));
        }
    }
    layouts
}
