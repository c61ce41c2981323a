//! The table of one life at whole ages, whatever it is made of.

use super::evaluator::Evaluator;
use super::fault::{Fault, Valued, whole};
use super::jet::Jet;
use crate::algebra::Rational;
use crate::model::{Handle, Life, Multiple, Table, TableKind};
use crate::mortality::Listed;

/// No table is followed further than this.
const OLDEST_AGE: i64 = 20_000;

/// A life whose age is a number.
#[derive(Clone)]
pub(super) struct Aged {
    /// Its place among the evaluator's curves.
    pub(super) curve: usize,
    pub(super) age: Jet,
}

/// The survivors at whole ages of one table and one age at selection, computed as far as they were needed.
pub(super) struct Curve {
    table: Handle<Table>,
    pub(super) kind: TableKind,
    selected: Option<i64>,
    pub(super) is_sampled: bool,
    pub(super) first_age: i64,
    living: Vec<Jet>,
    /// The chance of surviving each of those ages.
    years: Vec<Jet>,
    /// Where a law ends.
    pub(super) end: Option<Jet>,
    /// Where a law without an end is zero.
    pub(super) zeros: Vec<Rational>,
    /// The curve whose q it multiplies, and the multiple.
    pub(super) base: Option<(usize, Multiple)>,
}

pub(super) type Curves = Vec<Curve>;

impl Curve {
    pub(super) fn listed(&self) -> Option<&Listed> {
        self.kind.listed()
    }

    /// Whether it is a law, with a value at every age.
    pub(super) fn is_formula(&self) -> bool {
        self.listed().is_none() && self.base.is_none()
    }

    fn name(&self) -> &str {
        if let TableKind::Data(data) = &self.kind {
            &data.name
        } else {
            "the table"
        }
    }
}

