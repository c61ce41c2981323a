//! What names mean, and `let`.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use super::spelling::as_a_function;
use super::traps::Basis;
use super::{Read, Reader};
use crate::error::{counted, grouped, nearest};
use crate::model::{
    Declared, Expr, FUNCTIONS, Fact, Handle, Interest, Item, Math, Model, Node, STATE_FUNCTIONS,
    Sort, Table, Var,
};
use crate::syntax::{self, Definition, Diagnostic, Span, Word};

/// The size of a statement with its definitions unfolded.
pub(super) const MOST_PARTS: usize = 1_000_000;
const MOST_PARAMETERS: usize = 50;
/// The prover and the sampler number what they make up from 2^30 on.
const MOST_NAMES: u32 = 1_000_000_000;

/// Functions that the reader takes apart itself: those that give a number, and those that give a status.
const FORMS: [&str; 5] = ["at", "diff", "sum", "integral", "if"];
pub(super) const STATUS_FORMS: [&str; 6] = ["last", "atleast", "exactly", "order", "term", "age"];

/// Built-in functions that a file may define for itself, since stored files may do so.
const YIELDING: [&str; 2] = ["abs", "if"];

#[derive(Clone)]
pub(super) enum Meaning {
    Variable(Var),
    Declared(Handle<Declared>),
    /// A `let`, the epoch whose names its body sees, and the setting of its line.
    Let(Rc<Definition>, usize, Rc<Basis>),
    /// Its definition had an error.
    Broken,
}

/// Every meaning that each name has had, with the epoch at which it began.
pub(super) struct Space<T>(HashMap<String, Vec<(usize, T)>>);

impl<T> Default for Space<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T> Space<T> {
    pub(super) fn define(&mut self, name: &str, meaning: T, epoch: &mut usize) {
        *epoch += 1;
        self.0
            .entry(name.to_owned())
            .or_default()
            .push((*epoch, meaning));
    }

    pub(super) fn get(&self, name: &str, epoch: usize) -> Option<&T> {
        self.0
            .get(name)?
            .iter()
            .rfind(|entry| entry.0 <= epoch)
            .map(|entry| &entry.1)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .filter(|entry| !entry.1.is_empty())
            .map(|entry| entry.0.as_str())
    }

    /// The present meanings, the latest first.
    pub(super) fn latest_first(&self) -> Vec<&T> {
        let mut present: Vec<_> = self
            .0
            .values()
            .filter_map(|meanings| meanings.last())
            .collect();
        present.sort_by_key(|entry| std::cmp::Reverse(entry.0));
        present.into_iter().map(|entry| &entry.1).collect()
    }

    fn forget_after(&mut self, epoch: usize) {
        self.0
            .values_mut()
            .for_each(|meanings| meanings.retain(|entry| entry.0 <= epoch));
    }
}

#[derive(Default)]
pub(super) struct Names {
    pub(super) epoch: usize,
    pub(super) values: Space<Meaning>,
    pub(super) functions: Space<Meaning>,
    pub(super) tables: Space<Option<Handle<Table>>>,
    pub(super) models: Space<Handle<Model>>,
    pub(super) facts: Space<Option<Arc<Fact>>>,
}

impl Names {
    pub(super) fn forget_after(&mut self, epoch: usize) {
        self.values.forget_after(epoch);
        self.functions.forget_after(epoch);
        self.tables.forget_after(epoch);
        self.models.forget_after(epoch);
        self.facts.forget_after(epoch);
    }
}

/// The names in force at a point inside an expression.
#[derive(Clone, Copy)]
pub(super) struct Env<'a> {
    pub(super) epoch: usize,
    pub(super) locals: Option<&'a Local<'a>>,
    /// The derivatives around this text, and around the use of the `let` that it is in.
    pub(super) moved: Option<&'a Moved<'a>>,
    /// How many `at`s and derivatives in the rate are around it in the same way.
    pub(super) rate_level: usize,
    pub(super) caller: Option<&'a Caller<'a>>,
}

/// The use of the `let` whose body is being read.
pub(super) struct Caller<'a> {
    pub(super) name: &'a str,
    pub(super) span: Span,
    pub(super) env: Env<'a>,
}

/// A declared variable, and the one that a derivative binds in its place.
pub(super) struct Moved<'a> {
    pub(super) declared: &'a Var,
    pub(super) bound: &'a Var,
    pub(super) outer: Option<&'a Moved<'a>>,
}

pub(super) struct Local<'a> {
    pub(super) name: &'a str,
    pub(super) binding: Binding<'a>,
    pub(super) outer: Option<&'a Local<'a>>,
}

