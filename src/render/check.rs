//! Verdicts as text and as JSON.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use itertools::Itertools;
use serde_json::{Value, json};

use super::{Format, workings};
use crate::check::{Checked, ClaimReport, Entry, Figures, StepReport};
use crate::error::counted;
use crate::model::{Claim, Item, Step};
use crate::{Outcome, Report, Sheet, Verdict};

impl Report {
    /// Writes the report. As LaTeX it is a [`Sheet`] in its full layout.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text => Text {
                out,
                coloured: false,
            }
            .report(self),
            Format::Json => writeln!(out, "{:#}", json(self)),
            Format::Latex => out.write_all(Sheet::new(self).latex().as_bytes()),
        }
    }

    /// Writes the report as text with the colour codes of a terminal.
    pub fn write_coloured(&self, out: &mut dyn Write) -> io::Result<()> {
        Text {
            out,
            coloured: true,
        }
        .report(self)
    }

    /// How many steps have each verdict, in words.
    pub(super) fn summary(&self) -> String {
        let claims = self.files.iter().flat_map(Checked::claims).collect_vec();
        let steps =
            claims
                .iter()
                .flat_map(|(claim, report)| {
                    report.steps.iter().zip(&claim.steps).map(|(found, step)| {
                        (found.verdict, claim.expect_refuted || step.known_slip)
                    })
                })
                .collect_vec();
        let count = |verdict: Verdict, expected: bool| {
            steps
                .iter()
                .filter(|step| {
                    step.0 == verdict && (verdict != Verdict::Refuted || step.1 == expected)
                })
                .count()
        };
        let skipped = self
            .files
            .iter()
            .flat_map(Checked::items)
            .filter(|pair| matches!(pair.0, Item::Skipped { .. }))
            .count();
        let counts = [
            (count(Verdict::Proved, false), "proved"),
            (count(Verdict::Agrees, false), "in agreement"),
            (count(Verdict::Refuted, false), "refuted"),
            (count(Verdict::Refuted, true), "refuted as expected"),
            (count(Verdict::Undecided, false), "undecided"),
            (skipped, "skipped"),
        ];
        let counts = counts
            .iter()
            .filter(|count| count.0 > 0)
            .map(|(count, word)| format!("{count} {word}"))
            .join(", ");
        let totals = format!(
            "{}, {}",
            counted(claims.len(), "claim", "claims"),
            counted(steps.len() + skipped, "step", "steps")
        );
        if counts.is_empty() {
            format!("{totals}.")
        } else {
            format!("{totals}: {counts}.")
        }
    }
}

pub(super) fn figures_in_words(figures: &Figures) -> String {
    let percent = figures
        .percent
        .as_ref()
        .map(|percent| format!(" ({percent}%)"))
        .unwrap_or_default();
    let place = match figures.points {
        _ if figures.at.is_empty() => String::new(),
        1 => format!("at {}: ", figures.at),
        points if figures.failures == 0 => format!("worst of {points} points, at {}: ", figures.at),
        points => format!(
            "{} of {points} points fail; the worst, at {}: ",
            figures.failures, figures.at
        ),
    };
    format!(
        "{place}{} against {}; difference {}{percent}, tolerance {}",
        figures.left, figures.right, figures.difference, figures.tolerance
    )
}

fn typed_hint(report: &StepReport) -> Option<String> {
    let mended = report
        .mended
        .as_ref()
        .map(|(step, _)| format!(": {step}"))
        .unwrap_or_default();
    report.hint.as_ref().map(|hint| format!("{hint}{mended}"))
}

/// What there is to say of a step besides its verdict, its conditions and its counterexample.
pub(super) fn findings(report: &StepReport, hint: Option<String>) -> Vec<String> {
    let carries = report.carries.map(|line| match report.verdict {
        Verdict::Refuted => format!("it only carries the error of line {line}"),
        _ => format!("right in itself, but it carries the error of line {line}"),
    });
    let rules = (!report.rules.is_empty()).then(|| {
        format!(
            "by the {} {}",
            if report.rules.len() == 1 {
                "rule"
            } else {
                "rules"
            },
            report.rules.join(", ")
        )
    });
    let estimate = (report.is_estimated && report.verdict != Verdict::Proved)
        .then(|| "the error of these numbers is estimated, not bounded".to_owned());
    let hint = hint.map(|hint| {
        format!(
            "{}: {hint}",
            if report.figures.is_some() {
                "likely cause"
            } else {
                "hint"
            }
        )
    });
    report
        .figures
        .iter()
        .map(figures_in_words)
        .chain(carries)
        .chain(report.reason.clone())
        .chain(hint)
        .chain(rules)
        .chain(estimate)
        .collect()
}

