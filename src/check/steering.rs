//! Moving a sample to each side of an `if` or an `abs`, and onto it. Chance would not find `n = 37`.

use itertools::Itertools;

use super::sample::{Sample, Sampler};
use super::solving::Unknown;
use crate::algebra::Rational;
use crate::model::{Condition, Expr, Formula, Node, Rate, Relation, Sources};
use crate::numeric::Number;

const MOST_SWITCHES: usize = 24;

/// The values whose signs choose the branches, in free variables. A bound one is taken at its bounds.
pub(super) fn switches_in(expression: &Expr) -> Vec<Expr> {
    let mut found = expression.switches();
    found.extend(switches_of_sources(expression));
    found.extend(expression.children().iter().flat_map(switches_in));
    let at = |variable: &crate::model::Var, points: Vec<&Expr>| {
        let pairs = found.iter().cartesian_product(points);
        pairs
            .map(|(gap, point)| gap.substituted(&[(variable.clone(), point.clone())]))
            .collect()
    };
    let found: Vec<Expr> = match &**expression {
        Node::Series(series) => at(
            &series.variable,
            series.to.iter().chain([&series.from]).collect(),
        ),
        Node::Diff {
            variable,
            at: point,
            ..
        } => at(variable, vec![point]),
        _ => found,
    };
    found.into_iter().unique().take(MOST_SWITCHES).collect()
}

/// Those of the laws and rates that a node uses, at its ages now and after each of its times.
fn switches_of_sources(part: &Expr) -> Vec<Expr> {
    let (ages, times, rates): (Vec<_>, Vec<_>, Vec<&Formula>) = match &**part {
        Node::Value(value) => (
            value.status.lives(),
            value
                .status
                .terms()
                .into_iter()
                .chain(&value.argument)
                .collect(),
            Vec::new(),
        ),
        Node::State(value) => {
            let arrows = value.people.iter().flat_map(|person| &person.model.arrows);
            let rates = arrows.filter_map(|arrow| match &arrow.rate {
                Some(Rate::Formula(rate)) => Some(rate),
                _ => None,
            });
            let lives = value.people.iter().map(|person| &person.life);
            (
                lives.collect(),
                value.time.iter().collect(),
                rates.collect(),
            )
        }
        _ => return Vec::new(),
    };
    let sources = Sources::of([part]);
    let mut found = Vec::new();
    for formula in sources.laws().map(|law| &law.formula).chain(rates) {
        let mut own = Vec::new();
        formula.body.visit(&mut |part| own.extend(part.switches()));
        for (gap, life) in own.iter().cartesian_product(&ages).take(MOST_SWITCHES) {
            let later = times.iter().map(|time| life.age.clone() + (*time).clone());
            for age in later.chain([life.age.clone()]) {
                found.push(gap.substituted(&[(formula.parameters[0].clone(), age)]));
            }
        }
    }
    found
}

impl Sampler<'_> {
    /// Moves one number for each switch. The first three turns go below, onto and above them all.
    pub(super) fn steer(
        &mut self,
        sample: &mut Sample,
        turn: usize,
        violates: &dyn Fn(&Self, &Sample) -> bool,
    ) {
        let (mut switches, mut moved) = (self.needs.switches.clone(), Vec::new());
        self.random.shuffle(&mut switches);
        for gap in switches {
            let side = match turn {
                0..3 => turn as i64 - 1,
                _ if self.random.u8(..5) == 0 => continue,
                _ => self.random.i64(-1..=1),
            };
            let variables = gap.free_variables().into_iter();
            let mut unknowns = variables
                .filter(|variable| sample.point.values.contains_key(variable))
                .map(Unknown::Variable)
                .chain((sample.point.rate.is_some() && gap.uses_rate()).then_some(Unknown::Rate))
                .filter(|unknown| !moved.contains(unknown))
                .collect_vec();
            self.random.shuffle(&mut unknowns);
            let equation = Condition {
                left: gap,
                relation: Relation::Equal,
                right: 0.into(),
            };
            for unknown in unknowns {
                if let Some(steered) = self.beside(sample, &equation, &unknown, side)
                    && !violates(self, &steered)
                {
                    *sample = steered;
                    moved.push(unknown);
                    break;
                }
            }
        }
    }

    /// The sample with one number just below the root of the equation, on it, or just above.
    fn beside(
        &mut self,
        sample: &Sample,
        equation: &Condition,
        unknown: &Unknown,
        side: i64,
    ) -> Option<Sample> {
        let solved = self
            .on_a_line(sample, equation, unknown)
            .or_else(|| self.by_bisection(sample, equation, unknown))?;
        let (number, is_whole) = match unknown {
            Unknown::Variable(variable) => {
                (solved.point.values.get(variable), self.is_whole(variable))
            }
            _ => (solved.point.rate.as_ref(), false),
        };
        let root = match number? {
            Number::Exact(root) => root.clone(),
            Number::Between(low, _) => low.round(6),
        };
        let value = match side {
            ..0 if is_whole => &root.ceil() - &Rational::ONE,
            _ if is_whole => &root.floor() + &side.into(),
            _ => &root + &(&self.pick(&[(1, 2), (1, 100), (1, 1000)]) * &side.into()),
        };
        Self::moved(sample, unknown, Number::Exact(value))
    }
}
