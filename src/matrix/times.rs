//! A dense matrix times a vector.

use super::view::{MatRef, Taken};
use crate::base::entry::Entry;
use crate::base::guarded::guard;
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
            by_four_lines(memory, E::parts(x), E::parts_mut(y));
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
fn by_four_lines<T: Scalar>((mut a, strides): (&[T], (usize, usize)), x: &[T], y: &mut [T]) {
    let (mul_add, zero) = (|a: T, b: T, c: T| Simd::<T>::mul_add(OneLane, a, b, c), T::zero());
    let stride = if strides.0 == 1 { strides.1 } else { strides.0 };
    // The last line stands in for those past the edge.
    let mut line = |is_last: bool| {
        let line = a;
        a = if is_last { a } else { a.get(stride..).unwrap_or(a) };
        line
    };
    let mut across = |count: usize| {
        let (p, q, r, s) = (line(count < 2), line(count < 3), line(count < 4), line(count < 4));
        p.iter().zip(q).zip(r).zip(s)
    };
    if strides.0 == 1 {
        y.fill(zero);
        for factors in x.chunks(4) {
            let factor = |k: usize| factors.get(k).copied().unwrap_or(zero);
            let (f, g, h, k) = (factor(0), factor(1), factor(2), factor(3));
            for (y, (((&p, &q), &r), &s)) in y.iter_mut().zip(across(factors.len())) {
                *y = mul_add(k, s, mul_add(h, r, mul_add(g, q, mul_add(f, p, *y))));
            }
        }
    } else {
        for sums in y.chunks_mut(4) {
            let (mut f, mut g, mut h, mut k) = (zero, zero, zero, zero);
            for (&x, (((&p, &q), &r), &s)) in x.iter().zip(across(sums.len())) {
                (f, g, h, k) =
                    (mul_add(p, x, f), mul_add(q, x, g), mul_add(r, x, h), mul_add(s, x, k));
            }
            let mut set = |at: usize, sum: T| sums.get_mut(at).map(|to| *to = sum);
            let _ = (set(0, f), set(1, g), set(2, h), set(3, k));
        }
    }
}
