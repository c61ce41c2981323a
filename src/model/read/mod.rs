//! From the tree to checked expressions: names are resolved, and statuses are matched to functions.

mod audit;
mod binders;
mod branches;
mod claims;
mod constants;
mod doubts;
mod expression;
mod names;
mod paper;
mod settings;
mod source;
mod spelling;
mod states;
mod status;
mod traps;
mod typed_table;

use std::sync::Arc;

use super::{Document, Expr, Grid, Handle, Item, Setting, Sort, Table, TableKind, Variable};
use crate::algebra::{Precision, Real};
use crate::syntax::{self, Diagnostic, Span, Statement};
use crate::{Error, Input, LifeTable};
pub(crate) use constants::Constant;
pub(crate) use names::is_built_in_value;
use names::{Env, Meaning, Names};
pub(crate) use source::{OnOpen, Source};

type Read<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ReadOptions {
    /// Whether a bare `a` or `s` in LaTeX is paid in advance.
    pub(crate) bare_a_is_due: bool,
    /// Gives the value of a constant, or why it has none.
    pub(crate) enclose: fn(&Expr, Precision) -> Result<Real, String>,
}

/// Reads the statements of one source in order.
pub(crate) struct Reader {
    document: Document,
    options: ReadOptions,
    /// The `\newcommand`s of a paper.
    macros: syntax::latex::Macros,
    names: Names,
    scope: Scope,
    /// The scope and the epoch of names when the first section began.
    before_sections: Option<(Scope, usize)>,
    next_id: u32,
    /// How many more nodes the statement may expand to.
    fuel: usize,
    depth: usize,
    /// Where an age is being read: the table and the age at selection found in it so far.
    marks: Option<status::Marks>,
    /// How many `at`s are open, and the arguments that wait for one to close.
    rate_level: usize,
    held: Vec<binders::Held>,
    traps: traps::Traps,
    errors: Vec<Diagnostic>,
}

#[derive(Clone)]
struct Scope {
    setting: Arc<Setting>,
    table: Handle<Table>,
}

impl Default for Scope {
    fn default() -> Self {
        Self {
            setting: Arc::default(),
            table: Handle::new(
                0,
                Table {
                    name: None,
                    kind: TableKind::Any,
                },
            ),
        }
    }
}

impl Document {
    /// Reads a `.via` file, or the equations of a paper, and reports all errors together.
    pub(crate) fn read(input: Input, options: ReadOptions, on_open: OnOpen) -> Result<Self, Error> {
        let mut source = Source::read(input)?;
        source.on_open = on_open;
        // A failed export must not pass as a derivation with nothing wrong.
        if source.text.trim().is_empty() {
            return Err(Error::in_file(&source.name, "it is empty"));
        }
        let mut reader = Reader::new(source, options);
        match reader
            .document
            .source
            .name
            .rsplit_once('.')
            .map(|(_, ending)| ending.to_lowercase())
            .as_deref()
        {
            Some("tex" | "ltx" | "latex") => reader.paper(false),
            Some("md" | "markdown" | "qmd" | "rmd") => reader.paper(true),
            _ => reader.statements(Span::new(0, reader.document.source.text.len())),
        }
        reader.finish()
    }
}

impl Reader {
    pub(crate) fn new(mut source: Source, options: ReadOptions) -> Self {
        let notes = source.note.take().into_iter().collect();
        let mut reader = Self {
            document: Document {
                source,
                title: None,
                items: Vec::new(),
                models: Vec::new(),
                settings: Vec::new(),
                notes,
                traps: Vec::new(),
            },
            options,
            macros: syntax::latex::Macros::default(),
            names: Names::default(),
            scope: Scope::default(),
            before_sections: None,
            next_id: 1,
            fuel: 0,
            depth: 0,
            marks: None,
            rate_level: 0,
            held: Vec::new(),
            traps: traps::Traps::default(),
            errors: Vec::new(),
        };
        reader.reset();
        reader
    }

