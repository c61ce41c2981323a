//! The value of a payment to every group of some independent lives, all groups at once.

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
}

impl Life<'_> {
    fn survives_year(&self, elapsed: u32, precision: Precision) -> Option<Real> {
        let age = self.age + &i64::from(elapsed).into();
        match self.mortality {
            Mortality::Listed(table) => {
                let q = table.q.get(usize::try_from(age.to_i64()? - table.first_age).ok()?);
                Some(precision.input(&q.map_or(Rational::ZERO, |q| &Rational::ONE - q)))
            }
            Mortality::Makeham(law) => Some((-&law.hazard(&age.into(), &Real::ONE, precision)?).exp(precision)),
        }
    }
}

impl GroupValues {
    /// With `exact`, rational inputs stay fractions. `None` if the precision is too low.
    pub(crate) fn new(lives: &[Life], rate: &Rational, timing: Timing, precision: Precision, exact: bool) -> Option<Self> {
        const MOST_YEARS: u32 = 5000;
        let input = |value: Real| if exact || value.is_exactly_zero() { value } else { value.inexact(precision) };
        let v = input(Real::ONE.over(&(rate + &Rational::ONE).into())?);
        let (mut discount, mut alive) = (Real::ONE, vec![Real::ONE; lives.len()]);
        // A payment of nothing gives the columns their length when no real one falls due.
        let mut payments = vec![(Real::ZERO, alive.clone())];
        for time in 0..MOST_YEARS {
            if timing.count.is_some_and(|count| time >= timing.first + count) {
                return Some(Self { payments, tail: Real::ZERO, precision });
            }
            let years: Vec<Real> = lives.iter().map(|life| life.survives_year(time, precision)).collect::<Option<_>>()?;
            // Under a law the force rises, so from here on each life's terms fall at least geometrically.
            let rest = |((life, alive), year): ((&Life, &Real), &Real)| match life.mortality {
                _ if alive.is_exactly_zero() => Some(Real::ZERO),
                Mortality::Listed(_) => None,
                Mortality::Makeham(_) => {
                    let gap = &Real::ONE - &(&v * year);
                    gap.sign()?.is_gt().then(|| (&discount * alive).over(&gap))?
                }
            };
            let tail: Option<Real> = lives.iter().zip(&alive).zip(&years).map(rest).sum();
            if let Some(tail) = tail.filter(|tail| tail.log2_size() < -(precision.bits() as f64)) {
                return Some(Self { payments, tail, precision });
            }
            if time >= timing.first {
                payments.push((discount.clone(), alive.clone()));
            }
            discount = &discount * &v;
            alive.iter_mut().zip(years).for_each(|(alive, year)| *alive = &*alive * &input(year));
        }
        None
    }

    /// By group, or summed by size: the value of the payments while all of the group live.
    pub(crate) fn joint(&self, by_size: bool, progress: &dyn Progress) -> Vec<Real> {
        let report = |done| progress.report("valuing the annuities", done, self.payments.len());
        let mut values = self.accumulate(by_size, &report, |weights, alive, step| {
            let grown: Vec<Real> = weights.iter().map(|weight| weight * alive).collect();
            add_from(weights, step, grown);
        });
        let lives = values.len() - 1;
        let mut groups = Rational::ONE;
        for (size, value) in values.iter_mut().enumerate().skip(1) {
            if by_size {
                groups = &groups * &Rational::new((lives + 1 - size) as i64, size as i64);
            }
            *value = value.hull(&(&*value + &self.tail.scaled(&groups)), self.precision);
        }
        values
    }

    /// By group, or summed by size: the value of the payments while that group lives and no one else.
    pub(crate) fn alone(&self, by_size: bool, progress: &dyn Progress) -> Vec<Real> {
        let report = |done| progress.report("valuing the groups", done, self.payments.len());
        let values = self.accumulate(by_size, &report, |chances, alive, step| {
            let dead = &Real::ONE - alive;
            let survives: Vec<Real> = chances.iter().map(|chance| chance * alive).collect();
            chances.iter_mut().for_each(|chance| *chance = &*chance * &dead);
            add_from(chances, step, survives);
        });
        values.iter().map(|value| value.hull(&(value + &self.tail), self.precision)).collect()
    }

    /// Sums over the payments. `add_life` extends a column by one life, which moves an index on by `step`.
    fn accumulate(&self, by_size: bool, report: &dyn Fn(usize), add_life: impl Fn(&mut Vec<Real>, &Real, usize)) -> Vec<Real> {
        let (mut totals, mut column) = (Vec::new(), Vec::new());
        for (done, (discount, alive)) in self.payments.iter().enumerate() {
            report(done);
            column.clear();
            column.push(discount.clone());
            for chance in alive {
                let step = if by_size { 1 } else { column.len() };
                add_life(&mut column, chance, step);
            }
            totals.resize(column.len(), Real::ZERO);
            totals.iter_mut().zip(&column).for_each(|(total, part)| *total = &*total + part);
        }
        totals
    }
}

/// Adds `parts` into the column from index `start` on, lengthening it as needed.
fn add_from(column: &mut Vec<Real>, start: usize, parts: Vec<Real>) {
    let mut parts = parts.into_iter();
    column[start..].iter_mut().zip(&mut parts).for_each(|(total, part)| *total = &*total + &part);
    column.extend(parts);
}
