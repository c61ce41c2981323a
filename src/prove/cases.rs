//! The search over cases, and over how much to use of what is known about the tables.

use itertools::Itertools;

use super::conditions::{Constraints, Requirements};
use super::engine::{Engine, Insight, Is, MOST_RESTARTS, Normal, Stop};
use super::inequalities::tightened;
use super::regularity::{
    above_zero, doubtful_multiples, everyone_leaves, has_endless_unknown, has_rough_rates,
    hidden_jump, jumps, lacks_room_to_differentiate, laws_end, takes_convergence_for_granted,
    unstated_signs, varies_a_constant,
};
use super::switches::switch_in_the_way;
use super::{Goal, Proof};
use crate::algebra::{Fraction, Polynomial};
use crate::model::{ModelKind, Node, Sources, TableKind};

const MOST_CASES: usize = 600;

/// A proof, or why none was found.
pub(crate) fn prove(goal: &Goal) -> Result<Proof, &'static str> {
    if let Some(why) = switch_in_the_way(goal) {
        return Err(why);
    }
    let sources = Sources::of([goal.left, goal.right]);
    let signs = unstated_signs(goal, &sources);
    if signs.is_empty() {
        return by_each_insight(goal, &sources);
    }
    let proof = by_each_insight(
        &Goal {
            setting: &goal.setting.assuming(signs.clone()),
            ..*goal
        },
        &sources,
    )?;
    Ok(Proof {
        conditions: [signs, proof.conditions].concat(),
        ..proof
    })
}

fn by_each_insight(goal: &Goal, sources: &Sources) -> Result<Proof, &'static str> {
    if varies_a_constant(goal) {
        return Err("a citation or a rule varies a parameter of a law or a model");
    }
    if lacks_room_to_differentiate(goal) {
        return Err("a cited statement may hold at a lone point, where it has no derivative");
    }
    if let Some(why) = hidden_jump(goal, sources) {
        return Err(why);
    }
    let multiples = doubtful_multiples(goal, sources);
    if multiples.iter().any(|multiple| {
        multiple
            .free_variables()
            .iter()
            .all(|variable| goal.setting.is_given(variable))
    }) {
        return Err("the table is not known to let everyone die");
    }
    let has_law = sources.laws().next().is_some();
    let has_models = sources
        .models
        .iter()
        .any(|model| model.kind == ModelKind::Continuous);
    let has_formulas = sources
        .tables
        .iter()
        .any(|table| !matches!(table.kind, TableKind::Any | TableKind::Scaled(..)))
        || sources.models.iter().any(|model| {
            model.kind == ModelKind::Continuous
                && model.arrows.iter().any(|arrow| arrow.rate.is_some())
        });
    let interpolates = goal.setting.interpolates();
    let is_long = |node: &Node| matches!(node, Node::Number(literal) if literal.value >= 10.into() && literal.value.is_integer());
    let has_long_spans = goal
        .setting
        .given
        .iter()
        .map(|given| &given.1)
        .chain([goal.left, goal.right])
        .any(|side| side.contains(is_long));
    let jumps = jumps(goal);
    let lingering = !sources
        .models
        .iter()
        .all(|model| everyone_leaves(goal, model));
    let is_differentiated = [goal.left, goal.right]
        .iter()
        .any(|side| side.contains(|node| matches!(node, Node::Diff { .. })));
    let plain = Insight {
        lingering,
        kinks: (is_differentiated || !goal.citations.is_empty()) && has_rough_rates(goal, sources),
        ..Insight::default()
    };
    let formulas = Insight {
        formulas: true,
        intensities: has_models,
        ..plain
    };
    let attempts = [
        (has_law, formulas),
        (
            has_long_spans,
            Insight {
                compact: true,
                ..plain
            },
        ),
        (true, plain),
        (
            interpolates,
            Insight {
                fractional: true,
                ..plain
            },
        ),
        (
            has_models,
            Insight {
                intensities: true,
                ..plain
            },
        ),
        (has_formulas && !has_law, formulas),
        (
            has_formulas && interpolates,
            Insight {
                fractional: true,
                ..formulas
            },
        ),
    ];
    let (mut reason, everyone_dies) = (None, std::cell::LazyCell::new(|| laws_end(goal, sources)));
    for (_, insight) in attempts.into_iter().filter(|attempt| attempt.0) {
        // What holds for every table holds under a law only if that law, too, lets everyone die.
        if !insight.formulas && !*everyone_dies {
            continue;
        }
        let mut engine = Engine::new(goal.setting, insight, goal.budget);
        engine.continuity.jumps.clone_from(&jumps);
        match engine.all_cases(goal) {
            Ok(mut proof) => {
                if takes_convergence_for_granted(goal, sources, insight.formulas) {
                    proof
                        .remarks
                        .push("the sums and integrals converge, term by term".to_owned());
                }
                if engine
                    .endless_tables
                    .iter()
                    .any(|table| sources.tables.contains(table))
                {
                    proof.remarks.push("the table has no last age".to_owned());
                }
                if has_endless_unknown(goal) {
                    proof.remarks.push(
                        "the unknown functions are outrun by the fall of the survivors".to_owned(),
                    );
                }
                proof
                    .conditions
                    .extend(multiples.iter().copied().map(above_zero));
                return Ok(proof);
            }
            Err(_) if insight.compact => {}
            Err(why) => reason = reason.or(Some(why)),
        }
    }
    Err(reason.unwrap_or("the law is not known to let everyone die"))
}

enum Outcome {
    Holds,
    /// No point of the case has both sides defined.
    Empty,
    Open,
}

