//! Whether a caller's start is a basis, and one worth refining.

use super::tuning::{AS_HEAVY, EXAMINING_STEPS, HOPEFUL};
use crate::base::error::Error;
use crate::base::guarded::Entries;
use crate::base::probes::Probe;
use crate::base::scalar::{Ratio, Scalar, Scale, max, real, sum_of_squares};
use crate::base::scratch::{take, take_each};
use crate::matrix::{MatRef, times};
use crate::simd::vector::{dot, largest};
use crate::simd::{Kernel, Simd, dispatch};

// These come from analysis.

/// Columns are dependent if they send a unit vector to a squared length of this many u.
const DEPENDENT: Ratio = Ratio(16, 1);
/// A null direction would hold about 1/n of the squares of a random vector, and under this share
/// of that once in 10⁴ times.
const UNLUCKY: Ratio = Ratio(1, 1 << 26);
/// The share of those squares, in u², at which conjugate gradients are down to their rounding.
const CONVERGED: Ratio = Ratio(256, 1);
/// The room for growth that the inverse of a column's length must leave under overflow.
const HEADROOM: Ratio = Ratio(64, 1);

/// Where the first vectors come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Start {
    /// The ordinary eigensolver.
    Own,
    /// The caller.
    Given,
    /// The caller's are too far from orthogonal to refine.
    Hopeless,
}

/// Looks at a caller's start, of up to n columns, without touching it, with 5n elements of scratch.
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
    x.check_finite("the start")?;
    let (n, u, image) = (x.columns(), T::UNIT_ROUNDOFF, take(&mut scratch, x.rows()));
    let [sizes, rest, direction, back] = take_each(&mut scratch, n);
    dispatch!(kernel, T, |simd| inverse_lengths(simd, x, sizes, image))?;

    let mut probe = Probe::new();
    rest.fill_with(|| probe.next());
    direction.assign(rest);
    let first = sum_of_squares(rest);
    let (mut squares, mut start) = (first, Start::Given);
    for step in 0..EXAMINING_STEPS[0].min(EXAMINING_STEPS[1] * n) {
        back.iter_mut()
            .zip(direction.iter().zip(&*sizes))
            .for_each(|(to, (&p, &size))| *to = p * size);
        dispatch!(kernel, T, |simd| times(simd, x, back, image));
        let curvature = sum_of_squares(image);
        if curvature <= u * DEPENDENT.get() * sum_of_squares(direction) {
            let heavier = |a: usize, b: usize| {
                if direction.at(a).abs() * AS_HEAVY.get() > direction.at(b).abs() { a } else { b }
            };
            return Err(Error::NoBasis { column: (0..n).fold(0, heavier) });
        }
        dispatch!(kernel, T, |simd| times(simd, x.transposed(), image, back));
        let length = squares / curvature;
        rest.iter_mut()
            .zip(back.iter().zip(&*sizes))
            .for_each(|(r, (&q, &size))| *r -= length * (q * size));
        let next = sum_of_squares(rest);
        if step == 0 && !(next < first * HOPEFUL.get()) {
            start = Start::Hopeless;
        }
        if !(next > first * max(UNLUCKY.get::<T>() / real(n), u * u * CONVERGED.get())) {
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
        if !(*inverse * HEADROOM.get()).is_finite() {
            return Err(Error::NoBasis { column: j });
        }
    }
    Ok(())
}
