//! A sparse matrix times a block: the hot loops.
//!
//! They work on *panels*, which hold [`PANEL`] columns by rows. Each entry of the matrix then meets one or two whole
//! vectors from one cache line. Each lane is a column of its own, so no sum depends on the others.

use core::ops::Range;

use super::rows::Rows;
use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::base::guarded::{equally_long, or_slip, slip};
use crate::base::scalar::Scalar;
use crate::base::scratch::{ALIGNMENT_SLACK, ScratchLen, align, take};
use crate::matrix::{Engine, MatMut, MatRef, Share};
use crate::simd::{Simd, dispatch_long};

/// The columns in a panel, and so in each block of an iteration.
pub(super) const PANEL: usize = 8;

pub(super) type Panel<T> = [[T; PANEL]];

/// The room for the most panels that are in use at once.
pub(super) const fn panels_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n.saturating_add(ALIGNMENT_SLACK), 4 * PANEL)
}

/// Cuts `N` panels of this `height` off the `scratch`.
pub(super) fn take_panels<T: Scalar, const N: usize>(
    scratch: &mut [T],
    height: usize,
) -> [&mut Panel<T>; N] {
    let mut scratch = align(scratch);
    core::array::from_fn(|_| take(&mut scratch, height * PANEL).as_chunks_mut().0)
}

/// Writes the columns of `x` to a `panel`. Where they are too few, the last is repeated.
pub(super) fn interleave<T: Scalar>(x: MatRef<'_, T>, panel: &mut Panel<T>) {
    let Some(columns) = equally_long(x.columns_from::<PANEL>(0)) else { return slip() };
    for (i, row) in panel.iter_mut().enumerate().take(columns[0].len()) {
        *row = columns.map(|column| column.get(i).copied().unwrap_or_else(T::zero));
    }
}

/// So many rows stay in the cache while each column takes its lane.
pub(super) const STRIP: usize = 256;

/// Undoes [`interleave`].
pub(super) fn separate<T: Scalar>(panel: &Panel<T>, x: &mut MatMut<'_, T>) {
    for (strip, rows) in panel.chunks(STRIP).enumerate() {
        for lane in 0..x.columns().min(PANEL) {
            let column = x.column_mut(lane).iter_mut().skip(strip * STRIP);
            column.zip(rows).for_each(|(x, row)| *x = row[lane]);
        }
    }
}

/// The vectors that hold one row of a panel are the first of these.
pub(super) type Vectors<V> = [V; PANEL];

/// Their number.
#[inline(always)]
pub(super) fn vectors<T: Scalar, S: Simd<T>>(_: S) -> usize {
    PANEL.div_ceil(S::WIDTH)
}

/// Work on a range of the rows of `N` panels.
type RowJob<'a, T, const N: usize> = &'a (dyn Fn(Range<usize>, [&mut Panel<T>; N]) + Sync);

/// Runs `job` on ranges of the rows of `N` panels. It takes about this much `work` for each. An empty panel stays so.
fn share_rows<T: Scalar, const N: usize>(
    engine: Engine,
    (panels, work): ([&mut Panel<T>; N], usize),
    job: RowJob<'_, T, N>,
) {
    let height = panels.first().map_or(0, |panel| panel.len());
    let outputs = panels.map(|panel| {
        let lanes = if panel.is_empty() { 0 } else { PANEL };
        MatMut::packed(panel.as_flattened_mut(), lanes, height)
    });
    engine.share_columns(outputs, &mut [], Share { scratch: 0, work }, |rows, mut outputs, _| {
        job(rows, outputs.each_mut().map(|output| output.memory().0.as_chunks_mut().0));
        0
    });
}

/// A·X − B·X·Λ, by compensated sums.
///
/// For an X in one word those have two. With t terms, an entry is then within about (tu)² of their magnitudes before
/// it is rounded. For an X in two words they have three, and are within (tu)³.
#[derive(Clone, Copy)]
pub(super) struct Accurate<'a, T> {
    pub a: Rows<'a, T>,
    /// If there is none, it is the identity.
    pub b: Option<Rows<'a, T>>,
    /// The two words of Λ. With none, the second term is left out.
    pub shifts: Option<[[T; PANEL]; 2]>,
    /// The second word may be empty.
    pub x: [&'a Panel<T>; 2],
    /// Whether plain sums will do after all, for an X in one word.
    pub is_rough: bool,
}

