//! Seeded random integrands, laws and models in pieces, against their closed forms.

use fastrand::Rng;
use itertools::Itertools;
use viager::Calculation;

/// The value has seven settled decimals, which rest on a bound and are those of the closed form.
#[track_caller]
fn assert_value(expression: &str, setting: &str, wanted: f64) {
    let calculation = Calculation::new(expression).with(setting).decimals(7);
    let numbers = calculation
        .evaluate(&())
        .unwrap_or_else(|error| panic!("{setting}\n{error}"));
    let found: f64 = numbers.values().next().unwrap().parse().unwrap();
    assert!(
        (found - wanted).abs() < 0.5e-7 + 1e-12 * wanted.abs()
            && !numbers.notes().concat().contains("estimate"),
        "{setting}\n{expression} is {wanted}, not {found} {:?}",
        numbers.notes()
    );
}

/// A number of thousandths, which prints as it is.
fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    random.i64((1000.0 * low) as i64..=(1000.0 * high) as i64) as f64 / 1000.0
}

fn rising(random: &mut Rng, count: usize, low: f64, high: f64) -> Vec<f64> {
    let places = (0..count).map(|_| between(random, low, high));
    places.sorted_by(f64::total_cmp).dedup().collect()
}

/// `if(variable < first, …, if(…))` with one more piece than places.
fn in_pieces(variable: &str, places: &[f64], pieces: &[String]) -> String {
    let last = pieces[places.len()].clone();
    let nest = |later, (place, piece)| format!("if({variable} < {place}, {piece}, {later})");
    places.iter().zip(pieces).rev().fold(last, nest)
}

/// The integral of `exp(-force·t)` from 0 to a length, which may be infinite.
fn annuity(force: f64, length: f64) -> f64 {
    -(-force * length).exp_m1() / force
}

#[test]
fn an_integrand_with_kinks_and_steps() {
    let mut random = Rng::with_seed(1);
    for _ in 0..40 {
        let fall = between(&mut random, 0.002, 0.5);
        let (mut terms, mut wanted) = (Vec::new(), 0.0);
        for _ in 0..random.usize(1..5) {
            let (at, weight) = (
                between(&mut random, 0.0, 6.0 / fall),
                between(&mut random, -1.0, 1.0),
            );
            let beyond = (-fall * at).exp();
            let (term, mean) = match random.u8(..6) {
                0 => (format!("max(0, t - {at})"), beyond / fall),
                1 => (format!("min(t, {at})"), (1.0 - beyond) / fall),
                2 => (format!("abs(t - {at})"), at + (2.0 * beyond - 1.0) / fall),
                3 => (format!("if(t^2 > {at}^2, 1, 0)"), beyond),
                4 => (
                    format!("if({at} <= t < {at} + 0.001, 1000, 0)"),
                    1000.0 * beyond * fall * annuity(fall, 0.001),
                ),
                _ => (
                    format!("floor(t/({at} + 1/{fall}))"),
                    1.0 / (fall * at + 1.0).exp_m1(),
                ),
            };
            terms.push(format!("({weight})*{term}"));
            wanted += weight * mean;
        }
        let density = format!("{fall}*exp(-{fall}*t)");
        assert_value(
            &format!("integral(t = 0..inf, ({})*{density})", terms.join(" + ")),
            "",
            wanted,
        );
    }
}

#[test]
fn a_narrow_hump_anywhere() {
    let mut random = Rng::with_seed(2);
    for _ in 0..20 {
        let (at, width) = (
            between(&mut random, 20.0, 90_000.0),
            between(&mut random, 0.001, 2.0),
        );
        let end = if random.bool() { "inf" } else { "100000" };
        let integral = format!("integral(t = 0..{end}, exp(-t) + exp(-((t - {at})/{width})^2))");
        assert_value(&integral, "", 1.0 + width * std::f64::consts::PI.sqrt());
    }
}

#[test]
fn a_force_in_steps_at_any_rate() {
    let mut random = Rng::with_seed(3);
    for _ in 0..15 {
        let (age, rate) = (
            between(&mut random, 0.0, 50.0),
            between(&mut random, -0.04, 0.08),
        );
        let places = rising(&mut random, 3, age + 0.01, 120.0);
        let mut forces = places
            .iter()
            .map(|_| between(&mut random, 0.0, 0.2))
            .collect_vec();
        forces.push(between(&mut random, 0.05, 0.2));
        let ages = [&[age], &places[..], &[f64::INFINITY]].concat();
        let (mut wanted, mut endowment, delta) = (0.0, 1.0, rate.ln_1p());
        for ((from, to), force) in ages.iter().tuple_windows().zip(&forces) {
            wanted += endowment * annuity(force + delta, to - from);
            endowment *= (-(force + delta) * (to - from)).exp();
        }
        let force = in_pieces(
            "x",
            &places,
            &forces.iter().map(f64::to_string).collect_vec(),
        );
        let law = format!("interest {rate}\nlaw mu(x) = {force}");
        assert_value(&format!("abar(age({age}))"), &law, wanted);
        assert_value(&format!("Abar(age({age}))"), &law, 1.0 - delta * wanted);
        // Moves between two living states change nothing, and take Kolmogorov's equations.
        let model = format!(
            "interest {rate}\nmodel m:\n  h -> s: 0.1\n  s -> h: 0.3\n  h -> gone: {force}\n  s -> gone: {force}"
        );
        assert_value(
            &format!("abar[h, h]({age}) + abar[h, s]({age})"),
            &model,
            wanted,
        );
    }
}

