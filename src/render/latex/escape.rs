//! Users' text and names, made safe for pdflatex.

use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;

use crate::syntax::latex::GREEK;

fn math_sign(c: char) -> Option<&'static str> {
    #[rustfmt::skip]
    const SIGNS: [(char, &str); 9] = [
        ('≤', "le"), ('≥', "ge"), ('≈', "approx"), ('≠', "ne"), ('∞', "infty"), ('→', "to"), ('⊆', "subseteq"),
        ('√', "surd"), ('∫', "int"),
    ];
    GREEK
        .iter()
        .chain(&SIGNS)
        .find(|sign| sign.0 == c)
        .map(|sign| sign.1)
}

/// Text in which nothing is markup. A character that pdflatex has no glyph for shows as its code point.
pub(crate) fn escape(text: &str) -> String {
    let mut out = String::new();
    for c in text.nfc() {
        match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => out.extend(['\\', c]),
            '\\' => out.push_str("\\textbackslash{}"),
            '^' => out.push_str("\\textasciicircum{}"),
            '~' => out.push_str("\\textasciitilde{}"),
            '"' => out.push_str("\\textquotedbl{}"),
            '`' => out.push_str("\\textasciigrave{}"),
            // Braces stop optional arguments and ligatures.
            '[' | ']' | '<' | '>' => out.extend(['{', c, '}']),
            '-' | ',' | '\'' if out.ends_with(c) => out.extend(['{', '}', c]),
            '−' => out.push_str("\\textminus{}"),
            _ if c.is_whitespace() || c.is_control() => out.push(' '),
            'Ħ' | 'ħ' | 'ĸ' | 'Ŀ' | 'ŀ' | 'ŉ' | 'Ŧ' | 'ŧ' => out.push_str(&code_point(c)),
            ' '..='ž' | '–' | '—' | '‘' | '’' | '“' | '”' | '„' | '…' | '€' | '‰' => {
                out.push(c)
            }
            _ => out.push_str(
                &math_sign(c)
                    .map_or_else(|| code_point(c), |name| format!("\\ensuremath{{\\{name}}}")),
            ),
        }
    }
    out
}

/// A statement for viager, which TeX passes over.
pub(crate) fn comment(statement: &str) -> String {
    format!("% viager: {}", statement.replace(char::is_control, " "))
}

/// Whether pdflatex can set every character as it is.
pub(crate) fn has_glyphs(text: &str) -> bool {
    !escape(text).contains("{[}U+")
}

fn code_point(c: char) -> String {
    format!("{{[}}U+{:04X}{{]}}", c as u32)
}

/// A name in a formula: `B`, `C_12`, `R1`, `alpha` and `pension` each in their usual form.
pub(crate) fn identifier(name: &str) -> String {
    let word = |word: &str| match GREEK
        .iter()
        .find(|(letter, spelled)| word == *spelled || word.chars().eq([*letter]))
    {
        Some((_, spelled)) => format!("\\{spelled}{{}}"),
        None if word.bytes().all(|byte| byte.is_ascii_digit())
            || word.len() == 1 && word != "_" =>
        {
            word.to_owned()
        }
        None if word.bytes().all(|byte| byte.is_ascii_alphanumeric()) => {
            format!("\\mathit{{{word}}}")
        }
        None => format!("\\textit{{{}}}", escape(word)),
    };
    let stem_of = |stem: &str| word(stem).replace("{}", "");
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    match name.split_once('_') {
        Some((base, indices)) if !name.split('_').any(str::is_empty) => {
            format!(
                "{}_{{{}}}",
                stem_of(base),
                indices.split('_').map(word).join(",")
            )
        }
        None if !stem.is_empty() && stem.len() < name.len() => {
            format!("{}_{{{}}}", stem_of(stem), &name[stem.len()..])
        }
        _ => word(name),
    }
}
