//! A step of a paper that may have been misunderstood counts only if it holds.

use itertools::Itertools;

use super::{Checked, ClaimReport, Entry, StepReport, Verdict};
use crate::model::{Claim, Item, Step};

/// The steps that hold, in claims, and the others as skipped.
fn sifted(claim: &Claim, doubt: &str, reports: Vec<StepReport>) -> Vec<(Item, Entry)> {
    let mut parts: Vec<(Item, Entry)> = Vec::new();
    let reports = reports
        .into_iter()
        .pad_using(claim.steps.len(), |_| StepReport::default());
    for (step, report) in claim.steps.iter().zip(reports) {
        let (step, report): (Step, _) = (
            step.clone(),
            StepReport {
                carries: None,
                ..report
            },
        );
        match parts.last_mut() {
            _ if report.verdict < Verdict::Agrees => {
                let finding = if report.verdict == Verdict::Refuted {
                    "; it does not hold in general"
                } else {
                    ""
                };
                parts.push((
                    Item::Skipped {
                        span: step.span,
                        reason: format!("{doubt}{finding}"),
                    },
                    Entry::Text,
                ));
            }
            Some((Item::Claim(held), Entry::Claim(found))) => {
                held.steps.push(step);
                found.steps.push(report);
            }
            _ => {
                let held = Claim {
                    name: format!("line {}", report.line),
                    steps: vec![step],
                    ..claim.clone()
                };
                parts.push((
                    Item::Claim(held),
                    Entry::Claim(ClaimReport {
                        steps: vec![report],
                        found: Vec::new(),
                    }),
                ));
            }
        }
    }
    parts
}

impl Checked {
    pub(super) fn without_doubtful_failures(mut self) -> Self {
        let (items, mut entries) = (std::mem::take(&mut self.document.items), Vec::new());
        let mut settings = self.document.settings.iter_mut().peekable();
        for (place, (item, entry)) in items.into_iter().zip(self.entries).enumerate() {
            settings
                .peeking_take_while(|setting| setting.0 <= place)
                .for_each(|setting| setting.0 = entries.len());
            let parts = match (item, entry) {
                (
                    Item::Claim(
                        ref claim @ Claim {
                            doubt: Some(doubt), ..
                        },
                    ),
                    entry,
                ) => sifted(
                    claim,
                    doubt,
                    if let Entry::Claim(report) = entry {
                        report.steps
                    } else {
                        Vec::new()
                    },
                ),
                other => vec![other],
            };
            for (item, entry) in parts {
                self.document.items.push(item);
                entries.push(entry);
            }
        }
        settings.for_each(|setting| setting.0 = entries.len());
        Self { entries, ..self }
    }
}
