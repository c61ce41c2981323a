//! Claims, suppositions and tables of values.

use std::cmp::Ordering;
use std::sync::Arc;

use super::names::{Env, Meaning, already_reported, did_you_mean};
use super::{Read, Reader};
use crate::algebra::Rational;
use crate::error::grouped;
use crate::model::{
    Citation, Claim, Condition, Expr, Fact, Grid, Item, Node, Relation, Rule, RuleKind, Sort, Step,
    Tolerance, Values, Var,
};
use crate::syntax::{self, Chain, ClaimSyntax, Header, Kind, Link, Range, Span, Word};

const MOST_POINTS: usize = 1_000_000;
const MOST_PLOTTED: usize = 2000;

impl Reader {
    /// The sides of a chain. One that is all LaTeX has its relations inside.
    pub(super) fn links(&mut self, chain: &Chain) -> Read<(Expr, Vec<(Link, Expr)>)> {
        if let (Kind::Latex, [link]) = (&chain.first.kind, &chain.links[..])
            && link.right.span == chain.first.span
        {
            let mut inner = self.latex_chain(chain.first.span)?;
            inner
                .links
                .last_mut()
                .into_iter()
                .for_each(|last| last.comparison = link.comparison.clone());
            return self.links(&inner);
        }
        // A range may bring in a new variable.
        for range in chain.links.iter().flat_map(|link| &link.comparison.ranges) {
            self.settable(&range.variable)?;
        }
        let first = self.scalar(&chain.first, Env::TOP)?;
        let links = chain
            .links
            .iter()
            .map(|link| Ok((link.clone(), self.scalar(&link.right, Env::TOP)?)));
        Ok((first, links.collect::<Read<_>>()?))
    }

    pub(super) fn tolerance(&mut self, node: &syntax::Node) -> Read<Tolerance> {
        let size = self.constant(node)?;
        match size.compared(0) == Some(Ordering::Less) {
            true => Err(node.span.error("a tolerance cannot be negative")),
            false if self.text(node.span).ends_with(['%', '‰']) => {
                Ok(Tolerance::Relative(size.expression))
            }
            false => Ok(Tolerance::Absolute(size.expression)),
        }
    }

    /// The points of a range are printed in full, so only a rational makes sense for its start or its step.
    fn part_of_range(&mut self, node: &syntax::Node, part: &str) -> Read<Rational> {
        self.constant(node)?.exact().cloned().ok_or_else(|| {
            node.span
                .error(format!("the {part} of a range must be rational, and this is not known to be"))
                .help("let k run over whole numbers, and write a point such as `k*sqrt(2)` in the formula")
        })
    }

    /// The first point, the step, and the last point that the range reaches.
    fn range(&mut self, Range { from, to, by, .. }: &Range) -> Read<[Rational; 3]> {
        let first = self.part_of_range(from, "start")?;
        let end = self.constant(to)?;
        let step = by
            .as_ref()
            .map_or(Ok(Rational::ONE), |by| self.part_of_range(by, "step"))?;
        let length = &end.value - &first.clone().into();
        if !step.is_positive() || length.sign() == Some(Ordering::Less) {
            let span = from.span.to(by.as_ref().unwrap_or(to).span);
            return Err(span
                .error("this range is empty")
                .help("it runs upward, by a positive step"));
        }
        match length
            .bounds()
            .map(|(low, high)| [low, high].map(|end| (&end / &step).floor()))
        {
            Some([steps, most]) if steps == most => {
                let last = &first + &(&steps * &step);
                Ok([first, step, last])
            }
            _ => Err(to.span.error(
                "it cannot be told whether the range reaches this end; write it more simply",
            )),
        }
    }

    pub(super) fn grid(&mut self, ranges: &[Range]) -> Read<Grid> {
        let (mut grid, mut points) = (Grid::default(), 1_usize);
        for range in ranges {
            let [first, step, last] = self.range(range)?;
            let span = range
                .from
                .span
                .to(range.by.as_ref().unwrap_or(&range.to).span);
            let count = (&(&last - &first) / &step)
                .floor()
                .to_i64()
                .and_then(|steps| usize::try_from(steps).ok()?.checked_add(1));
            points = points.saturating_mul(count.unwrap_or(usize::MAX));
            if points > MOST_POINTS {
                return Err(span.error(format!(
                    "the limit for a grid is {} points",
                    grouped(MOST_POINTS)
                )));
            }
            let name = &range.variable;
            let variable = self.settable(name)?;
            if grid.variables().any(|other| *other == variable) {
                return Err(name.span.error("this variable has a range already"));
            }
            let values = std::iter::successors(Some(first), |value| Some(value + &step))
                .take_while(|value| *value <= last);
            grid.0.push((variable, values.collect()));
        }
        Ok(grid)
    }

