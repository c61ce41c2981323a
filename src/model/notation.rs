//! Expressions written as they would be typed, so that they can be read back.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use super::expr::name_in;
use super::{
    Calculus, Condition, Count, Expr, Interest, Life, Literal, Node, Predicate, Sort, StateValue,
    Status, Var,
};
use crate::algebra::Rational;

impl Literal {
    /// The digits as they were written, without a `%`.
    pub(crate) fn digits(&self) -> String {
        let places = if self.percent { 2 } else { 0 };
        (&self.value * &Rational::power_of_ten(places))
            .to_decimal((self.decimals - places).max(0) as u32)
    }
}

impl Expr {
    /// How tightly it binds: 0 for a sum, 1 for a product, 2 for a power, 3 for the rest.
    pub(crate) fn tightness(&self) -> u8 {
        match &**self {
            Node::Sum(_) => 0,
            Node::Product(_) => 1,
            Node::Power(..) => 2,
            _ => 3,
        }
    }

    fn bound(&self, tightness: u8) -> String {
        if self.tightness() < tightness {
            format!("({self})")
        } else {
            self.to_string()
        }
    }

    /// The sort of the variable that a sum or a lone variable starts with.
    fn leading_sort(&self) -> Option<Sort> {
        match &**self {
            Node::Var(variable) => Some(variable.sort),
            Node::Sum(terms)
                if !terms[0].0 && !terms[1..].iter().any(|term| term.1.mentions_a_life()) =>
            {
                terms[0].1.leading_sort()
            }
            _ => None,
        }
    }

    fn mentions_a_life(&self) -> bool {
        self.contains(|node| matches!(node, Node::Var(variable) if variable.sort == Sort::Life))
    }

    /// A derivative as it is typed: its body, its variable, and the point unless that is the variable itself.
    pub(crate) fn derivative_as_typed<'a>(
        variable: &Var,
        body: &Self,
        at: &'a Self,
    ) -> (Self, String, Option<&'a Self>) {
        let is_rate = Interest::NAMES.iter().any(|entry| entry.0 == variable.name);
        match (&**body, &**at) {
            (Node::At { body, .. }, _) if is_rate => (
                body.clone(),
                variable.name.clone(),
                Some(at).filter(|at| at.to_string() != variable.name),
            ),
            // A `let` in the body knows the variable by its own name alone.
            (_, Node::Var(outer))
                if !body.free_variables().contains(outer)
                    && (outer.name == variable.name
                        || !body.contains(|node| matches!(node, Node::Defined { .. }))) =>
            {
                (
                    body.substituted(&[(variable.clone(), at.clone())]),
                    outer.name.clone(),
                    None,
                )
            }
            _ => (body.clone(), variable.name.clone(), Some(at)),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &**self {
            Node::Number(literal) => write!(
                out,
                "{}{}",
                literal.digits(),
                if literal.percent { "%" } else { "" }
            ),
            Node::Var(variable) => out.write_str(&variable.name),
            Node::Interest(rate) => out.write_str(name_in(&Interest::NAMES, rate)),
            Node::Sum(terms) => {
                terms
                    .iter()
                    .enumerate()
                    .try_for_each(|(place, (negated, term))| {
                        let sign = [["", "-"], [" + ", " - "]][usize::from(place > 0)]
                            [usize::from(*negated)];
                        write!(out, "{sign}{}", term.bound(1))
                    })
            }
            Node::Product(factors) => {
                factors
                    .iter()
                    .enumerate()
                    .try_for_each(|(place, (divides, factor))| {
                        let sign = if *divides {
                            "/"
                        } else if place > 0 {
                            "*"
                        } else {
                            ""
                        };
                        match &**factor {
                            Node::Sum(terms)
                                if place == 0 && terms.len() == 1 && terms[0].1.tightness() > 1 =>
                            {
                                write!(out, "{factor}")
                            }
                            _ => write!(out, "{sign}{}", factor.bound(2)),
                        }
                    })
            }
            Node::Power(base, exponent) => write!(out, "{}^{}", base.bound(3), exponent.bound(3)),
            Node::Math(function, arguments) => write!(
                out,
                "{}({})",
                function.name(),
                arguments.iter().format(", ")
            ),
            Node::Declared(function, arguments) => {
                write!(out, "{}({})", function.name, arguments.iter().format(", "))
            }
            Node::Defined {
                name, arguments, ..
            } if arguments.is_empty() => out.write_str(name),
            Node::Defined {
                name, arguments, ..
            } => write!(out, "{name}({})", arguments.iter().format(", ")),
            Node::Value(value) => {
                match &value.status {
                    Status::Term(length)
                        if value.function.expects_a_life() && matches!(**length, Node::Sum(_)) =>
                    {
                        write!(out, "{}(term({length})", value.function.name())?
                    }
                    status => write!(out, "{}({status}", value.function.name())?,
                }
                value
                    .argument
                    .iter()
                    .try_for_each(|argument| write!(out, ", {argument}"))?;
                out.write_str(")")
            }
            Node::State(value) => value.fmt(out),
            Node::If {
                condition,
                then,
                otherwise,
            } => write!(out, "if({condition}, {then}, {otherwise})"),
            Node::At { rate, body } => write!(out, "at({rate}, {body})"),
            Node::Series(series) => {
                let name = if series.calculus == Calculus::Sum {
                    "sum"
                } else {
                    "integral"
                };
                let to = series.to.as_ref().map_or("inf".to_owned(), Self::to_string);
                write!(
                    out,
                    "{name}({} = {}..{to}, {})",
                    series.variable.name, series.from, series.body
                )
            }
            Node::Diff { variable, body, at } => {
                match Self::derivative_as_typed(variable, body, at) {
                    (body, name, None) => write!(out, "diff({body}, {name})"),
                    (body, name, Some(at)) => write!(out, "diff({body}, {name}, {at})"),
                }
            }
        }
    }
}

