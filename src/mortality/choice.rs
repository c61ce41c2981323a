//! Choosing one of the tables in a file.

use itertools::Itertools;

use super::Listed;
use crate::Error;
use crate::error::quoted;
use crate::input::folded;

/// Which table to take from a file that holds several.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// The heading of a column, or enough of its words.
    pub column: Option<String>,
    /// A value of the column of years.
    pub year: Option<String>,
    /// The name of a sheet.
    pub sheet: Option<String>,
}

/// How a table can be told from the others in its file.
#[derive(Clone, Debug, Default)]
pub(super) struct Label {
    pub(super) sheet: Option<String>,
    pub(super) year: Option<String>,
    pub(super) column: String,
}

/// Reads the table, adding notes on what it assumed.
pub(super) type Reading<'a> = Box<dyn Fn(&mut Vec<String>) -> Result<Listed, Error> + 'a>;

/// A table that a file may hold. Its values are read only if it is chosen.
pub(super) struct Candidate<'a> {
    pub(super) label: Label,
    pub(super) standing: Standing,
    pub(super) read: Reading<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    Usual,
    /// Such as l beside q: taken only if the selection leaves no usual table.
    Second,
    /// Its heading does not say what it is: taken only if it is selected.
    OnRequest,
}

impl Label {
    pub(super) fn describe(&self, file: &str) -> String {
        let column = (!self.column.is_empty()).then_some(&self.column);
        [file]
            .into_iter()
            .chain(
                [self.sheet.as_ref(), self.year.as_ref(), column]
                    .into_iter()
                    .flatten()
                    .map(String::as_str),
            )
            .join(", ")
    }
}

fn words(text: &str) -> Vec<String> {
    folded(text)
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

type Facet = (&'static str, fn(&Label) -> Option<&String>);
const FACETS: [Facet; 3] = [
    ("sheet", |label| label.sheet.as_ref()),
    ("year", |label| label.year.as_ref()),
    ("column", |label| Some(&label.column)),
];

fn choices(candidates: &[&Candidate], (name, facet): Facet) -> Option<String> {
    const MOST_LISTED: usize = 60;
    let values = candidates
        .iter()
        .filter_map(|candidate| facet(&candidate.label))
        .unique()
        .collect_vec();
    let listed = values
        .iter()
        .take(MOST_LISTED)
        .map(|value| format!("\"{value}\""))
        .join(", ");
    let rest = values
        .get(MOST_LISTED..)
        .and_then(<[_]>::last)
        .map(|last| format!(", …, \"{last}\""));
    (!values.is_empty()).then(|| format!("--{name} {listed}{}", rest.unwrap_or_default()))
}

pub(super) fn choose<'a>(
    file: &str,
    mut left: Vec<Candidate<'a>>,
    selection: &Selection,
) -> Result<Candidate<'a>, Error> {
    for (wanted, (name, facet)) in [&selection.sheet, &selection.year, &selection.column]
        .into_iter()
        .zip(FACETS)
    {
        let Some(wanted) = wanted else { continue };
        let wanted_words = words(wanted);
        let tests: [&dyn Fn(&String) -> bool; 3] = [
            &|value| value == wanted,
            &|value| words(value) == wanted_words,
            &|value| {
                !wanted_words.is_empty()
                    && wanted_words.iter().all(|word| words(value).contains(word))
            },
        ];
        let passes = |candidate: &Candidate, test: &dyn Fn(&String) -> bool| {
            facet(&candidate.label).is_some_and(test)
        };
        let Some(test) = tests
            .into_iter()
            .find(|test| left.iter().any(|candidate| passes(candidate, test)))
        else {
            let known = choices(&left.iter().collect_vec(), (name, facet));
            let advice = known.map_or(format!("it has no {name}s"), |known| {
                format!("the choices are {known}")
            });
            return Err(Error::in_file(
                file,
                format!(
                    "there is no table with the {name} {}; {advice}",
                    quoted(wanted)
                ),
            ));
        };
        left.retain(|candidate| passes(candidate, test));
    }
    let best = left.iter().map(|candidate| candidate.standing).min();
    left.retain(|candidate| Some(candidate.standing) == best);
    let unnamed = best == Some(Standing::OnRequest) && selection.column.is_none();
    if left.len() == 1 && !unnamed {
        return Ok(left.remove(0));
    }
    let all = left.iter().collect_vec();
    let differs = |(name, facet): &Facet| {
        (unnamed && *name == "column") || !all.iter().map(|c| facet(&c.label)).all_equal()
    };
    let advice = FACETS
        .into_iter()
        .filter(differs)
        .filter_map(|facet| choices(&all, facet))
        .join("\n  ");
    let cause = match left.len() {
        0 => {
            "no life table found; it needs a column of ages and one of q or l, headed `age` and `qx` or `lx`".to_owned()
        }
        _ if unnamed => format!("no column is headed q or l; if one holds them, choose it with\n  {advice}"),
        count => format!("it holds {count} tables; choose one with\n  {advice}"),
    };
    Err(Error::in_file(file, cause))
}
