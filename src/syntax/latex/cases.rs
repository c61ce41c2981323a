//! `cases` and its conditions, as an `if`.

use super::boxes::{Core, Item, Row};
use super::formula::{Dictionary, span_of, without_spaces};
use super::nodes::{call, node};
use super::tokens::Token;
use crate::syntax::expression::{DEEPEST_NESTING, Parsed, too_deep};
use crate::syntax::{Kind, Node, Relation, Span};

fn is_word(item: &Item, word: &str) -> bool {
    matches!(&item.core, Core::Text(text) if text.trim_matches([' ', ',', '.']) == word)
}

fn relation(item: &Item) -> Option<Relation> {
    match item.core {
        Core::Sign(sign) if item.is_bare() => Token::Char(sign).relation(),
        _ => None,
    }
    .filter(|relation| *relation != Relation::Near)
}

/// Whether a relation stands in it, other than in the arguments of a function.
pub(super) fn is_condition(items: &[Item]) -> bool {
    items.iter().enumerate().any(|(at, item)| match &item.core {
        Core::Bracketed('(', inside) => {
            let is_argument = at > 0 && matches!(items[at - 1].core, Core::Word(..));
            !is_argument && is_condition(inside)
        }
        _ => relation(item).is_some(),
    })
}

/// A cell without the comma or the full stop that ends it.
fn trimmed(cell: &[Item]) -> Row {
    let mut cell = without_spaces(cell);
    cell.pop_if(|last| last.is_sign(",;") || last.core == Core::Digits(".".to_owned()));
    cell
}

impl Dictionary<'_> {
    /// The first row whose condition holds gives the value, and the last is for `otherwise`.
    pub(super) fn cases(self, lines: &[Vec<Row>], span: Span) -> Parsed<Node> {
        let unclear = || {
            span.error(
                "each row of `cases` needs a value and a condition, the last `\\text{otherwise}`",
            )
        };
        if lines.len() > DEEPEST_NESTING {
            return Err(too_deep(span));
        }
        let mut chosen = None;
        for line in lines.iter().rev() {
            let [value, condition] = &line[..] else {
                return Err(unclear());
            };
            let (value, condition) = (self.sum(&trimmed(value), span)?, trimmed(condition));
            chosen = Some(match (chosen, &condition[..]) {
                (None, [word]) if is_word(word, "otherwise") => value,
                (None, _) => return Err(unclear()),
                (Some(otherwise), all) => {
                    let has_word = all
                        .first()
                        .is_some_and(|first| is_word(first, "if") || is_word(first, "for"));
                    let condition = self.condition(&all[usize::from(has_word)..], span)?;
                    call("if", vec![condition, value, otherwise], span)
                }
            });
        }
        chosen.ok_or_else(unclear)
    }

    pub(super) fn condition(self, items: &[Item], outer: Span) -> Parsed<Node> {
        let items = without_spaces(items);
        let span = span_of(&items, outer);
        for (word, kind) in [("or", Kind::Or as fn(_) -> _), ("and", Kind::And)] {
            if items.iter().any(|item| is_word(item, word)) {
                let parts = items.split(|item| is_word(item, word));
                let parts = parts.map(|part| self.condition(part, span));
                return Ok(node(kind(parts.collect::<Parsed<_>>()?), span));
            }
        }
        match &items[..] {
            [word, rest @ ..]
                if is_word(word, "not")
                    && !rest.first().is_some_and(|next| is_word(next, "not")) =>
            {
                Ok(node(Kind::Not(Box::new(self.condition(rest, span)?)), span))
            }
            [
                only @ Item {
                    core: Core::Bracketed('(', inside),
                    ..
                },
            ] if only.is_bare() => self.condition(inside, span),
            _ => {
                let mut sides = items.split(|item| relation(item).is_some());
                let first = self.sum(sides.next().unwrap_or_default(), span)?;
                let links = items.iter().filter_map(relation).zip(sides);
                let links = links.map(|(relation, side)| Ok((relation, self.sum(side, span)?)));
                let links: Vec<_> = links.collect::<Parsed<_>>()?;
                match links.is_empty() {
                    true => Err(span.error("this condition has no relation")),
                    false => Ok(node(Kind::Relations(Box::new(first), links), span)),
                }
            }
        }
    }
}