    /// Reads the statements in a part of the source.
    pub(crate) fn statements(&mut self, part: Span) {
        const MOST_ERRORS: usize = 50;
        for (span, statement) in syntax::parse_statements(&self.document.source.text, part) {
            self.refuel();
            if let Err(error) = statement.and_then(|statement| self.statement(span, statement)) {
                self.errors.push(error);
                self.note_statement(span, traps::Effect::MayUse, None);
            }
            if self.errors.len() == MOST_ERRORS {
                break;
            }
        }
    }

    pub(crate) fn finish(mut self) -> Result<Document, Error> {
        // A name whose definition had an error was complained about there.
        self.errors.retain(|error| !error.message.is_empty());
        if self.errors.is_empty() {
            Ok(self.document)
        } else {
            Err(self.document.refusal(&self.errors))
        }
    }

    /// Reads a part of the source that is one expression, with the setting that it stands in.
    pub(crate) fn lone_expression(&mut self, part: Span) -> Result<(Expr, Arc<Setting>), Error> {
        self.refuel();
        let node = syntax::parse_expression_in(&self.document.source.text, part);
        let expression = node.and_then(|node| self.scalar(&node, Env::TOP));
        Ok((
            expression.map_err(|error| self.document.source.errors(&[error]))?,
            Arc::clone(&self.scope.setting),
        ))
    }

    /// Reads a part of the source that is a list of ranges. It declares the variables that are new.
    pub(crate) fn lone_grid(&mut self, part: Span) -> Result<Grid, Error> {
        self.refuel();
        let ranges = syntax::parse_ranges(&self.document.source.text, part);
        ranges
            .and_then(|ranges| self.grid(&ranges))
            .map_err(|error| self.document.source.errors(&[error]))
    }

    /// Makes a table the one that lives are on, or gives it a name.
    pub(crate) fn use_table(&mut self, name: Option<&str>, table: LifeTable) {
        self.set_table(name, TableKind::Data(Arc::new(table)));
    }

    fn refuel(&mut self) {
        (self.fuel, self.depth, self.marks) = (names::MOST_PARTS, 0, None);
        self.held.clear();
        self.forget_guesses();
    }

    fn handle<T>(&mut self, item: T) -> Handle<T> {
        self.next_id += 1;
        Handle::new(self.next_id, item)
    }

    fn variable(&mut self, name: &str, sort: Sort) -> super::Var {
        self.handle(Variable {
            name: name.to_owned(),
            sort,
        })
    }

    fn declare(&mut self, name: &str, sort: Sort) -> super::Var {
        let variable = self.variable(name, sort);
        self.names.values.define(
            name,
            Meaning::Variable(variable.clone()),
            &mut self.names.epoch,
        );
        variable
    }

    fn setting(&mut self) -> &mut Setting {
        Arc::make_mut(&mut self.scope.setting)
    }

    fn text(&self, span: Span) -> &str {
        &self.document.source.text[span.range()]
    }

    /// A statement without its comments and line breaks.
    fn on_one_line(&self, span: Span, separator: &str) -> String {
        let lines = self
            .text(span)
            .lines()
            .filter_map(|line| line.split('#').next())
            .map(str::trim);
        lines
            .filter(|line| !line.is_empty())
            .collect::<Vec<_>>()
            .join(separator)
    }

    /// Forgets everything that was set.
    fn reset(&mut self) {
        (self.names, self.before_sections) = (Names::default(), None);
        self.scope = Scope::default();
        for (letters, sort) in [("xyzw", Sort::Life), ("nmtk", Sort::Term)] {
            letters
                .chars()
                .for_each(|letter| drop(self.declare(&letter.to_string(), sort)));
        }
    }

    fn start_section(&mut self, title: String) {
        let (scope, epoch) = self
            .before_sections
            .get_or_insert_with(|| (self.scope.clone(), self.names.epoch))
            .clone();
        self.scope = scope;
        self.names.forget_after(epoch);
        self.document.items.push(Item::Section(title));
    }

