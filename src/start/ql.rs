//! The implicit QL iteration on a tridiagonal matrix, with Wilkinson's shift.

use crate::base::guarded::{Entries, Subslices, or_slip};
use crate::base::scalar::{Scalar, max, ratio, real};
use crate::base::watch::{Cancelled, Watch};
use crate::matrix::MatMut;
use crate::simd::Simd;
use crate::simd::vector::rotate;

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
    watch: Watch<'_>,
) -> Result<bool, Cancelled> {
    simd.apart(
        #[inline(always)]
        move || {
            let (n, u) = (diagonal.len(), T::UNIT_ROUNDOFF);
            // Eigenvalues come off at the top, and come fastest where the entries are small.
            if n > 4 && diagonal.at(0).abs() > diagonal.at(n - 1).abs() * real(4) {
                diagonal.reverse();
                off_diagonal.part_mut(0..n - 1).reverse();
                (0..n / 2).for_each(|j| x.exchange_columns(j, n - 1 - j));
            }
            let mut converged = true;
            for first in 0..n {
                watch(first, n)?;
                for sweeps in 0.. {
                    let floor = if sweeps < PATIENCE { u * u * ratio(1, 16) } else { u };
                    let neighbours = diagonal.after(first).iter().zip(diagonal.after(first + 1));
                    let joined = neighbours.zip(off_diagonal.after(first)).take_while(
                        |((above, below), join)| {
                            join.abs() > max(floor, u * (above.abs() + below.abs()))
                        },
                    );
                    let last = first + joined.count();
                    converged &= sweeps < 2 * PATIENCE;
                    if last == first || sweeps == 2 * PATIENCE {
                        break;
                    }
                    let lines =
                        [diagonal.part_mut(first..last + 1), off_diagonal.part_mut(first..last)];
                    or_slip(sweep(simd, lines, x.part(0..x.rows(), first..last + 1)));
                }
            }
            Ok(converged)
        },
    )
}

/// The cosine, the sine and the length of (a, b).
#[inline(always)]
pub(super) fn direction<T: Scalar>(a: T, b: T) -> (T, T, T) {
    let squares = a * a + b * b;
    if squares < T::min_positive_value() / T::UNIT_ROUNDOFF {
        return tiny_direction(a, b);
    }
    let length = squares.square_root();
    (a / length, b / length, length)
}

#[cold]
fn tiny_direction<T: Scalar>(a: T, b: T) -> (T, T, T) {
    let size = max(a.abs(), b.abs());
    if size.is_zero() {
        return (T::one(), T::zero(), size);
    }
    let (a, b) = (a / size, b / size);
    let length = (a * a + b * b).square_root();
    (a / length, b / length, length * size)
}

/// Chases a bulge from the last row of a block up to its first. `x` is the columns of those rows.
#[inline(always)]
fn sweep<T: Scalar, S: Simd<T>>(
    simd: S,
    [diagonal, off_diagonal]: [&mut [T]; 2],
    mut x: MatMut<'_, T>,
) -> Option<()> {
    // The eigenvalue of the leading 2×2 block that is nearer to its first entry.
    let (&[top, next], &join) = (diagonal.first_chunk()?, off_diagonal.first()?);
    let half_gap = (next - top) * ratio(1, 2);
    let radius = (half_gap * half_gap + join * join).square_root();
    let shift = top - join * join / (half_gap + radius.copysign(half_gap));

    // Each step turns a row with the one below, whose entries and column are carried along.
    let ((mut below, above), mut join_below) = (diagonal.split_last_mut()?, &mut T::zero());
    let (height, (columns, stride)) = (x.rows(), x.memory());
    let (mut columns, mut right) = columns.split_at_mut_checked(above.len() * stride)?;
    let (mut cosine, mut sine, mut moved) = (T::one(), T::one(), T::zero());
    let mut pivot = *below - shift;
    for (entry, off) in above.iter_mut().rev().zip(off_diagonal.iter_mut().rev()) {
        let (bulge, join) = (sine * *off, cosine * *off);
        (cosine, sine, *join_below) = direction(pivot, bulge);
        let rest = *below - moved;
        let turn = (*entry - rest) * sine + (join + join) * cosine;
        moved = sine * turn;
        *below = rest + moved;
        pivot = cosine * turn - join;
        let left;
        (columns, left) = columns.split_at_mut_checked(columns.len().checked_sub(stride)?)?;
        rotate(simd, left.get_mut(..height)?, right.get_mut(..height)?, (cosine, sine));
        (below, join_below, right) = (entry, off, left);
    }
    (*below, *join_below) = (*below - moved, pivot);
    Some(())
}
