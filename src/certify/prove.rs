//! The steps of a proof, in order. The numbers are those of `docs/proof.md`.

use super::certificate::{Proved, Verdict};
use super::mass::MassMatrix;
use super::proof::{Claim, Mass, Proof, frobenius_norm};
use super::upper::Upper;
use crate::arith::self_test::self_test;
use crate::base::guarded::{Element, Entries};
use crate::base::lists::Flag;
use crate::base::scalar::{Scalar, max, real};
use crate::base::scratch::take_each;
use crate::matrix::MatMut;
use crate::problem::{Operator, Units};

/// A group that has grown may spoil its neighbours in turn. They are joined up to this many times. This only plans.
const JOINING_ROUNDS: usize = 8;

/// [`prove`]. It is passed around, so that only a program which asks for a proof links it.
pub(crate) type Prover<T> =
    fn(&Operator<'_, T>, Option<&dyn Mass<T>>, Claim<'_, T>, &mut [T], &mut [T]) -> Proved<T>;

/// Runs a `prover` on a pencil, with a copy of the vectors in its `units`.
pub(crate) fn prove_pencil<T: Scalar>(
    prover: Prover<T>,
    operator: &Operator<'_, T>,
    units: Units<'_, T>,
    claim: Claim<'_, T>,
    lists: &mut [T],
    mut scratch: &mut [T],
) -> Proved<T> {
    let Some(b) = operator.b else { return Proved::nothing(Verdict::NothingProved) };
    let height = claim.x.shape().0;
    let mut x = MatMut::take(&mut scratch, height, height / operator.parts.max(1));
    for j in 0..x.columns() {
        claim.x.read_column(j, x.column_mut(j));
        units.scale(x.column_mut(j));
    }
    let mass = MassMatrix { b: b.factor, frobenius_norm: frobenius_norm(&b, height) };
    prover(operator, Some(&mass), claim.shortened(operator.form(x.as_ref())), lists, scratch)
}

/// Proves what can be proved, and fills the `lists` of a certificate.
pub(crate) fn prove<T: Scalar, const LIGHT: bool>(
    operator: &Operator<'_, T>,
    mass: Option<&dyn Mass<T, LIGHT>>,
    claim: Claim<'_, T>,
    mut lists: &mut [T],
    mut scratch: &mut [T],
) -> Proved<T> {
    if self_test::<T>().is_err() {
        return Proved::nothing(Verdict::Environment);
    }
    let Claim { x, values, tolerance, .. } = claim;
    let n = x.shape().0 / x.parts();
    let [order, joined, lower, upper, vector_bound] = take_each(&mut lists, n);
    let mut proof =
        Proof::new(operator, mass, claim.shortened(x), [order, joined, vector_bound], &mut scratch);

    let guess = values.map(|values| |j: usize| operator.scale.apply(values.at(j)));
    let bound =
        find_residuals(&mut proof, guess, scratch).and_then(|()| best_bound(&mut proof, scratch));
    if bound.is_some() {
        proof.enclose(operator.scale.inverse(), lower, upper);
    }
    let verdict = match bound.map(|_| proof.first_wide_group()) {
        None => Verdict::NothingProved,
        Some(None) => Verdict::Holds,
        Some(Some(rank)) => Verdict::GroupTooWide { rank },
    };
    let ranks = if bound.is_some() { proof.covered() } else { 0..0 };
    // Vectors that are good to half the digits are no mistake, whatever was hoped for.
    let good =
        verdict == Verdict::Holds && bound <= Some(max(tolerance, T::UNIT_ROUNDOFF.square_root()));
    let transposed = !LIGHT && !good && proof.mass().is_none() && proof.looks_transposed(scratch);
    let products = operator.products(n);
    if !LIGHT && proof.is_cancelled {
        return Proved { products, ..Proved::nothing(Verdict::Cancelled) };
    }
    Proved { bound, ranks: (ranks.start, ranks.end), verdict, transposed, products }
}

/// Step 1, and for all ranks the product of step 3. Only wanted groups get sharp residuals.
fn find_residuals<T: Scalar, const LIGHT: bool>(
    proof: &mut Proof<'_, T, LIGHT>,
    guess: Option<impl Fn(usize) -> T>,
    scratch: &mut [T],
) -> Option<()> {
    match proof.mass() {
        Some(mass) => mass.bound_lengths(proof, scratch)?,
        None => proof.check_lengths(scratch)?,
    }
    let are_guessed = guess.map(|guess| proof.adopt_centres(guess)).is_some();
    if proof.is_whole() {
        if !are_guessed {
            // Only the centres are of use, so the cheapest product will do.
            proof.guess_centres(T::one(), scratch)?;
        }
        proof.bound_residuals(scratch)?;
        proof.find_components(scratch)?;
        if let Some(mass) = proof.mass() {
            mass.weigh_residuals(proof);
        }
        return Some(());
    }
    proof.guess_centres(proof.rough_error(are_guessed), scratch)?;
    proof.joined.fill(Flag::storing(false));
    proof.form_groups();
    proof.sharp = proof.covered();
    proof.bound_residuals(scratch)
}

/// Steps 2 to 5 with the finest groups. If that falls short, neighbours that spoil it are joined,
/// and stay so if it helps.
fn best_bound<T: Scalar, const LIGHT: bool>(
    proof: &mut Proof<'_, T, LIGHT>,
    scratch: &mut [T],
) -> Option<T> {
    let with_finest = |proof: &mut Proof<'_, T, LIGHT>, scratch: &mut [T]| {
        proof.joined.fill(Flag::storing(false));
        bound(proof, scratch)
    };
    let first = with_finest(proof, scratch)?;
    let was_real = proof.first_wide_group().is_none();
    if first <= proof.tolerance || !proof.join_spoilers() {
        return Some(first);
    }
    let enough = max(proof.tolerance, first / real(2));
    let mut second = bound(proof, scratch);
    for _ in 1..if LIGHT { 1 } else { JOINING_ROUNDS } {
        if second <= Some(proof.tolerance) || !proof.join_spoilers() {
            break;
        }
        second = bound(proof, scratch);
    }
    second
        .filter(|&second| second <= enough && (!was_real || proof.first_wide_group().is_none()))
        .or_else(|| with_finest(proof, scratch))
}

/// Steps 2 to 5, for groups that hold at least the joins so far.
fn bound<T: Scalar, const LIGHT: bool>(
    proof: &mut Proof<'_, T, LIGHT>,
    scratch: &mut [T],
) -> Option<T> {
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
