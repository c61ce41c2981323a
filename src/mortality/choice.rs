//! Choosing one of the tables in a file.

use std::rc::Rc;

use itertools::Itertools;

use super::Listed;
use super::account::Account;
use super::headings::{Sex, is_a_sex, sex};
use super::vocabulary::Words;
use crate::Error;
use crate::error::quoted;
use crate::input::position_in;

/// Of each kind of choice, a message lists this many.
const MOST_LISTED: usize = 60;
/// Once so many tables are found, the choice is asked for without reading the others.
const MOST_COUNTED: usize = 200;

/// Which table to take from a file that holds several.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// Any heading of a column, enough of its words, or its position as in `column 8`.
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
    /// Its name among those of the same sheet and year.
    pub(super) column: String,
    /// Each text over its column, and each that all its rows share.
    pub(super) headings: Vec<String>,
    pub(super) titles: Rc<[String]>,
    /// Its columns, counted from 0.
    pub(super) positions: Vec<usize>,
}

/// Reads the table, and gives an account of it.
pub(super) type Reading<'a> = Box<dyn Fn(&mut Account) -> Result<Listed, Error> + 'a>;

/// A table that a file may hold.
pub(super) struct Candidate<'a> {
    pub(super) label: Label,
    pub(super) standing: Box<dyn Fn() -> Standing + 'a>,
    pub(super) read: Reading<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    Usual,
    /// Such as l beside q: taken only if the selection leaves no usual table.
    Second,
    /// Nothing says what it is: taken only if it is selected.
    OnRequest,
    /// Reading it gives the reason why it is no table.
    Unusable,
}

fn words(text: &str) -> Vec<String> {
    Words::of(text).all
}

fn has_all(texts: &[&[String]], wanted: &[String]) -> bool {
    let known = texts
        .iter()
        .copied()
        .flatten()
        .flat_map(|text| words(text))
        .collect_vec();
    wanted.iter().all(|word| known.contains(word))
}

/// How closely a text is what was asked for: the lower the closer, and `None` if not at all.
fn closeness(text: &str, wanted: &str) -> Option<u8> {
    let (own, asked) = (words(text), words(wanted));
    match () {
        () if text == wanted => Some(0),
        () if asked.is_empty() => None,
        () if own == asked => Some(2),
        () => asked.iter().all(|word| own.contains(word)).then_some(5),
    }
}

impl Label {
    pub(super) fn describe(&self, file: &str) -> String {
        let column = (!self.column.is_empty()).then_some(&self.column);
        let parts = [self.sheet.as_ref(), self.year.as_ref(), column];
        [file]
            .into_iter()
            .chain(parts.into_iter().flatten().map(String::as_str))
            .join(", ")
    }

    /// `Males qx` is two whole headings, and so closer to them than to `Males and females`, `qx`.
    fn is_spelled_by_headings(&self, asked: &[String]) -> bool {
        let headings = self.headings.iter().map(|heading| words(heading));
        let within = headings
            .filter(|own| own.iter().all(|word| asked.contains(word)))
            .concat();
        asked.iter().all(|word| within.contains(word))
    }

    fn by_words(&self, wanted: &str) -> Option<u8> {
        let asked = words(wanted);
        let name = [self.column.clone()];
        let asked_sex = sex(wanted).filter(|sex| *sex != Sex::Both);
        let is_of = |texts: &[String]| {
            asked_sex.is_none() || texts.iter().any(|text| sex(text) == asked_sex)
        };
        // `Males` must find neither `Males and females` nor a woman's column under a title of men.
        let has_sex = || is_of(&self.headings) || is_of(&name);
        let title_has_sex =
            || is_of(&self.titles) && self.headings.iter().all(|text| sex(text).is_none());
        match closeness(&self.column, wanted) {
            Some(0) => Some(0),
            _ if self.headings.iter().any(|heading| heading == wanted) => Some(1),
            _ if asked.is_empty() => None,
            Some(2) => Some(2),
            _ if self.is_spelled_by_headings(&asked) => Some(3),
            _ if position_in(wanted).is_some_and(|at| self.positions.contains(&at)) => Some(4),
            // Its words may be in any heading, but `column 8` means the position alone.
            _ if asked.len() == 2 && asked[0] == "column" && position_in(wanted).is_some() => None,
            _ if !has_sex() && !title_has_sex() => None,
            _ if has_all(&[&name, &self.headings], &asked) => Some(5),
            _ if asked_sex.is_some() && is_a_sex(wanted) => Some(6 + u8::from(!has_sex())),
            _ => has_all(&[&name, &self.headings, &self.titles], &asked).then_some(7),
        }
    }

    /// A position may follow words, as in `male column 5`.
    fn by_column(&self, wanted: &str) -> Option<u8> {
        let by_position = || {
            let (rest, position) = wanted.split_at(wanted.rfind(" column ")?);
            let rest = rest.strip_suffix(" in").unwrap_or(rest);
            self.positions
                .contains(&position_in(position)?)
                .then_some(())?;
            Some(self.by_words(rest)? + 1)
        };
        self.by_words(wanted).into_iter().chain(by_position()).min()
    }

    /// Where the years are not in a column, they may head the columns or name the sheets.
    fn by_year(&self, wanted: &str) -> Option<u8> {
        match &self.year {
            Some(year) => closeness(year, wanted),
            None => {
                let texts = self.headings.iter().chain(&self.sheet);
                let is_year = |_: &u8| wanted.starts_with(|sign: char| sign.is_ascii_digit());
                texts
                    .filter_map(|text| closeness(text, wanted))
                    .min()
                    .filter(is_year)
                    .map(|rank| rank + 10)
            }
        }
    }
}

