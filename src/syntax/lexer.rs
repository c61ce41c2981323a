//! Tokens. The signs that word processors put in are read as their plain twins.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::tree::Literal;
use super::{Diagnostic, Span};
use crate::algebra::Rational;
use crate::error::{grouped, quoted};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Number(Literal),
    Name(String),
    Text(String),
    /// What stands between two `$` signs, or `$$`.
    Latex(Span),
    /// An exponent such as `²`.
    Raised(i64),
    Sign(&'static str),
    End,
}

/// Longer spellings come before their beginnings.
#[rustfmt::skip]
const SIGNS: &[(&str, &str)] = &[
    ("->", "->"), ("→", "->"), ("–>", "->"), ("..", ".."), ("…", ".."), ("<=", "<="), ("≤", "<="), ("⩽", "<="),
    (">=", ">="), ("≥", ">="), ("⩾", ">="), ("!=", "!="), ("≠", "!="), ("**", "^"), ("==", "="), ("=", "="),
    ("~", "~"), ("≈", "~"), ("∼", "~"), ("<", "<"), (">", ">"), ("+", "+"), ("-", "-"), ("−", "-"), ("–", "-"),
    ("—", "-"), ("‑", "-"), ("‐", "-"), ("*", "*"), ("×", "*"), ("·", "*"), ("⋅", "*"), ("∙", "*"), ("∗", "*"),
    ("/", "/"), ("÷", "/"), ("⁄", "/"), ("^", "^"), ("%", "%"), ("‰", "‰"), ("(", "("), (")", ")"), ("[", "["),
    ("]", "]"), (",", ","), (":", ":"), ("|", "|"), ("@", "@"), ("&", "&"),
];
const RAISED_DIGITS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(
            c,
            '\u{200b}' | '\u{feff}' | '\u{2060}' | '\u{ad}' | '\u{200e}' | '\u{200f}'
        )
}

fn continues_name(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_' || is_combining_mark(c)
}

fn length_while(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}

/// The tokens of a part of the source, closed by `End`.
pub(super) fn tokens(source: &str, part: Span) -> Result<Vec<(Token, Span)>, Diagnostic> {
    let mut tokens = Vec::new();
    let mut at = part.start;
    while let Some(first) = source[at..part.end].chars().next() {
        let rest = &source[at..part.end];
        if is_blank(first) || first == '#' {
            at += if first == '#' {
                length_while(rest, |c| c != '\n')
            } else {
                first.len_utf8()
            };
            continue;
        }
        let (token, length) = token(rest, first, at)?;
        tokens.push((token, Span::new(at, at + length)));
        at += length;
    }
    let end = tokens
        .last()
        .map_or(part.start, |(_, span): &(Token, Span)| span.end);
    tokens.push((Token::End, Span::new(end, end)));
    Ok(tokens)
}

fn token(rest: &str, first: char, at: usize) -> Result<(Token, usize), Diagnostic> {
    let here = Span::new(at, at + first.len_utf8());
    let digit_follows = rest[first.len_utf8()..].starts_with(|c: char| c.is_ascii_digit());
    match first {
        '0'..='9' => number(rest, at),
        '.' if digit_follows => number(rest, at),
        '"' | '“' | '”' | '„' | '«' | '‘' | '\'' => text(rest, first).ok_or_else(|| {
            here.error("this text has no closing quote")
                .help("end it with `\"` on the same line")
        }),
        '$' => {
            let fence = if rest.starts_with("$$") { "$$" } else { "$" };
            let length = rest[fence.len()..]
                .find(fence)
                .ok_or_else(|| here.error("this `$` is never closed"))?;
            let start = at + fence.len();
            Ok((
                Token::Latex(Span::new(start, start + length)),
                length + 2 * fence.len(),
            ))
        }
        '∞' => Ok((Token::Name("inf".to_owned()), first.len_utf8())),
        _ if first == '⁻' || RAISED_DIGITS.contains(first) => {
            let length = length_while(rest, |c| c == '⁻' || RAISED_DIGITS.contains(c));
            let digits = rest[..length].nfkc().collect::<String>().replace('−', "-");
            let exponent = digits
                .parse()
                .map_err(|_| here.error("this is not an exponent"))?;
            Ok((Token::Raised(exponent), length))
        }
        _ if first.is_alphabetic() || first == '_' => {
            let length = length_while(rest, continues_name);
            Ok((Token::Name(rest[..length].nfc().collect()), length))
        }
        _ => match SIGNS.iter().find(|(typed, _)| rest.starts_with(typed)) {
            Some((typed, sign)) => Ok((Token::Sign(sign), typed.len())),
            None => Err(stray(first, here)),
        },
    }
}

fn stray(sign: char, span: Span) -> Diagnostic {
    let error = span.error(format!(
        "{} (U+{:04X}) has no meaning here",
        quoted(&sign.to_string()),
        sign as u32
    ));
    match sign {
        '\\' | '{' | '}' => {
            error.help("LaTeX goes between `$` signs; elsewhere, group with `(` and `)`")
        }
        ';' => error.help("separate arguments with `,`"),
        '\u{fffd}' | '?' => {
            error.help("a character may have been lost in saving; save the file as UTF-8")
        }
        _ => error,
    }
}

fn number(rest: &str, at: usize) -> Result<(Token, usize), Diagnostic> {
    let digits = |from: usize| length_while(&rest[from..], |c| c.is_ascii_digit());
    let mut length = digits(0);
    let mut decimals = 0;
    if rest[length..].starts_with('.') && digits(length + 1) > 0 {
        decimals = digits(length + 1);
        length += 1 + decimals;
    }
    let mut exponent = 0;
    if let Some(tail) = rest[length..].strip_prefix(['e', 'E']) {
        let start = length + 1 + usize::from(tail.starts_with(['+', '-']));
        if digits(start) > 0 {
            exponent = rest[length + 1..start + digits(start)].parse().unwrap_or(0);
            length = start + digits(start);
        }
    }
    let value = Rational::parse_decimal(&rest[..length]).ok_or_else(|| {
        Span::new(at, at + length).error(format!(
            "this number is past the limit of {} digits and an exponent of {}",
            grouped(Rational::MOST_DIGITS),
            grouped(Rational::LARGEST_EXPONENT)
        ))
    })?;
    Ok((
        Token::Number(Literal {
            value,
            decimals: decimals as i32 - exponent,
            percent: false,
        }),
        length,
    ))
}

/// `\"` and `\\` are the only escapes, so that paths and LaTeX commands can be typed as they are.
fn text(rest: &str, open: char) -> Option<(Token, usize)> {
    let closers: &[char] = match open {
        '"' if rest[1..].lines().next()?.contains('"') => &['"'],
        '«' => &['»'],
        '‘' | '\'' => &['’', '\''],
        '„' => &['“', '”', '"'],
        _ => &['”', '"'],
    };
    let mut content = String::new();
    let mut chars = rest.char_indices().skip(1).peekable();
    while let Some((at, c)) = chars.next() {
        match c {
            '\n' => return None,
            '\\' => content.push(
                chars
                    .next_if(|next| matches!(next.1, '"' | '\\'))
                    .map_or(c, |next| next.1),
            ),
            _ if closers.contains(&c) => {
                return Some((Token::Text(content.nfc().collect()), at + c.len_utf8()));
            }
            _ => content.push(c),
        }
    }
    None
}
