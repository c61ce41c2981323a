//! Integrals, sums and differential equations that are hard to get right in numbers.

use crate::support::{check, verdict, viager, words};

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
    // Of 22, two die evenly, and twenty just as the term ends.
    assert_close(
        "law l(x) = 120 - x until 100\ninterest 25%\nAbar1(98:2|) ~ (2*(1 - v^2)/(2*delta) + 20*v^2)/22",
    );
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

#[test]
fn an_integrand_that_starts_late_is_not_taken_for_zero() {
    let excess =
        "table sult\ninterest 5%\nintegral(t = 0..inf, max(0, abar(t) - 18)*p(30, t)*mu(30 + t))";
    check(&format!("{excess} ~ 1.119389532")).succeeded();
    assert_eq!(verdict(&format!("{excess} ~ 0.0000")), "refuted");
    assert_close("integral(t = 0..inf, max(0, t - 1000)*exp(-t/500)/500) ~ 500*exp(-2)");
    assert_close("sum(k = 0..inf, if(k > 5000, 2^(5000 - k), 0)) ~ 1");
    // Two densities of mass 1, the second with its hump at 2,000.
    assert_close("integral(t = 0..inf, exp(-t) + t^20*exp(-t/100)/100^21/2432902008176640000) ~ 2");
}

#[test]
fn a_tail_is_not_estimated_while_a_switch_is_still_to_come() {
    // Abar is 50/51 of the chance of staying until 65.
    let model = "model m:\n  a -> r: if(x < 65, 0, 0.5)\n  a -> g: 0.01\ninterest 0%";
    assert_close(&format!(
        "{model}\ndiff(Abar[a, r](x), x, 40) ~ 50/51*exp(-1/4)/100"
    ));
    assert_close(
        "sum(k = 0..inf, sum(j = k..inf, 4^(-j) + if(k > 300, 2^(300 - j), 0))) ~ 16/9 + 2",
    );
}

#[test]
fn an_inner_sum_or_integral_may_start_late() {
    check("integral(t = 0..inf, exp(-t/50)*integral(k = 0..t, max(0, k - 100))) ~ 16916.9104")
        .succeeded();
    assert_close("sum(k = 0..inf, 0.9^k*sum(j = 0..inf, 0.5^j*max(0, k - 60))) ~ 2*0.9^61/0.01");
    // The root of π, and 1 − 1/e.
    check(
        "integral(t = 0..inf, integral(k = 0..1, exp(-t - k) + exp(-(t + k - 300)^2))) ~ 2.4045744",
    )
    .succeeded();
    let mean = "sum(k = 0..inf, p(20, k)*q(20 + k)*sum(j = 0..k, if(j >= 45, v^j, 0)))";
    assert_close(&format!("table sult\ninterest 5%\n{mean} ~ adue(45||20)"));
}

#[test]
fn a_derivative_next_to_a_kink_is_that_of_its_own_side() {
    assert_eq!(
        verdict("interest 4.999%\ndiff(min(i, 5%), i) = 1"),
        "proved"
    );
    assert_eq!(verdict("interest 5%\ndiff(min(i, 5%), i) = 1"), "refuted");
    let law = "law l(x) = exp(-x/100 - max(0, x - 50))\n";
    assert_close(&format!("{law}mu(49.9999999) ~ 1/100"));
    assert_close(&format!("{law}mu(50) ~ 101/100"));
    assert_close("diff(sqrt((t - 3)^2), t, 3) ~ 1");
    assert_close("interest 0\ndiff(adue(100|), i) ~ -4950");
    // The kinks of the table move with the age: the slope is (mu + delta)·abar − 1.
    assert_close(
        "table l from 0: 2, 1\nfractional udd\ninterest 0\ndiff(abar(x), x, 0) ~ 1/2*1 - 1",
    );
    assert_close("diff(integral(k = 0..t, floor(k)), t, 2) ~ 2");
    // The integral is twice the root of t, which has no slope at 0.
    viager(&["eval", "diff(integral(k = -1..1, if(k^2 < t, 1, 0)), t, 0)"]).refused(&["no value"]);
    viager(&["eval", "diff(ceil(t), t, 1)"]).refused(&["where it jumps"]);
}

