//! Which columns hold the ages.

use itertools::Itertools;

use super::cells::{self, Age, OLDEST_PERSON, Width};
use super::header::Header;
use crate::input::Row;
use crate::mortality::headings::{hint, names_ages, starts_as_age};
use crate::mortality::vocabulary::{self as known, Words};

/// From the weakest reason to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::mortality) enum Reason {
    /// The numbers rise by one, but they may only count the rows.
    Counting,
    /// They rise by one from 0, under an empty heading.
    Unheaded,
    Rising,
    /// The cells read like `0 Jahre` or `0–1`.
    Worded,
    /// The heading says so, though the numbers do not rise by one.
    HeadingAlone,
    Heading,
}

/// Whether most ages have the next one in the column too.
fn is_unbroken(ages: &[Age]) -> bool {
    let distinct = ages
        .iter()
        .map(|age| age.years)
        .sorted()
        .dedup()
        .collect_vec();
    let steps = distinct
        .iter()
        .tuple_windows()
        .filter(|(age, next)| **next == **age + 1);
    distinct.len() > 1 && steps.count() * 5 >= (distinct.len() - 1) * 3
}

/// Whether the numbers go down the column in steps of one. They may repeat and start again, but
/// then there must be more of them than there are codes for the sexes.
fn rises(ages: &[Age]) -> bool {
    let years = ages.iter().map(|age| age.years).dedup().collect_vec();
    let steps = years
        .iter()
        .tuple_windows()
        .filter(|(age, next)| **next == **age + 1);
    let restarts = years[1..].iter().filter(|age| **age == years[0]).count();
    let distinct = years.iter().unique().count();
    distinct > if distinct == ages.len() { 1 } else { 3 }
        && (steps.count() + restarts) * 10 >= (years.len() - 1) * 8
        && years[0] <= OLDEST_PERSON
}

fn reason(headings: &[String], has_header: bool, rows: &[Row], column: usize) -> Option<Reason> {
    let filled = || {
        rows.iter()
            .map(|row| row.cell(column))
            .filter(|cell| !cell.is_empty())
    };
    let is_headed = headings.iter().any(|text| names_ages(text)) && hint(headings).is_none()
        || headings.iter().any(|text| starts_as_age(text));
    if !is_headed && !filled().take(20).any(|cell| cells::age(cell).is_some()) {
        return None;
    }
    let ages = filled().filter_map(cells::age).collect_vec();
    let first = ages.first()?;
    let are_ages = ages.len() * 3 >= filled().count() * 2;
    let is_worded = ages.iter().filter(|age| age.is_worded).count() * 2 > ages.len();
    let is_abridged = ages
        .iter()
        .filter(|age| age.width == Width::Several)
        .count()
        > 2;
    let is_counter = headings.last().is_some_and(|text| {
        let words = Words::of(text);
        text == "#" || (words.all.len() <= 2 && words.has(known::COUNTER))
    });
    match () {
        () if is_headed && are_ages && (is_unbroken(&ages) || is_abridged) => Some(Reason::Heading),
        () if is_headed && headings.iter().any(|text| starts_as_age(text)) => {
            Some(Reason::HeadingAlone)
        }
        () if !are_ages => None,
        () if is_worded && (is_abridged || is_unbroken(&ages)) => Some(Reason::Worded),
        () if is_headed
            && ages
                .iter()
                .map(|age| age.years)
                .tuple_windows()
                .any(|(age, next)| next == age + 5) =>
        {
            ages.iter()
                .all(|age| age.years <= OLDEST_PERSON)
                .then_some(Reason::Rising)
        }
        () if is_counter || hint(headings).is_some() || !rises(&ages) => None,
        () if !headings.is_empty() || !has_header => Some(Reason::Rising),
        () if first.years == 1 => Some(Reason::Counting),
        () => Some(Reason::Unheaded),
    }
}

/// The columns with the best claim to hold the ages of the `rows`, and that claim.
pub(super) fn columns(header: &Header, rows: &[Row]) -> Option<(Vec<usize>, Reason)> {
    let width = rows.iter().take(20).map(Row::width).max()?;
    let has_header = !header.rows.is_empty();
    let claim = |column| {
        Some((
            column,
            reason(&header.own(column), has_header, rows, column)?,
        ))
    };
    let claims = (0..width.min(super::MOST_COLUMNS))
        .filter_map(claim)
        .collect_vec();
    let (first, best) = *claims.iter().rev().max_by_key(|claim| claim.1)?;
    // The second half of a table may be too short to make its own claim.
    let holds_ages = |(column, reason): &(usize, Reason)| {
        (*reason == best && best != Reason::HeadingAlone)
            || header.own(*column).last() == header.own(first).last()
                && *reason >= best.min(Reason::HeadingAlone)
    };
    let columns = claims
        .iter()
        .filter(|claim| holds_ages(claim))
        .map(|claim| claim.0);
    Some((columns.collect(), best))
}
