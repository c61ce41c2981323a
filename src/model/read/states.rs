//! `model`, and the functions with states in brackets.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::audit::file_error;
use super::names::{Binding, Env, did_you_mean, plain_name};
use super::{Read, Reader};
use crate::algebra::Rational;
use crate::input::{Columns, folded};
use crate::model::states::Arrow;
use crate::model::{
    Condition, Expr, Formula, Handle, Item, Life, Model, ModelKind, Node, Period, Person, Rate,
    Relation, STATE_FUNCTIONS, Sort, StateFunction, StateValue, Status,
};
use crate::syntax::{self, FileSyntax, Kind, ModelSyntax, RateSyntax, Word};

const MOST_STATES: usize = 12;
const OLDEST_AGE: i64 = 2000;
/// No declared item gets this number.
const ORDINARY_ID: u32 = 1;

impl Reader {
    pub(super) fn model(&mut self, syntax: &ModelSyntax) -> Read<Item> {
        let kind = match syntax
            .kind
            .as_ref()
            .map(|word| (word.text.as_str(), word.span))
        {
            None => ModelKind::Continuous,
            Some(("yearly", _)) => ModelKind::Yearly,
            Some(("independent", _)) => ModelKind::Independent,
            Some((_, span)) => return Err(span.error("expected `yearly`, `independent` or `:`")),
        };
        let mut model = Model {
            name: syntax.name.text.clone(),
            kind,
            states: Vec::new(),
            arrows: Vec::new(),
        };
        let age = self.variable("x", Sort::Life);
        for (line, target) in syntax
            .arrows
            .iter()
            .flat_map(|line| line.to.iter().map(move |target| (line, target)))
        {
            let [from, to] = [&line.from, target].map(|name| {
                model
                    .states
                    .iter()
                    .position(|state| *state == name.text)
                    .unwrap_or_else(|| {
                        model.states.push(name.text.clone());
                        model.states.len() - 1
                    })
            });
            let span = line.from.span.to(target.span);
            let fault = match () {
                () if from == to => {
                    Some("an arrow leads to another state; staying is what is left over".to_owned())
                }
                () if model.arrow(from, to).is_some() => {
                    Some("this arrow is given twice".to_owned())
                }
                () if model.states.len() > MOST_STATES => {
                    Some(format!("the limit is {MOST_STATES} states in a model"))
                }
                () if line.rate.is_some() && line.to.len() > 1 => {
                    Some("an arrow with a rate has a line of its own".to_owned())
                }
                () => None,
            };
            if let Some(fault) = fault {
                return Err(span.error(fault));
            }
            let rate = match &line.rate {
                None => None,
                Some(RateSyntax::Formula(node)) => {
                    let mut binding = std::iter::once(("x", Binding::Bound(age.clone())));
                    let body = Env::TOP.with(&mut binding, &mut |env| self.scalar(node, env))?;
                    Some(Rate::Formula(Formula {
                        parameters: vec![age.clone()],
                        body,
                    }))
                }
                Some(RateSyntax::Column(file)) if model.is_yearly() => {
                    Some(Rate::Column(self.rates_by_age(file)?))
                }
                Some(RateSyntax::Column(file)) => {
                    return Err(file
                        .path
                        .span
                        .error("a column holds yearly probabilities")
                        .help(format!("write `model {} yearly:`", model.name)));
                }
            };
            model.arrows.push(Arrow {
                from,
                to,
                rate,
                span,
            });
        }
        let model = self.handle(model);
        self.names
            .models
            .define(&model.name, model.clone(), &mut self.names.epoch);
        self.document
            .models
            .push((model.clone(), Arc::clone(&self.scope.setting)));
        Ok(self.describe_model(&model, &(&age).into()))
    }

    fn describe_model(&self, model: &Handle<Model>, age: &Expr) -> Item {
        let arrows = model
            .arrows
            .iter()
            .map(|arrow| format!("{} → {}", model.states[arrow.from], model.states[arrow.to]));
        let function = match model.kind {
            ModelKind::Yearly => StateFunction::Probability,
            ModelKind::Independent => StateFunction::IndependentRate,
            _ => StateFunction::Intensity,
        };
        let rates = model.arrows.iter().filter_map(|arrow| {
            let Some(Rate::Formula(formula)) = &arrow.rate else {
                return None;
            };
            let life = Life {
                age: age.clone(),
                table: self.scope.table.clone(),
                selected: None,
            };
            let people = vec![Person {
                model: model.clone(),
                from: arrow.from,
                to: arrow.to,
                life,
            }];
            Some(Condition {
                left: Node::State(StateValue {
                    function,
                    people,
                    time: None,
                })
                .into(),
                relation: Relation::Equal,
                right: formula.body.clone(),
            })
        });
        Item::Premise(
            "Model",
            format!("{}: {}", model.name, arrows.format(", ")),
            rates.collect(),
        )
    }

