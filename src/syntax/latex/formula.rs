//! The arithmetic of a row of boxes, with multiplication implied. What could be read in two ways is an error.

use super::boxes::{Core, Item, OPENING_BAR, Row, row};
use super::cases::is_condition;
use super::determinant;
use super::glyph::{Glyph, Printed};
use super::macros::Macros;
use super::nodes::{call, product};
use super::tokens::{GREEK, Token, raw_tokens};
use crate::algebra::Rational;
use crate::syntax::claim::{Chain, Comparison, Link};
use crate::syntax::expression::{DEEPEST_NESTING, Parsed, per, too_deep};
use crate::syntax::{Diagnostic, Kind, Literal, Node, Relation, Span, Word};

const MOST_NESTED_INTEGRALS: i32 = 20;
const LARGEST_ORDER: u8 = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Known {
    Value,
    Function,
    Nothing,
}

/// What the reader must know of the surroundings of a formula.
#[derive(Clone, Copy)]
pub(crate) struct Dictionary<'a> {
    pub(crate) source: &'a str,
    pub(crate) macros: &'a Macros,
    /// What the user has declared a name to be.
    pub(crate) known: &'a dyn Fn(&str) -> Known,
    /// The actuarial function that a glyph stands for.
    pub(crate) printed_as: fn(Glyph) -> Option<Printed>,
    pub(crate) bare_a_is_due: bool,
    /// In a paper, `R_1` is far more often an amount than a commutation function.
    pub(crate) digits_are_labels: bool,
}

/// Parses one side of an equation.
pub(crate) fn parse_side(dictionary: Dictionary, span: Span) -> Parsed<Node> {
    dictionary.side(
        &dictionary
            .macros
            .expanded(raw_tokens(dictionary.source, span))?,
        span,
    )
}

/// Parses sides with relations between them.
pub(crate) fn parse_chain(dictionary: Dictionary, span: Span) -> Parsed<Chain> {
    let tokens = dictionary
        .macros
        .expanded(raw_tokens(dictionary.source, span))?;
    let (sides, relations) = split_at_relations(&tokens);
    let mut sides = sides.into_iter().map(|side| dictionary.side(side, span));
    let first = sides
        .next()
        .transpose()?
        .filter(|_| !relations.is_empty())
        .ok_or_else(|| span.error("this LaTeX has no `=`"))?;
    let links = relations
        .into_iter()
        .zip(sides)
        .map(|((relation, span), right)| {
            Ok(Link {
                relation,
                span,
                right: right?,
                comparison: Comparison::default(),
            })
        });
    Ok(Chain {
        first,
        links: links.collect::<Parsed<_>>()?,
    })
}

type Sides<'t> = (Vec<&'t [(Token, Span)]>, Vec<(Relation, Span)>);

/// The relations outside all braces and environments, each with its place among the tokens.
pub(super) fn relations_in(tokens: &[(Token, Span)]) -> impl Iterator<Item = (usize, Relation)> {
    let mut depth = 0;
    tokens
        .iter()
        .enumerate()
        .filter_map(move |(at, (token, _))| {
            depth += token.nesting();
            Some((at, token.relation().filter(|_| depth == 0)?))
        })
}

pub(super) fn split_at_relations(tokens: &[(Token, Span)]) -> Sides<'_> {
    let (mut sides, mut relations, mut start) = (Vec::new(), Vec::new(), 0);
    for (at, relation) in relations_in(tokens) {
        sides.push(&tokens[std::mem::replace(&mut start, at + 1)..at]);
        relations.push((relation, tokens[at].1));
    }
    sides.push(&tokens[start..]);
    (sides, relations)
}

pub(super) fn span_of(items: &[Item], otherwise: Span) -> Span {
    items
        .iter()
        .map(|item| item.span)
        .reduce(Span::to)
        .unwrap_or(otherwise)
}

pub(super) fn without_spaces(items: &[Item]) -> Vec<Item> {
    items
        .iter()
        .filter(|item| !matches!(item.core, Core::Space(_)))
        .cloned()
        .collect()
}

/// The name of a letter or a word. A Greek letter is spelled out, unless it was declared as it is.
pub(super) fn name_of(core: &Core, known: &dyn Fn(&str) -> Known) -> Option<String> {
    match core {
        Core::Letter('ℓ') => Some("l".to_owned()),
        Core::Letter(letter) => {
            let spelled = GREEK
                .iter()
                .find(|entry| entry.0 == *letter && known(&letter.to_string()) == Known::Nothing);
            Some(spelled.map_or_else(|| letter.to_string(), |entry| entry.1.to_owned()))
        }
        Core::Word(word, _) => Some(word.clone()),
        _ => None,
    }
}

