//! A block of samples in slices, and the products of those.
//!
//! Write Sᵢ for slice i of a block X, and Rᵢ for what is left before that is cut. With k slices, XᴴX = M + Mᴴ for
//!
//! ```text
//! M = Σ_{2i ≤ k} (½SᵢᴴSᵢ + Σ_{i < j ≤ k − i} SᵢᴴSⱼ + SᵢᴴRₖ₊₁₋ᵢ) + ½RₕᴴRₕ,     h = ⌊k/2⌋ + 1.
//! ```
//!
//! Products of two slices are exact, and the others are small. The lower triangle of SᵢᴴSᵢ stands for its half, and for an
//! even k the last two terms are one product. So four slices take about five products, where a general product takes ten.

use core::ops::Range;

use super::long::{Long, WORDS};
use crate::arith::eft::lanewise::two_sum;
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::scalar::{Scalar, ratio};
use crate::base::scratch::{ScratchLen, align, smaller, take_each};
use crate::gemm::{
    Form, Left, Panels, Update, block_rows, multiply_panels, packed_rows_len, tile_rows,
};
use crate::matrix::{Engine, MatMut, MatRef, Share};
use crate::ozaki::{Grid, MAX_SLICES};
use crate::simd::{Kernel, Lanes, Simd, dispatch};

// These come from tuning.

/// The parts of a column of a block.
pub(super) const DEPTH: usize = 128;
/// The columns of M that are in the cache together, and those that are multiplied and added at a time.
const PANEL: usize = 144;
const STRIP: usize = 24;

/// The entries that [`Cuts`] takes for `n` variables.
pub(super) const fn cuts_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, (MAX_SLICES + MAX_SLICES.div_ceil(2)) * DEPTH)
        .and(panel_len(n).each_thread())
}

const fn panel_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, smaller(n, PANEL) + STRIP).and(packed_rows_len(
        n.saturating_mul(2),
        DEPTH,
        1,
    ))
}

/// The Sᵢ of a block side by side, and its Rᵢ. Here they count from 0.
pub(super) struct Cuts<'a, T> {
    slices: MatMut<'a, T>,
    /// The first h share one place. It has the block at first, and in the end the left factor of the last product.
    rests: MatMut<'a, T>,
    order: usize,
    parts: usize,
    count: usize,
}

impl<'a, T: Scalar> Cuts<'a, T> {
    /// Room for a `count` of slices of a block.
    pub fn take(
        scratch: &mut &'a mut [T],
        (depth, order): (usize, usize),
        parts: usize,
        count: usize,
    ) -> Self {
        let slices = MatMut::take(scratch, depth, (count - 1) * order);
        let rests = MatMut::take(scratch, depth, (count - count / 2 + 1) * order);
        Self { slices, rests, order, parts, count }
    }

