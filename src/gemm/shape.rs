//! The shape of a register tile, which packing, the micro-kernel and the sinks share.

use crate::base::scalar::Scalar;
use crate::simd::{Kernel, MAX_WIDTH};

/// The height of a tile, in vectors. With 6 columns that takes 15 of 16 registers; a tile that took
/// all 16 ran at half the speed, as the compiler spilled a sum. With 32 registers it has 8 columns.
pub(crate) const TILE_VECTORS: usize = 2;
/// The most rows in any kernel's register tile.
pub(super) const MAX_TILE_ROWS: usize = TILE_VECTORS * MAX_WIDTH;

/// The height of a tile, in rows (MR).
#[inline]
pub(crate) fn tile_rows<T: Scalar>(kernel: Kernel) -> usize {
    TILE_VECTORS * kernel.width::<T>()
}
