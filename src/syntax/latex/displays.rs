//! The displayed equations of a paper in LaTeX or Markdown.

use super::formula::{Side, Sides, split_at_relations};
use super::tokens::{Token, argument, raw_tokens, unwrapped};
use crate::syntax::{Relation, Span};

const DISPLAYS: &str = "equation align alignat flalign gather multline eqnarray displaymath";
/// Environments inside a display that only arrange its lines.
const ARRANGING: &str = "aligned alignedat split gathered";

#[derive(Clone, Copy, Debug)]
pub(crate) enum Piece {
    Display(Span),
    /// Statements in a comment that starts `viager:`.
    Statements(Span),
}

/// The displays and the comments for viager, in order.
pub(crate) fn pieces_of_paper(text: &str, is_markdown: bool) -> Vec<Piece> {
    let (mut pieces, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let environment =
            rest.strip_prefix("\\begin{").and_then(|name| name.get(..name.find('}').filter(|end| *end < 30)?));
        let closing = environment.map(|name| format!("\\end{{{name}}}")).unwrap_or_default();
        let (open, close, is_display) = match environment.map(|name| name.trim_end_matches('*')) {
            Some(name) if DISPLAYS.split(' ').any(|known| known == name) => (0, closing.as_str(), true),
            Some("verbatim" | "comment" | "lstlisting") => (0, closing.as_str(), false),
            _ if rest.starts_with("$$") => (2, "$$", true),
            _ if rest.starts_with("\\[") => (2, "\\]", true),
            _ if is_markdown && rest.starts_with("```") => {
                (if rest.starts_with("```math") { 7 } else { 3 }, "```", rest.starts_with("```math"))
            }
            _ if is_markdown && rest.starts_with("<!--") => (4, "-->", false),
            _ if !is_markdown && first == '%' => (1, "\n", false),
            // `$a$$b$` is two formulas in the text, and no display.
            _ if first == '$' && rest[1..].lines().next().is_some_and(|line| line.contains('$')) && !is_markdown => {
                (1, "$", false)
            }
            _ => {
                at += rest.chars().take(if first == '\\' { 2 } else { 1 }).map(char::len_utf8).sum::<usize>();
                continue;
            }
        };
        let length = rest[open..].find(close).unwrap_or(rest.len() - open);
        let inside = Span::new(at + open, at + open + length);
        match text[inside.range()].trim_start().strip_prefix("viager:") {
            _ if is_display => pieces.push(Piece::Display(inside)),
            Some(statements) => pieces.push(Piece::Statements(Span::new(inside.end - statements.len(), inside.end))),
            None => {}
        }
        at = (inside.end + close.len()).min(text.len());
    }
    pieces
}

/// A run of sides with relations between them.
#[derive(Debug)]
pub(crate) struct Equation {
    pub(crate) span: Span,
    pub(crate) sides: Vec<Side>,
    pub(crate) relations: Vec<(Relation, Span)>,
    /// Why it cannot be judged, if its form alone tells.
    pub(crate) objection: Option<&'static str>,
}

type Part = Vec<(Token, Span)>;

fn continues(token: &Token) -> bool {
    token.relation().is_some() || matches!(token, Token::Char('+' | '-' | '/')) || token.is("cdot") || token.is("times")
}

/// Words beside an equation which say that it does not hold in general.
const PROVISOS: [&str; 10] =
    ["udd", "under", "assum", "approx", "when", "wenn", "falls", "makeham", "gompertz", "moivre"];

