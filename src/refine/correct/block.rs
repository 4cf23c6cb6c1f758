//! Some columns from the work list, and the room to work on them.

use core::ops::Range;

use crate::base::guarded::Parts as _;
use crate::base::scalar::Scalar;
use crate::matrix::MatMut;
use crate::refine::columns::Words;
use crate::refine::state::State;

/// How many matrices of a block's shape [`Block::parts`] gives,
pub(crate) const PARTS: usize = 3;
/// and how many more the [`Duals`] of a pencil take.
pub(super) const DUAL_WORDS: usize = 2;

pub(crate) struct Block<'a, T> {
    /// Where its columns are in the work list.
    pub slots: Range<usize>,
    pub room: &'a mut [T],
    pub duals: Duals<'a, T>,
}

/// BY in two words, for some columns Y of a pencil. The inner product of any x with a column y is
/// that of x with its *dual* By. The standard problem keeps none, as a column is its own.
pub(crate) struct Duals<'a, T>(pub &'a mut [T]);

impl<T: Scalar> Duals<'_, T> {
    /// The dual of column `at`, given the `column` itself.
    #[inline]
    pub fn of<'s>(&'s self, at: usize, column: Words<'s, T>) -> Words<'s, T> {
        if self.0.is_empty() {
            return column;
        }
        let height = column.0.len();
        let [high, low] = [0, self.0.len() / DUAL_WORDS].map(|word| word + at * height);
        (self.0.part(high..high + height), Some(self.0.part(low..low + height)))
    }

    /// The two words of the first `width` columns.
    #[inline]
    pub fn words(&mut self, height: usize, width: usize) -> [MatMut<'_, T>; DUAL_WORDS] {
        let (high, low) = self.0.cut(self.0.len() / DUAL_WORDS);
        [high, low].map(|word| MatMut::packed(word, height, width))
    }
}

/// The room of a block. Each matrix has the height of the basis, and a column for each slot.
pub(crate) struct Parts<'a, T> {
    /// The residuals, and later the corrections.
    pub r: MatMut<'a, T>,
    /// What meets A: the columns, or their leading bits.
    pub y: MatMut<'a, T>,
    /// For any stage to use.
    pub spare: MatMut<'a, T>,
    pub scratch: &'a mut [T],
    pub duals: Duals<'a, T>,
}

impl<'a, T: Scalar> Block<'a, T> {
    #[inline]
    pub fn new(state: &State<'_, T>, slots: Range<usize>, scratch: &'a mut [T]) -> Self {
        let words = if state.scales.mass().is_some() { DUAL_WORDS } else { 0 };
        let (duals, room) = scratch.cut(words * state.height() * slots.len());
        Self { slots, room, duals: Duals(duals) }
    }

    #[inline(always)]
    pub fn parts(&mut self, height: usize) -> Parts<'_, T> {
        let (width, mut scratch) = (self.slots.len(), &mut *self.room);
        let r = MatMut::take(&mut scratch, height, width);
        let y = MatMut::take(&mut scratch, height, width);
        Parts {
            r,
            y,
            spare: MatMut::take(&mut scratch, height, width),
            scratch,
            duals: Duals(self.duals.0),
        }
    }

    /// The residuals, and all the rest as scratch.
    #[inline(always)]
    pub fn residuals(&mut self, height: usize) -> (MatMut<'_, T>, &mut [T]) {
        let mut room = &mut *self.room;
        (MatMut::take(&mut room, height, self.slots.len()), room)
    }
}
