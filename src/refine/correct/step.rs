//! The whole-basis step, which corrects the listed columns in place, a block at a time.

use super::aim::Aim;
use super::block::{Block, Parts};
use super::corrector::{Corrector, Survey};
use super::residual::find_residuals;
use crate::base::guarded::{Entries, Parts as _};
use crate::base::scalar::{Scalar, max, min, real, sum_of_squares};
use crate::base::scratch::take;
use crate::matrix::MatRef;
use crate::refine::columns::normalise;
use crate::refine::estimate::{NORM_STEPS, error_after_step, read_components, spectral_norm};
use crate::refine::journal::Journal;
use crate::refine::report::Reason;
use crate::refine::state::State;
use crate::refine::tuning::ROUGH_SHARE;
use crate::simd::vector::{add_multiple, distance, dot};
use crate::simd::{Kernel, dispatch};

/// x̂ⱼ ← y + Σᵢ x̂ᵢ·(x̂ᵢᵀr)/(λ̂ⱼ − λ̂ᵢ), normalised, for each column of the work list.
///
/// # Errors
///
/// [`Reason::Cancelled`], between two blocks.
#[inline(never)]
pub(crate) fn correct_columns<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    aim: &Aim<'_, T>,
    journal: &mut Journal<'_, T>,
    scratch: &mut [T],
) -> Result<(), Reason> {
    state.estimate.begin_iteration();
    state.links.clear(0..state.order());
    let (count, width) = (state.work.len(), corrector.block_width(scratch.len()));
    let first_defect = defect(corrector, state, scratch);
    let (mut done, mut moved, mut rounded) = (0, T::zero(), T::zero());
    let rounded_before = state.estimate.rounding().powi(2);
    while done < count {
        journal.announce(done, count)?;
        // With D what the columns have moved by, X̂X̂ᵀ has changed by X̂Dᵀ + DX̂ᵀ + DDᵀ.
        let defect = first_defect + moved.sqrt() * real(2) + moved;
        let mut block = Block { slots: done..count.min(done + width), room: scratch };
        corrector.plan_step(state, &mut block.slots, aim, defect);
        find_residuals(corrector, state, &mut block);
        find_corrections(corrector, state, &mut block, aim, defect);
        moved += replace_columns(corrector.kernel(), state, &mut block);
        if state.basis.low.is_none() {
            rounded += rounding_squared(corrector, state, &mut block, aim);
        }
        survey_again(corrector, state, &mut block);
        done = block.slots.end;
        // The rounding of a column that has been replaced is gone, but has no share of its own.
        let before = if done == state.order() { T::zero() } else { rounded_before };
        state.estimate.set_rounding_squared(before + rounded);
    }
    Ok(())
}

/// Estimates ‖I − X̂X̂ᵀ‖ from above.
#[inline]
pub(crate) fn defect<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &State<'_, T>,
    scratch: &mut [T],
) -> T {
    let hidden = T::UNIT_ROUNDOFF * real::<T>(state.order()).sqrt();
    corrector.defect(state.basis.high.as_ref(), scratch) + hidden
}

/// Turns each residual into its correction, and estimates the error that this will leave.
#[inline(never)]
fn find_corrections<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    block: &mut Block<'_, T>,
    aim: &Aim<'_, T>,
    defect: T,
) {
    let (slots, kernel) = (block.slots.clone(), corrector.kernel());
    let Parts { r, spare: mut w, scratch, .. } = block.parts(state.order());
    corrector.multiply(state.basis.high.as_ref().transposed(), r.as_ref(), w.as_mut(), scratch);

    // All are read before any is forecast, so that neighbours profit from each other.
    let mut longest = T::zero();
    for (at, slot) in slots.clone().enumerate() {
        let j = state.work.column(slot);
        find_coefficients(corrector, state, j, w.column_mut(at), aim);
        longest = max(longest, state.estimate.corrections().at(j));
    }
    // Small corrections need few digits. Their rounding acts as more defect.
    let State { basis, spectrum, scales, estimate, ties, work, .. } = state;
    let (x, allowed) = (basis.high.as_ref(), aim.target * ROUGH_SHARE.get() / longest);
    let defect = defect + corrector.multiply_roughly((x, w.as_ref()), r, allowed, scratch);
    for j in slots.map(|slot| work.column(slot)) {
        let error =
            error_after_step(kernel, estimate, (spectrum, scales), (j, ties.around(j)), defect);
        estimate.set_error(j, error);
    }
}

