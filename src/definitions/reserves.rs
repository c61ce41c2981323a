//! Net premiums and reserves.

use super::expressions::{self};
use super::functions::value;
use super::place::Place;
use super::{Meaning, Unstated};
use crate::kernel::Atom;
use crate::model::{Expr, Function, Handle, Sort, Status, Timing, Value, Variable};

/// Above the numbers of declared things.
const TIME_ID: u32 = u32::MAX - 31;

fn of_status<'k>(
    place: &Place<'_, 'k>,
    function: Function,
    status: &Status,
    argument: Option<&Expr>,
) -> Meaning<'k> {
    value(
        place,
        &Value {
            function,
            status: status.clone(),
            argument: argument.cloned(),
        },
    )
}

pub(super) fn premium<'k>(place: &Place<'_, 'k>, status: &Status) -> Meaning<'k> {
    let annuity = of_status(place, Function::Annuity(Timing::Advance), status, None)?;
    place.need(annuity.nonzero());
    Ok(of_status(place, Function::Insurance(Timing::Arrear), status, None)? / annuity)
}

/// The benefits that are still to come, less the premiums.
fn on_an_anniversary<'k>(place: &Place<'_, 'k>, status: &Status, duration: &Expr) -> Meaning<'k> {
    let (premium, later) = (premium(place, status)?, status.aged(duration));
    let benefits = of_status(place, Function::Insurance(Timing::Arrear), &later, None)?;
    Ok(benefits - premium * of_status(place, Function::Annuity(Timing::Advance), &later, None)?)
}

/// Between two anniversaries no premium falls due. At the next, either the benefit is paid or its reserve is held.
pub(super) fn reserve<'k>(place: &Place<'_, 'k>, status: &Status, duration: &Expr) -> Meaning<'k> {
    if let Status::Term(_) = status {
        let saved = |status| of_status(place, Function::Accumulated(Timing::Advance), status, None);
        let (so_far, in_the_end) = (Status::Term(duration.clone()), saved(status)?);
        place.need(in_the_end.nonzero());
        return Ok(saved(&so_far)? / in_the_end);
    }
    let time = expressions::value(place, duration)?;
    let is_counted = |atom: Atom<'k>| {
        atom.as_variable()
            .is_some_and(|own| place.whole.contains(&own))
    };
    let is_whole = time.atoms().all(is_counted) && time.monomials().all(|own| own.1.is_integer());
    if is_whole || status.lives().is_empty() {
        return on_an_anniversary(place, status, duration);
    }
    if !status
        .elements()
        .iter()
        .all(|part| matches!(part, Status::Life(_) | Status::Term(_)))
    {
        return Err(Unstated::Misfit);
    }
    let name = Handle::new(
        TIME_ID,
        Variable {
            name: "t".to_owned(),
            sort: Sort::Real,
        },
    );
    let (next, at_next) = (-(-time).floor(), Expr::from(&name));
    let lives = Status::joint(
        status
            .lives()
            .into_iter()
            .cloned()
            .map(Status::Life)
            .collect(),
    );
    let (waiting, then) = (place.with(&name, next - time), place.with(&name, next));
    let survives = of_status(
        &waiting,
        Function::Survival,
        &lives.aged(duration),
        Some(&at_next),
    )?;
    let held = on_an_anniversary(&then, status, &at_next)?;
    // The lives may all die before then, so only their being alive now is needed.
    place.take_on(waiting.into_needs());
    place.take_on(
        then.into_needs()
            .into_iter()
            .filter(|need| need.alive.is_none()),
    );
    premium(place, status)?;
    Ok((-place.force * (next - time)).exp() * (-survives * (-held + 1) + 1))
}
