//! A derivation as JSON. It is streamed, because it can have millions of terms.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::result::{describe, write_figures};
use super::{DerivationReport, Notation, Statements, steps};
use crate::render::chain::Chain;
use crate::render::latex::Dialect;
use crate::render::page::TextPage;
use crate::render::style::{Algebra, Style};
use crate::survivors::Coefficient;
use crate::{Class, Method};

/// Benefits given by count list their groups too, up to this many lives.
const MOST_LISTED_BY_COUNT: usize = 16;

fn key(out: &mut dyn Write, name: &str, value: impl Into<Value>) -> io::Result<()> {
    write!(out, ",\n  \"{name}\": {}", value.into())
}

pub(super) fn write(report: &DerivationReport, out: &mut dyn Write) -> io::Result<()> {
    let derivation = report.derivation;
    let algebra = Algebra::new(Style::Typed, &derivation.benefits.symbols, false);
    write!(out, "{{\n  \"lives\": {}", json!(derivation.lives()))?;
    key(
        out,
        "class",
        match derivation.class {
            Class::ByOrder => "order",
            Class::ByComposition => "composition",
            Class::ByCount => "count",
            Class::Constant => "constant",
        },
    )?;
    key(
        out,
        "method",
        match derivation.method {
            Method::Inversion => "inversion",
            Method::Substitution => "substitution",
            Method::Determinant => "determinant",
        },
    )?;
    key(out, "annuity", describe(report.annuity))?;
    terms(report, &algebra, out)?;
    if let (Some((benefits, factors)), None) = (&derivation.by_count, &derivation.only) {
        let sizes = (1..factors.len()).map(|size| {
            json!({"size": size, "benefit": algebra.spelled(&benefits.get(size)), "coefficient": algebra.spelled(&factors.get(size))})
        });
        key(out, "by_count", sizes.collect::<Value>())?;
    }
    if let Some(orders) = &derivation.benefits.orders {
        let names = |members: &mut dyn Iterator<Item = usize>| {
            members
                .map(|life| derivation.lives()[life].as_str())
                .collect::<Value>()
        };
        let terms = orders.reversions.iter().enumerate().map(|(place, reversion)| {
            json!({"lives": names(&mut reversion.alive.members()), "died": names(&mut reversion.died.iter().copied()), "coefficient": algebra.spelled(&orders.factors.get(place))})
        });
        key(out, "order_terms", terms.collect::<Value>())?;
    }
    if report.steps {
        let mut text = Vec::new();
        let notation = Notation::new(derivation, report.annuity, Style::Text, Dialect::Package);
        let statements = Statements::new(derivation, &notation, report.annuity);
        steps::write(
            derivation,
            &notation,
            &statements,
            &mut TextPage::new(&mut text),
        )?;
        key(
            out,
            "steps",
            String::from_utf8_lossy(&text).lines().collect::<Value>(),
        )?;
    }
    if let Some(valuation) = report.valuation {
        key(
            out,
            "ages",
            valuation
                .lives
                .iter()
                .map(|life| life.0.plain())
                .collect::<Value>(),
        )?;
        key(
            out,
            "tables",
            valuation
                .lives
                .iter()
                .map(|life| life.1.as_str())
                .collect::<Value>(),
        )?;
        let rate = &valuation.rate;
        key(
            out,
            "interest",
            rate.exact()
                .map_or_else(|| rate.expression.to_string(), |rate| rate.plain()),
        )?;
        for (name, figures) in [
            ("value", &valuation.from_decomposition),
            ("direct_value", &valuation.from_groups),
        ] {
            let mut chain = Chain::new();
            write_figures(&mut chain, figures, &derivation.benefits.amounts, &algebra);
            key(out, name, chain.text)?;
        }
    }
    writeln!(out, "\n}}")
}

fn terms(report: &DerivationReport, algebra: &Algebra, out: &mut dyn Write) -> io::Result<()> {
    let derivation = report.derivation;
    let names: Vec<String> = derivation
        .solved_lives()
        .into_iter()
        .map(|name| json!(name).to_string())
        .collect();
    if derivation.only.is_none()
        && derivation.benefits.by_count
        && names.len() > MOST_LISTED_BY_COUNT
    {
        return Ok(());
    }
    write!(out, ",\n  \"terms\": [")?;
    let (mut line, mut separator) = (Chain::new(), "");
    let mut term = |members: &mut dyn Iterator<Item = usize>, factor: Coefficient| {
        if factor.is_zero() {
            return Ok(());
        }
        line.clear();
        line.text.extend([
            std::mem::replace(&mut separator, ","),
            "\n    {\"lives\": [",
        ]);
        for (place, life) in members.enumerate() {
            line.text
                .extend([if place == 0 { "" } else { ", " }, &names[life]]);
        }
        // A coefficient is made of digits, letters and signs that JSON takes as they are.
        line.open("], \"coefficient\": \"");
        algebra.alone(&mut line, &factor);
        line.word("\"}");
        out.write_all(line.text.as_bytes())
    };
    if derivation.only.is_some() {
        term(
            &mut (0..names.len()),
            derivation.factors().get(derivation.factors().len() - 1),
        )?;
    } else {
        derivation
            .terms()
            .try_for_each(|(group, factor)| term(&mut group.members(), factor))?;
    }
    write!(out, "\n  ]")
}
