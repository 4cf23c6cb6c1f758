//! The whole-basis step.

use core::ops::Range;

use super::adopt::Changes;
use super::block::{Block, dual};
use super::narrow;
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, max, min, real, sum_of_squares};
use crate::contract::Reason;
use crate::dense::plan::{Aim, Plans};
use crate::dense::solve::Solve;
use crate::dense::tuning::{ROUGH_FLOOR, ROUGH_GAP_SHARE, ROUGH_SHARE};
use crate::matrix::MatMut;

impl<T: Scalar> Solve<'_, T> {
    /// x̂ⱼ ← y + Σᵢ x̂ᵢ·(x̂ᵢᵀr)/(λ̂ⱼ − λ̂ᵢ), normalised, for each column of the work list.
    ///
    /// # Errors
    ///
    /// [`Reason::Cancelled`], between two blocks.
    pub fn correct_columns(&mut self, aim: &Aim<'_, T>, scratch: &mut [T]) -> Result<(), Reason> {
        let (n, count, width) =
            (self.state.order(), self.state.work.len(), self.room.block_width(scratch.len()));
        self.state.estimate.correction.fill(T::zero());
        self.state.links.clear(0..n);
        let (first_defect, rounded_before) =
            (self.defect(scratch), self.state.estimate.rounding_squared);
        let (mut done, mut changes) = (0, Changes::none());
        while done < count {
            self.announce(done, count)?;
            let (defect, mut slots) =
                (first_defect + changes.added_defect(), done..count.min(done + width));
            let plans = Plans::of_step(
                self.operator(),
                &self.planner(),
                &self.state,
                &mut slots,
                aim,
                defect,
            );
            let earlier = self.costliest.filter(|plan| done > 0 && plan.time() > plans.a.time());
            (self.costliest, done) = (earlier.or(Some(plans.a)), slots.end);

            let mut block = Block::new(self, slots, scratch);
            self.find_residuals(&mut block, &plans);
            self.find_corrections(&mut block, aim, defect, plans.dual_noise());
            self.adopt(&mut block, &mut changes);
            // The rounding of a column that has been replaced is gone, but has no share of its own.
            let before = if done == n { T::zero() } else { rounded_before };
            self.state.estimate.rounding_squared = before + changes.rounded;
        }
        Ok(())
    }

    /// Turns each residual into its correction, and estimates the error that this will leave.
    fn find_corrections(
        &mut self,
        block: &mut Block<'_, T>,
        aim: &Aim<'_, T>,
        mut defect: T,
        dual_noise: T,
    ) {
        let (operator, slots, mut scratch) =
            (self.operator(), block.slots.clone(), &mut *block.rest);
        let [_, mut w] = MatMut::take_each(&mut scratch, block.r.shape());
        let adjoint = operator.form(self.state.basis.high.as_ref()).adjoint();
        operator.multiply(adjoint, block.r.as_ref(), w.as_mut(), scratch);

        // All are read before any is forecast, so that neighbours profit from each other.
        let mut longest = T::zero();
        for (at, slot) in slots.clone().enumerate() {
            // The residual has served, and is room for the while.
            let j = self.state.work.column(slot);
            self.find_coefficients(
                j,
                w.column_mut(at),
                block.r.column_mut(at),
                (&block.duals, at),
                aim,
            );
            longest = max(longest, self.state.estimate.correction.at(j));
        }
        // Small corrections need few digits. Their rounding acts as more defect.
        let (x, r) = (self.state.basis.high.as_ref(), block.r.as_mut());
        match self.rough_error(slots.clone(), aim, longest) {
            Some(error) => {
                narrow::multiply(operator, x, w.as_ref(), r, scratch);
                defect += error;
            }
            None => operator.multiply(operator.form(x), w.as_ref(), r, scratch),
        }
        for slot in slots {
            // Its length, and its angles within its cluster, come from its dual.
            let (state, j) = (&self.state, self.state.work.column(slot));
            let of_dual = dual_noise * real::<T>(state.clusters.around(j).len()).square_root();
            self.state.estimate.set_error(j, state.error_after_step(j, defect) + of_dual);
        }
    }

    /// The error that `f32` would add to the corrections of some `slots`, over their length, if it is faster and
    /// the `longest` can bear that. Such an error raises the residuals, and those count over the gaps.
    fn rough_error(&self, slots: Range<usize>, aim: &Aim<'_, T>, longest: T) -> Option<T> {
        let (state, mass) = (&self.state, self.state.scales.mass);
        let error = narrow::error::<T>(slots.len())? * mass.condition.square_root();
        let nearest =
            |slot: usize| state.nearest_gap(state.clusters.around(state.work.column(slot)));
        let gap = slots.map(nearest).fold(T::infinity(), min) / state.scales.norm();
        let bearable = max(gap * ROUGH_GAP_SHARE.get(), mass.roundoff * ROUGH_FLOOR.get());
        // With widely mixed units, entries that `f32` would flush still count.
        let is_in_range =
            self.problem.balance.is_none_or(|balance| narrow::holds(balance.least_scale));
        (is_in_range && error * longest <= min(aim.target * ROUGH_SHARE.get(), bearable))
            .then_some(error)
    }

    /// Turns w = X̂ᵀrⱼ into the coefficients of the correction, or links the column. It is number `at` of a block
    /// with these `duals`.
    ///
    /// Within a cluster they are those of Gram and Schmidt, −x̂ᵢᵀx̂ⱼ for each earlier column. So a cluster becomes
    /// orthonormal with no scratch of its own, and its columns are rounded only once.
    fn find_coefficients(
        &mut self,
        j: usize,
        w: &mut [T],
        spare: &mut [T],
        (duals, at): (&Option<[MatMut<'_, T>; 2]>, usize),
        aim: &Aim<'_, T>,
    ) {
        let (operator, state) = (self.operator(), &mut self.state);
        let (cluster, parts) = (state.clusters.around(j), state.basis.parts());
        let limits = aim.limits(state, cluster.clone());
        let link = if let Some(phases) = state.basis.phases() {
            let moduli = spare.part_mut(0..state.order());
            phases.split(w, moduli);
            let link = state.read_components(j, moduli, &limits);
            phases.join(w, moduli);
            link
        } else {
            state.read_components(j, w, &limits)
        };
        if let Some(link) = link {
            return state.links.add(link);
        }
        let (earlier, dual) = (
            w.part_mut(parts * cluster.start..parts * j),
            dual(duals, at, state.basis.words().column(j)),
        );
        for (i, coefficient) in (cluster.start..).zip(earlier.chunks_exact_mut(parts)) {
            // One that the step has set already turns the columns, and makes them orthogonal too.
            if coefficient.iter().all(T::is_zero) {
                coefficient
                    .iter_mut()
                    .zip(state.basis.defect(i, j, dual))
                    .for_each(|(part, defect)| *part = -defect);
            }
        }
        operator.count(2 * earlier.len() as u64 * state.height() as u64);
        let length = sum_of_squares(earlier).square_root();
        if length < limits.angle {
            state.estimate.correction.set(j, state.estimate.correction.at(j) + length);
        } else {
            earlier.fill(T::zero());
            state.estimate.forget(j);
            state.links.add(cluster);
        }
    }
}
