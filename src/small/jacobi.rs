//! Cyclic Jacobi, with a rule for leaving small entries to the step that follows.

use super::arrangement::Arrangement;
use super::entries::EntryLanes;
use super::shape::Shape;
use super::work::Square::{Projection, Vectors};
use super::work::{FLOOR, Square, Work, stage};
use crate::base::scalar::Scalar;
use crate::simd::{Lanes, Simd};

/// Convergence is quadratic, and n = 1000 takes about a dozen. If this is reached, the residuals show it.
const MAX_SWEEPS: usize = 30;

impl<T: Scalar, K: Shape<Real = T>, L: Arrangement<T>> Work<'_, K, L> {
    /// Rotates the projection until it is nearly diagonal, and the vectors with it. Returns about the
    /// largest angle that it turned by, in any problem.
    ///
    /// An entry is left if it is under its floor; or if it mixes two vectors by under this `angle`, and
    /// moves either eigenvalue by under the square of that, relative to its size. The second rule is what
    /// keeps the digits of small eigenvalues (Demmel and Veselić, 1992).
    #[inline(always)]
    pub fn jacobi(&mut self, angle: T) -> T {
        stage!(self, |work| {
            let mut largest = Lanes::zero(work.arrangement.problems());
            for _ in 0..MAX_SWEEPS {
                let mut has_turned = false;
                for p in 0..work.order() {
                    for q in p + 1..work.order() {
                        if let Some(sine) = work.rotate(p, q, angle + angle) {
                            (has_turned, largest) = (true, largest.max(sine));
                        }
                    }
                }
                if !has_turned {
                    break;
                }
            }
            largest.simd.sum(largest.vector)
        })
    }

    /// Removes entry (p, q) in the problems where it is not to be left, and returns the sine if there is one.
    #[inline(always)]
    fn rotate(&mut self, p: usize, q: usize, double_angle: T) -> Option<Lanes<T, L::Problems>> {
        let (left, right) = (self.column(p), self.column(q));
        let (first, second) = (self.at(Projection, p, left).re, self.at(Projection, q, right).re);
        let (off, gap) = (self.at(Projection, p, right), second - first);
        // Twice the entry and the gap, over their sum. No square of those overflows.
        let twice = off.size() + off.size();
        let share =
            Lanes::splat(gap.simd, T::one()) / (gap.abs() + twice + T::min_positive_value());
        let turn = twice * share;
        let allowed = first.abs().min(second.abs()) * (double_angle * double_angle);
        let room = (self.get(FLOOR, left) * self.get(FLOOR, right) - off.size())
            .max((-turn + double_angle).min(allowed - turn * twice));
        if !room.any_less(T::zero()) {
            return None;
        }

        // Where the entry is left, these make the rotation the identity, exactly.
        let none = EntryLanes::zero(gap.simd);
        let across = off.times(gap.if_less(T::zero(), -share - share, share + share));
        let along = room.if_less(T::zero(), gap.abs() * share, T::one());
        let across = across.where_negative(room, none);
        let radius = along.mul_add(along, across.along(across)).sqrt();
        let (twice_radius, sum) = (radius + radius, along + radius);
        let scale = Lanes::splat(gap.simd, T::one()) / (twice_radius * sum).sqrt();
        let (cosine, sine) = (sum * scale, across.times(scale));
        let shift = across.along(off) * twice_radius * (scale * scale);

        for k in 0..self.order() {
            self.turn((Vectors, k), [p, q], cosine, sine);
            let [x, y] = self.turn((Projection, k), [p, q], cosine, sine);
            self.put(Projection, p, self.column(k), x.conjugate());
            self.put(Projection, q, self.column(k), y.conjugate());
        }
        let off = none.where_negative(room, off);
        self.put(Projection, p, left, EntryLanes::real(first - shift));
        self.put(Projection, q, right, EntryLanes::real(second + shift));
        self.put(Projection, p, right, off);
        self.put(Projection, q, left, off.conjugate());
        Some(sine.size())
    }

    /// Rotates two entries of a row, and returns them.
    #[inline(always)]
    fn turn(
        &mut self,
        (square, k): (Square, usize),
        [p, q]: [usize; 2],
        cosine: Lanes<T, L::Problems>,
        sine: EntryLanes<K::Entry, L::Problems>,
    ) -> [EntryLanes<K::Entry, L::Problems>; 2] {
        let (x, y) = (self.at(square, k, self.column(p)), self.at(square, k, self.column(q)));
        let (x, y) = (x.times(cosine) - sine.conjugate() * y, y.times(cosine) + sine * x);
        self.put(square, k, self.column(p), x);
        self.put(square, k, self.column(q), y);
        [x, y]
    }
}
