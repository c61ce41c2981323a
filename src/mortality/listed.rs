//! A table that lists whole ages.

use itertools::Itertools;

use crate::algebra::Rational;

/// No table of people comes near this; it bounds the work on a file of something else.
const OLDEST_AGE: i64 = 2000;

/// What the values of a column are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// The probability of dying within the year.
    Q,
    /// The probability of surviving the year.
    P,
    /// The number alive.
    L,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Listed {
    pub(crate) first_age: i64,
    /// The number alive at the first age.
    pub(crate) radix: Rational,
    /// From the first age on. The last is 1, and no other is.
    pub(crate) q: Vec<Rational>,
    /// By age at selection, q in each year of the select period.
    pub(crate) select: std::collections::BTreeMap<i64, Vec<Rational>>,
    /// Whether that last 1 was added.
    closed: bool,
}

/// One value of a column, with its place for messages.
pub(crate) struct Entry<P> {
    pub(crate) place: P,
    pub(crate) age: i64,
    pub(crate) value: Rational,
}

impl<P> From<(P, i64, Rational)> for Entry<P> {
    fn from((place, age, value): (P, i64, Rational)) -> Self {
        Self { place, age, value }
    }
}

impl Listed {
    /// Checks and closes a column. The ages may come in any order. An error has the place at fault.
    pub(crate) fn new<P: Copy>(
        measure: Measure,
        mut entries: Vec<Entry<P>>,
        whole: P,
    ) -> Result<Self, (P, String)> {
        entries.sort_by_key(|entry| entry.age);
        let Some(first) = entries.first() else {
            return Err((whole, "the table has no values".to_owned()));
        };
        if let Some(entry) = entries
            .iter()
            .find(|entry| !(0..=OLDEST_AGE).contains(&entry.age))
        {
            return Err((
                entry.place,
                format!("{} is not an age from 0 to {OLDEST_AGE}", entry.age),
            ));
        }
        for [before, entry] in entries.iter().array_windows() {
            let cause = match entry.age - before.age {
                0 => format!("age {} is listed twice", entry.age),
                1 if measure == Measure::L && entry.value > before.value => {
                    format!("l rises from age {} to age {}", before.age, entry.age)
                }
                1 => continue,
                _ => {
                    format!(
                        "there is a gap in the ages, from {} to {}; every age needs a value",
                        before.age, entry.age
                    )
                }
            };
            return Err((entry.place, cause));
        }
        for Entry { place, age, value } in &entries {
            let letter = if measure == Measure::Q { "q" } else { "p" };
            match measure {
                Measure::L if value.is_negative() => {
                    return Err((*place, format!("l is negative at age {age}")));
                }
                Measure::Q | Measure::P if value.is_negative() || *value > Rational::ONE => {
                    let shown = value.plain();
                    let advice = if value.is_negative() {
                        ""
                    } else {
                        "; a column per mille is headed `1000 q`"
                    };
                    return Err((
                        *place,
                        format!("{letter} is {shown} at age {age}, outside 0..1{advice}"),
                    ));
                }
                _ => {}
            }
        }
        let values = entries.iter().map(|entry| &entry.value);
        let (radix, mut q): (Rational, Vec<Rational>) = match measure {
            Measure::Q => (100_000.into(), values.cloned().collect()),
            Measure::P => (100_000.into(), values.map(|p| &Rational::ONE - p).collect()),
            Measure::L if first.value.is_zero() => {
                return Err((first.place, "l is 0 at the first age".to_owned()));
            }
            Measure::L => {
                let years = values
                    .array_windows()
                    .take_while(|[alive, _]| !alive.is_zero());
                (
                    first.value.clone(),
                    years
                        .map(|[alive, next]| &Rational::ONE - &(next / alive))
                        .collect(),
                )
            }
        };
        let end = q.iter().position(Rational::is_one);
        q.truncate(end.unwrap_or(q.len()));
        q.push(Rational::ONE);
        Ok(Self {
            first_age: first.age,
            radix,
            q,
            select: std::collections::BTreeMap::new(),
            closed: end.is_none(),
        })
    }

    /// The last age at which anyone is alive.
    pub(crate) fn last_age(&self) -> i64 {
        self.first_age + self.q.len() as i64 - 1
    }

    pub(crate) fn closing_note(&self) -> Option<String> {
        let age = self.last_age();
        self.closed.then(|| {
            format!(
                "the table is closed with q({age}) = 1: whoever reaches {age} dies within the year"
            )
        })
    }
}
