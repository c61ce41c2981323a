//! `if` and `abs`: how they are read, proved, sampled and set.

use crate::soundness::assert_unproved;
use crate::support::{Scratch, check, steps, verdict, viager};

#[track_caller]
fn assert_all(wanted: &str, sources: &[&str]) {
    for source in sources {
        assert_eq!(verdict(source), wanted, "{source}: {:?}", steps(source));
    }
}

#[test]
fn conditions_have_the_truth_that_logic_gives_them() {
    for (condition, is_true) in [
        ("1 < 2 <= 2", true),
        ("1 < 2 < 2", false),
        ("1 = 1 != 2", true),
        ("1 > 2 and 1 > 2 or 3 >= 3", true),
        ("1 > 2 and (1 > 2 or 3 >= 3)", false),
        ("not 1 > 2 and 1 > 2", false),
        ("not(1 > 2 and 1 > 2)", true),
        ("not not (1 + 1)*2 = 4", true),
        ("not -1 < 0", false),
        ("((2 ≥ 1))", true),
        ("sum(k = 1..3, k) = 6", true),
        ("if(1 < 2, 3, 4) < 4", true),
        ("0 > 0 and ln(0) < 1", false),
        ("0 = 0 or 1/0 = 1", true),
    ] {
        let run = viager(&["eval", &format!("if({condition}, 7, 8)"), "--exact"]);
        assert_eq!(
            run.succeeded(),
            if is_true { "7\n" } else { "8\n" },
            "{condition}"
        );
    }
}

#[test]
fn a_malformed_if_is_explained() {
    for (source, cause) in [
        ("if(x, 1, 2) = 1", "starts with a condition"),
        ("if(x < 1, 2) = 1", "takes 3 arguments"),
        ("if(x ~ 1, 1, 2) = 1", "a condition is exact"),
        ("if(x < 1 & y < 1, 1, 2) = 1", "`and` or `or`"),
        ("if(x < 1 and y, 1, 2) = 1", "another relation"),
        ("abs(1, 2) = 1", "takes 1 argument"),
    ] {
        check(source).refused(&[cause]);
    }
    check(&format!("if({}1 < 2, 1, 2) = 1", "not ".repeat(5000))).refused(&["nested deeper"]);
}

#[test]
fn a_name_of_the_file_wins() {
    assert_all(
        "proved",
        &[
            "let abs(u) = 2*u\nabs(-3) = -6",
            "let if(a, b, c) = a + b + c\nlet not(a) = 2*a\nif(not(1), sum(k = 0..1, k), 4) = 7",
            "real and, or, not\nif(not > 0 and and > or, 1, 1) = 1",
            "let not(a) = -a\nif(not(1) < 0, 1, 2) = 1",
        ],
    );
    assert_eq!(verdict("function abs\nabs(x) = x"), "refuted");
}

#[test]
fn simple_claims_are_proved_by_cases() {
    assert_all(
        "proved",
        &[
            "real c\nabs(c) = if(c < 0, -c, c)",
            "abs(x - y) = max(x, y) - min(x, y)",
            "if(n <= m, n, m) = min(n, m)",
            "adue(x:if(n < m, n, m)) = adue(x:n:m)",
            "if(i = 0, n, (1 - v^n)/d) = adue(n)",
            "real c\nif(c > 0, exp(ln(c)), 0) = max(c, 0)",
            "if(n < 3 or n >= 3, 1, 1/0) = 1",
            "if(not (n < 3 and m < 3), 1, 0) = if(n >= 3 or m >= 3, 1, 0)",
            "sum(k = 0..n, if(k < 3, 1, 0)) = min(n + 1, 3)",
            "sum(k = 0..inf, if(k < n, v^k*p(x, k), 0)) = adue(x:n)",
            "real c\nintegral(t = 0..1, abs(c)*t) = abs(c)/2",
        ],
    );
}

#[test]
fn each_side_of_a_switch_is_tried() {
    assert_all(
        "refuted",
        &[
            "if(n = 37, 1, 0) = 0",
            "if(n <= 250, 1, 0) = if(n < 250, 1, 0)",
            "if(3*n + m = 1000 and m = 1, 1, 0) = 0",
            "if(x = 41 and n = 17, 1, 0) = 0",
            "if(2.4 < t < 2.6, 1, 0) = 0",
            "if(i = 3.25%, 0, v) = v",
            "if(v < 0.01, 0, 1) = 1",
            "real c\nif(c^2 > 5000, 0, 1) = 1",
            "abs(700 - n) = 700 - n",
            "if(x > 65, a(x), adue(x)) = adue(x)",
            "sum(k = 0..n, if(k = 90, 1, 0)) = 0",
            "law mu(x) = if(x < 60, 1/100, 1/50)\nmu(x) = 1/100",
            "model m:\n  u -> w: if(x\n    > 70, 1/5, 1/10)\nmu[u, w](x) = 1/10",
        ],
    );
}

#[test]
fn no_proof_runs_across_a_jump_or_a_kink() {
    let step = "model m:\n  u -> gone: if(x < 80, 0, 1)\n";
    let flat = "claim binary: mu[u, gone](x)^2 = mu[u, gone](x)\n\
                claim level from binary, diff(binary, x): diff(mu[u, gone](x), x) = 0\n\
                claim flat from level by linear-equation in x: mu[u, gone](x) = mu[u, gone](0)";
    for source in [
        "integral(t = 0..2, diff(if(t < 1, 0, 1), t)) = 1",
        "diff(abs(x - y), x) + diff(abs(x - y), y) = 0",
        "diff(abs(i), i) = 1",
        "diff(if(i > 0, i, 0), i) = if(i > 0, 1, 0)",
        "law l(x) = if(x < 50, 2, 1)*exp(-x/50)\nintegral(t = 0..inf, p(x, t)*mu(x + t)) = 1",
        "claim flat by linear-equation in x: if(x < 1000, 0, 1) = 0",
        "claim flat by separation in x: if(x = 1000.5, 1, 0) = 0",
        &format!("{step}{flat}"),
    ] {
        assert_unproved(source);
    }
}

#[test]
fn a_sheet_sets_them_and_is_read_back() {
    let scratch = Scratch::new();
    let source = scratch.file(
        "branches.via",
        "real c\nclaim sign: abs(c) = if(c < 0 and not c = 1, -c, if(c = 0, 0, c))\n\
         claim term: adue(x:if(n < m, n, m)) = adue(x:n:m)\n\
         claim time: p(x, if(n <= m, n, m)) = p(x, min(n, m))\n",
    );
    for name in ["sheet.tex", "sheet.md"] {
        let sheet = scratch.path(name).display().to_string();
        viager(&["sheet", &source, "-o", &sheet]).succeeded();
        viager(&["check", &sheet]).shows("3 steps: 3 proved.");
    }
    let page = viager(&["sheet", &source, "--format", "html"]);
    page.shows("<mo>{</mo><mtable>")
        .shows("<mtext>otherwise</mtext>");
    assert!(!page.out.contains("\\begin"), "{}", page.out);
}
