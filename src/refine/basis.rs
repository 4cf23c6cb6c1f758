//! Columns as a basis: their lengths, and whether a caller's start is one.

use crate::arith::compensated::dot_on;
use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::arith::pair::Pair;
use crate::base::error::Error;
use crate::base::guarded::Entries;
use crate::base::probes::Probe;
use crate::base::scalar::{Scalar, Scale, max, ratio, real};
use crate::base::scratch::take_each;
use crate::matrix::{MatRef, times};
use crate::simd::vector::{dot, largest};
use crate::simd::{Kernel, Simd, dispatch};

/// Where the first vectors come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    /// The ordinary eigensolver.
    Own,
    /// The caller.
    Given,
    /// The caller's are too far from orthogonal to refine.
    Hopeless,
}

/// Scales `high + low`, of any sizes, to unit length, and leaves `high` the sum rounded.
#[inline(always)]
pub(super) fn normalise<T: Scalar, S: Simd<T>>(simd: S, high: &mut [T], low: &mut [T]) {
    let mut crossed = simd.zero();
    for i in simd.offsets(high.len()) {
        let (sum, error) = two_sum(simd.load_at(high, i), simd.load_at(low, i));
        simd.store_at(high, i, sum);
        simd.store_at(low, i, error);
        crossed = simd.mul_add(sum, error, crossed);
    }
    let squares = dot_on(simd, high, high) + simd.sum(crossed) * real(2);
    let factor = inverse_root(squares);
    let (factor_high, factor_low) = (simd.splat(factor.high()), simd.splat(factor.low()));
    for i in simd.offsets(high.len()) {
        let x = simd.load_at(high, i);
        let (product, error) = two_product(simd, x, factor_high);
        let rest =
            simd.mul_add(x, factor_low, simd.mul_add(simd.load_at(low, i), factor_high, error));
        let sum = product + rest;
        simd.store_at(high, i, sum);
        simd.store_at(low, i, rest - (sum - product));
    }
}

#[inline]
fn inverse_root<T: Scalar>(x: Pair<T>) -> Pair<T> {
    let excess = (x.high() - T::one()) + x.low();
    if excess.abs() <= T::UNIT_ROUNDOFF * real(16) {
        Pair::from_sum(T::one(), excess * (excess * ratio(3, 8) - ratio(1, 2)))
    } else {
        far_inverse_root(x)
    }
}

#[inline(never)]
fn far_inverse_root<T: Scalar>(x: Pair<T>) -> Pair<T> {
    Pair::from(T::one()) / x.sqrt()
}

/// Looks at a caller's start without touching it, with 5n elements of scratch.
///
/// With the columns at unit length and G their Gram matrix, conjugate gradients solve Gz = b for a
/// random b. For a start near orthonormal that takes a step or two. If the columns are dependent
/// it cannot succeed, and turns up a direction that they send to zero.
#[inline(never)]
pub(crate) fn examine_start<T: Scalar>(
    kernel: Kernel,
    x: MatRef<'_, T>,
    mut scratch: &mut [T],
) -> Result<Start, Error> {
    const MAX_STEPS: usize = 256;
    x.check_finite("the start")?;
    let (n, u) = (x.rows(), T::UNIT_ROUNDOFF);
    let [sizes, rest, direction, image, back] = take_each(&mut scratch, n);
    dispatch!(kernel, T, |simd| inverse_lengths(simd, x, sizes, image))?;
    let dot = |a: &[T], b: &[T]| a.iter().zip(b).fold(T::zero(), |sum, (&a, &b)| sum + a * b);

    let mut noise = Probe::new();
    rest.fill_with(|| noise.next());
    direction.assign(rest);
    let first = dot(rest, rest);
    let (mut squares, mut start) = (first, Start::Given);
    for step in 0..MAX_STEPS.min(4 * n) {
        back.iter_mut()
            .zip(direction.iter().zip(&*sizes))
            .for_each(|(to, (&p, &size))| *to = p * size);
        dispatch!(kernel, T, |simd| times(simd, x, back, image));
        let curvature = dot(image, image);
        if curvature <= u * real(16) * dot(direction, direction) {
            let heavier = |a: usize, b: usize| {
                if direction.at(a).abs() * ratio(9, 10) > direction.at(b).abs() { a } else { b }
            };
            return Err(Error::NoBasis { column: (0..n).fold(0, heavier) });
        }
        dispatch!(kernel, T, |simd| times(simd, x.transposed(), image, back));
        let length = squares / curvature;
        rest.iter_mut()
            .zip(back.iter().zip(&*sizes))
            .for_each(|(r, (&q, &size))| *r -= length * (q * size));
        let next = dot(rest, rest);
        if step == 0 && !(next < first * ratio(1, 4)) {
            start = Start::Hopeless;
        }
        // A null direction would hold about 1/n of the squares.
        if !(next > first * max(ratio::<T>(1, 1 << 26) / real(n), u * u * real(256))) {
            break;
        }
        direction.iter_mut().zip(&*rest).for_each(|(p, &r)| *p = r + *p * (next / squares));
        squares = next;
    }
    Ok(start)
}

/// One over the length of each column. A column with no such number counts as zero.
#[inline(always)]
fn inverse_lengths<T: Scalar, S: Simd<T>>(
    simd: S,
    x: MatRef<'_, T>,
    inverses: &mut [T],
    column: &mut [T],
) -> Result<(), Error> {
    for (j, inverse) in inverses.iter_mut().enumerate() {
        x.read_column(j, column);
        let scale = Scale::normalising(largest(simd, column));
        column.iter_mut().for_each(|x| *x = scale.apply(*x));
        *inverse = scale.apply(dot(simd, column, column).sqrt().recip());
        if !(*inverse * real(64)).is_finite() {
            return Err(Error::NoBasis { column: j });
        }
    }
    Ok(())
}