pub(super) enum Binding<'a> {
    Bound(Var),
    /// The argument of a `let`, to be read where it was written. That is why nothing is captured.
    Argument(&'a syntax::Node, Env<'a>),
}

impl<'a> Env<'a> {
    pub(super) const TOP: Self = Self {
        epoch: usize::MAX,
        locals: None,
        moved: None,
        rate_level: 0,
        caller: None,
    };

    /// The variable that a declared one stands for here.
    pub(super) fn moving(self, declared: &'a Var) -> &'a Var {
        std::iter::successors(self.moved, |moved| moved.outer)
            .find(|moved| moved.declared == declared)
            .map_or(declared, |moved| moved.bound)
    }

    pub(super) fn local(self, name: &str) -> Option<&'a Binding<'a>> {
        std::iter::successors(self.locals, |local| local.outer)
            .find(|local| local.name == name)
            .map(|local| &local.binding)
    }

    /// Runs `inside` with more names bound.
    pub(super) fn with<'b, T>(
        self,
        bindings: &mut dyn Iterator<Item = (&'b str, Binding<'b>)>,
        inside: &mut dyn FnMut(Env) -> T,
    ) -> T {
        match bindings.next() {
            None => inside(self),
            Some((name, binding)) => Env {
                locals: Some(&Local {
                    name,
                    binding,
                    outer: self.locals,
                }),
                ..self
            }
            .with(bindings, inside),
        }
    }
}

/// The plain spelling of a sign that people type.
pub(super) fn plain_name(name: &str) -> &str {
    match name {
        _ if name.is_ascii() => name,
        "δ" => "delta",
        _ => FUNCTIONS
            .iter()
            .find(|entry| entry.spellings.contains(&name))
            .map_or(name, |entry| entry.name),
    }
}

fn built_in_functions<'a>() -> impl Iterator<Item = &'a str> {
    let of_statuses = FUNCTIONS.iter().map(|entry| entry.name);
    of_statuses
        .chain(Math::NAMES.iter().map(|entry| entry.0))
        .chain(FORMS)
        .chain(STATE_FUNCTIONS.iter().map(|entry| entry.name))
        .chain(STATUS_FORMS)
}

/// An error that is not shown, because its cause was.
pub(super) fn already_reported(span: Span) -> Diagnostic {
    span.error("")
}

pub(super) fn did_you_mean<'a>(
    error: Diagnostic,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
    otherwise: &str,
) -> Diagnostic {
    error.help(nearest(name, known).map_or_else(
        || otherwise.to_owned(),
        |nearest| format!("did you mean `{nearest}`?"),
    ))
}

impl Reader {
    /// The sort that a name has been declared with.
    pub(super) fn sort_of_name(&self, name: &str, epoch: usize) -> Option<Sort> {
        match self.names.values.get(name, epoch)? {
            Meaning::Variable(variable) => Some(variable.sort),
            Meaning::Let(_, earlier, _) => self.sort_of_name(name, *earlier),
            _ => None,
        }
    }

    /// A new variable for a binder or a parameter, of the sort that its name has outside.
    pub(super) fn fresh_like(&mut self, name: &str, epoch: usize, otherwise: Sort) -> Var {
        self.variable(name, self.sort_of_name(name, epoch).unwrap_or(otherwise))
    }

    /// The variable of a `given` or a range. A new name is declared real.
    pub(super) fn settable(&mut self, name: &Word) -> Read<Var> {
        reserve(name)?;
        match self.names.values.get(&name.text, usize::MAX) {
            Some(Meaning::Variable(variable)) => Ok(variable.clone()),
            Some(_) => Err(name.span.error(format!(
                "`{}` is defined by `let`, and is not a variable",
                name.text
            ))),
            None => Ok(self.declare(&name.text, Sort::Real)),
        }
    }

    pub(super) fn unknown_value(&self, name: &str, span: Span) -> Diagnostic {
        let error = span.error(format!("unknown name `{name}`"));
        let is_variable = |letter: char| {
            self.names
                .values
                .get(&letter.to_string(), usize::MAX)
                .is_some()
                || "ivd".contains(letter)
        };
        let declare = format!("declare it with `real {name}`, `term {name}` or `life {name}`");
        if name == "inf" {
            error.help("`inf` can only be the upper bound of a sum or an integral")
        } else if name == "e" {
            error.help(format!("write `exp(1)` for the number, and `e(x)` for the expectation of life; for a variable, {declare}"))
        } else if name == "interest" {
            error.help("a rate is set with no `=`, as in `interest 5%`")
        } else if built_in_functions().any(|function| function == name) {
            error.help(format!(
                "`{name}` is a function, as in `{name}(x)`; for a variable, {declare}"
            ))
        } else if let Some(function) = as_a_function(name) {
            let otherwise = match name.strip_prefix('d').filter(|rest| rest.len() == 1) {
                Some(factor) => format!("for a product, `d*{factor}`"),
                None => format!("for a variable, {declare}"),
            };
            error.help(format!(
                "a function takes brackets: write `{function}`; {otherwise}"
            ))
        } else if name.chars().count() == 2 && name.chars().all(is_variable) {
            let (first, second) = name.split_at(name.chars().next().map_or(0, char::len_utf8));
            error.help(format!(
                "a `*` may be missing: write `{first}*{second}` for a product, or `{first}:{second}` for a joint status"
            ))
        } else {
            let known = self
                .names
                .values
                .names()
                .chain(Interest::NAMES.map(|entry| entry.0))
                .filter(|_| name.chars().count() > 1);
            did_you_mean(error, name, known, &declare)
        }
    }

