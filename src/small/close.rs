//! Close columns. The step only makes them orthonormal, and a rotation then takes them apart.

use num_traits::Zero;

use super::arrangement::Single;
use super::shape::Shape;
use super::sum::{Sum, dot_rounding};
use super::work::Square::{Corrections, Low, Projection, Residuals, Vectors};
use super::work::{
    CLUSTER, CORRECTION, COUPLING, ERROR, FLOOR, RUN, SCALE, UNCERTAINTY, VALUE, VALUE_LOW, Work,
    difference, stage,
};
use crate::arith::pair::Pair;
use crate::base::entry::{Parts, lift, multiple};
use crate::base::scalar::{Ratio, Scalar, ratio, real};
use crate::contract::Goal;
use crate::simd::OneLane;

/// Within a cluster, the step removes a coupling of under this many u of its gap. A rotation, being in one
/// word, would leave about as much. One that may be noise must be under u, as the next pass would undo it.
/// From tuning.
const FINE_ANGLE: Ratio = Ratio(1024, 1);
/// A coupling is believed if it is this many times the uncertainty of its columns. From tuning.
const BELIEVED: Ratio = Ratio(2, 1);

impl<T: Scalar, K: Shape<Real = T>> Work<'_, K, Single<OneLane>> {
    /// Fills in the entries of E that were left infinite. What the step will not remove of their
    /// couplings is added to the uncertainty, and replaces R as the projection.
    #[inline(always)]
    pub fn correct_close(&mut self, goal: &Goal<T>) {
        stage!(self, |work| (0..work.order()).for_each(|j| work.find_close_couplings(j)));
        stage!(self, |work| for j in 0..work.order() {
            work.set_number(FLOOR, j, (work.number(UNCERTAINTY, j) * BELIEVED.get()).square_root());
            for i in 0..j {
                if work.are_close(i, j) {
                    work.correct_pair(i, j, goal.roundoff());
                }
            }
        });
    }

    #[inline(always)]
    fn are_close(&self, i: usize, j: usize) -> bool {
        let entries = self.entry(Corrections, i, j) + self.entry(Corrections, j, i);
        entries.real_part() == T::infinity()
    }

    /// Replaces rⱼ by x̂ᵢᴴrⱼ for each close column i, and by zero for the others.
    #[inline(always)]
    fn find_close_couplings(&mut self, j: usize) {
        let n = self.order();
        for i in 0..n {
            let (mut sum, mut magnitudes) = (K::Entry::zero(), T::zero());
            if self.are_close(i, j) {
                for k in 0..n {
                    let term = self.at(Vectors, k, self.column(i)).conjugate()
                        * self.at(Residuals, k, self.column(j));
                    (sum, magnitudes) = (sum + term.get(), magnitudes + term.size().vector);
                }
                self.add_to_uncertainties(i, j, magnitudes * dot_rounding::<T, K::Entry>(n));
            }
            self.set_number(COUPLING[0], i, sum.real_part());
            if Self::PARTS > 1 {
                self.set_number(COUPLING[1], i, sum.imaginary_part());
            }
        }
        for i in 0..n {
            let sum = Parts::of_parts(self.number(COUPLING[0], i), self.number(COUPLING[1], i));
            self.set_entry(Projection, i, j, sum);
        }
    }

    /// Covers a coupling of this `size` by the product of the roots of two uncertainties. Each gets a share by its
    /// scale.
    #[inline(never)]
    fn add_to_uncertainties(&mut self, i: usize, j: usize, size: T) {
        let share = self.number(SCALE, j).square_root() / self.number(SCALE, i).square_root();
        self.set_number(UNCERTAINTY, i, self.number(UNCERTAINTY, i) + size / share);
        self.set_number(UNCERTAINTY, j, self.number(UNCERTAINTY, j) + size * share);
    }

    /// Takes x̂ᵢᴴBx̂ⱼ off in equal halves, which leaves the mean of the two couplings.
    #[inline(always)]
    fn correct_pair(&mut self, i: usize, j: usize, roundoff: T) {
        let half = ratio::<T>(1, 2);
        let both = self.entry(Projection, i, j) + self.entry(Projection, j, i).conjugate();
        let (mut coupling, gap) = (multiple(half, both), self.gap(i, j).vector);
        let is_believed = coupling.largest_part() > self.number(FLOOR, i) * self.number(FLOOR, j);
        let angle = roundoff * if is_believed { FINE_ANGLE.get() } else { T::one() };
        let mut turn = K::Entry::zero();
        if self.number(CLUSTER, i) == self.number(CLUSTER, j)
            && coupling.largest_part() < gap.abs() * angle
        {
            (turn, coupling) = (coupling.each_part(|part| part / gap), turn);
        }
        self.set_mirrored(Projection, i, j, coupling);
        self.add_to_uncertainties(
            i,
            j,
            coupling.real_part().abs() + coupling.imaginary_part().abs(),
        );

        let overlap = multiple(half, self.accurate_overlap(i, j));
        for (row, column, entry) in [(i, j, turn - overlap), (j, i, -(turn + overlap).conjugate())]
        {
            self.set_entry(Corrections, row, column, entry);
            let square = entry.squared_modulus();
            self.set_number(CORRECTION, column, self.number(CORRECTION, column) + square);
            self.set_number(
                UNCERTAINTY,
                column,
                self.number(UNCERTAINTY, column) + gap.abs() * square,
            );
        }
    }

    /// x̂ᵢᴴBx̂ⱼ, as a careful pass takes it.
    #[inline(always)]
    fn accurate_overlap(&self, i: usize, j: usize) -> K::Entry {
        let mut sum = Sum::<_, _, true>::zero(OneLane);
        for k in 0..self.order() {
            for word in self.vectors(k, self.column(i)) {
                sum.add(word.conjugate(), self.duals(k, self.column(j)), true);
            }
        }
        sum.rounded().get()
    }

    /// After the step, rotates each run of columns that a believed coupling joins. Returns whether there
    /// was one. Their errors are then unknown, and they have one word.
    #[inline(always)]
    pub fn rotate_close(&mut self) -> bool {
        if !self.find_runs() {
            return false;
        }
        self.isolate_runs();
        self.jacobi(T::UNIT_ROUNDOFF);
        stage!(self, |work| for j in 0..work.order() {
            let origin = Pair::from_words((work.number(VALUE, j), work.number(VALUE_LOW, j)));
            let value = origin + work.entry(Projection, j, j).real_part();
            work.set_number(VALUE, j, value.high());
            work.set_number(VALUE_LOW, j, value.low());
        });
        self.sort();
        true
    }

    #[inline(always)]
    fn find_runs(&mut self) -> bool {
        stage!(self, |work| {
            let (mut first, mut last, mut has_run) = (T::zero(), 0, false);
            for i in 0..work.order() {
                if i > last {
                    first = real(i);
                }
                work.set_number(RUN, i, first);
                for j in i + 1..work.order() {
                    let floor = work.number(FLOOR, i) * work.number(FLOOR, j);
                    if work.entry(Projection, i, j).largest_part() > floor {
                        (last, has_run) = (last.max(j), true);
                    }
                }
            }
            has_run
        })
    }

    /// Cuts the runs off from each other in the projection, and measures the eigenvalues of each from the one
    /// of least magnitude. One word then resolves them to u of their width.
    #[inline(always)]
    fn isolate_runs(&mut self) {
        stage!(self, |work| {
            let (n, mut origin) = (work.order(), work.value(work.column(0)));
            for i in 0..n {
                let (own, run) = (work.value(work.column(i)), work.number(RUN, i));
                let (is_first, mut size) = (run == real(i), 0);
                if is_first {
                    origin = own;
                }
                for j in 0..n {
                    if work.number(RUN, j) != run {
                        work.set_entry(Projection, i, j, Zero::zero());
                        continue;
                    }
                    size += 1;
                    if is_first && work.number(VALUE, j).abs() < origin[0].vector.abs() {
                        origin = work.value(work.column(j));
                    }
                }
                let offset = difference(own, origin).vector;
                work.set_entry(Projection, i, i, lift(offset));
                let floor = work.number(FLOOR, i) + (offset.abs() * T::UNIT_ROUNDOFF).square_root();
                work.set_number(FLOOR, i, floor * ratio(1, 2));
                work.set(VALUE, work.column(i), origin[0]);
                work.set(VALUE_LOW, work.column(i), origin[1]);
                if size > 1 {
                    work.set_number(ERROR, i, T::one());
                    (0..n).for_each(|k| work.set_entry(Low, k, i, Zero::zero()));
                }
            }
        });
    }
}
