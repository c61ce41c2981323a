//! From a checked document to the blocks of its sheet.

use super::blocks::{Block, Inline, Line, Row};
use super::plot::Plot;
use super::{Layout, Sheet};
use crate::check::{Checked, ClaimReport, Entry, Formula, Reason, StepReport, Table, Working};
use crate::model::{Claim, Condition, Expr, Item, Node, Relation, Values};
use crate::render::chain::Chain;
use crate::render::check::{figures_in_words, findings, verdict_in_words};
use crate::render::latex::{Dialect, fill, identifier, relation, width};
use crate::render::page::Page;
use crate::render::style::Style;
use crate::{Annuity, Verdict};
use itertools::Itertools;
use std::io;

struct Builder<'a> {
    sheet: &'a Sheet<'a>,
    dialect: Dialect,
    /// The width of a line, in hundredths of an em.
    room: usize,
    blocks: Vec<Block>,
}

fn text(text: impl Into<String>) -> Inline {
    Inline::Text(text.into())
}

/// A message in which backticks mark what would be typed.
fn with_code(message: &str) -> Vec<Inline> {
    message
        .split('`')
        .enumerate()
        .map(|(place, part)| {
            if place % 2 == 0 {
                text(part)
            } else {
                Inline::Code(part.to_owned())
            }
        })
        .collect()
}

fn sentence(words: &str) -> String {
    let mut letters = words.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .chain(['.'])
        .collect()
}

/// The sign of a step, which never claims more than its verdict.
fn sign(kind: Relation, verdict: Verdict) -> String {
    match (verdict, kind) {
        (Verdict::Refuted, Relation::Near) => "\\not\\approx".to_owned(),
        (Verdict::Refuted, _) => "\\ne".to_owned(),
        (Verdict::Undecided, _) => format!("\\overset{{?}}{{{}}}", relation(kind)),
        _ => relation(kind).to_owned(),
    }
}

impl Sheet<'_> {
    pub(super) fn title(&self) -> String {
        let titles = self
            .report
            .files
            .iter()
            .filter_map(|file| file.document.title.as_ref());
        titles
            .exactly_one()
            .ok()
            .filter(|_| self.report.files.len() == 1)
            .map_or(
                "Formulas of life insurance mathematics".to_owned(),
                String::clone,
            )
    }

    pub(super) fn blocks(&self, room: usize) -> Vec<Block> {
        let mut builder = Builder {
            sheet: self,
            dialect: self.dialect,
            room,
            blocks: Vec::new(),
        };
        self.report.files.iter().for_each(|file| builder.file(file));
        if self.layout == Layout::Report {
            builder.errata();
        }
        builder.blocks.extend([
            Block::Section("Symbols".to_owned()),
            Block::Key(super::key::entries(self.report, self.dialect)),
        ]);
        builder.blocks
    }
}

