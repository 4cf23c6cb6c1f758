//! The accurate product of small matrices: compensated sums, with no slices and no scratch.

use crate::arith::compensated::add_product;
use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::base::guarded::guard;
use crate::base::scalar::Scalar;
use crate::simd::{OneLane, Simd, shared};

/// The terms between renormalisations, which keep the low word, and so its rounding, small.
const RUN: usize = 16;

/// Adds Ax to `high + low`, with an error of the order of u²√k·|A||x|. `a` has one column after
/// another, with no gaps.
#[inline(always)]
pub(crate) fn add_compensated_product<T: Scalar, S: Simd<T>>(
    simd: S,
    a: &[T],
    x: impl ExactSizeIterator<Item = T> + Clone,
    high: &mut [T],
    low: &mut [T],
) {
    guard(a.len() == high.len() * x.len() && low.len() == high.len());
    let columns = a.chunks_exact(high.len().max(1));
    if S::WIDTH == 1 {
        return add_by_columns(columns.zip(x), high, low);
    }
    for i in simd.offsets(high.len()) {
        let mut sum = (simd.load_at(high, i), simd.load_at(low, i));
        for (p, (column, factor)) in columns.clone().zip(x.clone()).enumerate() {
            if p > 0 && p % RUN == 0 {
                sum = two_sum(sum.0, sum.1);
            }
            sum = add_product(simd, sum, simd.load_at(column, i), simd.splat(factor));
        }
        sum = two_sum(sum.0, sum.1);
        simd.store_at(high, i, sum.0);
        simd.store_at(low, i, sum.1);
    }
}

/// The same sums with one lane. There it saves more to split a factor once for its whole column than to
/// keep a sum in registers.
#[inline(always)]
fn add_by_columns<'a, T: Scalar>(
    terms: impl ExactSizeIterator<Item = (&'a [T], T)>,
    high: &mut [T],
    low: &mut [T],
) {
    let count = terms.len();
    for (done, (column, factor)) in (1..).zip(terms) {
        for ((high, low), &entry) in high.iter_mut().zip(&mut *low).zip(column) {
            (*high, *low) = add_product(OneLane, (*high, *low), entry, factor);
        }
        if done % RUN == 0 || done == count {
            for (high, low) in high.iter_mut().zip(&mut *low) {
                (*high, *low) = two_sum(*high, *low);
            }
        }
    }
}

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
