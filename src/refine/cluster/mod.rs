//! Columns too close for a first-order step: ties are orthonormalised, and linked ranges rotated.

mod orthonormal;
mod rotate;
mod transform;

pub(super) use transform::{Use, transform};

use super::correct::Corrector;
use super::goal::{Goal, Readiness};
use super::report::Reason;
use super::state::State;
use crate::base::scalar::{Scalar, min};

/// Does what the steps of an iteration have left undone within clusters.
///
/// # Errors
///
/// Why some cluster was left as it is, with unknown errors. The others are still settled.
#[inline]
pub(super) fn settle_clusters<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    goal: &Goal<T>,
    readiness: Readiness,
    scratch: &mut [T],
) -> Result<(), Reason> {
    let ties = orthonormal::orthonormalise_ties(corrector, state, goal, scratch);
    let norm = state.spectrum.norm();
    let resolution = min(goal.tie_coupling(norm, readiness), goal.value_budget(norm));
    ties.and(rotate::rotate_links(corrector, state, goal, resolution, scratch))
}
