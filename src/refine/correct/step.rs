//! The whole-basis step, which corrects the listed columns in place, a block at a time.

use super::adopt::{Changes, adopt};
use super::aim::Aim;
use super::block::{Block, Duals, Parts};
use super::corrector::Corrector;
use super::residual::find_residuals;
use crate::base::guarded::{Entries, Parts as _};
use crate::base::scalar::{Scalar, max, real, sum_of_squares};
use crate::contract::Reason;
use crate::refine::estimate::{error_after_step, read_components};
use crate::refine::journal::Journal;
use crate::refine::state::State;
use crate::refine::tuning::ROUGH_SHARE;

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
    let (mut done, mut changes) = (0, Changes::none());
    let rounded_before = state.estimate.rounding().powi(2);
    while done < count {
        journal.announce(done, count)?;
        let defect = first_defect + changes.added_defect();
        let mut slots = done..count.min(done + width);
        corrector.plan_step(state, &mut slots, aim, defect);
        let mut block = Block::new(state, slots, scratch);
        let dual_noise = find_residuals(corrector, state, &mut block).dual_noise;
        find_corrections(corrector, state, &mut block, aim, (defect, dual_noise));
        adopt(corrector, state, &mut block, aim.goal, &mut changes);
        done = block.slots.end;
        // The rounding of a column that has been replaced is gone, but has no share of its own.
        let before = if done == state.order() { T::zero() } else { rounded_before };
        state.estimate.set_rounding_squared(before + changes.rounded);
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
    let hidden = state.scales.roundoff() * real::<T>(state.height()).square_root();
    corrector.defect(state.basis.high.as_ref(), scratch) + hidden
}

/// Turns each residual into its correction, and estimates the error that this will leave.
#[inline(never)]
fn find_corrections<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    block: &mut Block<'_, T>,
    aim: &Aim<'_, T>,
    (defect, dual_noise): (T, T),
) {
    let (slots, kernel) = (block.slots.clone(), corrector.kernel());
    let Parts { mut r, spare: mut w, scratch, duals, .. } = block.parts(state.height());
    corrector.multiply(state.basis.high.as_ref().transposed(), r.as_ref(), w.as_mut(), scratch);

    // All are read before any is forecast, so that neighbours profit from each other.
    let mut longest = T::zero();
    for (at, slot) in slots.clone().enumerate() {
        let j = state.work.column(slot);
        // The residual has served, and is room for the while.
        let columns = [w.column_mut(at), r.column_mut(at)];
        find_coefficients(corrector, state, (j, (&duals, at)), columns, aim);
        longest = max(longest, state.estimate.corrections().at(j));
    }
    // Small corrections need few digits. Their rounding acts as more defect.
    let State { basis, spectrum, scales, estimate, ties, work, .. } = state;
    let (x, allowed) = (basis.high.as_ref(), (aim.target * ROUGH_SHARE.get(), longest));
    let defect = defect + corrector.multiply_roughly((x, w.as_ref()), r, allowed, scratch);
    for j in slots.map(|slot| work.column(slot)) {
        let tie = ties.around(j);
        // Its length, and its angles within its tie, come from its dual.
        let of_dual = dual_noise * real::<T>(tie.len()).square_root();
        let error = error_after_step(kernel, estimate, (spectrum, scales), (j, tie), defect);
        estimate.set_error(j, error + of_dual);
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
    (j, (duals, at)): (usize, (&Duals<'_, T>, usize)),
    [w, spare]: [&mut [T]; 2],
    aim: &Aim<'_, T>,
) {
    let tie = state.ties.around(j);
    let limits = aim.limits(state, tie.clone());
    let (columns, place) = ((&state.spectrum, &state.scales), (j, tie.clone()));
    let (phases, parts) = (state.basis.phases(), state.basis.parts());
    let link = if let Some(phases) = phases {
        let moduli = spare.part_mut(0..state.spectrum.len());
        phases.split(w, moduli);
        let link = read_components(&mut state.estimate, columns, place, moduli, &limits);
        phases.join(w, moduli);
        link
    } else {
        read_components(&mut state.estimate, columns, place, w, &limits)
    };
    if let Some(link) = link {
        return state.links.add(link);
    }
    if j == tie.start {
        return;
    }
    let (earlier, dual) =
        (w.part_mut(parts * tie.start..parts * j), duals.of(at, state.basis.words(j)));
    for (i, coefficient) in (tie.start..).zip(earlier.chunks_exact_mut(parts)) {
        // One that the step has set already turns the columns, and makes them orthogonal too.
        if coefficient.iter().all(T::is_zero) {
            let defect = state.basis.defect(corrector.kernel(), (i, j), dual);
            coefficient.iter_mut().zip(defect).for_each(|(part, defect)| *part = -defect);
        }
    }
    corrector.spent().multiply_adds += 2 * earlier.len() as u64 * state.height() as u64;
    let length = sum_of_squares(earlier).square_root();
    if length < limits.angle {
        state.estimate.lengthen_correction(j, length);
    } else {
        earlier.fill(T::zero());
        state.estimate.forget(j);
        state.links.add(tie);
    }
}
