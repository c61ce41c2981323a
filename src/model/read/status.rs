//! Statuses, and telling an age from a term.

use super::names::{Binding, Env, STATUS_FORMS, already_reported, did_you_mean};
use super::{Read, Reader};
use crate::algebra::Rational;
use crate::model::{Count, Expr, Handle, Life, Sort, Status, Table};
use crate::syntax::{self, Kind, Word};

/// What `@wife` and `[40]` say about the age that they stand in.
#[derive(Default)]
pub(super) struct Marks {
    table: Option<Handle<Table>>,
    selected: Option<Expr>,
}

impl Marks {
    pub(super) fn is_marked(&self) -> bool {
        self.table.is_some() || self.selected.is_some()
    }
}

/// What the variables in an age or a term say about it.
#[derive(Clone, Default)]
struct Makeup {
    /// The lives added less the lives subtracted: 1 for `x + t`, 0 for `y - x`.
    lives: Rational,
    has_variables: bool,
}

impl Reader {
    pub(super) fn is_status(&mut self, node: &syntax::Node, env: Env) -> bool {
        match &node.kind {
            Kind::Joint(_) | Kind::Reversion(..) | Kind::Term(_) => true,
            Kind::Call { name, .. } if STATUS_FORMS.contains(&name.text.as_str()) => true,
            _ => {
                self.through_let(node, env, &mut |reader, inner, env| {
                    Ok(reader.is_status(inner, env))
                }) == Some(Ok(true))
            }
        }
    }

    pub(super) fn has_marks(&self, node: &syntax::Node) -> bool {
        match &node.kind {
            Kind::Select(_) | Kind::OnTable(..) => true,
            Kind::Sum(terms) => terms.iter().any(|term| self.has_marks(&term.1)),
            _ => false,
        }
    }

    /// `expects_life` says that a lone term would make no sense here, as in `q(40 + t)`.
    pub(super) fn status(
        &mut self,
        node: &syntax::Node,
        env: Env,
        expects_life: bool,
    ) -> Read<Status> {
        if !self.is_status(node, env) {
            return self.age_or_term(node, env, expects_life);
        }
        if let Some(status) = self.through_let(node, env, &mut |reader, inner, env| {
            reader.status(inner, env, expects_life)
        }) {
            return status;
        }
        match &node.kind {
            Kind::Joint(parts) => Ok(Status::Joint(self.statuses(parts, env)?)),
            Kind::Reversion(first, second) => {
                let inner = Box::new(self.status(second, env, false)?);
                if let Kind::Call {
                    name, arguments, ..
                } = &first.kind
                    && name.text == "order"
                {
                    return Ok(Status::Reversion(
                        Box::new(self.order(name, arguments, env)?),
                        inner,
                    ));
                }
                Ok(match self.status(first, env, false)? {
                    Status::Term(time) => Status::Deferred(time, inner),
                    first if first.only_fails() => Status::Reversion(Box::new(first), inner),
                    _ => {
                        return Err(first.span.error(
                            "what stands before `|` must be in force from the start, and fail once",
                        ));
                    }
                })
            }
            Kind::Call {
                name, arguments, ..
            } if name.text != "term" => self.status_call(name, arguments, env),
            _ => Ok(Status::Term(self.term(node, env)?)),
        }
    }

    fn statuses(&mut self, nodes: &[syntax::Node], env: Env) -> Read<Vec<Status>> {
        const MOST_PARTS: usize = 200;
        match nodes.get(MOST_PARTS) {
            Some(extra) => Err(extra
                .span
                .error(format!("the limit is {MOST_PARTS} parts in a status"))),
            None => nodes
                .iter()
                .map(|part| self.deeper(part.span, |reader| reader.status(part, env, false)))
                .collect(),
        }
    }

    fn order(&mut self, name: &Word, arguments: &[syntax::Node], env: Env) -> Read<Status> {
        self.check_arity(name, arguments, 2, usize::MAX)?;
        let parts = self.statuses(arguments, env)?;
        match parts
            .iter()
            .position(|part| !matches!(part, Status::Life(_)))
        {
            Some(place) => Err(arguments[place].span.error("`order` takes single lives")),
            None => Ok(Status::Order(parts)),
        }
    }

