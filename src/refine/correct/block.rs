//! Some columns from the work list, and the room to work on them.

use core::ops::Range;

use crate::base::scalar::Scalar;
use crate::matrix::MatMut;

/// How many matrices of a block's shape [`Block::parts`] gives.
pub(crate) const PARTS: usize = 3;

pub(crate) struct Block<'a, T> {
    /// Where its columns are in the work list.
    pub slots: Range<usize>,
    pub room: &'a mut [T],
}

/// The room of a block. Each matrix has n rows, and a column for each slot.
pub(crate) struct Parts<'a, T> {
    /// The residuals, and later the corrections.
    pub r: MatMut<'a, T>,
    /// What meets A: the columns, or their leading bits.
    pub y: MatMut<'a, T>,
    /// For any stage to use.
    pub spare: MatMut<'a, T>,
    pub scratch: &'a mut [T],
}

impl<T: Scalar> Block<'_, T> {
    #[inline(always)]
    pub fn parts(&mut self, n: usize) -> Parts<'_, T> {
        let (width, mut scratch) = (self.slots.len(), &mut *self.room);
        let r = MatMut::take(&mut scratch, n, width);
        let y = MatMut::take(&mut scratch, n, width);
        Parts { r, y, spare: MatMut::take(&mut scratch, n, width), scratch }
    }

    /// The residuals, and all the rest as scratch.
    #[inline(always)]
    pub fn residuals(&mut self, n: usize) -> (MatMut<'_, T>, &mut [T]) {
        let mut room = &mut *self.room;
        (MatMut::take(&mut room, n, self.slots.len()), room)
    }
}
