//! Which columns an iteration works on, and how well.

use super::columns::{ALONE, total_squared};
use super::pace::Pace;
use super::state::State;
use super::tuning::{BOLDNESS, LEFT_ALONE, NEIGHBOURS, THOROUGH_AIM};
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::scalar::{Scalar, largest_or_nan, min, real};
use crate::contract::Goal;

/// Orders the columns of the work list, the easiest first, and drops as many as the `budget` has
/// room for. Returns the error that each of the rest should get to.
///
/// `iterations` have gone before. `scratch` has n elements.
pub(super) fn choose_columns<T: Scalar>(
    state: &mut State<'_, T>,
    goal: &Goal<T>,
    budget: T,
    iterations: usize,
    pace: &Pace<T>,
    scratch: &mut [T],
) -> T {
    // A column whose eigenvalue needs a step is never left alone.
    let keys = scratch.part_mut(0..state.order());
    for j in (0..state.work.len()).map(|slot| state.work.column(slot)) {
        let error = state.estimate.error.at(j);
        keys.set(j, if state.may_be_left(goal, j) { error } else { T::infinity() });
    }
    // Another step would do nothing for a column that was seen to have no error but its rounding.
    if pace.thorough && !pace.takes_all {
        let State { work, estimate, scales, clusters, .. } = &mut *state;
        let least_energy = |j: usize| T::UNIT_ROUNDOFF.powi(2) * scales.of(j..j + 1);
        work.retain(|j| {
            clusters.around(j).len() > 1
                || !(keys.at(j) <= goal.least_rounding() * THOROUGH_AIM.get()
                    && estimate.energy.at(j) <= least_energy(j))
        });
    }
    let mixed_units = state.has_mixed_units();
    let (errors, work) = (&*state.estimate.error, &mut state.work);
    work.sort_by(keys);

    let (stage, all) =
        (iterations.min(LEFT_ALONE.len() - 1), pace.thorough || (mixed_units && iterations == 0));
    let room = if all { T::zero() } else { budget * budget * LEFT_ALONE[stage].get() };
    let (mut spent, mut threshold) = (T::zero(), T::infinity());
    for error in (0..work.len()).map(|slot| keys.at(work.column(slot))) {
        if !(total_squared(spent + error * error, error) < room) {
            threshold = error;
            break;
        }
        spent += error * error;
    }
    work.retain(|j| keys.at(j) >= threshold);

    // By the worst of each few neighbours, so that they share a block and see each other measured.
    for run in steps(0..errors.len(), NEIGHBOURS) {
        keys.part_mut(run.clone()).fill(largest_or_nan(errors.part(run)));
    }
    // The columns of a cluster must come in their own order.
    for cluster in state.clusters.iter() {
        let keys = keys.part_mut(cluster);
        keys.fill(largest_or_nan(keys));
    }
    work.sort_by(keys);

    // In the total, the largest error counts as this many.
    let weight = ALONE * ALONE;
    let left = budget * budget - min(room, spent * real(weight));
    let share = (left / real(work.len() + weight - 1)).square_root() * BOLDNESS[stage].get();
    if pace.thorough { min(share, goal.least_rounding()) * THOROUGH_AIM.get() } else { share }
}
