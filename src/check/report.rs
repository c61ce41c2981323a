//! What checking found.

use super::Working;
use crate::Derivation;
use crate::model::{Claim, Condition, Document, Expr, Item};

/// What is known of a step or a claim, from worst to best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// There is a counterexample, or the numbers differ.
    Refuted,
    /// Neither proved nor refuted.
    #[default]
    Undecided,
    /// The numbers agree within their rounding.
    Agrees,
    /// Shown by exact algebra, and confirmed in numbers.
    Proved,
}

impl Verdict {
    /// The verdict in a word, as reports write it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Refuted => "refuted",
            Self::Undecided => "undecided",
            Self::Agrees => "agrees",
            Self::Proved => "proved",
        }
    }
}

/// How the findings compare with what the files expect, from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Outcome {
    /// A claim is refuted, or one that was expected to be holds.
    Unexpected,
    /// Nothing is unexpected, but something is undecided.
    Undecided,
    /// All is as expected.
    AsExpected,
}

/// A case in which a step fails.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counterexample {
    /// Statements that set the case up, as they would be typed.
    pub(crate) setup: Vec<String>,
    pub(crate) left: String,
    pub(crate) right: String,
}

/// The numbers of a `~` step, at its worst point.
#[derive(Clone, Debug)]
pub(crate) struct Figures {
    pub(crate) left: String,
    pub(crate) right: String,
    pub(crate) difference: String,
    /// The difference in per cent of the left side, if the tolerance is relative.
    pub(crate) percent: Option<String>,
    pub(crate) tolerance: String,
    /// The point, such as `x = 40, n = 20`; empty if there is no grid.
    pub(crate) at: String,
    pub(crate) points: usize,
    pub(crate) failures: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct StepReport {
    pub(crate) line: usize,
    pub(crate) verdict: Verdict,
    pub(crate) conditions: Vec<Condition>,
    /// Conditions in words.
    pub(crate) remarks: Vec<String>,
    /// All that the proof took as whole.
    pub(crate) whole: Vec<Expr>,
    /// Those remarks that whatever cites the step takes on.
    pub(crate) inherited: Vec<String>,
    /// Its derivation, or one for each case. Made only on request.
    pub(crate) workings: Vec<Working>,
    /// The analytic rules that it rests on, its own and those of what it cites.
    pub(crate) rules: Vec<&'static str>,
    pub(crate) is_assumed: bool,
    /// Whether a number in it rests on an error estimate.
    pub(crate) is_estimated: bool,
    /// Whether its numbers are all given, and lie outside the assumptions or the definitions.
    pub(crate) is_outside: bool,
    /// Why it is undecided.
    pub(crate) reason: Option<String>,
    pub(crate) counterexample: Option<Counterexample>,
    pub(crate) hint: Option<String>,
    /// The step as the hint would have it, with the report on its proof.
    pub(crate) mended: Option<(Condition, Box<StepReport>)>,
    pub(crate) figures: Option<Figures>,
    /// The line of an earlier error, if this step only carries that on.
    pub(crate) carries: Option<usize>,
}

impl StepReport {
    pub(crate) fn all_conditions(&self) -> Vec<String> {
        self.conditions
            .iter()
            .map(Condition::to_string)
            .chain(self.remarks.iter().cloned())
            .collect()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ClaimReport {
    /// One for each step of the claim.
    pub(crate) steps: Vec<StepReport>,
    /// For `find`: relations under each of which the step is proved.
    pub(crate) found: Vec<Condition>,
}

impl ClaimReport {
    pub(crate) fn verdict(&self) -> Verdict {
        self.steps
            .iter()
            .map(|step| step.verdict)
            .min()
            .unwrap_or_default()
    }

    pub(crate) fn outcome(&self, claim: &Claim) -> Outcome {
        let compare = |verdict: Verdict, expect_refuted: bool| match verdict {
            Verdict::Undecided => Outcome::Undecided,
            _ if (verdict == Verdict::Refuted) == expect_refuted => Outcome::AsExpected,
            _ => Outcome::Unexpected,
        };
        if claim.expect_refuted {
            return compare(self.verdict(), true);
        }
        self.steps
            .iter()
            .zip(&claim.steps)
            .map(|(report, step)| compare(report.verdict, step.known_slip))
            .min()
            .unwrap_or(Outcome::Undecided)
    }
}

/// Settled decimals: the values of the variables, then those of the formulas. An undefined value is empty.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// One line for each row, with commas between its cells. A string for each cell would cost more than its value.
    pub(crate) lines: String,
    pub(crate) is_estimated: bool,
}

impl Table {
    pub(crate) fn rows(&self) -> Vec<Vec<String>> {
        self.lines
            .lines()
            .map(|line| line.split(',').map(str::to_owned).collect())
            .collect()
    }
}

/// What was found for an item of a document.
#[derive(Debug)]
pub(crate) enum Entry {
    Text,
    Claim(ClaimReport),
    Values(Table),
    Expansion(Expr),
    Derivation(Box<Derivation>),
}

#[derive(Debug)]
pub(crate) struct Checked {
    pub(crate) document: Document,
    /// One for each item.
    pub(crate) entries: Vec<Entry>,
}

impl Checked {
    pub(crate) fn items(&self) -> impl Iterator<Item = (&Item, &Entry)> {
        self.document.items.iter().zip(&self.entries)
    }

    pub(crate) fn claims(&self) -> impl Iterator<Item = (&Claim, &ClaimReport)> {
        self.items().filter_map(|pair| match pair {
            (Item::Claim(claim) | Item::Find(claim), Entry::Claim(report)) => Some((claim, report)),
            _ => None,
        })
    }
}

/// The verdicts on one or more files.
#[derive(Debug)]
pub struct Report {
    pub(crate) files: Vec<Checked>,
}

impl Report {
    /// The name and the verdict of each claim, in order.
    pub fn verdicts(&self) -> impl Iterator<Item = (&str, Verdict)> {
        self.files
            .iter()
            .flat_map(Checked::claims)
            .map(|(claim, report)| (claim.name.as_str(), report.verdict()))
    }

    /// The worst that happened.
    pub fn outcome(&self) -> Outcome {
        self.files
            .iter()
            .flat_map(Checked::claims)
            .map(|(claim, report)| report.outcome(claim))
            .min()
            .unwrap_or(Outcome::AsExpected)
    }

    /// What was assumed in reading the files and their tables, and what may not be meant as it was read, for the user to see.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        itertools::Itertools::unique(
            self.files
                .iter()
                .flat_map(|file| file.document.notes.iter().chain(&file.document.traps))
                .map(String::as_str),
        )
    }

    /// The files that the inputs named, such as life tables.
    pub fn files_read(&self) -> Vec<std::path::PathBuf> {
        self.files
            .iter()
            .flat_map(|file| file.document.source.opened())
            .collect()
    }
}
