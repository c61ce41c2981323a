//! Statements that set something: assumptions, numbers, tables and laws.

use std::cmp::Ordering;
use std::sync::Arc;

use itertools::Itertools;

use super::names::{Env, Meaning, plain_name};
use super::{Read, Reader};
use crate::algebra::Rational;
use crate::model::{
    Condition, Expr, Formula, Fractional, Function, Interest, Item, Law, Life, Multiple, Node,
    Relation, Sort, Status, Table, TableKind, Witness,
};
use crate::syntax::{self, Chain, Definition, FileSyntax, LawSyntax, Span, TableSource, Word};
use crate::{LifeTable, Selection};

fn equation(left: Expr, right: Expr) -> Condition {
    Condition {
        left,
        relation: Relation::Equal,
        right,
    }
}

impl Reader {
    pub(super) fn conditions(&mut self, chains: &[Chain]) -> Read<Vec<Condition>> {
        let mut conditions = Vec::new();
        for chain in chains {
            let (first, links) = self.links(chain)?;
            let mut left = first;
            for (link, right) in links {
                if link.relation == Relation::Near {
                    return Err(link
                        .span
                        .error("an assumption is exact")
                        .help("use `=`, `!=`, `<`, `<=`, `>` or `>=`"));
                }
                conditions.push(Condition {
                    left: std::mem::replace(&mut left, right.clone()),
                    relation: link.relation,
                    right,
                });
            }
        }
        Ok(conditions)
    }

    pub(super) fn assume(&mut self, chains: &[Chain]) -> Read<Item> {
        let conditions = self.conditions(chains)?;
        Ok(self.assuming(conditions))
    }

    pub(super) fn assuming(&mut self, conditions: Vec<Condition>) -> Item {
        self.setting()
            .assumptions
            .extend(conditions.iter().cloned());
        Item::Premise("Assume", String::new(), conditions)
    }

    pub(super) fn interest(&mut self, node: &syntax::Node) -> Read<Item> {
        let rate = self.closed(node)?;
        self.note_new_rate(node.span, &rate);
        let is_percent = self.text(node.span).contains('%');
        match rate.as_rational() {
            _ if self.compared(&rate, -1).is_some_and(Ordering::is_le) => {
                return Err(node.span.error("a rate of interest must be above -100%"));
            }
            Some(value) if value > Rational::ONE && !is_percent => {
                return Err(node
                    .span
                    .error("this would be more than 100%")
                    .help("write the rate with `%`"));
            }
            None if rate.contains(|node| {
                matches!(node, Node::Interest(_) | Node::Value(_) | Node::State(_))
            }) =>
            {
                return Err(node
                    .span
                    .error("the rate must be a number")
                    .help("state a relation with `assume`"));
            }
            _ => self.setting().rate = Some(rate.clone()),
        }
        Ok(Item::Premise(
            "Interest",
            String::new(),
            vec![equation(Interest::I.into(), rate)],
        ))
    }

    pub(super) fn given(&mut self, values: &[(Word, syntax::Node)]) -> Read<Item> {
        let mut shown = Vec::new();
        for (name, node) in values {
            if name.text == "i" {
                self.interest(node)?;
                shown.push(equation(Interest::I.into(), self.closed(node)?));
                continue;
            }
            self.refuse_rate_as_a_name(name, node)?;
            let (variable, value) = (self.settable(name)?, self.closed(node)?);
            if variable.sort != Sort::Real && self.compared(&value, 0) == Some(Ordering::Less) {
                return Err(node.span.error("an age or a term cannot be negative"));
            }
            shown.push(equation((&variable).into(), value.clone()));
            self.scope.setting = Arc::new(self.scope.setting.with_values([(variable, value)]));
        }
        Ok(Item::Premise("Given", String::new(), shown))
    }

    pub(super) fn fractional(&mut self, word: &Word) -> Read<Item> {
        let Some((_, assumption)) = Fractional::NAMES
            .iter()
            .find(|entry| entry.0.eq_ignore_ascii_case(&word.text))
        else {
            let choices = Fractional::NAMES
                .iter()
                .map(|entry| format!("`{}`", entry.0))
                .join(", ");
            return Err(word
                .span
                .error(format!("unknown assumption `{}`", word.text))
                .help(format!("the choices are {choices}")));
        };
        self.setting().fractional = Some(*assumption);
        let words = match assumption {
            Fractional::Udd => "deaths are spread evenly",
            Fractional::ConstantForce => "the force of mortality is constant",
            Fractional::Balducci => "Balducci's assumption holds",
            Fractional::Woolhouse => "two terms of Woolhouse's formula are used",
        };
        Ok(Item::Premise(
            "Within each year of age",
            words.to_owned(),
            Vec::new(),
        ))
    }

    pub(super) fn set_table(&mut self, name: Option<&str>, kind: TableKind) {
        let table = self.handle(Table {
            name: name.map(str::to_owned),
            kind,
        });
        match name {
            Some(name) => self
                .names
                .tables
                .define(name, Some(table), &mut self.names.epoch),
            None => self.scope.table = table,
        }
    }

