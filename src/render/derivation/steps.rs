//! The working, in the order of the paper: system, substitution, inclusion–exclusion, determinant, minors.

use std::io;

use super::names::free_letter;
use super::{Notation, Statements};
use crate::Derivation;
use crate::algebra::{Polynomial, Rational, SparseMatrix};
use crate::render::chain::Chain;
use crate::render::latex::identifier;
use crate::render::page::Page;
use crate::survivors::{Amounts, Coefficient, Group, pascal_rows};

/// A larger matrix does not fit on a page.
const MOST_ROWS_SHOWN: usize = 31;

/// A row of the system: a group, or a size of group.
struct Row<'a> {
    /// What tells its signs from those of other rows, as it is typed: `_12`.
    index: String,
    factor_sign: String,
    benefit_sign: String,
    benefit: Coefficient<'a>,
    factor: Coefficient<'a>,
    size: usize,
    /// The coefficient of each factor in this row's equation.
    weights: Vec<Rational>,
}

fn rows_by_group<'a>(
    benefits: &'a Amounts,
    factors: &'a Amounts,
    notation: &Notation,
    letter: &str,
) -> Vec<Row<'a>> {
    let groups = || Group::all(notation.lives.len());
    let row = |group: Group| Row {
        index: notation.names.on("", group.members()),
        factor_sign: notation.on(&notation.names.factor, group.members()),
        benefit_sign: notation.on(letter, group.members()),
        benefit: benefits.get(group.index()),
        factor: factors.get(group.index()),
        size: group.size(),
        weights: groups()
            .map(|part| i64::from(part.is_within(group)).into())
            .collect(),
    };
    groups().map(row).collect()
}

fn rows_by_size<'a>(
    benefits: &'a Amounts,
    factors: &'a Amounts,
    notation: &Notation,
    letter: &str,
) -> Vec<Row<'a>> {
    let row = |(size, binomials): (usize, Vec<Rational>)| Row {
        index: format!("_{size}"),
        factor_sign: notation.on_size(&notation.names.factor, size),
        benefit_sign: notation.on_size(letter, size),
        benefit: benefits.get(size),
        factor: factors.get(size),
        size,
        weights: (1..benefits.len())
            .map(|part| binomials.get(part).cloned().unwrap_or_default())
            .collect(),
    };
    pascal_rows()
        .enumerate()
        .take(benefits.len())
        .skip(1)
        .map(row)
        .collect()
}

struct Working<'a> {
    rows: Vec<Row<'a>>,
    notation: &'a Notation,
    benefit_letter: &'a str,
}

