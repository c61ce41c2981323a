//! Putting together a table that is printed in halves or on pages, and naming tables apart.

use std::collections::HashMap;
use std::rc::Rc;

use itertools::Itertools;

use super::cells::is_missing;
use super::{Piece, Series};
use crate::mortality::headings::{self, Sex};

/// The ages at which the pieces have values, with those values.
fn cells<'s, 'a>(pieces: &'s [Piece<'a>]) -> impl Iterator<Item = (i64, &'a str)> + 's {
    pieces.iter().flat_map(|piece| {
        let cells = piece
            .rows
            .iter()
            .filter_map(|(row, age)| Some(((*age)?.years, row.cell(piece.column))));
        cells.filter(|cell| !is_missing(cell.1))
    })
}

fn sex(series: &Series) -> Option<Sex> {
    let mut titles = series.source.titles.iter().rev();
    series
        .sex
        .or_else(|| titles.find_map(|title| headings::sex(title)))
}

/// Whether `later` takes up where `earlier` leaves off. It may repeat that row.
fn continues(earlier: &Series, later: &Series) -> bool {
    let Some((first, value)) = cells(&later.pieces).min() else {
        return false;
    };
    if cells(&earlier.pieces)
        .next()
        .is_none_or(|(age, _)| age >= first)
    {
        return false;
    }
    let known: HashMap<i64, &str> = cells(&earlier.pieces).collect();
    let is_new =
        |(age, _): (i64, &str)| !known.contains_key(&age) || (age == first && known[&age] == value);
    known.contains_key(&(first - 1))
        && cells(&later.pieces).all(is_new)
        && sex(earlier)
            .zip(sex(later))
            .is_none_or(|(one, other)| one == other)
}

pub(super) fn joined(pieces: Vec<Series>) -> Vec<Series> {
    /// Among how many earlier pieces under the same heading the first half is looked for.
    const REACH: usize = 50;
    let mut all: Vec<Series> = Vec::new();
    let mut alike: HashMap<_, Vec<usize>> = HashMap::new();
    for series in pieces {
        let offset = |series: &Series| series.column() as i64 - series.pieces[0].age_column as i64;
        // A later page may have a shorter header.
        let heading = match series.hint {
            Some(hint) if hint.is_plain && series.select.is_none() && !series.is_qualified => {
                hint.quantity.name()
            }
            _ => &series.heading,
        };
        let key = (
            heading.to_owned(),
            series.label.year.clone(),
            series.context.clone(),
        );
        let earlier = alike.entry(key).or_default();
        let near = earlier[earlier.len().saturating_sub(REACH)..]
            .iter()
            .copied();
        let first_half = near
            .filter(|at| {
                continues(&all[*at], &series)
                    || series.source.block == all[*at].source.block && continues(&series, &all[*at])
            })
            .min_by_key(|at| {
                (
                    all[*at].label.column != series.label.column,
                    offset(&all[*at]) != offset(&series),
                    all[*at].source.titles != series.source.titles,
                )
            });
        let Some(first_half) = first_half.map(|at| &mut all[at]) else {
            earlier.push(all.len());
            all.push(series);
            continue;
        };
        first_half.pieces.extend(series.pieces);
        first_half.label.headings.extend(series.label.headings);
        first_half.label.positions.extend(series.label.positions);
        if let Some((first, second)) = first_half.select.as_mut().zip(series.select) {
            for (first, second) in first.years.iter_mut().zip(second.years) {
                first.1.extend(second.1);
            }
        }
    }
    all
}

/// Adds to the names what it takes to tell them apart: a title, a row or a column.
pub(super) fn name_apart(all: &mut [Series]) {
    let sources = all
        .iter()
        .map(|series| Rc::clone(&series.source))
        .unique_by(|source| source.block)
        .collect_vec();
    let counts = sources
        .iter()
        .flat_map(|source| source.titles.iter().map(String::as_str).unique())
        .counts();
    for series in all.iter_mut().filter(|_| sources.len() > 1) {
        let titles = &series.source.titles;
        let titles = &titles[..titles.len() - usize::from(series.label.sheet.is_some())];
        let near = titles[titles.len().saturating_sub(3)..].iter();
        let own = near
            .filter(|title| counts[title.as_str()] < sources.len())
            .cloned()
            .collect_vec();
        let name = format!("{} {}", own.join(" "), series.label.column);
        series.label.column = name.trim().to_owned();
        series.label.headings.extend(own);
    }
    let name = |series: &Series| (series.label.year.clone(), series.label.column.clone());
    let twins = all
        .iter()
        .enumerate()
        .into_group_map_by(|(_, series)| name(series));
    let twins = twins
        .into_values()
        .map(|twins| twins.iter().map(|twin| twin.0).collect_vec())
        .collect_vec();
    for twins in twins {
        let rows_differ = !twins
            .iter()
            .map(|at| {
                (
                    all[*at].source.block,
                    all[*at].source.grid.is_turned().then(|| all[*at].column()),
                )
            })
            .all_equal();
        let columns_differ = !twins.iter().map(|at| all[*at].column()).all_equal();
        for at in twins {
            let series = &mut all[at];
            let is_nameless = series.label.column.is_empty() && !series.source.is_bare;
            let row = rows_differ.then(|| format!("from row {}", series.first_row()));
            let column =
                ((columns_differ || is_nameless) && !series.source.grid.is_turned()).then(|| {
                    format!(
                        "{}column {}",
                        if is_nameless { "" } else { "in " },
                        series.column() + 1
                    )
                });
            let parts = row
                .into_iter()
                .chain([series.label.column.clone()])
                .chain(column);
            series.label.column = parts.filter(|part| !part.is_empty()).join(" ");
        }
    }
}
