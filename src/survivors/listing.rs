//! Collects groups and their benefits, in any order, into a full table.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::amounts::too_large;
use super::{Amounts, Benefits, Group, cell, orders};
use crate::Error;
use crate::algebra::{Budget, Fraction, Rational};
use crate::error::{counted, quoted};
use crate::input::parse_number;
use crate::syntax::Node;

pub(super) const MOST_LIVES: usize = 22;
/// For multiplying out the formulas, apart from a little for each.
const FORMULA_BUDGET: u64 = 2_000_000;
const COMPARISON_BUDGET: u64 = 1_000_000;
/// The terms of all benefits together.
const MOST_TERMS: u64 = 10_000_000;

/// Makes the error for an entry by its number, or for the whole listing.
pub(super) type Locate<'a> = &'a dyn Fn(Option<usize>, String) -> Error;

#[derive(Clone, PartialEq)]
pub(super) enum Benefit {
    Number(Rational),
    /// An index into the distinct formulas.
    Formula(u32),
}

/// The distinct formulas of a table, each parsed once, with the entry that first had it.
#[derive(Default)]
pub(super) struct Formulas {
    parsed: Vec<(String, Node, Option<usize>)>,
    by_text: FxHashMap<String, u32>,
}

impl Formulas {
    pub(super) fn read(&mut self, text: &str, entry: Option<usize>) -> Result<Benefit, String> {
        if let Some(known) = self.by_text.get(text) {
            return Ok(Benefit::Formula(*known));
        }
        if let Some(number) = parse_number(text) {
            return Ok(Benefit::Number(number));
        }
        let index = self.parsed.len() as u32;
        self.parsed
            .push((text.to_owned(), cell::parse(text)?, entry));
        self.by_text.insert(text.to_owned(), index);
        Ok(Benefit::Formula(index))
    }

    /// The names of the symbols in alphabetical order, and the value of each formula.
    pub(super) fn evaluate(&self, locate: Locate) -> Result<(Vec<String>, Vec<Fraction>), Error> {
        let mut symbols = BTreeSet::new();
        self.parsed
            .iter()
            .for_each(|(_, node, _)| cell::collect_symbols(node, &mut symbols));
        let symbols: Vec<String> = symbols.into_iter().map(str::to_owned).collect();
        let budget = Budget::new(FORMULA_BUDGET + 200 * self.parsed.len() as u64);
        let values = self.parsed.iter().map(|(text, node, entry)| {
            cell::value(node, &symbols, &budget).map_err(|fault| {
                locate(
                    *entry,
                    format!("cannot use the benefit {}: {fault}", quoted(text)),
                )
            })
        });
        let values = values.collect::<Result<_, _>>()?;
        Ok((symbols, values))
    }
}

impl Benefit {
    fn value(&self, formulas: &[Fraction]) -> Fraction {
        match self {
            Self::Number(number) => number.clone().into(),
            Self::Formula(index) => formulas[*index as usize].clone(),
        }
    }

    pub(super) fn equals(&self, other: &Self, formulas: &[Fraction]) -> bool {
        let difference = || {
            self.value(formulas)
                .minus(&other.value(formulas), &Budget::new(COMPARISON_BUDGET))
        };
        self == other || difference().is_ok_and(|difference| difference.is_zero())
    }

    /// Puts a column of benefits over one denominator.
    pub(super) fn column(benefits: Vec<Self>, formulas: &[Fraction]) -> Result<Amounts, Error> {
        if let Some(constants) = formulas
            .iter()
            .map(Fraction::as_constant)
            .collect::<Option<Vec<_>>>()
        {
            let numbers = benefits.into_iter().map(|benefit| match benefit {
                Self::Number(number) => number,
                Self::Formula(index) => constants[index as usize].clone(),
            });
            return Amounts::from_numbers(numbers.collect());
        }
        let size = |benefit: &Self| match benefit {
            Self::Number(number) => number.cost(),
            Self::Formula(index) => formulas[*index as usize].numerator().cost(),
        };
        if benefits.iter().map(size).sum::<u64>() > MOST_TERMS {
            return Err(too_large());
        }
        let values: Vec<Fraction> = benefits
            .iter()
            .map(|benefit| benefit.value(formulas))
            .collect();
        Amounts::from_fractions(&values.iter().collect_vec())
    }
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ':' | '+' | '&' | ',')
}

