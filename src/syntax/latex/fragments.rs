//! Cuts a display wherever an equation might end: at a new line or column, a wide gap, a comma or a word.

use super::formula::relations_in;
use super::paper::is_display;
use super::tokens::{
    Token, Tokens, argument, characters, delimited, skip_blanks, skip_row_options, skip_star,
};
use crate::syntax::Span;

/// Environments inside a display that only arrange its lines.
const ARRANGING: [&str; 5] = ["aligned", "alignedat", "split", "gathered", "multlined"];
const WITHOUT_MEANING: &str =
    "nonumber notag IEEEnonumber qedhere square Box blacksquare displaystyle [ ]";
/// Words between equations that cannot be a proviso.
const CONNECTIVES: [&str; 8] = ["", "and", "und", "et", "or", "oder", "ou", "also"];
const INFERENCES: [&str; 7] = [
    "implies",
    "iff",
    "Rightarrow",
    "Longrightarrow",
    "Leftrightarrow",
    "Longleftrightarrow",
    "therefore",
];

/// What stands between a fragment and the one before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cut {
    #[default]
    Space,
    /// A comma or a word, which no product can run across.
    Pause,
}

#[derive(Debug, Default)]
pub(super) struct Fragment {
    pub(super) tokens: Tokens,
    pub(super) cut: Cut,
    pub(super) row: usize,
    /// The pair of columns, left and right of an `&`.
    pub(super) column: usize,
    /// Whether it starts to the right of its `&`, and whether it has that `&` inside.
    pub(super) is_indented: bool,
    pub(super) is_aligned: bool,
    /// Whether a wide gap stands right before it.
    pub(super) follows_a_gap: bool,
}

#[derive(Debug, Default)]
pub(super) struct Fragments {
    pub(super) all: Vec<Fragment>,
    /// Whether all its lines are one equation.
    pub(super) is_multline: bool,
    pub(super) is_array: bool,
    pub(super) has_remark: bool,
    /// Whether a bracket that is never closed holds lines together.
    pub(super) is_unclosed: bool,
}

pub(super) fn is_sign(token: &Token) -> bool {
    token.relation().is_some()
        || matches!(token, Token::Char('+' | '-' | '/'))
        || token.is("cdot")
        || token.is("times")
}

pub(super) fn has_relation(tokens: &Tokens) -> bool {
    relations_in(tokens).next().is_some()
}

fn is_space(token: &Token) -> bool {
    *token == Token::Char('~')
        || [",", ";", ":", " ", "!"]
            .iter()
            .any(|command| token.is(command))
}

#[derive(Default)]
struct Cutter {
    done: Fragments,
    open: Fragment,
    row: usize,
    tabs: usize,
    braces: i32,
    brackets: i32,
    /// Whether `cases` gives a value, and does not list equations.
    has_otherwise: bool,
}

fn is_digit(token: Option<&(Token, Span)>) -> bool {
    matches!(token, Some((Token::Char('0'..='9'), _)))
}

pub(super) fn fragments(all: &[(Token, Span)]) -> Fragments {
    let (mut cutter, mut rest) = (Cutter::default(), all);
    cutter.has_otherwise = characters(all).contains("otherwise");
    while !rest.is_empty() {
        let start = rest;
        if !cutter.is_layout(&mut rest) {
            start[..start.len() - rest.len()]
                .iter()
                .for_each(|token| cutter.push(token));
        }
    }
    cutter.cut(Cut::Space);
    Fragments {
        is_unclosed: cutter.brackets > 0 && cutter.row > 0,
        ..cutter.done
    }
}

impl Cutter {
    fn cut(&mut self, cut: Cut) {
        if self.open.tokens.is_empty() {
            self.open.cut = self.open.cut.max(cut);
        } else {
            while self
                .open
                .tokens
                .pop_if(|last| last.0 == Token::Blank)
                .is_some()
            {}
            self.done.all.push(std::mem::replace(
                &mut self.open,
                Fragment {
                    cut,
                    ..Fragment::default()
                },
            ));
        }
    }

    fn push(&mut self, token: &(Token, Span)) {
        if self.open.tokens.is_empty() {
            if token.0 == Token::Blank {
                return;
            }
            (self.open.row, self.open.column, self.open.is_indented) =
                (self.row, self.tabs / 2, self.tabs % 2 == 1);
        }
        let count =
            |signs: &str| i32::from(matches!(token.0, Token::Char(sign) if signs.contains(sign)));
        self.braces += count("{") - count("}");
        self.brackets += i32::from(self.braces == 0)
            * (count("([") - count(")]") + i32::from(token.0.is("{")) - i32::from(token.0.is("}")));
        self.open.tokens.push(token.clone());
    }

