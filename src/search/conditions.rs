//! The conditions that are printed with a proof.
//!
//! A presumption narrows the claim: it is a hypothesis of the theorem, in the words in which it is printed. The other
//! conditions only tell where the sides have a value, which the theorem assumes anyway.

use itertools::Itertools;

use super::closing::inner_atoms;
use super::context::{Attempt, Context, Tactics, allowed};
use super::establish::{establish, knows};
use super::factors::factored;
use super::last_age::is_living;
use super::learn::{assume_all, learn};
use super::readable::Reader;
use super::signs::{logarithmic_sides, signs};
use super::simplify::normal;
use super::stop::{Step, Stop};
use super::whole::whole_part;
use crate::algebra::Rational;
use crate::definitions::{Goal, Presumed};
use crate::kernel::{Form, Formula, Kind, Signs, Term, Theorem, rules};
use crate::model::{Expr, Math, Node, Sort, Sources, Var};

/// Cases within cases are not looked into for conditions beyond this.
const DEEPEST_CASE: usize = 4;

/// Whether a term is made of variables alone, or is `l` at such an age. Bound variables may be allowed.
pub(super) fn is_visible<'k>(context: &Context<'_, 'k>, term: Term<'k>, with_locals: bool) -> bool {
    let is_plain = |atom: crate::kernel::Atom<'k>| match atom.kind() {
        Kind::Variable(_) => {
            with_locals
                || atom
                    .as_variable()
                    .is_some_and(|own| !context.attempt.statement.vocabulary.is_local(own))
        }
        Kind::Inverse(_) | Kind::Exp(..) | Kind::Ln(_) | Kind::Floor(_) | Kind::Alternating(_) => {
            true
        }
        _ => term.as_atom() == Some(atom) && is_living(context, atom),
    };
    term.as_constant().is_none() && inner_atoms(term).into_iter().all(is_plain)
}

/// A comparison in its simplest form: without factors of known sign, or a `floor` that it does not need.
fn plain<'k>(
    context: &Context<'_, 'k>,
    term: Term<'k>,
    mut wanted: Signs,
) -> Step<'k, (Term<'k>, Signs)> {
    let mut rest = context.number(1);
    for (factor, power) in factored(context, term)? {
        match allowed(&signs(context, factor, Signs::NONE)?).pow(power) {
            Signs::POSITIVE => {}
            Signs::NEGATIVE => wanted = -wanted,
            Signs::NONZERO if wanted == Signs::NONZERO => {}
            _ => {
                rest = rest
                    * if power % 2 == 0 && wanted != Signs::NONZERO {
                        factor * factor
                    } else {
                        factor
                    }
            }
        }
    }
    if wanted == Signs::NONZERO {
        wanted = allowed(&signs(context, rest, Signs::NONE)?) & wanted;
    }
    if wanted.within(Signs::AT_MOST_0) && wanted != Signs::ZERO {
        (rest, wanted) = (-rest, -wanted);
    }
    let (store, constant) = (context.store(), rest.constant_part());
    let moving = rest - store.number(constant.clone());
    let size = moving.content().0.abs();
    if wanted.within(Signs::AT_LEAST_0)
        && wanted != Signs::ZERO
        && !size.is_zero()
        && knows(context, (moving / store.number(size.clone())).whole())
    {
        let constant = &constant / &size;
        let bound = if wanted == Signs::POSITIVE {
            &constant.ceil() - &Rational::ONE
        } else {
            constant.floor()
        };
        (rest, wanted) = (
            moving / store.number(size) + store.number(bound),
            Signs::AT_LEAST_0,
        );
        let moving = rest - store.number(rest.constant_part());
        match [moving, -moving].map(|side| side.as_atom().map(|atom| atom.kind())) {
            [Some(Kind::Floor(inner)), _] => rest = rest - moving + *inner,
            [_, Some(Kind::Floor(inner))] => {
                (rest, wanted) = (rest - moving - *inner + 1, Signs::POSITIVE)
            }
            _ => {}
        }
    }
    Ok((rest, wanted))
}

fn add<'k>(context: &Context<'_, 'k>, printed: &mut Presumed, need: Formula<'k>) -> Option<()> {
    let reader = Reader::new(context);
    match *need.form() {
        Form::Sign(term, wanted) if is_visible(context, term, false) => {
            let (term, wanted) = plain(context, term, wanted).ok()?;
            let condition = reader
                .condition(term, wanted)
                .filter(|_| term.as_constant().is_none())?;
            printed
                .conditions
                .extend((!printed.conditions.contains(&condition)).then_some(condition));
        }
        Form::Whole(term) if is_visible(context, term, false) => {
            let broken = term - whole_part(context, term);
            let value = reader.expression(if broken.content().0.is_negative() {
                -broken
            } else {
                broken
            });
            printed
                .whole
                .extend((!printed.whole.contains(&value)).then_some(value));
        }
        _ => return None,
    }
    Some(())
}

/// Learns what it can of some formulas.
fn learn_some<'k>(context: &mut Context<'_, 'k>, formulas: impl IntoIterator<Item = Formula<'k>>) {
    formulas
        .into_iter()
        .for_each(|formula| _ = assume_all(context, &[formula]));
}

