//! Making a range of columns orthonormal.

use core::ops::Range;

use super::transform::{Use, transform};
use crate::base::guarded::steps;
use crate::base::scalar::{Ratio, Scalar, ratio, real, sum_of_squares};
use crate::base::scratch::{ScratchLen, take};
use crate::matrix::{MatMut, MatRef};
use crate::refine::columns::Basis;
use crate::refine::correct::Corrector;
use crate::refine::report::Reason;
use crate::refine::tuning::{GRAM_TILE, ORTHONORMAL_ROUNDS};
use crate::simd::Kernel;

/// What the last round may leave, over u. From analysis: the rotation that follows rounds by more.
const LEFT_OVER: Ratio = Ratio(1, 8);

/// Repeats X ← X + X(I − XᵀX)/2, with the Gram matrix in twice the precision. That converges
/// quadratically to the nearest orthonormal basis.
pub(super) fn orthonormalise<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    basis: &mut Basis<'_, T>,
    columns: Range<usize>,
    mut scratch: &mut [T],
) -> Result<(), Reason> {
    let (size, room) = (columns.len(), corrector.room());
    let needed =
        ScratchLen::matrix(size, size).and(room.products).least().saturating_add(room.block);
    if needed > scratch.len() {
        return Err(Reason::ClusterTooLarge { size });
    }
    let square = take(&mut scratch, size * size);
    for _ in 0..ORTHONORMAL_ROUNDS {
        half_defect(corrector.kernel(), basis, columns.start, MatMut::packed(square, size, size));
        corrector.spent().multiply_adds +=
            basis.high.rows() as u64 * size as u64 * (size as u64 + 1);
        let defect = sum_of_squares(square).sqrt() * real(2);
        // Beyond a 2-norm of 2 the iteration runs away, and this is the least it can be.
        if !(defect < real::<T>(size).sqrt()) {
            break;
        }
        let change = (MatRef::packed(square, size, size), Use::Add);
        transform(corrector, basis, columns.clone(), change, scratch);
        if defect * defect <= T::UNIT_ROUNDOFF * LEFT_OVER.get() {
            return Ok(());
        }
    }
    Err(Reason::Diverged)
}

/// (I − XᵀX)/2, for the columns X from `first` on.
#[inline(never)]
fn half_defect<T: Scalar>(
    kernel: Kernel,
    basis: &Basis<'_, T>,
    first: usize,
    mut into: MatMut<'_, T>,
) {
    for tile in steps(0..into.rows(), GRAM_TILE) {
        for i in tile.start..into.rows() {
            for j in tile.start..tile.end.min(i + 1) {
                let entry = -basis.defect(kernel, first + i, first + j) * ratio(1, 2);
                into.set(i, j, entry);
                into.set(j, i, entry);
            }
        }
    }
}
