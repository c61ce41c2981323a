//! LaTeX in `.via` files, and the displayed equations of papers.

use super::doubts::{about_its_role, about_its_symbols, has_decimals, is_definition};
use super::names::Env;
use super::{Read, Reader};
use crate::error::quoted;
use crate::model::{Claim, Expr, Grid, Item, Node, Relation, Sources, Step, TableKind};
use crate::syntax::latex::{
    Dictionary, Equation, Known, Macros, Piece, Side, equations_in, parse_chain, parse_side,
    pieces_of_paper,
};
use crate::syntax::{self, Chain, Header, Span};

/// How the equations of a paper are meant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    /// As in prose, where `=` also defines a name or gives the rounded value of an example.
    Loose,
    /// As in a `.via` file, and a step with `≠` is one that is expected to be refuted.
    Exact,
}

impl Reader {
    fn with_dictionary<T>(
        &self,
        env: Env,
        digits_are_labels: bool,
        parse: impl FnOnce(Dictionary) -> T,
    ) -> T {
        let known = |name: &str| match () {
            () if self.names.functions.get(name, env.epoch).is_some() => Known::Function,
            () if env.local(name).is_some() || self.names.values.get(name, env.epoch).is_some() => {
                Known::Value
            }
            () => Known::Nothing,
        };
        parse(Dictionary {
            printed_as: crate::model::catalogue::printed_as,
            source: &self.document.source.text,
            macros: &self.macros,
            known: &known,
            bare_a_is_due: self.options.bare_a_is_due,
            digits_are_labels,
        })
    }

    pub(super) fn latex_expression(&self, span: Span, env: Env) -> Read<syntax::Node> {
        self.with_dictionary(env, false, |dictionary| parse_side(dictionary, span))
    }

    pub(super) fn latex_chain(&self, span: Span) -> Read<Chain> {
        self.with_dictionary(Env::TOP, false, |dictionary| parse_chain(dictionary, span))
    }

    pub(super) fn paper(&mut self, is_markdown: bool) {
        self.traps.is_silent = true;
        self.macros = Macros::of(&self.document.source.text);
        let (mut skips, mut manner) = (false, Manner::Loose);
        for piece in pieces_of_paper(&self.document.source.text, &self.macros, is_markdown) {
            match piece {
                Piece::Statements(span) => match self.text(span).trim() {
                    "skip" => skips = true,
                    "reset" => self.reset(),
                    "exact" => manner = Manner::Exact,
                    "loose" => manner = Manner::Loose,
                    _ => self.statements(span),
                },
                Piece::Included(name) => {
                    let note = format!(
                        "{} takes in {}, which is not read with it",
                        self.document.source.name,
                        quoted(self.text(name))
                    );
                    self.document.notes.push(note);
                }
                Piece::Display(span) => self.display(span, manner, std::mem::take(&mut skips)),
            }
        }
    }

    fn skip(&mut self, span: Span, reason: impl Into<String>) {
        self.document.items.push(Item::Skipped {
            span,
            reason: reason.into(),
        });
    }

    fn display(&mut self, display: Span, manner: Manner, skips: bool) {
        match equations_in(&self.document.source.text, display, &self.macros) {
            Err(reason) => self.skip(display, reason),
            Ok(equations) => {
                for equation in equations {
                    match skips
                        .then_some("a comment says to skip it")
                        .or(equation.objection)
                    {
                        Some(reason) => equation
                            .relations
                            .iter()
                            .for_each(|relation| self.skip(relation.1, reason)),
                        None => self.equation(&equation, manner),
                    }
                }
            }
        }
    }

    fn side_of_paper(&mut self, side: &Side, manner: Manner) -> Result<Expr, String> {
        self.refuel();
        let node = self.with_dictionary(Env::TOP, manner == Manner::Loose, |dictionary| {
            side.parse(dictionary)
        });
        node.and_then(|node| self.scalar(&node, Env::TOP))
            .map_err(|error| error.message)
    }

