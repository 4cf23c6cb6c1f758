//! Step 1: a centre for each column, and its residual with a bound on the error.

use core::ops::Range;

use super::proof::Proof;
use super::upper::Upper;
use crate::arith::eft::two_product;
use crate::arith::pair::Pair;
use crate::base::guarded::{Entries, steps};
use crate::base::lists::{enumerate, sort_by_key};
use crate::base::scalar::{Scalar, max, min, ratio, real};
use crate::gemm::DEPTH;
use crate::matrix::MatMut;
use crate::ozaki::{MAX_SLICES, Scheme, absolute_error};
use crate::simd::dispatch;
use crate::simd::vector::{add_multiple, dot};

/// At least the length of any column that [`Proof::guess_centres`] lets through.
pub(super) fn column_length<T: Scalar>() -> Upper<T> {
    Upper(ratio(9, 8))
}

/// What underflow may add to the error of a residual.
pub(super) fn residual_underflow<T: Scalar>(n: usize, frobenius_norm: Upper<T>) -> Upper<T> {
    let root_n = Upper(real::<T>(n)).sqrt();
    Upper(absolute_error()) * (root_n * (Upper(T::one()) + column_length()) + frobenius_norm)
}

/// The error of a residual that still lets a bound reach `tolerance`, beside a `gap`. It only plans.
pub(super) fn allowed_error<T: Scalar>(tolerance: T, n: usize, gap: T, norm: T) -> T {
    let (u, root_n) = (T::UNIT_ROUNDOFF, real::<T>(n).sqrt());
    // Closer eigenvalues are as likely to share a group as not.
    let gap = max(gap, u * norm * root_n * real(9));
    // Rounding the vectors takes up to √n·u/2 of the tolerance, and this may take most of the rest.
    let each = min(tolerance, T::one()) / root_n;
    let rest = (each - u * ratio(3, 5)) * ratio(3, 5);
    max(rest, max(each / real(4), u / root_n)) * min(gap, norm)
}

