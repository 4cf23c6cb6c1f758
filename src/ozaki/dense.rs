//! The sliced product of a dense matrix.
//!
//! A is sliced in its packed form and never stored whole. Sums go from the register tile straight
//! into the words of the result.

use core::ops::Range;

use super::scheme::{MAX_SLICES, Scheme};
use crate::base::guarded::{Subslices, steps};
use crate::base::scalar::Scalar;
use crate::base::scratch::{ScratchLen, align, smaller, take};
use crate::gemm::{
    Cascade, Left, Panels, Update, block_rows, copy_block, even_step, is_worth_copying,
    multiply_panels, packed_rows_len,
};
use crate::matrix::MatRef;
use crate::simd::Kernel;

/// The columns of B that there is room to cut into four slices.
const WIDTH: usize = 512;

/// Each cut of B is kept as a slice and a rest.
const fn cuts_len(slices: usize, depth: usize) -> usize {
    depth.saturating_mul(2 * slices.saturating_sub(1))
}

pub(super) const fn scratch_len(m: usize, n: usize, depth: usize) -> ScratchLen {
    let narrow = cuts_len(MAX_SLICES, depth).saturating_mul(smaller(n, 4));
    let wide = cuts_len(4, depth).saturating_mul(smaller(n, WIDTH));
    packed_rows_len(m, depth, 2).and(ScratchLen::between(narrow, wide))
}

pub(super) fn accumulate<T: Scalar, const N: usize>(
    kernel: Kernel,
    a: &Left<'_, T>,
    b: MatRef<'_, T>,
    scheme: &Scheme,
    mut sum: Cascade<'_, T, N>,
    scratch: &mut [T],
) -> u64 {
    let ((m, k), n, depth) = (a.form.shape(), b.columns(), scheme.inner.depth);
    if k == 0 {
        return 0;
    }
    let is_symmetric = !(scheme.one_sided || scheme.lopsided);
    let cuts = if is_symmetric { scheme.slices - 1 } else { usize::from(scheme.lopsided) };
    let per_column = cuts_len(cuts + 1, depth);
    let mut scratch = align(scratch);
    // Wide blocks of B matter more than tall blocks of A, which is packed once for each.
    let reserved = (per_column * n.min(WIDTH)).min(scratch.len() / 2).max(per_column * n.min(4));
    let height = block_rows::<T>(kernel, (m, depth), 2, scratch.len().saturating_sub(reserved));
    let (rest_room, slice_room) = take(&mut scratch, 2 * height * depth).cut(height * depth);
    let fit = scratch.len() / (per_column + depth).max(1);
    let copy = is_worth_copying((m, n, k), height, (fit, WIDTH));
    let copy_depth = if copy { depth } else { 0 };
    let width = even_step(n, scratch.len().checked_div(per_column + copy_depth).unwrap_or(n));
    let copy_room = take(&mut scratch, copy_depth * width);

    let mut multiply_adds = 0;
    for columns in steps(0..n, width) {
        for terms in steps(0..k, depth) {
            let b = b.part(terms.clone(), columns.clone());
            let b = if copy { copy_block(kernel, b, copy_room) } else { b };
            cut_columns(kernel, b, scheme, cuts, scratch);
            let (len, pieces) = (b.rows() * b.columns(), &*scratch);
            let piece = |i: usize| MatRef::packed(pieces.after(i * len), b.rows(), b.columns());

            for rows in steps(0..m, height) {
                let mut add = |a: &Panels<'_, T>, b: MatRef<'_, T>, exact: bool| {
                    multiply_adds += rows.len() as u64 * len as u64;
                    add_product(a, b, exact, &mut sum, (&rows, &columns));
                };
                let mut rest = Panels::new(kernel, rest_room, rows.len(), terms.len());
                let slice = Panels::new(kernel, slice_room, rows.len(), terms.len());
                rest.pack(a, rows.start, terms.start);
                // A banded matrix in dense storage has many empty blocks.
                let mut any_left = !rest.data.iter().all(T::is_zero);
                if scheme.lopsided && any_left {
                    add(&rest, piece(1), false);
                }
                let b = if scheme.lopsided { piece(0) } else { b };
                for later in (1..scheme.slices).rev() {
                    if !any_left {
                        break;
                    }
                    any_left = scheme.left.peel(&mut rest, slice.data);
                    if is_symmetric {
                        (0..later).for_each(|j| add(&slice, piece(2 * j), true));
                        add(&slice, piece(2 * later - 1), false);
                    } else {
                        add(&slice, b, true);
                    }
                }
                if any_left {
                    add(&rest, b, false);
                }
            }
        }
    }
    multiply_adds
}

/// Writes slice 1 of `b`, what that leaves, slice 2, what that leaves, and so on.
fn cut_columns<T: Scalar>(
    kernel: Kernel,
    b: MatRef<'_, T>,
    scheme: &Scheme,
    cuts: usize,
    pieces: &mut [T],
) {
    let (depth, width) = b.shape();
    for j in 0..width {
        let (mut line, mut pieces) = (b.column(j), &mut *pieces);
        for _ in 0..cuts {
            let slice = take(&mut pieces, depth * width).part_mut(j * depth..(j + 1) * depth);
            let rest = take(&mut pieces, depth * width).part_mut(j * depth..(j + 1) * depth);
            scheme.right.split(kernel, line, slice, rest);
            line = rest;
        }
    }
}

fn add_product<T: Scalar, const N: usize>(
    a: &Panels<'_, T>,
    b: MatRef<'_, T>,
    exact: bool,
    sum: &mut Cascade<'_, T, N>,
    (rows, columns): (&Range<usize>, &Range<usize>),
) {
    let words = sum.0.each_mut().map(|word| word.part(rows.clone(), columns.clone()));
    if exact || N > 2 {
        multiply_panels(a, b, &mut Cascade(words));
    } else if let Some(c) = words.into_iter().next_back() {
        // A term of the tail has rounded already, and is as small as the low word.
        multiply_panels(a, b, &mut Update { alpha: T::one(), beta: T::one(), c });
    }
}
