//! Tables that are stacked in the same columns, and told apart by a sex, a year or the like.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::blocks::{Block, Column, Kind, Line};
use super::cells::{self, Width};
use crate::mortality::headings::{self, Quantity};
use crate::mortality::vocabulary::Words;

/// What all rows of a part have in a column, or in the line of text over them.
#[derive(Clone)]
pub(super) struct Key {
    pub(super) value: String,
    /// As it stands in the name of a table; `None` if it is the same for all parts.
    pub(super) shown: Option<String>,
    /// Whether its column names what the values are, as `qx` and `lx` do.
    pub(super) names_quantity: bool,
    /// Whether it tells tables apart, and not just their quantities as a unit or a code does.
    pub(super) names_table: bool,
}

pub(super) struct Part<'a> {
    pub(super) year: Option<String>,
    pub(super) keys: Vec<Key>,
    pub(super) lines: Vec<Line<'a>>,
    /// How many rows for the first days, weeks and months of life were left out.
    pub(super) infant_rows: usize,
}

/// A column that may tell parts apart, or one level of the sections, with its text for each line.
struct Facet<'b> {
    column: Option<&'b Column>,
    texts: Vec<&'b str>,
}

impl<'b> Facet<'b> {
    /// A text that is merged over its rows, or written once, holds until the next. That cannot
    /// be so where the first row has none: the text may stand in the middle of its rows.
    fn of(column: &'b Column, lines: &[Line<'b>]) -> Option<Self> {
        let texts = lines.iter().scan("", |last, line| {
            let text = line.row.cell(column.index);
            *last = if text.is_empty() { *last } else { text };
            Some(*last)
        });
        // `Female` and `female` are one sex, though `Lx` and `lx` are two quantities.
        let (mut spellings, mut sexes) = (HashMap::new(), HashMap::new());
        let first_spelling = |text: &'b str| {
            *spellings.entry(text).or_insert_with(|| match column.kind {
                Kind::Text if text.len() > 1 && headings::is_a_sex(text) => {
                    *sexes.entry(Words::of(text).all).or_insert(text)
                }
                _ => text,
            })
        };
        let texts = texts.map(first_spelling).collect_vec();
        (!texts[0].is_empty()).then_some(Self {
            column: Some(column),
            texts,
        })
    }

    fn kind(&self) -> Kind {
        let are_years = || self.texts.iter().all(|text| cells::is_year(text));
        match self.column {
            Some(column) => column.kind,
            None if are_years() => Kind::Years,
            None => Kind::Text,
        }
    }

    fn is_declared(&self) -> bool {
        self.column.is_none_or(|column| column.is_key)
    }

    /// Whether each of its texts goes with many ages, as a sex does and a serial number does not.
    fn spans(&self, ages: &[Option<i64>]) -> bool {
        let pairs = self.texts.iter().zip(ages).unique().count();
        let least = (ages.iter().unique().count() / 2).max(2);
        pairs >= self.texts.iter().unique().count() * least
    }

    /// Whether the other's text settles its own.
    fn follows(&self, other: &Self) -> bool {
        let pairs = self.texts.iter().zip(&other.texts).unique().count();
        pairs == other.texts.iter().unique().count()
    }

    /// A code such as `M` or `MX` is more likely a sex or a country than a rate.
    fn names_quantity(&self) -> bool {
        let names = |text: &&str| {
            let quantity = headings::hint(&[text]).map(|hint| hint.quantity);
            let is_code = text.len() <= 2 && quantity != Some(Quantity::Q) && !text.ends_with('x');
            !is_code && quantity.is_some_and(Quantity::gives_a_table)
        };
        self.kind() == Kind::Text && self.texts.iter().copied().unique().any(|text| names(&text))
    }
}

