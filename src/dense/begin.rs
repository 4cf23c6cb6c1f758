//! The first vectors: the caller's, or the ordinary solver's.

use core::ops::Range;

use super::plan::Prospect;
use super::signs::Sketch;
use super::solve::{Problem, Solve};
use super::tuning::{FRESH_RESIDUAL, STALE_SHARE};
use crate::base::scalar::{Scalar, real, sum_of_squares};
use crate::base::watch::Stop;
use crate::contract::{Event, watching};

impl<T: Scalar> Solve<'_, T> {
    /// Finds the first vectors, or adopts the caller's if they are to be `used`. They are then at unit length and
    /// in ascending order, with their eigenvalues, scales and residuals.
    pub fn begin(&mut self, is_used: bool, scratch: &mut [T]) -> Result<(), Stop> {
        let n = self.state.order();
        if self.request.has_start {
            let basis = &mut self.state.basis;
            for units in self.problem.units.iter() {
                (0..n).for_each(|j| units.scale_direction(basis.high.column_mut(j)));
            }
            basis.bring_near_unit_length();
            self.normalise(false, scratch);
        }
        if !is_used {
            return self.start_afresh(scratch);
        }
        self.survey(0..n, true, scratch);
        self.state.sort();
        Ok(())
    }

    /// Whether a fresh start would cost less than refining the `judged` columns of the caller's. The ordinary solver
    /// takes about as long as one step on all.
    pub fn is_stale(&self, judged: Range<usize>) -> bool {
        let (state, request) = (&self.state, self.request);
        let (n, mass) = (real::<T>(state.order()), state.scales.mass);
        let fresh = mass.roundoff * n * state.scales.norm() * FRESH_RESIDUAL.get();
        // With mixed units, a fresh start knows nothing of the small scales.
        if request.keep_start
            || request.polish
            || request.max_iterations == 0
            || state.has_mixed_units()
            || sum_of_squares(state.estimate.residual).square_root() <= fresh
        {
            return false;
        }
        let target = request.goal.largest_estimate() / real::<T>(judged.len()).square_root();
        let needs_two = |&j: &usize| !Prospect::of(state, j, T::zero()).is_last(target);
        real::<T>(judged.filter(needs_two).count()) > n * STALE_SHARE.get()
    }

    /// Replaces the vectors by the ordinary solver's, or if that is cancelled by the identity.
    pub fn start_afresh(&mut self, scratch: &mut [T]) -> Result<(), Stop> {
        self.summary.restarted |= self.request.has_start;
        self.decompose(scratch).inspect_err(|_| self.state.basis.high.fill_identity())?;
        self.normalise(true, scratch);
        self.survey(0..self.state.order(), false, scratch);
        Ok(())
    }

    /// Writes the ordinary solver's eigenpairs. If it fails to converge, the residuals show that.
    fn decompose(&mut self, mut scratch: &mut [T]) -> Result<(), Stop> {
        let (Problem { operator, reduction, decompose, .. }, basis) =
            (self.problem, &mut self.state.basis);
        let old = self.request.keep_signs.then(|| {
            reduction.reduce(&mut basis.high);
            Sketch::of(basis, self.room.start, &mut scratch)
        });
        let values = self.state.spectrum.in_one_word(0..basis.high.columns());
        let watch = &mut watching(self.observer, |done, total| Event::Start { done, total });
        let scale = reduction.write_reduced(&mut basis.high, scratch, watch)?;
        decompose(operator.engine, values, &mut basis.high, scratch, watch)?;
        values.iter_mut().for_each(|value| *value = scale.inverse().apply(*value));
        old.into_iter().for_each(|old| old.restore_signs(basis, scratch));
        reduction.expand_all(&mut basis.high, scratch, watch)
    }

    /// Scales the high words to unit length. Those that are `fresh` from the reduction of a pencil are taken to
    /// have it: accurate lengths would cost as much as half a step.
    pub fn normalise(&mut self, is_fresh: bool, scratch: &mut [T]) {
        let operator = self.operator();
        self.first_defect = None;
        self.state.basis.low.iter_mut().for_each(|low| low.fill(T::zero()));
        self.duals.forget(usize::MAX);
        for j in 0..self.state.order() {
            let mut measure = || {
                self.duals.fetch(operator, &self.state, j, scratch);
                self.state
                    .basis
                    .words()
                    .column(j)
                    .dot(operator.engine.kernel, self.duals.get(&self.state, j))
            };
            let squares = operator.b.map(|_| if is_fresh { T::one().into() } else { measure() });
            self.state.basis.normalise_column(j, squares, scratch);
        }
        self.state.estimate.doubt(0..self.state.order());
        self.state.orient(0..self.state.order(), scratch);
        self.duals.forget(usize::MAX);
    }
}