pub(super) fn names_in(group: &str) -> impl Iterator<Item = &str> {
    group.split(is_separator).filter(|name| !name.is_empty())
}

/// Learns from all the groups of a table whether `xy` is one life or two.
#[derive(Default)]
pub(super) struct Spelling {
    pub(super) uses_separators: bool,
    stand_alone: BTreeSet<char>,
}

impl Spelling {
    pub(super) fn observe(&mut self, group: &str) {
        self.uses_separators |= group.contains(is_separator);
        self.stand_alone.extend(group.nfc().exactly_one().ok());
    }

    fn is_several(&self, name: &str) -> bool {
        !self.uses_separators && name.nfc().all(|c| self.stand_alone.contains(&c))
    }
}

#[derive(Default)]
pub(super) struct Listing {
    lives: Vec<String>,
    /// Also under the spellings that normalise to a name, which saves normalising every cell.
    life_by_name: FxHashMap<String, usize>,
    /// The same for short names, packed in a word: a table of twenty lives names ten million.
    life_by_word: FxHashMap<u64, usize>,
    entries: Vec<(Group, u32, Benefit)>,
    /// The entries that name an order of deaths.
    ordered: Vec<(Group, Vec<usize>, usize, Benefit)>,
    pub(super) formulas: Formulas,
    pub(super) notes: Vec<String>,
}

impl Listing {
    #[inline]
    pub(super) fn life(&mut self, name: &str) -> Result<usize, String> {
        if name.len() >= 8 {
            return self.look_up(name);
        }
        let word = name
            .bytes()
            .fold(1, |word, byte| word << 8 | u64::from(byte));
        if let Some(life) = self.life_by_word.get(&word) {
            return Ok(*life);
        }
        let life = self.look_up(name)?;
        self.life_by_word.insert(word, life);
        Ok(life)
    }

    fn look_up(&mut self, name: &str) -> Result<usize, String> {
        if let Some(life) = self.life_by_name.get(name) {
            return Ok(*life);
        }
        let normal: String = name
            .nfc()
            .map(|c| {
                if c.is_control() || c.is_whitespace() {
                    ' '
                } else {
                    c
                }
            })
            .collect();
        let life = self
            .lives
            .iter()
            .position(|known| *known == normal)
            .unwrap_or(self.lives.len());
        if life == MOST_LIVES {
            return Err(format!(
                "{} is one life too many: the limit for a table is {MOST_LIVES} lives",
                quoted(name)
            ));
        }
        if life == self.lives.len() {
            if let Some(twin) = self
                .lives
                .iter()
                .find(|known| known.to_lowercase() == normal.to_lowercase())
            {
                self.notes.push(format!(
                    "{} and {} are taken as two lives",
                    quoted(twin),
                    quoted(name)
                ));
            }
            self.lives.push(normal);
        }
        self.life_by_name.insert(name.to_owned(), life);
        Ok(life)
    }

    /// Calls `member` with each life that a cell names, in order.
    pub(super) fn each_life(
        &mut self,
        text: &str,
        spelling: &Spelling,
        mut member: impl FnMut(usize),
    ) -> Result<(), String> {
        if is_reformatted_number(text) {
            return Err(format!(
                "{} looks like a group that a spreadsheet took for a number; format the column as text",
                quoted(text)
            ));
        }
        let mut seen = 0_u32;
        let mut add = |listing: &mut Self, name: &str| {
            let life = listing.life(name)?;
            if seen & 1 << life != 0 {
                return Err(format!(
                    "{} is named twice in {}",
                    quoted(name),
                    quoted(text)
                ));
            }
            seen |= 1 << life;
            member(life);
            Ok(())
        };
        if spelling.is_several(text) {
            text.nfc()
                .try_for_each(|letter| add(self, letter.encode_utf8(&mut [0; 4])))
        } else {
            names_in(text).try_for_each(|name| add(self, name))
        }
    }

    pub(super) fn group(&mut self, text: &str, spelling: &Spelling) -> Result<Group, String> {
        let mut group = Group::default();
        self.each_life(text, spelling, |life| group.0 |= 1 << life)?;
        Ok(group)
    }

