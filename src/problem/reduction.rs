//! The standard problem that a problem reduces to, in working precision.
//!
//! With RRᴴ = B, multiplying by Rᴴ takes a vector to *reduced* coordinates, where B's norm is the 2-norm. That
//! finds a start and measures lengths. No accurate residual goes through R.
//!
//! Every matrix here is the parts of contiguous columns. The methods that have a body have that of B = I.

use crate::base::scalar::Scale;
use crate::base::watch::{Stop, Watch};
use crate::matrix::MatMut;

/// A matrix M for which MᴴM is about a multiple of B, in the caller's units. It serves to look at a start.
pub(crate) trait Metric<T> {
    /// X ← MX.
    fn to_euclidean(&self, _x: &mut MatMut<'_, T>) {}

    /// X ← MᴴX.
    fn adjoint(&self, _x: &mut MatMut<'_, T>) {}
}

/// The reduction of a scaled problem.
pub(crate) trait Reduction<T>: Metric<T> {
    /// Writes R⁻¹AR⁻ᴴ to the lower triangle of `x`, times the scale that it returns, which takes the largest
    /// entry near 1.
    fn write_reduced(
        &self,
        x: &mut MatMut<'_, T>,
        scratch: &mut [T],
        watch: Watch<'_>,
    ) -> Result<Scale<T>, Stop>;

    /// X ← RᴴX, to reduced coordinates.
    fn reduce(&self, _x: &mut MatMut<'_, T>) {}

    /// X ← R⁻ᴴX, back from there, for a few columns.
    fn expand(&self, _x: &mut MatMut<'_, T>) {}

    /// The same for a square X.
    fn expand_all(
        &self,
        _x: &mut MatMut<'_, T>,
        _scratch: &mut [T],
        _watch: Watch<'_>,
    ) -> Result<(), Stop> {
        Ok(())
    }
}
