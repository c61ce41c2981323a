//! The symbols of International Actuarial Notation, with their statuses.

use super::Dialect;
use super::escape;
use crate::model::{Count, Life, Node, Sort, StateValue, Status, Subject, Value};
use crate::syntax::latex::{Accent, Glyph};
use itertools::Itertools;

/// A letter with its scripts.
#[derive(Default)]
pub(crate) struct Symbol<'a> {
    pub(crate) before: &'a str,
    pub(crate) letter: &'a str,
    pub(crate) below: &'a str,
    pub(crate) above: &'a str,
}

#[rustfmt::skip]
const PACKAGE_MACROS: [(&str, &str); 11] = [
    ("\\ddot{a}", "\\ax**"), ("\\bar{a}", "\\ax*"), ("a", "\\ax"), ("\\bar{A}", "\\Ax*"), ("A", "\\Ax"), ("E", "\\Ex"),
    ("p", "\\px"), ("q", "\\qx"), ("\\ddot{s}", "\\sx**"), ("s", "\\sx"), ("V", "\\Vx"),
];

/// A symbol without its scripts.
pub(crate) fn letter(glyph: Glyph) -> String {
    let plain = match glyph.letter {
        'ℓ' => "\\ell".to_owned(),
        'μ' => "\\mu".to_owned(),
        other => other.to_string(),
    };
    let accented = match glyph.accent {
        Some(Accent::Dots) => format!("\\ddot{{{plain}}}"),
        Some(Accent::Bar) => format!("\\bar{{{plain}}}"),
        Some(Accent::Ring) => format!("\\mathring{{{plain}}}"),
        None => plain,
    };
    match glyph.prefix {
        // Two capitals stand too far apart.
        Some(prefix) if glyph.letter.is_uppercase() => format!("({prefix}\\!{accented})"),
        Some(prefix) => format!("({prefix}{accented})"),
        None => accented,
    }
}

impl Dialect {
    pub(crate) fn symbol(
        self,
        Symbol {
            before,
            letter,
            below,
            above,
        }: Symbol,
    ) -> String {
        let script = |sign: &str, text: &str| {
            if text.is_empty() {
                String::new()
            } else {
                format!("{sign}{{{text}}}")
            }
        };
        let optional = |text: &str| {
            if text.is_empty() {
                String::new()
            } else if text.contains(']') {
                format!("[{{{text}}}]")
            } else {
                format!("[{text}]")
            }
        };
        match PACKAGE_MACROS
            .iter()
            .find(|entry| entry.0 == letter)
            .filter(|_| self == Self::Package)
        {
            // Without the closing `{}`, a `[` after the symbol would become its superscript.
            Some((_, command)) => format!(
                "{command}{}{{{below}}}{}{{}}",
                optional(before),
                optional(above)
            ),
            None => format!(
                "{}{letter}{}{}",
                script("{}_", before),
                script("_", below),
                script("^", above)
            ),
        }
    }

    pub(crate) fn angle(self, term: &str) -> String {
        if self == Self::Package {
            format!("\\angl{{{term}}}")
        } else {
            format!("\\overline{{{term}}}|")
        }
    }

    /// An order number over a life, or under it.
    pub(crate) fn ordered(self, number: usize, life: &str, is_over: bool) -> String {
        let command = [["underset", "overset"], ["nthbottom", "nthtop"]]
            [usize::from(self == Self::Package)][usize::from(is_over)];
        format!("\\{command}{{{number}}}{{{life}}}")
    }

    /// The number of the last death stands above its life, and those of the earlier ones below theirs.
    pub(crate) fn order_of_deaths(self, lives: &[impl AsRef<str>]) -> String {
        lives
            .iter()
            .zip(1..)
            .map(|(life, number)| self.ordered(number, life.as_ref(), number == lives.len()))
            .join("{:}")
    }

    fn life(self, life: &Life) -> String {
        let mut age = match &life.selected {
            Some(selected) => {
                let later = life
                    .since_selection(selected)
                    .into_iter()
                    .map(|(minus, time)| {
                        format!(
                            "{}{}",
                            if minus { '-' } else { '+' },
                            self.factor(&time, 1, true)
                        )
                    });
                format!("[{}]{}", self.script(selected), later.format(""))
            }
            None => self.script(&life.age),
        };
        let is_term_like = life
            .age
            .free_variables()
            .iter()
            .all(|variable| variable.sort != Sort::Life)
            && !life.age.free_variables().is_empty();
        let starts_with_an_age = matches!(&*life.age, Node::Sum(terms) if terms.len() > 1 && !terms[1].0 && terms[0].1.as_rational().is_some_and(|age| age >= 10.into()));
        if is_term_like
            && !starts_with_an_age
            && life.selected.is_none()
            && life.table.name.is_none()
        {
            age = format!("\\operatorname{{age}}({age})");
        }
        match &life.table.name {
            Some(table) if life.age.tightness() < 3 => {
                format!("({age})^{{\\text{{{}}}}}", escape(table))
            }
            Some(table) => format!("{age}^{{\\text{{{}}}}}", escape(table)),
            None => age,
        }
    }

