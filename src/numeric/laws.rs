//! Survival under a law that is given by a formula.

use std::cmp::Ordering;

use itertools::Itertools;

use super::curves::Aged;
use super::evaluator::Evaluator;
use super::fault::{Fault, Valued};
use super::jet::Jet;
use super::law_forms::{is_exponential, may_jump};
use super::running::Account;
use crate::algebra::{Precision, Rational, Real};
use crate::model::{Expr, Formula, Law, Math, Node, TableKind};
use crate::mortality::{Makeham, Mortality};

/// `l` at the first age of a law that gives only the force.
const RADIX: i64 = 100_000;

impl Evaluator<'_> {
    /// Whether an age is at or past the end of a law, if that is known.
    fn is_past_the_end(&mut self, index: usize, age: &Jet) -> Option<bool> {
        let Some(end) = self.curves[index].end.clone() else {
            return Some(false);
        };
        let is_past = self.side(&(age - &end)).map(Ordering::is_ge);
        self.met.the_end |= is_past == Some(true);
        is_past
    }

    pub(super) fn living_by_formula(&mut self, index: usize, age: &Jet) -> Valued {
        match (
            self.is_past_the_end(index, age),
            &self.curves[index].kind.clone(),
        ) {
            (Some(true), _) => Ok(Jet::ZERO),
            (None, TableKind::Law(law)) => {
                let end = self.curves[index].end.as_ref().and_then(Jet::least);
                let Some((age_least, end)) = age.least().zip(end) else {
                    return Ok(Jet::UNKNOWN);
                };
                let most =
                    self.living_by_law(index, law, &age_least.min(&end).max(&Real::ZERO).into())?;
                Ok(age.blurred(&most * &Jet::share(self.precision)))
            }
            (_, TableKind::Law(law)) => self.living_by_law(index, law, age),
            (_, TableKind::Data(data)) if let Mortality::Makeham(law) = &data.mortality => {
                let radix_age = Jet::from(law.radix_age);
                let survives = self.by_makeham(law, &radix_age, &(age - &radix_age))?;
                Ok(survives.scaled(&RADIX.into()))
            }
            _ => Err(Fault::WholeYearsOnly(self.curves[index].is_sampled)),
        }
    }

    /// The chance of living `time` more years.
    pub(super) fn by_formula(&mut self, life: &Aged, time: &Jet) -> Valued {
        let (index, later) = (life.curve, &life.age + time);
        match (
            self.is_past_the_end(index, &life.age),
            &self.curves[index].kind.clone(),
        ) {
            (Some(true), _) => Err(Fault::Extinct),
            (None, _) => Ok(Jet::UNKNOWN),
            (_, TableKind::Law(law)) if time.is_exactly_zero() => {
                let may_have_ended = !law.gives_force && !is_exponential(&law.formula.body);
                match may_have_ended && self.living_by_law(index, law, &life.age)?.is_exactly_zero()
                {
                    true => Err(Fault::Extinct),
                    false => Ok(Jet::ONE),
                }
            }
            _ if time.is_exactly_zero() => Ok(Jet::ONE),
            (_, TableKind::Law(law)) => match self.is_past_the_end(index, &later) {
                Some(true) => Ok(Jet::ZERO),
                Some(false) => self.survival_by_law(index, law, &life.age, time),
                None => {
                    let now = self.living_by_law(index, law, &life.age)?;
                    self.living_by_formula(index, &later)?
                        .over(&now)
                        .ok_or(Fault::Extinct)
                }
            },
            (_, TableKind::Data(data)) if let Mortality::Makeham(law) = &data.mortality => {
                self.by_makeham(law, &life.age, time)
            }
            _ => Err(Fault::WholeYearsOnly(self.curves[index].is_sampled)),
        }
    }

    fn by_makeham(&mut self, law: &Makeham, age: &Jet, time: &Jet) -> Valued {
        self.spend(3 * self.transcendental_cost())?;
        let hazard = match (age, time) {
            (Jet::Plain(age), Jet::Plain(time)) => law
                .hazard(age, time, self.precision)
                .ok_or(Fault::Unsettled)?
                .into(),
            _ => {
                let ageing = self.ln(&law.growth.clone().into())?;
                let rise = &self.exp(&(&ageing * time))? - &Jet::ONE;
                let start = self.exp(&(&ageing * age))?.scaled(&law.scale);
                &(&self.divide(&start, &ageing)? * &rise) + &time.scaled(&law.constant)
            }
        };
        self.exp(&-&hazard)
    }

    pub(super) fn force_by_formula(&mut self, index: usize, age: &Jet) -> Valued {
        match (
            self.is_past_the_end(index, age),
            &self.curves[index].kind.clone(),
        ) {
            (Some(true), _) => Err(Fault::Extinct),
            (None, _) => Ok(Jet::UNKNOWN),
            (_, TableKind::Law(law)) => self.force_by_law(law, age),
            (_, TableKind::Data(data)) if let Mortality::Makeham(law) = &data.mortality => {
                let ageing = self.power(&self.input(&law.growth), age)?;
                Ok(&ageing.scaled(&law.scale) + &law.constant.clone().into())
            }
            _ => Err(Fault::WholeYearsOnly(self.curves[index].is_sampled)),
        }
    }

    fn living_by_law(&mut self, index: usize, law: &Law, age: &Jet) -> Valued {
        if law.gives_force {
            return Ok(self
                .survival_by_law(index, law, &Jet::ZERO, age)?
                .scaled(&RADIX.into()));
        }
        let living = self.formula(&law.formula, std::slice::from_ref(age))?;
        self.met.the_end |= living.is_exactly_zero();
        if living.is_negative() {
            return Err(Fault::Outside(
                "the law gives a negative l; end it with `until`".to_owned(),
            ));
        }
        Ok(living)
    }

    fn survival_by_law(&mut self, index: usize, law: &Law, age: &Jet, time: &Jet) -> Valued {
        let later = age + time;
        // A short stretch keeps its fractions.
        let is_early = self.precision != Precision::Machine
            && later.as_exact().is_some_and(|age| *age <= 60.into());
        let hazard = if law.gives_force {
            let account = Account::Hazard(index);
            self.running((Some(&account), 0), [age, &later], &mut |inner, age| {
                inner.force_by_law(law, age)
            })?
        } else if law.until.is_none() && is_exponential(&law.formula.body) && !is_early {
            // Such an l falls too fast for a lower bound, but its logarithm has one.
            &self.log_living(&law.formula, age)? - &self.log_living(&law.formula, &later)?
        } else {
            let now = self.living_by_law(index, law, age)?;
            let chance = self
                .living_by_law(index, law, &later)?
                .over(&now)
                .ok_or(Fault::Extinct)?;
            return if (chance.base() - &Jet::ONE).is_positive() {
                Err(rising_law())
            } else {
                Ok(chance)
            };
        };
        if hazard.base().is_negative() {
            return Err(rising_law());
        }
        self.exp(&-&hazard)
    }

    fn force_by_law(&mut self, law: &Law, age: &Jet) -> Valued {
        let force = if law.gives_force {
            self.formula(&law.formula, std::slice::from_ref(age))?
        } else if !is_exponential(&law.formula.body) {
            let living = self.formula(&law.formula, std::slice::from_ref(age))?;
            self.slope_of_deaths(law, age)?
                .over(&living)
                .ok_or(Fault::Extinct)?
        } else {
            -&self.derivative(age, &mut |inner, age| inner.log_living(&law.formula, age))?
        };
        if force.base().is_negative() {
            Err(rising_law())
        } else {
            Ok(force)
        }
    }

    fn slope_of_deaths(&mut self, law: &Law, age: &Jet) -> Valued {
        let slope = self.derivative(age, &mut |inner, age| {
            inner.formula(&law.formula, std::slice::from_ref(age))
        })?;
        if slope.base().is_positive() {
            Err(rising_law())
        } else {
            Ok(-&slope)
        }
    }

    /// The density of deaths by age, under a law that gives l.
    pub(super) fn dying_by_law(&mut self, index: usize, law: &Law, age: &Jet) -> Valued {
        match self.is_past_the_end(index, age) {
            Some(true) => Ok(Jet::ZERO),
            Some(false) => self.slope_of_deaths(law, age),
            None => Ok(&age.blurred(Jet::share(self.precision)) * &self.slope_of_deaths(law, age)?),
        }
    }

    fn log_living(&mut self, formula: &Formula, age: &Jet) -> Valued {
        self.with_arguments(formula, std::slice::from_ref(age), |inner| {
            inner.logarithm(&formula.body)
        })
    }

    /// The logarithm of a positive formula, factor by factor where they are positive too.
    fn logarithm(&mut self, formula: &Expr) -> Valued {
        let by_parts = match &**formula {
            Node::Product(factors) => factors
                .iter()
                .map(|(divides, factor)| {
                    self.logarithm(factor)
                        .map(|log| if *divides { -&log } else { log })
                })
                .sum(),
            Node::Power(base, exponent) => self
                .logarithm(base)
                .and_then(|log| Ok(&log * &self.jet(exponent)?)),
            Node::Math(Math::Exp, arguments) => self.jet(&arguments[0]),
            Node::If {
                condition,
                then,
                otherwise,
            } => self.choice(condition, [then, otherwise], Self::logarithm),
            Node::Defined { body, .. } => self.logarithm(body),
            _ => Err(Fault::Undefined("")),
        };
        match by_parts {
            Err(Fault::Undefined(_)) => self.jet(formula).and_then(|value| self.ln(&value)),
            other => other,
        }
    }

    /// The ages, in rising order, at which a straight line in the formula of l brings it down to zero.
    /// Payments end there, as they would at an `until`.
    pub(super) fn zeros_of(&mut self, law: &Law) -> Vec<Rational> {
        let mut sums = Vec::new();
        if !law.gives_force && law.until.is_none() && !is_exponential(&law.formula.body) {
            law.formula.body.visit(&mut |part| {
                sums.extend(matches!(**part, Node::Sum(_)).then(|| part.clone()))
            });
        }
        let mut at = |part: &Expr, age: Rational| {
            let value = self.with_arguments(&law.formula, &[age.into()], |inner| inner.jet(part));
            value.ok()?.as_exact().cloned()
        };
        let zero = |sum: &Expr| {
            let (start, next) = (at(sum, Rational::ZERO)?, at(sum, Rational::ONE)?);
            let root = (start != next).then(|| &start / &(&start - &next))?;
            at(&law.formula.body, root.clone())?
                .is_zero()
                .then_some(root)
        };
        sums.iter().filter_map(zero).sorted().collect()
    }

    /// The time at which a law ends for a life, and the chance of being alive just before.
    pub(super) fn last_moment_by_law(&mut self, life: &Aged) -> Valued<Option<(Jet, Jet)>> {
        let curve = &self.curves[life.curve];
        let TableKind::Law(law) = curve.kind.clone() else {
            return Ok(None);
        };
        let Some(end) = curve.end.clone() else {
            let zeros = curve.zeros.clone().into_iter();
            let time = zeros
                .map(|age| &Jet::from(age) - &life.age)
                .find(Jet::is_positive);
            return Ok(time.map(|time| (time, Jet::ZERO)));
        };
        let time = &end - &life.age;
        let alive = if law.gives_force {
            // A force with a pole at the last age leaves no one.
            match self.running(
                (Some(&Account::Hazard(life.curve)), 0),
                [&life.age, &end],
                &mut |inner, age| inner.force_by_law(&law, age),
            ) {
                Err(Fault::Divergent) => Jet::ZERO,
                hazard => self.exp(&-&hazard?)?,
            }
        } else {
            let now = self.living_by_law(life.curve, &law, &life.age)?;
            self.living_by_law(life.curve, &law, &end)?
                .over(&now)
                .ok_or(Fault::Extinct)?
        };
        Ok(Some((time, alive)))
    }

    /// Whether some may die at one instant before the table ends.
    pub(super) fn may_jump(&self, life: &Aged) -> bool {
        let TableKind::Law(law) = &self.curves[life.curve].kind else {
            return false;
        };
        self.is_smooth(life.curve) && !law.gives_force && may_jump(&law.formula.body)
    }
}

fn rising_law() -> Fault {
    Fault::Outside("the law lets l rise with age".to_owned())
}
