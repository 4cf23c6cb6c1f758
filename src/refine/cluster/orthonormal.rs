//! Making a range of columns orthonormal.

use core::ops::Range;

use super::transform::{Use, transform};
use crate::base::scalar::{Ratio, Scalar, real, sum_of_squares};
use crate::base::scratch::{ScratchLen, take};
use crate::contract::Reason;
use crate::matrix::{MatMut, MatRef};
use crate::refine::correct::Corrector;
use crate::refine::state::State;
use crate::refine::tuning::ORTHONORMAL_ROUNDS;

/// What the last round may leave, over u. From analysis: the rotation that follows rounds by more.
const LEFT_OVER: Ratio = Ratio(1, 8);

/// Repeats X ← X + X(I − XᵀX)/2, with the Gram matrix in twice the precision. That converges
/// quadratically to the nearest orthonormal basis.
pub(super) fn orthonormalise<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    columns: Range<usize>,
    mut scratch: &mut [T],
) -> Result<(), Reason> {
    let (basis, size, room) = (&mut state.basis, columns.len(), corrector.room());
    let height = size * basis.parts();
    let needed =
        ScratchLen::matrix(height, size).and(room.products).least().saturating_add(room.block);
    if needed > scratch.len() {
        return Err(Reason::ClusterTooLarge { size });
    }
    let square = take(&mut scratch, height * size);
    for _ in 0..ORTHONORMAL_ROUNDS {
        corrector.half_defect(
            basis,
            columns.start,
            &mut MatMut::packed(square, height, size),
            scratch,
        );
        corrector.spent().multiply_adds +=
            basis.high.rows() as u64 * height as u64 * (size as u64 + 1);
        let defect = sum_of_squares(square).square_root() * real(2);
        // Beyond a 2-norm of 2 the iteration runs away, and this is the least it can be.
        if !(defect < real::<T>(size).square_root()) {
            break;
        }
        let change = (MatRef::packed(square, height, size), Use::Add);
        transform(corrector, basis, columns.clone(), change, scratch);
        if defect * defect <= state.scales.roundoff() * LEFT_OVER.get() {
            return Ok(());
        }
    }
    Err(Reason::Diverged)
}
