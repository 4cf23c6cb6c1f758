//! The result in its final form: signs or phases, rounding, and the caller's units and layout.

use core::ops::Range;

use num_traits::Zero;

use super::arrangement::{Alone, Arrangement};
use super::entries::EntryLanes;
use super::judge::Judgement;
use super::shape::{Shape, Slices};
use super::sum::{RealSum, Sum, Words};
use super::task::Task;
use super::work::Square::{self, Low, Vectors};
use super::work::{ERROR, Place, UNIT, VALUE, VALUE_LOW, Work, stage};
use crate::arith::pair::Pair;
use crate::base::entry::{Entry, Parts, multiple};
use crate::base::guarded::{Entries, slip};
use crate::base::scalar::{Scalar, max, min, ratio, real};
use crate::contract::{Delivery, Findings, Reason, Status, Summary, lead_over_largest};
use crate::matrix::MatMut;
use crate::simd::{Lanes, Simd};

/// Where the second words of the eigenvalues and of the vectors go. The columns are contiguous.
pub(crate) type LowWords<'a, 'm, T, E> = &'a mut (&'m mut [T], MatMut<'m, E>);

/// The component of each of some columns that is to be positive, and its row.
type Pivots<E, S> = (Words<E, S>, Lanes<<E as Entry>::Real, S>);

impl<T: Scalar, K: Shape<Real = T>, L: Arrangement<T>> Work<'_, K, L> {
    /// Makes the first of the largest components of each column real and positive.
    #[inline(always)]
    pub fn orient(&mut self, task: &Task<T>) {
        stage!(self, |work| for group in 0..work.groups() {
            let own = work.group(group);
            let (pivot, row) = work.find_pivots(own, task);
            if Self::PARTS > 1 {
                work.unturn(own, pivot, row);
            } else if pivot[0].re.any_less(T::zero()) {
                let sign = pivot[0].re.if_less(T::zero(), -T::one(), T::one());
                for k in 0..work.order() {
                    let [high, low] = work.vectors(k, own);
                    work.put_vectors(k, own, [high.times(sign), low.times(sign)]);
                }
            }
        });
    }

    #[inline(always)]
    fn find_pivots(&self, own: Place<L::Pairs>, task: &Task<T>) -> Pivots<K::Entry, L::Pairs> {
        let (n, zero, error) = (self.order(), Lanes::zero(own.simd), self.get(ERROR, own));
        let error =
            error.if_less(T::one(), error, zero) + max(task.goal.least_rounding(), T::epsilon());
        let (mut largest, mut pivot, mut row) = (zero, [EntryLanes::zero(own.simd); 2], zero);
        for k in 0..n {
            largest = largest.max(self.at(Vectors, k, own).modulus() * self.unit(k));
        }
        for k in (0..n).rev() {
            let (x, unit) = (self.vectors(k, own), self.unit(k));
            let error = if K::HAS_MASS { error * task.mass.reach * unit } else { error };
            let lead = lead_over_largest(x[0].modulus() * unit, error, largest);
            pivot = [pivot[0].where_negative(lead, x[0]), pivot[1].where_negative(lead, x[1])];
            row = lead.if_less(T::zero(), row, real::<T>(k));
        }
        (pivot, row)
    }

    #[inline(always)]
    fn unit(&self, k: usize) -> Lanes<T, L::Pairs> {
        if K::HAS_MASS {
            self.get_spread(UNIT, k)
        } else {
            Lanes::splat(self.arrangement.pairs(), T::one())
        }
    }

    /// Multiplies some columns by the conjugate of the phase of their `pivot`. That is done in two words,
    /// so they are still rounded only once.
    #[inline(always)]
    fn unturn(
        &mut self,
        own: Place<L::Pairs>,
        pivot: Words<K::Entry, L::Pairs>,
        row: Lanes<T, L::Pairs>,
    ) {
        let one = Lanes::splat(own.simd, T::one());
        let rough = pivot[0].conjugate().times(one / pivot[0].modulus());
        let mut defect = RealSum::<_, _, false>::new(-one);
        defect.add(rough.re, [rough.re; 2], false);
        defect.add(rough.im, [rough.im; 2], false);
        let turned = product(pivot, [rough, EntryLanes::zero(own.simd)])[0];
        // What its length and its angle are off by.
        let fine =
            rough * EntryLanes::new(defect.rounded() * -ratio::<T>(1, 2), -turned.im / turned.re);
        for k in 0..self.order() {
            let mut x = product(self.vectors(k, own), [rough, fine]);
            let distance = (row - real::<T>(k)).abs();
            for word in &mut x {
                word.im = distance.if_less(ratio::<T>(1, 2), T::zero(), word.im);
            }
            self.put_vectors(k, own, x);
        }
    }
}

