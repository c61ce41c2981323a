//! Using a cited statement: at a point, or differentiated there.

use super::context::{Context, result};
use super::derivatives::just_after;
use super::establish::detach;
use super::learn::learn;
use super::stop::{Obstacle, Step, Stop};
use crate::kernel::{Term, Theorem, Variable, rules};

/// The equation of `∀…: conditions → left = right`, differentiated in the variables at some places.
pub(super) fn at_point<'k>(
    context: &Context<'_, 'k>,
    general: &Theorem<'k>,
    point: &[Term<'k>],
    derivatives: &[usize],
) -> Step<'k> {
    let Some((&place, others)) = derivatives.split_last() else {
        let instance = point.iter().try_fold(general.clone(), |general, value| {
            rules::instance(&general, *value)
        })?;
        return detach(context, &instance);
    };
    just_after(context, point[place], &|near, variable| {
        let mut moved = point.to_vec();
        moved[place] = variable.term();
        at_point(near, general, &moved, others)
    })
}

/// Learns all that the claim cites, with other values for some of the claim's variables.
pub(super) fn cite<'k>(
    context: &mut Context<'_, 'k>,
    moved: &[(Variable<'k>, Term<'k>)],
) -> Step<'k, ()> {
    let mut equations = Vec::new();
    for cited in &context.attempt.statement.instances {
        let point: Vec<_> = cited
            .point
            .iter()
            .map(|value| put_together(*value, moved))
            .collect();
        let equation = at_point(
            context,
            &rules::assume(cited.general)?,
            &point,
            &cited.derivatives,
        )
        .map_err(|stop| match stop {
            Stop::Need(_) | Stop::Blocked(Obstacle::SideCondition | Obstacle::Differ) => {
                Obstacle::CitedConditions.into()
            }
            stop => stop,
        })?;
        // Each is brought to normal form before any is solved, so that none changes what another differentiates.
        let gap = rules::as_zero(&equation)?;
        let normal = super::simplify::simplify(context, gap.signs()?.0)?;
        equations.extend((!result(&normal).is_zero()).then_some(rules::transport(&gap, &normal)?));
    }
    equations
        .into_iter()
        .try_for_each(|equation| learn(context, equation))
}

/// All at once, so that one value may hold another's variable.
pub(super) fn put_together<'k>(term: Term<'k>, values: &[(Variable<'k>, Term<'k>)]) -> Term<'k> {
    let stand_ins: Vec<_> = values.iter().map(|_| term.store().variable()).collect();
    let apart = values
        .iter()
        .zip(&stand_ins)
        .fold(term, |term, (value, own)| term.put(value.0, own.term()));
    values
        .iter()
        .zip(&stand_ins)
        .fold(apart, |term, (value, own)| term.put(*own, value.1))
}