    fn statement(&mut self, span: Span, statement: Statement) -> Read<()> {
        if statement.sets_something() {
            let line = match &statement {
                Statement::Section(_) => "section \"\"".to_owned(),
                Statement::Model(_) => self.on_one_line(span, "; ").replacen(":; ", ": ", 1),
                _ => self.on_one_line(span, " "),
            };
            self.document
                .settings
                .push((self.document.items.len(), line));
        }
        let effect = traps::Effect::of(&statement);
        let item = match statement {
            Statement::Title(title) => {
                self.document.title = Some(title);
                None
            }
            Statement::Section(title) => {
                self.start_section(title);
                None
            }
            Statement::Note(text) => Some(Item::Note(text)),
            Statement::Declare(kind, names) => self.declarations(&kind, &names)?,
            Statement::Let(definition) => self.definition(definition)?,
            Statement::Assume(chains) => Some(self.assume(&chains)?),
            Statement::Interest(rate) => Some(self.interest(&rate)?),
            Statement::Given(values) => Some(self.given(&values)?),
            Statement::Table {
                name,
                source,
                times,
            } => Some(self.table(span, name, &source, times.as_ref())?),
            Statement::Law(name, law) => Some(self.law_statement(name, &law)?),
            Statement::Fractional(word) => Some(self.fractional(&word)?),
            Statement::Model(model) => Some(self.model(&model)?),
            Statement::Witness {
                formulas,
                conditions,
            } => self.witness(&formulas, &conditions).map(|()| None)?,
            Statement::Claim(claim) => Some(Item::Claim(self.citable_claim(span, &claim)?)),
            Statement::Find(claim) => Some(Item::Find(self.property(span, &claim)?)),
            Statement::Suppose(claim) => Some(self.suppose(span, &claim)?),
            Statement::Audit(audit) => Some(Item::Claim(self.audit(span, &audit)?)),
            Statement::Values {
                plot,
                header,
                columns,
                ranges,
                digits,
            } => Some(Item::Values(self.values(
                span,
                plot,
                header,
                (&columns, &ranges),
                digits.as_ref(),
            )?)),
            Statement::Expand {
                header,
                expression,
                into,
            } => {
                if !["commutation", "joint", "annuities"].contains(&into.text.as_str()) {
                    return Err(into
                        .span
                        .error("expected `commutation`, `joint` or `annuities`"));
                }
                let (expression, setting) = (
                    self.scalar(&expression, Env::TOP)?,
                    Arc::clone(&self.scope.setting),
                );
                Some(Item::Expand {
                    caption: header.caption,
                    span,
                    expression,
                    into: into.text,
                    setting,
                })
            }
            Statement::Derive {
                header,
                kind,
                texts,
            } => Some(Item::Derive {
                caption: header.caption,
                benefits: Box::new(self.benefits(&kind, &texts)?),
            }),
        };
        self.note_statement(span, effect, item.as_ref());
        self.document.items.extend(item);
        Ok(())
    }

    fn benefits(&self, kind: &syntax::Word, texts: &[String]) -> Read<crate::Benefits> {
        use crate::Benefits;
        let benefits = match (kind.text.as_str(), texts) {
            ("file", [path]) => self
                .document
                .source
                .open(path)
                .and_then(|input| Benefits::read(input, None, &())),
            ("pay", _) => Benefits::from_payments(texts, None),
            ("by-count", _) => Benefits::by_count(texts),
            ("lives", [count]) => crate::parse_count(count)
                .and_then(|count| Benefits::symbolic(count.try_into().unwrap_or(usize::MAX))),
            _ => {
                return Err(kind.span.error(
                    "expected `file \"…\"`, `pay \"x=1\", …`, `by-count 1, 2` or `lives 3`",
                ));
            }
        };
        benefits.map_err(|error| kind.span.error(error.to_string()))
    }
}
