//! The start for a small matrix, whose rows may be of very different sizes.
//!
//! Reflections that take the large rows first leave the small ones most of their digits. In any other
//! order the small eigenpairs come out mixed, which costs refinement an iteration or more.

use super::{decompose_by_ql, ql_len};
use crate::base::entry::Entry;
use crate::base::guarded::{Entries, Parts};
use crate::base::lists::{enumerate, indices, sort_by_key, typed_mut};
use crate::base::scalar::{Scalar, largest_or_nan, real};
use crate::base::scratch::{ScratchLen, take};
use crate::matrix::MatMut;
use crate::simd::Kernel;

/// Rows whose sizes are within this factor gain nothing by their order. From experiment.
const EVEN_SIZES: usize = 16;

/// Whether rows of these `sizes` are worth putting in order.
#[inline]
pub(crate) fn is_graded<T: Scalar>(sizes: &[T]) -> bool {
    let even = largest_or_nan(sizes) / real(EVEN_SIZES);
    sizes.iter().any(|&size| size < even)
}

/// The scratch of [`decompose_graded`]. A single row is never graded.
pub(crate) const fn graded_len(n: usize) -> ScratchLen {
    ql_len(n).and(ScratchLen::matrix(n, (n > 1) as usize))
}

/// Writes the eigenpairs of `a`, which has both triangles, one column after another. If it `is_graded`,
/// it is reduced in descending order of its diagonal.
pub(crate) fn decompose_graded<T: Scalar, E: Entry<Real = T>>(
    kernel: Kernel,
    (a, is_graded): (&[E], bool),
    values: &mut [T],
    x: &mut MatMut<'_, E>,
    mut scratch: &mut [E],
) {
    let n = values.len();
    let graded = if is_graded { n } else { 0 };
    let order = typed_mut(E::parts_mut(take(&mut scratch, graded)).part_mut(0..graded));
    for (k, key) in values.iter_mut().enumerate().take(graded) {
        *key = -a.at(k * n + k).real_part().abs();
    }
    enumerate(order, 0);
    sort_by_key(order, values);
    for j in 0..n {
        let (to, from) = (x.column_mut(j), if is_graded { order.at(j) } else { j });
        let from = a.part(from * n..(from + 1) * n);
        to.assign(from);
        to.iter_mut().zip(indices(order)).for_each(|(entry, i)| *entry = from.at(i));
    }
    decompose_by_ql(kernel, values, x, scratch);
    for j in 0..graded {
        let (column, sorted) = (x.column_mut(j), scratch.part_mut(0..n));
        sorted.assign(column);
        indices(order).zip(&*sorted).for_each(|(i, &entry)| column.set(i, entry));
    }
}
