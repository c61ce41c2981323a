//! False claims that sampling would hardly catch. None may be proved.

use serde_json::json;

use crate::support::{check, steps, verdict};

/// The last step is not proved, and the prover did not think so either.
#[track_caller]
pub fn assert_unproved(source: &str) {
    let step = steps(source).pop().unwrap();
    assert!(
        step["verdict"] != "proved" && !step["reason"].to_string().contains("disagree"),
        "{source}: {step}"
    );
}

#[test]
fn nothing_follows_from_what_cannot_be() {
    for source in [
        "assume n < 0\nA(x) = A(x)",
        "assume t < n, n < t\nv = 2",
        "assume i = 1, i = 2\nv = v",
        "1/(d - d) = 1/(d - d)",
        "adue(x:n - n - 1) = adue(x:n - n - 1)",
    ] {
        assert_eq!(verdict(source), "undecided", "{source}");
    }
}

#[test]
fn a_claim_that_fails_only_in_a_corner_is_not_proved() {
    for source in [
        "min(n, 1000) = n",
        "A(x) = 1 - d*adue(x) + 1/10^40",
        "real r\nsqrt(r^2) = r",
        "max(i, 0) = i",
        "adue(x:n) = adue(x:min(n, 200))",
    ] {
        assert_ne!(verdict(source), "proved", "{source}");
    }
}

#[test]
fn a_jump_or_an_endless_life_is_not_overlooked() {
    for source in [
        "real c\n(-1)^(2*c) = 1",
        "real c\n(-2)^(2*c) = 4^c",
        "law l(x) = exp(-x/2) until 100\nintegral(t = 0..inf, p(x, t)*mu(x + t)) = 1",
        "law l(x) = exp(-x/2) until 100\nintegral(t = 0..2, diff(l(99 + t), t)) = l(101) - l(99)",
        "law l(x) = exp(-x/20) until 90\nAbar1(x:y) + Abar1(y:x) = Abar(x:y)",
        "law l(x) = exp(-x) + 10^(-40)\nat(0, Abar(x)) = 1",
        "law mu(x) = 100*exp(-x/100)\nat(0, A(x)) = 1",
        "model fading:\n  h -> s: 100*exp(-x/100)\nat(0, Abar[h, s](x)) = 1",
        "model fading:\n  h -> s: mu(x/(1 + x))\nat(0, Abar[h, s](x)) = 1",
        "law mu(x) = 100*exp(-x/100)\nmodel fading:\n  h -> s: mu(x)\nat(0, Abar[h, s](x)) = 1",
        "fractional udd\nintegral(t = 0..n, diff(mu(x + t), t)) = mu(x + n) - mu(x)",
        "fractional constant-force\nAbar1(x:y) + Abar1(y:x) = Abar(x:y)",
        "fractional balducci\nAbar(x) = integral(t = 0..inf, v^t*p(x, t)*mu(x + t))",
    ] {
        let run = check(source);
        assert!(
            run.code != 0 && !run.out.contains("disagree"),
            "{source}: {}",
            run.out
        );
    }
}

#[test]
fn what_a_proof_takes_for_granted_is_printed() {
    check("(-1)^(n + 2) = (-1)^n").shows("n is whole");
    check("function g\nintegral(t = 0..inf, diff(v^t*p(x, t)*g(t), t)) = -g(0)")
        .shows("unknown functions");
    let conditions =
        steps("law l(x) = (100 - x)^2 until 100\nebar(x) = (100 - x)/3")[0]["conditions"]
            .to_string();
    assert!(!conditions.contains(">= 100"), "{conditions}");
}

#[test]
fn a_late_change_is_not_overlooked() {
    let of_intensity =
        "\nintegral(t = 0..n, diff(mu[h, s](x + t), t)) = mu[h, s](x + n) - mu[h, s](x)";
    let no_deaths = ["0"; 30].join(", ");
    for source in [
        format!("model steps:\n  h -> s: floor(x/50) + 1{of_intensity}"),
        format!("model steps:\n  h -> s: 2 + sqrt((x - 50.5)^2)/(x - 50.5){of_intensity}"),
        "table l from 0: 2, 1\nsum(t = 0..inf, p(0, t) + floor(t/100)/2^t) = 3/2".to_owned(),
        "table l from 0: 2, 1\nsum(t = 0..inf, p(0, t) + max(0, 0.01*t - 1)/2^t) = 3/2".to_owned(),
        format!(
            "table l from 0: 2, 1\ntable late = q from 0: {no_deaths}, 1\nsum(t = 0..inf, p(0, t) + d(t@late)) = 3/2"
        ),
    ] {
        assert_ne!(verdict(&source), "proved", "{source}");
    }
    assert_eq!(
        verdict("table l from 0: 2, 1\nsum(t = 0..inf, p(0, t)) = 3/2"),
        "proved"
    );
}

