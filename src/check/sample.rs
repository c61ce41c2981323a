//! Seeded points that meet the assumptions: small and round at first, then wider.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::needs::Needs;
use super::solving::is_root;
use super::witness::marks_of_a_table;
use crate::LifeTable;
use crate::algebra::{Precision, Rational, Real};
use crate::model::{
    Condition, Expr, Formula, Handle, Law, ModelKind, Relation, Setting, Sort, Table, TableKind,
    Var, Variable, Witness,
};
use crate::mortality::{Listed, Makeham, Measure, Mortality};
use crate::numeric::{Evaluator, Number, Point, SampleModel};

/// The number of the first parameter of a sampled formula, above those of declared things.
const FIRST_PARAMETER_ID: u32 = u32::MAX - 8;
/// The work that one look at an assumption may take.
pub(super) const CONDITION_BUDGET: u64 = 2_000_000;
/// The work that all looks may take together, since solving an equation needs hundreds for each sample.
const SAMPLER_BUDGET: u64 = 2 * Evaluator::BUDGET;

#[derive(Clone, Default)]
pub(super) struct Sample {
    pub(super) point: Point,
    /// The first age and the survivors of each sampled table of whole ages.
    pub(super) listed: BTreeMap<Handle<Table>, (i64, Vec<Rational>)>,
    /// Whether those tables halve q in the two years after selection.
    pub(super) selects: bool,
}

fn data(mortality: Mortality) -> TableKind {
    TableKind::Data(Arc::new(LifeTable::new("the table".to_owned(), mortality)))
}

impl Sample {
    /// `None` if the survivors are no life table.
    pub(super) fn with_table(
        mut self,
        table: &Handle<Table>,
        first_age: i64,
        living: Vec<Rational>,
    ) -> Option<Self> {
        let entries = living
            .iter()
            .zip(first_age..)
            .map(|(value, age)| ((), age, value.clone()).into())
            .collect();
        let mut listed = Listed::new(Measure::L, entries, ()).ok()?;
        if self.selects {
            let lighter = |q: &Rational| if q.is_one() { q.clone() } else { q / &2.into() };
            listed.select = (0..listed.q.len())
                .map(|row| {
                    (
                        first_age + row as i64,
                        listed.q[row..].iter().take(2).map(lighter).collect(),
                    )
                })
                .collect();
        }
        self.point
            .tables
            .insert(table.clone(), data(Mortality::Listed(listed)));
        self.listed.insert(table.clone(), (first_age, living));
        Some(self)
    }
}