    /// Takes a token off the front, with its arguments. `false` means that they belong to a formula.
    fn is_layout(&mut self, rest: &mut &[(Token, Span)]) -> bool {
        let Some((token, _)) = rest.split_off_first() else {
            return true;
        };
        let name = token.command().unwrap_or_default();
        let is_outside = self.braces == 0 && self.brackets <= 0;
        match (token, name) {
            (_, "begin" | "end") => return self.environment(name == "begin", rest),
            (_, "label" | "tag" | "eqno") => {
                skip_star(rest);
                let inside = delimited(rest, '(', ')')
                    .or_else(|| argument(rest))
                    .unwrap_or_default();
                let is_reference = name == "label"
                    || inside
                        .iter()
                        .any(|part| part.0.is("ref") || part.0.is("eqref"));
                self.done.has_remark |= !is_reference
                    && characters(inside)
                        .chars()
                        .filter(|c| c.is_alphabetic())
                        .count()
                        > 2;
            }
            (Token::Char('$'), _) => {}
            _ if WITHOUT_MEANING.split(' ').any(|known| known == name) => {}
            (_, "MoveEqLeft" | "displaybreak") => drop(delimited(rest, '[', ']')),
            (_, "\\" | "cr" | "newline") if self.braces == 0 => {
                skip_row_options(rest);
                self.new_row();
            }
            (Token::Char('&'), _) if self.braces == 0 => self.tab(rest),
            _ if !is_outside => return false,
            (_, "text" | "textrm" | "mbox" | "intertext" | "shortintertext") => {
                return self.words(name, rest);
            }
            (_, "quad" | "qquad") => self.gap(),
            (_, "hspace" | "phantom" | "hphantom" | "mathrel") => {
                return self.measured_gap(name, rest);
            }
            _ if is_space(token)
                && rest
                    .iter()
                    .take(2)
                    .filter(|next| is_space(&next.0) && !next.0.is("!"))
                    .count()
                    == 2 =>
            {
                self.gap()
            }
            (Token::Char(','), _)
                if is_digit(self.open.tokens.last()) && is_digit(rest.first()) =>
            {
                return false;
            }
            (Token::Char(',' | ';'), _) => self.cut(Cut::Pause),
            _ if INFERENCES.contains(&name) => {
                self.done.has_remark = true;
                self.cut(Cut::Pause);
            }
            // At the start, `{}` and `\,` only space a sign, unless a script follows.
            (Token::Char('{'), _) if self.open.tokens.is_empty() => match rest {
                [(Token::Char('}'), _), later @ ..]
                    if !matches!(later, [(Token::Char('_' | '^'), _), ..]) =>
                {
                    *rest = later
                }
                _ => return false,
            },
            _ => return self.open.tokens.is_empty() && is_space(token),
        }
        true
    }

    fn new_row(&mut self) {
        (self.row, self.tabs) = (self.row + 1, 0);
        if self.brackets <= 0 {
            self.cut(Cut::Space);
            self.open.follows_a_gap = false;
        }
    }

    fn gap(&mut self) {
        self.cut(Cut::Space);
        self.open.follows_a_gap = true;
    }

    fn measured_gap(&mut self, command: &str, rest: &mut &[(Token, Span)]) -> bool {
        skip_star(rest);
        let inside = argument(rest).unwrap_or_default();
        let is_gap = match command {
            "mathrel" => inside.first().is_some_and(|first| first.0.is("phantom")),
            _ => {
                self.open.tokens.is_empty()
                    || ["em", "cm", "mm", "in"]
                        .iter()
                        .any(|unit| characters(inside).ends_with(unit))
            }
        };
        is_gap.then(|| self.gap());
        is_gap
    }

    /// An `&` is a point of alignment, unless it stands between two pairs of columns or two equations.
    fn tab(&mut self, rest: &[(Token, Span)]) {
        self.tabs += 1;
        self.open.is_aligned |= !self.open.tokens.is_empty();
        let next = rest
            .iter()
            .map(|token| &token.0)
            .find(|next| !matches!(next, Token::Blank | Token::Char('&')));
        let ends = match has_relation(&self.open.tokens) {
            true => self.tabs.is_multiple_of(2) || !next.is_some_and(is_sign),
            false => {
                self.tabs.is_multiple_of(2) && next.is_none_or(|next| next.relation().is_none())
            }
        };
        if ends && self.brackets <= 0 {
            self.cut(Cut::Space);
        }
    }

    fn environment(&mut self, begins: bool, rest: &mut &[(Token, Span)]) -> bool {
        let name = argument(rest).map(characters).unwrap_or_default();
        let name = name.trim_end_matches('*');
        if name == "vmatrix" || name == "cases" && self.has_otherwise {
            // Its lines and columns are not the display's.
            self.braces += if begins { 1 } else { -1 };
            return false;
        }
        self.done.is_array |= !is_display(name) && !ARRANGING.contains(&name);
        self.done.is_multline |= name == "multline";
        if ARRANGING.contains(&name) {
            self.new_row();
        }
        if begins && (ARRANGING.contains(&name) || name == "empheq") {
            let mut ahead = *rest;
            skip_blanks(&mut ahead);
            let is_option = |inside: &[(Token, Span)]| {
                name == "empheq" || ["t", "b", "c"].contains(&&*characters(inside))
            };
            if delimited(&mut ahead, '[', ']').is_some_and(is_option) {
                *rest = ahead;
            }
        }
        if begins && ["alignat", "alignedat", "IEEEeqnarray", "empheq"].contains(&name) {
            argument(rest);
        }
        true
    }

    /// Words are a remark, unless a sign or a script makes them a part of the formula.
    fn words(&mut self, command: &str, rest: &mut &[(Token, Span)]) -> bool {
        let words = argument(rest).map(characters).unwrap_or_default();
        let before = self
            .open
            .tokens
            .iter()
            .rfind(|token| token.0 != Token::Blank);
        let after = rest
            .iter()
            .find(|token| !matches!(token.0, Token::Blank | Token::Char('&')));
        let binds = |next: &Token| {
            is_sign(next) || matches!(next, Token::Char('(' | '[' | '_' | '^')) || next.is("left")
        };
        let is_operand =
            before.is_some_and(|last| is_sign(&last.0)) || after.is_some_and(|next| binds(&next.0));
        if words.is_empty() {
            return true;
        } else if is_operand && !command.ends_with("intertext") {
            return false;
        }
        self.done.has_remark |=
            !CONNECTIVES.contains(&words.trim_matches(|c: char| !c.is_alphabetic()));
        self.cut(Cut::Pause);
        true
    }
}
