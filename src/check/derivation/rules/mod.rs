//! The ways in which a part of an expression may be rewritten. None is trusted.

mod commutation;
mod definitions;
mod derivatives;
mod hypotheses;
mod integrals;
mod laws;
mod recognition;
mod relations;
mod shape;
mod states;
mod sums;
mod survival;
mod switches;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

pub(super) use switches::Switch;

use super::reason::Reason;
use super::terms::tidied;
use crate::model::{
    Calculus, Citation, Expr, Function, Handle, Interest, Node, Series, Setting, Sort, Value, Var,
    Variable,
};

/// Above the variables of any file, and those that the prover makes up.
const FIRST_ID: u32 = 3 << 30;

/// What a known result is derived from. To derive one, only those of a lower rank may be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// A definition, or a step of algebra or calculus.
    Elementary,
    FromLives,
    FromSums,
    FromAnnuities,
    FromInsurances,
    FromPremiums,
}

/// What a part becomes, with the reason for going there and that for coming back.
#[derive(Clone)]
pub(super) struct Stage {
    pub(super) result: Expr,
    pub(super) forward: Reason,
    pub(super) backward: Reason,
}

/// One use of a rule, which may take several lines.
#[derive(Clone)]
pub(super) struct Rewrite {
    pub(super) stages: Vec<Stage>,
    /// How much a reader is asked to take in. An ordinary line costs 4.
    pub(super) cost: usize,
    pub(super) rank: Rank,
}

impl Rewrite {
    fn costing(cost: usize) -> Self {
        Self {
            stages: Vec::new(),
            cost,
            rank: Rank::Elementary,
        }
    }

    fn known(rank: Rank, cost: usize) -> Self {
        Self {
            rank,
            ..Self::costing(cost)
        }
    }

    fn to(mut self, result: Expr, forward: impl Into<Reason>, backward: impl Into<Reason>) -> Self {
        self.stages.push(Stage {
            result: tidied(&result),
            forward: forward.into(),
            backward: backward.into(),
        });
        self
    }

    /// With a reason that reads alike in both directions.
    fn by(self, result: Expr, reason: impl Into<Reason>) -> Self {
        let reason = reason.into();
        self.to(result, reason.clone(), reason)
    }

    pub(super) fn name(&self) -> String {
        self.stages.iter().map(|stage| &stage.forward).join("; ")
    }

    /// Whether the two can share their lines.
    pub(super) fn reads_like(&self, other: &Self) -> bool {
        let [own, others] =
            [self, other].map(|one| one.stages.iter().map(|stage| &stage.forward.words));
        own.eq(others)
    }
}

/// A part, and the names that are bound around it.
type Place = (Expr, Vec<String>);

/// What the rules know of the step as a whole.
pub(super) struct Context<'a> {
    setting: &'a Setting,
    /// The functions in the step. They tell which ages and terms are worth splitting at.
    values: Vec<Value>,
    /// The names that a new bound variable must not hide.
    taken: Vec<String>,
    hypotheses: Vec<hypotheses::Hypothesis>,
    next_id: Cell<u32>,
    found: RefCell<FxHashMap<Place, Vec<Rc<Rewrite>>>>,
}

impl<'a> Context<'a> {
    pub(super) fn new(sides: [&Expr; 2], setting: &'a Setting, citations: &[Citation]) -> Self {
        let cited = citations.iter().flat_map(|citation| &citation.fact.sides);
        let assumed = setting.assumptions.iter();
        let assumed = assumed.flat_map(|condition| [&condition.left, &condition.right]);
        let given = setting.given.iter().map(|given| given.0.name.clone());
        let (mut values, mut taken) = (Vec::new(), given.collect_vec());
        for side in sides.into_iter().chain(cited).chain(assumed) {
            taken.extend(side.free_variables().iter().map(|free| free.name.clone()));
            side.visit(&mut |part| match &**part {
                Node::Defined { name, .. } => taken.push(name.clone()),
                Node::Value(value) if sides.contains(&side) && !values.contains(value) => {
                    values.push(value.clone())
                }
                _ => {}
            });
        }
        let mut context = Self {
            setting,
            values,
            taken,
            hypotheses: Vec::new(),
            next_id: Cell::new(FIRST_ID),
            found: RefCell::default(),
        };
        context.hypotheses = hypotheses::of(&context, citations);
        // What is assumed at the rate i is no reason for anything at another.
        if sides
            .iter()
            .any(|side| side.contains(|node| matches!(node, Node::At { .. })))
        {
            context.hypotheses.retain(|one| !one.uses_rate());
        }
        context
    }

