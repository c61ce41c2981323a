//! Ages that may be meant as terms, as the 20 of `A(40:20)`, and terms that may be meant as ages.

use itertools::Itertools;

use crate::model::read::Reader;
use crate::model::{
    Claim, Expr, Function, Life, Node, Relation, Sort, Status, Subject, Table, TableKind, Value,
};
use crate::syntax::Span;

/// Few lives are insured below this age.
const ADULT: f64 = 18.0;
/// Few terms are longer.
const LONG_TERM: f64 = 45.0;

pub(super) enum Guess {
    Age(Expr),
    Term(Expr),
}

/// The part of an age or a term that is a number.
fn number_in(value: &Expr) -> Option<f64> {
    match (value.as_rational(), &**value) {
        (Some(number), _) => Some(number.to_f64()),
        (_, Node::Sum(terms)) => {
            let added = terms.iter().filter(|term| !term.0);
            added
                .filter_map(|term| Some(term.1.as_rational()?.to_f64()))
                .reduce(f64::max)
        }
        _ => None,
    }
}

/// On a table of a few years, as in an exercise, small ages are the usual ones.
fn is_short(table: &Table) -> bool {
    match &table.kind {
        TableKind::Scaled(base, _) => is_short(base),
        TableKind::Law(law) => law
            .until
            .as_ref()
            .and_then(number_in)
            .is_some_and(|end| end < LONG_TERM),
        kind => kind
            .listed()
            .is_some_and(|listed| (listed.last_age() as f64) < LONG_TERM),
    }
}

fn is_a_child(guess: &Guess) -> bool {
    matches!(guess, Guess::Age(age) if age.as_rational().is_some_and(|age| age.to_f64() < ADULT))
}

fn is_annuity(function: Function) -> bool {
    matches!(
        function,
        Function::Annuity(_) | Function::IncreasingAnnuity(_)
    )
}

impl Reader {
    /// Remembers a life or a term that was not marked as one.
    pub(in crate::model::read) fn guessed(&mut self, status: &Status) {
        self.traps.guesses.extend(match status {
            Status::Life(life) => number_in(&life.age).map(|_| Guess::Age(life.age.clone())),
            Status::Term(length) => number_in(length).map(|_| Guess::Term(length.clone())),
            _ => None,
        });
    }

    /// Where the guesses of the next function will start.
    pub(in crate::model::read) fn guesses_so_far(&self) -> usize {
        self.traps.guesses.len()
    }

    pub(in crate::model::read) fn forget_guesses(&mut self) {
        self.traps.guesses.clear();
    }

    pub(in crate::model::read) fn note_value(&mut self, value: &Value, guesses: usize, span: Span) {
        let mut doubter = Doubter {
            guesses: &self.traps.guesses[guesses..],
            takes_a_lone_term: is_annuity(value.function)
                && !self.traps.guesses[..guesses].iter().any(is_a_child),
            first: None,
        };
        // In `p(60:30, 10)` the time is given apart, so both are ages.
        let has_time = value.argument.is_some() && value.function.expects_a_life();
        let takes_only_ages = value.function.entry().subject == Subject::Ages;
        let status = if has_time || takes_only_ages {
            value.status.clone()
        } else {
            doubter.retyped(&value.status, None)
        };
        let meant = Value {
            status,
            ..value.clone()
        };
        let note = super::arguments::about(value, &meant)
            .or_else(|| Some(retyping(value, &meant, &doubter.first?)));
        note.into_iter().for_each(|note| self.note_trap(span, note));
        self.note_term_like_an_age(value, guesses, span);
    }

    /// `adue(t + 40)` and `adue(65 - t)` are annuities certain.
    fn note_term_like_an_age(&mut self, value: &Value, guesses: usize, span: Span) {
        let Status::Term(length) = &value.status.elements()[0] else {
            return;
        };
        let Node::Sum(terms) = &**length else { return };
        let is_guess = |guess: &Guess| matches!(guess, Guess::Term(term) if term == length);
        let least = if terms.iter().any(|term| term.0) {
            LONG_TERM
        } else {
            20.0
        };
        if self.traps.guesses[guesses..].iter().any(is_guess)
            && value.status.lives().is_empty()
            && number_in(length).is_some_and(|number| number > least)
            && length
                .free_variables()
                .iter()
                .all(|variable| variable.sort != Sort::Life)
        {
            let life = Life {
                age: length.clone(),
                table: self.scope.table.clone(),
                selected: None,
            };
            let parts = [&[Status::Life(life)], &value.status.elements()[1..]].concat();
            let meant = Value {
                status: Status::joint(parts),
                ..value.clone()
            };
            self.note_trap(span, retyping(value, &meant, &Guess::Term(length.clone())));
        }
    }

