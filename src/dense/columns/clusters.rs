//! Neighbours too close to tell apart at this δ.

use core::ops::Range;

use crate::base::guarded::{Element, Entries};
use crate::base::lists::{Flag, run_around, runs};
use crate::base::scalar::Scalar;

/// A *cluster* is a run of two or more columns, whose basis is free.
pub(crate) struct Clusters<'a, T> {
    /// Whether columns j and j + 1 are clustered. The last is never set.
    to_next: &'a mut [Flag<T>],
}

impl<'a, T: Scalar> Clusters<'a, T> {
    #[inline]
    pub fn new(to_next: &'a mut [Flag<T>]) -> Self {
        Self { to_next }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.to_next.fill(Flag::storing(false));
    }

    /// Whether columns `j` and `j + 1` are clustered.
    #[inline]
    pub fn joins(&self, j: usize) -> bool {
        self.to_next.at(j)
    }

    #[inline]
    pub fn set(&mut self, j: usize, joined_to_next: bool) {
        self.to_next.set(j, joined_to_next);
    }

    /// The cluster that holds column `j`, or `j` alone.
    #[inline]
    pub fn around(&self, j: usize) -> Range<usize> {
        run_around(self.to_next, j)
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> {
        runs(self.to_next)
    }
}
