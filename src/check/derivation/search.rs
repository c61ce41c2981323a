//! The search for a chain of rewritings from one side to the other.
//!
//! Each side grows a tree, cheapest and most promising expression first. The trees meet where two
//! expressions have one fingerprint, and algebra bridges what is left between them. The path in the
//! tree of the right side is then read backwards, with the reasons that its rules give for that direction.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::algebra::{bridge, is_reordering, reason_for, shortened};
use super::fingerprint::{Fingerprint, fingerprint};
use super::reason::Reason;
use super::rules::{Context, Rank, Rewrite, Stage};
use super::terms::{is_function, replaced, shown_parts, size};
use crate::model::{Expr, Node, Var};

/// In parts of the expressions that are made.
pub(super) const SEARCH_BUDGET: usize = 300_000;
/// The same, for a cheaper path once there is one.
pub(super) const IMPROVING_BUDGET: usize = 40_000;
const MOST_PARTS: usize = 500;

/// A rule, by its words, at a part of an expression.
pub(super) type Use = (Expr, String);

/// A line that is not yet proved.
#[derive(Clone)]
pub(super) struct Draft {
    pub(super) expression: Expr,
    pub(super) reason: Reason,
    /// What to do without, should it not be proved.
    pub(super) uses: Vec<Use>,
}

pub(super) struct Path {
    pub(super) lines: Vec<Draft>,
    /// The rank of the known result that the claim only restates, if it does.
    pub(super) restates: Option<Rank>,
}

type Applied = Vec<(Expr, Rc<Rewrite>)>;

struct Reached {
    /// The lines from its parent. The last is the expression itself.
    stages: Vec<Stage>,
    expression: Expr,
    parent: Option<usize>,
    applied: Applied,
    cost: usize,
    /// How often a rule was used at only one of several parts. That is seldom the way.
    partial_uses: usize,
}

#[derive(Default)]
struct Tree {
    reached: Vec<Reached>,
    cheapest: FxHashMap<Fingerprint, usize>,
    open: BinaryHeap<Reverse<(usize, usize)>>,
    /// The functions of the other side.
    wanted: FxHashSet<Fingerprint>,
}

/// The functions and `let`s that are outermost in an expression.
fn unknowns(expression: &Expr) -> Vec<Expr> {
    match is_function(expression) || matches!(**expression, Node::Defined { .. }) {
        true => vec![expression.clone()],
        false => shown_parts(expression).iter().flat_map(unknowns).collect(),
    }
}

/// Each different part, with the variables that are bound around it.
fn places(expression: &Expr, around: &mut Vec<Var>, found: &mut Vec<(Expr, Vec<Var>)>) {
    match found.iter_mut().find(|place| place.0 == *expression) {
        Some(place) => place.1.extend(around.iter().cloned()),
        None => found.push((expression.clone(), around.clone())),
    }
    let depth = around.len();
    match &**expression {
        Node::Series(series) => around.push(series.variable.clone()),
        Node::Diff { variable, .. } => around.push(variable.clone()),
        _ => {}
    }
    for part in shown_parts(expression) {
        places(&part, around, found);
    }
    around.truncate(depth);
}

impl Tree {
    fn towards(other: &Expr) -> Self {
        Self {
            wanted: unknowns(other).iter().map(fingerprint).collect(),
            ..Self::default()
        }
    }

    fn add(&mut self, reached: Reached) -> Option<(Fingerprint, usize)> {
        let (print, place) = (fingerprint(&reached.expression), self.reached.len());
        let known = self.cheapest.get(&print);
        if known.is_some_and(|known| self.reached[*known].cost <= reached.cost) {
            return None;
        }
        let own = unknowns(&reached.expression);
        let own = own.iter().map(fingerprint).unique();
        let strangers = own.filter(|print| !self.wanted.contains(print)).count();
        let promise =
            reached.cost + 4 * (strangers + reached.partial_uses) + size(&reached.expression) / 4;
        self.cheapest.insert(print, place);
        self.open.push(Reverse((promise, place)));
        self.reached.push(reached);
        Some((print, place))
    }

    /// From the root on.
    fn ancestry(&self, last: usize) -> Vec<&Reached> {
        let places = std::iter::successors(Some(last), |place| self.reached[*place].parent);
        let mut all = places.map(|place| &self.reached[place]).collect_vec();
        all.reverse();
        all
    }
}

impl Reached {
    fn uses(&self) -> Vec<Use> {
        let each = self.applied.iter();
        each.map(|(part, rewrite)| (part.clone(), rewrite.name()))
            .collect()
    }
}

pub(super) struct Search<'a> {
    pub(super) context: &'a Context<'a>,
    /// Known results from this rank on are not used.
    pub(super) below: Option<Rank>,
    pub(super) barred: &'a [Use],
    pub(super) budget: usize,
}