    fn status_call(&mut self, name: &Word, arguments: &[syntax::Node], env: Env) -> Read<Status> {
        if name.text == "order" {
            return Err(name
                .span
                .error("`order` stands only before `|`")
                .help("write `adue(order(x, y)|z)`"));
        }
        if name.text == "age" {
            self.check_arity(name, arguments, 1, 1)?;
            return Ok(Status::Life(self.life(&arguments[0], env)?.0));
        }
        if name.text == "last" {
            return Ok(Status::Count(Count::Last, self.statuses(arguments, env)?));
        }
        self.check_arity(name, arguments, 2, usize::MAX)?;
        let count = self.scalar(&arguments[0], env)?;
        let count = self.valued(&count, arguments[0].span).ok();
        let count = count.and_then(|count| usize::try_from(count.exact()?.to_i64()?).ok());
        let Some(count) = count.filter(|count| (1..arguments.len()).contains(count)) else {
            return Err(arguments[0].span.error(format!(
                "this must be a whole number from 1 to {}",
                arguments.len() - 1
            )));
        };
        let count = if name.text == "atleast" {
            Count::AtLeast(count)
        } else {
            Count::Exactly(count)
        };
        Ok(Status::Count(count, self.statuses(&arguments[1..], env)?))
    }

    /// A length of time, with or without its bar.
    pub(super) fn term(&mut self, node: &syntax::Node, env: Env) -> Read<Expr> {
        match &node.kind {
            Kind::Term(inner) => self.scalar(inner, env),
            Kind::Call {
                name, arguments, ..
            } if name.text == "term" => {
                self.check_arity(name, arguments, 1, 1)?;
                self.scalar(&arguments[0], env)
            }
            _ if self.is_status(node, env) => self
                .through_let(node, env, &mut Self::term)
                .unwrap_or_else(|| self.scalar(node, env)),
            _ => self.scalar(node, env),
        }
    }

    /// One age or several, where nothing else can stand.
    pub(super) fn ages(&mut self, node: &syntax::Node, env: Env) -> Read<Status> {
        if !self.is_status(node, env) {
            return Ok(Status::Life(self.life(node, env)?.0));
        }
        let status = self.status(node, env, true)?;
        match &status {
            Status::Life(_) => Ok(status),
            Status::Joint(parts) if parts.iter().all(|part| matches!(part, Status::Life(_))) => {
                Ok(status)
            }
            _ => Err(node
                .span
                .error("this function takes an age, or joint ages such as `x:y`")),
        }
    }

    /// The life of that age, and whether a table or a selection is named in it.
    fn life(&mut self, node: &syntax::Node, env: Env) -> Read<(Life, bool)> {
        let outer = self.marks.replace(Marks::default());
        let age = self.scalar(node, env);
        let marks = std::mem::replace(&mut self.marks, outer).unwrap_or_default();
        let marked = marks.is_marked();
        Ok((
            Life {
                age: age?,
                table: marks.table.unwrap_or_else(|| self.scope.table.clone()),
                selected: marks.selected,
            },
            marked,
        ))
    }

    pub(super) fn marked_age(&mut self, node: &syntax::Node, env: Env) -> Read<Expr> {
        let (age, table) = match &node.kind {
            Kind::OnTable(inner, name) if matches!(&inner.kind, Kind::Call { name, .. } if name.text == "age") => {
                (
                    self.scalar(inner.children()[0], env)?,
                    Some(self.named_table(name)?),
                )
            }
            Kind::OnTable(inner, name) => (self.scalar(inner, env)?, Some(self.named_table(name)?)),
            _ => (
                self.unmarked(|reader| reader.scalar(node.children()[0], env))?,
                None,
            ),
        };
        let marks = self.marks.get_or_insert_default();
        let was_set = match table {
            Some(table) => marks.table.replace(table).is_some(),
            None => marks.selected.replace(age.clone()).is_some(),
        };
        if was_set {
            Err(node
                .span
                .error("a life has one table and one age at selection"))
        } else {
            Ok(age)
        }
    }

