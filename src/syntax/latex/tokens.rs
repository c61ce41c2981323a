//! The tokens of a formula.

use unicode_normalization::UnicodeNormalization;

use crate::syntax::lexer::is_blank;
use crate::syntax::{Relation, Span};

#[rustfmt::skip]
pub(crate) const GREEK: [(char, &str); 34] = [
    ('α', "alpha"), ('β', "beta"), ('γ', "gamma"), ('δ', "delta"), ('ε', "epsilon"), ('ζ', "zeta"), ('η', "eta"),
    ('θ', "theta"), ('ι', "iota"), ('κ', "kappa"), ('λ', "lambda"), ('μ', "mu"), ('ν', "nu"), ('ξ', "xi"),
    ('π', "pi"), ('ρ', "rho"), ('σ', "sigma"), ('τ', "tau"), ('υ', "upsilon"), ('φ', "phi"), ('χ', "chi"),
    ('ψ', "psi"), ('ω', "omega"), ('Γ', "Gamma"), ('Δ', "Delta"), ('Θ', "Theta"), ('Λ', "Lambda"), ('Ξ', "Xi"),
    ('Π', "Pi"), ('Σ', "Sigma"), ('Υ', "Upsilon"), ('Φ', "Phi"), ('Ψ', "Psi"), ('Ω', "Omega"),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Command(String),
    Char(char),
    /// White space, which matters only in text.
    Blank,
}

pub(super) type Tokens = Vec<(Token, Span)>;

impl Token {
    pub(super) fn command(&self) -> Option<&str> {
        if let Self::Command(name) = self {
            Some(name)
        } else {
            None
        }
    }

    pub(super) fn is(&self, command: &str) -> bool {
        self.command() == Some(command)
    }

    /// 1 if it opens a group or an environment, and -1 if it closes one.
    pub(super) fn nesting(&self) -> i32 {
        i32::from(*self == Self::Char('{') || self.is("begin"))
            - i32::from(*self == Self::Char('}') || self.is("end"))
    }

    pub(super) fn relation(&self) -> Option<Relation> {
        match self {
            Self::Char('=') => Some(Relation::Equal),
            Self::Char('≈') => Some(Relation::Near),
            Self::Char('<') => Some(Relation::Less),
            Self::Char('>') => Some(Relation::Greater),
            Self::Char('≤') => Some(Relation::AtMost),
            Self::Char('≥') => Some(Relation::AtLeast),
            Self::Char('≠') => Some(Relation::Unequal),
            Self::Command(name) => match name.as_str() {
                "approx" | "sim" | "simeq" | "doteq" | "cong" => Some(Relation::Near),
                "le" | "leq" | "leqslant" => Some(Relation::AtMost),
                "ge" | "geq" | "geqslant" => Some(Relation::AtLeast),
                "ne" | "neq" => Some(Relation::Unequal),
                _ => None,
            },
            _ => None,
        }
    }
}

pub(super) fn raw_tokens(source: &str, part: Span) -> Tokens {
    let (mut tokens, mut at) = (Tokens::new(), part.start);
    while let Some(first) = source[at..part.end].chars().next() {
        let rest = &source[at + first.len_utf8()..part.end];
        let length_while = |test: fn(char) -> bool| rest.find(|c| !test(c)).unwrap_or(rest.len());
        let (token, more) = match first {
            '\\' => {
                let length = length_while(|c| c.is_ascii_alphabetic())
                    .max(rest.chars().next().map_or(0, char::len_utf8));
                (Token::Command(rest[..length].to_owned()), length)
            }
            '%' => (Token::Blank, length_while(|c| c != '\n')),
            _ if is_blank(first) => (Token::Blank, length_while(is_blank)),
            _ => {
                let marks = length_while(unicode_normalization::char::is_combining_mark);
                let composed = source[at..at + first.len_utf8() + marks]
                    .nfc()
                    .collect::<Vec<_>>();
                if let [letter] = composed[..] {
                    (Token::Char(letter), marks)
                } else {
                    (Token::Char(first), 0)
                }
            }
        };
        let end = at + first.len_utf8() + more;
        tokens.push((token, Span::new(at, end)));
        at = end;
    }
    tokens
}

/// The next argument: a group without its braces, or one token. It is taken off the front.
pub(super) fn argument<'t>(tokens: &mut &'t [(Token, Span)]) -> Option<&'t [(Token, Span)]> {
    skip_blanks(tokens);
    delimited(tokens, '{', '}')
        .or_else(|| (tokens.first()?.0 != Token::Char('{')).then(|| tokens.split_off(..1))?)
}

