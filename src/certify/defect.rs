//! The end of step 2: how far each group is from orthonormal.

use core::iter::once;
use core::ops::Range;

use super::product::Bounded;
use super::proof::Proof;
use super::upper::Upper;
use crate::arith::pair::Pair;
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::scalar::{Ratio, Scalar, min, ratio, real};
use crate::base::scratch::take_each;
use crate::gemm::Form;
use crate::ozaki::{Factor, absolute_error, gamma};
use crate::problem::{Column, MatrixSum};

// These only plan.

/// Groups of more columns than this are worth a sliced product.
const SMALL_GROUP: usize = 32;
/// The share of the tolerance, or of 1 in a group that is not wanted, for the error of that product.
pub(super) const GRAM_ERROR: Ratio = Ratio(1, 8);

/// What underflow may add to the error of a compensated dot product of `n` terms.
pub(super) fn dot_underflow<T: Scalar>(n: usize) -> Upper<T> {
    Upper(real::<T>(5 * n) * T::min_positive_value())
}

impl<T: Scalar, const LIGHT: bool> Proof<'_, T, LIGHT> {
    /// Bounds ‖I − X̂ᵀX̂‖ on each group. Fails if that is over 5/16, as the radii then prove nothing.
    pub(super) fn bound_defects(&mut self, scratch: &mut [T]) -> Option<()> {
        if let Some(mass) = self.mass() {
            mass.square_defects(self, scratch)?;
        }
        let mut ranks = 0..self.n();
        while let Some(group) = self.next_group(&mut ranks) {
            let squares = if self.mass().is_some() {
                group.clone().map(|rank| Upper(self.defect.at(rank))).sum()
            } else if LIGHT || group.len() <= SMALL_GROUP {
                self.defect_by_dots(group.clone(), scratch)
            } else {
                self.defect_by_slices(group.clone(), scratch)?
            };
            let defect = Some(squares.sqrt().0).filter(|&defect| defect <= ratio(5, 16))?;
            self.defect.part_mut(group.clone()).fill(defect);
        }
        Some(())
    }

    /// The squared Frobenius norm, by compensated sums.
    fn defect_by_dots(&mut self, group: Range<usize>, mut scratch: &mut [T]) -> Upper<T> {
        let (height, mut squares) = (self.height(), Upper::zero());
        let ([x, y], rounding) =
            (take_each(&mut scratch, height), self.dot_error(self.lengths.column));
        for j in group.clone() {
            self.x.read_column(self.column(j), y);
            for i in j..group.end {
                self.x.read_column(self.column(i), x);
                squares = squares + mirrored_square((i, j), self.overlap(x, y), rounding);
            }
        }
        self.operator.count(
            height as u64 * (self.x.parts() * group.len()) as u64 * (group.len() as u64 + 1),
        );
        squares
    }

    /// The bound of `compensated::dot`, for a column and a vector of this `length`.
    pub(super) fn dot_error(&self, length: Upper<T>) -> Upper<T> {
        let height = self.height();
        Upper::above(gamma(height + 8)).squared() * self.lengths.column * length
            + dot_underflow(height)
    }

    /// The parts of xᴴy, by compensated sums.
    pub(super) fn overlap(
        &self,
        x: &[T],
        y: &[T],
    ) -> impl Iterator<Item = Pair<T>> + use<T, LIGHT> {
        let (kernel, x, y) = (self.kernel(), Column::from(x), Column::from(y));
        once(x.dot(kernel, y)).chain((self.x.parts() > 1).then(|| x.imaginary_dot(kernel, y)))
    }

    /// The same by a sliced product, a tile of the lower triangle at a time.
    fn defect_by_slices(&mut self, group: Range<usize>, scratch: &mut [T]) -> Option<Upper<T>> {
        let (n, parts, is_covered) =
            (self.n(), self.x.parts(), self.covered().contains(&group.start));
        let tolerance = if is_covered { min(self.tolerance, T::one()) } else { T::one() };
        let wanted = tolerance * GRAM_ERROR.get() / real(group.len());
        let product = Bounded::<T>::within(&Factor::general(self.x.adjoint()), wanted)?;
        // The last term is for adding up the words, whose sum is under 2.
        let u = Upper(T::UNIT_ROUNDOFF);
        let rounding = product.error * self.lengths.column.squared()
            + Upper(absolute_error()) * Upper(real(4))
            + u * u * Upper(real(16));

        // Two blocks of columns and three tiles fit in the room of four such blocks.
        let width =
            self.block_width(scratch.len()).min(n * 2 / 3).min(group.len().div_ceil(4).max(32));
        let mut squares = Upper::zero();
        for columns in steps(group.clone(), width) {
            let mut scratch = &mut *scratch;
            self.announce(columns.start)?;
            let right = self.gather(columns.clone(), &mut scratch);
            for rows in steps(columns.start..group.end, width) {
                let mut scratch = &mut *scratch;
                let left = self.gather(rows.clone(), &mut scratch);
                let left = Factor::general(Form::of_parts(left.as_ref(), parts).adjoint());
                let mut words =
                    MatrixSum::take(&mut scratch, (parts * rows.len(), columns.len()), 3);
                self.operator.product(&left, right.as_ref().into(), &product, &mut words, scratch);
                for j in columns.clone() {
                    let square = |i: usize| {
                        let entry = summed(
                            &words,
                            parts * (i - rows.start)..parts * (i - rows.start + 1),
                            j - columns.start,
                        );
                        mirrored_square((i, j), entry, rounding)
                    };
                    squares = squares + (rows.start.max(j)..rows.end).map(square).sum();
                }
            }
        }
        Some(squares)
    }
}

/// Some `rows` of column `j` of a `sum` of three words, each within 2u² of itself.
#[inline]
pub(super) fn summed<'a, T: Scalar>(
    sum: &'a MatrixSum<'_, T>,
    rows: Range<usize>,
    j: usize,
) -> impl Iterator<Item = Pair<T>> + 'a {
    let [high, middle, low] = sum.words.each_ref().map(|word| word.column(j));
    rows.map(move |i| Pair::from_sum(high.at(i), middle.at(i)) + low.at(i))
}

/// The squared modulus of entry (i, j) of X̂ᴴBX̂ − I, given the parts of the `product` of the columns
/// and a bound on the `rounding` of each.
#[inline]
pub(super) fn square<T: Scalar>(
    (i, j): (usize, usize),
    product: impl Iterator<Item = Pair<T>>,
    rounding: Upper<T>,
) -> Upper<T> {
    let identity = |part: usize| real::<T>(usize::from(i == j && part == 0));
    let bound = |(part, value): (usize, Pair<T>)| {
        Upper::above((value - identity(part)).high().abs()) + rounding
    };
    product.enumerate().map(bound).map(Upper::squared).sum()
}

/// The same with that of its mirror image.
#[inline]
pub(super) fn mirrored_square<T: Scalar>(
    (i, j): (usize, usize),
    product: impl Iterator<Item = Pair<T>>,
    rounding: Upper<T>,
) -> Upper<T> {
    square((i, j), product, rounding) * Upper(real(if i == j { 1 } else { 2 }))
}
