//! A life table, from whatever source.

use super::choice::choose;
use super::{Listed, Makeham, Selection, columns, soa, soa_csv, xtbml};
use crate::input::Sheet;
use crate::{Error, Input};

/// The mortality of one kind of life, by age.
#[derive(Clone, Debug)]
pub struct LifeTable {
    pub(crate) name: String,
    pub(crate) mortality: Mortality,
    pub(crate) notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Mortality {
    Listed(Listed),
    Makeham(Makeham),
}

impl LifeTable {
    /// The Standard Ultimate Life Table of Dickson, Hardy and Waters.
    pub fn sult() -> Self {
        Self {
            name: "sult".to_owned(),
            mortality: Mortality::Makeham(Makeham::sult()),
            notes: Vec::new(),
        }
    }

    /// Reads a table file. Where it holds several tables, `selection` must leave one.
    pub fn read(input: Input, selection: &Selection) -> Result<Self, Error> {
        let file = input.name.clone();
        let is_xml = input
            .bytes
            .iter()
            .take(40)
            .find(|byte| byte.is_ascii_graphic())
            == Some(&b'<');
        let (text, sheets) = if is_xml {
            (Some(input.into_text()?.content), Vec::new())
        } else {
            (None, Sheet::all(input)?)
        };
        let rows = sheets
            .iter()
            .map(Sheet::rows)
            .collect::<Result<Vec<_>, _>>()?;
        let mut candidates = text.map_or(Ok(Vec::new()), |text| {
            soa::candidates(&file, xtbml::read(&file, &text)?)
        })?;
        for (sheet, rows) in sheets.iter().zip(&rows) {
            candidates.extend(match soa_csv::read(sheet, rows)? {
                Some(export) => soa::candidates(&file, export)?,
                None => columns::candidates(sheet, rows),
            });
        }
        let candidate = choose(&file, candidates, selection)?;
        let mut notes = Vec::new();
        let listed = (candidate.read)(&mut notes)?;
        notes.extend(listed.closing_note());
        let notes = notes
            .into_iter()
            .map(|note| format!("{file}: {note}"))
            .collect();
        Ok(Self {
            name: candidate.label.describe(&file),
            mortality: Mortality::Listed(listed),
            notes,
        })
    }

    /// What was assumed in reading the table, for the user to see.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
