//! Taking off some columns what they have of others.

use core::ops::Range;

use super::adopt::Changes;
use super::block::Block;
use crate::base::guarded::{Entries, steps};
use crate::base::scalar::{Scalar, max, real};
use crate::base::scratch::block_width;
use crate::contract::Reason;
use crate::dense::duals::to_rounding;
use crate::dense::plan::Planner;
use crate::dense::solve::Solve;
use crate::dense::tuning::COMPLEMENT_BLOCK;
use crate::gemm::even_step;
use crate::matrix::MatMut;
use crate::ozaki::Factor;
use crate::problem::{Columns, MatrixSum};

/// Which columns those of the work list are made orthogonal to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Against {
    /// The list is a range, and these are all outside it.
    Outside,
    /// Likewise, and the earlier ones inside.
    OutsideAndEarlier,
    /// The list is sorted by errors, and these are all before it there.
    BetterKnown,
}

impl<T: Scalar> Solve<'_, T> {
    /// x̂ⱼ ← x̂ⱼ − Σᵢ x̂ᵢ·x̂ᵢᴴBx̂ⱼ, normalised, for each column of the work list. The coefficients are within a `noise`,
    /// or if there is none in working precision. Returns what changed, and the noise that they had.
    pub fn subtract_overlaps(
        &mut self,
        against: Against,
        noise: Option<T>,
        scratch: &mut [T],
    ) -> Result<(Changes<T>, T), Reason> {
        // Those of a block, and two more words of the overlaps.
        let matrices = if self.operator().b.is_some() { 7 } else { 5 };
        let fit = block_width(
            scratch.len(),
            self.state.height() * matrices,
            COMPLEMENT_BLOCK,
            self.room.products,
        );
        let (count, mut changes, mut noisiest) =
            (self.state.work.len(), Changes::none(), T::zero());
        self.state.estimate.correction.fill(T::zero());
        self.state.estimate.cut.fill(T::zero());
        for slots in steps(0..count, even_step(count, fit)) {
            self.announce(slots.start, count)?;
            let mut block = Block::new(self, slots, scratch);
            noisiest = max(noisiest, self.find_overlaps(&mut block, against, noise));
            self.adopt(&mut block, &mut changes);
        }
        self.duals.forget(usize::MAX);
        Ok((changes, noisiest))
    }

    /// Sets the columns, the coefficients and the corrections of a `block`, and returns the noise.
    fn find_overlaps(&self, block: &mut Block<'_, T>, against: Against, noise: Option<T>) -> T {
        let (operator, state, mut scratch) = (self.operator(), &self.state, &mut *block.rest);
        let (kernel, parts, x, width) =
            (operator.engine.kernel, operator.parts, state.basis.high.as_ref(), block.slots.len());
        let column = |at: usize| state.work.column(block.slots.start + at);
        let [mut y, mut w, mut spare] = MatMut::take_each(&mut scratch, block.r.shape());
        (0..width).for_each(|at| y.column_mut(at).assign(x.column(column(at))));
        let (mut duals, mut of_duals, mut of_overlaps) =
            (Columns::from(y.as_ref()), T::zero(), T::zero());
        if let Some((b, [high, low])) = operator.b.as_ref().zip(block.duals.as_mut()) {
            let plan = noise.map_or(to_rounding(b, state), |noise| {
                Planner::of_pencil(b, T::one(), state).whole(noise)
            });
            let words = [high.as_mut(), low.as_mut(), spare.as_mut()];
            operator.duals(duals, plan.slicing, &mut MatrixSum { words }, scratch);
            (duals, of_duals) =
                (Columns { high: high.as_ref(), low: Some(low.as_ref()) }, plan.noise);
        }
        block.r.fill(T::zero());
        w.fill(T::zero());
        for side in self.sides(against, &block.slots).into_iter().filter(|side| !side.is_empty()) {
            let (left, rows) =
                (operator.form(x.some_columns(side.clone())), parts * side.start..parts * side.end);
            let mut overlaps = w.part(rows.clone(), 0..width);
            if let Some(noise) = noise {
                let (factor, mass, mut scratch) =
                    (Factor::general(left.adjoint()), state.scales.mass, &mut *scratch);
                let size = real::<T>(x.rows()).square_root() * mass.reach * mass.stretch;
                let plan = Planner::new(&factor, size, state).whole(noise);
                let middle = spare.part(0..rows.len(), 0..width);
                let mut sum =
                    MatrixSum::new(overlaps.as_mut(), middle, plan.slicing.words, &mut scratch);
                operator.product(&factor, duals, &plan.slicing, &mut sum, scratch);
                sum.round(kernel);
                of_overlaps = max(of_overlaps, plan.noise);
            } else {
                operator.multiply(left.adjoint(), duals.high, overlaps.as_mut(), scratch);
            }
            for (at, j) in (0..width).map(column).enumerate() {
                for (i, overlap) in
                    side.clone().zip(overlaps.column_mut(at).chunks_exact_mut(parts.max(1)))
                {
                    if !self.precedes(against, i, j) {
                        overlap.fill(T::zero());
                    }
                }
            }
            operator.multiply(left, overlaps.as_ref(), spare.as_mut(), scratch);
            (0..width).for_each(|at| {
                kernel.add_multiple(block.r.column_mut(at), -T::one(), spare.column(at))
            });
        }
        of_duals + of_overlaps
    }

    /// Two ranges that hold all the columns that some `slots` are taken against.
    fn sides(&self, against: Against, slots: &Range<usize>) -> [Range<usize>; 2] {
        let (first, len, n) =
            (self.state.work.column(0), self.state.work.len(), self.state.order());
        match against {
            Against::Outside => [0..first, first + len..n],
            Against::OutsideAndEarlier => [0..first + slots.end, first + len..n],
            Against::BetterKnown => [0..n, 0..0],
        }
    }

    /// Whether column `j` is taken against a column `i` of those.
    fn precedes(&self, against: Against, i: usize, j: usize) -> bool {
        let (work, errors) = (&self.state.work, &self.state.estimate.error);
        match against {
            Against::BetterKnown => (errors.at(i), i) < (errors.at(j), j),
            _ => i < j || i >= work.column(0) + work.len(),
        }
    }
}
