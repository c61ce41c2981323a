//! Whether rates are per cent, per mille or the like, where no other column settles it.

use super::values::Values;
use crate::input::folded;
use crate::mortality::headings::Quantity;
use crate::mortality::layout::Series;
use crate::mortality::vocabulary::{self as known, Words, is_listed};

pub(super) const SCALES: [i64; 6] = [1, 100, 1000, 10_000, 100_000, 1_000_000];

/// A power of ten in a text.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Mention {
    /// `per 1000`, `1000 q` or `‰`.
    Unit(i64),
    /// A bare number, which may as well be the radix.
    Number(i64),
}

/// The words and signs of a text, with `100 000` and `10⁵` as `100000`.
fn tokens(text: &str) -> Vec<String> {
    let powers = [("²", 2), ("³", 3), ("⁴", 4), ("⁵", 5), ("⁶", 6)];
    let text = powers
        .iter()
        .fold(text.to_owned(), |text, (raised, power)| {
            let number = 10_i64.pow(*power).to_string();
            text.replace(&format!("10{raised}"), &number)
                .replace(&format!("10^{power}"), &number)
        });
    let text =
        [",000", ".000", " 000", "'000", "’000"]
            .iter()
            .fold(folded(&text), |text, group| {
                text.replace(&format!("0{group}"), "0000")
                    .replace(&format!("1{group}"), "1000")
            });
    let signs: Vec<char> = text.replace("10万", " per 100000").chars().collect();
    let are_alike = |one: &char, next: &char| {
        (one.is_ascii_digit() && next.is_ascii_digit())
            || (one.is_alphabetic() && next.is_alphabetic())
    };
    let tokens = signs.chunk_by(are_alike).map(String::from_iter);
    tokens
        .filter(|token| !token.trim_matches([' ', '(', '[', '_']).is_empty())
        .collect()
}

fn mention(text: &str) -> Option<Mention> {
    let tokens = tokens(&text.replace("o/oo", "‰").replace("0/00", "‰"));
    let token = |at: Option<usize>| at.and_then(|at| tokens.get(at)).map_or("", String::as_str);
    let is_rate = |token: &str| is_listed("q qx qy nqx m mx p px", token);
    let mentions = tokens.iter().enumerate().filter_map(|(at, own)| {
        let (before, after) = (token(at.checked_sub(1)), token(Some(at + 1)));
        let follows_per = is_listed(known::PER, before) || is_listed("* × /", before);
        let figure = if before == "per" {
            token(at.checked_sub(2))
        } else {
            before
        };
        let is_figure = figure.len() <= 3 && figure.parse::<u32>().is_ok();
        let scale = match own.as_str() {
            // `34%` is a loading or a rate of interest.
            _ if is_figure && own.parse::<i64>().is_err() => return None,
            "%" | "percent" | "percentage" | "prozent" | "procent" | "pourcent" => 100,
            "cent" | "cento" | "ciento" if follows_per => 100,
            "thousand" | "mille" | "mil" if is_listed("hundred cent cien cem", before) => 100_000,
            "thousand" | "mille" | "mil" if is_listed("ten dix diez dez", before) => 10_000,
            "‰" | "promille" | "promile" | "promil" | "permille" | "permil" | "mille" | "mil"
            | "thousand" | "tausend" => 1000,
            "million" if follows_per => 1_000_000,
            number => {
                let scale = number
                    .parse()
                    .ok()
                    .filter(|scale| SCALES[1..].contains(scale))?;
                let is_unit =
                    follows_per || is_rate(before) || is_rate(after) || is_listed("* × ·", after);
                return Some(if is_unit {
                    Mention::Unit(scale)
                } else {
                    Mention::Number(scale)
                });
            }
        };
        Some(Mention::Unit(scale))
    });
    mentions.min_by_key(|mention| matches!(mention, Mention::Number(_)))
}

/// Whether the rates are too great to be taken as they stand. m may pass 1 at great ages.
pub(super) fn is_needed(values: &Values, quantity: Quantity) -> bool {
    let counts = |age: i64| quantity != Quantity::M || age < 85;
    let too_great = if quantity == Quantity::M { 2.0 } else { 1.0 };
    values
        .all
        .iter()
        .any(|value| counts(value.age) && value.number.to_f64() > too_great)
}

/// Whether people die so rarely at no such age: this is a tenth of the lowest rates on record.
fn is_too_small(values: &Values, scale: i64) -> bool {
    let age = values.last().age.min(100) as f64;
    age >= 50.0 && values.greatest() / (scale as f64) < 0.03 * (0.11 * (age - 100.0)).exp()
}

/// What the values must be divided by, going by the headings and the titles.
pub(super) fn stated(series: &Series, values: &Values, quantity: Quantity) -> Result<i64, String> {
    if values.are_scaled {
        return Ok(1);
    }
    let mentions = |texts: &[String]| {
        texts
            .iter()
            .rev()
            .filter_map(|text| mention(text))
            .collect::<Vec<_>>()
    };
    let (headings, titles) = (
        mentions(&series.label.headings),
        mentions(&series.source.titles),
    );
    let unit = |mention: &Mention| match mention {
        Mention::Unit(scale) => Some(*scale),
        Mention::Number(_) => None,
    };
    let in_heading = headings.iter().find_map(unit);
    if is_needed(values, quantity) {
        let fits = |scale: &i64| {
            let greatest = values.greatest() / *scale as f64;
            let last_age = values.last().age;
            greatest <= 1.0 && !is_too_small(values, *scale) && (last_age < 90 || greatest > 0.1)
        };
        let number = |(Mention::Unit(scale) | Mention::Number(scale)): &Mention| *scale;
        // In a title, a bare 100,000 is the radix.
        let in_titles = titles
            .iter()
            .filter(|mention| unit(mention).is_some() || number(mention) == 1000);
        let mut others = headings.iter().chain(in_titles).map(number);
        return Ok(in_heading.or_else(|| others.find(fits)).unwrap_or(1));
    }
    let last = values.last();
    let is_closed = last.number.is_one() && last.age >= 50;
    let says_per_mille = || {
        let mut titles = series.source.titles.iter();
        titles.any(|title| {
            mention(title) == Some(Mention::Unit(1000)) && !Words::of(title).has(known::L)
        })
    };
    match in_heading {
        Some(scale) if is_closed || is_too_small(values, scale) => Err(format!(
            "the heading says per {scale}, but no value is above 1, as if they were not; \
             if they are plain probabilities, head the column `q`"
        )),
        Some(scale) => Ok(scale),
        None if says_per_mille() && !values.floats().any(|value| value == 1.0) && !is_too_small(values, 1000) => {
            Err("the title says per mille, but no value is above 1; head the column `1000 q`, or drop the title".to_owned())
        }
        None => Ok(1),
    }
}

#[cfg(test)]
mod tests {
    use super::Mention::{Number, Unit};

    #[test]
    fn a_unit_is_told_from_other_numbers() {
        for (text, mention) in [
            ("1000qx", Some(Unit(1000))),
            ("1,000 q(x)", Some(Unit(1000))),
            ("qx × 10⁵", Some(Unit(100_000))),
            ("Quotient pour 100\u{a0}000", Some(Unit(100_000))),
            ("per 1,000,000", Some(Unit(1_000_000))),
            ("Q (X, N) (Por Mil)", Some(Unit(1000))),
            ("qx (%)", Some(Unit(100))),
            ("qx (radix 100000)", Some(Number(100_000))),
            ("qx (Zuschlag 34%)", None),
            ("qx 2010", None),
        ] {
            assert_eq!(super::mention(text), mention, "{text}");
        }
    }
}