fn facets<'b>(block: &'b Block, ages: usize) -> Vec<Facet<'b>> {
    let level = |level: usize| {
        let text = |line: &Line| {
            block.sections[line.section]
                .get(level)
                .map_or("", String::as_str)
        };
        Facet {
            column: None,
            texts: block.lines.iter().map(text).collect(),
        }
    };
    let depth = block.sections.iter().map(Vec::len).max().unwrap_or(0);
    // Tables side by side may each have their own keys, just before their ages.
    let is_own = |column: &&Column| matches!(column.kind, Kind::Text | Kind::Years);
    let own = block.columns[..ages]
        .iter()
        .rev()
        .take_while(is_own)
        .count();
    let next = block
        .of_kind(Kind::Ages)
        .find(|column| column.index > ages && block.columns[column.index - 1].is_key);
    let is_later = block
        .of_kind(Kind::Numbers)
        .any(|column| column.index < ages)
        && block.of_kind(Kind::Ages).any(|column| column.index < ages);
    let start = if is_later && own > 0 { ages - own } else { 0 };
    let end = next.map_or(block.columns.len(), |column| column.index - 1);
    let may_be_key = |column: &&Column| match column.kind {
        Kind::Text | Kind::Years => true,
        Kind::Numbers => {
            let is_code = |line: &Line| {
                line.row
                    .cell(column.index)
                    .bytes()
                    .all(|byte| byte.is_ascii_digit())
            };
            column.hint.is_none() && block.lines.iter().all(is_code)
        }
        Kind::Ages | Kind::Empty => false,
    };
    let columns = block.columns[start..end].iter().filter(may_be_key);
    let columns = columns.filter_map(|column| Facet::of(column, &block.lines));
    let mut facets = (0..depth).map(level).chain(columns).collect_vec();
    facets.sort_by_key(|facet| facet.kind() == Kind::Numbers);
    facets
}

/// For each line the number of its group, where the groups are cut by as many facets as it takes
/// for no age to come twice.
fn groups(facets: &[Facet], ages: &[Option<i64>]) -> Vec<usize> {
    let distinct = |groups: &[usize]| {
        let pairs = groups.iter().zip(ages).filter(|pair| pair.1.is_some());
        pairs.collect::<HashSet<_>>().len()
    };
    let mut groups = vec![0; ages.len()];
    let (most, mut reached) = (ages.iter().flatten().count(), distinct(&groups));
    for facet in facets {
        if !facet.is_declared() && (reached == most || !facet.spans(ages)) {
            continue;
        }
        let mut numbers = HashMap::new();
        let number = |pair| {
            let next = numbers.len();
            *numbers.entry(pair).or_insert(next)
        };
        let finer = groups.iter().zip(&facet.texts).map(number).collect_vec();
        let count = distinct(&finer);
        if count > reached || facet.is_declared() {
            (groups, reached) = (finer, count);
        }
    }
    groups
}

