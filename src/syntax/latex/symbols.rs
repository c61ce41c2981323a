//! The symbols of International Actuarial Notation.

use super::boxes::{Core, Item};
use super::formula::{Dictionary, Known, span_of, without_spaces};
use super::glyph::{Glyph, Prescript, Printed};
use super::nodes::{call, node, product, sum, term};
use super::statuses::{is_one, split_off_rate};
use crate::syntax::expression::{Parsed, whole};
use crate::syntax::{Kind, Node, Word};

/// What the superscript of a symbol says.
#[derive(Default)]
struct Marks {
    frequency: Option<Node>,
    /// The place of the element that fails first.
    first: Option<usize>,
    power: Option<Node>,
    states: Vec<Word>,
}

/// `j`, `0.05` or `5\%`. A bare `5` could be an age, or five per cent.
fn is_a_rate(items: &[Item]) -> bool {
    match items {
        [
            only @ Item {
                core: Core::Letter('j'),
                ..
            },
        ] => only.is_bare(),
        [
            only @ Item {
                core: Core::Digits(digits),
                ..
            },
        ] => only.is_bare() && digits.starts_with("0."),
        [
            Item {
                core: Core::Digits(_),
                ..
            },
            percent,
        ] => percent.is_sign("%"),
        _ => false,
    }
}

