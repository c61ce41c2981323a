//! Derivations for `--explain`: the lines that a textbook would write between the sides of a proved step.
//!
//! They are found apart from the proof, by rewriting that is not trusted. Each line is then proved as
//! a step of its own. If one is not, the search runs again without the rule that made it. If no chain is
//! found, the step is split into cases, or written in commutation functions, or left as a single line.

mod algebra;
mod fingerprint;
mod reason;
mod rules;
mod search;
mod telescoping;
mod terms;

use std::sync::Arc;

use itertools::Itertools;

pub(crate) use reason::{Formula, Reason};

use super::conditions::follows;
use super::exact::Equation;
use super::needs::Needs;
use super::{Judge, StepReport, Verdict};
use crate::definitions::{Cited, Goal};
use crate::model::{Citation, Claim, Condition, Expr, Function, Node, Setting, Step, Witness};
use crate::search::in_commutation;
use rules::{Context, Rank, Switch};
use search::{Draft, IMPROVING_BUDGET, SEARCH_BUDGET, Search, Use};

/// Of both sides, with their `let`s unfolded. A longer step is left as a single line.
const MOST_PARTS: usize = 1000;
const MOST_SEARCHES: usize = 4;
const DEEPEST_CASES: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) expression: Expr,
    pub(crate) reason: Reason,
    /// What its proof needs beyond the conditions of the step and of the lines before.
    pub(crate) conditions: Vec<String>,
}

/// Lines that are proved.
struct Proved {
    lines: Vec<Line>,
    /// The rules that made the first line to need a further condition.
    conditional: Option<Vec<Use>>,
}

/// The derivation of a step, or of one of its cases.
#[derive(Clone, Debug)]
pub(crate) struct Working {
    /// Empty unless it is one of several cases.
    pub(crate) case: Vec<Condition>,
    /// What follows the left side. The last is the right side.
    pub(crate) lines: Vec<Line>,
}

#[derive(Clone, Copy)]
struct Deriver<'a> {
    claim: &'a Claim,
    step: &'a Step,
    /// On the step as a whole.
    report: &'a StepReport,
    setting: &'a Setting,
    citations: &'a [Cited],
    witnesses: &'a [Arc<Witness>],
}

impl Judge<'_> {
    /// Adds the derivation of a proved step, if that is wanted. The setting is the one that it was proved in.
    pub(super) fn explained(
        &mut self,
        claim: &Claim,
        step: &Step,
        setting: &Setting,
        report: StepReport,
    ) -> StepReport {
        if !self.explain || report.verdict != Verdict::Proved {
            return report;
        }
        let deriver = Deriver {
            claim,
            step,
            report: &report,
            setting,
            citations: &self.citations(claim),
            witnesses: &self.valid_witnesses(setting),
        };
        StepReport {
            workings: deriver.workings(),
            ..report
        }
    }
}

fn as_typed(citation: &Citation) -> String {
    let name = &citation.fact.name;
    let mut variables = citation.derivatives.iter().map(|variable| &variable.name);
    let mut values = citation
        .at
        .iter()
        .map(|(variable, value)| format!("{} = {value}", variable.name));
    let statement = match citation.derivatives.is_empty() {
        true => name.clone(),
        false => format!("diff({name}, {})", variables.join(", ")),
    };
    match citation.at.is_empty() {
        true => statement,
        false => format!("{statement}[{}]", values.join(", ")),
    }
}

