//! Romberg's extrapolation to a step of zero, for results whose errors go with the square of the step.

/// The numbers of equal steps that a stretch of time is cut into.
pub(super) const STEPS: [usize; 5] = [2, 4, 8, 16, FINEST];
pub(super) const FINEST: usize = 32;

/// From the results at each of [`STEPS`], their limits, each with an estimate of its error.
pub(super) fn extrapolated(results: &[Vec<f64>; 5]) -> Vec<(f64, f64)> {
    let limit = |index: usize| {
        let (mut column, mut before) =
            (results.each_ref().map(|result| result[index]).to_vec(), 0.0);
        for order in 1..results.len() as i32 {
            before = column[column.len() - 1];
            column = column
                .windows(2)
                .map(|pair| pair[1] + (pair[1] - pair[0]) / (4_f64.powi(order) - 1.0))
                .collect();
        }
        (
            column[0],
            4.0 * (column[0] - before).abs() + 1e-13 * column[0].abs(),
        )
    };
    (0..results[0].len()).map(limit).collect()
}
