//! Numbers as people write them in tables: `0,5`, `1'200.50`, `2/3`, `60%`, `9E-05`.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::ControlFlow;

use super::Sheet;
use super::workbook::UNSAVED_FORMULA;
use crate::algebra::Rational;
use crate::error::quoted;

/// Reads the cells of one sheet. Whether `1,234` is a thousand is settled by its other cells.
pub(crate) struct Numbers<'a> {
    sheet: &'a Sheet,
    decimal_marks: OnceCell<(bool, bool)>,
}

/// A number with a point for decimals, a fraction of two, or either with `%` or `‰`.
pub(crate) fn parse_number(text: &str) -> Option<Rational> {
    if let Some(number) = Rational::parse_decimal(text) {
        return Some(number);
    }
    let (text, scale) = strip_scale(text.trim());
    let (top, bottom) = text.split_once(['/', '⁄']).unwrap_or((text, "1"));
    let [top, bottom] =
        [top, bottom].map(|part| Rational::parse_decimal(&part.trim().replace(['−', '–'], "-")));
    Some(&(&top? / &bottom.filter(|bottom| !bottom.is_zero())?) / &scale.into())
}

fn strip_scale(text: &str) -> (&str, i64) {
    let scaled = [('%', 100), ('‰', 1000)]
        .into_iter()
        .find_map(|(sign, scale)| Some((text.strip_suffix(sign)?, scale)));
    scaled.map_or((text, 1), |(rest, scale)| (rest.trim_end(), scale))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The whole part without its marks, if they stand at every third digit.
fn ungrouped(whole: &str, marks: &[char]) -> Option<String> {
    let mut groups = whole.trim_start_matches(['-', '−', '+']).split(marks);
    let first = groups.next()?;
    let leads = is_digits(first) && first.len() <= 3 && !first.starts_with('0');
    (leads && whole.contains(marks) && groups.all(|group| is_digits(group) && group.len() == 3))
        .then(|| whole.replace(marks, ""))
}

/// The cell's value if `decimal` marks the decimals.
fn read_with(text: &str, decimal: char) -> Option<Rational> {
    let other = if decimal == '.' { ',' } else { '.' };
    let (text, scale) = strip_scale(text);
    let (whole, decimals) = text
        .split_once(decimal)
        .map_or((text, None), |(whole, rest)| (whole, Some(rest)));
    let marks = [other, ' ', '\'', '’', '\u{a0}', '\u{202f}', '\u{2009}'];
    let mut plain =
        ungrouped(whole, &marks).or_else(|| (!whole.contains(other)).then(|| whole.to_owned()))?;
    if let Some(decimals) = decimals {
        plain = format!("{plain}.{decimals}");
    }
    Some(&parse_number(&plain)? / &scale.into())
}

impl<'a> Numbers<'a> {
    pub(crate) fn of(sheet: &'a Sheet) -> Self {
        Self {
            sheet,
            decimal_marks: OnceCell::new(),
        }
    }

    /// Whether the cell is a number in any way of writing one.
    pub(crate) fn is_number(cell: &str) -> bool {
        read_with(cell, '.')
            .or_else(|| read_with(cell, ','))
            .is_some()
    }

    /// The number in a cell, `None` if it holds something else, or why it is ambiguous.
    pub(crate) fn read(&self, cell: &str) -> Result<Option<Rational>, String> {
        let may_be_grouped = cell.len() > 4 && cell.as_bytes()[cell.len() - 4] == b'.';
        if (!may_be_grouped || self.sheet.delimiter() == Some(b',') || self.sheet.is_workbook())
            && let Some(number) = Rational::parse_decimal(cell)
        {
            return Ok(Some(number));
        }
        if cell == UNSAVED_FORMULA {
            return Err(
                "the result of a formula was not saved; open the file in a spreadsheet \
                        program, recalculate it and save it"
                    .to_owned(),
            );
        }
        let (with_point, with_comma) = match (read_with(cell, '.'), read_with(cell, ',')) {
            (Some(with_point), Some(with_comma)) if with_point != with_comma => {
                (with_point, with_comma)
            }
            (with_point, with_comma) => return Ok(with_point.or(with_comma)),
        };
        let semicolons = self.sheet.delimiter() == Some(b';');
        match (self.decimal_marks(), cell.contains(',')) {
            ((true, false), _) => Ok(Some(with_point)),
            ((false, true), _) => Ok(Some(with_comma)),
            ((false, false), true) if semicolons => Ok(Some(with_comma)),
            ((false, false), false) if !semicolons => Ok(Some(with_point)),
            _ => Err(format!(
                "{} could have decimals or thousands; write it without a thousands mark, or with a fourth decimal",
                quoted(cell)
            )),
        }
    }

    /// The cell as a whole number, if any `mark` in it stands between thousands.
    pub(crate) fn read_as_count(cell: &str, mark: char) -> Option<Rational> {
        let digits = ungrouped(cell, &[mark]).or_else(|| is_digits(cell).then(|| cell.to_owned()));
        Rational::parse_decimal(&digits?)
    }

    /// A formula such as `0,6*B` with its decimal commas turned into points.
    pub(crate) fn with_decimal_points<'t>(&self, formula: &'t str) -> Cow<'t, str> {
        let commas_mark_decimals = formula.contains(',') && self.sheet.delimiter() == Some(b';');
        if commas_mark_decimals && !formula.contains('.') {
            formula.replace(',', ".").into()
        } else {
            formula.into()
        }
    }

    /// Whether some cell can be read only with a decimal point, and some only with a decimal comma.
    fn decimal_marks(&self) -> (bool, bool) {
        *self.decimal_marks.get_or_init(|| {
            let mut seen = (false, false);
            self.sheet.visit(|row| {
                for cell in row.cells().filter(|cell| cell.contains(['.', ','])) {
                    let (point, comma) = (
                        read_with(cell, '.').is_some(),
                        read_with(cell, ',').is_some(),
                    );
                    seen = (seen.0 || (point && !comma), seen.1 || (comma && !point));
                }
                if seen == (true, true) {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
            seen
        })
    }
}
