//! Random functions, evaluated once as a growth and once over a panel, must be enclosed at every point.

use fastrand::Rng;

use crate::algebra::{Precision, Rational, Real};
use crate::numeric::jet::{Jet, Purpose, Variable};

const PRECISION: Precision = Precision::Machine;

/// The same seed gives the same function, whatever it is evaluated at.
fn function(random: &mut Rng, depth: u32, t: &Jet) -> Jet {
    let number = Jet::from(Rational::new(random.i64(-30..=30), random.i64(1..=9)));
    if depth == 0 {
        return if random.u8(..3) == 0 {
            number
        } else {
            t * &Rational::new(random.i64(1..20), 10).into()
        };
    }
    let [a, b] = [(); 2].map(|()| function(random, depth - 1, t));
    let if_positive = |value: Jet| if a.is_positive() { value } else { Jet::UNKNOWN };
    match random.u8(..10) {
        0 => &a + &b,
        1 => &a - &b,
        2 => &a * &b,
        3 => a.over(&b).unwrap_or(Jet::UNKNOWN),
        4 => (-&a).exp(PRECISION),
        5 => a.ln(PRECISION).unwrap_or(Jet::UNKNOWN),
        6 => if_positive(a.pow(&number.scaled(&Rational::new(1, 8)), PRECISION)),
        7 => a.max(&b, PRECISION),
        8 => Jet::from(Rational::new(random.i64(9..12), 10)).pow(&a, PRECISION),
        _ => &a + &number,
    }
}

fn at(seed: u64, t: &Jet) -> Jet {
    function(&mut Rng::with_seed(seed), 3, t)
}

/// Whether two enclosures of one number meet; `None` if one is unknown.
fn meet(a: &Jet, b: &Jet) -> Option<bool> {
    let gap = a - b;
    gap.is_known()
        .then(|| gap.sign().is_none_or(|sign| sign.is_eq()))
}

#[test]
fn a_growth_encloses_its_function_towards_infinity_and_towards_a_point() {
    let mut compared = 0;
    for (seed, power) in itertools::iproduct!(0..3000, [1, -1]) {
        let scale = Jet::from(Rational::from(4).pow(power as i32 * (seed % 4) as i32));
        let t = Jet::onward(&scale, &scale, power, PRECISION);
        let bound = at(seed, &t);
        for u in [(1, 1), (9, 8), (2, 1), (7, 1), (1000, 1)]
            .map(|(top, bottom)| Rational::new(top, bottom))
        {
            let found = meet(&bound.grown_to(&u), &at(seed, &t.grown_to(&u)));
            assert_ne!(
                found,
                Some(false),
                "function {seed} at u = {u}, power {power}"
            );
            compared += usize::from(found.is_some());
        }
    }
    assert!(compared > 15_000, "only {compared} were compared");
}

#[test]
fn the_sum_of_a_growth_is_its_first_terms_and_the_sum_of_the_rest() {
    let mut compared = 0;
    for seed in 0..3000 {
        let rest_from = |start: i64| match at(
            seed,
            &Jet::onward(&start.into(), &start.into(), 1, PRECISION),
        ) {
            Jet::Growing(growth) => growth
                .sum(&Rational::new(1, start))
                .unwrap_or(Real::UNKNOWN)
                .into(),
            _ => Jet::UNKNOWN,
        };
        let (early, late) = (rest_from(8), rest_from(64));
        if early.is_known() {
            let terms: Jet = (8..64).map(|k| at(seed, &k.into())).sum();
            let found = meet(&early, &(&terms + &late));
            assert_ne!(found, Some(false), "function {seed}");
            compared += usize::from(found.is_some());
        }
    }
    assert!(compared > 150, "only {compared} were compared");
}

#[test]
fn the_series_over_a_panel_bounds_the_remainder_of_the_one_in_its_middle() {
    let mut compared = 0;
    let variable = |purpose| Variable {
        level: 1,
        order: 4,
        purpose,
        precision: PRECISION,
    };
    let (range, polynomial) = (variable(Purpose::Range), variable(Purpose::Polynomial));
    for seed in 0..3000 {
        let ends = [8, 10].map(|eighths| Jet::from(Rational::new(eighths, 8)));
        let bounds = at(seed, &Jet::ramp(range, ends.clone()));
        let middle = at(
            seed,
            &Jet::line(
                polynomial,
                Rational::new(9, 8).into(),
                Rational::new(1, 8).into(),
            ),
        );
        for (degree, (end, side)) in itertools::iproduct!(0..=4, ends.iter().zip([-1_i64, 1])) {
            let signed = |term: Jet, degree: usize| term.scaled(&side.pow(degree as u32).into());
            let kept: Jet = (0..degree)
                .map(|lower| signed(middle.term(polynomial, lower), lower))
                .sum();
            let found = meet(
                &(&kept + &signed(bounds.term(range, degree), degree)),
                &at(seed, end),
            );
            assert_ne!(found, Some(false), "function {seed} to degree {degree}");
            compared += usize::from(found.is_some());
        }
    }
    assert!(compared > 15_000, "only {compared} were compared");
}
