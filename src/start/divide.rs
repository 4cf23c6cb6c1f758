//! Cuppen's divide and conquer on a tridiagonal matrix, from the leaves up, with no recursion.

use core::ops::Range;

use super::ql::{self, direction};
use super::secular::{self, SecularRoot};
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::lists::{Index, enumerate, indices, sort_by_key, typed_mut};
use crate::base::scalar::{Scalar, Scale, max, ratio, real};
use crate::base::scratch::{ScratchLen, smaller, take_each};
use crate::base::watch::{Cancelled, Watch, unwatched};
use crate::gemm::{self, even_step, multiply};
use crate::matrix::{Engine, MatMut, Share};
use crate::simd::vector::{rescale, rotate};
use crate::simd::{Kernel, OneLane, dispatch};

/// The largest block that QL solves.
const LEAF: usize = 16;
/// The eigenvectors formed at a time in a merge.
const WIDTH: usize = 256;
/// Those between two reports of progress.
const BATCH: usize = 8 * WIDTH;

pub(super) const fn scratch_len(n: usize) -> ScratchLen {
    let half = n.div_ceil(2);
    ScratchLen::matrix(half, half).and(ScratchLen::matrix(n, 8)).and(merging_len(n))
}

/// What each thread of a merge wants: some eigenvectors of the secular equation, and their product.
const fn merging_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, smaller(n, WIDTH)).each_thread().and(gemm::contiguous_len(n, n))
}

/// Writes the eigenvalues, unsorted, over `diagonal`, and the eigenvectors to `x`.
pub(super) fn solve<T: Scalar>(
    engine: Engine,
    diagonal: &mut [T],
    off_diagonal: &mut [T],
    x: &mut MatMut<'_, T>,
    scratch: &mut [T],
    watch: Watch<'_>,
) -> Result<bool, Cancelled> {
    let n = diagonal.len();
    let depth = n.div_ceil(LEAF).next_power_of_two().trailing_zeros();
    let edge = |part: usize, depth: u32| ((part as u64 * n as u64) >> depth) as usize;

    // Tear the matrix at each edge: it is the blocks, plus one term of rank one for each tear.
    for tear in (1..1 << depth).map(|part| edge(part, depth)) {
        let join = off_diagonal.at(tear - 1).abs();
        diagonal.part_mut(tear - 1..tear + 1).iter_mut().for_each(|entry| *entry -= join);
    }
    x.fill(T::zero());
    (0..n).for_each(|j| x.set(j, j, T::one()));
    let mut converged = true;
    for leaf in (0..1 << depth).map(|part| edge(part, depth)..edge(part + 1, depth)) {
        let (values, joins) =
            (diagonal.part_mut(leaf.clone()), off_diagonal.part_mut(leaf.clone()));
        let mut x = x.part(leaf.clone(), leaf);
        converged &= dispatch!(engine.kernel, T, |simd| ql::solve(
            simd,
            values,
            joins,
            &mut x,
            &mut unwatched
        ))?;
    }
    for depth in (0..depth).rev() {
        for part in 0..1 << depth {
            let (block, tear) =
                (edge(part, depth)..edge(part + 1, depth), edge(2 * part + 1, depth + 1));
            let (values, x) =
                (diagonal.part_mut(block.clone()), x.part(block.clone(), block.clone()));
            let watch = &mut |done, _| watch(block.start + done, n);
            merge(
                engine,
                values,
                x,
                tear - block.start,
                off_diagonal.at(tear - 1),
                scratch,
                watch,
            )?;
        }
    }
    Ok(converged)
}

/// Where a column has nonzeros. Sorting by this lets the products skip the zero blocks.
const TOP: usize = 0;
const BOTH: usize = 1;
const BOTTOM: usize = 2;
/// The column is an eigenvector already.
const DEFLATED: usize = 3;

