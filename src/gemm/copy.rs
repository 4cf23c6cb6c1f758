//! Copying a matrix into contiguous columns, by vectors if its rows are contiguous.

use crate::base::guarded::{Subslices, or_slip, steps};
use crate::base::scalar::Scalar;
use crate::matrix::{MatMut, MatRef};
use crate::simd::{Kernel, MAX_WIDTH, Simd, dispatch, shared};

/// How many columns ahead of a copy its source is fetched.
pub(super) const AHEAD: usize = 8;

/// Copies `source` to the front of `room`, one column after another.
pub(crate) fn copy_block<'a, T: Scalar>(
    kernel: Kernel,
    source: MatRef<'_, T>,
    room: &'a mut [T],
) -> MatRef<'a, T> {
    let (rows, columns) = source.shape();
    if !source.has_contiguous_columns() && source.transposed().has_contiguous_columns() {
        dispatch!(kernel, T, |simd| transpose_strips(simd, source.transposed(), room));
    } else {
        MatMut::packed(room, rows, columns).assign(source);
    }
    MatRef::packed(room, rows, columns)
}

#[inline(always)]
fn transpose_strips<T: Scalar, S: Simd<T>>(simd: S, source: MatRef<'_, T>, into: &mut [T]) {
    let rows = source.columns();
    // A few cache lines of each source column at a time, lest long strided writes evict each other.
    for lines in steps(0..source.rows(), if rows > 64 { 32 } else { 64 }) {
        let (part, lanes) = (source.part(lines.clone(), 0..rows), rows.min(S::WIDTH));
        // The last strip overlaps the one before.
        for first in simd.offsets(rows).map(|first| first.min(rows - lanes)) {
            let to = into.after_mut(lines.start * rows + first);
            transpose_strip(simd, part, first, (to, rows), lanes);
        }
    }
}

/// Writes entry p of the columns `first..first + lanes` of `source`, or zero where there is no
/// such column, to `into[p * stride..]`.
#[inline(always)]
pub(crate) fn transpose_strip<T: Scalar, S: Simd<T>>(
    simd: S,
    source: MatRef<'_, T>,
    first: usize,
    (into, stride): (&mut [T], usize),
    lanes: usize,
) {
    shared!(simd, {
        let whole =
            lanes == S::WIDTH && first + lanes <= source.columns() && source.rows() >= lanes;
        if let Some((memory, (_, across))) = source.memory().filter(|_| cfg!(vector_unit) && whole)
        {
            let columns = (memory.after(first * across), across);
            return or_slip(transpose_squares(simd, columns, source.rows(), (into, stride)));
        }
        let mut columns: [&[T]; MAX_WIDTH] = [&[]; MAX_WIDTH];
        for (i, column) in columns[..S::WIDTH].iter_mut().enumerate() {
            if first + i < source.columns() {
                *column = source.column(first + i);
            }
        }
        for square in steps(0..source.rows(), S::WIDTH) {
            let mut vectors = [simd.zero(); MAX_WIDTH];
            for i in 0..S::WIDTH {
                vectors[i] = simd.load_at(columns[i], square.start);
            }
            simd.transpose(&mut vectors);
            for (q, &vector) in vectors[..S::WIDTH].iter().enumerate() {
                if q < square.len() {
                    let start = (square.start + q) * stride;
                    simd.store(into.part_mut(start..start + lanes), vector);
                }
            }
        }
    })
}

/// [`transpose_strip`] for a vector's worth of columns that are at least as long. The last square
/// overlaps the one before, so nothing is padded.
#[inline(always)]
fn transpose_squares<T: Scalar, S: Simd<T>>(
    simd: S,
    (memory, across): (&[T], usize),
    len: usize,
    (into, stride): (&mut [T], usize),
) -> Option<()> {
    let mut columns: [&[T]; MAX_WIDTH] = [&[]; MAX_WIDTH];
    for (i, column) in columns[..S::WIDTH].iter_mut().enumerate() {
        *column = memory.get(i * across..)?.get(..len)?;
    }
    let last = len.checked_sub(S::WIDTH)?;
    for p in simd.offsets(len).map(|p| p.min(last)) {
        let mut vectors = [simd.zero(); MAX_WIDTH];
        for i in 0..S::WIDTH {
            simd.prefetch(columns[i], p + AHEAD * across);
            vectors[i] = simd.load(columns[i].get(p..)?.get(..S::WIDTH)?);
        }
        simd.transpose(&mut vectors);
        for (p, &vector) in (p..).zip(&vectors[..S::WIDTH]) {
            simd.store(into.get_mut(p * stride..)?.get_mut(..S::WIDTH)?, vector);
        }
    }
    Some(())
}