/// The presumptions with one more, and without those that it implies.
pub(super) fn with_presumption<'k>(
    top: &Context<'_, 'k>,
    presumed: &Presumed,
    need: Formula<'k>,
) -> Option<Presumed> {
    let statement = top.attempt.statement;
    let mut stronger = top.inner();
    learn_some(&mut stronger, statement.assumed.iter().copied());
    let mut context = stronger.inner();
    learn_some(&mut context, statement.presumptions.iter().copied());
    // A logarithm is printed as that of what the sides need to be positive.
    let is_a_sign = |need: &Formula<'k>| matches!(need.form(), Form::Sign(_, Signs::POSITIVE));
    learn_some(
        &mut context,
        statement
            .needs
            .iter()
            .map(|need| need.formula)
            .filter(is_a_sign),
    );
    let mut new = Presumed::default();
    add(&context, &mut new, need)?;
    drop(context);
    learn_some(
        &mut stronger,
        [need].into_iter().filter(|need| !has_a_logarithm(*need)),
    );
    let mut is_implied = statement
        .presumptions
        .iter()
        .map(|old| *old != need && knows(&stronger, *old));
    let mut all = presumed.clone();
    all.conditions.retain(|_| is_implied.next() != Some(true));
    all.conditions.extend(
        new.conditions
            .into_iter()
            .filter(|new| !presumed.conditions.contains(new)),
    );
    all.whole.extend(
        new.whole
            .into_iter()
            .filter(|new| !presumed.whole.contains(new)),
    );
    Some(all)
}

fn has_a_logarithm(formula: Formula<'_>) -> bool {
    matches!(formula.form(), Form::Sign(term, _) if inner_atoms(*term).iter().any(|atom| matches!(atom.kind(), Kind::Ln(_))))
}

/// What the sides need of their variables, beyond the assumptions and the presumptions; none follows from the others.
pub(super) fn of_the_sides<'k>(attempt: &Attempt<'_, 'k>, goal: &Goal) -> Presumed {
    let statement = attempt.statement;
    let formulas = Sources::of([goal.left, goal.right])
        .laws()
        .any(|law| law.until.is_some());
    let mut context = Context::new(
        attempt,
        Tactics {
            formulas,
            ..Tactics::default()
        },
    );
    learn_some(
        &mut context,
        statement
            .assumed
            .iter()
            .chain(&statement.presumptions)
            .copied(),
    );
    let (cases, is_plain) = (attempt.cases.take(), context.is_plain());
    let is_general =
        |known: &Theorem<'k>| is_plain && !known.hypotheses().iter().any(|own| cases.contains(own));
    let known = attempt.series.take().into_iter().filter(is_general);
    context
        .memo
        .get_mut()
        .normal
        .extend(known.filter_map(|known| Some((known.sides().ok()?.0, (known, false)))));
    let needs = statement
        .needs
        .iter()
        .filter(|need| formulas || !need.is_of_a_life())
        .map(|need| need.formula);
    let mut kept = gathered(&context, &needs.collect_vec(), 0)
        .unwrap_or_default()
        .into_iter()
        .unique()
        .collect_vec();
    let mut printed = Presumed::default();
    for at in (0..kept.len())
        .rev()
        .filter(|_| kept.len() > 1)
        .collect_vec()
    {
        let (need, mut others) = (kept.remove(at), context.inner());
        learn_some(&mut others, kept.iter().copied());
        if !knows(&others, need) {
            kept.insert(at, need);
        }
    }
    let (whole, signs): (Vec<_>, Vec<_>) = kept
        .into_iter()
        .partition(|need| matches!(need.form(), Form::Whole(_)));
    let evident = evidently_whole(goal);
    let is_evident = |own| {
        statement
            .vocabulary
            .name_of(own)
            .is_some_and(|name| evident.contains(&name))
    };
    let is_worth_saying = |need: &&Formula<'k>| !need.variables().any(is_evident);
    whole
        .iter()
        .filter(is_worth_saying)
        .for_each(|need| _ = add(&context, &mut printed, *need));
    learn_some(&mut context, whole);
    for need in signs {
        add(&context, &mut printed, need);
        learn_some(
            &mut context,
            [need]
                .into_iter()
                .filter(|need| matches!(need.form(), Form::Sign(_, Signs::POSITIVE))),
        );
    }
    printed
}

