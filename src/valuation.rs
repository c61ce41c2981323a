//! The value of a derivation, computed twice: from the decomposition, and from the benefits themselves.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use itertools::Itertools;

use crate::algebra::{Monomial, Precision, Rational, Real};
use crate::constant::{enclose, read_constant};
use crate::error::{counted, grouped, quoted};
use crate::input::parse_number;
use crate::model::{Constant, Values};
use crate::mortality::Mortality;
use crate::numeric::{GroupValues, Life, Timeline, Timing};
use crate::survivors::{Amounts, Orders, sequences};
use crate::{Derivation, Error, LifeTable, Progress};

const OLDEST_AGE: i64 = 2000;
/// The precision past which the digits of a value are given up.
const MOST_BITS: usize = 8000;

/// When the benefit is paid. The default is yearly in advance, for life.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Annuity {
    pub(crate) in_arrear: bool,
    pub(crate) deferral: u32,
    pub(crate) term: Option<u32>,
    pub(crate) is_endowment: bool,
}

impl Annuity {
    /// Paid at the start of each year.
    pub fn due() -> Self {
        Self::default()
    }

    /// Paid at the end of each year.
    pub fn immediate() -> Self {
        Self {
            in_arrear: true,
            ..Self::default()
        }
    }

    /// Paid once, after this many years.
    pub fn pure_endowment(years: u16) -> Self {
        Self {
            deferral: years.into(),
            term: Some(1),
            is_endowment: true,
            in_arrear: false,
        }
    }

    /// Starting this many years later.
    pub fn deferred(self, years: u16) -> Self {
        Self {
            deferral: self.deferral.saturating_add(years.into()).min(u32::MAX / 2),
            ..self
        }
    }

    /// Paid for at most this many years. A pure endowment stays as it is.
    pub fn temporary(self, years: u16) -> Self {
        if self.is_endowment {
            self
        } else {
            Self {
                term: Some(years.into()),
                ..self
            }
        }
    }

    fn timing(self) -> Timing {
        Timing {
            first: self.deferral + u32::from(self.in_arrear),
            count: self.term,
        }
    }
}

/// The ages, life tables and rate of interest that a value is computed on.
#[derive(Clone, Debug)]
pub struct Basis {
    ages: Vec<(Option<String>, Rational)>,
    tables: Vec<LifeTable>,
    pub(crate) rate: Constant,
    decimals: u32,
    has_uniform_deaths: bool,
}

/// Reads a rate of interest such as `5%`, `0.05` or `exp(0.05) - 1`.
pub(crate) fn parse_rate(text: &str) -> Result<Constant, Error> {
    let fault =
        |cause: &str| Error::Request(format!("the rate of interest {} {cause}", quoted(text)));
    let rate = parse_number(text).map_or_else(|| read_constant(text), |rate| Ok(rate.into()));
    let rate = rate.map_err(|cause| {
        fault(&format!(
            "is not a number; write it as `2.5%` or `0.025`, with a point, and a force as `exp(0.025) - 1` ({cause})"
        ))
    })?;
    if rate.compared(-1) != Some(Ordering::Greater) {
        return Err(fault("must be above -100%"));
    }
    if rate.compared(1) != Some(Ordering::Less) && !text.contains('%') {
        return Err(fault("would be 100% or more; write it with `%`"));
    }
    Ok(rate)
}

fn parse_age(text: &str) -> Result<Rational, String> {
    let age =
        Rational::parse_decimal(text).map_or_else(|| read_constant(text), |age| Ok(age.into()))?;
    match age.exact() {
        Some(age) if !age.is_negative() && *age <= OLDEST_AGE.into() => Ok(age.clone()),
        Some(_) => Err(format!("an age runs from 0 to {}", grouped(OLDEST_AGE))),
        None => Err("here an age must be rational".to_owned()),
    }
}

pub(crate) fn checked_decimals(decimals: u32) -> Result<u32, Error> {
    let most = grouped(Values::MOST_DECIMALS);
    let refusal = || Error::Limit(format!("the limit is {most} decimals, not {decimals}"));
    (decimals <= Values::MOST_DECIMALS)
        .then_some(decimals)
        .ok_or_else(refusal)
}

impl Basis {
    /// Ages are `65` in the order of the lives, or `Anna=65` in any order. There is one table for
    /// all lives, or one for each age. The rate is written `5%`, `0.05` or `exp(0.05) - 1`.
    pub fn new(
        ages: &[impl AsRef<str>],
        tables: Vec<LifeTable>,
        interest: &str,
    ) -> Result<Self, Error> {
        let age = |text: &str| {
            let (name, age) = text.rsplit_once('=').map_or((None, text), |(name, age)| {
                (Some(name.trim().to_owned()), age)
            });
            parse_age(age.trim())
                .map(|age| (name, age))
                .map_err(|cause| Error::Request(format!("{} is not an age: {cause}", quoted(text))))
        };
        if tables.len() != 1 && tables.len() != ages.len() {
            let (tables, ages) = (
                counted(tables.len(), "table", "tables"),
                counted(ages.len(), "age", "ages"),
            );
            return Err(Error::Request(format!(
                "{tables} for {ages}; give --table once, or once for each life"
            )));
        }
        let ages = ages
            .iter()
            .map(|text| age(text.as_ref()))
            .collect::<Result<_, _>>()?;
        Ok(Self {
            ages,
            tables,
            rate: parse_rate(interest)?,
            decimals: 6,
            has_uniform_deaths: false,
        })
    }