    pub(super) fn named_table(&self, name: &Word) -> Read<Handle<Table>> {
        let Some(table) = self.names.tables.get(&name.text, usize::MAX) else {
            let error = name.span.error(format!("unknown table `{}`", name.text));
            let declare = format!(
                "declare it with `table {0} = \"file\"`, or `table {0} = any`",
                name.text
            );
            return Err(did_you_mean(
                error,
                &name.text,
                self.names.tables.names().chain(["sult"]),
                &declare,
            ));
        };
        table.clone().ok_or_else(|| already_reported(name.span))
    }

    fn age_or_term(&mut self, node: &syntax::Node, env: Env, expects_life: bool) -> Read<Status> {
        let (life, marked) = self.life(node, env)?;
        let makeup = self.makeup(node, env);
        // `40 + t` is an age, as `40` is. `n + 1`, `1 + n` and `20 - t` are terms.
        let starts_with_an_age = matches!(&node.kind, Kind::Sum(terms)
            if matches!(&terms[..], [(false, first), (false, _), ..]
                if matches!(&first.kind, Kind::Number(literal) if literal.value >= 10.into())));
        let is_life = marked
            || expects_life
            || makeup.lives.is_positive()
            || !makeup.has_variables
            || starts_with_an_age;
        let is_plain_term = matches!(&*life.age, crate::model::Node::Var(variable) if variable.sort == Sort::Term)
            && env.local(self.text(node.span)).is_none()
            && makeup.lives.is_zero()
            && !marked;
        let status = if is_life && !is_plain_term {
            Status::Life(life)
        } else {
            Status::Term(life.age)
        };
        if !marked && !expects_life && !makeup.lives.is_positive() {
            self.guessed(&status);
        }
        Ok(status)
    }

    fn makeup(&mut self, node: &syntax::Node, env: Env) -> Makeup {
        let of_sort = |sort: Sort| Makeup {
            lives: i64::from(sort == Sort::Life).into(),
            has_variables: true,
        };
        if let Kind::Name(name) = &node.kind {
            // A parameter called `n` is a term even when it is given a bare number.
            let sort = match env.local(name) {
                Some(Binding::Bound(variable)) => Some(variable.sort),
                _ => self.sort_of_name(name, env.epoch),
            };
            if let Some(sort) = sort {
                return of_sort(sort);
            }
        }
        if let Some(inner) = self.through_let(node, env, &mut |reader, inner, env| {
            Ok(reader.makeup(inner, env))
        }) {
            return inner.unwrap_or_default();
        }
        let parts: Vec<(bool, Makeup)> = match &node.kind {
            Kind::Sum(terms) => terms
                .iter()
                .map(|(negated, term)| (*negated, self.makeup(term, env)))
                .collect(),
            // The condition says nothing of what is chosen: `if(x < 60, n, 5)` is a term.
            Kind::Call {
                name, arguments, ..
            } if name.text == "if" && arguments[0].is_condition() => arguments[1..]
                .iter()
                .map(|branch| (false, self.makeup(branch, env)))
                .collect(),
            _ => node
                .children()
                .into_iter()
                .map(|child| (false, self.makeup(child, env)))
                .collect(),
        };
        let has_variables = parts.iter().any(|part| part.1.has_variables);
        let lives = match &node.kind {
            Kind::Sum(_) => parts
                .iter()
                .map(|(negated, part)| {
                    if *negated {
                        -&part.lives
                    } else {
                        part.lives.clone()
                    }
                })
                .sum(),
            // An annuity on a life is a number of years, not an age.
            Kind::Call { name, .. } if crate::model::Function::named(&name.text).is_some() => {
                Rational::ZERO
            }
            _ => parts
                .iter()
                .map(|part| part.1.lives.clone())
                .max()
                .unwrap_or_default()
                .min(Rational::ONE),
        };
        Makeup {
            lives,
            has_variables,
        }
    }
}
