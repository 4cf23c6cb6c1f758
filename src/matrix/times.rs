//! A dense matrix times a vector.

use super::view::MatRef;
use crate::base::scalar::Scalar;
use crate::simd::vector::{add_multiple, dot};
use crate::simd::{Simd, shared};

/// y ← Ax, for an A with contiguous columns or rows.
#[inline(always)]
pub(crate) fn times<T: Scalar, S: Simd<T>>(simd: S, a: MatRef<'_, T>, x: &[T], y: &mut [T]) {
    shared!(simd, {
        if a.has_contiguous_columns() {
            y.fill(T::zero());
            for (j, &x) in x.iter().enumerate() {
                add_multiple(simd, y, x, a.column(j));
            }
        } else {
            for (i, y) in y.iter_mut().enumerate() {
                *y = dot(simd, a.transposed().column(i), x);
            }
        }
    })
}
