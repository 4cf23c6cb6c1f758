//! Slice access that cannot panic.
//!
//! Firmware links this crate with no path to the panic handler, and `x[i]` always leaves one.
//! An index out of range is still a bug: every method here asserts that in debug builds, where
//! the tests and the fuzzers run. In a release build a bad read gives NaN or an empty slice.

use core::ops::Range;

use crate::base::scalar::Scalar;

/// Sub-slices.
pub(crate) trait Parts<T> {
    fn part(&self, range: Range<usize>) -> &[T];
    fn part_mut(&mut self, range: Range<usize>) -> &mut [T];
    fn after(&self, start: usize) -> &[T];
    fn after_mut(&mut self, start: usize) -> &mut [T];
    fn cut(&mut self, middle: usize) -> (&mut [T], &mut [T]);
}

impl<T> Parts<T> for [T] {
    #[inline(always)]
    fn part(&self, range: Range<usize>) -> &[T] {
        debug_assert!(range.start <= range.end && range.end <= self.len());
        self.get(range).unwrap_or_default()
    }

    #[inline(always)]
    fn part_mut(&mut self, range: Range<usize>) -> &mut [T] {
        debug_assert!(range.start <= range.end && range.end <= self.len());
        self.get_mut(range).unwrap_or_default()
    }

    #[inline(always)]
    fn after(&self, start: usize) -> &[T] {
        self.part(start..self.len())
    }

    #[inline(always)]
    fn after_mut(&mut self, start: usize) -> &mut [T] {
        self.part_mut(start..self.len())
    }

    #[inline(always)]
    fn cut(&mut self, middle: usize) -> (&mut [T], &mut [T]) {
        debug_assert!(middle <= self.len());
        self.split_at_mut(middle.min(self.len()))
    }
}

/// Single entries.
pub(crate) trait Entries<T> {
    fn at(&self, i: usize) -> T;
    fn set(&mut self, i: usize, value: T);
    fn exchange(&mut self, i: usize, j: usize);
    /// Copies a slice of the same length.
    fn assign(&mut self, source: &[T]);
}

impl<T: Scalar> Entries<T> for [T] {
    #[inline(always)]
    fn at(&self, i: usize) -> T {
        debug_assert!(i < self.len());
        self.get(i).copied().unwrap_or_else(T::nan)
    }

    #[inline(always)]
    fn set(&mut self, i: usize, value: T) {
        debug_assert!(i < self.len());
        if let Some(entry) = self.get_mut(i) {
            *entry = value;
        }
    }

    #[inline]
    fn exchange(&mut self, i: usize, j: usize) {
        let (first, second) = (self.at(i), self.at(j));
        self.set(i, second);
        self.set(j, first);
    }

    #[inline(always)]
    fn assign(&mut self, source: &[T]) {
        debug_assert_eq!(self.len(), source.len());
        if self.len() == source.len() {
            self.copy_from_slice(source);
        }
    }
}

/// Cuts slices to the length of the first. If they all have it, this only shows the compiler so,
/// which frees a loop over them of its bounds checks.
#[inline(always)]
pub(crate) fn equally_long<T, const N: usize>(mut slices: [&[T]; N]) -> Option<[&[T]; N]> {
    let len = slices[0].len();
    for slice in &mut slices {
        debug_assert!(slice.len() >= len);
        *slice = slice.get(..len)?;
    }
    Some(slices)
}

/// Consecutive pieces of `range`, each `step` long but the last.
#[inline(always)]
pub(crate) fn steps(range: Range<usize>, step: usize) -> Steps {
    Steps { rest: range, step: step.max(1) }
}

/// See [`steps`].
#[derive(Clone, Debug)]
pub(crate) struct Steps {
    rest: Range<usize>,
    step: usize,
}

impl Iterator for Steps {
    type Item = Range<usize>;

    #[inline(always)]
    fn next(&mut self) -> Option<Range<usize>> {
        let start = self.rest.start;
        if start >= self.rest.end {
            return None;
        }
        self.rest.start += self.step.min(self.rest.end - start);
        Some(start..self.rest.start)
    }
}
