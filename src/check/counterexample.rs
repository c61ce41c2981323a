//! Shrinking a failing sample to one that can be redone by hand, and writing it down.

use itertools::Itertools;

use super::Counterexample;
use super::sample::{Sample, Sampler};
use super::trial::{Comparison, Finding, Trial, shown};
use crate::algebra::{Precision, Rational};
use crate::model::{Expr, Formula, TableKind};
use crate::mortality::Mortality;
use crate::numeric::{Evaluator, Number, SampleModel};

/// Samples that are one step simpler.
fn simpler(sample: &Sample) -> Vec<Sample> {
    let mut found = Vec::new();
    for (variable, number) in &sample.point.values {
        let Number::Exact(value) = number else {
            continue;
        };
        let smaller = [
            0.into(),
            1.into(),
            2.into(),
            (value / &2.into()).floor(),
            &value.ceil() - &Rational::ONE,
        ];
        for smaller in smaller.into_iter().unique().filter(|smaller| {
            !smaller.is_negative() && (*smaller < value.abs() || value.is_negative())
        }) {
            let mut changed = sample.clone();
            changed
                .point
                .values
                .insert(variable.clone(), Number::Exact(smaller));
            found.push(changed);
        }
    }
    let round_rates = [Rational::new(1, 4), Rational::ONE].map(Number::Exact);
    if sample
        .point
        .rate
        .as_ref()
        .is_some_and(|rate| !round_rates.contains(rate))
    {
        found.extend(round_rates.map(|rate| Sample {
            point: crate::numeric::Point {
                rate: Some(rate),
                ..sample.point.clone()
            },
            ..sample.clone()
        }));
    }
    for (table, (first, living)) in &sample.listed {
        let count = living.len();
        let with = |first: i64, living: &[Rational]| {
            sample.clone().with_table(table, first, living.to_vec())
        };
        for cut in [count / 2, count / 8, 1]
            .into_iter()
            .unique()
            .filter(|cut| *cut > 0 && count - cut >= 2)
        {
            found.extend(
                with(*first, &living[..count - cut])
                    .into_iter()
                    .chain(with(first + cut as i64, &living[cut..])),
            );
        }
        let steps = (1..=count as i64).rev();
        let plain = [
            steps.clone().map(Rational::from).collect_vec(),
            steps
                .map(|step| Rational::from(step * (step + 1) / 2))
                .collect(),
        ];
        found.extend(
            plain
                .iter()
                .filter(|plain| plain[0] < living[0])
                .filter_map(|plain| with(*first, plain)),
        );
    }
    for (model, rates) in &sample.point.models {
        if let SampleModel::Yearly(rates) = rates
            && rates.values().all(|rates| rates.len() > 1)
        {
            let mut changed = sample.clone();
            changed.point.models.insert(
                model.clone(),
                SampleModel::Yearly(
                    rates
                        .iter()
                        .map(|(pair, rates)| (*pair, rates[..rates.len() - 1].to_vec()))
                        .collect(),
                ),
            );
            found.push(changed);
        }
    }
    found
}

pub(super) fn shrunk(
    trial: &Trial,
    sampler: &Sampler,
    mut best: (Sample, Comparison),
    precision: Precision,
) -> (Sample, Comparison) {
    let mut work = Evaluator::BUDGET / 20;
    while let Some(better) = simpler(&best.0)
        .into_iter()
        .filter(|sample| sampler.admits(sample))
        .find_map(|sample| {
            let comparison = trial.compare(&sample.point, precision, &mut work).ok()?;
            (comparison.finding == Finding::Differ).then_some((sample, comparison))
        })
    {
        best = better;
    }
    best
}

fn number(number: &Number) -> String {
    match number {
        Number::Exact(value) => value.plain(),
        Number::Between(low, _) => low.to_decimal(12),
    }
}

