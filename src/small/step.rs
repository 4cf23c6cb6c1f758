//! The first-order step: X̂ ← X̂ + X̂E, with eᵢⱼ = x̂ᵢᴴrⱼ / (λ̂ⱼ − λ̂ᵢ).

use super::arrangement::{Alone, Arrangement};
use super::basis::Contribution;
use super::entries::EntryLanes;
use super::shape::Shape;
use super::sum::{dot_rounding, in_two_words};
use super::task::Task;
use super::work::Square::{Corrections, Low, Residuals, Vectors};
use super::work::{
    CLOSE, CLUSTER, CORRECTION, DEFECT, Place, RESIDUAL_NOISE, SCALE, STEP_NOISE, UNCERTAINTY,
    Work, difference, stage,
};
use crate::base::scalar::{Ratio, Scalar, min, ratio, real};
use crate::contract::Readiness;
use crate::simd::Lanes;

/// The largest |eᵢⱼ| of a first-order step, times n. It keeps ‖E‖ under this, which the estimate needs.
const FIRST_ORDER: Ratio = Ratio(1, 16);
/// Scales are measured before the step, when column j still holds eᵢⱼ of column i, and so |eᵢⱼ|² of its
/// scale. Where that is the larger, the energy of eᵢⱼ is taken over a gap that is wider by n times this many
/// gaps of a cluster at the excess. The uncertainty then outweighs what is so added to a budget. From analysis.
const BORROWED_SCALE: usize = 8;

impl<T: Scalar, K: Shape<Real = T>, L: Arrangement<T>> Work<'_, K, L> {
    /// Finds the clusters and E for sorted columns with their residuals.
    ///
    /// Two columns are *close* if they share a cluster, or are too mixed for the formula. Their entry of E
    /// is left infinite, and counted.
    #[inline(always)]
    pub fn find_corrections(&mut self, task: &Task<T>) {
        stage!(self, |work| {
            work.find_clusters(task);
            for group in 0..work.groups() {
                work.correct_some(work.group(group), task);
            }
            for j in 0..work.order() {
                let place = work.column(j);
                let length = work.get(DEFECT, place) * -ratio::<T>(1, 2);
                work.put(Corrections, j, place, EntryLanes::real(length));
                work.set(CORRECTION, place, length.mul_add(length, work.get(CORRECTION, place)));
            }
        });
    }

    /// Neighbours are clustered by the smaller of their scales, or as far as careful passes cannot resolve the
    /// larger. The contract would allow more, but then which of two equal eigenvalues comes first might
    /// decide whether a cluster with a third is allowed.
    #[inline(always)]
    fn find_clusters(&mut self, task: &Task<T>) {
        let (n, u, goal) = (self.order(), T::UNIT_ROUNDOFF, &task.goal);
        let widest = goal.cluster_gaps(Readiness::Usual).form;
        // Only in two words can δ be under u.
        let finest = if K::HAS_OPTIONS { min(u, goal.tolerance()) } else { u };
        let unresolved = self.residual_noise(true) / (u * finest) * real(n);
        let mut first = Lanes::zero(self.arrangement.problems());
        for j in 0..n {
            if j > 0 {
                let (left, right) =
                    (self.get(SCALE, self.column(j - 1)), self.get(SCALE, self.column(j)));
                let scale = left.min(right).max(left.max(right) * min(unresolved, T::one()));
                first = self.gap(j - 1, j).if_less(scale * widest, first, real::<T>(j));
            }
            self.set(CLUSTER, self.column(j), first);
        }
    }

    #[inline(always)]
    fn correct_some(&mut self, own: Place<L::Pairs>, task: &Task<T>) {
        let (n, zero) = (self.order(), Lanes::zero(own.simd));
        let of_scale = task.goal.cluster_gaps(Readiness::Usual).form * real(BORROWED_SCALE * n);
        let (value, cluster, scale) =
            (self.value(own), self.get(CLUSTER, own), self.get(SCALE, own));
        let (of_residual, mut uncertainty) =
            (self.get(RESIDUAL_NOISE, own), self.get(UNCERTAINTY, own));
        let (mut squares, mut noise_squares, mut close) = (zero, zero, zero);
        for i in 0..n {
            let (mut coupling, mut magnitudes) = (EntryLanes::zero(own.simd), zero);
            for k in 0..n {
                let term = self.at_spread(Vectors, k, i).conjugate() * self.at(Residuals, k, own);
                (coupling, magnitudes) = (coupling + term, magnitudes + term.size());
            }
            let noise = magnitudes * dot_rounding::<T, K::Entry>(n) + of_residual;
            let (size, gap) = (coupling.size() + noise, difference(value, self.value_spread(i)));
            let apart = (cluster - self.get_spread(CLUSTER, i)).abs().min(T::one());
            // Negative unless the two are close.
            let excess = size - gap.abs() * (FIRST_ORDER.get::<T>() / real(n)) * apart;
            let inverse = excess.if_less(T::zero(), (zero + T::one()) / gap, zero);
            let marked = EntryLanes::real(zero + T::infinity());
            self.put(Corrections, i, own, coupling.times(inverse).where_negative(excess, marked));

            let (angle, of_noise) = (size * inverse.abs(), noise * inverse);
            squares = angle.mul_add(angle, squares);
            noise_squares = of_noise.mul_add(of_noise, noise_squares);
            let heavier = (self.get_spread(SCALE, i) - scale).max(T::zero());
            let energy = (heavier * of_scale).mul_add(angle, size) * angle;
            uncertainty += excess.if_less(T::zero(), energy, of_residual);
            close = excess.if_less(T::zero(), close, close + T::one());
        }
        self.set(UNCERTAINTY, own, uncertainty);
        self.set(CORRECTION, own, squares);
        self.set(STEP_NOISE, own, noise_squares);
        self.set(CLOSE, own, close);
    }

    /// Takes the step, into both words of X̂.
    #[inline(always)]
    pub fn take_step(&mut self) {
        stage!(self, |work| {
            work.multiply([Vectors, Corrections, Low], Contribution::Added);
            for k in 0..work.order() {
                for group in 0..work.groups() {
                    let [high, change] = work.vectors(k, work.group(group));
                    work.put_vectors(k, work.group(group), in_two_words(high, change));
                }
            }
        });
    }
}

impl<T: Scalar, K: Shape<Real = T>, L: Alone<T>> Work<'_, K, L> {
    /// Whether E has entries that are yet to be filled in.
    #[inline(always)]
    pub fn has_close(&self) -> bool {
        !(self.total(CLOSE).vector == real(self.order()))
    }
}
