//! How the cells of a sheet look: which are merged, and how many digits their numbers show.

use std::ops::RangeInclusive;

use calamine::Dimensions;

use super::Place;
use crate::algebra::Rational;

/// The digits that a number shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shown {
    /// No format is set.
    General,
    Decimals(i32),
    /// Per cent, with this many decimals before the sign.
    Percent(i32),
    Significant(i32),
    /// A fraction, a format with conditions, or one that the file does not hold.
    Unknown,
}

/// Cells that are merged into one. Rows are counted from 1 and columns from 0, as in a `Row`.
#[derive(Clone, Debug)]
pub(crate) struct Merge {
    pub(crate) rows: RangeInclusive<usize>,
    pub(crate) columns: RangeInclusive<usize>,
}

#[derive(Default)]
pub(crate) struct Looks {
    pub(crate) merges: Vec<Merge>,
    /// Sorted, and without the cells that are `General`.
    formats: Vec<(Place, Shown)>,
}

impl Looks {
    pub(super) fn new(merges: &[Dimensions], mut formats: Vec<(Place, Shown)>) -> Self {
        formats.retain(|format| format.1 != Shown::General);
        formats.sort_by_key(|format| format.0);
        let merge = |Dimensions { start, end }: &Dimensions| Merge {
            rows: start.0 as usize + 1..=end.0 as usize + 1,
            columns: start.1 as usize..=end.1 as usize,
        };
        Self {
            merges: merges.iter().map(merge).collect(),
            formats,
        }
    }

    pub(crate) fn shown(&self, row: usize, column: usize) -> Shown {
        self.formats
            .binary_search_by_key(&(row, column), |((row, column), _)| {
                (*row as usize + 1, *column as usize)
            })
            .map_or(Shown::General, |at| self.formats[at].1)
    }
}

impl Shown {
    /// From a format code such as `#,##0.00`. Its first section is the one for positive numbers.
    pub(super) fn of_code(code: &str) -> Self {
        let (mut pattern, mut signs) = (String::new(), code.chars());
        while let Some(sign) = signs.next() {
            match sign {
                ';' => break,
                '"' => _ = signs.find(|sign| *sign == '"'),
                '\\' | '_' | '*' => _ = signs.next(),
                '[' => {
                    let mut inside = signs.by_ref().take_while(|sign| *sign != ']');
                    if matches!(inside.next(), Some('<' | '>' | '=')) {
                        return Self::Unknown;
                    }
                    inside.for_each(drop);
                }
                _ => pattern.push(sign.to_ascii_lowercase()),
            }
        }
        if pattern.contains("general") || pattern.trim() == "@" || code.is_empty() {
            return Self::General;
        }
        let is_digit = |sign: char| matches!(sign, '0' | '#' | '?');
        let (digits, exponent) = pattern.split_once('e').unwrap_or((&pattern, ""));
        let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
        let [before, after] =
            [whole, decimals].map(|part| part.matches(is_digit).take(30).count() as i32);
        // A comma after the last digit shows the number in thousands.
        let is_scaled = digits.rsplit(is_digit).next().unwrap_or("").contains(',');
        match () {
            () if before + after == 0 || is_scaled || pattern.contains('/') => Self::Unknown,
            () if !exponent.is_empty() && before == 1 => Self::Significant(after + 1),
            () if !exponent.is_empty() => Self::Unknown,
            () if pattern.contains('%') => Self::Percent(after),
            () => Self::Decimals(after),
        }
    }

    /// From the text that was displayed for a value, whatever marks its language uses.
    pub(super) fn of_display(display: &str, value: f64) -> Self {
        let mantissa = display.split(['e', 'E']).next().unwrap_or_default();
        let digits: String = mantissa.chars().filter(char::is_ascii_digit).collect();
        let Ok(units) = digits.parse::<f64>() else {
            return Self::Unknown;
        };
        let is_percent = display.contains('%');
        let decimals = if units == 0.0 {
            digits.len().min(30) as i32 - 1 + if is_percent { 2 } else { 0 }
        } else {
            (units / value.abs()).log10().round().clamp(-99.0, 99.0) as i32
        };
        let error = (value.abs() * 10_f64.powi(decimals) - units).abs();
        match error <= 0.5001 + units * 1e-14 && !display.contains('/') {
            true if is_percent => Self::Percent(decimals - 2),
            true => Self::Decimals(decimals),
            false => Self::Unknown,
        }
    }

    /// The number as the cell shows it, in a form that `parse_number` reads.
    pub(crate) fn write(self, value: &Rational) -> String {
        /// The general format has room for no more.
        const GENERAL_DIGITS: i32 = 10;
        let with_decimals = |value: &Rational, decimals: i32| match u32::try_from(decimals) {
            Ok(decimals) => value.to_decimal(decimals),
            Err(_) => {
                let units = value * &Rational::power_of_ten(decimals);
                format!("{}e{}", units.to_decimal(0), -decimals)
            }
        };
        let size = value.to_f64().abs();
        let whole_digits = if size.is_normal() {
            size.log10().floor() as i32 + 1
        } else {
            1
        };
        match self {
            Self::Decimals(decimals) => with_decimals(value, decimals),
            Self::Percent(decimals) => with_decimals(&(value * &100.into()), decimals) + "%",
            Self::Significant(digits) => with_decimals(value, digits - whole_digits),
            Self::General | Self::Unknown => {
                let room = (GENERAL_DIGITS - whole_digits).max(0) as u32;
                value.round(room).plain()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Shown::{self, Decimals, General, Percent, Significant, Unknown};

    #[test]
    fn a_format_code_gives_its_digits() {
        for (code, shown) in [
            ("0.0000", Decimals(4)),
            ("#,##0", Decimals(0)),
            ("_(* #,##0.00_);_(* (#,##0.00);_(* \"-\"??_)", Decimals(2)),
            ("[$€-407] 0.0 \"p.a. in %\"", Decimals(1)),
            ("0.0%", Percent(1)),
            ("0.00E+00", Significant(3)),
            ("General", General),
            ("# ?/?", Unknown),
            ("0.0,", Unknown),
            ("[<1]0.000;0.0", Unknown),
        ] {
            assert_eq!(Shown::of_code(code), shown, "{code}");
        }
    }

    #[test]
    fn a_displayed_text_gives_its_digits() {
        for (display, value, shown) in [
            ("17,8100", 17.81, Decimals(4)),
            ("1.239", 1239.35, Decimals(0)),
            ("1.239", 1.23935, Decimals(3)),
            ("5,2 %", 0.0523, Percent(1)),
            ("1.23E-04", 0.000_123_4, Decimals(6)),
            ("0.00", 0.001, Decimals(2)),
            ("###", 17.81, Unknown),
            ("12.5", 17.81, Unknown),
        ] {
            assert_eq!(Shown::of_display(display, value), shown, "{display}");
        }
    }
}