/// A sampled formula has spare parameters, which are zero.
fn definition(name: &str, formula: &Formula, arity: usize) -> String {
    let spare = formula
        .parameters
        .iter()
        .skip(arity)
        .map(|parameter| (parameter.clone(), Expr::from(0)))
        .collect_vec();
    let body = crate::search::collected(&formula.body.substituted(&spare));
    format!(
        "{name}({}) = {body}",
        formula
            .parameters
            .iter()
            .take(arity)
            .map(|parameter| &parameter.name)
            .join(", ")
    )
}

pub(super) fn described(trial: &Trial, sample: &Sample, comparison: &Comparison) -> Counterexample {
    let mut setup = Vec::new();
    let percent = |rate: &Number| match rate {
        Number::Exact(rate) if rate.decimal_places().is_some() => {
            format!("{}%", (rate * &100.into()).plain())
        }
        other => number(other),
    };
    let values = sample
        .point
        .values
        .iter()
        .map(|(variable, value)| format!("{} = {}", variable.name, number(value)))
        .join(", ");
    setup.extend((!values.is_empty()).then(|| format!("given {values}")));
    setup.extend(
        sample
            .point
            .rate
            .iter()
            .map(|rate| format!("interest {}", percent(rate))),
    );
    for (table, kind) in &sample.point.tables {
        let name = |sign: &str| {
            table
                .name
                .as_ref()
                .map(|name| format!("{name}{sign} "))
                .unwrap_or_default()
        };
        setup.extend(match (sample.listed.get(table), kind) {
            (Some((first, living)), _) => {
                let select = if sample.selects {
                    "  # q is halved in the two years after selection"
                } else {
                    ""
                };
                Some(format!(
                    "table {}l from {first}: {}{select}",
                    name(" ="),
                    living.iter().map(Rational::plain).join(", ")
                ))
            }
            (_, TableKind::Law(law)) => {
                let end = law
                    .until
                    .as_ref()
                    .map(|end| format!(" until {end}"))
                    .unwrap_or_default();
                Some(format!(
                    "law {}{}({}) = {}{end}",
                    name(":"),
                    if law.gives_force { "mu" } else { "l" },
                    law.formula.parameters[0].name,
                    law.formula.body
                ))
            }
            (_, TableKind::Data(data)) if let Mortality::Makeham(law) = &data.mortality => {
                Some(format!(
                    "table {}makeham({})",
                    name(" ="),
                    [&law.constant, &law.scale, &law.growth]
                        .map(Rational::plain)
                        .join(", ")
                ))
            }
            _ => None,
        });
    }
    for (model, rates) in &sample.point.models {
        let arrow = |(from, to): &(usize, usize)| {
            format!("  {} -> {}", model.states[*from], model.states[*to])
        };
        let is_open = |pair: &(usize, usize)| {
            model
                .arrow(pair.0, pair.1)
                .is_none_or(|arrow| arrow.rate.is_none())
        };
        match rates {
            SampleModel::Smooth(rates) => {
                setup.push(format!("model {}:", model.name));
                setup.extend(rates.iter().filter(|entry| is_open(entry.0)).map(
                    |(pair, (level, slope))| {
                        format!("{}: {} + {}*x", arrow(pair), level.plain(), slope.plain())
                    },
                ));
            }
            SampleModel::Yearly(rates) => {
                setup.push(format!(
                    "model {} with these one-year probabilities from age 0 on, after which everyone takes the shortest way out:",
                    model.name
                ));
                setup.extend(
                    rates
                        .iter()
                        .filter(|entry| is_open(entry.0))
                        .map(|(pair, rates)| {
                            format!(
                                "{}: {}",
                                arrow(pair),
                                rates.iter().map(Rational::plain).join(", ")
                            )
                        }),
                );
            }
        }
    }
    for (function, formula) in &sample.point.functions {
        let mut arity = 1;
        trial.sides.iter().for_each(|side| {
            side.visit(&mut |part| match &**part {
                crate::model::Node::Declared(used, arguments) if used == function => {
                    arity = arity.max(arguments.len())
                }
                _ => {}
            })
        });
        setup.push(format!(
            "let {}",
            definition(&function.name, formula, arity)
        ));
    }
    let [left, right] = &comparison.sides;
    Counterexample {
        setup,
        left: shown(left, right),
        right: shown(right, left),
    }
}
