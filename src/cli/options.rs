//! Options that several commands share.

use std::path::Path;

use clap::{Args, ValueEnum};
use viager::{Error, Format, Input, LifeTable, Selection};

use super::terminal;

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum FormatName {
    #[default]
    Text,
    Json,
    Latex,
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Text => Self::Text,
            FormatName::Json => Self::Json,
            FormatName::Latex => Self::Latex,
        }
    }
}

/// A whole number in a flag, which may be written as an expression.
pub fn count<T: TryFrom<u64>>(text: &str) -> Result<T, Error> {
    let too_large = |_| Error::Limit("it is past the limit for this option".into());
    viager::parse_count(text)?.try_into().map_err(too_large)
}

/// A list that was cut at its commas, with what stood inside brackets joined again.
pub fn rejoined(parts: &[String]) -> Vec<String> {
    let mut whole: Vec<String> = Vec::new();
    for part in parts {
        match whole.last_mut() {
            Some(last) if last.matches('(').count() > last.matches(')').count() => {
                last.extend([",", part])
            }
            _ => whole.push(part.clone()),
        }
    }
    whole
}

/// Reads a file, or standard input for `-`.
pub fn open(path: &Path) -> Result<Input, Error> {
    if path == Path::new("-") {
        Input::read("standard input", std::io::stdin().lock())
    } else {
        Input::open(path)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Choosing a table in a file (once for all tables, or once for each)")]
pub struct Selectors {
    /// Any heading of the column, enough of its words, or a position such as 'column 8'
    #[arg(long)]
    column: Vec<String>,
    /// The year, where years are stacked
    #[arg(long)]
    year: Vec<String>,
    /// The sheet of a workbook
    #[arg(long)]
    sheet: Vec<String>,
}

impl Selectors {
    /// Loads the tables and prints their notes. One source with several selectors gives several tables.
    pub fn load(&self, sources: &[String]) -> Result<Vec<LifeTable>, Error> {
        let lists = [sources, &self.column, &self.year, &self.sheet];
        if sources.is_empty() && lists.iter().any(|list| !list.is_empty()) {
            return Err(Error::Request(
                "--column, --year and --sheet choose in the file of --table, and there is none"
                    .into(),
            ));
        }
        let count = lists.iter().map(|list| list.len()).max().unwrap_or(0);
        if lists
            .iter()
            .any(|list| list.len() > 1 && list.len() != count)
        {
            return Err(Error::Request(
                "give --table, --column, --year and --sheet once, or equally often".into(),
            ));
        }
        let load = |at: usize| {
            let [source, column, year, sheet] =
                lists.map(|list| list.get(at).or(list.first()).cloned());
            let mut selection = Selection::default();
            (selection.column, selection.year, selection.sheet) = (column, year, sheet);
            let table = match source.unwrap_or_default().as_str() {
                source if source.eq_ignore_ascii_case("sult") => LifeTable::sult(),
                path => LifeTable::read(open(Path::new(path))?, &selection)?,
            };
            terminal::notes(table.notes());
            for warning in table.warnings() {
                terminal::say("warning", warning);
            }
            Ok(table)
        };
        (0..count).map(load).collect()
    }
}
