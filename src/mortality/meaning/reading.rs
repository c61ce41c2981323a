//! From the chosen column to a life table, with an account of what was taken and why.

use itertools::Itertools;

use super::evidence::Evidence;
use super::finding::{Finding, Tie};
use super::shape::Basis;
use super::values::Values;
use super::{scale, select};
use crate::Error;
use crate::algebra::Rational;
use crate::error::{counted, quoted};
use crate::mortality::account::{Account, Source};
use crate::mortality::headings::Quantity;
use crate::mortality::layout::{Reason, Series};
use crate::mortality::listed::Entry;
use crate::mortality::{Listed, Measure};

fn describe(series: &Series) -> String {
    let place = if series.source.grid.is_turned() {
        format!("row {}", series.first_row())
    } else {
        format!("column {}", series.column() + 1)
    };
    match series.heading.as_str() {
        "" => place,
        heading => format!("{place} ({})", quoted(heading)),
    }
}

/// `ages 3, 7 and 9`, or how many where there are more.
fn some_ages(ages: &[i64]) -> String {
    match ages {
        [age] => format!("age {age}"),
        [first @ .., last] if ages.len() <= 5 => {
            format!("ages {} and {last}", first.iter().join(", "))
        }
        [first, .., last] => format!("{} ages from {first} to {last}", ages.len()),
        [] => "no age".to_owned(),
    }
}

/// The chosen column while it is read.
struct Reading<'e, 's, 'a> {
    evidence: &'e Evidence<'s, 'a>,
    at: usize,
    series: &'s Series<'a>,
    values: &'e Values,
    account: &'e mut Account,
}

pub(super) fn read(evidence: &Evidence, at: usize, account: &mut Account) -> Result<Listed, Error> {
    let finding = &evidence.findings[at];
    let series = finding.series;
    let values = &Values::of(series)?;
    let fault = |cause: String| series.source.grid.sheet.error(values.first().row, cause);
    let (quantity, basis) = finding
        .holds
        .map_err(|refusal| fault(format!("{} {refusal}", describe(series))))?;
    let scale = match finding.scale {
        _ if quantity == Quantity::L => 1,
        Some(scale) => scale,
        None => scale::stated(series, values, quantity).map_err(fault)?,
    };
    let mut reading = Reading {
        evidence,
        at,
        series,
        values,
        account,
    };
    reading.note_assumptions(quantity, basis, scale);
    reading.list_sources(quantity, scale);
    let measure = match quantity {
        Quantity::L => Measure::L,
        Quantity::P => Measure::P,
        _ => Measure::Q,
    };
    let entries = reading.entries(quantity, scale)?;
    let mut listed = Listed::new(measure, entries, values.first().row)
        .map_err(|(row, cause)| series.source.grid.sheet.error(row, cause))?;
    reading.note_open_end(&listed);
    if let Some(columns) = &series.select {
        listed.select = select::rates(series, columns, values, (quantity, scale), &listed)?;
        select::list_sources(series, columns, quantity, account);
    }
    Ok(listed)
}

