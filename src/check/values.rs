//! Numbers alone: one value, or a grid of them.

use itertools::Itertools;

use super::calculator::Calculator;
use super::{Table, on_large_stack};
use crate::algebra::{Precision, Real};
use crate::model::{Document, Expr, Grid, ReadOptions, Reader, Setting, Source, Values};
use crate::numeric::Fault;
use crate::syntax::Span;
use crate::valuation::{checked_decimals, parse_rate};
use crate::{Error, Input, LifeTable, Progress};

/// An expression to be valued or expanded, and what it is valued on.
///
/// ```
/// use viager::{Calculation, LifeTable};
///
/// let annuity = Calculation::new("adue(65)").table(LifeTable::sult()).interest("5%").decimals(4).evaluate(&())?;
/// assert_eq!(annuity.values().collect::<Vec<_>>(), ["13.5498"]);
/// # Ok::<(), viager::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Calculation {
    expression: String,
    tables: Vec<(Option<String>, LifeTable)>,
    interest: Option<String>,
    statements: Vec<String>,
    ranges: Vec<String>,
    /// `None` for exact fractions.
    decimals: Option<u32>,
}

/// The values of a calculation. Every digit is settled.
#[derive(Clone, Debug)]
pub struct Numbers {
    /// The names of the variables of the grid, and then the expression.
    pub(crate) headings: Vec<String>,
    pub(crate) table: Table,
    notes: Vec<String>,
}

impl Numbers {
    /// The values in the order of the grid, the last variable running fastest. An undefined one is empty.
    pub fn values(&self) -> impl Iterator<Item = &str> {
        self.table
            .lines
            .lines()
            .filter_map(|line| line.rsplit(',').next())
    }

    /// What was assumed or estimated, for the user to see.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl Calculation {
    /// An expression in the notation of `.via` files, to six decimals.
    pub fn new(expression: impl Into<String>) -> Self {
        Self {
            expression: expression.into(),
            tables: Vec::new(),
            interest: None,
            statements: Vec::new(),
            ranges: Vec::new(),
            decimals: Some(6),
        }
    }

    /// The table that lives are on.
    pub fn table(mut self, table: LifeTable) -> Self {
        self.tables.push((None, table));
        self
    }

    /// A table for lives such as `62@wife`.
    pub fn named_table(mut self, name: impl Into<String>, table: LifeTable) -> Self {
        self.tables.push((Some(name.into()), table));
        self
    }

    /// The rate, written `5%`, `0.05` or `exp(0.05) - 1`.
    pub fn interest(self, rate: impl Into<String>) -> Self {
        Self {
            interest: Some(rate.into()),
            ..self
        }
    }

    /// A statement that holds for the expression, such as `fractional udd` or `assume n <= m`.
    pub fn with(mut self, statement: impl Into<String>) -> Self {
        self.statements.push(statement.into());
        self
    }

    /// Values over ranges such as `x in 20..100`.
    pub fn over(mut self, ranges: impl Into<String>) -> Self {
        self.ranges.push(ranges.into());
        self
    }

    /// Rounded to this many decimals.
    pub fn decimals(self, decimals: u32) -> Self {
        Self {
            decimals: Some(decimals),
            ..self
        }
    }

    /// As fractions. A value that is not known to be rational is then an error.
    pub fn exact(self) -> Self {
        Self {
            decimals: None,
            ..self
        }
    }

    /// Everything is put in one text, so that an error can show its line.
    pub(super) fn read(&self) -> Result<(Expr, Grid, Setting, Document), Error> {
        let rate = self
            .interest
            .as_deref()
            .map(parse_rate)
            .transpose()?
            .map(|rate| format!("interest 100*({})%", rate.expression));
        let parts = [
            self.expression.clone(),
            self.ranges.join(", "),
            rate.iter().chain(&self.statements).join("\n"),
        ];
        let parts = parts.map(|part| {
            part.replace('\r', " ")
                .replace(['\u{feff}', '\0', '\u{1a}'], " ")
        });
        let spans = parts
            .iter()
            .scan(0, |at, part| {
                Some(Span::new(
                    std::mem::replace(at, *at + part.len() + 1),
                    *at - 1,
                ))
            })
            .collect_vec();
        let mut reader = Reader::new(
            Source::read(Input::new("the command line", parts.join("\n")))?,
            ReadOptions::default(),
        );
        self.tables
            .iter()
            .for_each(|(name, table)| reader.use_table(name.as_deref(), table.clone()));
        reader.statements(spans[2]);
        let grid = if self.ranges.is_empty() {
            Ok(Grid::default())
        } else {
            reader.lone_grid(spans[1])
        };
        let expression = reader.lone_expression(spans[0]);
        let document = reader.finish()?;
        let (grid, (expression, setting)) = (grid?, expression?);
        Ok((expression, grid, Setting::clone(&setting), document))
    }

