//! What the heading of a column says, in English, German or French.

use super::Measure;
use crate::input::folded;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Age,
    Year,
    /// Tells tables that are stacked in the same columns apart, as a column of sexes does.
    Key,
    Values(Measure),
    /// A column of a life table that is neither q nor l.
    Other,
    Unknown,
}

const AGE: &str = "age ages x y alter altersjahr";
const YEAR: &str = "year jahr annee period periode";
const KEY: &str = "sex gender geschlecht sexe country land pays region table tafel";
const Q: &str = "q qx qy 1qx sterbewahrscheinlichkeit sterbewahrscheinlichkeiten sterbenswahrscheinlichkeit \
                 sterblichkeit quotient quotients mortality mortalite";
const P: &str = "p px py 1px uberlebenswahrscheinlichkeit ueberlebenswahrscheinlichkeit";
const L: &str = "l lx ly survivors surviving survivorship living lives alive uberlebende ueberlebende lebende \
                 uberlebensordnung survivants vivants";
const OTHER: &str = "m mx my mu μ μx mux d dx dy e ex ey a ax t tx n nx nqx nlx c cx sx rx central force expectancy \
                     expectation lebenserwartung esperance gestorbene deaths lived select improvement log ln";
const SEXES: &str = "male males female females men women unisex total both m f w mann manner maenner frau frauen \
                     mannlich weiblich homme hommes femme femmes ensemble";

fn words(heading: &str) -> Vec<String> {
    // `q(x)` and `q_x` are one word.
    let text = folded(heading)
        .replace("(x)", "x")
        .replace("_x", "x")
        .replace("(y)", "y")
        .replace("[x]", "x");
    let parts = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    parts
        .map(|word| {
            word.strip_prefix("1000")
                .filter(|rest| rest.starts_with('q'))
                .unwrap_or(word)
                .to_owned()
        })
        .collect()
}

fn listed(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

pub(super) fn role(heading: &str) -> Role {
    let words = words(heading);
    let has = |list: &str| words.iter().any(|word| listed(list, word));
    let starts = |list: &str| words.first().is_some_and(|word| listed(list, word));
    let is_chance = has("probability probabilite prob");
    match () {
        () if starts(AGE) && !has("qx lx") => Role::Age,
        () if has("central force improvement log ln select") => Role::Other,
        () if has(Q) || (is_chance && has("death dying deces mourir")) => Role::Values(Measure::Q),
        () if starts(P) || has("px") || (is_chance && has("survival surviving survie")) => {
            Role::Values(Measure::P)
        }
        () if has(L) && !has("lived") => Role::Values(Measure::L),
        () if names_a_sex(heading) => Role::Unknown,
        () if has(OTHER) => Role::Other,
        () if has("age alter") => Role::Age,
        () if has(YEAR) => Role::Year,
        () if starts(KEY) => Role::Key,
        () => Role::Unknown,
    }
}

pub(super) fn names_a_sex(heading: &str) -> bool {
    let words = words(heading);
    // A lone `m` is the central death rate as often as it is a man.
    !words.is_empty() && words != ["m"] && words.iter().all(|word| listed(SEXES, word))
}

/// What the values must be divided by, if the text says that they are per cent, per mille or the like.
pub(super) fn scale(text: &str) -> Option<i64> {
    let text = folded(text).replace([',', '.', '\'', '’', ' '], "");
    let has = |signs: &[&str]| signs.iter().any(|sign| text.contains(sign));
    match () {
        () if has(&["100000", "10^5"]) => Some(100_000),
        () if has(&["10000", "10^4"]) => Some(10_000),
        () if has(&[
            "1000", "‰", "mille", "permil", "thousand", "tausend", "10^3", "o/oo", "0/00",
        ]) =>
        {
            Some(1000)
        }
        () if has(&["%", "percent", "prozent", "pourcent"]) => Some(100),
        () => None,
    }
}
