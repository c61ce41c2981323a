//! The Society of Actuaries' tables, as both XTbML and the CSV export hold them.
//!
//! Their declared age ranges are sometimes wrong, so only the values are trusted.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::account::{Account, SELECT_NOTE, Source};
use super::choice::{Candidate, Label, Standing};
use super::listed::Entry;
use super::{Listed, Measure};
use crate::Error;
use crate::algebra::Rational;
use crate::error::quoted;
use crate::input::folded;

pub(super) struct Export {
    pub(super) name: String,
    pub(super) content: String,
    pub(super) parts: Vec<Part>,
}

/// One `Table` of the file.
#[derive(Default)]
pub(super) struct Part {
    pub(super) description: String,
    pub(super) axes: Vec<String>,
    pub(super) scaling: String,
    pub(super) cells: Vec<Cell>,
}

#[derive(Clone)]
pub(super) struct Cell {
    pub(super) row: usize,
    pub(super) first: i64,
    /// The place on the second axis, if there is one.
    pub(super) second: Option<i64>,
    pub(super) value: Rational,
}

#[derive(PartialEq)]
enum Shape {
    ByAge,
    Select,
    ByYear,
}

impl Part {
    fn shape(&self) -> Option<Shape> {
        let axes = self
            .axes
            .iter()
            .map(|axis| folded(axis.trim()))
            .collect_vec();
        let is_flat = self.cells.iter().all(|cell| cell.second.is_none());
        let is_calendar = self
            .cells
            .iter()
            .all(|cell| cell.second.is_some_and(|year| year > 1500));
        match &axes.iter().map(String::as_str).collect_vec()[..] {
            ["age"] => Some(Shape::ByAge),
            // An ultimate table may be declared as one duration.
            ["age", second]
                if second.starts_with("du")
                    && (is_flat || self.cells.iter().all(|cell| cell.second > Some(1))) =>
            {
                self.cells
                    .iter()
                    .map(|cell| cell.second)
                    .all_equal()
                    .then_some(Shape::ByAge)
            }
            ["age", second] if second.starts_with("du") => Some(Shape::Select),
            ["age", "year"] | ["year", "age"] if is_calendar => Some(Shape::ByYear),
            _ => None,
        }
    }
}

fn column(file: &str, cells: &[Cell], account: &mut Account) -> Result<Listed, Error> {
    let mut entries: Vec<Entry<usize>> = cells
        .iter()
        .map(|cell| (cell.row, cell.first, cell.value.clone()).into())
        .sorted_by_key(|entry: &Entry<_>| entry.age)
        .collect();
    let counts = entries
        .first()
        .is_some_and(|first| first.value >= Rational::ONE)
        && entries.iter().any(|entry| entry.value < entries[0].value);
    account.sources.push(if counts {
        Source::new("l", "", "the values start at 1 or more and fall")
    } else {
        Source::new(
            "q",
            "",
            "the file is a mortality table by age in the Society of Actuaries' format",
        )
    });
    let notes = &mut account.notes;
    if counts {
        notes.push("the values start at 1 or more and fall, so they are taken as l".to_owned());
    } else if let Some(last) = entries
        .iter()
        .rposition(|entry| !entry.value.is_zero())
        .filter(|last| last + 1 < entries.len())
    {
        notes.push(format!(
            "the zeros after age {} are taken as padding",
            entries[last].age
        ));
        entries.truncate(last + 1);
    }
    let first_row = cells.first().map_or(1, |cell| cell.row);
    Listed::new(
        if counts { Measure::L } else { Measure::Q },
        entries,
        first_row,
    )
    .map_err(|(row, cause)| Error::in_row(file, row, cause))
}

