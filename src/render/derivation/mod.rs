//! A derivation in words and formulas.

mod json;
mod names;
mod notation;
mod result;
mod statements;
mod steps;

use std::io::{self, Write};

use super::Format;
use super::latex::LatexPage;
use super::page::{Page, TextPage};
use crate::{Annuity, Derivation, Error, Valuation};
use notation::Notation;
use statements::Statements;

const MOST_IN_STEPS: usize = 8;
const MOST_IN_STEPS_BY_COUNT: usize = 30;

/// A derivation together with what to show of it.
#[derive(Clone, Copy, Debug)]
pub struct DerivationReport<'a> {
    derivation: &'a Derivation,
    annuity: Annuity,
    valuation: Option<&'a Valuation>,
    steps: bool,
}

impl Derivation {
    /// The formula, written for this kind of annuity.
    pub fn report(&self, annuity: Annuity) -> DerivationReport<'_> {
        DerivationReport {
            derivation: self,
            annuity,
            valuation: None,
            steps: false,
        }
    }
}

impl<'a> DerivationReport<'a> {
    /// Shows the value too.
    pub fn with_value(self, valuation: &'a Valuation) -> Self {
        Self {
            valuation: Some(valuation),
            ..self
        }
    }

    /// Shows the system, the substitutions, the matrix and the minors too.
    pub fn with_steps(self) -> Result<Self, Error> {
        let most = if self.derivation.benefits.by_count {
            MOST_IN_STEPS_BY_COUNT
        } else {
            MOST_IN_STEPS
        };
        if self.derivation.solved_lives().len() > most {
            return Err(Error::Limit(format!(
                "--steps has a limit of {most} lives here; --factor shows one part"
            )));
        }
        Ok(Self {
            steps: true,
            ..self
        })
    }

    /// Writes the report.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text => self.fill(&mut TextPage::new(out)),
            Format::Json => json::write(self, out),
            Format::Latex => {
                let mut page = LatexPage::begin(out)?;
                self.fill(&mut page)?;
                page.end()
            }
        }
    }

    pub(super) fn fill(&self, page: &mut dyn Page) -> io::Result<()> {
        let notation = Notation::new(self.derivation, self.annuity, page.style(), page.dialect());
        page.paragraph(&result::introduction(self.derivation))?;
        notation
            .legend(self.derivation)
            .map_or(Ok(()), |legend| page.paragraph(&legend))?;
        let statements = Statements::new(self.derivation, &notation, self.annuity);
        statements.lives_and_symbols(page)?;
        if self.steps {
            steps::write(self.derivation, &notation, &statements, page)?;
            page.heading("Result")?;
        }
        result::formula(self.derivation, &notation, &statements, page)?;
        self.valuation.map_or(Ok(()), |valuation| {
            result::value(self, valuation, &notation, &statements, page)
        })
    }
}
