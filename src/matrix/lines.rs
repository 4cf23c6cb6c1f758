//! Memory that no slice may cover: another crate's matrix, with gaps that are padding or belong to someone else.

use core::marker::PhantomData;

use super::layout::Layout;
use crate::base::entry::Entry;
use crate::base::guarded::missing_slice;

/// Equally long *lines* of entries, which are the rows or the columns of a matrix.
///
/// A [`Layout`] addresses them as if they followed one another, with one place between lines. If a line is not contiguous, there
/// is one between its entries too. So just those strides are 1 along which a slice may run.
#[derive(Clone, Copy)]
pub(super) struct Lines<'a, E> {
    first: *const E,
    /// The lines, and the entries in each.
    shape: (usize, usize),
    /// In bytes: from one line to the next, and from one entry to the next if they are not contiguous.
    steps: (isize, Option<isize>),
    /// The address where the view begins, and those that a line takes.
    start: usize,
    pitch: usize,
    borrow: PhantomData<&'a [E]>,
}

// SAFETY: it gives only what a shared slice would.
unsafe impl<E: Sync> Send for Lines<'_, E> {}
// SAFETY: likewise.
unsafe impl<E: Sync> Sync for Lines<'_, E> {}

impl<'a, E: Entry> Lines<'a, E> {
    /// The columns of a matrix, and its layout.
    ///
    /// # Safety
    ///
    /// For each (i, j) within the `shape`, `first` + i·`strides.0` + j·`strides.1` must be an entry that may be borrowed for `'a`.
    pub unsafe fn new(
        first: *const E,
        (rows, columns): (usize, usize),
        strides: (isize, isize),
    ) -> (Self, Layout) {
        let bytes = |stride: isize| stride.wrapping_mul(size_of::<E>() as isize);
        let apart = (strides.0 != 1 && rows > 1).then(|| bytes(strides.0));
        let row_stride = 1 + usize::from(apart.is_some());
        let pitch = rows.saturating_mul(row_stride).saturating_add(1);
        let (shape, steps) = ((columns, rows), (bytes(strides.1), apart));
        let lines = Self { first, shape, steps, start: 0, pitch, borrow: PhantomData };
        (lines, Layout { rows, columns, row_stride, column_stride: pitch })
    }

    /// The same from `offset` on.
    #[inline(always)]
    pub fn after(self, offset: usize) -> Self {
        Self { start: self.start + offset, ..self }
    }

    /// The same memory as entries `F`. Unless those have as many parts, lines that are not contiguous have none.
    #[inline(always)]
    pub fn recast<F: Entry<Real = E::Real>>(self) -> Lines<'a, F> {
        let [len, start, pitch] =
            [self.shape.1, self.start, self.pitch].map(|it| it * E::PARTS / F::PARTS);
        let len = if E::PARTS == F::PARTS || self.steps.1.is_none() { len } else { 0 };
        let (first, shape) = (self.first.cast(), (self.shape.0, len));
        Lines { first, shape, steps: self.steps, start, pitch, borrow: PhantomData }
    }

    /// The entries from `offset` on, as far as they are contiguous.
    #[inline(always)]
    pub fn run(self, offset: usize) -> &'a [E] {
        let (address, pitch) = (self.start + offset, self.pitch.max(1));
        let (line, at) =
            (address / pitch, (address % pitch) >> usize::from(self.steps.1.is_some()));
        if line >= self.shape.0 || at >= self.shape.1 {
            return if self.shape.1 == 0 { &[] } else { missing_slice() };
        }
        let (step, len) =
            self.steps.1.map_or((size_of::<E>() as isize, self.shape.1 - at), |step| (step, 1));
        // SAFETY: these entries are within the shape, so `new` was promised them. All entries are plain arrays of their parts.
        unsafe {
            core::slice::from_raw_parts(
                self.first.byte_offset(line as isize * self.steps.0 + at as isize * step),
                len,
            )
        }
    }
}
