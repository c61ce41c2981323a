//! What the heading of a column suggests that it holds.

use unicode_normalization::UnicodeNormalization;

use super::vocabulary::{self as known, Words, is_listed};

/// What a column of a life table holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quantity {
    Q,
    P,
    L,
    /// The central rate of death.
    M,
    Deaths,
    YearsLived,
    YearsLeft,
    Expectation,
    /// L(x + 1)/L(x).
    SurvivalRatio,
    /// The part a of their last year that those who die have lived.
    Fraction,
    Other,
    /// q, unless the numbers show it to be m.
    Mortality,
    /// q or m.
    DeathRate,
    /// l, p or a survival ratio.
    Survival,
}

impl Quantity {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Q | Self::Mortality => "q",
            Self::P => "p",
            Self::L => "l",
            Self::M => "m",
            Self::Deaths => "d",
            Self::YearsLived => "L",
            Self::YearsLeft => "T",
            Self::Expectation => "e",
            Self::SurvivalRatio => "L(x + 1)/L(x)",
            Self::Fraction => "a",
            Self::Other | Self::DeathRate | Self::Survival => "another quantity",
        }
    }

    /// Whether a table can be built on it.
    pub(super) fn gives_a_table(self) -> bool {
        use Quantity::{DeathRate, L, M, Mortality, P, Q};
        matches!(self, Q | P | L | M | Mortality | DeathRate)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Hint {
    pub(super) quantity: Quantity,
    /// From a symbol with one meaning, such as `qx`, and not from words.
    pub(super) is_plain: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sex {
    Male,
    Female,
    Both,
}

/// The letter of `nqx`, `q(x)`, `q_x`, `1000qx` or `Q (X, N)`, with what stands before it.
fn symbol_in(heading: &str) -> Option<(String, char)> {
    let text: String = known::without_raised_digits(heading).nfkc().collect();
    let is_sign = |sign: char| sign.is_ascii_alphanumeric() || sign == 'μ';
    // Each word with the signs that follow it.
    let mut words: Vec<(String, String)> = Vec::new();
    for sign in text.chars() {
        let in_word = is_sign(sign) || (sign.is_alphabetic() && sign < '\u{2e80}');
        match words.last_mut() {
            Some((word, after)) if in_word && after.is_empty() => word.push(sign),
            _ if in_word => words.push((sign.into(), String::new())),
            Some((_, after)) => after.push(sign),
            None => {}
        }
    }
    let is_age = |word: &str| matches!(word, "x" | "X" | "y" | "Y");
    let is_aside = |word: &str| {
        let word = crate::input::folded(word);
        sex_by_word(&word).is_some()
            || is_listed("per mille cent in m f w", &word)
            || word.starts_with(|sign: char| sign.is_ascii_digit())
    };
    let symbol = |(at, (word, after)): (usize, &(String, String))| {
        let next = words.get(at + 1).filter(|next| is_age(&next.0));
        let is_joined = after.contains(['(', '[', '_', '{', '.']) || words.len() <= 3;
        let rest_is_aside = || {
            let others = words.iter().enumerate().filter(|other| other.0 != at);
            others.map(|other| &other.1.0).all(|word| is_aside(word))
        };
        let stem = match word.strip_suffix(['x', 'X']) {
            Some(stem) => stem,
            None if matches!(word.as_str(), "qy" | "ly" | "py" | "dy" | "ey") => &word[..1],
            None if next.is_some() && is_joined && !after.contains(',') => word,
            None if word == "q" || word.ends_with("0q") || words.len() == 1 => word,
            None if !word.eq_ignore_ascii_case("m") && rest_is_aside() => word,
            None => return None,
        };
        let stem = if stem == "mu" { "μ" } else { stem };
        let letter = stem.chars().next_back()?;
        let prefix = &stem[..stem.len() - letter.len_utf8()];
        let is_prefix = matches!(prefix, "n" | "N") || prefix.bytes().all(|b| b.is_ascii_digit());
        // Only a lower-case subscript sets `Lx` off from `lx`.
        let is_shouted = word.ends_with('X') || (stem == word && next.is_none());
        let letter = match letter {
            'L' | 'P' if is_shouted => letter.to_ascii_lowercase(),
            'M' if is_shouted && stem == word => return None,
            _ => letter,
        };
        (is_prefix && "qQpPlLmMdDeETaASsNCRμ".contains(letter)).then(|| (prefix.to_owned(), letter))
    };
    words.iter().enumerate().find_map(symbol)
}

fn by_symbol(heading: &str) -> Option<Hint> {
    let (prefix, letter) = symbol_in(heading)?;
    let spans_years =
        !matches!(prefix.trim_end_matches('0'), "" | "1" | "n" | "N") || prefix == "10";
    let is_complement = heading.replace(' ', "").starts_with("1-");
    let quantity = match letter {
        _ if spans_years => Quantity::Other,
        'q' if is_complement => Quantity::P,
        'p' if is_complement => Quantity::Q,
        'q' | 'Q' => Quantity::Q,
        'p' => Quantity::P,
        'P' => Quantity::SurvivalRatio,
        'l' => Quantity::L,
        'm' | 'M' => Quantity::M,
        'd' => Quantity::Deaths,
        'L' => Quantity::YearsLived,
        'T' => Quantity::YearsLeft,
        'e' | 'E' => Quantity::Expectation,
        'a' => Quantity::Fraction,
        's' | 'S' => Quantity::Survival,
        _ => Quantity::Other,
    };
    let is_plain = !matches!(letter, 'P' | 'L' | 's' | 'S');
    Some(Hint { quantity, is_plain })
}

fn by_words(heading: &str) -> Option<Hint> {
    let words = Words::of(heading);
    let has = |list| words.has(list);
    let has_several_years = words.all.array_windows().any(|[count, unit]| {
        is_listed("2 3 5 10 two five ten", count) && is_listed(known::YEARS, unit)
    });
    let quantity = match () {
        () if has(known::CENTRAL) && (has(known::DEATH) || has("rate taux *mortal")) => Quantity::M,
        () if has(known::OTHER) => Quantity::Other,
        () if has(known::CHANCE)
            && (has_several_years || has("*cumul *kumul") && has(known::DEATH)) =>
        {
            Quantity::Other
        }
        () if has(known::Q) => Quantity::Q,
        () if has(known::CHANCE) && (has(known::DEATH) || has("*mortal")) => Quantity::Q,
        () if has(known::EXPECTATION) => Quantity::Expectation,
        () if has(known::YEARS_LIVED) => Quantity::YearsLived,
        () if has(known::P) || (has(known::CHANCE) && has(known::SURVIVAL)) => Quantity::P,
        () if has(known::MORTALITY) && has(known::OF_A_POPULATION) => Quantity::DeathRate,
        () if has(known::MORTALITY) => Quantity::Mortality,
        () if has(known::DEATH_RATE) => Quantity::DeathRate,
        () if has(known::DEATHS) => Quantity::Deaths,
        () if has(known::L) => Quantity::L,
        () if has(known::SURVIVAL) => Quantity::Survival,
        () => return None,
    };
    Some(Hint {
        quantity,
        is_plain: false,
    })
}

/// From the texts over a column, the nearest last. A symbol counts for more than words.
pub(super) fn hint<T: AsRef<str>>(texts: &[T]) -> Option<Hint> {
    let upwards = || texts.iter().rev().map(AsRef::as_ref);
    upwards()
        .find_map(by_symbol)
        .or_else(|| by_words(&itertools::join(upwards().rev(), " ")))
}

/// Whether the text is about a quantity and not the thing itself, as `lower bound` or `se(qx)` are.
pub(super) fn qualifies(text: &str) -> bool {
    let is_function = text.split_once('(').is_some_and(|(name, argument)| {
        let is_short = (2..=4).contains(&name.len()) && !name.ends_with(' ');
        is_short
            && sex(name).is_none()
            && !name.starts_with(['q', 'p', 'l', 'Q'])
            && argument.starts_with(['q', 'p', 'l', 'm'])
            && symbol_in(argument).is_some()
            && !name.starts_with("10")
    });
    is_function || Words::of(text).has(known::QUALIFIER)
}

/// `Age`, `x` or `Edad (años)`, but not `Exact age`.
pub(super) fn starts_as_age(heading: &str) -> bool {
    let words = Words::of(heading);
    let is_letter = words.starts_with("x y") && words.all[1..].iter().all(|word| word.len() < 3);
    (is_letter || words.starts_with(known::AGE))
        && !words.has("specific")
        && hint(&[heading]).is_none()
}

pub(super) fn names_ages(heading: &str) -> bool {
    starts_as_age(heading) || (Words::of(heading).has(known::AGE) && hint(&[heading]).is_none())
}

fn sex_by_word(word: &str) -> Option<Sex> {
    [
        (known::MALE, Sex::Male),
        (known::FEMALE, Sex::Female),
        (known::BOTH_SEXES, Sex::Both),
    ]
    .into_iter()
    .find_map(|(list, sex)| is_listed(list, word).then_some(sex))
}

/// The sex that a text names in full words. Letters differ by language: `M` is also for mujeres.
pub(super) fn sex(text: &str) -> Option<Sex> {
    let words = Words::of(text);
    match (words.has(known::MALE), words.has(known::FEMALE)) {
        (true, false) => Some(Sex::Male),
        (false, true) => Some(Sex::Female),
        (true, true) => Some(Sex::Both),
        (false, false) => words.has(known::BOTH_SEXES).then_some(Sex::Both),
    }
}

/// Whether the text is nothing but a sex, such as `Females` or `F`.
pub(super) fn is_a_sex(text: &str) -> bool {
    let words = Words::of(text).all;
    let is_sex = |word: &String| sex_by_word(word).is_some() || is_listed("m f w h v k", word);
    words.iter().any(is_sex)
        && words
            .iter()
            .all(|word| is_sex(word) || word.starts_with("sex"))
}

#[cfg(test)]
mod tests {
    use super::Quantity::{Expectation, L, M, Mortality, Other, P, Q, YearsLived};

    #[test]
    fn symbols_and_words_are_told_apart() {
        for (heading, quantity) in [
            ("Probabilidades de Morte Q (X, N) (Por Mil)", Some(Q)),
            ("Sterbe- wahrschein-lichkeit", Some(Q)),
            ("死亡率 ₙqₓ", Some(Q)),
            ("1000qx", Some(Q)),
            ("5qx", Some(Other)),
            ("1 - qx", Some(P)),
            ("l ( X )", Some(L)),
            ("Male l", Some(L)),
            ("L(x)", Some(YearsLived)),
            ("mortality rate (mx)", Some(M)),
            ("mortality rate", Some(Mortality)),
            ("Espérance de vie à l'âge x", Some(Expectation)),
            ("DAV 2008 T", None),
            ("ADSt 1924/26 M", None),
            ("Index", None),
            ("M", None),
        ] {
            let hint = super::hint(&[heading]);
            assert_eq!(hint.map(|hint| hint.quantity), quantity, "{heading}");
        }
    }
}
