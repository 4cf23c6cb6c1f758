//! The implicit QL iteration on a tridiagonal matrix, with Wilkinson's shift.

use crate::base::guarded::{Entries, Parts};
use crate::base::scalar::{Scalar, max, ratio, real};
use crate::matrix::MatMut;
use crate::simd::vector::rotate;
use crate::simd::{Simd, shared};

/// The sweeps for one eigenvalue after which an off-diagonal entry of u‖A‖ counts as zero.
const PATIENCE: usize = 30;

/// Leaves the eigenvalues, unsorted, in `diagonal`, and rotates the columns of `x` to match.
/// Entry j of `off_diagonal` joins rows j and j + 1, so the last is not read.
/// The norm of the whole matrix must be about 1. Returns whether every eigenvalue converged.
#[inline(always)]
pub(super) fn solve<T: Scalar, S: Simd<T>>(
    simd: S,
    diagonal: &mut [T],
    off_diagonal: &mut [T],
    x: &mut MatMut<'_, T>,
) -> bool {
    shared!(simd, {
        let (n, u) = (diagonal.len(), T::UNIT_ROUNDOFF);
        // Eigenvalues come off at the top, and come fastest where the entries are small.
        if n > 4 && diagonal.at(0).abs() > diagonal.at(n - 1).abs() * real(4) {
            diagonal.reverse();
            off_diagonal.part_mut(0..n - 1).reverse();
            (0..n / 2).for_each(|j| x.exchange_columns(j, n - 1 - j));
        }
        let mut converged = true;
        for first in 0..n {
            for sweeps in 0.. {
                let floor = if sweeps < PATIENCE { u * u * ratio(1, 16) } else { u };
                let joined = |j: usize| {
                    let beside = diagonal.at(j).abs() + diagonal.at(j + 1).abs();
                    off_diagonal.at(j).abs() > max(floor, u * beside)
                };
                let last = (first..n - 1).find(|&j| !joined(j)).unwrap_or(n - 1);
                converged &= sweeps < 2 * PATIENCE;
                if last == first || sweeps == 2 * PATIENCE {
                    break;
                }
                sweep(simd, diagonal, off_diagonal, x, first, last);
            }
        }
        converged
    })
}

/// The cosine, the sine and the length of (a, b).
#[inline(always)]
pub(super) fn direction<T: Scalar>(a: T, b: T) -> (T, T, T) {
    let squares = a * a + b * b;
    if squares < T::min_positive_value() / T::UNIT_ROUNDOFF {
        return tiny_direction(a, b);
    }
    let length = squares.sqrt();
    (a / length, b / length, length)
}

#[cold]
fn tiny_direction<T: Scalar>(a: T, b: T) -> (T, T, T) {
    let size = max(a.abs(), b.abs());
    if size.is_zero() {
        return (T::one(), T::zero(), size);
    }
    let (a, b) = (a / size, b / size);
    let length = (a * a + b * b).sqrt();
    (a / length, b / length, length * size)
}

/// Chases a bulge from row `last` up to row `first`.
#[inline(always)]
fn sweep<T: Scalar, S: Simd<T>>(
    simd: S,
    diagonal: &mut [T],
    off_diagonal: &mut [T],
    x: &mut MatMut<'_, T>,
    first: usize,
    last: usize,
) {
    // The eigenvalue of the leading 2×2 block that is nearer to its first entry.
    let (top, join) = (diagonal.at(first), off_diagonal.at(first));
    let half_gap = (diagonal.at(first + 1) - top) * ratio(1, 2);
    let radius = (half_gap * half_gap + join * join).sqrt();
    let shift = top - join * join / (half_gap + radius.copysign(half_gap));

    let (mut cosine, mut sine, mut moved) = (T::one(), T::one(), T::zero());
    let mut pivot = diagonal.at(last) - shift;
    for j in (first..last).rev() {
        let (bulge, join) = (sine * off_diagonal.at(j), cosine * off_diagonal.at(j));
        let length;
        (cosine, sine, length) = direction(pivot, bulge);
        if j + 1 < last {
            off_diagonal.set(j + 1, length);
        }
        let below = diagonal.at(j + 1) - moved;
        let turn = (diagonal.at(j) - below) * sine + (join + join) * cosine;
        moved = sine * turn;
        diagonal.set(j + 1, below + moved);
        pivot = cosine * turn - join;
        let (left, right) = x.two_columns(j, j + 1);
        rotate(simd, left, right, (cosine, sine));
    }
    diagonal.set(first, diagonal.at(first) - moved);
    off_diagonal.set(first, pivot);
}
