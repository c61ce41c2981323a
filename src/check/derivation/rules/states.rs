//! The functions of a model with several states.

use itertools::Itertools;

use super::super::terms::unlike_terms;
use super::definitions::words_for;
use super::relations::is_duration;
use super::{Rewrite, Site, one, series, v};
use crate::model::{
    Calculus, Expr, Function, Interest, Life, Math, ModelKind, Node, Person, StateFunction,
    StateValue, Status, Timing,
};

pub(super) const FORWARD: &str = "Kolmogorov's forward equation";

/// A function of a person's move between two states, after some time has passed.
fn between(
    function: StateFunction,
    person: &Person,
    [from, to]: [usize; 2],
    later: &Expr,
    time: Option<Expr>,
) -> Expr {
    let life = Life {
        age: person.life.age.clone() + later.clone(),
        ..person.life.clone()
    };
    let people = vec![Person {
        from,
        to,
        life,
        ..person.clone()
    }];
    Node::State(StateValue {
        function,
        people,
        time,
    })
    .into()
}

fn chance(person: &Person, to: usize, time: &Expr) -> Expr {
    between(
        StateFunction::Probability,
        person,
        [person.from, to],
        &0.into(),
        Some(time.clone()),
    )
}

fn reachable(person: &Person) -> impl Iterator<Item = usize> {
    (person.model.reachable(person.from).into_iter()).positions(|is_reached| is_reached)
}

/// Over the states on the way, the chance of each at a time, times a function of the move from there.
fn by_way_of(person: &Person, time: &Expr, onward: &dyn Fn(usize) -> Option<Expr>) -> Expr {
    let on_the_way = reachable(person).filter(|state| person.model.reachable(*state)[person.to]);
    let each =
        on_the_way.filter_map(|state| Some((false, chance(person, state, time) * onward(state)?)));
    Expr::sum(each.collect())
}

fn intensity(person: &Person, states: [usize; 2], time: &Expr) -> Option<Expr> {
    person.model.arrow(states[0], states[1])?;
    Some(between(
        StateFunction::Intensity,
        person,
        states,
        time,
        None,
    ))
}

fn inflow(person: &Person, time: &Expr) -> Expr {
    by_way_of(person, time, &|state| {
        intensity(person, [state, person.to], time)
    })
}

fn exits(person: &Person, state: usize, time: &Expr) -> Expr {
    let each = (0..person.model.states.len()).filter_map(|to| intensity(person, [state, to], time));
    Expr::sum(each.map(|exit| (false, exit)).collect())
}

/// The derivative of a probability in its time.
pub(super) fn forward_equation(value: &StateValue) -> Option<Expr> {
    let ([person], Some(time), StateFunction::Probability) =
        (&value.people[..], &value.time, value.function)
    else {
        return None;
    };
    Some(inflow(person, time) - chance(person, person.to, time) * exits(person, person.to, time))
}

fn written_out(site: &Site, value: &StateValue) -> Option<Rewrite> {
    let index = site.index();
    let t = Expr::from(&index);
    let (function, timing, body) = match (value.function, &value.people[..]) {
        (StateFunction::Annuity(timing), _) => {
            let there = Node::State(StateValue {
                function: StateFunction::Probability,
                people: value.people.clone(),
                time: Some(t.clone()),
            });
            (Function::Annuity(timing), timing, v().pow(t) * there.into())
        }
        (StateFunction::Insurance(timing @ Timing::Continuous), [person]) => (
            Function::Insurance(timing),
            timing,
            v().pow(t.clone()) * inflow(person, &t),
        ),
        (StateFunction::Insurance(timing), [person]) => {
            let next = t.shifted(1);
            let entering = match person.model.is_absorbing(person.to) {
                true => chance(person, person.to, &next) - chance(person, person.to, &t),
                false => by_way_of(person, &t, &|state| {
                    let onward = between(
                        StateFunction::Probability,
                        person,
                        [state, person.to],
                        &t,
                        None,
                    );
                    (state != person.to).then_some(onward)
                }),
            };
            (
                Function::Insurance(timing),
                Timing::Advance,
                v().pow(next) * entering,
            )
        }
        _ => return None,
    };
    let (calculus, first, last) = match timing {
        Timing::Advance => (Calculus::Sum, 0, -1),
        Timing::Arrear => (Calculus::Sum, 1, 0),
        Timing::Continuous => (Calculus::Integral, 0, 0),
    };
    let to = value.time.as_ref().map(|term| term.shifted(last));
    let (forward, backward) = words_for(function);
    let total = series(calculus, &index, first.into(), to, body);
    Some(Rewrite::costing(4).to(total, forward.replace("deaths", "entries"), backward))
}

