//! Finding the runs of eigenvalues that the start could not tell apart, and rotating the long ones.

use core::ops::Range;

use crate::base::guarded::{Subslices, steps};
use crate::base::scalar::{Ratio, Scalar, largest_or_nan, max, min, real};
use crate::base::scratch::take;
use crate::contract::{Readiness, Reason, SMALL_CLUSTER};
use crate::dense::plan::{Demand, Plans};
use crate::dense::solve::Solve;
use crate::dense::state::State;
use crate::dense::step::Block;
use crate::dense::tuning::{
    LEAST_REACH, MEASURING_NOISE, RESOLVING_NOISE, RUN_BLOCK, RUN_CUT, RUN_DEFECT, RUN_ROUNDING,
    RUN_WIDTH, UNRESOLVED_GAP,
};
use crate::gemm::even_step;
use crate::matrix::MatMut;

impl<T: Scalar> State<'_, T> {
    /// The first run of two or more `columns` whose gaps are at the rounding of the ordinary solver.
    fn next_run(&self, columns: Range<usize>) -> Option<Range<usize>> {
        let least = self.scales.mass.roundoff * UNRESOLVED_GAP.get() * self.scales.norm();
        let is_near = |j: usize| self.spectrum.gap(j - 1, j) < least;
        let second = (columns.start + 1..columns.end).find(|&j| is_near(j))?;
        Some(second - 1..(second..columns.end).find(|&j| !is_near(j)).unwrap_or(columns.end))
    }

    /// Makes clusters of the short runs among some columns, on trial. Eigenvalues that are equal by symmetry then
    /// take one step and no rotation. The others are found out by that step, as they would have been.
    pub(super) fn join_short_runs(&mut self, mut columns: Range<usize>) {
        while let Some(run) = self.next_run(columns.clone()) {
            columns.start = run.end;
            if run.len() <= SMALL_CLUSTER {
                (run.start..run.end - 1).for_each(|j| self.clusters.set(j, true));
                self.estimate.doubt(self.clusters.around(run.start));
            }
        }
    }

    /// `range` with all columns within `reach` of it.
    fn widened(&self, range: Range<usize>, reach: T) -> Range<usize> {
        let (n, is_near) = (self.order(), |i: usize, j: usize| self.spectrum.gap(i, j) < reach);
        let start = (0..range.start).find(|&i| is_near(i, range.start)).unwrap_or(range.start);
        start..(range.end..n).find(|&j| !is_near(range.end - 1, j)).unwrap_or(n)
    }
}

