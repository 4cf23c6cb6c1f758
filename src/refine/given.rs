//! Whether a caller's start is a basis, and one worth refining.

use super::tuning::{AS_HEAVY, EXAMINING_STEPS, HOPEFUL};
use crate::base::entry::{Entry, multiple};
use crate::base::error::Error;
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::probes::Probe;
use crate::base::scalar::{Ratio, Scalar, Scale, max, real, sum_of_squares};
use crate::base::scratch::{take, take_each};
use crate::matrix::{MatMut, MatRef, times};
use crate::problem::Metric;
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

/// Looks at a caller's start, of up to n columns, without touching it, with 5n entries of scratch.
///
/// With the columns at unit length and G their Gram matrix, both in the `metric`,
/// conjugate gradients solve Gz = b for a
/// random b. For a start near orthonormal that takes a step or two. If the columns are dependent
/// it cannot succeed, and turns up a direction that they send to zero.
#[inline(never)]
pub(crate) fn examine_start<T: Scalar, E: Entry<Real = T>>(
    kernel: Kernel,
    (x, metric): (MatRef<'_, E>, &impl Metric<T, E>),
    mut scratch: &mut [E],
) -> Result<Start, Error> {
    x.check_finite("the start")?;
    let ((rows, n), u) = (x.shape(), T::UNIT_ROUNDOFF);
    let sizes = E::parts_mut(take(&mut scratch, n)).part_mut(0..n);
    dispatch!(kernel, T, |simd| inverse_lengths(simd, (x, metric), sizes, scratch))?;
    let ([rest, direction, back], image) = (take_each(&mut scratch, n), take(&mut scratch, rows));
    let (mut probe, squares_of) = (Probe::new(), |x: &[E]| sum_of_squares(E::parts(x)));
    E::parts_mut(rest).fill_with(|| probe.next());
    direction.assign(rest);
    let first = squares_of(rest);
    let (mut squares, mut start) = (first, Start::Given);
    for step in 0..EXAMINING_STEPS[0].min(EXAMINING_STEPS[1] * n) {
        back.iter_mut()
            .zip(direction.iter().zip(&*sizes))
            .for_each(|(to, (&p, &size))| *to = multiple(size, p));
        dispatch!(kernel, T, |simd| times(simd, x, back, image));
        metric.to_euclidean(&mut MatMut::packed(image, rows, 1));
        let curvature = squares_of(image);
        if curvature <= u * DEPENDENT.get() * squares_of(direction) {
            let weight = |j: usize| direction.at(j).largest_part();
            let heavier =
                |a: usize, b: usize| if weight(a) * AS_HEAVY.get() > weight(b) { a } else { b };
            return Err(Error::NoBasis { column: (0..n).fold(0, heavier) });
        }
        metric.adjoint(&mut MatMut::packed(image, rows, 1));
        dispatch!(kernel, T, |simd| times(simd, x.adjoint(), image, back));
        let length = squares / curvature;
        rest.iter_mut()
            .zip(back.iter().zip(&*sizes))
            .for_each(|(r, (&q, &size))| *r = *r - multiple(length, multiple(size, q)));
        let next = squares_of(rest);
        if step == 0 && !(next < first * HOPEFUL.get()) {
            start = Start::Hopeless;
        }
        if !(next > first * max(UNLUCKY.get::<T>() / real(n), u * u * CONVERGED.get())) {
            break;
        }
        direction.iter_mut().zip(&*rest).for_each(|(p, &r)| *p = r + multiple(next / squares, *p));
        squares = next;
    }
    Ok(start)
}

/// One over the length of each column. A column with no such number counts as zero.
#[inline(always)]
fn inverse_lengths<T: Scalar, E: Entry<Real = T>, S: Simd<T>, M: Metric<T, E>>(
    simd: S,
    (x, metric): (MatRef<'_, E>, &M),
    inverses: &mut [T],
    scratch: &mut [E],
) -> Result<(), Error> {
    for columns in steps(0..x.columns(), M::TOGETHER.min(scratch.len() / x.rows().max(1))) {
        let mut block = MatMut::packed(scratch, x.rows(), columns.len());
        for (at, j) in columns.clone().enumerate() {
            x.read_column(j, block.column_mut(at));
            let column = E::parts_mut(block.column_mut(at));
            let scale = Scale::normalising(largest(simd, column));
            column.iter_mut().for_each(|x| *x = scale.apply(*x));
            inverses.set(j, scale.apply(T::one()));
        }
        metric.to_euclidean(&mut block);
        for (at, j) in columns.enumerate() {
            let column = E::parts(block.column(at));
            inverses.set(j, inverses.at(j) / dot(simd, column, column).square_root());
            if !(inverses.at(j) * HEADROOM.get()).is_finite() {
                return Err(Error::NoBasis { column: j });
            }
        }
    }
    Ok(())
}
