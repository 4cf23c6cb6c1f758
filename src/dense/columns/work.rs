//! The columns to work on.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices};
use crate::base::lists::{Index, enumerate, sort_by_key};
use crate::base::scalar::Scalar;

/// Columns, in the order in which they are worked on. A *slot* is a place in the list.
pub(crate) struct WorkList<'a, T> {
    room: &'a mut [Index<T>],
    len: usize,
}

impl<'a, T: Scalar> WorkList<'a, T> {
    #[inline]
    pub fn new(room: &'a mut [Index<T>]) -> Self {
        Self { room, len: 0 }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The column in a slot.
    #[inline]
    pub fn column(&self, slot: usize) -> usize {
        self.room.at(slot)
    }

    /// Lists these columns and no others.
    #[inline]
    pub fn list(&mut self, columns: Range<usize>) {
        self.len = 0;
        self.extend(columns);
    }

    /// Adds some columns at the end.
    #[inline]
    pub fn extend(&mut self, columns: Range<usize>) {
        enumerate(self.room.part_mut(self.len..self.len + columns.len()), columns.start);
        self.len += columns.len();
    }

    /// Drops the columns that are not to be kept.
    #[inline]
    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        for slot in 0..core::mem::take(&mut self.len) {
            if keep(self.column(slot)) {
                self.room.exchange(self.len, slot);
                self.len += 1;
            }
        }
    }

    /// Sorts some `slots` by their columns.
    pub fn sort_some(&mut self, slots: Range<usize>) {
        for slot in slots.clone() {
            let mut place = slot;
            while place > slots.start && self.column(place - 1) > self.column(place) {
                self.room.exchange(place - 1, place);
                place -= 1;
            }
        }
    }

    /// Sorts by ascending `keys[column]`.
    #[inline]
    pub fn sort_by(&mut self, keys: &[T]) {
        sort_by_key(self.room.part_mut(0..self.len), keys);
    }
}
