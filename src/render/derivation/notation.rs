//! The symbols of a derivation: `ä_xy`, `f_12`, `Z_2`.

use itertools::Itertools;

use super::names::Names;
use crate::render::chain::Chain;
use crate::render::latex::{Dialect, Symbol, identifier};
use crate::render::style::{Algebra, Style};
use crate::survivors::{Group, Reversion};
use crate::{Annuity, Derivation};

pub(super) struct Notation {
    pub(super) algebra: Algebra,
    pub(super) style: Style,
    pub(super) names: Names,
    dialect: Dialect,
    /// The lives that the solved columns cover, as they stand in a subscript.
    pub(super) lives: Vec<String>,
    separator: &'static str,
    /// What stands before and after the lives in the sign of an annuity.
    annuity: (String, String),
}

fn lowered(number: u32) -> String {
    number
        .to_string()
        .chars()
        .filter_map(|digit| char::from_u32('₀' as u32 + digit.to_digit(10)?))
        .collect()
}

fn annuity_sign(
    annuity: Annuity,
    style: Style,
    dialect: Dialect,
    braces: bool,
) -> (String, String) {
    let Annuity {
        in_arrear,
        deferral,
        term,
        is_endowment,
    } = annuity;
    let term = term.filter(|_| !is_endowment);
    if style == Style::Latex {
        let (before, letter) = match deferral {
            _ if is_endowment => (deferral.to_string(), "E"),
            0 => (String::new(), if in_arrear { "a" } else { "\\ddot{a}" }),
            _ => (
                format!("{deferral}|"),
                if in_arrear { "a" } else { "\\ddot{a}" },
            ),
        };
        let below = format!(
            "#{}",
            term.map(|term| format!("{{:}}{}", dialect.angle(&term.to_string())))
                .unwrap_or_default()
        );
        let symbol = dialect.symbol(Symbol {
            before: &before,
            letter,
            below: &below,
            above: "",
        });
        return symbol
            .split_once('#')
            .map(|(before, after)| (before.to_owned(), after.to_owned()))
            .unwrap_or_default();
    }
    let letter = if in_arrear { "a" } else { "ä" };
    let before = match deferral {
        _ if is_endowment => format!("{}E_", lowered(deferral)),
        0 => format!("{letter}_"),
        _ => format!("{}|{letter}_", lowered(deferral)),
    };
    match term {
        Some(term) => (before + "{", format!(":{term}|}}")),
        None if braces => (before + "{", "}".to_owned()),
        None => (before, String::new()),
    }
}

impl Notation {
    pub(super) fn new(
        derivation: &Derivation,
        annuity: Annuity,
        style: Style,
        dialect: Dialect,
    ) -> Self {
        let benefits = &derivation.benefits;
        let names = Names::new(derivation);
        let is_letter = |name: &str| name.chars().count() == 1;
        let (lives, short) = if style == Style::Latex {
            let short = names
                .ages
                .iter()
                .all(|age| age.split('_').next().is_some_and(is_letter));
            (
                names.ages.iter().map(|age| identifier(age)).collect(),
                short,
            )
        } else {
            let short = benefits.lives.iter().all(|name| is_letter(name));
            (
                derivation
                    .solved_lives()
                    .into_iter()
                    .map(str::to_owned)
                    .collect(),
                short,
            )
        };
        Self {
            algebra: Algebra::new(style, &benefits.symbols, benefits.amounts.are_decimal()),
            style,
            dialect,
            names,
            lives,
            separator: if short { "" } else { style.pick(":", "{:}") },
            annuity: annuity_sign(annuity, style, dialect, !short),
        }
    }

    /// What LaTeX calls the lives, where that is not plain to see.
    pub(super) fn legend(&self, derivation: &Derivation) -> Option<String> {
        let mut lives = derivation
            .lives()
            .iter()
            .zip(1..)
            .map(|(name, number)| format!("{number} is {name}"));
        (self.style == Style::Latex && self.names.are_renumbered).then(|| {
            format!(
                "In the formulas the lives are numbered: {}.",
                lives.join("; ")
            )
        })
    }

    /// A name as it is set.
    pub(super) fn letter(&self, name: &str) -> String {
        self.style.pick(name.to_owned(), identifier(name))
    }

    fn write_members(&self, members: impl Iterator<Item = usize>, out: &mut String) {
        for (place, life) in members.enumerate() {
            out.push_str(if place == 0 { "" } else { self.separator });
            out.push_str(&self.lives[life]);
        }
    }

    /// Overwrites `out` with the sign of the joint-life annuity on a group.
    pub(super) fn annuity(&self, group: Group, out: &mut String) {
        out.clone_from(&self.annuity.0);
        self.write_members(group.members(), out);
        out.push_str(&self.annuity.1);
    }

    /// The sign of an order-dependent reversionary annuity.
    pub(super) fn reversion(&self, reversion: &Reversion) -> String {
        let died = reversion
            .died
            .iter()
            .map(|life| &self.lives[*life])
            .collect_vec();
        let raised = died
            .iter()
            .zip("¹²³⁴⁵⁶⁷⁸⁹".chars())
            .map(|(life, number)| format!("{life}{number}"))
            .join(":");
        let mut index = self.style.pick(raised, self.dialect.order_of_deaths(&died)) + "|";
        self.write_members(reversion.alive.members(), &mut index);
        let (before, after) = &self.annuity;
        if after.is_empty() {
            format!("{before}{{{index}}}")
        } else {
            format!("{before}{index}{after}")
        }
    }

    /// The sign of the annuity on any group `S`.
    pub(super) fn any_annuity(&self) -> String {
        format!("{}S{}", self.annuity.0, self.annuity.1)
    }

    /// A chain that starts `R =`.
    pub(super) fn value_is(&self) -> Chain {
        Chain::defining(&self.letter(&self.names.value))
    }

    /// `f_12` or `C_{Anna:Ben}`.
    pub(super) fn on(&self, letter: &str, members: impl Iterator<Item = usize>) -> String {
        if self.style == Style::Latex {
            return identifier(&self.names.on(letter, members));
        }
        let mut index = String::new();
        self.write_members(members, &mut index);
        if !self.separator.is_empty() {
            format!("{letter}_{{{index}}}")
        } else {
            format!("{letter}_{index}")
        }
    }

    /// `f_(2)`, for any group of that size.
    pub(super) fn on_size(&self, letter: &str, size: impl std::fmt::Display) -> String {
        let letter = self.letter(letter);
        self.style.pick(
            format!("{letter}_({size})"),
            format!("{letter}_{{({size})}}"),
        )
    }

    /// The sum of the annuities on all groups of this size.
    pub(super) fn z(&self, size: usize) -> String {
        self.letter(&format!("{}_{size}", self.names.by_size))
    }

    /// `Z^r/(1 + Z)^s`.
    pub(super) fn z_quotient(&self, top: usize, bottom: usize) -> String {
        let power = |exponent: usize| match exponent {
            1 => String::new(),
            _ => self
                .style
                .pick(format!("^{exponent}"), format!("^{{{exponent}}}")),
        };
        let (z, top, exponent) = (self.letter(&self.names.by_size), power(top), power(bottom));
        let latex = if bottom == 1 {
            format!("1 + {z}")
        } else {
            format!("(1 + {z}){exponent}")
        };
        self.style.pick(
            format!("{z}{top}/(1 + {z}){exponent}"),
            format!("\\frac{{{z}{top}}}{{{latex}}}"),
        )
    }
}
