//! The formula and its value.

use std::io;

use itertools::Itertools;

use super::{DerivationReport, Notation, Statements};
use crate::error::counted;
use crate::render::chain::Chain;
use crate::render::page::Page;
use crate::render::style::Algebra;
use crate::survivors::{Amounts, Coefficient};
use crate::valuation::Figures;
use crate::{Annuity, Class, Derivation, Valuation};

/// Past this many lives, a symmetric formula is given in Z alone.
const MOST_SYMMETRIC_LISTED: usize = 5;

pub(super) fn introduction(derivation: &Derivation) -> String {
    let lives = derivation.lives();
    let names = if lives.len() > 22 {
        format!("1 to {}", lives.len())
    } else {
        lives.join(", ")
    };
    let class = match derivation.class {
        Class::ByOrder => "by order of deaths (it depends on who is alive, and on who died first)",
        Class::ByComposition => "by composition (it depends on who is alive)",
        Class::ByCount => "by count (it depends on how many are alive)",
        Class::Constant => "constant until the last death",
    };
    format!(
        "{}: {names}. The benefit is {class}.",
        counted(lives.len(), "life", "lives")
    )
}

pub(super) fn formula(
    derivation: &Derivation,
    notation: &Notation,
    statements: &Statements,
    page: &mut dyn Page,
) -> io::Result<()> {
    let (factors, lives) = (derivation.factors(), notation.lives.len());
    if derivation.only.is_some() {
        statements.definitions(
            page,
            [notation.names.on(&notation.names.factor, 0..lives)].into_iter(),
        )?;
        let mut chain = Chain::defining(&notation.on(&notation.names.factor, 0..lives));
        notation
            .algebra
            .alone(&mut chain, &factors.get(factors.len() - 1));
        return page.equation(&chain);
    }
    statements.value(page)?;
    if derivation.by_count.is_none() || lives <= MOST_SYMMETRIC_LISTED {
        by_group(derivation, notation, statements, page)?;
    }
    if derivation.benefits.orders.is_some() {
        page.paragraph("An annuity with a bar is paid while all the lives after the bar are alive, once those before it have died in the order of their numbers.")?;
    }
    match &derivation.by_count {
        Some((benefits, factors)) if lives > 1 => {
            statements.sums_by_size(page)?;
            by_count(derivation.class, benefits, factors, notation, page)
        }
        _ => Ok(()),
    }
}

fn by_group(
    derivation: &Derivation,
    notation: &Notation,
    statements: &Statements,
    page: &mut dyn Page,
) -> io::Result<()> {
    let is_long = |factor: &Coefficient| matches!(factor, Coefficient::Polynomial(sum) if sum.terms().len() > 4);
    let (mut chain, letter) = (notation.value_is(), &notation.names.factor);
    if derivation.factors().has_symbols() && derivation.terms().any(|(_, factor)| is_long(&factor))
    {
        let factor = notation.letter(&format!("{letter}_S"));
        chain.word(
            &notation
                .style
                .pick(format!("Σ {factor} "), format!("\\sum_S {factor}\\,")),
        );
        chain.word(&notation.any_annuity());
        corrections(derivation, notation, &mut chain);
        page.schema(&chain)?;
        page.paragraph("The sum runs over the groups S of lives, with these factors:")?;
        statements.factors(page)?;
        return derivation.terms().try_for_each(|(group, factor)| {
            let mut chain = Chain::defining(&notation.on(letter, group.members()));
            notation.algebra.alone(&mut chain, &factor);
            page.equation(&chain)
        });
    }
    let mut annuity = String::new();
    for (group, factor) in derivation.terms() {
        notation.annuity(group, &mut annuity);
        notation
            .algebra
            .multiple(&mut chain, false, &factor, &annuity);
    }
    corrections(derivation, notation, &mut chain);
    chain.end_sum();
    page.equation(&chain)
}

fn corrections(derivation: &Derivation, notation: &Notation, chain: &mut Chain) {
    for orders in derivation.benefits.orders.iter() {
        for (place, reversion) in orders.reversions.iter().enumerate() {
            notation.algebra.multiple(
                chain,
                false,
                &orders.factors.get(place),
                &notation.reversion(reversion),
            );
        }
    }
}

/// `R` as the sum of each amount of a column by size, times its sign.
fn sum_by_size(amounts: &Amounts, notation: &Notation, sign: impl Fn(usize) -> String) -> Chain {
    let mut chain = notation.value_is();
    for (size, amount) in (1..amounts.len())
        .map(|size| (size, amounts.get(size)))
        .filter(|term| !term.1.is_zero())
    {
        notation
            .algebra
            .multiple(&mut chain, false, &amount, &sign(size));
    }
    chain.end_sum();
    chain
}

