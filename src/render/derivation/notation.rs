//! The symbols of a derivation: `ä_xy`, `f_12`, `Z_2`.

use crate::render::latex::{Dialect, Symbol, escape};
use crate::render::style::{Algebra, Style};
use crate::survivors::{Group, Reversion};
use crate::{Annuity, Derivation};

pub(super) struct Notation {
    pub(super) algebra: Algebra,
    pub(super) style: Style,
    dialect: Dialect,
    /// The lives that the solved columns cover, as they stand in a subscript.
    pub(super) lives: Vec<String>,
    separator: &'static str,
    /// What stands before and after the lives in the sign of an annuity.
    annuity: (String, String),
}

fn lowered(number: u32) -> String {
    number.to_string().chars().filter_map(|digit| char::from_u32('₀' as u32 + digit.to_digit(10)?)).collect()
}

fn annuity_sign(annuity: Annuity, style: Style, dialect: Dialect, braces: bool) -> (String, String) {
    let Annuity { in_arrear, deferral, term, is_endowment } = annuity;
    let term = term.filter(|_| !is_endowment);
    if style == Style::Latex {
        let (before, letter) = match deferral {
            _ if is_endowment => (deferral.to_string(), "E"),
            0 => (String::new(), if in_arrear { "a" } else { "\\ddot{a}" }),
            _ => (format!("{deferral}|"), if in_arrear { "a" } else { "\\ddot{a}" }),
        };
        let below =
            format!("#{}", term.map(|term| format!("{{:}}{}", dialect.angle(&term.to_string()))).unwrap_or_default());
        let symbol = dialect.symbol(Symbol { before: &before, letter, below: &below, above: "" });
        return symbol.split_once('#').map(|(before, after)| (before.to_owned(), after.to_owned())).unwrap_or_default();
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
    pub(super) fn new(derivation: &Derivation, annuity: Annuity, style: Style, dialect: Dialect) -> Self {
        let benefits = &derivation.benefits;
        let short = benefits.lives.iter().all(|name| name.chars().count() == 1);
        let spell = |name: &str| {
            let is_math = name.len() == 1 && name.bytes().all(|b| b.is_ascii_alphabetic())
                || name.bytes().all(|b| b.is_ascii_digit());
            if style == Style::Latex && !is_math { format!("\\text{{{}}}", escape(name)) } else { name.to_owned() }
        };
        Self {
            algebra: Algebra::new(style, &benefits.symbols, benefits.amounts.are_decimal()),
            style,
            dialect,
            lives: derivation.solved_lives().into_iter().map(spell).collect(),
            separator: if short { "" } else { style.pick(":", "{:}") },
            annuity: annuity_sign(annuity, style, dialect, !short),
        }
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

    /// The sign of an order-dependent reversionary annuity. The number of the death that starts it stands above, and the earlier ones below.
    pub(super) fn reversion(&self, reversion: &Reversion) -> String {
        let numbered = reversion.died.iter().zip(1..).map(|(life, number)| {
            let raised = "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(number).unwrap_or('⁺');
            self.style.pick(
                format!("{}{raised}", self.lives[*life]),
                self.dialect.ordered(number, &self.lives[*life], number == reversion.died.len()),
            )
        });
        let mut index = numbered.collect::<Vec<_>>().join(self.style.pick(":", "{:}")) + "|";
        self.write_members(reversion.alive.members(), &mut index);
        let (before, after) = &self.annuity;
        if after.is_empty() { format!("{before}{{{index}}}") } else { format!("{before}{index}{after}") }
    }

    /// The sign of the annuity on any group `S`.
    pub(super) fn any_annuity(&self) -> String {
        format!("{}S{}", self.annuity.0, self.annuity.1)
    }

    /// `f_12` or `C_{Anna:Ben}`.
    pub(super) fn on(&self, letter: &str, members: impl Iterator<Item = usize>) -> String {
        let mut index = String::new();
        self.write_members(members, &mut index);
        if self.style == Style::Latex || !self.separator.is_empty() {
            format!("{letter}_{{{index}}}")
        } else {
            format!("{letter}_{index}")
        }
    }

    /// `f_(2)`, for any group of that size.
    pub(super) fn on_size(&self, letter: &str, size: usize) -> String {
        self.style.pick(format!("{letter}_({size})"), format!("{letter}_{{({size})}}"))
    }

    /// The sum of the annuities on all groups of this size.
    pub(super) fn z(&self, size: usize) -> String {
        self.style.pick(format!("Z_{size}"), format!("Z_{{{size}}}"))
    }

    /// `Z^r/(1 + Z)^s`.
    pub(super) fn z_quotient(&self, top: usize, bottom: usize) -> String {
        let power = |exponent: usize| match exponent {
            1 => String::new(),
            _ => self.style.pick(format!("^{exponent}"), format!("^{{{exponent}}}")),
        };
        let (top, exponent) = (power(top), power(bottom));
        let latex = if bottom == 1 { "1 + Z".to_owned() } else { format!("(1 + Z){exponent}") };
        self.style.pick(format!("Z{top}/(1 + Z){exponent}"), format!("\\frac{{Z{top}}}{{{latex}}}"))
    }
}
