//! Taking a theorem in as a fact, in the forms in which later questions will look for it.

use super::context::{Context, Facts, Memo, allowed, refuted, result};
use super::establish::{detach, show};
use super::simplify::simplify;
use super::stop::{Step, Stop, optional, unless_blocked};
use super::{equations, factors, ranges, signs, whole};
use crate::algebra::Rational;
use crate::kernel::{Atom, Form, Formula, Kind, Signs, Term, Theorem, Variable, rules};

pub(super) fn assume_all<'k>(
    context: &mut Context<'_, 'k>,
    formulas: &[Formula<'k>],
) -> Step<'k, ()> {
    formulas
        .iter()
        .try_for_each(|formula| learn(context, rules::assume(*formula)?))?;
    let Some(index) = context.index.filter(|_| !formulas.is_empty()) else {
        return Ok(());
    };
    // What the terms of a series need is known for this index, if it lies in their range.
    for general in context.facts.waiting.clone() {
        if let Ok(instance) = rules::instance(&general, index.term())
            && matches!(instance.conclusion().form(), Form::Implies(_, need) if need.has(index))
            && let Some(need) = optional(detach(context, &instance))?
        {
            context.facts.stated.push(need.clone());
            take_in_if_plain(context, &need)?;
        }
    }
    Ok(())
}

pub(super) fn learn<'k>(context: &mut Context<'_, 'k>, fact: Theorem<'k>) -> Step<'k, ()> {
    context.facts.stated.push(fact.clone());
    take_in(context, &fact)?;
    let is_implication =
        |waiting: &Theorem<'k>| matches!(waiting.conclusion().form(), Form::Implies(..));
    if !is_implication(&fact) && context.facts.waiting.iter().any(is_implication) {
        let open: Vec<_> = context
            .facts
            .waiting
            .extract_if(.., |waiting| is_implication(waiting))
            .collect();
        open.iter()
            .try_for_each(|waiting| take_in_if_plain(context, waiting))?;
    }
    Ok(())
}

/// For a fact that is not worth a case or a condition of its own.
fn take_in_if_plain<'k>(context: &mut Context<'_, 'k>, fact: &Theorem<'k>) -> Step<'k, ()> {
    match take_in(context, fact) {
        Err(stop @ Stop::Absurd(_)) => Err(stop),
        learnt => optional(learnt).map(drop),
    }
}

/// Learns all facts again, once normal forms have changed.
pub(super) fn start_afresh<'k>(context: &mut Context<'_, 'k>) -> Step<'k, ()> {
    let Facts { stated, values, .. } = std::mem::take(&mut context.facts);
    (context.facts.values, context.facts.stated) = (values, stated.clone());
    (context.outer, *context.memo.get_mut()) = (None, Memo::default());
    // A fact that asks for a case may be answered by a later one.
    let (before, mut open) = (context.facts.values.len(), stated);
    for is_last in [false, true] {
        for fact in std::mem::take(&mut open) {
            match unless_blocked(take_in(context, &fact)) {
                Err(Stop::Split(_)) if !is_last => open.push(fact),
                learnt => drop(learnt?),
            }
            if context.facts.values.len() > before {
                return Ok(());
            }
        }
    }
    Ok(())
}