impl Builder<'_> {
    fn is_full(&self) -> bool {
        self.sheet.layout == Layout::Report
    }

    fn state(&mut self, statement: &str) {
        self.blocks.push(Block::Statement(statement.to_owned()));
    }

    fn file(&mut self, file: &Checked) {
        if self.sheet.report.files.len() > 1 {
            self.blocks.push(Block::Section(
                file.document
                    .title
                    .clone()
                    .unwrap_or_else(|| file.document.source.name.clone()),
            ));
            self.state("reset");
        }
        self.state("exact");
        let mut statements = file.document.settings.iter().peekable();
        for (place, (item, entry)) in file.items().enumerate() {
            self.blocks.extend(
                statements
                    .peeking_take_while(|statement| statement.0 <= place)
                    .map(|statement| Block::Statement(statement.1.clone())),
            );
            match (item, entry) {
                (Item::Section(title), _) => self.blocks.push(Block::Section(title.clone())),
                (Item::Note(note), _) => self.blocks.push(Block::Paragraph(with_code(note))),
                (Item::Definition(definition), _) => {
                    if let Node::Defined { body, .. } = &**definition {
                        self.equation(definition, ":=", body, None);
                    }
                }
                (Item::Premise(label, words, conditions), _) => {
                    self.premise(label, words, conditions)
                }
                (Item::Claim(claim) | Item::Find(claim), Entry::Claim(report)) => {
                    self.claim(claim, report)
                }
                (Item::Values(values), Entry::Values(table)) => self.values(values, table),
                (
                    Item::Expand {
                        caption,
                        expression,
                        ..
                    },
                    Entry::Expansion(result),
                ) => {
                    self.caption(caption.as_ref());
                    self.equation(expression, "=", result, Some(Verdict::Proved));
                }
                (Item::Derive { caption, .. }, Entry::Derivation(derivation)) => {
                    self.caption(caption.as_ref());
                    // A derivation has names of its own, and holds whatever the file has set.
                    self.state("reset");
                    // Blocks are only collected here, which cannot fail.
                    let _ = derivation.report(Annuity::due()).fill(self);
                    let earlier = file
                        .document
                        .settings
                        .iter()
                        .take_while(|statement| statement.0 <= place);
                    let restored = ["reset", "exact"]
                        .into_iter()
                        .chain(earlier.map(|statement| statement.1.as_str()));
                    restored.for_each(|statement| self.state(statement));
                }
                (Item::Skipped { span, reason }, _) if self.is_full() => {
                    self.blocks.push(Block::Remark(with_code(&format!(
                        "Line {} is skipped: {reason}.",
                        file.document.source.line(*span)
                    ))));
                }
                _ => {}
            }
        }
    }

    fn caption(&mut self, caption: Option<&String>) {
        self.blocks
            .extend(caption.map(|caption| Block::Caption(caption.clone(), None)));
    }

    fn conditions(&self, conditions: &[Condition]) -> Vec<Inline> {
        Itertools::intersperse(
            conditions
                .iter()
                .map(|condition| Inline::Math(self.dialect.condition(condition))),
            text(", "),
        )
        .collect()
    }

    fn premise(&mut self, label: &str, words: &str, conditions: &[Condition]) {
        let is_wide = conditions
            .iter()
            .any(|condition| width(&self.dialect.condition(condition)) > self.room * 2 / 3);
        let start = format!(
            "{label}{}{words}{}",
            if words.is_empty() { "" } else { " " },
            if conditions.is_empty() { "." } else { ": " }
        );
        if is_wide {
            self.blocks.extend([
                Block::Paragraph(vec![text(start)]),
                Block::Statement("skip".to_owned()),
            ]);
            let lines = conditions.iter().flat_map(|condition| {
                self.lines(
                    &condition.left,
                    &[(
                        relation(condition.relation).to_owned(),
                        &condition.right,
                        None,
                    )],
                )
            });
            self.blocks.push(Block::Lines(lines.collect()));
        } else {
            let end = (!conditions.is_empty()).then(|| text("."));
            self.blocks.push(Block::Paragraph(
                [text(start)]
                    .into_iter()
                    .chain(self.conditions(conditions))
                    .chain(end)
                    .collect(),
            ));
        }
    }

    fn equation(&mut self, left: &Expr, sign: &str, right: &Expr, verdict: Option<Verdict>) {
        self.blocks.push(Block::Lines(
            self.lines(left, &[(sign.to_owned(), right, verdict)]),
        ));
    }

    fn broken(&self, sign: &str, side: &Expr, room: usize) -> Vec<String> {
        let mut chain = Chain::new();
        chain.open(sign);
        self.dialect
            .extend(&mut chain, side, room.saturating_sub(350));
        self.filled(&chain, room)
    }

    /// What is still too wide after breaking is scaled down.
    fn filled(&self, chain: &Chain, room: usize) -> Vec<String> {
        let lines = fill(chain.pieces(), room, 100)
            .into_iter()
            .enumerate()
            .map(|(place, line)| {
                let line = if place == 0 {
                    line
                } else {
                    format!("\\quad{{}} {line}")
                };
                if width(&line) > room {
                    format!(
                        "\\shrunk{{{:.2}}}{{{{}}{line}}}",
                        0.85 * room as f64 / self.room as f64
                    )
                } else {
                    line
                }
            });
        lines.collect()
    }

    /// Steps aligned at their signs. A wide first side has a line of its own.
    fn lines(&self, first: &Expr, steps: &[(String, &Expr, Option<Verdict>)]) -> Vec<Line> {
        let left = self.dialect.formula(first);
        let widest = steps
            .iter()
            .map(|step| width(&self.dialect.formula(step.1)) + 150)
            .max()
            .unwrap_or(0);
        let is_beside = width(&left) <= self.room / 5 || width(&left) + widest <= self.room;
        let (mut left, room) = if is_beside {
            (left.clone(), self.room - width(&left))
        } else {
            (String::new(), self.room - 100)
        };
        let own = (!is_beside)
            .then(|| self.broken("", first, self.room))
            .into_iter()
            .flatten();
        let mut lines = own
            .map(|right| Line {
                left: String::new(),
                right,
                verdict: None,
            })
            .collect_vec();
        for (sign, side, verdict) in steps {
            let indent = if is_beside { "" } else { "\\quad{} " };
            lines.extend(
                self.broken(&format!("{sign} "), side, room)
                    .into_iter()
                    .map(|right| Line {
                        left: std::mem::take(&mut left),
                        right: format!("{indent}{right}"),
                        verdict: None,
                    }),
            );
            lines
                .last_mut()
                .into_iter()
                .for_each(|line| line.verdict = *verdict);
        }
        lines
    }

    fn claim(&mut self, claim: &Claim, report: &ClaimReport) {
        let verdict = (self.is_full() || report.verdict() < Verdict::Agrees)
            .then(|| (report.verdict(), verdict_in_words(claim, report)));
        // Without a heading of its own, it would seem to stand under the last one's verdict.
        let last_heading = self
            .blocks
            .iter()
            .rfind(|block| matches!(block, Block::Caption(..) | Block::Section(_)));
        if claim.caption.is_some()
            || verdict.is_some()
            || matches!(last_heading, Some(Block::Caption(_, Some(_))))
        {
            self.blocks.push(Block::Caption(
                claim.caption.clone().unwrap_or_else(|| claim.name.clone()),
                verdict,
            ));
        }
        if claim.is_audit {
            return self.audit(claim, report);
        }
        let stands_alone = claim.conditions.is_empty()
            && claim.setting.suppositions.is_empty()
            && report.found.is_empty()
            && claim
                .steps
                .iter()
                .all(|step| step.relation == Relation::Equal && step.grid.0.is_empty());
        self.blocks
            .extend((!stands_alone).then(|| Block::Statement("skip".to_owned())));
        let steps = claim.steps.iter().zip(&report.steps).map(|(step, found)| {
            (
                sign(step.relation, found.verdict),
                &step.right,
                Some(found.verdict),
            )
        });
        self.blocks.push(Block::Lines(
            self.lines(&claim.steps[0].left, &steps.collect_vec()),
        ));
        self.provisos(claim, &report.steps);
        if report.found.len() > 1 {
            self.blocks.push(Block::Remark(
                [text("It also holds where ")]
                    .into_iter()
                    .chain(self.conditions(&report.found[1..]))
                    .chain([text(".")])
                    .collect(),
            ));
        }
        if self.is_full() && !claim.citations.is_empty() {
            self.blocks.push(Block::Remark(vec![text(format!(
                "From {}.",
                claim
                    .citations
                    .iter()
                    .map(|citation| &citation.fact.name)
                    .unique()
                    .join(", ")
            ))]));
        }
        for (step, found) in claim.steps.iter().zip(&report.steps) {
            for working in &found.workings {
                self.working(&step.left, working);
            }
        }
        for (place, found) in report.steps.iter().enumerate() {
            self.findings(
                claim,
                found,
                &if report.steps.len() > 1 {
                    format!("step {}: ", place + 1)
                } else {
                    String::new()
                },
            );
        }
    }

    fn reason(&self, reason: &Reason) -> Vec<Inline> {
        let formulas = reason
            .formulas
            .iter()
            .enumerate()
            .flat_map(|(place, formula)| {
                let written = match formula {
                    Formula::Term(term) => self.dialect.formula(term),
                    Formula::Relation(relation) => self.dialect.condition(relation),
                };
                [
                    text(if place == 0 { " " } else { " and " }),
                    Inline::Math(written),
                ]
            });
        [text(&reason.words)].into_iter().chain(formulas).collect()
    }

    fn working(&mut self, first: &Expr, working: &Working) {
        let heading = match working.case.is_empty() {
            true => vec![text("Derivation:")],
            false => [
                vec![text("Case ")],
                self.conditions(&working.case),
                vec![text(":")],
            ]
            .concat(),
        };
        let rows_of = |sign, side| {
            let formulas = self.broken(sign, side, self.room - 100).into_iter();
            formulas.map(|formula| Row {
                formula,
                reason: Vec::new(),
            })
        };
        let mut rows = rows_of("", first).collect_vec();
        for line in &working.lines {
            rows.extend(rows_of("= ", &line.expression));
            let mut reason = self.reason(&line.reason);
            if !line.conditions.is_empty() {
                reason.extend([text(", where "), Inline::Code(line.conditions.join(", "))]);
            }
            if let Some(last) = rows.last_mut() {
                last.reason = reason;
            }
        }
        self.blocks
            .extend([Block::Remark(heading), Block::Working(rows)]);
    }

    fn provisos(&mut self, claim: &Claim, reports: &[StepReport]) {
        let mut conditions = claim
            .conditions
            .iter()
            .chain(reports.iter().flat_map(|step| &step.conditions))
            .unique_by(|condition| condition.to_string())
            .map(|condition| Inline::Math(self.dialect.condition(condition)))
            .collect_vec();
        conditions.extend(
            reports
                .iter()
                .flat_map(|step| &step.remarks)
                .unique()
                .map(text),
        );
        conditions.extend(
            claim
                .steps
                .iter()
                .flat_map(|step| &step.grid.0)
                .unique_by(|axis| axis.0.id)
                .map(|(variable, values)| {
                    Inline::Math(format!(
                        "{} \\le {} \\le {}",
                        values[0].plain(),
                        identifier(&variable.name),
                        values[values.len() - 1].plain()
                    ))
                }),
        );
        if !conditions.is_empty() {
            self.blocks.push(Block::Remark(
                [text("Where ")]
                    .into_iter()
                    .chain(Itertools::intersperse(conditions.into_iter(), text(", ")))
                    .chain([text(".")])
                    .collect(),
            ));
        }
    }

    fn findings(&mut self, claim: &Claim, report: &StepReport, prefix: &str) {
        if !self.is_full() {
            let tolerance = report
                .figures
                .as_ref()
                .filter(|_| report.verdict == Verdict::Agrees)
                .map(|figures| sentence(&format!("{prefix}within {}", figures.tolerance)));
            return self
                .blocks
                .extend(tolerance.map(|words| Block::Remark(vec![text(words)])));
        }
        if let (Some(case), None) = (&report.counterexample, &report.figures) {
            self.blocks.push(Block::Remark(vec![text(sentence(&format!(
                "{prefix}the left side is {} and the right side {} in this case",
                case.left, case.right
            )))]));
            self.blocks
                .extend((!case.setup.is_empty()).then(|| Block::Listing(case.setup.clone())));
        }
        self.blocks.extend(
            findings(report, report.hint.clone())
                .iter()
                .map(|finding| Block::Remark(with_code(&sentence(&format!("{prefix}{finding}"))))),
        );
        self.mended(claim, report);
    }

    fn mended(&mut self, claim: &Claim, report: &StepReport) {
        if let Some((step, proof)) = &report.mended {
            self.state("skip");
            self.equation(&step.left, "=", &step.right, Some(Verdict::Proved));
            self.provisos(claim, std::slice::from_ref(proof));
        }
    }

    fn audit(&mut self, claim: &Claim, report: &ClaimReport) {
        let variables = claim
            .steps
            .iter()
            .flat_map(|step| step.grid.variables())
            .unique()
            .collect_vec();
        let headings = variables
            .iter()
            .map(|variable| Inline::Math(identifier(&variable.name)))
            .chain(["printed", "computed", ""].map(text));
        let rows = claim.steps.iter().zip(&report.steps).map(|(step, found)| {
            let keys = variables.iter().map(|variable| {
                step.grid
                    .0
                    .iter()
                    .find(|axis| axis.0 == **variable)
                    .map(|axis| axis.1[0].plain())
                    .unwrap_or_default()
            });
            let computed = found
                .figures
                .as_ref()
                .map(|figures| figures.left.clone())
                .unwrap_or_default();
            keys.chain([
                step.right.to_string(),
                computed,
                if found.verdict == Verdict::Refuted {
                    "differs"
                } else {
                    found.verdict.name()
                }
                .to_owned(),
            ])
            .collect()
        });
        let formula = self
            .broken("", &claim.steps[0].left, self.room)
            .into_iter()
            .map(|right| Line {
                left: String::new(),
                right,
                verdict: None,
            });
        self.blocks.extend([
            Block::Lines(formula.collect()),
            Block::Table(headings.collect(), rows.collect()),
        ]);
        report
            .steps
            .iter()
            .filter(|step| step.verdict < Verdict::Agrees)
            .for_each(|step| self.findings(claim, step, ""));
    }

    fn values(&mut self, values: &Values, table: &Table) {
        self.caption(values.caption.as_ref());
        let variables = values
            .grid
            .variables()
            .map(|variable| Inline::Math(identifier(&variable.name)));
        let formulas = values.columns.iter().map(|(formula, label)| {
            label
                .as_ref()
                .map_or_else(|| Inline::Math(self.dialect.formula(formula)), text)
        });
        let headings = variables.chain(formulas).collect();
        self.blocks.push(if values.is_plot {
            Block::Plot(Plot::new(headings, &table.rows()))
        } else {
            Block::Table(headings, table.rows())
        });
        self.blocks.extend(table.is_estimated.then(|| {
            Block::Remark(vec![text(
                "The error of these numbers is estimated, not bounded.",
            )])
        }));
    }

    fn errata(&mut self) {
        let claims = self.sheet.report.files.iter().flat_map(Checked::claims);
        let steps =
            claims.flat_map(|(claim, report)| report.steps.iter().map(move |found| (claim, found)));
        for (number, (claim, found)) in steps
            .filter(|step| step.1.verdict == Verdict::Refuted)
            .enumerate()
        {
            self.blocks
                .extend((number == 0).then(|| Block::Section("Errata".to_owned())));
            let what = found
                .figures
                .as_ref()
                .map_or("it is not an identity".to_owned(), figures_in_words);
            let hint = found
                .hint
                .as_ref()
                .map(|hint| format!(" {}", sentence(hint)))
                .unwrap_or_default();
            let place = text(format!(
                "{} (line {}): ",
                claim.caption.as_ref().unwrap_or(&claim.name),
                found.line
            ));
            self.blocks.push(Block::Paragraph(
                [place]
                    .into_iter()
                    .chain(with_code(&format!("{what}.{hint}")))
                    .collect(),
            ));
            self.mended(claim, found);
        }
    }
}

