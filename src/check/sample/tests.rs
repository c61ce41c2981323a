//! The edges, with no prover and with as few seeded points as a survey takes.

use super::{Sample, Sampler, Visit};
use crate::Input;
use crate::check::needs::Needs;
use crate::check::trial::Trial;
use crate::model::{Document, Item, OnOpen, ReadOptions};
use crate::numeric::Number;

/// Runs on the last step of a text.
fn on_trial<T>(text: &str, run: impl FnOnce(Trial, &mut Sampler) -> T) -> T {
    let input = Input::new("edges.via", text);
    let document = Document::read(input, ReadOptions::default(), OnOpen::default()).unwrap();
    let Some(Item::Claim(claim)) = document.items.last() else {
        panic!("no claim in {text}")
    };
    let step = claim.steps.last().unwrap();
    let (sides, setting) = ([&step.left, &step.right], &*claim.setting);
    let needs = &Needs::of(sides, setting);
    run(
        Trial {
            sides,
            setting,
            needs,
        },
        &mut Sampler::new(needs, setting, &[], None),
    )
}

/// A variable, the rate `i`, or the `last` age of the sampled table.
fn number(sample: &Sample, name: &str) -> f64 {
    let point = &sample.point;
    let found = match name {
        "last" => return sample.listed.values().next().unwrap().1.len() as f64 - 1.0,
        "i" => point.rate.as_ref(),
        _ => point
            .values
            .iter()
            .find(|value| value.0.name == name)
            .map(|value| value.1),
    };
    let (Number::Exact(value) | Number::Between(value, _)) = found.unwrap();
    value.to_f64()
}

type At<'a> = &'a dyn Fn(&str) -> f64;

/// The sides differ, and their values are those that `expected` works out from the point.
#[track_caller]
fn differs(text: &str, expected: impl Fn(At) -> [f64; 2]) {
    let survey = on_trial(text, |trial, sampler| trial.survey(sampler, 1, None)).unwrap();
    let (sample, comparison) = survey.difference.expect(text);
    let expected = expected(&|name| number(&sample, name));
    assert!(
        (expected[0] - expected[1]).abs() > 1e-4,
        "{text}: {expected:?}"
    );
    for (side, expected) in comparison.sides.iter().zip(expected) {
        let side = side.to_f64();
        assert!(
            (side - expected).abs() < 1e-9,
            "{text}: {side} for {expected}"
        );
    }
}

/// Each test holds at some point of the tour, and the points are returned.
#[track_caller]
fn visits(text: &str, tests: &[fn(At) -> bool]) -> Vec<Sample> {
    let mut samples = Vec::new();
    on_trial(text, |trial, sampler| {
        sampler.tour(trial.sides, None, &mut |sample| {
            let precision = trial.usual_precision(false);
            if trial
                .compare(&sample.point, precision, &mut 1_000_000)
                .is_err()
            {
                return Visit::NoValue;
            }
            samples.push(sample);
            Visit::Done
        })
    });
    for (place, test) in tests.iter().enumerate() {
        let is_met = |sample: &Sample| test(&|name| number(sample, name));
        assert!(
            samples.iter().any(is_met),
            "{text}: no point for test {place}"
        );
    }
    samples
}

#[test]
fn a_yearly_step_is_taken_to_each_edge_alone() {
    visits(
        "adue(x:y:n) + a(x:m) = 0",
        &[
            |at| at("n") == 0.0 && at("m") > 1.0,
            |at| at("n") == 1.0 && at("m") > 1.0,
            |at| at("m") == 0.0 && at("n") > 1.0,
            |at| at("m") == 1.0 && at("n") > 1.0,
            |at| at("m") == 0.0 && at("n") == 0.0,
            |at| at("m") == at("n") && at("n") > 1.0 && at("x") != at("y"),
            |at| at("x") == at("y") && at("m") != at("n"),
            |at| at("x") == 0.0,
            |at| at("i") == 0.0 && at("n") > 1.0,
            |at| at("i") < 0.0 && at("n") > 1.0,
            |at| at("x") == at("last") && at("y") < at("x"),
            |at| at("y") == at("last") && at("x") < at("y"),
            |at| at("x") == at("last") && at("y") == at("x"),
            |at| at("x") + at("n") == at("last"),
            |at| at("x") + at("n") == at("last") + 1.0,
        ],
    );
}

#[test]
fn the_other_numbers_give_way_until_both_sides_have_a_value() {
    visits(
        "adue(x:n - t) + a(x:t - m) = 0",
        &[
            |at| at("n") == 0.0,
            |at| at("n") == 1.0,
            |at| at("n") == at("t"),
        ],
    );
}

#[test]
fn a_switch_is_met_from_each_side() {
    for switch in [
        "min(n, 37)",
        "max(37, n)",
        "abs(n - 37)",
        "if(n < 37, 1, 2)",
        "sqrt((n - 37)^2)",
        "floor(n/37)",
    ] {
        visits(
            &format!("{switch} = 0"),
            &[
                |at| at("n") == 36.0,
                |at| at("n") == 37.0,
                |at| at("n") == 38.0,
            ],
        );
    }
}