/// By age at selection, q from the first year on. A row that lacks its first years is left out.
fn select_rates(file: &str, parts: &[&Part]) -> Result<BTreeMap<i64, Vec<Rational>>, Error> {
    let mut rates: BTreeMap<i64, Vec<Rational>> = BTreeMap::new();
    for part in parts {
        let first_year = part
            .cells
            .iter()
            .filter_map(|cell| cell.second)
            .min()
            .unwrap_or(1);
        // British tables give each row the attained age.
        let is_attained = part.description.replace(' ', "").contains("[x-t]");
        for cell in part.cells.iter().sorted_by_key(|cell| cell.second) {
            let elapsed = cell.second.unwrap_or(first_year) - first_year;
            if cell.value.is_negative() || cell.value > Rational::ONE {
                return Err(Error::in_row(
                    file,
                    cell.row,
                    format!("the select rate {} is outside 0..1", cell.value.plain()),
                ));
            }
            let row = rates
                .entry(cell.first - if is_attained { elapsed } else { 0 })
                .or_default();
            row.extend((row.len() as i64 == elapsed).then(|| cell.value.clone()));
        }
    }
    for row in rates.values_mut() {
        row.truncate(
            row.iter()
                .rposition(|rate| !rate.is_zero())
                .map_or(0, |last| last + 1),
        );
    }
    rates.retain(|age, row| !row.is_empty() && (0..=2000).contains(age));
    Ok(rates)
}

fn refusal(export: &Export) -> Option<String> {
    let (content, name) = (folded(&export.content), folded(&export.name));
    let ages = |part: &Part| {
        part.cells
            .iter()
            .map(|cell| cell.first)
            .sorted()
            .dedup()
            .collect_vec()
    };
    let is_abridged = |part: &Part| {
        part.shape() == Some(Shape::ByAge)
            && ages(part).len() > 2
            && ages(part).windows(2).all(|pair| pair[1] - pair[0] > 1)
    };
    if !content.is_empty()
        && !["mortality", "cso", "life"]
            .iter()
            .any(|word| content.contains(word))
    {
        Some(format!(
            "it is not a mortality table: its content is {}",
            quoted(&export.content)
        ))
    } else if ["factor", "remarriage"]
        .iter()
        .any(|word| name.contains(word))
    {
        Some(format!(
            "it is not a mortality table: its name is {}",
            quoted(&export.name)
        ))
    } else if export.parts.iter().any(is_abridged) {
        Some("it is abridged, with gaps in the ages; every age needs a value".to_owned())
    } else if let Some(part) = export
        .parts
        .iter()
        .find(|part| !matches!(part.scaling.trim(), "" | "0"))
    {
        Some(format!(
            "its scaling factor is {}, and only 0 is understood",
            quoted(&part.scaling)
        ))
    } else if !export
        .parts
        .iter()
        .any(|part| matches!(part.shape(), Some(Shape::ByAge | Shape::ByYear)))
    {
        Some(format!(
            "it has no table by age alone; its axes are {}",
            export
                .parts
                .iter()
                .map(|part| part.axes.join(" and "))
                .unique()
                .join(", ")
        ))
    } else {
        None
    }
}

pub(super) fn candidates<'a>(file: &'a str, export: Export) -> Result<Vec<Candidate<'a>>, Error> {
    if let Some(cause) = refusal(&export) {
        return Err(Error::in_file(file, cause));
    }
    let with_shape = |shape: Shape| {
        export
            .parts
            .iter()
            .enumerate()
            .filter(move |part| part.1.shape().as_ref() == Some(&shape))
    };
    let select = select_rates(
        file,
        &with_shape(Shape::Select).map(|part| part.1).collect_vec(),
    )?;
    let is_alone = with_shape(Shape::ByAge).count() + with_shape(Shape::ByYear).count() == 1;
    let name = |number: usize, part: &Part| {
        if is_alone {
            export.name.clone()
        } else {
            format!(
                "table {}: {}",
                number + 1,
                part.description.split_whitespace().join(" ")
            )
        }
    };
    let mut candidates = Vec::new();
    for (number, part) in with_shape(Shape::ByAge).chain(with_shape(Shape::ByYear)) {
        let by_year =
            part.cells.iter().cloned().into_group_map_by(|cell| {
                cell.second.filter(|_| part.shape() == Some(Shape::ByYear))
            });
        for (year, cells) in by_year.into_iter().sorted_by_key(|group| group.0) {
            let select = if is_alone {
                select.clone()
            } else {
                BTreeMap::new()
            };
            let read = move |account: &mut Account| {
                let mut listed = column(file, &cells, account)?;
                account
                    .notes
                    .extend((!select.is_empty()).then(|| SELECT_NOTE.to_owned()));
                listed.select = select.clone();
                Ok(listed)
            };
            let label = Label {
                year: year.map(|year| year.to_string()),
                column: name(number, part),
                ..Label::default()
            };
            candidates.push(Candidate {
                label,
                standing: Box::new(|| Standing::Usual),
                read: Box::new(read),
            });
        }
    }
    Ok(candidates)
}
