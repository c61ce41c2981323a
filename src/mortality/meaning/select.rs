//! The select rates of a table in a spreadsheet's layout.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::values::{Value, Values};
use crate::Error;
use crate::algebra::Rational;
use crate::mortality::Listed;
use crate::mortality::account::{Account, SELECT_NOTE, Source};
use crate::mortality::headings::Quantity;
use crate::mortality::layout::{Rows, SelectColumns, Series};

/// For each year since selection, the values by age at selection.
fn by_selection(
    series: &Series,
    columns: &SelectColumns,
    rows: Rows,
) -> Result<Vec<BTreeMap<i64, Value>>, Error> {
    let year = |(elapsed, (_, pieces)): (i64, &(String, Vec<_>))| {
        let mut by_age = BTreeMap::new();
        for value in Values::in_pieces(series, pieces)?.all {
            let (age, row) = (value.age, value.row);
            let selected = if rows == Rows::Attained {
                age - elapsed
            } else {
                age
            };
            if by_age.insert(selected, value).is_some() {
                return Err(series
                    .source
                    .grid
                    .sheet
                    .error(row, format!("age {age} is listed twice")));
            }
        }
        Ok(by_age)
    };
    (0..).zip(&columns.years).map(year).collect()
}

/// Selection wears off, so the ultimate value that ends a row is worse than the one before it.
/// If it mostly is not, it belongs to the row's own age.
fn ends_its_row(
    last_year: &BTreeMap<i64, Value>,
    ultimate: &Values,
    period: i64,
    quantity: Quantity,
) -> bool {
    let pairs = ultimate
        .all
        .iter()
        .filter_map(|value| Some((&last_year.get(&(value.age - period))?.number, &value.number)));
    let are_worse = pairs.map(|(select, ultimate)| {
        if quantity == Quantity::Q {
            ultimate >= select
        } else {
            ultimate <= select
        }
    });
    let counts = are_worse.counts();
    counts.get(&true) > counts.get(&false)
}

/// By age at selection, q in each year of the select period. The select columns hold the same
/// quantity as the `ultimate` one, at the same scale.
pub(super) fn rates(
    series: &Series,
    columns: &SelectColumns,
    ultimate: &Values,
    (quantity, scale): (Quantity, i64),
    table: &Listed,
) -> Result<BTreeMap<i64, Vec<Rational>>, Error> {
    let sheet = series.source.grid.sheet;
    let refuse = |cause: &str| sheet.error(series.first_row(), cause);
    let rows = columns.rows.ok_or_else(|| {
        refuse("it is a select table, and its rows may be by age at selection or by attained age; head the ages `age at selection` or `attained age`")
    })?;
    if quantity == Quantity::M {
        return Err(refuse("a select table needs q, p or l, not central rates"));
    }
    let years = by_selection(series, columns, rows)?;
    let period = years.len() as i64;
    if columns.shift_is_assumed
        && !ends_its_row(&years[years.len() - 1], ultimate, period, quantity)
    {
        return Err(refuse(&format!(
            "the ultimate values may be for the age of their row, or for {period} years later; head them `{0}x` or `{0}x+{period}`",
            quantity.name()
        )));
    }
    let mut rates = BTreeMap::new();
    for age in years[0].keys().copied() {
        let joins = ultimate.all.iter().find(|value| value.age == age + period);
        let path = years
            .iter()
            .map(|year| year.get(&age))
            .chain([joins])
            .map_while(|value| value)
            .collect_vec();
        let mut row = Vec::new();
        for (elapsed, value) in path.iter().take(years.len()).enumerate() {
            let rate = &value.number / &scale.into();
            let q = match (quantity, path.get(elapsed + 1)) {
                (Quantity::L, Some(next)) if rate.is_positive() => {
                    &Rational::ONE - &(&next.number / &rate)
                }
                (Quantity::L, _) => break,
                (Quantity::P, _) => &Rational::ONE - &rate,
                _ => rate,
            };
            if q.is_negative() || q > Rational::ONE {
                let cause = match quantity {
                    Quantity::L => format!("l rises after [{age}]+{elapsed}"),
                    _ => format!("the select rate {} is outside 0..1", q.plain()),
                };
                return Err(sheet.error(value.row, cause));
            }
            row.push(q);
        }
        // A life whose later select years are missing must not pass for one with ultimate rates.
        let is_whole = row.len() == years.len()
            || row.iter().any(Rational::is_one)
            || age + row.len() as i64 >= table.last_age();
        if is_whole && !row.is_empty() {
            rates.insert(age, row);
        }
    }
    if rates.is_empty() {
        return Err(refuse(
            "no age has a value for each year of the select period",
        ));
    }
    Ok(rates)
}

pub(super) fn list_sources(
    series: &Series,
    columns: &SelectColumns,
    quantity: Quantity,
    account: &mut Account,
) {
    let why = match columns.rows {
        Some(Rows::Attained) => "its heading says so; the rows are by attained age",
        _ => "its heading says so; the rows are by age at selection",
    };
    for (elapsed, (heading, pieces)) in columns.years.iter().enumerate() {
        let later = if elapsed == 0 {
            String::new()
        } else {
            format!("+{elapsed}")
        };
        let mut source = Source::new(&format!("{}[x]{later}", quantity.name()), heading, why);
        if !series.source.grid.is_turned() {
            source.columns = pieces
                .iter()
                .map(|piece| piece.column + 1)
                .unique()
                .collect();
        }
        account.sources.push(source);
    }
    account.notes.push(SELECT_NOTE.to_owned());
    if columns.shift_is_assumed {
        let period = columns.years.len();
        account.notes.push(format!(
            "the ultimate value in the row of [x] is taken to be for age x + {period}"
        ));
    }
}
