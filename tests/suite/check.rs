//! Verdicts, conditions, counterexamples and hints.

use serde_json::json;

use crate::support::{check, steps, verdict, viager_reading, ways_of_saving};

#[test]
fn a_counterexample_can_be_redone_from_its_own_lines() {
    let step = &steps("A(x) = 1 - i*adue(x)")[0];
    let case = &step["counterexample"];
    // With l = 2, 1 and v = 4/5: A = v/2 + v²/2 = 0.72, and 1 - (1 + v/2)/4 = 0.65.
    assert_eq!(
        case["setup"],
        json!(["given x = 0", "interest 25%", "table l from 0: 2, 1"])
    );
    assert_eq!(
        (&case["left"], &case["right"]),
        (&json!("0.72"), &json!("0.65"))
    );
    check("given x = 0\ninterest 25%\ntable l from 0: 2, 1\nA(x) = 0.72\n1 - i*adue(x) = 0.65")
        .succeeded();
}

#[test]
fn each_usual_slip_gets_its_mended_step() {
    for (slip, mended) in [
        ("A(x) = 1 - i*adue(x)", "A(x) = 1 - d*adue(x)"),
        (
            "a(x) = 1 + v*p(x)*adue(x + 1)",
            "adue(x) = 1 + v*p(x)*adue(x + 1)",
        ),
        ("adue(x:n) = 1 + a(x:n)", "adue(x:n) = 1 + a(x:n - 1)"),
        ("adue(x:2) = 1 + v*p(x)", "adue(x:2|) = 1"),
        ("A(x) = 1 + d*adue(x)", "A(x) = 1 - d*adue(x)"),
        ("a(x|y) = a(x) - a(x:y)", "a(x|y) = a(y) - a("),
        ("adue(x) = 1 + p(x)*adue(x + 1)", "1 + v*p(x)*adue(x + 1)"),
        ("adue(x) = 1 + v*adue(x + 1)", "p(x)*v*adue(x + 1)"),
    ] {
        let hint = steps(slip)[0]["hint"].to_string();
        assert!(hint.contains(mended), "{slip}: {hint}");
    }
    assert!(steps("A(x) = 7*adue(x)^2 + 5")[0].get("hint").is_none());
}

#[test]
fn the_conditions_for_being_defined_are_reported() {
    assert_eq!(
        steps("adue(x:n) = 1 + a(x:n - 1)")[0]["conditions"],
        json!(["n >= 1"])
    );
    let reserve = steps("V(x:n, t) = 1 - adue(x + t:n - t)/adue(x:n)")[0]["conditions"].clone();
    assert!(
        reserve.as_array().unwrap().contains(&json!("t <= n")),
        "{reserve}"
    );
}

#[test]
fn exit_codes_follow_the_verdicts_and_the_expectations() {
    for (source, code) in [
        ("v = 1 - d", 0),
        ("v = 1 - i", 1),
        ("claim c expect refuted: v = 1 - i", 0),
        ("claim c expect refuted: v = 1 - d", 1),
        ("v = ", 2),
        (" \n", 2),
        ("1/(d - d) = 1", 3),
        ("1/(d - d) = 1\nv = 1 - i", 1),
    ] {
        assert_eq!(check(source).code, code, "{source}");
    }
}

#[test]
fn the_report_leads_with_the_first_broken_step() {
    let run = check(
        "claim c:\n  A(x) = 1 - d*adue(x)\n       = 1 - d*a(x)\n       = 1 - d*(adue(x) - 1)",
    );
    assert!(
        run.out.lines().next().unwrap().contains("line 3"),
        "{}",
        run.out
    );
}

#[test]
fn a_definition_does_not_capture_a_bound_variable() {
    assert_eq!(
        verdict("let f(n) = sum(t = 1..3, t*n)\nsum(t = 1..2, f(t)) = 18"),
        "proved"
    );
}

#[test]
fn what_people_type_is_accepted() {
    check("ä(x) − 1 = a(x)\nĀ(x) = 1 − δ·ā(x)\na\u{308}(x)\u{a0}= 1 + a(x)\nv² = v×v").succeeded();
}

#[test]
fn a_derivation_gives_the_same_report_however_it_was_saved() {
    let source = "title \"Prämie\"\nclaim c \"für x\":\n  ä(x) = 1 + a(x)\n";
    for saved in ways_of_saving(source) {
        assert_eq!(
            viager_reading(&["check", "-"], saved).succeeded(),
            check(source).out
        );
    }
}