/// Joins the solutions of two blocks, the first `top` rows high, that `join` couples.
fn merge<T: Scalar>(
    engine: Engine,
    values: &mut [T],
    mut x: MatMut<'_, T>,
    top: usize,
    join: T,
    mut scratch: &mut [T],
    watch: Watch<'_>,
) -> Result<(), Cancelled> {
    let n = values.len();
    let [z, kinds, order, poles, weights, products, origins, offsets] = take_each(&mut scratch, n);
    for j in 0..n {
        let (entry, kind) =
            if j < top { (x.at(top - 1, j), TOP) } else { (x.at(top, j) * join.signum(), BOTTOM) };
        z.set(j, entry * ratio::<T>(1, 2).square_root());
        kinds.set(j, real(kind));
    }
    let rho = join.abs() + join.abs();
    let scale = Scale::normalising(values.iter().fold(rho, |size, value| max(size, value.abs())));
    values.iter_mut().for_each(|value| *value = scale.apply(*value));
    let rho = scale.apply(rho);

    let order = typed_mut(order);
    let k = deflate(values, &mut x, rho, z, kinds, order);
    let kept = order.part_mut(0..k);
    let [poles, weights, products] = [poles, weights, products].map(|list| list.part_mut(0..k));
    for (i, j) in indices(kept).enumerate() {
        poles.set(i, values.at(j));
        weights.set(i, z.at(j));
    }
    find_roots(engine.kernel, (poles, weights, rho), products, origins, offsets);
    for (i, j) in indices(kept).enumerate() {
        z.set(j, products.at(i).abs().square_root().copysign(weights.at(i)));
    }

    // The kept columns go by kind, so that each half of the rows skips its zeros.
    sort_by_key(kept, kinds);
    for (slot, j) in indices(kept).enumerate() {
        poles.set(slot, values.at(j));
        weights.set(slot, z.at(j));
    }
    let count = |kind: usize| indices(kept).filter(|&j| kinds.at(j) == real(kind)).count();
    let root = |j: usize| SecularRoot { origin: origins.at(j), offset: offsets.at(j) };
    for (rows, slots) in [(0..top, 0..k - count(BOTTOM)), (top..n, count(TOP)..k)] {
        let (mut x, mut scratch) = (x.part(rows.clone(), 0..n), &mut *scratch);
        let mut copy = MatMut::take(&mut scratch, rows.len(), slots.len());
        for (at, j) in indices(kept.part(slots.clone())).enumerate() {
            copy.column_mut(at).assign(x.column(j));
        }
        for (from, to) in deflated_moves(kinds, k) {
            let (from, to) = x.two_columns(from, to);
            to.assign(from);
        }
        let share = Share { scratch: merging_len(n).least(), work: rows.len() * slots.len() };
        for batch in steps(0..k, even_step(k, BATCH)) {
            watch(rows.start + batch.start * rows.len() / k.max(1), n)?;
            let x = x.some_columns(batch.clone());
            engine.share_columns([x], scratch, share, |all, [mut x], scratch| {
                for columns in steps(0..all.len(), even_step(all.len(), WIDTH)) {
                    let mut scratch = &mut *scratch;
                    let mut vectors = MatMut::take(&mut scratch, k, columns.len());
                    for (at, j) in columns.clone().enumerate() {
                        let (root, vector) =
                            (root(batch.start + all.start + j), vectors.column_mut(at));
                        dispatch!(engine.kernel, T, |simd| secular::vector(
                            simd, poles, weights, root, vector
                        ));
                    }
                    let vectors = vectors.as_ref().part(slots.clone(), 0..columns.len());
                    let (alone, x) = (Engine { threads: 1, ..engine }, x.some_columns(columns));
                    multiply(alone, T::one(), copy.as_ref(), vectors, T::zero(), x, scratch);
                }
                0
            });
        }
    }
    deflated_moves(kinds, k).for_each(|(from, to)| values.set(to, values.at(from)));
    (0..k).for_each(|j| values.set(j, root(j).origin + root(j).offset));
    values.iter_mut().for_each(|value| *value = scale.inverse().apply(*value));
    Ok(())
}

/// Marks the columns that need no secular equation: those with a tiny z, and one of each two with
/// close values, after a rotation. Lists the others in `order`, ascending, and counts them.
fn deflate<T: Scalar>(
    values: &mut [T],
    x: &mut MatMut<'_, T>,
    rho: T,
    z: &mut [T],
    kinds: &mut [T],
    order: &mut [Index<T>],
) -> usize {
    let tolerance = T::UNIT_ROUNDOFF * real(4);
    enumerate(order, 0);
    sort_by_key(order, values);
    let mut kept = 0;
    for turn in 0..order.len() {
        let j = order.at(turn);
        if rho * z.at(j).abs() <= tolerance {
            kinds.set(j, real(DEFLATED));
            continue;
        }
        if kept > 0 {
            let i = order.at(kept - 1);
            let (cosine, sine, length) = direction(z.at(j), z.at(i));
            let gap = values.at(j) - values.at(i);
            if (gap * cosine * sine).abs() <= tolerance {
                let (first, second) = x.two_columns(i.min(j), i.max(j));
                rotate(OneLane, first, second, (cosine, if i < j { sine } else { -sine }));
                values.set(i, values.at(i) + gap * sine * sine);
                values.set(j, values.at(j) - gap * sine * sine);
                z.set(j, length);
                if kinds.at(i) != kinds.at(j) {
                    kinds.set(j, real(BOTH));
                }
                kinds.set(i, real(DEFLATED));
                kept -= 1;
            }
        }
        order.set(kept, j);
        kept += 1;
    }
    kept
}

fn find_roots<T: Scalar>(
    kernel: Kernel,
    (poles, z, rho): (&[T], &[T], T),
    products: &mut [T],
    origins: &mut [T],
    offsets: &mut [T],
) {
    products.fill(T::one());
    dispatch!(kernel, T, |simd| for j in 0..poles.len() {
        let root = secular::root(simd, poles, z, rho, j);
        secular::fold_in_root(products, poles, j, root);
        origins.set(j, root.origin);
        offsets.set(j, root.offset);
    });
    // The products carry a factor ρ, which may be as small as u.
    rescale(products, rho.recip());
}

/// Where each deflated vector among the first `k` columns goes: to the place of a kept one.
fn deflated_moves<T: Scalar>(kinds: &[T], k: usize) -> impl Iterator<Item = (usize, usize)> {
    let among = move |range: Range<usize>, deflated: bool| {
        range.filter(move |&j| (kinds.at(j) == real(DEFLATED)) == deflated)
    };
    among(0..k, true).zip(among(k..kinds.len(), false))
}
