//! Complex vectors, held as their parts.
//!
//! All that they need beyond real arithmetic is the product with i, here called a *turn*. It is exact.

use super::lanes::{MAX_WIDTH, Simd, shared};
use crate::base::guarded::guard;
use crate::base::scalar::Scalar;

/// The lanes `even`, `odd`, `even`, …
#[inline(always)]
pub(crate) fn alternate<T: Scalar, S: Simd<T>>(simd: S, even: T, odd: T) -> S::Vector {
    simd.load(&core::array::from_fn::<T, MAX_WIDTH, _>(|i| if i % 2 == 0 { even } else { odd }))
}

/// i times the entries in a vector of two or more lanes.
#[inline(always)]
pub(crate) fn turn<T: Scalar, S: Simd<T>>(simd: S, v: S::Vector) -> S::Vector {
    simd.swap_neighbours(v) * alternate(simd, -T::one(), T::one())
}

/// The vector at offset `i` of i·x, for any number of lanes.
#[inline(always)]
pub(crate) fn load_turned<T: Scalar, S: Simd<T>>(simd: S, x: &[T], i: usize) -> S::Vector {
    if S::WIDTH > 1 {
        turn(simd, simd.load_at(x, i))
    } else {
        simd.load_at(x, i ^ 1) * simd.splat(if i.is_multiple_of(2) { -T::one() } else { T::one() })
    }
}

/// x ← ±i·x, for a `sign` of ±1.
#[inline(always)]
pub(crate) fn turn_in_place<T: Scalar>(x: &mut [T], sign: T) {
    x.as_chunks_mut().0.iter_mut().for_each(|z: &mut [T; 2]| *z = [-z[1] * sign, z[0] * sign]);
}

/// The parts of xᴴy.
#[inline(always)]
pub(super) fn dot<T: Scalar, S: Simd<T>>(simd: S, x: &[T], y: &[T]) -> (T, T) {
    shared!(simd, {
        guard(x.len() == y.len());
        let (mut sums, step) = ([[simd.zero(); 2]; 2], 2 * S::WIDTH);
        let (xs, ys) = (x.chunks_exact(step), y.chunks_exact(step));
        let rest = (xs.remainder(), ys.remainder());
        for (x, y) in xs.zip(ys) {
            add_overlaps(simd, &mut sums, (x, y));
        }
        add_overlaps(simd, &mut sums, rest);
        (simd.sum(sums[0][0] + sums[1][0]), simd.sum(sums[0][1] + sums[1][1]))
    })
}

/// Two vectors' worth of that. One lane needs two to hold an entry.
#[inline(always)]
fn add_overlaps<T: Scalar, S: Simd<T>>(
    simd: S,
    sums: &mut [[S::Vector; 2]; 2],
    (x, y): (&[T], &[T]),
) {
    for (v, [real, imaginary]) in sums.iter_mut().enumerate() {
        let (i, y) = (v * S::WIDTH, simd.load_at(y, v * S::WIDTH));
        *real = simd.mul_add(simd.load_at(x, i), y, *real);
        *imaginary = simd.mul_add(load_turned(simd, x, i), y, *imaginary);
    }
}

/// y ← y + αx, for the parts of α.
#[inline(always)]
pub(super) fn add_multiple<T: Scalar, S: Simd<T>>(simd: S, y: &mut [T], alpha: (T, T), x: &[T]) {
    shared!(simd, {
        guard(x.len() == y.len());
        let (alpha, step) = ([simd.splat(alpha.0), simd.splat(alpha.1)], 2 * S::WIDTH);
        let (mut ys, xs) = (y.chunks_exact_mut(step), x.chunks_exact(step));
        let x_rest = xs.remainder();
        for (y, x) in (&mut ys).zip(xs) {
            add_two_vectors(simd, y, alpha, x);
        }
        add_two_vectors(simd, ys.into_remainder(), alpha, x_rest);
    })
}

#[inline(always)]
fn add_two_vectors<T: Scalar, S: Simd<T>>(simd: S, y: &mut [T], alpha: [S::Vector; 2], x: &[T]) {
    for i in [0, S::WIDTH] {
        let sum = simd.mul_add(alpha[0], simd.load_at(x, i), simd.load_at(y, i));
        simd.store_at(y, i, simd.mul_add(alpha[1], load_turned(simd, x, i), sum));
    }
}
