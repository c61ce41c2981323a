//! The values of `l` and of a yearly model's chances: by a law, a list or a fractional-age assumption.

use super::Meaning;
use super::expressions::{self, power, smaller};
use super::place::World;
use crate::algebra::Rational;
use crate::kernel::{Calculus, Series, Signs, Term};
use crate::model::{Fractional, Handle, Law, Model, ModelKind, Rate, Setting, Table, TableKind};
use crate::mortality::{Listed, Makeham, Mortality};

/// The number alive at the first age of a law that gives the force of mortality.
const RADIX: i64 = 100_000;

/// Whether `l` has no jump, whatever its numbers are. Of a law that must be shown.
pub(super) fn is_continuous(table: &Table, setting: &Setting) -> bool {
    match setting.fractional {
        Some(Fractional::Udd) => true,
        Some(Fractional::ConstantForce | Fractional::Balducci) => false,
        _ => !matches!(source(table).kind, TableKind::Law(_)),
    }
}

/// The law of a table, if it gives the force of mortality at every age.
pub(super) fn force_law<'t>(table: &'t Table, setting: &Setting) -> Option<&'t Law> {
    match &table.kind {
        TableKind::Law(law) if law.gives_force && !setting.interpolates() => Some(law),
        _ => None,
    }
}

/// The table that a multiple of a multiple comes from in the end.
pub(super) fn source(table: &Table) -> &Table {
    match &table.kind {
        TableKind::Scaled(base, _) => source(base),
        _ => table,
    }
}

/// `l` at a part of the way from one whole age to the next.
pub(super) fn between<'k>(
    assumption: Fractional,
    [before, after]: [Term<'k>; 2],
    part: Term<'k>,
) -> Option<Term<'k>> {
    let rest = -part + 1;
    let living = match assumption {
        Fractional::Udd => return Some(rest * before + part * after),
        Fractional::ConstantForce => (rest * before.ln() + part * after.ln()).exp(),
        Fractional::Balducci => before * after / (rest * after + part * before),
        Fractional::Woolhouse => return None,
    };
    // Where q is 1, these two let everyone die at once.
    Some(after.choose(
        Signs::POSITIVE,
        living,
        part.choose(Signs::ZERO, before, part.store().number(0)),
    ))
}

/// The law's own formula, with no regard to its last age.
pub(super) fn by_law<'k>(world: World<'_, 'k>, law: &Law, age: Term<'k>) -> Meaning<'k> {
    if !law.gives_force {
        return world.formula_at(&law.formula, age);
    }
    let (store, younger) = (age.store(), age.store().variable());
    let hazard = Series {
        calculus: Calculus::Integral,
        body: world
            .formula_at(&law.formula, younger.term())?
            .bind(younger),
        from: store.number(0),
        to: Some(age),
    };
    Ok((-hazard.term()).exp() * store.number(RADIX))
}

pub(super) fn last_age<'k>(world: World<'_, 'k>, law: &Law) -> Meaning<'k, Option<Term<'k>>> {
    law.until
        .as_ref()
        .map(|end| expressions::value(&world.top()?, end))
        .transpose()
}

fn by_makeham<'k>(law: &Makeham, age: Term<'k>) -> Term<'k> {
    let store = age.store();
    let growth = store.number(law.growth.clone()).ln();
    let hazard = |age: Term<'k>| {
        age.scaled(&law.constant) + ((growth * age).exp() / growth).scaled(&law.scale)
    };
    (hazard(store.number(law.radix_age)) - hazard(age)).exp() * store.number(RADIX)
}

fn whole(value: Term<'_>) -> Option<i64> {
    value.as_constant()?.to_i64()
}

/// A select life starts so that it joins the ultimate table.
fn by_list(listed: &Listed, selected: Option<i64>, age: i64) -> Option<Rational> {
    let through = |rates: &[Rational], years: usize| {
        rates
            .iter()
            .take(years)
            .fold(Rational::ONE, |alive, q| &alive * &(&Rational::ONE - q))
    };
    let ultimate = |age: i64| {
        Some(&listed.radix * &through(&listed.q, (age - listed.first_age).try_into().ok()?))
    };
    let Some(selected) = selected else {
        return ultimate(age);
    };
    let (rates, years) = (
        listed.select.get(&selected)?,
        usize::try_from(age - selected).ok()?,
    );
    let (joined, reaching) = (
        ultimate(selected + rates.len() as i64)?,
        through(rates, rates.len()),
    );
    match years < rates.len() {
        _ if joined.is_zero() || reaching.is_zero() => None,
        true => Some(&(&joined / &reaching) * &through(rates, years)),
        false => ultimate(age),
    }
}

