//! Slice access that cannot panic.
//!
//! Firmware links this crate with no path to the panic handler, and `x[i]` always leaves one.
//! An index out of range, a *slip*, is still a bug. It panics in debug builds, where the tests and
//! the fuzzers run. In a release build the read gives NaN or an empty slice, which a sum or a
//! maximum could take for "no error". So a slip is also recorded, and whatever makes a claim asks
//! [`has_slipped`] first.
//!
//! In firmware that is optimised for size, each access is a call.

use core::ops::Range;
use core::sync::atomic::{AtomicBool, Ordering};

use num_traits::Float;

use super::entry::Entry;

/// It is shared by all threads and never cleared, so no slip can be missed.
static SLIPPED: AtomicBool = AtomicBool::new(false);

/// Whether an index has ever been out of range in this process.
#[inline]
pub(crate) fn has_slipped() -> bool {
    SLIPPED.load(Ordering::Relaxed)
}

/// Records a slip.
#[cold]
#[inline(never)]
pub(crate) fn slip() {
    SLIPPED.store(true, Ordering::Relaxed);
    debug_assert!(false, "an index is out of range");
}

/// Records a slip unless a condition on lengths holds.
#[inline(always)]
pub(crate) fn guard(holds: bool) {
    if !holds {
        slip();
    }
}

/// What was `found`, or else a slip and a stand-in.
#[inline(always)]
pub(crate) fn or_slip<V: Default>(found: Option<V>) -> V {
    match found {
        Some(found) => found,
        None => {
            slip();
            V::default()
        }
    }
}

/// Sub-slices.
pub(crate) trait Parts<T> {
    fn part(&self, range: Range<usize>) -> &[T];
    fn part_mut(&mut self, range: Range<usize>) -> &mut [T];
    fn after(&self, start: usize) -> &[T];
    fn after_mut(&mut self, start: usize) -> &mut [T];
    fn cut(&mut self, middle: usize) -> (&mut [T], &mut [T]);
}

impl<T> Parts<T> for [T] {
    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn part(&self, range: Range<usize>) -> &[T] {
        or_slip(self.get(range))
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn part_mut(&mut self, range: Range<usize>) -> &mut [T] {
        or_slip(self.get_mut(range))
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn after(&self, start: usize) -> &[T] {
        or_slip(self.get(start..))
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn after_mut(&mut self, start: usize) -> &mut [T] {
        or_slip(self.get_mut(start..))
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn cut(&mut self, middle: usize) -> (&mut [T], &mut [T]) {
        or_slip(self.split_at_mut_checked(middle))
    }
}

/// What a slice of scratch can hold: an entry, or something that is stored as a scalar.
pub(crate) trait Element: Copy {
    type Value;

    fn read(self) -> Self::Value;
    fn storing(value: Self::Value) -> Self;
    /// What a slip reads.
    fn missing() -> Self;
}

impl<E: Entry> Element for E {
    type Value = E;

    #[inline(always)]
    fn read(self) -> E {
        self
    }

    #[inline(always)]
    fn storing(value: E) -> E {
        value
    }

    #[inline(always)]
    fn missing() -> E {
        E::of_parts(Float::nan(), Float::nan())
    }
}

/// The element that was `found`, or else a slip and what that reads.
#[inline(always)]
pub(crate) fn or_missing<E: Element>(found: Option<E>) -> E {
    match found {
        Some(found) => found,
        None => {
            slip();
            E::missing()
        }
    }
}

/// Single entries.
pub(crate) trait Entries<E: Element> {
    fn at(&self, i: usize) -> E::Value;
    fn set(&mut self, i: usize, value: E::Value);
    fn exchange(&mut self, i: usize, j: usize);
    /// Copies a slice of the same length.
    fn assign(&mut self, source: &[E]);
}

impl<E: Element> Entries<E> for [E] {
    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn at(&self, i: usize) -> E::Value {
        or_missing(self.get(i).copied()).read()
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn set(&mut self, i: usize, value: E::Value) {
        match self.get_mut(i) {
            Some(entry) => *entry = E::storing(value),
            None => slip(),
        }
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn exchange(&mut self, i: usize, j: usize) {
        if i < self.len() && j < self.len() { self.swap(i, j) } else { slip() }
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn assign(&mut self, source: &[E]) {
        if self.len() == source.len() { self.copy_from_slice(source) } else { slip() }
    }
}

/// Cuts slices to the length of the first. If they all have it, this only shows the compiler so,
/// which frees a loop over them of its bounds checks.
#[inline(always)]
pub(crate) fn equally_long<T, const N: usize>(mut slices: [&[T]; N]) -> Option<[&[T]; N]> {
    let len = slices[0].len();
    for slice in &mut slices {
        *slice = slice.get(..len)?;
    }
    Some(slices)
}

/// The same for two slices to write to, and a given length.
#[inline(always)]
pub(crate) fn both_of_len<T>(len: usize, [a, b]: [&mut [T]; 2]) -> Option<[&mut [T]; 2]> {
    Some([a.get_mut(..len)?, b.get_mut(..len)?])
}

/// `x`, then all but its first element, and so on while any is left.
#[inline(always)]
pub(crate) fn tails<T>(x: &[T]) -> impl Iterator<Item = &[T]> {
    let mut rest = x;
    core::iter::from_fn(move || {
        let tail = rest;
        rest = tail.split_first()?.1;
        Some(tail)
    })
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
