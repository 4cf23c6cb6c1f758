//! The first vectors: the caller's, or the ordinary solver's.

use core::convert::identity;

use super::correct::{Corrector, survey};
use super::given::Start;
use super::state::State;
use super::task::Task;
use crate::base::guarded::Entries;
use crate::base::scalar::{Scalar, largest_or_nan};

/// Finds or adopts the first vectors, at unit length and in ascending order, with their eigenvalues
/// and residuals.
#[inline(never)]
pub(super) fn begin<T: Scalar>(
    task: &Task<'_, T>,
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    scratch: &mut [T],
) {
    if task.start != Start::Own {
        state.basis.bring_near_unit_length(task.engine.kernel);
        state.basis.normalise(task.engine.kernel, scratch);
        survey(corrector, state, 0..state.order(), true, scratch);
        state.sort();
        if task.keep_signs {
            note_signs(state);
        }
    }
    if task.start != Start::Given {
        start_afresh(task, corrector, state, scratch);
    }
}

/// Replaces the vectors by the ordinary solver's.
pub(super) fn start_afresh<T: Scalar>(
    task: &Task<'_, T>,
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    scratch: &mut [T],
) {
    let n = state.order();
    task.problem.write_lower(&mut state.basis.high, identity);
    // If it fails to converge, the residuals show that.
    corrector.decompose(state.spectrum.in_one_word(0..n), &mut state.basis.high, scratch);
    state.basis.normalise(task.engine.kernel, scratch);
    survey(corrector, state, 0..n, false, scratch);
    if task.keep_signs {
        for j in 0..n {
            let component = state.basis.high.at(state.anchors.place.at(j), j);
            if (if state.anchors.negative.at(j) { -component } else { component }) < T::zero() {
                state.basis.negate(j);
            }
        }
    }
}

/// Remembers enough of each column's sign to restore it after a fresh start.
fn note_signs<T: Scalar>(state: &mut State<'_, T>) {
    for j in 0..state.order() {
        let x = state.basis.high.column(j);
        let size = largest_or_nan(x);
        let place = x.iter().position(|x| x.abs() == size).unwrap_or(0);
        state.anchors.place.set(j, place);
        state.anchors.negative.set(j, x.at(place) < T::zero());
    }
}
