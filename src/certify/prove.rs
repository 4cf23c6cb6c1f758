//! The steps of a proof, in order. The numbers are those of `docs/certificate.md`.

use super::certificate::{Proved, Verdict};
use super::proof::{Claim, Proof};
use super::upper::Upper;
use crate::base::guarded::{Element, Entries, Parts, has_slipped};
use crate::base::lists::Flag;
use crate::base::scalar::{Scalar, in_products, max, real};
use crate::base::scratch::take_each;
use crate::matrix::Engine;
use crate::problem::Problem;

/// Proves what can be proved, and fills the `lists` of a certificate.
pub(crate) fn prove<T: Scalar>(
    engine: Engine,
    problem: &Problem<'_, T>,
    claim: Claim<'_, T>,
    mut lists: &mut [T],
    mut scratch: &mut [T],
) -> Proved<T> {
    let (n, a, &Claim { values, tolerance, .. }) =
        (problem.order(), problem.factor(scratch), &claim);
    let squares = scratch.part_mut(0..n);
    problem.row_squares(squares);
    let frobenius_norm =
        squares.iter().map(|&row| Upper::norm(row, n).squared()).sum::<Upper<T>>().sqrt();

    let [order, joined, lower, upper, vector_bound] = take_each(&mut lists, n);
    let mut proof =
        Proof::new(engine, (a, frobenius_norm), claim, [order, joined, vector_bound], &mut scratch);
    let guess = values.map(|values| |j: usize| problem.scale().apply(values.at(j)));
    let bound =
        find_residuals(&mut proof, guess, scratch).and_then(|()| best_bound(&mut proof, scratch));
    if bound.is_some() {
        proof.enclose(problem.scale().inverse(), lower, upper);
    }
    let bound = bound.filter(|_| !has_slipped());
    let verdict = match bound.map(|_| proof.first_wide_group()) {
        None => Verdict::NothingProved,
        Some(None) => Verdict::Holds,
        Some(Some(rank)) => Verdict::GroupTooWide { rank },
    };
    let ranks = if bound.is_some() { proof.covered() } else { 0..0 };
    // Vectors that are good to half the digits are no mistake, whatever was hoped for.
    let good = verdict == Verdict::Holds && bound <= Some(max(tolerance, T::UNIT_ROUNDOFF.sqrt()));
    let transposed = !good && proof.looks_transposed(scratch);
    let products = in_products(proof.multiply_adds, n);
    Proved { bound, ranks: (ranks.start, ranks.end), verdict, transposed, products }
}

/// Step 1, and for all ranks the product of step 3. Only wanted groups get sharp residuals.
fn find_residuals<T: Scalar>(
    proof: &mut Proof<'_, T>,
    guess: Option<impl Fn(usize) -> T>,
    scratch: &mut [T],
) -> Option<()> {
    proof.check_lengths(scratch)?;
    let are_guessed = guess.map(|guess| proof.adopt_centres(guess)).is_some();
    if proof.is_whole() {
        if !are_guessed {
            // Only the centres are of use, so the cheapest product will do.
            proof.guess_centres(T::one(), scratch)?;
        }
        proof.bound_residuals(scratch)?;
        return proof.find_components(scratch);
    }
    proof.guess_centres(proof.rough_error(are_guessed), scratch)?;
    proof.joined.fill(Flag::storing(false));
    proof.form_groups();
    proof.sharp = proof.covered();
    proof.bound_residuals(scratch)
}

/// Steps 2 to 5 with the finest groups. If that falls short, neighbours that spoil it are joined,
/// and stay so if it helps.
fn best_bound<T: Scalar>(proof: &mut Proof<'_, T>, scratch: &mut [T]) -> Option<T> {
    let with_finest = |proof: &mut Proof<'_, T>, scratch: &mut [T]| {
        proof.joined.fill(Flag::storing(false));
        bound(proof, scratch)
    };
    let first = with_finest(proof, scratch)?;
    let was_real = proof.first_wide_group().is_none();
    if first <= proof.tolerance || !proof.join_spoilers() {
        return Some(first);
    }
    let enough = max(proof.tolerance, first / real(2));
    bound(proof, scratch)
        .filter(|&second| second <= enough && (!was_real || proof.first_wide_group().is_none()))
        .or_else(|| with_finest(proof, scratch))
}

/// Steps 2 to 5, for groups that hold at least the joins so far.
fn bound<T: Scalar>(proof: &mut Proof<'_, T>, scratch: &mut [T]) -> Option<T> {
    proof.form_groups();
    proof.bound_defects(scratch)?;
    proof.find_nearest();
    let schur = if proof.is_whole() {
        proof.weigh_components(scratch)
    } else {
        proof.bound_by_corrections(scratch)?;
        Upper(T::infinity())
    };
    Some(proof.bound_vectors(schur, scratch).0).filter(|bound| bound.is_finite())
}