impl Deriver<'_> {
    fn sides(&self) -> [&Expr; 2] {
        [&self.step.left, &self.step.right]
    }

    fn workings(self) -> Vec<Working> {
        let mut parts = 0;
        self.sides()
            .iter()
            .for_each(|side| side.visit(&mut |_| parts += 1));
        let found = (parts <= MOST_PARTS && self.claim.rule.is_none()).then(|| self.in_cases(&[]));
        found.flatten().unwrap_or_else(|| {
            let line = Line {
                expression: self.step.right.clone(),
                reason: self.in_one_line().into(),
                conditions: Vec::new(),
            };
            vec![Working {
                case: Vec::new(),
                lines: vec![line],
            }]
        })
    }

    fn is_closed(self) -> bool {
        Needs::of(self.sides(), self.setting).is_closed()
    }

    fn in_one_line(self) -> String {
        let cited = self
            .claim
            .citations
            .iter()
            .map(as_typed)
            .unique()
            .join(", ");
        match &self.claim.rule {
            Some(rule) if cited.is_empty() => format!("by the rule {}", rule.kind.name()),
            Some(rule) => format!("from {cited}, by the rule {}", rule.kind.name()),
            None if !cited.is_empty() => format!("from {cited}"),
            None if !self.step.grid.0.is_empty() => "at each point of the grid".to_owned(),
            None if self.is_closed() => "work out both sides".to_owned(),
            None => "from the definitions; no smaller steps were found".to_owned(),
        }
    }

    fn in_cases(self, case: &[Condition]) -> Option<Vec<Working>> {
        let setting = &self.setting.assuming(case.iter().cloned());
        let within = Deriver { setting, ..self };
        let alone = |lines| {
            let case = case.to_vec();
            vec![Working { case, lines }]
        };
        let by_cases = || {
            let mut sides = self
                .sides()
                .into_iter()
                .filter(|_| case.len() < DEEPEST_CASES);
            let Switch { branches, .. } = sides.find_map(|side| Switch::open_in(side, setting))?;
            let each = branches.map(|(condition, _)| [case, &[condition]].concat());
            let each = each.iter().map(|case| self.in_cases(case));
            Some(each.collect::<Option<Vec<_>>>()?.concat())
        };
        (within.by_rewriting().map(alone))
            .or_else(by_cases)
            .or_else(|| {
                within
                    .by_telescoping()
                    .or_else(|| within.by_commutation())
                    .map(alone)
            })
    }

    fn by_rewriting(self) -> Option<Vec<Line>> {
        let context = Context::new(self.sides(), self.setting, &self.claim.citations);
        let (lines, restates) = self.searched(&context, None)?;
        // To quote the very result that is claimed explains nothing.
        let deeper = restates.and_then(|rank| self.searched(&context, Some(rank)));
        Some(deeper.map_or(lines, |deeper| deeper.0))
    }

    /// Proved lines, and the rank of the result that they only quote.
    fn searched(self, context: &Context, below: Option<Rank>) -> Option<(Vec<Line>, Option<Rank>)> {
        let mut barred: Vec<Use> = Vec::new();
        let mut conditional: Option<(Vec<Line>, Option<Rank>)> = None;
        for _ in 0..MOST_SEARCHES {
            let budget = if conditional.is_some() {
                IMPROVING_BUDGET
            } else {
                SEARCH_BUDGET
            };
            let search = Search {
                context,
                below,
                barred: &barred,
                budget,
            };
            let path = search.path(&self.step.left, &self.step.right);
            let longest = conditional
                .as_ref()
                .map_or(usize::MAX, |found| found.0.len() + 2);
            let Some(path) = path.filter(|path| path.lines.len() <= longest) else {
                break;
            };
            // Lines that hold wherever the step does are worth a little more length.
            let uses = match self.proved(path.lines) {
                Ok(Proved {
                    lines,
                    conditional: None,
                }) => return Some((lines, path.restates)),
                Ok(Proved {
                    lines,
                    conditional: Some(uses),
                }) => {
                    conditional.get_or_insert((lines, path.restates));
                    uses
                }
                Err(uses) => uses,
            };
            if uses.is_empty() {
                break;
            }
            barred.extend(uses);
        }
        conditional
    }

    fn if_proved(self, lines: impl IntoIterator<Item = (Expr, &'static str)>) -> Option<Vec<Line>> {
        let drafts = lines.into_iter().map(|(expression, reason)| Draft {
            expression,
            reason: reason.into(),
            uses: Vec::new(),
        });
        Some(self.proved(drafts.collect()).ok()?.lines)
    }

    fn by_telescoping(self) -> Option<Vec<Line>> {
        let context = Context::new(self.sides(), self.setting, &[]);
        self.if_proved(telescoping::lines(&context, self.sides())?)
    }

    fn by_commutation(self) -> Option<Vec<Line>> {
        if self.is_closed() || !self.citations.is_empty() {
            return None;
        }
        let is_column = |node: &Node| matches!(node, Node::Value(value) if matches!(value.function, Function::Commutation(_)));
        let [left, right] = self
            .sides()
            .map(|side| in_commutation(side, self.setting).ok());
        let (left, right) = left
            .zip(right)
            .filter(|forms| forms.0.contains(is_column))?;
        let turned = (!algebra::is_reordering(&left, &right))
            .then_some((right, "the relations between the columns"));
        let first = (left, "write it in commutation functions");
        let last = (
            self.step.right.clone(),
            "this is the right side in commutation functions",
        );
        self.if_proved([first].into_iter().chain(turned).chain([last]))
    }

    /// The error has the rules that made the first line that is not proved.
    fn proved(self, mut drafts: Vec<Draft>) -> Result<Proved, Vec<Use>> {
        let [left, right] = self.sides().map(Expr::to_string);
        drafts.dedup_by_key(|draft| draft.expression.to_string());
        if drafts.len() > 1 && drafts[0].expression.to_string() == left {
            drafts.remove(0);
        }
        if let Some(end) = drafts
            .iter()
            .position(|draft| draft.expression.to_string() == right)
        {
            drafts.truncate(end + 1);
            drafts[end].expression = self.step.right.clone();
        }
        let (mut lines, mut conditional) = (Vec::<Line>::new(), None);
        for Draft {
            expression,
            reason,
            uses,
        } in drafts
        {
            let previous = lines
                .last()
                .map_or(&self.step.left, |line| &line.expression);
            let Some(proof) = self.proof(previous, &expression) else {
                return Err(uses);
            };
            let mut conditions = self.further_conditions(&proof);
            conditions
                .retain(|condition| !lines.iter().any(|line| line.conditions.contains(condition)));
            if !conditions.is_empty() {
                conditional.get_or_insert(uses);
            }
            lines.push(Line {
                expression,
                reason,
                conditions,
            });
        }
        Ok(Proved { lines, conditional })
    }

    fn proof(self, left: &Expr, right: &Expr) -> Option<StepReport> {
        let plain = Equation {
            witnesses: self.witnesses,
            ..Equation::plain(left, right, self.setting)
        };
        let goal = Goal {
            citations: self.citations,
            ..plain.goal
        };
        let cited = || Equation { goal, ..plain }.if_proved();
        (plain.if_proved()).or_else(|| (!self.citations.is_empty()).then(cited)?)
    }

    fn further_conditions(self, proof: &StepReport) -> Vec<String> {
        let known = self.report.all_conditions();
        let setting = self
            .setting
            .assuming(self.report.conditions.iter().cloned());
        let is_new = |condition: &&Condition| {
            !known.contains(&condition.to_string()) && !follows(condition, &setting)
        };
        let conditions = proof
            .conditions
            .iter()
            .filter(is_new)
            .map(Condition::to_string);
        let remarks = proof
            .remarks
            .iter()
            .filter(|remark| !known.contains(remark));
        conditions.chain(remarks.cloned()).collect()
    }
}