#[test]
fn a_multiple_of_q_that_may_be_zero_is_a_condition() {
    let step =
        &steps("real c\nassume 0 <= c, c <= 1\ntable light = sult times c\nat(0, A(x@light)) = 1")
            [0];
    assert_eq!(step["conditions"], json!(["c > 0"]));
}

#[test]
fn a_term_is_whole_only_where_it_counts_years() {
    for source in [
        "fractional udd\nebar(x:n + 1) - ebar(x:n) = (p(x, n) + p(x, n + 1))/2",
        "fractional udd\nintegral(t = 0..n, 1) = floor(n)",
        "fractional udd\nadue(x:n, 12) = adue(x:floor(n), 12)",
        "fractional udd\nassume 0 < n < 2\nabar(x:n) = abar(x:1|)",
        "fractional udd\nabar(x:n) + adue(x:floor(n)) = abar(x:floor(n)) + adue(x:ceil(n))",
        "(-1)^(2*n) = 1",
        "sum(k = 1..12*n, 1) = 12*floor(n)",
        "sum(k = 0..inf, max(n - k, 0)) = n*(n + 1)/2",
    ] {
        assert_eq!(verdict(source), "refuted", "{source}");
        assert_eq!(
            verdict(&format!("assume n = floor(n)\n{source}")),
            "proved",
            "{source}"
        );
    }
    assert!(
        !check("fractional udd\nAbar1(x:n) = i/delta*A1(x:n)")
            .succeeded()
            .contains("n is whole")
    );
    assert_unproved("fractional udd\nreal r > 0\nabar(x:term(r)) = abar(x:term(floor(r)))");
}

#[test]
fn a_closed_form_is_not_used_where_it_divides_by_zero() {
    let geometric = "sum(k = 0..n - 1, (c/77)^k)";
    for source in [
        "assume i >= 0, i <= 0\nmin(adue(n), 1000) = adue(n)".to_owned(),
        "assume i >= 0, i <= 0\nmax(adue(n), 0) = 0".to_owned(),
        "assume i^2 <= 0\nmin(adue(n), 1000) = adue(n)".to_owned(),
        "min(adue(n), 1000) + sqrt(i) + sqrt(-i) = adue(n) + sqrt(i) + sqrt(-i)".to_owned(),
        format!("real c\nassume c >= 77, c <= 77\nmax({geometric} - 500, 0) = 0"),
        format!("real c > 0\nassume n >= 2\n0^(({geometric} - n)^2) = 0"),
    ] {
        assert_unproved(&source);
    }
    assert_eq!(
        verdict("assume i >= 0\nadue(n + 1) = 1 + v*adue(n)"),
        "proved"
    );
}

#[test]
fn a_parameter_of_a_law_is_not_varied() {
    let law = "assume n > 0\nlaw mu(x) = n\nclaim a: mu(x) = n\n";
    assert_unproved(&format!(
        "{law}claim b from a[n = 2]: mu(x)*floor(n/900) = 2*floor(n/900)"
    ));
    assert_unproved(&format!("{law}claim b from diff(a, n): floor(n/900) = 0"));
    check("assume i > 0\nlaw mu(x) = delta\ndiff(p(x, t), i) = 0").refused(&["parameter of a law"]);
}

