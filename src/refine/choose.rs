//! Which columns an iteration works on, and how well.

use core::ops::Range;

use super::estimate::{ALONE, total_squared};
use super::goal::Goal;
use super::state::State;
use super::tuning::{BOLDNESS, LEFT_ALONE, NEIGHBOURS, THOROUGH_AIM};
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::scalar::{Scalar, largest_or_nan, min, real};

/// Fills the work list from the `judged` columns, the easiest first, and leaves alone as many as the
/// budget has room for. Returns the error that each listed column should get to.
///
/// `iterations` have gone before. `scratch` has n elements.
#[inline(never)]
pub(super) fn choose_columns<T: Scalar>(
    state: &mut State<'_, T>,
    goal: &Goal<T>,
    judged: Range<usize>,
    (iterations, thorough): (usize, bool),
    scratch: &mut [T],
) -> T {
    let (budget, value_budget) = (goal.budget(), goal.value_budget(state.spectrum.norm()));
    let (errors, value_errors) = (state.estimate.errors(), state.estimate.value_errors());
    let (work, stage) = (&mut state.work, iterations.min(LEFT_ALONE.len() - 1));
    work.clear();
    work.extend(judged);
    work.sort_by(errors);

    let room = if thorough { T::zero() } else { budget * budget * LEFT_ALONE[stage].get() };
    let (mut spent, mut threshold) = (T::zero(), T::infinity());
    for error in (0..work.len()).map(|slot| errors.at(work.column(slot))) {
        if !(total_squared(spent + error * error, error) < room) {
            threshold = error;
            break;
        }
        spent += error * error;
    }
    work.retain(|j| !(errors.at(j) < threshold && value_errors.at(j) <= value_budget));

    // By the worst of each few neighbours, so that they share a block and see each other measured.
    let keys = scratch.part_mut(0..errors.len());
    for run in steps(0..errors.len(), NEIGHBOURS) {
        keys.part_mut(run.clone()).fill(largest_or_nan(errors.part(run)));
    }
    work.sort_by(keys);

    // In the total, the largest error counts as this many.
    let weight = ALONE * ALONE;
    let left = budget * budget - min(room, spent * real(weight));
    let share = (left / real(work.len() + weight - 1)).sqrt() * BOLDNESS[stage].get();
    if thorough { min(share, goal.rounding()) * THOROUGH_AIM.get() } else { share }
}
