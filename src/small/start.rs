//! The first vectors: found afresh, or made from those that the output holds.

use super::arrangement::Single;
use super::shape::Shape;
use super::task::Task;
use super::work::Square::{self, A, Low, Vectors};
use super::work::{UNIT, VALUE, VALUE_LOW, Work, stage};
use crate::base::entry::{Parts, phase};
use crate::base::error::Error;
use crate::base::guarded::or_missing;
use crate::base::scalar::{Ratio, Scalar, Scale, max, ratio, real};
use crate::simd::OneLane;

/// A unit column depends on those before it if they leave a squared length of this many u. From analysis.
const DEPENDENT: Ratio = Ratio(16, 1);
/// A start is replaced if they leave under this. From tuning.
const HOPELESS: Ratio = Ratio(1, 2);
/// Overlaps of this many √n·u are what rounding leaves in any start. From tuning.
const ROUNDED_OVERLAP: Ratio = Ratio(2, 1);

/// Whose the vectors in the output are, and what they are good for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    /// They may be anything.
    Caller,
    /// The result for an earlier problem.
    Earlier,
    /// One that was not met, and may be for this very problem.
    Unfinished,
    /// One of which only the signs are wanted.
    Signs,
}

/// What became of a start.
#[derive(Clone, Copy)]
pub(super) struct Adopted<T> {
    /// About the most that a column was moved.
    pub moved: T,
    pub is_replaced: bool,
}

impl<T: Scalar, K: Shape<Real = T>> Work<'_, K, Single<OneLane>> {
    /// Sets X̂ and λ̂ by an ordinary solve.
    #[inline(always)]
    pub fn start_afresh(&mut self, task: &Task<T>) -> Result<(), Error> {
        let n = self.order();
        self.project_on_identity(A);
        if K::HAS_MASS {
            // With the stiffest coordinates last, none of them enters a column that is less stiff. The
            // projection is then graded as A is, and Jacobi's method keeps the digits of the low modes.
            for k in 0..n {
                self.set_number(VALUE, k, self.entry(A, k, k).real_part().abs());
                self.set_number(VALUE_LOW, k, T::zero());
            }
            self.sort();
            if !(self.orthonormalise(T::zero()).least > T::zero()) {
                return Err(self.not_definite());
            }
            self.project(task.kernel);
        }
        self.diagonalise(task.kernel, task.start_angle(n), self.is_graded(), !K::HAS_MASS);
        Ok(())
    }

    /// Sets X̂ and λ̂ from the vectors in the output, which it only reads. With no iterations they are only
    /// scaled to unit length.
    #[inline(always)]
    pub fn start_from(&mut self, origin: Origin, task: &Task<T>) -> Result<Adopted<T>, Error> {
        let (n, mut adopted) = (self.order(), Adopted { moved: T::zero(), is_replaced: false });
        let is_orthonormal = origin != Origin::Caller && !K::HAS_MASS;
        if origin != Origin::Signs {
            self.read_start(Vectors, is_orthonormal)?;
        }
        if origin != Origin::Signs && !is_orthonormal {
            let rounded = task.goal.roundoff() * task.goal.root() * ROUNDED_OVERLAP.get();
            let pivots = self.orthonormalise(rounded);
            if origin == Origin::Caller && !(pivots.least > T::UNIT_ROUNDOFF * DEPENDENT.get()) {
                return Err(Error::NoBasis { column: pivots.column });
            }
            adopted =
                Adopted { moved: pivots.overlap, is_replaced: !(pivots.least > HOPELESS.get()) };
        }
        if adopted.is_replaced || origin == Origin::Signs {
            self.start_afresh(task)?;
            adopted.moved = T::one();
        } else {
            self.project(task.kernel);
            adopted.moved = max(adopted.moved, self.jacobi(task.start_angle(n)));
            self.adopt_values();
        }
        self.check_range(task)?;

        // Small rotations change no sign, though they add up to a phase.
        let harmless = if Self::PARTS > 1 { T::zero() } else { ratio::<T>(1, 2) / real(n) };
        if task.max_iterations == 0 && origin != Origin::Signs {
            self.read_start(Vectors, is_orthonormal)?;
            self.project(task.kernel);
            self.adopt_values();
            adopted.is_replaced = false;
        } else if task.keep_signs && adopted.moved > harmless {
            self.sort();
            self.read_start(Low, is_orthonormal)?;
            self.restore_signs();
        }
        Ok(adopted)
    }

    /// Copies the vectors in the output to a square, in the units of the work and at unit length.
    #[inline(always)]
    fn read_start(&mut self, into: Square, is_orthonormal: bool) -> Result<(), Error> {
        stage!(self, |work| for j in 0..work.order() {
            for k in 0..work.order() {
                let entry =
                    <K::Entry>::entries(K::read(&work.memory)[2]).get(j * work.shape.stride() + k);
                work.set_entry(into, k, j, or_missing(entry.copied()));
            }
        });
        if is_orthonormal { Ok(()) } else { self.normalise_start(into) }
    }

    #[inline(never)]
    fn normalise_start(&mut self, square: Square) -> Result<(), Error> {
        let n = self.order();
        for column in 0..n {
            if let Some(row) =
                (0..n).find(|&k| !self.entry(square, k, column).largest_part().is_finite())
            {
                return Err(Error::NonFinite { what: "the start", row, column });
            }
        }
        for j in 0..n {
            // First to a size that any units can be taken off, and then to one that can be squared.
            for has_units in [true, false].into_iter().skip(usize::from(!K::HAS_MASS)) {
                let sizes = (0..n).map(|k| self.entry(square, k, j).largest_part());
                let scale = Scale::normalising(sizes.fold(T::zero(), max));
                for k in 0..n {
                    let unit = if has_units { self.number(UNIT, k) } else { T::one() };
                    let entry = self.entry(square, k, j).each_part(|part| scale.apply(part) / unit);
                    self.set_entry(square, k, j, entry);
                }
            }
            if !(self.normalise(square, j) > T::zero()) {
                return Err(Error::NoBasis { column: j });
            }
        }
        Ok(())
    }

    /// Gives each column the sign or the phase of the nearest old one. Those are in the second word of X̂.
    #[inline(always)]
    fn restore_signs(&mut self) {
        stage!(self, |work| for j in 0..work.order() {
            if K::HAS_MASS {
                work.measure(Vectors, j);
            }
            let mut nearest = work.overlap(j, (Low, j));
            // Among orthonormal columns, one that holds over half of it is the nearest.
            if !(nearest.squared_modulus() > ratio(1, 2)) {
                for overlap in (0..work.order()).map(|old| work.overlap(j, (Low, old))) {
                    if overlap.squared_modulus() > nearest.squared_modulus() {
                        nearest = overlap;
                    }
                }
            }
            if Self::PARTS > 1 || nearest.real_part() < T::zero() {
                let turn = phase(nearest);
                for k in 0..work.order() {
                    work.set_entry(Vectors, k, j, work.entry(Vectors, k, j) * turn);
                }
            }
        });
    }
}
