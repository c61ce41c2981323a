//! A `let` is worked out where it is used, and captures nothing. Either may surprise.

use crate::model::read::Reader;
use crate::model::read::names::{Binding, Env, Meaning};
use crate::model::{Expr, Handle, Sources, Table, TableKind, Var};
use crate::syntax::{self, Kind, Span};

/// What the body of a `let` used of the setting on its own line.
#[derive(Default)]
pub(in crate::model::read) struct Basis {
    rate: Option<Expr>,
    table: Option<Handle<Table>>,
    given: Vec<(Var, Expr)>,
}

pub(super) fn differ(first: &Expr, second: &Expr) -> bool {
    first != second
        && (first.as_rational().is_none() || first.as_rational() != second.as_rational())
}

impl Reader {
    pub(in crate::model::read) fn basis_of(&self, body: &Expr) -> Basis {
        let (setting, table) = (&self.scope.setting, &self.scope.table);
        let uses_table =
            !matches!(table.kind, TableKind::Any) && Sources::of([body]).tables.contains(table);
        let free = body.free_variables();
        Basis {
            rate: setting.rate.clone().filter(|_| body.uses_rate()),
            table: uses_table.then(|| table.clone()),
            given: setting
                .given
                .iter()
                .filter(|given| free.contains(&given.0))
                .cloned()
                .collect(),
        }
    }

    pub(in crate::model::read) fn note_other_basis(&mut self, span: Span, basis: &Basis, env: Env) {
        // Inside an `at` the setting's rate does not count, and another `let` got its note where it was defined.
        if env.caller.is_some() {
            return;
        }
        let (setting, used) = (&self.scope.setting, self.text(span));
        let rates = basis
            .rate
            .as_ref()
            .zip(setting.rate.as_ref())
            .filter(|_| env.rate_level == 0);
        let changed = |(variable, then): &(Var, Expr)| {
            let now = setting
                .given
                .iter()
                .find(|now| now.0 == *variable && differ(&now.1, then))?;
            Some(format!(
                "with {0} = {1}, not with the {then} of its `let`; to keep it, type {then} for `{0}` there",
                variable.name, now.1
            ))
        };
        let change = match rates {
            Some((then, now)) if differ(then, now) => Some(format!(
                "at {now}, not at the {then} of its `let`; to keep that rate type `at({then}, {used})`"
            )),
            _ if basis.table.as_ref().is_some_and(|table| *table != self.scope.table) => Some(
                "on the present table, not on that of its `let`; to keep that one, name it with \
                 `table first = …` and type its lives as `x@first`"
                    .to_owned(),
            ),
            _ => basis.given.iter().find_map(changed),
        };
        if let Some(change) = change {
            let note = format!("`{used}` is worked out again {change}");
            self.note_trap(span, note.replace(char::is_control, " "));
        }
    }

    /// In `at(4%, A(50) - premium*adue(50))` the premium moves too. Alone in its `at`, it is meant to.
    pub(in crate::model::read) fn note_lets_under_at(&mut self, body: &syntax::Node, env: Env) {
        let mut open = body.children();
        while let Some(part) = open.pop() {
            match &part.kind {
                Kind::Call { name, .. } if name.text == "at" => {}
                Kind::Name(name) if env.local(name).is_none() => {
                    if let Some(Meaning::Let(_, _, basis)) = self.names.values.get(name, env.epoch)
                        && let Some(rate) = &basis.rate
                    {
                        let note = format!(
                            "`{name}` is worked out again at the rate of this `at`; \
                             to keep the rate of its `let` type `at({rate}, {name})`"
                        );
                        self.note_trap(part.span, note);
                    }
                }
                _ => open.extend(part.children()),
            }
        }
    }

    /// After `let f = v^t`, the t of `sum(t = 0..n, f)` is another variable.
    pub(in crate::model::read) fn note_unreached_variable(&mut self, name: &str, env: Env) {
        const NEAREST: usize = 8;
        let callers = std::iter::successors(env.caller, |caller| caller.env.caller);
        let mut callers = callers.take(NEAREST);
        if let Some(caller) =
            callers.find(|caller| matches!(caller.env.local(name), Some(Binding::Bound(_))))
        {
            let note = format!(
                "the `{name}` inside `{0}` is read as the declared variable, not as the one that is bound here; \
                 make it a parameter, as in `let {0}({name}) = …`",
                caller.name
            );
            self.note_trap(caller.span, note);
        }
    }

    /// After `let slope(f) = diff(f, x)`, `slope(l(x))` is 0.
    pub(in crate::model::read) fn note_unreached_argument(&mut self, binder: &str, env: Env) {
        if let Some(caller) = env.caller {
            let note = format!(
                "the argument of `{0}` is read as fixed, so the {binder} inside `{0}` does not act on it; \
                 type the {binder} around the expression itself",
                caller.name
            );
            self.note_trap(caller.span, note);
        }
    }
}
