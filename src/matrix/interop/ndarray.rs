//! `ndarray`.

use ndarray_0_17::{ArrayBase, ArrayRef2, ArrayView2, ArrayViewMut2, Data, Ix2};

use super::raw::{self, lower_triangles};
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::matrix::view::MatRef;
use crate::matrix::view_mut::MatMut;

const GAPS: Error = Error::Layout {
    needed: "an array that is written must be in row or column order, with no gaps; take a block of the view of the whole",
};

fn view<E: Entry>(array: ArrayView2<'_, E>) -> MatRef<'_, E> {
    let stride = |axis: usize| array.strides().get(axis).copied().unwrap_or_default();
    // SAFETY: that view borrows these entries for as long.
    unsafe { raw::view(array.as_ptr(), array.dim(), (stride(0), stride(1))) }
}

/// A view of an `ndarray` view, with any strides. It never fails.
impl<'a, E: Entry> TryFrom<ArrayView2<'a, E>> for MatRef<'a, E> {
    type Error = Error;

    fn try_from(array: ArrayView2<'a, E>) -> Result<Self, Error> {
        Ok(view(array))
    }
}

/// A view of an `ndarray` array or view, with any strides.
impl<'a, E: Entry, S: Data<Elem = E>> From<&'a ArrayBase<S, Ix2>> for MatRef<'a, E> {
    fn from(array: &'a ArrayBase<S, Ix2>) -> Self {
        view(array.view())
    }
}

/// The same of a reference to either.
impl<'a, E: Entry> From<&'a ArrayRef2<E>> for MatRef<'a, E> {
    fn from(array: &'a ArrayRef2<E>) -> Self {
        view(array.view())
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

lower_triangles! {
    [S: Data<Elem = E>] &'a ArrayBase<S, Ix2>;
    [] &'a ArrayRef2<E>;
    [] ArrayView2<'a, E>;
}
