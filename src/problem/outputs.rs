//! The outputs of any eigensolver here: their checks, their layout and their signs.

use core::ops::Range;

use crate::base::error::{Error, check_option, check_shape};
use crate::base::scalar::{Scalar, max};
use crate::matrix::MatMut;

/// Checks that indices fit a scalar, and that rounding in sums of n terms stays small.
#[inline]
pub(crate) fn check_order<T: Scalar>(n: usize) -> Result<(), Error> {
    let limit = 1 << (T::PRECISION - 6).clamp(0, 30);
    if n <= limit { Ok(()) } else { Err(Error::TooLarge { n, limit }) }
}

/// Checks the shapes and the layout of a solver's outputs.
#[inline]
pub(crate) fn check_outputs<T: Scalar>(
    n: usize,
    values: &[T],
    vectors: &MatMut<'_, T>,
) -> Result<(), Error> {
    check_order::<T>(n)?;
    check_shape("the slice of eigenvalues", (values.len(), 1), (n, 1))?;
    check_shape("the matrix of eigenvectors", vectors.shape(), (n, n))?;
    if vectors.has_contiguous_columns() || vectors.as_ref().transposed().has_contiguous_columns() {
        Ok(())
    } else {
        Err(Error::Layout { needed: "the eigenvectors must have contiguous rows or columns" })
    }
}

/// Makes a square view one of contiguous columns. If it was the rows that were contiguous, this
/// moves the entries across the diagonal, provided that they are to be `read`, and returns true.
pub(crate) fn turn_to_columns<T: Scalar>(x: &mut MatMut<'_, T>, read: bool) -> bool {
    let turned = !x.has_contiguous_columns();
    if turned {
        x.exchange_strides();
        if read {
            x.transpose_in_place();
        }
    }
    turned
}

/// Undoes [`turn_to_columns`].
pub(crate) fn turn_back<T: Scalar>(x: &mut MatMut<'_, T>, turned: bool) {
    if turned {
        x.transpose_in_place();
        x.exchange_strides();
    }
}

/// Makes the first of the largest components positive. Returns whether that took a change.
#[inline]
pub(crate) fn fix_sign<T: Scalar>(x: &mut [T]) -> bool {
    let (mut most, mut least) = (T::zero(), T::zero());
    for &x in &*x {
        (most, least) = (max(most, x), max(least, -x));
    }
    let flip =
        least > most || (least == most && x.iter().find(|x| x.abs() == most) < Some(&T::zero()));
    let sign = if flip { -T::one() } else { T::one() };
    // Adding zero clears the sign of a zero.
    x.iter_mut().for_each(|x| *x = *x * sign + T::zero());
    flip
}

/// Checks a range of wanted columns.
#[inline]
pub(crate) fn check_columns(wanted: &Range<usize>, n: usize) -> Result<(), Error> {
    let within = wanted.start <= wanted.end && wanted.end <= n;
    check_option(within, "the range of columns must lie within the matrix")
}