    pub(super) fn table(
        &mut self,
        span: Span,
        name: Option<Word>,
        source: &TableSource,
        times: Option<&syntax::Node>,
    ) -> Read<Item> {
        let name = name.map(|name| name.text);
        if let (None, TableSource::Named(word), None) = (&name, source, times)
            && let Some(Some(table)) = self.names.tables.get(&word.text, usize::MAX)
        {
            self.scope.table = table.clone();
            return Ok(Item::Premise("Life table:", word.text.clone(), Vec::new()));
        }
        let kind = self.table_kind(source).and_then(|kind| {
            let Some(times) = times else { return Ok(kind) };
            let factor = self.scalar(times, Env::TOP)?;
            if self.compared(&factor, 0) == Some(Ordering::Less) {
                return Err(times.span.error("a multiple of q cannot be negative"));
            }
            let base = match source {
                TableSource::Named(word) if !["sult", "any"].contains(&word.text.as_str()) => {
                    self.named_table(word)?
                }
                _ => self.handle(Table { name: None, kind }),
            };
            Ok(TableKind::Scaled(base, Multiple::Same(factor)))
        });
        match (kind, &name) {
            (Ok(kind), _) => self.set_table(name.as_deref(), kind),
            (Err(error), Some(name)) => {
                self.names.tables.define(name, None, &mut self.names.epoch);
                return Err(error);
            }
            (Err(error), None) => return Err(error),
        }
        let described = self
            .on_one_line(span, " ")
            .trim_start_matches("table")
            .trim()
            .to_owned();
        Ok(Item::Premise("Life table:", described, Vec::new()))
    }

    pub(super) fn selection(file: &FileSyntax) -> Selection {
        Selection {
            column: file.column.clone(),
            year: file.year.clone(),
            sheet: file.sheet.clone(),
        }
    }

    fn table_kind(&mut self, source: &TableSource) -> Read<TableKind> {
        match source {
            TableSource::Named(word) if word.text == "any" => Ok(TableKind::Any),
            TableSource::Named(word) if word.text.eq_ignore_ascii_case("sult") => {
                Ok(TableKind::Data(Arc::new(LifeTable::sult())))
            }
            TableSource::Named(word) => Ok(self.named_table(word)?.kind.clone()),
            TableSource::File(file) => {
                let table = self
                    .document
                    .source
                    .open(&file.path.text)
                    .and_then(|input| LifeTable::read(input, &Self::selection(file)));
                let table = table
                    .map_err(|error| file.path.span.error(error.to_string().replace("--", "")))?;
                self.document.notes.extend(table.notes.iter().cloned());
                let warnings = table.warnings().iter();
                let warnings = warnings.map(|warning| format!("warning: {warning}"));
                self.document.notes.extend(warnings);
                Ok(TableKind::Data(Arc::new(table)))
            }
            TableSource::Makeham(span, parameters) => self.makeham(*span, parameters),
            TableSource::Typed {
                measure,
                first_age,
                values,
            } => self.typed_table(measure, first_age, values),
        }
    }

    fn law(&mut self, definition: &Definition, until: Option<&syntax::Node>) -> Read<Law> {
        let name = plain_name(&definition.name.text);
        if !matches!(name, "l" | "mu") || definition.parameters.len() != 1 {
            return Err(definition
                .name
                .span
                .error("a law is `l(x) = …` or `mu(x) = …`"));
        }
        let (parameters, body) = self.formula(definition, Sort::Life, Self::scalar)?;
        if body.contains(|node| matches!(node, Node::Value(_) | Node::State(_))) {
            return Err(definition
                .body
                .span
                .error("a law is a formula in the age and in parameters")
                .help("for extra mortality, write `table NAME = OTHER times 2`"));
        }
        let until = until.map(|node| self.scalar(node, Env::TOP)).transpose()?;
        Ok(Law {
            gives_force: name == "mu",
            formula: Formula { parameters, body },
            until,
        })
    }

    pub(super) fn law_statement(&mut self, name: Option<Word>, syntax: &LawSyntax) -> Read<Item> {
        let law = self.law(&syntax.definition, syntax.until.as_ref())?;
        let name = name.map(|name| name.text);
        self.set_table(name.as_deref(), TableKind::Law(law.clone()));
        let table = name
            .and_then(|name| self.names.tables.get(&name, usize::MAX)?.clone())
            .unwrap_or_else(|| self.scope.table.clone());
        let age = Expr::from(&law.formula.parameters[0]);
        let function = if law.gives_force {
            Function::Force
        } else {
            Function::Living
        };
        let left = Expr::value(
            function,
            Status::Life(Life {
                age: age.clone(),
                table,
                selected: None,
            }),
            None,
        );
        let end = law.until.map(|end| Condition {
            left: age,
            relation: Relation::Less,
            right: end,
        });
        Ok(Item::Premise(
            "Law",
            String::new(),
            [equation(left, law.formula.body)]
                .into_iter()
                .chain(end)
                .collect(),
        ))
    }

    pub(super) fn witness(&mut self, formulas: &[Definition], conditions: &[Chain]) -> Read<()> {
        let mut witness = Witness {
            law: None,
            functions: Vec::new(),
            conditions: self.conditions(conditions)?,
        };
        for definition in formulas {
            if let Some(Meaning::Declared(function)) = self
                .names
                .functions
                .get(&definition.name.text, usize::MAX)
                .cloned()
            {
                let (parameters, body) = self.formula(definition, Sort::Real, Self::scalar)?;
                if body.contains(|node| matches!(node, Node::Declared(..))) {
                    return Err(definition
                        .body
                        .span
                        .error("the formula of a witness cannot use a declared function"));
                }
                witness
                    .functions
                    .push((function, Formula { parameters, body }));
            } else if !matches!(self.scope.table.kind, TableKind::Any) {
                return Err(definition
                    .name
                    .span
                    .error("a table or a law is set here, so a witness cannot name another"));
            } else {
                witness.law = Some((self.scope.table.clone(), self.law(definition, None)?));
            }
        }
        self.setting().witnesses.push(Arc::new(witness));
        Ok(())
    }
}