/// Cuts a display where one equation ends: at a new line, a wide gap, a comma or a word, unless a sign carries on.
fn parts(all: &[(Token, Span)]) -> (Vec<Vec<Part>>, Option<&'static str>) {
    let (mut rest, mut lines, mut is_array) = (all, vec![vec![Part::new()]], false);
    let mut has_proviso = false;
    let (mut braces, mut brackets, mut columns, mut pending) = (0_i32, 0_i32, 0, None);
    while let Some((token, span)) = rest.split_off_first() {
        let is_outside = braces == 0 && brackets <= 0;
        let mut skipped = || {
            argument(&mut rest).map(|tokens| {
                tokens
                    .iter()
                    .filter_map(|token| if let Token::Char(c) = token.0 { Some(c) } else { None })
                    .collect::<String>()
            })
        };
        match token {
            Token::Command(name) if name == "begin" || name == "end" => {
                let environment = skipped().unwrap_or_default();
                if environment == "vmatrix" {
                    // Its lines and columns are no display's. Its last token marks where the side ends.
                    braces += if name == "begin" { 1 } else { -1 };
                    let last = &all[all.len() - rest.len() - 1];
                    let mark = (Token::Char('0'), if name == "begin" { *span } else { last.1 });
                    lines
                        .last_mut()
                        .and_then(|line| line.last_mut())
                        .into_iter()
                        .for_each(|part| part.push(mark.clone()));
                    pending = None;
                    continue;
                }
                is_array |= !DISPLAYS
                    .split(' ')
                    .chain(ARRANGING.split(' '))
                    .any(|known| known == environment.trim_end_matches('*'));
                if name == "begin" && environment.contains("at") && environment.starts_with("align") {
                    skipped();
                }
            }
            Token::Command(name) if matches!(name.as_str(), "label" | "tag") => {
                drop(skipped().filter(|first| first == "*").map(|_| skipped()))
            }
            Token::Command(name) if matches!(name.as_str(), "text" | "mbox" | "intertext") && is_outside => {
                let words = skipped().unwrap_or_default().to_lowercase();
                has_proviso |= PROVISOS.iter().any(|proviso| words.contains(proviso));
                pending = pending.or(Some(false));
            }
            Token::Command(name) if name == "\\" && braces == 0 => {
                super::tokens::delimited(&mut rest, '[', ']');
                (pending, columns) = (Some(true), 0);
            }
            Token::Char('&') if braces == 0 => {
                columns += 1;
                pending = pending.or((columns % 2 == 0).then_some(false));
            }
            _ if is_outside && (matches!(token, Token::Char(',' | ';')) || token.is("quad") || token.is("qquad")) => {
                pending = pending.or(Some(false))
            }
            Token::Blank => {}
            // In `\quad{} + a` the empty group only spaces the sign.
            Token::Char('{')
                if pending.is_some()
                    && matches!(rest, [(Token::Char('}'), _), ..])
                    && rest[1..].iter().find(|next| next.0 != Token::Blank).is_some_and(|next| continues(&next.0)) =>
            {
                rest = &rest[1..]
            }
            _ if token.is("nonumber") || token.is("notag") => {}
            _ => {
                let last = lines.last().and_then(|line| line.last()?.last()).map(|last| last.0.clone());
                let runs_on = continues(token) || last.as_ref().is_some_and(continues) || brackets > 0;
                match pending.take() {
                    // A line may end in the sign that the next one repeats.
                    Some(true) if last.as_ref() == Some(token) && continues(token) => {
                        drop(lines.last_mut().and_then(|line| line.last_mut()?.pop()))
                    }
                    Some(true) if !runs_on => lines.push(vec![Part::new()]),
                    Some(false) if !runs_on => lines.last_mut().into_iter().for_each(|line| line.push(Part::new())),
                    _ => {}
                }
                braces += i32::from(*token == Token::Char('{')) - i32::from(*token == Token::Char('}'));
                brackets += i32::from(braces == 0)
                    * (i32::from(matches!(token, Token::Char('(' | '[')))
                        - i32::from(matches!(token, Token::Char(')' | ']'))));
                lines
                    .last_mut()
                    .and_then(|line| line.last_mut())
                    .into_iter()
                    .for_each(|part| part.push((token.clone(), *span)));
            }
        }
    }
    let objection = is_array.then_some("it is set as an array, a matrix or cases");
    (lines, objection.or(has_proviso.then_some("its words state an assumption")))
}

/// The equations of a display. One with no relation at all is listed too, so that it can be counted.
pub(crate) fn equations_in(text: &str, display: Span) -> Vec<Equation> {
    let all = unwrapped(&raw_tokens(text, display));
    let (lines, objection) = parts(&all);
    // All that stands between a side's ends is read with it, so that nothing is passed over unseen.
    let side = |span: Span| {
        let [start, end] = [span.start, span.end].map(|place| all.partition_point(|token| token.1.start < place));
        Side { tokens: all[start..end].to_vec(), span }
    };
    let span_of = |tokens: &[(Token, Span)], otherwise: Span| {
        tokens.iter().map(|token| token.1).reduce(Span::to).unwrap_or(otherwise)
    };
    let unjudged = |objection| {
        vec![Equation { span: display, sides: Vec::new(), relations: Vec::new(), objection: Some(objection) }]
    };
    if let Some(objection) = objection {
        return unjudged(objection);
    }
    let mut equations = Vec::new();
    for (number, line) in lines.iter().enumerate() {
        let is_fragment = |next: &Vec<Part>| {
            next.first().is_some_and(|part| !part.is_empty() && split_at_relations(part).1.is_empty())
        };
        let may_run_on = lines.get(number + 1).is_some_and(is_fragment);
        let split = line
            .iter()
            .map(|part| (part, split_at_relations(part)))
            .filter(|(_, (_, relations))| !relations.is_empty())
            .collect::<Vec<_>>();
        let is_condition = |(sides, relations): &Sides| {
            sides[0].iter().filter(|token| token.0 != Token::Char('(')).count() == 1
                || relations.iter().any(|relation| !matches!(relation.0, Relation::Equal | Relation::Near))
        };
        let mentions_one = |part: &Part| {
            split_at_relations(part).1.is_empty() && part.iter().any(|token| token.0.relation().is_some())
        };
        let has_condition = (split.len() > 1 && split[1..].iter().any(|(_, chain)| is_condition(chain)))
            || line.iter().any(mentions_one);
        for (part, (sides, relations)) in split {
            let is_definition = part.windows(2).any(|pair| {
                matches!(
                    [&pair[0].0, &pair[1].0],
                    [Token::Char(':'), Token::Char('=')] | [Token::Char('='), Token::Char(':')]
                )
            });
            let objection = if is_definition {
                Some("it is a definition")
            } else if may_run_on {
                Some("the next line has no relation, and may be a part of it")
            } else {
                has_condition.then_some("it has a side condition")
            };
            let span = span_of(part, display);
            equations.push(Equation {
                span,
                sides: sides.iter().map(|tokens| side(span_of(tokens, Span::new(span.start, span.start)))).collect(),
                relations,
                objection,
            });
        }
    }
    let defines = ["\\equiv", "\\coloneqq", "\\triangleq"].iter().any(|sign| text[display.range()].contains(sign));
    if equations.is_empty() {
        unjudged(if defines { "it is a definition" } else { "it is not an equation" })
    } else {
        equations
    }
}
