//! `nalgebra`.

use nalgebra_0_35::{Dim, IsContiguous, Matrix, MatrixView, RawStorage, RawStorageMut};

use super::raw::{self, lower_triangles};
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::matrix::view::MatRef;
use crate::matrix::view_mut::MatMut;

/// # Safety
///
/// Its entries must be borrowed for `'a`.
unsafe fn view<'a, E: Entry, R: Dim, C: Dim, S: RawStorage<E, R, C>>(
    matrix: &Matrix<E, R, C, S>,
) -> MatRef<'a, E> {
    let (down, across) = matrix.strides();
    // SAFETY: `RawStorage` promises that these describe its entries.
    unsafe { raw::view(matrix.as_ptr(), matrix.shape(), (down as isize, across as isize)) }
}

/// A view of a `nalgebra` matrix or view, of fixed or dynamic size and with any strides.
impl<'a, E: Entry, R: Dim, C: Dim, S: RawStorage<E, R, C>> From<&'a Matrix<E, R, C, S>>
    for MatRef<'a, E>
{
    fn from(matrix: &'a Matrix<E, R, C, S>) -> Self {
        // SAFETY: the reference borrows them.
        unsafe { view(matrix) }
    }
}

/// The same of a view that is passed by value.
impl<'a, E: Entry, R: Dim, C: Dim, Down: Dim, Across: Dim>
    From<MatrixView<'a, E, R, C, Down, Across>> for MatRef<'a, E>
{
    fn from(matrix: MatrixView<'a, E, R, C, Down, Across>) -> Self {
        // SAFETY: that view borrows them.
        unsafe { view(&matrix) }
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

lower_triangles! {
    [R: Dim, C: Dim, S: RawStorage<E, R, C>] &'a Matrix<E, R, C, S>;
    [R: Dim, C: Dim, Down: Dim, Across: Dim] MatrixView<'a, E, R, C, Down, Across>;
}