/// The parts of a block by the ages in one column, and the columns of numbers that are only codes.
pub(super) fn split<'a>(block: &Block<'a>, column: usize) -> (Vec<Part<'a>>, Vec<usize>) {
    // An open group and the single age at which it starts are not the same age twice.
    let age = |line: &Line| {
        cells::age(line.age_row.cell(column))
            .filter(|age| age.width == Width::Year)
            .map(|age| age.years)
    };
    let ages = block.lines.iter().map(age).collect_vec();
    let mut facets = facets(block, column);
    let groups = groups(&facets, &ages);
    let mut members: Vec<Vec<usize>> = Vec::new();
    for (line, group) in groups.iter().enumerate() {
        members.resize(members.len().max(group + 1), Vec::new());
        members[*group].push(line);
    }
    let has_other_numbers = block.of_kind(Kind::Numbers).count() > 1;
    facets.retain(|facet| {
        let is_constant = members
            .iter()
            .all(|lines| lines.iter().map(|line| facet.texts[*line]).all_equal());
        is_constant
            && (facet.kind() != Kind::Numbers
                || has_other_numbers && block.lines.len() > members.len())
    });
    let codes = facets
        .iter()
        .filter_map(|facet| Some(facet.column?.index))
        .collect();
    let year = facets
        .iter()
        .position(|facet| facet.kind() == Kind::Years)
        .map(|at| facets.remove(at));
    let quantities = facets.iter().find(|facet| facet.names_quantity());
    let traits = |facet: &Facet| {
        let varies = !facet.texts.iter().all_equal();
        let names_table = varies && quantities.is_none_or(|quantities| !facet.follows(quantities));
        (varies, facet.names_quantity(), names_table)
    };
    let traits = facets.iter().map(traits).collect_vec();
    let part = |lines: &Vec<usize>| {
        let key =
            |(facet, (varies, names_quantity, names_table)): (&Facet, &(bool, bool, bool))| {
                let value = facet.texts[lines[0]].to_owned();
                let heading = facet
                    .column
                    .filter(|_| cells::is_value(&value))
                    .map(Column::heading);
                Key {
                    shown: (*varies || facet.is_declared())
                        .then(|| heading.into_iter().chain([value.as_str()]).join(" ")),
                    names_quantity: *names_quantity,
                    names_table: *names_table,
                    value,
                }
            };
        Part {
            year: year.as_ref().map(|facet| facet.texts[lines[0]].to_owned()),
            keys: facets.iter().zip(&traits).map(key).collect(),
            lines: lines.iter().map(|line| block.lines[*line]).collect(),
            infant_rows: 0,
        }
    };
    let parts = members.iter().map(part);
    (
        parts
            .flat_map(|part| part.without_infants(column).runs(column))
            .collect(),
        codes,
    )
}

impl Part<'_> {
    /// Some tables start with the weeks and months of the first year, and then start again at 0.
    /// The unit may be written only once, so the numbers must show it.
    fn without_infants(mut self, column: usize) -> Self {
        const MOST_ROWS: usize = 20;
        let ages = self
            .lines
            .iter()
            .map(|line| cells::age(line.age_row.cell(column)))
            .collect_vec();
        let is_birth =
            |at: &usize| ages[*at].is_some_and(|age| age.years == 0 && age.width == Width::Year);
        let start = (1..ages.len().min(MOST_ROWS + 1))
            .rfind(is_birth)
            .filter(|start| {
                let (before, after) = ages.split_at(*start);
                let has_unit = before
                    .iter()
                    .flatten()
                    .any(|age| age.width == Width::UnderAYear);
                let counts_up = |ages: &[Option<cells::Age>]| {
                    ages.iter()
                        .flatten()
                        .zip(0..)
                        .all(|(age, years)| age.years == years)
                };
                counts_up(after)
                    && (has_unit || (!counts_up(before) && after.len() > 2 * MOST_ROWS))
            });
        self.infant_rows = start.unwrap_or(0);
        self.lines.drain(..self.infant_rows);
        self
    }

    /// Tables that follow each other with nothing to name them are told by their first rows.
    fn runs(self, column: usize) -> Vec<Self> {
        let age = |line: &Line| cells::age(line.age_row.cell(column)).map(|age| age.years);
        let first = age(&self.lines[0]);
        let runs = self
            .lines
            .chunk_by(|_, next| first.is_none() || age(next) != first)
            .collect_vec();
        if runs.len() == 1 || runs.iter().any(|run| run.len() < 2) {
            return vec![self];
        }
        let part = |run: &[Line<'_>]| {
            let value = format!("from row {}", run[0].row.number);
            Key {
                shown: Some(value.clone()),
                names_quantity: false,
                names_table: true,
                value,
            }
        };
        runs.into_iter()
            .map(|run| Self {
                year: self.year.clone(),
                keys: self.keys.iter().cloned().chain([part(run)]).collect(),
                lines: run.to_vec(),
                infant_rows: 0,
            })
            .collect()
    }
}
