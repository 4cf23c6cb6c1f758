//! Checking the matrices, and copying them at a scale near 1.

use num_traits::Zero;

use super::arrangement::{Alone, Arrangement};
use super::shape::Shape;
use super::task::Task;
use super::work::{FLOOR, Square, UNIT, WEIGHT, Work, stage};
use crate::arith::self_test::keeps_subnormals;
use crate::base::entry::{Entry, Parts};
use crate::base::error::Error;
use crate::base::scalar::{Scalar, Scale, min, real};
use crate::contract::{check_flushed, least_scale, root_slack};
use crate::matrix::Half;
use crate::problem::{Formed, Pencil};
use crate::simd::Lanes;

/// A alone, or a pencil.
pub(crate) trait Input<T: Scalar, E: Entry<Real = T>>: Copy {
    /// Checks the entries, and returns what takes the eigenvalues to the scale of the work.
    fn scale(self) -> Result<Scale<T>, Error>;

    /// Visits the lower triangle of A at that `scale`,
    fn visit_a(self, scale: Scale<T>, visit: impl FnMut(usize, usize, E));

    /// and that of B.
    fn visit_b(self, _visit: impl FnMut(usize, usize, E)) {}

    /// What takes component `k` of a vector to the caller's units.
    fn unit(self, _k: usize) -> T {
        T::one()
    }

    /// As [`check_flushed`].
    fn check_flushed(self, scale: Scale<T>, least: T) -> Result<(), Error>;
}

impl<T: Scalar, E: Entry<Real = T>, H: Half<E>> Input<T, E> for [H; 1] {
    #[inline(always)]
    fn scale(self) -> Result<Scale<T>, Error> {
        Ok(Scale::normalising(self[0].largest_entry("the matrix")?))
    }

    #[inline(always)]
    fn visit_a(self, scale: Scale<T>, mut visit: impl FnMut(usize, usize, E)) {
        self[0].visit(
            #[inline(always)]
            |i, j, value| visit(i, j, value.each_part(|part| scale.apply(part))),
        );
    }

    #[inline(always)]
    fn check_flushed(self, scale: Scale<T>, least: T) -> Result<(), Error> {
        check_flushed(self[0], scale, least)
    }
}

impl<T: Scalar, E: Entry<Real = T>> Input<T, E> for &Pencil<'_, T, E> {
    fn scale(self) -> Result<Scale<T>, Error> {
        Ok(self.scale)
    }

    fn visit_a(self, _: Scale<T>, visit: impl FnMut(usize, usize, E)) {
        self.a.for_each(visit);
    }

    fn visit_b(self, visit: impl FnMut(usize, usize, E)) {
        self.b.for_each(visit);
    }

    fn unit(self, k: usize) -> T {
        self.units.of(k * E::PARTS)
    }

    fn check_flushed(self, scale: Scale<T>, least: T) -> Result<(), Error> {
        check_flushed(self.a.matrix, scale, least).and(check_flushed(self.b.matrix, scale, least))
    }
}

impl<T: Scalar, E: Entry<Real = T>> Input<T, E> for Formed<'_, T, E> {
    #[inline(always)]
    fn scale(self) -> Result<Scale<T>, Error> {
        Ok(self.scale)
    }

    #[inline(always)]
    fn visit_a(self, _: Scale<T>, mut visit: impl FnMut(usize, usize, E)) {
        for j in 0..self.order {
            (j..self.order).for_each(|i| visit(i, j, self.at(i, j)));
        }
    }

    fn check_flushed(self, scale: Scale<T>, least: T) -> Result<(), Error> {
        check_flushed(self.first_word(), scale, least)
    }
}

