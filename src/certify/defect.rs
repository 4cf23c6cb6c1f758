//! The end of step 2: how far each group is from orthonormal.

use core::ops::Range;

use super::product::Product;
use super::proof::Proof;
use super::residual::column_length;
use super::upper::Upper;
use crate::arith::compensated::dot_on;
use crate::arith::pair::Pair;
use crate::base::guarded::{Parts, steps};
use crate::base::scalar::{Ratio, Scalar, min, ratio, real};
use crate::base::scratch::take_each;
use crate::gemm::Left;
use crate::matrix::MatMut;
use crate::ozaki::{Factor, absolute_error, gamma};
use crate::simd::dispatch;

// These only plan.

/// Groups of more columns than this are worth a sliced product.
const SMALL_GROUP: usize = 32;
/// The share of the tolerance, or of 1 in a group that is not wanted, for the error of that product.
const GRAM_ERROR: Ratio = Ratio(1, 8);

/// What underflow may add to the error of a compensated dot product of `n` terms.
pub(super) fn dot_underflow<T: Scalar>(n: usize) -> Upper<T> {
    Upper(real::<T>(5 * n) * T::min_positive_value())
}

impl<T: Scalar> Proof<'_, T> {
    /// Bounds ‖I − X̂ᵀX̂‖ on each group. Fails if that is over 5/16, as the radii then prove nothing.
    pub(super) fn bound_defects(&mut self, scratch: &mut [T]) -> Option<()> {
        let mut next = 0;
        while let Some(group) = self.group_from(next) {
            let squares = if group.len() <= SMALL_GROUP {
                self.defect_by_dots(group.clone(), scratch)
            } else {
                self.defect_by_slices(group.clone(), scratch)?
            };
            let defect = Some(squares.sqrt().0).filter(|&defect| defect <= ratio(5, 16))?;
            self.defect.part_mut(group.clone()).fill(defect);
            next = group.end;
        }
        Some(())
    }

    /// The squared Frobenius norm, by compensated sums.
    fn defect_by_dots(&mut self, group: Range<usize>, mut scratch: &mut [T]) -> Upper<T> {
        let (n, mut squares) = (self.n(), Upper::zero());
        let [x, y] = take_each(&mut scratch, n);
        // The bound of `compensated::dot`.
        let rounding = (Upper::above(gamma(n + 8)) * column_length()).squared() + dot_underflow(n);
        for j in group.clone() {
            self.x.read_column(self.column(j), y);
            for i in j..group.end {
                self.x.read_column(self.column(i), x);
                let product = dispatch!(self.engine.kernel, T, |simd| dot_on(simd, x, y));
                squares = squares + mirrored_square((i, j), product, rounding);
            }
        }
        self.multiply_adds += n as u64 * group.len() as u64 * (group.len() as u64 + 1);
        squares
    }

    /// The same by a sliced product, a tile of the lower triangle at a time.
    fn defect_by_slices(&mut self, group: Range<usize>, scratch: &mut [T]) -> Option<Upper<T>> {
        let (n, is_covered) = (self.n(), self.covered().contains(&group.start));
        let tolerance = if is_covered { min(self.tolerance, T::one()) } else { T::one() };
        let wanted = tolerance * GRAM_ERROR.get() / real(group.len());
        let product = Product::within(&Factor::Dense(Left::general(self.x.transposed())), wanted)?;
        // The last term is for adding up the words, whose sum is under 2.
        let u = Upper(T::UNIT_ROUNDOFF);
        let rounding = product.error() * column_length().squared()
            + Upper(absolute_error()) * Upper(real(4))
            + u * u * Upper(real(16));

        // Two blocks of columns and three tiles fit in the room of four such blocks.
        let width =
            self.block_width(scratch.len()).min(n * 2 / 3).min(group.len().div_ceil(4).max(32));
        let mut squares = Upper::zero();
        for columns in steps(group.clone(), width) {
            let mut scratch = &mut *scratch;
            let right = self.gather(columns.clone(), &mut scratch);
            for rows in steps(columns.start..group.end, width) {
                let mut scratch = &mut *scratch;
                let left = self.gather(rows.clone(), &mut scratch);
                let left = Factor::Dense(Left::general(left.as_ref().transposed()));
                let mut words =
                    [(); 3].map(|()| MatMut::take(&mut scratch, rows.len(), columns.len()));
                words.iter_mut().for_each(|word| word.fill(T::zero()));
                self.multiply_adds +=
                    product.add((self.engine, &left), right.as_ref(), &mut words, scratch);
                for j in columns.clone() {
                    let square = |i: usize| {
                        let [high, middle, low] =
                            words.each_ref().map(|word| word.at(i - rows.start, j - columns.start));
                        mirrored_square((i, j), Pair::from_sum(high, middle) + low, rounding)
                    };
                    squares = squares + (rows.start.max(j)..rows.end).map(square).sum();
                }
            }
        }
        Some(squares)
    }
}

/// The square of entry (i, j) of X̂ᵀX̂ − I and that of its mirror image, given the `product` of the
/// columns and a bound on its `rounding`.
#[inline]
fn mirrored_square<T: Scalar>(
    (i, j): (usize, usize),
    product: Pair<T>,
    rounding: Upper<T>,
) -> Upper<T> {
    let (identity, copies) = if i == j { (T::one(), T::one()) } else { (T::zero(), real(2)) };
    (Upper::above((product - identity).high().abs()) + rounding).squared() * Upper(copies)
}
