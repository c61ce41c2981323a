//! Whether two columns of a life table agree within their rounding.
//!
//! Floats are enough here: they decide what a column is, and no value of a table comes from them.

use std::ops::{Add, Div, Mul, Range, Sub};

use crate::mortality::headings::Quantity;

/// A number, give or take its slack.
#[derive(Clone, Copy)]
pub(super) struct Rounded {
    value: f64,
    slack: f64,
}

impl Rounded {
    pub(super) fn new(value: f64, slack: f64) -> Self {
        // Some offices calculate in single precision.
        let slack = slack * 1.001 + value.abs() * 2e-7;
        Self { value, slack }
    }

    const fn exact(value: f64) -> Self {
        Self { value, slack: 0.0 }
    }
}

const ONE: Rounded = Rounded::exact(1.0);
/// The part of their last year that those who die have lived, at any age but 0.
const LIVED: Rounded = Rounded {
    value: 0.48,
    slack: 0.08,
};

impl Add for Rounded {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (value, slack) = (self.value + other.value, self.slack + other.slack);
        Self { value, slack }
    }
}

impl Sub for Rounded {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(other.mul(Self::exact(-1.0)))
    }
}

impl Mul for Rounded {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let value = self.value * other.value;
        let slack = self.value.abs() * other.slack + (other.value.abs() + other.slack) * self.slack;
        Self { value, slack }
    }
}

impl Div for Rounded {
    type Output = Self;
    /// The slack is infinite if the divisor may be 0.
    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        let least = (other.value.abs() - other.slack).max(0.0);
        let slack = (self.slack + value.abs() * other.slack) / least;
        Self { value, slack }
    }
}

/// A column by age.
#[derive(Default)]
pub(super) struct Figures {
    first_age: i64,
    cells: Vec<Option<Rounded>>,
}

impl Figures {
    /// The ages must be sorted.
    pub(super) fn new(figures: impl Iterator<Item = (i64, Rounded)>) -> Self {
        let mut figures = figures.peekable();
        let first_age = figures.peek().map_or(0, |first| first.0);
        let mut cells = Vec::new();
        for (age, figure) in figures {
            cells.resize((age - first_age) as usize, None);
            cells.push(Some(figure));
        }
        Self { first_age, cells }
    }

    fn at(&self, age: i64) -> Option<Rounded> {
        *self
            .cells
            .get(usize::try_from(age - self.first_age).ok()?)?
    }

    fn ages(&self) -> Range<i64> {
        self.first_age..self.first_age + self.cells.len() as i64
    }
}

