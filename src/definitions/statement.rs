//! A step as a formula of the kernel, with all that a proof of it may assume.

use std::cell::RefCell;

use itertools::Itertools;

use super::citations::instance;
use super::expressions::{condition, value};
use super::place::World;
use super::standing::Granted;
use super::whole::whole_by_convention;
use super::{Cited, Instance, Meaning, Need, Reading, Remark, Standing, Vocabulary};
use crate::kernel::{Formula, Store, Term, Theorem};
use crate::model::{Condition, Expr, Rule, Setting, Sort, Var};

/// What is to be proved.
#[derive(Clone, Copy)]
pub(crate) struct Goal<'a> {
    pub(crate) left: &'a Expr,
    pub(crate) right: &'a Expr,
    pub(crate) setting: &'a Setting,
    pub(crate) citations: &'a [Cited],
    pub(crate) rule: Option<&'a Rule>,
    /// The work allowed for each attempt.
    pub(crate) budget: u64,
}

impl<'a> Goal<'a> {
    pub(crate) const BUDGET: u64 = 6_000_000;

    pub(crate) fn new(left: &'a Expr, right: &'a Expr, setting: &'a Setting) -> Self {
        Self {
            left,
            right,
            setting,
            citations: &[],
            rule: None,
            budget: Self::BUDGET,
        }
    }
}

/// What a proof may assume although the claim does not say it. It is printed.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Presumed {
    pub(crate) conditions: Vec<Condition>,
    pub(crate) whole: Vec<Expr>,
}

pub(crate) struct Statement<'a, 'k> {
    pub(crate) vocabulary: Vocabulary<'k>,
    /// The force of interest outside any `at`.
    pub(crate) force: Term<'k>,
    pub(crate) sides: [Term<'k>; 2],
    /// The signs of lives and terms, that counts are whole, and the user's assumptions with their needs.
    pub(crate) assumed: Vec<Formula<'k>>,
    /// One for each of the presumed conditions, and then each of the whole values.
    pub(crate) presumptions: Vec<Formula<'k>>,
    /// What holds wherever both sides have a value.
    pub(crate) needs: Vec<Need<'k>>,
    pub(crate) instances: Vec<Instance<'k>>,
    /// The variable of a `by` rule, and the end of its range.
    pub(crate) running: (Option<Term<'k>>, Option<Term<'k>>),
    /// The terms that the notation takes as whole.
    pub(crate) counts: Vec<Var>,
    presumed: &'a Presumed,
    setting: &'a Setting,
    reading: Reading,
    obligations: RefCell<Vec<Formula<'k>>>,
    granted: Granted<'k>,
}

impl<'a, 'k> Statement<'a, 'k> {
    pub(crate) fn new(
        store: &'k Store<'k>,
        goal: &Goal<'a>,
        presumed: &'a Presumed,
        reading: Reading,
    ) -> Meaning<'k, Self> {
        let (vocabulary, obligations, setting) =
            (Vocabulary::new(store), RefCell::default(), goal.setting);
        let world = World {
            vocabulary: &vocabulary,
            setting,
            reading,
            obligations: &obligations,
            is_thorough: false,
        };
        let (mut claim, assuming, aside) = (world.top()?, world.top()?, world.top()?);
        let free = &goal.left.free_variables() | &goal.right.free_variables();
        let is_open = |term: &Var| free.contains(term) && !setting.is_given(term);
        let counts = whole_by_convention([goal.left, goal.right])
            .into_iter()
            .filter(is_open)
            .collect_vec();
        claim.whole = counts
            .iter()
            .map(|count| vocabulary.variable(count))
            .collect();
        let sides = [value(&claim, goal.left)?, value(&claim, goal.right)?];
        for count in &counts {
            assuming.need(vocabulary.variable(count).term().whole());
        }
        for assumption in &setting.assumptions {
            assuming.need(condition(&assuming, assumption)?);
        }
        let conditions = presumed.conditions.iter().map(|own| condition(&aside, own));
        let whole = presumed
            .whole
            .iter()
            .map(|own| Ok(value(&aside, own)?.whole()));
        let presumptions = conditions.chain(whole).collect::<Result<_, _>>()?;
        let instances = goal
            .citations
            .iter()
            .map(|cited| instance(world, cited))
            .collect::<Result<_, _>>()?;
        let variable = goal
            .rule
            .and_then(|rule| rule.variable.as_ref())
            .map(Expr::from);
        let [variable, end] = [
            variable.as_ref(),
            goal.rule.and_then(|rule| rule.end.as_ref()),
        ]
        .map(|part| part.map(|part| value(&aside, part)).transpose());
        // A law's parameters may be met only when its formula is put in.
        free.iter()
            .filter(|own| !setting.is_given(own))
            .for_each(|own| _ = vocabulary.variable(own));
        let signed = vocabulary
            .variables()
            .into_iter()
            .filter(|own| own.0.sort != Sort::Real);
        let signs = signed.map(|own| own.1.term().at_least_0());
        let assumed = signs
            .chain(assuming.into_needs().into_iter().map(|need| need.formula))
            .collect();
        let (force, needs, running) = (claim.force, claim.into_needs(), (variable?, end?));
        Ok(Self {
            force,
            sides,
            assumed,
            presumptions,
            needs,
            instances,
            running,
            counts,
            presumed,
            setting,
            reading,
            vocabulary,
            obligations,
            granted: RefCell::default(),
        })
    }