impl Reading<'_, '_, '_> {
    fn note(&mut self, note: impl Into<String>) {
        self.account.notes.push(note.into());
    }

    fn note_assumptions(&mut self, quantity: Quantity, basis: Basis, scale: i64) {
        let (series, name) = (self.series, quantity.name());
        let finding = &self.evidence.findings[self.at];
        let hinted = series.hint.map(|hint| hint.quantity);
        match (basis, hinted) {
            (Basis::Shape, _) => self.note(format!(
                "no heading says what the values are; they are taken as {name}"
            )),
            (Basis::Title, _) => self.note(format!(
                "the values are taken as {name}, going by the title"
            )),
            (Basis::Heading, Some(Quantity::Mortality | Quantity::DeathRate))
                if name == "q" && !self.values.last().number.is_one() =>
            {
                self.note("the rates are taken as q; central rates are headed `mx`");
            }
            (Basis::Heading, Some(Quantity::YearsLived)) => self.note(format!(
                "{} is taken as l, not as years lived",
                describe(series)
            )),
            (Basis::Heading, Some(Quantity::P)) if quantity == Quantity::L => {
                self.note("the chances start at 1 and fall, so they are taken as l");
            }
            (
                Basis::Agreement,
                Some(hinted @ (Quantity::Q | Quantity::P | Quantity::L | Quantity::M)),
            ) if hinted != quantity && series.hint.is_some_and(|hint| hint.is_plain) => {
                let warning = format!(
                    "{} is headed as {}, but its numbers are those of {name}; it is taken as {name}",
                    describe(series),
                    hinted.name()
                );
                self.account.warnings.push(warning);
            }
            _ => {}
        }
        if scale > 1 {
            self.note(format!("the values are taken as per {scale}"));
        }
        if series.source.reason == Reason::Unheaded {
            let column = series.pieces[0].age_column + 1;
            self.note(format!(
                "column {column} has no heading and rises by one, so it is taken as the age"
            ));
        }
        if series.infant_rows > 0 {
            let rows = counted(series.infant_rows, "row", "rows");
            self.note(format!("the table starts again at age 0 after {rows} for parts of the first year, which are left out"));
        }
        if series.is_qualified && finding.series.select.is_none() {
            self.note(format!(
                "{} is read as a table of its own, as asked",
                describe(series)
            ));
        }
    }

    /// Lists the ages, the chosen column, and those that it was held against.
    fn list_sources(&mut self, quantity: Quantity, scale: i64) {
        let (series, evidence) = (self.series, self.evidence);
        let why = match series.source.reason {
            _ if series.source.grid.is_turned() => "they rise by one along a row",
            Reason::Heading | Reason::HeadingAlone => "its heading says so, and it rises by one",
            Reason::Worded => "its cells are written as ages",
            _ => "it rises by one",
        };
        let mut ages = Source::new("age", &series.age_heading, why);
        if series.source.grid.is_turned() {
            ages.heading.clear();
        } else {
            ages.columns = series
                .pieces
                .iter()
                .map(|piece| piece.age_column + 1)
                .unique()
                .collect();
        }
        self.account.sources.push(ages);
        let table = evidence.table_of(self.at).into_iter();
        for at in table.sorted_by_key(|at| *at != self.at) {
            let finding = &evidence.findings[at];
            let own = if at == self.at {
                Some(quantity)
            } else {
                finding.quantity()
            };
            let mut source =
                source_of(finding.series, own.map_or("", Quantity::name), self.why(at));
            source.per = if at == self.at {
                scale
            } else {
                finding.scale.unwrap_or(1)
            };
            source.is_used = at == self.at;
            self.account.sources.push(source);
            self.account.warnings.extend(self.contradiction(finding));
            if finding.quantity() == Some(Quantity::Expectation) {
                let printed = finding.values.as_ref().ok().map(|values| values.first());
                self.account.printed_expectation =
                    printed.map(|value| (value.age, value.number.clone()));
            }
        }
    }

    fn why(&self, at: usize) -> String {
        let finding = &self.evidence.findings[at];
        let name = |at: usize| {
            self.evidence.findings[at]
                .quantity()
                .map_or("", Quantity::name)
        };
        let agreeing = self
            .evidence
            .tied_to(at)
            .filter(|(_, other)| other.tie.as_ref().is_some_and(|tie| tie.agrees));
        let agreeing = agreeing.map(|(other, _)| name(other)).unique().join(", ");
        let by_itself = match finding.holds {
            Ok((_, Basis::Title)) => "the title says so",
            _ if finding
                .series
                .hint
                .is_some_and(|hint| hint.quantity.name() == name(at)) =>
            {
                "its heading says so"
            }
            Ok((_, Basis::Heading)) => "its heading and its numbers suggest it",
            Ok((Quantity::L, _)) => "it falls as l does",
            Ok((_, Basis::Shape)) => "it runs as q does",
            _ => "",
        };
        let by_others = match &finding.tie {
            Some(Tie { base, fit, .. }) if fit.compared > 0 => {
                let agreed = fit.compared - fit.misfits.len();
                format!(
                    "it agrees with {} at {agreed} of {}",
                    name(*base),
                    counted(fit.compared, "age", "ages")
                )
            }
            _ if agreeing.is_empty() => String::new(),
            _ => format!("it agrees with {agreeing}"),
        };
        [by_itself, &by_others]
            .into_iter()
            .filter(|why| !why.is_empty())
            .join(", and ")
    }

    /// The other quantities depend on when in the year people die, so they contradict nothing.
    fn contradiction(&self, finding: &Finding) -> Option<String> {
        let tie = finding
            .tie
            .as_ref()
            .filter(|tie| !tie.fit.misfits.is_empty())?;
        let is_far_off = tie.fit.misfits.len() * 2 > tie.fit.compared && finding.scale.is_none();
        let quantity = finding.quantity()?;
        // `Deaths` and `Px` may be the deaths and the people that were counted.
        let is_certain = tie.agrees || finding.series.hint.is_some_and(|hint| hint.is_plain);
        let is_exact = match quantity {
            Quantity::Q => true,
            Quantity::P => is_certain || tie.base == self.at,
            Quantity::Deaths => is_certain,
            _ => false,
        };
        let base = &self.evidence.findings[tie.base];
        (is_exact || (quantity == Quantity::M && is_far_off)).then(|| {
            format!(
                "{} in {} and {} in {} contradict each other at {}; the table is read from {}",
                quantity.name(),
                describe(finding.series),
                base.quantity().map_or("", Quantity::name),
                describe(base.series),
                some_ages(&tie.fit.misfits),
                describe(self.series),
            )
        })
    }

    fn entries(&mut self, quantity: Quantity, scale: i64) -> Result<Vec<Entry<usize>>, Error> {
        let values = self.values;
        let entry = |value: &super::values::Value| Entry {
            place: value.row,
            age: value.age,
            value: &value.number / &scale.into(),
        };
        let mut entries = values.all.iter().map(entry).collect_vec();
        if quantity == Quantity::M {
            self.central_rates_to_q(&mut entries)?;
        }
        let is_rate = matches!(quantity, Quantity::Q | Quantity::M);
        // Some tables per mille have a plain 1 for the open group.
        if is_rate && values.ends_open && (quantity == Quantity::M || values.last().number.is_one())
        {
            entries
                .last_mut()
                .into_iter()
                .for_each(|last| last.value = Rational::ONE);
        }
        let last = entries
            .iter()
            .rposition(|entry| !entry.value.is_zero())
            .unwrap_or(0);
        let is_padded = last + 2 < entries.len() && entries[last].value > Rational::new(1, 5);
        if is_rate && is_padded && !entries[last].value.is_one() {
            self.note(format!(
                "the zeros after age {} are taken as padding",
                entries[last].age
            ));
            entries.truncate(last + 1);
        }
        Ok(entries)
    }

    /// The column of a, if one belongs to the chosen m.
    fn fractions(&self) -> Option<(&Series<'_>, Values)> {
        let findings = self.evidence.findings.iter().enumerate();
        let others = findings.filter(|(at, other)| {
            other.quantity() == Some(Quantity::Fraction)
                && self.evidence.may_share_a_table(*at, self.at)
        });
        let distance = |at: usize| {
            (
                self.evidence.findings[at]
                    .series
                    .column()
                    .abs_diff(self.series.column()),
                at < self.at,
            )
        };
        let series = others.min_by_key(|other| distance(other.0))?.1.series;
        let values = Values::of(series).ok()?;
        // `ax` is also an annuity. In an open group, a is the expectation of life.
        let are_parts = values
            .floats()
            .take(values.all.len() - 1)
            .all(|a| (0.0..=1.0).contains(&a));
        are_parts.then_some((series, values))
    }

    fn central_rates_to_q(&mut self, entries: &mut [Entry<usize>]) -> Result<(), Error> {
        let fractions = self.fractions();
        for Entry { place, age, value } in entries {
            if value.is_negative() || (*age < 85 && *value > 2.into()) {
                let cause = format!(
                    "m is {} at age {age}; a column per mille is headed `1000 mx`",
                    value.plain()
                );
                return Err(self.series.source.grid.sheet.error(*place, cause));
            }
            let given = fractions
                .as_ref()
                .and_then(|(_, all)| all.all.iter().find(|a| a.age == *age));
            let given = given
                .map(|a| a.number.clone())
                .filter(|a| *a <= Rational::ONE && !a.is_negative());
            let lost = &(&Rational::ONE - &given.unwrap_or(Rational::new(1, 2))) * value;
            *value = (&*value / &(&Rational::ONE + &lost)).min(Rational::ONE);
        }
        let source = fractions
            .as_ref()
            .map(|(series, _)| source_of(series, "a", "its heading says so"));
        let a = fractions.map_or("a = 1/2".to_owned(), |(series, _)| {
            format!("a from {}", describe(series))
        });
        self.account.sources.extend(source);
        self.note(format!(
            "the values are central rates m; q is taken as m/(1 + (1 − a)·m), with {a}"
        ));
        Ok(())
    }

    /// A table that stops at `85+` says little about the half of its lives who get there.
    fn note_open_end(&mut self, listed: &Listed) {
        let age = self.values.last().age;
        if self.values.ends_open && age <= listed.last_age() {
            let years = listed.q.iter().take((age - listed.first_age) as usize);
            let share = 100.0 * years.map(|q| 1.0 - q.to_f64()).product::<f64>();
            if share >= 1.0 {
                self.note(format!(
                    "the last row is for all ages from {age}, which {share:.0}% of the lives reach; \
                     in this table they all die before age {}",
                    listed.last_age() + 1
                ));
            }
        }
    }
}

pub(super) fn source_of(series: &Series, holds: &str, why: impl Into<String>) -> Source {
    let mut source = Source::new(holds, &series.heading, why);
    if series.source.grid.is_turned() {
        source.row = Some(series.first_row());
    } else {
        source.columns = series
            .pieces
            .iter()
            .map(|piece| piece.column + 1)
            .unique()
            .collect();
    }
    source
}