impl<T: Scalar> Solve<'_, T> {
    /// Makes a cluster of each long run among some columns that is one eigenvalue, and rotates the others with
    /// their neighbours. Returns whether there was any.
    ///
    /// # Errors
    ///
    /// [`Reason::Cancelled`].
    pub(super) fn resolve_long_runs(
        &mut self,
        mut columns: Range<usize>,
        scratch: &mut [T],
    ) -> Result<bool, Reason> {
        let (room, parts, available, mut any) =
            (self.room, self.operator().parts, scratch.len(), false);
        let fits = |range: &Range<usize>| room.fits_square(range.len(), parts, available);
        let coarseness = T::UNIT_ROUNDOFF * self.state.scales.mass.condition;
        let largest_defect = coarseness * real(self.state.order()) * RUN_DEFECT.get();
        while let Some(run) = self.state.next_run(columns.clone()) {
            columns.start = run.end;
            if run.len() <= SMALL_CLUSTER {
                continue;
            }
            if !(any || self.rough_defect(scratch) <= largest_defect) {
                break;
            }
            any = true;
            if self.join_multiple(run.clone(), scratch) || !fits(&run) {
                continue;
            }
            let (noise, reach) = self.plan_rotation(run.clone());
            let range = Some(self.state.widened(run.clone(), reach)).filter(fits).unwrap_or(run);
            columns.start = range.end;
            self.rotate_run(range.clone(), noise, scratch)
                .inspect_err(|_| self.resurvey(range, true, scratch))?;
        }
        Ok(any)
    }

    /// Gives all columns of a `run` one eigenvalue, if the quotients of three agree. That needs no rotation, and
    /// is still to be measured.
    fn join_multiple(&mut self, run: Range<usize>, scratch: &mut [T]) -> bool {
        let (state, some) = (&mut self.state, [run.start, run.start + run.len() / 2, run.end - 1]);
        let budget = self
            .request
            .goal
            .clustered_value_budget(state.scales.least(run.clone()), state.scales.norm());
        let each = budget / real(run.len());
        state.work.list(0..0);
        some.into_iter().for_each(|j| state.work.extend(j..j + 1));
        let demand = Demand::whole(each * MEASURING_NOISE.get() / state.scales.of(run.clone()));
        let plans = Plans::of_residuals(self.operator(), &self.planner(), &self.state, &demand);
        let mut block = Block::new(self, 0..some.len(), scratch);
        self.find_residuals(&mut block, &plans);
        let spectrum = &mut self.state.spectrum;
        let agree = some.iter().all(|&j| spectrum.gap(j, some[1]).abs() <= each);
        if agree {
            let value = spectrum.get(some[1]);
            run.clone().for_each(|j| spectrum.set(j, value));
            self.resurvey(run, false, scratch);
        }
        agree
    }

    /// The relative noise that the rotation of a `run` aims at, and how far beyond it should reach.
    fn plan_rotation(&self, run: Range<usize>) -> (T, T) {
        let (goal, state, u, size) =
            (&self.request.goal, &self.state, T::UNIT_ROUNDOFF, real::<T>(run.len()));
        let (scale, norm) = (state.scales.least(run.clone()), state.scales.norm());
        // What each column may add to the error of a clustered eigenvalue.
        let each = goal.clustered_value_budget(scale, norm) / norm / size.square_root();
        let may_be_one =
            goal.cluster_gaps(Readiness::Usual).form * scale * size > u * RUN_WIDTH.get() * norm;
        let resolving = real::<T>(state.order()).square_root() * u * u * RESOLVING_NOISE.get();
        // The rotation rounds by u of its width, and leaves the squared residuals over its reach.
        let Ratio(power, root) = LEAST_REACH;
        let least = T::power_of_two(-T::PRECISION * power as i32 / root as i32);
        let reach = max(least, min(u.square_root(), each / u * RUN_ROUNDING.get()));
        let noise = each * norm / state.scales.of(run);
        (if may_be_one { noise } else { min(noise, resolving) }, reach * norm)
    }

    /// Rotates one `range` that is orthonormal already, on residuals within a relative `noise`. Only half of its
    /// matrix is formed, and the ordinary solver has the room of the blocks.
    fn rotate_run(
        &mut self,
        range: Range<usize>,
        noise: T,
        mut scratch: &mut [T],
    ) -> Result<(), Reason> {
        let (operator, size, parts) = (self.operator(), range.len(), self.operator().parts);
        let square = take(&mut scratch, parts * size * size);
        self.state.work.list(range.clone());
        // The columns may be cut. Within the range that turns them by no more than it took off, and
        // otherwise it counts times the residuals.
        let residual = largest_or_nan(self.state.estimate.residual.part(range.clone()))
            / self.state.scales.norm();
        let demand = Demand { truncation: residual / noise * RUN_CUT.get(), noise: noise.recip() };
        let plans = Plans::of_residuals(operator, &self.planner(), &self.state, &demand);
        for slots in
            steps(0..size, even_step(size, self.room.block_width(scratch.len()).min(RUN_BLOCK)))
        {
            self.announce(slots.start, size)?;
            let mut block = Block::new(self, slots.clone(), scratch);
            self.find_residuals(&mut block, &plans);
            let x =
                self.state.basis.high.as_ref().some_columns(range.start + slots.start..range.end);
            let (mut t, first) = (MatMut::packed(square, parts * size, size), parts * slots.start);
            t.part(0..first, slots.clone()).fill(T::zero());
            let lower = t.part(first..parts * size, slots);
            operator.multiply(operator.form(x).adjoint(), block.r.as_ref(), lower, block.rest);
        }
        self.rotate(range, square, scratch)
    }
}
