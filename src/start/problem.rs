//! What every eigensolver here does first and last: checks, scale, layout and signs.

use crate::error::{Error, check_shape};
use crate::matrix::{MatMut, Symmetric};
use crate::scalar::{Scalar, Scale, max, real};
use crate::scratch::take_each;
use crate::total::Entries;

/// A finite symmetric matrix, and the scale that takes its largest entry into [1, 2).
/// All the work is on the scaled matrix, whose norm is thus between 1 and 2n, or zero.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a, T> {
    pub a: Symmetric<'a, T>,
    pub scale: Scale<T>,
}

impl<'a, T: Scalar> Problem<'a, T> {
    /// Checks the entries. `scratch` has 2n elements.
    #[inline]
    pub fn new(a: Symmetric<'a, T>, scratch: &mut [T]) -> Result<Self, Error> {
        let largest = a.largest_entry()?;
        let problem = Self { a, scale: Scale::normalising(largest) };
        if !(largest * real(a.order())).is_finite() {
            problem.check_norm(scratch)?;
        }
        Ok(problem)
    }

    /// Looks for an eigenvalue that overflows, by power iteration.
    #[cold]
    fn check_norm(self, mut scratch: &mut [T]) -> Result<(), Error> {
        const ITERATIONS: usize = 64;
        let [x, y] = take_each(&mut scratch, self.a.order());
        let length = |x: &[T]| x.iter().fold(T::zero(), |sum, &x| sum + x * x).sqrt();
        let mut noise = crate::noise::Noise::new();
        y.fill_with(|| noise.next());
        for _ in 0..ITERATIONS {
            let norm = length(y);
            x.iter_mut().zip(&mut *y).for_each(|(x, y)| (*x, *y) = (*y / norm, T::zero()));
            self.a.for_each(|i, j, value| {
                let value = self.scale.apply(value);
                y.set(i, y.at(i) + value * x.at(j));
                if i != j {
                    y.set(j, y.at(j) + value * x.at(i));
                }
            });
        }
        // Less its rounding error, ‖Ax‖ is a lower bound on the norm.
        let sure = length(y) * (T::one() - T::UNIT_ROUNDOFF * real(4 * x.len()));
        if self.scale.inverse().apply(sure).is_infinite() {
            Err(Error::EigenvalueOverflow)
        } else {
            Ok(())
        }
    }

    /// Takes eigenvalues back to the caller's scale.
    #[inline]
    pub fn unscale(self, values: &mut [T]) -> Result<(), Error> {
        let inverse = self.scale.inverse();
        values.iter_mut().for_each(|value| *value = inverse.apply(*value));
        if values.iter().all(|value| value.is_finite()) {
            Ok(())
        } else {
            Err(Error::EigenvalueOverflow)
        }
    }
}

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
