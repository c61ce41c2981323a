//! Where the displays of a paper in LaTeX or Markdown are.

use super::macros::Macros;
use super::tokens::{Token, Tokens, argument, characters, raw_tokens};
use crate::syntax::Span;

const DISPLAYS: &str = "equation align alignat flalign gather multline eqnarray displaymath IEEEeqnarray dmath";

#[derive(Clone, Copy, Debug)]
pub(crate) enum Piece {
    Display(Span),
    /// Statements in a comment that starts `viager:`.
    Statements(Span),
    /// The name of a file that is taken in.
    Included(Span),
}

pub(super) fn is_display(environment: &str) -> bool {
    DISPLAYS.split(' ').any(|known| known == environment.trim_end_matches('*'))
}

/// Whether the tokens hold the start of a display, with `begin` and `[`, or its end.
fn has_fence(tokens: &Tokens, command: &str, bracket: &str) -> bool {
    tokens.iter().enumerate().any(|(at, (token, _))| {
        let environment = || argument(&mut &tokens[at + 1..]).map(characters);
        token.is(bracket) || token.is(command) && environment().is_some_and(|name| is_display(&name))
    })
}

struct Scanner<'a> {
    text: &'a str,
    macros: &'a Macros,
    pieces: Vec<Piece>,
}

/// The displays and the comments for viager, in order.
pub(crate) fn pieces_of_paper(text: &str, macros: &Macros, is_markdown: bool) -> Vec<Piece> {
    let (mut scanner, mut at) = (Scanner { text, macros, pieces: Vec::new() }, 0);
    while let Some(first) = text[at..].chars().next() {
        let own = if is_markdown { scanner.markdown(at) } else { scanner.latex(at) };
        let escape = text[at..].chars().take(if first == '\\' { 2 } else { 1 }).map(char::len_utf8);
        at = own.or_else(|| scanner.display(at)).unwrap_or(at + escape.sum::<usize>()).min(text.len());
    }
    scanner.pieces
}

/// Each method gives the end of what it finds at a place.
impl<'a> Scanner<'a> {
    fn find(&self, from: usize, close: &str) -> usize {
        self.text[from..].find(close).map_or(self.text.len(), |length| from + length)
    }

    fn comment(&mut self, from: usize, close: &str) -> usize {
        let end = self.find(from, close);
        let statements = self.text[from..end].trim_start().strip_prefix("viager:");
        self.pieces.extend(statements.map(|statements| Piece::Statements(Span::new(end - statements.len(), end))));
        end + close.len()
    }

