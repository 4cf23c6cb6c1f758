//! Columns too mixed for a first-order step.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices};
use crate::base::lists::{Index, enumerate};
use crate::base::scalar::Scalar;

/// The links that the steps of one iteration have found. Links that overlap make one *linked
/// range*, which is rotated as a whole.
pub(crate) struct Links<'a, T> {
    /// The last column of the longest link that starts at j, or j itself.
    last: &'a mut [Index<T>],
}

impl<'a, T: Scalar> Links<'a, T> {
    /// Links that must be [cleared](Self::clear) before they are used.
    #[inline]
    pub fn new(last: &'a mut [Index<T>]) -> Self {
        Self { last }
    }

    /// Drops the links that start in some columns.
    #[inline]
    pub fn clear(&mut self, columns: Range<usize>) {
        enumerate(self.last.part_mut(columns.clone()), columns.start);
    }

    #[inline]
    pub fn add(&mut self, link: Range<usize>) {
        self.last.set(link.start, self.last.at(link.start).max(link.end - 1));
    }

    /// The first linked range that starts at `from` or later.
    pub fn next_range(&self, from: usize) -> Option<Range<usize>> {
        let start = (from..self.last.len()).find(|&j| self.last.at(j) > j)?;
        let (mut j, mut last) = (start, start);
        while j <= last && j < self.last.len() {
            (j, last) = (j + 1, last.max(self.last.at(j)));
        }
        Some(start..j)
    }
}
