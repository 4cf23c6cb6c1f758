//! The accurate product of small matrices: compensated sums, with no slices and no scratch.

use crate::arith::compensated::add_product;
use crate::arith::eft::lanewise::two_sum;
use crate::base::guarded::{Entries, steps};
use crate::base::scalar::Scalar;
use crate::matrix::{MatMut, MatRef};
use crate::simd::Simd;

/// The terms between renormalisations, which keep the low word, and so its rounding, small.
const RUN: usize = 16;

/// Adds A·B to `high + low`, with an error of the order of u²√k·|A||B|. All columns are contiguous.
#[inline(always)]
pub(crate) fn accumulate<T: Scalar, S: Simd<T>>(
    simd: S,
    a: MatRef<'_, T>,
    b: MatRef<'_, T>,
    high: &mut MatMut<'_, T>,
    low: &mut MatMut<'_, T>,
) {
    for j in 0..b.columns() {
        let (b, high, low) = (b.column(j), high.column_mut(j), low.column_mut(j));
        for i in simd.offsets(a.rows()) {
            let mut sum = (simd.load_at(high, i), simd.load_at(low, i));
            for run in steps(0..b.len(), RUN) {
                for p in run {
                    sum = add_product(simd, sum, simd.load_at(a.column(p), i), simd.splat(b.at(p)));
                }
                sum = two_sum(sum.0, sum.1);
            }
            simd.store_at(high, i, sum.0);
            simd.store_at(low, i, sum.1);
        }
    }
}
