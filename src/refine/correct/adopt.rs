//! Putting the corrected columns of a block in the place of the old ones.

use super::block::Block;
use super::corrector::{Corrector, Survey};
use crate::base::guarded::{Entries, Parts as _};
use crate::base::scalar::{Scalar, min, real};
use crate::base::scratch::take;
use crate::contract::Goal;
use crate::matrix::MatRef;
use crate::refine::columns::normalise;
use crate::refine::estimate::{NORM_STEPS, spectral_norm};
use crate::refine::state::State;
use crate::simd::dispatch;
use crate::simd::vector::{add_multiple, distance, dot};

/// What the blocks of one pass over the work list have done to the basis.
#[derive(Clone, Copy)]
pub(crate) struct Changes<T> {
    /// The sum of the squares of what the columns have moved by.
    pub moved: T,
    /// The squared 2-norm of what rounding has taken off them.
    pub rounded: T,
}

impl<T: Scalar> Changes<T> {
    #[inline]
    pub fn none() -> Self {
        Self { moved: T::zero(), rounded: T::zero() }
    }

    /// With D what the columns have moved by, X̂X̂ᵀ has changed by X̂Dᵀ + DX̂ᵀ + DDᵀ.
    #[inline]
    pub fn added_defect(&self) -> T {
        self.moved.square_root() * real(2) + self.moved
    }
}

/// Makes Y plus the corrections in R the new columns, and surveys them.
#[inline(always)]
pub(crate) fn adopt<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    block: &mut Block<'_, T>,
    goal: &Goal<T>,
    changes: &mut Changes<T>,
) {
    changes.moved += replace_columns(corrector, state, block);
    if state.basis.low.is_none() {
        changes.rounded += rounding_squared(corrector, state, block, goal);
    }
    survey_again(corrector, state, block);
}

/// Makes Y plus the corrections, normalised, the new columns. It leaves a copy of their high words in
/// Y and of their low words in R, and returns the sum of the squares of what they moved by.
#[inline(never)]
fn replace_columns<T: Scalar>(
    corrector: &dyn Corrector<T>,
    state: &mut State<'_, T>,
    block: &mut Block<'_, T>,
) -> T {
    let (slots, kernel, mut moved) = (block.slots.clone(), corrector.kernel(), T::zero());
    let mut parts = block.parts(state.height());
    dispatch!(kernel, T, |simd| for (at, slot) in slots.clone().enumerate() {
        let j = state.work.column(slot);
        let (squares, most) = corrector.corrected_length(state, &parts, (j, at)).unzip();
        let (basis, y, correction) =
            (&mut state.basis, parts.y.column_mut(at), parts.r.column_mut(at));
        if let Some(low) = basis.low.as_ref() {
            add_multiple(simd, correction, T::one(), low.column(j));
        }
        normalise(simd, y, correction, squares);
        let mut change = match most {
            Some(most) => most,
            None => distance(simd, basis.high.column(j), y),
        };
        // A phase changes no projector, but the column is rounded otherwise.
        if let Some(phases) = basis.phases() {
            phases.orient(kernel, y, correction);
            change += state.scales.roundoff();
        }
        if let Some(low) = basis.low.as_mut() {
            low.column_mut(j).assign(correction);
        }
        basis.high.column_mut(j).assign(y);
        state.estimate.note_move(j, change);
        moved += change * change;
    });
    moved
}

/// ‖D‖₂², for the low words D that the new columns of a block go without.
///
/// Entries that round at random give under u² however many columns there are. But a basis with few
/// distinct entries has few distinct errors, which may add up to n times as much.
#[inline(never)]
fn rounding_squared<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &State<'_, T>,
    block: &mut Block<'_, T>,
    goal: &Goal<T>,
) -> T {
    let (height, width, kernel) = (state.height(), block.slots.len(), corrector.kernel());
    let (low, rest) = block.room.cut(height * width);
    let stretch = state.scales.stretch();
    let squares = dispatch!(kernel, T, |simd| dot(simd, low, low)) * stretch * stretch;
    let share = real::<T>(width) / real(state.work.len());
    if width == 1 || squares <= goal.cheap_rounding().powi(2) * share {
        return squares;
    }
    corrector.spent().multiply_adds += NORM_STEPS as u64 * low.len() as u64;
    // Y is still needed.
    let norm =
        spectral_norm(kernel, MatRef::packed(low, height, width), rest.after_mut(height * width));
    // The parts have at least 1/√2 of the 2-norm of complex columns.
    min(squares, (norm * stretch).powi(2) * real(state.basis.parts()))
}

/// Surveys the new columns, from their copy in Y.
#[inline(never)]
fn survey_again<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    block: &mut Block<'_, T>,
) {
    let (height, width, mut scratch) = (state.height(), block.slots.len(), &mut *block.room);
    let (before, y) =
        (take(&mut scratch, height * width).part_mut(0..width), take(&mut scratch, height * width));
    let State { spectrum, scales, estimate, work, .. } = state;
    let place = |at: usize| work.column(block.slots.start + at);
    for (at, before) in before.iter_mut().enumerate() {
        *before = estimate.residuals().at(place(at));
    }
    let (x, residuals) = (MatRef::packed(y, height, width), estimate.residuals_mut());
    corrector.survey(Survey { x, place: &place, fit: false, spectrum, residuals }, scratch);
    for (at, &before) in before.iter().enumerate() {
        let j = place(at);
        scales.measure(j, x.column(at));
        estimate.note_new_residual(j, before);
    }
}