pub(super) fn take_in<'k>(context: &mut Context<'_, 'k>, fact: &Theorem<'k>) -> Step<'k, ()> {
    match *fact.conclusion().form() {
        Form::All(ref parts) => parts
            .iter()
            .try_for_each(|part| take_in(context, &rules::part(fact, *part)?)),
        Form::Equal(..) => take_in(context, &rules::as_zero(fact)?),
        Form::Sign(term, _) => {
            let normal = rules::transport(fact, &simplify(context, term)?)?;
            take_in_signs(context, &normal)
        }
        Form::Whole(term) => {
            let normal = rules::transport(fact, &simplify(context, term)?)?;
            whole::record(context, &normal)
        }
        Form::Implies(premise, _) => match show(context, premise) {
            Some(premise) => take_in(context, &rules::apply(fact, &premise)?),
            None => {
                let is_open =
                    !matches!(premise.form(), Form::Sign(..)) || show(context, !premise).is_none();
                context.facts.waiting.extend(is_open.then(|| fact.clone()));
                Ok(())
            }
        },
        Form::ForAll(property) => {
            let index = context.next_index();
            let Form::Implies(guard, need) = *property.at(index.term()).form() else {
                return Ok(());
            };
            if is_plain_bound(context, need, index) {
                return Ok(());
            }
            context.facts.waiting.push(fact.clone());
            // What holds throughout a range holds at its ends, if it is not empty.
            let ends = ranges::ends(&[guard], index)
                .into_iter()
                .flatten()
                .filter(|end| end.1)
                .map(|end| end.0);
            let point = (!need.has(index))
                .then(|| ranges::a_point_of(guard, index))
                .flatten();
            for end in point.map_or_else(|| ends.collect(), |point| vec![point]) {
                take_in_if_plain(context, &rules::instance(fact, end)?)?;
            }
            Ok(())
        }
        _ => Ok(()),
    }
}

/// Whether a need of a series only says that an age or a term is not negative, as it plainly is not.
fn is_plain_bound<'k>(context: &Context<'_, 'k>, need: Formula<'k>, index: Variable<'k>) -> bool {
    matches!(need.form(), Form::Sign(term, Signs::AT_LEAST_0)
    if term.monomials().all(|(monomial, size)| size.is_positive() && monomial.atoms().all(|atom| {
        atom == index.atom() || show(context, atom.term().at_least_0()).is_some()
    })))
}

/// Whether a comparison is the first bound on a variable, or an end of a range. It is then kept without a search.
fn is_a_first_bound<'k>(context: &Context<'_, 'k>, term: Term<'k>, stated: Signs) -> bool {
    let is_linear = term.monomials().all(|own| {
        own.0.is_one()
            || own
                .0
                .as_atom()
                .is_some_and(|atom| atom.as_variable().is_some())
    });
    let is_free = |variable: Variable<'k>| {
        let is_the_index = context.index == Some(variable);
        context
            .facts
            .signs
            .iter()
            .filter(|known| known.0.has(variable))
            .count()
            <= usize::from(is_the_index)
    };
    is_linear
        && matches!(stated, Signs::POSITIVE | Signs::AT_LEAST_0)
        && term.variables().any(is_free)
}

/// The term is in normal form. What it says of the factors is kept apart.
fn take_in_signs<'k>(context: &mut Context<'_, 'k>, fact: &Theorem<'k>) -> Step<'k, ()> {
    let (term, stated) = fact.signs()?;
    if fact.conclusion().truth() == Some(false) {
        return Err(Stop::Absurd(fact.clone()));
    }
    if is_a_first_bound(context, term, stated) {
        let fact = rules::combination(&[(&Rational::ONE / &term.content().0, fact.clone())])?;
        context.facts.signs.push((fact.signs()?.0, fact));
        context.forget_doubts();
        return Ok(());
    }
    // An equation is solved even if other facts imply it.
    let is_to_be_solved =
        stated == Signs::ZERO && term.atoms().all(|atom| atom.as_variable().is_some());
    if term.as_constant().is_some()
        || !is_to_be_solved && allowed(&known_signs(context, term, stated)?).within(stated)
    {
        return Ok(());
    }
    let values = context.facts.values.len();
    if let Some(divisor) = factors::stray_divisor(context, term) {
        let multiple = rules::product(fact, &signs::signs(context, divisor, Signs::NONE)?)?;
        return take_in(context, &multiple);
    }
    if let Some(Kind::Inverse(_)) = term.as_atom().map(Atom::kind) {
        return take_in(context, &rules::power(fact, -1)?);
    }
    if let Some(root) = factors::square_root(term) {
        // A square is zero just where its root is.
        let case = root.has_signs(if Signs::POSITIVE.within(stated) {
            Signs::ZERO
        } else {
            Signs::NONZERO
        });
        let clash = rules::meet(fact, &rules::power(&rules::assume(case)?, 2)?)?;
        return take_in_signs(context, &refuted(case, &clash)?);
    }
    if let Some([first, others]) = factors::first_and_others(term) {
        for [known, wanted] in [[first, others], [others, first], [first, others]] {
            let known = known_signs(context, known, stated)?;
            take_in_signs(context, &rules::factor(fact, &known, wanted)?)?;
            if context.facts.values.len() > values {
                return Ok(());
            }
        }
        if allowed(&known_signs(context, term, stated)?).within(stated) {
            return Ok(());
        }
    }
    record(context, fact)
}

