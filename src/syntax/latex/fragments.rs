//! Cuts a display wherever an equation might end: at a new line or column, a wide gap, a comma or a word.

use super::paper::is_display;
use super::tokens::{Token, Tokens, argument, characters, delimited};
use crate::syntax::Span;

/// Environments inside a display that only arrange its lines.
const ARRANGING: [&str; 4] = ["aligned", "alignedat", "split", "gathered"];
/// Words between equations that cannot be a proviso.
const CONNECTIVES: [&str; 8] = ["", "and", "und", "et", "or", "oder", "ou", "also"];
const INFERENCES: [&str; 7] =
    ["implies", "iff", "Rightarrow", "Longrightarrow", "Leftrightarrow", "Longleftrightarrow", "therefore"];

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
}

#[derive(Debug, Default)]
pub(super) struct Fragments {
    pub(super) all: Vec<Fragment>,
    /// Whether all its lines are one equation.
    pub(super) is_multline: bool,
    pub(super) is_array: bool,
    pub(super) has_remark: bool,
}

pub(super) fn is_sign(token: &Token) -> bool {
    token.relation().is_some() || matches!(token, Token::Char('+' | '-' | '/')) || token.is("cdot") || token.is("times")
}

#[derive(Default)]
struct Cutter {
    done: Fragments,
    open: Fragment,
    row: usize,
    tabs: usize,
    braces: i32,
    brackets: i32,
}

fn is_digit(token: Option<&(Token, Span)>) -> bool {
    matches!(token, Some((Token::Char('0'..='9'), _)))
}

pub(super) fn fragments(all: &[(Token, Span)]) -> Fragments {
    let (mut cutter, mut rest) = (Cutter::default(), all);
    while !rest.is_empty() {
        let start = rest;
        if !cutter.is_layout(&mut rest) {
            start[..start.len() - rest.len()].iter().for_each(|token| cutter.push(token));
        }
    }
    cutter.cut(Cut::Space);
    cutter.done
}

impl Cutter {
    fn cut(&mut self, cut: Cut) {
        if self.open.tokens.is_empty() {
            self.open.cut = self.open.cut.max(cut);
        } else {
            while self.open.tokens.pop_if(|last| last.0 == Token::Blank).is_some() {}
            self.done.all.push(std::mem::replace(&mut self.open, Fragment { cut, ..Fragment::default() }));
        }
    }

    fn push(&mut self, token: &(Token, Span)) {
        if self.open.tokens.is_empty() {
            if token.0 == Token::Blank {
                return;
            }
            (self.open.row, self.open.column, self.open.is_indented) = (self.row, self.tabs / 2, self.tabs % 2 == 1);
        }
        let count = |signs: &str| i32::from(matches!(token.0, Token::Char(sign) if signs.contains(sign)));
        self.braces += count("{") - count("}");
        self.brackets += i32::from(self.braces == 0) * (count("([") - count(")]"));
        self.open.tokens.push(token.clone());
    }

    /// Takes a token off the front, with its arguments. `false` means that they belong to a formula.
    fn is_layout(&mut self, rest: &mut &[(Token, Span)]) -> bool {
        let Some((token, _)) = rest.split_off_first() else { return true };
        let name = if let Token::Command(name) = token { name.as_str() } else { "" };
        let is_outside = self.braces == 0 && self.brackets <= 0;
        match (token, name) {
            (_, "begin" | "end") => return self.environment(name == "begin", rest),
            (_, "label" | "tag") => {
                *rest = &rest[usize::from(rest.first().is_some_and(|first| first.0 == Token::Char('*')))..];
                let words = argument(rest).map(characters).filter(|_| name == "tag").unwrap_or_default();
                self.done.has_remark |= words.chars().filter(|c| c.is_alphabetic()).count() > 2;
            }
            (_, "nonumber" | "notag" | "[" | "]") | (Token::Char('$'), _) => {}
            (_, "\\") if self.braces == 0 => {
                delimited(rest, '[', ']');
                (self.row, self.tabs) = (self.row + 1, 0);
                is_outside.then(|| self.cut(Cut::Space));
            }
            (Token::Char('&'), _) if self.braces == 0 => {
                self.tabs += 1;
                self.open.is_aligned |= !self.open.tokens.is_empty();
                (is_outside && self.tabs.is_multiple_of(2)).then(|| self.cut(Cut::Space));
            }
            _ if !is_outside => return false,
            (_, "text" | "textrm" | "mbox" | "intertext" | "shortintertext") => return self.words(name, rest),
            (_, "quad" | "qquad") => self.cut(Cut::Space),
            (Token::Char(','), _) if is_digit(self.open.tokens.last()) && is_digit(rest.first()) => return false,
            (Token::Char(',' | ';'), _) => self.cut(Cut::Pause),
            _ if INFERENCES.contains(&name) => {
                self.done.has_remark = true;
                self.cut(Cut::Pause);
            }
            // At the start, `{}` and `\,` only space a sign, unless a script follows.
            (Token::Char('{'), _) if self.open.tokens.is_empty() => match rest {
                [(Token::Char('}'), _), later @ ..] if !matches!(later, [(Token::Char('_' | '^'), _), ..]) => {
                    *rest = later
                }
                _ => return false,
            },
            _ => return self.open.tokens.is_empty() && [",", ";", ":", " ", "!"].contains(&name),
        }
        true
    }

    fn environment(&mut self, begins: bool, rest: &mut &[(Token, Span)]) -> bool {
        let name = argument(rest).map(characters).unwrap_or_default();
        let name = name.trim_end_matches('*');
        if name == "vmatrix" {
            // Its lines and columns are not the display's.
            self.braces += if begins { 1 } else { -1 };
            return false;
        }
        self.done.is_array |= !is_display(name) && !ARRANGING.contains(&name);
        self.done.is_multline |= name == "multline";
        if begins && ["alignat", "alignedat", "IEEEeqnarray"].contains(&name) {
            argument(rest);
        }
        true
    }

    /// Words are a remark, unless a sign or a script makes them a part of the formula.
    fn words(&mut self, command: &str, rest: &mut &[(Token, Span)]) -> bool {
        let words = argument(rest).map(characters).unwrap_or_default();
        let before = self.open.tokens.iter().rfind(|token| token.0 != Token::Blank);
        let after = rest.iter().find(|token| !matches!(token.0, Token::Blank | Token::Char('&')));
        let binds =
            |next: &Token| is_sign(next) || matches!(next, Token::Char('(' | '[' | '_' | '^')) || next.is("left");
        let is_operand = before.is_some_and(|last| is_sign(&last.0)) || after.is_some_and(|next| binds(&next.0));
        if is_operand && !command.ends_with("intertext") {
            return false;
        }
        self.done.has_remark |= !CONNECTIVES.contains(&words.trim_matches(|c: char| !c.is_alphabetic()));
        self.cut(Cut::Pause);
        true
    }
}
