//! What is paid to each group of survivors.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

use super::amounts::too_large;
use super::listing::{Benefit, Formulas, Listing, Spelling, names_in};
use super::{Amounts, Group, Orders, orders, sequences, table_file};
use crate::algebra::{Polynomial, Rational, Symbol};
use crate::error::quoted;
use crate::{Error, Input, Progress};

const MOST_SYMBOLIC: usize = 14;
const MOST_BY_COUNT: usize = 1000;

/// A yearly amount for every group of survivors among some lives.
#[derive(Clone, Debug)]
pub struct Benefits {
    pub(crate) lives: Vec<String>,
    pub(crate) symbols: Vec<String>,
    pub(crate) amounts: Amounts,
    /// Whether `amounts` is indexed by the size of a group, and not by the group.
    pub(crate) by_count: bool,
    /// What must be added to `amounts` where the order of deaths matters.
    pub(crate) orders: Option<Orders>,
    notes: Vec<String>,
}

fn numbered_lives(count: usize) -> Vec<String> {
    (1..=count).map(|life| life.to_string()).collect()
}

impl Benefits {
    pub(super) fn new(
        lives: Vec<String>,
        symbols: Vec<String>,
        amounts: Amounts,
        by_count: bool,
        notes: Vec<String>,
    ) -> Result<Self, Error> {
        const MOST_TERMS: usize = 10_000_000;
        if amounts.has_symbols() {
            // A term of one benefit can turn up in the factor of every larger group.
            let (mut spread, mut distinct) = (0, FxHashSet::default());
            for (index, monomial, _) in amounts.multiples() {
                spread += if by_count {
                    lives.len() + 1 - index
                } else {
                    amounts.len() >> index.count_ones()
                };
                distinct.insert(monomial);
            }
            if spread.min(distinct.len() * amounts.len()) > MOST_TERMS {
                return Err(too_large());
            }
        }
        Ok(Self {
            lives,
            symbols,
            amounts,
            by_count,
            orders: None,
            notes,
        })
    }

    /// `amounts` has a benefit for each of [`sequences`].
    pub(super) fn by_order(
        lives: Vec<String>,
        symbols: Vec<String>,
        amounts: Amounts,
        notes: Vec<String>,
    ) -> Result<Self, Error> {
        let (usual, orders) = orders::separate(amounts, lives.len())?;
        Ok(Self {
            orders,
            ..Self::new(lives, symbols, usual, false, notes)?
        })
    }

    /// A symbol of its own for every order of deaths: `C_3_12` is paid to 3 after 1 and then 2 have died.
    pub fn symbolic_by_order(lives: usize) -> Result<Self, Error> {
        if !(1..=orders::MOST_LIVES).contains(&lives) {
            return Err(Error::Limit(format!(
                "benefits by order of deaths have a limit of 1 to {} lives, not {lives}",
                orders::MOST_LIVES
            )));
        }
        let name = |sequence: &Vec<usize>| {
            let order = (sequence.len() > 1)
                .then(|| format!("_{}", sequence.iter().map(|life| life + 1).join("")));
            format!(
                "C_{}{}",
                orders::survivors(sequence, lives)
                    .members()
                    .map(|life| life + 1)
                    .join(""),
                order.unwrap_or_default()
            )
        };
        let symbols = sequences(lives).iter().map(name).collect_vec();
        let column = (0..symbols.len())
            .map(|symbol| Polynomial::symbol(symbol as Symbol))
            .collect();
        Self::by_order(
            numbered_lives(lives),
            symbols,
            Amounts::from_polynomials(column),
            Vec::new(),
        )
    }

    /// Reads a benefit table. `default` is paid to the groups that it does not list.
    pub fn read(
        input: Input,
        default: Option<&str>,
        progress: &dyn Progress,
    ) -> Result<Self, Error> {
        table_file::read(input, None, default, progress)
    }

    /// Reads a benefit table from one sheet of a workbook that has several.
    pub fn read_sheet(
        input: Input,
        sheet: &str,
        default: Option<&str>,
        progress: &dyn Progress,
    ) -> Result<Self, Error> {
        table_file::read(input, Some(sheet), default, progress)
    }