impl Page for Builder<'_> {
    fn style(&self) -> Style {
        Style::Latex
    }

    fn dialect(&self) -> Dialect {
        self.dialect
    }

    fn statement(&mut self, text: &str) -> io::Result<()> {
        self.state(text);
        Ok(())
    }

    fn schema(&mut self, chain: &Chain) -> io::Result<()> {
        self.state("skip");
        Page::equation(self, chain)
    }

    fn heading(&mut self, heading: &str) -> io::Result<()> {
        self.blocks.push(Block::Caption(heading.to_owned(), None));
        Ok(())
    }

    fn paragraph(&mut self, words: &str) -> io::Result<()> {
        self.blocks.push(Block::Remark(vec![text(words)]));
        Ok(())
    }

    fn equation(&mut self, chain: &Chain) -> io::Result<()> {
        let lines = self.filled(chain, self.room).into_iter().map(|right| Line {
            left: String::new(),
            right,
            verdict: None,
        });
        self.blocks.push(Block::Lines(lines.collect()));
        Ok(())
    }

    fn determinant(&mut self, left: &str, rows: &[Vec<String>], _: &str) -> io::Result<()> {
        self.blocks.push(Block::Table(
            vec![Inline::Math(left.to_owned())],
            rows.to_vec(),
        ));
        Ok(())
    }
}
