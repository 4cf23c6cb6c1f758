//! The steps of a proof, in order. The numbers are those of `docs/certificate.md`.

use super::certificate::{Proved, Verdict};
use super::proof::Proof;
use super::upper::Upper;
use crate::base::guarded::{Parts, has_slipped};
use crate::base::scalar::{Scalar, in_products, max};
use crate::base::scratch::take_each;
use crate::matrix::{Engine, MatRef};
use crate::problem::Problem;

/// Proves what can be proved, and fills the `lists` of a certificate.
pub(crate) fn prove<T: Scalar>(
    engine: Engine,
    problem: &Problem<'_, T>,
    x: MatRef<'_, T>,
    tolerance: T,
    mut lists: &mut [T],
    mut scratch: &mut [T],
) -> Proved<T> {
    let (n, a) = (x.rows(), problem.factor(scratch));
    let squares = scratch.part_mut(0..n);
    problem.row_squares(squares);
    let frobenius_norm =
        squares.iter().map(|&row| Upper::norm(row, n).squared()).sum::<Upper<T>>().sqrt();

    let [order, joined, lower, upper, vector_bound] = take_each(&mut lists, n);
    let mut proof = Proof::new(engine, a, x, [order, joined, vector_bound], &mut scratch);
    let bound = bound_vectors(&mut proof, frobenius_norm, tolerance, scratch);
    if bound.is_some() {
        proof.enclose(problem.scale().inverse(), lower, upper);
    }
    let bound = bound.filter(|_| !has_slipped());
    let verdict = match bound.map(|_| proof.first_wide_group()) {
        None => Verdict::NothingProved,
        Some(None) => Verdict::Holds,
        Some(Some(rank)) => Verdict::GroupTooWide { rank },
    };
    // Vectors that are good to half the digits are no mistake, whatever was hoped for.
    let good = verdict == Verdict::Holds && bound <= Some(max(tolerance, T::UNIT_ROUNDOFF.sqrt()));
    let transposed = !good && proof.looks_transposed(scratch);
    Proved { bound, verdict, transposed, products: in_products(proof.multiply_adds, n) }
}

/// Steps 1 to 5.
fn bound_vectors<T: Scalar>(
    proof: &mut Proof<'_, T>,
    frobenius_norm: Upper<T>,
    tolerance: T,
    scratch: &mut [T],
) -> Option<T> {
    proof.guess_centres(scratch)?;
    proof.bound_residuals(frobenius_norm, tolerance, scratch)?;
    proof.form_groups();
    proof.bound_defects(scratch)?;
    let schur = proof.bound_components(scratch);
    Some(proof.bound_vectors(schur).0).filter(|bound| bound.is_finite())
}
