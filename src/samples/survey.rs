//! A table of samples, and a first look at it.

use super::moments::check_count;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::scalar::{Scalar, worse};
use crate::matrix::MatRef;

/// A sample in each row.
#[derive(Clone, Copy)]
pub(crate) struct Table<'a, E> {
    pub rows: MatRef<'a, E>,
    /// Whether the covariance is wanted, and not the Gram matrix.
    pub is_centred: bool,
}

impl<T: Scalar, E: Entry<Real = T>> Table<'_, E> {
    /// # Errors
    ///
    /// If there are too few samples.
    #[inline]
    pub fn check(self) -> Result<(), Error> {
        check_count(self.rows.rows() as u64, self.is_centred)
    }

    /// As [`Moments::finish`](super::moments::Moments::finish) takes it.
    #[inline]
    pub(super) fn count(self) -> Option<u64> {
        self.is_centred.then_some(self.rows.rows() as u64)
    }

    /// The first origin of variable `j`.
    #[inline]
    pub(super) fn first(self, j: usize) -> E {
        if self.is_centred { self.rows.at(0, j) } else { E::zero() }
    }

    /// The largest part of a difference from that, or NaN.
    #[inline]
    pub(super) fn largest(self, j: usize, column: impl Iterator<Item = E>) -> T {
        let first = self.first(j);
        column.fold(T::zero(), |most, x| worse(most, (x - first).largest_part()))
    }

    /// # Errors
    ///
    /// Why the `largest` difference is not finite, or too nearly so.
    #[inline]
    pub(super) fn check_largest(self, largest: T) -> Result<(), Error> {
        if (largest + largest).is_finite() {
            return Ok(());
        }
        self.rows.check_finite("the samples").and(Err(Error::EigenvalueOverflow))
    }
}
