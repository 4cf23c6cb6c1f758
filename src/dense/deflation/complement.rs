//! Making a cluster Z an orthonormal basis of the complement of the other columns Y.

use core::ops::Range;

use crate::base::guarded::{Subslices, steps};
use crate::base::scalar::{Scalar, real};
use crate::base::scratch::block_width;
use crate::contract::Reason;
use crate::dense::plan::Planner;
use crate::dense::solve::Solve;
use crate::dense::step::{Block, Changes};
use crate::dense::tuning::{COMPLEMENT_BLOCK, COMPLEMENT_NOISE};
use crate::gemm::even_step;
use crate::matrix::MatMut;
use crate::ozaki::Factor;
use crate::problem::MatrixSum;

/// The matrices of a block here: the corrections, a part of them, and three words of the overlaps.
const MATRICES: usize = 5;

impl<T: Scalar> Solve<'_, T> {
    /// Takes the `cluster` to within `allowed` of that, if it can, and estimates its errors. Y is within
    /// `others` of its eigenvectors.
    ///
    /// A plain projection takes off what Z has of Y, and with a loose δ that is all. Otherwise a pass
    /// of Gram and Schmidt follows, whose coefficients are now too small to leave a second order.
    pub fn complete(
        &mut self,
        cluster: &Range<usize>,
        allowed: T,
        others: T,
        scratch: &mut [T],
    ) -> Result<(), Reason> {
        self.subtract_overlaps(cluster, None, scratch)?;
        let mut own = self.departure(cluster, scratch);
        if !(own <= allowed) {
            let (root, before) = (real::<T>(cluster.len()).square_root(), self.defect(scratch));
            let (changes, noise) = self.subtract_overlaps(
                cluster,
                Some(allowed * COMPLEMENT_NOISE.get() / root),
                scratch,
            )?;
            // As in a step: the corrections meet the defect twice, and each other.
            let moved = changes.moved.square_root();
            own = noise * root + ((before + changes.added_defect()) * real(2) + moved) * moved;
            self.state.estimate.rounding_squared += changes.rounded;
        }
        let within = self.measure(cluster, scratch);
        self.state.note_complement(cluster, own, others, within);
        Ok(())
    }

    /// x̂ⱼ ← x̂ⱼ − Σᵢ x̂ᵢ·x̂ᵢᵀx̂ⱼ, normalised, for each column of a `cluster` and all i outside it. Given a
    /// `noise` for those coefficients, i runs over the earlier columns of the cluster too. Returns what
    /// changed, and the noise that they had.
    pub(super) fn subtract_overlaps(
        &mut self,
        cluster: &Range<usize>,
        noise: Option<T>,
        scratch: &mut [T],
    ) -> Result<(Changes<T>, T), Reason> {
        let (operator, n, height) = (self.operator(), self.state.order(), self.state.height());
        let (kernel, parts, mut changes, mut noisiest) =
            (operator.engine.kernel, operator.parts, Changes::none(), T::zero());
        let fit =
            block_width(scratch.len(), height * MATRICES, COMPLEMENT_BLOCK, self.room.products);
        self.state.work.list(cluster.clone());
        for slots in steps(0..cluster.len(), even_step(cluster.len(), fit)) {
            self.announce(slots.start, cluster.len())?;
            let own = cluster.start + slots.start..cluster.start + slots.end;
            let mut block = Block::new(self, slots, scratch);
            let (x, mut scratch) = (self.state.basis.high.as_ref(), &mut *block.rest);
            let (z, [mut y, mut spare]) =
                (x.some_columns(own.clone()), MatMut::take_each(&mut scratch, block.r.shape()));
            block.r.fill(T::zero());
            let sides = [0..if noise.is_some() { own.end } else { cluster.start }, cluster.end..n];
            for side in sides.into_iter().filter(|side| !side.is_empty()) {
                let left = operator.form(x.some_columns(side.clone()));
                let mut overlaps = y.part(0..parts * side.len(), 0..own.len());
                if let Some(noise) = noise {
                    let (factor, mut scratch) = (Factor::general(left.adjoint()), &mut *scratch);
                    let plan = Planner::new(&factor, real::<T>(height).square_root(), &self.state)
                        .whole(noise);
                    let middle = MatMut::take(&mut scratch, overlaps.rows(), own.len());
                    let mut sum =
                        MatrixSum::new(overlaps.as_mut(), middle, plan.slicing.words, &mut scratch);
                    operator.product(&factor, z.into(), &plan.slicing, &mut sum, scratch);
                    sum.round(kernel);
                    noisiest = noisiest.max(plan.noise);
                } else {
                    operator.multiply(left.adjoint(), z, overlaps.as_mut(), scratch);
                }
                // No column loses its overlap with itself, or with a later one.
                for (at, j) in own.clone().enumerate().filter(|_| side.end == own.end) {
                    overlaps.column_mut(at).after_mut(parts * j).fill(T::zero());
                }
                operator.multiply(left, overlaps.as_ref(), spare.as_mut(), scratch);
                (0..own.len()).for_each(|at| {
                    kernel.add_multiple(block.r.column_mut(at), -T::one(), spare.column(at))
                });
            }
            y.assign(z);
            self.adopt(&mut block, &mut changes);
        }
        Ok((changes, noisiest))
    }
}