    /// Each step is judged if both its sides can be read. Steps of one kind in a row form one claim.
    fn equation(&mut self, equation: &Equation, manner: Manner) {
        let sides: Vec<_> = equation
            .sides
            .iter()
            .map(|side| self.side_of_paper(side, manner))
            .collect();
        let are_alike = |first: &Claim, next: &Claim| {
            first.doubt == next.doubt && !first.expect_refuted && !next.expect_refuted
        };
        let mut follows_a_step = false;
        for ([left, right], (relation, sign), side, defines) in itertools::izip!(
            sides.array_windows(),
            &equation.relations,
            &equation.sides[1..],
            &equation.defines
        ) {
            let left = if *defines {
                &Err("it is a definition".to_owned())
            } else {
                left
            };
            let span = Span::new(sign.start, side.span.end.max(sign.end));
            let doubt = equation.doubt.filter(|_| manner == Manner::Loose);
            let claim = left.clone().and_then(|left| {
                self.step_of_paper([left, right.clone()?], *relation, span, manner)
            });
            let claim = claim.map(|claim| Claim {
                doubt: doubt.or(claim.doubt),
                ..claim
            });
            let is_step = claim.is_ok();
            match (claim, self.document.items.last_mut()) {
                (Ok(claim), Some(Item::Claim(earlier)))
                    if follows_a_step && are_alike(earlier, &claim) =>
                {
                    earlier.steps.extend(claim.steps)
                }
                (Ok(claim), _) => self.document.items.push(Item::Claim(claim)),
                (Err(reason), _) => self.skip(span, reason),
            }
            follows_a_step = is_step;
        }
    }

    /// A claim of one step, or why there is none.
    fn step_of_paper(
        &mut self,
        [left, right]: [Expr; 2],
        written: Relation,
        span: Span,
        manner: Manner,
    ) -> Result<Claim, String> {
        let setting = &self.scope.setting;
        let is_fixed = |side: &Expr| {
            let has_tables = Sources::of([side])
                .tables
                .iter()
                .all(|table| !matches!(table.kind, TableKind::Any));
            let has_rate = setting.rate.is_some() || !side.uses_rate();
            has_tables
                && has_rate
                && side
                    .free_variables()
                    .iter()
                    .all(|variable| setting.is_given(variable))
        };
        let has_numbers = is_fixed(&left) && is_fixed(&right);
        // Papers print rounded numbers after a plain `=`, and round an amount of money to whole units.
        let number = if let Node::Number(literal) = &*right {
            Some(&literal.value)
        } else {
            None
        };
        let is_amount =
            number.is_some_and(|number| written == Relation::Near || *number >= 100.into());
        let is_rounded =
            has_numbers && (has_decimals(&right) || is_amount && left.as_rational().is_none());
        let (relation, doubt) = match (written, manner) {
            (Relation::Equal | Relation::Unequal, Manner::Exact) => (Relation::Equal, None),
            (Relation::Equal, _) if is_definition(&left, &right) => {
                return Err("it sets a variable, as a definition does".to_owned());
            }
            (Relation::Equal | Relation::Near, _) if is_rounded => (Relation::Near, None),
            (Relation::Equal, _) => (
                written,
                about_its_role(&left, &right).filter(|_| !has_numbers || number.is_some()),
            ),
            (Relation::Near, _) => {
                return Err(
                    "it is an approximation, with no tolerance and no numbers to try it on"
                        .to_owned(),
                );
            }
            _ => return Err("it is an inequality".to_owned()),
        };
        let doubt =
            doubt.or_else(|| about_its_symbols(&left, &right).filter(|_| manner == Manner::Loose));
        let step = Step {
            left,
            relation,
            right,
            span,
            within: None,
            grid: Grid::default(),
            known_slip: false,
        };
        let claim = self
            .empty_claim(span, &Header::default())
            .map_err(|error| error.message)?;
        Ok(Claim {
            steps: vec![step],
            expect_refuted: written == Relation::Unequal,
            doubt,
            ..claim
        })
    }
}
