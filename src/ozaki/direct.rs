//! A multiple of a vector, added exactly.

use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::base::scalar::Scalar;
use crate::simd::{Simd, shared};

/// Adds αx to the sum of three `words`. Only the last rounds, by about u³ of the magnitudes.
#[inline(always)]
pub(crate) fn add_multiple_in_three<T: Scalar, S: Simd<T>>(
    simd: S,
    [high, middle, low]: &mut [&mut [T]; 3],
    alpha: T,
    x: &[T],
) {
    shared!(simd, {
        for i in simd.offsets(x.len()) {
            let (product, product_error) = two_product(simd, simd.splat(alpha), simd.load_at(x, i));
            let (first, carry) = two_sum(simd.load_at(high, i), product);
            let (carry, first_error) = two_sum(carry, product_error);
            let (second, second_error) = two_sum(simd.load_at(middle, i), carry);
            simd.store_at(high, i, first);
            simd.store_at(middle, i, second);
            simd.store_at(low, i, simd.load_at(low, i) + (first_error + second_error));
        }
    });
}
