//! The matrix, checked and scaled.

use crate::base::error::Error;
use crate::base::guarded::Entries;
use crate::base::scalar::{Scalar, Scale, real};
use crate::base::scratch::take_each;
use crate::matrix::Symmetric;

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
        let mut noise = crate::base::probes::Probe::new();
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
