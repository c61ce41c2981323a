//! What a verdict rests on is all there: the conditions of a grid, of a witness and of a hint.

use serde_json::json;

use crate::support::{check, steps, verdict};

#[test]
fn a_grid_prints_the_conditions_of_all_its_points() {
    let conditions = |source: &str| {
        let step = steps(source).pop().unwrap();
        assert_eq!(step["verdict"], "proved", "{source}");
        step["conditions"].clone()
    };
    let geometric = "real c > 0\nsum(k = 0..inf, (1 - c*n/7)*(c*n/7)^k) = 1";
    assert_eq!(
        conditions(&format!("{geometric} for n in 0..1")),
        json!(["c < 7"])
    );
    assert_eq!(
        conditions("real c > 0\nsum(k = 0..inf, (c*n/7)^k) = 1/(1 - c*n/7) for n in 0..5"),
        json!(["c < 7/5"])
    );
    assert_eq!(
        conditions("real c\n(c - n)/(c - n) = 1 for n in 1..3"),
        json!(["c != 1", "c != 2", "c != 3"])
    );
    assert_eq!(
        conditions("real c\nsum(k = 1..n*c, 1) = n*c for n in 0..1"),
        json!(["c >= 0", "c is whole"])
    );
    assert_eq!(
        conditions("adue(x:m) = adue(x:m - n) + adue(m - n|x:n) for n in 0..3"),
        json!(["m >= 3"])
    );
}

#[test]
fn a_witness_refutes_only_where_it_meets_the_suppositions() {
    for source in [
        "real c\nsuppose h: ebar(x) = 1/c\nwitness l(x) = exp(-c*x)\nclaim a from h: max(c, 0) = c",
        "real c\nsuppose h: mu(x) = c\nwitness l(x) = exp(-c*x)\nclaim a from h: if(c > 0, 1, 0) = 1",
        "real c\nsuppose h: mu(x) = c\nwitness mu(x) = c\nclaim a from h: abs(c) = c",
        "real c\nsuppose h: p(x) = c\nwitness l(x) = c^x\nclaim a from h: min(c, 1) = c",
        "real c\nfunction f\nsuppose h: f(x)^2 = c\nwitness f(x) = sqrt(c)\nclaim a from h: abs(c) = c",
        "function g > 0\nsuppose h: g(x)^2 = 1\nwitness g(x) = -1\nclaim a from h: g(x) = 1",
        "real c\nfunction g > 0\nsuppose h: g(x)^2 = c^2\nwitness g(x) = c\nclaim a from h: g(x) = abs(c)",
        "real c\nfunction g > 0\nsuppose h: diff(g(x), x) = g(x)\nwitness g(x) = c*exp(x)\nclaim a from h: abs(g(y)) = g(y)",
        "function g > 0\nsuppose h: g(x + 1) = g(x) - 1\nwitness g(x) = 500 - x\nclaim a from h: abs(g(x + 600)) = g(x + 600)",
        "function g > 0\nsuppose h: g(x) = 1 + x\nwitness g(u) = 1 + u\nclaim a from h: sqrt(g(x - 5)^2) = g(x - 5)",
    ] {
        let step = steps(source).pop().unwrap();
        let is_sound =
            step["verdict"] != "refuted" && !step["reason"].to_string().contains("disagree");
        assert!(is_sound, "{source}: {step}");
    }
}

#[test]
fn a_witness_of_the_wrong_sign_shows_nothing() {
    check("function g > 0\nsuppose h: g(x) = -1\nwitness g(x) = -1\nclaim a from h: g(x) + 1 = 0")
        .shows("undecided a")
        .shows("declared signs");
}

#[test]
fn a_good_witness_still_confirms_and_refutes() {
    let start = "real c\nfunction g > 0\nsuppose h: g(x + 1) = 2*g(x)\nwitness g(x) = c*2^x\n";
    assert_eq!(
        verdict(&format!("{start}claim a from h: g(x + 1)/g(x) = 2")),
        "proved"
    );
    assert_eq!(
        verdict(&format!("{start}claim a from h: g(x + 1)/g(x) = 3")),
        "refuted"
    );
}

#[test]
fn a_hint_about_whole_terms_mends_the_step() {
    for claim in [
        "(-1)^(2*t) + (-1)^(2*n) = 2",
        "(-1)^(2*n) + (-1)^(2*t) + (-1)^(2*m) = 3",
        "(-1)^(2*n) = 1",
        "(-1)^(2*n + 2*t) = 1",
        "sum(k = 1..12*n, 1) + (-1)^(2*t) = 12*floor(n) + 1",
    ] {
        let step = &steps(claim)[0];
        assert_eq!(step["verdict"], "refuted", "{claim}");
        let assumption = step["hint"].as_str().unwrap().split('`').nth(1).unwrap();
        assert_eq!(
            verdict(&format!("{assumption}\n{claim}")),
            "proved",
            "{claim}"
        );
        let case = step["counterexample"]["setup"][0].as_str().unwrap();
        check(&format!("{case}\n{assumption}\n1 = 1")).shows("is not met by the given numbers");
    }
}

#[test]
fn a_hint_says_so_if_it_leaves_out_the_counterexample() {
    let step = &steps("adue(x:n) = 1 + a(x:n)")[0];
    let (hint, case) = (
        step["hint"].to_string(),
        step["counterexample"]["setup"].to_string(),
    );
    assert_eq!(
        case.contains("n = 0"),
        hint.contains("where n >= 1"),
        "{step}"
    );
    assert!(hint.contains("a(x:n - 1)"), "{hint}");
}
