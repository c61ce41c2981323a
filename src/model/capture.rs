//! Putting values into an expression, and naming its bound variables, so that nothing is captured.

use super::{Expr, Handle, Math, Node, Var, Variable};

impl Expr {
    /// Replaces variables by values that stay at the rate in force here, even inside an `at`.
    ///
    /// Each `at` moves inward, past the values. That is impossible, and the result is `None`, where
    /// such a value is the term or the age of a function that the `at` discounts.
    pub(crate) fn substituted_at_this_rate(&self, values: &[(Var, Self)]) -> Option<Self> {
        let (with_rate, plain): (Vec<_>, Vec<_>) = values
            .iter()
            .cloned()
            .partition(|value| value.1.uses_rate());
        // A value may hold a variable that is replaced too, so all go in at once, at the end.
        let held: Vec<&Var> = with_rate.iter().map(|value| &value.0).collect();
        Some(
            self.with_at_moved_past(&held, None)?
                .substituted(&[with_rate.clone(), plain].concat()),
        )
    }

    fn with_at_moved_past(&self, held: &[&Var], rate: Option<&Self>) -> Option<Self> {
        if !self.contains(|node| matches!(node, Node::Var(variable) if held.contains(&variable))) {
            return Some(match rate {
                Some(rate) if self.uses_rate() => Node::At {
                    rate: rate.clone(),
                    body: self.clone(),
                }
                .into(),
                _ => self.clone(),
            });
        }
        match &**self {
            Node::At { rate: inner, body } => {
                body.with_at_moved_past(held, Some(&inner.with_at_moved_past(held, rate)?))
            }
            Node::Defined { body, .. } => body.with_at_moved_past(held, rate),
            Node::Value(value) if rate.is_some() && value.function.uses_interest() => None,
            Node::State(value) if rate.is_some() && value.function.uses_interest() => None,
            Node::Math(Math::Im | Math::Dm, _) if rate.is_some() => None,
            _ => {
                let mut is_possible = true;
                let moved = self.map(&mut |child| {
                    let moved = child.with_at_moved_past(held, rate);
                    is_possible &= moved.is_some();
                    moved.unwrap_or_else(|| child.clone())
                });
                is_possible.then_some(moved)
            }
        }
    }

    /// Whether a part that is printed passes a test. A `let` shows its arguments, and not its body.
    fn shows(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        let parts = match &**self {
            Node::Defined { arguments, .. } => arguments.clone(),
            _ => self.children(),
        };
        test(self) || parts.iter().any(|part| part.shows(test))
    }

    /// A bound variable and this body of its binder, under another name if the body shows something else by that name.
    pub(crate) fn bound_apart(self, variable: Var) -> (Var, Self) {
        let free = std::cell::LazyCell::new(|| self.free_variables());
        let is_namesake = |part: &Self| {
            matches!(&**part, Node::Var(other)
                if other.name == variable.name && *other != variable && free.contains(other))
        };
        let is_its_rate =
            |part: &Self| matches!(**part, Node::Interest(_)) && part.to_string() == variable.name;
        // A derivative in the rate is an `at` around its whole body, unless that has moved inward.
        let clashes = self.shows(&is_namesake)
            || !matches!(*self, Node::At { .. }) && self.shows(&is_its_rate);
        let is_taken = |name: &String| {
            self.shows(&|part| matches!(&**part, Node::Var(other) if other.name == *name))
        };
        let mut names = (1..).map(|index| format!("{}{index}", variable.name));
        let Some(name) = clashes
            .then(|| names.find(|name| !is_taken(name)))
            .flatten()
        else {
            return (variable, self.clone());
        };
        let renamed = Handle::new(
            variable.id,
            Variable {
                name,
                sort: variable.sort,
            },
        );
        let body = self.substituted(&[(variable, (&renamed).into())]);
        (renamed, body)
    }
}