/// Whether it is the `d` of `dt`, outside an integral or a derivative.
fn is_differential(item: &Item, next: Option<&Item>) -> bool {
    let is_variable = |next: &Item| {
        next.sub.is_empty() && matches!(next.core, Core::Letter('x' | 'y' | 's' | 't' | 'u'))
    };
    item.core == Core::Letter('d') && item.sub.is_empty() && next.is_some_and(is_variable)
}

/// A subscript as a part of a name. `greek` says whether Greek letters count as declared, and so stay as they are.
fn index_of(items: &[Item], greek: Known) -> Option<String> {
    let part = |part: &Item| match &part.core {
        _ if !part.is_bare() => None,
        Core::Digits(digits) => Some(digits.clone()),
        Core::Sign(',') => Some("_".to_owned()),
        Core::Bracketed('(', inside) if items.len() == 1 => index_of(inside, greek),
        core => name_of(core, &|_| greek),
    };
    items.iter().map(part).collect()
}

impl Dictionary<'_> {
    pub(super) fn side(self, tokens: &[(Token, Span)], whole: Span) -> Parsed<Node> {
        let mut tokens = tokens.to_vec();
        // A formula ends its sentence.
        while tokens
            .pop_if(|last| {
                matches!(last.0, Token::Blank | Token::Char('.' | ',' | ';' | '&'))
                    || [",", "quad", "\\"].iter().any(|command| last.0.is(command))
            })
            .is_some()
        {}
        self.sum(&row(&tokens, 0)?, whole)
    }

    pub(super) fn sum(self, items: &[Item], outer: Span) -> Parsed<Node> {
        let items = without_spaces(items);
        let (span, mut rest, mut terms) = (span_of(&items, outer), &items[..], Vec::new());
        while terms.is_empty() || !rest.is_empty() {
            let sign = rest.first().filter(|first| first.is_sign("+-"));
            rest = &rest[usize::from(sign.is_some())..];
            terms.push((
                sign.is_some_and(|sign| sign.is_sign("-")),
                self.product(&mut rest, span, 0)?,
            ));
        }
        Ok(if let [(false, _)] = terms[..] {
            terms.remove(0).1
        } else {
            Node {
                span,
                kind: Kind::Sum(terms),
            }
        })
    }

    /// Takes factors off the front, up to the next `+` or `-`.
    fn product(self, rest: &mut &[Item], outer: Span, depth: usize) -> Parsed<Node> {
        if depth > DEEPEST_NESTING {
            return Err(too_deep(outer));
        }
        let mut factors: Vec<(bool, Node)> = Vec::new();
        let mut after_slash = false;
        while let Some(first) = rest.first().filter(|first| !first.is_sign("+-")) {
            let (is_explicit, divides) = (
                first.is_sign("·×/") && !factors.is_empty(),
                first.is_sign("/"),
            );
            *rest = &rest[usize::from(is_explicit)..];
            let after_number = matches!(
                factors.last(),
                Some((
                    _,
                    Node {
                        kind: Kind::Number(_),
                        ..
                    }
                ))
            );
            if after_number && first.is_sign(",") {
                return Err(first
                    .span
                    .error("a comma in a number may mark its decimals or its thousands"));
            }
            let is_number = |items: &[Item]| {
                matches!(
                    items,
                    [Item {
                        core: Core::Digits(_),
                        ..
                    }]
                )
            };
            if !is_explicit
                && (after_slash
                    || (after_number
                        && (is_number(&rest[..1])
                            || matches!(&first.core, Core::Fraction(top, bottom) if is_number(top) && is_number(bottom)))))
            {
                return Err(first
                    .span
                    .error("this could be read in two ways")
                    .help("write `\\cdot`, `\\frac` or brackets"));
            }
            let is_fraction = matches!(rest.first(), Some(item @ Item { core: Core::Fraction(..), .. }) if item.is_bare());
            match self.factor(rest, outer, depth)? {
                Node {
                    kind: Kind::Product(parts),
                    ..
                } if is_fraction && !divides => factors.extend(parts),
                factor => factors.push((divides, factor)),
            }
            after_slash = divides;
        }
        match factors.len() {
            0 => Err(rest
                .first()
                .map_or(outer, |first| first.span)
                .error("something is missing here")),
            1 => Ok(factors.remove(0).1),
            _ => {
                let span = factors[0].1.span.to(factors[factors.len() - 1].1.span);
                Ok(product(factors, span))
            }
        }
    }

    fn factor(self, rest: &mut &[Item], outer: Span, depth: usize) -> Parsed<Node> {
        let item = rest
            .split_off_first()
            .ok_or_else(|| outer.error("something is missing at the end"))?;
        let span = item.span;
        if is_differential(item, rest.first()) {
            return Err(span.error("this `d` may be a differential, or the rate of discount"));
        }
        if let Some(symbol) = self.symbol_with_argument(item, rest.first())? {
            *rest = &rest[1..];
            return Ok(symbol);
        }
        if let Some(symbol) = self.actuarial(item)? {
            return Ok(symbol);
        }
        let base = match &item.core {
            Core::Sign('∑') => {
                return self.series(
                    "sum",
                    item,
                    |dictionary| dictionary.product(rest, span, depth + 1),
                    None,
                );
            }
            Core::Sign('∫') => return self.integral(item, rest),
            Core::Sign('∞') => Node {
                span,
                kind: Kind::Name("inf".to_owned()),
            },
            Core::Digits(digits) => {
                let value = Rational::parse_decimal(digits)
                    .filter(|_| !digits.ends_with('.'))
                    .ok_or_else(|| span.error("this is not a number"))?;
                let decimals = digits
                    .split_once('.')
                    .map_or(0, |(_, decimals)| decimals.len() as i32);
                let number = Node {
                    span,
                    kind: Kind::Number(Literal {
                        value,
                        decimals,
                        percent: false,
                    }),
                };
                if rest.first().is_some_and(|next| next.is_sign("%")) {
                    *rest = &rest[1..];
                    return Ok(Node {
                        span,
                        kind: per(2, number),
                    });
                }
                number
            }
            Core::Fraction(top, bottom) => match self.differential(top, bottom) {
                Some((variable, order, body)) => {
                    let body = if body.is_empty() {
                        self.product(rest, span, depth + 1)?
                    } else {
                        self.sum(body, span)?
                    };
                    (0..order).fold(body, |body, _| {
                        call("diff", vec![body, variable.clone()], span)
                    })
                }
                None => {
                    let mut factors = match self.sum(top, span)? {
                        Node {
                            kind: Kind::Product(factors),
                            ..
                        } if top.len() > 1 => factors,
                        whole => vec![(false, whole)],
                    };
                    factors.push((true, self.sum(bottom, span)?));
                    product(factors, span)
                }
            },
            Core::Binomial(top, bottom) => call(
                "binomial",
                vec![self.sum(top, span)?, self.sum(bottom, span)?],
                span,
            ),
            Core::Determinant(lines) => {
                let line =
                    |cells: &Vec<Row>| cells.iter().map(|cell| self.sum(cell, span)).collect();
                determinant::expanded(&lines.iter().map(line).collect::<Parsed<Vec<_>>>()?, span)?
            }
            Core::Cases(lines) => self.cases(lines, span)?,
            Core::Bracketed(OPENING_BAR, inside) => {
                call("abs", vec![self.sum(inside, span)?], span)
            }
            Core::Root(inside) => call("sqrt", vec![self.sum(inside, span)?], span),
            Core::Bracketed(sign @ ('⌊' | '⌈'), inside) => call(
                if *sign == '⌊' { "floor" } else { "ceil" },
                vec![self.sum(inside, span)?],
                span,
            ),
            Core::Bracketed(..)
                if !item.sub.is_empty() && !item.sub.iter().any(|part| part.is_sign("=")) =>
            {
                return Err(span.error("this symbol is not known"));
            }
            Core::Bracketed(_, inside) if !item.sub.is_empty() => {
                return self.raised(self.evaluated(self.sum(inside, span)?, item)?, item, true);
            }
            Core::Bracketed(_, inside) | Core::Group(inside) => self.sum(inside, span)?,
            Core::Letter(_) | Core::Word(..) => return self.named(item, rest, depth),
            _ => return Err(self.unreadable(item)),
        };
        self.raised(base, item, false)
    }

    pub(super) fn unreadable(self, item: &Item) -> Diagnostic {
        item.span.error(format!(
            "cannot read {} here",
            crate::error::quoted(self.source.get(item.span.range()).unwrap_or_default())
        ))
    }

    /// The base under the item's superscript. Any other script is an error, unless the subscript was used.
    pub(super) fn raised(self, base: Node, item: &Item, used_subscript: bool) -> Parsed<Node> {
        if !(item.pre_sub.is_empty()
            && item.pre_sup.is_empty()
            && (used_subscript || item.sub.is_empty()))
        {
            return Err(item.span.error("this has a script that is not understood"));
        }
        if item.sup.is_empty() {
            return Ok(base);
        }
        Ok(Node {
            span: base.span,
            kind: Kind::Power(Box::new(base), Box::new(self.sum(&item.sup, item.span)?)),
        })
    }

    /// `name = value` in a subscript.
    fn assignment(self, items: &[Item], outer: Span) -> Parsed<(Word, Node)> {
        let items = without_spaces(items);
        let equals = items
            .iter()
            .position(|item| item.is_sign("="))
            .ok_or_else(|| outer.error("the subscript must be like `t=0`"))?;
        match self
            .sum(&items[..equals], outer)
            .or_else(|error| self.new_name(&items[..equals]).ok_or(error))?
        {
            Node {
                span,
                kind: Kind::Name(text),
            } => Ok((Word { span, text }, self.sum(&items[equals + 1..], outer)?)),
            other => Err(other.span.error("expected a variable")),
        }
    }

    fn new_name(self, items: &[Item]) -> Option<Node> {
        let [item] = items else { return None };
        let is_plain = item.sup.is_empty() && item.pre_sub.is_empty() && item.pre_sup.is_empty();
        let name = self
            .full_name(item)
            .filter(|name| is_plain && (item.is_bare() || (self.known)(name) == Known::Value))?;
        Some(Node {
            span: item.span,
            kind: Kind::Name(name),
        })
    }

    /// `[…]_{i=j}` is `at`, and `[\frac{d}{dx} …]_{x=0}` a derivative at a point.
    fn evaluated(self, mut body: Node, item: &Item) -> Parsed<Node> {
        let (variable, value) = self.assignment(&item.sub, item.span)?;
        match &mut body.kind {
            _ if variable.text == "i" => Ok(call("at", vec![value, body], item.span)),
            Kind::Call {
                name, arguments, ..
            } if name.text == "diff"
                && matches!(&arguments[..], [_, Node { kind: Kind::Name(moving), .. }] if *moving == variable.text) =>
            {
                arguments.push(value);
                Ok(body)
            }
            _ => Err(variable
                .span
                .error("only `i`, or the variable of a derivative, can be set here")),
        }
    }

    fn series(
        self,
        name: &str,
        item: &Item,
        body: impl FnOnce(Self) -> Parsed<Node>,
        variable: Option<Word>,
    ) -> Parsed<Node> {
        if item.sub.is_empty() || item.sup.is_empty() {
            return Err(item.span.error("it needs both its bounds"));
        }
        let (variable, from) = match variable {
            Some(variable) => (variable, self.sum(&item.sub, item.span)?),
            None => self.assignment(&item.sub, item.span)?,
        };
        let (to, body) = (
            Box::new(self.sum(&item.sup, item.span)?),
            Box::new(body(self)?),
        );
        let name = Word {
            span: item.span,
            text: name.to_owned(),
        };
        Ok(Node {
            span: item.span.to(body.span),
            kind: Kind::Binder {
                name,
                variable,
                from: Box::new(from),
                to,
                body,
            },
        })
    }

    /// The integrand runs up to its `dt`.
    fn integral(self, item: &Item, rest: &mut &[Item]) -> Parsed<Node> {
        let mut open = 1;
        let end = (0..rest.len().saturating_sub(1)).find(|at| {
            let is_differential = rest[*at].core == Core::Letter('d')
                && rest[*at].is_bare()
                && self.new_name(&rest[at + 1..at + 2]).is_some()
                && rest[at + 1].core != Core::Letter('d');
            open += i32::from(rest[*at].is_sign("∫")) - i32::from(is_differential);
            open == 0 || open > MOST_NESTED_INTEGRALS
        });
        let end = end
            .filter(|_| open == 0)
            .ok_or_else(|| item.span.error("this integral has no `dt`"))?;
        let variable = self.full_name(&rest[end + 1]).map(|text| Word {
            span: rest[end + 1].span,
            text,
        });
        let body = &rest[..end];
        *rest = &rest[end + 2..];
        self.series(
            "integral",
            item,
            |dictionary| dictionary.sum(body, item.span),
            variable,
        )
    }

    /// The variable and the order of `\frac{d…}{dx}` or `\frac{d^2…}{dx^2}`, and what stands after the upper `d`.
    fn differential<'i>(self, top: &'i [Item], bottom: &[Item]) -> Option<(Node, u8, &'i [Item])> {
        let is_d = |item: &Item| {
            item.sub.is_empty() && (item.core == Core::Letter('d') || item.is_sign("∂"))
        };
        let order = |item: &Item| match &item.sup[..] {
            [] => Some(1),
            [
                Item {
                    core: Core::Digits(digits),
                    ..
                },
            ] => digits
                .parse()
                .ok()
                .filter(|order| (1..=LARGEST_ORDER).contains(order)),
            _ => None,
        };
        let ([upper, body @ ..], [lower, variable]) = (top, &without_spaces(bottom)[..]) else {
            return None;
        };
        let is_product = bottom
            .iter()
            .any(|item| matches!(item.core, Core::Space(_)))
            && !body.is_empty();
        let name = self.new_name(&[Item {
            sup: Row::new(),
            ..variable.clone()
        }])?;
        let order = order(upper).filter(|upper| Some(*upper) == order(variable))?;
        (is_d(upper) && is_d(lower) && lower.is_bare() && !is_product)
            .then_some((name, order, body))
    }

    /// The name that a letter or a word has with its subscript: the declared one, if any way of typing it is.
    pub(super) fn full_name(self, item: &Item) -> Option<String> {
        if item.sub.is_empty() {
            return name_of(&item.core, self.known);
        }
        let spellings = [Known::Nothing, Known::Value].map(|greek| {
            let (stem, index) = (
                name_of(&item.core, &|_| greek)?,
                index_of(&item.sub, greek)?,
            );
            Some([format!("{stem}_{index}"), format!("{stem}{index}")])
        });
        let mut spellings = spellings.iter().flatten().flatten();
        let declared = spellings
            .clone()
            .find(|name| (self.known)(name) != Known::Nothing || *name == "log10");
        declared.or(spellings.next()).cloned()
    }

    /// A variable, or a function with its arguments.
    fn named(self, item: &Item, rest: &mut &[Item], depth: usize) -> Parsed<Node> {
        let span = item.span;
        let name = self.full_name(item).ok_or_else(|| {
            span.error(format!(
                "`{}` with this subscript is not known",
                name_of(&item.core, self.known).unwrap_or_default()
            ))
        })?;
        let is_operator = matches!(item.core, Core::Word(_, true));
        let known = (self.known)(&name);
        let takes_arguments = is_operator
            || known == Known::Function
            || (known == Known::Nothing && matches!(name.as_str(), "l" | "mu"));
        let arguments = match rest.first() {
            Some(
                next @ Item {
                    core: Core::Bracketed('(' | '[' | '{', inside),
                    ..
                },
            ) if takes_arguments && next.sub.is_empty() => {
                *rest = &rest[1..];
                let arguments = inside
                    .split(|part| part.is_sign(","))
                    .map(|argument| match name == "if" && is_condition(argument) {
                        true => self.condition(argument, next.span),
                        false => self.sum(argument, next.span),
                    })
                    .collect::<Parsed<_>>()?;
                if is_operator && !next.sup.is_empty() {
                    return Err(next
                        .span
                        .error(format!("this power may be of `{name}`, or of its argument")));
                }
                return self.raised(
                    self.raised(call(&name, arguments, span.to(next.span)), item, true)?,
                    next,
                    false,
                );
            }
            _ if is_operator && depth < DEEPEST_NESTING => {
                let argument = self.factor(rest, span, depth + 1)?;
                if let Some(next) = rest.first().filter(|next| {
                    matches!(
                        next.core,
                        Core::Letter(_) | Core::Digits(_) | Core::Bracketed(..) | Core::Sign('/')
                    )
                }) {
                    return Err(next
                        .span
                        .error(format!(
                            "this may or may not belong to the argument of `{name}`"
                        ))
                        .help("write brackets"));
                }
                vec![argument]
            }
            Some(
                next @ Item {
                    core: Core::Bracketed('(', inside),
                    ..
                },
            ) if item.sup.is_empty()
                && matches!(&without_spaces(inside)[..], [only] if only.is_bare() && matches!(only.core, Core::Letter(_) | Core::Digits(_))) =>
            {
                return Err(next
                    .span
                    .error(format!("`{name}` may be a function here, or a factor")));
            }
            _ if name == "e" && known == Known::Nothing && !item.sup.is_empty() => {
                return Ok(call("exp", vec![self.sum(&item.sup, span)?], span));
            }
            _ => {
                return self.raised(
                    Node {
                        span,
                        kind: Kind::Name(name),
                    },
                    item,
                    true,
                );
            }
        };
        self.raised(call(&name, arguments, span), item, true)
    }
}
