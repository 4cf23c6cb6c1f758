//! Whether a cluster of a pencil could hide two eigenvalues of a far smaller scale than its columns have.
//!
//! Those columns are mixtures of its eigenvectors, and the contract would have told two such apart. A null space of a
//! large scale hides a row of zeros in this way.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Ratio, Scalar, max, min, sum_of_squares};
use crate::contract::{Goal, Readiness};
use crate::dense::state::State;

/// Columns whose gap is this many times the errors of their eigenvalues have little of each other's eigenvectors.
const APART: Ratio = Ratio(2, 1);
/// That is their coupling over their gap, to first order. This is for the errors of both.
const LEANING_MARGIN: Ratio = Ratio(2, 1);

impl<T: Scalar> State<'_, T> {
    /// Whether the eigenvalues of the `judged` columns meet the `goal`.
    pub fn values_are_met(&self, goal: &Goal<T>, judged: &Range<usize>) -> bool {
        let is_open = |cluster: Range<usize>| {
            cluster.end <= judged.start
                || judged.end <= cluster.start
                || !self.may_hide(&cluster)
                || self.hides_nothing(goal, &cluster)
        };
        judged.clone().all(|j| self.value_is_met(goal, j)) && self.clusters.iter().all(is_open)
    }

    #[inline]
    pub fn may_hide(&self, cluster: &Range<usize>) -> bool {
        self.scales.has_mass() && self.scales.are_local() && cluster.len() > 2
    }

    /// It cuts a `cluster` into *parts* at the gaps that are resolved. Each true gap must then be narrow enough for the
    /// least scale that the eigenvectors of its parts can have.
    fn hides_nothing(&self, goal: &Goal<T>, cluster: &Range<usize>) -> bool {
        let (error, norm) = (self.value_error(cluster.start), self.scales.norm());
        let whole =
            min(self.scales.of(cluster.clone()), self.least_scale(cluster.clone(), cluster));
        if error <= goal.clustered_value_budget(whole, norm) {
            return true;
        }
        let gap = |j: usize| self.spectrum.gap(j - 1, j);
        let errors = |j: usize| self.own_value_error(j - 1) + self.own_value_error(j);
        let allows = |j: usize, scale: T| {
            let scale = max(scale, whole);
            let budget = goal.clustered_value_budget(scale, norm);
            gap(j) + errors(j) <= goal.cluster_gaps(Readiness::Usual).hold * scale + budget + budget
        };
        let (mut before, mut alone_before) = (cluster.start..cluster.start, T::zero());
        while before.end < cluster.end {
            let end = (before.end + 1..cluster.end).find(|&j| gap(j) > errors(j) * APART.get());
            let part = before.end..end.unwrap_or(cluster.end);
            let scale = self.least_scale(part.clone(), cluster);
            let alone = if part.len() == 1 { scale } else { T::zero() };
            let follows = before.is_empty()
                || allows(part.start, max(alone, alone_before))
                || allows(part.start, self.least_scale(before.start..part.end, cluster));
            if !(follows && (part.start + 1..part.end).all(|j| allows(j, scale))) {
                return false;
            }
            (before, alone_before) = (part, alone);
        }
        true
    }

    /// Some eigenvalue is this near to that of column `j`.
    fn own_value_error(&self, j: usize) -> T {
        min(self.estimate.value_error.at(j), self.estimate.inner_residual.at(j))
    }

    /// At most the scale of the eigenvector of a `part` of a `cluster`, or the larger scale of any two.
    fn least_scale(&self, part: Range<usize>, cluster: &Range<usize>) -> T {
        let of_columns = match part.len() {
            1 => self.scales.of(part.clone()),
            _ => self.scales.least_shared(self.basis.high.as_ref().some_columns(part.clone())),
        };
        // That may come of what they have of the rest of the cluster. Their couplings bound that, and so does what
        // those move their eigenvalues by, which is the less where only far columns are coupled.
        let (mut squares, mut most) = (T::zero(), T::zero());
        for i in cluster.clone().filter(|i| !part.contains(i)) {
            let (root, distance) = (self.scales.root(i), self.distance_to(&part, i));
            squares += (root / distance).powi(2);
            most = max(most, root / distance.square_root());
        }
        let coupling =
            sum_of_squares(self.estimate.inner_residual.part(part.clone())).square_root();
        let shift = part.clone().map(|j| self.estimate.value_error.at(j)).fold(T::zero(), T::add);
        let borrowed = min(shift.square_root() * most, coupling * squares.square_root());
        let own = of_columns.square_root() - borrowed * LEANING_MARGIN.get();
        let value = part.map(|j| self.spectrum.get(j).high().abs()).fold(T::infinity(), min);
        if own > T::zero() { max(own * own, value) } else { value }
    }
}