    /// An identity of interest alone in which one annuity is on a life, as in `adue(20) = (1 - v^20)/d`.
    pub(super) fn note_lone_annuity(&mut self, claim: &Claim) {
        let (mut on_lives, mut has_interest) = (Vec::new(), false);
        for side in claim
            .steps
            .iter()
            .flat_map(|step| [&step.left, &step.right])
        {
            side.visit(&mut |part| match &**part {
                Node::Value(value) if !value.status.lives().is_empty() => {
                    on_lives.push(part.clone())
                }
                Node::State(_) => on_lives.push(part.clone()),
                node => has_interest |= matches!(node, Node::Interest(_) | Node::Value(_)),
            });
        }
        if let Ok(only) = on_lives.iter().all_equal_value()
            && let Node::Value(
                value @ Value {
                    status: Status::Life(life),
                    ..
                },
            ) = &**only
            && has_interest
            && is_annuity(value.function)
            && claim
                .steps
                .iter()
                .all(|step| step.relation == Relation::Equal)
            && !matches!(life.table.kind, TableKind::Law(_))
            && guessed_age(&self.traps.guesses, life)
                .is_some_and(|age| (20.0..=LONG_TERM).contains(&age))
        {
            let meant = Value {
                status: Status::Term(life.age.clone()),
                ..value.clone()
            };
            self.note_trap(
                claim.span,
                retyping(value, &meant, &Guess::Age(life.age.clone())),
            );
        }
    }
}

fn guessed_age(guesses: &[Guess], life: &Life) -> Option<f64> {
    let is_guess = guesses
        .iter()
        .any(|guess| matches!(guess, Guess::Age(age) if *age == life.age));
    number_in(&life.age).filter(|age| is_guess && *age > 0.0 && !is_short(&life.table))
}

/// As it would be typed, with `10||55` for a deferral of a number of years.
pub(super) fn typed(value: &Value) -> String {
    let text = Expr::from(Node::Value(value.clone())).to_string();
    match &value.status {
        Status::Deferred(time, _) if matches!(**time, Node::Number(_)) => {
            text.replacen(&format!("term({time})|"), &format!("{time}||"), 1)
        }
        _ => text,
    }
}

fn retyping(read: &Value, meant: &Value, part: &Guess) -> String {
    let (name, meant) = (read.function.name(), typed(meant));
    match part {
        Guess::Age(age) => format!(
            "in `{name}`, `{age}` is read as the age of a life; for a term type `{meant}`, and for a life `age({age})`"
        ),
        Guess::Term(length) => format!(
            "in `{name}`, `{length}` is read as a term certain; for a life type `{meant}`, and for a term `term({length})`"
        ),
    }
}

/// Turns each doubtful part of a status into what it more likely means.
struct Doubter<'a> {
    guesses: &'a [Guess],
    /// Whether a small number alone is doubtful. It is not where the statement has spoken of a child before.
    takes_a_lone_term: bool,
    /// The first part that was turned.
    first: Option<Guess>,
}

impl Doubter<'_> {
    /// `beside` is the life that a term in this place would belong to.
    fn retyped(&mut self, status: &Status, beside: Option<&Life>) -> Status {
        match status {
            Status::Life(life) if self.is_like_a_term(life, beside) => {
                self.first.get_or_insert(Guess::Age(life.age.clone()));
                Status::Term(life.age.clone())
            }
            Status::Joint(parts) => Status::Joint(self.retyped_parts(parts)),
            Status::Count(count, parts) => Status::Count(*count, self.retyped_parts(parts)),
            Status::Reversion(first, second) if matches!(**first, Status::Life(_)) => {
                match second
                    .lives()
                    .first()
                    .map(|life| self.retyped(first, Some(life)))
                {
                    Some(Status::Term(time)) => {
                        Status::Deferred(time, Box::new(self.retyped(second, None)))
                    }
                    _ => status.clone(),
                }
            }
            Status::Deferred(time, inner) => {
                Status::Deferred(time.clone(), Box::new(self.retyped(inner, None)))
            }
            _ => status.clone(),
        }
    }

    /// Only the last of several lives is taken for a term, and only if there is none.
    fn retyped_parts(&mut self, parts: &[Status]) -> Vec<Status> {
        let mut parts = parts.to_vec();
        let first = parts[0].lives().first().copied().cloned();
        if let [_, .., _] = parts[..]
            && !parts.iter().any(Status::has_terms)
            && let Some(last) = parts.pop()
        {
            parts.push(self.retyped(&last, first.as_ref()));
        }
        parts
    }

    fn is_like_a_term(&self, life: &Life, beside: Option<&Life>) -> bool {
        let Some(years) = guessed_age(self.guesses, life).filter(|years| *years <= LONG_TERM)
        else {
            return false;
        };
        match beside.map(|other| guessed_age(self.guesses, other)) {
            None => years < 20.0 && (self.takes_a_lone_term || life.age.as_rational().is_none()),
            Some(None) => true,
            Some(Some(age)) => {
                let is_round = years <= 30.0 && years % 5.0 == 0.0;
                age >= ADULT && (years < ADULT || is_round || (age - years).abs() >= 10.0)
            }
        }
    }
}
