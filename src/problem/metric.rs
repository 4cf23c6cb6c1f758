//! The inner product in which eigenvectors are orthonormal.

use super::standard::Problem;
use crate::base::entry::Entry;
use crate::base::scalar::Scalar;
use crate::matrix::MatMut;

/// A matrix M for which MᴴM is a multiple of that inner product, on vectors in the caller's units. It
/// is in working precision, and serves to look at a caller's start.
pub(crate) trait Metric<T, E> {
    /// The columns that are worth multiplying together.
    const TOGETHER: usize = 1;

    /// X ← MX.
    #[inline(always)]
    fn to_euclidean(&self, _: &mut MatMut<'_, E>) {}

    /// X ← MᴴX.
    #[inline(always)]
    fn adjoint(&self, _: &mut MatMut<'_, E>) {}
}

impl<T: Scalar, E: Entry<Real = T>> Metric<T, E> for Problem<'_, T, E> {}