#[test]
fn survivors_in_straight_pieces_that_may_jump() {
    let mut random = Rng::with_seed(4);
    for _ in 0..15 {
        let (ages, delta) = (
            rising(&mut random, 4, 1.0, 110.0),
            between(&mut random, 0.001, 0.1),
        );
        let delta = if random.bool() { delta } else { -delta / 3.0 };
        let (mut pieces, mut living, mut start, mut deaths) = (Vec::new(), 1000.0, 0.0, 0.0);
        for end in &ages {
            let slope = between(&mut random, 0.0, 5.0);
            pieces.push(format!("{living:.6} - {slope}*(x - {start})"));
            deaths += slope * (-delta * start).exp() * annuity(delta, end - start);
            living -= slope * (end - start);
            let at_once = if end == &ages[ages.len() - 1] {
                living
            } else {
                f64::from(random.u8(..2) * 50)
            };
            (deaths, living, start) = (
                deaths + at_once * (-delta * end).exp(),
                living - at_once,
                *end,
            );
        }
        let living = in_pieces("x", &ages[..ages.len() - 1], &pieces);
        let law = format!("interest exp({delta}) - 1\nlaw l(x) = {living} until {start}");
        assert_value("Abar(0)", &law, deaths / 1000.0);
    }
}

#[test]
fn a_tail_that_falls_as_a_power() {
    let mut random = Rng::with_seed(5);
    for _ in 0..10 {
        let (power, age) = (
            between(&mut random, 1.01, 4.0),
            between(&mut random, 0.0, 80.0),
        );
        for law in [
            format!("law l(x) = (1 + x/20)^(-{power})"),
            format!("law mu(x) = {power}/(20 + x)"),
        ] {
            assert_value(&format!("ebar({age})"), &law, (20.0 + age) / (power - 1.0));
        }
    }
    assert_value(
        "sum(k = 1..inf, 1/k^2)",
        "",
        std::f64::consts::PI.powi(2) / 6.0,
    );
    assert_value("sum(k = 1..inf, 1/k - 1/(k + 3))", "", 11.0 / 6.0);
}

#[test]
fn a_density_that_is_unbounded_at_the_last_age() {
    let mut random = Rng::with_seed(6);
    for _ in 0..10 {
        let (power, age) = (
            between(&mut random, 0.05, 0.95),
            between(&mut random, 0.0, 119.0),
        );
        // With u for the share of the time left, the mean of v^T is v^left times that of exp(δ·left·u).
        let interest = 1.05_f64.ln() * (120.0 - age);
        let terms = (0..60).scan(1.0, |term, k| {
            Some(
                std::mem::replace(term, *term * interest / f64::from(k + 1)) * power
                    / (power + f64::from(k)),
            )
        });
        let wanted = (-interest).exp() * terms.sum::<f64>();
        for law in [
            format!("law l(x) = (120 - x)^{power} until 120"),
            format!("law l(x) = (120 - x)^{power}"),
            format!("law mu(x) = {power}/(120 - x) until 120"),
        ] {
            assert_value(
                &format!("Abar({age})"),
                &format!("interest 5%\n{law}"),
                wanted,
            );
        }
    }
}

#[test]
fn a_model_with_recovery_close_to_divergence() {
    let mut random = Rng::with_seed(7);
    for _ in 0..10 {
        let [falls, recovers, leaves] = [(); 3].map(|()| between(&mut random, 0.02, 0.3));
        let arrows = format!(
            "  h -> s: {falls}\n  s -> h: {recovers}\n  h -> gone: {leaves}\n  s -> gone: {leaves}"
        );
        let delta = 0.01 - leaves;
        let setting = format!("interest exp(0.01 - {leaves}) - 1\nmodel m:\n{arrows}");
        let wanted = falls / ((leaves + delta) * (falls + recovers + leaves + delta));
        assert_value("abar[h, s](30)", &setting, wanted);
        let discount = 0.99 / (1.0 - leaves);
        let setting = format!("interest (1 - {leaves})/0.99 - 1\nmodel m yearly:\n{arrows}");
        let wanted =
            discount * falls / (0.01 * (1.0 - discount * (1.0 - leaves - falls - recovers)));
        assert_value("adue[h, s](30)", &setting, wanted);
    }
}
