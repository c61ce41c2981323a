//! The statuses in the subscripts of symbols.

use super::boxes::{Core, Item};
use super::formula::{Dictionary, Known, span_of, without_spaces};
use super::nodes::{call, joint, node, sum, term};
use crate::syntax::expression::Parsed;
use crate::syntax::{Kind, Node, Span, Word};

const MOST_BARS: usize = 50;

fn is_number(items: &[Item], number: usize) -> bool {
    matches!(&without_spaces(items)[..], [Item { core: Core::Digits(digits), .. }] if digits.parse() == Ok(number))
}

pub(super) fn is_one(items: &[Item]) -> bool {
    is_number(items, 1)
}

/// In `a_{\overline{n}|i}` the rate follows the term.
pub(super) fn split_off_rate(items: &[Item]) -> (&[Item], &[Item]) {
    match items {
        [
            Item {
                core: Core::Angle(_),
                ..
            },
            next,
            ..,
        ] if !next.is_sign(":") && !matches!(next.core, Core::Angle(_)) => items.split_at(1),
        _ => (items, &[]),
    }
}

fn mark_first(first: &mut Option<usize>, place: usize, span: Span) -> Parsed<()> {
    first.replace(place).map_or(Ok(()), |_| {
        Err(span.error("two elements are marked as the first to fail"))
    })
}