impl Life {
    /// For a select life, the time since selection, if the age is written as their sum.
    pub(crate) fn since_selection(&self, selected: &Expr) -> Vec<(bool, Expr)> {
        match &*self.age {
            _ if self.age == *selected => Vec::new(),
            Node::Sum(terms) if terms[0] == (false, selected.clone()) => terms[1..].to_vec(),
            _ => vec![(false, self.age.clone()), (true, selected.clone())],
        }
    }
}

impl Display for Life {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let age = match &self.selected {
            Some(selected) => {
                let later = self.since_selection(selected).into_iter();
                format!(
                    "[{selected}]{}",
                    later
                        .map(|(minus, time)| format!(
                            " {} {}",
                            if minus { '-' } else { '+' },
                            time.bound(1)
                        ))
                        .join("")
                )
            }
            None if self.age.leading_sort() == Some(Sort::Life)
                || matches!(*self.age, Node::Number(_)) =>
            {
                self.age.to_string()
            }
            None => format!("age({})", self.age),
        };
        match &self.table.name {
            Some(table) if age.contains(' ') => write!(out, "({age})@{table}"),
            Some(table) => write!(out, "{age}@{table}"),
            None => out.write_str(&age),
        }
    }
}

fn term(term: &Expr) -> String {
    if term.leading_sort() == Some(Sort::Term) {
        term.to_string()
    } else {
        format!("term({term})")
    }
}

impl Status {
    fn inside(&self) -> String {
        if matches!(
            self,
            Self::Joint(_) | Self::Reversion(..) | Self::Deferred(..)
        ) {
            format!("({self})")
        } else {
            self.to_string()
        }
    }
}

impl Display for Status {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Life(life) => life.fmt(out),
            Self::Term(length) if matches!(**length, Node::Number(_)) => write!(out, "{length}|"),
            Self::Term(length) => out.write_str(&term(length)),
            Self::Joint(parts) => write!(out, "{}", parts.iter().map(Self::inside).format(":")),
            Self::Count(Count::Last, parts) => write!(out, "last({})", parts.iter().format(", ")),
            Self::Count(Count::AtLeast(count), parts) => {
                write!(out, "atleast({count}, {})", parts.iter().format(", "))
            }
            Self::Count(Count::Exactly(count), parts) => {
                write!(out, "exactly({count}, {})", parts.iter().format(", "))
            }
            Self::Order(parts) => write!(out, "order({})", parts.iter().format(", ")),
            Self::Reversion(first, second) => write!(out, "{}|{second}", first.inside()),
            Self::Deferred(time, inner) => write!(out, "{}|{inner}", term(time)),
        }
    }
}

impl Display for StateValue {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let from = self
            .people
            .iter()
            .map(|person| &person.model.states[person.from])
            .join(" & ");
        let to = self
            .people
            .iter()
            .map(|person| &person.model.states[person.to])
            .join(" & ");
        let mut ages = self.people.iter().map(|person| &person.life);
        write!(
            out,
            "{}[{from}, {to}]({}",
            self.function.name(),
            ages.join(":")
        )?;
        match &self.time {
            Some(time) if self.function.uses_interest() => write!(out, ":{})", term(time)),
            Some(time) => write!(out, ", {time})"),
            None => out.write_str(")"),
        }
    }
}

impl Display for Condition {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{} {} {}", self.left, self.relation.sign(), self.right)
    }
}

impl Display for Predicate {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let bound = |part: &Self| match part.tightness() > self.tightness() {
            true => part.to_string(),
            false => format!("({part})"),
        };
        match self {
            Self::Chain(first, links) => {
                first.fmt(out)?;
                links
                    .iter()
                    .try_for_each(|(relation, side)| write!(out, " {} {side}", relation.sign()))
            }
            Self::And(parts) => out.write_str(&parts.iter().map(bound).join(" and ")),
            Self::Or(parts) => out.write_str(&parts.iter().map(bound).join(" or ")),
            Self::Not(inner) => write!(out, "not ({inner})"),
        }
    }
}
