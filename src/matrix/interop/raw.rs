//! A view from a pointer and strides, which every other crate gives.

use crate::base::entry::Entry;
use crate::matrix::lines::Lines;
use crate::matrix::view::MatRef;

/// # Safety
///
/// As for [`Lines::new`].
pub(super) unsafe fn view<'a, E: Entry>(
    first: *const E,
    (rows, columns): (usize, usize),
    (down, across): (isize, isize),
) -> MatRef<'a, E> {
    if rows == 0 || columns == 0 {
        return MatRef::packed(&[], rows, columns);
    }
    // SAFETY: each branch takes just the entries that were promised.
    unsafe {
        if across == 1 && down != 1 {
            view(first, (columns, rows), (across, down)).transposed()
        } else if (down == 1 || rows == 1) && (across == rows as isize || columns == 1) {
            MatRef::packed(core::slice::from_raw_parts(first, rows * columns), rows, columns)
        } else {
            MatRef::of_lines(Lines::new(first, (rows, columns), (down, across)))
        }
    }
}

/// Lets a solver take the lower triangle of a square matrix that has a [`MatRef`].
macro_rules! lower_triangles {
    ($([$($generics:tt)*] $matrix:ty;)*) => {$(
        /// The lower triangle of a square matrix.
        impl<'a, E: Entry, $($generics)*> TryFrom<$matrix> for crate::matrix::symmetric::Symmetric<'a, E> {
            type Error = Error;

            fn try_from(matrix: $matrix) -> Result<Self, Error> {
                crate::matrix::view::view_of::<MatRef<'a, E>>(matrix)?.try_into()
            }
        }
    )*};
}

pub(super) use lower_triangles;
