//! What a step leaves open, and so what a sample must supply.

use std::collections::BTreeSet;

use super::sample::switches_in;
use crate::algebra::Rational;
use crate::model::{
    Calculus, Declared, Expr, Handle, Model, Node, Setting, Sources, Table, TableKind, Var,
};
use crate::mortality::Mortality;

#[derive(Default)]
pub(super) struct Needs {
    pub(super) variables: BTreeSet<Var>,
    pub(super) rate: bool,
    pub(super) tables: Vec<Handle<Table>>,
    pub(super) models: Vec<Handle<Model>>,
    pub(super) functions: BTreeSet<Handle<Declared>>,
    /// The uses of functions that are declared positive.
    pub(super) positive: Vec<Expr>,
    /// The numbers in it, which samples must reach and pass.
    pub(super) numbers: BTreeSet<Rational>,
    /// Those that are part of an age, a term or a bound.
    pub(super) times: BTreeSet<i64>,
    /// The values whose signs choose the branches of `if` and `abs`.
    pub(super) switches: Vec<Expr>,
    pub(super) has_select_lives: bool,
    /// Whether a value needs quadrature or differences.
    pub(super) has_calculus: bool,
    /// Whether an integrand holds another integral.
    pub(super) has_nested_integrals: bool,
    /// Whether some table is a law or a real one, on which exact fractions are slow or impossible.
    pub(super) has_real_tables: bool,
    /// The ages that the real tables and models all have.
    pub(super) ages: Option<(i64, i64)>,
}

impl Needs {
    pub(super) fn of<'a>(sides: impl IntoIterator<Item = &'a Expr>, setting: &'a Setting) -> Self {
        let (mut needs, mut sources) = (Self::default(), Sources::default());
        let assumed = setting
            .assumptions
            .iter()
            .flat_map(|condition| [&condition.left, &condition.right]);
        for side in sides.into_iter().chain(assumed) {
            side.visit_with_sources(&mut |part| needs.note(part, setting), &mut sources);
            needs.variables.extend(
                side.free_variables()
                    .into_iter()
                    .filter(|variable| !setting.is_given(variable)),
            );
            needs.rate |= setting.rate.is_none() && side.uses_rate();
            needs.switches.extend(switches_in(side));
        }
        needs.rate |= setting.rate.is_none() && sources.parts().any(Expr::uses_rate);
        for table in sources.tables {
            needs.has_real_tables |= !matches!(table.kind, TableKind::Any | TableKind::Scaled(..));
            match &table.kind {
                TableKind::Any => needs.tables.push(table),
                TableKind::Data(data) => match &data.mortality {
                    Mortality::Listed(listed) => {
                        needs.narrow_ages(listed.first_age, listed.last_age())
                    }
                    Mortality::Makeham(_) => needs.narrow_ages(20, 90),
                },
                TableKind::Law(_) | TableKind::Scaled(..) => {}
            }
        }
        for model in sources
            .models
            .into_iter()
            .filter(|model| model.kind != crate::model::ModelKind::Ordinary)
        {
            for rate in model.arrows.iter().filter_map(|arrow| arrow.rate.as_ref()) {
                needs.has_calculus |= !model.is_yearly();
                if let crate::model::Rate::Column(rates) = rate {
                    needs.narrow_ages(
                        rates.keys().next().copied().unwrap_or(0),
                        rates.keys().last().copied().unwrap_or(0),
                    );
                }
            }
            needs.models.extend((!model.is_given()).then_some(model));
        }
        needs
    }

    fn narrow_ages(&mut self, first: i64, last: i64) {
        let (low, high) = self.ages.unwrap_or((first, last));
        self.ages = Some((low.max(first), high.min(last).max(low.max(first))));
    }

    fn note(&mut self, part: &Expr, setting: &Setting) {
        let given = |variable: &Var| {
            setting
                .given
                .iter()
                .find(|given| given.0 == *variable)?
                .1
                .as_rational()
        };
        let number = |part: &Expr| match &**part {
            Node::Number(literal) => Some(literal.value.clone()),
            Node::Var(variable) => given(variable),
            _ => None,
        };
        self.numbers
            .extend(number(part).filter(|number| number.bits() < 200 && self.numbers.len() < 200));
        let times = match &**part {
            Node::Value(value) => {
                let is_contingent = value.function.is_first() && value.status.lives().len() > 1;
                self.has_calculus |=
                    value.function.is_continuous() || is_contingent || value.status.has_order();
                self.has_select_lives |= value
                    .status
                    .lives()
                    .iter()
                    .any(|life| life.selected.is_some());
                let mut times = part.children();
                times.truncate(
                    times.len()
                        - usize::from(value.function.takes_frequency() && value.argument.is_some()),
                );
                times
            }
            Node::State(value) => {
                self.has_calculus |= value.function.is_continuous()
                    || value.function == crate::model::StateFunction::IndependentRate;
                part.children()
            }
            Node::Series(series) => {
                self.has_calculus |= series.calculus == Calculus::Integral;
                self.has_nested_integrals |=
                    series.calculus == Calculus::Integral && series.body.contains(is_integral);
                [series.from.clone()]
                    .into_iter()
                    .chain(series.to.clone())
                    .collect()
            }
            Node::Diff { .. } => {
                self.has_calculus = true;
                Vec::new()
            }
            Node::Declared(function, _) => {
                self.functions.insert(function.clone());
                self.positive
                    .extend(function.positive.then(|| part.clone()));
                Vec::new()
            }
            _ => Vec::new(),
        };
        times.iter().for_each(|time| {
            time.visit(&mut |leaf| {
                self.times.extend(
                    number(leaf)
                        .and_then(|time| time.ceil().to_i64())
                        .filter(|time| *time < 1000),
                )
            })
        });
    }

    pub(super) fn is_closed(&self) -> bool {
        self.variables.is_empty()
            && !self.rate
            && self.tables.is_empty()
            && self.models.is_empty()
            && self.functions.is_empty()
    }
}

fn is_integral(node: &Node) -> bool {
    use crate::model::{Function, StateFunction};
    match node {
        Node::Series(series) => series.calculus == Calculus::Integral,
        Node::Value(value) if value.status.has_order() => true,
        Node::Value(value) => value.function.is_continuous() && value.function != Function::Force,
        Node::State(value) => matches!(
            value.function,
            StateFunction::Annuity(_) | StateFunction::Insurance(_)
        ),
        _ => false,
    }
}
