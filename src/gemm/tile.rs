//! The micro-kernel: one register tile of a product, for any instruction set.

use super::pack::Panels;
use super::sink::{Scaled, Sink};
use crate::matrix::MatRef;
use crate::scalar::Scalar;
use crate::simd::{Kernel, Simd, dispatch};
use crate::total::{Entries, Parts, steps};

/// The height of a tile, in vectors. With 4 columns that is 12 sums in 16 registers, and with 8
/// it is 24 in 32.
pub(crate) const TILE_VECTORS: usize = 3;

/// The height of a tile, in rows (MR).
#[inline]
pub(super) fn tile_rows<T: Scalar>(kernel: Kernel) -> usize {
    fn width<T: Scalar, S: Simd<T>>(_: S) -> usize {
        S::WIDTH
    }
    TILE_VECTORS * dispatch!(kernel, T, |simd| width::<T, _>(simd))
}

/// Gives `sink` the product of a packed block and contiguous columns.
pub(crate) fn multiply_panels<T: Scalar>(
    a: &Panels<'_, T>,
    b: MatRef<'_, T>,
    sink: &mut impl Sink<T>,
) {
    dispatch!(a.kernel, T, |simd| tiles::<T, _, true>(simd, (a.data, 0), a.rows, &b, sink));
}

/// Gives `sink` the product of `rows` rows, in contiguous columns a stride apart, and `b`.
#[inline(always)]
pub(super) fn multiply_in_place<T: Scalar>(
    kernel: Kernel,
    a: (&[T], usize),
    rows: usize,
    b: &MatRef<'_, T>,
    sink: &mut Scaled<'_, T>,
) {
    dispatch!(kernel, T, |simd| tiles::<T, _, false>(simd, a, rows, b, sink));
}

#[inline(always)]
fn tiles<T: Scalar, S: Simd<T>, const PACKED: bool>(
    simd: S,
    a: (&[T], usize),
    rows: usize,
    b: &MatRef<'_, T>,
    sink: &mut impl Sink<T>,
) {
    if const { S::MANY_REGISTERS } {
        tiles_of_width::<T, S, PACKED, 8>(simd, a, rows, b, sink);
    } else {
        tiles_of_width::<T, S, PACKED, 4>(simd, a, rows, b, sink);
    }
}

#[inline(always)]
fn tiles_of_width<T: Scalar, S: Simd<T>, const PACKED: bool, const N: usize>(
    simd: S,
    (a, stride): (&[T], usize),
    rows: usize,
    b: &MatRef<'_, T>,
    sink: &mut impl Sink<T>,
) {
    let (height, (depth, n)) = (TILE_VECTORS * S::WIDTH, b.shape());
    let line = (64 / size_of::<T>()).max(1);
    for columns in steps(0..n, N) {
        // A tile at the right edge repeats the last column, and drops those sums.
        let mut b_columns: [&[T]; N] = [&[]; N];
        for (j, column) in b_columns.iter_mut().enumerate() {
            *column = b.column((columns.start + j).min(n - 1));
        }
        for (turn, rows) in steps(0..rows, height).enumerate() {
            let a = if PACKED {
                for j in 0..N {
                    sink.prefetch(simd, rows.start, columns.start + j, height);
                }
                // The first tiles each fetch one of the next columns of B.
                if turn < N && columns.end + turn < n {
                    let coming = b.column(columns.end + turn);
                    for p in 0..depth.div_ceil(line) {
                        simd.prefetch(coming, p * line);
                    }
                }
                (a.after(rows.start * depth), height)
            } else {
                (a.after(rows.start), stride)
            };
            let place = (rows.start, columns.start, columns.len());
            match rows.len().div_ceil(S::WIDTH) {
                1 => tile::<T, S, PACKED, 1, N>(simd, a, b_columns, place, sink),
                2 => tile::<T, S, PACKED, 2, N>(simd, a, b_columns, place, sink),
                _ => tile::<T, S, PACKED, TILE_VECTORS, N>(simd, a, b_columns, place, sink),
            }
        }
    }
}

/// One tile of `V` vectors by `N` columns, of which the first `width` go to `sink` at (i, j).
#[inline(always)]
fn tile<T: Scalar, S: Simd<T>, const PACKED: bool, const V: usize, const N: usize>(
    simd: S,
    (a, stride): (&[T], usize),
    b: [&[T]; N],
    (i, j, width): (usize, usize, usize),
    sink: &mut impl Sink<T>,
) {
    // The least length, which spares the loop its bounds checks.
    let depth = b.iter().fold(usize::MAX, |depth, column| depth.min(column.len()));
    let mut sums = [[simd.zero(); V]; N];
    if PACKED {
        for (p, column) in (0..depth).zip(a.chunks_exact(TILE_VECTORS * S::WIDTH)) {
            add_outer_product(simd, &mut sums, column, &b, p);
        }
    } else {
        // Lanes past the last row read on into the next column. Only the last columns pad.
        let (mut p, mut rest) = (0, a);
        while let Some(column) = rest.get(..V * S::WIDTH).filter(|_| p < depth) {
            add_outer_product(simd, &mut sums, column, &b, p);
            (p, rest) = (p + 1, rest.get(stride..).unwrap_or_default());
        }
        for p in p..depth {
            add_outer_product(simd, &mut sums, rest, &b, p);
            rest = rest.get(stride..).unwrap_or_default();
        }
    }
    for (offset, sums) in sums.into_iter().enumerate() {
        if offset < width {
            sink.write(simd, i, j + offset, sums);
        }
    }
}

#[inline(always)]
fn add_outer_product<T: Scalar, S: Simd<T>, const V: usize, const N: usize>(
    simd: S,
    sums: &mut [[S::Vector; V]; N],
    column: &[T],
    b: &[&[T]; N],
    p: usize,
) {
    let mut a = [simd.zero(); V];
    for (v, vector) in a.iter_mut().enumerate() {
        *vector = simd.load_at(column, v * S::WIDTH);
    }
    for j in 0..N {
        let factor = simd.splat(b[j].at(p));
        for v in 0..V {
            sums[j][v] = simd.mul_add(a[v], factor, sums[j][v]);
        }
    }
}
