//! A printed table as a claim with one step for each cell.

use itertools::Itertools;

use super::names::Env;
use super::{Read, Reader};
use crate::algebra::Rational;
use crate::error::quoted;
use crate::input::{Columns, folded, parse_number};
use crate::model::{Claim, Expr, Grid, Literal, Node, Relation, Sort, Step, Var};
use crate::syntax::{Audit, AuditSource, Diagnostic, FileSyntax, Span, Word};

/// What the heading of a column makes of its cells.
enum Heading {
    /// Values of a variable.
    Key(Var),
    /// Printed values, for which a heading such as `n = 20` may fix one more variable.
    Printed(Option<(Var, Rational)>),
    Unused,
}

struct Cell {
    span: Span,
    text: String,
    value: Option<Rational>,
}

/// How many decimals a printed number shows.
fn literal(text: &str, value: Rational) -> Literal {
    let scale = if text.ends_with('%') {
        2
    } else {
        i32::from(text.ends_with('‰')) * 3
    };
    let (digits, exponent) = text
        .trim_end_matches(['%', '‰', ' '])
        .split_once(['e', 'E'])
        .map_or((text, 0), |(digits, exponent)| {
            (digits, exponent.parse().unwrap_or(0))
        });
    let after_mark = digits.rsplit_once(['.', ',']).map_or(0, |(_, rest)| {
        rest.chars().filter(char::is_ascii_digit).count()
    }) as i32;
    // In `1,200` the digits after the mark are no decimals, and then the value has more digits than were written.
    let written = Rational::parse_decimal(
        &digits
            .chars()
            .filter(char::is_ascii_digit)
            .collect::<String>(),
    );
    let is_grouped =
        scale == 0 && exponent == 0 && !value.is_zero() && written == Some(value.abs());
    Literal {
        value: value.abs(),
        decimals: if is_grouped {
            0
        } else {
            after_mark - exponent + scale
        },
        percent: scale == 2,
    }
}

impl Reader {
    pub(super) fn audit(&mut self, span: Span, audit: &Audit) -> Read<Claim> {
        let mut claim = Claim {
            is_audit: true,
            ..self.empty_claim(span, &audit.header)?
        };
        let formula = self.scalar(&audit.formula, Env::TOP)?;
        let within = audit
            .within
            .as_ref()
            .map(|within| self.tolerance(within))
            .transpose()?;
        let (headings, rows) = match &audit.source {
            AuditSource::Rows(lines) => self.typed_rows(&formula, lines)?,
            AuditSource::File(file) => self.rows_in_file(&formula, file)?,
        };
        let number = |cell: &Cell| {
            cell.value.clone().ok_or_else(|| {
                cell.span
                    .error(format!("{} is not a number", quoted(&cell.text)))
            })
        };
        for row in rows {
            let mut keys = Vec::new();
            for (heading, cell) in headings.iter().zip(&row) {
                if let Heading::Key(variable) = heading {
                    keys.push((variable.clone(), number(cell)?));
                }
            }
            for (heading, cell) in headings
                .iter()
                .zip(&row)
                .filter(|(_, cell)| !matches!(cell.text.as_str(), "" | "-"))
            {
                let Heading::Printed(fixed) = heading else {
                    continue;
                };
                let value = number(cell)?;
                let size = Expr::from(Node::Number(literal(
                    cell.text.trim_end_matches('!'),
                    value.clone(),
                )));
                claim.steps.push(Step {
                    left: formula.clone(),
                    relation: Relation::Near,
                    right: if value.is_negative() {
                        size.negated()
                    } else {
                        size
                    },
                    span: cell.span,
                    within: within.clone(),
                    grid: Grid(
                        keys.iter()
                            .chain(fixed)
                            .map(|(variable, value)| (variable.clone(), vec![value.clone()]))
                            .collect(),
                    ),
                    known_slip: cell.text.ends_with('!'),
                });
            }
        }
        if claim.steps.is_empty() {
            Err(span.error("the table has no printed value"))
        } else {
            Ok(claim)
        }
    }