/// An insurance on the one state that is never left, in terms of the time before it is entered.
fn by_parts(site: &Site, value: &StateValue) -> Option<Rewrite> {
    let ([person], StateFunction::Insurance(Timing::Continuous), None) =
        (&value.people[..], value.function, &value.time)
    else {
        return None;
    };
    let mut ends = reachable(person).filter(|state| person.model.is_absorbing(*state));
    if (ends.next(), ends.next()) != (Some(person.to), None) {
        return None;
    }
    let index = site.index();
    let t = Expr::from(&index);
    let outside = v().pow(t.clone()) * (one() - chance(person, person.to, &t));
    let total = one()
        - Expr::from(Interest::Delta) * series(Calculus::Integral, &index, 0.into(), None, outside);
    Some(written_out(site, value)?.by(total, format!("integrate by parts, with {FORWARD}")))
}

fn of_a_probability(site: &Site, person: &Person, time: &Expr) -> Vec<Rewrite> {
    let (model, mut found) = (&person.model, Vec::new());
    let mut add = |cost, result, words: &str| found.push(Rewrite::costing(cost).by(result, words));
    let is_staying = person.from == person.to;
    if is_staying && model.is_absorbing(person.to) {
        add(1, one(), "the state is never left");
        return found;
    }
    if model.kind == ModelKind::Ordinary {
        let function = if is_staying {
            Function::Survival
        } else {
            Function::Failure
        };
        let life = Status::Life(person.life.clone());
        add(
            2,
            Expr::value(function, life, Some(time.clone())),
            "an ordinary life",
        );
        return found;
    }
    if model.final_state(person.from) == Some(person.to) {
        let others = reachable(person).filter(|state| *state != person.to);
        let others = others.map(|state| (true, chance(person, state, time)));
        let rest = Expr::sum([(false, one())].into_iter().chain(others).collect());
        add(4, rest, "the probabilities of all states add up to 1");
    }
    let terms = unlike_terms(time);
    for first in terms.iter().map(|term| term.written()) {
        if terms.len() > 1 && is_duration(&first) {
            let rest = time.clone() - first.clone();
            let onward = |state| {
                Some(between(
                    StateFunction::Probability,
                    person,
                    [state, person.to],
                    &first,
                    Some(rest.clone()),
                ))
            };
            add(
                4,
                by_way_of(person, &first, &onward),
                "the Chapman–Kolmogorov equation",
            );
        }
    }
    if model.kind == ModelKind::Continuous && !model.can_return_to(person.to) {
        let index = site.index();
        let t = Expr::from(&index);
        let integral = |body| {
            series(
                Calculus::Integral,
                &index,
                0.into(),
                Some(time.clone()),
                body,
            )
        };
        if is_staying {
            let hazard = integral(exits(person, person.to, &t));
            add(
                6,
                Expr::math(Math::Exp, hazard.negated()),
                "staying is escaping every exit",
            );
        } else {
            let stay = match model.is_absorbing(person.to) {
                true => one(),
                false => between(
                    StateFunction::Probability,
                    person,
                    [person.to; 2],
                    &t,
                    Some(time.clone() - t.clone()),
                ),
            };
            add(
                6,
                integral(inflow(person, &t) * stay),
                "by the time of entry into the state",
            );
        }
    }
    found
}

pub(super) fn rewrites(site: &Site) -> Vec<Rewrite> {
    let Node::State(value) = &**site.part else {
        return Vec::new();
    };
    let time = value.time.clone().unwrap_or_else(one);
    match (value.function, &value.people[..]) {
        (StateFunction::Probability, [person]) => of_a_probability(site, person, &time),
        (StateFunction::Probability, people) => {
            let each = people
                .iter()
                .map(|person| (false, chance(person, person.to, &time)));
            vec![Rewrite::costing(3).by(Expr::product(each.collect()), "the lives are independent")]
        }
        _ => written_out(site, value)
            .into_iter()
            .chain(by_parts(site, value))
            .collect(),
    }
}