impl<'a> Working<'a> {
    /// The rows that have a weight, the largest groups first.
    fn weighted<'w>(&'w self, weights: &'w [Rational]) -> Vec<(&'w Rational, &'w Row<'a>)> {
        let mut terms: Vec<_> = weights
            .iter()
            .zip(&self.rows)
            .filter(|term| !term.0.is_zero())
            .collect();
        terms.sort_by_key(|term| std::cmp::Reverse(term.1.size));
        terms
    }

    fn add(&self, chain: &mut Chain, negative: bool, weight: &Rational, sign: &str) {
        self.notation
            .algebra
            .multiple(chain, negative, &Coefficient::Number(weight.clone()), sign);
    }

    /// Adds a known amount where its sign stood, in brackets if it could be misread.
    fn add_known(
        &self,
        chain: &mut Chain,
        negative: bool,
        weight: &Rational,
        amount: &Coefficient,
    ) {
        let is_plain = matches!(amount, Coefficient::Number(number) if !number.is_negative());
        let is_unit = weight.abs().is_one();
        let is_symbol = matches!(amount, Coefficient::Polynomial(sum) if matches!(sum.terms(), [term] if term.1.is_positive()));
        if is_unit && (is_plain || is_symbol) {
            return self.notation.algebra.multiple(
                chain,
                negative != weight.is_negative(),
                amount,
                "",
            );
        }
        self.add(chain, negative, weight, "(");
        chain.open("");
        self.notation.algebra.alone(chain, amount);
        chain.word(")");
    }

    fn conclude(
        &self,
        mut chain: Chain,
        amount: &Coefficient,
        page: &mut dyn Page,
    ) -> io::Result<()> {
        // All-symbolic benefits would otherwise end in `C_1 = C_1`.
        let value = self.notation.algebra.spelled(amount);
        if !chain.text.ends_with(&format!("= {value}")) {
            chain.relation("=");
            self.notation.algebra.alone(&mut chain, amount);
        }
        page.equation(&chain)
    }

    fn system(&self, page: &mut dyn Page) -> io::Result<()> {
        page.heading("The system")?;
        page.paragraph(&format!(
            "While a group is alive, the annuities on all its parts are paid. Their factors {} add up to its benefit {}:",
            self.notation.names.factor, self.benefit_letter
        ))?;
        self.rows.iter().try_for_each(|row| {
            let mut chain = Chain::new();
            self.weighted(&row.weights)
                .iter()
                .for_each(|(weight, part)| self.add(&mut chain, false, weight, &part.factor_sign));
            chain.relation("=");
            chain.word(&row.benefit_sign);
            self.conclude(chain, &row.benefit, page)
        })
    }

    fn substitution(&self, page: &mut dyn Page) -> io::Result<()> {
        page.heading("Successive substitution")?;
        self.rows.iter().try_for_each(|row| {
            let smaller = &self.weighted(&row.weights)[1..];
            let mut chain = Chain::defining(&row.factor_sign);
            chain.word(&row.benefit_sign);
            smaller
                .iter()
                .for_each(|(weight, part)| self.add(&mut chain, true, weight, &part.factor_sign));
            if !smaller.is_empty() {
                chain.relation("=");
                self.add_known(&mut chain, false, &Rational::ONE, &row.benefit);
                smaller.iter().for_each(|(weight, part)| {
                    self.add_known(&mut chain, true, weight, &part.factor)
                });
            }
            self.conclude(chain, &row.factor, page)
        })
    }

    fn inclusion_exclusion(&self, page: &mut dyn Page) -> io::Result<()> {
        page.heading("Inclusion and exclusion")?;
        self.rows.iter().try_for_each(|row| {
            let terms = self.weighted(&row.weights);
            let is_odd = |part: &Row| (row.size - part.size) % 2 == 1;
            let mut chain = Chain::defining(&row.factor_sign);
            terms.iter().for_each(|(weight, part)| {
                self.add(&mut chain, is_odd(part), weight, &part.benefit_sign)
            });
            if terms.len() > 1 && matches!(row.factor, Coefficient::Number(_)) {
                chain.relation("=");
                terms.iter().for_each(|(weight, part)| {
                    self.add_known(&mut chain, is_odd(part), weight, &part.benefit)
                });
            }
            self.conclude(chain, &row.factor, page)
        })
    }

    fn cramers_rule(&self, shown: usize, page: &mut dyn Page) -> io::Result<()> {
        page.heading("Cramer's rule")?;
        page.paragraph(
            "The matrix has ones on its diagonal and zeros above it, so its determinant is 1.",
        )?;
        if self.rows.len() <= MOST_ROWS_SHOWN {
            let mut cells: Vec<Vec<String>> = self
                .rows
                .iter()
                .map(|row| row.weights.iter().map(Rational::to_string).collect())
                .collect();
            page.determinant("", &cells, "1")?;
            page.paragraph(
                "A factor is the determinant with the benefits in its column. For one of them:",
            )?;
            cells
                .iter_mut()
                .zip(&self.rows)
                .for_each(|(cells, row)| cells[shown].clone_from(&row.benefit_sign));
            page.determinant(&self.rows[shown].factor_sign, &cells, "")?;
        }
        page.paragraph(
            "Expanded along the column of benefits, with the signed minors in brackets. All other minors are 0:",
        )?;
        let column = |at: usize| {
            self.rows
                .iter()
                .map(move |row| Polynomial::from(row.weights[at].clone()))
                .enumerate()
        };
        let matrix = SparseMatrix::from_columns((0..self.rows.len()).map(column));
        self.rows.iter().enumerate().try_for_each(|(at, row)| {
            let minors: Vec<Rational> = matrix
                .cofactors(at)
                .iter()
                .filter_map(Polynomial::as_constant)
                .collect();
            let mut chain = Chain::defining(&row.factor_sign);
            for (minor, part) in self.weighted(&minors) {
                let sign = if minor.is_negative() {
                    self.notation.style.minus()
                } else {
                    "+"
                };
                chain.term(false, "");
                chain.word(&format!(
                    "({sign}{}){}{}",
                    minor.abs(),
                    self.notation.style.pick(" ", "\\,"),
                    part.benefit_sign
                ));
            }
            self.conclude(chain, &row.factor, page)
        })
    }
}

pub(super) fn write(
    derivation: &Derivation,
    notation: &Notation,
    statements: &Statements,
    page: &mut dyn Page,
) -> io::Result<()> {
    let benefits = derivation.solved_benefits();
    let rows = if derivation.benefits.by_count {
        rows_by_size
    } else {
        rows_by_group
    };
    let rows = |letter: &str| rows(&benefits, derivation.factors(), notation, letter);
    // `C_12` may be a symbol of the table too, but only as the benefit of its own row.
    let taken = derivation
        .benefits
        .symbols
        .iter()
        .chain(&notation.names.ages);
    let is_taken = |name: &str| {
        taken
            .clone()
            .any(|other| identifier(other) == identifier(name))
    };
    let is_clear = |row: &Row| {
        let name = format!("C{}", row.index);
        !is_taken(&name) || notation.algebra.spelled(&row.benefit) == notation.letter(&name)
    };
    let letter = if rows("C").iter().all(is_clear) {
        "C".to_owned()
    } else {
        free_letter("BK", taken.clone())
    };
    let working = Working {
        rows: rows(&letter),
        notation,
        benefit_letter: &letter,
    };
    statements.identities(page)?;
    for row in &working.rows {
        for (name, amount) in [
            (&letter, &row.benefit),
            (&notation.names.factor, &row.factor),
        ] {
            let name = format!("{name}{}", row.index);
            if !is_taken(&name) {
                statements.amount(page, &name, amount)?;
            }
        }
    }
    let first_pair = working
        .rows
        .iter()
        .position(|row| row.size == 2)
        .filter(|_| derivation.only.is_none());
    working.system(page)?;
    working.substitution(page)?;
    working.inclusion_exclusion(page)?;
    working.cramers_rule(first_pair.unwrap_or(working.rows.len() - 1), page)
}