/// Turns w = X̂ᵀrⱼ into the coefficients of the correction, or links the column.
///
/// Within a tie they are those of Gram and Schmidt, −x̂ᵢᵀx̂ⱼ for each earlier column. So a tie becomes
/// orthonormal with no scratch of its own, and its columns are rounded only once.
#[inline(never)]
fn find_coefficients<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    j: usize,
    w: &mut [T],
    aim: &Aim<'_, T>,
) {
    let tie = state.ties.around(j);
    let limits = aim.limits(state, tie.clone());
    let (columns, place) = ((&state.spectrum, &state.scales), (j, tie.clone()));
    if let Some(link) = read_components(&mut state.estimate, columns, place, w, &limits) {
        return state.links.add(link);
    }
    let earlier = w.part_mut(tie.start..j);
    for (i, coefficient) in (tie.start..).zip(&mut *earlier) {
        // One that the step has set already turns the columns, and makes them orthogonal too.
        if coefficient.is_zero() {
            *coefficient = -state.basis.defect(corrector.kernel(), i, j);
        }
    }
    corrector.spent().multiply_adds += 2 * earlier.len() as u64 * state.order() as u64;
    let length = sum_of_squares(earlier).sqrt();
    if length < limits.angle {
        state.estimate.lengthen_correction(j, length);
    } else {
        earlier.fill(T::zero());
        state.estimate.forget(j);
        state.links.add(tie);
    }
}

/// Makes Y plus the corrections, normalised, the new columns. It leaves a copy of their high words in
/// Y and of their low words in R, and returns the sum of the squares of what they moved by.
#[inline(never)]
fn replace_columns<T: Scalar>(
    kernel: Kernel,
    state: &mut State<'_, T>,
    block: &mut Block<'_, T>,
) -> T {
    let (slots, mut moved) = (block.slots.clone(), T::zero());
    let Parts { r: mut corrections, mut y, .. } = block.parts(state.order());
    dispatch!(kernel, T, |simd| for (at, slot) in slots.clone().enumerate() {
        let (j, basis) = (state.work.column(slot), &mut state.basis);
        let (y, correction) = (y.column_mut(at), corrections.column_mut(at));
        if let Some(low) = &basis.low {
            add_multiple(simd, correction, T::one(), low.column(j));
        }
        normalise(simd, y, correction);
        if let Some(low) = &mut basis.low {
            low.column_mut(j).assign(correction);
        }
        let change = distance(simd, basis.high.column(j), y);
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
    aim: &Aim<'_, T>,
) -> T {
    let (n, width, kernel) = (state.order(), block.slots.len(), corrector.kernel());
    let (low, rest) = block.room.cut(n * width);
    let squares = dispatch!(kernel, T, |simd| dot(simd, low, low));
    let share = real::<T>(width) / real(state.work.len());
    if width == 1 || squares <= aim.goal.cheap_rounding().powi(2) * share {
        return squares;
    }
    corrector.spent().multiply_adds += NORM_STEPS as u64 * low.len() as u64;
    // Y is still needed.
    let norm = spectral_norm(kernel, MatRef::packed(low, n, width), rest.after_mut(n * width));
    min(squares, norm * norm)
}

/// Surveys the new columns, from their copy in Y.
#[inline(never)]
fn survey_again<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    block: &mut Block<'_, T>,
) {
    let (n, width, mut scratch) = (state.order(), block.slots.len(), &mut *block.room);
    let (before, y) =
        (take(&mut scratch, n * width).part_mut(0..width), take(&mut scratch, n * width));
    let State { spectrum, scales, estimate, work, .. } = state;
    let place = |at: usize| work.column(block.slots.start + at);
    for (at, before) in before.iter_mut().enumerate() {
        *before = estimate.residuals().at(place(at));
    }
    let (x, residuals) = (MatRef::packed(y, n, width), estimate.residuals_mut());
    corrector.survey(Survey { x, place: &place, fit: false, spectrum, residuals }, scratch);
    for (at, &before) in before.iter().enumerate() {
        let j = place(at);
        scales.measure(j, x.column(at));
        estimate.note_new_residual(j, before);
    }
}
