//! What was proved.

use core::ops::{Range, RangeInclusive};

use crate::base::guarded::{Element, Parts};
use crate::base::lists::{Index, runs, typed};
use crate::base::scalar::Scalar;

/// The slices of length n that a certificate reads: columns, joins, lower and upper ends, and
/// vector bounds, each by rank.
pub(crate) const CERTIFICATE_LISTS: usize = 5;

/// The part of a certificate that needs no storage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Proved<T> {
    pub bound: Option<T>,
    pub products: T,
}

/// Proved bounds on approximate eigenvectors X̂, and on the eigenvalues.
///
/// There is an exact orthonormal eigenvector matrix X for which all of them hold together. Its
/// signs are free, and so is its basis for each of the [`groups`](Self::groups).
///
/// A *rank* counts eigenvalues in ascending order, from 0. For vectors in that order, such as a
/// [`Solver`](crate::Solver)'s, it is the column.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Certificate<'a, T> {
    proved: Proved<T>,
    lists: &'a [T],
}

impl<'a, T: Scalar> Certificate<'a, T> {
    pub(crate) fn new(proved: Proved<T>, lists: &'a [T]) -> Self {
        Self { proved, lists }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn parts(&self) -> (Proved<T>, &'a [T]) {
        (self.proved, self.lists)
    }

    /// One of the lists, or nothing if nothing was proved.
    fn list(&self, which: usize) -> &'a [T] {
        let n = if self.proved.bound.is_some() { self.lists.len() / CERTIFICATE_LISTS } else { 0 };
        self.lists.part(which * n..(which + 1) * n)
    }

    /// A bound on ‖X − X̂‖₂, or `None` if nothing could be proved.
    pub fn bound(&self) -> Option<T> {
        self.proved.bound
    }

    /// The ranges of two or more ranks whose eigenvalues could not be separated.
    pub fn groups(&self) -> impl Iterator<Item = Range<usize>> + Clone + use<'a, T> {
        runs::<T>(typed(self.list(1)))
    }

    /// The column of X̂ that belongs to a rank.
    pub fn column(&self, rank: usize) -> Option<usize> {
        typed::<T, Index<T>>(self.list(0)).get(rank).map(|column| column.read())
    }

    /// An interval that holds the eigenvalue of a rank. The ranks of a group share one.
    pub fn eigenvalue(&self, rank: usize) -> Option<RangeInclusive<T>> {
        Some(*self.list(2).get(rank)?..=*self.list(3).get(rank)?)
    }

    /// A bound on ‖x − x̂‖₂ for a rank; in a group, on that norm for all its columns together.
    pub fn vector_bound(&self, rank: usize) -> Option<T> {
        self.list(4).get(rank).copied()
    }

    /// The multiply-adds in the proof's matrix products, over n³.
    pub fn products(&self) -> T {
        self.proved.products
    }
}
