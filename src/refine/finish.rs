//! The end of a solve: the outputs in their final form, and the last word on the status.

use core::ops::Range;

use super::columns::Phases;
use super::correct::{Corrector, defect};
use super::estimate::{ALONE, bound_unknown_values};
use super::goal::Goal;
use super::report::{Reason, Status, Summary, no_estimate};
use super::state::State;
use super::task::Task;
use crate::base::guarded::{Entries, Parts, has_slipped};
use crate::base::lists::{runs, typed};
use crate::base::rare::{LOW_WORDS, Rare};
use crate::base::scalar::{Ratio, Scalar, largest_or_nan, max, min, real, worse};
use crate::problem::fix_sign;

/// An eigenvalue in two words is off by this many u² of itself, for their rounding.
const PAIR_ROUNDING: Ratio = Ratio(3, 1);
/// This many u keep an estimate one from above, through the roundings that form it.
const ROUNDING_UP: Ratio = Ratio(8, 1);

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

/// What a finished solve leaves at the front of its lists, for the report.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Findings<'a, T>(&'a [T]);

impl<'a, T: Scalar> Findings<'a, T> {
    /// How many lists of length n they take.
    pub const LISTS: usize = 3;

    #[inline]
    pub fn new(lists: &'a [T], n: usize) -> Self {
        Self(lists.part(0..Self::LISTS * n))
    }

    #[cfg(feature = "alloc")]
    pub fn lists(self) -> &'a [T] {
        self.0
    }

    fn list(self, which: usize) -> &'a [T] {
        let n = self.0.len() / Self::LISTS;
        self.0.part(which * n..(which + 1) * n)
    }

    /// The estimate of each column's error.
    pub fn errors(self) -> &'a [T] {
        self.list(0)
    }

    /// The estimate of each eigenvalue's error, at the caller's scale.
    pub fn value_errors(self) -> &'a [T] {
        self.list(1)
    }

    pub fn ties(self) -> impl Iterator<Item = Range<usize>> + Clone + use<'a, T> {
        runs::<T>(typed(self.list(2)))
    }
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
    mut values_low: Rare<&mut [T], LOW_WORDS>,
    summary: &mut Summary<T>,
) {
    let (norm, floor, scale) = (state.spectrum.norm(), task.goal.least_rounding(), task.scale);
    let (inverse, mut value_error, mut cause) = (scale.inverse(), T::zero(), Reason::Stalled);
    let (u, least) = (T::UNIT_ROUNDOFF, T::power_of_two(T::MIN_EXPONENT - T::PRECISION + 1));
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

        let value = spectrum.get(j);
        let high = max(min(inverse.apply(value.high()), T::max_value()), T::min_value());
        let mut low = T::zero();
        if let Some(values_low) = values_low.as_mut() {
            low = inverse.apply(value.low());
            values_low.set(j, low);
        }
        spectrum.set(j, high.into());

        let lost = ((value.high() - scale.apply(high)) + (value.low() - scale.apply(low))).abs();
        // Rounding to one word counts in full, even where it happens to lose less.
        let size = value.high().abs();
        let rounding = if values_low.is_some() { lost } else { max(lost, u * size) };
        let error = estimate.value_errors().at(j) + rounding + u * u * size * PAIR_ROUNDING.get();
        let error = error * (T::one() + u * ROUNDING_UP.get());
        let stated = inverse.apply(error);
        estimate.set_value_error(j, stated + if stated.is_normal() { T::zero() } else { least });
        if outcome.judged.contains(&j) {
            value_error = worse(value_error, error / norm);
            if lost > floor * norm {
                cause = if high.abs() > T::one() { Reason::Overflow } else { Reason::Underflow };
            }
        } else {
            ties.set(j, false);
        }
    }
    if let Some(phases) = state.basis.phases().filter(|_| !task.keep_signs) {
        summary.estimate +=
            settle_pivots(phases, state, &outcome.judged, task.goal.tolerance() - summary.estimate);
    }
    summary.estimate = min(no_estimate(), worse(summary.estimate, value_error));
    summary.status = match outcome.reached {
        _ if has_slipped() => {
            summary.estimate = no_estimate();
            Status::NotMet(Reason::InternalFault)
        }
        Err(reason) => Status::NotMet(reason),
        Ok(()) if summary.estimate <= task.goal.tolerance() => Status::Met,
        Ok(()) => Status::NotMet(cause),
    };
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

/// Takes in that some `columns` of a result have been given other phases, and so were rounded once
/// more. `errors` are their estimates.
pub(crate) fn charge_phases<T: Scalar>(
    goal: &Goal<T>,
    columns: &[usize],
    errors: &mut [T],
    summary: &mut Summary<T>,
) {
    let each = goal.least_rounding() / real(2);
    columns.iter().for_each(|&j| errors.set(j, min(T::one(), errors.at(j) + each)));
    summary.estimate =
        min(no_estimate(), summary.estimate + each * real::<T>(columns.len()).square_root());
    if summary.status == Status::Met && !(summary.estimate <= goal.tolerance()) {
        summary.status = Status::NotMet(Reason::Rounding);
    }
}