    pub(super) fn variable(&self, name: &str, sort: Sort) -> Var {
        let name = name.to_owned();
        let id = self.next_id.replace(self.next_id.get() + 1);
        Handle::new(id, Variable { name, sort })
    }

    fn mentions(&self, test: impl Fn(Function) -> bool) -> bool {
        self.values.iter().any(|value| test(value.function))
    }

    pub(super) fn rewrites(&self, part: &Expr, around: &[Var]) -> Vec<Rc<Rewrite>> {
        let names = around.iter().map(|variable| variable.name.clone());
        let place = (part.clone(), names.sorted().dedup().collect_vec());
        if let Some(known) = self.found.borrow().get(&place) {
            return known.clone();
        }
        let site = Site {
            context: self,
            part,
            around: &place.1,
        };
        let rules = [
            hypotheses::rewrites,
            switches::rewrites,
            definitions::rewrites,
            relations::rewrites,
            survival::rewrites,
            commutation::rewrites,
            laws::rewrites,
            states::rewrites,
            recognition::rewrites,
            sums::rewrites,
            integrals::rewrites,
            derivatives::rewrites,
        ];
        let all = rules.iter().flat_map(|rule| rule(&site));
        let all = all.map(Rc::new).collect_vec();
        self.found.borrow_mut().insert(place, all.clone());
        all
    }
}

/// The part that is to be rewritten.
struct Site<'a> {
    context: &'a Context<'a>,
    part: &'a Expr,
    around: &'a [String],
}

impl Site<'_> {
    fn value(&self) -> Option<&Value> {
        match &**self.part {
            Node::Value(value) => Some(value),
            _ => None,
        }
    }

    fn series(&self) -> Option<&Series> {
        match &**self.part {
            Node::Series(series) => Some(series),
            _ => None,
        }
    }

    /// Whether it has a variable that is bound around the part.
    fn is_bound(&self, time: &Expr) -> bool {
        time.contains(|node| matches!(node, Node::Var(own) if self.around.contains(&own.name)))
    }

    /// Two new variables to sum or integrate over.
    fn indices(&self) -> [Var; 2] {
        let is_free = |name: &String| {
            let is_inside = |node: &Node| matches!(node, Node::Var(own) if own.name == *name);
            !self.context.taken.contains(name)
                && !self.around.contains(name)
                && !self.part.contains(is_inside)
        };
        let usual = ["t", "k", "j", "r"].map(str::to_owned).into_iter();
        let numbered = (1..).map(|number| format!("t{number}"));
        let mut names = usual.chain(numbered).filter(is_free);
        [(); 2].map(|()| {
            let name = names.next().unwrap_or_default();
            self.context.variable(&name, Sort::Term)
        })
    }

    fn index(&self) -> Var {
        let [first, _] = self.indices();
        first
    }
}

fn one() -> Expr {
    1.into()
}

fn v() -> Expr {
    Interest::V.into()
}

fn series(calculus: Calculus, variable: &Var, from: Expr, to: Option<Expr>, body: Expr) -> Expr {
    let variable = variable.clone();
    Node::Series(Series {
        calculus,
        variable,
        from,
        to,
        body,
    })
    .into()
}

/// The same range over another body.
fn over(range: &Series, body: Expr) -> Expr {
    let Series { from, to, .. } = range.clone();
    series(range.calculus, &range.variable, from, to, body)
}

fn noun(calculus: Calculus) -> &'static str {
    match calculus {
        Calculus::Sum => "sum",
        Calculus::Integral => "integral",
    }
}
