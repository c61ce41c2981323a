//! `if` and `abs` are decided by cases. That shows nothing where a variable runs across the switch.

use super::Goal;
use super::engine::{Engine, Is, Normal, Stop};
use crate::model::{Calculus, Condition, Expr, Node, Predicate, Sources};

fn is_switch(node: &Node) -> bool {
    !node.switches().is_empty()
}

/// Whether a derivative or an integral may take a switch in its body from one side to the other.
fn runs_across_a_switch(part: &Expr) -> bool {
    let body = match &**part {
        Node::Series(series) if series.calculus == Calculus::Integral => &series.body,
        Node::Diff { body, .. } => body,
        _ => return false,
    };
    let moves =
        |gap: &Expr| gap.uses_rate() || !gap.free_variables().is_subset(&part.free_variables());
    body.contains(|node| node.switches().iter().any(moves))
}

/// Why no proof may be tried, if a jump or a kink of the goal could matter.
pub(super) fn switch_in_the_way(goal: &Goal) -> Option<&'static str> {
    let facts = goal.citations.iter().map(|cited| &cited.citation.fact);
    let facts = facts.chain(&goal.setting.suppositions);
    let conditions = facts.clone().flat_map(|fact| &fact.conditions);
    let conditions = conditions.chain(&goal.setting.assumptions);
    let points = goal.citations.iter().flat_map(|cited| &cited.citation.at);
    let all: Vec<&Expr> = [goal.left, goal.right]
        .into_iter()
        .chain(facts.flat_map(|fact| &fact.sides))
        .chain(conditions.flat_map(|condition| [&condition.left, &condition.right]))
        .chain(points.map(|point| &point.1))
        .chain(goal.setting.given.iter().map(|given| &given.1))
        .collect();
    if Sources::of(all.iter().copied())
        .parts()
        .any(|part| part.contains(is_switch))
    {
        return Some("a law or a rate has an `if` or an `abs`, at which it may jump or bend");
    }
    let switching: Vec<_> = all
        .into_iter()
        .filter(|side| side.contains(is_switch))
        .collect();
    let is_analytic = goal.rule.is_some()
        || goal
            .citations
            .iter()
            .any(|cited| !cited.citation.derivatives.is_empty());
    let mut is_crossed = is_analytic && !switching.is_empty();
    for side in switching {
        side.visit(&mut |part| is_crossed = is_crossed || runs_across_a_switch(part));
    }
    is_crossed.then_some("a derivative, an integral or a rule runs across an `if` or an `abs`")
}

impl Engine<'_> {
    /// The truth of a condition throughout the case, with a split if it has none.
    pub(super) fn is_met(&self, predicate: &Predicate) -> Normal<bool> {
        predicate.decide(&mut |left, relation, right| {
            let (gap, is) = self.comparison(&Condition {
                left: left.clone(),
                relation,
                right: right.clone(),
            })?;
            match is {
                Is::AtLeast0 => self.decide(&gap),
                Is::Above0 => Ok(!self.decide(&gap.negated())?),
                _ if self.is_zero(&gap)? || self.knows(&gap, Is::Zero)? => Ok(is == Is::Zero),
                _ if self.knows(&gap, Is::Nonzero)? => Ok(is == Is::Nonzero),
                _ => Err(Stop::SplitZero(gap.numerator().clone().into())),
            }
        })
    }
}
