//! The commands that an author defines, each in force from its definition to the end of its group.

use std::collections::HashMap;

use super::tokens::{Token, Tokens, argument, characters, delimited, raw_tokens, skip_blanks, unwrapped};
use crate::syntax::Span;
use crate::syntax::expression::Parsed;

const DEFINERS: &str = "newcommand renewcommand providecommand DeclareRobustCommand def gdef let DeclareMathOperator \
                        NewDocumentCommand RenewDocumentCommand DeclareDocumentCommand";
/// The reader knows what these mean better than the rules that draw them do.
const BUILT_IN: [&str; 6] = ["angl", "angln", "actuarialangle", "lcroof", "annu", "shrunk"];
const LONGEST_DEFINITION: usize = 2000;

#[derive(Debug)]
pub(super) struct Macro {
    pub(super) arity: usize,
    /// The default of the first argument, if that is optional.
    default: Option<Tokens>,
    pub(super) body: Tokens,
}

/// A definition, which is `None` if it is of a kind that is not followed.
type Definition = (Span, Option<Macro>);

#[derive(Debug, Default)]
pub(crate) struct Macros {
    /// Each name's definitions in order, with the part of the source in which they hold.
    by_name: HashMap<String, Vec<Definition>>,
    /// Where the definitions themselves stand, in order.
    places: Vec<Span>,
}

/// Reads what follows the name in a definition.
fn definition(definer: &str, rest: &mut &[(Token, Span)]) -> Option<Macro> {
    let (mut arity, mut default) = (0, None);
    skip_blanks(rest);
    match definer {
        "let" => {
            *rest = &rest[usize::from(rest.first()?.0 == Token::Char('='))..];
            return Some(Macro { arity, default, body: argument(rest)?.to_vec() });
        }
        "DeclareMathOperator" => return argument(rest).and(None),
        "def" | "gdef" => {
            while let [(Token::Char('#'), _), _, later @ ..] = *rest {
                (arity, *rest) = (arity + 1, later);
            }
        }
        _ if definer.contains("Document") => {
            let signature = characters(argument(rest)?);
            let body = argument(rest)?.to_vec();
            return signature.chars().all(|kind| kind == 'm').then_some(Macro {
                arity: signature.len(),
                default,
                body,
            });
        }
        _ => {
            arity = delimited(rest, '[', ']').map_or(Some(0), |count| characters(count).parse().ok())?;
            default = delimited(rest, '[', ']').map(<[_]>::to_vec);
            skip_blanks(rest);
        }
    }
    Some(Macro { arity: arity.min(9), default, body: delimited(rest, '{', '}')?.to_vec() })
}

impl Macros {
    pub(crate) fn of(source: &str) -> Self {
        let all = raw_tokens(source, Span::new(0, source.len()));
        let (mut macros, mut at) = (Self::default(), 0);
        // For each open group, the names that were defined in it and the places of those definitions.
        let mut groups: Vec<Vec<(&String, usize)>> = Vec::new();
        while let Some((token, span)) = all.get(at) {
            at += 1;
            let definer = DEFINERS.split_whitespace().find(|definer| token.is(definer));
            if *token == Token::Char('{') || token.is("begingroup") || token.is("begin") {
                groups.push(Vec::new());
            } else if *token == Token::Char('}') || token.is("endgroup") || token.is("end") {
                for (name, place) in groups.pop().into_iter().flatten() {
                    macros.by_name.get_mut(name).into_iter().for_each(|known| known[place].0.end = span.start);
                }
            }
            let (Some(definer), whole) = (definer, &all[at..all.len().min(at + LONGEST_DEFINITION)]) else { continue };
            let mut rest = &whole[usize::from(whole.first().is_some_and(|first| first.0 == Token::Char('*')))..];
            let Some([(Token::Command(name), _)]) = argument(&mut rest) else { continue };
            let meaning = definition(definer, &mut rest);
            at += whole.len() - rest.len();
            let end = all[at - 1].1.end;
            macros.places.push(Span::new(span.start, end));
            if !(BUILT_IN.contains(&name.as_str()) || definer == "providecommand" && macros.at(name, end).is_some()) {
                let known = macros.by_name.entry(name.clone()).or_default();
                groups
                    .last_mut()
                    .filter(|_| definer != "gdef")
                    .into_iter()
                    .for_each(|group| group.push((name, known.len())));
                known.push((Span::new(end, usize::MAX), meaning));
            }
        }
        macros
    }

    /// The definition of a name that is in force at a place.
    pub(super) fn at(&self, name: &str, place: usize) -> Option<&Option<Macro>> {
        self.by_name.get(name)?.iter().rfind(|known| known.0.range().contains(&place)).map(|known| &known.1)
    }

    /// The end of the definition that a place lies in, if it lies in one.
    pub(super) fn end_of_definition(&self, place: usize) -> Option<usize> {
        let next = self.places.get(self.places.partition_point(|span| span.end <= place))?;
        (next.start <= place).then_some(next.end)
    }

    /// Tokens from a macro's body take the span of its use. Definitions are left out.
    pub(super) fn expanded(&self, mut tokens: Tokens) -> Parsed<Tokens> {
        tokens.retain(|token| self.end_of_definition(token.1.start).is_none());
        let (mut at, mut fuel) = (0, 5000_usize);
        while let Some((token, span)) = tokens.get(at).cloned() {
            let Some(meaning) = (if let Token::Command(name) = &token { self.at(name, span.start) } else { None })
            else {
                at += 1;
                continue;
            };
            let meaning =
                meaning.as_ref().ok_or_else(|| span.error("it has a macro whose definition is not followed"))?;
            fuel = fuel
                .checked_sub(1)
                .filter(|_| tokens.len() < 100_000)
                .ok_or_else(|| span.error("this macro expands without end"))?;
            let mut rest = &tokens[at + 1..];
            let expansion =
                meaning.applied(&mut rest, span).ok_or_else(|| span.error("this macro lacks an argument"))?;
            tokens.splice(at..tokens.len() - rest.len(), expansion);
        }
        Ok(unwrapped(&tokens))
    }
}

impl Macro {
    /// Takes its arguments off the front.
    fn applied(&self, rest: &mut &[(Token, Span)], span: Span) -> Option<Tokens> {
        let moved = |tokens: &[(Token, Span)]| tokens.iter().map(|token| (token.0.clone(), span)).collect::<Tokens>();
        let optional =
            self.default.as_ref().map(|default| delimited(rest, '[', ']').map_or(moved(default), <[_]>::to_vec));
        let required = (usize::from(optional.is_some())..self.arity).map(|_| argument(rest).map(<[_]>::to_vec));
        let arguments: Vec<Tokens> = optional.map(Some).into_iter().chain(required).collect::<Option<_>>()?;
        let (mut expansion, mut body) = (Tokens::new(), self.body.iter());
        while let Some((token, _)) = body.next() {
            match (token, body.as_slice().first()) {
                (Token::Char('#'), Some((Token::Char(digit @ '1'..='9'), _))) => {
                    expansion.extend(arguments.get(*digit as usize - '1' as usize).into_iter().flatten().cloned());
                    body.next();
                }
                _ => expansion.push((token.clone(), span)),
            }
        }
        Some(expansion)
    }
}
