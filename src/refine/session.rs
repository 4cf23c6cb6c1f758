//! The state of one solve, with its beginning and its end.

use core::ops::{ControlFlow, Range};

use super::basis::{Start, normalise};
use super::columns::{ALONE, Columns, largest};
use super::operator::Operator;
use super::plan::Plan;
use super::report::{Event, Iteration, Reason, Status, Summary};
use crate::base::error::Error;
use crate::base::guarded::{Entries, Parts};
use crate::base::lists::runs;
use crate::base::scalar::{Scalar, Scale, in_products, index, max, min, real};
use crate::matrix::{Engine, MatMut};
use crate::problem::{Problem, fix_sign};
use crate::simd::dispatch;

pub(crate) type Observer<'a, T> = &'a mut dyn FnMut(&Event<T>) -> ControlFlow<()>;

#[derive(Clone, Debug)]
pub(crate) struct Settings<T> {
    pub engine: Engine,
    pub tolerance: T,
    pub max_iterations: usize,
    pub wanted: Range<usize>,
    pub keep_signs: bool,
    /// Whether to take every column to full accuracy once, whatever the tolerance.
    pub polish: bool,
}

/// How readily the automatic method ties neighbours. A stall moves it down the list.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ties {
    /// At a quarter of the usual gap, which would tie most neighbours at the δ of double words.
    Narrow,
    Usual,
    /// Wherever a tie would hold.
    Wide,
}

pub(crate) struct Session<'a, T> {
    pub settings: &'a Settings<T>,
    pub problem: &'a Problem<'a, T>,
    pub operator: &'a mut dyn Operator<T>,
    pub observer: Observer<'a, T>,
    pub x: MatMut<'a, T>,
    /// The low words of the vectors, for double-word output.
    pub low: Option<MatMut<'a, T>>,
    pub columns: Columns<'a, T>,
    pub ties: Ties,
    /// What has been done so far.
    pub summary: &'a mut Summary<T>,
}

/// What rounding the output adds to ‖X − X̂‖₂.
///
/// Entries rounded at random give 0.85u, and no matrix of sines has given 2u. A double word has
/// the errors of its normalisation as well.
fn rounding_floor<T: Scalar>(double_word: bool) -> T {
    let u = T::UNIT_ROUNDOFF;
    if double_word { u * u * real(128) } else { u * real(2) }
}

/// The least δ. Double words need more room, as clusters are rotated in one word.
pub(crate) fn least_tolerance<T: Scalar>(double_word: bool) -> T {
    rounding_floor::<T>(double_word) * real(if double_word { 16 } else { 2 })
}

