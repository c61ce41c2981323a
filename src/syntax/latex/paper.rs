//! Where the displays of a paper in LaTeX or Markdown are.

use super::macros::{Macros, is_conditional};
use super::tokens::{Tokens, argument, characters, raw_tokens};
use crate::syntax::Span;

const DISPLAYS: &str =
    "equation align alignat flalign gather multline eqnarray displaymath IEEEeqnarray dmath empheq";

#[derive(Clone, Copy, Debug)]
pub(crate) enum Piece {
    Display(Span),
    /// Statements in a comment that starts `viager:`.
    Statements(Span),
    /// The name of a file that is taken in.
    Included(Span),
}

pub(super) fn is_display(environment: &str) -> bool {
    DISPLAYS
        .split(' ')
        .any(|known| known == environment.trim_end_matches('*'))
}

/// Whether the tokens hold the start of a display, with `begin` and `[`, or its end.
fn has_fence(tokens: &Tokens, command: &str, bracket: &str) -> bool {
    tokens.iter().enumerate().any(|(at, (token, _))| {
        let environment = || argument(&mut &tokens[at + 1..]).map(characters);
        token.is(bracket)
            || token.is(command) && environment().is_some_and(|name| is_display(&name))
    })
}

fn opens_a_display(tokens: &Tokens) -> bool {
    has_fence(tokens, "begin", "[")
}

fn closes_a_display(tokens: &Tokens) -> bool {
    has_fence(tokens, "end", "]")
}

fn has_empty_line(text: &str) -> bool {
    text.trim().lines().any(|line| line.trim().is_empty())
}

struct Scanner<'a> {
    text: &'a str,
    macros: &'a Macros,
    pieces: Vec<Piece>,
}

/// The displays and the comments for viager, in order.
pub(crate) fn pieces_of_paper(text: &str, macros: &Macros, is_markdown: bool) -> Vec<Piece> {
    let (mut scanner, mut at) = (
        Scanner {
            text,
            macros,
            pieces: Vec::new(),
        },
        0,
    );
    while let Some(first) = text[at..].chars().next() {
        let own = if is_markdown {
            scanner.markdown(at)
        } else {
            scanner.latex(at)
        };
        let escape = text[at..]
            .chars()
            .take(if first == '\\' { 2 } else { 1 })
            .map(char::len_utf8);
        at = own
            .or_else(|| scanner.display(at))
            .unwrap_or(at + escape.sum::<usize>())
            .min(text.len());
    }
    scanner.pieces
}

/// Each method gives the end of what it finds at a place.
impl<'a> Scanner<'a> {
    fn find(&self, from: usize, close: &str) -> usize {
        self.text[from..]
            .find(close)
            .map_or(self.text.len(), |length| from + length)
    }

    /// The next closing sign within the paragraph, for something in the running text.
    fn nearby(&self, from: usize, close: &str) -> Option<usize> {
        let near = &self.text[from..self.text.floor_char_boundary(from + 500)];
        near.find(close)
            .filter(|length| !has_empty_line(&near[..*length]))
            .map(|length| from + length)
    }

    fn starts_a_line(&self, at: usize) -> bool {
        self.text[..at]
            .chars()
            .rev()
            .take(40)
            .find(|c| !" \t>".contains(*c))
            .is_none_or(|c| c == '\n')
    }

    fn comment(&mut self, from: usize, close: &str) -> usize {
        let end = self.find(from, close);
        let statements = self.text[from..end].trim_start().strip_prefix("viager:");
        self.pieces.extend(
            statements.map(|statements| Piece::Statements(Span::new(end - statements.len(), end))),
        );
        end + close.len()
    }

