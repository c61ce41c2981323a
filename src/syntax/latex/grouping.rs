//! Joins the boxes of a row that belong together: prescripts, angles and brackets.

use super::boxes::{CLOSING_BAR, Core, Item, OPENING_BAR, Row};
use crate::syntax::expression::{DEEPEST_NESTING, Parsed, too_deep};

/// Gives the scripts of each `{}` to the next item, makes an angle of a bar and a stroke, and opens plain groups.
pub(super) fn with_prescripts(items: Row) -> Row {
    let (mut row, mut waiting) = (Row::new(), None::<Item>);
    let mut items = items.into_iter();
    while let Some(mut item) = items.next() {
        if let Core::Group(inner) = &item.core
            && let [only] = &inner[..]
            && (only.is_bare() || item.is_bare())
        {
            item = if only.is_bare() {
                Item {
                    core: only.core.clone(),
                    ..item
                }
            } else {
                only.clone()
            };
        }
        // A home-made angle may have a gap before its stroke.
        if let (
            Core::Bar(_),
            [
                Item {
                    core: Core::Space(_),
                    ..
                },
                stroke,
                ..,
            ],
        ) = (&item.core, items.as_slice())
            && stroke.is_sign("|⌉")
        {
            items.next();
        }
        let is_last = items.len() == 0;
        match &item.core {
            Core::Empty if item.is_bare() => continue,
            Core::Empty if !is_last && waiting.is_none() => {
                waiting = Some(item);
                continue;
            }
            Core::Space(_) if waiting.is_some() => continue,
            Core::Bar(inside)
                if item.is_bare()
                    && items
                        .as_slice()
                        .first()
                        .is_some_and(|next| next.is_sign("|⌉") && next.is_bare()) =>
            {
                // `\overline{xy}|z` is a reversion.
                let is_several = inside.len() > 1
                    && !inside
                        .iter()
                        .any(|part| part.is_sign("+-·×/") || matches!(part.core, Core::Digits(_)));
                let ends_a_status = |next: &Item| match &next.core {
                    Core::Group(inner) => inner.iter().all(|part| part.is_sign(":")),
                    _ => next.is_sign(":|),"),
                };
                if !is_several || items.as_slice().get(1).is_none_or(ends_a_status) {
                    items.next();
                    item.core = Core::Angle(inside.clone());
                }
            }
            _ => {}
        }
        if let Some(before) = waiting.take() {
            (item.pre_sub, item.pre_sup, item.span) =
                (before.sub, before.sup, before.span.to(item.span));
        }
        row.push(item);
    }
    row.extend(waiting);
    row
}

/// Pairs the brackets. One that has no partner stays a sign.
pub(super) fn with_brackets(items: Row, depth: usize) -> Parsed<Row> {
    const PAIRS: [(char, char); 6] = [
        ('(', ')'),
        ('[', ']'),
        ('{', '}'),
        ('⌊', '⌋'),
        ('⌈', '⌉'),
        (OPENING_BAR, CLOSING_BAR),
    ];
    let (mut row, mut open) = (Row::new(), Vec::new());
    for item in items {
        let closes = |(place, sign): &(usize, char)| {
            PAIRS
                .iter()
                .any(|pair| pair.0 == *sign && item.core == Core::Sign(pair.1))
                && row[*place].sub.is_empty()
        };
        if let Some((place, sign)) = open.pop_if(|last| closes(last)) {
            let inside = row.split_off(place + 1);
            let opening = row.remove(place);
            row.push(Item {
                core: Core::Bracketed(sign, inside),
                span: opening.span.to(item.span),
                sub: item.sub,
                sup: item.sup,
                ..opening
            });
            continue;
        }
        open.extend(
            PAIRS
                .iter()
                .find(|pair| item.core == Core::Sign(pair.0))
                .map(|pair| (row.len(), pair.0)),
        );
        if open.len() + depth > DEEPEST_NESTING {
            return Err(too_deep(item.span));
        }
        row.push(item);
    }
    Ok(row)
}
