//! Making a range of columns orthonormal.

use core::ops::Range;

use super::transform::{Use, transform};
use crate::arith::compensated::dot_on;
use crate::base::guarded::steps;
use crate::base::scalar::{Ratio, Scalar, ratio, real, sum_of_squares};
use crate::base::scratch::{ScratchLen, take};
use crate::matrix::{MatMut, MatRef};
use crate::refine::columns::Basis;
use crate::refine::correct::Corrector;
use crate::refine::goal::Goal;
use crate::refine::report::Reason;
use crate::refine::state::State;
use crate::refine::tuning::{GRAM_TILE, ORTHONORMAL_ROUNDS};
use crate::simd::vector::dot;
use crate::simd::{Kernel, dispatch};

/// The share of the output's rounding that the last round may leave. From analysis: the allowance
/// for rounding has that much to spare.
const LEFT_OVER: Ratio = Ratio(1, 16);

/// Makes the columns of each tie that was worked on orthonormal, unless it is to be rotated.
#[inline(never)]
pub(super) fn orthonormalise_ties<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    goal: &Goal<T>,
    scratch: &mut [T],
) -> Result<(), Reason> {
    let mut outcome = Ok(());
    for slot in 0..state.work.len() {
        let j = state.work.column(slot);
        let is_first = state.ties.joins(j) && (j == 0 || !state.ties.joins(j - 1));
        if is_first && !state.links.spans(&state.ties.around(j)) {
            let tie = state.ties.around(j);
            outcome = outcome.and(orthonormalise(corrector, state, goal, tie, scratch));
        }
    }
    outcome
}

/// Repeats X ← X + X(I − XᵀX)/2, with the Gram matrix in twice the precision. That converges
/// quadratically to the nearest orthonormal basis. If it fails, the errors are unknown.
pub(super) fn orthonormalise<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    goal: &Goal<T>,
    columns: Range<usize>,
    mut scratch: &mut [T],
) -> Result<(), Reason> {
    let (size, room) = (columns.len(), corrector.room());
    let needed =
        ScratchLen::matrix(size, size).and(room.products).least().saturating_add(room.block);
    let mut reason = Reason::ClusterTooLarge { size };
    if needed <= scratch.len() {
        let square = take(&mut scratch, size * size);
        reason = Reason::Diverged;
        for _ in 0..ORTHONORMAL_ROUNDS {
            let into = MatMut::packed(square, size, size);
            half_defect(corrector.kernel(), &state.basis, columns.clone(), into);
            corrector.spent().multiply_adds +=
                state.order() as u64 * size as u64 * (size as u64 + 1);
            let defect = sum_of_squares(square).sqrt() * real(2);
            // Beyond a 2-norm of 2 the iteration runs away, and this is the least it can be.
            if !(defect < real::<T>(size).sqrt()) {
                break;
            }
            let change = (MatRef::packed(square, size, size), Use::Add);
            transform(corrector, &mut state.basis, columns.clone(), change, scratch);
            state.estimate.note_mixing(columns.clone(), defect);
            if defect * (defect + T::UNIT_ROUNDOFF) <= goal.rounding() * LEFT_OVER.get() {
                return Ok(());
            }
        }
    }
    state.estimate.doubt(columns);
    Err(reason)
}

/// (I − XᵀX)/2 for some `columns` X.
#[inline(never)]
fn half_defect<T: Scalar>(
    kernel: Kernel,
    basis: &Basis<'_, T>,
    columns: Range<usize>,
    mut into: MatMut<'_, T>,
) {
    let (size, x) = (columns.len(), basis.high.as_ref().some_columns(columns.clone()));
    let low = basis.low.as_ref().map(|low| low.as_ref().some_columns(columns));
    dispatch!(kernel, T, |simd| for tile in steps(0..size, GRAM_TILE) {
        for i in tile.start..size {
            for j in tile.start..tile.end.min(i + 1) {
                let product = dot_on(simd, x.column(i), x.column(j));
                let mut small = product.low();
                if let Some(low) = low {
                    for (i, j) in [(i, j), (j, i)] {
                        small += dot(simd, x.column(i), low.column(j));
                    }
                }
                let identity = if i == j { T::one() } else { T::zero() };
                let entry = ((identity - product.high()) - small) * ratio(1, 2);
                into.set(i, j, entry);
                into.set(j, i, entry);
            }
        }
    });
}
