//! Steps 2, 6 and 7: where the eigenvalues are.

use core::ops::Range;

use num_traits::Zero;

use super::proof::Proof;
use super::residual::column_length;
use super::upper::{Lower, Upper};
use crate::arith::compensated::dot_on;
use crate::arith::pair::Pair;
use crate::base::guarded::{Element, Entries, Parts};
use crate::base::lists::{Flag, run_around};
use crate::base::scalar::{Ratio, Scalar, Scale, max, min, ratio, real};
use crate::base::scratch::take_each;
use crate::ozaki::gamma;
use crate::simd::dispatch;

/// The gap within which neighbours of a group must be proved, over √n·u·‖A‖₂. The contract says
/// 1000, and the rest is for the rounding of that product.
const REAL_GAP: Ratio = Ratio(999, 1);

impl<T: Scalar> Proof<'_, T> {
    /// Joins neighbours until the centres of two groups are over 11/4 of their radii apart.
    /// A factor of 1 would prove as much; this one makes step 5 contract.
    pub(super) fn form_groups(&mut self) {
        self.joined.fill(Flag::storing(false));
        for last in 0..self.n() {
            let mut first = last;
            loop {
                let squares: Upper<T> =
                    (first..last + 1).map(|rank| self.residual_norm(rank).squared()).sum();
                let radius = squares.sqrt() * Upper(ratio(5, 4));
                self.radius.part_mut(first..last + 1).fill(radius.0);
                if first == 0 {
                    break;
                }
                let reach = (radius + Upper(self.radius.at(first - 1))) * Upper(ratio(11, 4));
                if Lower::distance(self.centre(first), self.centre(first - 1)).0 > reach.0 {
                    break;
                }
                self.joined.set(first - 1, true);
                first = run_around(self.joined, first).start;
            }
        }
    }

    /// Bounds ‖I − X̂ᵀX̂‖ on each group. Fails if that is over 5/16, as the radii then prove nothing.
    pub(super) fn bound_defects(&mut self, mut scratch: &mut [T]) -> Option<()> {
        let n = self.n();
        let [x, y] = take_each(&mut scratch, n);
        // The bound of `compensated::dot`.
        let rounding = (Upper::above(gamma(n + 8)) * column_length()).squared() + dot_underflow(n);
        let mut next = 0;
        while let Some(group) = self.group_from(next) {
            let mut squares = Upper::zero();
            for j in group.clone() {
                self.x.read_column(self.column(j), y);
                let mut column_squares = Upper::zero();
                for i in j..group.end {
                    self.x.read_column(self.column(i), x);
                    let product: Pair<T> =
                        dispatch!(self.engine.kernel, T, |simd| dot_on(simd, x, y));
                    let (identity, copies) =
                        if i == j { (T::one(), T::one()) } else { (T::zero(), real(2)) };
                    let entry = Upper::above((product - identity).high().abs()) + rounding;
                    column_squares = column_squares + entry.squared() * Upper(copies);
                }
                squares = squares + column_squares;
            }
            self.multiply_adds += n as u64 * group.len() as u64 * (group.len() as u64 + 1);
            let defect = Some(squares.sqrt().0).filter(|&defect| defect <= ratio(5, 16))?;
            self.defect.part_mut(group.clone()).fill(defect);
            next = group.end;
        }
        Some(())
    }

    /// g: at most the distance from the centre of a rank to the eigenvalues of another group.
    #[inline]
    pub(super) fn gap(&self, group: &Range<usize>, rank: usize) -> Lower<T> {
        let nearer_end = if rank < group.start { group.start } else { group.end - 1 };
        Lower::distance(self.centre(nearer_end), self.centre(rank))
            .less(Upper(self.radius.at(nearer_end)))
    }

    /// The first rank of the first group whose neighbours are not proved as close as a verdict asks.
    pub(super) fn first_wide_group(&self) -> Option<usize> {
        let n = self.n();
        // Each eigenvalue is within its radius of the centre of its rank.
        let radius = |rank: usize| Upper(self.radius.at(rank));
        let magnitude =
            |rank| Lower::distance(self.centre(rank), Pair::zero()).less(radius(rank)).0;
        // The scaled matrix has an entry of 1 or more, unless it is zero and has no gaps at all.
        let norm = (0..n).map(magnitude).fold(T::one(), max);
        let allowed = real::<T>(n).sqrt() * T::UNIT_ROUNDOFF * REAL_GAP.get() * norm;
        let is_wide = |&rank: &usize| {
            let centres = Upper::above((self.centre(rank + 1) - self.centre(rank)).high().abs());
            !((centres + radius(rank) + radius(rank)).0 < allowed)
        };
        let rank = (0..n).filter(|&rank| self.joined.at(rank)).find(is_wide)?;
        Some(run_around(self.joined, rank).start)
    }

    /// Writes an interval for each eigenvalue, at the caller's scale.
    pub(super) fn enclose(&self, scale: Scale<T>, lower: &mut [T], upper: &mut [T]) {
        let mut next = 0;
        while let Some(group) = self.group_from(next) {
            let (first, last) = (group.start, group.end - 1);
            let mut radius = Upper(self.radius.at(first));
            if first == last {
                let error = Upper(self.vector_bound.at(first));
                let computed = Upper(self.own_component.at(first))
                    + Upper(self.residual_error.at(self.column(first)));
                radius = radius
                    .or((computed + error * self.residual_norm(first))
                        / Lower(T::one()).less(error));
            }
            lower.part_mut(group.clone()).fill(-beyond(-self.centre(first), radius, scale));
            upper.part_mut(group.clone()).fill(beyond(self.centre(last), radius, scale));
            next = group.end;
        }
    }
}

/// What underflow may add to the error of a compensated dot product of `n` terms.
pub(super) fn dot_underflow<T: Scalar>(n: usize) -> Upper<T> {
    Upper(real::<T>(5 * n) * T::min_positive_value())
}

/// A number no less than (`centre` + `radius`) × `scale`.
pub(super) fn beyond<T: Scalar>(centre: Pair<T>, radius: Upper<T>, scale: Scale<T>) -> T {
    let rounded = centre.high() + (Upper(centre.low().abs()) + radius).0;
    // At least one step up, for that sum; then one step more if scaling underflows.
    let above = rounded + max(rounded.abs() * T::UNIT_ROUNDOFF * real(2), T::min_positive_value());
    let least = T::power_of_two(T::MIN_EXPONENT - T::PRECISION + 1);
    -min(-(scale.apply(above) + least), T::max_value())
}
