//! The one rotation of each crowd.

use core::ops::Range;

use super::find::{next_blur, widened};
use crate::base::scalar::{Ratio, Scalar, max, min, real};
use crate::base::scratch::ScratchLen;
use crate::contract::{Goal, Readiness, SMALL_TIE};
use crate::refine::cluster::rotate_crowd;
use crate::refine::correct::defect;
use crate::refine::state::State;
use crate::refine::sweep::Solve;
use crate::refine::tuning::{
    CROWD_DEFECT, CROWD_ROUNDING, CROWD_WIDTH, LEAST_REACH, RESOLVING_NOISE,
};

/// Rotates each crowd among some columns, with its neighbours. Returns whether there was any.
#[inline(never)]
pub(super) fn rotate_crowds<T: Scalar>(
    solve: &mut Solve<'_, '_, '_, '_, T>,
    mut columns: Range<usize>,
) -> bool {
    let Solve { task, corrector, state, scratch, .. } = solve;
    let (n, u, room, mut any) = (state.order(), T::UNIT_ROUNDOFF, corrector.room(), false);
    let spare = scratch.len().saturating_sub(room.block).saturating_sub(room.products.least());
    let parts = state.basis.parts();
    let fits = |range: &Range<usize>| {
        ScratchLen::matrix(parts * range.len(), range.len()).least() <= spare
    };
    while let Some(crowd) = next_blur(state, columns.clone()) {
        columns.start = crowd.end;
        if crowd.len() <= SMALL_TIE || !fits(&crowd) {
            continue;
        }
        if !(any || defect(*corrector, state, scratch) <= u * real(n) * CROWD_DEFECT.get()) {
            break;
        }
        let (noise, reach) = plan_rotation(&task.goal, state, crowd.clone());
        let range = Some(widened(state, crowd.clone(), reach)).filter(fits).unwrap_or(crowd);
        (columns.start, any) = (range.end, true);
        rotate_crowd(*corrector, state, range, noise, scratch);
    }
    any
}

/// The relative noise that the rotation of a `crowd` aims at, and how far beyond it should reach.
fn plan_rotation<T: Scalar>(goal: &Goal<T>, state: &State<'_, T>, crowd: Range<usize>) -> (T, T) {
    let (u, size, norm) = (T::UNIT_ROUNDOFF, real::<T>(crowd.len()), state.scales.norm());
    let scale = state.scales.least(crowd);
    // What each column may add to the error of a tied eigenvalue.
    let each = goal.tied_value_budget(scale, norm) / norm / size.square_root();
    let may_be_one_tie =
        goal.tie_gaps(Readiness::Usual).form * scale * size > u * CROWD_WIDTH.get() * norm;
    let resolving = real::<T>(state.order()).square_root() * u * u * RESOLVING_NOISE.get();
    // The rotation rounds by u of its width, and leaves the squared residuals over its reach.
    let Ratio(power, root) = LEAST_REACH;
    let least = T::power_of_two(-T::PRECISION * power as i32 / root as i32);
    let reach = max(least, min(u.square_root(), each / u * CROWD_ROUNDING.get()));
    (if may_be_one_tie { each } else { min(each, resolving) }, reach * norm)
}
