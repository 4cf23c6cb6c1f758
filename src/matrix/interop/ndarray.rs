//! `ndarray`, in either order.

use ndarray_0_17::{ArrayBase, ArrayRef2, ArrayView2, ArrayViewMut2, Data, Ix2};

use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::matrix::symmetric::Symmetric;
use crate::matrix::view::MatRef;
use crate::matrix::view_mut::MatMut;

const GAPS: Error = Error::Layout {
    needed: "an array must be in row or column order, with no gaps; take a block of the view of the whole",
};

/// A view of an `ndarray` array in row or column order, with no gaps.
impl<'a, E: Entry> TryFrom<ArrayView2<'a, E>> for MatRef<'a, E> {
    type Error = Error;

    fn try_from(array: ArrayView2<'a, E>) -> Result<Self, Error> {
        let (rows, columns) = array.dim();
        match array.to_slice() {
            Some(data) => Self::row_major(data, rows, columns),
            None => {
                Self::column_major(array.reversed_axes().to_slice().ok_or(GAPS)?, rows, columns)
            }
        }
    }
}

/// A view of an `ndarray` array in row or column order, with no gaps.
impl<'a, E: Entry> TryFrom<ArrayViewMut2<'a, E>> for MatMut<'a, E> {
    type Error = Error;

    fn try_from(array: ArrayViewMut2<'a, E>) -> Result<Self, Error> {
        let (rows, columns) = array.dim();
        if array.is_standard_layout() {
            Self::row_major(array.into_slice().ok_or(GAPS)?, rows, columns)
        } else {
            Self::column_major(array.reversed_axes().into_slice().ok_or(GAPS)?, rows, columns)
        }
    }
}

/// The lower triangle of a square `ndarray` array or view, in row or column order with no gaps.
impl<'a, E: Entry, S: Data<Elem = E>> TryFrom<&'a ArrayBase<S, Ix2>> for Symmetric<'a, E> {
    type Error = Error;

    fn try_from(matrix: &'a ArrayBase<S, Ix2>) -> Result<Self, Error> {
        MatRef::try_from(matrix.view())?.try_into()
    }
}

/// The same of a reference to either.
impl<'a, E: Entry> TryFrom<&'a ArrayRef2<E>> for Symmetric<'a, E> {
    type Error = Error;

    fn try_from(matrix: &'a ArrayRef2<E>) -> Result<Self, Error> {
        MatRef::try_from(matrix.view())?.try_into()
    }
}