    /// Gives the value to this many decimals, and not to six.
    pub fn with_decimals(self, decimals: u32) -> Result<Self, Error> {
        Ok(Self {
            decimals: checked_decimals(decimals)?,
            ..self
        })
    }

    /// Spreads the deaths of a listed table evenly over each year. The order of deaths needs that.
    pub fn with_uniform_deaths(self) -> Self {
        Self {
            has_uniform_deaths: true,
            ..self
        }
    }

    /// The age and table of each life, in the order of the lives.
    fn assign(&self, lives: &[String]) -> Result<Vec<(&Rational, &LifeTable)>, Error> {
        if self.ages.len() != lives.len() {
            let (ages, count) = (
                counted(self.ages.len(), "age", "ages"),
                counted(lives.len(), "life", "lives"),
            );
            return Err(Error::Request(format!(
                "--ages has {ages} for {count}: {}",
                lives.iter().take(22).join(", ")
            )));
        }
        let by_name = self.ages.iter().any(|age| age.0.is_some());
        let assigned = lives.iter().enumerate().map(|(place, life)| {
            let named = || {
                self.ages
                    .iter()
                    .position(|age| age.0.as_ref() == Some(life))
            };
            let missing =
                || Error::Request(format!("--ages names some lives, but not {}", quoted(life)));
            let place = if by_name {
                named().ok_or_else(missing)?
            } else {
                place
            };
            let (age, table) = (&self.ages[place].1, &self.tables[place % self.tables.len()]);
            check_age(age, table)
                .map_err(|cause| Error::Request(format!("the age of {} {cause}", quoted(life))))?;
            Ok((age, table))
        });
        assigned.collect()
    }
}

fn check_age(age: &Rational, table: &LifeTable) -> Result<(), String> {
    let Mortality::Listed(listed) = &table.mortality else {
        return Ok(());
    };
    match age.to_i64() {
        None => Err(format!(
            "is not whole, and {} lists whole ages only",
            table.name
        )),
        Some(age) if age < listed.first_age => Err(format!(
            "is {age}, below the first age of {}, {}",
            table.name, listed.first_age
        )),
        Some(age) if age > listed.last_age() => Err(format!(
            "is {age}, but no one in {} lives past {}",
            table.name,
            listed.last_age()
        )),
        Some(_) => Ok(()),
    }
}

/// Settled decimals for each monomial in the symbols of the benefits.
pub(crate) type Figures = Vec<(Monomial, String)>;

/// What the benefits are worth. Every digit is settled, and the two ways agree.
#[derive(Clone, Debug)]
pub struct Valuation {
    /// The age and the name of the table of each life.
    pub(crate) lives: Vec<(Rational, String)>,
    pub(crate) rate: Constant,
    pub(crate) from_decomposition: Figures,
    pub(crate) from_groups: Figures,
    number: Option<String>,
}

impl Valuation {
    /// The value in decimals; `None` if the benefits have symbols, which make it a formula.
    pub fn number(&self) -> Option<&str> {
        self.number.as_deref()
    }
}

impl Derivation {
    /// Values the benefits from the joint-life annuities, and again as the expected payment over the groups.
    ///
    /// ```
    /// use viager::{Annuity, Basis, Benefits, LifeTable, Method};
    ///
    /// let derivation = Benefits::from_payments(&["x=1"], None)?.derive(Method::Inversion, &())?;
    /// let basis = Basis::new(&["65"], vec![LifeTable::sult()], "5%")?.with_decimals(4)?;
    /// assert_eq!(derivation.value(Annuity::due(), &basis, &())?.number(), Some("13.5498"));
    /// # Ok::<(), viager::Error>(())
    /// ```
    pub fn value(
        &self,
        annuity: Annuity,
        basis: &Basis,
        progress: &dyn Progress,
    ) -> Result<Valuation, Error> {
        if self.only.is_some() {
            return Err(Error::Request(
                "one factor alone has no value; leave out --factor or --ages".into(),
            ));
        }
        let assigned = basis.assign(self.lives())?;
        let lives = assigned
            .iter()
            .map(|(age, table)| Life {
                mortality: &table.mortality,
                age,
            })
            .collect_vec();
        let (from_decomposition, from_groups) = match &self.benefits.orders {
            Some(orders) => self.value_by_order(orders, &lives, annuity, basis, progress)?,
            None => self.value_by_group(&lives, annuity, basis, progress)?,
        };
        if from_decomposition != from_groups {
            return Err(Error::Internal(
                "the two ways of valuing the benefits differ".into(),
            ));
        }
        let lives = assigned
            .into_iter()
            .map(|(age, table)| (age.clone(), table.name.clone()))
            .collect();
        let number = from_groups
            .first()
            .filter(|_| self.benefits.symbols.is_empty())
            .map(|figure| figure.1.clone());
        Ok(Valuation {
            lives,
            rate: basis.rate.clone(),
            from_decomposition,
            from_groups,
            number,
        })
    }