impl<T: Scalar, K: Shape<Real = T>, L: Alone<T>> Work<'_, K, L> {
    /// Writes both triangles of the matrices at this `scale`.
    #[inline(always)]
    pub fn load(&mut self, matrices: impl Input<T, K::Entry>, scale: Scale<T>) {
        stage!(self, |work| {
            for k in 0..work.order() {
                // A sparse matrix leaves some entries out.
                for j in (0..work.order()).filter(|_| K::HAS_OPTIONS) {
                    work.set_entry(Square::A, k, j, Zero::zero());
                    if K::HAS_MASS {
                        work.set_entry(Square::B, k, j, Zero::zero());
                    }
                }
                if K::HAS_MASS {
                    work.set_number(UNIT, k, matrices.unit(k));
                }
            }
            work.load_entries(matrices, scale);
        });
    }

    /// The same, over zeros.
    #[inline(always)]
    pub fn load_entries(&mut self, matrices: impl Input<T, K::Entry>, scale: Scale<T>) {
        matrices.visit_a(
            scale,
            #[inline(always)]
            |i, j, value| self.set_mirrored(Square::A, i, j, value),
        );
        matrices.visit_b(|i, j, value| self.set_mirrored(Square::B, i, j, value));
    }

    #[inline(always)]
    pub fn set_mirrored(&mut self, square: Square, i: usize, j: usize, value: K::Entry) {
        self.set_entry(square, j, i, value.conjugate());
        self.set_entry(square, i, j, value);
    }

    /// Refuses eigenvalues that are clearly beyond the largest finite number.
    #[inline(always)]
    pub fn check_range(&self, task: &Task<T>) -> Result<(), Error> {
        let rounding = T::UNIT_ROUNDOFF * real(4 * self.order() * Self::PARTS);
        let margin = T::one() + rounding * task.coarseness(K::HAS_MASS);
        let overflows = self.norm().vector > task.scale.apply(T::max_value()) * margin;
        if overflows { Err(Error::EigenvalueOverflow) } else { Ok(()) }
    }

    /// On a processor with no subnormal numbers, refuses weighed matrices that need them.
    #[inline(always)]
    pub fn check_environment(
        &self,
        matrices: impl Input<T, K::Entry>,
        task: &mut Task<T>,
    ) -> Result<(), Error> {
        if keeps_subnormals::<T>() {
            return Ok(());
        }
        task.underflow = T::min_positive_value();
        let mut least = T::one();
        for k in 0..self.order() {
            let size = self.entry(Square::A, k, k).real_part().abs();
            // Only mixed units count, and a row of zeros has nothing to lose.
            if self.number(WEIGHT, k) > T::zero() && size > T::zero() {
                least = min(least, size);
            }
        }
        matrices.check_flushed(task.scale, least)
    }
}

impl<T: Scalar, K: Shape<Real = T>, L: Arrangement<T>> Work<'_, K, L> {
    #[inline(always)]
    pub fn is_of_samples(&self) -> bool {
        K::IS_FORMED && self.shape.inexactness() > T::zero()
    }

    /// Looks for mixed units, and sets the weights of the rows.
    #[inline(always)]
    pub fn weigh(&mut self) {
        stage!(self, |work| {
            let (n, zero) = (work.order(), Lanes::zero(work.arrangement.problems()));
            let (mut lowest, mut highest) = (zero, zero);
            // The floors hold the roots of the diagonal for the while.
            for k in 0..n {
                let entry = work.at(Square::A, k, work.column(k)).re;
                (lowest, highest) = (lowest.min(entry), highest.max(entry));
                let size = entry.abs().max(least_scale::<T>() / real(n));
                work.set(FLOOR, work.column(k), size.sqrt());
            }
            // Positive unless the matrix has mixed units.
            let mut excess = highest.min(-lowest);
            let (mut least_root, mut widest) = (zero + T::infinity(), zero);
            for k in 0..n {
                let (root, mut sum) = (work.get(FLOOR, work.column(k)) * root_slack::<T>(), zero);
                for j in 0..n {
                    let entry = work.at(Square::A, k, work.column(j));
                    sum += entry.size();
                    if j < k {
                        let most = root * work.get(FLOOR, work.column(j));
                        let share = entry.times((zero + T::one()) / most);
                        excess = excess.max(share.along(share) - T::one());
                    }
                }
                work.set(WEIGHT, work.column(k), -sum);
                (least_root, widest) = (least_root.min(root), widest.max(sum));
            }
            if work.is_of_samples() {
                // Samples always have mixed units, which their inexactness goes by.
                excess = zero;
            } else if K::HAS_OPTIONS && !K::HAS_MASS {
                // No scale may be under ‖A‖₂. The sums of the rows are then the sharper bound, which two words near their floor need.
                excess = excess.max(least_root * least_root * real::<T>(n) - widest - widest);
            }
            for k in 0..n {
                let (place, root) = (work.column(k), work.get(FLOOR, work.column(k)));
                let by_units = root * root * real::<T>(n);
                let by_sum = work.get(WEIGHT, place) - least_scale::<T>();
                work.set(WEIGHT, place, zero.if_less(excess, by_sum, by_units));
            }
        });
    }
}