/// The column that others are held against.
#[derive(Clone, Copy)]
pub(super) enum Base<'a> {
    L(&'a Figures),
    /// With what its values must be divided by.
    Q(&'a Figures, i64),
}

/// How well a column agrees with a base.
#[derive(Clone, Default)]
pub(super) struct Fit {
    pub(super) compared: usize,
    /// At how many ages the rounding is fine enough for agreement to mean something.
    telling: usize,
    /// The ages at which they differ by more than their rounding.
    pub(super) misfits: Vec<i64>,
    /// The sum of the differences, each relative to what is measured.
    pub(super) residual: f64,
}

/// What a column has at an age, what it should have, and the size of what is being tested.
type Comparison = (Rounded, Rounded, f64);

impl Base<'_> {
    fn q(self, age: i64) -> Option<Rounded> {
        match self {
            Self::L(l) => Some(ONE - l.at(age + 1)? / l.at(age)?),
            // The last age may be an open group, which follows other rules.
            Self::Q(q, scale) => q
                .at(age + 1)
                .and(q.at(age))
                .map(|q| q / Rounded::exact(scale as f64)),
        }
    }

    fn compare(
        self,
        column: &Figures,
        quantity: Quantity,
        scale: i64,
        age: i64,
    ) -> Option<Comparison> {
        let (own, next) = (
            column.at(age)? / Rounded::exact(scale as f64),
            column.at(age + 1),
        );
        let q = self.q(age)?;
        Some(match (quantity, self) {
            (Quantity::Q, _) => (own, q, q.value),
            (Quantity::P, _) => (ONE - own, q, q.value),
            (Quantity::L, _) => (ONE - next? / own, q, q.value),
            (Quantity::Deaths, Self::L(l)) => (own, l.at(age)? - l.at(age + 1)?, own.value),
            (Quantity::Deaths, Self::Q(..)) => {
                (next? / self.q(age + 1)?, own * (ONE / q - ONE), own.value)
            }
            // Infants die early in their year.
            _ if age == 0 => return None,
            (Quantity::M, Self::L(_)) => (own, q / (ONE - (ONE - LIVED) * q), q.value),
            (Quantity::M, Self::Q(..)) => {
                (own, q / (ONE - (ONE - LIVED) * q), q.value * q.value / 2.0)
            }
            (Quantity::Expectation, _) => {
                // The complete expectation and the curtate one both lie in this range.
                let part = Rounded {
                    value: 0.28,
                    slack: 0.29,
                };
                (
                    own - (ONE - q) * next?,
                    ONE - q + part * q,
                    q.value * own.value,
                )
            }
            (Quantity::YearsLived | Quantity::YearsLeft, Self::L(l)) => {
                let (alive, later) = (l.at(age)?, l.at(age + 1)?);
                let lived = if quantity == Quantity::YearsLeft {
                    own - next?
                } else {
                    own
                };
                let deaths = alive - later;
                (lived, later + LIVED * deaths, deaths.value / 2.0)
            }
            (Quantity::SurvivalRatio, Self::L(l)) => {
                let ratio = (l.at(age + 1)? + l.at(age + 2)?) / (l.at(age)? + l.at(age + 1)?);
                (own, ratio, q.value)
            }
            _ => return None,
        })
    }

    /// Stops once there are more than `most_misfits`.
    fn fit_up_to(
        self,
        column: &Figures,
        quantity: Quantity,
        scale: i64,
        most_misfits: usize,
    ) -> Fit {
        let mut fit = Fit::default();
        for age in column.ages() {
            let Some((own, due, size)) = self.compare(column, quantity, scale, age) else {
                continue;
            };
            let Rounded { value, slack } = own - due;
            if !(value.is_finite() && slack.is_finite()) {
                continue;
            }
            fit.compared += 1;
            if size > 2.0 * slack {
                fit.telling += 1;
                fit.residual += value.abs() / size;
            }
            fit.misfits.extend((value.abs() > slack).then_some(age));
            if fit.misfits.len() > most_misfits {
                break;
            }
        }
        fit
    }

    pub(super) fn fit(self, column: &Figures, quantity: Quantity, scale: i64) -> Fit {
        self.fit_up_to(column, quantity, scale, usize::MAX)
    }

    /// The fit, if it shows that the column holds the quantity. One age in ten may be a misprint.
    pub(super) fn agreement(self, column: &Figures, quantity: Quantity, scale: i64) -> Option<Fit> {
        let fit = self.fit_up_to(column, quantity, scale, column.cells.len() / 10);
        (fit.telling >= 2 && fit.misfits.len() * 10 <= fit.telling).then_some(fit)
    }

    /// The power of ten by which a column is near q at most ages, though it does not agree.
    pub(super) fn rough_scale(self, column: &Figures) -> Option<i64> {
        let ratios = || {
            column
                .ages()
                .filter_map(|age| Some(column.at(age)?.value / self.q(age)?.value))
        };
        let is_near = |scale: &i64| {
            let near = ratios().filter(|ratio| (0.5..2.0).contains(&(ratio / *scale as f64)));
            near.count() * 2 > ratios().count()
        };
        super::scale::SCALES.into_iter().find(is_near)
    }
}