impl Dictionary<'_> {
    /// The function that an item stands for, if it is one of the notation's.
    pub(super) fn actuarial(self, item: &Item) -> Parsed<Option<Node>> {
        let span = item.span;
        if let (
            Core::Letter(rate @ ('i' | 'd')),
            [],
            [
                above @ Item {
                    core: Core::Bracketed('(', frequency),
                    ..
                },
            ],
        ) = (&item.core, &item.sub[..], &item.sup[..])
            && above.is_bare()
        {
            return Ok(Some(call(
                if *rate == 'i' { "im" } else { "dm" },
                vec![self.sum(frequency, span)?],
                span,
            )));
        }
        if item.core == Core::Letter('e')
            && !item.sub.is_empty()
            && matches!(&item.sup[..], [ring] if ring.is_sign("∘") || ring.core == Core::Digits("0".to_owned()))
        {
            return self.actuarial(&Item {
                core: Core::Accented('e', '˚'),
                sup: Vec::new(),
                ..item.clone()
            });
        }
        let glyph = Glyph::read(item, self.bare_a_is_due).filter(|_| !item.sub.is_empty());
        let Some((glyph, function)) = glyph.zip(glyph.and_then(self.printed_as)) else {
            return Ok(None);
        };
        let is_declared = self
            .full_name(item)
            .is_some_and(|name| (self.known)(&name) != Known::Nothing);
        let is_label = matches!((&item.core, &item.sub[..]), (Core::Letter(_), [Item { core: Core::Digits(digits), .. }]) if digits.len() == 1);
        if is_declared || (is_label && self.digits_are_labels) {
            return Ok(None);
        }
        let mut marks = self.marks(item)?;
        let below = without_spaces(&item.sub);
        let (below, rate) = match split_off_rate(&below) {
            (
                term,
                [
                    rate @ Item {
                        core: Core::Letter('i'),
                        ..
                    },
                ],
            ) if rate.is_bare() => (term, None),
            (term, rate) if is_a_rate(rate) => (term, Some(self.sum(rate, span)?)),
            _ => (&below[..], None),
        };
        let mut status = self.status(below, span, &mut marks.first)?;
        let value = if marks.states.is_empty() {
            self.with_prescript(function, &mut status, &mut marks, item)?
        } else {
            let time = (!item.pre_sub.is_empty())
                .then(|| self.sum(&item.pre_sub, span))
                .transpose()?;
            let name = Word {
                span,
                text: function.name_with_states.to_owned(),
            };
            node(
                Kind::Call {
                    name,
                    states: marks.states,
                    arguments: [status].into_iter().chain(time).collect(),
                },
                span,
            )
        };
        let value = rate
            .into_iter()
            .fold(value, |value, rate| call("at", vec![rate, value], span));
        let value = match &item.pre_sup[..] {
            [] => value,
            // A moment is the value at a multiple of the force of interest.
            [
                Item {
                    core: Core::Digits(_),
                    ..
                },
            ] if glyph.prefix.is_none() && matches!(glyph.letter, 'A' | 'a' | 'E') => {
                let growth = sum(
                    vec![
                        (false, whole(1, span)),
                        (false, node(Kind::Name("i".to_owned()), span)),
                    ],
                    span,
                );
                let raised = node(
                    Kind::Power(Box::new(growth), Box::new(self.sum(&item.pre_sup, span)?)),
                    span,
                );
                call(
                    "at",
                    vec![
                        sum(vec![(false, raised), (true, whole(1, span))], span),
                        value,
                    ],
                    span,
                )
            }
            _ => return Err(span.error("the upper left script of this symbol is not understood")),
        };
        Ok(Some(marks.power.map_or(value.clone(), |power| {
            node(Kind::Power(Box::new(value), Box::new(power)), span)
        })))
    }

    fn marks(self, item: &Item) -> Parsed<Marks> {
        let (parts, span) = (without_spaces(&item.sup), item.span);
        let is_state = |part: &Item| matches!(part.core, Core::Text(_)) || part.is_sign(",&");
        Ok(match &parts[..] {
            [] => Marks::default(),
            // A 1 that is pushed well to the right stands over the second element. A thin space only centres it.
            _ if is_one(&parts) => {
                let spaces = item.sup.iter().map_while(|part| {
                    if let Core::Space(size) = part.core {
                        Some(i64::from(size))
                    } else {
                        None
                    }
                });
                let below = without_spaces(&item.sub);
                // In `A^1_{xy:n}` it may stand over the first life, or over both.
                if let [
                    [
                        Item {
                            core: Core::Letter(_),
                            ..
                        },
                        ..,
                    ],
                    _,
                    ..,
                    [
                        Item {
                            core: Core::Angle(_),
                            ..
                        },
                    ],
                ] = self.elements(&below)[..]
                {
                    return Err(span.error("it is not clear which lives the 1 stands over"));
                }
                let place = match spaces.sum::<i64>() {
                    ..=4 => 0,
                    9.. if self
                        .elements(&below)
                        .first()
                        .is_some_and(|first| first.len() == 1) =>
                    {
                        1
                    }
                    _ => return Err(span.error("it is not clear which element the 1 stands over")),
                };
                Marks {
                    first: Some(place),
                    ..Marks::default()
                }
            }
            [
                above @ Item {
                    core: Core::Bracketed('(', frequency),
                    ..
                },
            ] if above.is_bare() => Marks {
                frequency: Some(self.sum(frequency, span)?),
                ..Marks::default()
            },
            // `p^{01}` has states, `a^{12}` may be monthly, and a number by a bar counts the lives under it.
            [
                Item {
                    core: Core::Digits(digits),
                    ..
                },
            ] if matches!(digits.as_str(), "2" | "3")
                && matches!(self.elements(&without_spaces(&item.sub))[..], [only] if !matches!(only, [Item { core: Core::Bar(_), .. }])) =>
            {
                Marks {
                    power: Some(self.sum(&parts, span)?),
                    ..Marks::default()
                }
            }
            _ if parts.iter().all(is_state) && parts.iter().any(|part| part.is_sign(",")) => {
                let text = |part: &Item| {
                    if let Core::Text(text) = &part.core {
                        text.trim().to_owned()
                    } else {
                        "&".to_owned()
                    }
                };
                let states = parts.split(|part| part.is_sign(",")).map(|state| Word {
                    span,
                    text: state.iter().map(text).collect(),
                });
                Marks {
                    states: states.collect(),
                    ..Marks::default()
                }
            }
            _ => {
                return Err(
                    span_of(&parts, span).error("the superscript of this symbol is not known")
                );
            }
        })
    }

    fn with_prescript(
        self,
        Printed {
            name, prescript, ..
        }: Printed,
        status: &mut Node,
        marks: &mut Marks,
        item: &Item,
    ) -> Parsed<Node> {
        let (span, before) = (item.span, without_spaces(&item.pre_sub));
        let part = |items: &[Item]| {
            (!items.is_empty())
                .then(|| self.time(items, span))
                .transpose()
        };
        let (deferral, time) = match before.iter().position(|part| part.is_sign("|")) {
            Some(bar) => (part(&before[..bar])?, part(&before[bar + 1..])?),
            None => (None, part(&before)?),
        };
        let of = |name: &str, arguments: Vec<Node>| call(name, arguments, span);
        let limited =
            |status: &Node, time: Node| node(Kind::Joint(vec![status.clone(), term(time)]), span);
        let mut first = marks.first.take();
        if let (Some(place), Kind::Joint(parts)) = (first, &mut status.kind) {
            let moved = (place < parts.len())
                .then(|| parts.remove(place))
                .ok_or_else(|| span.error("the 1 stands over nothing"))?;
            parts.insert(0, moved);
        }
        let frequency = marks.frequency.take();
        match (name, deferral, time) {
            (_, None, time)
                if prescript == Prescript::Time && first.is_none() && frequency.is_none() =>
            {
                Ok(of(name, [status.clone()].into_iter().chain(time).collect()))
            }
            ("q", Some(wait), time) if first.is_none() && frequency.is_none() => {
                let end = sum(
                    vec![
                        (false, wait.clone()),
                        (false, time.unwrap_or(whole(1, span))),
                    ],
                    span,
                );
                Ok(sum(
                    vec![
                        (false, of("p", vec![status.clone(), wait])),
                        (true, of("p", vec![status.clone(), end])),
                    ],
                    span,
                ))
            }
            ("P", None, time) if frequency.is_none() && (time.is_some() || first.is_some()) => {
                let payers = time.map_or(status.clone(), |time| limited(status, time));
                Ok(product(
                    vec![
                        (
                            false,
                            of(
                                if first.is_some() { "A1" } else { "A" },
                                vec![status.clone()],
                            ),
                        ),
                        (true, of("adue", vec![payers])),
                    ],
                    span,
                ))
            }
            ("P", None, None) if frequency.is_none() => Ok(of(name, vec![status.clone()])),
            (_, deferral, time)
                if match prescript {
                    Prescript::Payments | Prescript::Cover => true,
                    Prescript::Nothing => deferral.is_none() && time.is_none() && name != "P",
                    Prescript::Time => false,
                } =>
            {
                if let Some(time) = time {
                    // In older papers, `{}_nA_x` is term insurance.
                    first = first.or((prescript == Prescript::Cover).then_some(0));
                    *status = limited(status, time);
                }
                let status = deferral.map_or(status.clone(), |wait| {
                    node(
                        Kind::Reversion(Box::new(term(wait)), Box::new(status.clone())),
                        span,
                    )
                });
                Ok(of(
                    &format!("{name}{}", if first.is_some() { "1" } else { "" }),
                    [status].into_iter().chain(frequency).collect(),
                ))
            }
            _ => Err(span.error("this symbol is not known with these scripts")),
        }
    }
}