    /// The claim without its steps.
    pub(super) fn empty_claim(&mut self, span: Span, header: &Header) -> Read<Claim> {
        let conditions = self.conditions(&header.conditions)?;
        let setting = match conditions.is_empty() {
            true => Arc::clone(&self.scope.setting),
            false => Arc::new(self.scope.setting.assuming(conditions.iter().cloned())),
        };
        Ok(Claim {
            name: header.name.as_ref().map_or_else(
                || format!("line {}", self.document.source.line(span)),
                |name| name.text.clone(),
            ),
            caption: header.caption.clone(),
            span,
            expect_refuted: header.expect_refuted,
            steps: Vec::new(),
            setting,
            citations: header
                .citations
                .iter()
                .map(|citation| self.citation(citation))
                .collect::<Read<_>>()?,
            rule: header
                .rule
                .as_ref()
                .map(|(name, variable, end)| self.rule(name, variable.as_ref(), end.as_ref()))
                .transpose()?,
            conditions,
            is_audit: false,
            doubt: None,
        })
    }

    pub(super) fn claim(&mut self, span: Span, syntax: &ClaimSyntax) -> Read<Claim> {
        let mut claim = self.empty_claim(span, &syntax.header)?;
        let (mut left, links) = self.links(&syntax.chain)?;
        for (
            Link {
                relation,
                span,
                right: node,
                comparison,
            },
            right,
        ) in links
        {
            if !matches!(relation, Relation::Equal | Relation::Near) {
                return Err(span
                    .error("a step is `=` or `~`")
                    .help("an inequality can be assumed, but not claimed"));
            }
            if let (Relation::Equal, Some(within)) = (relation, &comparison.within) {
                return Err(within
                    .span
                    .error("`=` is exact, and has no tolerance")
                    .help("compare numbers with `~`"));
            }
            claim.steps.push(Step {
                left: std::mem::replace(&mut left, right.clone()),
                relation,
                right,
                span: span.to(node.span),
                within: comparison
                    .within
                    .as_ref()
                    .map(|within| self.tolerance(within))
                    .transpose()?,
                grid: self.grid(&comparison.ranges)?,
                known_slip: false,
            });
        }
        Ok(claim)
    }

    /// A claim, whose first and last sides later claims may cite as equal.
    pub(super) fn citable_claim(&mut self, span: Span, syntax: &ClaimSyntax) -> Read<Claim> {
        let claim = self.claim(span, syntax);
        if let Some(name) = &syntax.header.name {
            let fact = claim
                .as_ref()
                .ok()
                .filter(|claim| is_exact(claim) && !claim.expect_refuted)
                .map(|claim| fact(claim, false));
            if fact.is_some() || claim.is_err() {
                self.names
                    .facts
                    .define(&name.text, fact, &mut self.names.epoch);
            }
        }
        claim
    }

    /// One exact equation.
    pub(super) fn property(&mut self, span: Span, syntax: &ClaimSyntax) -> Read<Claim> {
        let claim = self.claim(span, syntax)?;
        if claim.steps.len() == 1 && is_exact(&claim) {
            Ok(claim)
        } else {
            Err(span.error("this statement takes one equation, with `=`"))
        }
    }

    pub(super) fn suppose(&mut self, span: Span, syntax: &ClaimSyntax) -> Read<Item> {
        let fact = fact(&self.property(span, syntax)?, true);
        self.names
            .facts
            .define(&fact.name, Some(Arc::clone(&fact)), &mut self.names.epoch);
        self.setting().suppositions.push(Arc::clone(&fact));
        let stated = Condition {
            left: fact.sides[0].clone(),
            relation: Relation::Equal,
            right: fact.sides[1].clone(),
        };
        Ok(Item::Premise(
            "Suppose",
            format!("{}, at all ages and terms", fact.name),
            [stated]
                .into_iter()
                .chain(fact.conditions.iter().cloned())
                .collect(),
        ))
    }

    /// A fact holds for all lives and terms, so only those can be varied.
    fn running_variable(&self, name: &Word) -> Read<Var> {
        match self.names.values.get(&name.text, usize::MAX) {
            Some(Meaning::Variable(variable)) if variable.sort != Sort::Real => {
                Ok(variable.clone())
            }
            _ => Err(name
                .span
                .error(format!("`{}` is not a life or a term", name.text))
                .help("a real variable is a constant of the argument")),
        }
    }

