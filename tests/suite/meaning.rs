//! Reserves between anniversaries, and what a factor of zero may hide.

use crate::support::{check, steps, verdict, viager};

#[test]
fn a_reserve_keeps_the_dates_of_its_policy() {
    // With l = 4, 3, 1 at 25%: A = 0.648, ä = 1.76, and the reserves at 1 and 2 are 37/132 and 19/44.
    let basis = "table l from 0: 4, 3, 1\nfractional udd\ninterest 25%\n";
    for step in [
        "V(0, 0.5) ~ 0.8^0.5*(1/7 + 6/7*37/132)",
        "V(0, 1.5) ~ 0.8^0.5*(1/2 + 1/2*19/44)",
        "V(0, 2.75) ~ 0.8^0.25",
        "V(0:2|, 1.25) ~ 0.8^0.75",
        // Nothing is paid before time 1, where the reserve is zero.
        "V(1||0, 0.5) ~ 0*v",
    ] {
        check(&format!("{basis}{step} within 0.000000001")).succeeded();
    }
    check("table sult\ninterest 5%\nfractional udd\nV(40, 4.5) ~ 0.0342544").succeeded();
    check("table q from 0: 1\ninterest 0%\nfractional udd\nV(0, 0.5) = 1").succeeded();
}

#[test]
fn the_formulas_of_an_anniversary_are_not_proved_between_two() {
    let between = "real r\nassume 0 < r < 1\n";
    for (source, wanted) in [
        (
            format!(
                "{between}V(x, t + r) = v^(1 - r)*(q(x + t + r, 1 - r) + p(x + t + r, 1 - r)*V(x, t + 1))"
            ),
            "proved",
        ),
        (
            format!("{between}V(x, t + r) = 1 - adue(x + t + r)/adue(x)"),
            "refuted",
        ),
        (
            "V(x, 1/2) = 1 - adue(x + 1/2)/adue(x)".to_owned(),
            "refuted",
        ),
        (
            "given t = 2.5\nV(x, t) = 1 - adue(x + t)/adue(x)".to_owned(),
            "refuted",
        ),
        (
            "integral(t = 0..2, V(x, t)) = integral(t = 0..2, 1 - adue(x + t)/adue(x))".to_owned(),
            "refuted",
        ),
        (
            "fractional udd\nV(x, t) = 1 - adue(x + t)/adue(x)".to_owned(),
            "proved",
        ),
        ("V(10|, 4.5) = sdue(4.5|)/sdue(10|)".to_owned(), "proved"),
    ] {
        assert_eq!(verdict(&source), wanted, "{source}");
    }
}

#[test]
fn only_the_death_of_the_same_life_switches_a_value_off() {
    let tables = "table other = l from 0: 5, 4, 3, 2, 1\ntable l from 0: 2, 1\ninterest 25%";
    let value = |expression: &str| {
        viager(&[
            "eval",
            expression,
            "--with",
            tables,
            "--with",
            "given x = 0, y = 1",
        ])
    };
    for switched_off in [
        "p(0, 2)*q(2)",
        "adue(2)*E(0, 2)",
        "l(x + 3)*(1 + 1/adue(x + 3))",
        "p(x:y, 1)*A(y + 1)",
    ] {
        assert_eq!(
            value(switched_off).succeeded(),
            "0.000000\n",
            "{switched_off}"
        );
    }
    for hidden in [
        "E(0, 2)*(1/E(2, 0) + 1/0)",
        "E(0, 2)*(1/0 + 1/E(2, 0))",
        "p(0, 2)*q(2)/0",
        "p(0, 2)*sum(k = 0..2, q(2)/(k - 2))",
    ] {
        value(hidden).refused(&["divides by zero"]);
    }
    value("p(0, 2)*max(q(2), ln(0))").refused(&["logarithm"]);
    for of_no_one in [
        "0*q(2)",
        "max(0, 1 - 2)*adue(2)",
        "p(0@other, 5)*q(2)",
        "p(x, 2)*q(y + 1)",
        "q(0, 0)*q(2)",
    ] {
        value(of_no_one).refused(&["no one is alive"]);
    }
}

#[test]
fn a_claim_is_not_refuted_where_it_has_no_value() {
    assert_eq!(
        verdict("E(x, n)*(adue(x + n) + 1/E(x, n)) = 1 + adue(n|x)"),
        "proved"
    );
    let tontine = &steps("a(x:n, m) = E(x, n)*sum(k = 0..m*n - 1, 1/E(x + n - k/m, k/m))/m")[0];
    assert!(
        tontine["verdict"] != "refuted" && !tontine["reason"].to_string().contains("disagree"),
        "{tontine}"
    );
}