impl Search<'_> {
    pub(super) fn path(&self, left: &Expr, right: &Expr) -> Option<Path> {
        let mut trees = [Tree::towards(right), Tree::towards(left)];
        for (tree, side) in trees.iter_mut().zip([left, right]) {
            tree.add(Reached {
                stages: Vec::new(),
                expression: side.clone(),
                parent: None,
                applied: Vec::new(),
                cost: 0,
                partial_uses: 0,
            });
        }
        let mut best = (fingerprint(left) == fingerprint(right)).then_some((0, [0, 0]));
        let (mut work, mut spent) = (self.budget, [0; 2]);
        while work > 0 {
            // The sides share the work evenly, or a short one would take it all.
            let sides = (0..2).filter(|side| !trees[*side].open.is_empty());
            let side = sides.min_by_key(|side| spent[*side]);
            let Some((side, Reverse((_, place)))) =
                side.and_then(|side| Some((side, trees[side].open.pop()?)))
            else {
                break;
            };
            if best.is_some_and(|best| best.0 <= trees[side].reached[place].cost) {
                continue;
            }
            for next in self.successors(&trees[side], place, side) {
                let parts = size(&next.expression);
                work = work.saturating_sub(parts + 10);
                spent[side] += parts + 10;
                let added = (parts <= MOST_PARTS).then(|| trees[side].add(next));
                let Some((print, own)) = added.flatten() else {
                    continue;
                };
                let Some(&other) = trees[1 - side].cheapest.get(&print) else {
                    continue;
                };
                let ends = if side == 0 {
                    [own, other]
                } else {
                    [other, own]
                };
                let [a, b] = [0, 1].map(|side| &trees[side].reached[ends[side]]);
                let gap = match is_reordering(&a.expression, &b.expression) {
                    true => 0,
                    false => 2 + (size(&a.expression) + size(&b.expression)) / 12,
                };
                let cost = a.cost + b.cost + gap;
                if best.is_none_or(|best| cost < best.0) {
                    best = Some((cost, ends));
                    work = work.min(IMPROVING_BUDGET);
                }
            }
        }
        let ends = best?.1;
        Some(joined([0, 1].map(|side| trees[side].ancestry(ends[side]))))
    }

    /// One rule at all parts, at all that the other side does not have, or at one of several, which is marked.
    fn applications(
        &self,
        expression: &Expr,
        wanted: &FxHashSet<Fingerprint>,
    ) -> Vec<(Applied, bool)> {
        let (mut found, mut groups) = (Vec::new(), Vec::<Applied>::new());
        places(expression, &mut Vec::new(), &mut found);
        for (part, around) in found {
            for rewrite in self.context.rewrites(&part, &around) {
                let is_barred = |barred: &Use| barred.0 == part && barred.1 == rewrite.name();
                if self.below.is_some_and(|rank| rewrite.rank >= rank)
                    || self.barred.iter().any(is_barred)
                {
                    continue;
                }
                let fits = |group: &&mut Applied| {
                    group[0].1.reads_like(&rewrite) && group.iter().all(|other| other.0 != part)
                };
                match groups.iter_mut().find(fits) {
                    Some(group) => group.push((part.clone(), rewrite)),
                    None => groups.push(vec![(part.clone(), rewrite)]),
                }
            }
        }
        let mut all = Vec::new();
        for group in groups {
            let is_strange = |one: &&(Expr, _)| !wanted.contains(&fingerprint(&one.0));
            if group.len() > 1 {
                let strangers = group.iter().filter(is_strange).cloned().collect_vec();
                let is_some = (1..group.len()).contains(&strangers.len());
                all.extend(is_some.then_some((strangers, false)));
                all.extend(group.iter().map(|one| (vec![one.clone()], true)));
            }
            all.push((group, false));
        }
        all
    }

    fn successors(&self, tree: &Tree, place: usize, side: usize) -> Vec<Reached> {
        let parent = &tree.reached[place];
        let is_long = parent.parent.is_some() && size(&parent.expression) > 30;
        let short = is_long.then(|| shortened(&parent.expression, 60)).flatten();
        let start = short.as_ref().unwrap_or(&parent.expression);
        let collecting = short.as_ref().map(|short| Stage {
            result: short.clone(),
            forward: reason_for(&parent.expression, short),
            backward: reason_for(short, &parent.expression),
        });
        let successor = |(applied, is_partial): (Applied, bool)| {
            let stages = (0..applied[0].1.stages.len()).map(|number| {
                let each = applied
                    .iter()
                    .map(|(part, rewrite)| (part, &rewrite.stages[number]));
                let changes = each.clone().map(|(part, stage)| (part, &stage.result));
                Stage {
                    result: replaced(start, &changes.collect_vec()),
                    forward: Reason::shared(each.clone().map(|one| &one.1.forward)),
                    backward: Reason::shared(each.map(|one| &one.1.backward)),
                }
            });
            let cost = applied
                .iter()
                .map(|one| one.1.cost)
                .max()
                .unwrap_or_default();
            let stages = collecting.iter().cloned().chain(stages).collect_vec();
            Reached {
                expression: stages[stages.len() - 1].result.clone(),
                // Work on the left side reads more easily, as it runs forwards.
                cost: parent.cost + cost + side,
                partial_uses: parent.partial_uses + usize::from(is_partial),
                parent: Some(place),
                stages,
                applied,
            }
        };
        let all = self.applications(start, &tree.wanted);
        all.into_iter().map(successor).collect()
    }
}