    /// Lives of one letter stand side by side, and anything else has colons between.
    fn side_by_side(parts: &[String]) -> String {
        let is_letter =
            |part: &String| part.len() == 1 && part.starts_with(|c: char| c.is_ascii_alphabetic());
        let joint = |[before, next]: [&String; 2]| {
            if is_letter(before) && is_letter(next) {
                next.clone()
            } else {
                format!("{{:}}{next}")
            }
        };
        parts
            .first()
            .into_iter()
            .cloned()
            .chain(parts.iter().array_windows().map(joint))
            .collect()
    }

    fn inner_status(self, status: &Status) -> String {
        let text = self.status(status);
        if matches!(
            status,
            Status::Joint(_) | Status::Reversion(..) | Status::Deferred(..)
        ) {
            format!("({text})")
        } else {
            text
        }
    }

    fn status(self, status: &Status) -> String {
        let all = |parts: &[Status]| {
            Self::side_by_side(
                &parts
                    .iter()
                    .map(|part| self.inner_status(part))
                    .collect_vec(),
            )
        };
        match status {
            Status::Life(life) => self.life(life),
            Status::Term(term) => self.angle(&self.script(term)),
            Status::Joint(parts) => all(parts),
            Status::Count(_, parts) if parts.len() == 1 => self.status(&parts[0]),
            Status::Count(Count::Last, parts) => format!("\\overline{{{}}}", all(parts)),
            Status::Count(Count::AtLeast(count), parts) => {
                format!("\\overline{{{}}}^{{{count}}}", all(parts))
            }
            Status::Count(Count::Exactly(count), parts) => {
                format!("\\overline{{{}}}^{{[{count}]}}", all(parts))
            }
            Status::Order(parts) => {
                self.order_of_deaths(&parts.iter().map(|part| self.status(part)).collect_vec())
            }
            Status::Reversion(first, second) if matches!(**first, Status::Count(..)) => {
                format!("({})|{}", self.status(first), self.status(second))
            }
            Status::Reversion(first, second) => {
                format!("{}|{}", self.status(first), self.status(second))
            }
            Status::Deferred(time, inner) => {
                format!("{}|{}", self.angle(&self.script(time)), self.status(inner))
            }
        }
    }

    pub(super) fn value(
        self,
        Value {
            function,
            status,
            argument,
        }: &Value,
    ) -> String {
        let argument = argument
            .as_ref()
            .map(|argument| self.script(argument))
            .unwrap_or_default();
        let entry = function.entry();
        let (before, status) = match status {
            Status::Deferred(time, inner) if entry.defers_in_front => {
                (format!("{}|", self.script(time)), &**inner)
            }
            _ => (
                if function.takes_frequency() {
                    String::new()
                } else {
                    argument.clone()
                },
                status,
            ),
        };
        let mut above = if function.takes_frequency() && !argument.is_empty() {
            format!("({argument})")
        } else {
            String::new()
        };
        let below = match status {
            Status::Joint(parts)
                if function.is_first() && !matches!(parts[0], Status::Count(..)) =>
            {
                let rest = parts[1..].iter().map(|part| self.inner_status(part));
                [self.ordered(1, &self.inner_status(&parts[0]), true)]
                    .into_iter()
                    .chain(rest)
                    .join("{:}")
            }
            _ if function.is_first() && above.is_empty() => {
                above.push('1');
                self.status(status)
            }
            Status::Life(Life {
                age,
                selected: None,
                table,
            }) if table.name.is_none() && entry.subject == Subject::Ages => self.script(age),
            _ => self.status(status),
        };
        self.symbol(Symbol {
            before: &before,
            letter: &letter(entry.glyph),
            below: &below,
            above: &above,
        })
    }

    pub(super) fn state_value(
        self,
        StateValue {
            function,
            people,
            time,
        }: &StateValue,
    ) -> String {
        let states = |pick: fn(&crate::model::Person) -> usize| {
            people
                .iter()
                .map(|person| format!("\\text{{{}}}", escape(&person.model.states[pick(person)])))
                .join("\\&")
        };
        let mut below = people
            .iter()
            .map(|person| self.life(&person.life))
            .collect_vec();
        let mut before = time
            .as_ref()
            .map(|time| self.script(time))
            .unwrap_or_default();
        if function.uses_interest() && time.is_some() {
            below.push(self.angle(&std::mem::take(&mut before)));
        }
        let above = format!(
            "{},\\,{}",
            states(|person| person.from),
            states(|person| person.to)
        );
        self.symbol(Symbol {
            before: &before,
            letter: &letter(function.entry().glyph),
            below: &Self::side_by_side(&below),
            above: &above,
        })
    }
}
