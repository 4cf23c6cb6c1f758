//! The micro-kernel: one register tile of a product, for any instruction set.

use super::pack::Panels;
use super::sink::{Scaled, Sink};
use crate::matrix::MatRef;
use crate::scalar::Scalar;
use crate::simd::{Kernel, Simd, dispatch};
use crate::total::{Parts, steps};

/// The height of a tile, in vectors. With 6 columns that takes 15 of 16 registers; a tile that took
/// all 16 ran at half the speed, as the compiler spilled a sum. With 32 registers it has 8 columns.
pub(crate) const TILE_VECTORS: usize = 2;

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
    #[inline(always)]
    fn choose<T: Scalar, S: Simd<T>>(
        simd: S,
        a: &Panels<'_, T>,
        b: MatRef<'_, T>,
        sink: &mut impl Sink<T>,
    ) {
        if const { S::MANY_REGISTERS } {
            packed_tiles::<T, S, 8>(simd, a, b, sink);
        } else {
            packed_tiles::<T, S, 6>(simd, a, b, sink);
        }
    }
    dispatch!(a.kernel, T, |simd| choose(simd, a, b, sink));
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
    dispatch!(kernel, T, |simd| tiles_in_place(simd, a, rows, b, sink));
}

/// `N` columns from `first` on. At the right edge it repeats the last, whose sums are dropped.
#[inline(always)]
fn tile_columns<'a, T: Scalar, const N: usize>(b: &MatRef<'a, T>, first: usize) -> [&'a [T]; N] {
    let mut columns: [&[T]; N] = [&[]; N];
    for (j, column) in columns.iter_mut().enumerate() {
        *column = b.column((first + j).min(b.columns() - 1));
    }
    columns
}

#[inline(always)]
fn packed_tiles<T: Scalar, S: Simd<T>, const N: usize>(
    simd: S,
    a: &Panels<'_, T>,
    b: MatRef<'_, T>,
    sink: &mut impl Sink<T>,
) {
    let (height, (depth, n)) = (TILE_VECTORS * S::WIDTH, b.shape());
    let line = (64 / size_of::<T>()).max(1);
    for columns in steps(0..n, N) {
        let b_columns = tile_columns::<T, N>(&b, columns.start);
        for (turn, rows) in steps(0..a.rows, height).enumerate() {
            for j in columns.clone() {
                sink.prefetch(simd, rows.start, j, height);
            }
            // The first tiles each fetch one of the next columns of B.
            if turn < N && columns.end + turn < n {
                let coming = b.column(columns.end + turn);
                for p in 0..depth.div_ceil(line) {
                    simd.prefetch(coming, p * line);
                }
            }
            let panel = a.data.after(rows.start * depth);
            let mut sums = [[simd.zero(); TILE_VECTORS]; N];
            if cfg!(vector_unit) && rows.len() <= S::WIDTH {
                packed_tile::<T, S, 1, N, N>(simd, panel, &b_columns, &mut sums);
            } else if cfg!(vector_unit) && columns.len() <= 4 {
                packed_tile::<T, S, TILE_VECTORS, 4, N>(simd, panel, &b_columns, &mut sums);
            } else {
                packed_tile::<T, S, TILE_VECTORS, N, N>(simd, panel, &b_columns, &mut sums);
            }
            for (j, &sums) in columns.clone().zip(&sums) {
                sink.write(simd, rows.start, j, sums);
            }
        }
    }
}

/// The first `V` vectors of the first `C` columns of a tile.
#[inline(always)]
fn packed_tile<T: Scalar, S: Simd<T>, const V: usize, const C: usize, const N: usize>(
    simd: S,
    a: &[T],
    b: &[&[T]; N],
    tile: &mut [[S::Vector; TILE_VECTORS]; N],
) {
    simd.apart(
        #[inline(always)]
        move || {
            let mut sums = [[simd.zero(); V]; C];
            add_packed(simd, &mut sums, a, core::array::from_fn(|j| b[j]));
            for j in 0..C {
                tile[j][..V].copy_from_slice(&sums[j]);
            }
        },
    );
}

