//! Whether a caller's start is a basis, and one worth refining.

use super::tuning::{AS_HEAVY, EXAMINED_TOGETHER, EXAMINING_STEPS, HOPEFUL};
use crate::base::error::Error;
use crate::base::guarded::{Entries, steps};
use crate::base::probes::Probe;
use crate::base::scalar::{Ratio, Scalar, Scale, max, real, sum_of_squares};
use crate::base::scratch::{take, take_each};
use crate::gemm::Form;
use crate::matrix::MatMut;
use crate::problem::Metric;
use crate::simd::Kernel;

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

/// Looks at a caller's start, of up to n columns, without touching it, with 6n entries of scratch.
/// Returns whether it is near enough to orthogonal to refine.
///
/// With the columns at unit length and G their Gram matrix, both in the `metric`, conjugate gradients solve
/// Gz = b for a random b. For a start near orthonormal that takes a step or two. If the columns are dependent
/// it cannot succeed, and turns up a direction that they send to zero.
pub(crate) fn examine_start<T: Scalar>(
    kernel: Kernel,
    x: Form<'_, T>,
    metric: &dyn Metric<T>,
    mut scratch: &mut [T],
) -> Result<bool, Error> {
    x.check_finite("the start")?;
    let ((height, len), parts, u) = (x.shape(), x.parts(), T::UNIT_ROUNDOFF);
    let (n, sizes) = (len / parts, take(&mut scratch, len));
    inverse_lengths(kernel, x, metric, sizes, scratch)?;
    let ([rest, direction, back], [image, column]) =
        (take_each(&mut scratch, len), take_each(&mut scratch, height));
    let mut probe = Probe::new();
    rest.fill_with(|| probe.next());
    direction.assign(rest);
    let first = sum_of_squares(rest);
    let (mut squares, mut is_hopeful) = (first, true);
    for step in 0..EXAMINING_STEPS[0].min(EXAMINING_STEPS[1] * n) {
        back.iter_mut()
            .zip(direction.iter().zip(&*sizes))
            .for_each(|(to, (&p, &size))| *to = size * p);
        x.times(kernel, back, image, column);
        metric.to_euclidean(&mut MatMut::packed(image, height, 1));
        let curvature = sum_of_squares(image);
        if curvature <= u * DEPENDENT.get() * sum_of_squares(direction) {
            let weight = |i: usize| direction.at(i).abs();
            let heavier =
                |a: usize, b: usize| if weight(a) * AS_HEAVY.get() > weight(b) { a } else { b };
            return Err(Error::NoBasis { column: (0..len).fold(0, heavier) / parts });
        }
        metric.adjoint(&mut MatMut::packed(image, height, 1));
        x.adjoint_times(kernel, image, back, column);
        let length = squares / curvature;
        rest.iter_mut()
            .zip(back.iter().zip(&*sizes))
            .for_each(|(r, (&q, &size))| *r -= length * (size * q));
        let next = sum_of_squares(rest);
        is_hopeful &= step > 0 || next < first * HOPEFUL.get();
        if !(next > first * max(UNLUCKY.get::<T>() / real(n), u * u * CONVERGED.get())) {
            break;
        }
        direction.iter_mut().zip(&*rest).for_each(|(p, &r)| *p = r + next / squares * *p);
        squares = next;
    }
    Ok(is_hopeful)
}

/// One over the length of each column, for each of its parts. A column with no such number counts as zero.
fn inverse_lengths<T: Scalar>(
    kernel: Kernel,
    x: Form<'_, T>,
    metric: &dyn Metric<T>,
    inverses: &mut [T],
    scratch: &mut [T],
) -> Result<(), Error> {
    let ((height, len), parts) = (x.shape(), x.parts());
    for columns in steps(0..len / parts, EXAMINED_TOGETHER.min(scratch.len() / height.max(1))) {
        let mut block = MatMut::packed(scratch, height, columns.len());
        for (at, j) in columns.clone().enumerate() {
            let column = block.column_mut(at);
            x.read_column(j, column);
            let scale = Scale::normalising(kernel.largest(column));
            column.iter_mut().for_each(|x| *x = scale.apply(*x));
            inverses.set(parts * j, scale.apply(T::one()));
        }
        metric.to_euclidean(&mut block);
        for (at, j) in columns.enumerate() {
            let inverse = inverses.at(parts * j) / kernel.length(block.column(at));
            (0..parts).for_each(|part| inverses.set(parts * j + part, inverse));
            if !(inverse * HEADROOM.get()).is_finite() {
                return Err(Error::NoBasis { column: j });
            }
        }
    }
    Ok(())
}
