//! Walking and rebuilding expressions.

use std::collections::BTreeSet;

use super::{
    Expr, Formula, Handle, Law, Life, Math, Model, Node, Person, Rate, Series, StateValue, Table,
    TableKind, Value, Var,
};

impl Expr {
    /// The same node over changed children.
    pub(crate) fn map(&self, change: &mut dyn FnMut(&Self) -> Self) -> Self {
        let mut all = |parts: &[Self]| parts.iter().map(&mut *change).collect();
        let node = match &**self {
            Node::Number(_) | Node::Var(_) | Node::Interest(_) => return self.clone(),
            Node::Math(function, arguments) => Node::Math(*function, all(arguments)),
            Node::Declared(function, arguments) => Node::Declared(function.clone(), all(arguments)),
            Node::Defined {
                name,
                arguments,
                body,
            } => Node::Defined {
                name: name.clone(),
                arguments: all(arguments),
                body: change(body),
            },
            Node::Sum(terms) => Node::Sum(
                terms
                    .iter()
                    .map(|(flag, part)| (*flag, change(part)))
                    .collect(),
            ),
            Node::Product(factors) => Node::Product(
                factors
                    .iter()
                    .map(|(flag, part)| (*flag, change(part)))
                    .collect(),
            ),
            Node::Power(base, exponent) => Node::Power(change(base), change(exponent)),
            Node::If {
                condition,
                then,
                otherwise,
            } => Node::If {
                condition: condition.map(change),
                then: change(then),
                otherwise: change(otherwise),
            },
            Node::At { rate, body } => Node::At {
                rate: change(rate),
                body: change(body),
            },
            Node::Diff { variable, body, at } => Node::Diff {
                variable: variable.clone(),
                body: change(body),
                at: change(at),
            },
            Node::Value(Value {
                function,
                status,
                argument,
            }) => Node::Value(Value {
                function: *function,
                status: status.map(change),
                argument: argument.as_ref().map(change),
            }),
            Node::State(StateValue {
                function,
                people,
                time,
            }) => {
                let people = people
                    .iter()
                    .map(|person| Person {
                        life: person.life.map(change),
                        ..person.clone()
                    })
                    .collect();
                Node::State(StateValue {
                    function: *function,
                    people,
                    time: time.as_ref().map(change),
                })
            }
            Node::Series(series) => Node::Series(Series {
                from: change(&series.from),
                to: series.to.as_ref().map(&mut *change),
                body: change(&series.body),
                ..series.clone()
            }),
        };
        node.into()
    }

    pub(crate) fn children(&self) -> Vec<Self> {
        match &**self {
            Node::Sum(parts) | Node::Product(parts) => {
                parts.iter().map(|part| part.1.clone()).collect()
            }
            Node::Defined { body, .. } => vec![body.clone()],
            _ => {
                let mut children = Vec::new();
                self.map(&mut |child| {
                    children.push(child.clone());
                    child.clone()
                });
                children
            }
        }
    }

    /// Visits every node that the value depends on, parents first.
    pub(crate) fn visit(&self, visitor: &mut dyn FnMut(&Self)) {
        visitor(self);
        self.children()
            .iter()
            .for_each(|child| child.visit(visitor));
    }

    pub(crate) fn contains(&self, test: impl Fn(&Node) -> bool) -> bool {
        let mut found = false;
        self.visit(&mut |part| found |= test(part));
        found
    }

    /// Rebuilds from the leaves up.
    pub(crate) fn rewritten(&self, rule: &mut dyn FnMut(Self) -> Self) -> Self {
        let inner = self.map(&mut |child| child.rewritten(rule));
        rule(inner)
    }

    /// Replaces variables all at once. Every binder has a variable of its own, so nothing is captured.
    pub(crate) fn substituted(&self, values: &[(Var, Self)]) -> Self {
        self.rewritten(&mut |part| match &*part {
            Node::Var(variable) => values
                .iter()
                .find(|value| value.0 == *variable)
                .map_or(part.clone(), |value| value.1.clone()),
            _ => part,
        })
    }

