//! The whole-basis step, which corrects the listed columns in place, a block at a time.

use super::aim::Aim;
use super::block::{Block, Parts};
use super::corrector::{Corrector, Survey};
use super::residual::find_residuals;
use crate::base::guarded::{Entries, Parts as _};
use crate::base::scalar::{Scalar, max, real};
use crate::base::scratch::take;
use crate::matrix::MatRef;
use crate::refine::columns::normalise;
use crate::refine::estimate::{error_after_step, read_components};
use crate::refine::journal::Journal;
use crate::refine::report::Reason;
use crate::refine::state::State;
use crate::refine::tuning::ROUGH_SHARE;
use crate::simd::vector::{add_multiple, distance};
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
    aim: Aim<T>,
    journal: &mut Journal<'_, T>,
    scratch: &mut [T],
) -> Result<(), Reason> {
    state.estimate.begin_iteration();
    state.links.clear(0..state.order());
    let (count, width) = (state.work.len(), corrector.block_width(scratch.len()));
    let first_defect = defect(corrector, state, scratch);
    let (mut done, mut moved) = (0, T::zero());
    while done < count {
        journal.announce(done, count)?;
        // With D what the columns have moved by, X̂X̂ᵀ has changed by X̂Dᵀ + DX̂ᵀ + DDᵀ.
        let defect = first_defect + moved.sqrt() * real(2) + moved;
        let mut block = Block { slots: done..count.min(done + width), room: scratch };
        corrector.plan_step(state, &mut block.slots, &aim, defect);
        find_residuals(corrector, state, &mut block);
        find_corrections(corrector, state, &mut block, &aim, defect);
        moved += replace_columns(corrector.kernel(), state, &mut block);
        survey_again(corrector, state, &mut block, aim.limits.rounding);
        done = block.slots.end;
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
    aim: &Aim<T>,
    defect: T,
) {
    let (slots, State { basis, spectrum, estimate, ties, links, work, .. }) =
        (block.slots.clone(), state);
    let (Parts { r, spare: mut w, scratch, .. }, x) =
        (block.parts(spectrum.len()), basis.high.as_ref());
    corrector.multiply(x.transposed(), r.as_ref(), w.as_mut(), scratch);

    // All are read before any is forecast, so that neighbours profit from each other.
    let mut longest = T::zero();
    for (at, slot) in slots.clone().enumerate() {
        let (j, w) = (work.column(slot), w.column_mut(at));
        if let Some(link) = read_components(estimate, spectrum, (j, ties.around(j)), w, &aim.limits)
        {
            links.add(link);
        }
        longest = max(longest, estimate.corrections().at(j));
    }
    // Small corrections need few digits. Their rounding acts as more defect.
    let allowed = aim.target / (longest / ROUGH_SHARE.get());
    let defect = defect + corrector.multiply_roughly((x, w.as_ref()), r, allowed, scratch);
    for j in slots.map(|slot| work.column(slot)) {
        let error =
            error_after_step(corrector.kernel(), estimate, spectrum, (j, ties.around(j)), defect);
        estimate.set_error(j, error);
    }
}

/// Makes Y plus the corrections, normalised, the new columns, and leaves a copy in Y. Returns the
/// sum of the squares of what they moved by.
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

/// Surveys the new columns, from their copy in Y.
#[inline(never)]
fn survey_again<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    block: &mut Block<'_, T>,
    rounding: T,
) {
    let (n, width, mut scratch) = (state.order(), block.slots.len(), &mut *block.room);
    let (before, y) =
        (take(&mut scratch, n * width).part_mut(0..width), take(&mut scratch, n * width));
    let State { spectrum, estimate, work, .. } = state;
    let place = |at: usize| work.column(block.slots.start + at);
    for (at, before) in before.iter_mut().enumerate() {
        *before = estimate.residuals().at(place(at));
    }
    let (x, residuals) = (MatRef::packed(y, n, width), estimate.residuals_mut());
    corrector.survey(Survey { x, place: &place, fit: false, spectrum, residuals }, scratch);
    for (at, &before) in before.iter().enumerate() {
        estimate.note_new_residual(place(at), before, rounding);
    }
}
