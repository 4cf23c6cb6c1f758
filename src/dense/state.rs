//! The parts of a solve side by side, and the little that must keep several of them in step.

use core::ops::Range;

use super::columns::{
    ALONE, Basis, Clusters, Estimate, Links, Measures, Scales, Spectrum, WorkList,
};
use super::tuning::MIXED_UNITS;
use crate::base::guarded::{Entries, Subslices};
use crate::base::lists::typed_mut;
use crate::base::scalar::{Scalar, largest_or_nan, max, min, real};
use crate::base::scratch::take;
use crate::contract::{ClusterGaps, Goal, SMALL_CLUSTER, no_estimate};

/// The eigenvalues of a cluster of m columns are asked for to no less than what this many times mδ of their scale
/// would allow. That is well above the noise of their rounding. From analysis.
const FINEST_CLUSTER: usize = 16;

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
    /// All columns, unless the wanted ones cut a large cluster that has been shown to be one: it then ends there.
    /// The rest of that cluster gets no steps, and all its eigenvalues stay as they are, so that no column changes
    /// its place.
    pub focus: Range<usize>,
    /// The [most equal entries](crate::ozaki::Factor::most_repeats) in a sum of A or B.
    pub repeats: usize,
}

/// The columns of a `cluster` before a `focus`, within it and after it.
pub(super) fn pieces(focus: &Range<usize>, cluster: Range<usize>) -> [Range<usize>; 3] {
    let [first, last] = [focus.start, focus.end].map(|j| j.max(cluster.start).min(cluster.end));
    [cluster.start..first, first..last, last..cluster.end]
}

impl<'a, T: Scalar> State<'a, T> {
    /// What [`Findings`](crate::contract::Findings) reads comes
    /// first in `lists`.
    pub fn new(
        basis: Basis<'a, T>,
        values: &'a mut [T],
        measures: Measures<'a, T>,
        mut lists: &'a mut [T],
    ) -> Self {
        lists.fill(T::zero());
        let n = values.len();
        let mut list = || take(&mut lists, n);
        let (error, value_error) = (list(), list());
        Self {
            basis,
            focus: 0..n,
            repeats: 0,
            clusters: Clusters::new(typed_mut(list())),
            spectrum: Spectrum::new(values, list()),
            scales: Scales::new(measures, list()),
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

    /// What the size of a component of column `j` may be off by, as the rule for signs counts it.
    pub fn component_error(&self, j: usize) -> T {
        let (error, mass) = (self.estimate.error.at(j) * real(ALONE), self.scales.mass);
        let rounding = if self.basis.low.is_some() { T::UNIT_ROUNDOFF } else { mass.roundoff };
        (if error < T::one() { error } else { T::zero() } + rounding + rounding) * mass.reach
    }

    /// Gives complex `columns` that have had no step their phases. `scratch` has room for one.
    pub fn orient(&mut self, columns: Range<usize>, scratch: &mut [T]) {
        for j in columns {
            if self.basis.orient(j, self.component_error(j), scratch) {
                self.estimate.set_error(j, self.estimate.error.at(j) + self.scales.mass.roundoff);
            }
        }
    }

    /// What the error of eigenvalue `j` may be.
    pub fn value_budget(&self, goal: &Goal<T>, j: usize) -> T {
        let cluster = self.clusters.around(j);
        let (scale, norm) = (self.scales.of(cluster.clone()), self.scales.norm());
        if cluster.len() == 1 {
            return goal.value_budget(self.spectrum.get(j).high(), scale, norm);
        }
        // The true eigenvectors of a cluster may have smaller scales than its columns, which are mixtures. Its gaps
        // are shown to the least of those. With mixed units that may be far too little, so there it is
        // only as far as rounding lets them be, and a pencil then looks at [their spans](Self::values_are_met).
        let is_mixture = cluster.len() > if self.scales.has_mass() { 2 } else { SMALL_CLUSTER };
        let least = max(self.scales.least_of_any(), self.spectrum.get(j).high().abs());
        let finest = match self.scales.has_mass() && !self.scales.are_local() {
            true => T::zero(),
            false => scale * goal.tolerance() * real(FINEST_CLUSTER * cluster.len()),
        };
        goal.clustered_value_budget(
            if is_mixture { min(scale, max(least, finest)) } else { scale },
            norm,
        )
    }

    /// The error of the eigenvalue of rank `j`.
    pub fn value_error(&self, j: usize) -> T {
        largest_or_nan(self.estimate.value_error.part(self.clusters.around(j)))
    }

    pub fn value_is_met(&self, goal: &Goal<T>, j: usize) -> bool {
        self.value_error(j) <= self.value_budget(goal, j)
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

    /// Whether the units of A put some scale far under what it would be.
    #[inline]
    pub fn has_mixed_units(&self) -> bool {
        self.scales.least(0..self.order()) < self.scales.least_plain() * MIXED_UNITS.get()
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
            if !cluster.clone().all(|j| self.estimate.is_known(j)) {
                self.estimate.doubt(cluster.clone());
            }
            self.estimate.share(pieces(&self.focus, cluster));
        }
    }

    /// Whether column `j` is in a cluster that the focus cuts.
    pub fn is_cut(&self, j: usize) -> bool {
        let is_inside = |end: usize| {
            0 < end
                && end < self.order()
                && self.clusters.joins(end - 1)
                && self.clusters.around(end).contains(&j)
        };
        is_inside(self.focus.start) || is_inside(self.focus.end)
    }

    /// Some `columns`, with all of the clusters at their ends.
    pub fn whole_clusters(&self, columns: Range<usize>) -> Range<usize> {
        if columns.is_empty() {
            return columns;
        }
        self.clusters.around(columns.start).start..self.clusters.around(columns.end - 1).end
    }

    /// The columns that must meet the `goal`, for the `wanted` ones to. It widens the focus to all of them.
    pub fn judged(&mut self, goal: &Goal<T>, wanted: Range<usize>) -> Range<usize> {
        let (closure, whole) = (self.closure(wanted.clone()), self.whole_clusters(wanted));
        let is_shown = |state: &Self, j: usize| state.is_cut(j) && state.may_be_left(goal, j);
        if !(closure.start == whole.start
            && self.focus.start > 0
            && is_shown(self, self.focus.start))
        {
            self.focus.start = 0;
        }
        if !(closure.end == whole.end
            && self.focus.end < self.order()
            && is_shown(self, self.focus.end))
        {
            self.focus.end = self.order();
        }
        closure.start.max(self.focus.start)..closure.end.min(self.focus.end)
    }
}