#[test]
fn a_given_table_is_met_at_its_ends() {
    let tests: [fn(At) -> bool; 3] = [
        |at| at("x") == 49.0,
        |at| at("x") + at("n") == 50.0,
        |at| at("x") + at("n") == 51.0,
    ];
    for table in [
        "law l(x) = 60 - x until 50",
        "law l(x) = (1 - x/50)^2",
        "table l from 40: 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 1/2",
    ] {
        visits(&format!("{table}\np(x, n) = 0"), &tests);
    }
}

#[test]
fn every_edge_meets_the_assumptions() {
    let samples = visits(
        "real c\nassume n >= 5, t < n, i > 0, c = 2*n\nadue(x:n) + c*t = 0",
        &[
            |at| at("n") == 5.0,
            |at| at("t") == at("n") - 1.0,
            |at| at("t") == 0.0,
        ],
    );
    for sample in samples {
        let [n, t, i, c] = ["n", "t", "i", "c"].map(|name| number(&sample, name));
        assert!(
            n >= 5.0 && t < n && i > 0.0 && c == 2.0 * n,
            "{n} {t} {i} {c}"
        );
    }
}

#[test]
fn an_empty_range_is_found() {
    let one_unless_empty = |at: At| [f64::from(at("n") > 0.0), 1.0];
    differs(
        "integral(t = 0..n, p(x, t)*mu(x + t)/q(x, n)) = 1",
        one_unless_empty,
    );
    differs(
        "sum(k = 0..n - 1, D(x + k)/(N(x) - N(x + n))) = 1",
        one_unless_empty,
    );
    differs("integral(k = t..2*t, 1/k) = ln(2)", |at| {
        [f64::from(at("t") > 0.0) * 2_f64.ln(), 2_f64.ln()]
    });
}

#[test]
fn a_pole_at_the_end_of_a_range_is_found() {
    differs("integral(k = 0..1, t/(t + k)^2) = 1/(1 + t)", |at| {
        [f64::from(at("t") > 0.0), 1.0].map(|share| share / (1.0 + at("t")))
    });
}

#[test]
fn a_kink_at_equal_ages_is_found() {
    differs(
        "diff(sqrt((x - y)^2), x) + diff(sqrt((x - y)^2), y) = 0",
        |at| [2.0 * f64::from(at("x") == at("y")), 0.0],
    );
}

#[test]
fn two_lives_who_reach_a_jump_together_are_found() {
    let claim = "diff(ebar(x:y), x) + diff(ebar(x:y), y) = (mu(x) + mu(y))*ebar(x:y) - 1";
    differs(&format!("law l(x) = 120 - x until 100\n{claim}"), |at| {
        assert_eq!(at("x"), at("y"));
        // Either age ends the status as it rises, so those who reach 100 are lost twice.
        let alive = 120.0 - at("x");
        let expectation = (alive.powi(3) - 20_f64.powi(3)) / (3.0 * alive * alive);
        let right = 2.0 * expectation / alive - 1.0;
        [right - (20.0 / alive).powi(2), right]
    });
}

#[test]
fn a_step_in_a_rate_is_found() {
    let model = "model step:\n  u -> gone: 0^max(0, 80 - x)";
    differs(&format!("{model}\nmu[u, gone](x) = mu[u, gone](0)"), |at| {
        [f64::from(at("x") >= 80.0), 0.0]
    });
}

#[test]
fn a_term_that_outlasts_a_law_is_found() {
    differs(
        "law l(x) = 100 - x until 100\nebar(x:n) = n - n^2/(2*(100 - x))",
        |at| {
            let rest = 100.0 - at("x");
            [at("n").min(rest), at("n")].map(|years| years - years * years / (2.0 * rest))
        },
    );
}

#[test]
fn an_edge_with_no_value_or_no_life_table_refutes_nothing() {
    for text in [
        "adue(n) = (1 - v^n)/d",
        "P(x:n) = 1/adue(x:n) - d",
        "adue(x) = 1 + v*p(x)*adue(x + 1)",
        "sum(k = 0..inf, v^k) = 1/d",
        "law l(x) = 100 - x until 100\nebar(x) = (100 - x)/2",
        "real b\nlaw mu(x) = b\nintegral(t = 0..inf, p(x, t)*mu(x + t)) = 1",
        "law mu(x) = delta\nintegral(t = 0..inf, p(x, t)*mu(x + t)) = 1",
        "integral(t = 0..n, diff(p(x, t)*mu(x + t), t)) = p(x, n)*mu(x + n) - mu(x)",
    ] {
        let survey = on_trial(text, |trial, sampler| trial.survey(sampler, 1, None)).unwrap();
        assert!(
            survey.difference.is_none() && survey.agreements > 0,
            "{text}"
        );
    }
}
