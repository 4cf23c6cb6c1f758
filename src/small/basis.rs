//! Bases in working precision: making them orthonormal, and projecting a matrix on them.

use num_traits::Zero;

use super::arrangement::{Arrangement, Single};
use super::entries::EntryLanes;
use super::shape::Shape;
use super::work::Square::{Low, Projection, Vectors};
use super::work::{FLOOR, Square, VALUE, VALUE_LOW, WEIGHT, Work, in_lanes, stage};
use crate::base::entry::{Parts, multiple};
use crate::base::scalar::{Scalar, max, real};
use crate::simd::{Kernel, Lanes, OneLane, Simd};

/// What a product is to be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Contribution {
    Whole,
    /// Added to what is there.
    Added,
    /// That of the adjoint of the left factor, on and above the diagonal at least.
    Upper,
}

/// What Gram and Schmidt found.
#[derive(Clone, Copy)]
pub(super) struct Orthogonalised<T> {
    /// The least squared length that a column had left, or the first that was not positive.
    pub least: T,
    pub column: usize,
    /// The largest overlap that was removed.
    pub overlap: T,
}

impl<T: Scalar, K: Shape<Real = T>, L: Arrangement<T>> Work<'_, K, L> {
    /// Starts from X̂ = I, with this `matrix` as the projection.
    #[inline(always)]
    pub fn project_on_identity(&mut self, matrix: Square) {
        stage!(self, |work| {
            let (n, simd) = (work.order(), work.arrangement.problems());
            for k in 0..n {
                for j in 0..n {
                    let place = work.column(j);
                    work.put(Projection, k, place, work.at(matrix, k, place));
                    work.put(Vectors, k, place, EntryLanes::zero(simd));
                }
                let place = work.column(k);
                work.put(Vectors, k, place, EntryLanes::real(Lanes::splat(simd, T::one())));
                let rounding = work.get(WEIGHT, place).abs() * (T::UNIT_ROUNDOFF / real(n));
                work.set(FLOOR, place, rounding.sqrt());
            }
        });
    }

    /// Takes the diagonal of the projection for the eigenvalues.
    #[inline(always)]
    pub fn adopt_values(&mut self) {
        stage!(self, |work| for k in 0..work.order() {
            let place = work.column(k);
            work.set(VALUE, place, work.at(Projection, k, place).re);
            work.set(VALUE_LOW, place, Lanes::zero(place.simd));
        });
    }

    /// Sets the second word of X̂ to zero.
    #[inline(always)]
    pub fn clear_low(&mut self) {
        stage!(self, |work| for k in 0..work.order() {
            for j in 0..work.order() {
                work.put(Low, k, work.column(j), EntryLanes::zero(work.arrangement.problems()));
            }
        });
    }

    /// Multiplies the `left` square by the `right` one. Three rows share each load of the right.
    #[inline(always)]
    pub fn multiply(&mut self, [left, right, product]: [Square; 3], mode: Contribution) {
        let n = self.order();
        for group in 0..self.groups() {
            let own = self.group(group);
            let wanted =
                if mode == Contribution::Upper { n.min((group + 1) * L::Pairs::WIDTH) } else { n };
            for first in
                (0..n.div_ceil(3)).map(|block| 3 * block).take_while(|&first| first < wanted)
            {
                // A short block takes its last row again.
                let rows = [first, (first + 1).min(n - 1), (first + 2).min(n - 1)];
                let mut sums = [EntryLanes::zero(own.simd); 3];
                macro_rules! each_row {
                    (|$i:ident, $sum:ident| $body:expr) => {
                        each_row!($i, $sum, $body, 0 1 2)
                    };
                    ($i:ident, $sum:ident, $body:expr, $($at:literal)*) => {{
                        $(let ($i, $sum) = (rows[$at], &mut sums[$at]); $body;)*
                    }};
                }
                if mode == Contribution::Added {
                    each_row!(|i, sum| *sum = self.at(product, i, own));
                }
                for k in 0..n {
                    let entry = self.at(right, k, own);
                    each_row!(|i, sum| *sum = match mode {
                        Contribution::Upper =>
                            self.at_spread(left, k, i).conjugate().mul_add(entry, *sum),
                        _ => self.at_spread(left, i, k).mul_add(entry, *sum),
                    });
                }
                each_row!(|i, sum| self.put(product, i, own, *sum));
            }
        }
    }
}

