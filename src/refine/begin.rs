//! The first vectors: the caller's, or the ordinary solver's.

use super::columns::Basis;
use super::correct::{Corrector, survey};
use super::given::Start;
use super::signs::Sketch;
use super::state::State;
use super::task::Task;
use crate::base::scalar::Scalar;

/// Finds or adopts the first vectors, at unit length and in ascending order, with their eigenvalues,
/// scales and residuals. Returns whether they are the caller's.
#[inline(never)]
pub(super) fn begin<T: Scalar>(
    task: &Task<'_, T>,
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    scratch: &mut [T],
) -> bool {
    if task.start != Start::Own {
        state.basis.bring_near_unit_length(task.engine.kernel);
        corrector.normalise(&mut state.basis, false, scratch);
    }
    if task.start == Start::Given {
        survey(corrector, state, 0..state.order(), true, scratch);
        state.sort();
        return true;
    }
    start_afresh(task, corrector, state, scratch);
    false
}

/// Replaces the vectors by the ordinary solver's.
pub(super) fn start_afresh<T: Scalar>(
    task: &Task<'_, T>,
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    scratch: &mut [T],
) {
    let (n, mut rest) = (state.order(), &mut *scratch);
    let old = (task.keep_signs && task.start != Start::Own).then(|| {
        corrector.reduce(&mut state.basis.high);
        Sketch::of(&state.basis, corrector.room().start, &mut rest)
    });
    // If it fails to converge, the residuals show that.
    corrector.start(state.spectrum.in_one_word(0..n), &mut state.basis.high, rest);
    if let Some(old) = old {
        // The low words are yet to be written.
        let high = &mut Basis { low: None, ..state.basis.as_mut() };
        old.restore_signs(task.engine.kernel, high, rest);
    }
    corrector.normalise(&mut state.basis, true, rest);
    survey(corrector, state, 0..n, false, scratch);
}
