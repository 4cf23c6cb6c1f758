//! Samples that come one at a time, in fixed storage.

use core::fmt;

use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::scalar::Scalar;
use crate::samples::Stream;

/// The sums that fix the exact covariance or Gram matrix of samples of N variables: 7N² + 5N elements, fit for a `static`,
/// however many samples there are. [`Fixed::solve_samples`](crate::Fixed::solve_samples) solves from it.
///
/// ```
/// use eigenhone::{Accumulator, Fixed};
///
/// let (mut readings, mut storage) = (Accumulator::<f32, 2>::covariance(), Fixed::new());
/// for k in 0..1000 {
///     let swing = (k % 16) as f32 / 1024.0;
///     readings.add(&[9.75 + 3.0 * swing, 4.0 * swing])?;
/// }
/// let eigen = storage.solve_samples(&mut readings, 1e-6)?;
/// assert!(eigen.report.is_met() && (eigen.vectors[1][0] - 0.6).abs() <= 1e-6);
/// # Ok::<(), eigenhone::Error>(())
/// ```
#[derive(Clone)]
pub struct Accumulator<T, const N: usize, E = T>(pub(super) Stream<T, E, N>);

impl<T: Scalar, const N: usize, E: Entry<Real = T>> Accumulator<T, N, E> {
    /// For the [covariance](crate::Samples::covariance). It is all zeros, so that a `static` takes no flash.
    pub const fn covariance() -> Self {
        Self(Stream::new(false))
    }

    /// For the [Gram matrix](crate::Samples::gram).
    pub const fn gram() -> Self {
        Self(Stream::new(true))
    }

    /// Takes in a sample.
    ///
    /// # Errors
    ///
    /// [`Error::NonFinite`], or [`Error::Overflow`] for one near the largest number. The sample is then left out.
    pub fn add(&mut self, sample: &[E; N]) -> Result<(), Error> {
        self.0.add(sample)
    }

    /// How many samples it has.
    pub fn count(&self) -> u64 {
        self.0.count
    }

    /// Their mean, or zeros if there are none.
    pub fn mean(&self) -> [E; N] {
        self.0.mean()
    }

    /// Forgets them all.
    pub fn clear(&mut self) {
        self.0 = Stream::new(self.0.is_gram);
    }
}

impl<T, const N: usize, E> fmt::Debug for Accumulator<T, N, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Stream { count, is_gram, .. } = self.0;
        f.debug_struct("Accumulator").field("count", &count).field("centred", &!is_gram).finish()
    }
}
