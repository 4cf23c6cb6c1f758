//! The error of each column after the step. `docs/small.md` derives it.
//!
//! It needs no random probe, and every rounding in it is taken at its worst.

use super::arrangement::Arrangement;
use super::shape::Shape;
use super::sum::noise;
use super::task::Task;
use super::work::{CLUSTER, CORRECTION, ERROR, STEP_NOISE, UNCERTAINTY, Work, difference, stage};
use crate::base::scalar::{Ratio, Scalar, ratio, real};
use crate::simd::Lanes;

// These come from analysis.

/// Nothing is known unless ‖E‖_F is under this. Then the basis is near orthonormal.
pub(super) const LARGEST_STEP: Ratio = Ratio(1, 8);
/// A column is known if the uncertainties over its gaps add up to under this. Each higher order is then that much
/// smaller than the one before,
const SEPARATION: Ratio = Ratio(1, 16);
/// and this many times the second covers them all.
const MARGIN: Ratio = Ratio(2, 1);
/// A step leaves this many times ‖E‖_F·‖eⱼ‖, as the basis is not orthonormal.
const NOT_ORTHONORMAL: Ratio = Ratio(4, 1);
/// Two words round a gap outside the clusters by under this many δ of itself.
const GAP_ROUNDING: Ratio = Ratio(1, 8);

/// What a pass is like.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub is_careful: bool,
    /// Whether the step is taken. If not, the whole correction is an error.
    pub takes_step: bool,
}

impl<T: Scalar, K: Shape<Real = T>, L: Arrangement<T>> Work<'_, K, L> {
    /// Sets the errors, once E is whole.
    #[inline(always)]
    pub fn estimate(&mut self, task: &Task<T>, pass: Pass) {
        stage!(self, |work| {
            let (n, goal) = (work.order(), &task.goal);
            let step = work.arrangement.spread(work.total(CORRECTION).sqrt());
            let of_product = goal.roundoff() * goal.root() * real(Self::PARTS * (n + 3));
            let left = if pass.takes_step { T::zero() } else { T::one() };
            let by_length = step * NOT_ORTHONORMAL.get::<T>()
                + (left + of_product + goal.tolerance() * GAP_ROUNDING.get());
            // Lengths and overlaps are known to this.
            let mut least =
                noise::<T, K::Entry>(n, pass.is_careful) * task.coarseness(K::HAS_MASS) * real(4);
            if K::HAS_MASS {
                least += T::UNIT_ROUNDOFF * goal.roundoff();
            }

            for group in 0..work.groups() {
                let own = work.group(group);
                let (value, cluster) = (work.value(own), work.get(CLUSTER, own));
                let (uncertainty, zero) = (work.get(UNCERTAINTY, own), Lanes::zero(own.simd));
                // Σhᵢ/γ, Σhᵢhⱼ/γ² and the largest 1/γ, over the gaps γ to other clusters.
                let (mut others, mut both, mut nearest) = (zero, zero, zero);
                for i in 0..n {
                    let gap = difference(value, work.value_spread(i)).abs();
                    let apart = (cluster - work.get_spread(CLUSTER, i)).abs();
                    let inverse = apart.if_less(ratio::<T>(1, 2), zero, (zero + T::one()) / gap);
                    let other = work.get_spread(UNCERTAINTY, i) * inverse;
                    (others, both) = (others + other, other.mul_add(uncertainty * inverse, both));
                    nearest = nearest.max(inverse);
                }
                let squares = work.get(CORRECTION, own);
                let second = (squares.mul_add(others, both) + work.get(STEP_NOISE, own)).sqrt();
                let error =
                    second * MARGIN.get::<T>() + squares.sqrt() * by_length + least * goal.root();
                let error = error.if_less(T::one(), error, T::one());
                let error = uncertainty.mul_add(nearest, others).if_less(
                    SEPARATION.get::<T>(),
                    error,
                    T::one(),
                );
                work.set(ERROR, own, step.if_less(LARGEST_STEP.get::<T>(), error, T::one()));
            }
        });
    }
}
