//! The value of a payment to every group of some independent lives, all groups at once.

use num_bigint::BigInt;

use crate::Progress;
use crate::algebra::{Precision, Rational, Real};
use crate::mortality::Mortality;

/// A life whose age its table covers.
pub(crate) struct Life<'a> {
    pub(crate) mortality: &'a Mortality,
    pub(crate) age: &'a Rational,
}

/// Payments of 1 at whole times from `first` on.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    pub(crate) first: u32,
    /// `None` for as long as anyone lives.
    pub(crate) count: Option<u32>,
}

/// Values payments on the lives at one precision.
pub(crate) struct GroupValues {
    /// For each payment: its discount factor, and each life's chance of being alive.
    payments: Vec<(Real, Vec<Real>)>,
    /// Bounds what the payments that were left out are worth to any one life or group.
    tail: Real,
    precision: Precision,
    exact: bool,
}

impl Life<'_> {
    fn survives_year(&self, elapsed: u32, precision: Precision) -> Option<Real> {
        let age = self.age + &i64::from(elapsed).into();
        match self.mortality {
            Mortality::Listed(table) => {
                let q = table
                    .q
                    .get(usize::try_from(age.to_i64()? - table.first_age).ok()?);
                Some(precision.input(&q.map_or(Rational::ZERO, |q| &Rational::ONE - q)))
            }
            Mortality::Makeham(law) => {
                Some((-&law.hazard(&age.into(), &Real::ONE, precision)?).exp(precision))
            }
        }
    }
}

impl GroupValues {
    /// With `exact`, rational inputs stay fractions. `None` if the precision is too low.
    pub(crate) fn new(
        lives: &[Life],
        rate: &Real,
        timing: Timing,
        precision: Precision,
        exact: bool,
    ) -> Option<Self> {
        const MOST_YEARS: u32 = 5000;
        let input = |value: Real| {
            if exact || value.is_exactly_zero() {
                value
            } else {
                value.inexact(precision)
            }
        };
        let v = input(Real::ONE.over(&(rate + &Real::ONE))?);
        let (mut discount, mut alive) = (Real::ONE, vec![Real::ONE; lives.len()]);
        // A payment of nothing gives the columns their length when no real one falls due.
        let mut payments = vec![(Real::ZERO, alive.clone())];
        let mut known_years = std::collections::HashMap::new();
        for time in 0..MOST_YEARS {
            if timing
                .count
                .is_some_and(|count| time >= timing.first + count)
            {
                return Some(Self {
                    payments,
                    tail: Real::ZERO,
                    precision,
                    exact,
                });
            }
            let mut year = |life: &Life| {
                let key = (
                    std::ptr::from_ref(life.mortality),
                    life.age + &i64::from(time).into(),
                );
                known_years
                    .entry(key)
                    .or_insert_with(|| life.survives_year(time, precision))
                    .clone()
            };
            let years: Vec<Real> = lives.iter().map(&mut year).collect::<Option<_>>()?;
            // Under a law the force rises, so from here on each life's terms fall at least geometrically.
            let rest = |((life, alive), year): ((&Life, &Real), &Real)| match life.mortality {
                _ if alive.is_exactly_zero() => Some(Real::ZERO),
                Mortality::Listed(_) => None,
                Mortality::Makeham(_) => {
                    let gap = &Real::ONE - &(&v * year);
                    gap.sign()?
                        .is_gt()
                        .then(|| (&discount * alive).over(&gap))?
                }
            };
            let tail: Option<Real> = lives.iter().zip(&alive).zip(&years).map(rest).sum();
            if let Some(tail) = tail.filter(|tail| tail.log2_size() < -(precision.bits() as f64)) {
                return Some(Self {
                    payments,
                    tail,
                    precision,
                    exact,
                });
            }
            if time >= timing.first {
                payments.push((discount.clone(), alive.clone()));
            }
            discount = &discount * &v;
            alive
                .iter_mut()
                .zip(years)
                .for_each(|(alive, year)| *alive = &*alive * &input(year));
        }
        None
    }

