//! The parts of a solve side by side, and the little that must keep several of them in step.

use core::ops::Range;

use super::columns::{Basis, Clusters, Estimate, Links, Scales, Spectrum, WorkList};
use super::tuning::MIXED_UNITS;
use crate::base::guarded::Entries;
use crate::base::lists::typed_mut;
use crate::base::scalar::{Scalar, max, min, real};
use crate::base::scratch::take;
use crate::contract::{ClusterGaps, Goal, no_estimate};
use crate::problem::Conditioning;

/// How many lists of length n a [`State`] takes.
pub(super) const STATE_LISTS: usize = 7 + Estimate::<f32>::LISTS;

/// The approximate eigenpairs, in ascending order between iterations, and what is known of them.
pub(crate) struct State<'a, T> {
    pub basis: Basis<'a, T>,
    pub spectrum: Spectrum<'a, T>,
    pub scales: Scales<'a, T>,
    pub estimate: Estimate<'a, T>,
    pub clusters: Clusters<'a, T>,
    pub links: Links<'a, T>,
    pub work: WorkList<'a, T>,
}

impl<'a, T: Scalar> State<'a, T> {
    /// `sizes` and `mass` are those of the problem. What [`Findings`](crate::contract::Findings) reads comes
    /// first in `lists`.
    pub fn new(
        basis: Basis<'a, T>,
        values: &'a mut [T],
        sizes: Option<&'a [T]>,
        mass: Conditioning<T>,
        mut lists: &'a mut [T],
    ) -> Self {
        lists.fill(T::zero());
        let n = values.len();
        let mut list = || take(&mut lists, n);
        let (error, value_error) = (list(), list());
        Self {
            basis,
            clusters: Clusters::new(typed_mut(list())),
            spectrum: Spectrum::new(values, list()),
            scales: Scales::new(sizes, mass, list()),
            links: Links::new(typed_mut(list())),
            work: WorkList::new(typed_mut(list())),
            estimate: Estimate::new(error, value_error, &mut lists),
        }
    }

    #[inline(always)]
    pub fn order(&self) -> usize {
        self.spectrum.len()
    }

    /// The parts in a column.
    #[inline(always)]
    pub fn height(&self) -> usize {
        self.basis.high.rows()
    }

    /// What rounding the output adds to ‖X − X̂‖₂ on `count` columns. None has more than u.
    pub fn rounding(&self, goal: &Goal<T>, count: usize) -> T {
        let most = self.scales.mass.roundoff * real::<T>(count).square_root();
        max(goal.least_rounding(), min(most, self.estimate.rounding_squared.square_root()))
    }

    /// The estimate of ‖X − X̂‖₂ on some columns.
    pub fn vector_error(&self, goal: &Goal<T>, columns: Range<usize>) -> T {
        let error = self.rounding(goal, columns.len()) + self.estimate.total(columns);
        if error < T::one() { error } else { no_estimate() }
    }

    /// What the error of eigenvalue `j` may be.
    pub fn value_budget(&self, goal: &Goal<T>, j: usize) -> T {
        let cluster = self.clusters.around(j);
        let (scale, norm) = (self.scales.of(cluster.clone()), self.scales.norm());
        if cluster.len() > 1 {
            goal.clustered_value_budget(scale, norm)
        } else {
            goal.value_budget(self.spectrum.get(j).high(), scale, norm)
        }
    }

    pub fn value_is_met(&self, goal: &Goal<T>, j: usize) -> bool {
        self.estimate.value_error.at(j) <= self.value_budget(goal, j)
    }

    /// Whether column `j` is known, and its eigenvalue met.
    #[inline]
    pub fn may_be_left(&self, goal: &Goal<T>, j: usize) -> bool {
        self.estimate.is_known(j) && self.value_is_met(goal, j)
    }

    /// The distance from some `columns` to the nearest eigenvalue beside them.
    pub fn nearest_gap(&self, columns: Range<usize>) -> T {
        let ends = [columns.start, columns.end].into_iter().filter(|&j| 0 < j && j < self.order());
        ends.map(|j| self.spectrum.gap(j - 1, j).abs()).fold(T::infinity(), min)
    }

    /// Whether some scale is far under the norm.
    #[inline]
    pub fn has_mixed_units(&self) -> bool {
        self.scales.least(0..self.order()) < self.scales.norm() * MIXED_UNITS.get()
    }

    /// Puts the columns in ascending order of their eigenvalues.
    pub fn sort(&mut self) {
        let n = self.order();
        let is_under = |spectrum: &Spectrum<'_, T>, i, j| spectrum.get(i) < spectrum.get(j);
        if !(1..n).any(|j| is_under(&self.spectrum, j, j - 1)) {
            return;
        }
        for j in 0..n {
            let least = (j + 1..n)
                .fold(j, |least, k| if is_under(&self.spectrum, k, least) { k } else { least });
            if least == j {
                continue;
            }
            self.basis.exchange(j, least);
            self.spectrum.exchange(j, least);
            self.scales.exchange(j, least);
            self.estimate.exchange(j, least);
            // An estimate holds for one rank, or for one cluster.
            if self.clusters.around(j).end <= least {
                self.estimate.set_error(j, T::one());
                self.estimate.set_error(least, T::one());
            }
        }
    }

    /// Joins and parts neighbours by their gaps. An estimate holds for one set of clusters only, so a
    /// cluster that grows or splits loses its own.
    #[inline(never)]
    pub fn update_clusters(&mut self, gaps: ClusterGaps<T>) {
        for j in 1..self.order() {
            let was_joined = self.clusters.joins(j - 1);
            let most =
                if was_joined { gaps.hold } else { gaps.form } * self.scales.of(j - 1..j + 1);
            let is_joined = self.spectrum.gap(j - 1, j) < most;
            if is_joined != was_joined {
                self.estimate.doubt(j - 1..j + 1);
                self.clusters.set(j - 1, is_joined);
            }
        }
        for cluster in self.clusters.iter() {
            self.estimate.share(cluster);
        }
    }
}