fn record<'k>(context: &mut Context<'_, 'k>, fact: &Theorem<'k>) -> Step<'k, ()> {
    let size = fact.signs()?.0.content().0;
    let fact = rules::combination(&[(&Rational::ONE / &size, fact.clone())])?;
    let term = fact.signs()?.0;
    let fact = rules::meet(&fact, &known_signs(context, term, allowed(&fact))?)?;
    if allowed(&fact) == Signs::NONE {
        return Err(Stop::Absurd(fact));
    }
    context
        .facts
        .signs
        .retain(|known| known.0 != term || !allowed(&fact).within(allowed(&known.1)));
    context.facts.signs.push((term, fact.clone()));
    context.forget_doubts();
    let values = context.facts.values.len();
    let is_of_values = allowed(&fact) == Signs::ZERO && term.atoms().any(equations::is_a_value);
    if let Some(sides) = signs::logarithmic_sides(context, term).filter(|_| !is_of_values)
        && let Some(other) =
            optional(context.apply(|oracle| rules::by_logarithms(sides, &fact, oracle)))?
    {
        take_in_restated(context, &other)?;
    }
    if allowed(&fact) == Signs::ZERO && context.facts.values.len() == values {
        equations::solve(context, &fact)?;
    }
    // The sign of a factor may tell that of another.
    let has_the_factor = |known: &mut (Term<'k>, Theorem<'k>)| {
        known.0 != term
            && term
                .as_atom()
                .is_some_and(|atom| known.0.content().1.atoms().any(|own| own == atom))
    };
    let products: Vec<_> = context.facts.signs.extract_if(.., has_the_factor).collect();
    context.forget_doubts();
    for (_, product) in products {
        take_in(context, &product)?;
    }
    Ok(())
}

/// A fact in its other form, by logarithms. The first form already shows it, so it is recorded without asking.
fn take_in_restated<'k>(context: &mut Context<'_, 'k>, fact: &Theorem<'k>) -> Step<'k, ()> {
    let normal = simplify(context, fact.signs()?.0)?;
    let (fact, term): (_, Term<'k>) = (rules::transport(fact, &normal)?, result(&normal));
    if term.as_constant().is_some() || factors::first_and_others(term).is_some() {
        return take_in_signs(context, &fact);
    }
    let is_new = !context.facts.signs.iter().any(|known| {
        known.0 == term.scaled(&(&Rational::ONE / &term.content().0)) && {
            let same_way = if term.content().0.is_negative() {
                -allowed(&fact)
            } else {
                allowed(&fact)
            };
            allowed(&known.1).within(same_way)
        }
    });
    if is_new {
        record(context, &fact)
    } else {
        Ok(())
    }
}

/// What is known of a term that a fact speaks of. That a value is not zero is seldom worth more than a look.
fn known_signs<'k>(context: &Context<'_, 'k>, term: Term<'k>, stated: Signs) -> Step<'k> {
    if stated == Signs::NONZERO && term.atoms().any(equations::is_a_value) {
        signs::signs_within(context, term, Signs::NONE, 0)
    } else {
        signs::signs(context, term, Signs::NONE)
    }
}
