//! The sliced product of a sparse symmetric matrix.
//!
//! A few columns of B are laid out row by row, so that each nonzero multiplies whole vectors. The
//! slices of A are never stored: a nonzero is cut as it is used, by its row's rounders.

use super::scheme::{MAX_SLICES, Scheme};
use super::sparse_form::SparseForm;
use super::split::cut;
use crate::base::guarded::{Entries, Subslices, steps};
use crate::base::scalar::Scalar;
use crate::base::scratch::{ALIGNMENT_SLACK, ScratchLen, align, take, take_each};
use crate::gemm::{Cascade, Scaling};
use crate::matrix::MatRef;
use crate::simd::{Kernel, MAX_WIDTH, OneLane, Simd, dispatch, shared};

/// The columns of B that are laid out together.
const LANES: usize = if cfg!(vector_unit) { 16 } else { 4 };
/// The most such layouts in one pass over A, which then cuts a nonzero once for all of them.
const LAYOUTS: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct Sparse<'a, T> {
    pub matrix: SparseForm<'a, T>,
    pub scaling: Scaling<'a, T>,
    /// The paper's k.
    pub longest_row: usize,
}

pub(super) const fn scratch_len(n: usize) -> ScratchLen {
    let layouts = ScratchLen::block(n, 3 * LANES, 3 * LANES * LAYOUTS);
    layouts.and(ScratchLen::matrix(n, MAX_SLICES)).and(ScratchLen::between(ALIGNMENT_SLACK, 0))
}

/// A part of A, with its number of cuts.
#[derive(Clone, Copy)]
enum Piece {
    /// What the last of them took.
    Slice(usize),
    /// What they left.
    LeftBy(usize),
}

/// The rounders of every row, one cut after another.
#[derive(Clone, Copy)]
struct Cuts<'a, T> {
    a: &'a Sparse<'a, T>,
    rounders: &'a [T],
}

impl<T: Scalar> Cuts<'_, T> {
    /// Entry (i, j) after `cuts` cuts: the last slice, and what is left.
    #[inline(always)]
    fn of(self, (i, j): (usize, usize), value: T, cuts: usize) -> (T, T) {
        let (n, value) = (self.a.matrix.order(), self.a.scaling.apply((i, j), value));
        (0..cuts).fold((T::zero(), value), |(_, left), c| cut(left, self.rounders.at(c * n + i)))
    }
}

/// Finds the rounders. Returns the number of cuts made, whether they leave anything, and the
/// number of nonzeros.
fn plan_cuts<T: Scalar>(
    a: &Sparse<'_, T>,
    scheme: &Scheme,
    rounders: &mut [T],
) -> (usize, bool, u64) {
    let n = a.matrix.order();
    let mut made = 0;
    loop {
        let (known, next) = rounders.cut(made * n);
        let (cuts, sizes) = (Cuts { a, rounders: known }, next.part_mut(0..n));
        let (mut any_left, mut nonzeros) = (false, 0);
        sizes.fill(T::zero());
        a.matrix.for_each(|i, j, value| {
            for (row, term) in [(i, j), (j, i)].into_iter().skip(usize::from(i == j)) {
                let left = cuts.of((row, term), value, made).1;
                sizes.set(row, scheme.left.grow::<T, _>(OneLane, sizes.at(row), left));
                (any_left, nonzeros) = (any_left | !left.is_zero(), nonzeros + 1);
            }
        });
        if !any_left || made + 1 >= scheme.slices {
            return (made, any_left, nonzeros);
        }
        sizes.iter_mut().for_each(|size| *size = scheme.left.rounder(*size));
        made += 1;
    }
}

