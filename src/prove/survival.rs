//! `l` at an age: an atom, or what a law, a listed table or a fractional-age assumption makes of it.

use super::atom::{Apply, Atom, Range, Unknown};
use super::engine::{Engine, Is, Normal, Stop, number};
use super::tails::Body;
use crate::algebra::{Fraction, Rational, Symbol};
use crate::model::{Calculus, Fractional, Handle, Law, Life, Table, TableKind};
use crate::mortality::{Makeham, Mortality};

/// A life whose ages are in normal form.
#[derive(Clone)]
pub(super) struct Aged {
    pub(super) table: Handle<Table>,
    pub(super) selected: Option<Fraction>,
    pub(super) age: Fraction,
}

impl Engine<'_> {
    pub(super) fn aged(&self, life: &Life) -> Normal<Aged> {
        let (age, selected) = (
            self.normal(&life.age)?,
            life.selected
                .as_ref()
                .map(|age| self.normal(age))
                .transpose()?,
        );
        self.require(selected.as_ref().unwrap_or(&age), Is::AtLeast0)?;
        selected
            .iter()
            .try_for_each(|selected| self.require(&self.sub(&age, selected)?, Is::AtLeast0))?;
        if self.interpolates() {
            // Inside a year the broken part of an age is that part of the year.
            let parts = self.known.borrow().within_year.clone();
            if !parts.iter().any(|part| self.broken_part(&age) == *part) {
                let named = age.numerator().terms().iter().filter(|term| matches!(term.0.factors(), [(symbol, 1)] if matches!(&self.entry(*symbol).atom, Atom::Var(variable) if variable.sort == crate::model::Sort::Life)));
                named
                    .cloned()
                    .try_for_each(|term| self.require_whole(&term.0.into()))?;
            }
        }
        Ok(Aged {
            table: life.table.clone(),
            selected,
            age,
        })
    }

    pub(super) fn interpolates(&self) -> bool {
        self.insight.fractional && self.setting.interpolates()
    }

    /// `l` after `time` more years.
    pub(super) fn living(&self, life: &Aged, time: &Fraction) -> Normal {
        let age = self.add(&life.age, time)?;
        let at = |age: Fraction| self.living_by_source(life, age);
        let part = self.broken_part(&age);
        let part = part
            .as_constant()
            .map_or(part, |constant| (&constant - &constant.floor()).into());
        let in_a_year = || {
            let is_marked = self.known.borrow().within_year.contains(&part);
            Ok::<_, Stop>(
                is_marked
                    || self.knows(&part, Is::AtLeast0)?
                        && self.knows(&self.sub(&number(1), &part)?, Is::AtLeast0)?,
            )
        };
        if !self.interpolates() || part.is_zero() || !in_a_year()? {
            return at(age);
        }
        let start = self.sub(&age, &part)?;
        let (before, after, rest) = (
            at(start.clone())?,
            at(self.offset(&start, 1)?)?,
            self.sub(&number(1), &part)?,
        );
        match self.setting.fractional {
            Some(Fractional::Udd) => {
                self.add(&self.mul(&rest, &before)?, &self.mul(&part, &after)?)
            }
            Some(Fractional::ConstantForce) => self.exp(&self.add(
                &self.mul(&rest, &self.ln(&before)?)?,
                &self.mul(&part, &self.ln(&after)?)?,
            )?),
            _ => self.div(
                &self.mul(&before, &after)?,
                &self.add(&self.mul(&rest, &after)?, &self.mul(&part, &before)?)?,
            ),
        }
    }

    fn living_by_source(&self, life: &Aged, age: Fraction) -> Normal {
        // Under an assumption, a law holds at whole ages only.
        let is_exact =
            self.insight.formulas && (self.setting.fractional.is_none() || self.is_whole(&age));
        match &life.table.kind {
            TableKind::Law(law) if is_exact => return self.by_law(law, &age),
            TableKind::Data(data) if is_exact => {
                if let Mortality::Makeham(law) = &data.mortality {
                    return self.by_makeham(law, &age);
                }
            }
            _ => {}
        }
        let arguments: Vec<Fraction> = life.selected.iter().cloned().chain([age]).collect();
        self.reapplied(Apply {
            function: Unknown::Living(life.table.clone()),
            orders: vec![0; arguments.len()],
            arguments,
        })
    }

    /// An unknown function at a point, or its number if a listed table has one.
    pub(super) fn reapplied(&self, apply: Apply) -> Normal {
        if let (Unknown::Living(table), [age], [0], true) = (
            &apply.function,
            &apply.arguments[..],
            &apply.orders[..],
            self.insight.formulas,
        ) && let (Some(table), Some(age)) = (
            table.kind.listed(),
            age.as_constant().and_then(|age| age.to_i64()),
        ) && let Ok(years) = usize::try_from(age - table.first_age)
        {
            self.budget.spend(years.min(table.q.len()) as u64 * 10)?;
            return Ok(table
                .q
                .iter()
                .take(years)
                .fold(table.radix.clone(), |alive, q| {
                    &alive * &(&Rational::ONE - q)
                })
                .into());
        }
        Ok(self.atom(Atom::Apply(apply)))
    }

    /// How many terms a sum has, if a listed table ends it.
    pub(super) fn listed_years(&self, kernel: &Fraction, index: Symbol) -> Normal<Option<i64>> {
        if !self.insight.formulas || kernel.as_polynomial().is_none() {
            return Ok(None);
        }
        let monomial = super::antidifference::monomial_of(kernel);
        let years = self
            .anchors(kernel, index)?
            .into_iter()
            .filter_map(|anchor| {
                let Unknown::Living(table) = &anchor.apply.function else {
                    return None;
                };
                let is_plain = anchor.apply.orders == [0]
                    && anchor.slope == number(1)
                    && monomial.exponent(anchor.symbol) > 0;
                Some(
                    table.kind.listed().filter(|_| is_plain)?.last_age() + 1
                        - anchor.position.as_constant()?.to_i64()?,
                )
            });
        Ok(years.min().filter(|_| {
            monomial
                .factors()
                .iter()
                .all(|factor| factor.1 > 0 || matches!(self.entry(factor.0).atom, Atom::Exp { .. }))
        }))
    }

    fn by_makeham(&self, law: &Makeham, age: &Fraction) -> Normal {
        let log_growth = self.ln(&law.growth.clone().into())?;
        let hazard = |age: &Fraction| {
            let ageing = self.div(&self.exp(&self.mul(&log_growth, age)?)?, &log_growth)?;
            self.add(&age.scaled(&law.constant), &ageing.scaled(&law.scale))
        };
        Ok(self
            .exp(&self.sub(&hazard(&number(law.radix_age))?, &hazard(age)?)?)?
            .scaled(&100_000.into()))
    }

    /// The law's own formula, with no regard to its last age.
    fn by_formula(&self, law: &Law, age: &Fraction) -> Normal {
        if !law.gives_force {
            return self.formula_at(&law.formula, age);
        }
        let hazard = self.over_range(Calculus::Integral, Some(age), &|age| {
            self.formula_at(&law.formula, age)
        })?;
        Ok(self.exp(&hazard.negated())?.scaled(&100_000.into()))
    }

    /// A force of mortality then has a pole at the last age, so `l` is found before it and followed up to there.
    pub(super) fn falls_to_zero(&self, law: &Law, end: &Fraction) -> Normal<bool> {
        if !law.gives_force {
            return self.is_zero(&self.by_formula(law, end)?);
        }
        let required = self.required.borrow().len();
        let falls = self.with_open(Range::From0(Calculus::Integral), |age| {
            self.learn(&self.sub(end, &Fraction::symbol(age))?, Is::Above0)?;
            let living = self.by_formula(law, &Fraction::symbol(age))?;
            self.is_zero(&self.substitute(&living, age, end)?)
        });
        self.required.borrow_mut().truncate(required);
        falls
    }

    pub(super) fn by_law(&self, law: &Law, age: &Fraction) -> Normal {
        let Some(end) = &law.until else {
            return self.by_formula(law, age);
        };
        let end = self.normal(end)?;
        if !self.falls_to_zero(law, &end)? {
            return Err(Stop::Unsupported(
                "the law is not known to fall to zero at its last age",
            ));
        }
        let is_alive = if law.gives_force {
            !self.decide(&self.sub(age, &end)?)?
        } else {
            self.is_smaller(age, &end)?
        };
        if is_alive {
            self.by_formula(law, age)
        } else {
            Ok(Fraction::zero())
        }
    }

    /// The number alive now, which a chance is divided by.
    pub(super) fn living_now(&self, life: &Aged) -> Normal {
        let alive = self.living(life, &Fraction::zero())?;
        if alive.is_zero() {
            return Err(Stop::Extinct);
        }
        // Zero times a value on the dead counts as zero, so a claim can be defined without this.
        if self.continuity.jumps_with_the_table() {
            self.presume(&alive, Is::Nonzero)?;
        }
        self.require(&alive, Is::Nonzero)?;
        Ok(alive)
    }

    /// The chance of living `time` more years.
    pub(super) fn survives(&self, life: &Aged, time: &Fraction) -> Normal {
        self.div(&self.living(life, time)?, &self.living_now(life)?)
    }

    /// The derivative of a value at a time, from the right.
    pub(super) fn rate_of_change(&self, time: &Fraction, value: Body) -> Normal {
        let required = self.required.borrow().len();
        let slope = self.with_open(Range::From0(Calculus::Integral), |step| {
            let small = Fraction::symbol(step);
            // The step is as small as need be: smaller than everything that is known to be positive.
            let mut strict: Vec<Fraction> = self
                .known
                .borrow()
                .facts
                .iter()
                .map(|fact| fact.0.clone().into())
                .collect();
            strict.retain(|fact| self.knows(fact, Is::Above0).unwrap_or(false));
            self.learn(
                &self.sub(&Rational::power_of_ten(-6).into(), &small)?,
                Is::Above0,
            )?;
            strict
                .iter()
                .try_for_each(|fact| self.learn(&self.sub(fact, &small)?, Is::Above0))?;
            let parts = self
                .known
                .borrow()
                .within_year
                .iter()
                .map(|part| self.add(part, &small))
                .collect::<Normal<Vec<_>>>()?;
            self.known
                .borrow_mut()
                .within_year
                .extend(parts.into_iter().chain([small.clone()]));
            match value(&self.add(time, &small)?) {
                Err(Stop::Split(form) | Stop::SplitZero(form)) if self.depends(&form, step) => {
                    Err(Stop::Unsupported("it may have a kink"))
                }
                moved => self.substitute(&self.derivative(&moved?, step)?, step, &Fraction::zero()),
            }
        });
        self.required.borrow_mut().truncate(required);
        slope
    }

    /// An integral from 0. Under a fractional-age assumption it is taken year by year.
    pub(super) fn integral(&self, length: Option<&Fraction>, body: Body) -> Normal {
        self.in_steps(None, length, body)
    }

    /// With a frequency m, the sum of `body/m` at steps of 1/m; without, the integral.
    pub(super) fn in_steps(
        &self,
        frequency: Option<&Fraction>,
        length: Option<&Fraction>,
        body: Body,
    ) -> Normal {
        let within = |length: Option<&Fraction>, body: Body| {
            let Some(frequency) = frequency else {
                return self.over_range(Calculus::Integral, length, body);
            };
            let count = length
                .map(|length| self.mul(length, frequency))
                .transpose()?;
            self.div(
                &self.over_range(Calculus::Sum, count.as_ref(), &|step| {
                    body(&self.div(step, frequency)?)
                })?,
                frequency,
            )
        };
        let is_short = length
            .map(|length| self.knows(&self.sub(&number(1), length)?, Is::AtLeast0))
            .transpose()?
            == Some(true);
        if !self.interpolates()
            || is_short
            || frequency == Some(&number(1))
            || length.is_some_and(|length| self.require_whole(length).is_err())
        {
            return within(length, body);
        }
        self.over_range(Calculus::Sum, length, &|year| {
            within(Some(&number(1)), &|part| {
                let next = frequency
                    .map(|frequency| self.add(part, &self.inverse(frequency)?))
                    .transpose()?;
                let marked = self.known.borrow().within_year.len();
                self.known
                    .borrow_mut()
                    .within_year
                    .extend([part.clone()].into_iter().chain(next));
                let term = body(&self.add(year, part)?);
                self.known.borrow_mut().within_year.truncate(marked);
                term
            })
        })
    }
}
