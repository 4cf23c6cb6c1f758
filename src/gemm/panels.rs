//! A block of A, in the order in which the micro-kernel reads it.

use core::ops::Range;

use super::shape::tile_rows;
use crate::base::guarded::{Subslices, steps};
use crate::base::scalar::Scalar;
use crate::simd::Kernel;

/// A packed block: panels one register tile high, each stored column by column. The last panel
/// is padded with zeros.
pub(crate) struct Panels<'a, T> {
    pub kernel: Kernel,
    pub data: &'a mut [T],
    pub rows: usize,
    pub depth: usize,
}

impl<'a, T: Scalar> Panels<'a, T> {
    pub fn new(kernel: Kernel, room: &'a mut [T], rows: usize, depth: usize) -> Self {
        let tile = tile_rows::<T>(kernel).max(1);
        Self { kernel, data: room.part_mut(0..rows.div_ceil(tile) * tile * depth), rows, depth }
    }

    /// Fills some terms one entry at a time.
    pub(super) fn gather(&mut self, terms: Range<usize>, entry: impl Fn(usize, usize) -> T) {
        let tile = tile_rows::<T>(self.kernel);
        for rows in steps(0..self.rows, tile) {
            for p in terms.clone() {
                let start = rows.start * self.depth + p * tile;
                for (i, to) in (rows.start..).zip(self.data.part_mut(start..start + tile)) {
                    *to = if i < rows.end { entry(i, p) } else { T::zero() };
                }
            }
        }
    }
}

/// The `terms` of some `rows` that are left of the diagonal, those that it crosses, and those right
/// of it.
#[inline(always)]
pub(super) fn by_the_diagonal(rows: &Range<usize>, terms: Range<usize>) -> [Range<usize>; 3] {
    let clamp = |index: usize| index.max(terms.start).min(terms.end);
    let (left, right) = (clamp(rows.start), clamp(rows.end));
    [terms.start..left, left..right, right..terms.end]
}
