//! Expressions that stand for numbers.

use super::names::{Binding, Env, Meaning, STATUS_FORMS, plain_name};
use super::{Read, Reader};
use crate::error::counted;
use crate::model::{
    Expr, Function, Interest, Math, Node, Race, StateFunction, Status, Subject, Value,
};
use crate::syntax::{self, Kind, Span, Word, decimal_comma, is_decimal_comma};

impl Reader {
    pub(super) fn scalar(&mut self, node: &syntax::Node, env: Env) -> Read<Expr> {
        if env.rate_level < self.rate_level {
            return self.at_its_own_rate(node, env);
        }
        if let Some(body) = self.through_let(node, env, &mut Self::scalar) {
            return body.map(|body| self.under_its_name(node, env, body));
        }
        self.deeper(node.span, |reader| reader.scalar_by_kind(node, env))
    }

    /// Keeps the name of a `let` for printing, where its arguments are plain values.
    fn under_its_name(&mut self, node: &syntax::Node, env: Env, body: Expr) -> Expr {
        let (name, arguments) = match &node.kind {
            Kind::Name(name) if env.local(name).is_none() => (name, &[][..]),
            Kind::Call {
                name, arguments, ..
            } => (&name.text, &arguments[..]),
            _ => return body,
        };
        let in_age = self
            .marks
            .as_ref()
            .is_some_and(super::status::Marks::is_marked);
        match self.all_scalars(arguments, env) {
            Ok(arguments) if !in_age => Node::Defined {
                name: name.clone(),
                arguments,
                body,
            }
            .into(),
            _ => body,
        }
    }

