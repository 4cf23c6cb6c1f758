//! Steps 3 to 5: from the components of each residual to bounds on the vectors.

use core::ops::Range;

use super::proof::Proof;
use super::residual::column_length;
use super::upper::{Lower, Upper};
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::scalar::{Scalar, min, ratio, real};
use crate::gemm::Left;
use crate::matrix::MatMut;
use crate::ozaki::{Factor, Scheme, absolute_error};

/// The terms in each partial sum of X̂ᵀR̂. The proved rounding error grows with it.
const SHORT_DEPTH: usize = 32;
/// The most rounds of step 5. Each gains a factor of three or more, and most far more.
const MAX_ROUNDS: usize = 64;

impl<T: Scalar> Proof<'_, T> {
    /// The groups but that of a rank.
    #[inline]
    fn other_groups(&self, rank: usize) -> impl Iterator<Item = Range<usize>> {
        core::iter::successors(self.group_from(0), |group| self.group_from(group.end))
            .filter(move |group| !group.contains(&rank))
    }

    /// Step 3. Forms W = X̂ᵀR̂ block by block, and from it N, with N(C, j) ≥ ‖W(C, j)‖ / g(C, j).
    /// Fills `first_order`, `nearest` and `own_component`, and returns Schur's bound on ‖N‖₂.
    pub(super) fn bound_components(&mut self, scratch: &mut [T]) -> Upper<T> {
        let n = self.n();
        let transpose = Factor::Dense(Left::general(self.x.transposed()));
        let scheme = Scheme::symmetric::<T>(transpose.inner(SHORT_DEPTH), 1);
        let relative_error = Upper(scheme.error(3)) * column_length();
        let mut largest_column_sum = Upper::zero();
        self.row_sum.fill(T::zero());

        for ranks in steps(0..n, self.block_width(scratch.len())) {
            let mut scratch = &mut *scratch;
            let mut r = MatMut::take(&mut scratch, n, ranks.len());
            let mut words = [(); 3].map(|()| MatMut::take(&mut scratch, n, ranks.len()));
            words.iter_mut().for_each(|word| word.fill(T::zero()));
            for (at, rank) in ranks.clone().enumerate() {
                r.column_mut(at).assign(self.residuals.column(self.column(rank)));
            }
            let sum = words.each_mut().map(MatMut::as_mut);
            self.multiply_adds +=
                transpose.accumulate(self.engine, r.as_ref(), &scheme, sum, scratch);

            for (at, rank) in ranks.enumerate() {
                let residual = self.residual_norm(rank);
                let error = relative_error * residual
                    + Upper(absolute_error()) * (Upper(real(3)) + residual);
                let component = |i: usize| {
                    words.iter().fold(error, |sum, word| sum + Upper(word.at(i, at).abs()))
                };
                let (mut squares, mut column_sum, mut nearest) =
                    (Upper::zero(), Upper::zero(), T::infinity());
                let mut next = 0;
                while let Some(group) = self.group_from(next) {
                    next = group.end;
                    if group.contains(&rank) {
                        continue;
                    }
                    let gap = self.gap(&group, rank);
                    let quotients =
                        group.clone().map(|i| (component(self.column(i)) / gap).squared());
                    let entry = quotients.sum::<Upper<T>>().sqrt();
                    (squares, column_sum) = (squares + entry.squared(), column_sum + entry);
                    self.row_sum.set(group.start, (Upper(self.row_sum.at(group.start)) + entry).0);
                    nearest = min(nearest, gap.0);
                }
                self.first_order.set(rank, squares.sqrt().0);
                self.nearest.set(rank, nearest);
                self.own_component.set(rank, component(self.column(rank)).0);
                largest_column_sum = largest_column_sum.max(column_sum);
            }
        }
        let largest_row_sum =
            self.row_sum.iter().fold(Upper::zero(), |most, &sum| most.max(Upper(sum)));
        (largest_row_sum * largest_column_sum).sqrt()
    }

    /// bⱼ: what the errors of R̂ and of the other vectors may add to `first_order`.
    fn second_order(&self, rank: usize) -> Upper<T> {
        let quotient =
            |group: Range<usize>| Upper(self.vector_bound.at(group.start)) / self.gap(&group, rank);
        let borrowed =
            self.other_groups(rank).map(|group| quotient(group).squared()).sum::<Upper<T>>().sqrt();
        let computing =
            Upper(self.residual_error.at(self.column(rank))) / Lower(self.nearest.at(rank));
        computing + borrowed * self.residual_norm(rank)
    }

    /// Steps 4 and 5. Starts from residual over gap, and improves each group's bound by the others'.
    /// Fills `vector_bound`, and returns the bound on ‖X − X̂‖₂.
    pub(super) fn bound_vectors(&mut self, schur: Upper<T>) -> Upper<T> {
        let mut total = Upper(T::infinity());
        for round in 0..MAX_ROUNDS {
            let (mut all_outside, mut all_second, mut largest_inside) =
                (Upper::zero(), Upper::zero(), Upper::zero());
            let (mut next, mut improved) = (0, false);
            while let Some(group) = self.group_from(next) {
                let mut outside = Upper::zero();
                for rank in group.clone() {
                    let crude = self.residual_norm(rank) / Lower(self.nearest.at(rank));
                    let second = if round == 0 { crude } else { self.second_order(rank) };
                    outside =
                        outside + crude.or(Upper(self.first_order.at(rank)) + second).squared();
                    all_second = all_second + second.squared();
                }
                let lost = Upper(self.defect.at(group.start)) + outside;
                let inside = lost / Lower(real(2)).less(lost);
                let bound = (outside + inside.squared()).sqrt();
                improved |=
                    round == 0 || bound.0 < self.vector_bound.at(group.start) * ratio(15, 16);
                self.vector_bound.part_mut(group.clone()).fill(bound.0);
                (all_outside, largest_inside) = (all_outside + outside, largest_inside.max(inside));
                next = group.end;
            }
            total = total.or(largest_inside + all_outside.sqrt().or(schur + all_second.sqrt()));
            if !improved {
                break;
            }
        }
        total
    }
}
