//! Steps 2, 6 and 7: where the eigenvalues are.

use core::ops::Range;

use num_traits::Zero;

use super::proof::Proof;
use super::residual::resolved_gap;
use super::upper::{Lower, Upper};
use crate::arith::pair::Pair;
use crate::base::guarded::{Entries, Subslices};
use crate::base::lists::run_around;
use crate::base::scalar::{Ratio, Scalar, Scale, max, min, ratio, real};

/// An end of an interval rounds by 3u² of itself, and a distance to it, taken word by word, by 5u² of
/// the end and 3u of itself. This many u² cover the first two.
const END_ROUNDING: Ratio = Ratio(16, 1);
/// A bound under this many u spoils nothing, whatever the tolerance. This only plans.
const SPOILING: Ratio = Ratio(4, 1);
/// The gap within which neighbours of a group must be proved, over √n·u·‖A‖₂. The contract says
/// 1000, and the rest is for the rounding of that product.
const REAL_GAP: Ratio = Ratio(999, 1);

impl<T: Scalar, const LIGHT: bool> Proof<'_, T, LIGHT> {
    /// Joins neighbours, besides those that are already, until the centres of two groups are over
    /// 11/4 of their radii apart. A factor of 1 would prove as much; this one makes step 5 contract.
    pub(super) fn form_groups(&mut self) {
        let mut ranks = 0..self.n();
        while let Some(Range { start: mut first, end }) = self.next_group(&mut ranks) {
            loop {
                let squares: Upper<T> =
                    (first..end).map(|rank| self.residual_norm(rank).squared()).sum();
                let radius = squares.sqrt() * Upper(ratio(5, 4));
                self.radius.part_mut(first..end).fill(radius.0);
                if first == 0 {
                    break;
                }
                let [below, above] = [first - 1, first].map(|rank| self.reach(rank));
                let reach = (below + above) * Upper(ratio(11, 4));
                if Lower::distance(self.centre(first), self.centre(first - 1)).0 > reach.0 {
                    break;
                }
                self.joined.set(first - 1, true);
                first = run_around(self.joined, first).start;
            }
        }
        self.find_ends();
    }

    /// The radius of a rank, with room for the rounding of an end and of a distance to it.
    fn reach(&self, rank: usize) -> Upper<T> {
        let (radius, u) = (Upper(self.radius.at(rank)), Upper(T::UNIT_ROUNDOFF));
        radius
            + u * u * Upper(END_ROUNDING.get()) * (Upper(self.centre(rank).high().abs()) + radius)
    }

    fn find_ends(&mut self) {
        let mut ranks = 0..self.n();
        while let Some(group) = self.next_group(&mut ranks) {
            let (first, last) = (group.start, group.end - 1);
            let found =
                [self.centre(first) - self.reach(first).0, self.centre(last) + self.reach(last).0];
            for ([high, low], end) in self.ends.iter_mut().zip(found) {
                high.part_mut(group.clone()).fill(end.high());
                low.part_mut(group.clone()).fill(end.low());
            }
        }
    }

    /// Writes g(C, j) for each rank of each other group C than that of rank j, and infinity for its
    /// own `group`. Each may be 4u too large.
    #[inline(never)]
    pub(super) fn gaps(&self, group: &Range<usize>, rank: usize, into: &mut [T]) {
        let ([lower, upper], centre) = (&self.ends, self.centre(rank));
        for ([high, low], others) in [(upper, 0..group.start), (lower, group.end..self.n())] {
            let ends = high.part(others.clone()).iter().zip(low.part(others.clone()));
            for (gap, (&high, &low)) in into.part_mut(others).iter_mut().zip(ends) {
                *gap = ((high - centre.high()) + (low - centre.low())).abs();
            }
        }
        into.part_mut(group.clone()).fill(T::infinity());
    }

    /// gⱼ: at most the distance from the centre of a rank to any eigenvalue outside its `group`.
    pub(super) fn nearest_gap(&self, group: &Range<usize>, rank: usize) -> Lower<T> {
        let to = |other: usize| {
            Lower::distance(self.centre(other), self.centre(rank))
                .less(Upper(self.radius.at(other)))
                .0
        };
        let neighbours =
            [group.start.checked_sub(1), Some(group.end).filter(|&end| end < self.n())];
        Lower(neighbours.into_iter().flatten().map(to).fold(T::infinity(), min))
    }

    /// Joins each two groups that are too close for the plan of their residuals, if the bound on
    /// either takes more than its share of the tolerance. Returns whether there were any.
    pub(super) fn join_spoilers(&mut self) -> bool {
        let (n, covered, mut any) = (self.n(), self.covered(), false);
        let share =
            max(self.tolerance / real::<T>(4 * n).square_root(), T::UNIT_ROUNDOFF * SPOILING.get());
        let close = resolved_gap(n, self.norm() * self.lengths.coarseness);
        for rank in self.sharp.clone().skip(1) {
            let spoils =
                |rank: usize| !(covered.contains(&rank) && self.vector_bound.at(rank) <= share);
            let gap = (self.centre(rank) - self.centre(rank - 1)).high();
            if !self.joined.at(rank - 1) && gap < close && (spoils(rank - 1) || spoils(rank)) {
                self.joined.set(rank - 1, true);
                any = true;
            }
        }
        any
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
        let allowed = real::<T>(n).square_root()
            * T::UNIT_ROUNDOFF
            * REAL_GAP.get()
            * norm
            * self.lengths.coarseness;
        let is_wide = |&rank: &usize| {
            let centres = Upper::above((self.centre(rank + 1) - self.centre(rank)).high().abs());
            !((centres + radius(rank) + radius(rank)).0 < allowed)
        };
        let rank = self.covered().filter(|&rank| self.joined.at(rank)).find(is_wide)?;
        Some(run_around(self.joined, rank).start)
    }

    /// Writes an interval for each covered eigenvalue, at the caller's scale.
    pub(super) fn enclose(&self, scale: Scale<T>, lower: &mut [T], upper: &mut [T]) {
        let mut ranks = self.covered();
        while let Some(group) = self.next_group(&mut ranks) {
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
        }
    }
}

/// A number no less than (`centre` + `radius`) × `scale`.
pub(super) fn beyond<T: Scalar>(centre: Pair<T>, radius: Upper<T>, scale: Scale<T>) -> T {
    let rounded = centre.high() + (Upper(centre.low().abs()) + radius).0;
    // At least one step up, for that sum; then one step more if scaling underflows.
    let above = rounded + max(rounded.abs() * T::UNIT_ROUNDOFF * real(2), T::min_positive_value());
    let least = T::power_of_two(T::MIN_EXPONENT - T::PRECISION + 1);
    -min(-(scale.apply(above) + least), T::max_value())
}
