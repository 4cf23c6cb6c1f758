//! The outputs of any eigensolver here: their checks, their layout and their signs.

use core::ops::Range;

use crate::base::entry::{Entry, lift, modulus, phase};
use crate::base::error::{Error, check_option, check_shape};
use crate::base::guarded::Entries;
use crate::base::scalar::{Scalar, Scale, max};
use crate::matrix::MatMut;
use crate::simd::vector::rescale;

/// Checks that indices fit a scalar, and that rounding in sums of n terms stays small.
#[inline]
pub(crate) fn check_order<E: Entry>(n: usize) -> Result<(), Error> {
    let limit = (1 << (E::Real::PRECISION - 6).clamp(0, 30)) / E::PARTS;
    if n <= limit { Ok(()) } else { Err(Error::TooLarge { n, limit }) }
}

/// Checks the shapes and the layout of a solver's outputs.
#[inline(always)]
pub(crate) fn check_outputs<E: Entry>(
    n: usize,
    values: &[E::Real],
    vectors: &MatMut<'_, E>,
) -> Result<(), Error> {
    check_order::<E>(n)?;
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
pub(crate) fn turn_to_columns<E: Entry>(x: &mut MatMut<'_, E>, read: bool) -> bool {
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
pub(crate) fn turn_back<E: Entry>(x: &mut MatMut<'_, E>, turned: bool) {
    if turned {
        x.transpose_in_place();
        x.exchange_strides();
    }
}

/// Makes the first of the largest components of a unit vector real and positive, in working
/// precision. Returns whether that took a change.
#[inline]
pub(crate) fn fix_sign<T: Scalar, E: Entry<Real = T>>(x: &mut [E]) -> bool {
    if const { E::PARTS == 1 } {
        return fix_real_sign(E::parts_mut(x));
    }
    let size = |k: usize| x.at(k).squared_modulus();
    let Some(k) = (0..x.len()).reduce(|most, k| if size(k) > size(most) { k } else { most }) else {
        return false;
    };
    let pivot = x.at(k);
    rescale(x, phase(pivot).conjugate());
    x.set(k, lift(modulus(pivot)));
    x.at(k) != pivot
}

#[inline]
fn fix_real_sign<T: Scalar>(x: &mut [T]) -> bool {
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

/// Takes the eigenvalues of a matrix that had this `scale` back to the caller's.
#[inline]
pub(crate) fn unscale_values<T: Scalar>(scale: Scale<T>, values: &mut [T]) -> Result<(), Error> {
    let inverse = scale.inverse();
    values.iter_mut().for_each(|value| *value = inverse.apply(*value));
    if values.iter().all(|value| value.is_finite()) {
        Ok(())
    } else {
        Err(Error::EigenvalueOverflow)
    }
}
