//! The first vectors: the caller's, or the ordinary solver's.

use core::convert::identity;

use super::correct::{Corrector, survey};
use super::given::Start;
use super::signs::Sketch;
use super::state::State;
use super::task::Task;
use crate::base::scalar::Scalar;

/// Finds or adopts the first vectors, at unit length and in ascending order, with their eigenvalues,
/// scales and residuals.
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
    }
    if task.start == Start::Given {
        survey(corrector, state, 0..state.order(), true, scratch);
        state.sort();
    } else {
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
    let (n, mut rest) = (state.order(), &mut *scratch);
    let old = task.keep_signs.then(|| Sketch::of(&state.basis, corrector.room().start, &mut rest));
    task.problem.write_lower(&mut state.basis.high, identity);
    // If it fails to converge, the residuals show that.
    corrector.decompose(state.spectrum.in_one_word(0..n), &mut state.basis.high, rest);
    state.basis.normalise(task.engine.kernel, rest);
    if let Some(old) = old {
        old.restore_signs(&mut state.basis, rest);
    }
    survey(corrector, state, 0..n, false, scratch);
}
