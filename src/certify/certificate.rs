//! What was proved.

use core::ops::{Range, RangeInclusive};

use crate::base::guarded::Parts;
use crate::base::lists::runs;
use crate::base::scalar::{Scalar, index};

/// The slices of length n that a certificate reads: columns, joins, lower and upper ends, and
/// vector bounds, each by rank.
pub(crate) const CERTIFICATE_LINES: usize = 5;

/// The part of a certificate that needs no storage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Verdict<T> {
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
    verdict: Verdict<T>,
    lines: &'a [T],
}

impl<'a, T: Scalar> Certificate<'a, T> {
    pub(crate) fn new(verdict: Verdict<T>, lines: &'a [T]) -> Self {
        Self { verdict, lines }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn verdict(&self) -> Verdict<T> {
        self.verdict
    }

    /// One of the lines, or nothing if nothing was proved.
    fn line(&self, which: usize) -> &'a [T] {
        let n = if self.verdict.bound.is_some() { self.lines.len() / CERTIFICATE_LINES } else { 0 };
        self.lines.part(which * n..(which + 1) * n)
    }

    /// A bound on ‖X − X̂‖₂, or `None` if nothing could be proved.
    pub fn bound(&self) -> Option<T> {
        self.verdict.bound
    }

    /// The ranges of two or more ranks whose eigenvalues could not be separated.
    pub fn groups(&self) -> impl Iterator<Item = Range<usize>> + Clone + use<'a, T> {
        runs(self.line(1))
    }

    /// The column of X̂ that belongs to a rank.
    pub fn column(&self, rank: usize) -> Option<usize> {
        self.line(0).get(rank).map(|&column| index(column))
    }

    /// An interval that holds the eigenvalue of a rank. The ranks of a group share one.
    pub fn eigenvalue(&self, rank: usize) -> Option<RangeInclusive<T>> {
        Some(*self.line(2).get(rank)?..=*self.line(3).get(rank)?)
    }

    /// A bound on ‖x − x̂‖₂ for a rank; in a group, on that norm for all its columns together.
    pub fn vector_bound(&self, rank: usize) -> Option<T> {
        self.line(4).get(rank).copied()
    }

    /// The multiply-adds in the proof's matrix products, over n³.
    pub fn products(&self) -> T {
        self.verdict.products
    }
}