pub(super) fn verdict_in_words(claim: &Claim, report: &ClaimReport) -> String {
    let slips = claim
        .steps
        .iter()
        .zip(&report.steps)
        .filter(|(step, found)| step.known_slip && found.verdict == Verdict::Refuted)
        .count();
    match (report.verdict(), report.outcome(claim)) {
        (Verdict::Undecided, _) if report.steps.iter().any(|step| step.is_assumed) => {
            "assumed".to_owned()
        }
        (Verdict::Refuted, Outcome::AsExpected) if slips > 0 && !claim.expect_refuted => {
            format!(
                "agrees, but for {}",
                counted(slips, "known slip", "known slips")
            )
        }
        (Verdict::Refuted, Outcome::AsExpected) => "refuted, as expected".to_owned(),
        (verdict @ (Verdict::Proved | Verdict::Agrees), Outcome::Unexpected) => {
            format!("{}, but was expected to be refuted", verdict.name())
        }
        (verdict, _) => verdict.name().to_owned(),
    }
}

struct Text<'a> {
    out: &'a mut dyn Write,
    coloured: bool,
}

/// Users' text must not drive the terminal, and a formula of ten thousand terms must not fill it.
fn printable(text: &str) -> String {
    const LONGEST: usize = 2000;
    let shown: String = text
        .chars()
        .take(LONGEST)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    if text.chars().nth(LONGEST).is_some() {
        shown + " …"
    } else {
        shown
    }
}

fn equation(step: &Step) -> String {
    format!("{} {} {}", step.left, step.relation.sign(), step.right)
}

impl Text<'_> {
    fn line(&mut self, indent: usize, text: &str) -> io::Result<()> {
        writeln!(self.out, "{}{}", " ".repeat(indent), printable(text))
    }

    fn headline(&mut self, outcome: Outcome, word: &str, rest: &str) -> io::Result<()> {
        let colour = match outcome {
            Outcome::Unexpected => AnsiColor::Red,
            Outcome::Undecided => AnsiColor::Yellow,
            Outcome::AsExpected => AnsiColor::Green,
        };
        let style = if self.coloured {
            Style::new().fg_color(Some(colour.into())).bold()
        } else {
            Style::new()
        };
        writeln!(self.out, "{style}{word}{style:#}{}", printable(rest))
    }

    fn report(&mut self, report: &Report) -> io::Result<()> {
        let steps = report.files.iter().flat_map(|file| {
            file.claims().flat_map(move |(claim, found)| {
                claim
                    .steps
                    .iter()
                    .zip(&found.steps)
                    .map(move |pair| (file, claim, pair))
            })
        });
        let first = steps.into_iter().find(|(_, claim, (step, found))| {
            found.verdict == Verdict::Refuted && !claim.expect_refuted && !step.known_slip
        });
        if let Some((file, claim, (step, found))) = first {
            let name = if claim.name.starts_with("line ") {
                String::new()
            } else {
                format!(", in {}", claim.name)
            };
            self.headline(
                Outcome::Unexpected,
                "First broken step",
                &format!(": {}, line {}{name}", file.document.source.name, found.line),
            )?;
            self.line(2, &equation(step))?;
            self.details(step, found, 2)?;
            writeln!(self.out)?;
        }
        for file in &report.files {
            if report.files.len() > 1 {
                self.line(0, &format!("{}:", file.document.source.name))?;
            }
            file.items().try_for_each(|(item, entry)| {
                self.item(file, item, entry, first.map(|first| first.2.1))
            })?;
            writeln!(self.out)?;
        }
        self.line(0, &report.summary())
    }

    fn item(
        &mut self,
        file: &Checked,
        item: &Item,
        entry: &Entry,
        shown: Option<&StepReport>,
    ) -> io::Result<()> {
        match (item, entry) {
            (Item::Section(title), _) if !title.is_empty() => self.line(0, &format!("# {title}")),
            (Item::Skipped { span, reason }, _) => self.line(
                0,
                &format!(
                    "skipped   line {}: {reason}",
                    file.document.source.line(*span)
                ),
            ),
            (Item::Claim(claim) | Item::Find(claim), Entry::Claim(report)) => {
                self.claim(claim, report, shown)
            }
            (Item::Expand { expression, .. }, Entry::Expansion(result)) => {
                self.line(0, &format!("expanded  {expression} = {result}"))
            }
            (Item::Values(values), Entry::Values(table)) if !values.is_plot => {
                self.line(
                    0,
                    format!(
                        "values    {}",
                        values.caption.as_deref().unwrap_or_default()
                    )
                    .trim_end(),
                )?;
                let labels = values
                    .columns
                    .iter()
                    .map(|(formula, label)| label.clone().unwrap_or_else(|| formula.to_string()));
                let headings = values
                    .grid
                    .variables()
                    .map(|variable| variable.name.clone())
                    .chain(labels)
                    .collect_vec();
                super::numbers::aligned(&headings, &table.rows())
                    .try_for_each(|line| self.line(4, &line))
            }
            _ => Ok(()),
        }
    }

    fn claim(
        &mut self,
        claim: &Claim,
        report: &ClaimReport,
        shown: Option<&StepReport>,
    ) -> io::Result<()> {
        let words = verdict_in_words(claim, report);
        let (word, qualifier) = words
            .split_once(", ")
            .map_or((words.as_str(), String::new()), |(word, rest)| {
                (word, format!(" ({rest})"))
            });
        let conditions = report
            .steps
            .iter()
            .flat_map(StepReport::all_conditions)
            .unique()
            .join(", ");
        let mut rest = format!(
            "{} {}{qualifier}",
            " ".repeat(9_usize.saturating_sub(word.len())),
            claim.name
        );
        rest.extend((!conditions.is_empty()).then(|| format!("  [{conditions}]")));
        if claim.is_audit {
            let wrong = report
                .steps
                .iter()
                .filter(|step| step.verdict == Verdict::Refuted)
                .count();
            rest += &format!(
                "  {} of {} differ",
                wrong,
                counted(claim.steps.len(), "cell", "cells")
            );
        }
        self.headline(report.outcome(claim), word, &rest)?;
        report
            .found
            .iter()
            .try_for_each(|relation| self.line(4, &format!("it holds if {relation}")))?;
        for (step, found) in claim.steps.iter().zip(&report.steps) {
            let is_quiet = found.verdict >= Verdict::Agrees && found.workings.is_empty();
            let notes = findings(found, typed_hint(found));
            match () {
                () if shown.is_some_and(|shown| std::ptr::eq(shown, found)) && !claim.is_audit => {
                    self.line(4, &format!("line {}: see above", found.line))?
                }
                () if claim.is_audit && is_quiet && step.known_slip => self.line(
                    4,
                    &format!("line {}: marked as a slip, but it agrees", found.line),
                )?,
                () if is_quiet && (claim.is_audit || notes.is_empty()) => {}
                () if is_quiet || claim.is_audit => {
                    self.line(4, &format!("line {}: {}", found.line, notes.join("; ")))?
                }
                () => {
                    self.line(
                        4,
                        &format!(
                            "line {}, {}: {}",
                            found.line,
                            found.verdict.name(),
                            equation(step)
                        ),
                    )?;
                    self.details(step, found, 6)?;
                }
            }
        }
        Ok(())
    }

    fn details(&mut self, step: &Step, report: &StepReport, indent: usize) -> io::Result<()> {
        if let (Some(case), None) = (&report.counterexample, &report.figures) {
            self.line(indent, "counterexample:")?;
            case.setup
                .iter()
                .try_for_each(|statement| self.line(indent + 2, statement))?;
            self.line(indent + 2, &format!("left  = {}", case.left))?;
            self.line(indent + 2, &format!("right = {}", case.right))?;
        }
        for line in workings::text(step, &report.workings) {
            self.line(indent, &line)?;
        }
        findings(report, typed_hint(report))
            .iter()
            .try_for_each(|finding| self.line(indent, finding))
    }
}

