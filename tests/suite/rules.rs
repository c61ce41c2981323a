//! Rufener's proofs must fail when they are tampered with.

use crate::support::{check, text_of, verdict};

/// The preamble and one section of the file.
fn section(title: &str) -> String {
    let text = text_of("proofs/rufener.via");
    let mut parts = text.split("\nsection ");
    let preamble = parts.next().unwrap().split("\nclaim ").next().unwrap();
    format!(
        "{preamble}\nsection {}",
        parts.find(|part| part[1..].starts_with(title)).unwrap()
    )
}

#[test]
fn a_changed_exponent_sign_or_premise_fails() {
    for (title, right, wrong) in [
        (
            "Theorem 2",
            "assume c*exp(delta) = s^2",
            "assume c*exp(delta) = s^3",
        ),
        ("Theorem 1", "cc*exp(delta) = ss^2", "cc*exp(delta) = ss^3"),
        ("Theorem 1", "growth(x)/2 - g(x)", "growth(x)/2 + g(x)"),
        (
            "Theorem 1",
            "from R8 by vanishing-product",
            "from R6 by vanishing-product",
        ),
        (
            "Theorem 1",
            "from same-growth[y = 0] by separation",
            "from R6 by separation",
        ),
        (
            "Theorem 1",
            "is an exponential\" from constant-growth",
            "is an exponential\" from R6",
        ),
        (
            "Theorem 4:",
            "from square by vanishing-square in t:",
            "from square by vanishing-square in t if t = 1: 1 +",
        ),
        (
            "Theorem 4 for",
            "up to n if t <= n, n > 0",
            "up to n if n > 0",
        ),
        ("Theorem 5 for", "by cauchy-schwarz", "by vanishing-product"),
        (
            "Theorem 3",
            "(mu(x) - mu(y))^2 = 0",
            "(mu(x) + mu(y))^2 = 0",
        ),
    ] {
        let source = section(title);
        assert!(source.contains(right), "{right}");
        let run = check(&source.replace(right, wrong));
        assert!(matches!(run.code, 1 | 3), "{wrong}: {}{}", run.out, run.err);
    }
}

#[test]
fn the_untouched_sections_hold_and_name_their_rules() {
    for title in [
        "Theorem 1",
        "Theorem 2",
        "Theorem 3",
        "Theorem 4:",
        "Theorem 4 for",
    ] {
        check(&section(title)).succeeded();
    }
    assert!(
        check(&section("Theorem 5 for"))
            .succeeded()
            .contains("cauchy-schwarz")
    );
}

#[test]
fn what_rests_on_an_assumed_step_is_not_proved() {
    let source = "claim leap by assumption: A(x) = 1 - d*adue(x)\nclaim next from leap: 2*A(x) = 2 - 2*d*adue(x)";
    check(source).shows("assumed");
    assert_eq!(verdict(source), "undecided");
}

#[test]
fn a_supposition_needs_a_witness() {
    assert_eq!(
        verdict("suppose absurd: mu(x) = -1\nclaim c from absurd: mu(x)^2 = 1"),
        "undecided"
    );
}