    pub(super) fn unknown_function(&self, name: &Word, env: Env) -> Diagnostic {
        let text = plain_name(&name.text);
        let is_value =
            env.local(text).is_some() || self.names.values.get(text, env.epoch).is_some();
        if is_value || Interest::NAMES.iter().any(|entry| entry.0 == text) {
            return name
                .span
                .error(format!("a `*` is missing after `{text}`"))
                .help(format!("write `{text}*(…)`"));
        }
        let error = name.span.error(format!("unknown function `{text}`"));
        if text == "log" {
            return error.help("write `ln` or `log10`");
        }
        let define = format!("define it with `let {text}(x) = …`, or declare `function {text}`");
        did_you_mean(
            error,
            text,
            built_in_functions().chain(self.names.functions.names()),
            &define,
        )
    }

    pub(super) fn declarations(
        &mut self,
        kind: &Word,
        names: &[(Word, bool)],
    ) -> Read<Option<Item>> {
        let mut conditions = Vec::new();
        for (name, positive) in names {
            let sort = match kind.text.as_str() {
                "life" => Sort::Life,
                "term" => Sort::Term,
                "real" => Sort::Real,
                _ => {
                    reserve_function(name)?;
                    let function = self.handle(Declared {
                        name: name.text.clone(),
                        positive: *positive,
                    });
                    self.names.functions.define(
                        &name.text,
                        Meaning::Declared(function),
                        &mut self.names.epoch,
                    );
                    continue;
                }
            };
            reserve(name)?;
            let left = Expr::from(&self.declare(&name.text, sort));
            conditions.extend(positive.then(|| crate::model::Condition {
                left,
                relation: syntax::Relation::Greater,
                right: 0.into(),
            }));
        }
        Ok((!conditions.is_empty()).then(|| self.assuming(conditions)))
    }

    pub(super) fn definition(&mut self, definition: Definition) -> Read<Option<Item>> {
        let (name, is_function) = (definition.name.clone(), !definition.parameters.is_empty());
        if is_function {
            reserve_function(&name)?
        } else {
            self.refuse_rate_as_a_name(&name, &definition.body)?;
            reserve(&name)?
        }
        // The body is read at each use. It is read once here, for its errors and for printing.
        let shown = self.formula(&definition, Sort::Real, |reader, body, env| {
            if reader.is_status(body, env) || reader.has_marks(body) {
                return reader.status(body, env, true).map(|_| None);
            }
            reader.scalar(body, env).map(Some)
        });
        let meaning = match &shown {
            Ok((_, body)) => {
                let basis = body
                    .as_ref()
                    .map(|body| self.basis_of(body))
                    .unwrap_or_default();
                Meaning::Let(Rc::new(definition), self.names.epoch, Rc::new(basis))
            }
            Err(_) => Meaning::Broken,
        };
        let space = if is_function {
            &mut self.names.functions
        } else {
            &mut self.names.values
        };
        space.define(&name.text, meaning, &mut self.names.epoch);
        let (parameters, body) = shown.map_err(|error| {
            match error.message.starts_with("unknown") && self.text(error.span) == name.text {
                true => error
                    .span
                    .error(format!("`{}` is defined by itself", name.text))
                    .help("a `let` cannot be recursive; use `sum`"),
                false => error,
            }
        })?;
        let arguments = parameters.iter().map(Expr::from).collect();
        Ok(body.map(|body| {
            Item::Definition(
                Node::Defined {
                    name: name.text,
                    arguments,
                    body,
                }
                .into(),
            )
        }))
    }

