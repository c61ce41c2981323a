//! What a column holds, going by its heading and its own numbers, where no other column tells.

use itertools::Itertools;

use super::values::Values;
use crate::mortality::headings::{self, Quantity};
use crate::mortality::layout::Series;
use crate::mortality::vocabulary::Words;

/// Why a column is taken for what it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Basis {
    Heading,
    Title,
    /// How its own numbers run.
    Shape,
    /// It agrees with another column.
    Agreement,
}

/// Why a column gives no table.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("holds {}, not q, p, l or m", match .0 {
        Quantity::Deaths => "the deaths",
        Quantity::YearsLived => "years lived (survivors are headed `lx`)",
Quantity::YearsLeft => "years lived",
        Quantity::Expectation => "the expectation of life",
        Quantity::SurvivalRatio => "the ratios L(x + 1)/L(x)",
        _ => "another quantity",
    })]
    Holds(Quantity),
    #[error("may hold q or the central rate m; head it `qx` or `mx`")]
    QOrM,
    #[error("may hold p or the chance of living from the first age; head it `px` or `lx`")]
    POrL,
    #[error("may hold p or the ratios L(x + 1)/L(x); if it is p, head it `px`")]
    POrRatio,
    #[error("does not run as q or l do; if it holds one of them, head it `qx` or `lx`")]
    Shapeless,
    #[error(
        "is one year of a select table, which is read from its ultimate column, such as `qx+2`"
    )]
    OffAge,
}

/// A misprint may make it rise here and there.
fn falls(values: &Values) -> bool {
    let rises = values
        .floats()
        .tuple_windows()
        .filter(|(value, next)| next > value);
    rises.count() * 20 <= values.all.len() && values.last().number < values.first().number
}

fn starts_at_a_radix(values: &Values) -> bool {
    let first = values.first().number.plain();
    let digits = first.trim_end_matches('0');
    values.first().number.is_integer() && (digits == "1" || (digits.len() <= 2 && first.len() >= 4))
}

/// Years lived and expectations of life fall too, but they do not start at a round number.
/// An excerpt does not either, so there it takes whole or large numbers.
pub(super) fn runs_as_l(values: &Values) -> bool {
    let first = values.first();
    let are_whole = values.all.iter().all(|value| value.number.is_integer());
    let is_large = first.number >= 1000.into();
    let is_excerpt = if first.age == 0 {
        are_whole && !is_large
    } else {
        are_whole || is_large
    };
    falls(values) && (starts_at_a_radix(values) || is_excerpt)
}

/// Mortality may fall in childhood, but no table ends below where it mostly is.
pub(super) fn runs_as_q(values: &Values) -> bool {
    let rates = values.floats().filter(|rate| *rate != 0.0).collect_vec();
    let middle = rates
        .iter()
        .copied()
        .sorted_by(f64::total_cmp)
        .nth(rates.len().saturating_sub(1) / 2);
    let late = rates[rates.len() * 3 / 4..]
        .iter()
        .copied()
        .fold(0.0, f64::max);
    let is_young = values.last().age < 30 && middle < Some(0.1);
    rates.iter().all(|rate| *rate > 0.0) && middle.is_some_and(|middle| late >= middle)
        || is_young && middle.is_some()
}

/// In a table of real length, no one-year chance of survival is so low so early.
fn is_cumulative(values: &Values) -> bool {
    let is_low = |(age, least): (i64, f64)| {
        let value = values.all.iter().find(|value| value.age == age);
        value.is_some_and(|value| value.number.to_f64() < least)
    };
    values.all.len() >= 20 && falls(values) && [(70, 0.85), (80, 0.72)].into_iter().any(is_low)
}

/// q ends at 1 in an open group, and m only by chance.
fn q_or_m(values: &Values, otherwise: Option<Quantity>) -> Result<Quantity, Refusal> {
    let last = values.last().number.to_f64();
    let is_closed = super::scale::SCALES
        .iter()
        .any(|scale| last == *scale as f64)
        && last == values.greatest();
    match otherwise {
        _ if is_closed => Ok(Quantity::Q),
        None if values.ends_open => Ok(Quantity::M),
        Some(quantity) if !values.ends_open => Ok(quantity),
        _ => Err(Refusal::QOrM),
    }
}

/// What the titles say that the values are, if they say one thing. `Mortality` says nothing there.
fn in_titles(series: &Series) -> Option<Quantity> {
    let hints = series.source.titles.iter().filter_map(|title| {
        let hint = headings::hint(&[title])?;
        let is_rate = Words::of(title).has("rate rates taux tasa tasas taxa taxas tasso tassi *deathrate *sterberate *sterbeziffer");
        let is_vague = hint.quantity == Quantity::Mortality || (hint.quantity == Quantity::DeathRate && !is_rate);
        let is_rate = matches!(hint.quantity, Quantity::Q | Quantity::P | Quantity::M | Quantity::DeathRate);
        let is_qualified = series.select.is_none() && headings::qualifies(title);
        (!is_vague && is_rate && !is_qualified).then_some(hint.quantity)
    });
    hints.dedup().exactly_one().ok()
}

fn unheaded(series: &Series, values: &Values) -> Result<(Quantity, Basis), Refusal> {
    let titled = in_titles(series);
    if runs_as_l(values) && (titled != Some(Quantity::P) || starts_at_a_radix(values)) {
        return Ok((Quantity::L, Basis::Shape));
    }
    let may_be_p = !runs_as_q(values) && values.greatest() <= 1.0;
    match titled {
        Some(Quantity::P) if is_cumulative(values) => Err(Refusal::POrL),
        Some(Quantity::P) if may_be_p => Ok((Quantity::P, Basis::Title)),
        _ if !runs_as_q(values) => Err(Refusal::Shapeless),
        Some(Quantity::DeathRate) => Ok((q_or_m(values, None)?, Basis::Title)),
        Some(quantity @ (Quantity::Q | Quantity::M)) => Ok((quantity, Basis::Title)),
        _ => Ok((q_or_m(values, Some(Quantity::Q))?, Basis::Shape)),
    }
}

pub(super) fn by_itself(series: &Series, values: &Values) -> Result<(Quantity, Basis), Refusal> {
    if series.is_off_age {
        return Err(Refusal::OffAge);
    }
    let Some(hint) = series.hint else {
        return unheaded(series, values);
    };
    let quantity = match hint.quantity {
        Quantity::P if hint.is_plain => Quantity::P,
        Quantity::P if values.first().number.is_one() && runs_as_l(values) => Quantity::L,
        Quantity::P if is_cumulative(values) => return Err(Refusal::POrL),
        Quantity::Survival if runs_as_l(values) => Quantity::L,
        Quantity::YearsLived if falls(values) && starts_at_a_radix(values) => Quantity::L,
        Quantity::SurvivalRatio if values.greatest() <= 1.0 => return Err(Refusal::POrRatio),
        Quantity::SurvivalRatio => return Err(Refusal::Holds(Quantity::Other)),
        Quantity::Survival if values.greatest() <= 1.0 => return Err(Refusal::POrL),
        Quantity::Mortality if runs_as_l(values) => return Ok((Quantity::L, Basis::Shape)),
        Quantity::Mortality => q_or_m(values, Some(Quantity::Q))?,
        Quantity::DeathRate => q_or_m(values, None)?,
        // `Mx` is also a commutation column.
        Quantity::M if falls(values) && values.greatest() > 2.0 => {
            return Err(Refusal::Holds(Quantity::Other));
        }
        quantity if quantity.gives_a_table() => quantity,
        quantity => return Err(Refusal::Holds(quantity)),
    };
    Ok((quantity, Basis::Heading))
}