/// x·y, to a few u².
#[inline(always)]
fn product<E: Entry, S: Simd<E::Real>>(x: Words<E, S>, y: Words<E, S>) -> Words<E, S> {
    let mut sum = Sum::<_, _, false>::zero(x[0].re.simd);
    let small = x[0] * y[1];
    (sum.re.middle, sum.im.middle) = (small.re, small.im);
    sum.add(y[0], x, true);
    sum.words()
}

impl<T: Scalar, K: Shape<Real = T>, L: Alone<T>> Work<'_, K, L> {
    /// At least what dropping the second word adds to ‖X − X̂‖₂ on some columns. It takes only as much
    /// trouble as it must to come within the `room` that δ has left.
    #[inline(always)]
    fn rounding(&mut self, task: &Task<T>, columns: Range<usize>, room: T) -> T {
        let (worst, stretch) = (task.worst_rounding, task.mass.stretch);
        if worst <= room || !(room > T::zero()) {
            return worst;
        }
        let measured = self.measure_rounding(columns, room / stretch) * stretch;
        max(task.goal.least_rounding(), min(worst, measured))
    }

    /// The Frobenius norm of the second word L, or if that has no `room`, the root of that of LᴴL.
    #[inline(always)]
    fn measure_rounding(&mut self, columns: Range<usize>, room: T) -> T {
        stage!(self, |work| {
            let (n, mut squares, mut fourths) = (work.order(), T::zero(), T::zero());
            // The diagonal of LᴴL, and then if need be all of it.
            for is_whole in [false, true] {
                for j in (0..n).filter(|j| !K::HAS_OPTIONS || columns.contains(j)) {
                    for i in (0..n).filter(|&i| {
                        i == j || (is_whole && (!K::HAS_OPTIONS || columns.contains(&i)))
                    }) {
                        let mut sum = K::Entry::zero();
                        for k in 0..n {
                            sum = sum + work.entry(Low, k, i).conjugate() * work.entry(Low, k, j);
                        }
                        (squares, fourths) =
                            (squares + sum.real_part(), fourths + sum.squared_modulus());
                    }
                }
                if is_whole {
                    squares = fourths.square_root();
                } else if squares < room * room {
                    break;
                }
                fourths = T::zero();
            }
            squares.square_root() * (T::one() + T::UNIT_ROUNDOFF * real(4 * n * n))
        })
    }

    /// A word of entry (k, j) of X̂, in the caller's units.
    #[inline(always)]
    pub fn delivered(&self, word: Square, k: usize, j: usize) -> K::Entry {
        let entry = self.entry(word, k, j);
        // Adding zero clears the sign of a zero.
        K::Entry::zero() + if K::HAS_MASS { multiple(self.number(UNIT, k), entry) } else { entry }
    }

    /// Writes all but the first word of the vectors, and completes the `summary`. The `ending` is the reason
    /// to give, if the goal is not met. Returns whether the solve has stalled.
    #[inline(always)]
    pub fn deliver(
        &mut self,
        task: &Task<T>,
        (judged, ending): (&Judgement<T>, Reason),
        low: Option<LowWords<'_, '_, T, K::Entry>>,
        summary: &mut Summary<T>,
    ) -> bool {
        let tolerance = task.goal.largest_estimate();
        summary.estimate =
            judged.estimate(self.rounding(task, judged.columns.clone(), tolerance - judged.error));
        let is_reached = judged.values_are_met && summary.estimate <= tolerance;
        stage!(self, |work| {
            let (n, mut low) = (work.order(), low.filter(|_| K::HAS_OPTIONS));
            let mut delivery = Delivery::new(&task.goal, task.scale, judged.norm, low.is_some());
            for j in 0..n {
                let value = Pair::from_words((work.number(VALUE, j), work.number(VALUE_LOW, j)));
                let Slices { values, findings, .. } = work.slices();
                let Some((high, error)) =
                    values.get_mut(j).zip(Findings::value_errors_mut(findings, n).get_mut(j))
                else {
                    slip();
                    break;
                };
                let value =
                    delivery.value(value, *error, !K::HAS_OPTIONS || judged.columns.contains(&j));
                (*high, *error) = (value.high, value.error);
                if let Some((values, vectors)) = &mut low {
                    values.set(j, value.low);
                    (0..n).for_each(|k| vectors.set(k, j, work.delivered(Low, k, j)));
                }
            }
            let ending = delivery.close(if is_reached { Ok(()) } else { Err(ending) }, summary);
            summary.conclude(&task.goal, ending, K::HAS_MASS) == Status::NotMet(Reason::Stalled)
        })
    }
}
