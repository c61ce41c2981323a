//! Runs the prover and the numeric back-end, finds counterexamples and hints, and gives the verdict.

mod calculator;
mod causes;
mod conditions;
mod counterexample;
mod derivation;
mod doubtful;
mod exact;
mod expand;
mod find;
mod hint;
mod needs;
mod overlap;
mod ranges;
mod report;
mod rounded;
mod sample;
mod slips;
#[cfg(test)]
mod soundness;
mod steps;
mod survey;
mod trial;
mod values;
mod whole_terms;
mod witness;

use std::collections::HashMap;
use std::panic::RefUnwindSafe;

use itertools::Itertools;

pub(crate) use derivation::{Formula, Line, Reason, Working};
pub use expand::{Expansion, Target};
pub(crate) use report::{Checked, ClaimReport, Counterexample, Entry, Figures, StepReport, Table};
pub use report::{Outcome, Report, Verdict};
pub use values::{Calculation, Numbers};

use crate::definitions::Provisos;
use crate::model::{Claim, Document, Item, OnOpen, ReadOptions, Relation};
use crate::numeric::{Evaluator, Fault, Point};
use crate::syntax::{Diagnostic, Span};
use crate::{Error, Input, Progress};

/// Judges the steps of `.via` files, and the displayed equations of `.tex` and `.md` files.
///
/// ```
/// use viager::{Checker, Input, Verdict};
///
/// let claims = Input::new("claims.via", "claim right: A(x) = 1 - d*adue(x)\nclaim wrong: A(x) = 1 - i*adue(x)");
/// let report = Checker::new().check(vec![claims], &())?;
/// assert!(report.verdicts().eq([("right", Verdict::Proved), ("wrong", Verdict::Refuted)]));
/// # Ok::<(), viager::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Checker {
    explain: bool,
    options: ReadOptions,
    on_open: OnOpen,
}

/// Deep nesting is within the limits, so the work runs on a stack of its own size.
pub(crate) fn on_large_stack<T: Send>(
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(512 << 20)
            .spawn_scoped(scope, work);
        let thread =
            thread.map_err(|error| Error::Limit(format!("cannot start a thread: {error}")))?;
        thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

impl Checker {
    /// With the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives each proved step a derivation, line by line with its reasons.
    pub fn explaining(self) -> Self {
        Self {
            explain: true,
            ..self
        }
    }

    /// Reads a bare `a` or `s` in LaTeX as paid in advance, as older papers do.
    pub fn with_bare_a_due(mut self) -> Self {
        self.options.bare_a_is_due = true;
        self
    }

    /// Tells of each file that an input names, such as a life table, just before it is opened.
    /// That includes one that then proves to be missing or broken.
    pub fn on_open(
        self,
        tell: impl Fn(&std::path::Path) + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self {
            on_open: OnOpen::new(tell),
            ..self
        }
    }

    /// Judges every step of every input. Mistakes in the inputs are reported together.
    pub fn check(&self, inputs: Vec<Input>, progress: &dyn Progress) -> Result<Report, Error> {
        on_large_stack(|| {
            let documents = all_or_errors(
                inputs
                    .into_iter()
                    .map(|input| Document::read(input, self.options, self.on_open.clone())),
            )?;
            Ok(Report {
                files: all_or_errors(
                    documents
                        .into_iter()
                        .map(|document| self.check_document(document, progress)),
                )?,
            })
        })
    }

    fn check_document(
        &self,
        document: Document,
        progress: &dyn Progress,
    ) -> Result<Checked, Error> {
        const MOST_FAULTS: usize = 20;
        let mut judge = Judge {
            document: &document,
            explain: self.explain,
            lemmas: HashMap::new(),
            witnesses: HashMap::new(),
            wrong_numbers: Vec::new(),
        };
        let mut errors = judge.faults_of_models();
        let mut entries = Vec::new();
        for (done, item) in document
            .items
            .iter()
            .enumerate()
            .take_while(|_| errors.is_empty())
            .collect_vec()
        {
            progress.report("checking", done, document.items.len());
            match judge.entry(item) {
                Ok(entry) => entries.push(entry),
                Err(error) if errors.len() < MOST_FAULTS && !errors.contains(&error) => {
                    errors.push(error)
                }
                Err(_) => {}
            }
        }
        if !errors.is_empty() {
            return Err(document.refusal(&errors));
        }
        Ok(Checked { document, entries }.without_doubtful_failures())
    }
}

fn all_or_errors<T>(results: impl Iterator<Item = Result<T, Error>>) -> Result<Vec<T>, Error> {
    let (values, mut errors): (Vec<_>, Vec<_>) = results.partition_result();
    match errors.len() {
        0 => Ok(values),
        1 => Err(errors.remove(0)),
        _ => Err(Error::Source(errors.iter().join("\n\nerror: "))),
    }
}

type Judged<T> = Result<T, Diagnostic>;

/// A fault that is the user's to mend, at the step or at its own place.
fn fault_at(span: Span, fault: &Fault) -> Diagnostic {
    match fault {
        Fault::Input(message, place) | Fault::ImpossibleRate(message, place) => {
            place.unwrap_or(span).error(message)
        }
        other => span.error(format!("this has no value: {other}")),
    }
}

/// What later claims need to know of one that they cite.
struct Lemma {
    provisos: Provisos,
    remarks: Vec<String>,
    rules: Vec<&'static str>,
}

struct Judge<'a> {
    document: &'a Document,
    explain: bool,
    /// The proved claims, by where they start.
    lemmas: HashMap<usize, Lemma>,
    /// The conditions under which a witness meets a supposition, by the address of the one and the start of the other.
    witnesses: HashMap<(usize, usize), Option<Vec<crate::model::Condition>>>,
    wrong_numbers: Vec<causes::WrongNumber>,
}

