//! Integrals, sums and differential equations that are hard to get right in numbers.

use crate::support::{check, viager, words};

#[test]
fn hard_numbers_do_not_refute_what_is_true() {
    for source in [
        "model fast:\n  h -> s: 6\np[h, h](0, 1) ~ 0.002479",
        "model fast:\n  h -> s: 5\n  s -> h: 1\np[h, s](0, 1) ~ 5/6*(1 - exp(-6)) within 0.000000001",
        "integral(t = 0..inf, exp(-(t - 60)^2)) ~ 1.77245",
        "fractional udd\nmu(x + 1/2) = q(x)/(1 - q(x)/2)",
        "table sult\ninterest 5%\nadue(65, 365) ~ abar(65) + 1/730 within 0.00001",
    ] {
        check(source).succeeded();
    }
}

/// The two sides agree to nine decimals. Each right side was worked out on paper.
#[track_caller]
fn assert_close(source: &str) {
    check(&format!("{source} within 0.000000001")).succeeded();
}

#[test]
fn a_kink_or_a_hump_in_a_law_is_not_stepped_over() {
    assert_close("law mu(x) = 0.01 + 0.5*max(0, 1 - x)\np(0, 120) ~ exp(-1.2 - 1/4)");
    assert_close("law mu(x) = 0.01 + max(0, x - 60)/10\np(20, 40.3) ~ exp(-403/1000 - 9/2000)");
    assert_close("law mu(x) = 0.01 + 0.1*max(0, 1 - (x - 20)^2)\np(0, 80) ~ exp(-0.8 - 0.4/3)");
    // The two integrals are those of Gauss: the roots of π/10 and π/2.
    assert_close(
        "law mu(x) = 0.01 + 0.1*exp(-10*(x - 20)^2)\np(0, 80) ~ exp(-0.8 - 0.0560499121640)",
    );
    assert_close("law mu(x) = max(0, x - 60)\nebar(0) ~ 61.2533141373");
}

#[test]
fn a_feature_near_an_end_or_far_out_is_not_missed() {
    assert_close("integral(t = 0..1, max(0, t - 0.995)) ~ 1/80000");
    assert_close("integral(t = 0..100, exp(-100000*t)) ~ 1/100000");
    // Twice the root of π.
    assert_close("integral(t = 0..inf, exp(-t) + exp(-(t/2 - 100)^2)) ~ 1 + 3.5449077018");
    assert_close("sum(t = 0..inf, 2^(-t) + exp(-(t/2 - 400)^2)) ~ 2 + 3.5449077018");
}

#[test]
fn an_intensity_may_jump_anywhere_in_a_step() {
    assert_close("model m:\n  a -> b: 0.01 + 0.1*floor(x/60)\np[a, a](40.05, 20) ~ exp(-41/200)");
    assert_close(
        "model m:\n  a -> b: 0.01 + max(0, x - 60.97)\np[a, a](40, 21) ~ exp(-21/100 - 9/20000)",
    );
}

#[test]
fn deaths_at_one_instant_are_counted_once_or_refused() {
    assert_close("table l from 0: 2, 1\nfractional balducci\ninterest 0%\nAbar1(0:0) ~ 1/2");
    assert_close("law l(x) = exp(-x/20) until 100\ninterest 0%\nA1(99:99) ~ 1/2");
    assert_ne!(
        check("law l(x) = 100 - floor(x) until 100\ninterest 0%\nAbar(50) ~ 1").code,
        1
    );
}

#[test]
fn an_annuity_after_an_order_of_deaths_has_its_value() {
    // By Simpson's rule on Makeham's law, at 400 steps a year.
    let arguments = words("eval adue(order(65,62)|30) --table sult --interest 5% --digits 8");
    assert_eq!(viager(&arguments).succeeded(), "2.05690336\n");
    // Three lives of one age die in each of six orders alike.
    assert_close("table l from 0: 4, 3, 1\nfractional udd\np(order(0, 0, 0)|5|, 1.5) ~ (1/2)^3/6");
}

#[test]
fn an_independent_rate_is_the_stated_one_beside_a_certain_exit() {
    check("model m independent:\n  a -> b: 1\n  a -> c: 1/2\nqind[a, c](30) = 1/2").succeeded();
}