fn by_count(
    class: Class,
    benefits: &Amounts,
    factors: &Amounts,
    notation: &Notation,
    page: &mut dyn Page,
) -> io::Result<()> {
    let z = &notation.names.by_size;
    page.paragraph(&format!(
        "With {z}(n) for the sum over all groups of n lives, and C(j) for the benefit while j are alive, \
         the factors have a binomial closed form:",
    ))?;
    let mut closed_form = Chain::defining(&notation.on_size(&notation.names.factor, "n"));
    closed_form.word(notation.style.pick(
        "Σ_{j=1..n} (−1)^(n−j) binomial(n, j) C_(j)",
        "\\sum_{j=1}^{n} (-1)^{n-j} \\binom{n}{j} C_{(j)}",
    ));
    page.schema(&closed_form)?;
    page.equation(&sum_by_size(factors, notation, |size| notation.z(size)))?;
    page.paragraph(&format!(
        "As a Z-formula, which is expanded in powers of {z} and the n-th power then read as {z}(n):"
    ))?;
    page.schema(&match class {
        Class::Constant => sum_by_size(&benefits.select(0..2), notation, |_| {
            notation.z_quotient(1, 1)
        }),
        _ => sum_by_size(benefits, notation, |alive| {
            notation.z_quotient(alive, alive + 1)
        }),
    })
}

/// A value, which is a polynomial where the benefits have symbols.
pub(super) fn write_figures(
    chain: &mut Chain,
    figures: &Figures,
    amounts: &Amounts,
    algebra: &Algebra,
) {
    if amounts.divisor().is_some() {
        chain.open("(");
    }
    for (monomial, figure) in figures {
        chain.term(figure.starts_with('-'), algebra.style.minus());
        chain.word(figure.trim_start_matches('-'));
        algebra.monomial(monomial, true, &mut chain.text);
    }
    if let Some(divisor) = amounts.divisor() {
        chain.word(")");
        algebra.divisors(chain, divisor);
    }
}

pub(super) fn describe(annuity: Annuity) -> String {
    let years = |count: u32| counted(count as usize, "year", "years");
    if annuity.is_endowment {
        return format!("pure endowments after {}", years(annuity.deferral));
    }
    let kind = if annuity.in_arrear {
        "immediate annuities"
    } else {
        "annuities-due"
    };
    let deferral = (annuity.deferral > 0).then(|| format!("deferred {}", years(annuity.deferral)));
    let term = annuity
        .term
        .map(|term| format!("for at most {}", years(term)));
    [kind.to_owned()]
        .into_iter()
        .chain(deferral)
        .chain(term)
        .join(", ")
}

pub(super) fn value(
    report: &DerivationReport,
    valuation: &Valuation,
    notation: &Notation,
    statements: &Statements,
    page: &mut dyn Page,
) -> io::Result<()> {
    let one_table = valuation.lives.iter().map(|life| &life.1).all_equal();
    let mut lives =
        report
            .derivation
            .lives()
            .iter()
            .zip(&valuation.lives)
            .map(|(name, (age, table))| {
                format!(
                    "{name} aged {}{}",
                    age.plain(),
                    if one_table {
                        String::new()
                    } else {
                        format!(" on {table}")
                    }
                )
            });
    let table = if one_table {
        format!(" on {}", valuation.lives[0].1)
    } else {
        String::new()
    };
    let rate = match valuation.rate.exact() {
        Some(rate) => format!("{}%", (rate * &100.into()).plain()),
        None => format!("the rate {}", valuation.rate.expression),
    };
    page.paragraph(&format!(
        "Valued as {} at {rate}{table}, with {}:",
        describe(report.annuity),
        lives.join("; ")
    ))?;
    statements.definitions(page, [notation.names.value.clone()].into_iter())?;
    let is_ordered = report.derivation.benefits.orders.is_some();
    for (figures, way) in [
        (&valuation.from_decomposition, "from the decomposition"),
        (
            &valuation.from_groups,
            if is_ordered {
                "from the multi-state model of the same lives"
            } else {
                "as the expected payment over the groups of survivors"
            },
        ),
    ] {
        let mut chain = notation.value_is();
        write_figures(
            &mut chain,
            figures,
            &report.derivation.benefits.amounts,
            &notation.algebra,
        );
        chain.may_break();
        chain.word(
            &notation
                .style
                .pick(format!("  {way}"), format!("\\quad\\text{{{way}}}")),
        );
        page.equation(&chain)?;
    }
    if is_ordered {
        page.paragraph("The error of the part that depends on the order is estimated, not bounded.")
    } else {
        Ok(())
    }
}