#[test]
fn a_condition_is_found_for_each_number_of_lives() {
    let law = "real s, b, c\nassume 0 < s < 1, 0 < b < 1, c > 1\nlaw l(x) = s^x*b^(c^x)\n";
    check(&format!(
        "{law}find two: 2/abar(x:y) = 1/abar(x:x) + 1/abar(y:y)"
    ))
    .shows("c*exp(delta) = s^2");
    check(&format!(
        "{law}find three: 3/abar(x:y:z) = 1/abar(x:x:x) + 1/abar(y:y:y) + 1/abar(z:z:z)"
    ))
    .shows("c*exp(delta) = s^3");
}

#[test]
fn watching_checks_again_when_the_file_changes() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};
    let scratch = crate::support::Scratch::new();
    let file = scratch.file("watched.via", "v = 1 - d\n");
    let mut command = Command::new(env!("CARGO_BIN_EXE_viager"));
    let mut child = command
        .args(["check", "--watch", &file])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut summaries = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap)
        .filter(|line| line.starts_with("1 claim"));
    let first = summaries.next();
    std::fs::rename(scratch.file("next.via", "v = 1 - i - i\n"), &file).unwrap();
    let second = summaries.next();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(
        [first.unwrap(), second.unwrap()],
        ["1 claim, 1 step: 1 proved.", "1 claim, 1 step: 1 refuted."]
    );
}

#[test]
fn a_product_below_the_line_gives_a_condition_for_each_factor() {
    assert_eq!(
        steps("i*d/(d*i^2) = 1/i")[0]["conditions"],
        json!(["i != 0"])
    );
}

#[test]
fn an_empty_case_adds_no_condition() {
    assert_eq!(
        steps("sum(t = 0..inf, v^t*p(x:n, t)) = adue(x:n)")[0]["conditions"],
        json!([])
    );
}

#[test]
fn woolhouse_leaves_a_guarantee_exact() {
    assert_eq!(
        verdict("fractional woolhouse\nadue(last(x, n), m) = adue(n, m) + adue(n|x, m)"),
        "proved"
    );
}

#[test]
fn a_counterexample_makes_no_move_without_an_arrow() {
    assert_ne!(
        verdict("model chain yearly:\n  u -> w\n  w -> dead\np[u, dead](x) = 0"),
        "refuted"
    );
}

#[test]
fn de_moivres_law_may_be_given_by_its_force() {
    let law = "law mu(x) = 1/(100 - x) until 100\n";
    assert_eq!(verdict(&format!("{law}ebar(x) = (100 - x)/2")), "proved");
    assert_eq!(verdict(&format!("{law}ebar(x) = (100 - x)/3")), "refuted");
    // This force has no pole, so some are left at 100.
    assert_ne!(
        verdict("law mu(x) = 1/2 until 100\nintegral(t = 0..inf, p(x, t)*mu(x + t)) = 1"),
        "proved"
    );
}

#[test]
fn textbook_claims_are_proved_with_few_or_weak_assumptions() {
    let gompertz = "law mu(x) = b*c^x\np(x, t) = exp(-b/ln(c)*c^x*(c^t - 1))";
    for source in [
        &format!("real b, c\n{gompertz}"),
        &format!("real b, c\nassume b > 0, c >= 1\n{gompertz}"),
        "real s, g, c\nlaw l(x) = s^x*g^(c^x)\nmu(x) = -ln(s) - ln(g)*ln(c)*c^x",
        "real b > 0, c > 0\nlaw l(x) = exp(-b*x^c)\nintegral(t = 0..n, p(x, t)*mu(x + t)) = q(x, n)",
        "real o\nlaw l(x) = o - x until o\nmu(x) = 1/(o - x)",
        "assume i >= 0\na(n, m) = i/im(m)*a(n)",
        "assume i >= 0\ndiff(a(n), i) = -v*Ia(n)",
        "fractional constant-force\nebar(x:1|) = -q(x)/ln(p(x))",
        "fractional balducci\nebar(x:1|) = -p(x)/q(x)*ln(p(x))",
        "model m yearly:\n  h -> s, z\nqind[h, s](x) = 1 - p[h, h](x)^(p[h, s](x)/(1 - p[h, h](x)))",
    ] {
        assert_eq!(verdict(source), "proved", "{source}");
    }
}