pub(super) fn accumulate<T: Scalar, const N: usize>(
    kernel: Kernel,
    a: &Sparse<'_, T>,
    b: MatRef<'_, T>,
    scheme: &Scheme,
    mut sum: Cascade<'_, T, N>,
    scratch: &mut [T],
) -> u64 {
    let n = a.matrix.order();
    if n == 0 {
        return 0;
    }
    let mut scratch = align(scratch);
    let (rounders, len) = (take(&mut scratch, n * MAX_SLICES), n * LANES);
    let (made, any_left, nonzeros) = plan_cuts(a, scheme, rounders);
    let cuts = Cuts { a, rounders };

    let mut multiply_adds = 0;
    for columns in
        steps(0..b.columns(), (scratch.len() / (3 * len).max(1)).clamp(1, LAYOUTS) * LANES)
    {
        let [rest, slice, product] =
            take_each(&mut &mut *scratch, columns.len().div_ceil(LANES) * len);
        let layouts = || steps(columns.clone(), LANES).zip(steps(0..LAYOUTS * len, len));
        dispatch!(kernel, T, |simd| for (columns, place) in layouts() {
            interleave(simd, b.some_columns(columns), rest.part_mut(place));
        });
        let peel_all = |rest: &mut [T], slice: &mut [T]| {
            dispatch!(kernel, T, |simd| for (_, place) in layouts() {
                peel(simd, scheme, rest.part_mut(place.clone()), slice.part_mut(place));
            });
        };
        // Adds a piece of A times interleaved columns.
        let mut add = |piece: Piece, b: &[T]| {
            multiply_adds += nonzeros * columns.len() as u64;
            dispatch!(kernel, T, |simd| {
                multiply(simd, cuts, piece, b, product);
                for (columns, place) in layouts() {
                    add_interleaved(simd, product.part(place), &mut sum, columns);
                }
            });
        };
        if scheme.lopsided {
            peel_all(rest, slice);
            add(Piece::LeftBy(0), rest);
        }
        let b = if scheme.lopsided { &*slice } else { &*rest };
        if any_left {
            add(Piece::LeftBy(made), b);
        }
        if scheme.one_sided || scheme.lopsided {
            (1..made + 1).for_each(|i| add(Piece::Slice(i), b));
            continue;
        }
        for later in (1..scheme.slices).rev() {
            peel_all(rest, slice);
            (1..later.min(made) + 1).for_each(|i| add(Piece::Slice(i), slice));
            if later <= made {
                add(Piece::Slice(later), rest);
            }
        }
    }
    multiply_adds
}

#[inline(always)]
fn peel<T: Scalar, S: Simd<T>>(simd: S, scheme: &Scheme, rest: &mut [T], slice: &mut [T]) {
    shared!(simd, {
        match const { LANES / S::WIDTH } {
            1 => scheme.right.peel_lanes::<T, S, 1>(simd, rest, slice),
            2 => scheme.right.peel_lanes::<T, S, 2>(simd, rest, slice),
            4 => scheme.right.peel_lanes::<T, S, 4>(simd, rest, slice),
            8 => scheme.right.peel_lanes::<T, S, 8>(simd, rest, slice),
            _ => scheme.right.peel_lanes::<T, S, LANES>(simd, rest, slice),
        };
    })
}

/// Lays out up to [`LANES`] columns row by row, padded with zeros.
#[inline(always)]
fn interleave<T: Scalar, S: Simd<T>>(simd: S, b: MatRef<'_, T>, into: &mut [T]) {
    shared!(simd, {
        for first in simd.offsets(LANES) {
            crate::gemm::transpose_strip(simd, b, first, (into.after_mut(first), LANES), S::WIDTH);
        }
    })
}

/// `product` ← a `piece` of A times `b`.
#[inline(always)]
fn multiply<T: Scalar, S: Simd<T>>(
    simd: S,
    cuts: Cuts<'_, T>,
    piece: Piece,
    b: &[T],
    product: &mut [T],
) {
    shared!(simd, {
        product.fill(T::zero());
        let (b, product) = (b.as_chunks::<LANES>().0, product.as_chunks_mut::<LANES>().0);
        let (n, rest) = (cuts.a.matrix.order(), matches!(piece, Piece::LeftBy(_)));
        let (Piece::Slice(count) | Piece::LeftBy(count)) = piece;
        cuts.a.matrix.for_each(
            #[inline(always)]
            |i, j, value| {
                for (row, term) in [(i, j), (j, i)] {
                    let (slice, left) = cuts.of((row, term), value, count);
                    let factor = simd.splat(if rest { left } else { slice });
                    let mut first = 0;
                    while let (Some(to), Some(from)) =
                        (product.get_mut(first + row), b.get(first + term))
                    {
                        first += n;
                        for v in simd.offsets(LANES) {
                            let sum =
                                simd.mul_add(factor, simd.load_at(from, v), simd.load_at(to, v));
                            simd.store_at(to, v, sum);
                        }
                    }
                    if i == j {
                        break;
                    }
                }
            },
        );
    })
}

#[inline(always)]
fn add_interleaved<T: Scalar, S: Simd<T>, const N: usize>(
    simd: S,
    product: &[T],
    sum: &mut Cascade<'_, T, N>,
    columns: core::ops::Range<usize>,
) {
    use crate::gemm::Sink;
    for first in simd.offsets(columns.len()) {
        for i in simd.offsets(product.len() / LANES) {
            let mut square = [simd.zero(); MAX_WIDTH];
            for (row, vector) in square[..S::WIDTH].iter_mut().enumerate() {
                *vector = simd.load_at(product, (i + row) * LANES + first);
            }
            simd.transpose(&mut square);
            for (j, &vector) in square[..S::WIDTH].iter().enumerate() {
                if first + j < columns.len() {
                    sum.write(simd, i, columns.start + first + j, [vector]);
                }
            }
        }
    }
}