struct Facet {
    name: &'static str,
    value: fn(&Label) -> Option<&String>,
    closeness: fn(&Label, &str) -> Option<u8>,
}

const FACETS: [Facet; 3] = [
    Facet {
        name: "sheet",
        value: |label| label.sheet.as_ref(),
        closeness: |label, wanted| closeness(label.sheet.as_ref()?, wanted),
    },
    Facet {
        name: "year",
        value: |label| label.year.as_ref(),
        closeness: Label::by_year,
    },
    Facet {
        name: "column",
        value: |label| Some(&label.column),
        closeness: Label::by_column,
    },
];

impl Facet {
    fn choices(&self, candidates: &[&Candidate]) -> Option<String> {
        let values = candidates
            .iter()
            .filter_map(|candidate| (self.value)(&candidate.label));
        let shown = |value: &String| format!("\"{}\"", value.replace(char::is_control, " "));
        let values = values.unique().map(shown).collect_vec();
        let listed = values.iter().take(MOST_LISTED).join(", ");
        let rest = values
            .get(MOST_LISTED..)
            .and_then(<[_]>::last)
            .map(|last| format!(", …, {last}"));
        (!values.is_empty())
            .then(|| format!("--{} {listed}{}", self.name, rest.unwrap_or_default()))
    }

    /// The candidates that are closest to what is wanted.
    fn narrow<'c, 'a>(
        &self,
        left: &[&'c Candidate<'a>],
        wanted: &str,
    ) -> Result<Vec<&'c Candidate<'a>>, String> {
        let ranked = left.iter().filter_map(|candidate| {
            Some(((self.closeness)(&candidate.label, wanted)?, *candidate))
        });
        let closest = ranked.min_set_by_key(|ranked| ranked.0);
        if closest.is_empty() {
            let name = self.name;
            let known = self.choices(&best(left, Standing::OnRequest).candidates);
            let advice = known.map_or(format!("it has no {name}s"), |known| {
                format!("the choices are {known}")
            });
            return Err(format!(
                "there is no table with the {name} {}; {advice}",
                quoted(wanted)
            ));
        }
        Ok(closest.into_iter().map(|ranked| ranked.1).collect())
    }
}

struct Best<'c, 'a> {
    standing: Standing,
    candidates: Vec<&'c Candidate<'a>>,
    /// Those that were not read, because there are enough.
    unread: Vec<&'c Candidate<'a>>,
}

/// The candidates of the best standing, where all that are `as_good` or better count as equal.
fn best<'c, 'a>(all: &[&'c Candidate<'a>], as_good: Standing) -> Best<'c, 'a> {
    let mut best = Best {
        standing: Standing::Unusable,
        candidates: Vec::new(),
        unread: Vec::new(),
    };
    for candidate in all {
        if best.standing == as_good && best.candidates.len() > MOST_COUNTED {
            best.unread.push(candidate);
            continue;
        }
        let standing = (candidate.standing)().max(as_good);
        if standing < best.standing {
            (best.standing, best.candidates) = (standing, Vec::new());
        }
        best.candidates
            .extend((standing == best.standing).then_some(candidate));
    }
    best
}

pub(super) fn choose<'c, 'a>(
    file: &str,
    all: &'c [Candidate<'a>],
    selection: &Selection,
) -> Result<&'c Candidate<'a>, Error> {
    if all.is_empty() {
        let cause = "no life table found; it needs a column of ages and one of q or l, headed `age` and `qx` or `lx`";
        return Err(Error::in_file(file, cause));
    }
    let mut left = all.iter().collect_vec();
    for (wanted, facet) in [&selection.sheet, &selection.year, &selection.column]
        .into_iter()
        .zip(&FACETS)
    {
        if let Some(wanted) = wanted {
            left = facet
                .narrow(&left, wanted)
                .map_err(|cause| Error::in_file(file, cause))?;
        }
    }
    let Best {
        standing,
        candidates,
        unread,
    } = best(&left, Standing::Usual);
    let is_headed_by_year = |candidate: &&Candidate| {
        selection
            .year
            .as_ref()
            .is_some_and(|year| *year == candidate.label.column)
    };
    let is_unnamed = standing == Standing::OnRequest
        && selection.column.is_none()
        && !candidates.iter().all(is_headed_by_year);
    if standing == Standing::Unusable || (candidates.len() == 1 && !is_unnamed) {
        return Ok(candidates[0]);
    }
    let with_unread = [&candidates[..], &unread].concat();
    let advice = |facet: &Facet| {
        let is_column = facet.name == "column";
        let among = if is_column { &candidates } else { &with_unread };
        let differs = !with_unread
            .iter()
            .map(|candidate| (facet.value)(&candidate.label))
            .all_equal();
        facet
            .choices(among)
            .filter(|_| differs || (is_unnamed && is_column))
    };
    let advice = FACETS.iter().filter_map(advice).join("\n  ");
    let cause = match candidates.len() {
        _ if is_unnamed => {
            format!("no column is headed q or l; if one holds them, choose it with\n  {advice}")
        }
        count if count > MOST_COUNTED => {
            format!("it holds more than {MOST_COUNTED} tables; choose one with\n  {advice}")
        }
        count => format!("it holds {count} tables; choose one with\n  {advice}"),
    };
    Err(Error::in_file(file, cause))
}