impl Judge<'_> {
    /// A rate that is wrong at every age is reported even if no claim uses it.
    fn faults_of_models(&self) -> Vec<Diagnostic> {
        let point = Point::default();
        let fault = |(model, setting): &(_, std::sync::Arc<_>)| {
            let mut evaluator = Evaluator::new(
                setting,
                &point,
                crate::algebra::Precision::Bits(64),
                Evaluator::BUDGET,
            );
            let mut faults = (0..=120)
                .step_by(5)
                .map(|age| evaluator.probe_model(model, age))
                .filter(|probe| !matches!(probe, Err(Fault::Outside(_))));
            let is_wrong =
                |probe: &Result<(), Fault>| matches!(probe, Err(Fault::ImpossibleRate(..)));
            let first = faults.next().filter(is_wrong)?;
            faults
                .all(|probe| is_wrong(&probe))
                .then(|| first.err().map(|fault| fault_at(Span::default(), &fault)))?
        };
        self.document.models.iter().filter_map(fault).collect()
    }

    fn entry(&mut self, item: &Item) -> Judged<Entry> {
        Ok(match item {
            Item::Claim(claim) if claim.doubt.is_some() => {
                self.claim(claim).map_or(Entry::Text, Entry::Claim)
            }
            Item::Claim(claim) => Entry::Claim(self.claim(claim)?),
            Item::Find(claim) => Entry::Claim(self.find(claim)),
            Item::Values(values) => {
                Entry::Values(values::tabulate(values).map_err(|cause| values.span.error(cause))?)
            }
            Item::Expand {
                span,
                expression,
                into,
                setting,
                ..
            } => {
                let target = Target::named(into).ok_or_else(|| span.error("unknown form"))?;
                Entry::Expansion(
                    expand::expand(expression, target, setting)
                        .map_err(|cause| span.error(cause))?,
                )
            }
            Item::Derive { benefits, .. } => {
                let derivation = benefits.clone().derive(crate::Method::Inversion, &());
                Entry::Derivation(Box::new(
                    derivation.map_err(|error| Span::default().error(error.to_string()))?,
                ))
            }
            Item::Section(_)
            | Item::Note(_)
            | Item::Definition(_)
            | Item::Premise(..)
            | Item::Skipped { .. } => Entry::Text,
        })
    }

    fn claim(&mut self, claim: &Claim) -> Judged<ClaimReport> {
        let mut steps: Vec<StepReport> = Vec::new();
        let mut calculator = calculator::Calculator::new(&claim.setting);
        for step in &claim.steps {
            let report = match step.relation {
                Relation::Near => self.rounded_step(claim, step, &mut calculator),
                _ => (self.exact_step(claim, step))
                    .map(|report| self.explained(claim, step, &claim.setting, report)),
            };
            let mut report = report.map_err(|mut error| {
                // The fault may be in the left side, which a step's own span leaves out.
                let source = &self.document.source;
                if steps.is_empty()
                    && error.span == step.span
                    && source.line(claim.span) == source.line(step.span)
                {
                    error.span = Span::new(claim.span.start.min(step.span.start), step.span.end);
                }
                error
            })?;
            if !claim.is_audit && report.verdict >= Verdict::Agrees {
                let broken = steps
                    .iter()
                    .find(|earlier| earlier.verdict == Verdict::Refuted);
                report.carries = broken.map(|earlier| earlier.carries.unwrap_or(earlier.line));
            }
            if report.carries.is_some() && report.verdict == Verdict::Agrees {
                self.remember_carried(&claim.steps[0].left, step, &mut calculator, report.carries);
            }
            steps.push(report);
        }
        if steps.iter().all(|step| step.verdict == Verdict::Proved) {
            let whole = steps
                .iter()
                .flat_map(|step| step.whole.iter().cloned())
                .unique()
                .collect();
            let conditions = steps
                .iter()
                .flat_map(|step| step.conditions.iter().cloned())
                .collect();
            let remarks = steps
                .iter()
                .flat_map(|step| step.inherited.iter().cloned())
                .collect();
            let rules = steps
                .iter()
                .flat_map(|step| step.rules.iter().copied())
                .unique()
                .collect();
            self.lemmas.insert(
                claim.span.start,
                Lemma {
                    provisos: Provisos { conditions, whole },
                    remarks,
                    rules,
                },
            );
        }
        Ok(ClaimReport {
            steps,
            found: Vec::new(),
        })
    }

    fn blank_report(&self, span: Span, verdict: Verdict) -> StepReport {
        StepReport {
            line: self.document.source.line(span),
            verdict,
            ..StepReport::default()
        }
    }
}
