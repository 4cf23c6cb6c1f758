//! Columns too close for a first-order step: orthonormalising them, and rotating them apart.

use core::ops::Range;

use super::columns::{largest, sum_of_squares};
use super::plan::Demand;
use super::report::Reason;
use super::residual::Block;
use super::session::Session;
use crate::arith::compensated::dot_on;
use crate::arith::eft::two_sum;
use crate::arith::pair::Pair;
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::scalar::{Scalar, Scale, max, min, ratio, real};
use crate::base::scratch::{ScratchLen, block_width, take};
use crate::gemm::DEPTH;
use crate::matrix::{MatMut, MatRef};
use crate::problem::fix_sign;
use crate::simd::dispatch;
use crate::simd::vector::dot;

/// The fewest columns in a block that the least scratch allows for.
pub(super) const LEAST_WIDTH: usize = 8;

/// How [`Session::transform`] uses the product XM.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Add,
    Replace,
}

impl<T: Scalar> Session<'_, T> {
    /// Checks that a square of this side leaves room for the narrowest block.
    fn check_room(&self, size: usize, available: usize) -> Result<(), Reason> {
        let sliced = self.operator.inner(DEPTH).is_some();
        let block = if sliced { 4 * LEAST_WIDTH } else { 3 };
        let beside = self.operator.scratch_len(DEPTH).and(ScratchLen::matrix(self.n(), block));
        let fits = ScratchLen::matrix(size, size).and(beside).least() <= available;
        fits.then_some(()).ok_or(Reason::ClusterTooLarge { size })
    }

    /// Makes the columns of each tie that was worked on orthonormal.
    #[inline(never)]
    pub(super) fn orthonormalise_ties(&mut self, scratch: &mut [T]) -> Result<(), Reason> {
        let (mut j, mut outcome) = (0, Ok(()));
        while j < self.n() {
            let group = self.columns.group(j);
            let worked_on = self.columns.correction.at(j) >= T::zero();
            let to_be_rotated = self.columns.reach.at(j) >= real(group.end - 1);
            if group.len() > 1 && worked_on && !to_be_rotated {
                outcome = outcome.and(self.orthonormalise(group.clone(), scratch));
            }
            j = group.end;
        }
        outcome
    }

    /// Repeats X ← X + X(I − XᵀX)/2, with the Gram matrix in twice the precision. That converges
    /// quadratically to the nearest orthonormal basis. If it fails, the columns are unknown.
    fn orthonormalise(&mut self, range: Range<usize>, mut scratch: &mut [T]) -> Result<(), Reason> {
        const MAX_ROUNDS: usize = 12;
        let size = range.len();
        let mut outcome = self.check_room(size, scratch.len());
        if outcome.is_ok() {
            let half_defect = take(&mut scratch, size * size);
            outcome = Err(Reason::Diverged);
            for _ in 0..MAX_ROUNDS {
                self.half_defect(range.clone(), &mut MatMut::packed(half_defect, size, size));
                let defect = sum_of_squares(half_defect).sqrt() * real(2);
                // Beyond a 2-norm of 2 the iteration runs away, and this is the least it can be.
                if !(defect < real::<T>(size).sqrt()) {
                    break;
                }
                self.transform(
                    range.clone(),
                    MatRef::packed(half_defect, size, size),
                    Use::Add,
                    scratch,
                );
                // Mixing the columns mixes their errors.
                self.columns
                    .error
                    .part_mut(range.clone())
                    .iter_mut()
                    .for_each(|error| *error += *error * defect);
                if defect * (defect + T::UNIT_ROUNDOFF) * real(16) <= self.floor() {
                    return Ok(());
                }
            }
        }
        self.columns.error.part_mut(range).fill(T::one());
        outcome
    }

    /// (I − XᵀX)/2 for a range of columns.
    #[inline(never)]
    fn half_defect(&mut self, range: Range<usize>, into: &mut MatMut<'_, T>) {
        /// The columns that stay in the cache while the others pass.
        const TILE: usize = 8;
        let (size, n) = (range.len(), self.n());
        let x = self.x.as_ref().some_columns(range.clone());
        let low = self.low.as_ref().map(|low| low.as_ref().some_columns(range));
        dispatch!(self.settings.engine.kernel, T, |simd| for tile in steps(0..size, TILE) {
            for i in tile.start..size {
                for j in tile.start..tile.end.min(i + 1) {
                    let product = dot_on(simd, x.column(i), x.column(j));
                    let mut small = product.low();
                    if let Some(low) = low {
                        for (i, j) in [(i, j), (j, i)] {
                            small += dot(simd, x.column(i), low.column(j));
                        }
                    }
                    let entry =
                        ((real::<T>((i == j).into()) - product.high()) - small) * ratio(1, 2);
                    into.set(i, j, entry);
                    into.set(j, i, entry);
                }
            }
        });
        *self.operator.multiply_adds() += n as u64 * size as u64 * (size as u64 + 1);
    }

    /// X ← X + XM or X ← XM on a range of columns, in place, some rows at a time.
    pub(super) fn transform(
        &mut self,
        range: Range<usize>,
        m: MatRef<'_, T>,
        how: Use,
        scratch: &mut [T],
    ) {
        let height = block_width(scratch.len(), range.len(), 576, self.operator.scratch_len(DEPTH));
        for rows in steps(0..self.n(), height) {
            let mut scratch = &mut *scratch;
            let mut product = MatMut::take(&mut scratch, rows.len(), range.len());
            self.operator.multiply(
                self.x.as_ref().part(rows.clone(), range.clone()),
                m,
                product.as_mut(),
                scratch,
            );
            for (at, j) in range.clone().enumerate() {
                let (x, product) =
                    (self.x.column_mut(j).part_mut(rows.clone()), product.column(at));
                match (how, self.low.as_mut().map(|low| low.column_mut(j).part_mut(rows.clone()))) {
                    (Use::Add, None) => x.iter_mut().zip(product).for_each(|(x, &more)| *x += more),
                    (Use::Add, Some(low)) => {
                        for ((x, low), &more) in x.iter_mut().zip(low).zip(product) {
                            (*x, *low) = two_sum(*x, *low + more);
                        }
                    }
                    (Use::Replace, low) => {
                        x.assign(product);
                        low.into_iter().for_each(|low| low.fill(T::zero()));
                    }
                }
            }
        }
    }

    /// Solves the eigenproblem of A − μ on each cluster that the last steps linked, with μ one of
    /// its eigenvalues. The shift leaves a matrix as small as the cluster is narrow, so that working
    /// precision resolves it. `resolution` is the finest that has to be.
    #[inline(never)]
    pub(super) fn rotate_clusters(
        &mut self,
        resolution: T,
        mut scratch: &mut [T],
    ) -> Result<(), Reason> {
        // List the columns of all clusters, so that small ones share their passes over A.
        let (mut listed, mut largest_size, mut narrowest) = (0, 0, T::infinity());
        let (mut from, mut outcome) = (0, Ok(()));
        while let Some(cluster) = self.columns.next_cluster(from) {
            from = cluster.end;
            let prepared = self.orthonormalise(cluster.clone(), scratch);
            outcome = outcome.and(prepared);
            if prepared.is_err() {
                self.columns.reach.part_mut(cluster).fill(T::zero());
                continue;
            }
            largest_size = largest_size.max(cluster.len());
            narrowest = min(narrowest, self.columns.gap(cluster.start, cluster.end - 1).abs());
            for j in cluster {
                self.columns.order.set(listed, real(j));
                listed += 1;
            }
        }
        if listed == 0 {
            return outcome;
        }

        let noise = max(narrowest * T::UNIT_ROUNDOFF, resolution / real(16 * largest_size));
        let plan = self.operator.plan(&Demand::whole(noise), self.norm());
        let square = take(&mut scratch, largest_size * largest_size);
        let mut cluster = 0..0;
        for slots in steps(0..listed, self.block_width(scratch.len(), DEPTH)) {
            let mut block = Block { slots, room: scratch };
            self.residuals(&mut block, &plan);
            let mut at = 0;
            while at < block.slots.len() {
                let j = self.listed(block.slots.start + at);
                if j >= cluster.end {
                    cluster = self.columns.next_cluster(j).unwrap_or(j..j + 1);
                }
                let count = (cluster.end - j).min(block.slots.len() - at);
                let square = square.part_mut(0..cluster.len() * cluster.len());
                self.project(&cluster, &mut block, at..at + count, square);
                if j + count == cluster.end {
                    self.rotate(cluster.clone(), square, block.residuals(self.n()).1);
                }
                at += count;
            }
        }
        outcome
    }

    /// Fills the columns of a cluster's X̂ᵀR for which `part` of a block has the residuals.
    #[inline(never)]
    fn project(
        &mut self,
        cluster: &Range<usize>,
        block: &mut Block<'_, T>,
        part: Range<usize>,
        square: &mut [T],
    ) {
        let first = self.listed(block.slots.start + part.start) - cluster.start;
        let into =
            MatMut::packed(square.after_mut(first * cluster.len()), cluster.len(), part.len());
        let ((r, scratch), basis) =
            (block.residuals(self.n()), self.x.as_ref().some_columns(cluster.clone()));
        self.operator.multiply(basis.transposed(), r.as_ref().some_columns(part), into, scratch);
    }

    /// Rotates a cluster to the Ritz vectors, given X̂ᵀ(AX̂ − X̂Λ̂) on it.
    #[inline(never)]
    fn rotate(&mut self, cluster: Range<usize>, square: &mut [T], scratch: &mut [T]) {
        let (size, middle) = (cluster.len(), cluster.start + cluster.len() / 2);
        let centre = self.columns.eigenvalue(middle);
        let mut t = MatMut::packed(square, size, size);
        for j in 0..size {
            t.set(j, j, t.at(j, j) + self.columns.gap(middle, cluster.start + j));
            (j + 1..size).for_each(|i| t.set(i, j, (t.at(i, j) + t.at(j, i)) * ratio(1, 2)));
        }
        let scale = Scale::normalising(largest(square));
        square.iter_mut().for_each(|entry| *entry = scale.apply(*entry));

        let mut turn = MatMut::packed(square, size, size);
        self.operator.decompose(self.columns.value.part_mut(cluster.clone()), &mut turn, scratch);
        for (at, j) in cluster.clone().enumerate() {
            // Each new column keeps the sign of the old one that it has most of.
            fix_sign(turn.column_mut(at));
            let value: Pair<T> = centre + scale.inverse().apply(self.columns.value.at(j));
            self.columns.set_eigenvalue(j, value);
        }
        self.transform(cluster.clone(), turn.as_ref(), Use::Replace, scratch);
        let x = self.x.as_ref().some_columns(cluster.clone());
        self.operator.survey(x, &|at| cluster.start + at, false, &mut self.columns, scratch);
        cluster.for_each(|j| self.columns.forget(j));
    }
}
