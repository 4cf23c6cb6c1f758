//! The accurate residual of a block of columns, and the eigenvalues that it gives.

use super::block::{Block, Parts};
use super::corrector::{Corrector, Quality};
use crate::arith::eft::lanewise::{two_product, two_sum};
use crate::arith::pair::Pair;
use crate::base::guarded::{both_of_len, slip};
use crate::base::scalar::{Ratio, Scalar, real};
use crate::ozaki::add_multiple_in_three;
use crate::refine::state::State;
use crate::simd::vector::{add_multiple, distance, dot};
use crate::simd::{Kernel, Simd, dispatch};

// These come from analysis.

/// The residual rounds to one word, and so does its product with the basis: by this many u of it.
const RESIDUAL_ROUNDING: Ratio = Ratio(4, 1);
/// What moves the eigenvalue was part of the residual when that rounded, and rounds again.
const SHIFT_ROUNDING: Ratio = Ratio(2, 1);

/// Sets R to AY − BYΛ̂, as the corrector has planned.
///
/// Each eigenvalue moves to the two-sided quotient x̂ᵀAy / x̂ᵀBy, and its residual with it.
#[inline(always)]
pub(crate) fn find_residuals<T: Scalar>(
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    block: &mut Block<'_, T>,
) -> Quality<T> {
    let quality = corrector.residuals(state, block);
    take_quotients(corrector.kernel(), state, block, quality);
    quality
}

#[inline(never)]
fn take_quotients<T: Scalar>(
    kernel: Kernel,
    state: &mut State<'_, T>,
    block: &mut Block<'_, T>,
    quality: Quality<T>,
) {
    let slots = block.slots.clone();
    let (scales, reach) = (&state.scales, state.scales.mass().map_or(T::one(), |mass| mass.reach));
    let Parts { mut r, y, duals, .. } = block.parts(state.height());
    dispatch!(kernel, T, |simd| for (at, slot) in slots.clone().enumerate() {
        let j = state.work.column(slot);
        let (x, y, r) = (state.basis.high.column(j), y.column(at), r.column_mut(at));
        let dual = duals.of(at, (y, None)).0;
        let shift = dot(simd, x, r) / dot(simd, x, dual);
        add_multiple(simd, r, -shift, dual);
        state.spectrum.set(j, state.spectrum.get(j) + shift);

        let cut = if quality.whole { T::zero() } else { distance(simd, x, y) * scales.stretch() };
        let length = scales.weighted_length(j, r).unwrap_or_else(|| dot(simd, r, r).square_root());
        let rounded = T::UNIT_ROUNDOFF * length * reach * RESIDUAL_ROUNDING.get()
            + scales.roundoff() * shift.abs() * SHIFT_ROUNDING.get();
        let of_products = quality.noise * scales.of(j..j + 1)
            + quality.dual_noise * state.spectrum.get(j).high().abs();
        // The last term is for all that underflows.
        let noise = of_products + rounded + T::min_positive_value();
        state.estimate.note_product(j, cut, noise);
    });
}

/// The relative noise of a sum of this many `terms` in three words. The last word comes to hold
/// about u² for each, and each rounds it by u of that, at random.
#[inline]
pub(super) fn three_word_noise<T: Scalar>(terms: usize) -> T {
    let (u, terms) = (T::UNIT_ROUNDOFF, real::<T>(terms));
    terms * terms.square_root() * u * u * u
}

/// The sum of three `words` ← itself − λy, to about u³|λy|.
#[inline(always)]
pub(super) fn subtract_multiple_in_three<T: Scalar, S: Simd<T>>(
    simd: S,
    words: &mut [&mut [T]; 3],
    value: Pair<T>,
    y: &[T],
) {
    for word in [value.high(), value.low()] {
        add_multiple_in_three(simd, words, -word, y);
    }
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
    let Some([high, low]) = both_of_len(y.len(), [high, low]) else { return slip() };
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
