//! Finding the runs of eigenvalues that the start could not tell apart, and what each needs.

use core::ops::Range;

use crate::base::scalar::{Scalar, real};
use crate::contract::{Reason, SMALL_CLUSTER};
use crate::dense::plan::{Demand, Plans};
use crate::dense::solve::Solve;
use crate::dense::state::State;
use crate::dense::step::Block;
use crate::dense::tuning::{MEASURING_NOISE, RUN_DEFECT, SECOND_REACH, UNRESOLVED_GAP};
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
            let Some(spread) = self.join_multiple(run.clone(), scratch).filter(|_| fits(&run))
            else {
                continue;
            };
            let (noise, reach) = self.plan_rotation(run.clone(), spread);
            let range = Some(self.state.widened(run.clone(), reach)).filter(fits).unwrap_or(run);
            columns.start = range.end;
            self.rotate_run(range.clone(), noise, scratch)
                .inspect_err(|_| self.resurvey(range, true, scratch))?;
        }
        Ok(any)
    }

    /// Rotates a `cluster` and its near neighbours once more. The first rotation has rounded by u of a far greater width, and
    /// at a loose δ that hides gaps which must be resolved.
    pub(super) fn resolve_again(
        &mut self,
        cluster: Range<usize>,
        scratch: &mut [T],
    ) -> Result<(), Reason> {
        let (noise, reach) = self.plan_rotation(cluster.clone(), self.state.within(&cluster));
        let range = self.state.widened(cluster, reach * SECOND_REACH.get());
        if !self.room.fits_square(range.len(), self.operator().parts, scratch.len()) {
            return Ok(());
        }
        self.rotate_run(range.clone(), noise, scratch)
            .inspect_err(|_| self.resurvey(range, true, scratch))
    }

    /// Gives all columns of a `run` one eigenvalue, if the quotients of three agree. That needs no rotation, and
    /// is still to be measured. Otherwise it returns their *spread*: the part of one's residual that lies along the run.
    fn join_multiple(&mut self, run: Range<usize>, scratch: &mut [T]) -> Option<T> {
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
        if !agree {
            let (operator, mut scratch) = (self.operator(), block.rest);
            let mut w = MatMut::take(&mut scratch, operator.parts * run.len(), 1);
            let z = operator.form(self.state.basis.high.as_ref().some_columns(run));
            operator.multiply(
                z.adjoint(),
                block.r.as_ref().some_columns(1..2),
                w.as_mut(),
                scratch,
            );
            return Some(operator.engine.kernel.length(w.column(0)));
        }
        let value = spectrum.get(some[1]);
        run.clone().for_each(|j| spectrum.set(j, value));
        self.resurvey(run, false, scratch);
        None
    }
}