    /// Reads where no table or selection may be named, even if an age is being read further out.
    pub(super) fn unmarked<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let marks = self.marks.take();
        let result = read(self);
        self.marks = marks;
        result
    }

    fn all_scalars(&mut self, nodes: &[syntax::Node], env: Env) -> Read<Vec<Expr>> {
        self.unmarked(|reader| nodes.iter().map(|node| reader.scalar(node, env)).collect())
    }

    fn scalar_by_kind(&mut self, node: &syntax::Node, env: Env) -> Read<Expr> {
        let mut flagged = |parts: &[(bool, syntax::Node)]| -> Read<Vec<_>> {
            parts
                .iter()
                .map(|(flag, part)| Ok((*flag, self.scalar(part, env)?)))
                .collect()
        };
        Ok(match &node.kind {
            Kind::Number(literal) => Node::Number(literal.clone()).into(),
            Kind::Sum(terms) => Node::Sum(flagged(terms)?).into(),
            Kind::Product(factors) => Node::Product(flagged(factors)?).into(),
            Kind::Power(base, exponent) => {
                self.refuse_power_of_e(base, exponent, env)?;
                Node::Power(self.scalar(base, env)?, self.scalar(exponent, env)?).into()
            }
            Kind::Name(name) => self.name(name, node.span, env)?,
            Kind::Latex => {
                let inner = self.latex_expression(node.span, env)?;
                self.scalar(&inner, env)?
            }
            Kind::Call {
                name,
                states,
                arguments,
            } if !states.is_empty() => {
                self.unmarked(|reader| reader.state_value(name, states, arguments, env))?
            }
            Kind::Call {
                name, arguments, ..
            } => self.unmarked(|reader| reader.call(name, arguments, node.span, env))?,
            Kind::Binder {
                name,
                variable,
                from,
                to,
                body,
            } => self.unmarked(|reader| reader.series(name, variable, [from, to, body], env))?,
            Kind::Select(_) | Kind::OnTable(..) if self.marks.is_some() => {
                self.marked_age(node, env)?
            }
            Kind::Select(_) => {
                return Err(node
                    .span
                    .error("`[…]` marks a select life")
                    .help("group with `(` and `)`"));
            }
            Kind::Joint(_) | Kind::Reversion(..) | Kind::Term(_) | Kind::OnTable(..) => {
                // In `ä_x:n` the mistake is in the first part.
                if let Kind::Name(name) = &node.children()[0].kind
                    && super::spelling::as_a_function(name).is_some()
                {
                    self.scalar(node.children()[0], env)?;
                }
                return Err(not_a_number(node.span));
            }
            Kind::Relations(..) | Kind::And(_) | Kind::Or(_) | Kind::Not(_) => {
                return Err(node
                    .span
                    .error("this is a condition, where a number is needed")
                    .help("this file has an `if` of its own; give that another name"));
            }
        })
    }

    fn name(&mut self, name: &str, span: Span, env: Env) -> Read<Expr> {
        match (env.local(name), self.names.values.get(name, env.epoch)) {
            (Some(Binding::Bound(variable)), _) => Ok(variable.into()),
            (_, Some(Meaning::Variable(variable))) => {
                let value = env.moving(variable).into();
                self.note_unreached_variable(name, env);
                Ok(value)
            }
            _ => match Interest::NAMES
                .iter()
                .find(|entry| entry.0 == plain_name(name))
            {
                Some((_, rate)) => Ok((*rate).into()),
                None => Err(self.unknown_value(plain_name(name), span)),
            },
        }
    }

    pub(super) fn check_arity(
        &self,
        name: &Word,
        arguments: &[syntax::Node],
        least: usize,
        most: usize,
    ) -> Read<()> {
        if (least..=most).contains(&arguments.len()) {
            return Ok(());
        }
        let mut commas = arguments.iter().map(|argument| argument.span.end);
        if let Some(at) = commas
            .find(|at| arguments.len() > most && is_decimal_comma(&self.document.source.text, *at))
        {
            return Err(decimal_comma(Span::new(at, at + 1)));
        }
        let wanted = match most - least {
            0 => counted(least, "argument", "arguments"),
            1 => format!("{least} or {most} arguments"),
            _ => format!("{least} or more arguments"),
        };
        Err(name.span.error(format!(
            "`{}` takes {wanted}, not {}",
            name.text,
            arguments.len()
        )))
    }

    fn call(
        &mut self,
        name: &Word,
        arguments: &[syntax::Node],
        span: Span,
        env: Env,
    ) -> Read<Expr> {
        let text = plain_name(&name.text);
        if let Some(Meaning::Declared(function)) = self.names.functions.get(text, env.epoch) {
            return Ok(Node::Declared(function.clone(), self.all_scalars(arguments, env)?).into());
        }
        if let Some(function) = Function::named(text) {
            return self.value(function, name, arguments, env);
        }
        if let Some((_, function)) = Math::NAMES.iter().find(|entry| entry.0 == text) {
            let (least, most) = match function {
                Math::Min | Math::Max => (2, usize::MAX),
                Math::Binomial => (2, 2),
                _ => (1, 1),
            };
            self.check_arity(name, arguments, least, most)?;
            let values = self.all_scalars(arguments, env)?;
            if *function == Math::Rounded && !matches!(*values[0], Node::Number(_)) {
                return Err(arguments[0]
                    .span
                    .error("`rounded` takes a number, as in `rounded(25.8)`"));
            }
            return Ok(Node::Math(*function, values).into());
        }
        match text {
            "at" => {
                self.check_arity(name, arguments, 2, 2)?;
                let rate = self.scalar(&arguments[0], env)?;
                self.note_rate_of_at(arguments[0].span, &rate);
                self.note_lets_under_at(&arguments[1], env);
                self.under_rate(rate, &arguments[1], env)
            }
            "if" => self.branches(name, arguments, env),
            "diff" => self.derivative(name, arguments, env),
            "sum" | "integral" => Err(span
                .error(format!("`{text}` has no range"))
                .help(format!("write `{text}(t = 0..n, …)`"))),
            _ if STATUS_FORMS.contains(&text) => Err(not_a_number(span)),
            _ if StateFunction::named(text).is_some() => Err(span.error(format!(
                "`{text}` needs two states, as in `{text}[active, dead](x)`"
            ))),
            _ => Err(self.unknown_function(name, env)),
        }
    }

    fn value(
        &mut self,
        function: Function,
        name: &Word,
        arguments: &[syntax::Node],
        env: Env,
    ) -> Read<Expr> {
        let entry = function.entry();
        let (least, most) = entry.second.arity();
        self.check_arity(name, arguments, least, most)?;
        let (span, guesses) = (arguments[0].span, self.guesses_so_far());
        let status = match entry.subject {
            Subject::Term => Status::Term(self.term(&arguments[0], env)?),
            Subject::Ages => self.ages(&arguments[0], env)?,
            _ => self.status(&arguments[0], env, function.expects_a_life())?,
        };
        let argument = arguments
            .get(1)
            .map(|argument| self.term(argument, env))
            .transpose()?;
        if let (true, Some(frequency)) = (
            function.takes_frequency(),
            argument.as_ref().and_then(Expr::as_rational),
        ) && !(frequency.is_integer() && frequency.is_positive())
        {
            return Err(arguments[1]
                .span
                .error("the number of payments a year must be whole and positive"));
        }
        fits(function, &status).map_err(|help| {
            span.error(format!("`{}` does not take this status", name.text))
                .help(help)
        })?;
        let value = Value {
            function,
            status,
            argument,
        };
        self.note_value(&value, guesses, span);
        Ok(Node::Value(value).into())
    }
}

/// Whether a function makes sense for a status, and if not, what would.
fn fits(function: Function, status: &Status) -> Result<(), String> {
    let inner = status.undeferred().1;
    let race = match function.entry().subject {
        Subject::Failing | Subject::First(_) if !inner.only_fails() => {
            return Err("an insurance needs a status that is in force from the start, or deferred, and fails once".to_owned());
        }
        Subject::First(race) => race,
        _ => return Ok(()),
    };
    let is_term = |part: &Status| matches!(part, Status::Term(_));
    match inner.elements() {
        [first, ..] if first.has_terms() && !is_term(first) => {
            Err("the element that fails first is made of lives, or is one term".to_owned())
        }
        [first, rest @ ..]
            if is_term(first)
                && (rest.iter().any(Status::has_terms) || race != Race::LivesOrTerm) =>
        {
            Err("a term fails first only in `A1(n:x)`, the pure endowment".to_owned())
        }
        [_, term] if is_term(term) => Ok(()),
        _ if race == Race::LivesAgainstTerm => {
            Err(format!("write `{}(x:n)`, with one term", function.name()))
        }
        _ => Ok(()),
    }
}

fn not_a_number(span: Span) -> syntax::Diagnostic {
    span.error("this is a status, where a number is needed")
        .help("a status goes inside a function, as in `adue(x:n)`")
}