/// What stands between an opening sign at the front and its closing one.
pub(super) fn delimited<'t>(
    tokens: &mut &'t [(Token, Span)],
    open: char,
    close: char,
) -> Option<&'t [(Token, Span)]> {
    if tokens.first()?.0 != Token::Char(open) {
        return None;
    }
    let (mut depth, mut braces) = (0, 0);
    let end = tokens.iter().position(|(token, _)| {
        braces += i32::from(*token == Token::Char('{')) - i32::from(*token == Token::Char('}'));
        if braces == 0 || open == '{' {
            depth +=
                i32::from(*token == Token::Char(open)) - i32::from(*token == Token::Char(close));
        }
        depth == 0
    })?;
    let inside = &tokens[1..end];
    *tokens = &tokens[end + 1..];
    Some(inside)
}

/// The characters among some tokens.
pub(super) fn characters(tokens: &[(Token, Span)]) -> String {
    tokens
        .iter()
        .filter_map(|token| {
            if let Token::Char(c) = token.0 {
                Some(c)
            } else {
                None
            }
        })
        .collect()
}

pub(super) fn skip_star(tokens: &mut &[(Token, Span)]) {
    if let [(Token::Char('*'), _), later @ ..] = *tokens {
        *tokens = later;
    }
}

pub(super) fn skip_blanks(tokens: &mut &[(Token, Span)]) {
    while tokens.first().is_some_and(|first| first.0 == Token::Blank) {
        *tokens = &tokens[1..];
    }
}

/// The tokens without the commands that only frame or scale a formula, or annotate its relation.
pub(super) fn unwrapped(tokens: &[(Token, Span)]) -> Tokens {
    // `\shrunk` is a sheet's own command.
    #[rustfmt::skip]
    const WRAPPERS: [(&str, usize); 8] = [
        ("boxed", 0), ("lefteqn", 0), ("shoveleft", 0), ("shoveright", 0), ("shrunk", 1), ("scalebox", 1),
        ("resizebox", 2), ("textcolor", 1),
    ];
    let (mut plain, mut rest, mut braces) = (Tokens::new(), tokens, Vec::new());
    while let Some((token, span)) = rest.split_off_first() {
        let mut ahead = rest;
        if let Some((_, options)) = WRAPPERS.iter().find(|wrapper| token.is(wrapper.0))
            && (0..*options).all(|_| argument(&mut ahead).is_some())
            && let [(Token::Char('{'), _), inside @ ..] = ahead
        {
            rest = inside;
            braces.push(false);
            continue;
        }
        match token {
            Token::Char('{') => braces.push(true),
            Token::Char('}') if braces.pop() == Some(false) => continue,
            Token::Char('$') if braces.last() == Some(&false) => continue,
            _ if let Some(relation) = annotated_relation(token, *span, &mut ahead) => {
                rest = ahead;
                plain.extend(relation);
                continue;
            }
            _ => {}
        }
        plain.push((token.clone(), *span));
    }
    plain
}

/// A relation that is struck through, or has something over it. Words there become a `\tag`.
fn annotated_relation(token: &Token, span: Span, rest: &mut &[(Token, Span)]) -> Option<Tokens> {
    let lone_relation = |rest: &mut &[(Token, Span)]| match argument(rest)? {
        [(sign, _)] if sign.relation().is_some() => Some((sign.clone(), span)),
        _ => None,
    };
    if token.is("not") {
        return lone_relation(rest).map(|_| vec![(Token::Char('≠'), span)]);
    }
    let mark = (token.is("overset") || token.is("stackrel")).then(|| argument(rest))??;
    let [tag, open, close] = [
        Token::Command("tag".to_owned()),
        Token::Char('{'),
        Token::Char('}'),
    ]
    .map(|part| (part, span));
    Some([&[tag, open], mark, &[close, lone_relation(rest)?]].concat())
}

/// Takes the `[2mm]` or `*` that may follow a `\\` off the front.
pub(super) fn skip_row_options(rest: &mut &[(Token, Span)]) {
    skip_star(rest);
    let mut ahead = &rest[..rest.len().min(40)];
    let length = ahead.len();
    skip_blanks(&mut ahead);
    let is_length = |inside: &[(Token, Span)]| {
        let text = characters(inside);
        let has_unit = ["pt", "mm", "cm", "em", "ex", "in"]
            .iter()
            .any(|unit| text.ends_with(unit));
        has_unit
            || inside.iter().any(|token| {
                ["jot", "baselineskip", "medskipamount"]
                    .iter()
                    .any(|name| token.0.is(name))
            })
    };
    if delimited(&mut ahead, '[', ']').is_some_and(is_length) {
        *rest = &rest[length - ahead.len()..];
    }
}
