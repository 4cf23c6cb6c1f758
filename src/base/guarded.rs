//! Slice access that cannot panic.
//!
//! Firmware links this crate with no path to the panic handler, and `x[i]` always leaves one. An index out
//! of range, a *slip*, is still a bug, and panics in debug builds, where the tests and the fuzzers run.
//! In a release build it concerns its own call and no other:
//!
//! - With `std`, unless panics abort, it unwinds in silence, from whichever thread, to the [`catch_slips`] of
//!   the public function. That reports an internal fault.
//! - Elsewhere nothing can stop the call. So a read gives NaN, and a write fills its slice with NaN, which
//!   no estimate and no proof accepts.
//!
//! In firmware that is optimised for size, each access is a call.

use core::ops::Range;

use bytemuck::Pod;
use num_traits::Float;

use super::entry::Entry;
use super::error::Error;

/// What a slip unwinds with.
#[cfg(all(feature = "std", panic = "unwind"))]
struct Slip;

/// Ends the call, where that can be done.
#[inline(always)]
pub(crate) fn slip() {
    #[cfg(all(feature = "std", panic = "unwind"))]
    #[cold]
    #[inline(never)]
    fn unwind() -> ! {
        std::panic::resume_unwind(std::boxed::Box::new(Slip))
    }
    // Only unit tests can slip on purpose.
    if cfg!(all(debug_assertions, not(test))) {
        unreachable!("an index is out of range");
    }
    #[cfg(all(feature = "std", panic = "unwind"))]
    unwind();
}

/// Runs the work of a public function.
///
/// # Errors
///
/// [`Error::InternalFault`], if it slips. A panic of the caller's own goes on.
#[inline(always)]
pub(crate) fn catch_slips<R>(work: impl FnOnce() -> R) -> Result<R, Error> {
    #[cfg(all(feature = "std", panic = "unwind"))]
    return std::panic::catch_unwind(core::panic::AssertUnwindSafe(work)).map_err(|payload| {
        if payload.is::<Slip>() { Error::InternalFault } else { std::panic::resume_unwind(payload) }
    });
    #[cfg(not(all(feature = "std", panic = "unwind")))]
    Ok(work())
}

/// What a slip reads in place of some elements. With every bit set, a number of any IEEE format is NaN.
#[cold]
pub(crate) fn missing_slice<'a, T: Pod>() -> &'a [T] {
    slip();
    bytemuck::try_cast_slice(&[u128::MAX]).unwrap_or_default()
}

/// Spoils the slice that a slip was to write to.
#[cold]
pub(crate) fn spoil<T: Pod>(slice: &mut [T]) {
    slip();
    bytemuck::try_cast_slice_mut(slice).unwrap_or_default().fill(u8::MAX);
}

/// Slips unless a condition on lengths holds.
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
pub(crate) trait Subslices<T> {
    fn part(&self, range: Range<usize>) -> &[T];
    fn part_mut(&mut self, range: Range<usize>) -> &mut [T];
    fn after(&self, start: usize) -> &[T];
    fn after_mut(&mut self, start: usize) -> &mut [T];
    fn cut(&mut self, middle: usize) -> (&mut [T], &mut [T]);
}

impl<T: Pod> Subslices<T> for [T] {
    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn part(&self, range: Range<usize>) -> &[T] {
        self.get(range).unwrap_or_else(missing_slice)
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn part_mut(&mut self, range: Range<usize>) -> &mut [T] {
        if self.get(range.clone()).is_none() {
            spoil(self);
        }
        self.get_mut(range).unwrap_or_default()
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn after(&self, start: usize) -> &[T] {
        self.get(start..).unwrap_or_else(missing_slice)
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn after_mut(&mut self, start: usize) -> &mut [T] {
        self.cut(start).1
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn cut(&mut self, middle: usize) -> (&mut [T], &mut [T]) {
        if middle > self.len() {
            spoil(self);
        }
        self.split_at_mut_checked(middle).unwrap_or_default()
    }
}

/// What a slice of scratch can hold: an entry, or something that is stored as a scalar.
pub(crate) trait Element: Pod {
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
            None => spoil(self),
        }
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn exchange(&mut self, i: usize, j: usize) {
        if i < self.len() && j < self.len() { self.swap(i, j) } else { spoil(self) }
    }

    #[cfg_attr(not(for_size), inline(always))]
    #[cfg_attr(for_size, inline(never))]
    fn assign(&mut self, source: &[E]) {
        if self.len() == source.len() { self.copy_from_slice(source) } else { spoil(self) }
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
