//! The accurate product of small matrices: compensated sums, with no slices and no scratch.

use crate::arith::compensated::add_product;
use crate::arith::eft::lanewise::two_sum;
use crate::base::guarded::guard;
use crate::base::scalar::Scalar;
use crate::simd::Simd;

/// The terms between renormalisations, which keep the low word, and so its rounding, small.
const RUN: usize = 16;

/// Adds Ax to `high + low`, with an error of the order of u²√k·|A||x|. `a` has one column after
/// another, with no gaps.
#[inline(always)]
pub(crate) fn add_compensated_product<T: Scalar, S: Simd<T>>(
    simd: S,
    a: &[T],
    x: &[T],
    high: &mut [T],
    low: &mut [T],
) {
    guard(a.len() == high.len() * x.len() && low.len() == high.len());
    let columns = a.chunks_exact(high.len().max(1));
    for i in simd.offsets(high.len()) {
        let mut sum = (simd.load_at(high, i), simd.load_at(low, i));
        for (p, (column, &factor)) in columns.clone().zip(x).enumerate() {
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