impl<T: Scalar> Session<'_, T> {
    #[inline(always)]
    pub(super) fn n(&self) -> usize {
        self.columns.len()
    }

    /// ‖A‖₂, scaled. The zero matrix gets 1.
    pub(super) fn norm(&self) -> T {
        max(T::one(), largest(self.columns.value))
    }

    pub(super) fn floor(&self) -> T {
        rounding_floor(self.low.is_some())
    }

    /// δ, of which more than 1 has no meaning.
    pub(super) fn tolerance(&self) -> T {
        min(self.settings.tolerance, T::one())
    }

    /// The estimate of ‖X − X̂‖₂ on some columns, or 2 if one is unknown.
    pub(super) fn vector_error(&self, wanted: Range<usize>) -> T {
        let error = self.floor() + self.columns.total_error(wanted);
        if error < T::one() { error } else { real(2) }
    }

    /// Finds or adopts the first vectors, at unit length, with their eigenvalues and residuals.
    #[inline(never)]
    pub fn begin(&mut self, start: Start, scratch: &mut [T]) {
        if start != Start::Own {
            self.normalise_all(true, scratch);
            self.operator.survey(self.x.as_ref(), &|j| j, true, &mut self.columns, scratch);
            self.sort();
            if self.settings.keep_signs {
                self.note_signs();
            }
        }
        if start != Start::Given {
            self.summary.restarted = start == Start::Hopeless;
            self.start_afresh(scratch);
        }
    }

    /// Replaces the vectors by the ordinary eigensolver's.
    pub(super) fn start_afresh(&mut self, scratch: &mut [T]) {
        let Problem { a, scale } = self.problem;
        a.write_lower(&mut self.x, |value| scale.apply(value));
        // If it fails to converge, the residuals show that.
        self.operator.decompose(self.columns.value, &mut self.x, scratch);
        self.columns.value_low.fill(T::zero());
        self.normalise_all(false, scratch);
        self.operator.survey(self.x.as_ref(), &|j| j, false, &mut self.columns, scratch);
        if self.settings.keep_signs && self.summary.restarted {
            for (j, &anchor) in self.columns.anchor.iter().enumerate() {
                if self.x.at(index(anchor.abs()) - 1, j) * anchor < T::zero() {
                    self.x.column_mut(j).iter_mut().for_each(|x| *x = -*x);
                    negate_low(&mut self.low, j);
                }
            }
        }
    }

    /// Remembers enough of each column's sign to restore it after a fresh start.
    fn note_signs(&mut self) {
        for (j, anchor) in self.columns.anchor.iter_mut().enumerate() {
            let (x, size) = (self.x.column(j), largest(self.x.column(j)));
            let place = x.iter().position(|x| x.abs() == size).unwrap_or(0);
            *anchor = real::<T>(place + 1).copysign(x.at(place));
        }
    }

    /// Scales each column to unit length, from `any_scale` or from near it.
    pub(super) fn normalise_all(&mut self, any_scale: bool, scratch: &mut [T]) {
        let (n, Self { x, low, settings, .. }) = (self.n(), self);
        dispatch!(settings.engine.kernel, T, |simd| for j in 0..n {
            let x = x.column_mut(j);
            if any_scale {
                let scale = Scale::normalising(crate::simd::vector::largest(simd, x));
                // A column of unit length has its largest entry in this range, and is left as it is.
                if !(0..=T::PRECISION / 2).contains(&scale.exponent()) {
                    x.iter_mut().for_each(|x| *x = scale.apply(*x));
                }
            }
            let low = low.as_mut().map_or(scratch.part_mut(0..n), |low| low.column_mut(j));
            low.fill(T::zero());
            normalise(simd, x, low);
        });
    }

    /// Puts the columns in ascending order of their eigenvalues.
    pub(super) fn sort(&mut self) {
        let n = self.n();
        let is_under =
            |columns: &Columns<'_, T>, i, j| columns.eigenvalue(i) < columns.eigenvalue(j);
        if !(1..n).any(|j| is_under(&self.columns, j, j - 1)) {
            return;
        }
        for j in 0..n {
            let least = (j + 1..n)
                .fold(j, |least, k| if is_under(&self.columns, k, least) { k } else { least });
            if least != j {
                self.columns.exchange(j, least);
                self.x.exchange_columns(j, least);
                if let Some(low) = &mut self.low {
                    low.exchange_columns(j, least);
                }
            }
        }
    }

    /// The multiply-adds so far, over n³.
    fn products(&mut self) -> T {
        in_products(*self.operator.multiply_adds(), self.n())
    }

    pub(super) fn announce(&mut self, done: usize, total: usize) -> Result<(), Reason> {
        self.tell(&Event::Progress { done, total })
    }

    /// Tells the observer of an iteration whose costliest block had this plan.
    #[inline(never)]
    pub(super) fn record(
        &mut self,
        plan: &Plan<T>,
        columns: usize,
        check_only: bool,
    ) -> Result<(), Reason> {
        self.summary.iterations += usize::from(!check_only);
        let shifts = plan
            .scheme
            .map(|scheme| (scheme.slices, scheme.left.shift::<T>(), scheme.right.shift::<T>()));
        let (slices, alpha, beta) = shifts.unwrap_or_default();
        let correction =
            self.columns.correction.iter().fold(T::zero(), |most, &one| max(most, one));
        let Summary { iterations: number, estimate, .. } = *self.summary;
        let products = self.summary.products + self.products();
        let iteration = Iteration {
            number,
            check_only,
            columns,
            correction,
            estimate,
            slices,
            alpha,
            beta,
            products,
        };
        self.tell(&Event::Iteration(iteration))
    }

    fn tell(&mut self, event: &Event<T>) -> Result<(), Reason> {
        (self.observer)(event).continue_value().ok_or(Reason::Cancelled)
    }

    /// Puts the outputs in their final form, and has the last word on the status. `outcome` is the
    /// driver's, about the columns `judged`.
    #[inline(never)]
    pub fn finish(
        &mut self,
        outcome: Result<(), Reason>,
        judged: Range<usize>,
        mut values_low: Option<&mut [T]>,
    ) -> Result<(), Error> {
        let (norm, floor, scale) = (self.norm(), self.floor(), self.problem.scale);
        let (inverse, mut value_error, mut underflow) = (scale.inverse(), T::zero(), false);
        // The columns of a tie hold equal shares of its error, but any one may have all of it.
        for group in runs(self.columns.tied) {
            let error =
                min(T::one(), self.columns.error.at(group.start) * real::<T>(group.len()).sqrt());
            self.columns.error.part_mut(group).fill(error);
        }
        for j in 0..self.n() {
            if !self.settings.keep_signs && fix_sign(self.x.column_mut(j)) {
                negate_low(&mut self.low, j);
            }
            let value = self.columns.eigenvalue(j);
            let (high, mut low) = (inverse.apply(value.high()), T::zero());
            if !high.is_finite() && value.is_finite() {
                return Err(Error::EigenvalueOverflow);
            }
            if let Some(values_low) = &mut values_low {
                low = inverse.apply(value.low());
                values_low.set(j, low);
            }
            self.columns.value.set(j, high);
            let rounding =
                ((value.high() - scale.apply(high)) + (value.low() - scale.apply(low))).abs();
            self.columns
                .error
                .set(j, min(T::one(), self.columns.error.at(j) * real(ALONE) + floor));
            if judged.contains(&j) {
                value_error = max((self.columns.value_error.at(j) + rounding) / norm, value_error);
                underflow |= rounding > floor * norm;
            } else {
                self.columns.tied.set(j, T::zero());
            }
        }
        let estimate = max(self.summary.estimate, min(real(2), value_error));
        let status = match outcome {
            Err(reason) => Status::NotMet(reason),
            Ok(()) if estimate <= self.settings.tolerance => Status::Met,
            Ok(()) => Status::NotMet(if underflow { Reason::Underflow } else { Reason::Stalled }),
        };
        let products = self.summary.products + self.products();
        *self.summary = Summary { status, estimate, products, ..*self.summary };
        Ok(())
    }
}

fn negate_low<T: Scalar>(low: &mut Option<MatMut<'_, T>>, j: usize) {
    if let Some(low) = low {
        low.column_mut(j).iter_mut().for_each(|x| *x = -*x);
    }
}
