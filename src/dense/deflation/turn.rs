//! Rotating a long run, whose columns are orthonormal already.

use core::ops::Range;

use crate::base::guarded::{Subslices, steps};
use crate::base::scalar::{Ratio, Scalar, largest_or_nan, max, min, real, sum_of_squares};
use crate::base::scratch::take;
use crate::contract::{Readiness, Reason};
use crate::dense::plan::{Demand, Plans};
use crate::dense::solve::Solve;
use crate::dense::step::Block;
use crate::dense::tuning::{
    LEAST_REACH, LINK_ANGLE, RESOLVING_NOISE, RUN_BLOCK, RUN_CUT, RUN_ROUNDING, RUN_WIDTH,
};
use crate::gemm::even_step;
use crate::matrix::MatMut;

impl<T: Scalar> Solve<'_, T> {
    /// The relative noise that the rotation of a `run` with this `spread` aims at, and how far beyond it should reach.
    pub(super) fn plan_rotation(&self, run: Range<usize>, spread: T) -> (T, T) {
        let (goal, state, u, size) =
            (&self.request.goal, &self.state, T::UNIT_ROUNDOFF, real::<T>(run.len()));
        let (scale, norm) = (state.scales.least(run.clone()), state.scales.norm());
        // What each column may add to the error of a clustered eigenvalue.
        let mut noise = goal.clustered_value_budget(scale, norm) / norm / size.square_root();
        let gap = goal.cluster_gaps(Readiness::Usual).form * scale;
        if gap * size < spread * RUN_WIDTH.get() {
            // It is too wide for one cluster. One step must then do for its columns, and that squares their angles.
            noise = min(noise, gap / norm * goal.tolerance().square_root() * RESOLVING_NOISE.get());
        }
        // The rotation rounds by u of its width.
        let Ratio(power, root) = LEAST_REACH;
        let least = T::power_of_two(-T::PRECISION * power as i32 / root as i32);
        let reach = max(least, min(u.square_root(), noise / u * RUN_ROUNDING.get()));
        (noise * norm / state.scales.of(run), reach * norm)
    }

    /// Rotates a `range`, on residuals within a relative `noise`. Only half of its matrix is formed, and the ordinary
    /// solver has the room of the blocks.
    pub(super) fn rotate_run(
        &mut self,
        range: Range<usize>,
        noise: T,
        mut scratch: &mut [T],
    ) -> Result<(), Reason> {
        let (operator, size, parts) = (self.operator(), range.len(), self.operator().parts);
        let square = take(&mut scratch, parts * size * size);
        self.state.work.list(range.clone());
        let (norm, residuals) =
            (self.state.scales.norm(), self.state.estimate.residual.part(range.clone()));
        // An eigenvalue outside moves those of the range by the squares of its components over its gap.
        let squares = sum_of_squares(residuals) / real(self.state.order());
        let feels_outside = squares > noise * norm * self.state.nearest_gap(range.clone());
        // Otherwise the columns may be cut. Within the range that turns them by no more than it took off, and
        // beyond it counts times the residuals.
        let truncation = match feels_outside {
            true => T::infinity(),
            false => largest_or_nan(residuals) / norm / noise * RUN_CUT.get(),
        };
        let demand = Demand { truncation, noise: noise.recip() };
        let plans = Plans::of_residuals(operator, &self.planner(), &self.state, &demand);
        let width = even_step(size, self.room.block_width(scratch.len()).min(RUN_BLOCK));
        // From the last block to the first, so that each residual meets columns that are corrected already.
        for done in steps(0..size, width) {
            self.announce(done.start, size)?;
            let slots = size - done.end..size - done.start;
            let mut block = Block::new(self, slots.clone(), scratch);
            self.find_residuals(&mut block, &plans);
            if feels_outside {
                self.correct_outside(&range, &mut block);
            }
            let x =
                self.state.basis.high.as_ref().some_columns(range.start + slots.start..range.end);
            let (mut t, first) = (MatMut::packed(square, parts * size, size), parts * slots.start);
            t.part(0..first, slots.clone()).fill(T::zero());
            let lower = t.part(first..parts * size, slots);
            operator.multiply(operator.form(x).adjoint(), block.r.as_ref(), lower, block.rest);
        }
        self.rotate(range, square, scratch)
    }

    /// Takes the first-order step for a `block` of a `range`, against the columns outside it. The products of such
    /// columns with the old residuals are the Schur complement: they have what the outside does to the range.
    fn correct_outside(&mut self, range: &Range<usize>, block: &mut Block<'_, T>) {
        let (operator, state, mut scratch) = (self.operator(), &mut self.state, &mut *block.rest);
        let [mut w, mut correction] = MatMut::take_each(&mut scratch, block.r.shape());
        let columns = range.start + block.slots.start..range.start + block.slots.end;
        for side in
            [0..range.start, range.end..state.order()].into_iter().filter(|it| !it.is_empty())
        {
            let x = operator.form(state.basis.high.as_ref().some_columns(side.clone()));
            let mut w = w.part(0..operator.parts * side.len(), 0..columns.len());
            operator.multiply(x.adjoint(), block.r.as_ref(), w.as_mut(), scratch);
            for (at, j) in columns.clone().enumerate() {
                let entries = w.column_mut(at).chunks_exact_mut(operator.parts.max(1));
                for (entry, gap) in entries.zip(state.spectrum.gaps(side.clone(), j)) {
                    let is_small =
                        entry.iter().all(|part| part.abs() < gap.abs() * LINK_ANGLE.get());
                    entry
                        .iter_mut()
                        .for_each(|part| *part = if is_small { *part / gap } else { T::zero() });
                }
            }
            operator.multiply(x, w.as_ref(), correction.as_mut(), scratch);
            for (at, j) in columns.clone().enumerate() {
                state.basis.kernel.add_multiple(
                    state.basis.high.column_mut(j),
                    T::one(),
                    correction.column(at),
                );
            }
        }
    }
}
