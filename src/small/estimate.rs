//! The error of each column after the step.
//!
//! It needs no random probe, and every rounding in it is taken at its worst.
//!
//! Each column has an *uncertainty* hⱼ, which bounds all that keeps λ̂ⱼ from being an eigenvalue. It is the sum of:
//!
//! - the energy Σᵢ|eᵢⱼ|²·γᵢⱼ, where γᵢⱼ is the gap, widened so that a scale borrowed from column i cannot loosen a promise;
//! - its couplings with close columns that the step does not remove, shared between the two by their scales;
//! - the rounding of its residual and of x̂ᵢᴴrⱼ, at their worst.
//!
//! After the step, what is left of the coupling of two columns is at most √(hᵢ·(hⱼ + γᵢⱼ·εⱼ²)), with εⱼ = ‖eⱼ‖. Dividing by the gaps and adding
//! over the other clusters gives
//!
//! ```text
//! errorⱼ = 2·√(Σᵢ (hᵢ/γᵢⱼ)·(hⱼ/γᵢⱼ + εⱼ²) + the rounding of eⱼ, squared) + 4·‖E‖_F·εⱼ + the rounding of the step.
//! ```
//!
//! The factor 2 covers the higher orders, and the second term a basis that is not orthonormal. A column is *known* only if ‖E‖_F < 1/8
//! and the uncertainties over its gaps add up to under 1/16. That also shows its rank, as no eigenvalue can then cross a gap. A known eigenvalue is
//! within 5/4 of the uncertainty of its cluster.
//!
//! A cluster must be shown to be one, at the true scales of its vectors. Those may be far smaller than the scales of the computed columns,
//! which are mixtures. So from three columns on its uncertainty is held to the least scale that two vectors of its span could share, which Cauchy and Schwarz bound.
//!
//! The columns are added in squares. Rounding them to one word adds at most √n·u. If δ has no room for that, the second words are measured.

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
