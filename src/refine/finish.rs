//! The end of a solve: the outputs in their final form, and the last word on the status.

use core::ops::Range;

use super::columns::Phases;
use super::correct::{Corrector, defect};
use super::estimate::{ALONE, bound_unknown_values};
use super::state::State;
use super::task::Task;
use crate::base::guarded::Entries;
use crate::base::scalar::{Ratio, Scalar, largest_or_nan, real};
use crate::contract::{Delivery, Reason, Summary};
use crate::problem::fix_sign;

/// A phase that is applied in working precision moves a column by this many u.
const ROUGH_PHASE: Ratio = Ratio(6, 1);

/// The share of the squared room for raising pivots, so that the sum does not round above δ.
const RAISED_SHARE: Ratio = Ratio(7, 8);

/// How a method ended.
pub(crate) struct Outcome {
    pub reached: Result<(), Reason>,
    /// The columns that this is about.
    pub judged: Range<usize>,
}

/// Gives each eigenvalue whose column is unknown an error that holds for its rank.
#[inline(never)]
pub(super) fn settle_values<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    scratch: &mut [T],
) {
    if !(largest_or_nan(state.estimate.errors()) < T::one()) {
        let defect = defect(corrector, state, scratch);
        // No part of an entry of the scaled matrix reaches 2.
        let height = state.height();
        let most = state.scales.mass().map_or(real(2 * height), |mass| mass.most_value(height));
        bound_unknown_values(&mut state.estimate, &state.spectrum, (defect, most));
    }
}

/// Fixes the signs, takes the eigenvalues back to the caller's scale, and completes the `summary`.
#[inline(never)]
pub(crate) fn finish<T: Scalar>(
    task: &Task<'_, T>,
    state: &mut State<'_, T>,
    outcome: Outcome,
    mut values_low: Option<&mut [T]>,
    summary: &mut Summary<T>,
) {
    let mut delivery =
        Delivery::new(&task.goal, task.scale, state.spectrum.norm(), values_low.is_some());
    let floor = task.goal.least_rounding();
    let State { basis, spectrum, estimate, ties, .. } = state;
    // The columns of a tie hold equal shares of its error, but any one may have all of it.
    for tie in ties.iter() {
        let error = estimate.errors().at(tie.start) * real::<T>(tie.len()).square_root();
        tie.for_each(|j| estimate.set_error(j, error));
    }
    for j in 0..spectrum.len() {
        if !task.keep_signs && basis.phases().is_none() && fix_sign(basis.high.column_mut(j)) {
            basis.negate_low(j);
        }
        estimate.set_error(j, estimate.errors().at(j) * real(ALONE) + floor);

        let is_judged = outcome.judged.contains(&j);
        let value = delivery.value(spectrum.get(j), estimate.value_errors().at(j), is_judged);
        spectrum.set(j, value.high.into());
        values_low.iter_mut().for_each(|values_low| values_low.set(j, value.low));
        estimate.set_value_error(j, value.error);
        if !is_judged {
            ties.set(j, false);
        }
    }
    if let Some(phases) = state.basis.phases().filter(|_| !task.keep_signs) {
        summary.estimate +=
            settle_pivots(phases, state, &outcome.judged, task.goal.tolerance() - summary.estimate);
    }
    delivery.conclude(outcome.reached, summary);
}

/// Sees that the first largest component of each complex column is real and positive, and returns
/// what that moves the `judged` ones by.
///
/// Rounding may have left another component an ulp larger than an equal pivot. The pivot is then
/// raised, unless that would take more than the `room` that δ has left.
fn settle_pivots<T: Scalar>(
    phases: &dyn Phases<T>,
    state: &mut State<'_, T>,
    judged: &Range<usize>,
    room: T,
) -> T {
    let (State { basis, estimate, scales, ties, .. }, mut squares) = (state, T::zero());
    let (mut first, mut in_tie) = (0, T::zero());
    for j in 0..basis.high.columns() {
        let (x, mut moved) = (basis.high.column_mut(j), T::zero());
        // A column that was rotated in the last iteration has had no phase yet.
        if phases.pivot(x).is_none() {
            phases.orient_roughly(x);
            basis.low.as_mut().into_iter().for_each(|low| low.column_mut(j).fill(T::zero()));
            moved = scales.roundoff() * ROUGH_PHASE.get();
        }
        if let Some((place, needed)) = phases.pivot(x).filter(|_| basis.low.is_none()) {
            let raised = needed - x.at(place);
            if room < T::zero()
                || squares + (moved + raised).powi(2) < room * room * RAISED_SHARE.get()
            {
                x.set(place, needed);
                moved += raised;
            }
        }
        squares += if judged.contains(&j) { moved * moved } else { T::zero() };
        // A move within a tie turns its nearest true basis, so all its columns share in it.
        in_tie += moved * moved;
        if !ties.joins(j) {
            (first..j + 1).for_each(|i| {
                estimate.set_error(i, estimate.errors().at(i) + in_tie.square_root())
            });
            (first, in_tie) = (j + 1, T::zero());
        }
    }
    squares.square_root()
}