    fn citation(&mut self, citation: &syntax::Citation) -> Read<Citation> {
        let name = &citation.name;
        let fact = match self.names.facts.get(&name.text, usize::MAX) {
            Some(fact) => fact.clone().ok_or_else(|| already_reported(name.span))?,
            None => {
                let error = name.span.error(format!(
                    "there is no exact claim or supposition `{}` before this one",
                    name.text
                ));
                return Err(did_you_mean(
                    error,
                    &name.text,
                    self.names.facts.names(),
                    "it must stand in this section, or before the first",
                ));
            }
        };
        let derivatives = citation
            .derivatives
            .iter()
            .map(|name| self.running_variable(name))
            .collect::<Read<_>>()?;
        let at = citation
            .at
            .iter()
            .map(|(name, value)| Ok((self.running_variable(name)?, self.scalar(value, Env::TOP)?)));
        Ok(Citation {
            fact,
            derivatives,
            at: at.collect::<Read<_>>()?,
        })
    }

    fn rule(
        &mut self,
        name: &Word,
        variable: Option<&Word>,
        end: Option<&syntax::Node>,
    ) -> Read<Rule> {
        let Some((_, kind)) = RuleKind::NAMES.iter().find(|entry| entry.0 == name.text) else {
            let names = RuleKind::NAMES.map(|entry| entry.0);
            return Err(did_you_mean(
                name.span.error("unknown rule"),
                &name.text,
                names,
                &format!("the rules are {}", names.join(", ")),
            ));
        };
        if variable.is_none() && !matches!(kind, RuleKind::Assumption | RuleKind::VanishingProduct)
        {
            return Err(name
                .span
                .error("this rule works in a variable")
                .help(format!("write `by {} in x`", name.text)));
        }
        Ok(Rule {
            kind: *kind,
            variable: variable
                .map(|name| self.running_variable(name))
                .transpose()?,
            end: end.map(|end| self.scalar(end, Env::TOP)).transpose()?,
        })
    }

    pub(super) fn values(
        &mut self,
        span: Span,
        is_plot: bool,
        header: Header,
        (columns, ranges): (&[(syntax::Node, Option<String>)], &[Range]),
        digits: Option<&syntax::Node>,
    ) -> Read<Values> {
        let grid = self.grid(ranges)?;
        if is_plot
            && !matches!(&grid.0[..], [(_, values)] if (2..=MOST_PLOTTED).contains(&values.len()))
        {
            return Err(span.error(format!(
                "a plot runs over one range of 2 to {} points, such as `for t in 0..30`",
                grouped(MOST_PLOTTED)
            )));
        }
        let decimals = digits.map_or(Ok(6), |node| {
            let decimals = self
                .whole(node)?
                .and_then(|decimals| u32::try_from(decimals).ok());
            decimals
                .filter(|decimals| *decimals <= Values::MOST_DECIMALS)
                .ok_or_else(|| {
                    node.span.error(format!(
                        "the decimals are a whole number from 0 to {}",
                        grouped(Values::MOST_DECIMALS)
                    ))
                })
        })?;
        let columns = columns
            .iter()
            .map(|(node, label)| Ok((self.scalar(node, Env::TOP)?, label.clone())))
            .collect::<Read<_>>()?;
        Ok(Values {
            caption: header.caption,
            span,
            is_plot,
            columns,
            grid,
            decimals,
            setting: Arc::clone(&self.scope.setting),
        })
    }
}

fn is_exact(claim: &Claim) -> bool {
    claim
        .steps
        .iter()
        .all(|step| step.relation == Relation::Equal && step.grid.0.is_empty())
}

/// A fact holds only where its claim was shown, so it carries all that was assumed and given there.
fn fact(claim: &Claim, is_supposed: bool) -> Arc<Fact> {
    let setting = &claim.setting;
    let fixed = |left: Expr, right: &Expr| Condition {
        left,
        relation: Relation::Equal,
        right: right.clone(),
    };
    let given = setting
        .given
        .iter()
        .map(|(variable, value)| fixed(variable.into(), value));
    let rate = setting
        .rate
        .iter()
        .map(|rate| fixed(Node::Interest(crate::model::Interest::I).into(), rate));
    Arc::new(Fact {
        name: claim.name.clone(),
        span: claim.span,
        sides: [&claim.steps[0].left]
            .into_iter()
            .chain(claim.steps.iter().map(|step| &step.right))
            .cloned()
            .collect(),
        conditions: setting
            .assumptions
            .iter()
            .cloned()
            .chain(given)
            .chain(rate)
            .collect(),
        fractional: setting.fractional,
        is_supposed,
    })
}
