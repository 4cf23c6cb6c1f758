//! The micro-kernel: one register tile of a product, for any instruction set.
//!
//! The hot loops reach memory by `get` and `?`. A check that leaves the loop is one that the
//! compiler can hoist or drop, where one that yields a default stays. One that fails is a slip.

use super::panels::Panels;
use super::shape::TILE_VECTORS;
use super::sink::Sink;
use crate::base::guarded::{Subslices, equally_long, or_slip, steps};
use crate::base::scalar::Scalar;
use crate::matrix::MatRef;
use crate::simd::{Simd, dispatch};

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
            tiles::<T, S, 8>(simd, a, b, sink);
        } else {
            tiles::<T, S, 6>(simd, a, b, sink);
        }
    }
    dispatch!(a.kernel, T, |simd| choose(simd, a, b, sink));
}

#[inline(always)]
fn tiles<T: Scalar, S: Simd<T>, const N: usize>(
    simd: S,
    a: &Panels<'_, T>,
    b: MatRef<'_, T>,
    sink: &mut impl Sink<T>,
) {
    let height = TILE_VECTORS * S::WIDTH;
    for columns in steps(0..b.columns(), N) {
        // At the right edge the last column repeats, and its sums are dropped.
        let b_columns = b.columns_from::<N>(columns.start);
        let mut done = 0;
        if cfg!(vector_unit) && columns.len() == N {
            or_slip(whole_tiles(
                simd,
                a,
                (&b_columns, &b.columns_from(columns.end)),
                columns.start,
                sink,
            ));
            done = a.rows - a.rows % height;
        }
        for rows in steps(done..a.rows, height) {
            let panel = a.data.after(rows.start * a.depth);
            // A tile that slips leaves these.
            let mut sums = [[simd.splat(T::nan()); TILE_VECTORS]; N];
            if cfg!(vector_unit) && rows.len() <= S::WIDTH {
                or_slip(edge_tile::<T, S, 1, N, N>(simd, panel, &b_columns, &mut sums));
            } else if cfg!(vector_unit) && columns.len() <= 4 {
                or_slip(edge_tile::<T, S, TILE_VECTORS, 4, N>(simd, panel, &b_columns, &mut sums));
            } else {
                or_slip(edge_tile::<T, S, TILE_VECTORS, N, N>(simd, panel, &b_columns, &mut sums));
            }
            for (j, &sums) in columns.clone().zip(&sums) {
                sink.write(simd, rows.start, j, sums);
            }
        }
    }
}

/// The tiles from column `j` on that lie wholly inside C, each written straight from its
/// registers. The first few each fetch one of the columns of B that are `coming`.
#[inline(always)]
fn whole_tiles<T: Scalar, S: Simd<T>, const N: usize>(
    simd: S,
    a: &Panels<'_, T>,
    (b, coming): (&[&[T]; N], &[&[T]; N]),
    j: usize,
    sink: &mut impl Sink<T>,
) -> Option<()> {
    simd.apart(
        #[inline(always)]
        move || {
            let (height, b) = (TILE_VECTORS * S::WIDTH, equally_long(*b)?);
            for turn in 0..a.rows / height {
                let i = turn * height;
                for offset in 0..N {
                    sink.prefetch(simd, i, j + offset, height);
                }
                let sums = tile(simd, a.data.get(i * a.depth..)?, b, coming[turn.min(N - 1)])?;
                sink.write_whole::<S, TILE_VECTORS, N>(simd, i, j, sums)?;
            }
            Some(())
        },
    )
}

/// The first `V` vectors of the first `C` columns of a tile.
#[inline(always)]
fn edge_tile<T: Scalar, S: Simd<T>, const V: usize, const C: usize, const N: usize>(
    simd: S,
    a: &[T],
    b: &[&[T]; N],
    into: &mut [[S::Vector; TILE_VECTORS]; N],
) -> Option<()> {
    simd.apart(
        #[inline(always)]
        move || {
            let sums = tile::<T, S, V, C>(simd, a, core::array::from_fn(|j| b[j]), b[0])?;
            for j in 0..C {
                into[j][..V].copy_from_slice(&sums[j]);
            }
            Some(())
        },
    )
}

/// The product of a panel and some columns. It fetches `coming` on the way.
#[inline(always)]
fn tile<T: Scalar, S: Simd<T>, const V: usize, const N: usize>(
    simd: S,
    a: &[T],
    b: [&[T]; N],
    coming: &[T],
) -> Option<[[S::Vector; V]; N]> {
    const UNROLL: usize = if cfg!(vector_unit) { 4 } else { 1 };
    let (height, b) = (TILE_VECTORS * S::WIDTH, equally_long(b)?);
    let (turns, mut sums) = (b[0].len() / UNROLL, [[simd.zero(); V]; N]);
    for (turn, columns) in a.chunks_exact(UNROLL * height).take(turns).enumerate() {
        simd.prefetch(coming, turn * UNROLL);
        let mut parts: [&[T]; N] = [&[]; N];
        for j in 0..N {
            parts[j] = b[j].as_chunks::<UNROLL>().0.get(turn)?;
        }
        for p in 0..UNROLL {
            let column = simd.load_each(columns.get(p * height..(p + 1) * height)?);
            add_outer_product(simd, &mut sums, column, &parts, p)?;
        }
    }
    for p in turns * UNROLL..b[0].len() {
        let column = simd.load_each(a.get(p * height..)?.get(..height)?);
        add_outer_product(simd, &mut sums, column, &b, p)?;
    }
    Some(sums)
}

/// Adds a column of A times row `p` of B.
#[inline(always)]
pub(super) fn add_outer_product<T: Scalar, S: Simd<T>, const V: usize, const N: usize>(
    simd: S,
    sums: &mut [[S::Vector; V]; N],
    a: [S::Vector; V],
    b: &[&[T]; N],
    p: usize,
) -> Option<()> {
    let mut row = [T::zero(); N];
    for j in 0..N {
        row[j] = *b[j].get(p)?;
    }
    for j in 0..N {
        for v in 0..V {
            sums[j][v] = simd.mul_add(a[v], simd.splat(row[j]), sums[j][v]);
        }
    }
    Some(())
}
