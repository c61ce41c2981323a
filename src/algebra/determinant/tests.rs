use super::*;

fn leibniz(columns: &[Vec<Polynomial>]) -> Polynomial {
    (0..columns.len())
        .permutations(columns.len())
        .fold(Polynomial::zero(), |sum, rows| {
            let product = columns
                .iter()
                .zip(&rows)
                .fold(Polynomial::one(), |all, (column, row)| &all * &column[*row]);
            let inversions = rows
                .iter()
                .array_combinations()
                .filter(|[a, b]| a > b)
                .count();
            if inversions % 2 == 0 {
                &sum + &product
            } else {
                &sum - &product
            }
        })
}

#[test]
fn every_expansion_agrees_with_the_leibniz_formula() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut singular = 0;
    for _ in 0..600 {
        let (size, zeros, symbols) = (random.usize(1..=5), random.f32() * 0.7, random.f32());
        let mut entry = || {
            let constant = Polynomial::from(Rational::new(random.i64(-3..=3), random.i64(1..=2)));
            match (random.f32() < zeros, random.f32() < symbols) {
                (true, _) => Polynomial::zero(),
                (false, true) => &constant + &Polynomial::symbol(random.u32(..3)),
                (false, false) => constant,
            }
        };
        let columns: Vec<Vec<_>> = (0..size)
            .map(|_| (0..size).map(|_| entry()).collect())
            .collect();
        let matrix = SparseMatrix::from_columns(
            columns
                .iter()
                .map(|column| column.iter().cloned().enumerate()),
        );
        let expected = leibniz(&columns);
        singular += usize::from(expected.is_zero());
        for (index, column) in columns.iter().enumerate() {
            assert_eq!(
                matrix.determinant_with_column(index, column),
                expected,
                "{columns:?}"
            );
        }
    }
    assert!(
        (30..400).contains(&singular),
        "the sample must hold singular and regular matrices"
    );
}