/// `l` at an age that is not negative, if the table's source tells it.
pub(super) fn living<'k>(
    world: World<'_, 'k>,
    table: &Table,
    arguments: &[Term<'k>],
) -> Option<Term<'k>> {
    let (&age, selected) = arguments.split_last()?;
    let (store, zero) = (age.store(), age.store().number(0));
    match &table.kind {
        TableKind::Any => None,
        TableKind::Law(law) if selected.is_empty() => {
            let formula = by_law(world, law, age).ok()?;
            Some(last_age(world, law).ok()?.map_or(formula, |end| {
                (end - age).choose(Signs::POSITIVE, formula, zero)
            }))
        }
        TableKind::Law(_) => None,
        TableKind::Data(data) => match &data.mortality {
            Mortality::Makeham(law) => selected.is_empty().then(|| by_makeham(law, age)),
            Mortality::Listed(listed) => {
                let selected = selected
                    .first()
                    .map_or(Some(None), |age| whole(*age).map(Some))?;
                store.spend(10 * listed.q.len() as u64);
                Some(store.number(by_list(listed, selected, whole(age)?)?))
            }
        },
        // Each q is multiplied, up to 1, and a table that closes stays closed.
        TableKind::Scaled(base, multiple) => {
            let first = match (selected.first(), source(base).kind.listed()) {
                (Some(selected), _) => whole(*selected)?,
                (None, listed) => listed.map_or(0, |listed| listed.first_age),
            };
            let constant = |value| expressions::value(&world.top().ok()?, &value).ok();
            let normal = |age: i64| living(world, base, &[selected, &[store.number(age)]].concat());
            let mut alive = normal(first)? * constant(multiple.of_l())?;
            for year in
                (first..whole(age).filter(|age| *age >= first)?).take_while(|_| !store.is_spent())
            {
                let survives = normal(year + 1)? / normal(year)?;
                let dies = smaller(
                    constant(multiple.of_q(year))? * (-survives + 1),
                    store.number(1),
                );
                alive = alive * survives.choose(Signs::ZERO, zero, -dies + 1);
            }
            Some(alive)
        }
    }
}

/// The age from which no one on a listed table is alive.
pub(super) fn end_of_list(table: &Table, selected: Option<Term<'_>>) -> Option<i64> {
    let listed = source(table).kind.listed()?;
    let joins = match selected {
        Some(age) => whole(age)? + listed.select.get(&whole(age)?)?.len() as i64,
        None => 0,
    };
    Some((listed.last_age() + 1).max(joins + 1))
}

/// The last age for which a yearly model has rates, if it has a last.
pub(super) fn last_rated_age(model: &Model) -> Option<i64> {
    let last = |rate: &Option<Rate>| match rate {
        Some(Rate::Column(rates)) => rates.keys().last().copied(),
        _ => None,
    };
    model
        .arrows
        .iter()
        .filter_map(|arrow| last(&arrow.rate))
        .max()
}

/// Where someone in a state is a year later. Past its last age a model leads everyone toward `dead` or a final state.
fn one_year<'k>(
    world: World<'_, 'k>,
    model: &Model,
    from: usize,
    age: Term<'k>,
) -> Option<Vec<Term<'k>>> {
    let store = age.store();
    let mut row = vec![store.number(0); model.states.len()];
    if let Some(last) = last_rated_age(model)
        && whole(age)? > last
    {
        let dead = model.states.iter().position(|state| state == "dead");
        let end = dead
            .filter(|dead| model.reachable(from)[*dead])
            .or(model.final_state(from))?;
        row[model.next_toward(from, end)] = store.number(1);
        return Some(row);
    }
    let arrows = || model.arrows.iter().filter(|arrow| arrow.from == from);
    for arrow in arrows() {
        row[arrow.to] = match arrow.rate.as_ref()? {
            Rate::Formula(formula) => world.formula_at(formula, age).ok()?,
            Rate::Column(rates) => store.number(rates.get(&whole(age)?)?.clone()),
        };
    }
    if model.kind == ModelKind::Independent && arrows().count() > 1 {
        // The causes share the exits as their logarithms do. A certain cause is left unknown.
        let stays = store.product(row.iter().map(|rate| -*rate + 1));
        stays.as_constant().filter(Rational::is_positive)?;
        row = row
            .iter()
            .map(|rate| (-stays + 1) * (-*rate + 1).ln() / stays.ln())
            .collect();
        row[from] = stays;
    } else {
        row[from] = -store.sum(row.clone()) + 1;
    }
    Some(row)
}

/// The chance of a move in a yearly model: for a number of years, or of staying at rates that never change.
pub(super) fn chain<'k>(
    world: World<'_, 'k>,
    model: &Handle<Model>,
    (from, to): (usize, usize),
    [age, time]: [Term<'k>; 2],
) -> Option<Term<'k>> {
    let store = age.store();
    let Some(years) = whole(time) else {
        let any_age = store.variable();
        let stays = one_year(world, model, from, any_age.term())?[from];
        let is_geometric = from == to && !model.can_return_to(from) && !stays.has(any_age);
        let top = world.top().ok().filter(|_| is_geometric)?;
        return power(&top, stays, time).ok();
    };
    let (states, years) = (0..model.states.len(), usize::try_from(years).ok()?);
    let start = (model.id, from, age);
    let mut rows = world
        .vocabulary
        .journeys
        .borrow_mut()
        .remove(&start)
        .unwrap_or_default();
    rows.extend(rows.is_empty().then(|| {
        states
            .clone()
            .map(|state| store.number(i64::from(state == from)))
            .collect()
    }));
    while rows.len() <= years && !store.is_spent() {
        let (chances, year) = (&rows[rows.len() - 1], rows.len() as i64 - 1);
        let mut later = vec![store.number(0); chances.len()];
        for state in states.clone().filter(|state| !chances[*state].is_zero()) {
            let row = one_year(world, model, state, age + year)?;
            later = later
                .into_iter()
                .zip(row)
                .map(|(sum, rate)| sum + chances[state] * rate)
                .collect();
        }
        rows.push(later);
    }
    let chance = rows.get(years).map(|row| row[to]);
    world.vocabulary.journeys.borrow_mut().insert(start, rows);
    chance
}

/// `binomial(a, count)`
pub(super) fn binomial(top: Term<'_>, count: i64) -> Term<'_> {
    let steps = (0..count).take_while(|_| !top.store().is_spent());
    let product = top
        .store()
        .product(steps.map(|step| (top - step).scaled(&Rational::new(1, step + 1))));
    product.scaled(&i64::from(count >= 0).into())
}