impl Dictionary<'_> {
    /// `x+t\,y\overline{n}|` has three elements: one ends where no sign stands between two things.
    pub(super) fn elements(self, items: &[Item]) -> Vec<&[Item]> {
        let apart = move |before: &Item, next: &Item| {
            let is_multiple = matches!(
                (&before.core, &next.core),
                (
                    Core::Digits(_),
                    Core::Letter(_) | Core::Word(..) | Core::Bracketed('(', _)
                )
            );
            let is_function = |name: String| (self.known)(&name) == Known::Function;
            let is_call = matches!(before.core, Core::Word(_, true))
                || matches!(next.core, Core::Bracketed('(', _))
                    && self.full_name(before).is_some_and(is_function);
            !(before.is_sign("+-·×/") || next.is_sign("+-·×/") || is_multiple || is_call)
        };
        items
            .split(|item| item.is_sign(":,"))
            .flat_map(|part| part.chunk_by(move |before, next| !apart(before, next)))
            .collect()
    }

    /// A length of time. Two letters side by side in it are an age and a term run together.
    pub(super) fn time(self, items: &[Item], outer: Span) -> Parsed<Node> {
        let items = without_spaces(items);
        match &items[..] {
            [
                Item {
                    core: Core::Angle(inside),
                    ..
                },
            ] => self.time(inside, outer),
            _ if self.elements(&items).len() > 1 => Err(span_of(&items, outer).error(
                "this term holds more than one element; an age may have slipped under the angle",
            )),
            _ => self.sum(&items, outer),
        }
    }

    /// A status in which an order number would have a meaning that the notation lacks.
    fn inner_status(self, items: &[Item], outer: Span) -> Parsed<Node> {
        let mut first = None;
        let status = self.status(&without_spaces(items), outer, &mut first)?;
        first.map_or(Ok(status), |_| {
            Err(outer.error("an order number is not understood in this place"))
        })
    }

    /// Lives that are all numbered, with the last number above and the others below, die in that order.
    fn before_reversion(self, items: &[Item], outer: Span) -> Parsed<Node> {
        let parts = self.elements(items);
        let numbered = |number: usize| {
            parts.iter().find_map(|part| match part {
                [
                    Item {
                        core: Core::Over(mark, life),
                        ..
                    },
                ] if number == parts.len() && is_number(mark, number) => Some(life),
                [
                    Item {
                        core: Core::Under(mark, life),
                        ..
                    },
                ] if number < parts.len() && is_number(mark, number) => Some(life),
                _ => None,
            })
        };
        match (1..=parts.len())
            .map(numbered)
            .collect::<Option<Vec<_>>>()
            .filter(|lives| lives.len() > 1)
        {
            Some(lives) => {
                let lives = lives.into_iter().map(|life| self.inner_status(life, outer));
                Ok(call("order", lives.collect::<Parsed<_>>()?, outer))
            }
            None => self.inner_status(items, outer),
        }
    }

    pub(super) fn status(
        self,
        items: &[Item],
        outer: Span,
        first: &mut Option<usize>,
    ) -> Parsed<Node> {
        let span = span_of(items, outer);
        if let Some(bar) = items.iter().position(|item| item.is_sign("|")) {
            let (before, after) = (
                self.before_reversion(&items[..bar], span)?,
                &items[bar + 1..],
            );
            if after.iter().filter(|item| item.is_sign("|")).count() > MOST_BARS {
                return Err(span.error("this is nested too deep"));
            }
            return Ok(node(
                Kind::Reversion(Box::new(before), Box::new(self.status(after, span, first)?)),
                span,
            ));
        }
        if let (_, rate @ [_, ..]) = split_off_rate(items) {
            return Err(
                span_of(rate, span).error("what follows the term may be a rate of interest")
            );
        }
        let mut parts = Vec::new();
        for (place, element) in self.elements(items).into_iter().enumerate() {
            parts.push(match element {
                [
                    Item {
                        core: Core::Over(mark, inside),
                        ..
                    },
                ] if is_one(mark)
                    && !matches!(
                        &inside[..],
                        [Item {
                            core: Core::Bar(_),
                            ..
                        }]
                    ) =>
                {
                    mark_first(first, place, span)?;
                    self.inner_status(inside, span)?
                }
                [item] if is_one(&item.sup) && !matches!(item.core, Core::Bar(_)) => {
                    mark_first(first, place, span)?;
                    self.element(
                        &[Item {
                            sup: Vec::new(),
                            ..item.clone()
                        }],
                        span,
                    )?
                }
                _ => self.element(element, span)?,
            });
        }
        if parts.is_empty() {
            Err(span.error("a status is missing here"))
        } else {
            Ok(joint(parts, span))
        }
    }

    fn element(self, items: &[Item], outer: Span) -> Parsed<Node> {
        let span = span_of(items, outer);
        let counted = |count: &[Item], inside: &[Item]| {
            let inside = without_spaces(inside);
            let parts = self
                .elements(&inside)
                .into_iter()
                .map(|element| self.element(element, span));
            let (name, count) = match count {
                [] => ("last", None),
                [
                    Item {
                        core: Core::Bracketed('[', count),
                        ..
                    },
                ] => ("exactly", Some(self.sum(count, span))),
                _ => ("atleast", Some(self.sum(count, span))),
            };
            Ok(call(
                name,
                count.into_iter().chain(parts).collect::<Parsed<_>>()?,
                span,
            ))
        };
        match items {
            [
                item @ Item {
                    core: Core::Angle(inside),
                    ..
                },
            ] if item.is_bare() => Ok(term(self.time(inside, span)?)),
            [
                Item {
                    core: Core::Bar(inside),
                    ..
                },
            ] if self.elements(&without_spaces(inside)).len() < 2 => {
                Err(span.error("a bar over one element may be a term that has lost its stroke"))
            }
            [
                item @ Item {
                    core: Core::Bar(inside),
                    ..
                },
            ] if item.sub.is_empty() => counted(&item.sup, inside),
            [
                Item {
                    core: Core::Over(count, base),
                    ..
                },
            ] if let [
                Item {
                    core: Core::Bar(inside),
                    ..
                },
            ] = &base[..] =>
            {
                counted(count, inside)
            }
            [item]
                if let [
                    Item {
                        core: Core::Text(table),
                        ..
                    },
                ] = &item.sup[..] =>
            {
                let life = self.element(
                    &[Item {
                        sup: Vec::new(),
                        ..item.clone()
                    }],
                    span,
                )?;
                Ok(node(
                    Kind::OnTable(
                        Box::new(life),
                        Word {
                            span,
                            text: table.clone(),
                        },
                    ),
                    span,
                ))
            }
            [
                item @ Item {
                    core: Core::Bracketed('(', inside) | Core::Group(inside),
                    ..
                },
            ] if item.is_bare() => self.inner_status(inside, span),
            // Some write a reversion with a slash.
            [
                Item {
                    core: Core::Letter(_),
                    ..
                },
                slash,
                Item {
                    core: Core::Letter('x' | 'y' | 'z'),
                    ..
                },
            ] if slash.is_sign("/") => {
                Err(span.error("this slash may stand for the bar of a reversion"))
            }
            [
                Item {
                    core: Core::Bracketed('[', age),
                    ..
                },
                later @ ..,
            ] => {
                let selected = node(Kind::Select(Box::new(self.sum(age, span)?)), span);
                match later.first().map(|_| self.sum(later, span)).transpose()? {
                    None => Ok(selected),
                    Some(Node {
                        kind: Kind::Sum(terms),
                        ..
                    }) => Ok(sum([vec![(false, selected)], terms].concat(), span)),
                    Some(time) => Ok(sum(vec![(false, selected), (false, time)], span)),
                }
            }
            _ => self.sum(items, span),
        }
    }
}