/// The visible parts of some needs, in their order; `None` if they cannot be met here.
fn gathered<'k>(
    around: &Context<'_, 'k>,
    needs: &[Formula<'k>],
    depth: usize,
) -> Option<Vec<Formula<'k>>> {
    let (mut context, mut found) = (around.inner(), Vec::new());
    for (at, need) in needs.iter().enumerate() {
        let stop = match parts_of(&mut context, *need, &mut found) {
            Err(stop @ (Stop::Split(_) | Stop::Absurd(_))) => stop,
            _ => continue,
        };
        let Stop::Split(case) = stop else { return None };
        if depth == DEEPEST_CASE {
            continue;
        }
        let under = |case: Formula<'k>| {
            let mut inner = context.inner();
            assume_all(&mut inner, &[case]).ok()?;
            gathered(&inner, &needs[at..], depth + 1)
        };
        match [case, !case].map(|case| (case, under(case))) {
            [(_, None), (_, None)] => return None,
            [(case, Some(own)), (_, None)] | [(_, None), (case, Some(own))] => {
                found.extend([case].into_iter().chain(own))
            }
            both => {
                let general = both
                    .into_iter()
                    .filter(|own| !matches!(own.0.form(), Form::Sign(_, Signs::ZERO)));
                found.extend(general.filter_map(|own| own.1).flatten());
            }
        }
        break;
    }
    Some(found)
}

fn parts_of<'k>(
    context: &mut Context<'_, 'k>,
    need: Formula<'k>,
    found: &mut Vec<Formula<'k>>,
) -> Step<'k, ()> {
    // What a power needs of a base that is not positive is seldom met, and is not worth its words.
    if matches!(need.form(), Form::Implies(premise, _) if matches!(premise.form(), Form::Sign(_, Signs::ZERO | Signs::NEGATIVE)) && !knows(context, *premise))
    {
        return Ok(());
    }
    for _ in 0..DEEPEST_CASE {
        let wanted = match establish(context, need) {
            Ok(_) => return Ok(()),
            Err(Stop::Need(wanted)) => wanted,
            Err(stop @ Stop::Split(_)) => return Err(stop),
            Err(_) => break,
        };
        match *wanted.form() {
            Form::Sign(term, Signs::NONZERO) => found.extend(of_a_divisor(context, term)?),
            _ => found.push(wanted),
        }
        assume_all(context, &[wanted])?;
    }
    learn(context, rules::assume(need)?)
}

/// Each visible factor must not be zero. Nor may a term, if one of the others is zero with it.
fn of_a_divisor<'k>(context: &Context<'_, 'k>, divisor: Term<'k>) -> Step<'k, Vec<Formula<'k>>> {
    let mut found = Vec::new();
    for (factor, _) in factored(context, divisor)?
        .into_iter()
        .filter(|factor| !knows(context, factor.0.nonzero()))
    {
        let bounds = context
            .facts
            .signs
            .iter()
            .filter(|fact| matches!(allowed(&fact.1), Signs::AT_LEAST_0 | Signs::AT_MOST_0));
        let is_zero_with = |bound: &Term<'k>| {
            let root = bound.variables().find_map(|own| {
                let (slope, start) = bound
                    .as_linear(own)
                    .filter(|linear| linear.0.as_constant().is_some())?;
                Some((own, -start / slope))
            });
            root.is_some_and(|(own, root)| {
                factor.has(own) && normal(context, factor.put(own, root)).is_ok_and(Term::is_zero)
            })
        };
        let is_a_life = factor
            .as_atom()
            .is_some_and(|atom| is_living(context, atom));
        if is_visible(context, factor, false) && !is_a_life {
            // Of `v^n != 1`, only `n != 0` is left where the rate is known not to be zero.
            let exponent = logarithmic_sides(context, factor)
                .filter(|[a, b]| *a - *b == factor)
                .map(|[a, b]| a.ln() - b.ln());
            let parts = exponent.map_or(Ok(Vec::new()), |exponent| {
                factored(context, normal(context, exponent)?)
            })?;
            let open = parts
                .iter()
                .filter(|part| !knows(context, part.0.nonzero()))
                .map(|part| part.0);
            found.push(
                open.exactly_one()
                    .ok()
                    .filter(|open| open.as_atom().is_some())
                    .unwrap_or(factor)
                    .nonzero(),
            );
        } else {
            found.extend(
                bounds
                    .filter(|fact| is_zero_with(&fact.0))
                    .map(|fact| fact.0.has_signs(allowed(&fact.1) & Signs::NONZERO)),
            );
        }
    }
    Ok(found)
}

/// The terms that count payments or choices, or stand in the `min` or `max` of a count. That the sides have a value only
/// where such a count is whole goes without saying.
fn evidently_whole(goal: &Goal) -> Vec<Var> {
    let mut counts = Vec::new();
    let mut note = |part: &Expr| match &**part {
        Node::Math(Math::Binomial, arguments) => counts.push(arguments[1].clone()),
        Node::Value(value) if value.function.takes_frequency() => {
            counts.extend(value.argument.clone())
        }
        Node::Math(Math::Min | Math::Max | Math::Abs, arguments) => {
            counts.extend(arguments.iter().cloned())
        }
        _ => {}
    };
    [goal.left, goal.right]
        .iter()
        .for_each(|side| side.visit(&mut note));
    let terms = counts.iter().filter_map(|count| match &**count {
        Node::Var(variable) if variable.sort == Sort::Term && !goal.setting.is_given(variable) => {
            Some(variable.clone())
        }
        _ => None,
    });
    let free = &goal.left.free_variables() | &goal.right.free_variables();
    terms.filter(|term| free.contains(term)).unique().collect()
}