impl Evaluator<'_> {
    pub(super) fn aged(&mut self, life: &Life) -> Valued<Aged> {
        let age = self.not_negative(&life.age)?;
        let selected = life
            .selected
            .as_ref()
            .map(|selected| self.jet(selected))
            .transpose()?;
        if let Some(selected) = &selected {
            self.require_not_negative(&(&age - selected))?;
        }
        Ok(Aged {
            curve: self.curve(&life.table, selected.as_ref().map(whole).transpose()?)?,
            age,
        })
    }

    fn curve(&mut self, table: &Handle<Table>, selected: Option<i64>) -> Valued<usize> {
        if let Some(known) = self
            .curves
            .iter()
            .position(|curve| curve.table == *table && curve.selected == selected)
        {
            return Ok(known);
        }
        let sample = self.point.tables.get(table);
        let kind = sample.unwrap_or(&table.kind).clone();
        let mut curve = Curve {
            table: table.clone(),
            kind,
            selected,
            is_sampled: sample.is_some(),
            first_age: 0,
            living: Vec::new(),
            years: Vec::new(),
            end: None,
            zeros: Vec::new(),
            base: None,
        };
        match &curve.kind {
            TableKind::Any => {
                let advice = table.name.as_ref().map_or(
                    "there is no life table; state one, such as `table sult`".to_owned(),
                    |name| format!("the table `{name}` has no numbers"),
                );
                return Err(Fault::Input(advice, None));
            }
            TableKind::Scaled(base, multiple) => {
                let base = self.curve(base, selected)?;
                curve.base = Some((base, multiple.clone()));
                (curve.first_age, curve.is_sampled) =
                    (self.curves[base].first_age, self.curves[base].is_sampled);
            }
            TableKind::Law(law) => {
                curve.zeros = self.zeros_of(law);
                curve.end = law
                    .until
                    .as_ref()
                    .map(|end| self.outside_any_at(|outer| outer.jet(end)))
                    .transpose()?;
            }
            TableKind::Data(_) => {
                curve.first_age = curve
                    .listed()
                    .map_or(0, |listed| selected.unwrap_or(listed.first_age))
            }
        }
        if let (Some(age), false) = (selected, matches!(curve.kind, TableKind::Scaled(..))) {
            match curve.listed().filter(|listed| !listed.select.is_empty()) {
                Some(listed) if listed.select.contains_key(&age) => {}
                Some(_) => {
                    return Err(Fault::Outside(format!(
                        "{} has no select rates for age {age}",
                        curve.name()
                    )));
                }
                None if curve.is_sampled => {
                    return Err(Fault::Undefined(
                        "select lives are sampled on yearly tables only",
                    ));
                }
                None => {
                    return Err(Fault::Input(
                        format!("{} has no select rates", curve.name()),
                        None,
                    ));
                }
            }
        }
        self.curves.push(curve);
        Ok(self.curves.len() - 1)
    }

    /// The chance of surviving a whole age, from the source.
    fn compute_year(&mut self, index: usize, age: i64) -> Valued {
        let curve = &self.curves[index];
        if let Some(listed) = curve.listed() {
            let select = curve
                .selected
                .and_then(|selected| listed.select.get(&selected)?.get((age - selected) as usize));
            let q = match usize::try_from(age - listed.first_age) {
                _ if select.is_some() => select,
                Ok(row) => listed.q.get(row),
                Err(_) => {
                    return Err(Fault::Outside(format!(
                        "{} has no ultimate rate for age {age}",
                        curve.name()
                    )));
                }
            };
            return Ok(self.input(&q.map_or(Rational::ZERO, |q| &Rational::ONE - q)));
        }
        let Some((base, multiple)) = curve.base.clone() else {
            return self.by_formula(
                &Aged {
                    curve: index,
                    age: age.into(),
                },
                &Jet::ONE,
            );
        };
        let normal = self.year(base, age)?;
        let multiple = self.outside_any_at(|outer| outer.not_negative(&multiple.of_q(age)))?;
        let scaled = &(&Jet::ONE - &multiple) + &(&normal * &multiple);
        // A table that closes stays closed.
        Ok(if normal.is_exactly_zero() || self.sign(&scaled)?.is_lt() {
            Jet::ZERO
        } else {
            scaled
        })
    }

    /// The chance of surviving a whole age; zero past the end.
    pub(super) fn year(&mut self, index: usize, age: i64) -> Valued {
        let curve = &self.curves[index];
        let below = || {
            Fault::Outside(format!(
                "age {age} is below the first age of {}, {}",
                curve.name(),
                curve.first_age
            ))
        };
        let row = usize::try_from(age - curve.first_age).map_err(|_| below())?;
        while self.curves[index].years.len() <= row {
            let curve = &self.curves[index];
            if curve.years.last().is_some_and(Jet::is_exactly_zero) {
                return Ok(Jet::ZERO);
            }
            let next = curve.first_age + curve.years.len() as i64;
            let chance = if next < OLDEST_AGE {
                self.compute_year(index, next)?
            } else {
                return Err(Fault::Budget);
            };
            self.curves[index].years.push(chance);
        }
        Ok(self.curves[index].years[row].clone())
    }

    /// `l` at the first age. A select life starts so that it joins the ultimate table.
    fn radix(&mut self, index: usize) -> Valued {
        let curve = &self.curves[index];
        let (table, first) = (curve.table.clone(), curve.first_age);
        match (
            &curve.kind.clone(),
            curve.listed().map(|listed| {
                (
                    listed.radix.clone(),
                    listed.select.get(&first).map_or(0, Vec::len),
                )
            }),
            curve.selected,
        ) {
            (_, Some((radix, _)), None) => Ok(radix.into()),
            (_, Some((radix, period)), Some(_)) => {
                let (ultimate, joins) = (self.curve(&table, None)?, first + period as i64);
                let through = (first..joins).try_fold(Jet::ONE, |chance, age| {
                    Ok::<_, Fault>(&chance * &self.year(index, age)?)
                })?;
                let joined = self
                    .living_at_whole_age(ultimate, joins)
                    .ok()
                    .and_then(|living| living.over(&through));
                Ok(joined
                    .filter(|start| !start.is_exactly_zero())
                    .unwrap_or_else(|| radix.into()))
            }
            (TableKind::Scaled(base, multiple), _, selected) => {
                let base = self.curve(base, selected)?;
                Ok(&self.living_at_whole_age(base, first)? * &self.jet(&multiple.of_l())?)
            }
            _ => self.living_by_formula(index, &first.into()),
        }
    }

    pub(super) fn living_at_whole_age(&mut self, index: usize, age: i64) -> Valued {
        if self.curves[index].is_formula() {
            return self.living_by_formula(index, &age.into());
        }
        self.year(index, age)?;
        if self.curves[index].living.is_empty() {
            let radix = self.radix(index)?;
            self.curves[index].living.push(radix);
        }
        let row = (age - self.curves[index].first_age) as usize;
        while self.curves[index].living.len() <= row.min(self.curves[index].years.len()) {
            let curve = &mut self.curves[index];
            let last = curve.living.len() - 1;
            curve.living.push(&curve.living[last] * &curve.years[last]);
            self.spend(self.curves[index].living[last].cost())?;
        }
        let living = self.curves[index]
            .living
            .get(row)
            .cloned()
            .unwrap_or(Jet::ZERO);
        self.met.the_end |= living.is_exactly_zero();
        Ok(living)
    }

    /// The curve that a multiple of a multiple comes from in the end.
    pub(super) fn source(&self, index: usize) -> &Curve {
        match &self.curves[index].base {
            Some((base, _)) => self.source(*base),
            None => &self.curves[index],
        }
    }

    /// Whether the force is known to rise, so that what is left of a sum is bounded by a geometric series.
    pub(super) fn ages_steadily(&self, index: usize) -> bool {
        matches!(self.source(index).kind, TableKind::Data(_))
    }
}
