//! Survival of one life, on whatever its table is made of.

use std::cmp::Ordering;

use super::evaluator::{Evaluator, Fault, Valued, divide, not_negative, sign};
use super::laws::{has_features, has_steps};
use crate::algebra::{Rational, Real};
use crate::model::{Fractional, Handle, Life, Table, TableKind};
use crate::mortality::{Listed, Mortality};

/// No table is followed further than this.
const OLDEST_AGE: i64 = 20_000;

/// A life whose age is a number.
#[derive(Clone)]
pub(super) struct Aged {
    /// Its place among the evaluator's curves.
    pub(super) curve: usize,
    pub(super) age: Real,
}

/// The survivors at whole ages of one table and one age at selection, computed as far as they were needed.
pub(super) struct Curve {
    table: Handle<Table>,
    kind: TableKind,
    selected: Option<i64>,
    is_sampled: bool,
    first_age: i64,
    living: Vec<Real>,
    /// The chance of surviving each of those ages.
    years: Vec<Real>,
    /// Where a law ends.
    end: Option<Real>,
    /// Whether it is a law with features. This is asked at every step of Kolmogorov's equations.
    has_features: bool,
}

pub(super) type Curves = Vec<Curve>;

impl Curve {
    fn listed(&self) -> Option<&Listed> {
        self.kind.listed()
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
        let age = not_negative(self.value(&life.age)?)?;
        let selected = life
            .selected
            .as_ref()
            .map(|selected| self.value(selected))
            .transpose()?;
        if let Some(selected) = &selected {
            not_negative(&age - selected)?;
        }
        Ok(Aged {
            curve: self.curve(
                &life.table,
                selected.as_ref().map(super::evaluator::whole).transpose()?,
            )?,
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
            has_features: false,
        };
        match &curve.kind {
            TableKind::Any => {
                let advice = table.name.as_ref().map_or(
                    "there is no life table; state one, such as `table sult`".to_owned(),
                    |name| format!("the table `{name}` has no numbers"),
                );
                return Err(Fault::Input(advice, None));
            }
            TableKind::Scaled(base, _) => {
                let base = self.curve(base, selected)?;
                (curve.first_age, curve.is_sampled) =
                    (self.curves[base].first_age, self.curves[base].is_sampled);
            }
            TableKind::Law(law) => {
                curve.end = law.until.as_ref().map(|end| self.value(end)).transpose()?;
                curve.has_features = has_features(&law.formula);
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
            return Ok(self
                .precision
                .input(&q.map_or(Rational::ZERO, |q| &Rational::ONE - q)));
        }
        let TableKind::Scaled(base, factor) = curve.kind.clone() else {
            return self.by_formula(
                &Aged {
                    curve: index,
                    age: age.into(),
                },
                &Real::ONE,
            );
        };
        let base = self.curve(&base, self.curves[index].selected)?;
        let normal = self.year(base, age)?;
        let scaled = &Real::ONE
            - &(&(&Real::ONE - &normal) * &not_negative(self.value(&factor.of_q(age))?)?);
        // A table that closes stays closed.
        Ok(if normal.is_exactly_zero() || sign(&scaled)?.is_lt() {
            Real::ZERO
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
            if curve.years.last().is_some_and(Real::is_exactly_zero) {
                return Ok(Real::ZERO);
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
                let through = (first..joins).try_fold(Real::ONE, |chance, age| {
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
                Ok(&self.living_at_whole_age(base, first)? * &self.value(&multiple.of_l())?)
            }
            _ => self.living_by_formula(index, &first.into()),
        }
    }

    fn living_at_whole_age(&mut self, index: usize, age: i64) -> Valued {
        if matches!(
            self.curves[index].kind,
            TableKind::Law(_) | TableKind::Data(_)
        ) && self.curves[index].listed().is_none()
        {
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
            .unwrap_or(Real::ZERO);
        self.met_the_end |= living.is_exactly_zero();
        Ok(living)
    }

    /// Whether survival within a year comes from a formula, and not from an assumption.
    fn is_smooth(&self, index: usize) -> bool {
        let curve = &self.curves[index];
        !self.setting.interpolates()
            && curve.listed().is_none()
            && !matches!(curve.kind, TableKind::Scaled(..))
    }

    fn is_past_the_end(&mut self, index: usize, age: &Real) -> bool {
        let is_past = self.curves[index].end.as_ref().is_some_and(|end| {
            (age - end)
                .sign()
                .map_or(age.to_f64() >= end.to_f64(), Ordering::is_ge)
        });
        self.met_the_end |= is_past;
        is_past
    }

    fn living_by_formula(&mut self, index: usize, age: &Real) -> Valued {
        match &self.curves[index].kind.clone() {
            _ if self.is_past_the_end(index, age) => Ok(Real::ZERO),
            TableKind::Law(law) => self.living_by_law(law, age),
            TableKind::Data(data) if let Mortality::Makeham(law) = &data.mortality => {
                let radix_age = Real::from(law.radix_age);
                Ok(self
                    .by_formula(
                        &Aged {
                            curve: index,
                            age: radix_age.clone(),
                        },
                        &(age - &radix_age),
                    )?
                    .scaled(&100_000.into()))
            }
            _ => Err(Fault::WholeYearsOnly(self.curves[index].is_sampled)),
        }
    }

    fn by_formula(&mut self, life: &Aged, time: &Real) -> Valued {
        match &self.curves[life.curve].kind.clone() {
            _ if self.is_past_the_end(life.curve, &life.age) => Err(Fault::Extinct),
            _ if time.is_exactly_zero() => Ok(Real::ONE),
            _ if self.is_past_the_end(life.curve, &(&life.age + time)) => Ok(Real::ZERO),
            TableKind::Law(law) => self.survival_by_law(law, &life.age, time),
            TableKind::Data(data) if let Mortality::Makeham(law) = &data.mortality => {
                self.spend(3 * self.transcendental_cost())?;
                self.exp(
                    &-&law
                        .hazard(&life.age, time, self.precision)
                        .ok_or(Fault::Unsettled)?,
                )
            }
            _ => Err(Fault::WholeYearsOnly(self.curves[life.curve].is_sampled)),
        }
    }

    /// The whole age and the part of a year after it.
    fn split_age(&mut self, age: &Real) -> Valued<(i64, Real)> {
        let (low, high) = match age.as_exact() {
            Some(exact) => {
                return exact
                    .floor()
                    .to_i64()
                    .map(|whole| (whole, age - &whole.into()))
                    .ok_or(Fault::Budget);
            }
            None => age.bounds().ok_or(Fault::Unsettled)?,
        };
        self.estimated |= low.floor() != high.floor();
        let whole = high.floor().to_i64().ok_or(Fault::Budget)?;
        Ok((whole, age - &whole.into()))
    }

    /// The chance of living a part of a year from a whole age, and the force of mortality then.
    fn within_year(&mut self, index: usize, age: i64, part: &Real) -> Valued<(Real, Valued)> {
        let p = self.year(index, age)?;
        let (q, rest) = (&Real::ONE - &p, &Real::ONE - part);
        let force = |divisor: &Real| q.over(divisor).ok_or(Fault::Extinct);
        Ok(match self.setting.fractional {
            Some(Fractional::Udd) => {
                let chance = &Real::ONE - &(part * &q);
                (chance.clone(), force(&chance))
            }
            Some(Fractional::ConstantForce | Fractional::Balducci) if p.is_exactly_zero() => {
                self.met_the_end = true;
                (
                    i64::from(part.is_exactly_zero()).into(),
                    Err(Fault::Extinct),
                )
            }
            Some(Fractional::ConstantForce) => {
                (self.power(&p, part)?, self.ln(&p).map(|log| -&log))
            }
            Some(Fractional::Balducci) => {
                let divisor = &Real::ONE - &(&rest * &q);
                (divide(&p, &divisor)?, force(&divisor))
            }
            Some(Fractional::Woolhouse) => {
                return Err(Fault::Input("`fractional woolhouse` gives m-thly and continuous annuities at whole ages, and nothing else between them".to_owned(), None));
            }
            None => return Err(Fault::WholeYearsOnly(self.curves[index].is_sampled)),
        })
    }

    /// `l` after `time` more years.
    pub(super) fn living(&mut self, life: &Aged, time: &Real) -> Valued {
        let age = &life.age + time;
        if self.is_smooth(life.curve) {
            return self.living_by_formula(life.curve, &age);
        }
        let (whole, part) = self.split_age(&age)?;
        let living = self.living_at_whole_age(life.curve, whole)?;
        if part.is_exactly_zero() || living.is_exactly_zero() {
            Ok(living)
        } else {
            Ok(&living * &self.within_year(life.curve, whole, &part)?.0)
        }
    }

    /// The chance of living `time` more years.
    pub(super) fn survival(&mut self, life: &Aged, time: &Real) -> Valued {
        if self.is_smooth(life.curve) {
            return self.by_formula(life, time);
        }
        let now = self.living(life, &Real::ZERO)?;
        if time.is_exactly_zero() && !now.is_exactly_zero() {
            Ok(Real::ONE)
        } else {
            self.living(life, time)?.over(&now).ok_or(Fault::Extinct)
        }
    }

    pub(super) fn force_of_mortality(&mut self, life: &Aged, time: &Real) -> Valued {
        let age = &life.age + time;
        match &self.curves[life.curve].kind.clone() {
            _ if self.is_past_the_end(life.curve, &age) => Err(Fault::Extinct),
            TableKind::Law(law) if self.is_smooth(life.curve) => self.force_by_law(law, &age),
            TableKind::Data(data)
                if let (Mortality::Makeham(law), true) =
                    (&data.mortality, self.is_smooth(life.curve)) =>
            {
                let ageing = self.power(&self.precision.input(&law.growth), &age)?;
                Ok(&ageing.scaled(&law.scale) + &law.constant.clone().into())
            }
            _ => {
                let (whole, part) = self.split_age(&age)?;
                if self
                    .living_at_whole_age(life.curve, whole)?
                    .is_exactly_zero()
                {
                    Err(Fault::Extinct)
                } else {
                    self.within_year(life.curve, whole, &part)?.1
                }
            }
        }
    }

    /// The time at which the table ends for a life, and the chance of being alive just before.
    pub(super) fn last_moment(&mut self, life: &Aged) -> Valued<Option<(Real, Real)>> {
        if self.is_smooth(life.curve) {
            let (Some(end), TableKind::Law(law)) = (
                self.curves[life.curve].end.clone(),
                self.curves[life.curve].kind.clone(),
            ) else {
                return Ok(None);
            };
            let time = &end - &life.age;
            // A force with a pole at the last age leaves no one.
            let alive = match self.survival_by_law(&law, &life.age, &time) {
                Err(Fault::Divergent) => Real::ZERO,
                alive => alive?,
            };
            return Ok(Some((time, alive)));
        }
        let (start, _) = self.split_age(&life.age)?;
        for age in start..start + 400 {
            if self.year(life.curve, age)?.is_exactly_zero() {
                let lingers = self.setting.fractional == Some(Fractional::Udd);
                let time = &Real::from(age + i64::from(lingers)) - &life.age;
                return Ok(Some((
                    time.clone(),
                    if lingers {
                        Real::ZERO
                    } else {
                        self.survival(life, &time)?
                    },
                )));
            }
        }
        Ok(None)
    }

    pub(super) fn is_listed(&self, index: usize) -> bool {
        match &self.curves[index].kind {
            TableKind::Scaled(base, _) => self
                .curves
                .iter()
                .any(|curve| curve.table == *base && curve.listed().is_some()),
            _ => self.curves[index].listed().is_some(),
        }
    }

    /// Whether survival has kinks at whole ages, or features that a wide panel could step over.
    pub(super) fn has_kinks(&self, index: usize) -> bool {
        !self.is_smooth(index) || self.curves[index].has_features
    }

    /// Whether some may die at one instant before the table ends.
    pub(super) fn drops_in_steps(&self, life: &Aged) -> bool {
        self.is_smooth(life.curve)
            && matches!(&self.curves[life.curve].kind, TableKind::Law(law) if !law.gives_force && has_steps(&law.formula))
    }

    /// Whether any table in use has kinks or an end.
    pub(super) fn any_table_has_kinks(&self) -> bool {
        (0..self.curves.len())
            .any(|curve| self.has_kinks(curve) || self.curves[curve].end.is_some())
    }

    /// Whether the force is known to rise, so that what is left of a sum is bounded by a geometric series.
    pub(super) fn ages_steadily(&self, index: usize) -> bool {
        match &self.curves[index].kind {
            TableKind::Scaled(base, _) => matches!(base.kind, TableKind::Data(_)),
            kind => matches!(kind, TableKind::Data(_)),
        }
    }
}
