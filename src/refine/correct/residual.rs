//! The accurate residual of a block of columns, and the eigenvalues that it gives.

use super::block::{Block, Parts};
use super::corrector::{Corrector, Quality};
use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::arith::pair::Pair;
use crate::base::scalar::{Ratio, Scalar};
use crate::refine::state::State;
use crate::simd::vector::{add_multiple, distance, dot};
use crate::simd::{Kernel, Simd, dispatch};

// These come from analysis.

/// The residual rounds to one word, and so does its product with the basis: by this many u of it.
const RESIDUAL_ROUNDING: Ratio = Ratio(4, 1);
/// What moves the eigenvalue was part of the residual when that rounded, and rounds again.
const SHIFT_ROUNDING: Ratio = Ratio(2, 1);

/// Sets R to AY − YΛ̂, as the corrector has planned.
///
/// Each eigenvalue moves to the two-sided quotient x̂ᵀAy / x̂ᵀy, and its residual with it.
#[inline(always)]
pub(crate) fn find_residuals<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    block: &mut Block<'_, T>,
) {
    let quality = corrector.residuals(state, block);
    take_quotients(corrector.kernel(), state, block, quality);
}

#[inline(never)]
fn take_quotients<T: Scalar>(
    kernel: Kernel,
    state: &mut State<'_, T>,
    block: &mut Block<'_, T>,
    quality: Quality<T>,
) {
    let slots = block.slots.clone();
    let Parts { mut r, y, .. } = block.parts(state.order());
    dispatch!(kernel, T, |simd| for (at, slot) in slots.clone().enumerate() {
        let j = state.work.column(slot);
        let (x, y, r) = (state.basis.high.column(j), y.column(at), r.column_mut(at));
        let shift = dot(simd, x, r) / dot(simd, x, y);
        add_multiple(simd, r, -shift, y);
        state.spectrum.set(j, state.spectrum.get(j) + shift);

        let cut = if quality.whole { T::zero() } else { distance(simd, x, y) };
        let rounded =
            dot(simd, r, r).sqrt() * RESIDUAL_ROUNDING.get() + shift.abs() * SHIFT_ROUNDING.get();
        state.estimate.note_product(j, cut, quality.noise + T::UNIT_ROUNDOFF * rounded);
    });
}

/// `high + low` ← `high + low` − λy, to about u²|λy|.
#[inline(always)]
pub(super) fn subtract_multiple<T: Scalar, S: Simd<T>>(
    simd: S,
    high: &mut [T],
    low: &mut [T],
    value: Pair<T>,
    y: &[T],
) {
    let (value_high, value_low) = (simd.splat(-value.high()), simd.splat(-value.low()));
    for i in simd.offsets(y.len()) {
        let y = simd.load_at(y, i);
        let (product, product_error) = two_product(simd, value_high, y);
        let (sum, sum_error) = two_sum(simd.load_at(high, i), product);
        let rest = simd.mul_add(value_low, y, product_error) + (sum_error + simd.load_at(low, i));
        simd.store_at(high, i, sum);
        simd.store_at(low, i, rest);
    }
}