#[test]
fn a_jump_is_seen_however_it_is_written() {
    let of_intensity =
        "\nintegral(t = 0..n, diff(mu[a, b](x + t), t)) = mu[a, b](x + n) - mu[a, b](x)";
    for rate in [
        "q(60|, x)/10",
        "0^max(0, x - 60)",
        "diff(max(x, 60), x)",
        "diff(integral(t = 0..x, floor(t/60)), x)",
    ] {
        assert_unproved(&format!("model m:\n  a -> b: 1/100 + {rate}{of_intensity}"));
    }
    for factor in ["0^max(0, x - 60)", "floor(60/(x + 1))"] {
        let law = format!("law l(x) = (100 - x)*(1 + {factor}) until 100");
        assert_unproved(&format!(
            "{law}\nintegral(t = 0..n, p(x, t)*mu(x + t)) = q(x, n)"
        ));
    }
    assert_unproved("claim b by vanishing-square in x: 0^max(x - 77, 77 - x) = 0");
}

#[test]
fn a_supposition_changes_no_table_but_its_own() {
    let ageless = "real s\nassume 0 < s < 1\nsuppose g: mu(x) = mu(y)\nwitness l(x) = s^x\n";
    check(&format!(
        "table sult\n{ageless}claim b from g[x = 20, y = 80]: mu(20) = mu(80)"
    ))
    .refused(&["witness"]);
    check(&format!("{ageless}0^l(x) = 0")).shows("no last age");
    assert_unproved(
        "table l from 0: 100, 90\nfunction f\nsuppose s: f(x) = f(y)\nwitness f(x) = 1\n0^l(x) = 0",
    );
}

/// The last step is not proved, or only under a condition that has this in it.
#[track_caller]
fn assert_narrowed(source: &str, part: &str) {
    let step = steps(source).pop().unwrap();
    assert!(
        step["verdict"] != "proved" || step["conditions"].to_string().contains(part),
        "{source}: {step}"
    );
}

#[test]
fn a_sign_that_a_proof_needs_is_printed() {
    assert_narrowed("sum(k = 0..inf, q(x)*p(x)^k) = 1", "l(x + 1)");
    assert_narrowed("integral(t = 0..inf, mu(x)*exp(-mu(x)*t)) = 1", "l′(x)");
    assert_eq!(
        verdict("table l from 0: 2, 2, 1\nsum(k = 0..inf, q(0)*p(0)^k) = 1"),
        "refuted"
    );
    assert_narrowed("law mu(x) = ceil(n)\nat(0, Abar(x)) = 1", "n > 0");
    assert_narrowed("real c, r\nassume c^r = 4\nmin(c, -900) = -900", "c > 0");
    assert_narrowed(
        "model m yearly:\n  h -> s: 1/10\nsum(k = 0..inf, v^k*p[h, h](x, k)*(1 - v*p[h, h](x + k))) = 1",
        "i > -1/10",
    );
    assert_narrowed("real c\ndiff(max(t, 0), t, c + 900) = 1", "900");
    assert_narrowed(
        "law l(x) = 1000 - x until 1000\np(x, n)*p(x + n) + 0^l(x + n) = p(x, n + 1)",
        "n",
    );
    assert_unproved("sum(k = 0..n, integral(t = 0..inf, (k - 900)^2*exp(-(k - 900)^2*t))) = n + 1");
    assert_unproved("sum(k = 0..n, (9000 - k^2)^(k*(k + 1)/2)*min(9000 - k^2, 0)) = 0");
}

#[test]
fn a_power_of_zero_is_a_case_of_its_own() {
    assert_narrowed("real c\nq(x)^c*0^q(x) = 0", "l(x + 1)");
    for source in [
        "real c\nassume c < 0\n0^(t^(-c)) = 0",
        "real c, b, r\nassume r < 0, (c - b)*((b + 900)^2)^(-r) = 0\nc = b",
        "0^t/integral(k = 0..1, exp(t*k)) = 0",
        "0^t/t^(n - 900) = 0",
        "function g\nreal c\nassume c < 0\nsuppose s: x^(-c)*diff(g(x), x) = g(x)\nwitness g(x) = 0\n\
         claim z from s[x = 0]: g(0) = 0\nclaim b from s, z by linear-equation in x: g(x) = 0",
    ] {
        assert_unproved(source);
    }
}