    /// `died` names the others in the order of their deaths, or is empty for any order.
    pub(super) fn add(
        &mut self,
        group: Group,
        died: &str,
        spelling: &Spelling,
        entry: usize,
        benefit: Benefit,
    ) -> Result<(), String> {
        if group.size() > 0 && !matches!(died, "" | "-") {
            let mut sequence = Vec::new();
            match self.lives.iter().position(|life| life == died) {
                Some(life) => sequence.push(life),
                None if died.contains('>') => died
                    .split('>')
                    .try_for_each(|name| self.life(name.trim()).map(|life| sequence.push(life)))?,
                None => self.each_life(died, spelling, |life| sequence.push(life))?,
            }
            self.ordered.push((group, sequence, entry, benefit));
        } else if group.size() > 0 {
            self.entries.push((group, entry as u32, benefit));
        } else if benefit != Benefit::Number(Rational::ZERO) {
            return Err("no survivor is named; nothing is paid after the last death".to_owned());
        }
        Ok(())
    }

    /// Puts the lives that are numbers in numeric order, and returns the new place of each life.
    fn sort_lives(&mut self) -> Vec<usize> {
        let number = |life: &usize| self.lives[*life].parse::<u128>().ok();
        let mut by_value = (0..self.lives.len())
            .filter(|life| number(life).is_some())
            .sorted_by_key(number);
        let order = (0..self.lives.len())
            .map(|life| number(&life).and_then(|_| by_value.next()).unwrap_or(life));
        let order: Vec<usize> = order.collect();
        self.lives = order.iter().map(|life| self.lives[*life].clone()).collect();
        (0..order.len())
            .sorted_by_key(|place| order[*place])
            .collect()
    }

    /// `entry_word` is what a message calls an entry, such as "row".
    pub(super) fn finish(
        mut self,
        default: Option<&str>,
        entry_word: &str,
        locate: Locate,
    ) -> Result<Benefits, Error> {
        if self.entries.is_empty() && self.ordered.is_empty() {
            return Err(locate(
                None,
                "there is no group of survivors in it".to_owned(),
            ));
        }
        let default = default
            .map(|text| self.formulas.read(text.trim(), None))
            .transpose();
        let default = default.map_err(|cause| Error::Request(format!("--default: {cause}")))?;
        let (symbols, formulas) = self.formulas.evaluate(locate)?;
        let places = self.sort_lives();
        let moved = !places.is_sorted();
        let name = |group: Group| quoted(&group.members().map(|life| &self.lives[life]).join(" "));

        let mut column = vec![Benefit::Number(Rational::ZERO); 1 << self.lives.len()];
        let mut listed_at = vec![0; column.len()];
        for (group, entry, benefit) in self.entries {
            let group = if moved {
                Group::of(group.members().map(|life| places[life]))
            } else {
                group
            };
            match listed_at[group.index()] {
                0 => (column[group.index()], listed_at[group.index()]) = (benefit, entry),
                _ if benefit.equals(&column[group.index()], &formulas) => {}
                first => {
                    let cause = format!(
                        "the group {} has a different benefit in {entry_word} {first}",
                        name(group)
                    );
                    return Err(locate(Some(entry as usize), cause));
                }
            }
        }
        if !self.ordered.is_empty() {
            let plain = |group: Group| {
                (listed_at[group.index()] > 0)
                    .then(|| &column[group.index()])
                    .or(default.as_ref())
            };
            let ordered = self
                .ordered
                .into_iter()
                .map(|(group, died, entry, benefit)| {
                    (
                        Group::of(group.members().map(|life| places[life])),
                        died.iter().map(|life| places[*life]).collect(),
                        entry,
                        benefit,
                    )
                });
            let column = by_sequence(ordered, &self.lives, &plain, &formulas, entry_word, locate)?;
            return Benefits::by_order(
                self.lives,
                symbols,
                Benefit::column(column, &formulas)?,
                self.notes,
            );
        }
        let missing = listed_at[1..].iter().filter(|entry| **entry == 0).count();
        if missing > 0 {
            let absent = Group::all(self.lives.len()).filter(|group| listed_at[group.index()] == 0);
            let Some(default) = default else {
                let cause = format!(
                    "no benefit is given for {}: {}{}. Add the missing ones, or give --default 0",
                    counted(missing, "group", "groups"),
                    absent.take(5).map(name).join(", "),
                    if missing > 5 { ", …" } else { "" },
                );
                // A stray cell brings in a life of its own.
                let rows_of = |life: usize| {
                    listed_at
                        .iter()
                        .enumerate()
                        .filter(move |(group, entry)| group >> life & 1 == 1 && **entry > 0)
                };
                let stray = (0..self.lives.len())
                    .filter(|_| missing > 3)
                    .find_map(|life| Some((life, rows_of(life).exactly_one().ok()?.1)));
                return Err(match stray {
                    Some((life, entry)) => locate(
                        Some(*entry as usize),
                        format!(
                            "{} is named only here, and {cause}",
                            quoted(&self.lives[life])
                        ),
                    ),
                    None => locate(None, cause),
                });
            };
            absent.for_each(|group| column[group.index()] = default.clone());
            let starts_like_a_group = |name: &&String| {
                name.chars().nth(1).is_some()
                    && name.chars().any(|c| self.lives.contains(&c.to_string()))
            };
            if let Some(name) = self
                .lives
                .iter()
                .filter(|name| name.len() <= 4)
                .find(starts_like_a_group)
            {
                self.notes.push(format!(
                    "{} is taken as one life; if it is several, put `:` between them",
                    quoted(name)
                ));
            }
        }
        Benefits::new(
            self.lives,
            symbols,
            Benefit::column(column, &formulas)?,
            false,
            self.notes,
        )
    }
}

