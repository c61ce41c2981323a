use super::*;

fn holds(interval: &Real, value: &Rational) -> bool {
    interval
        .bounds()
        .is_some_and(|(low, high)| low <= *value && *value <= high)
}

#[test]
fn intervals_hold_the_exact_result() {
    let mut random = fastrand::Rng::with_seed(3);
    for precision in [Precision::Machine, Precision::Bits(70)] {
        for _ in 0..2000 {
            let [a, b] = [(); 2].map(|()| {
                let size = Rational::power_of_ten(random.i32(-30..30));
                &Rational::new(random.i64(..) >> random.u32(..63), random.i64(1..1000)) * &size
            });
            let [x, y] = [&a, &b].map(|value| Real::from(value.clone()).inexact(precision));
            assert!(holds(&(&x + &y), &(&a + &b)));
            assert!(holds(&(&x - &y), &(&a - &b)));
            assert!(holds(&(&x * &y), &(&a * &b)));
            assert!(b.is_zero() || holds(&x.over(&y).unwrap(), &(&a / &b)));
        }
    }
}

#[test]
fn known_constants_settle_to_their_published_digits() {
    let e = Real::ONE.exp(Precision::Bits(128));
    assert_eq!(e.settled(30).unwrap(), "2.718281828459045235360287471353");
    let ln_2 = |precision| Real::from(2).ln(precision).unwrap();
    assert_eq!(
        ln_2(Precision::Bits(128)).settled(30).unwrap(),
        "0.693147180559945309417232121458"
    );
    assert_eq!(
        ln_2(Precision::Machine).settled(12).unwrap(),
        "0.693147180560"
    );
    assert_eq!(ln_2(Precision::Machine).settled(18), None);
}

#[test]
fn a_rational_root_stays_exact() {
    let root =
        Real::from(Rational::new(8, 27)).pow(&Rational::new(-2, 3).into(), Precision::Bits(128));
    assert_eq!(root.unwrap().as_exact(), Some(&Rational::new(9, 4)));
}

#[test]
fn overflow_settles_nothing() {
    for precision in [Precision::Machine, Precision::Bits(128)] {
        let huge = Real::from(9)
            .pow(&Real::from(387_420_489), precision)
            .unwrap();
        assert_eq!((&huge - &huge).sign(), None);
        assert_eq!((&huge * &Real::ZERO).settled(2), None);
        assert_eq!(
            Real::from(-1_000_000_000)
                .exp(precision)
                .settled(2)
                .unwrap(),
            "0.00"
        );
    }
}