    /// The lives of this node alone.
    pub(crate) fn own_lives(&self) -> Vec<&Life> {
        match &**self {
            Node::Value(value) => value.status.lives(),
            Node::State(value) => {
                let ordinary = value
                    .people
                    .iter()
                    .filter(|person| person.model.kind == super::ModelKind::Ordinary);
                ordinary.map(|person| &person.life).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Visits every node, and those of the laws and models that they use.
    pub(crate) fn visit_with_sources(&self, visitor: &mut dyn FnMut(&Self), sources: &mut Sources) {
        self.visit(&mut |part| {
            visitor(part);
            part.own_lives()
                .into_iter()
                .for_each(|life| sources.add_table(&life.table, visitor));
            if let Node::State(value) = &**part {
                value
                    .people
                    .iter()
                    .for_each(|person| sources.add_model(&person.model, visitor));
            }
        });
    }

    /// Whether the value depends on the rate of interest, other than through a law or a model.
    pub(crate) fn uses_rate(&self) -> bool {
        match &**self {
            Node::At { rate, .. } => rate.uses_rate(),
            Node::Interest(_) | Node::Math(Math::Im | Math::Dm, _) => true,
            Node::Value(value) if value.function.uses_interest() => true,
            Node::State(value) if value.function.uses_interest() => true,
            _ => self.children().iter().any(Self::uses_rate),
        }
    }

    /// The variables that no sum, integral, derivative, law or model binds.
    pub(crate) fn free_variables(&self) -> BTreeSet<Var> {
        let (mut used, mut sources) = (BTreeSet::new(), Sources::default());
        let mut bound = Vec::new();
        let mut note = |part: &Self| match &**part {
            Node::Var(variable) => drop(used.insert(variable.clone())),
            Node::Series(Series { variable, .. }) | Node::Diff { variable, .. } => {
                bound.push(variable.clone())
            }
            _ => {}
        };
        self.visit_with_sources(&mut note, &mut sources);
        used.retain(|variable| !bound.contains(variable) && !sources.parameters.contains(variable));
        used
    }
}

/// The tables and models that some expressions use.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    pub(crate) tables: BTreeSet<Handle<Table>>,
    pub(crate) models: BTreeSet<Handle<Model>>,
    parameters: Vec<Var>,
}

impl Sources {
    pub(crate) fn of<'a>(expressions: impl IntoIterator<Item = &'a Expr>) -> Self {
        let mut sources = Self::default();
        expressions
            .into_iter()
            .for_each(|expression| expression.visit_with_sources(&mut |_| {}, &mut sources));
        sources
    }

    pub(crate) fn laws(&self) -> impl Iterator<Item = &Law> {
        self.tables.iter().filter_map(|table| {
            if let TableKind::Law(law) = &table.kind {
                Some(law)
            } else {
                None
            }
        })
    }

    /// The formulas on the arrows of the models.
    pub(crate) fn rates(&self) -> impl Iterator<Item = &Formula> {
        let arrows = self.models.iter().flat_map(|model| &model.arrows);
        arrows.filter_map(|arrow| {
            if let Some(Rate::Formula(rate)) = &arrow.rate {
                Some(rate)
            } else {
                None
            }
        })
    }

    /// Every expression that a table or a model is made of.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Expr> {
        let of_laws = self
            .laws()
            .flat_map(|law| [&law.formula.body].into_iter().chain(&law.until));
        let multiples = self.tables.iter().filter_map(|table| match &table.kind {
            TableKind::Scaled(_, multiple) => multiple.as_same(),
            _ => None,
        });
        of_laws
            .chain(multiples)
            .chain(self.rates().map(|rate| &rate.body))
    }

    /// The variables that the tables and models depend on.
    pub(crate) fn constants(&self) -> BTreeSet<Var> {
        self.parts()
            .flat_map(Expr::free_variables)
            .filter(|variable| !self.parameters.contains(variable))
            .collect()
    }

    fn add_table(&mut self, table: &Handle<Table>, visitor: &mut dyn FnMut(&Expr)) {
        if !self.tables.insert(table.clone()) {
            return;
        }
        match &table.kind {
            TableKind::Any | TableKind::Data(_) => {}
            TableKind::Law(law) => {
                self.parameters
                    .extend(law.formula.parameters.iter().cloned());
                [&law.formula.body]
                    .into_iter()
                    .chain(&law.until)
                    .for_each(|part| part.visit_with_sources(visitor, self));
            }
            TableKind::Scaled(base, factor) => {
                self.add_table(base, visitor);
                if let Some(factor) = factor.as_same() {
                    factor.visit_with_sources(visitor, self);
                }
            }
        }
    }

    fn add_model(&mut self, model: &Handle<Model>, visitor: &mut dyn FnMut(&Expr)) {
        if self.models.insert(model.clone()) {
            for rate in model.arrows.iter().filter_map(|arrow| arrow.rate.as_ref()) {
                if let Rate::Formula(formula) = rate {
                    self.parameters.extend(formula.parameters.iter().cloned());
                    formula.body.visit_with_sources(visitor, self);
                }
            }
        }
    }
}