#[test]
fn a_slow_tail_is_followed_to_its_end() {
    check("law mu(x) = 1/50\ninterest -1.9%\nIadue(30) ~ 1498714.1").succeeded();
    assert_close("sum(k = 0..inf, k*0.9999^k)/10^8 ~ 0.9999");
    assert_close("sum(k = 0..inf, binomial(2*k, k)/5^k) ~ sqrt(5)");
    assert_close("sum(k = 0..inf, binomial(k + 1.5, k)/2^k) ~ 2^2.5");
    // Johann Bernoulli's identity.
    assert_close("sum(k = 1..inf, 1/k^k) ~ integral(t = 0..1, t^(-t))");
    let exits = "model exits yearly:\n  member -> retired: 3/10\n";
    assert_close(&format!("{exits}at(-29%, adue[member, member](0)) ~ 71"));
    assert_close("model m:\n  a -> b: 1/20\ninterest -4%\nabar[a, a](30) ~ 1/(1/20 + ln(0.96))");
}

#[test]
fn what_has_no_value_gets_no_number() {
    for (expression, setting, cause) in [
        (
            "integral(t = 0..inf, exp(-t) + 1/10^30)",
            "",
            "does not converge",
        ),
        ("sum(k = 1..inf, 1/k)", "", "does not converge"),
        (
            "integral(t = 0..2, max(1, sqrt(t - 1)))",
            "",
            "negative number",
        ),
        (
            "sum(k = 0..inf, 2^(-k) + 1.001^k/10^300)",
            "",
            "does not converge",
        ),
        ("integral(t = 0..3, 1/(t - 1)^2)", "", "does not converge"),
        ("integral(t = 0..3, 1/(t^2 - 2))", "", "no bound was found"),
        (
            "integral(t = 0..inf, exp(-t)*sqrt(5000 - t))",
            "",
            "negative number",
        ),
        (
            "abar(30)",
            "law mu(x) = 1/50\ninterest -2%",
            "does not converge",
        ),
    ] {
        viager(&["eval", expression, "--with", setting]).refused(&[cause]);
    }
}

#[test]
fn an_endless_sum_is_differentiated_term_by_term_only_where_it_converges_nearby() {
    assert_close("diff(sum(k = 0..inf, t^k), t, 0) ~ 1");
    assert_close("diff(sum(k = 0..inf, t*k/2^k), t, 0) ~ 2");
    // Each has the slope 1 at 0, though that of every term is 0.
    for series in [
        "sum(k = 0..inf, t^2*(1 - t)^k)",
        "integral(k = 0..inf, t^2*exp(-t*k))",
        "integral(k = 0..1, t^2/(t + k)^2)",
    ] {
        assert_ne!(
            verdict(&format!("diff({series}, t, 0) ~ 1.0")),
            "refuted",
            "{series}"
        );
    }
}

#[test]
fn a_force_that_levels_off_has_a_bound_on_its_tail() {
    // Kannisto's law. The value is by mpmath.
    let law = "law mu(x) = 0.0001*1.1^x/(1 + 0.0001*1.1^x)";
    let run = viager(&["eval", "ebar(60)", "--with", law, "--digits", "8"]);
    assert_eq!((run.succeeded(), run.err.as_str()), ("13.02171148\n", ""));
}

#[test]
fn an_integral_may_run_over_rates_and_over_the_ages_of_a_table() {
    // By mpmath.
    check("integral(t = -0.05..0.05, at(t, abar(10|))) ~ 1.01617714").succeeded();
    check("table sult\ninterest 5%\nfractional udd\nintegral(x = 60..61, adue(x)) ~ 14.776711")
        .succeeded();
    let table = "table q from 60: 1/10, 1/5, 0, 1/2, 3/4, 1\ninterest 5%\nfractional udd";
    check(&format!(
        "{table}\nintegral(x = 60..64, adue(x)) ~ 9.45236774"
    ))
    .succeeded();
}

#[test]
fn an_integral_inside_another_is_estimated_and_says_so() {
    // The sum of two exponential times exceeds 25 by (20 + 25)·exp(−2.5) on average.
    let inner = "integral(k = 0..inf, max(0, t + k - 25)*exp(-k/10)/10)";
    let run = viager(&[
        "eval",
        &format!("integral(t = 0..inf, exp(-t/10)/10*{inner})"),
    ]);
    assert_eq!(run.succeeded(), "3.693825\n");
    assert!(run.err.contains("estimate"), "{}", run.err);
    // Every k of the narrow stretch is covered for a time of 1.
    assert_close("integral(t = 0..100, integral(k = t..t + 1, if(37.2 < k < 37.3, 1, 0))) ~ 1/10");
    // Under de Moivre's law ebar(t) is (100 − t)/2, which passes 10 at 80.
    assert_close(
        "law l(x) = 100 - x until 100\nintegral(t = 0..99, max(0, 10 - ebar(age(t)))) ~ 19^2/4",
    );
}
