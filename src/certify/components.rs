//! Step 3 for all ranks: each component of a residual, over its own gap.

use core::ops::Range;

use super::product::Bounded;
use super::proof::Proof;
use super::residual::allowed_error;
use super::upper::{Lower, Upper};
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::lists::{indices, runs};
use crate::base::scalar::{Ratio, Scalar, max, sum_of_squares};
use crate::base::scratch::take;
use crate::matrix::MatMut;
use crate::ozaki::{Factor, absolute_error};
use crate::problem::MatrixSum;

// These only plan.

/// The error of a component, over that which is allowed of a residual,
const COMPONENT_ERROR: Ratio = Ratio(1, 8);
/// but never under this many u of the residual. Only poor vectors would ask for less.
const LEAST_COMPONENT_ERROR: Ratio = Ratio(128, 1);

impl<T: Scalar, const LIGHT: bool> Proof<'_, T, LIGHT> {
    /// Replaces R̂ by |X̂ᵀR̂| from above, but for three roundings of each entry.
    pub(super) fn find_components(&mut self, scratch: &mut [T]) -> Option<()> {
        let (n, height, norm) = (self.n(), self.height(), self.norm());
        let (transpose, lengths) = (Factor::general(self.x.adjoint()), self.lengths);
        for ranks in steps(0..n, self.block_width(scratch.len())) {
            self.announce(ranks.start)?;
            let allowed = |rank: usize| {
                let gap = self.least_gap(rank..rank + 1);
                allowed_error(self.tolerance, n, gap, norm)
                    / (self.residual_norm(rank).0 * lengths.coarseness)
            };
            let wanted =
                ranks.clone().map(allowed).fold(T::infinity(), T::min) * COMPONENT_ERROR.get();
            let product = Bounded::<T, LIGHT>::within(
                &transpose,
                max(wanted, T::UNIT_ROUNDOFF * LEAST_COMPONENT_ERROR.get()),
            )?;

            let mut scratch = &mut *scratch;
            let mut r = MatMut::take(&mut scratch, height, ranks.len());
            let mut sum = MatrixSum::take(&mut scratch, r.shape(), product.words());
            for (at, rank) in ranks.clone().enumerate() {
                r.column_mut(at).assign(self.residuals.column(self.column(rank)));
            }
            self.operator.product(&transpose, r.as_ref().into(), &product, &mut sum, scratch);

            for (at, rank) in ranks.clone().enumerate() {
                let (residual, sums) = (self.residual_norm(rank), r.column_mut(at));
                let error = product.error * lengths.column * residual
                    + Upper(absolute_error()) * (Upper(T::one()) + lengths.column + residual);
                sums.fill(error.0);
                for word in sum.column(at) {
                    sums.iter_mut().zip(word).for_each(|(sum, word)| *sum += word.abs());
                }
                if self.x.parts() > 1 {
                    // No square underflows, as each sum has the absolute error in it.
                    (0..n).for_each(|i| {
                        sums.set(i, Upper::norm(sum_of_squares(sums.part(2 * i..2 * i + 2)), 2).0)
                    });
                }
                let by_rank = self.residuals.column_mut(self.order.at(rank));
                by_rank.iter_mut().zip(indices(self.order)).for_each(|(to, i)| *to = sums.at(i));
                self.own_component.set(rank, Upper::above(Upper::above(by_rank.at(rank)).0).0);
            }
        }
        Some(())
    }

    /// From those to N, with N(C, j) ≥ ‖W(C, j)‖ / g(C, j). Fills `first_order`, and returns Schur's
    /// bound on ‖N‖₂. `scratch` has n elements.
    pub(super) fn weigh_components(&mut self, mut scratch: &mut [T]) -> Upper<T> {
        let (n, mut largest_column_sum, mut ranks) = (self.n(), Upper::zero(), 0..self.n());
        let column = take(&mut scratch, n);
        self.row_sum.fill(T::zero());
        while let Some(group) = self.next_group(&mut ranks) {
            let kernel = self.kernel();
            for rank in group.clone() {
                self.gaps(&group, rank, column);
                let components = self.residuals.column(self.column(rank));
                column
                    .iter_mut()
                    .zip(components)
                    .for_each(|(gap, &component)| *gap = component / *gap);
                self.first_order
                    .set(rank, Upper::quotients(Upper::norm(kernel.dot(column, column), n)).0);
                for other in runs(self.joined).filter(|other| *other != group) {
                    let entries = column.part_mut(other);
                    let length = Upper::norm(kernel.dot(entries, entries), entries.len());
                    entries.fill(T::zero());
                    entries.set(0, length.0);
                }
                let sum = column.iter().fold(T::zero(), |sum, &entry| sum + entry);
                largest_column_sum = largest_column_sum.max(Upper::total(sum, n));
                kernel.add_multiple(self.row_sum, T::one(), column);
            }
        }
        let largest_row_sum =
            self.row_sum.iter().fold(Upper::zero(), |most, &sum| most.max(Upper::total(sum, n)));
        Upper::quotients((largest_row_sum * largest_column_sum).sqrt())
    }

    /// bⱼ: what the errors of R̂ and of the other vectors may add to `first_order`. `bounds` has h of
    /// each group at its first rank and zeros between, and `scratch` n elements.
    pub(super) fn borrowed(
        &self,
        (group, rank): (&Range<usize>, usize),
        bounds: &[T],
        scratch: &mut [T],
    ) -> Upper<T> {
        let (n, residual) = (self.n(), self.residual_norm(rank).0);
        let terms = scratch.part_mut(0..n);
        self.gaps(group, rank, terms);
        terms.iter_mut().zip(bounds).for_each(|(gap, &bound)| *gap = residual / *gap * bound);
        let squares = self.kernel().dot(terms, terms);
        let computing =
            Upper(self.residual_error.at(self.column(rank))) / Lower(self.nearest.at(rank));
        computing + Upper::quotients(Upper::norm(squares, n))
    }
}
