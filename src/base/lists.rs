//! Lists of indices and of flags, in scratch that is made of scalars.

use core::ops::Range;

use bytemuck::{Pod, TransparentWrapper, Zeroable};

use super::guarded::{Element, Entries, or_slip};
use super::scalar::{Scalar, real};

/// An index, stored as a scalar. That is exact up to 2ᵖ, which is above the limit on n.
#[derive(Clone, Copy, Debug, PartialEq, Pod, TransparentWrapper, Zeroable)]
#[repr(transparent)]
pub(crate) struct Index<T>(T);

/// A `bool`, stored as a scalar. Scratch that was filled with zeros holds `false`.
#[derive(Clone, Copy, Debug, PartialEq, Pod, TransparentWrapper, Zeroable)]
#[repr(transparent)]
pub(crate) struct Flag<T>(T);

impl<T: Scalar> Element for Index<T> {
    type Value = usize;

    #[inline(always)]
    fn read(self) -> usize {
        self.0.to_u32().unwrap_or(u32::MAX) as usize
    }

    #[inline(always)]
    fn storing(index: usize) -> Self {
        Self(real(index))
    }

    #[inline(always)]
    fn missing() -> Self {
        Self(T::nan())
    }
}

impl<T: Scalar> Element for Flag<T> {
    type Value = bool;

    #[inline(always)]
    fn read(self) -> bool {
        !self.0.is_zero()
    }

    #[inline(always)]
    fn storing(flag: bool) -> Self {
        Self(if flag { T::one() } else { T::zero() })
    }

    #[inline(always)]
    fn missing() -> Self {
        Self(T::zero())
    }
}

/// Sees scalars as the [`Index`]es or [`Flag`]s that they store.
#[inline(always)]
pub(crate) fn typed<T, E: TransparentWrapper<T>>(scalars: &[T]) -> &[E] {
    E::wrap_slice(scalars)
}

/// [`typed`], to write to.
#[inline(always)]
pub(crate) fn typed_mut<T, E: TransparentWrapper<T>>(scalars: &mut [T]) -> &mut [E] {
    E::wrap_slice_mut(scalars)
}

/// The indices of a list, in order.
#[inline(always)]
pub(crate) fn indices<T: Scalar>(list: &[Index<T>]) -> impl Iterator<Item = usize> + Clone {
    list.iter().map(|index| index.read())
}

/// Fills `list` with `first`, `first` + 1, …
pub(crate) fn enumerate<T: Scalar>(list: &mut [Index<T>], first: usize) {
    for (i, entry) in list.iter_mut().enumerate() {
        *entry = Index::storing(first + i);
    }
}

/// Sorts a list by ascending `keys[index]`, and equal keys by index.
///
/// Shell's sort, with Knuth's steps: the standard sorts can panic and want kilobytes of stack.
pub(crate) fn sort_by_key<T: Scalar>(list: &mut [Index<T>], keys: &[T]) {
    let mut step = 1;
    while 9 * step < list.len() {
        step = 3 * step + 1;
    }
    while step > 0 {
        for mut place in step..list.len() {
            let index = list.at(place);
            let key = keys.at(index);
            while let Some(other) = place.checked_sub(step).map(|before| list.at(before)) {
                if !((key, index) < (keys.at(other), other)) {
                    break;
                }
                list.set(place, other);
                place -= step;
            }
            list.set(place, index);
        }
        step /= 3;
    }
}

/// The runs of two or more indices, where `joined[j]` joins j to j + 1.
pub(crate) fn runs<T: Scalar>(joined: &[Flag<T>]) -> impl Iterator<Item = Range<usize>> + Clone {
    let mut next = 0;
    core::iter::from_fn(move || {
        let start = (next..joined.len()).find(|&j| joined.at(j))?;
        next = (start..joined.len()).find(|&j| !joined.at(j))? + 1;
        Some(start..next)
    })
}

/// The run that holds index `j`, which may be `j` alone.
#[cfg_attr(not(for_size), inline)]
#[cfg_attr(for_size, inline(never))]
pub(crate) fn run_around<T: Scalar>(joined: &[Flag<T>], j: usize) -> Range<usize> {
    let (before, after) = or_slip(joined.split_at_checked(j));
    let start = before.iter().rposition(|flag| !flag.read()).map_or(0, |i| i + 1);
    start..j + after.iter().position(|flag| !flag.read()).unwrap_or(0) + 1
}
