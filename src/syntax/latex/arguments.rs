//! Symbols that take an argument in brackets: `\mu_x(t)`, `\bar P(\bar A_x)` and `{}_tV(A_x)`.

use super::boxes::{Core, Item};
use super::formula::{Dictionary, Known, without_spaces};
use super::nodes::{call, node, product, sum, term};
use crate::syntax::expression::Parsed;
use crate::syntax::{Kind, Node};

/// Whether it is made of letters and numbers alone, none of them a rate, as a length of time is.
fn may_be_a_time(items: &[Item]) -> bool {
    items.iter().all(|item| match item.core {
        Core::Letter(letter) => item.is_bare() && !"ivdδ".contains(letter),
        _ => item.is_bare() && (matches!(item.core, Core::Digits(_)) || item.is_sign("+-")),
    })
}

/// The status after a time in which no one has died.
fn aged(status: &Node, time: &Node) -> Option<Node> {
    let moved = |from: &Node, back: bool| {
        sum(
            vec![(false, from.clone()), (back, time.clone())],
            status.span,
        )
    };
    Some(match &status.kind {
        Kind::Joint(parts) => node(
            Kind::Joint(
                parts
                    .iter()
                    .map(|part| aged(part, time))
                    .collect::<Option<_>>()?,
            ),
            status.span,
        ),
        Kind::Term(length) => term(moved(length, true)),
        Kind::Name(_) | Kind::Number(_) | Kind::Sum(_) | Kind::Select(_) => moved(status, false),
        _ => return None,
    })
}

impl Dictionary<'_> {
    /// The symbol together with the brackets after it, if those are its argument.
    pub(super) fn symbol_with_argument(
        self,
        item: &Item,
        next: Option<&Item>,
    ) -> Parsed<Option<Node>> {
        let Some(
            next @ Item {
                core: Core::Bracketed('(' | '[', inside),
                ..
            },
        ) = next
        else {
            return Ok(None);
        };
        let inside = without_spaces(inside);
        if item.sub.is_empty() {
            return if next.is_bare() {
                self.of_an_insurance(item, &inside)
            } else {
                Ok(None)
            };
        }
        let is_force_at_an_age = item.core == Core::Letter('μ') && item.sub.len() == 1;
        let is_doubtful = may_be_a_time(&inside) && (inside.len() == 1 || is_force_at_an_age);
        match is_doubtful
            .then(|| self.actuarial(item))
            .transpose()?
            .flatten()
        {
            None => Ok(None),
            Some(Node {
                kind:
                    Kind::Call {
                        name,
                        states,
                        arguments,
                    },
                span,
            }) if is_force_at_an_age && inside.len() == 1 && next.is_bare() => {
                let age = sum(
                    vec![
                        (false, arguments[0].clone()),
                        (false, self.sum(&inside, next.span)?),
                    ],
                    span,
                );
                Ok(Some(node(
                    Kind::Call {
                        name,
                        states,
                        arguments: vec![age],
                    },
                    span.to(next.span),
                )))
            }
            Some(_) => Err(next
                .span
                .error("this may be an argument of the symbol before it, or a factor")),
        }
    }

    /// The net premium or the reserve of the insurance in the brackets.
    fn of_an_insurance(self, item: &Item, inside: &[Item]) -> Parsed<Option<Node>> {
        let (
            Core::Letter(letter @ ('P' | 'V')) | Core::Accented(letter @ ('P' | 'V'), '¯'),
            [insurance],
        ) = (&item.core, inside)
        else {
            return Ok(None);
        };
        let Some(Node {
            kind:
                Kind::Call {
                    name,
                    states,
                    arguments,
                },
            span,
        }) = self.actuarial(insurance)?
        else {
            return Ok(None);
        };
        if !["A", "Abar", "A1", "Abar1"].contains(&name.text.as_str()) || !states.is_empty() {
            return Ok(None);
        }
        let unknown = || {
            item.span
                .to(span)
                .error("this premium or reserve is not known with these scripts")
        };
        if (self.known)(&letter.to_string()) != Known::Nothing {
            return Err(item.span.error(format!(
                "`{letter}` is declared, but stands here as a premium or a reserve does"
            )));
        }
        let is_continuous = matches!(item.core, Core::Accented(..));
        let frequency = match &item.sup[..] {
            [] => None,
            [
                above @ Item {
                    core: Core::Bracketed('(', count),
                    ..
                },
            ] if above.is_bare() && !is_continuous => Some(self.sum(count, span)?),
            _ => return Err(unknown()),
        };
        let time = (!item.pre_sub.is_empty())
            .then(|| self.time(&item.pre_sub, span))
            .transpose()?;
        let benefit = |status: &Node| {
            call(
                &name.text,
                [std::slice::from_ref(status), &arguments[1..]].concat(),
                span,
            )
        };
        let annuity = |status: Node| {
            call(
                if is_continuous { "abar" } else { "adue" },
                [status].into_iter().chain(frequency.clone()).collect(),
                span,
            )
        };
        let status = &arguments[0];
        let premium = |payers: Node| {
            product(
                vec![(false, benefit(status)), (true, annuity(payers))],
                span,
            )
        };
        // How long the premiums of a deferred insurance run is a matter of convention.
        if !item.pre_sup.is_empty() || matches!(status.kind, Kind::Reversion(..)) {
            return Err(unknown());
        }
        Ok(Some(match (letter, time) {
            ('P', None) => premium(status.clone()),
            ('P', Some(years)) => {
                premium(node(Kind::Joint(vec![status.clone(), term(years)]), span))
            }
            (_, time) => {
                let later = time
                    .and_then(|time| aged(status, &time))
                    .ok_or_else(unknown)?;
                let income = product(
                    vec![
                        (false, premium(status.clone())),
                        (false, annuity(later.clone())),
                    ],
                    span,
                );
                sum(vec![(false, benefit(&later)), (true, income)], span)
            }
        }))
    }
}
