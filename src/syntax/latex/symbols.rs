//! The symbols of International Actuarial Notation, and the statuses in their subscripts.

use super::boxes::{Core, Item};
use super::formula::{Dictionary, Known, call, product, span_of, without_spaces};
use crate::syntax::expression::{Parsed, whole};
use crate::syntax::{Kind, Node, Span, Word};

/// What the superscript of a symbol says.
#[derive(Default)]
struct Marks {
    frequency: Option<Node>,
    /// The place of the element that fails first.
    first: Option<usize>,
    power: Option<Node>,
    states: Vec<Word>,
}

fn node(kind: Kind, span: Span) -> Node {
    Node { span, kind }
}

fn term(length: Node) -> Node {
    node(Kind::Term(Box::new(length.clone())), length.span)
}

fn joint(mut parts: Vec<Node>, span: Span) -> Node {
    if parts.len() == 1 { parts.remove(0) } else { node(Kind::Joint(parts), span) }
}

fn sum(terms: Vec<(bool, Node)>, span: Span) -> Node {
    node(Kind::Sum(terms), span)
}

fn is_number(items: &[Item], number: usize) -> bool {
    matches!(&without_spaces(items)[..], [Item { core: Core::Digits(digits), .. }] if digits.parse() == Ok(number))
}

fn is_one(items: &[Item]) -> bool {
    is_number(items, 1)
}

fn mark_first(first: &mut Option<usize>, place: usize, span: Span) -> Parsed<()> {
    first.replace(place).map_or(Ok(()), |_| Err(span.error("two elements are marked as the first to fail")))
}

/// `x+t\,y\overline{n}|` has three elements: one ends where no sign stands between two things.
fn elements(items: &[Item]) -> Vec<&[Item]> {
    let apart = |before: &Item, next: &Item| {
        let is_multiple = matches!(
            (&before.core, &next.core),
            (Core::Digits(_), Core::Letter(_) | Core::Word(..) | Core::Bracketed('(', _))
        );
        !(before.is_sign("+-·×/") || next.is_sign("+-·×/") || is_multiple || matches!(before.core, Core::Word(_, true)))
    };
    items
        .split(|item| item.is_sign(":,"))
        .flat_map(|part| part.chunk_by(move |before, next| !apart(before, next)))
        .collect()
}

