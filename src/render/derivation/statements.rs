//! Unseen statements that say what the signs of a derivation mean, so that `check` can read its LaTeX back.
//!
//! The value is defined from the benefits, group by group, so reading the formula back proves it.

use std::io;

use itertools::Itertools;

use super::Notation;
use crate::model::is_built_in_value;
use crate::render::page::Page;
use crate::render::style::{Algebra, Style};
use crate::survivors::{Coefficient, Group, sequences, survivors};
use crate::{Annuity, Derivation};

/// With more lives the definitions would outgrow the prover's budget, and the signs are only declared.
const MOST_DEFINED: usize = 6;
const MOST_DEFINED_BY_ORDER: usize = 4;

pub(super) struct Statements<'a> {
    derivation: &'a Derivation,
    notation: &'a Notation,
    annuity: Annuity,
    typed: Algebra,
}

impl<'a> Statements<'a> {
    pub(super) fn new(
        derivation: &'a Derivation,
        notation: &'a Notation,
        annuity: Annuity,
    ) -> Self {
        Self {
            derivation,
            notation,
            annuity,
            typed: Algebra::new(Style::Typed, &derivation.benefits.symbols, false),
        }
    }

    /// `text` is not called for a page that has no statements.
    fn state(&self, page: &mut dyn Page, text: impl FnOnce() -> String) -> io::Result<()> {
        if self.notation.style == Style::Latex {
            page.statement(&text())
        } else {
            Ok(())
        }
    }

    fn declare(
        &self,
        page: &mut dyn Page,
        kind: &str,
        names: impl Iterator<Item = String>,
    ) -> io::Result<()> {
        // TeX reads a line whole, even if it is a comment.
        let names = names.take_while(|_| self.notation.style == Style::Latex);
        names
            .chunks(50)
            .into_iter()
            .try_for_each(|mut names| page.statement(&format!("{kind} {}", names.join(", "))))
    }

    pub(super) fn lives_and_symbols(&self, page: &mut dyn Page) -> io::Result<()> {
        self.declare(page, "life", self.notation.names.ages.iter().cloned())?;
        let symbols = self
            .derivation
            .benefits
            .symbols
            .iter()
            .filter(|symbol| !is_built_in_value(symbol));
        self.declare(page, "real", symbols.cloned())
    }

    pub(super) fn amount(
        &self,
        page: &mut dyn Page,
        name: &str,
        amount: &Coefficient,
    ) -> io::Result<()> {
        self.state(page, || {
            format!("let {name} = {}", self.typed.spelled(amount))
        })
    }

    /// The next equations are identities, which can be proved.
    pub(super) fn identities(&self, page: &mut dyn Page) -> io::Result<()> {
        page.statement("exact")
    }

    /// The next equations define these names.
    pub(super) fn definitions(
        &self,
        page: &mut dyn Page,
        names: impl Iterator<Item = String>,
    ) -> io::Result<()> {
        page.statement("loose")?;
        self.declare(page, "real", names)
    }

    fn is_small(&self) -> bool {
        let is_ordered = self.derivation.benefits.orders.is_some();
        self.derivation.lives().len()
            <= if is_ordered {
                MOST_DEFINED_BY_ORDER
            } else {
                MOST_DEFINED
            }
    }

    /// The value of 1 paid while `alive` live, once the lives of `dead` have died.
    fn annuity(&self, dead: &str, alive: Group) -> String {
        let Annuity {
            in_arrear,
            deferral,
            term,
            is_endowment,
        } = self.annuity;
        let status = format!(
            "{dead}{}",
            alive
                .members()
                .map(|life| &self.notation.names.ages[life])
                .join(":")
        );
        if is_endowment {
            return format!("E({status}, {deferral})");
        }
        let wait = if deferral > 0 {
            format!("term({deferral})|")
        } else {
            String::new()
        };
        let end = term
            .map(|term| format!(":term({term})"))
            .unwrap_or_default();
        format!(
            "{}({wait}{status}{end})",
            if in_arrear { "a" } else { "adue" }
        )
    }

    /// Each benefit times the annuity that is paid exactly when it is.
    fn expected_payments(&self) -> String {
        let (benefits, ages) = (&self.derivation.benefits, &self.notation.names.ages);
        let paid = |benefit: Coefficient, died: &[usize], is_ordered: bool| {
            let form = if is_ordered && died.len() > 1 {
                "order"
            } else {
                "last"
            };
            let dead = (!died.is_empty()).then(|| {
                format!(
                    "{form}({})|",
                    died.iter().map(|life| &ages[*life]).join(", ")
                )
            });
            let annuity = self.annuity(&dead.unwrap_or_default(), survivors(died, ages.len()));
            format!("({})*{annuity}", self.typed.spelled(&benefit))
        };
        match &benefits.orders {
            Some(orders) => {
                let states = sequences(ages.len()).into_iter().enumerate();
                states
                    .map(|(place, died)| paid(orders.benefits.get(place), &died, true))
                    .join(" + ")
            }
            None => {
                let dead = (0..ages.len())
                    .powerset()
                    .filter(|died| died.len() < ages.len());
                let benefit = |died: &[usize]| {
                    benefits
                        .amounts
                        .get(benefits.index_of(survivors(died, ages.len())))
                };
                dead.map(|died| paid(benefit(&died), &died, false))
                    .join(" + ")
            }
        }
    }

    pub(super) fn value(&self, page: &mut dyn Page) -> io::Result<()> {
        let name = &self.notation.names.value;
        if !self.is_small() {
            return self.definitions(page, [name.clone()].into_iter());
        }
        self.identities(page)?;
        self.state(page, || {
            format!("let {name} = {}", self.expected_payments())
        })
    }

    /// Each factor by its row of the system: the benefit, less the factors of the smaller groups.
    pub(super) fn factors(&self, page: &mut dyn Page) -> io::Result<()> {
        let (names, benefits) = (&self.notation.names, &self.derivation.benefits);
        let name = |group: Group| names.on(&names.factor, group.members());
        if names.ages.len() > MOST_DEFINED {
            return self.definitions(page, self.derivation.terms().map(|term| name(term.0)));
        }
        self.identities(page)?;
        Group::all(names.ages.len()).try_for_each(|group| {
            let benefit = self
                .typed
                .spelled(&benefits.amounts.get(benefits.index_of(group)));
            let parts = group
                .parts()
                .filter(|part| part.size() > 0 && *part != group)
                .map(name);
            self.state(page, || {
                format!(
                    "let {} = {}",
                    name(group),
                    [format!("({benefit})")]
                        .into_iter()
                        .chain(parts)
                        .join(" - ")
                )
            })
        })
    }

    pub(super) fn sums_by_size(&self, page: &mut dyn Page) -> io::Result<()> {
        let lives = self.derivation.lives().len();
        let name = |size: usize| format!("{}_{size}", self.notation.names.by_size);
        if !self.is_small() {
            return self.declare(page, "real", (1..=lives).map(name));
        }
        self.identities(page)?;
        (1..=lives).try_for_each(|size| {
            let mut annuities =
                Group::all_of_size(lives, size).map(|group| self.annuity("", group));
            self.state(page, || {
                format!("let {} = {}", name(size), annuities.join(" + "))
            })
        })
    }
}
