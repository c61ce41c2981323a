use super::*;

fn near_the_edge(random: &mut fastrand::Rng) -> BigInt {
    let bits = [0, 3, 31, 62, 63, 64, 126, 127, 200][random.usize(..9)];
    ((BigInt::one() << bits) + random.i64(-2..=2)) * if random.bool() { 1 } else { -1 }
}

#[test]
fn arithmetic_matches_big_rationals_around_every_word_boundary() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let [a, b] = [(); 2].map(|()| {
            let bottom = near_the_edge(&mut random);
            let whole = bottom.is_zero() || random.bool();
            BigRational::new(
                near_the_edge(&mut random),
                if whole { BigInt::one() } else { bottom },
            )
        });
        let (x, y) = (Rational::from(a.clone()), Rational::from(b.clone()));
        assert_eq!(&x + &y, (&a + &b).into());
        assert_eq!(&x - &y, (&a - &b).into());
        assert_eq!(&x * &y, (&a * &b).into());
        assert_eq!(-&x, (-&a).into());
        assert_eq!(x.floor(), a.floor().into());
        assert_eq!(x.cmp(&y), a.cmp(&b));
        if !b.is_zero() {
            assert_eq!(&x / &y, (&a / &b).into());
        }
    }
}

#[test]
fn decimals_are_read_exactly() {
    let read = Rational::parse_decimal;
    assert_eq!(read("-0.25"), Some(Rational::new(-1, 4)));
    assert_eq!(read("9E-05"), Some(Rational::new(9, 100_000)));
    assert_eq!(read(".5"), Some(Rational::new(1, 2)));
    for bad in ["", ".", "1e", "1.2.3", "1e999999999", "--1", "1_0", "e5"] {
        assert_eq!(read(bad), None, "{bad}");
    }
}

#[test]
fn rounding_goes_away_from_zero_on_a_tie_and_drops_the_sign_of_zero() {
    assert_eq!(Rational::new(-1, 8).to_decimal(2), "-0.13");
    assert_eq!(Rational::new(2, 3).to_decimal(0), "1");
    assert_eq!(Rational::new(-1, 1000).to_decimal(2), "0.00");
}
