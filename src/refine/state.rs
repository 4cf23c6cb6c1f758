//! The parts of a solve side by side, and the little that must keep several of them in step.

use core::ops::Range;

use super::columns::{Basis, Links, Scales, Spectrum, Ties, WorkList};
use super::estimate::Estimate;
use super::tuning::{CLEAR_OF_THE_REST, MIXED_UNITS};
use crate::base::guarded::Entries;
use crate::base::lists::typed_mut;
use crate::base::scalar::{Scalar, max, min, real};
use crate::base::scratch::take;
use crate::contract::no_estimate;
use crate::contract::{Goal, TieGaps};
use crate::problem::Conditioning;

/// How many lists of length n a [`State`] takes.
pub(crate) const STATE_LISTS: usize = 7 + Estimate::<f32>::LISTS;

/// The approximate eigenpairs, in ascending order between iterations, and what is known of them.
pub(crate) struct State<'a, T> {
    pub(super) basis: Basis<'a, T>,
    pub(super) spectrum: Spectrum<'a, T>,
    pub(super) scales: Scales<'a, T>,
    pub(super) estimate: Estimate<'a, T>,
    pub(super) ties: Ties<'a, T>,
    pub(super) links: Links<'a, T>,
    pub(super) work: WorkList<'a, T>,
}

impl<'a, T: Scalar> State<'a, T> {
    /// `sizes` and `mass` are those of the problem. What [`Findings`](crate::contract::Findings) reads comes
    /// first in `lists`.
    #[cfg_attr(not(for_size), inline)]
    #[cfg_attr(for_size, inline(never))]
    pub fn new(
        basis: Basis<'a, T>,
        values: &'a mut [T],
        (sizes, mass): (Option<&'a [T]>, Option<&'a Conditioning<T>>),
        mut lists: &'a mut [T],
    ) -> Self {
        lists.fill(T::zero());
        let n = values.len();
        let mut list = || take(&mut lists, n);
        let (error, value_error) = (list(), list());
        Self {
            basis,
            ties: Ties::new(typed_mut(list())),
            spectrum: Spectrum::new(values, list()),
            scales: Scales::new(sizes, mass, list()),
            links: Links::new(typed_mut(list())),
            work: WorkList::new(typed_mut(list())),
            estimate: Estimate::new(error, value_error, &mut lists),
        }
    }

    #[inline(always)]
    pub(super) fn order(&self) -> usize {
        self.spectrum.len()
    }

    /// The parts in a column.
    #[inline(always)]
    pub(super) fn height(&self) -> usize {
        self.basis.high.rows()
    }

    /// What rounding the output adds to ‖X − X̂‖₂ on `count` columns. None has more than u.
    pub(super) fn rounding(&self, goal: &Goal<T>, count: usize) -> T {
        let most = self.scales.roundoff() * real::<T>(count).square_root();
        max(goal.least_rounding(), min(most, self.estimate.rounding()))
    }

    /// The estimate of ‖X − X̂‖₂ on some columns.
    pub(super) fn vector_error(&self, goal: &Goal<T>, columns: Range<usize>) -> T {
        let error = self.rounding(goal, columns.len()) + self.estimate.total(columns);
        if error < T::one() { error } else { no_estimate() }
    }

    /// What the error of eigenvalue `j` may be.
    pub(super) fn value_budget(&self, goal: &Goal<T>, j: usize) -> T {
        let tie = self.ties.around(j);
        let (scale, norm) = (self.scales.of(tie.clone()), self.scales.norm());
        if tie.len() > 1 {
            goal.tied_value_budget(scale, norm)
        } else {
            goal.value_budget(self.spectrum.get(j).high(), scale, norm)
        }
    }

    pub(super) fn value_is_met(&self, goal: &Goal<T>, j: usize) -> bool {
        self.estimate.value_errors().at(j) <= self.value_budget(goal, j)
    }

    /// Whether column `j` is known, and its eigenvalue met.
    #[inline]
    pub(super) fn may_be_left(&self, goal: &Goal<T>, j: usize) -> bool {
        self.estimate.is_known(j) && self.value_is_met(goal, j)
    }

    /// The distance from some `columns` to the nearest eigenvalue beside them.
    pub(super) fn nearest_gap(&self, columns: Range<usize>) -> T {
        let ends = [columns.start, columns.end].into_iter().filter(|&j| 0 < j && j < self.order());
        ends.map(|j| self.spectrum.gap(j - 1, j).abs()).fold(T::infinity(), min)
    }

    /// Whether some scale is far under the norm.
    #[inline]
    pub(super) fn has_mixed_units(&self) -> bool {
        self.scales.least(0..self.order()) < self.scales.norm() * MIXED_UNITS.get()
    }

    /// Puts the columns in ascending order of their eigenvalues.
    pub(super) fn sort(&mut self) {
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
            // An estimate holds for one rank, or for one tie.
            if self.ties.around(j).end <= least {
                self.estimate.set_error(j, T::one());
                self.estimate.set_error(least, T::one());
            }
        }
    }

    /// Ties and frees neighbours by their gaps. An estimate holds for one set of ties only, so a
    /// tie that grows or splits loses its own.
    #[inline(never)]
    pub(super) fn update_ties(&mut self, gaps: TieGaps<T>) {
        for j in 1..self.order() {
            let was_tied = self.ties.joins(j - 1);
            let most = if was_tied { gaps.hold } else { gaps.form } * self.scales.of(j - 1..j + 1);
            let is_tied = self.spectrum.gap(j - 1, j) < most;
            if is_tied != was_tied {
                self.estimate.doubt(j - 1..j + 1);
                self.ties.set(j - 1, is_tied);
            }
        }
        for tie in self.ties.iter() {
            self.estimate.share(tie);
        }
    }

    /// `wanted`, widened to whole ties, and until the columns outside it are clear of it.
    pub(super) fn closure(&self, wanted: Range<usize>) -> Range<usize> {
        if wanted.is_empty() {
            return wanted;
        }
        // Whether column j at an end is clear of its `neighbour`, and of all `outside` on that side.
        let is_clear = |j: usize, neighbour: usize, outside: Range<usize>| {
            let own = self.estimate.residuals().at(j) / self.spectrum.gap(j, neighbour).abs();
            !self.ties.joins(j.min(neighbour))
                && own + self.estimate.crowding(&self.spectrum, j, outside)
                    < CLEAR_OF_THE_REST.get()
        };
        let n = self.order();
        let start = (1..wanted.start + 1).rfind(|&j| is_clear(j, j - 1, 0..j)).unwrap_or(0);
        start..(wanted.end..n).find(|&end| is_clear(end - 1, end, end..n)).unwrap_or(n)
    }
}