/// The words of a sum, for one vector.
type Words<V> = [V; 3];

/// Adds a·x.
#[inline(always)]
fn add_product<T: Scalar, S: Simd<T>, const WORDS: usize>(
    simd: S,
    [high, middle, low]: &mut Words<S::Vector>,
    a: S::Vector,
    x: S::Vector,
) {
    if WORDS == 1 {
        *high = simd.mul_add(a, x, *high);
        return;
    }
    let (product, error) = two_product(simd, a, x);
    let (sum, carry) = two_sum(*high, product);
    *high = sum;
    if WORDS == 3 {
        let (carry, first) = two_sum(carry, error);
        let (sum, second) = two_sum(*middle, carry);
        (*middle, *low) = (sum, *low + (first + second));
    } else {
        *middle = *middle + (carry + error);
    }
}

/// The same for a product that is as small as the second word.
#[inline(always)]
fn add_small_product<T: Scalar, S: Simd<T>, const WORDS: usize>(
    simd: S,
    [_, middle, low]: &mut Words<S::Vector>,
    a: S::Vector,
    x: S::Vector,
) {
    if WORDS == 3 {
        let (product, error) = two_product(simd, a, x);
        let (sum, carry) = two_sum(*middle, product);
        (*middle, *low) = (sum, *low + (carry + error));
    } else {
        *middle = simd.mul_add(a, x, *middle);
    }
}

impl<T: Scalar> Accurate<'_, T> {
    /// Writes the result rounded, and what that took off unless the second panel is empty.
    pub fn write(&self, engine: Engine, into: [&mut Panel<T>; 2]) {
        let work = 8 * PANEL * (1 + self.a.len() / self.a.height().max(1));
        share_rows(engine, (into, work), &|rows, into| {
            or_slip(dispatch_long!(engine.kernel, T, false, |simd| match self.x[1].is_empty() {
                true if self.is_rough => self.write_rows::<_, 1>(simd, rows, into),
                true => self.write_rows::<_, 2>(simd, rows, into),
                false => self.write_rows::<_, 3>(simd, rows, into),
            }));
        });
    }

    #[inline(always)]
    fn write_rows<S: Simd<T>, const WORDS: usize>(
        &self,
        simd: S,
        rows: Range<usize>,
        [highs, lows]: [&mut Panel<T>; 2],
    ) -> Option<()> {
        for (at, i) in rows.enumerate() {
            let mut sums = self.row_times::<S, WORDS>(simd, Some(self.a), i)?;
            if let Some([high, low]) = &self.shifts {
                let duals = self.row_times::<S, WORDS>(simd, self.b, i)?;
                for v in 0..vectors(simd) {
                    let high = simd.zero() - simd.load_at(high, v * S::WIDTH);
                    let low = simd.zero() - simd.load_at(low, v * S::WIDTH);
                    let (sum, [first, second, third]) = (&mut sums[v], duals[v]);
                    add_product::<T, S, WORDS>(simd, sum, high, first);
                    add_small_product::<T, S, WORDS>(simd, sum, high, second);
                    add_small_product::<T, S, WORDS>(simd, sum, low, first);
                    sum[2] = sum[2] + (high * third + low * second);
                }
            }
            for (v, &[first, second, third]) in sums.iter().enumerate().take(vectors(simd)) {
                let (sum, rest) = two_sum(first, second);
                let (sum, rest) = two_sum(sum, rest + third);
                simd.store_at(highs.get_mut(at)?, v * S::WIDTH, sum);
                if let Some(low) = lows.get_mut(at) {
                    simd.store_at(low, v * S::WIDTH, rest);
                }
            }
        }
        Some(())
    }

    /// Row `i` of a `matrix`, or else of the identity, times X.
    #[inline(always)]
    fn row_times<S: Simd<T>, const WORDS: usize>(
        &self,
        simd: S,
        matrix: Option<Rows<'_, T>>,
        i: usize,
    ) -> Option<Vectors<Words<S::Vector>>> {
        let (mut sums, [highs, lows]) = ([[simd.zero(); 3]; PANEL], self.x);
        let Some(matrix) = matrix else {
            for (v, sum) in sums.iter_mut().enumerate().take(vectors(simd)) {
                sum[0] = simd.load_at(highs.get(i)?, v * S::WIDTH);
                if WORDS == 3 {
                    sum[1] = simd.load_at(lows.get(i)?, v * S::WIDTH);
                }
            }
            return Some(sums);
        };
        for (j, value) in matrix.row(i) {
            let (value, high) = (simd.splat(value), highs.get(j)?);
            for (v, sum) in sums.iter_mut().enumerate().take(vectors(simd)) {
                add_product::<T, S, WORDS>(simd, sum, value, simd.load_at(high, v * S::WIDTH));
                if WORDS == 3 {
                    let low = simd.load_at(lows.get(j)?, v * S::WIDTH);
                    add_small_product::<T, S, 3>(simd, sum, value, low);
                }
            }
        }
        Some(sums)
    }
}

