//! What is known of a tie Z that rests while all other columns Y are refined.

use core::ops::Range;

use super::known::Estimate;
use crate::base::guarded::{Entries, Parts};
use crate::base::scalar::{Ratio, Scalar, min, real};
use crate::refine::columns::Spectrum;

/// The eigenvalues of Λ̂ + M are within √2·‖M‖_F of Λ̂, rank by rank, if they are real (Kahan, 1975).
/// The rest is for Z being not quite orthonormal.
const VALUE_MARGIN: Ratio = Ratio(3, 2);
/// The other columns move them by the energy of the tie, to second order. Four of these are for a
/// measured energy that comes out short, and two for gaps that are off by these very errors.
const ENERGY_MARGIN: Ratio = Ratio(8, 1);

/// Distances may shrink to this share in an iteration. The margin of an energy covers a few such.
const NEARER: Ratio = Ratio(31, 32);

/// Whether more is known of the residuals of these columns than their lengths.
pub(crate) fn is_sounded<T: Scalar>(estimate: &Estimate<'_, T>, mut tie: Range<usize>) -> bool {
    tie.all(|j| estimate.energy.at(j) < estimate.residual.at(j))
}

/// The residual of column `j` has a part of length `inner` along its tie, and the rest this
/// `energy`. That is all that the forecasts of other columns need of it.
pub(crate) fn note_sounding<T: Scalar>(
    estimate: &mut Estimate<'_, T>,
    j: usize,
    inner: T,
    energy: T,
) {
    estimate.inner_residual.set(j, inner);
    estimate.energy.set(j, energy);
    estimate.cut.set(j, T::zero());
}

/// The distance from eigenvalue `j` to the nearer end of a tie.
pub(crate) fn distance_to_tie<T: Scalar>(
    spectrum: &Spectrum<'_, T>,
    tie: &Range<usize>,
    j: usize,
) -> T {
    min(spectrum.gap(j, tie.start).abs(), spectrum.gap(j, tie.end - 1).abs())
}

/// The energies of a tie were measured by the distances `before` this iteration. If an eigenvalue has
/// come much nearer they were too small, and so were the forecasts of the columns that have moved.
pub(crate) fn check_distances<T: Scalar>(
    estimate: &mut Estimate<'_, T>,
    spectrum: &Spectrum<'_, T>,
    tie: &Range<usize>,
    before: &[T],
) {
    let others = || (0..spectrum.len()).filter(|j| !tie.contains(j));
    if others().all(|j| distance_to_tie(spectrum, tie, j) >= before.at(j) * NEARER.get()) {
        return;
    }
    tie.clone().for_each(|j| estimate.forget(j));
    for j in others() {
        if !estimate.correction.at(j).is_zero() {
            estimate.set_error(j, T::one());
        }
    }
}

/// The sum of the energies of a tie.
pub(crate) fn tie_energy<T: Scalar>(estimate: &Estimate<'_, T>, tie: Range<usize>) -> T {
    estimate.energy.part(tie).iter().fold(T::zero(), |sum, &energy| sum + energy)
}

/// The error of each eigenvalue of a tie with this `energy`, if the Frobenius norm of Zᵀ(AZ − ZΛ̂) is
/// `within` and the other columns are known.
pub(crate) fn tie_value_error<T: Scalar>(within: T, energy: T) -> T {
    within * VALUE_MARGIN.get() + energy * ENERGY_MARGIN.get()
}

/// Z is within `own` of an orthonormal basis of the complement of Y, and Y within `others` of its
/// eigenvectors. The complements of two subspaces are at the same angles as they are, so the two
/// add up to the error of the tie. `within` is as for [`tie_value_error`].
pub(crate) fn note_complement<T: Scalar>(
    estimate: &mut Estimate<'_, T>,
    tie: Range<usize>,
    (own, others): (T, T),
    within: T,
) {
    let error = own + others;
    let value_error = tie_value_error(within, tie_energy(estimate, tie.clone()));
    let share =
        if error < T::one() { error / real::<T>(tie.len()).square_root() } else { T::one() };
    for j in tie {
        estimate.set_error(j, share);
        estimate.value_error.set(j, value_error);
    }
}
