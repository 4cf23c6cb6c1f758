//! Accurate residuals, and what comes with them: eigenvalues, scales and lengths.
//!
//! A *careful* pass takes X̂ and λ̂ in two words, and sums in three. Any other takes them in one, and sums
//! in two.

use super::arrangement::Arrangement;
use super::entries::EntryLanes;
use super::shape::Shape;
use super::sum::{RealSum, Sum, dot_rounding};
use super::task::Task;
use super::work::Square::{self, A, B, Duals, DualsLow, Low, Residuals, Vectors};
use super::work::{
    DEFECT, Place, RESIDUAL_NOISE, SCALE, UNCERTAINTY, VALUE, VALUE_LOW, WEIGHT, Work, stage,
};
use crate::arith::eft::lanewise::two_sum;
use crate::base::scalar::{Scalar, real};
use crate::simd::Lanes;

// These come from analysis.

/// Rounding a residual and taking θ times a column off it leaves this many u·θ.
const SHIFT_ROUNDING: usize = 4;
/// The most operations that a term of a sum takes.
const OPERATIONS: usize = 64;

impl<T: Scalar, K: Shape<Real = T>, L: Arrangement<T>> Work<'_, K, L> {
    /// Sets λ̂ to the Rayleigh quotients, and R to their residuals.
    #[inline(always)]
    pub fn find_residuals<const CAREFUL: bool>(&mut self, task: &Task<T>) {
        stage!(self, |work| {
            let norm = work.arrangement.spread(work.norm());
            for group in 0..work.groups() {
                work.find_some::<CAREFUL>(work.group(group), norm, task);
            }
        });
    }

    #[inline(always)]
    fn find_some<const CAREFUL: bool>(
        &mut self,
        own: Place<L::Pairs>,
        norm: Lanes<T, L::Pairs>,
        task: &Task<T>,
    ) {
        let (n, [value, value_low]) = (self.order(), self.value(own));
        let zero = Lanes::zero(own.simd);
        let (mut shift, mut magnitudes, mut weight) = (zero, zero, zero);
        let mut defect = RealSum::<_, _, CAREFUL>::new(zero - T::one());
        let dual_has_low = CAREFUL || K::HAS_MASS;
        for k in 0..n {
            let (mut sum, x) = (Sum::<_, _, CAREFUL>::zero(own.simd), self.vectors(k, own));
            let mut dual = x;
            if !CAREFUL {
                self.put(Low, k, own, EntryLanes::zero(own.simd));
            }
            if K::HAS_MASS {
                let mut of_mass = sum;
                self.add_row(&mut of_mass, B, k, own);
                dual = of_mass.words();
                self.put(Duals, k, own, dual[0]);
                self.put(DualsLow, k, own, dual[1]);
                (sum.re.low, sum.im.low) = (-value * of_mass.re.low, -value * of_mass.im.low);
            }
            sum.add_multiple(-value, dual, dual_has_low);
            if CAREFUL {
                sum.add_multiple(-value_low, dual, true);
            }
            self.add_row(&mut sum, A, k, own);
            for word in 1..if K::IS_FORMED { 2 + usize::from(CAREFUL) } else { 0 } {
                for l in 0..n {
                    sum.add(self.low_word(word, k, l), self.vectors(l, own), CAREFUL);
                }
            }
            let residual = sum.rounded();
            self.put(Residuals, k, own, residual);
            let term = x[0].conjugate() * residual;
            (shift, magnitudes) = (shift + term.re, magnitudes + term.size());
            weight += self.get_spread(WEIGHT, k).abs() * x[0].along(x[0]);
            for word in x.iter().take(1 + usize::from(CAREFUL)) {
                defect.add(word.re, [dual[0].re, dual[1].re], dual_has_low);
                if Self::PARTS > 1 {
                    defect.add(word.im, [dual[0].im, dual[1].im], dual_has_low);
                }
            }
        }
        for k in 0..n {
            let residual = self.at(Residuals, k, own);
            let minus_shift = EntryLanes::real(-shift);
            self.put(Residuals, k, own, minus_shift.mul_add(self.duals(k, own)[0], residual));
        }
        let (mut high, mut low) = two_sum(value, shift);
        if CAREFUL {
            (high, low) = two_sum(high, low + value_low);
        }
        self.set(VALUE, own, high);
        self.set(VALUE_LOW, own, low);

        let (defect, coarseness) = (defect.rounded(), task.coarseness(K::HAS_MASS));
        let (scale, of_mass) = self.scale(own, weight, norm, task);
        let of_sums = (weight + value.abs() * of_mass) * self.residual_noise(CAREFUL);
        let of_shift = shift.abs() * (T::UNIT_ROUNDOFF * real(SHIFT_ROUNDING) * coarseness);
        let of_flushing = task.underflow * real(OPERATIONS * Self::PARTS * n) * coarseness;
        self.set(RESIDUAL_NOISE, own, of_sums + of_shift + of_flushing);
        // The shift would have been exact for a column of unit length.
        self.set(
            UNCERTAINTY,
            own,
            (shift * defect).abs() + magnitudes * dot_rounding::<T, K::Entry>(n),
        );
        self.set(DEFECT, own, defect);
        self.set(SCALE, own, scale);
    }

    /// Adds row `k` of a `matrix` times some columns of X̂.
    #[inline(always)]
    fn add_row<const CAREFUL: bool>(
        &self,
        sum: &mut Sum<K::Entry, L::Pairs, CAREFUL>,
        matrix: Square,
        k: usize,
        own: Place<L::Pairs>,
    ) {
        for l in 0..self.order() {
            sum.add(self.at_spread(matrix, k, l), self.vectors(l, own), CAREFUL);
        }
    }

    /// The contract's s, from below, for columns of this `weight`: Σωₖ|x̂ₖ|². And twice a bound on
    /// |x̂|ᵀ|B||x̂|, as the sums with a B do not cancel.
    #[inline(always)]
    fn scale(
        &self,
        own: Place<L::Pairs>,
        weight: Lanes<T, L::Pairs>,
        norm: Lanes<T, L::Pairs>,
        task: &Task<T>,
    ) -> (Lanes<T, L::Pairs>, Lanes<T, L::Pairs>) {
        let of_units = self.get_spread(WEIGHT, 0).if_less(T::zero(), T::infinity(), weight);
        if !K::HAS_MASS {
            return (norm.min(of_units), Lanes::splat(own.simd, T::one()));
        }
        let n = self.order();
        // The squared length with B's diagonal at 1, and the largest sum of a row, where those are kept.
        let (mut length, mut row_sum) = (Lanes::zero(own.simd), Lanes::zero(own.simd));
        for k in 0..n {
            let x = self.at(Vectors, k, own);
            length += self.at_spread(B, k, k).re * x.along(x);
            row_sum = row_sum.max(-self.get_spread(WEIGHT, k));
        }
        let norm_of_a = (row_sum / (task.goal.root() * real(Self::PARTS))).max(T::one());
        let of_mass = self.get(VALUE, own).abs() * length * real::<T>(n);
        let scale = (of_units.min(norm_of_a * length) + of_mass).min(norm * task.mass.condition);
        (scale, length * (task.mass.stretch * task.mass.stretch * task.goal.root() * real(2)))
    }
}