impl<T: Scalar> Proof<'_, T> {
    /// Ranks the columns by their Rayleigh quotients, in working precision. The proof holds for
    /// any centres, and is sharp for good ones. Fails if a column is far from unit length.
    pub(super) fn guess_centres(&mut self, scratch: &mut [T]) -> Option<()> {
        let (n, kernel) = (self.n(), self.engine.kernel);
        for block in steps(0..n, self.block_width(scratch.len())) {
            let mut scratch = &mut *scratch;
            let [mut y, mut ay] = [(); 2].map(|()| MatMut::take(&mut scratch, n, block.len()));
            y.assign(self.x.some_columns(block.clone()));
            self.multiply_adds += self.a.multiply(self.engine, y.as_ref(), ay.as_mut(), scratch);
            for (at, j) in block.enumerate() {
                let (y, ay) = (y.column(at), ay.column(at));
                let (squares, product) =
                    dispatch!(kernel, T, |simd| (dot(simd, y, y), dot(simd, y, ay)));
                if !(squares > ratio(1, 2) && Upper::norm(squares, n) <= column_length()) {
                    return None;
                }
                self.centre[0].set(j, product / squares);
            }
        }
        self.centre[1].fill(T::zero());
        enumerate(self.order, 0);
        sort_by_key(self.order, self.centre[0]);
        Some(())
    }

    /// Fills `residuals`, `residual_norm` and `residual_error`, and improves the centres.
    pub(super) fn bound_residuals(
        &mut self,
        frobenius_norm: Upper<T>,
        tolerance: T,
        scratch: &mut [T],
    ) -> Option<()> {
        let (n, u) = (self.n(), Upper(T::UNIT_ROUNDOFF));
        let norm = self.centre[0].iter().fold(T::one(), |norm, centre| max(norm, centre.abs()));
        // Over a column: the magnitudes that the product's relative error is of, and its absolute one.
        let magnitude = (frobenius_norm + Upper(norm)) * column_length();
        let underflow = residual_underflow(n, frobenius_norm);

        for ranks in steps(0..n, self.block_width(scratch.len()).min(n.div_ceil(4).max(32))) {
            let allowed = allowed_error(tolerance, n, self.least_gap(ranks.clone()), norm);
            let scheme = self.scheme_within(allowed / magnitude.0)?;
            let product_error = Upper(scheme.error(3)) * magnitude + underflow;

            let mut scratch = &mut *scratch;
            let [mut y, mut high, mut middle, mut low] =
                [(); 4].map(|()| MatMut::take(&mut scratch, n, ranks.len()));
            low.fill(T::zero());
            for (at, rank) in ranks.clone().enumerate() {
                self.x.read_column(self.column(rank), y.column_mut(at));
                let words = high.column_mut(at).iter_mut().zip(middle.column_mut(at));
                let centre = self.centre(rank).high();
                words
                    .zip(y.column(at))
                    .for_each(|((high, middle), &y)| (*high, *middle) = two_product(-centre, y));
            }
            let words = [high.as_mut(), middle.as_mut(), low.as_mut()];
            self.multiply_adds +=
                self.a.accumulate(self.engine, y.as_ref(), &scheme, words, scratch);

            for (at, rank) in ranks.enumerate() {
                let (j, x) = (self.column(rank), y.column(at));
                let r = self.residuals.column_mut(j);
                r.assign(high.column(at));
                // Three updates of r, each of which rounds by u of its result at most.
                let (mut rounded, mut length, mut shift) =
                    (Upper::zero(), Upper::zero(), T::zero());
                dispatch!(self.engine.kernel, T, |simd| for word in
                    [Some(&middle), Some(&low), None]
                {
                    if let Some(word) = word {
                        add_multiple(simd, r, T::one(), word.column(at));
                    } else {
                        shift = dot(simd, x, r) / dot(simd, x, x);
                        add_multiple(simd, r, -shift, x);
                    }
                    length = Upper::norm(dot(simd, r, r), n);
                    rounded = rounded + length;
                });
                let error = product_error + u * (rounded + Upper(shift.abs()) * column_length());
                self.residual_error.set(j, error.0);
                self.residual_norm.set(j, (length + error).0);
                // The guess stays in the first word while later blocks plan from it.
                self.centre[1].set(j, shift);
            }
        }
        self.settle_centres();
        Some(())
    }

    /// The least distance from a guess among `ranks` to its neighbour.
    pub(super) fn least_gap(&self, ranks: Range<usize>) -> T {
        let gap = |rank: usize| self.centre(rank).high() - self.centre(rank - 1).high();
        (ranks.start.max(1)..self.n().min(ranks.end + 1)).map(gap).fold(T::infinity(), min)
    }

    /// The fewest slices with a proved error within `wanted`, or else the least error.
    /// Short blocks of sums round less, and save a slice where that is worth more than their time.
    pub(super) fn scheme_within(&self, wanted: T) -> Option<Scheme> {
        let mut best = (T::infinity(), None);
        for slices in 2..MAX_SLICES + 1 {
            for depth in [DEPTH, 64, 16] {
                let scheme = Scheme::symmetric::<T>(self.a.inner(depth), slices);
                let error = scheme.error::<T>(3);
                if error <= wanted {
                    return Some(scheme);
                }
                if error < best.0 * ratio(1, 2) {
                    best = (error, Some(scheme));
                }
            }
        }
        best.1
    }

    /// Makes each centre the exact sum of its guess and its shift, and ranks by that.
    pub(super) fn settle_centres(&mut self) {
        let [high, low] = &mut self.centre;
        for (high, low) in high.iter_mut().zip(low.iter_mut()) {
            [*high, *low] = Pair::from_sum(*high, *low).into();
        }
        for next in 1..self.n() {
            let mut rank = next;
            while rank > 0 && self.centre(rank) < self.centre(rank - 1) {
                self.order.exchange(rank, rank - 1);
                rank -= 1;
            }
        }
    }
}
