//! The commands that an author defines, each in force from its definition to the end of its group.

use std::collections::{HashMap, HashSet};

use super::boxes::boxes_of;
use super::tokens::{
    Token, Tokens, argument, characters, delimited, raw_tokens, skip_blanks, skip_star, unwrapped,
};
use crate::syntax::Span;
use crate::syntax::expression::Parsed;

const DEFINERS: &str = "newcommand renewcommand providecommand DeclareRobustCommand def gdef edef xdef let DeclareMathOperator \
                        NewDocumentCommand RenewDocumentCommand DeclareDocumentCommand";
/// The reader knows what these mean better than the rules that draw them do.
const BUILT_IN: [&str; 6] = [
    "angl",
    "angln",
    "actuarialangle",
    "lcroof",
    "annu",
    "shrunk",
];
const MOST_EXPANSIONS: usize = 5000;
const MOST_TOKENS: usize = 100_000;
const LONGEST_DEFINITION: usize = 2000;

#[derive(Debug)]
pub(super) struct Macro {
    arity: usize,
    /// The default of the first argument, if that is optional.
    default: Option<Tokens>,
    body: Tokens,
    /// Whether it is a `\let`, whose body keeps the meaning that it had then.
    is_alias: bool,
}

/// A definition, which is `None` if it is of a kind that is not followed.
type Definition = (Span, Option<Macro>);

#[derive(Debug, Default)]
pub(crate) struct Macros {
    /// Each name's definitions in order, with the part of the source in which they hold.
    by_name: HashMap<String, Vec<Definition>>,
    /// Where the definitions themselves stand, in order.
    places: Vec<Span>,
    /// The author's own environments, each with what its start stands for.
    pub(super) environments: HashMap<String, Tokens>,
}

/// Reads what follows the name in a definition.
fn definition(definer: &str, rest: &mut &[(Token, Span)]) -> Option<Macro> {
    let (mut arity, mut default) = (0, None);
    skip_blanks(rest);
    match definer {
        "let" => {
            *rest = &rest[usize::from(rest.first()?.0 == Token::Char('='))..];
            return Some(Macro {
                arity,
                default,
                body: argument(rest)?.to_vec(),
                is_alias: true,
            });
        }
        "DeclareMathOperator" | "edef" | "xdef" => return argument(rest).and(None),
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
                is_alias: false,
            });
        }
        _ => {
            arity = delimited(rest, '[', ']')
                .map_or(Some(0), |count| characters(count).parse().ok())?;
            default = delimited(rest, '[', ']').map(<[_]>::to_vec);
            skip_blanks(rest);
        }
    }
    Some(Macro {
        arity: arity.min(9),
        default,
        body: delimited(rest, '{', '}')?.to_vec(),
        is_alias: false,
    })
}

/// Whether a command starts a conditional that `\fi` ends.
pub(super) fn is_conditional(name: &str) -> bool {
    name.starts_with("if")
        && ![
            "iff",
            "ifthenelse",
            "iftoggle",
            "ifbool",
            "ifdef",
            "ifundef",
        ]
        .contains(&name)
}

impl Macros {
    pub(crate) fn of(source: &str) -> Self {
        let all = raw_tokens(source, Span::new(0, source.len()));
        let (mut macros, mut at, mut conditionals) = (Self::default(), 0, 0_usize);
        // For each open group, the names that were defined in it and the places of those definitions.
        let mut groups: Vec<Vec<(&String, usize)>> = Vec::new();
        while let Some((token, span)) = all.get(at) {
            let follows = |command: &str| at > 0 && all[at - 1].0.is(command);
            let (name, is_global) = (token.command().unwrap_or_default(), follows("global"));
            let whole = &all[at + 1..all.len().min(at + LONGEST_DEFINITION)];
            let mut rest = whole;
            skip_star(&mut rest);
            match (token, name) {
                (Token::Char('{'), _) | (_, "begingroup" | "begin")
                    if !follows("AtBeginDocument") =>
                {
                    groups.push(Vec::new())
                }
                (Token::Char('}'), _) | (_, "endgroup" | "end") => {
                    for (name, place) in groups.pop().into_iter().flatten() {
                        macros
                            .by_name
                            .get_mut(name)
                            .into_iter()
                            .for_each(|known| known[place].0.end = span.start);
                    }
                }
                (_, "fi") => conditionals = conditionals.saturating_sub(1),
                _ if is_conditional(name) && !follows("newif") => conditionals += 1,
                (_, "verb") => {
                    at += whole
                        .iter()
                        .skip(1)
                        .position(|next| next.0 == whole[0].0)
                        .map_or(0, |length| length + 2)
                }
                (_, "newenvironment" | "renewenvironment")
                    if let Some(own) = argument(&mut rest) =>
                {
                    let start = definition(name, &mut rest)
                        .map(|start| start.body)
                        .unwrap_or_default();
                    argument(&mut rest);
                    at += whole.len() - rest.len();
                    macros.environments.insert(characters(own), start);
                    macros.places.push(span.to(all[at].1));
                }
                _ if DEFINERS.split_whitespace().any(|definer| definer == name)
                    && let Some([(Token::Command(defined), _)]) = argument(&mut rest) =>
                {
                    let meaning = definition(name, &mut rest);
                    at += whole.len() - rest.len();
                    let place =
                        macros.define(defined, name, meaning, span.to(all[at].1), conditionals > 0);
                    let group = groups
                        .last_mut()
                        .filter(|_| !is_global && !["gdef", "xdef"].contains(&name));
                    group
                        .zip(place)
                        .into_iter()
                        .for_each(|(group, place)| group.push((defined, place)));
                }
                _ => {}
            }
            at += 1;
        }
        macros
    }

