//! Mistakes, and inputs at and past the limits.

use itertools::Itertools;

use crate::support::{check, files, verdict, viager};

#[test]
fn each_bad_example_has_its_message() {
    for file in files("tests/bad", ".via") {
        let run = viager(&["check", &file]);
        run.refused(&[&file]);
        insta::assert_snapshot!(
            file.trim_start_matches("tests/bad/")
                .trim_end_matches(".via"),
            run.err
        );
    }
}

fn nested(open: &str, depth: usize) -> String {
    format!("{}v{} = v", open.repeat(depth), ")".repeat(depth))
}

#[test]
fn what_is_too_large_is_refused_or_left_undecided() {
    let doubling = (1..60)
        .map(|n| format!("let f{n}(x) = f{0}(x) + f{0}(x + 1)\n", n - 1))
        .join("");
    for source in [
        "9^9^9 = 9^9^9 + 1".to_owned(),
        nested("(", 100_000),
        nested("exp(", 100_000),
        format!("{}1 = 1", "-".repeat(100_000)),
        format!("${}v{}$ = v", "{".repeat(100_000), "}".repeat(100_000)),
        "real a, b, c, e\n(a + b + c + e)^500 = (a + b + c + e)^499*a + (a + b + c + e)^499*(b + c + e)".to_owned(),
        format!("let f0(x) = l(x)\n{doubling}f59(x) = 1"),
        "sum(t = 0..10^12, 1/(1 + t)) ~ 28.2".to_owned(),
    ] {
        let run = check(&source);
        assert!(matches!(run.code, 2 | 3), "{}: {}", &source[..source.len().min(60)], run.code);
    }
}

#[test]
fn the_stated_sizes_work() {
    assert_eq!(verdict(&nested("(", 100)), "proved");
    assert_eq!(
        verdict(&format!("{} = 10000*v", ["v"; 10_000].join(" + "))),
        "proved"
    );
    assert_eq!(
        verdict(&format!("{} + 1 = 10^10000", "9".repeat(10_000))),
        "proved"
    );
    let claims = (0..10_000)
        .map(|n| format!("claim c{n}: {n}*v = {n} - {n}*d\n"))
        .join("");
    check(&claims).shows("10000 proved");
}

#[test]
fn an_assumption_that_is_costly_at_every_sample_does_not_hang() {
    // It fails only at c = 0 and r > 9000, where each term of the sum holds a huge power.
    assert_ne!(
        verdict("real c, r\nassume r > 0, sum(k = 0..inf, c*r^k) = 0\nmax(r, 9000) = 9000"),
        "proved"
    );
}