    pub(crate) fn standing(&self) -> Standing<'_, 'k> {
        let world = World {
            vocabulary: &self.vocabulary,
            setting: self.setting,
            reading: self.reading,
            obligations: &self.obligations,
            is_thorough: false,
        };
        Standing {
            world,
            granted: &self.granted,
        }
    }

    /// What must hold for the translation to be right.
    pub(crate) fn obligations(&self) -> Vec<Formula<'k>> {
        self.obligations.borrow().iter().copied().unique().collect()
    }

    /// A proof, if the theorems show the equation and each obligation, and every hypothesis is accounted for.
    pub(crate) fn accept(&self, theorems: &[Theorem<'k>]) -> Option<Proof> {
        let mut wanted = self
            .obligations()
            .into_iter()
            .chain([self.sides[0].equals(self.sides[1])]);
        if !wanted.all(|wanted| {
            theorems
                .iter()
                .any(|theorem| theorem.conclusion() == wanted)
        }) {
            return None;
        }
        let used = theorems
            .iter()
            .flat_map(Theorem::hypotheses)
            .copied()
            .unique()
            .collect_vec();
        let granted = self.granted.borrow();
        let is_accounted_for = |hypothesis: &Formula<'k>| {
            self.assumed.contains(hypothesis)
                || self.presumptions.contains(hypothesis)
                || self.needs.iter().any(|need| need.formula == *hypothesis)
                || self
                    .instances
                    .iter()
                    .any(|cited| cited.general == *hypothesis)
                || granted.contains_key(hypothesis)
        };
        if !used.iter().all(is_accounted_for) {
            return None;
        }
        let mut is_used = self
            .presumptions
            .iter()
            .map(|own| used.contains(own) && !self.assumed.contains(own));
        let mut presumed = self.presumed.clone();
        presumed
            .conditions
            .retain(|_| is_used.next() != Some(false));
        presumed.whole.retain(|_| is_used.next() != Some(false));
        let remarks = used
            .iter()
            .filter_map(|hypothesis| *granted.get(hypothesis)?);
        Some(Proof {
            presumed,
            remarks: remarks.sorted().dedup().collect(),
        })
    }
}

/// That the sides are equal wherever they are defined. It does not show that they are defined anywhere.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    presumed: Presumed,
    remarks: Vec<Remark>,
}

impl Proof {
    pub(crate) fn presumed(&self) -> &Presumed {
        &self.presumed
    }

    pub(crate) fn remarks(&self) -> &[Remark] {
        &self.remarks
    }
}