#[test]
fn a_sign_written_as_a_quotient_is_a_jump() {
    let sign = |of: &str| format!("sqrt(({of} - 900)^2)/({of} - 900)");
    let [at_t, at_n, at_x] = ["t", "n", "x"].map(sign);
    for source in [
        format!("abar(x)*exp({at_t}) = abar(x)*exp(-1)"),
        format!(
            "integral(t = 0..n, p(x, t)*mu(x + t)*exp({at_t})) = exp(-1) - p(x, n)*exp({at_n})"
        ),
        format!("model m:\n  h -> s: 1 - {at_x}\nat(0, Abar[h, s](x)) = 1"),
        format!(
            "model m:\n  h -> s: 2 + {at_x}\nclaim a: diff(mu[h, s](x), x) = 0\n\
             claim b from a by linear-equation in x: mu[h, s](x) = mu[h, s](0)"
        ),
    ] {
        assert_unproved(&source);
    }
}

#[test]
fn a_citation_gives_no_more_than_was_shown() {
    let u = "(f(t) + h(0)*max(1 - t, 0))";
    for source in [
        "claim a if 0^max(t - 77, 77 - t) > 0: t = 77\nclaim b from diff(a, t)[t = 77]: max(n, 900) = 900".to_owned(),
        "function f\nsuppose s: f(x)^2 = 900 - x\nwitness f(x) = sqrt(900 - x)\nclaim b from s[x = 901]: max(n, 900) = 900"
            .to_owned(),
        format!(
            "function f, g, h\n\
             suppose s: integral(t = 0..n, {u}*g(t))^2 = integral(t = 0..n, {u}^2)*integral(t = 0..n, g(t)^2)\n\
             suppose s0: f(0) = g(0)\nwitness f(x) = 1, g(x) = 1, h(x) = 0\n\
             claim b from s, s0 by cauchy-schwarz in t up to n if 1 < t, t <= n, f(0) > 0: {u} = g(t)"
        ),
    ] {
        assert_unproved(&source);
    }
}

#[test]
fn an_expectation_reads_its_ages_at_the_rate_in_force() {
    assert_eq!(verdict("interest 25%\nebar(term(i)) = 1/4"), "proved");
    assert_eq!(
        verdict("interest 25%\ntable l from 0: 4, 3, 2, 1\ne(age(4*i)) = e(0)"),
        "refuted"
    );
}

#[test]
fn a_falling_age_is_not_differentiated_through_a_kink() {
    assert_unproved("fractional udd\ndiff(l(x - t), t, 0) = mu(x)*l(x)");
    assert_unproved(
        "law mu(x) = 1/100 + floor(x/77)/100\ndiff(l(100 - t), t) = mu(100 - t)*l(100 - t)",
    );
    assert_eq!(
        verdict("fractional udd\ndiff(p(x + t, n - t), t) = p(x + t, n - t)*mu(x + t)"),
        "proved"
    );
}

#[test]
fn a_claim_that_fails_at_an_edge_is_refuted_there() {
    for source in [
        "integral(t = 0..n, p(x, t)*mu(x + t)/q(x, n)) = 1",
        "sum(k = 0..n - 1, D(x + k)/(N(x) - N(x + n))) = 1",
        "integral(k = t..2*t, 1/k) = ln(2)",
        "integral(k = 0..1, t/(t + k)^2) = 1/(1 + t)",
        "diff(sqrt((x - y)^2), x) + diff(sqrt((x - y)^2), y) = 0",
        "law l(x) = 120 - x until 100\ndiff(ebar(x:y), x) + diff(ebar(x:y), y) = (mu(x) + mu(y))*ebar(x:y) - 1",
    ] {
        assert_eq!(verdict(source), "refuted", "{source}");
    }
}

#[test]
fn the_conditions_say_where_the_sides_have_a_value() {
    for (source, condition) in [
        ("adue(x:min(n, 101/2)) = adue(x:n)", "n <= 50"),
        ("sum(k = 3..floor(t), 1) = floor(t) - 2", "t >= 2"),
        (
            "integral(k = 0..t, 1/(k - 50)^2) = -1/50 - 1/(t - 50)",
            "t < 50",
        ),
        (
            "law l(x) = 100 - x until 100\nebar(x) = (100 - x)/2",
            "x < 100",
        ),
    ] {
        let step = &steps(source)[0];
        assert_eq!(
            (&step["verdict"], &step["conditions"]),
            (&json!("proved"), &json!([condition])),
            "{source}"
        );
    }
}
