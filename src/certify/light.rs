//! The products of a light proof: compensated, an entry at a time.

use super::upper::Upper;
use crate::arith::eft::{two_product, two_sum};
use crate::base::scalar::Scalar;
use crate::gemm::Left;
use crate::matrix::MatRef;
use crate::ozaki::{absolute_error, gamma};
use crate::problem::MatrixSum;

/// The relative error of such a product in three words, if it has one.
#[inline]
pub(super) fn error<T: Scalar>(left: &Left<'_, T>) -> Option<Upper<T>> {
    // Of t terms, the second word holds at most γ₃ₜ₊₂ of the magnitudes. Only the third rounds, and
    // it adds up 2t errors of u times that. The absolute error is far more than any underflow.
    let each = Upper::above(gamma::<T>(3 * left.form.shape().1 + 2));
    (absolute_error::<T>() < T::UNIT_ROUNDOFF).then_some(each * each * each)
}

/// Adds `left` times `y` to a `sum` of three words, and returns the multiply-adds.
#[inline(never)]
pub(super) fn add<T: Scalar>(
    left: &Left<'_, T>,
    y: MatRef<'_, T>,
    sum: &mut MatrixSum<'_, T>,
) -> u64 {
    let [high, middle, low] = &mut sum.words;
    for j in 0..y.columns() {
        let (high, middle, low) = (high.column_mut(j), middle.column_mut(j), low.column_mut(j));
        for (i, ((high, middle), low)) in high.iter_mut().zip(middle).zip(low).enumerate() {
            for (k, &y) in y.column(j).iter().enumerate() {
                let (product, error) = two_product(left.at(i, k), y);
                let (sum, carry) = two_sum(*high, product);
                let (second, first_rest) = two_sum(*middle, carry);
                let (second, second_rest) = two_sum(second, error);
                (*high, *middle, *low) = (sum, second, *low + first_rest + second_rest);
            }
        }
    }
    // As three products.
    3 * high.rows() as u64 * y.rows() as u64 * y.columns() as u64
}