fn step_json(step: &Step, report: &StepReport) -> Value {
    let mut object = json!({"line": report.line, "verdict": report.verdict.name(), "conditions": report.all_conditions(), "step": equation(step)});
    let optional = [
        ("counterexample", report.counterexample.as_ref().map(|case| json!({"setup": case.setup, "left": case.left, "right": case.right}))),
        ("hint", typed_hint(report).map(Value::from)),
        ("reason", report.reason.as_deref().map(Value::from)),
        ("carries", report.carries.map(Value::from)),
        ("rules", (!report.rules.is_empty()).then(|| json!(report.rules))),
        ("assumed", report.is_assumed.then_some(true.into())),
        ("estimated", report.is_estimated.then_some(true.into())),
        ("numbers", report.figures.as_ref().map(|figures| {
            let Figures { left, right, difference, tolerance, at, points, failures, .. } = figures;
            json!({"left": left, "right": right, "difference": difference, "tolerance": tolerance, "at": at, "points": points, "failures": failures})
        })),
    ];
    optional
        .into_iter()
        .filter_map(|(key, value)| Some((key, value?)))
        .chain(workings::json(step, &report.workings))
        .for_each(|(key, value)| object[key] = value);
    object
}

fn json(report: &Report) -> Value {
    let (mut claims, mut skipped, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for file in &report.files {
        let source = &file.document.source;
        for pair in file.items() {
            match pair {
                (Item::Claim(claim) | Item::Find(claim), Entry::Claim(found)) => {
                    let steps = claim.steps.iter().zip(&found.steps).map(|(step, found)| step_json(step, found)).collect_vec();
                    let as_expected = found.outcome(claim) == Outcome::AsExpected;
                    let mut object = json!({"name": claim.name, "verdict": found.verdict().name(), "as_expected": as_expected, "file": source.name, "caption": claim.caption, "steps": steps});
                    if !found.found.is_empty() {
                        object["found"] = found.found.iter().map(ToString::to_string).collect();
                    }
                    claims.push(object);
                }
                (Item::Skipped { span, reason }, _) => skipped.push(json!({"file": source.name, "line": source.line(*span), "reason": reason})),
                (Item::Values(wanted), Entry::Values(table)) => values.push(json!({"file": source.name, "line": source.line(wanted.span), "caption": wanted.caption, "rows": table.rows()})),
                _ => {}
            }
        }
    }
    json!({"claims": claims, "skipped": skipped, "values": values, "summary": report.summary()})
}