    /// Cells are separated by commas; in a line with none, by spaces.
    fn cells(&self, line: Span, by_spaces: bool) -> Vec<Cell> {
        let text = self.text(line).split('#').next().unwrap_or_default();
        let parts: Vec<&str> = if by_spaces && !text.contains(',') {
            text.split_whitespace().collect()
        } else {
            text.split(',').collect()
        };
        let cell = |part: &str| {
            let part = part.trim();
            let start = line.start + (part.as_ptr() as usize - text.as_ptr() as usize);
            Cell {
                span: Span::new(start, start + part.len()),
                text: part.to_owned(),
                value: parse_number(part.trim_end_matches('!')),
            }
        };
        parts.into_iter().map(cell).collect()
    }

    fn typed_rows(
        &mut self,
        formula: &Expr,
        lines: &[Span],
    ) -> Read<(Vec<Heading>, Vec<Vec<Cell>>)> {
        let variables = formula.free_variables();
        let heading = |cell: &Cell| match cell.text.split_once('=') {
            Some((name, value)) => {
                let variable = variables
                    .iter()
                    .find(|variable| variable.name == name.trim());
                let fixed = variable.cloned().zip(parse_number(value.trim()));
                fixed
                    .map(|fixed| Heading::Printed(Some(fixed)))
                    .ok_or_else(|| {
                        cell.span.error(
                            "expected a variable of the formula and its number, as in `n = 20`",
                        )
                    })
            }
            None => Ok(variables
                .iter()
                .find(|variable| variable.name == cell.text)
                .cloned()
                .map_or(Heading::Printed(None), Heading::Key)),
        };
        let headings: Vec<Heading> = self
            .cells(lines[0], false)
            .iter()
            .map(heading)
            .collect::<Read<_>>()?;
        let row = |line: &Span| {
            let cells = self.cells(*line, true);
            let mismatch = || {
                line.error(format!(
                    "this row has {} cells for {} headings",
                    cells.len(),
                    headings.len()
                ))
                .help("write decimals with a point, and `-` for an empty cell")
            };
            if cells.len() == headings.len() {
                Ok(cells)
            } else {
                Err(mismatch())
            }
        };
        let rows = lines[1..].iter().map(row).collect::<Read<_>>()?;
        Ok((headings, rows))
    }

    pub(super) fn columns(&self, file: &FileSyntax, keys: &[&str]) -> Read<Columns> {
        let columns = self
            .document
            .source
            .open(&file.path.text)
            .and_then(|input| Columns::read(input, &Self::selection(file), keys));
        columns.map_err(|error| file_error(&file.path, &error))
    }

    fn rows_in_file(
        &mut self,
        formula: &Expr,
        file: &FileSyntax,
    ) -> Read<(Vec<Heading>, Vec<Vec<Cell>>)> {
        let variables = formula.free_variables();
        let life = variables
            .iter()
            .filter(|variable| variable.sort == Sort::Life)
            .exactly_one()
            .ok();
        let names = variables
            .iter()
            .map(|variable| variable.name.as_str())
            .chain(Columns::AGE_HEADINGS)
            .collect_vec();
        let columns = self.columns(file, &names)?;
        let key = |heading: &String| {
            let by_name = variables.iter().find(|variable| variable.name == *heading);
            by_name.or(life.filter(|_| Columns::AGE_HEADINGS.contains(&folded(heading).as_str())))
        };
        let keys = columns
            .headings
            .iter()
            .positions(|heading| key(heading).is_some())
            .collect_vec();
        let printed = columns
            .value_column(&keys)
            .map_err(|error| file_error(&file.path, &error))?;
        let headings =
            columns
                .headings
                .iter()
                .enumerate()
                .map(|(at, heading)| match key(heading) {
                    _ if at == printed => Heading::Printed(None),
                    Some(variable) => Heading::Key(variable.clone()),
                    None => Heading::Unused,
                });
        let used = |at: usize| at == printed || keys.contains(&at);
        let mut rows = columns
            .numbers(&used)
            .map_err(|error| file_error(&file.path, &error))?;
        let note = columns.round_as_shown(&mut rows, printed);
        self.document.notes.extend(note);
        let cells = |row: Vec<(String, Option<Rational>)>| {
            row.into_iter()
                .map(|(text, value)| Cell {
                    span: file.path.span,
                    text,
                    value,
                })
                .collect()
        };
        Ok((headings.collect(), rows.into_iter().map(cells).collect()))
    }
}

pub(super) fn file_error(path: &Word, error: &crate::Error) -> Diagnostic {
    path.span.error(error.to_string())
}
