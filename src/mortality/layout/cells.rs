//! What a single cell is: an age, a year, a number with a footnote mark, or a sign for no value.

use unicode_normalization::UnicodeNormalization;

use crate::algebra::Rational;
use crate::input::{Numbers, folded};
use crate::mortality::vocabulary::{self as known, Words};

/// Greater numbers are calendar years.
const OLDEST: i64 = 1499;
/// With words beside it, a greater number is more likely part of a heading, as in `1000 qx`.
pub(super) const OLDEST_PERSON: i64 = 150;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::mortality) struct Age {
    pub(in crate::mortality) years: i64,
    pub(in crate::mortality) width: Width,
    /// Whether the cell has more than a number, as `0 Jahre` has.
    pub(super) is_worded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::mortality) enum Width {
    /// The number counts days, weeks or months.
    UnderAYear,
    Year,
    /// Such as `5–9`.
    Several,
    /// Such as `100 and over`.
    Open,
}

/// The cell without a footnote such as `*`, `²`, ` 1)`, ` (a)` or ` [note 2]` at its end.
fn without_footnote(cell: &str) -> &str {
    let is_mark = |sign: char| "*†‡¹²³⁰⁴⁵⁶⁷⁸⁹⁽⁾ᵃᵇᶜᵉᵖʳ".contains(sign) || sign.is_whitespace();
    let cell = cell.trim_end_matches(is_mark);
    let start = match cell.chars().next_back() {
        Some(')') => cell.rfind('(').or_else(|| cell.rfind(' ')),
        Some(']') => cell.rfind('['),
        _ => None,
    };
    let is_note = |start: &usize| {
        *start > 0 && cell.len() - start <= 10 && !cell[*start..].contains(['%', '‰', '+'])
    };
    start
        .filter(is_note)
        .map_or(cell, |start| cell[..start].trim_end())
}

/// The cell without a footnote, or a flag such as the `p` of a provisional value.
pub(in crate::mortality) fn unflagged(cell: &str) -> &str {
    if cell.ends_with(|sign: char| sign.is_ascii_digit()) {
        return cell;
    }
    let cell = without_footnote(cell);
    let number = cell.trim_end_matches(|sign: char| "bcdefprsuE".contains(sign));
    if cell.len() - number.len() <= 3 && !number.is_empty() {
        number.trim_end()
    } else {
        cell
    }
}

pub(in crate::mortality) fn is_missing(cell: &str) -> bool {
    let cell = unflagged(cell);
    cell.chars().all(|sign| ".-–—−…:·".contains(sign))
        || ["na", "n/a", "n.a.", "nan", "null", "x", "[x]", "[z]"]
            .iter()
            .any(|sign| cell.eq_ignore_ascii_case(sign))
}

/// A spreadsheet's error value stands where a number should, so it counts as one until it is read.
pub(super) fn is_value(cell: &str) -> bool {
    let is_error = cell.strip_prefix('#').is_some_and(|name| {
        name.len() > 2 && !name.contains(|sign: char| sign.is_lowercase() || sign == ' ')
    });
    is_error
        || (cell.contains(|sign: char| sign.is_ascii_digit())
            && Numbers::is_number(unflagged(cell)))
}

/// `2020`, `2018/20` or `2018-2020`.
pub(super) fn is_year(cell: &str) -> bool {
    cell.split_at_checked(4).is_some_and(|(year, rest)| {
        year.parse()
            .is_ok_and(|year: i64| (OLDEST + 1..2300).contains(&year))
            && rest.len() <= 9
            && !rest.starts_with(|sign: char| sign.is_ascii_digit() || ".,".contains(sign))
    })
}

/// `65`, `65.0`, `65 years`, `Y65`, `65–66`, `under 1`, `110+` and the like.
pub(super) fn age(cell: &str) -> Option<Age> {
    let plain = |years| Age {
        years,
        width: Width::Year,
        is_worded: false,
    };
    let number = without_footnote(cell);
    if number.len() <= 24
        && number.contains(['e', 'E'])
        && let Some(years) = Rational::parse_decimal(number)
    {
        return years
            .to_i64()
            .filter(|years| (0..=OLDEST).contains(years))
            .map(plain);
    }
    let (whole, decimals) = number.split_once(['.', ',']).unwrap_or((number, ""));
    if !whole.is_empty() && whole.bytes().all(|byte| byte.is_ascii_digit()) {
        let years = whole.parse().ok().filter(|years| *years <= OLDEST);
        let is_whole = decimals.bytes().all(|byte| byte == b'0');
        return years.filter(|_| is_whole).map(plain);
    }
    let (years, width) = (number.len() <= 48).then(|| worded_age(number))??;
    (years <= OLDEST_PERSON).then_some(Age {
        years,
        width,
        is_worded: true,
    })
}

