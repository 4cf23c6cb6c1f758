//! Step 1 from known residuals.

use std::boxed::Box;

use super::*;
use crate::problem::{KnownResidual, KnownResiduals};

/// (A − `shift`)x for the diagonal matrix of [`VALUES`], in two words.
fn residual(x: &[f64], shift: Pair<f64>) -> impl Iterator<Item = Pair<f64>> {
    VALUES.into_iter().zip(x).map(move |(value, &x)| (Pair::from(value) - shift) * x)
}

/// The residuals of vectors a `distance` from the columns of `x`, half of them negated, each spoiled by nearly as
/// much as its `error` allows.
fn known(x: &[f64], distance: f64, error: f64) -> &'static KnownResiduals<'static, f64> {
    let room = vec![f64::NAN; KnownResiduals::<f64>::len(5).least()].leak();
    let mut known = KnownResiduals::new(room, 5, 5);
    for (j, x) in x.chunks(5).enumerate() {
        let y: Vec<f64> = x.iter().map(|x| (x + distance / 3.0) * [1.0, -1.0][j % 2]).collect();
        let shift = Pair::from_sum(VALUES[j] + 1e-9, 3e-17);
        let residual: Vec<f64> = residual(&y, shift).map(|r| (r + error).high()).collect();
        known.set(j, KnownResidual { y: &y, shift, residual: &residual, error });
    }
    Box::leak(Box::new(known))
}

#[test]
fn a_known_residual_saves_products_and_its_error_counts() {
    let x = square(5, |i, j| f64::from(i == j) + 1e-9 * ((3 * i + 7 * j * j + 1) as f64).sin());
    // The proof wants errors under 1e-17. So the last two are of no use: one is too rough, and one too far.
    for (distance, error, is_used) in
        [(1e-8, 1e-19, true), (1e-8, 1e-12, false), (0.3, 1e-19, false)]
    {
        with_proof(&VALUES, &x, |proof, scratch| {
            proof.adopt_centres(|j| VALUES[j]);
            (proof.known, proof.tolerance) = (Some(known(&x, distance, error)), 1e-13);
            proof.bound_residuals(scratch).unwrap();
            assert_eq!(proof.operator.multiply_adds.get() == 125, is_used);
            for (rank, j) in RANKED.into_iter().enumerate() {
                let exact = residual(&x[5 * j..][..5], proof.centre(rank));
                let off = exact.zip(proof.residuals.column(j)).map(|(r, &s)| (r - s).high());
                let (off, bound) = (length(off), proof.residual_error[j]);
                assert!(off <= bound && (!is_used || bound < 4.0 * off), "{off:e}, {bound:e}");
            }
        });
    }
}