impl Engine<'_> {
    /// How much the attempt has learnt that a second pass could use.
    fn knowledge(&self) -> usize {
        self.whole.borrow().len()
            + self.logarithms.borrow().len()
            + self.denominators.borrow().len().min(1)
    }

    fn all_cases(&self, goal: &Goal) -> Result<Proof, &'static str> {
        let mut passes = 0;
        for _ in 0..MOST_RESTARTS {
            let before = self.knowledge();
            match self.search(goal) {
                Ok(proof) => return Ok(proof),
                Err(Stop::Restart) => {}
                Err(Stop::Budget) => break,
                Err(_) if self.knowledge() > before && passes == 0 => passes += 1,
                Err(Stop::Unsupported(why)) => return Err(why),
                Err(_) => return Err("it is undefined"),
            }
        }
        Err("it outgrows the work budget")
    }

    fn search(&self, goal: &Goal) -> Normal<Proof> {
        let (mut proof, mut open, mut required) = (
            Proof::default(),
            vec![Constraints::new()],
            Requirements::default(),
        );
        let mut holds_somewhere = false;
        for _ in 0..MOST_CASES {
            let Some(constraints) = open.pop() else {
                if !holds_somewhere {
                    return Err(Stop::Undefined);
                }
                if self.continuity.has_lapsed(&self.whole.borrow()) {
                    return Err(Stop::Restart);
                }
                proof.conditions = self.conditions(required)?;
                self.note_whole(goal, &mut proof)?;
                return Ok(proof);
            };
            let with = |form: &Fraction, is| [&constraints[..], &[(form.clone(), is)]].concat();
            let split = match self.one_case(goal, &constraints) {
                Ok(Outcome::Holds) => {
                    holds_somewhere = true;
                    self.collect(&mut required, &constraints);
                    continue;
                }
                Ok(Outcome::Empty) | Err(Stop::Undefined | Stop::Extinct) => {
                    self.collect(&mut required, &constraints);
                    continue;
                }
                Ok(Outcome::Open) => self
                    .narrow_form()?
                    .map(Stop::SplitZero)
                    .ok_or(Stop::Unsupported("the sides have different normal forms"))?,
                Err(stop) => stop,
            };
            match split {
                Stop::Split(form) | Stop::SplitZero(form)
                    if constraints
                        .iter()
                        .any(|known| known.0 == form || known.0 == form.negated())
                        && constraints.len() > 12 =>
                {
                    return Err(Stop::Unsupported("its cases do not end"));
                }
                Stop::Split(form) => {
                    open.extend([with(&form.negated(), Is::Above0), with(&form, Is::AtLeast0)])
                }
                Stop::SplitZero(form) if constraints.contains(&(form.clone(), Is::Zero)) => {
                    return Err(Stop::Unsupported(
                        "a divisor may be zero under the assumptions",
                    ));
                }
                Stop::SplitZero(form) if self.knows(&form, Is::AtLeast0)? => {
                    open.extend([with(&form, Is::Above0), with(&form, Is::Zero)])
                }
                Stop::SplitZero(form) => {
                    open.extend([with(&form, Is::Nonzero), with(&form, Is::Zero)])
                }
                other => return Err(other),
            }
        }
        Err(Stop::Budget)
    }

    fn one_case(&self, goal: &Goal, constraints: &Constraints) -> Normal<Outcome> {
        // The constraints of a case that cannot be are no conditions of the claim.
        let mut equations = self
            .enter(constraints)
            .inspect_err(|_| self.keep_presumptions_from(0))?;
        if self.is_impossible()? {
            return Ok(Outcome::Empty);
        }
        self.hold_what_jumps();
        self.careful
            .set(self.careful.get() || !goal.citations.is_empty());
        let (left, right) = (self.normal(goal.left)?, self.normal(goal.right)?);
        let needed_by_sides = self.required.borrow().len();
        if self.is_impossible()? {
            return Ok(Outcome::Empty);
        }
        let difference = self.sub(&left, &right)?;
        let is_plain = equations.is_empty() && goal.citations.is_empty();
        for cited in goal.citations {
            equations.push(self.cited(cited)?);
        }
        let hypotheses = self.hypotheses(&equations)?;
        let holds = match goal.rule {
            Some(rule) => self.by_rule(goal, rule, [&left, &right], &hypotheses)?,
            None => {
                self.follows(&difference, &hypotheses)?
                    || is_plain
                        && (self.by_induction(&difference)?.is_some()
                            || self.by_differential_equation(&difference)?.is_some())
            }
        };
        if !holds {
            return Ok(Outcome::Open);
        }
        self.keep_presumptions_from(needed_by_sides);
        Ok(Outcome::Holds)
    }

    /// A form that is at least zero and, by the facts, either is zero or is whole and has few values left.
    fn narrow_form(&self) -> Normal<Option<Fraction>> {
        const MOST_VALUES: i64 = 12;
        let is_whole = |monomial: &_| self.is_whole_monomial(monomial);
        let facts = self
            .known
            .borrow()
            .facts
            .iter()
            .map(|fact| tightened(fact, &is_whole))
            .collect_vec();
        let variables = facts
            .iter()
            .flat_map(|fact| fact.0.symbols())
            .unique()
            .map(|symbol| (Polynomial::symbol(symbol), false))
            .collect_vec();
        for form in facts
            .into_iter()
            .chain(variables)
            .filter(|fact| !fact.1)
            .map(|fact| Fraction::from(fact.0))
        {
            let room = if self.is_whole(&form) { MOST_VALUES } else { 0 };
            if self.solved_for_a_variable(&form)?.is_some()
                && self.knows(&self.offset(&form.negated(), room)?, Is::AtLeast0)?
            {
                let signs = self.signs(&form)?;
                if signs.zero && !signs.negative {
                    return Ok(Some(form));
                }
            }
        }
        Ok(None)
    }
}