    fn rates_by_age(&self, file: &FileSyntax) -> Read<BTreeMap<i64, Rational>> {
        let columns = self.columns(file, &Columns::AGE_HEADINGS)?;
        let fault = |cause: &str| file.path.span.error(format!("{}: {cause}", file.path.text));
        let ages = columns
            .headings
            .iter()
            .position(|heading| Columns::AGE_HEADINGS.contains(&folded(heading).as_str()));
        let ages = ages.ok_or_else(|| fault("there is no column `age`"))?;
        let values = columns
            .value_column(&[ages])
            .map_err(|error| file_error(&file.path, &error))?;
        let mut rates = BTreeMap::new();
        for row in columns
            .numbers(&|at| at == ages || at == values)
            .map_err(|error| file_error(&file.path, &error))?
        {
            let Some(rate) = row[values].1.clone() else {
                continue;
            };
            let age = row[ages]
                .1
                .as_ref()
                .and_then(Rational::to_i64)
                .filter(|age| (0..=OLDEST_AGE).contains(age));
            if rates
                .insert(age.ok_or_else(|| fault("an age is not a whole age"))?, rate)
                .is_some()
            {
                return Err(fault(&format!("age {} is listed twice", row[ages].0)));
            }
        }
        match rates
            .keys()
            .array_windows()
            .find(|[age, next]| **next > **age + 1)
        {
            Some([age, next]) => Err(fault(&format!(
                "there is a gap in the ages, from {age} to {next}"
            ))),
            None if rates.is_empty() => Err(fault("the column is empty")),
            None => Ok(rates),
        }
    }

    pub(super) fn state_value(
        &mut self,
        name: &Word,
        states: &[Word],
        arguments: &[syntax::Node],
        env: Env,
    ) -> Read<Expr> {
        let Some(function) = StateFunction::named(plain_name(&name.text)) else {
            let names = STATE_FUNCTIONS.iter().map(|entry| entry.name).join(", ");
            return Err(name
                .span
                .error(format!("`{}` takes no states", name.text))
                .help(format!("those that do are {names}")));
        };
        let [from, to] = states else {
            return Err(states[0]
                .span
                .error("two states are needed: the present one, and the one asked about"));
        };
        let takes_time = function.entry().period == Period::Time;
        self.check_arity(name, arguments, 1, 1 + usize::from(takes_time))?;
        let count = from.text.split('&').count();
        let mut parts = match &arguments[0].kind {
            Kind::Joint(parts) => parts.iter().collect(),
            _ => vec![&arguments[0]],
        };
        let term = if function.uses_interest() && parts.len() == count + 1 {
            parts.pop()
        } else {
            arguments.get(1)
        };
        if to.text.split('&').count() != count || parts.len() != count {
            return Err(arguments[0]
                .span
                .error("each person needs two states and one age")
                .help("write `adue[active & alive, invalid & alive](x:y:n)`"));
        }
        let time = term.map(|term| self.term(term, env)).transpose()?;
        let mut people = Vec::new();
        for ((start, end), age) in from.text.split('&').zip(to.text.split('&')).zip(parts) {
            let person = self.person([(start, from), (end, to)], age, env)?;
            if person.model.is_yearly() && function.is_continuous() {
                return Err(name.span.error(format!(
                    "the model `{}` is yearly, and has no intensities",
                    person.model.name
                )));
            }
            people.push(person);
        }
        let moves = people
            .iter()
            .filter(|person| person.from != person.to)
            .count();
        if function.entry().is_of_one_move && (moves != 1 || (count > 1 && takes_time)) {
            return Err(from
                .span
                .to(to.span)
                .error(format!("`{}` is for one move of one person", name.text)));
        }
        Ok(Node::State(StateValue {
            function,
            people,
            time,
        })
        .into())
    }

    /// The model is the one after `@`, or else the latest that has both states.
    fn person(&mut self, states: [(&str, &Word); 2], age: &syntax::Node, env: Env) -> Read<Person> {
        let named = match &age.kind {
            Kind::OnTable(inner, name) => self
                .names
                .models
                .get(&name.text, usize::MAX)
                .map(|model| (model.clone(), &**inner)),
            _ => None,
        };
        let ordinary = Handle::new(
            ORDINARY_ID,
            Model {
                name: "life".to_owned(),
                kind: ModelKind::Ordinary,
                states: vec!["alive".to_owned(), "dead".to_owned()],
                arrows: vec![Arrow {
                    from: 0,
                    to: 1,
                    rate: None,
                    span: age.span,
                }],
            },
        );
        let (models, age) = match named {
            Some((model, inner)) => (vec![model], inner),
            None => (
                self.names
                    .models
                    .latest_first()
                    .into_iter()
                    .cloned()
                    .chain([ordinary])
                    .collect(),
                age,
            ),
        };
        let index =
            |model: &Model, state: &str| model.states.iter().position(|known| known == state);
        let found = models.iter().find_map(|model| {
            Some((
                model.clone(),
                index(model, states[0].0)?,
                index(model, states[1].0)?,
            ))
        });
        let Some((model, from, to)) = found else {
            let known = || {
                models
                    .iter()
                    .flat_map(|model| &model.states)
                    .map(String::as_str)
                    .unique()
            };
            return Err(
                match states.iter().find(|(state, _)| !known().contains(state)) {
                    Some((state, word)) => did_you_mean(
                        word.span.error(format!("unknown state `{state}`")),
                        state,
                        known(),
                        &format!("the states are {}", known().join(", ")),
                    ),
                    None => states[1].1.span.error(format!(
                        "no model has both `{}` and `{}`",
                        states[0].0, states[1].0
                    )),
                },
            );
        };
        let Status::Life(life) = self.ages(age, env)? else {
            return Err(age.span.error("expected one age"));
        };
        Ok(Person {
            model,
            from,
            to,
            life,
        })
    }
}
