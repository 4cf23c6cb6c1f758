//! The whole-basis step, which corrects a block of columns in place.

use super::basis::normalise;
use super::plan::Plan;
use super::residual::Block;
use super::session::Session;
use super::weigh::Limits;
use crate::base::guarded::{Entries, Parts};
use crate::base::scalar::{Scalar, index, max, min, real};
use crate::matrix::MatRef;
use crate::simd::dispatch;
use crate::simd::vector::{add_multiple, distance};

/// What the steps of one sweep have in common.
pub(crate) struct Sweep<T> {
    pub limits: Limits<T>,
    /// The error that each column should get to.
    pub target: T,
    /// Whether to spare no cost.
    pub thorough: bool,
    /// Whether no column may be shortened.
    pub whole: bool,
    pub norm: T,
    /// ‖I − X̂X̂ᵀ‖, as of now.
    pub defect: T,
}

impl<T: Scalar> Session<'_, T> {
    /// x̂ⱼ ← y + Σᵢ x̂ᵢ·(x̂ᵢᵀr)/(λ̂ⱼ − λ̂ᵢ), normalised, for each column of the block.
    /// Returns the sum of the squares of what the columns moved by.
    #[inline(always)]
    pub(super) fn step(&mut self, block: &mut Block<'_, T>, plan: &Plan<T>, sweep: &Sweep<T>) -> T {
        self.residuals(block, plan);
        self.corrections(block, sweep);
        let moved = self.replace_columns(block);
        self.reassess(block, &sweep.limits);
        moved
    }

    /// Turns each residual into its correction, and estimates the error that this will leave.
    #[inline(never)]
    fn corrections(&mut self, block: &mut Block<'_, T>, sweep: &Sweep<T>) {
        let slots = block.slots.clone();
        let (r, _, mut w, scratch) = block.parts(self.n());
        self.operator.multiply(self.x.as_ref().transposed(), r.as_ref(), w.as_mut(), scratch);

        // All are weighed before any is judged, so that neighbours profit from each other.
        let mut longest = T::zero();
        for (at, slot) in slots.clone().enumerate() {
            let j = self.listed(slot);
            self.columns.weigh(j, w.column_mut(at), &sweep.limits);
            longest = max(longest, self.columns.correction.at(j));
        }
        // Small corrections need few digits. Their rounding acts as more defect.
        let (x, allowed) = (self.x.as_ref(), sweep.target / (longest * real(4)));
        let defect =
            sweep.defect + self.operator.multiply_roughly(x, w.as_ref(), r, allowed, scratch);
        for slot in slots {
            let (j, kernel) = (self.listed(slot), self.settings.engine.kernel);
            self.columns.error.set(j, self.columns.error_after_step(kernel, j, defect));
        }
    }

    /// Makes Y plus the corrections, normalised, the new columns, and leaves a copy in Y.
    #[inline(never)]
    fn replace_columns(&mut self, block: &mut Block<'_, T>) -> T {
        let (slots, mut moved) = (block.slots.clone(), T::zero());
        let (mut corrections, mut y, ..) = block.parts(self.n());
        dispatch!(
            self.settings.engine.kernel,
            T,
            |simd| for (at, slot) in slots.clone().enumerate() {
                let (j, y, correction) =
                    (self.listed(slot), y.column_mut(at), corrections.column_mut(at));
                if let Some(low) = &self.low {
                    add_multiple(simd, correction, T::one(), low.column(j));
                }
                normalise(simd, y, correction);
                if let Some(low) = &mut self.low {
                    low.column_mut(j).assign(correction);
                }
                let change = distance(simd, self.x.column(j), y);
                self.x.column_mut(j).assign(y);
                self.columns.correction.set(j, change);
                moved += change * change;
            }
        );
        moved
    }

    /// Measures the residuals of the new columns. The energy of each is at most its error times its
    /// residual; that of a whole one is taken to be no more than before, unless its residual grew.
    #[inline(never)]
    fn reassess(&mut self, block: &mut Block<'_, T>, limits: &Limits<T>) {
        let (n, width, columns) = (self.n(), block.slots.len(), &mut self.columns);
        let (front, rest) = block.room.cut(n * width);
        let ((y, scratch), listed) = (rest.cut(n * width), front.part_mut(0..width));
        listed.assign(columns.order.part(block.slots.clone()));
        let place = |at: usize| index(listed.at(at));
        // The noise has served, and the residual before the step waits in its place.
        (0..width).map(place).for_each(|j| columns.noise.set(j, columns.residual.at(j)));
        self.operator.survey(MatRef::packed(y, n, width), &place, false, columns, scratch);

        for j in (0..width).map(place) {
            let residual = columns.residual.at(j);
            let growth = max(T::one(), residual / columns.noise.at(j));
            let kept = if columns.cut.at(j).is_zero() {
                columns.energy.at(j) * growth * growth
            } else {
                T::infinity()
            };
            columns.energy.set(j, min(columns.error.at(j) * residual + limits.rounding, kept));
        }
    }
}
