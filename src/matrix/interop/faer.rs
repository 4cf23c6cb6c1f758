//! `faer`, whose columns have uninitialised padding between them.
//!
//! No slice may cover that padding, so a view asks for one column at a time. A mutable view has to
//! be split between threads and loops, which that does not allow without `unsafe`.

use faer_0_24::Mat;
use faer_0_24::sparse::{SparseColMat, SparseRowMat};

use crate::base::entry::Entry;
use crate::base::error::{Error, check_shape};
use crate::base::scalar::Scalar;
use crate::matrix::csr::Csr;
use crate::matrix::symmetric::{Symmetric, Triangle};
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

/// Checks what a [`Csr`] does not.
fn check_sparse(shape: (usize, usize), has_gaps: bool) -> Result<(), Error> {
    check_shape("the matrix", shape, (shape.0, shape.0))?;
    if has_gaps {
        Err(Error::Layout { needed: "a sparse faer matrix must be compressed" })
    } else {
        Ok(())
    }
}

macro_rules! sparse {
    ($($index:ty: $new:ident),*) => {$(
        /// The lower triangle of a sparse `faer` matrix, whose indices are sorted.
        impl<'a, E: Entry> TryFrom<&'a SparseRowMat<$index, E>> for Symmetric<'a, E> {
            type Error = Error;

            fn try_from(matrix: &'a SparseRowMat<$index, E>) -> Result<Self, Error> {
                let (pattern, values) = matrix.parts();
                check_sparse(pattern.shape(), pattern.row_nnz().is_some())?;
                Ok(Self::sparse(Csr::$new(pattern.row_ptr(), pattern.col_idx(), values)?, Triangle::Lower))
            }
        }

        /// The same by columns. A complex one would be read as its conjugate, so it must be real.
        impl<'a, T: Scalar> TryFrom<&'a SparseColMat<$index, T>> for Symmetric<'a, T> {
            type Error = Error;

            fn try_from(matrix: &'a SparseColMat<$index, T>) -> Result<Self, Error> {
                let (pattern, values) = matrix.parts();
                check_sparse(pattern.shape(), pattern.col_nnz().is_some())?;
                Ok(Self::sparse(Csr::$new(pattern.col_ptr(), pattern.row_idx(), values)?, Triangle::Upper))
            }
        }
    )*};
}

sparse!(usize: new, u32: new_u32);
