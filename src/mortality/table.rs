//! A life table, from whatever source.

use super::account::Account;
use super::choice::{Candidate, choose};
use super::layout::{self, Grid};
use super::{Listed, Makeham, Selection, meaning, soa, soa_csv, xtbml};
use crate::input::{Detail, Sheet};
use crate::{Error, Input};

/// The mortality of one kind of life, by age.
#[derive(Clone, Debug)]
pub struct LifeTable {
    pub(crate) name: String,
    pub(crate) mortality: Mortality,
    pub(crate) notes: Vec<String>,
    pub(crate) account: Account,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Mortality {
    Listed(Listed),
    Makeham(Makeham),
}

impl LifeTable {
    /// A table that comes from no file.
    pub(crate) fn new(name: String, mortality: Mortality) -> Self {
        Self {
            name,
            mortality,
            notes: Vec::new(),
            account: Account::default(),
        }
    }

    /// The Standard Ultimate Life Table of Dickson, Hardy and Waters.
    pub fn sult() -> Self {
        Self::new("sult".to_owned(), Mortality::Makeham(Makeham::sult()))
    }

    /// Reads a table file. Where it holds several tables, `selection` must leave one.
    pub fn read(input: Input, selection: &Selection) -> Result<Self, Error> {
        let file = input.name.clone();
        let mut signs = input.bytes.iter().take(40);
        if signs.find(|byte| byte.is_ascii_graphic()) == Some(&b'<') {
            let export = xtbml::read(&file, &input.into_text()?.content)?;
            return Self::chosen(&file, &soa::candidates(&file, export)?, selection);
        }
        let sheets = Sheet::all(input, Detail::Looks)?;
        let (mut exports, mut grids) = (Vec::new(), Vec::new());
        for sheet in &sheets {
            let rows = sheet.rows()?;
            match soa_csv::read(sheet, &rows)? {
                Some(export) => exports.push(export),
                None => grids.push(Grid::new(sheet, rows)),
            }
        }
        let series = grids
            .iter()
            .map(layout::series)
            .collect::<Result<Vec<_>, _>>()?;
        let mut candidates: Vec<_> = series
            .iter()
            .flat_map(|all| meaning::candidates(all))
            .collect();
        for export in exports {
            candidates.extend(soa::candidates(&file, export)?);
        }
        let mut table = Self::chosen(&file, &candidates, selection)?;
        // Only the headings of a grid depend on the encoding.
        table
            .notes
            .extend(grids.iter().filter_map(|grid| grid.sheet.note.clone()));
        Ok(table)
    }

    fn chosen(file: &str, candidates: &[Candidate], selection: &Selection) -> Result<Self, Error> {
        let candidate = choose(file, candidates, selection)?;
        let mut account = Account::default();
        let listed = (candidate.read)(&mut account)?;
        account.notes.extend(listed.closing_note());
        for remark in account.notes.iter_mut().chain(&mut account.warnings) {
            *remark = format!("{file}: {remark}");
        }
        Ok(Self {
            name: candidate.label.describe(file),
            mortality: Mortality::Listed(listed),
            notes: std::mem::take(&mut account.notes),
            account,
        })
    }

    /// What was assumed in reading the table, for the user to see.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Where the columns of the file contradict each other.
    pub fn warnings(&self) -> &[String] {
        &self.account.warnings
    }
}