impl<T: Scalar, K: Shape<Real = T>> Work<'_, K, Single<OneLane>> {
    /// Sets the projection to X̂ᴴAX̂, and the floors to its rounding. It overwrites the second word of X̂.
    #[inline(never)]
    pub fn project(&mut self, kernel: Kernel) {
        in_lanes!(self, kernel, |work| stage!(work, |work| {
            work.multiply([Square::A, Vectors, Low], Contribution::Whole);
            work.multiply([Vectors, Low, Projection], Contribution::Upper);
        }));
        stage!(self, |work| for j in 0..work.order() {
            let mut weight = T::zero();
            for k in 0..work.order() {
                weight +=
                    work.number(WEIGHT, k).abs() * work.entry(Vectors, k, j).squared_modulus();
            }
            work.set_number(FLOOR, j, (weight * T::UNIT_ROUNDOFF).square_root());
            (0..j).for_each(|i| {
                work.set_entry(Projection, j, i, work.entry(Projection, i, j).conjugate())
            });
        });
    }

    /// Sets X̂ to X̂ times the projection, by way of its second word.
    #[inline(never)]
    pub fn transform(&mut self, kernel: Kernel) {
        in_lanes!(self, kernel, |work| stage!(work, |work| {
            work.multiply([Vectors, Projection, Low], Contribution::Whole);
            for group in 0..work.groups() {
                for k in 0..work.order() {
                    work.put(Vectors, k, work.group(group), work.at(Low, k, work.group(group)));
                }
            }
        }));
    }

    /// The squared length of column `j` of a `square`. If there is a B, that times the column is left in
    /// the projection.
    #[inline(always)]
    pub fn measure(&mut self, square: Square, j: usize) -> T {
        stage!(self, |work| {
            let (n, mut squares) = (work.order(), T::zero());
            for k in 0..n {
                let own = work.entry(square, k, j);
                let term = |l: usize| work.entry(Square::B, k, l) * work.entry(square, l, j);
                let mut dual = own;
                if K::HAS_MASS {
                    dual = (0..n).fold(Zero::zero(), |sum, l| term(l) + sum);
                    work.set_entry(Projection, k, j, dual);
                }
                squares += (own.conjugate() * dual).real_part();
            }
            squares
        })
    }

    /// The same, and then scales both columns so that the length is 1. A column within rounding of that is
    /// left as it is.
    #[inline(never)]
    pub fn normalise(&mut self, square: Square, j: usize) -> T {
        let squares = self.measure(square, j);
        if (squares - T::one()).abs() > T::UNIT_ROUNDOFF * real(2) && squares > T::zero() {
            let factor = squares.square_root().recip();
            for k in 0..self.order() {
                self.set_entry(square, k, j, multiple(factor, self.entry(square, k, j)));
                if K::HAS_MASS {
                    self.set_entry(
                        Projection,
                        k,
                        j,
                        multiple(factor, self.entry(Projection, k, j)),
                    );
                }
            }
        }
        squares
    }

    /// Modified Gram and Schmidt in B's inner product, for columns near unit length. It leaves overlaps
    /// that are `negligible`, and stops at a column with no length left.
    #[inline(never)]
    pub fn orthonormalise(&mut self, negligible: T) -> Orthogonalised<T> {
        let n = self.order();
        let mut pivots = Orthogonalised { least: T::infinity(), column: 0, overlap: T::zero() };
        for j in 0..n {
            let squares = self.normalise(Vectors, j);
            if !(squares >= pivots.least) {
                (pivots.least, pivots.column) = (squares, j);
            }
            if !(squares > T::zero()) {
                break;
            }
            for later in j + 1..n {
                let overlap = self.overlap(j, (Vectors, later));
                if overlap.largest_part() > negligible {
                    pivots.overlap = max(pivots.overlap, overlap.largest_part());
                    for k in 0..n {
                        let rest =
                            self.entry(Vectors, k, later) - self.entry(Vectors, k, j) * overlap;
                        self.set_entry(Vectors, k, later, rest);
                    }
                }
            }
        }
        pivots
    }

    /// The inner product of column `j` of X̂, which has just been [measured](Self::measure), with one of a square.
    #[inline(always)]
    pub fn overlap(&self, j: usize, (square, column): (Square, usize)) -> K::Entry {
        let (mut sum, dual) = (K::Entry::zero(), if K::HAS_MASS { Projection } else { Vectors });
        for k in 0..self.order() {
            sum = sum + self.entry(dual, k, j).conjugate() * self.entry(square, k, column);
        }
        sum
    }
}
