//! A symmetric matrix times a vector: the half of the reduction that no GEMM can do.

use core::ops::Range;

use crate::base::guarded::{Entries, Parts, equally_long, or_slip, steps};
use crate::base::scalar::Scalar;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::simd::vector::{add_multiple, dot};
use crate::simd::{Simd, dispatch, shared};

/// The columns read at once: as many as there are registers for.
const GROUP: usize = 6;
/// The parts of a large matrix. They fix the order of the sums, so they depend on nothing.
pub(super) const PARTS: usize = 4;

/// y ← Ax, in one pass over the lower triangle of A.
#[inline(always)]
pub(super) fn symmetric_times<T: Scalar, S: Simd<T>>(
    simd: S,
    a: MatRef<'_, T>,
    x: &[T],
    y: &mut [T],
) {
    shared!(simd, {
        y.fill(T::zero());
        // Groups are for vector registers. Without them they only cost flash and stack.
        let ragged = if cfg!(vector_unit) { x.len() % GROUP } else { x.len() };
        for j in 0..ragged {
            let under = a.column(j).after(j + 1);
            y.set(j, y.at(j) + a.at(j, j) * x.at(j) + dot(simd, under, x.after(j + 1)));
            add_multiple(simd, y.after_mut(j + 1), x.at(j), under);
        }
        for group in steps(ragged..x.len(), GROUP) {
            let (j, columns) = (group.start, a.part(group.start..x.len(), group).columns_from(0));
            or_slip(add_group(simd, columns, x.after(j), y.after_mut(j)));
        }
    })
}

/// The same for a large A, which is read in [`PARTS`] that threads can share. Each has a column of
/// `sums` to add to. Reading it `backward` every other time finds the last of it still in the cache.
pub(super) fn large_symmetric_times<T: Scalar>(
    engine: Engine,
    (a, backward): (MatRef<'_, T>, bool),
    x: &[T],
    y: &mut [T],
    mut sums: MatMut<'_, T>,
) {
    let n = x.len();
    // The parts have about equal areas, and whole groups. What is left over comes last.
    let groups = n / GROUP;
    let edge = |part: usize| groups - (groups * groups * (PARTS - part) / PARTS).isqrt();
    let in_turn = |range: Range<usize>| {
        range.clone().map(move |i| if backward { range.start + range.end - 1 - i } else { i })
    };
    engine.share_each(sums.as_mut(), |parts, [mut sums], _| {
        dispatch!(engine.kernel, T, |simd| for part in in_turn(parts.clone()) {
            let y = sums.column_mut(part - parts.start);
            y.fill(T::zero());
            for j in in_turn(edge(part)..edge(part + 1)).map(|group| group * GROUP) {
                let columns = a.part(j..n, j..j + GROUP).columns_from(0);
                or_slip(add_group(simd, columns, x.after(j), y.after_mut(j)));
            }
        });
        0
    });
    dispatch!(engine.kernel, T, |simd| {
        let (rest, (done, last)) = (groups * GROUP..n, y.cut(groups * GROUP));
        done.fill(T::zero());
        symmetric_times(simd, a.part(rest.clone(), rest.clone()), x.part(rest), last);
        (0..PARTS).for_each(|part| add_multiple(simd, y, T::one(), sums.column(part)));
    });
}

/// Adds the share of some columns, which start on the diagonal, and of their mirror image.
#[inline(always)]
fn add_group<T: Scalar, S: Simd<T>>(
    simd: S,
    mut columns: [&[T]; GROUP],
    x: &[T],
    y: &mut [T],
) -> Option<()> {
    let (x_top, x) = x.split_first_chunk::<GROUP>()?;
    let (y_top, y) = y.split_first_chunk_mut::<GROUP>()?;
    let (mut corner, mut factors) = ([T::zero(); GROUP], [simd.zero(); GROUP]);
    for c in 0..GROUP {
        let (top, under) = columns[c].split_first_chunk::<GROUP>()?;
        (columns[c], factors[c]) = (under, simd.splat(x_top[c]));
        corner[c] += top[c] * x_top[c];
        for i in c + 1..GROUP {
            corner[c] += top[i] * x_top[i];
            corner[i] += top[i] * x_top[c];
        }
    }

    let columns = equally_long(columns)?;
    let (len, mut sums) = (columns[0].len(), [simd.zero(); GROUP]);
    let (x, y) = (x.get(..len)?, y.get_mut(..len)?);
    // The odd rows go first, so that the vectors are aligned if the ends of the columns are.
    let mut i = len % S::WIDTH;
    if i > 0 {
        add_rows(simd, 0..i, (&columns, &factors), (x, y), &mut sums)?;
    }
    while i + S::WIDTH <= len {
        add_rows(simd, i..i + S::WIDTH, (&columns, &factors), (x, y), &mut sums)?;
        i += S::WIDTH;
    }
    for c in 0..GROUP {
        y_top[c] += corner[c] + simd.sum(sums[c]);
    }
    Some(())
}

/// One vector's worth of `rows` of some columns: into y times their `factors`, and into `sums`
/// times x.
#[inline(always)]
fn add_rows<T: Scalar, S: Simd<T>>(
    simd: S,
    rows: Range<usize>,
    (columns, factors): (&[&[T]; GROUP], &[S::Vector; GROUP]),
    (x, y): (&[T], &mut [T]),
    sums: &mut [S::Vector; GROUP],
) -> Option<()> {
    let (x, y) = (simd.load(x.get(rows.clone())?), y.get_mut(rows.clone())?);
    let mut total = simd.load(y);
    for c in 0..GROUP {
        let entries = simd.load(columns[c].get(rows.clone())?);
        sums[c] = simd.mul_add(entries, x, sums[c]);
        total = simd.mul_add(entries, factors[c], total);
    }
    simd.store(y, total);
    Some(())
}
