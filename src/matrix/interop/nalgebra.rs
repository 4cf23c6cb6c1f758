//! `nalgebra`, whose own matrices are columns with no gaps.

use nalgebra_0_35::{Dim, IsContiguous, Matrix, RawStorage, RawStorageMut};

use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::matrix::symmetric::Symmetric;
use crate::matrix::view::MatRef;
use crate::matrix::view_mut::MatMut;

/// A view of a `nalgebra` matrix, of fixed or dynamic size. For a part of it, take a
/// [`block`](MatRef::block) of the view.
impl<'a, E: Entry, R: Dim, C: Dim, S> From<&'a Matrix<E, R, C, S>> for MatRef<'a, E>
where
    S: RawStorage<E, R, C> + IsContiguous,
{
    fn from(matrix: &'a Matrix<E, R, C, S>) -> Self {
        Self::packed(matrix.as_slice(), matrix.nrows(), matrix.ncols())
    }
}

/// A view of a `nalgebra` matrix, of fixed or dynamic size.
impl<'a, E: Entry, R: Dim, C: Dim, S> From<&'a mut Matrix<E, R, C, S>> for MatMut<'a, E>
where
    S: RawStorageMut<E, R, C> + IsContiguous,
{
    fn from(matrix: &'a mut Matrix<E, R, C, S>) -> Self {
        let (rows, columns) = matrix.shape();
        Self::packed(matrix.as_mut_slice(), rows, columns)
    }
}

/// The lower triangle of a square `nalgebra` matrix.
impl<'a, E: Entry, R: Dim, C: Dim, S> TryFrom<&'a Matrix<E, R, C, S>> for Symmetric<'a, E>
where
    S: RawStorage<E, R, C> + IsContiguous,
{
    type Error = Error;

    fn try_from(matrix: &'a Matrix<E, R, C, S>) -> Result<Self, Error> {
        MatRef::from(matrix).try_into()
    }
}
