//! What residuals alone show: of a column that has had no step, and of an eigenvalue whose column
//! is unknown.

use super::known::{ALONE, Estimate};
use crate::base::guarded::Entries;
use crate::base::scalar::{Ratio, Scalar, min, sum_of_squares};
use crate::refine::columns::{Spectrum, Ties};

/// With ‖I − X̂X̂ᵀ‖ under this, no singular value of X̂ is under √½.
const LARGEST_DEFECT: Ratio = Ratio(1, 2);
/// The residuals over their distances to a point must then be under √½ in all. This much is for the
/// column itself, and as much for the others, each with the margin of [`ALONE`].
const SHARE: Ratio = Ratio(1, 2 * ALONE);
/// Under this, a bound on the crowding that is the same for all columns is sharp enough.
const SLIGHT_CROWDING: Ratio = Ratio(1, 256);
/// Each eigenvalue is within ‖R‖/√½ of the estimate of its rank. This has the margin of [`ALONE`].
const VALUE_REACH: Ratio = Ratio(3 * ALONE, 2);

/// Bounds the error of each column that is not tied by its residual over its gap, as Davis and Kahan
/// do. `defect` is ‖I − X̂X̂ᵀ‖, and no column is further than `stretched` from unit length.
///
/// The gap is to the true eigenvalues, and the eigenvector must be that of the column's rank. Both
/// are shown at once: (A − z)X̂ = (X̂ + R(Λ̂ − z)⁻¹)(Λ̂ − z) stays regular as R grows from zero, if
/// R(Λ̂ − z)⁻¹ is small. So no eigenvalue crosses a line Re z = λ̂ⱼ ± ρ on which it is.
pub(crate) fn bound_by_residuals<T: Scalar>(
    estimate: &mut Estimate<'_, T>,
    spectrum: &Spectrum<'_, T>,
    ties: &Ties<'_, T>,
    (defect, stretched): (T, T),
) {
    let (n, all) = (spectrum.len(), sum_of_squares(estimate.residual).square_root());
    for j in 0..n {
        estimate.forget(j);
        if !(defect < LARGEST_DEFECT.get()) || ties.around(j).len() > 1 {
            continue;
        }
        let below = if j > 0 { spectrum.gap(j - 1, j) } else { T::infinity() };
        let nearest = min(below, if j + 1 < n { spectrum.gap(j, j + 1) } else { T::infinity() });
        let mut crowding = all / nearest;
        if crowding > SLIGHT_CROWDING.get() {
            crowding = estimate.crowding(spectrum, j, 0..n);
        }
        let (residual, clear) =
            (estimate.residual.at(j), nearest * (T::one() - crowding / SHARE.get()));
        if residual < clear * SHARE.get() {
            estimate.error.set(j, residual / clear + stretched);
            estimate.energy.set(j, residual * (residual / clear));
        }
    }
}

/// Bounds the error of each eigenvalue whose column is unknown, given that none reaches `most`.
/// Its own residual shows only that
/// some eigenvalue is near, where all of them together also show its rank.
pub(crate) fn bound_unknown_values<T: Scalar>(
    estimate: &mut Estimate<'_, T>,
    spectrum: &Spectrum<'_, T>,
    (defect, most): (T, T),
) {
    let (n, all) = (spectrum.len(), sum_of_squares(estimate.residual).square_root());
    let reach = if defect < LARGEST_DEFECT.get() { all * VALUE_REACH.get() } else { T::infinity() };
    for j in 0..n {
        if !estimate.is_known(j) {
            let any = most + spectrum.get(j).high().abs();
            estimate.value_error.set(j, min(any, reach));
        }
    }
}
