//! The 2-norm of a matrix of errors.

use crate::base::probes::Seed;
use crate::base::scalar::{Ratio, Scalar, max};
use crate::base::scratch::take;
use crate::gemm::Form;
use crate::matrix::MatRef;
use crate::simd::Kernel;

/// This many products with the matrix or its transpose come within [`MARGIN`] of the norm, unless the random start
/// has under 3·10⁻¹¹ of its length along the top singular vector: once in 10⁹ times, for a thousand columns.
pub(crate) const NORM_STEPS: usize = 110;
const MARGIN: Ratio = Ratio(5, 4);

/// ‖M‖₂ from above, by power iteration. `scratch` has room for a row and two columns.
pub(crate) fn spectral_norm<T: Scalar>(
    kernel: Kernel,
    m: MatRef<'_, T>,
    seed: Seed,
    mut scratch: &mut [T],
) -> T {
    let [x, y, column] = [m.columns(), m.rows(), m.rows()].map(|len| take(&mut scratch, len));
    let m = Form::Real(m);
    let normalise = |x: &mut [T]| {
        let length = max(kernel.length(x), T::min_positive_value());
        x.iter_mut().for_each(|x| *x = *x / length);
    };
    seed.probe(0).fill(x);
    for _ in 0..NORM_STEPS / 2 {
        normalise(x);
        m.times(kernel, x, y, column);
        normalise(y);
        m.adjoint_times(kernel, y, x, column);
    }
    kernel.length(x) * MARGIN.get()
}
