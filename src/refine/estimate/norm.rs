//! The 2-norm of a matrix of errors.

use crate::base::probes::Probe;
use crate::base::scalar::{Ratio, Scalar, max, sum_of_squares};
use crate::base::scratch::take;
use crate::matrix::{MatRef, times};
use crate::simd::{Kernel, dispatch};

/// This many products with the matrix or its transpose come within [`MARGIN`] of the norm, unless
/// the random start has under 2·10⁻⁶ of its length along the top singular vector.
pub(crate) const NORM_STEPS: usize = 60;
const MARGIN: Ratio = Ratio(5, 4);

/// ‖M‖₂ from above, by power iteration. `scratch` has room for a row and a column.
pub(crate) fn spectral_norm<T: Scalar>(
    kernel: Kernel,
    mut m: MatRef<'_, T>,
    mut scratch: &mut [T],
) -> T {
    let (mut from, mut to) = (take(&mut scratch, m.columns()), take(&mut scratch, m.rows()));
    let mut probe = Probe::new();
    from.fill_with(|| probe.next());
    for _ in 0..NORM_STEPS {
        let length = max(sum_of_squares(from).square_root(), T::min_positive_value());
        from.iter_mut().for_each(|x| *x = *x / length);
        dispatch!(kernel, T, |simd| times(simd, m, from, to));
        (from, to, m) = (to, from, m.transposed());
    }
    sum_of_squares(from).square_root() * MARGIN.get()
}
