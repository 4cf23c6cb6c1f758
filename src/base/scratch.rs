//! The length of the caller's buffer, and carving it up.

use bytemuck::Pod;

use super::guarded::Subslices;

/// How many elements of scratch a routine wants.
///
/// Every routine that takes scratch has a `const fn` twin that returns this. The lengths count
/// entries, real or complex, and do not depend on their type, on the processor found at run time, or on the buffer's alignment or
/// contents. They may change from one version to the next, so call the function and copy no number.
/// A length that would overflow is `usize::MAX`.
///
/// ```
/// const LEN: usize = eigenhone::solve_scratch_len(16, 16).least();
/// let scratch = [0.0_f32; LEN];
/// assert!(size_of_val(&scratch) <= 6 * 1024);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScratchLen {
    least: usize,
    fastest: usize,
    per_thread: usize,
}

impl ScratchLen {
    /// The routine refuses anything shorter.
    pub const fn least(self) -> usize {
        self.least
    }

    /// More than this gains nothing on one thread.
    pub const fn fastest(self) -> usize {
        self.fastest
    }

    /// More than this gains nothing on `threads` threads. With less, fewer threads may run.
    pub const fn for_threads(self, threads: usize) -> usize {
        self.fastest.saturating_add(self.per_thread.saturating_mul(threads.saturating_sub(1)))
    }

    pub(crate) const fn between(least: usize, fastest: usize) -> Self {
        Self { least, fastest: larger(least, fastest), per_thread: 0 }
    }

    /// Room for a matrix.
    pub(crate) const fn matrix(rows: usize, columns: usize) -> Self {
        Self::between(rows.saturating_mul(columns), 0)
    }

    /// Room for a matrix of some width between two limits.
    pub(crate) const fn block(rows: usize, least: usize, fastest: usize) -> Self {
        Self::between(rows.saturating_mul(least), rows.saturating_mul(fastest))
    }

    /// Each thread wants this much of its own.
    pub(crate) const fn each_thread(self) -> Self {
        Self { per_thread: self.fastest, ..self }
    }

    /// Room that can be done without.
    pub(crate) const fn optional(self) -> Self {
        Self { least: 0, ..self }
    }

    /// The same room, in elements of twice the size.
    pub(crate) const fn halved(self) -> Self {
        const fn half(len: usize) -> usize {
            if len == usize::MAX { len } else { len.div_ceil(2) }
        }
        Self {
            least: half(self.least),
            fastest: half(self.fastest),
            per_thread: half(self.per_thread),
        }
    }

    /// The same room for entries, in their `parts`.
    pub(crate) const fn in_parts(self, parts: usize) -> Self {
        Self {
            least: self.least.saturating_mul(parts),
            fastest: self.fastest.saturating_mul(parts),
            per_thread: self.per_thread.saturating_mul(parts),
        }
    }

    /// Room for both at once.
    pub(crate) const fn and(self, other: Self) -> Self {
        Self {
            least: self.least.saturating_add(other.least),
            fastest: self.fastest.saturating_add(other.fastest),
            per_thread: self.per_thread.saturating_add(other.per_thread),
        }
    }

    /// Room for one at a time.
    pub(crate) const fn or(self, other: Self) -> Self {
        Self {
            least: larger(self.least, other.least),
            fastest: larger(self.fastest, other.fastest),
            per_thread: larger(self.per_thread, other.per_thread),
        }
    }
}

pub(crate) const fn larger(a: usize, b: usize) -> usize {
    if a > b { a } else { b }
}

pub(crate) const fn smaller(a: usize, b: usize) -> usize {
    if a < b { a } else { b }
}

/// The most elements that [`align`] skips.
pub(crate) const ALIGNMENT_SLACK: usize = 16;

/// Cuts `len` elements off the front of `scratch`.
#[inline]
pub(crate) fn take<'a, T: Pod>(scratch: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    let (front, rest) = core::mem::take(scratch).cut(len);
    *scratch = rest;
    front
}

/// Cuts `N` slices of `len` elements off the front of `scratch`.
#[inline]
pub(crate) fn take_each<'a, T: Pod, const N: usize>(
    scratch: &mut &'a mut [T],
    len: usize,
) -> [&'a mut [T]; N] {
    core::array::from_fn(|_| take(scratch, len))
}

/// Starts `scratch` on a cache line. It always comes out [`ALIGNMENT_SLACK`] shorter, so that no
/// later choice depends on the address.
#[inline]
pub(crate) fn align<T>(scratch: &mut [T]) -> &mut [T] {
    let len = scratch.len().saturating_sub(ALIGNMENT_SLACK);
    let skip = (scratch.as_ptr().addr().wrapping_neg() % 64 / size_of::<T>()).min(ALIGNMENT_SLACK);
    scratch.get_mut(skip..skip + len).unwrap_or_default()
}

/// Zeros whose pages the operating system need not provide until they are used.
#[cfg(feature = "alloc")]
pub(crate) fn zeros<E: bytemuck::Zeroable>(
    len: usize,
) -> Result<alloc::vec::Vec<E>, super::error::Error> {
    bytemuck::try_zeroed_vec(len).map_err(|()| super::error::Error::OutOfMemory)
}

/// The width of a block that costs `per_column` elements a column, beside a second user of the
/// same scratch: as wide as `widest` if both then fit at their fastest, and narrower to share.
#[inline]
pub(crate) fn block_width(
    available: usize,
    per_column: usize,
    widest: usize,
    beside: ScratchLen,
) -> usize {
    let spare = available.saturating_sub(beside.least);
    let room = available.saturating_sub(beside.fastest).max(spare - spare / 4);
    let width = (room / per_column.max(1)).min(widest).max(1);
    if width < widest && width > 8 { width - width % 8 } else { width }
}
