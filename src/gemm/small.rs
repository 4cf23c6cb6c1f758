//! Products so small that packing would cost more than it saves. B is read where it is, and so is an
//! A with contiguous columns.
//!
//! No tile reaches past the edge of C. At the right it has fewer columns. At the bottom its two
//! vectors overlap, so that some entries are computed twice, to the same bits.

use core::num::NonZeroUsize;

use super::copy::copy_block;
use super::sink::Update;
use super::tile::add_outer_product;
use crate::base::guarded::or_slip;
use crate::base::scalar::Scalar;
use crate::base::scratch::align;
use crate::matrix::MatRef;
use crate::simd::{Isa, Kernel, Simd, dispatch};

/// The most rows, and the most terms.
const LIMIT: usize = 64;

/// A with contiguous columns, and B with contiguous columns or else `ROWS`.
struct Factors<'a, T, const ROWS: bool> {
    /// The columns of A but the last, each with the gap that follows it, and their stride.
    leading: (&'a [T], NonZeroUsize),
    last: &'a [T],
    /// The memory under B, and the stride that is not 1.
    b: (&'a [T], usize),
    terms: usize,
}

impl<T, const ROWS: bool> Factors<'_, T, ROWS> {
    /// Where entry (p, j) of B is.
    #[inline(always)]
    fn offset(&self, p: usize, j: usize) -> usize {
        if ROWS { p * self.b.1 + j } else { p + j * self.b.1 }
    }
}

/// Multiplies if the operands are small and C has contiguous columns, and returns whether it did.
#[inline(always)]
pub(super) fn multiply<T: Scalar>(
    kernel: Kernel,
    a: MatRef<'_, T>,
    b: MatRef<'_, T>,
    sink: &mut Update<'_, T>,
    scratch: &mut [T],
) -> bool {
    if !cfg!(vector_unit) || kernel.isa::<T>() == Isa::OneLane {
        return false;
    }
    let ((rows, terms), columns) = (a.shape(), b.columns());
    let small = (1..=LIMIT).contains(&rows) && (1..=LIMIT).contains(&terms) && columns <= 3 * LIMIT;
    let suits = sink.c.has_contiguous_columns() && !sink.alpha.is_zero();
    let Some((b, b_strides @ ((1, _) | (_, 1)))) = b.memory().filter(|_| small && suits) else {
        return false;
    };
    let a = match a.memory() {
        Some((memory, (1, stride))) if stride >= rows => (memory, stride),
        _ => {
            let Some(copy) = align(scratch).get_mut(..rows * terms) else { return false };
            copy_block(kernel, a, copy);
            (&*copy, rows)
        }
    };
    or_slip(match b_strides {
        (1, across) => run::<T, false>(kernel, a, (b, across), terms, sink),
        (down, _) => run::<T, true>(kernel, a, (b, down), terms, sink),
    });
    true
}

#[inline(never)]
fn run<T: Scalar, const ROWS: bool>(
    kernel: Kernel,
    (a, stride): (&[T], usize),
    b: (&[T], usize),
    terms: usize,
    sink: &mut Update<'_, T>,
) -> Option<()> {
    let (leading, last) = a.split_at_checked((terms - 1) * stride)?;
    let factors =
        Factors::<T, ROWS> { leading: (leading, NonZeroUsize::new(stride)?), last, b, terms };
    dispatch!(kernel, T, |simd| strips(simd, &factors, sink))
}

#[inline(always)]
fn strips<T: Scalar, S: Simd<T>, const ROWS: bool>(
    simd: S,
    factors: &Factors<'_, T, ROWS>,
    sink: &mut Update<'_, T>,
) -> Option<()> {
    // One lane never comes here, and this keeps it from being compiled.
    if const { S::WIDTH == 1 } {
        return None;
    }
    let mut j = 0;
    loop {
        // A narrow strip has too few sums to keep the processor busy, so none is left over.
        j += match sink.c.columns() - j {
            0 => return Some(()),
            1 => strip::<T, S, ROWS, 1>(simd, factors, j, sink)?,
            2 => strip::<T, S, ROWS, 2>(simd, factors, j, sink)?,
            3 | 5 => strip::<T, S, ROWS, 3>(simd, factors, j, sink)?,
            4 | 7 | 8 => strip::<T, S, ROWS, 4>(simd, factors, j, sink)?,
            _ => strip::<T, S, ROWS, 6>(simd, factors, j, sink)?,
        };
    }
}

/// Computes `N` columns of C from `j` on, and returns `N`.
#[inline(always)]
fn strip<T: Scalar, S: Simd<T>, const ROWS: bool, const N: usize>(
    simd: S,
    factors: &Factors<'_, T, ROWS>,
    j: usize,
    sink: &mut Update<'_, T>,
) -> Option<usize> {
    let (rows, scales) = (sink.c.rows(), (sink.alpha, sink.beta));
    let mut c = sink.c.tile::<N>(0, j, rows)?;
    let mut b: [&[T]; N] = [&[]; N];
    let len = factors.offset(factors.terms - 1, 0) + 1;
    for (j, column) in (j..).zip(&mut b) {
        *column = factors.b.0.get(factors.offset(0, j)..)?.get(..len)?;
    }
    let mut i = 0;
    while i < rows {
        let left = rows - i;
        // Two vectors, unless that would leave less than one.
        if left <= S::WIDTH || (2 * S::WIDTH + 1..3 * S::WIDTH).contains(&left) {
            tile(simd, factors, &b, (&mut c, scales), ([i], left.min(S::WIDTH)))?;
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
fn tile<T: Scalar, S: Simd<T>, const ROWS: bool, const V: usize, const N: usize>(
    simd: S,
    factors: &Factors<'_, T, ROWS>,
    b: &[&[T]; N],
    (c, scales): (&mut [&mut [T]; N], (T, T)),
    (starts, lanes): ([usize; V], usize),
) -> Option<()> {
    let (last, mut sums) = (factors.terms.checked_sub(1)?, [[simd.zero(); V]; N]);
    let (leading, stride) = factors.leading;
    for (p, column) in (0..last).zip(leading.chunks_exact(stride.get())) {
        let column = load(simd, column, starts, lanes)?;
        add_outer_product(simd, &mut sums, column, b, factors.offset(p, 0))?;
    }
    let column = load(simd, factors.last, starts, lanes)?;
    add_outer_product(simd, &mut sums, column, b, factors.offset(last, 0))?;
    // Everything is read before anything is written, as the vectors may overlap.
    let (alpha, beta) = (simd.splat(scales.0), simd.splat(scales.1));
    if scales.1.is_zero() {
        for sum in sums.as_flattened_mut() {
            *sum = alpha * *sum;
        }
    } else {
        for j in 0..N {
            let old: [_; V] = load(simd, c[j], starts, lanes)?;
            for v in 0..V {
                sums[j][v] = simd.mul_add(alpha, sums[j][v], beta * old[v]);
            }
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
