//! Survival of one life at any age: by its law, or between whole ages by an assumption.

use super::curves::Aged;
use super::evaluator::Evaluator;
use super::fault::{Fault, Valued, or_unknown};
use super::jet::Jet;
use super::tails::unit_at;
use crate::algebra::{Rational, Real};
use crate::model::{Fractional, TableKind};

/// A multiple of a law is searched for this many years for the age at which its q reaches 1.
const MOST_YEARS_TO_CLOSE: i64 = 400;

impl Evaluator<'_> {
    /// Whether survival within a year comes from a formula, and not from an assumption.
    pub(super) fn is_smooth(&self, index: usize) -> bool {
        !self.setting.interpolates() && self.curves[index].is_formula()
    }

    fn has_an_end(&self, index: usize) -> bool {
        let source = self.source(index);
        source.end.is_some() || source.listed().is_some() || self.curves[index].base.is_some()
    }

    /// The whole age and the part of a year after it, unless a birthday may lie in between.
    fn split_age(&mut self, age: &Jet) -> Valued<Option<(i64, Jet)>> {
        let Some(whole) = self.whole_part(age) else {
            return Ok(None);
        };
        Ok(Some((
            whole.to_i64().ok_or(Fault::Budget)?,
            age - &whole.into(),
        )))
    }

    fn assumption(&self, index: usize) -> Valued<Fractional> {
        match self.setting.fractional {
            Some(Fractional::Woolhouse) => Err(Fault::Input(
                "`fractional woolhouse` gives m-thly and continuous annuities at whole ages, and nothing else between them".to_owned(),
                None,
            )),
            assumption => assumption.ok_or(Fault::WholeYearsOnly(self.curves[index].is_sampled)),
        }
    }

    /// The chance of living a part of a year from a whole age.
    fn within_year(&mut self, index: usize, age: i64, part: &Jet) -> Valued {
        let (p, rest) = (self.year(index, age)?, &Jet::ONE - part);
        match self.assumption(index)? {
            Fractional::Udd => Ok(&rest + &(part * &p)),
            _ if p.is_exactly_zero() => {
                self.met.the_end = true;
                Ok(&Jet::ONE - &self.step(part))
            }
            Fractional::Balducci => self.divide(&p, &(part + &(&rest * &p))),
            _ => self.power(&p, part),
        }
    }

    fn force_within_year(&mut self, index: usize, age: i64, part: &Jet) -> Valued {
        if self.living_at_whole_age(index, age)?.is_exactly_zero() {
            return Err(Fault::Extinct);
        }
        let (p, rest) = (self.year(index, age)?, &Jet::ONE - part);
        let divisor = match self.assumption(index)? {
            Fractional::Udd => &rest + &(part * &p),
            _ if p.is_exactly_zero() => return Err(Fault::Extinct),
            Fractional::Balducci => part + &(&rest * &p),
            _ => return Ok(-&self.ln(&p)?),
        };
        (&Jet::ONE - &p).over(&divisor).ok_or(Fault::Extinct)
    }

    /// The ends of the range of an age, as fractions. Rounding may have taken it just below the table.
    fn ends_of_age(&self, index: usize, range: &Real) -> Valued<[Rational; 2]> {
        let (low, high) = range.bounds().ok_or(Fault::Unsettled)?;
        let first = Rational::from(self.curves[index].first_age);
        let is_near = (&first - &low).to_f64() < 1e-9;
        Ok([low, high].map(|end| if is_near { end.max(first.clone()) } else { end }))
    }

    /// A number that the yearly q of all ages from a whole one on is not below.
    pub(super) fn least_mortality(&mut self, index: usize, from: &Rational) -> Valued<Real> {
        if let Some((base, multiple)) = self.curves[index].base.clone() {
            let Some(multiple) = multiple.as_same() else {
                return Ok(Real::ZERO);
            };
            let multiple = self
                .outside_any_at(|outer| outer.jet(multiple))?
                .least()
                .unwrap_or(Real::ZERO);
            return Ok((&self.least_mortality(base, from)? * &multiple)
                .min(&Real::ONE)
                .lower());
        }
        if self.curves[index].listed().is_some() || self.curves[index].end.is_some() {
            return Ok(Real::ZERO);
        }
        let unit = unit_at(from).into();
        let age = Jet::onward(&from.clone().into(), &unit, 1, self.precision);
        let survives = or_unknown(self.by_formula(&Aged { curve: index, age }, &Jet::ONE))?;
        Ok(survives
            .range()
            .map_or(Real::ZERO, |p| (&Real::ONE - &p).max(&Real::ZERO).lower()))
    }

    /// `l` over a range of ages with birthdays in it. It does not rise, so its ends bound it.
    fn living_across_birthdays(&mut self, index: usize, age: &Jet) -> Valued {
        let precision = self.precision;
        if let Some(range) = age.range() {
            let [young, old] = self.ends_of_age(index, &range)?;
            let [young, old] = [young, old].map(|age| {
                self.living(
                    &Aged {
                        curve: index,
                        age: age.into(),
                    },
                    &Jet::ZERO,
                )
            });
            let range = young?.hull(&old?, precision);
            return Ok(if range.is_exactly_zero() {
                range
            } else {
                age.blurred(range)
            });
        }
        let youngest = age
            .least()
            .and_then(|least| least.bounds())
            .ok_or(Fault::Unsettled)?
            .0
            .floor();
        let most = self.living_at_whole_age(index, youngest.to_i64().ok_or(Fault::Unbounded)?)?;
        let value = age.base();
        let range = if most.is_exactly_zero() {
            return Ok(most);
        } else if self.curves[index].is_formula() && youngest.is_positive() {
            let [older, younger] =
                [1, -1].map(|years| self.living_by_formula(index, &(value + &years.into())));
            older?.hull(&younger?, precision)
        } else {
            let survives = (&Real::ONE - &self.least_mortality(index, &youngest)?)
                .max(&Rational::new(1, 1024).into());
            let years = value - &(&youngest + &Rational::ONE).into();
            &(&most * &Jet::share(precision)) * &self.power(&survives.into(), &years)?
        };
        Ok(age.blurred(range))
    }

    /// `l` after `time` more years.
    pub(super) fn living(&mut self, life: &Aged, time: &Jet) -> Valued {
        let age = &life.age + time;
        if self.is_smooth(life.curve) {
            return self.living_by_formula(life.curve, &age);
        }
        let Some((whole, part)) = self.split_age(&age)? else {
            return self.living_across_birthdays(life.curve, &age);
        };
        let living = self.living_at_whole_age(life.curve, whole)?;
        if part.is_exactly_zero() || living.is_exactly_zero() {
            Ok(living)
        } else {
            Ok(&living * &self.within_year(life.curve, whole, &part)?)
        }
    }

    /// The chance of living `time` more years.
    pub(super) fn survival(&mut self, life: &Aged, time: &Jet) -> Valued {
        let chance = if self.is_smooth(life.curve) {
            self.by_formula(life, time)?
        } else {
            match self.living(life, &Jet::ZERO)? {
                now if now.base().is_exactly_zero() => return Err(Fault::Extinct),
                now if time.is_exactly_zero()
                    && (now.is_positive() || !self.has_an_end(life.curve)) =>
                {
                    Jet::ONE
                }
                now => self.living(life, time)?.over(&now).ok_or(Fault::Extinct)?,
            }
        };
        // Far out, a quotient of two tiny numbers has no bound of its own.
        if chance.is_lost() && life.age.grows() && !self.has_an_end(life.curve) {
            return Ok(life.age.blurred(time.blurred(Jet::share(self.precision))));
        }
        Ok(chance)
    }

    pub(super) fn force_of_mortality(&mut self, life: &Aged, time: &Jet) -> Valued {
        let (index, age) = (life.curve, &life.age + time);
        if self.is_smooth(index) {
            return self.force_by_formula(index, &age);
        }
        if let Some((whole, part)) = self.split_age(&age)? {
            return self.force_within_year(index, whole, &part);
        }
        if self.living(life, time)?.is_exactly_zero() {
            return Err(Fault::Extinct);
        }
        let Some(range) = age.range() else {
            return Ok(Jet::UNKNOWN);
        };
        let [young, old] = self
            .ends_of_age(index, &range)?
            .map(|age| age.floor().to_i64());
        let (Some(young), Some(old)) = (young, old.filter(|old| Some(old - 1) <= young)) else {
            return Ok(Jet::UNKNOWN);
        };
        let [first, second] = [young, old].map(|whole| {
            let part = (&range - &whole.into()).max(&Real::ZERO).min(&Real::ONE);
            or_unknown(self.force_within_year(index, whole, &part.into()))
        });
        Ok(age.blurred(first?.hull(&second?, self.precision)))
    }

    /// The density of the time of death, given the chance of being alive then. Where a table runs down to
    /// zero the force has a pole, so the deaths are taken directly.
    pub(super) fn density(&mut self, life: &Aged, time: &Jet, alive: &Jet) -> Valued {
        let (index, age) = (life.curve, &life.age + time);
        let dying = match self.curves[index].kind.clone() {
            _ if self.setting.fractional == Some(Fractional::Udd) => {
                match (self.split_age(&age)?, age.range()) {
                    (Some((whole, _)), _) => {
                        &self.living_at_whole_age(index, whole)?
                            * &(&Jet::ONE - &self.year(index, whole)?)
                    }
                    // No more die in a year than are alive at its start.
                    (None, range) => {
                        let first = Jet::from(self.curves[index].first_age);
                        let start = match range {
                            Some(range) => self.ends_of_age(index, &range)?[0].floor().into(),
                            None => self.larger(&(age.base() - &Jet::ONE), &first),
                        };
                        let most = self.living(
                            &Aged {
                                curve: index,
                                age: start,
                            },
                            &Jet::ZERO,
                        )?;
                        age.blurred(&most * &Jet::share(self.precision))
                    }
                }
            }
            TableKind::Law(law)
                if self.is_smooth(index)
                    && !law.gives_force
                    && (law.until.is_some() || !self.curves[index].zeros.is_empty()) =>
            {
                self.dying_by_law(index, &law, &age)?
            }
            _ => return Ok(alive * &self.force_of_mortality(life, time)?),
        };
        dying
            .over(&self.living(life, &Jet::ZERO)?)
            .ok_or(Fault::Extinct)
    }

    /// The time at which the table ends for a life, and the chance of being alive just before.
    pub(super) fn last_moment(&mut self, life: &Aged) -> Valued<Option<(Jet, Jet)>> {
        if self.is_smooth(life.curve) {
            return self.last_moment_by_law(life);
        }
        if !self.has_an_end(life.curve) {
            return Ok(None);
        }
        let source = self.source(life.curve);
        let start = (life.age.to_f64().floor() as i64 - 1).max(source.first_age);
        let has_own_end = source.end.is_some() || source.listed().is_some();
        for age in (start..).take_while(|age| has_own_end || *age < start + MOST_YEARS_TO_CLOSE) {
            if self.year(life.curve, age)?.is_exactly_zero() {
                let lingers = self.setting.fractional == Some(Fractional::Udd);
                let time = &Jet::from(age + i64::from(lingers)) - &life.age;
                if lingers {
                    return Ok(Some((time, Jet::ZERO)));
                }
                let last = self.living_at_whole_age(life.curve, age)?;
                let alive = last
                    .over(&self.living(life, &Jet::ZERO)?)
                    .ok_or(Fault::Extinct)?;
                return Ok(Some((time, alive)));
            }
        }
        Ok(None)
    }
}