pub(super) struct Sampler<'a> {
    pub(super) needs: &'a Needs,
    pub(super) setting: &'a Setting,
    witnesses: &'a [Arc<Witness>],
    /// Variables that must be whole. With `None`, all lives and terms are.
    whole: Option<&'a [Var]>,
    pub(super) random: fastrand::Rng,
    round: usize,
    work_left: Cell<u64>,
    /// Whether tables and models are sampled as formulas, because whole years will not do.
    pub(super) smooth: bool,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(
        needs: &'a Needs,
        setting: &'a Setting,
        witnesses: &'a [Arc<Witness>],
        whole: Option<&'a [Var]>,
    ) -> Self {
        let (random, work_left) = (fastrand::Rng::with_seed(1959), Cell::new(SAMPLER_BUDGET));
        Self {
            needs,
            setting,
            witnesses,
            whole,
            random,
            round: 0,
            work_left,
            smooth: false,
        }
    }

    pub(super) fn pick(&mut self, fractions: &[(i64, i64)]) -> Rational {
        let (top, bottom) = fractions[self.random.usize(..fractions.len())];
        Rational::new(top, bottom)
    }

    pub(super) fn is_whole(&self, variable: &Var) -> bool {
        variable.sort != Sort::Real && self.whole.is_none_or(|whole| whole.contains(variable))
    }

    /// How far ages and terms reach in this round.
    fn reach(&mut self) -> i64 {
        match self.round {
            _ if self.needs.has_calculus || self.smooth => 3 + self.round as i64 / 20,
            0..4 => 3,
            4..60 => self.random.i64(2..=8),
            _ => self.random.i64(3..=12 + self.round as i64 / 5),
        }
    }

    /// A number of the claim, or a neighbour of one.
    fn near_a_number(&mut self) -> Option<Rational> {
        let number = self
            .needs
            .numbers
            .iter()
            .nth(self.random.usize(..self.needs.numbers.len().max(1)))?;
        let number = &(number
            * &self.pick(&[(1, 1), (1, 1), (1, 1), (2, 1), (1, 2), (11, 10), (-1, 1)]))
            + &self.random.i64(-1..=2).into();
        Some(if self.random.bool() {
            number
        } else {
            &number + &self.pick(&[(0, 1), (1, 1000), (-1, 1000)])
        })
    }

    fn value(&mut self, variable: &Var, attempt: usize) -> Rational {
        let wants_a_number = (self.round > 10 && !self.needs.has_calculus || attempt > 5)
            && self.random.u8(..3) == 0;
        let near = wants_a_number.then(|| self.near_a_number()).flatten();
        if variable.sort == Sort::Real {
            let pool = [
                (2, 1),
                (3, 1),
                (1, 2),
                (3, 2),
                (1, 1),
                (4, 1),
                (9, 10),
                (3, 4),
                (1, 10),
                (5, 4),
                (1, 4),
                (-1, 2),
                (5, 1),
                (0, 1),
                (-2, 1),
            ];
            return near.unwrap_or_else(|| self.pick(&pool));
        }
        let reach = self.reach() + attempt as i64;
        let whole = match (near, variable.sort, self.needs.ages) {
            (Some(near), ..) => near.abs().floor(),
            (_, Sort::Life, Some((first, last))) => self.random.i64(first..=last).into(),
            (_, Sort::Life, None)
                if !self.needs.times.is_empty() && self.random.u8(..4) == 0 && self.round > 4 =>
            {
                self.random
                    .i64(0..=self.needs.times.last().copied().unwrap_or(0))
                    .into()
            }
            (_, Sort::Life, None) => self.random.i64(0..=reach).into(),
            _ => self
                .random
                .i64(
                    i64::from(self.round < 2 || self.needs.has_calculus && self.round < 12)..=reach,
                )
                .into(),
        };
        if !self.is_whole(variable) && self.random.bool() {
            &whole + &self.pick(&[(1, 2), (1, 4)])
        } else {
            whole
        }
    }

    fn rate(&mut self, attempt: usize) -> Rational {
        let near = (attempt > 5 || self.round > 30)
            .then(|| self.near_a_number())
            .flatten()
            .filter(|rate| *rate > Rational::from(-1) && self.random.bool());
        let pool = [
            (1, 1),
            (1, 4),
            (1, 10),
            (1, 2),
            (1, 20),
            (0, 1),
            (-1, 5),
            (1, 100),
            (-1, 2),
            (3, 1),
        ];
        near.unwrap_or_else(|| {
            if self.round < 2 && attempt == 0 {
                Rational::new(1, [4, 1][self.round])
            } else {
                self.pick(&pool)
            }
        })
    }

    /// An age that a table must reach for the claim to be defined.
    fn top_age(&mut self, point: &Point) -> i64 {
        let whole = |sort: Sort| {
            point
                .values
                .iter()
                .filter(move |entry| (entry.0.sort == Sort::Life) == (sort == Sort::Life))
                .filter_map(|entry| match entry.1 {
                    Number::Exact(value) | Number::Between(_, value) => {
                        value.abs().ceil().to_i64().filter(|value| *value < 600)
                    }
                })
        };
        let top = whole(Sort::Life).max().unwrap_or(0)
            + whole(Sort::Term).sum::<i64>()
            + self.needs.times.iter().rev().take(2).sum::<i64>();
        // Now and then a table ends early, where formulas tend to go wrong.
        if self.round > 3 && self.random.u8(..5) == 0 {
            self.random.i64(0..=top).min(800)
        } else {
            (top + self.random.i64(1..=3)).min(800)
        }
    }

    fn smooth_table(&mut self, top: i64) -> TableKind {
        let age = Handle::new(
            FIRST_PARAMETER_ID,
            Variable {
                name: "x".to_owned(),
                sort: Sort::Life,
            },
        );
        let end = Expr::from(top + self.random.i64(1..=2));
        if self.round % 3 == 2 || top > 30 || !self.needs.models.is_empty() {
            let growth = if top > 12 {
                Rational::new(11, 10)
            } else {
                self.pick(&[(3, 2), (5, 4)])
            };
            let scale =
                Rational::power_of_ten(-1 - (top as f64 * growth.to_f64().log10() * 0.8) as i32);
            if let Some(law) = Makeham::new([self.pick(&[(1, 10), (1, 20), (0, 1)]), scale, growth])
            {
                return data(Mortality::Makeham(law));
            }
        }
        let body = (end.clone() - Expr::from(&age)).pow((1 + self.round as i64 % 3 % 2).into());
        TableKind::Law(Law {
            gives_force: false,
            formula: Formula {
                parameters: vec![age],
                body,
            },
            until: Some(end),
        })
    }

    fn model(&mut self, model: &crate::model::Model, top: i64) -> SampleModel {
        let states = (0..model.states.len()).cartesian_product(0..model.states.len());
        if !model.is_yearly()
            && (self.smooth || model.arrows.iter().any(|arrow| arrow.rate.is_some()))
        {
            let slope = if top > 12 { 200 } else { 10 };
            let rates = model.arrows.iter().map(|arrow| {
                (
                    (arrow.from, arrow.to),
                    (
                        Rational::new(self.random.i64(1..=5), 10),
                        Rational::new(self.random.i64(1..=3), slope),
                    ),
                )
            });
            return SampleModel::Smooth(rates.collect());
        }
        // With intensities, a year can cover several arrows.
        let is_open = |&(from, to): &(usize, usize)| {
            from != to
                && if model.kind == ModelKind::Continuous {
                    model.reachable(from)[to]
                } else {
                    model.arrow(from, to).is_some()
                }
        };
        let share =
            if model.states.len() <= 3 && model.arrows.iter().all(|arrow| arrow.rate.is_none()) {
                10
            } else {
                50
            };
        SampleModel::Yearly(
            states
                .filter(is_open)
                .map(|pair| {
                    (
                        pair,
                        (0..=top)
                            .map(|_| Rational::new(self.random.i64(1..=4), share))
                            .collect(),
                    )
                })
                .collect(),
        )
    }

    fn function(&mut self) -> Formula {
        let parameters: Vec<Var> = ["u", "u2", "u3"]
            .iter()
            .zip(FIRST_PARAMETER_ID..)
            .map(|(name, id)| {
                Handle::new(
                    id,
                    Variable {
                        name: (*name).to_owned(),
                        sort: Sort::Real,
                    },
                )
            })
            .collect();
        let [first, second, third] = [0, 1, 2].map(|at| Expr::from(&parameters[at]));
        let mixed = first + Expr::from(2) * second + Expr::from(5) * third;
        let body = Expr::from(self.random.i64(1..=3))
            + mixed.clone() / (Expr::from(self.random.i64(1..=4)) + mixed.pow(2.into()));
        Formula { parameters, body }
    }

    /// The next point, or `None` if this round's does not meet the assumptions.
    pub(super) fn next(&mut self) -> Option<Sample> {
        let witness = self.witnesses.get(self.round % self.witnesses.len().max(1));
        let conditions = self
            .setting
            .assumptions
            .iter()
            .chain(witness.iter().flat_map(|witness| &witness.conditions))
            .collect_vec();
        let sample = self.draw(witness.map(Arc::as_ref), &conditions);
        self.round += 1;
        let (equations, inequalities): (Vec<_>, Vec<_>) = conditions
            .into_iter()
            .partition(|condition| condition.relation == Relation::Equal);
        let (mut sample, mut fixed) = (sample?, Vec::new());
        for equation in &equations {
            sample = self.solved(sample, equation, &mut fixed)?;
        }
        let still_holds =
            |equation: &&Condition| self.gap(&sample, equation).is_some_and(|gap| is_root(&gap));
        (inequalities
            .iter()
            .all(|condition| self.holds(&sample, condition))
            && equations.iter().all(still_holds)
            && witness.is_none_or(|witness| !self.discredits(&sample, witness)))
        .then_some(sample)
    }

    /// Whether a witness is surely no life table at this sample, or breaks a declared sign where the claim uses it.
    fn discredits(&self, sample: &Sample, witness: &Witness) -> bool {
        let signs = self.needs.positive.iter().map(|value| Condition {
            left: value.clone(),
            relation: Relation::Greater,
            right: 0.into(),
        });
        let of_law = witness.law.iter().flat_map(|law| marks_of_a_table(&law.1));
        signs.chain(of_law).any(|condition| {
            let gap = self.evaluate(
                sample,
                Precision::Machine,
                CONDITION_BUDGET / 100,
                |evaluator| evaluator.gap(&condition),
            );
            gap.ok()
                .and_then(|gap| gap.sign())
                .is_some_and(|order| !condition.relation.admits(order))
        })
    }

    fn draw(&mut self, witness: Option<&Witness>, conditions: &[&Condition]) -> Option<Sample> {
        const ATTEMPTS: usize = 25;
        let mut sample = Sample {
            selects: self.needs.has_select_lives,
            ..Sample::default()
        };
        let mut variables = self.needs.variables.clone();
        if let Some(witness) = witness {
            let formulas = witness
                .law
                .iter()
                .map(|law| &law.1.formula)
                .chain(witness.functions.iter().map(|function| &function.1));
            variables.extend(formulas.flat_map(|formula| {
                formula
                    .body
                    .free_variables()
                    .into_iter()
                    .filter(|variable| !formula.parameters.contains(variable))
            }));
            variables.extend(
                witness
                    .conditions
                    .iter()
                    .flat_map(|condition| [&condition.left, &condition.right])
                    .flat_map(Expr::free_variables),
            );
            variables.retain(|variable| !self.setting.is_given(variable));
            sample.point.tables.extend(
                witness
                    .law
                    .iter()
                    .map(|(table, law)| (table.clone(), TableKind::Law(law.clone()))),
            );
            sample
                .point
                .functions
                .extend(witness.functions.iter().cloned());
        }
        // Each number is drawn again until the inequalities that can be judged so far hold.
        let violates = |sampler: &Self, sample: &Sample| {
            sampler.evaluate(
                sample,
                Precision::Bits(64),
                CONDITION_BUDGET / 100,
                |evaluator| {
                    conditions.iter().any(|condition| {
                        condition.relation != Relation::Equal
                            && evaluator.holds(condition) == Ok(false)
                    })
                },
            )
        };
        let wants_rate = self.needs.rate || (witness.is_some() && self.setting.rate.is_none());
        for unknown in wants_rate
            .then_some(None)
            .into_iter()
            .chain(variables.iter().map(Some))
        {
            for attempt in 0..ATTEMPTS {
                match unknown {
                    Some(variable) => drop(sample.point.values.insert(
                        variable.clone(),
                        Number::Exact(self.value(variable, attempt)),
                    )),
                    None => sample.point.rate = Some(Number::Exact(self.rate(attempt))),
                }
                if !violates(self, &sample) {
                    break;
                }
            }
        }
        if self.round % 2 == 1 {
            self.steer(&mut sample, self.round / 2, &violates);
        }
        let top = self.top_age(&sample.point);
        for table in self
            .needs
            .tables
            .iter()
            .filter(|table| !sample.point.tables.contains_key(table))
            .collect_vec()
        {
            if self.smooth && self.setting.fractional.is_none() {
                sample
                    .point
                    .tables
                    .insert(table.clone(), self.smooth_table(top));
                continue;
            }
            let (mut alive, most) = (
                0,
                if self.round < 3 {
                    3
                } else {
                    self.random.i64(2..=9)
                },
            );
            let deaths = (0..=top + self.random.i64(0..=1))
                .map(|row| {
                    self.random
                        .i64(i64::from(row == 0 || self.round % 7 != 6)..=most)
                })
                .collect_vec();
            let mut living = deaths
                .into_iter()
                .map(|deaths| {
                    alive += deaths;
                    alive.into()
                })
                .collect_vec();
            living.reverse();
            sample = sample.with_table(table, 0, living)?;
        }
        sample.point.models = self
            .needs
            .models
            .iter()
            .map(|model| (model.clone(), self.model(model, top)))
            .collect();
        for function in self
            .needs
            .functions
            .iter()
            .filter(|function| !sample.point.functions.contains_key(function))
            .collect_vec()
        {
            sample
                .point
                .functions
                .insert(function.clone(), self.function());
        }
        Some(sample)
    }

    /// Asks a question at a sample, and pays for it from the sampler's budget.
    pub(super) fn evaluate<T>(
        &self,
        sample: &Sample,
        precision: Precision,
        most_work: u64,
        question: impl FnOnce(&mut Evaluator) -> T,
    ) -> T {
        let allowed = most_work.min(self.work_left.get());
        let mut evaluator = Evaluator::new(self.setting, &sample.point, precision, allowed);
        let answer = question(&mut evaluator);
        self.work_left
            .set(self.work_left.get() - (allowed - evaluator.work_left()));
        answer
    }

    fn precision(&self) -> Precision {
        if self.needs.has_calculus
            && self
                .setting
                .assumptions
                .iter()
                .any(|c| Needs::of([&c.left, &c.right], &Setting::default()).has_calculus)
        {
            Precision::Machine
        } else {
            Precision::Bits(80)
        }
    }

    fn holds(&self, sample: &Sample, condition: &Condition) -> bool {
        self.evaluate(sample, self.precision(), CONDITION_BUDGET, |evaluator| {
            evaluator.holds(condition)
        }) == Ok(true)
    }

    pub(super) fn gap(&self, sample: &Sample, equation: &Condition) -> Option<Real> {
        self.evaluate(sample, self.precision(), CONDITION_BUDGET, |evaluator| {
            evaluator.gap(equation)
        })
        .ok()
    }

    /// Whether a changed sample still meets the assumptions exactly.
    pub(super) fn admits(&self, sample: &Sample) -> bool {
        self.witnesses.is_empty()
            && self
                .setting
                .assumptions
                .iter()
                .all(|condition| self.holds(sample, condition))
    }
}
