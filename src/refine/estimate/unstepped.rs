//! The error of a column that has had no step.

use super::known::Estimate;
use crate::base::guarded::{Entries, Parts};
use crate::base::scalar::{Ratio, Scalar, min};
use crate::refine::columns::{Spectrum, Ties};

/// A true eigenvalue is within this many surveyed residuals of its estimate: one, and the margin
/// of a residual that stands alone, and half as much again.
const VALUE_REACH: Ratio = Ratio(3, 1);

/// Bounds the error of each column that is not tied by its residual over its gap, as Davis and Kahan
/// do. The gap is to the true eigenvalues, which may be nearer than their estimates. `scratch` has n
/// elements.
pub(crate) fn bound_by_residuals<T: Scalar>(
    estimate: &mut Estimate<'_, T>,
    spectrum: &Spectrum<'_, T>,
    ties: &Ties<'_, T>,
    scratch: &mut [T],
) {
    let n = spectrum.len();
    // From the distance at one column to that at the next, a `gap` further on.
    let onward =
        |distance: T, residual: T, gap: T| min(-residual * VALUE_REACH.get(), distance) + gap;

    let (below, mut distance) = (scratch.part_mut(0..n), T::infinity());
    for j in 0..n {
        below.set(j, distance);
        if j + 1 < n {
            distance = onward(distance, estimate.residual.at(j), spectrum.gap(j, j + 1));
        }
    }
    let mut above = T::infinity();
    for j in (0..n).rev() {
        let (residual, nearest) = (estimate.residual.at(j), min(below.at(j), above));
        estimate.forget(j);
        if residual < nearest && ties.around(j).len() == 1 {
            estimate.error.set(j, residual / nearest);
            estimate.energy.set(j, residual * residual / nearest);
        }
        if j > 0 {
            above = onward(above, residual, spectrum.gap(j - 1, j));
        }
    }
}
