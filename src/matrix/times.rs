//! A dense matrix times a vector.

use super::view::{MatRef, Taken};
use crate::base::entry::Entry;
use crate::base::guarded::{guard, or_slip};
use crate::base::scalar::Scalar;
use crate::simd::vector::{add_multiple, dot};
use crate::simd::{OneLane, Simd, shared};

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
        if S::WIDTH == 1
            && E::PARTS == 1
            && let Some(memory) = a.parts().memory()
        {
            guard(a.shape() == (y.len(), x.len()));
            or_slip(by_four_lines(memory, E::parts(x), E::parts_mut(y)));
        } else if a.has_contiguous_columns() {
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

/// The same sums with one lane, where loads and the loop would cost more than the arithmetic.
#[inline(always)]
fn by_four_lines<T: Scalar>(
    (mut a, strides): (&[T], (usize, usize)),
    x: &[T],
    y: &mut [T],
) -> Option<()> {
    let (mul_add, zero) = (|a: T, b: T, c: T| Simd::<T>::mul_add(OneLane, a, b, c), T::zero());
    let mut line = |len: usize, stride: usize| {
        let line = a.get(..len);
        a = a.get(stride..).unwrap_or_default();
        line
    };
    if strides.0 == 1 {
        y.fill(zero);
        let (len, (fours, rest)) = (y.len(), x.as_chunks());
        let mut column = || line(len, strides.1);
        for &[f, g, h, k] in fours {
            let columns = column()?.iter().zip(column()?).zip(column()?).zip(column()?);
            for (y, (((&p, &q), &r), &s)) in y.iter_mut().zip(columns) {
                *y = mul_add(k, s, mul_add(h, r, mul_add(g, q, mul_add(f, p, *y))));
            }
        }
        for &f in rest {
            y.iter_mut().zip(column()?).for_each(|(y, &p)| *y = mul_add(f, p, *y));
        }
    } else {
        let ((fours, rest), mut row) = (y.as_chunks_mut(), || line(x.len(), strides.0));
        for sums in fours {
            let rows = row()?.iter().zip(row()?).zip(row()?).zip(row()?);
            *sums =
                x.iter().zip(rows).fold([zero; 4], |[f, g, h, k], (&x, (((&p, &q), &r), &s))| {
                    [mul_add(p, x, f), mul_add(q, x, g), mul_add(r, x, h), mul_add(s, x, k)]
                });
        }
        for sum in rest {
            *sum = x.iter().zip(row()?).fold(zero, |sum, (&x, &p)| mul_add(p, x, sum));
        }
    }
    Some(())
}
