//! The end of a solve: the outputs in their final form, and the last word on the status.

use core::ops::Range;

use super::correct::{Corrector, defect};
use super::estimate::{ALONE, bound_unknown_values};
use super::report::{Reason, Status, Summary, no_estimate};
use super::state::State;
use super::task::Task;
use crate::base::error::Error;
use crate::base::guarded::{Entries, Parts, has_slipped};
use crate::base::lists::{runs, typed};
use crate::base::scalar::{Ratio, Scalar, largest_or_nan, max, min, real, worse};
use crate::problem::fix_sign;

/// An eigenvalue in two words is off by this many u² of itself, for their rounding.
const PAIR_ROUNDING: Ratio = Ratio(3, 1);
/// This many u keep an estimate one from above, through the roundings that form it.
const ROUNDING_UP: Ratio = Ratio(8, 1);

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
        bound_unknown_values(&mut state.estimate, &state.spectrum, defect);
    }
}

/// Fixes the signs, takes the eigenvalues back to the caller's scale, and completes the `summary`.
///
/// # Errors
///
/// [`Error::EigenvalueOverflow`].
#[inline(never)]
pub(crate) fn finish<T: Scalar>(
    task: &Task<'_, T>,
    state: &mut State<'_, T>,
    outcome: Outcome,
    mut values_low: Option<&mut [T]>,
    summary: &mut Summary<T>,
) -> Result<(), Error> {
    let (norm, floor, scale) =
        (state.spectrum.norm(), task.goal.least_rounding(), task.problem.scale());
    let (inverse, mut value_error, mut underflow) = (scale.inverse(), T::zero(), false);
    let (u, least) = (T::UNIT_ROUNDOFF, T::power_of_two(T::MIN_EXPONENT - T::PRECISION + 1));
    let State { basis, spectrum, estimate, ties, .. } = state;
    // The columns of a tie hold equal shares of its error, but any one may have all of it.
    for tie in ties.iter() {
        let error = estimate.errors().at(tie.start) * real::<T>(tie.len()).sqrt();
        tie.for_each(|j| estimate.set_error(j, error));
    }
    for j in 0..spectrum.len() {
        if !task.keep_signs && fix_sign(basis.high.column_mut(j)) {
            basis.negate_low(j);
        }
        estimate.set_error(j, estimate.errors().at(j) * real(ALONE) + floor);

        let value = spectrum.get(j);
        let (high, mut low) = (inverse.apply(value.high()), T::zero());
        if !high.is_finite() && value.is_finite() {
            return Err(Error::EigenvalueOverflow);
        }
        if let Some(values_low) = &mut values_low {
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
            underflow |= lost > floor * norm;
        } else {
            ties.set(j, false);
        }
    }
    summary.estimate = min(no_estimate(), worse(summary.estimate, value_error));
    summary.status = match outcome.reached {
        _ if has_slipped() => {
            summary.estimate = no_estimate();
            Status::NotMet(Reason::InternalFault)
        }
        Err(reason) => Status::NotMet(reason),
        Ok(()) if summary.estimate <= task.goal.tolerance() => Status::Met,
        Ok(()) => Status::NotMet(if underflow { Reason::Underflow } else { Reason::Stalled }),
    };
    Ok(())
}