    /// Gives its place among the name's definitions, if it takes effect.
    fn define(
        &mut self,
        name: &str,
        definer: &str,
        meaning: Option<Macro>,
        span: Span,
        may_be_left_out: bool,
    ) -> Option<usize> {
        self.places.push(span);
        let has_meaning =
            self.at(name, span.end).is_some() || boxes_of(&format!("\\{name}{{a}}{{a}}")).is_ok();
        if BUILT_IN.contains(&name) || definer == "providecommand" && has_meaning {
            return None;
        }
        let known = self.by_name.entry(name.to_owned()).or_default();
        known.push((
            Span::new(span.end, usize::MAX),
            meaning.filter(|_| !(may_be_left_out && has_meaning)),
        ));
        Some(known.len() - 1)
    }

    /// The definition of a name that is in force at a place.
    pub(super) fn at(&self, name: &str, place: usize) -> Option<&Option<Macro>> {
        self.by_name
            .get(name)?
            .iter()
            .rfind(|known| known.0.range().contains(&place))
            .map(|known| &known.1)
    }

    /// The end of the definition that a place lies in, if it lies in one.
    pub(super) fn end_of_definition(&self, place: usize) -> Option<usize> {
        let next = self
            .places
            .get(self.places.partition_point(|span| span.end <= place))?;
        (next.start <= place).then_some(next.end)
    }

    /// Tokens from a macro's body take the span of its use. Definitions are left out.
    pub(super) fn expanded(&self, mut tokens: Tokens) -> Parsed<Tokens> {
        tokens.retain(|token| self.end_of_definition(token.1.start).is_none());
        let (mut at, mut fuel) = (0, MOST_EXPANSIONS);
        while let Some((token, span)) = tokens.get(at).cloned() {
            let Some(meaning) = token.command().and_then(|name| self.at(name, span.start)) else {
                at += 1;
                continue;
            };
            let meaning = meaning
                .as_ref()
                .ok_or_else(|| span.error("it has a macro whose definition is not followed"))?;
            fuel = fuel
                .checked_sub(1)
                .filter(|_| tokens.len() < MOST_TOKENS)
                .ok_or_else(|| span.error("this macro expands without end"))?;
            let mut rest = &tokens[at + 1..];
            let expansion = meaning
                .applied(&mut rest, span)
                .ok_or_else(|| span.error("this macro lacks an argument"))?;
            tokens.splice(at..tokens.len() - rest.len(), expansion);
        }
        Ok(unwrapped(&tokens))
    }

    /// Whether a macro stands for tokens that pass a test, or uses one that does.
    pub(super) fn leads_to(
        &self,
        name: &str,
        place: usize,
        test: &dyn Fn(&Tokens) -> bool,
    ) -> bool {
        let (mut open, mut seen) = (vec![name], HashSet::new());
        while let Some(name) = open.pop() {
            let Some(Some(meaning)) = self
                .at(name, place)
                .filter(|_| seen.len() < 20 && seen.insert(name))
            else {
                continue;
            };
            if test(&meaning.body) {
                return true;
            }
            open.extend(meaning.body.iter().filter_map(|token| token.0.command()));
        }
        false
    }
}

impl Macro {
    /// Takes its arguments off the front.
    pub(super) fn applied(&self, rest: &mut &[(Token, Span)], span: Span) -> Option<Tokens> {
        let moved = |tokens: &[(Token, Span)]| {
            tokens
                .iter()
                .map(|token| (token.0.clone(), span))
                .collect::<Tokens>()
        };
        let optional = self
            .default
            .as_ref()
            .map(|default| delimited(rest, '[', ']').map_or(moved(default), <[_]>::to_vec));
        let required = (usize::from(optional.is_some())..self.arity)
            .map(|_| argument(rest).map(<[_]>::to_vec));
        let arguments: Vec<Tokens> = optional
            .map(Some)
            .into_iter()
            .chain(required)
            .collect::<Option<_>>()?;
        let (mut expansion, mut body) = (Tokens::new(), self.body.iter());
        while let Some((token, own)) = body.next() {
            match (token, body.as_slice().first()) {
                (Token::Char('#'), Some((Token::Char(digit @ '1'..='9'), _))) => {
                    expansion.extend(
                        arguments
                            .get(*digit as usize - '1' as usize)
                            .into_iter()
                            .flatten()
                            .cloned(),
                    );
                    body.next();
                }
                _ => expansion.push((token.clone(), if self.is_alias { *own } else { span })),
            }
            if expansion.len() > MOST_TOKENS {
                break;
            }
        }
        Some(expansion)
    }
}
