//! `faer`, whose columns have uninitialised padding between them.
//!
//! No slice may cover that padding, so a view asks for one column at a time. A mutable view has to
//! be split between threads and loops, which that does not allow without `unsafe`.

use faer_0_24::Mat;

use crate::base::error::Error;
use crate::base::scalar::Scalar;
use crate::matrix::view::{Columns, MatRef};

type FaerRef<'a, T> = faer_0_24::MatRef<'a, T>;

/// Column `j`, or row `j` if it is the rows that are contiguous.
fn line<T>(matrix: FaerRef<'_, T>, j: usize) -> &[T] {
    let lines = if matrix.row_stride() == 1 { matrix } else { matrix.transpose() };
    let line = (j < lines.ncols()).then(|| lines.col(j).try_as_col_major()).flatten();
    line.map_or(&[], |line| line.as_slice())
}

impl<T: Scalar> Columns<T> for Mat<T> {
    fn column(&self, j: usize) -> &[T] {
        line(self.as_ref(), j)
    }
}

impl<T: Scalar> Columns<T> for FaerRef<'_, T> {
    fn column(&self, j: usize) -> &[T] {
        line(*self, j)
    }
}

/// A view of a `faer` matrix. To get results into `faer` with no copy, write them to a slice and
/// view that with `faer::MatRef::from_column_major_slice`.
impl<'a, T: Scalar> From<&'a Mat<T>> for MatRef<'a, T> {
    fn from(matrix: &'a Mat<T>) -> Self {
        Self::of_columns(matrix, matrix.shape())
    }
}

/// A view of a `faer` view whose rows or columns are contiguous.
impl<'a, T: Scalar> TryFrom<&'a FaerRef<'_, T>> for MatRef<'a, T> {
    type Error = Error;

    fn try_from(matrix: &'a FaerRef<'_, T>) -> Result<Self, Error> {
        match (matrix.row_stride(), matrix.col_stride()) {
            (1, _) => Ok(Self::of_columns(matrix, matrix.shape())),
            (_, 1) => Ok(Self::of_columns(matrix, (matrix.ncols(), matrix.nrows())).transposed()),
            _ => Err(Error::Layout { needed: "a faer view must have contiguous rows or columns" }),
        }
    }
}