impl Dictionary<'_> {
    fn function_name(self, item: &Item) -> Option<&'static str> {
        let by_letter = |core: &Core| match core {
            Core::Letter('a') if self.bare_a_is_due => Some("adue"),
            Core::Letter('s') if self.bare_a_is_due => Some("sdue"),
            Core::Letter('ℓ') => Some("l"),
            Core::Letter('μ') => Some("mu"),
            Core::Letter(letter) => {
                "a s A E P V p q l d e D N S C M R".split(' ').find(|name| name.starts_with(*letter))
            }
            Core::Accented(letter, accent) => {
                let names = [
                    ('a', '¨', "adue"),
                    ('a', '¯', "abar"),
                    ('s', '¨', "sdue"),
                    ('A', '¯', "Abar"),
                    ('e', '˚', "ebar"),
                    ('e', '¯', "ebar"),
                ];
                names.iter().find(|entry| (entry.0, entry.1) == (*letter, *accent)).map(|entry| entry.2)
            }
            _ => None,
        };
        let core = match &item.core {
            Core::Group(inside) if let [only] = &inside[..] => &only.core,
            core => core,
        };
        match core {
            Core::Bracketed('(', inside)
                if let [Item { core: Core::Letter(first), .. }, second] = &without_spaces(inside)[..] =>
            {
                match (first, by_letter(&second.core)?) {
                    ('I', "A") => Some("IA"),
                    ('I', "a") => Some("Ia"),
                    ('I', "adue") => Some("Iadue"),
                    ('D', "A") => Some("DA"),
                    _ => None,
                }
            }
            core => by_letter(core),
        }
    }

    /// The function that an item stands for, if it is one of the notation's.
    pub(super) fn actuarial(self, item: &Item) -> Parsed<Option<Node>> {
        let span = item.span;
        if let (Core::Letter(rate @ ('i' | 'd')), [], [Item { core: Core::Bracketed('(', frequency), .. }]) =
            (&item.core, &item.sub[..], &item.sup[..])
        {
            return Ok(Some(call(if *rate == 'i' { "im" } else { "dm" }, vec![self.sum(frequency, span)?], span)));
        }
        let Some(name) = self.function_name(item).filter(|_| !item.sub.is_empty()) else { return Ok(None) };
        let is_declared = self.full_name(item).is_some_and(|name| (self.known)(&name) != Known::Nothing);
        let is_label = matches!((&item.core, &item.sub[..]), (Core::Letter(_), [Item { core: Core::Digits(digits), .. }]) if digits.len() == 1);
        if is_declared || (is_label && self.digits_are_labels) {
            return Ok(None);
        }
        let mut marks = self.marks(item)?;
        let mut status = self.status(&without_spaces(&item.sub), span, &mut marks.first)?;
        let value = if marks.states.is_empty() {
            self.with_prescript(name, &mut status, &mut marks, item)?
        } else {
            let time = (!item.pre_sub.is_empty()).then(|| self.sum(&item.pre_sub, span)).transpose()?;
            let name = Word { span, text: if name == "q" { "qind" } else { name }.to_owned() };
            node(Kind::Call { name, states: marks.states, arguments: [status].into_iter().chain(time).collect() }, span)
        };
        let value = match &item.pre_sup[..] {
            [] => value,
            // A moment is the value at a multiple of the force of interest.
            [Item { core: Core::Digits(_), .. }] if name.starts_with('A') || name == "E" => {
                let growth = sum(vec![(false, whole(1, span)), (false, node(Kind::Name("i".to_owned()), span))], span);
                let raised = node(Kind::Power(Box::new(growth), Box::new(self.sum(&item.pre_sup, span)?)), span);
                call("at", vec![sum(vec![(false, raised), (true, whole(1, span))], span), value], span)
            }
            _ => return Err(span.error("the upper left script of this symbol is not understood")),
        };
        Ok(Some(marks.power.map_or(value.clone(), |power| node(Kind::Power(Box::new(value), Box::new(power)), span))))
    }

    fn marks(self, item: &Item) -> Parsed<Marks> {
        let (parts, span) = (without_spaces(&item.sup), item.span);
        let is_state = |part: &Item| matches!(part.core, Core::Text(_)) || part.is_sign(",&");
        Ok(match &parts[..] {
            [] => Marks::default(),
            // A 1 that is pushed well to the right stands over the second element. A thin space only centres it.
            _ if is_one(&parts) => {
                let spaces = item
                    .sup
                    .iter()
                    .map_while(|part| if let Core::Space(size) = part.core { Some(i64::from(size)) } else { None });
                let place = match spaces.sum::<i64>() {
                    ..=4 => 0,
                    5..=8 => return Err(span.error("it is not clear which element the 1 stands over")),
                    _ => 1,
                };
                Marks { first: Some(place), ..Marks::default() }
            }
            [Item { core: Core::Bracketed('(', frequency), .. }] => {
                Marks { frequency: Some(self.sum(frequency, span)?), ..Marks::default() }
            }
            [Item { core: Core::Digits(_), .. }] if elements(&without_spaces(&item.sub)).len() == 1 => {
                Marks { power: Some(self.sum(&parts, span)?), ..Marks::default() }
            }
            _ if parts.iter().all(is_state) && parts.iter().any(|part| part.is_sign(",")) => {
                let text = |part: &Item| {
                    if let Core::Text(text) = &part.core { text.trim().to_owned() } else { "&".to_owned() }
                };
                let states = parts
                    .split(|part| part.is_sign(","))
                    .map(|state| Word { span, text: state.iter().map(text).collect() });
                Marks { states: states.collect(), ..Marks::default() }
            }
            _ => return Err(span_of(&parts, span).error("the superscript of this symbol is not known")),
        })
    }

    fn with_prescript(self, name: &str, status: &mut Node, marks: &mut Marks, item: &Item) -> Parsed<Node> {
        let (span, before) = (item.span, without_spaces(&item.pre_sub));
        let part = |items: &[Item]| (!items.is_empty()).then(|| self.time(items, span)).transpose();
        let (deferral, time) = match before.iter().position(|part| part.is_sign("|")) {
            Some(bar) => (part(&before[..bar])?, part(&before[bar + 1..])?),
            None => (None, part(&before)?),
        };
        let of = |name: &str, arguments: Vec<Node>| call(name, arguments, span);
        let limited = |status: &Node, time: Node| node(Kind::Joint(vec![status.clone(), term(time)]), span);
        let mut first = marks.first.take();
        if let (Some(place), Kind::Joint(parts)) = (first, &mut status.kind) {
            let moved = (place < parts.len())
                .then(|| parts.remove(place))
                .ok_or_else(|| span.error("the 1 stands over nothing"))?;
            parts.insert(0, moved);
        }
        let frequency = marks.frequency.take();
        match (name, deferral, time) {
            ("p" | "q" | "E" | "V", None, time) if first.is_none() && frequency.is_none() => {
                Ok(of(name, [status.clone()].into_iter().chain(time).collect()))
            }
            ("q", Some(wait), time) if first.is_none() && frequency.is_none() => {
                let end = sum(vec![(false, wait.clone()), (false, time.unwrap_or(whole(1, span)))], span);
                Ok(sum(
                    vec![(false, of("p", vec![status.clone(), wait])), (true, of("p", vec![status.clone(), end]))],
                    span,
                ))
            }
            ("P", None, time) if frequency.is_none() && (time.is_some() || first.is_some()) => {
                let payers = time.map_or(status.clone(), |time| limited(status, time));
                Ok(product(
                    vec![
                        (false, of(if first.is_some() { "A1" } else { "A" }, vec![status.clone()])),
                        (true, of("adue", vec![payers])),
                    ],
                    span,
                ))
            }
            ("P", None, None) if frequency.is_none() => Ok(of(name, vec![status.clone()])),
            (_, deferral, time)
                if name.contains(['a', 'A'])
                    || name == "e"
                    || (deferral.is_none() && time.is_none() && !"pqEVP".contains(name)) =>
            {
                if let Some(time) = time {
                    // In older papers, `{}_nA_x` is term insurance.
                    first = first.or(name.contains('A').then_some(0));
                    *status = limited(status, time);
                }
                let status = deferral.map_or(status.clone(), |wait| {
                    node(Kind::Reversion(Box::new(term(wait)), Box::new(status.clone())), span)
                });
                Ok(of(
                    &format!("{name}{}", if first.is_some() { "1" } else { "" }),
                    [status].into_iter().chain(frequency).collect(),
                ))
            }
            _ => Err(span.error("this symbol is not known with these scripts")),
        }
    }

    /// A length of time. Two letters side by side in it are an age and a term run together.
    fn time(self, items: &[Item], outer: Span) -> Parsed<Node> {
        let items = without_spaces(items);
        match &items[..] {
            [Item { core: Core::Angle(inside), .. }] => self.time(inside, outer),
            _ if elements(&items).len() > 1 => Err(span_of(&items, outer)
                .error("this term holds more than one element; an age may have slipped under the angle")),
            _ => self.sum(&items, outer),
        }
    }

    /// A status in which an order number would have a meaning that the notation lacks.
    fn inner_status(self, items: &[Item], outer: Span) -> Parsed<Node> {
        let mut first = None;
        let status = self.status(&without_spaces(items), outer, &mut first)?;
        first.map_or(Ok(status), |_| Err(outer.error("an order number is not understood in this place")))
    }

    /// Lives that are all numbered, with the last number above and the others below, die in that order.
    fn before_reversion(self, items: &[Item], outer: Span) -> Parsed<Node> {
        let parts = elements(items);
        let numbered = |number: usize| {
            parts.iter().find_map(|part| match part {
                [Item { core: Core::Over(mark, life), .. }] if number == parts.len() && is_number(mark, number) => {
                    Some(life)
                }
                [Item { core: Core::Under(mark, life), .. }] if number < parts.len() && is_number(mark, number) => {
                    Some(life)
                }
                _ => None,
            })
        };
        match (1..=parts.len()).map(numbered).collect::<Option<Vec<_>>>().filter(|lives| lives.len() > 1) {
            Some(lives) => {
                let lives = lives.into_iter().map(|life| self.inner_status(life, outer));
                Ok(call("order", lives.collect::<Parsed<_>>()?, outer))
            }
            None => self.inner_status(items, outer),
        }
    }

    fn status(self, items: &[Item], outer: Span, first: &mut Option<usize>) -> Parsed<Node> {
        let span = span_of(items, outer);
        if let Some(bar) = items.iter().position(|item| item.is_sign("|")) {
            let (before, after) = (self.before_reversion(&items[..bar], span)?, &items[bar + 1..]);
            if after.iter().filter(|item| item.is_sign("|")).count() > 50 {
                return Err(span.error("this is nested too deep"));
            }
            return Ok(node(Kind::Reversion(Box::new(before), Box::new(self.status(after, span, first)?)), span));
        }
        // In `a_{\overline{n}|i}` the rate follows the term.
        if let [length @ Item { core: Core::Angle(_), .. }, rate @ ..] = items
            && rate.first().is_some_and(|next| !next.is_sign(":") && !matches!(next.core, Core::Angle(_)))
        {
            return match rate {
                [rate @ Item { core: Core::Letter('i'), .. }] if rate.is_bare() => {
                    self.element(std::slice::from_ref(length), span)
                }
                _ => Err(span_of(rate, span).error("what follows the term may be a rate of interest")),
            };
        }
        let mut parts = Vec::new();
        for (place, element) in elements(items).into_iter().enumerate() {
            parts.push(match element {
                [Item { core: Core::Over(mark, inside), .. }]
                    if is_one(mark) && !matches!(&inside[..], [Item { core: Core::Bar(_), .. }]) =>
                {
                    mark_first(first, place, span)?;
                    self.inner_status(inside, span)?
                }
                [item] if is_one(&item.sup) && !matches!(item.core, Core::Bar(_)) => {
                    mark_first(first, place, span)?;
                    self.element(&[Item { sup: Vec::new(), ..item.clone() }], span)?
                }
                _ => self.element(element, span)?,
            });
        }
        if parts.is_empty() { Err(span.error("a status is missing here")) } else { Ok(joint(parts, span)) }
    }

    fn element(self, items: &[Item], outer: Span) -> Parsed<Node> {
        let span = span_of(items, outer);
        let counted = |count: &[Item], inside: &[Item]| {
            let inside = without_spaces(inside);
            let parts = elements(&inside).into_iter().map(|element| self.element(element, span));
            let (name, count) = match count {
                [] => ("last", None),
                [Item { core: Core::Bracketed('[', count), .. }] => ("exactly", Some(self.sum(count, span))),
                _ => ("atleast", Some(self.sum(count, span))),
            };
            Ok(call(name, count.into_iter().chain(parts).collect::<Parsed<_>>()?, span))
        };
        match items {
            [item @ Item { core: Core::Angle(inside), .. }] if item.is_bare() => Ok(term(self.time(inside, span)?)),
            [Item { core: Core::Bar(inside), .. }] if elements(&without_spaces(inside)).len() < 2 => {
                Err(span.error("a bar over one element may be a term that has lost its stroke"))
            }
            [item @ Item { core: Core::Bar(inside), .. }] if item.sub.is_empty() => counted(&item.sup, inside),
            [Item { core: Core::Over(count, base), .. }] if let [Item { core: Core::Bar(inside), .. }] = &base[..] => {
                counted(count, inside)
            }
            [item] if let [Item { core: Core::Text(table), .. }] = &item.sup[..] => {
                let life = self.element(&[Item { sup: Vec::new(), ..item.clone() }], span)?;
                Ok(node(Kind::OnTable(Box::new(life), Word { span, text: table.clone() }), span))
            }
            [item @ Item { core: Core::Bracketed('(', inside) | Core::Group(inside), .. }] if item.is_bare() => {
                self.inner_status(inside, span)
            }
            [Item { core: Core::Bracketed('[', age), .. }, later @ ..] => {
                let selected = node(Kind::Select(Box::new(self.sum(age, span)?)), span);
                match later.first().map(|_| self.sum(later, span)).transpose()? {
                    None => Ok(selected),
                    Some(Node { kind: Kind::Sum(terms), .. }) => {
                        Ok(sum([vec![(false, selected)], terms].concat(), span))
                    }
                    Some(time) => Ok(sum(vec![(false, selected), (false, time)], span)),
                }
            }
            _ => self.sum(items, span),
        }
    }
}