    fn command_at(&self, at: usize) -> Option<&'a str> {
        let rest = self.text[at..].strip_prefix('\\')?;
        Some(&rest[..rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len())])
    }

    /// What stands in braces after a command.
    fn name_after(&self, at: usize, command: &str) -> Option<Span> {
        let rest = self.text[at..].strip_prefix('\\')?.strip_prefix(command)?.strip_prefix('{')?;
        let start = self.text.len() - rest.len();
        Some(Span::new(start, start + rest.char_indices().take(200).find(|found| found.1 == '}')?.0))
    }

    fn latex(&mut self, at: usize) -> Option<usize> {
        let rest = &self.text[at..];
        if let Some(name) = self.name_after(at, "input").or_else(|| self.name_after(at, "include")) {
            self.pieces.push(Piece::Included(name));
        }
        match self.command_at(at) {
            Some("iffalse") => Some(self.end_of_false_branch(at + 1)),
            Some("verb") => {
                let fence = rest["\\verb".len()..].trim_start_matches('*');
                let length = fence.chars().next()?.len_utf8();
                Some(self.find(self.text.len() - fence.len() + length, &fence[..length]) + length)
            }
            _ if rest.starts_with("\\end{document}") => Some(self.text.len()),
            _ if rest.starts_with('%') => Some(self.comment(at + 1, "\n")),
            // `$a$$b$` is two formulas in the text, and no display.
            _ if rest.starts_with('$') && !rest.starts_with("$$") => {
                rest[1..].lines().next()?.find('$').map(|length| at + length + 2)
            }
            _ => None,
        }
    }

    fn end_of_false_branch(&self, from: usize) -> usize {
        let mut depth = 1;
        let commands = self.text[from..].match_indices('\\').map(|found| from + found.0);
        let end = commands.into_iter().find(|at| {
            match self.command_at(*at).unwrap_or_default() {
                "fi" => depth -= 1,
                "else" if depth == 1 => depth = 0,
                name if name.starts_with("if") && !["iff", "ifthenelse"].contains(&name) => depth += 1,
                _ => {}
            }
            depth == 0
        });
        end.unwrap_or(self.text.len())
    }

    fn markdown(&mut self, at: usize) -> Option<usize> {
        let rest = &self.text[at..];
        if rest.starts_with("<!--") {
            return Some(self.comment(at + 4, "-->"));
        }
        let mark = rest.chars().next().filter(|first| "`~".contains(*first))?;
        let fence = &rest[..rest.len() - rest.trim_start_matches(mark).len()];
        let start = at + fence.len();
        if fence.len() < 3 {
            let length = self.text[start..].lines().next().filter(|_| mark == '`').and_then(|line| line.find(fence));
            return Some(length.map_or(start, |length| start + length + fence.len()));
        }
        let end = self.find(start, fence);
        self.pieces
            .extend(self.text[start..end].starts_with("math").then(|| Piece::Display(Span::new(start + 4, end))));
        Some(end + fence.len())
    }

    fn display(&mut self, at: usize) -> Option<usize> {
        if let Some(end) = self.macros.end_of_definition(at) {
            return Some(end);
        }
        let rest = &self.text[at..];
        let (start, end) = match self.name_after(at, "begin").map(|name| &self.text[name.range()]) {
            Some(name @ ("verbatim" | "comment" | "lstlisting" | "minted")) => {
                return Some(self.find(at, &format!("\\end{{{name}}}")));
            }
            Some(name) if is_display(name) => (at, self.end_of_display(at)),
            _ if rest.starts_with("\\[") => (at, self.end_of_display(at)),
            _ if rest.starts_with("$$") => {
                let end = self.find(at + 2, "$$");
                // A display has no empty line in it, so such a `$$` is a stray one.
                let is_stray = self.text[at + 2..end].trim().lines().any(|line| line.trim().is_empty());
                self.pieces.extend((!is_stray).then(|| Piece::Display(Span::new(at + 2, end))));
                return Some(if is_stray { at + 2 } else { end + 2 });
            }
            _ => (at, self.end_of_macro_display(at)?),
        };
        self.pieces.push(Piece::Display(Span::new(start, end)));
        Some(end)
    }

    /// The first `\]` or end of a display, be it written out or in a macro.
    fn end_of_display(&self, from: usize) -> usize {
        let mut at = from + 1;
        while let Some(next) = self.text.get(at..).and_then(|rest| rest.find('\\')).map(|length| at + length) {
            let name = self.command_at(next).unwrap_or_default();
            let closes = |meaning: &super::macros::Macro| has_fence(&meaning.body, "end", "]");
            match self.name_after(next, "end") {
                Some(environment) if is_display(&self.text[environment.range()]) => return environment.end + 1,
                _ if self.text[next..].starts_with("\\]") => return next + 2,
                _ if self.macros.at(name, next).and_then(Option::as_ref).is_some_and(closes) => {
                    return next + 1 + name.len();
                }
                _ => at = next + 1 + usize::from(self.text[next + 1..].starts_with('\\')),
            }
        }
        self.text.len()
    }

    /// A macro may open a display, as `\be` often does, or hold a whole one.
    fn end_of_macro_display(&self, at: usize) -> Option<usize> {
        const LONGEST_USE: usize = 4000;
        let meaning = self.macros.at(self.command_at(at)?, at)?.as_ref()?;
        if !has_fence(&meaning.body, "begin", "[") {
            return None;
        }
        if !has_fence(&meaning.body, "end", "]") {
            return Some(self.end_of_display(at));
        }
        let tokens = raw_tokens(self.text, Span::new(at, self.text.floor_char_boundary(at + LONGEST_USE)));
        let mut rest = &tokens[1..];
        (0..meaning.arity).try_for_each(|_| argument(&mut rest).map(drop))?;
        tokens[..tokens.len() - rest.len()].iter().rfind(|token| token.0 != Token::Blank).map(|last| last.1.end)
    }
}