/// Whether a cell is like `1234.0` or `1.234E+03`.
fn is_reformatted_number(text: &str) -> bool {
    let Some(mark) = text.bytes().position(|byte| !byte.is_ascii_digit()) else {
        return false;
    };
    let Some(decimals) = text[mark..].strip_prefix(['.', ',']).filter(|_| mark > 0) else {
        return false;
    };
    let is_whole = text[mark..].starts_with('.')
        && !decimals.is_empty()
        && decimals.bytes().all(|byte| byte == b'0');
    is_whole
        || decimals
            .trim_start_matches(|c: char| c.is_ascii_digit())
            .to_lowercase()
            .starts_with("e+")
}

/// The benefit after each sequence of deaths: its own, or else the `plain` one of its survivors.
fn by_sequence<'a>(
    ordered: impl Iterator<Item = (Group, Vec<usize>, usize, Benefit)>,
    lives: &[String],
    plain: &dyn Fn(Group) -> Option<&'a Benefit>,
    formulas: &[Fraction],
    entry_word: &str,
    locate: Locate,
) -> Result<Vec<Benefit>, Error> {
    if lives.len() > orders::MOST_LIVES {
        return Err(locate(
            None,
            format!(
                "benefits by order of deaths have a limit of {} lives",
                orders::MOST_LIVES
            ),
        ));
    }
    let names =
        |members: &mut dyn Iterator<Item = usize>| members.map(|life| &lives[life]).join(" ");
    let state = |died: &[usize]| {
        let alive = names(&mut orders::survivors(died, lives.len()).members());
        quoted(&if died.is_empty() {
            alive
        } else {
            format!("{alive} after {}", names(&mut died.iter().copied()))
        })
    };
    let mut listed: FxHashMap<Vec<usize>, (usize, Benefit)> = FxHashMap::default();
    for (group, died, entry, benefit) in ordered {
        if orders::survivors(&died, lives.len()) != group || !died.iter().all_unique() {
            let others =
                names(&mut (0..lives.len()).filter(|life| !group.members().contains(life)));
            return Err(locate(
                Some(entry),
                format!(
                    "the order of deaths must name each of the other lives once: {}",
                    quoted(&others)
                ),
            ));
        }
        match listed.get(&died) {
            Some((first, known)) if !known.equals(&benefit, formulas) => {
                return Err(locate(
                    Some(entry),
                    format!(
                        "{} has a different benefit in {entry_word} {first}",
                        state(&died)
                    ),
                ));
            }
            _ => drop(listed.insert(died, (entry, benefit))),
        }
    }
    let benefit = |died: &Vec<usize>| {
        listed
            .get(died)
            .map(|known| &known.1)
            .or(plain(orders::survivors(died, lives.len())))
            .cloned()
    };
    let all = orders::sequences(lives.len());
    all.iter()
        .map(benefit)
        .collect::<Option<_>>()
        .ok_or_else(|| {
            let missing = all
                .iter()
                .filter(|died| benefit(died).is_none())
                .take(5)
                .map(|died| state(died))
                .join(", ");
            locate(
                None,
                format!(
                    "no benefit is given for {missing}. Add the missing ones, or give --default 0"
                ),
            )
        })
}