    /// Takes payments such as `x:y=1`, `x=2/3` and `z after x y=1/2`. `default` is paid to the other groups.
    pub fn from_payments(
        payments: &[impl AsRef<str>],
        default: Option<&str>,
    ) -> Result<Self, Error> {
        let locate = |entry: Option<usize>, cause: String| match entry {
            Some(entry) => Error::Request(format!(
                "--pay {}: {cause}",
                quoted(payments[entry - 1].as_ref())
            )),
            None => Error::Request(format!("--pay: {cause}")),
        };
        let mut spelling = Spelling::default();
        let mut pairs = Vec::new();
        for (payment, entry) in payments.iter().zip(1..) {
            let pair = payment.as_ref().split_once('=');
            let (group, benefit) =
                pair.ok_or_else(|| locate(Some(entry), "write it as `x:y=2/3`".to_owned()))?;
            let (group, died) = group.split_once(" after ").unwrap_or((group, ""));
            [group, died]
                .iter()
                .for_each(|names| spelling.observe(names.trim()));
            pairs.push((group.trim(), died.trim(), benefit.trim(), entry));
        }
        let mut listing = Listing::default();
        for (group, died, benefit, entry) in pairs {
            let mut add = || {
                let (group, benefit) = (
                    listing.group(group, &spelling)?,
                    listing.formulas.read(benefit, Some(entry))?,
                );
                listing.add(group, died, &spelling, entry, benefit)
            };
            add().map_err(|cause| locate(Some(entry), cause))?;
        }
        listing.finish(default, "payment", &locate)
    }

    /// Takes the benefit when one is alive, when two are alive, and so on.
    pub fn by_count(benefits: &[impl AsRef<str>]) -> Result<Self, Error> {
        if !(1..=MOST_BY_COUNT).contains(&benefits.len()) {
            let refusal = format!(
                "benefits by count have a limit of 1 to {} lives, not {}",
                crate::error::grouped(MOST_BY_COUNT),
                benefits.len()
            );
            return Err(Error::Limit(refusal));
        }
        let locate = |entry: Option<usize>, cause: String| {
            Error::Request(format!(
                "--by-count, benefit {}: {cause}",
                entry.unwrap_or_default()
            ))
        };
        let mut formulas = Formulas::default();
        let mut column = vec![Benefit::Number(Rational::ZERO)];
        for (text, alive) in benefits.iter().zip(1..) {
            column.push(
                formulas
                    .read(text.as_ref().trim(), Some(alive))
                    .map_err(|cause| locate(Some(alive), cause))?,
            );
        }
        let (symbols, formulas) = formulas.evaluate(&locate)?;
        Self::new(
            numbered_lives(benefits.len()),
            symbols,
            Benefit::column(column, &formulas)?,
            true,
            Vec::new(),
        )
    }

    /// A symbol of its own for every group of this many lives: `C_1`, `C_2`, `C_12`.
    pub fn symbolic(lives: usize) -> Result<Self, Error> {
        if !(1..=MOST_SYMBOLIC).contains(&lives) {
            return Err(Error::Limit(format!(
                "all-symbolic benefits have a limit of 1 to {MOST_SYMBOLIC} lives, not {lives}; \
                 --by-count takes up to 1,000"
            )));
        }
        let mut column = vec![Polynomial::zero(); 1 << lives];
        let mut symbols = Vec::new();
        for group in Group::all_from_largest(lives) {
            column[group.index()] = Polynomial::symbol(symbols.len() as Symbol);
            symbols.push(format!(
                "C_{}",
                group
                    .members()
                    .map(|life| life + 1)
                    .join(if lives < 10 { "" } else { "_" })
            ));
        }
        Self::new(
            numbered_lives(lives),
            symbols,
            Amounts::from_polynomials(column),
            false,
            Vec::new(),
        )
    }

    /// What was assumed in reading the benefits, for the user to see.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn index_of(&self, group: Group) -> usize {
        if self.by_count {
            group.size()
        } else {
            group.index()
        }
    }

    /// The lives that a text such as `1:2`, `xy` or `Anna & Ben` names, in rising order.
    pub(super) fn members_of(&self, group: &str) -> Result<Vec<usize>, Error> {
        let group: String = group.nfc().collect();
        let find = |name: &str| self.lives.iter().position(|life| life == name.trim());
        let members: Option<Vec<usize>> = (group.split(':').map(find).collect::<Option<_>>())
            .or_else(|| names_in(&group).map(find).collect())
            .or_else(|| {
                group
                    .chars()
                    .map(|letter| find(&letter.to_string()))
                    .collect()
            });
        match members {
            Some(members) if !members.is_empty() && members.iter().all_unique() => {
                Ok(members.into_iter().sorted().collect())
            }
            _ => Err(Error::Request(format!(
                "--factor {} is not a group of these lives: {}. Name each once, with `:` between them",
                quoted(&group),
                self.lives.iter().take(22).join(", "),
            ))),
        }
    }
}