/// Tiles four columns wide, which waste nothing on the usual small sizes.
#[inline(always)]
fn tiles_in_place<T: Scalar, S: Simd<T>>(
    simd: S,
    (a, stride): (&[T], usize),
    rows: usize,
    b: &MatRef<'_, T>,
    sink: &mut Scaled<'_, T>,
) {
    for rows in steps(0..rows, 2 * S::WIDTH) {
        let a = (a.after(rows.start), stride);
        if rows.len() > S::WIDTH {
            row_of_tiles::<T, S, 2>(simd, a, rows.start, b, sink);
        } else {
            row_of_tiles::<T, S, 1>(simd, a, rows.start, b, sink);
        }
    }
}

/// The tiles of `V` vectors that start in row `i`.
#[inline(always)]
fn row_of_tiles<T: Scalar, S: Simd<T>, const V: usize>(
    simd: S,
    a: (&[T], usize),
    i: usize,
    b: &MatRef<'_, T>,
    sink: &mut Scaled<'_, T>,
) {
    const N: usize = 4;
    simd.apart(
        #[inline(always)]
        move || {
            for columns in steps(0..b.columns(), N) {
                let mut sums = [[simd.zero(); V]; N];
                add_in_place(simd, &mut sums, a, tile_columns::<T, N>(b, columns.start));
                for (offset, &sums) in sums.iter().enumerate() {
                    if offset < columns.len() {
                        sink.write(simd, i, columns.start + offset, sums);
                    }
                }
            }
        },
    );
}

/// Cuts the columns to the length of the first. They all have it, but only this shows the compiler
/// so, and frees the loops of their bounds checks.
#[inline(always)]
fn equally_long<T, const N: usize>(mut columns: [&[T]; N]) -> Option<[&[T]; N]> {
    let len = columns[0].len();
    for column in &mut columns {
        *column = column.get(..len)?;
    }
    Some(columns)
}

#[inline(always)]
fn add_packed<T: Scalar, S: Simd<T>, const V: usize, const N: usize>(
    simd: S,
    sums: &mut [[S::Vector; V]; N],
    a: &[T],
    b: [&[T]; N],
) -> Option<()> {
    const UNROLL: usize = if cfg!(vector_unit) { 4 } else { 1 };
    let (height, b) = (TILE_VECTORS * S::WIDTH, equally_long(b)?);
    let turns = b[0].len() / UNROLL;
    for (turn, columns) in a.chunks_exact(UNROLL * height).take(turns).enumerate() {
        let mut parts: [&[T]; N] = [&[]; N];
        for j in 0..N {
            parts[j] = b[j].as_chunks::<UNROLL>().0.get(turn)?;
        }
        for p in 0..UNROLL {
            add_outer_product(simd, sums, columns.get(p * height..(p + 1) * height)?, &parts, p)?;
        }
    }
    for p in turns * UNROLL..b[0].len() {
        add_outer_product(simd, sums, a.get(p * height..)?.get(..height)?, &b, p)?;
    }
    Some(())
}

#[inline(always)]
fn add_in_place<T: Scalar, S: Simd<T>, const V: usize, const N: usize>(
    simd: S,
    sums: &mut [[S::Vector; V]; N],
    (a, stride): (&[T], usize),
    b: [&[T]; N],
) -> Option<()> {
    let b = equally_long(b)?;
    let (mut p, mut start) = (0, 0);
    // Lanes past the last row read on into the next column. Only the last columns need padding.
    if let Some(last_start) = a.len().checked_sub(V * S::WIDTH) {
        while p < b[0].len() && start <= last_start {
            add_outer_product(simd, sums, a.get(start..)?.get(..V * S::WIDTH)?, &b, p)?;
            (p, start) = (p + 1, start + stride);
        }
    }
    while p < b[0].len() {
        add_outer_product(simd, sums, a.get(start..)?, &b, p)?;
        (p, start) = (p + 1, start + stride);
    }
    Some(())
}

/// Adds a column of A times row `p` of B.
#[inline(always)]
fn add_outer_product<T: Scalar, S: Simd<T>, const V: usize, const N: usize>(
    simd: S,
    sums: &mut [[S::Vector; V]; N],
    column: &[T],
    b: &[&[T]; N],
    p: usize,
) -> Option<()> {
    let mut row = [T::zero(); N];
    for j in 0..N {
        row[j] = *b[j].get(p)?;
    }
    let mut a = [simd.zero(); V];
    for (v, vector) in a.iter_mut().enumerate() {
        *vector = simd.load_at(column, v * S::WIDTH);
    }
    for j in 0..N {
        for v in 0..V {
            sums[j][v] = simd.mul_add(a[v], simd.splat(row[j]), sums[j][v]);
        }
    }
    Some(())
}
