//! `faer`, whose columns have uninitialised padding between them. So no slice covers a matrix, and it has no mutable view.

use faer_0_24::Mat;
use faer_0_24::sparse::{SparseColMat, SparseRowMat};

use super::raw::{self, lower_triangles};
use crate::base::entry::Entry;
use crate::base::error::{Error, check_shape};
use crate::base::scalar::Scalar;
use crate::matrix::csr::Csr;
use crate::matrix::symmetric::{Symmetric, Triangle};
use crate::matrix::view::MatRef;

type FaerRef<'a, E> = faer_0_24::MatRef<'a, E>;

/// A view of a `faer` view, with any strides.
impl<'a, E: Entry> From<FaerRef<'a, E>> for MatRef<'a, E> {
    fn from(matrix: FaerRef<'a, E>) -> Self {
        // SAFETY: that view borrows these entries for as long.
        unsafe {
            raw::view(matrix.as_ptr(), matrix.shape(), (matrix.row_stride(), matrix.col_stride()))
        }
    }
}

/// A view of a `faer` matrix.
impl<'a, E: Entry> From<&'a Mat<E>> for MatRef<'a, E> {
    fn from(matrix: &'a Mat<E>) -> Self {
        matrix.as_ref().into()
    }
}

/// The same of a reference to a view. It never fails.
impl<'a, E: Entry> TryFrom<&'a FaerRef<'_, E>> for MatRef<'a, E> {
    type Error = Error;

    fn try_from(matrix: &'a FaerRef<'_, E>) -> Result<Self, Error> {
        Ok((*matrix).into())
    }
}

lower_triangles! {
    [] &'a Mat<E>;
    [] FaerRef<'a, E>;
    [] &'a FaerRef<'_, E>;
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