    fn command_at(&self, at: usize) -> Option<&'a str> {
        let rest = self.text[at..].strip_prefix('\\')?;
        Some(
            &rest[..rest
                .find(|c: char| !c.is_ascii_alphabetic())
                .unwrap_or(rest.len())],
        )
    }

    /// What stands in braces after a command.
    fn name_after(&self, at: usize, command: &str) -> Option<Span> {
        let rest = self.text[at..].strip_prefix('\\')?.strip_prefix(command)?;
        let rest = rest.strip_prefix(' ').unwrap_or(rest).strip_prefix('{')?;
        let start = self.text.len() - rest.len();
        Some(Span::new(
            start,
            start
                + rest
                    .char_indices()
                    .take(200)
                    .find(|found| found.1 == '}')?
                    .0,
        ))
    }

    fn latex(&mut self, at: usize) -> Option<usize> {
        let rest = &self.text[at..];
        if let Some(name) = self
            .name_after(at, "input")
            .or_else(|| self.name_after(at, "include"))
        {
            self.pieces.push(Piece::Included(name));
        }
        match self.command_at(at) {
            Some("iffalse") => Some(self.end_of_false_branch(at + 1)),
            Some("verb") => {
                let fence = rest["\\verb".len()..].trim_start_matches('*');
                let length = fence.chars().next()?.len_utf8();
                Some(self.find(self.text.len() - fence.len() + length, &fence[..length]) + length)
            }
            Some("url" | "href") => Some(self.find(at, "}")),
            _ if rest.starts_with("\\end{document}") => Some(self.text.len()),
            _ if rest.starts_with('%') => Some(self.comment(at + 1, "\n")),
            // `$a$$b$` is two formulas in the text, and no display.
            _ if rest.starts_with('$') && !rest.starts_with("$$") => {
                self.nearby(at + 1, "$").map(|end| end + 1)
            }
            _ => None,
        }
    }

    fn end_of_false_branch(&self, from: usize) -> usize {
        let mut depth = 1;
        let mut commands = self.text[from..]
            .match_indices('\\')
            .map(|found| from + found.0);
        let end = commands.find(|at| {
            match self.command_at(*at).unwrap_or_default() {
                "fi" => depth -= 1,
                "else" if depth == 1 => depth = 0,
                name if is_conditional(name) => depth += 1,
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
        if fence.len() < 3 || !self.starts_a_line(at) {
            let end = self
                .nearby(start, fence)
                .filter(|end| mark == '`' && !self.text[start..*end].contains(['\n', '\'']));
            return Some(end.map_or(start, |end| end + fence.len()));
        }
        let end = self.find(start, fence);
        let language = self.text[start..end].lines().next().unwrap_or_default();
        if language.trim_matches([' ', '{', '}']) == "math" {
            self.pieces
                .push(Piece::Display(Span::new(start + language.len(), end)));
        }
        Some(end + fence.len())
    }

    fn display(&mut self, at: usize) -> Option<usize> {
        if let Some(end) = self.macros.end_of_definition(at) {
            return Some(end);
        }
        let (rest, pieces) = (&self.text[at..], self.pieces.len());
        let is_own_display = |name: &str| {
            self.macros
                .environments
                .get(name)
                .is_some_and(opens_a_display)
        };
        let end = match self
            .name_after(at, "begin")
            .map(|name| &self.text[name.range()])
        {
            Some(name @ ("verbatim" | "verbatim*" | "comment" | "lstlisting" | "minted")) => {
                return Some(self.find(at, &format!("\\end{{{name}}}")));
            }
            Some(name) if is_display(name) => self.end_of_display(at + 1, false)?,
            Some(name) if is_own_display(name) => self.find(at, &format!("\\end{{{name}}}")),
            _ if rest.starts_with("\\[") || rest.starts_with("$$") => {
                let stands_alone =
                    self.starts_a_line(at) && rest[2..].trim_start_matches(' ').starts_with('\n');
                // A display has no empty line in it, so such a sign in the running text is a stray one.
                let Some(end) = self.end_of_display(at + 2, !stands_alone) else {
                    self.pieces.truncate(pieces);
                    return Some(at + 2);
                };
                end
            }
            _ => self.end_of_macro_display(at)?,
        };
        self.pieces.push(Piece::Display(Span::new(at, end)));
        Some(end)
    }

    /// The first end of a display, be it written out or in a macro. It takes the comments on the way.
    fn end_of_display(&mut self, mut at: usize, ends_with_its_paragraph: bool) -> Option<usize> {
        while let Some(length) = self
            .text
            .get(at..)
            .and_then(|rest| rest.find(['\\', '%', '$', '\n']))
        {
            let next = at + length;
            let (rest, name) = (
                &self.text[next..],
                self.command_at(next).unwrap_or_default(),
            );
            at = match self.name_after(next, "end") {
                Some(environment) if is_display(&self.text[environment.range()]) => {
                    return Some(environment.end + 1);
                }
                _ if rest.starts_with("\\]") || rest.starts_with("$$") => return Some(next + 2),
                _ if ends_with_its_paragraph
                    && rest.starts_with('\n')
                    && rest[1..].trim_start_matches(' ').starts_with('\n') =>
                {
                    return None;
                }
                _ if self.macros.leads_to(name, next, &closes_a_display) => {
                    return Some(next + 1 + name.len());
                }
                _ if rest.starts_with('%')
                    && !self.text[..next].ends_with(|c: char| c.is_ascii_digit()) =>
                {
                    self.comment(next + 1, "\n")
                }
                _ => {
                    next + 1
                        + usize::from(
                            rest.starts_with('\\') && rest[1..].starts_with(['\\', '%', '$']),
                        )
                }
            };
        }
        Some(self.text.len())
    }

    /// A macro may open a display, as `\be` often does, or hold a whole one.
    fn end_of_macro_display(&mut self, at: usize) -> Option<usize> {
        const LONGEST_USE: usize = 4000;
        let name = self
            .command_at(at)
            .filter(|name| self.macros.leads_to(name, at, &opens_a_display))?;
        if !self.macros.leads_to(name, at, &closes_a_display) {
            return self.end_of_display(at + 1, false);
        }
        let tokens = raw_tokens(
            self.text,
            Span::new(at, self.text.floor_char_boundary(at + LONGEST_USE)),
        );
        let mut rest = &tokens[1..];
        self.macros
            .at(name, at)?
            .as_ref()?
            .applied(&mut rest, tokens[0].1)?;
        Some(tokens[tokens.len() - rest.len() - 1].1.end)
    }
}
