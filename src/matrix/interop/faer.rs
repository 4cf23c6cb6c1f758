//! `faer`, whose columns have uninitialised padding between them.
//!
//! No slice may cover that padding, so a view asks for one column at a time. A mutable view has to
//! be split between threads and loops, which that does not allow without `unsafe`.

use faer_0_24::Mat;

use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::matrix::symmetric::Symmetric;
use crate::matrix::view::{ColumnBytes, MatRef};

type FaerRef<'a, E> = faer_0_24::MatRef<'a, E>;

/// Column `j`, or row `j` if it is the rows that are contiguous.
fn line<E: Entry>(matrix: FaerRef<'_, E>, j: usize) -> &[u8] {
    let lines = if matrix.row_stride() == 1 { matrix } else { matrix.transpose() };
    let line = (j < lines.ncols()).then(|| lines.col(j).try_as_col_major()).flatten();
    line.and_then(|line| bytemuck::try_cast_slice(line.as_slice()).ok()).unwrap_or_default()
}

impl<E: Entry> ColumnBytes for Mat<E> {
    fn bytes_of_column(&self, j: usize) -> &[u8] {
        line(self.as_ref(), j)
    }
}

impl<E: Entry> ColumnBytes for FaerRef<'_, E> {
    fn bytes_of_column(&self, j: usize) -> &[u8] {
        line(*self, j)
    }
}

/// A view of a `faer` matrix. To get results into `faer` with no copy, write them to a slice and
/// view that with `faer::MatRef::from_column_major_slice`.
impl<'a, E: Entry> From<&'a Mat<E>> for MatRef<'a, E> {
    fn from(matrix: &'a Mat<E>) -> Self {
        Self::of_columns(matrix, matrix.shape())
    }
}

/// A view of a `faer` view whose rows or columns are contiguous.
impl<'a, E: Entry> TryFrom<&'a FaerRef<'_, E>> for MatRef<'a, E> {
    type Error = Error;

    fn try_from(matrix: &'a FaerRef<'_, E>) -> Result<Self, Error> {
        match (matrix.row_stride(), matrix.col_stride()) {
            (1, _) => Ok(Self::of_columns(matrix, matrix.shape())),
            (_, 1) => Ok(Self::of_columns(matrix, (matrix.ncols(), matrix.nrows())).transposed()),
            _ => Err(Error::Layout { needed: "a faer view must have contiguous rows or columns" }),
        }
    }
}

/// The lower triangle of a square `faer` matrix.
impl<'a, E: Entry> TryFrom<&'a Mat<E>> for Symmetric<'a, E> {
    type Error = Error;

    fn try_from(matrix: &'a Mat<E>) -> Result<Self, Error> {
        MatRef::from(matrix).try_into()
    }
}

/// The same of a view.
impl<'a, E: Entry> TryFrom<&'a FaerRef<'_, E>> for Symmetric<'a, E> {
    type Error = Error;

    fn try_from(matrix: &'a FaerRef<'_, E>) -> Result<Self, Error> {
        MatRef::try_from(matrix)?.try_into()
    }
}