    /// Where the block goes, before it is cut.
    pub fn block(&mut self) -> MatMut<'_, T> {
        self.rests.some_columns(0..self.order)
    }

    /// The first column of Rᵢ.
    fn rest(&self, i: usize) -> usize {
        (i + 1).saturating_sub(self.count / 2) * self.order
    }

    /// Cuts column `j` on a `grid`. Its `low` words move up into each rest as that makes room.
    pub fn cut(&mut self, kernel: Kernel, grid: Grid, j: usize, low: &mut [T]) {
        let (n, h) = (self.order, self.count / 2);
        for i in 0..self.count - 1 {
            let [from, to] = [i, i + 1].map(|i| self.rest(i) + j);
            if from != to {
                let (from, to) = self.rests.two_columns(from, to);
                to.assign(from);
            }
            let (slice, rest) = (self.slices.column_mut(i * n + j), self.rests.column_mut(to));
            grid.take_slice(kernel, rest, slice);
            dispatch!(kernel, T, |_simd| for (rest, low) in rest.iter_mut().zip(&mut *low) {
                (*rest, *low) = two_sum(*rest, *low);
            });
        }
        let (left, rest) = self.rests.two_columns(j, n + j);
        let (slice, is_even) = (self.slices.column((h - 1) * n + j), self.count.is_multiple_of(2));
        let (half, share) = (ratio::<T>(1, 2), if is_even { T::one() } else { T::zero() });
        dispatch!(kernel, T, |_simd| for ((left, &rest), &slice) in
            left.iter_mut().zip(&*rest).zip(slice)
        {
            *left = slice * share + rest * half;
        });
    }

    /// What column `j` is the sum of, once it is cut.
    pub fn pieces(&self, j: usize) -> impl Iterator<Item = &[T]> {
        let slices = (0..self.count - 1).map(move |i| self.slices.column(i * self.order + j));
        slices.chain([self.rests.column(self.rest(self.count - 1) + j)])
    }

    /// Adds M to some `sums`.
    #[inline(never)]
    pub fn add_products(&self, engine: Engine, sums: MatMut<'_, T>, scratch: &mut [T]) {
        let work = self.slices.rows() * self.order * self.parts * self.count * self.count / 4;
        let share = Share { scratch: panel_len(self.order).in_parts(self.parts).fastest(), work };
        engine.share_columns([sums], scratch, share, |columns, [mut sums], scratch| {
            for panel in steps(columns.clone(), PANEL) {
                let own = sums.some_columns(panel.start - columns.start..panel.end - columns.start);
                self.add_panel(engine.kernel, panel, own, scratch);
            }
            0
        });
    }

    /// Each left factor is packed once, for all its products with these `columns`.
    fn add_panel(
        &self,
        kernel: Kernel,
        columns: Range<usize>,
        mut sums: MatMut<'_, T>,
        mut scratch: &mut [T],
    ) {
        let (n, k, parts, depth) = (self.order, self.count, self.parts, self.slices.rows());
        let (slices, rests, height) = (self.slices.as_ref(), self.rests.as_ref(), n * parts);
        let mut tail = MatMut::take(&mut scratch, height, columns.len());
        let mut product = MatMut::take(&mut scratch, height, STRIP);
        let (room, tile) = (align(scratch), tile_rows::<T>(kernel).max(1));
        let local = |some: &Range<usize>| some.start - columns.start..some.end - columns.start;
        for rows in steps(0..height, block_rows::<T>(kernel, (height, depth), 1, room.len())) {
            let mut packed = Panels::new(kernel, room, rows.len(), depth);
            let mut add_to_tail = |packed: &Panels<'_, T>, i: usize, beta: T| {
                let b =
                    rests.some_columns(self.rest(i) + columns.start..self.rest(i) + columns.end);
                let c = tail.part(rows.clone(), 0..columns.len());
                multiply_panels(packed, b, &mut Update { alpha: T::one(), beta, c });
            };
            let left = |all, i: usize| {
                Left::general(
                    Form::of_parts(MatRef::some_columns(all, i * n..(i + 1) * n), parts).adjoint(),
                )
            };
            packed.pack(&left(rests, 0), rows.start, 0);
            add_to_tail(&packed, k / 2, T::zero());
            for i in 0..k / 2 {
                packed.pack(&left(slices, i), rows.start, 0);
                if k - 1 - i > k / 2 {
                    add_to_tail(&packed, k - 1 - i, T::one());
                }
                for (strip, j) in steps(columns.clone(), STRIP)
                    .flat_map(|it| (i..k - 1 - i).map(move |j| (it.clone(), j)))
                {
                    let above = if i == j {
                        (parts * strip.start).saturating_sub(rows.start).min(rows.len())
                    } else {
                        0
                    };
                    let first = above - above % tile;
                    let mut c = product.part(0..rows.len() - first, 0..strip.len());
                    let lower =
                        Panels::new(kernel, packed.data.after_mut(first * depth), c.rows(), depth);
                    let b = slices.some_columns(j * n + strip.start..j * n + strip.end);
                    multiply_panels(&lower, b, &mut Update::replacing(c.as_mut()));
                    if i == j {
                        keep_lower_half(&mut c, (rows.start + first, strip.start), parts);
                    }
                    add(
                        kernel,
                        (c.as_ref(), rows.start + first),
                        sums.some_columns(local(&strip)),
                        false,
                    );
                }
            }
        }
        add(kernel, (tail.as_ref(), 0), sums, true);
    }
}

/// Leaves of a Hermitian matrix what makes it up with its adjoint. `c` is the piece from this `row` and `column` on.
fn keep_lower_half<T: Scalar>(c: &mut MatMut<'_, T>, (row, column): (usize, usize), parts: usize) {
    for j in 0..c.columns() {
        let [diagonal, below] =
            [0, 1].map(|it| (parts * (column + j + it)).saturating_sub(row).min(c.rows()));
        c.column_mut(j).part_mut(0..diagonal).fill(T::zero());
        c.column_mut(j).part_mut(diagonal..below).iter_mut().for_each(|x| *x *= ratio(1, 2));
    }
}

/// Adds a `product` to some `sums` from this `row` down. They are then tidied if it `is_last`.
#[inline(never)]
fn add<T: Scalar>(
    kernel: Kernel,
    (product, row): (MatRef<'_, T>, usize),
    mut sums: MatMut<'_, T>,
    is_last: bool,
) {
    let height = sums.rows() / WORDS;
    dispatch!(kernel, T, |simd| for j in 0..product.columns() {
        let column = product.column(j);
        let words: [&mut [T]; WORDS] = take_each(&mut sums.column_mut(j), height);
        let mut words = words.map(|word| word.part_mut(row..row + column.len()));
        for i in Simd::<T>::offsets(simd, column.len()) {
            let mut sum = Long([Lanes::<T, _>::zero(simd); WORDS]);
            for (word, list) in sum.0.iter_mut().zip(&words) {
                word.vector = simd.load_at(list, i);
            }
            sum.add(0, Lanes { simd, vector: simd.load_at(column, i) });
            if is_last {
                sum.tidy();
            }
            for (word, list) in sum.0.iter().zip(&mut words) {
                simd.store_at(list, i, word.vector);
            }
        }
    });
}