/// What stands before the first number, the number, and the rest.
fn split_at_number(text: &str) -> Option<(&str, i64, &str)> {
    let (before, rest) = text.split_at(text.find(|sign: char| sign.is_ascii_digit())?);
    let after = rest.trim_start_matches(|sign: char| sign.is_ascii_digit());
    Some((
        before,
        rest[..rest.len() - after.len()].parse().ok()?,
        after,
    ))
}

/// `–` or `bis unter`, but not a mark inside a number.
fn joins_ages(between: &str) -> bool {
    !matches!(between, "e" | "e-" | "e+")
        && between.contains(|sign: char| sign.is_alphabetic() || "-‐‑–—−<~〜+".contains(sign))
}

fn worded_age(cell: &str) -> Option<(i64, Width)> {
    if !cell.contains(char::is_numeric) {
        return None;
    }
    let text = folded(&cell.nfkc().collect::<String>());
    let (before, years, after) = split_at_number(&text)?;
    let (lead, rest) = (
        Words::of(before),
        Words::of(&after.replace(char::is_numeric, " ")),
    );
    let is_open = before.contains(['>', '≥'])
        || after.contains(['+', '~', '〜'])
        || after.trim_end().ends_with(['-', '–'])
        || lead.has(known::OPEN_GROUP)
        || rest.has(known::OPEN_GROUP);
    let is_below = before.contains('<') || lead.has(known::BELOW);
    let is_led = lead.all.is_empty() && !before.contains(['-', '−', '.', ','])
        || lead.all == ["y"]
        || lead.all.len() == 1 && lead.has(known::AGE)
        || is_below
        || lead.has(known::OPEN_GROUP);
    if !is_led || rest.all.len() > 5 || after.contains(['%', '‰', '/']) {
        return None;
    }
    let end = match split_at_number(after) {
        Some((between, end, _))
            if end > OLDEST_PERSON && !rest.has(known::UNDER_A_YEAR) || !joins_ages(between) =>
        {
            return None;
        }
        Some((_, _, last)) if split_at_number(last).is_some() => return None,
        // A small number after the words is a footnote.
        Some((_, end, _)) if is_open && end < years => None,
        Some((_, end, _)) if end < years => return None,
        end => end.map(|end| end.1),
    };
    Some(match end {
        _ if rest.has(known::UNDER_A_YEAR) => (years, Width::UnderAYear),
        None if is_below && years == 1 => (0, Width::Year),
        None if is_below => (0, Width::Several),
        None if is_open => (years, Width::Open),
        Some(end) if end > years + 1 => (years, Width::Several),
        _ => (years, Width::Year),
    })
}

#[cfg(test)]
mod tests {
    use super::Width::{Open, Several, UnderAYear, Year};

    #[test]
    fn ages_are_read_as_offices_write_them() {
        for (cell, years, width) in [
            ("065", 65, Year),
            ("65,0", 65, Year),
            ("0–1", 0, Year),
            ("1 bis unter 2", 1, Year),
            ("Less than 1 year", 0, Year),
            ("Y_LT1", 0, Year),
            ("Y10", 10, Year),
            ("６５歳", 65, Year),
            ("10¹", 10, Year),
            ("99 1)", 99, Year),
            ("Y_GE85", 85, Open),
            ("100 y más años", 100, Open),
            ("100 and over1", 100, Open),
            ("105～", 105, Open),
            ("1-4 years", 1, Several),
            ("2 months", 2, UnderAYear),
        ] {
            let age = super::age(cell).map(|age| (age.years, age.width));
            assert_eq!(age, Some((years, width)), "{cell}");
        }
        for cell in [
            "0,5 jaar", "0.5", "-1", "2020", "1000 qx", "Table 1", "5%", "1e+05", "99 500",
            "99'100",
        ] {
            assert_eq!(super::age(cell), None, "{cell}");
        }
    }
}