/// One step of a recurrence in three terms, in working precision:
/// Y₊ = Y + `momentum`·(Y − Y₋) + `length`·D⁻¹(S − (A − σB)Y).
#[derive(Clone, Copy)]
pub(super) struct Recurrence<'a, T> {
    pub a: Rows<'a, T>,
    pub b: Option<Rows<'a, T>>,
    /// σ.
    pub shift: T,
    /// D.
    pub weights: &'a [T],
    pub s: &'a Panel<T>,
    pub y: &'a Panel<T>,
    pub momentum: T,
    pub length: T,
}

impl<T: Scalar> Recurrence<'_, T> {
    /// Replaces Y₋ by Y₊.
    pub fn step(&self, engine: Engine, before: &mut Panel<T>) {
        let work = 2 * PANEL * (2 + self.a.len() / self.a.height().max(1));
        share_rows(engine, ([before], work), &|rows, [into]| {
            or_slip(
                dispatch_long!(engine.kernel, T, false, |simd| self.step_rows(simd, rows, into))
            );
        });
    }

    #[inline(always)]
    fn step_rows<S: Simd<T>>(
        &self,
        simd: S,
        rows: Range<usize>,
        into: &mut Panel<T>,
    ) -> Option<()> {
        let Self { a, b, shift, weights, s, y, momentum, length } = *self;
        for (i, to) in rows.zip(into) {
            let own: Vectors<_> = simd.load_each(y.get(i)?);
            let mut sums = add_row(simd, simd.load_each(s.get(i)?), (a, -T::one()), i, y)?;
            match b {
                Some(b) => sums = add_row(simd, sums, (b, shift), i, y)?,
                None => {
                    for v in 0..vectors(simd) {
                        sums[v] = simd.mul_add(simd.splat(shift), own[v], sums[v]);
                    }
                }
            }
            let length = simd.splat(length / *weights.get(i)?);
            for v in 0..vectors(simd) {
                let moved = own[v] - simd.load_at(to, v * S::WIDTH);
                let next = simd.mul_add(simd.splat(momentum), moved, own[v]);
                simd.store_at(to, v * S::WIDTH, simd.mul_add(length, sums[v], next));
            }
        }
        Some(())
    }
}

/// Adds row `i` of a multiple of a matrix, times `y`.
#[inline(always)]
fn add_row<T: Scalar, S: Simd<T>>(
    simd: S,
    mut sums: Vectors<S::Vector>,
    (matrix, factor): (Rows<'_, T>, T),
    i: usize,
    y: &Panel<T>,
) -> Option<Vectors<S::Vector>> {
    let mut products = [simd.zero(); PANEL];
    for (j, value) in matrix.row(i) {
        let (value, y) = (simd.splat(value), y.get(j)?);
        for (v, sum) in products.iter_mut().enumerate().take(vectors(simd)) {
            *sum = simd.mul_add(value, simd.load_at(y, v * S::WIDTH), *sum);
        }
    }
    for v in 0..vectors(simd) {
        sums[v] = simd.mul_add(simd.splat(factor), products[v], sums[v]);
    }
    Some(sums)
}
