//! The whole-basis step.

use core::ops::Range;

use super::adopt::Changes;
use super::band::Piece;
use super::block::{Block, dual};
use super::narrow;
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, max, min, real};
use crate::contract::Reason;
use crate::dense::estimate::Limits;
use crate::dense::plan::{Aim, Plans};
use crate::dense::solve::Solve;
use crate::dense::state::{State, pieces};
use crate::dense::tuning::{ROUGH_FLOOR, ROUGH_GAP_SHARE, ROUGH_SHARE, SPARE_SHARE};
use crate::matrix::MatMut;
use crate::problem::Column;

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
        let first_defect = self.implied_defect().unwrap_or_else(|| self.rough_defect(scratch));
        let rounded_before = self.state.estimate.rounding_squared;
        let (mut done, mut changes) = (0, Changes::none());
        let mut spare = aim.target.powi(2) * real(count) * SPARE_SHARE.get();
        while done < count {
            self.announce(done, count)?;
            let (defect, most) =
                (first_defect + changes.added_defect(), done..count.min(done + width));
            let (mut slots, mut plans) = self.plan_step(most.clone(), aim, defect);
            // Close columns can be forecast sharply only once their neighbours have been read.
            let is_hard = slots.end < most.end
                && slots.clone().any(|slot| {
                    self.state.needs_neighbours(self.state.work.column(slot), aim.target, defect)
                });
            let all = if is_hard { most } else { slots.clone() };
            self.state.work.sort_some(all.clone());
            let (mut block, mut dual_noise) = (Block::new(self, all.clone(), scratch), T::zero());
            while done < all.end {
                if is_hard {
                    (slots, plans) = self.plan_step(done..all.end, aim, defect);
                }
                let earlier =
                    self.costliest.filter(|plan| done > 0 && plan.time() > plans.a.time());
                (self.costliest, done) = (earlier.or(Some(plans.a)), slots.end);
                self.find_some_residuals(&mut block, slots.clone(), &plans);
                dual_noise = max(dual_noise, plans.dual_noise());
            }
            self.find_corrections(&mut block, aim, (defect, &mut spare), dual_noise);
            self.adopt(&mut block, &mut changes);
            // The rounding of a column that has been replaced is gone, but has no share of its own.
            let before = if done == n { T::zero() } else { rounded_before };
            self.state.estimate.rounding_squared = before + changes.rounded;
        }
        Ok(())
    }

    /// The first of some `slots` that can share their plans, and those.
    fn plan_step(
        &self,
        mut slots: Range<usize>,
        aim: &Aim<'_, T>,
        defect: T,
    ) -> (Range<usize>, Plans<T>) {
        let plans =
            Plans::of_step(self.operator(), &self.planner(), &self.state, &mut slots, aim, defect);
        (slots, plans)
    }

    /// Turns each residual into its correction, and estimates the error that this will leave.
    fn find_corrections(
        &mut self,
        block: &mut Block<'_, T>,
        aim: &Aim<'_, T>,
        (defect, spare): (T, &mut T),
        dual_noise: T,
    ) {
        // All are read before any is forecast, so that neighbours profit from each other.
        let (mut left, mut rough) = (block.slots.clone(), T::zero());
        while !left.is_empty() {
            let piece = match self.has_bands(aim) {
                true => self.state.next_piece(left.clone(), aim, spare),
                false => (left.clone(), None),
            };
            left.start = piece.0.end;
            rough = max(rough, self.correct_piece(block, piece, aim, defect));
        }
        for slot in block.slots.clone() {
            // Its length, and its angles within its cluster, come from its dual.
            let (state, j) = (&self.state, self.state.work.column(slot));
            let of_dual = dual_noise * real::<T>(state.clusters.around(j).len()).square_root();
            self.state.estimate.set_error(j, state.error_after_step(j, defect + rough) + of_dual);
        }
    }

    /// Finds the corrections of a piece of a `block`. Returns what they are off by, over their length, if that is
    /// more than working precision leaves. It acts as more `defect`.
    fn correct_piece(
        &mut self,
        block: &mut Block<'_, T>,
        (slots, band): Piece,
        aim: &Aim<'_, T>,
        defect: T,
    ) -> T {
        let (operator, mut scratch) = (self.operator(), &mut *block.rest);
        let [mut y, mut w] = MatMut::take_each(&mut scratch, block.r.shape());
        let own = slots.start - block.slots.start..slots.end - block.slots.start;
        let (mut r, w_own) = (block.r.some_columns(own.clone()), w.some_columns(own.clone()));
        match &band {
            Some(band) => self.band_components(
                (slots.clone(), band),
                [y.some_columns(own.clone()), w_own, r.as_mut()],
                scratch,
            ),
            None => operator.multiply(
                operator.form(self.state.basis.high.as_ref()).adjoint(),
                r.as_ref(),
                w_own,
                scratch,
            ),
        }
        let mut longest = T::zero();
        for (at, slot) in own.clone().zip(slots.clone()) {
            let j = self.state.work.column(slot);
            let far = band
                .as_ref()
                .map_or(T::zero(), |band| self.state.beyond(band, j) * (T::one() + defect));
            // The residual has served, and is room for the while.
            let (so_far, spare) = (w.some_columns(0..at + 1), r.column_mut(at - own.start));
            self.find_coefficients((slot, far), so_far, spare, &block.duals, aim);
            if band.is_none() {
                self.restore_phase(
                    j,
                    dual(&block.duals, at, y.column(at).into()),
                    w.column_mut(at),
                );
            }
            longest = max(longest, self.state.estimate.correction.at(j));
        }
        let (x, w) = (self.state.basis.high.as_ref(), w.as_ref().some_columns(own));
        // Small corrections need few digits.
        if let Some(error) = self.rough_error(slots, aim, longest).filter(|_| band.is_none()) {
            narrow::multiply(operator, x, w, r, scratch);
            return error;
        }
        let band = band.unwrap_or(0..x.columns());
        let rows = operator.parts * band.start..operator.parts * band.end;
        operator.multiply(
            operator.form(x.some_columns(band)),
            w.part(rows, 0..w.columns()),
            r,
            scratch,
        );
        T::zero()
    }

    /// Cutting complex column `j` has turned it a little. If it is to keep its phase, this adds to its coefficients `w`
    /// what turns it back, given the `dual` of what was left.
    fn restore_phase(&mut self, j: usize, dual: Column<'_, T>, w: &mut [T]) {
        let State { basis, estimate, .. } = &mut self.state;
        if basis.phases().is_some_and(|phases| phases.keep) && !estimate.cut.at(j).is_zero() {
            let angle = basis.words().column(j).imaginary_dot(basis.kernel, dual).high();
            w.set(2 * j + 1, -angle);
            estimate.correction.set(j, estimate.correction.at(j) + angle.abs());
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

    /// Turns w = X̂ᵀrⱼ into the coefficients of the correction, or links the column. It is in this `slot`, and w is the
    /// last of those of its block `so_far`, which has these `duals`. It leaves out a correction as long as `far`.
    ///
    /// Within a cluster they are those of Gram and Schmidt, −x̂ᵢᵀx̂ⱼ for each earlier column as that will be. So a
    /// cluster becomes orthonormal with no scratch of its own, and its columns are rounded only once.
    fn find_coefficients(
        &mut self,
        (slot, far): (usize, T),
        so_far: MatMut<'_, T>,
        spare: &mut [T],
        duals: &Option<[MatMut<'_, T>; 2]>,
        aim: &Aim<'_, T>,
    ) {
        let (j, at) = (self.state.work.column(slot), so_far.columns().saturating_sub(1));
        let (earlier, mut w) = so_far.split_columns(at);
        let w = w.column_mut(0);
        let (operator, state) = (self.operator(), &mut self.state);
        let (cluster, parts) = (state.clusters.around(j), state.basis.parts());
        let limits = Limits { far, ..aim.limits(state, cluster.clone()) };
        let link = if let Some(phases) = state.basis.phases() {
            let moduli = spare.part_mut(0..state.order());
            phases.split(w, moduli);
            let link = state.read_components(j, moduli, &limits);
            phases.join(w, moduli);
            link
        } else {
            state.read_components(j, w, &limits)
        };
        // A linked column still follows the rest of its cluster, or its error along those would keep the link up.
        link.iter().for_each(|link| state.links.add(link.clone()));
        let link = link.unwrap_or(j..j);
        // Columns in the focus yield to all that rest, so that those need no step.
        let [before, within, after] = pieces(&state.focus, cluster.clone());
        let others = match within.contains(&j) {
            true => [cluster.start..j, after],
            false => [before.start..before.end.min(j), after.start..after.end.min(j)],
        };
        let (dual, mut squares) = (dual(duals, at, state.basis.words().column(j)), T::zero());
        for i in others.iter().cloned().flatten().filter(|i| !link.contains(i)) {
            let is_in_block = i < j && j - i <= at && state.work.column(slot - (j - i)) == i;
            let turn = |part: usize| {
                if is_in_block { earlier.at(parts * j + part, at - (j - i)) } else { T::zero() }
            };
            for (part, defect) in state.basis.defect(i, j, dual).into_iter().enumerate().take(parts)
            {
                let coefficient = -defect + if part == 0 { -turn(part) } else { turn(part) };
                w.set(parts * i + part, coefficient);
                squares += coefficient * coefficient;
            }
            operator.count(2 * parts as u64 * state.height() as u64);
        }
        let length = squares.square_root();
        if length < limits.angle {
            state.estimate.correction.set(j, state.estimate.correction.at(j) + length);
        } else {
            w.part_mut(parts * cluster.start..parts * cluster.end).fill(T::zero());
            state.estimate.forget(j);
            state.links.add(cluster);
        }
    }
}
