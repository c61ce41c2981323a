//! Sums, integrals, derivatives and `at`.
//!
//! A derivative and an `at` reach into the `let`s that their body uses, so `diff(premium, x)` sees
//! the x in `premium`. They never reach into an argument that was written outside them.

use super::names::{Binding, Env, Meaning, Moved};
use super::{Read, Reader};
use crate::model::{Calculus, Expr, Interest, Math, Node, Series, Sort, Sources, Var};
use crate::syntax::{self, Kind, Span, Word};

/// An argument that depends on the rate, while a variable stands in for it inside an `at`.
pub(super) struct Held {
    stand_in: Var,
    value: Expr,
    /// How many `at`s are around the place where it was written.
    rate_level: usize,
    span: Span,
}

impl Reader {
    pub(super) fn series(
        &mut self,
        name: &Word,
        variable: &Word,
        [from, to, body]: [&syntax::Node; 3],
        env: Env,
    ) -> Read<Expr> {
        let bound = self.fresh_like(&variable.text, env.epoch, Sort::Term);
        let mut binding = std::iter::once((variable.text.as_str(), Binding::Bound(bound.clone())));
        let calculus = if name.text == "sum" {
            Calculus::Sum
        } else {
            Calculus::Integral
        };
        let mut bound_at = |node: &syntax::Node| {
            let value = self.scalar(node, env)?;
            let is_broken = value.as_rational().is_some_and(|value| !value.is_integer());
            match calculus == Calculus::Sum && is_broken {
                true => Err(node.span.error("the bound of a sum must be whole")),
                false => Ok(value),
            }
        };
        let from = bound_at(from)?;
        let is_endless = matches!(&to.kind, Kind::Name(name) if name == "inf");
        let to = (!is_endless).then(|| bound_at(to)).transpose()?;
        let body = env.with(&mut binding, &mut |env| self.scalar(body, env))?;
        let (variable, body) = body.bound_apart(bound);
        Ok(Node::Series(Series {
            calculus,
            variable,
            from,
            to,
            body,
        })
        .into())
    }

    /// Reads a body at another rate.
    pub(super) fn under_rate(&mut self, rate: Expr, body: &syntax::Node, env: Env) -> Read<Expr> {
        let (start, rate_level) = (self.held.len(), env.rate_level + 1);
        self.rate_level = rate_level;
        let body = self.scalar(body, Env { rate_level, ..env });
        self.rate_level = env.rate_level;
        let body = body?;
        if self.held.len() > start && !body.uses_rate() {
            self.note_unreached_argument("`at` or `diff`", env);
        }
        let whole = Expr::from(Node::At { rate, body });
        let own = self
            .held
            .extract_if(start.., |held| held.rate_level == env.rate_level);
        let (values, spans): (Vec<_>, Vec<_>) = own
            .map(|held| ((held.stand_in, held.value), held.span))
            .unzip();
        match spans.first() {
            None => Ok(whole),
            Some(span) => whole.substituted_at_this_rate(&values).ok_or_else(|| {
                span.error("this depends on the rate, and becomes an age or a term of a function at another rate")
                    .help("name its rate, as in `at(5%, …)`")
            }),
        }
    }

    /// Reads an argument that was written outside the `at` in which it is used.
    pub(super) fn at_its_own_rate(&mut self, node: &syntax::Node, env: Env) -> Read<Expr> {
        let inner = std::mem::replace(&mut self.rate_level, env.rate_level);
        let value = self.scalar(node, env);
        self.rate_level = inner;
        let value = value?;
        if !value.uses_rate() {
            return Ok(value);
        }
        let stand_in = self.variable("", Sort::Real);
        self.held.push(Held {
            stand_in: stand_in.clone(),
            value,
            rate_level: env.rate_level,
            span: node.span,
        });
        Ok((&stand_in).into())
    }

    pub(super) fn derivative(
        &mut self,
        name: &Word,
        arguments: &[syntax::Node],
        env: Env,
    ) -> Read<Expr> {
        self.check_arity(name, arguments, 2, 3)?;
        let (body, span) = (&arguments[0], arguments[1].span);
        let Kind::Name(letter) = &arguments[1].kind else {
            return Err(span.error("a derivative is taken in a variable, as in `diff(l(x), x)`"));
        };
        let outer = self.scalar(&arguments[1], env)?;
        let at = arguments
            .get(2)
            .map_or(Ok(outer.clone()), |point| self.scalar(point, env))?;
        let variable = self.fresh_like(letter, env.epoch, Sort::Real);
        let in_a_parameter =
            || span.error("a derivative in the parameter of a law or a model is not supported");
        let body = match (self.names.values.get(letter, env.epoch).cloned(), &*outer) {
            _ if env.local(letter).is_some() => {
                let mut binding =
                    std::iter::once((letter.as_str(), Binding::Bound(variable.clone())));
                env.with(&mut binding, &mut |env| self.scalar(body, env))?
            }
            (Some(Meaning::Variable(declared)), _) => {
                let moved = Moved {
                    declared: &declared,
                    bound: &variable,
                    outer: env.moved,
                };
                let body = self.scalar(
                    body,
                    Env {
                        moved: Some(&moved),
                        ..env
                    },
                )?;
                if Sources::of([&body]).constants().contains(&declared) {
                    return Err(in_a_parameter());
                }
                let free = body.free_variables();
                if free.contains(env.moving(&declared)) && !free.contains(&variable) {
                    self.note_unreached_argument("`diff`", env);
                }
                body
            }
            (_, Node::Interest(measure)) => {
                let body = self.under_rate(yearly_rate(*measure, (&variable).into()), body, env)?;
                if Sources::of([&body]).parts().any(Expr::uses_rate) {
                    return Err(in_a_parameter());
                }
                body
            }
            _ => {
                return Err(span.error(format!(
                    "`{letter}` is defined by `let`, and is not a variable"
                )));
            }
        };
        let (variable, body) = body.bound_apart(variable);
        Ok(Node::Diff { variable, body, at }.into())
    }
}

/// The rate i at which `i`, `v`, `d` or `delta` has a value.
pub(super) fn yearly_rate(measure: Interest, value: Expr) -> Expr {
    let one = || Expr::from(1);
    match measure {
        Interest::I => value,
        Interest::V => one() / value - one(),
        Interest::D => value.clone() / (one() - value),
        Interest::Delta => Expr::math(Math::Exp, value) - one(),
    }
}
