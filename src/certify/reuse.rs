//! Step 1 from the solver's last residual: with x̂ = y + d, only the short d need meet A again.

use core::ops::Range;

use super::proof::Proof;
use super::upper::Upper;
use crate::arith::eft::two_sum;
use crate::base::guarded::Subslices;
use crate::base::scalar::{Scalar, max, ratio, real};
use crate::problem::KnownResidual;
use crate::simd::Kernel;

/// A known residual, for a column that is near to y or to −y.
#[derive(Clone, Copy)]
pub(super) struct Reuse<'a, T> {
    known: KnownResidual<'a, T>,
    sign: T,
    /// At least what that residual, and the rounding of d, add to the error of the new one.
    error: Upper<T>,
    /// About ‖d‖. It only plans.
    distance: T,
}

impl<'a, T: Scalar, const LIGHT: bool> Proof<'a, T, LIGHT> {
    /// That for a `rank`, if there is one. No centre is beyond `norm`. `scratch` has room for a column.
    pub(super) fn reuse(&self, rank: usize, norm: T, scratch: &mut [T]) -> Option<Reuse<'a, T>> {
        let (j, height, kernel) = (self.column(rank), self.height(), self.kernel());
        let (known, x) = (self.known.filter(|_| !LIGHT)?.get(j)?, scratch.part_mut(0..height));
        let length = |v: &[T]| Upper::norm(kernel.dot(v, v), height);
        self.x.read_column(j, x);
        let sign = kernel.dot(x, known.y).signum();
        let mut squares = T::zero();
        for (x, &y) in x.iter_mut().zip(known.y) {
            let (d, lost) = two_sum(*x, -sign * y);
            (*x, squares) = (lost, squares + d * d);
        }
        // Half of the product's bound covers the low word of the shift, and that of the sum. Adding up the words
        // rounds twice. d loses something only in entries that are as small as its own.
        let u = Upper(T::UNIT_ROUNDOFF);
        let error =
            Upper(known.error) * self.magnitude(known.shift.high().abs()) * Upper(ratio(3, 2))
                + u * length(known.residual) * Upper(real(3))
                + length(x) * self.magnitude(norm)
                + self.underflow(self.frobenius_norm);
        let reuse = Reuse { known, sign, error, distance: squares.square_root() };
        (length(known.y) <= self.lengths.column).then_some(reuse)
    }

    /// Cuts some `ranks` short, where they cease to be like the first in whether their known residuals are within
    /// half of what is `allowed`. If they are, it returns the longest d.
    pub(super) fn plan_reuse(
        &self,
        ranks: &mut Range<usize>,
        allowed: &dyn Fn(usize) -> T,
        scratch: &mut [T],
    ) -> Option<T> {
        /// A narrower block would spend more on packing than it saves. This only plans.
        const NARROWEST: usize = 32;
        let norm = self.norm();
        let mut distance = |rank: usize| {
            let serves = |it: &Reuse<'_, T>| it.error.0 + it.error.0 <= allowed(rank);
            self.reuse(rank, norm, scratch).filter(serves).map(|it| it.distance)
        };
        let (mut run, mut longest) = (ranks.start..ranks.start, T::zero());
        for rank in ranks.clone() {
            match distance(rank) {
                Some(distance) => (run.end, longest) = (rank + 1, max(longest, distance)),
                None if run.len() >= NARROWEST => break,
                None => run = rank + 1..rank + 1,
            }
            if run.start > ranks.start && run.len() >= NARROWEST {
                ranks.end = run.start;
                return None;
            }
        }
        ranks.end = if run.start == ranks.start { run.end } else { ranks.end };
        (run.start == ranks.start).then_some(longest)
    }
}

impl<T: Scalar> Reuse<'_, T> {
    /// Replaces the column `x` by d, rounded. The sign makes the multiple exact.
    pub fn subtract_from(&self, x: &mut [T]) {
        x.iter_mut().zip(self.known.y).for_each(|(x, &y)| *x -= self.sign * y);
    }

    /// Takes `r` from (A − `centre`)d to the residual of the column, and returns the error that this adds. y is no
    /// longer than `column`.
    pub fn add_to(&self, kernel: Kernel, r: &mut [T], centre: T, column: Upper<T>) -> Upper<T> {
        let KnownResidual { y, shift, residual, .. } = self.known;
        let apart = shift.high() - centre;
        let offset = apart + shift.low();
        // The offset rounds twice, and its multiple once.
        let mut magnitudes = (Upper(apart.abs()) + Upper(offset.abs()) * Upper(real(2))) * column;
        for (factor, term) in [(self.sign, residual), (self.sign * offset, y)] {
            kernel.add_multiple(r, factor, term);
            magnitudes = magnitudes + Upper::norm(kernel.dot(r, r), r.len());
        }
        self.error + Upper(T::UNIT_ROUNDOFF) * magnitudes
    }
}
