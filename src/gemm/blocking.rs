//! The loops over cache blocks.
//!
//! A block of A is packed and stays in the second-level cache. A few columns of B stay in the
//! first, while the block streams past them. The micro-kernel keeps a tile of C in registers, and hands it to a *sink*, which
//! either scales it into C or adds it to several words. The accurate product cuts its slices off the packed block while that is
//! in the cache, so they are never stored.
//!
//! Up to 64 rows and terms nothing is packed. The sums have the same order on every path, and so the same bits.

use super::copy::copy_block;
use super::left::Left;
use super::panels::Panels;
use super::shape::{MAX_TILE_ROWS, tile_rows};
use super::sink::{Scattered, Update};
use super::tile::multiply_panels;
use crate::base::entry::Entry;
use crate::base::guarded::steps;
use crate::base::scalar::Scalar;
use crate::base::scratch::{ALIGNMENT_SLACK, ScratchLen, align, smaller, take};
use crate::matrix::{Engine, MatMut, MatRef, Share};
use crate::simd::Kernel;

/// The terms summed in registers before C is touched (KC). It fixes the order of summation, so it
/// depends on nothing.
pub(crate) const DEPTH: usize = 256;
/// The size of a packed block of A: nearly half of a 512 KiB cache, leaving room for B and C.
const BLOCK_BYTES: usize = 240 * 1024;
/// The most rows in a packed block (MC), which `f32` reaches.
const BLOCK_ROWS: usize = BLOCK_BYTES / (4 * DEPTH);
/// The columns of B copied at a time (NC).
const COPIED_COLUMNS: usize = 1024;

/// Room for `copies` packed blocks of a matrix with `rows` rows.
pub(crate) const fn packed_rows_len(rows: usize, depth: usize, copies: usize) -> ScratchLen {
    let rows = smaller(rows, BLOCK_ROWS / copies).next_multiple_of(MAX_TILE_ROWS);
    ScratchLen::block(depth.saturating_mul(copies), MAX_TILE_ROWS, rows)
        .and(ScratchLen::between(ALIGNMENT_SLACK, 0))
}

/// The scratch for `m` rows and `k` terms, when the columns of B are contiguous.
pub(crate) const fn contiguous_len(m: usize, k: usize) -> ScratchLen {
    packed_rows_len(m, smaller(k, DEPTH), 1).each_thread()
}

pub(super) const fn scratch_len(side: usize, k: usize) -> ScratchLen {
    let depth = smaller(k, DEPTH);
    let copied = ScratchLen::block(depth, smaller(side, 8), smaller(side, COPIED_COLUMNS));
    packed_rows_len(side, depth, 1).and(copied).each_thread()
}

/// How many of `m` rows to pack at a time, in whole tiles, when `copies` blocks share `room`.
pub(crate) fn block_rows<T: Scalar>(
    kernel: Kernel,
    (m, depth): (usize, usize),
    copies: usize,
    room: usize,
) -> usize {
    let tile = tile_rows::<T>(kernel).max(1);
    let cached = BLOCK_BYTES / size_of::<T>().max(4);
    let fit = (cached.min(room) / (depth * copies).max(1)).min(BLOCK_ROWS);
    even_step(m.div_ceil(tile), fit / tile) * tile
}

/// The step, `most` at most, that cuts `len` into equal blocks. A sliver would pay for a whole pass
/// over the other factor.
pub(crate) fn even_step(len: usize, most: usize) -> usize {
    len.div_ceil(len.div_ceil(most.max(1)).max(1)).max(1)
}

/// Whether contiguous columns of B should be copied side by side, for an m×k matrix A that is
/// packed `height` rows at a time. Columns that lie far apart evict each other from the caches,
/// which costs more than the copy once they are read a few times. But narrow blocks of B cost more
/// still: of its `n` columns, those that `fit` with their copy must be half of the `widest` block.
pub(crate) fn is_worth_copying(
    (m, n, k): (usize, usize, usize),
    height: usize,
    (fit, widest): (usize, usize),
) -> bool {
    k > DEPTH && m > 4 * height && fit >= n.min(widest / 2)
}

/// C ← αAB + βC, for checked shapes and a C that is by columns.
pub(crate) fn multiply_left<T: Scalar>(
    engine: Engine,
    a: &Left<'_, T>,
    b: MatRef<'_, T>,
    Update { alpha, beta, mut c }: Update<'_, T>,
    scratch: &mut [T],
) {
    let (m, k) = a.form.shape();
    if m == 0 || c.columns() == 0 {
        return;
    }
    if k == 0 || alpha.is_zero() {
        return rescale(&mut c, beta);
    }
    let share = Share { scratch: scratch_len(m.max(8), k).least(), work: m.saturating_mul(k) };
    engine.share_columns([c], scratch, share, |columns, [c], scratch| {
        multiply_blocks(
            engine.kernel,
            a,
            b.some_columns(columns),
            Update { alpha, beta, c },
            scratch,
        );
        0
    });
}

/// C ← βC, where C is not read if β is zero.
pub(super) fn rescale<E: Entry>(c: &mut MatMut<'_, E>, beta: E) {
    for j in 0..c.columns() {
        for i in 0..c.rows() {
            c.set(i, j, if beta.is_zero() { E::zero() } else { beta * c.at(i, j) });
        }
    }
}

fn multiply_blocks<T: Scalar>(
    kernel: Kernel,
    a: &Left<'_, T>,
    b: MatRef<'_, T>,
    Update { alpha, beta, mut c }: Update<'_, T>,
    scratch: &mut [T],
) {
    let ((m, k), n) = (a.form.shape(), b.columns());
    let (depth, scattered) = (k.min(DEPTH), !b.has_contiguous_columns());
    let mut scratch = align(scratch);
    let reserved = if scattered { depth * n.min(8) } else { 0 };
    let height = block_rows::<T>(kernel, (m, depth), 1, scratch.len().saturating_sub(reserved));
    let packed = take(&mut scratch, height * depth);
    let fit = (scratch.len() / depth.max(1)).min(COPIED_COLUMNS);
    let copy = scattered || is_worth_copying((m, n, k), height, (fit, COPIED_COLUMNS));
    let width = if copy { even_step(n, fit) } else { n };

    for columns in steps(0..n, width) {
        for terms in steps(0..k, DEPTH) {
            let beta = if terms.start == 0 { beta } else { T::one() };
            let mut b = b.part(terms.clone(), columns.clone());
            if copy {
                b = copy_block(kernel, b, scratch);
            }
            for rows in steps(0..m, height) {
                let mut panels = Panels::new(kernel, packed, rows.len(), terms.len());
                panels.pack(a, rows.start, terms.start);
                let mut sink = Update { alpha, beta, c: c.part(rows, columns.clone()) };
                if sink.c.has_contiguous_columns() {
                    multiply_panels(&panels, b, &mut sink);
                } else {
                    multiply_panels(&panels, b, &mut Scattered(sink));
                }
            }
        }
    }
}
