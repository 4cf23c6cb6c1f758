//! Products so small that packing would cost more than it saves.
//!
//! No tile reaches past the edge of C. At the right it has fewer columns. At the bottom its two
//! vectors overlap, so that some entries are computed twice, to the same bits.

use core::slice::ChunksExact;

use super::sink::{Scaled, combine};
use super::tile::add_outer_product;
use crate::matrix::MatRef;
use crate::scalar::Scalar;
use crate::simd::{Kernel, Simd, dispatch};

/// The most rows, and the most terms.
const LIMIT: usize = 64;

struct Factors<'a, T> {
    /// The columns of A but the last, each with the gap that follows it.
    leading: ChunksExact<'a, T>,
    last: &'a [T],
    /// The memory under B, and the stride between its columns.
    b: (&'a [T], usize),
    terms: usize,
}

/// Multiplies if the operands are small and have contiguous columns, and returns whether it did.
#[inline(always)]
pub(super) fn multiply<T: Scalar>(
    kernel: Kernel,
    a: MatRef<'_, T>,
    b: MatRef<'_, T>,
    sink: &mut Scaled<'_, T>,
) -> bool {
    let ((rows, terms), columns) = (a.shape(), b.columns());
    let small = (1..=LIMIT).contains(&rows) && (1..=LIMIT).contains(&terms) && columns <= 3 * LIMIT;
    let suits = cfg!(vector_unit) && sink.c.has_contiguous_columns() && !sink.alpha.is_zero();
    match (a.as_columns(), b.as_columns()) {
        (Some(a), Some(b)) if small && suits => {
            dispatch!(kernel, T, |simd| strips(simd, a, b, terms, sink));
            true
        }
        _ => false,
    }
}

#[inline(always)]
fn strips<T: Scalar, S: Simd<T>>(
    simd: S,
    (a, stride): (&[T], usize),
    b: (&[T], usize),
    terms: usize,
    sink: &mut Scaled<'_, T>,
) -> Option<()> {
    let (leading, last) = a.split_at_checked((terms - 1) * stride)?;
    let factors = Factors { leading: leading.chunks_exact(stride.max(1)), last, b, terms };
    let mut j = 0;
    loop {
        // A narrow strip has too few sums to keep the processor busy, so none is left over.
        j += match sink.c.columns() - j {
            0 => return Some(()),
            1 => strip::<T, S, 1>(simd, &factors, j, sink)?,
            2 => strip::<T, S, 2>(simd, &factors, j, sink)?,
            3 | 5 => strip::<T, S, 3>(simd, &factors, j, sink)?,
            4 | 7 | 8 => strip::<T, S, 4>(simd, &factors, j, sink)?,
            _ => strip::<T, S, 6>(simd, &factors, j, sink)?,
        };
    }
}

/// Computes `N` columns of C from `j` on, and returns `N`.
#[inline(always)]
fn strip<T: Scalar, S: Simd<T>, const N: usize>(
    simd: S,
    factors: &Factors<'_, T>,
    j: usize,
    sink: &mut Scaled<'_, T>,
) -> Option<usize> {
    let (rows, scales) = (sink.c.rows(), (sink.alpha, sink.beta));
    let mut c = sink.c.tile::<N>(0, j, rows)?;
    let mut b: [&[T]; N] = [&[]; N];
    for (j, column) in (j..).zip(&mut b) {
        *column = factors.b.0.get(j * factors.b.1..)?.get(..factors.terms)?;
    }
    if rows < S::WIDTH {
        return tile(simd, factors, &b, (&mut c, scales), ([0], rows)).and(Some(N));
    }
    let mut i = 0;
    while i < rows {
        let left = rows - i;
        // Two vectors, unless that would leave less than one.
        if left == S::WIDTH || (2 * S::WIDTH + 1..3 * S::WIDTH).contains(&left) {
            tile(simd, factors, &b, (&mut c, scales), ([i], S::WIDTH))?;
            i += S::WIDTH;
        } else {
            let starts = [i, (i + S::WIDTH).min(rows - S::WIDTH)];
            tile(simd, factors, &b, (&mut c, scales), (starts, S::WIDTH))?;
            i += 2 * S::WIDTH;
        }
    }
    Some(N)
}

/// The tile whose vectors begin in the rows `starts`, and are `lanes` long.
#[inline(always)]
fn tile<T: Scalar, S: Simd<T>, const V: usize, const N: usize>(
    simd: S,
    factors: &Factors<'_, T>,
    b: &[&[T]; N],
    (c, scales): (&mut [&mut [T]; N], (T, T)),
    (starts, lanes): ([usize; V], usize),
) -> Option<()> {
    let (last, mut sums) = (b[0].len().checked_sub(1)?, [[simd.zero(); V]; N]);
    for (p, column) in (0..last).zip(factors.leading.clone()) {
        add_outer_product(simd, &mut sums, load(simd, column, starts, lanes)?, b, p)?;
    }
    add_outer_product(simd, &mut sums, load(simd, factors.last, starts, lanes)?, b, last)?;
    // Everything is read before anything is written, as the vectors may overlap.
    for j in 0..N {
        for v in 0..V {
            [sums[j][v]] =
                combine(simd, scales, [sums[j][v]], c[j].get(starts[v]..)?.get(..lanes)?);
        }
    }
    for j in 0..N {
        for v in 0..V {
            simd.store(c[j].get_mut(starts[v]..)?.get_mut(..lanes)?, sums[j][v]);
        }
    }
    Some(())
}

#[inline(always)]
fn load<T: Scalar, S: Simd<T>, const V: usize>(
    simd: S,
    column: &[T],
    starts: [usize; V],
    lanes: usize,
) -> Option<[S::Vector; V]> {
    let mut vectors = [simd.zero(); V];
    for v in 0..V {
        vectors[v] = simd.load(column.get(starts[v]..)?.get(..lanes)?);
    }
    Some(vectors)
}
