//! LaTeX in `.via` files, and the displayed equations of papers.

use super::names::Env;
use super::{Read, Reader};
use crate::model::{Claim, Expr, Grid, Item, Node, Relation, Step};
use crate::syntax::latex::{Dictionary, Known, Piece, Side, equations_in, parse_chain, parse_side, pieces_of_paper};
use crate::syntax::{self, Chain, Header, Span};

/// How the equations of a paper are meant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    /// As in prose, where `=` also defines a name or gives the rounded value of an example.
    Loose,
    /// As in a `.via` file.
    Exact,
}

/// Why a step of a paper says nothing about every table and rate, if it does not.
fn objection(left: &Expr, relation: Relation, right: &Expr, has_numbers: bool, manner: Manner) -> Option<&'static str> {
    let is_decimal = |side: &Expr| side.contains(|node| matches!(node, Node::Number(literal) if literal.decimals > 0));
    let is_number = |side: &Expr| side.as_rational().is_some();
    let is_symbol = |side: &Expr| matches!(**side, Node::Value(_) | Node::State(_) | Node::Interest(_));
    let sides = [(left, right), (right, left)];
    match relation {
        Relation::Near if has_numbers => None,
        Relation::Near => Some("it is an approximation, and there are no numbers to try it on"),
        Relation::Equal if manner == Manner::Exact => None,
        Relation::Equal if sides.iter().any(|(side, _)| matches!(***side, Node::Var(_))) => {
            Some("it sets a variable, as a definition does")
        }
        Relation::Equal
            if is_decimal(left)
                || is_decimal(right)
                || sides.iter().any(|(side, other)| is_symbol(side) && is_number(other)) =>
        {
            (!has_numbers).then_some("it states a number, which needs a table and a rate")
        }
        Relation::Equal => None,
        _ => Some("it is an inequality"),
    }
}

impl Reader {
    fn with_dictionary<T>(&self, env: Env, digits_are_labels: bool, parse: impl FnOnce(Dictionary) -> T) -> T {
        let known = |name: &str| match () {
            () if self.names.functions.get(name, env.epoch).is_some() => Known::Function,
            () if env.local(name).is_some() || self.names.values.get(name, env.epoch).is_some() => Known::Value,
            () => Known::Nothing,
        };
        parse(Dictionary {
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
        self.macros.learn(&self.document.source.text);
        let (mut skips, mut manner) = (false, Manner::Loose);
        for piece in pieces_of_paper(&self.document.source.text, is_markdown) {
            match piece {
                Piece::Statements(span) if self.text(span).trim() == "skip" => skips = true,
                Piece::Statements(span) if self.text(span).trim() == "reset" => self.reset(),
                Piece::Statements(span) if self.text(span).trim() == "exact" => manner = Manner::Exact,
                Piece::Statements(span) if self.text(span).trim() == "loose" => manner = Manner::Loose,
                Piece::Statements(span) => self.statements(span),
                Piece::Display(span) => {
                    self.display(span, manner, std::mem::take(&mut skips).then_some("a comment says to skip it"))
                }
            }
        }
    }

    fn side_of_paper(&mut self, side: &Side, manner: Manner) -> Result<Expr, String> {
        self.refuel();
        let node = self.with_dictionary(Env::TOP, manner == Manner::Loose, |dictionary| side.parse(dictionary));
        node.and_then(|node| self.scalar(&node, Env::TOP)).map_err(|error| error.message)
    }

    /// Each step is judged if both its sides can be read. Steps in a row form one claim.
    fn display(&mut self, display: Span, manner: Manner, objection: Option<&str>) {
        for equation in equations_in(&self.document.source.text, display) {
            if let Some(reason) = objection.or(equation.objection) {
                let steps = equation
                    .relations
                    .iter()
                    .map(|relation| relation.1)
                    .chain(equation.relations.is_empty().then_some(equation.span));
                self.document.items.extend(steps.map(|span| Item::Skipped { span, reason: reason.to_owned() }));
                continue;
            }
            let sides: Vec<_> = equation.sides.iter().map(|side| self.side_of_paper(side, manner)).collect();
            let mut follows_a_step = false;
            for ((pair, (relation, sign)), right_side) in
                sides.windows(2).zip(equation.relations).zip(&equation.sides[1..])
            {
                let span = Span::new(sign.start, right_side.span.end.max(sign.end));
                let step =
                    pair[0].clone().and_then(|left| self.step_of_paper(left, relation, pair[1].clone()?, span, manner));
                let is_step = step.is_ok();
                match (step, self.document.items.last_mut()) {
                    (Ok(step), Some(Item::Claim(claim))) if follows_a_step => claim.steps.push(step),
                    (Ok(step), _) => {
                        let claim = self
                            .empty_claim(span, &Header::default())
                            .map(|claim| Item::Claim(Claim { steps: vec![step], ..claim }));
                        self.document.items.extend(claim);
                    }
                    (Err(reason), _) => self.document.items.push(Item::Skipped { span, reason }),
                }
                follows_a_step = is_step;
            }
        }
    }

    fn step_of_paper(
        &self,
        left: Expr,
        relation: Relation,
        right: Expr,
        span: Span,
        manner: Manner,
    ) -> Result<Step, String> {
        let setting = &self.scope.setting;
        let is_fixed = |side: &Expr| side.free_variables().iter().all(|variable| setting.is_given(variable));
        let has_numbers = setting.rate.is_some()
            && !matches!(self.scope.table.kind, crate::model::TableKind::Any)
            && is_fixed(&left)
            && is_fixed(&right);
        if let Some(reason) = objection(&left, relation, &right, has_numbers, manner) {
            return Err(reason.to_owned());
        }
        // Papers print rounded numbers after a plain `=`.
        let is_rounded = manner == Manner::Loose
            && right.contains(|node| matches!(node, Node::Number(literal) if literal.decimals > 0));
        Ok(Step {
            left,
            relation: if is_rounded { Relation::Near } else { relation },
            right,
            span,
            within: None,
            grid: Grid::default(),
            known_slip: false,
        })
    }
}