    /// Reads the body of a definition with a new variable for each parameter.
    pub(super) fn formula<T>(
        &mut self,
        definition: &Definition,
        sort: Sort,
        mut read: impl FnMut(&mut Self, &syntax::Node, Env) -> Read<T>,
    ) -> Read<(Vec<Var>, T)> {
        let names = &definition.parameters;
        if let Some(twin) = names
            .iter()
            .enumerate()
            .find(|(at, name)| names[..*at].iter().any(|other| other.text == name.text))
        {
            return Err(twin.1.span.error("two parameters have this name"));
        }
        if names.len() > MOST_PARAMETERS {
            return Err(definition
                .name
                .span
                .error(format!("the limit is {MOST_PARAMETERS} parameters")));
        }
        let parameters: Vec<Var> = names
            .iter()
            .map(|name| self.fresh_like(&name.text, usize::MAX, sort))
            .collect();
        let mut bindings = names
            .iter()
            .zip(&parameters)
            .map(|(name, variable)| (name.text.as_str(), Binding::Bound(variable.clone())));
        let body = Env::TOP.with(&mut bindings, &mut |env| read(self, &definition.body, env))?;
        Ok((parameters, body))
    }

    /// If the node is the use of a `let` or of its parameter, reads what that stands for.
    pub(super) fn through_let<T>(
        &mut self,
        node: &syntax::Node,
        env: Env,
        read: &mut dyn FnMut(&mut Self, &syntax::Node, Env) -> Read<T>,
    ) -> Option<Read<T>> {
        let (meaning, arguments) = match &node.kind {
            syntax::Kind::Name(name) => match env.local(name) {
                Some(Binding::Argument(argument, outer)) => {
                    return Some(self.deeper(node.span, |reader| read(reader, argument, *outer)));
                }
                Some(Binding::Bound(_)) => return None,
                None => (self.names.values.get(name, env.epoch)?, &[][..]),
            },
            syntax::Kind::Call {
                name,
                arguments,
                states,
            } if states.is_empty() => (
                self.names.functions.get(&name.text, env.epoch)?,
                &arguments[..],
            ),
            _ => return None,
        };
        let (definition, epoch, basis) = match meaning {
            Meaning::Let(definition, epoch, basis) => {
                (Rc::clone(definition), *epoch, Rc::clone(basis))
            }
            Meaning::Broken => return Some(Err(already_reported(node.span))),
            Meaning::Variable(_) | Meaning::Declared(_) => return None,
        };
        if definition.parameters.len() != arguments.len() {
            let wanted = counted(definition.parameters.len(), "argument", "arguments");
            return Some(Err(node.span.error(format!(
                "`{}` takes {wanted}, not {}",
                definition.name.text,
                arguments.len()
            ))));
        }
        let mut bindings = definition
            .parameters
            .iter()
            .zip(arguments)
            .map(|(name, argument)| (name.text.as_str(), Binding::Argument(argument, env)));
        self.note_other_basis(node.span, &basis, env);
        let caller = Caller {
            name: &definition.name.text,
            span: node.span,
            env,
        };
        let inner = Env {
            epoch,
            locals: None,
            caller: Some(&caller),
            ..env
        };
        Some(self.deeper(node.span, |reader| {
            inner.with(&mut bindings, &mut |env| {
                read(reader, &definition.body, env)
            })
        }))
    }

    /// Bounds the depth and the size that definitions can unfold to.
    pub(super) fn deeper<T>(
        &mut self,
        span: Span,
        read: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        const DEEPEST: usize = 1500;
        if self.fuel == 0 || self.depth == DEEPEST {
            let [parts, levels] = [MOST_PARTS, DEEPEST].map(grouped);
            return Err(span.error(format!(
                "with its definitions unfolded, this is past the limit of {parts} parts or {levels} levels"
            )));
        }
        if self.next_id > MOST_NAMES {
            return Err(span.error(format!(
                "the limit is {} variables in a file",
                grouped(MOST_NAMES)
            )));
        }
        (self.fuel, self.depth) = (self.fuel - 1, self.depth + 1);
        let result = read(self);
        self.depth -= 1;
        result
    }
}

/// Whether a name has a meaning of its own, and so cannot be declared.
pub(crate) fn is_built_in_value(name: &str) -> bool {
    name == "inf"
        || Interest::NAMES
            .iter()
            .any(|entry| entry.0 == plain_name(name))
}

fn reserve(name: &Word) -> Read<()> {
    let text = plain_name(&name.text);
    if is_built_in_value(text) {
        return Err(name
            .span
            .error(format!("`{text}` is built in"))
            .help("choose another name; a rate is set with `interest 5%`"));
    }
    Ok(())
}

fn reserve_function(name: &Word) -> Read<()> {
    let text = plain_name(&name.text);
    if built_in_functions().any(|function| function == text) && !YIELDING.contains(&text) {
        return Err(name
            .span
            .error(format!("`{}` is a built-in function", name.text))
            .help("choose another name"));
    }
    Ok(())
}
