//! Showing, in one case, that the difference of the sides is zero; and what to try where it is not plainly so.

use itertools::Itertools;

use super::context::{Context, Tactics, allowed, result};
use super::equations::follows;
use super::establish::{knows, show};
use super::factors::{divisors, require_nonzero};
use super::learn::start_afresh;
use super::simplify::simplify;
use super::stop::{Obstacle, Step, Stop};
use super::{induction, signs};
use crate::kernel::{Atom, Form, Formula, Kind, Signs, Term, rules};

/// A whole value that has at most this many values left is taken one by one.
const MOST_VALUES: i64 = 12;

/// `gap = 0`. What is left of it is taken up with each of some further tactics in turn.
pub(super) fn close<'k>(context: &Context<'_, 'k>, gap: Term<'k>, further: &[Tactics]) -> Step<'k> {
    let doubts = context.doubts().0;
    if let Some(zero) = follows(context, gap)? {
        return Ok(zero);
    }
    let normal = simplify(context, gap)?;
    let rest = result(&normal);
    let is_doubtful = context.doubts().0 > doubts;
    let closed = match further.split_first() {
        _ if let Some(zero) = induction::by_induction(context, rest)? => zero,
        _ if let Some(zero) = induction::by_differential_equation(context, rest)? => zero,
        Some((tactics, further)) => {
            let mut deeper = context.inner();
            deeper.tactics = *tactics;
            start_afresh(&mut deeper)?;
            close(&deeper, rest, further)?
        }
        None => {
            ask_for_a_case(context, rest)?;
            let is_opaque = |atom: Atom<'k>| atom.kind().body().is_some();
            let obstacle = context
                .doubts()
                .1
                .filter(|_| is_doubtful && inner_atoms(rest).into_iter().any(is_opaque));
            let differ = if inner_atoms(rest).into_iter().any(is_opaque) {
                Obstacle::DifferInSeries
            } else {
                Obstacle::Differ
            };
            return Err(obstacle.unwrap_or(differ).into());
        }
    };
    Ok(rules::chain(&normal, &closed)?)
}

/// The atoms of a term, and those in their parts.
pub(super) fn inner_atoms(term: Term<'_>) -> Vec<Atom<'_>> {
    let of_atom = |atom| {
        [atom]
            .into_iter()
            .chain(Atom::kind(atom).parts().into_iter().flat_map(inner_atoms))
    };
    term.atoms().flat_map(of_atom).unique().collect()
}

/// Stops with a split, if one might close the gap.
fn ask_for_a_case<'k>(context: &Context<'_, 'k>, gap: Term<'k>) -> Step<'k, ()> {
    let all = inner_atoms(gap)
        .into_iter()
        .flat_map(|atom| match atom.kind() {
            Kind::Ln(argument) => vec![*argument],
            _ => divisors(atom.term()).collect(),
        });
    let doubtful = all
        .filter(|divisor| !knows(context, divisor.nonzero()))
        .collect_vec();
    // A need that waits on a range not being empty, or on a branch, may settle a divisor or rule the case out.
    let premises =
        context
            .facts
            .waiting
            .iter()
            .flat_map(|waiting| match waiting.conclusion().form() {
                Form::Implies(_, need) if doubtful.is_empty() && !knows(context, !*need) => {
                    Vec::new()
                }
                Form::Implies(premise, _) if let Form::All(parts) = premise.form() => parts.clone(),
                Form::Implies(premise, _) => vec![*premise],
                _ => Vec::new(),
            });
    let is_open = |own: &Formula<'k>| {
        matches!(own.form(), Form::Sign(..)) && !knows(context, *own) && !knows(context, !*own)
    };
    if let Some(premise) = { premises }.find(is_open) {
        return Err(Stop::Split(premise));
    }
    doubtful
        .first()
        .map_or(Ok(()), |divisor| require_nonzero(context, *divisor))?;
    let bounds = context
        .facts
        .signs
        .iter()
        .filter_map(|(term, fact)| match allowed(fact) {
            Signs::AT_LEAST_0 => Some(*term),
            Signs::AT_MOST_0 => Some(-*term),
            Signs::POSITIVE => show(context, term.whole()).map(|_| *term - 1),
            Signs::NEGATIVE => show(context, term.whole()).map(|_| -*term - 1),
            _ => None,
        });
    for bound in bounds
        .filter(|bound| bound.atoms().all(|atom| atom.as_variable().is_some()))
        .collect_vec()
    {
        let room = if knows(context, bound.whole()) {
            MOST_VALUES
        } else {
            0
        };
        if knows(context, (-bound + room).at_least_0())
            && Signs::ZERO.within(allowed(&signs::signs(context, bound, Signs::NONZERO)?))
        {
            return Err(Stop::Split(bound.zero()));
        }
    }
    // Where `12*n` is whole, or an age is rounded, the claim may be meant for whole n.
    let ages = gap
        .atoms()
        .filter(|atom| matches!(atom.kind(), Kind::Apply(_)))
        .flat_map(|atom| inner_atoms(atom.term()));
    let rounded = ages
        .filter(|atom| matches!(atom.kind(), Kind::Floor(_)))
        .flat_map(|atom| atom.kind().parts());
    let counts = context
        .facts
        .whole
        .iter()
        .map(|known| known.0)
        .chain(rounded);
    counts
        .collect_vec()
        .into_iter()
        .try_for_each(|count| super::powers::require_whole_terms(context, count))
}