    /// By group, or summed by size: the value of the payments while all of the group live.
    pub(crate) fn joint(&self, by_size: bool, progress: &dyn Progress) -> Option<Vec<Real>> {
        let report = |done| progress.report("valuing the annuities", done, self.payments.len());
        let mut values = match self.precision {
            Precision::Bits(bits) if !self.exact => {
                self.joint_in_fixed_point(bits, by_size, &report)?
            }
            _ => accumulate(
                &self.payments,
                by_size,
                &report,
                |total, part| *total = &*total + part,
                |weights, alive| weights.iter().map(|weight| weight * alive).collect(),
            ),
        };
        let lives = values.len() - 1;
        let mut groups = Rational::ONE;
        for (size, value) in values.iter_mut().enumerate().skip(1) {
            if by_size {
                groups = &groups * &Rational::new((lives + 1 - size) as i64, size as i64);
            }
            *value = value.hull(&(&*value + &self.tail.scaled(&groups)), self.precision);
        }
        Some(values)
    }

    /// The same sums from rounded-down whole numbers, with one bound on the error of them all.
    /// Large factors of both signs need many bits, and wide intervals are several times slower.
    fn joint_in_fixed_point(
        &self,
        bits: usize,
        by_size: bool,
        report: &dyn Fn(usize),
    ) -> Option<Vec<Real>> {
        let one = Rational::from(BigInt::from(1) << bits);
        let (mut input_error, mut largest) = (Rational::ZERO, Rational::ONE);
        let mut fixed = |value: &Real| {
            let (low, high) = value.bounds()?;
            let units = (&low * &one).floor().max(Rational::ZERO);
            input_error = (&(&high * &one).ceil() - &units).max(input_error.clone());
            largest = high.ceil().max(largest.clone());
            Some(units.numerator())
        };
        let payments = self.payments.iter().map(|(discount, alive)| {
            Some((
                fixed(discount)?,
                alive.iter().map(&mut fixed).collect::<Option<Vec<_>>>()?,
            ))
        });
        let payments: Vec<_> = payments.collect::<Option<_>>()?;
        let totals = accumulate(
            &payments,
            by_size,
            report,
            |total, part| *total += part,
            |weights, alive| {
                weights
                    .iter()
                    .map(|weight| (weight * alive) >> bits)
                    .collect()
            },
        );
        // Each factor of a product adds its own error and one rounding, and no later factor is above 1.
        let lives = payments[0].1.len();
        let factors = Rational::from((payments.len() * (lives + 1)) as i64);
        let groups = Rational::from(BigInt::from(1) << if by_size { lives } else { 0 });
        let error = &(&(&(&input_error * &largest) + &Rational::ONE) * &factors) * &groups;
        let error = Real::ZERO.hull(&error.into(), self.precision);
        let unit = Real::from(&Rational::ONE / &one).inexact(self.precision);
        Some(
            totals
                .into_iter()
                .map(|total| &(&Real::from(Rational::from(total)) + &error) * &unit)
                .collect(),
        )
    }

    /// By group, or summed by size: the value of the payments while that group lives and no one else.
    pub(crate) fn alone(&self, by_size: bool, progress: &dyn Progress) -> Vec<Real> {
        let report = |done| progress.report("valuing the groups", done, self.payments.len());
        let values = accumulate(
            &self.payments,
            by_size,
            &report,
            |total, part| *total = &*total + part,
            |chances, alive| {
                let dead = &Real::ONE - alive;
                let survives = chances.iter().map(|chance| chance * alive).collect();
                chances
                    .iter_mut()
                    .for_each(|chance| *chance = &*chance * &dead);
                survives
            },
        );
        values
            .iter()
            .map(|value| value.hull(&(value + &self.tail), self.precision))
            .collect()
    }
}

/// Sums a column over the payments. The column grows by one life at a time: `add_life` updates the
/// entries without that life, and returns those with it.
fn accumulate<N: Clone>(
    payments: &[(N, Vec<N>)],
    by_size: bool,
    report: &dyn Fn(usize),
    add: impl Fn(&mut N, &N),
    add_life: impl Fn(&mut [N], &N) -> Vec<N>,
) -> Vec<N> {
    let add_from = |column: &mut Vec<N>, start: usize, parts: Vec<N>| {
        let mut parts = parts.into_iter();
        column[start..]
            .iter_mut()
            .zip(&mut parts)
            .for_each(|(total, part)| add(total, &part));
        column.extend(parts);
    };
    let mut totals = Vec::new();
    for (done, (discount, alive)) in payments.iter().enumerate() {
        report(done);
        let mut column = vec![discount.clone()];
        for chance in alive {
            let (start, with_life) = (
                if by_size { 1 } else { column.len() },
                add_life(&mut column, chance),
            );
            add_from(&mut column, start, with_life);
        }
        add_from(&mut totals, 0, column);
    }
    totals
}