    fn value_by_order(
        &self,
        orders: &Orders,
        lives: &[Life],
        annuity: Annuity,
        basis: &Basis,
        progress: &dyn Progress,
    ) -> Result<(Figures, Figures), Error> {
        if !basis.has_uniform_deaths
            && lives
                .iter()
                .any(|life| matches!(life.mortality, Mortality::Listed(_)))
        {
            return Err(Error::Request("the order of deaths within a year is not in a listed table; give --fractional udd to spread them evenly".into()));
        }
        let both = || {
            let (timeline, sequences) = (
                Timeline::new(lives, &basis.rate.value, annuity.timing())?,
                sequences(lives.len()),
            );
            let joint = GroupValues::new(
                lives,
                &basis.rate.value,
                annuity.timing(),
                Precision::Bits(128),
                false,
            )?
            .joint(false, progress)?;
            let reversions = orders
                .reversions
                .iter()
                .map(|reversion| (&reversion.died[..], reversion.alive.members().collect()))
                .collect_vec();
            let parts = [
                (self.factors(), &joint[..]),
                (
                    &orders.factors,
                    &timeline.reversions(&sequences, &reversions),
                ),
            ];
            Some((
                figures(&parts, basis.decimals)?,
                figures(
                    &[(&orders.benefits, &timeline.states(&sequences))],
                    basis.decimals,
                )?,
            ))
        };
        both().ok_or_else(|| Error::Limit("where the order of deaths matters, the limit is about 11 significant digits; ask for fewer with --digits".into()))
    }

    fn value_by_group(
        &self,
        lives: &[Life],
        annuity: Annuity,
        basis: &Basis,
        progress: &dyn Progress,
    ) -> Result<(Figures, Figures), Error> {
        let by_size = self.benefits.by_count;
        let settle =
            |amounts: &Amounts, lost: u64, values: &dyn Fn(&GroupValues) -> Option<Vec<Real>>| {
                let size = |number: &Rational| {
                    number
                        .numerator()
                        .bits()
                        .saturating_sub(number.denominator().bits())
                };
                let largest = amounts
                    .multiples()
                    .map(|term| size(&term.2))
                    .max()
                    .unwrap_or(0);
                let needed = (lost + largest) as usize + 4 * basis.decimals as usize;
                let machine = (needed < 53).then_some((Precision::Machine, false));
                // Only an exact tie needs fractions, which are slow.
                let wide = [(64, false), (256, false), (256, true)]
                    .map(|(spare, exact)| (Precision::Bits(needed + spare), exact));
                let attempts = machine
                    .into_iter()
                    .chain(wide)
                    .filter(|_| needed < MOST_BITS);
                attempts
                    .filter_map(|(precision, exact)| {
                        let rate = enclose(&basis.rate.expression, precision).ok()?;
                        GroupValues::new(lives, &rate, annuity.timing(), precision, exact)
                    })
                    .find_map(|groups| figures(&[(amounts, &values(&groups)?)], basis.decimals))
                    .ok_or_else(|| {
                        Error::Limit(format!(
                            "the digits of the value do not settle within the limit of {} bits",
                            grouped(MOST_BITS)
                        ))
                    })
            };
        // The terms of the decomposition have both signs, and cancel.
        let from_decomposition = settle(self.factors(), lives.len() as u64, &|groups| {
            groups.joint(by_size, progress)
        })?;
        let from_groups = settle(&self.benefits.amounts, 0, &|groups| {
            Some(groups.alone(by_size, progress))
        })?;
        Ok((from_decomposition, from_groups))
    }
}

/// The sum of each amount times its value.
fn figures(parts: &[(&Amounts, &[Real])], decimals: u32) -> Option<Figures> {
    let mut totals = BTreeMap::new();
    for (amounts, values) in parts {
        for (index, monomial, multiple) in amounts.multiples().filter(|term| !term.2.is_zero()) {
            let total = totals.entry(monomial).or_insert(Real::ZERO);
            *total = &*total + &values[index].scaled(&multiple);
        }
    }
    if totals.is_empty() {
        totals.insert(Monomial::one(), Real::ZERO);
    }
    totals
        .into_iter()
        .map(|(monomial, total)| Some((monomial, total.settled(decimals)?)))
        .collect()
}