/// The rank of the one known result in a path, if the claim says no more than it does.
fn restated(moves: &[&Reached], sides: [&Expr; 2]) -> Option<Rank> {
    let all = moves.iter().flat_map(|reached| &reached.applied);
    let (known, others): (Vec<_>, Vec<_>) = all.partition(|one| one.1.rank > Rank::Elementary);
    let [(part, rewrite)] = known[..] else {
        return None;
    };
    let result = |rewrite: &Rewrite| rewrite.stages.last().map(|stage| stage.result.clone());
    let room = size(&result(rewrite)?) + 3;
    let is_term_of = |side: &Expr| {
        side == part || (matches!(**side, Node::Sum(_)) && side.children().contains(part))
    };
    let is_restated = match others[..] {
        [] => {
            sides.into_iter().any(is_term_of)
                && size(sides[0]) + size(sides[1]) <= size(part) + room
        }
        // One side is the function, only written out.
        [(side, naming)] => sides.contains(&side) && result(naming).as_ref() == Some(part),
        _ => false,
    };
    is_restated.then_some(rewrite.rank)
}

/// The words for two things that are done in one line.
fn together(a: &Reason, b: &Reason) -> Option<Reason> {
    let rest = |start| {
        b.words
            .strip_prefix(start)
            .filter(|_| a.words.starts_with(start))
    };
    match rest("recognise ").or_else(|| rest("the definition of ")) {
        _ if a == b => Some(a.clone()),
        Some(rest)
            if !a.words.contains(" and ")
                && !a.words.contains("each")
                && !rest.contains("each") =>
        {
            Some(
                format!(
                    "{} and {rest}",
                    a.words.replace("definition", "definitions")
                )
                .into(),
            )
        }
        _ => None,
    }
}

/// Makes one line of two that do the same kind of thing, unless the second builds on the first.
fn condensed(first: &Expr, drafts: Vec<Draft>) -> Vec<Draft> {
    let mut lines: Vec<Draft> = Vec::new();
    for mut draft in drafts {
        if let [earlier @ .., last] = &lines[..]
            && let Some(reason) = together(&last.reason, &draft.reason)
        {
            let before = earlier.last().map_or(first, |line| &line.expression);
            let shown = |part: &Expr| {
                [before, &draft.expression]
                    .iter()
                    .any(|line| line.contains(|node| node == &**part))
            };
            if last.reason == draft.reason || unknowns(&last.expression).iter().all(shown) {
                draft.uses.extend(last.uses.iter().cloned());
                draft.reason = reason;
                lines.pop();
            }
        }
        lines.push(draft);
    }
    lines
}

fn joined([forward, backward]: [Vec<&Reached>; 2]) -> Path {
    let draft = |expression: &Expr, reason: &Reason, uses| Draft {
        expression: expression.clone(),
        reason: reason.clone(),
        uses,
    };
    let mut lines = Vec::new();
    for reached in &forward {
        let stages = reached.stages.iter();
        lines.extend(stages.map(|stage| draft(&stage.result, &stage.forward, reached.uses())));
    }
    let mut lines = condensed(&forward[0].expression, lines);
    let [from, to] = [&forward, &backward].map(|path| &path[path.len() - 1].expression);
    match lines.last_mut() {
        Some(last) if is_reordering(from, to) => last.expression = to.clone(),
        None if is_reordering(from, to) && backward.len() > 1 => {}
        _ => {
            let uses = [&forward, &backward].map(|path| path[path.len() - 1].uses());
            let between = bridge(from, to).into_iter();
            lines.extend(between.map(|(line, reason)| draft(&line, &reason, uses.concat())));
        }
    }
    let mut later = Vec::new();
    for (reached, parent) in backward.iter().rev().tuple_windows() {
        let results = reached.stages.iter().rev().map(|stage| &stage.result);
        let earlier = results.skip(1).chain([&parent.expression]);
        let pairs = earlier.zip(reached.stages.iter().rev());
        later.extend(pairs.map(|(line, stage)| draft(line, &stage.backward, reached.uses())));
    }
    lines.extend(condensed(to, later));
    let sides = [&forward[0].expression, &backward[0].expression];
    Path {
        lines,
        restates: restated(&[&forward[..], &backward[..]].concat(), sides),
    }
}
