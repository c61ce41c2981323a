//! Derivatives from the right. The body is brought to normal form just after the point, where whatever has a
//! sign at the point keeps it, and then the kernel differentiates.

use super::context::{Context, allowed, result};
use super::establish::has_a_decay;
use super::signs::signs;
use super::simplify::{Change, normal, simplify};
use super::stop::{Obstacle, Step, Stop};
use crate::kernel::{Atom, Form, Kind, Lambda, Signs, Term, Variable, rules};

const MOST_SWITCHES: usize = 12;

/// From an equation that `inside` shows just after a point, that its sides have the same derivative there.
pub(super) fn just_after<'k>(
    context: &Context<'_, 'k>,
    at: Term<'k>,
    inside: &dyn Fn(&Context<'_, 'k>, Variable<'k>) -> Step<'k>,
) -> Step<'k> {
    let (variable, mut lasting) = (context.next_index(), Vec::new());
    while lasting.len() < MOST_SWITCHES {
        let kept = lasting
            .iter()
            .map(|(term, signs): &(Term<'k>, Signs)| term.has_signs(*signs));
        let guards: Vec<_> = [(variable.term() - at).at_least_0()]
            .into_iter()
            .chain(kept)
            .collect();
        let mut near = context.under_binder();
        near.near = Some((variable, at));
        let (open, is_needed) = match super::learn::assume_all(&mut near, &guards)
            .and_then(|()| inside(&near, variable))
        {
            Ok(equation) => {
                return context.apply(|oracle| {
                    rules::equal_nearby(variable, at, &lasting, &equation, oracle)
                });
            }
            Err(Stop::Split(open)) if open.has(variable) => (open, false),
            Err(Stop::Need(open)) if open.has(variable) => (open, true),
            Err(Stop::Absurd(_)) => break,
            Err(stop) => return Err(stop),
        };
        let Form::Sign(term, wanted) = *open.form() else {
            break;
        };
        let there = normal(context, term.put(variable, at))?;
        let sign = match allowed(&signs(context, there, Signs::NONE)?) {
            _ if has_a_decay(there) => wanted,
            sign @ (Signs::POSITIVE | Signs::NEGATIVE) => sign,
            Signs::NONZERO if wanted == Signs::NONZERO || wanted == Signs::ZERO => Signs::NONZERO,
            Signs::ZERO => break,
            _ if is_needed => return Err(Stop::Need(there.has_signs(wanted & Signs::NONZERO))),
            Signs::NONZERO => return Err(Stop::Split(there.positive())),
            _ => return Err(Stop::Split(there.nonzero())),
        };
        if lasting.contains(&(term, sign)) {
            break;
        }
        lasting.push((term, sign));
    }
    Err(Obstacle::Kink.into())
}

/// The derivative is that of the normal form of its body.
pub(super) fn nearby<'k>(context: &Context<'_, 'k>, body: Lambda<'k>, at: Term<'k>) -> Step<'k> {
    just_after(context, at, &|near, variable| {
        simplify(near, body.at(variable.term()))
    })
}

pub(super) fn evaluated<'k>(
    context: &Context<'_, 'k>,
    body: Lambda<'k>,
    at: Term<'k>,
) -> Change<'k> {
    let near = match super::series::or_left_alone(context, nearby(context, body, at))? {
        Some(near) => near,
        None => rules::reflexive(body.derivative_at(at))?,
    };
    let Some(Kind::Derivative(body, _)) = result(&near).as_atom().map(Atom::kind) else {
        return Ok(Some(near));
    };
    let slope = context
        .apply(|oracle| rules::differentiate(*body, at, oracle))
        .map_err(|stop| match stop {
            Stop::Blocked(Obstacle::SideCondition) => Obstacle::Kink.into(),
            stop => stop,
        });
    Ok(Some(match super::series::or_left_alone(context, slope)? {
        Some(slope) => rules::chain(&near, &slope)?,
        None => near,
    }))
}
