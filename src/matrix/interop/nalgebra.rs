//! `nalgebra`, whose own matrices are columns with no gaps.

use nalgebra_0_35::{Dim, IsContiguous, Matrix, RawStorage, RawStorageMut};

use crate::base::scalar::Scalar;
use crate::matrix::view::MatRef;
use crate::matrix::view_mut::MatMut;

/// A view of a `nalgebra` matrix, of fixed or dynamic size. For a part of it, take a
/// [`block`](MatRef::block) of the view.
impl<'a, T: Scalar, R: Dim, C: Dim, S> From<&'a Matrix<T, R, C, S>> for MatRef<'a, T>
where
    S: RawStorage<T, R, C> + IsContiguous,
{
    fn from(matrix: &'a Matrix<T, R, C, S>) -> Self {
        Self::packed(matrix.as_slice(), matrix.nrows(), matrix.ncols())
    }
}

/// A view of a `nalgebra` matrix, of fixed or dynamic size.
impl<'a, T: Scalar, R: Dim, C: Dim, S> From<&'a mut Matrix<T, R, C, S>> for MatMut<'a, T>
where
    S: RawStorageMut<T, R, C> + IsContiguous,
{
    fn from(matrix: &'a mut Matrix<T, R, C, S>) -> Self {
        let (rows, columns) = matrix.shape();
        Self::packed(matrix.as_mut_slice(), rows, columns)
    }
}
