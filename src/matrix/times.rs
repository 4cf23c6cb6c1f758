//! A dense matrix times a vector.

use super::view::{MatRef, Taken};
use crate::base::entry::Entry;
use crate::base::scalar::Scalar;
use crate::simd::vector::{add_multiple, dot};
use crate::simd::{Simd, shared};

/// y ← Ax, for an A with contiguous columns or rows.
#[inline(always)]
pub(crate) fn times<'a, T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    a: impl Into<Taken<'a, E>>,
    x: &[E],
    y: &mut [E],
) {
    let Taken { view, conjugated } = a.into();
    // Columns are added as they are, and rows are conjugated by the dot product.
    if E::PARTS == 1 || conjugated != view.has_contiguous_columns() {
        return by_lines(simd, view, x, y);
    }
    let a = Taken { view, conjugated };
    for (i, y) in y.iter_mut().enumerate() {
        *y = x.iter().enumerate().fold(E::zero(), |sum, (j, &x)| sum + a.at(i, j) * x);
    }
}

#[inline(always)]
fn by_lines<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    a: MatRef<'_, E>,
    x: &[E],
    y: &mut [E],
) {
    shared!(simd, {
        if a.has_contiguous_columns() {
            y.fill(E::zero());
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