    /// Computes the values.
    pub fn evaluate(&self, progress: &dyn Progress) -> Result<Numbers, Error> {
        on_large_stack(|| {
            let (expression, grid, setting, document) = self.read()?;
            let decimals = self.decimals.map(checked_decimals).transpose()?;
            let table = rows(&[&expression], &grid, &setting, decimals, progress)
                .map_err(|cause| Error::Request(cause + &document.traps_in_words()))?;
            let mut notes = [document.notes, document.traps].concat();
            notes.extend(
                table
                    .is_estimated
                    .then(|| "the digits rest on an error estimate, not on a bound".to_owned()),
            );
            let headings = grid
                .variables()
                .map(|variable| variable.name.clone())
                .chain([self.expression.trim().to_owned()])
                .collect();
            Ok(Numbers {
                headings,
                table,
                notes,
            })
        })
    }
}

pub(super) fn tabulate(values: &Values) -> Result<Table, String> {
    rows(
        &values.columns.iter().map(|column| &column.0).collect_vec(),
        &values.grid,
        &values.setting,
        Some(values.decimals),
        &(),
    )
}

fn rows(
    columns: &[&Expr],
    grid: &Grid,
    setting: &Setting,
    decimals: Option<u32>,
    progress: &dyn Progress,
) -> Result<Table, String> {
    let mut calculator = Calculator::new(setting);
    columns.iter().for_each(|column| calculator.prepare(column));
    let count: usize = grid.0.iter().map(|axis| axis.1.len()).product();
    let (mut lines, mut values, mut undefined, mut has_a_value) =
        (String::new(), Vec::new(), None, false);
    for (done, point) in grid.points().enumerate() {
        progress.report("computing", done, count);
        values.clear();
        values.extend(
            grid.variables()
                .cloned()
                .zip(point.iter().map(|value| Real::from((*value).clone()))),
        );
        if !calculator.admits(&values) {
            continue;
        }
        point
            .iter()
            .for_each(|value| lines.extend([&value.plain(), ","]));
        let place = || {
            if point.is_empty() {
                String::new()
            } else {
                format!(" at {}", grid.describe(&point))
            }
        };
        for column in columns {
            let figure = match decimals {
                Some(decimals) => calculator.settled(column, &values, decimals),
                None => match calculator.value(column, &values, Precision::Bits(64)) {
                    Ok(value) if value.as_exact().is_none() || calculator.estimated => {
                        return Err(format!(
                            "`{column}` is not known to be rational{}; ask for decimals",
                            place()
                        ));
                    }
                    value => value.map(|value| {
                        value
                            .as_exact()
                            .map(ToString::to_string)
                            .unwrap_or_default()
                    }),
                },
            };
            let complaint = |fault: &Fault| format!("`{column}` has no value{}: {fault}", place());
            has_a_value |= figure.is_ok();
            match figure {
                Ok(figure) => lines.push_str(&figure),
                Err(fault @ (Fault::Undefined(_) | Fault::Extinct)) => {
                    undefined = undefined.or_else(|| Some(complaint(&fault)))
                }
                Err(fault) => return Err(complaint(&fault)),
            }
            lines.push(',');
        }
        lines.pop();
        lines.push('\n');
    }
    if !has_a_value {
        return Err(
            undefined.unwrap_or_else(|| "the numbers do not meet the assumptions".to_owned())
        );
    }
    Ok(Table {
        lines,
        is_estimated: calculator.estimated,
    })
}
