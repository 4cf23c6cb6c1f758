//! The parts of a solve side by side, and the little that must keep several of them in step.

use core::ops::Range;

use super::columns::{Basis, Links, Spectrum, Ties, WorkList};
use super::estimate::Estimate;
use super::goal::{Goal, TieGaps};
use super::report::no_estimate;
use super::tuning::CLEAR_GAP;
use crate::base::guarded::Entries;
use crate::base::lists::{Flag, Index, typed_mut};
use crate::base::scalar::Scalar;
use crate::base::scratch::take_each;

/// How many lists of length n a [`State`] takes.
pub(crate) const LISTS: usize = 7 + Estimate::<f32>::LISTS;

/// The place of the largest component of each vector of a start, and whether it is negative.
pub(super) struct Anchors<'a, T> {
    pub place: &'a mut [Index<T>],
    pub negative: &'a mut [Flag<T>],
}

/// The approximate eigenpairs, in ascending order between iterations, and what is known of them.
pub(crate) struct State<'a, T> {
    pub(super) basis: Basis<'a, T>,
    pub(super) spectrum: Spectrum<'a, T>,
    pub(super) estimate: Estimate<'a, T>,
    pub(super) ties: Ties<'a, T>,
    pub(super) links: Links<'a, T>,
    pub(super) work: WorkList<'a, T>,
    pub(super) anchors: Anchors<'a, T>,
}

impl<'a, T: Scalar> State<'a, T> {
    /// The errors and the ties come first in `lists`, where [`Findings`](super::Findings) are.
    #[cfg_attr(vector_unit, inline)]
    #[cfg_attr(not(vector_unit), inline(never))]
    pub fn new(basis: Basis<'a, T>, values: &'a mut [T], mut lists: &'a mut [T]) -> Self {
        lists.fill(T::zero());
        let [error, tied, values_low, links, work, place, negative] =
            take_each(&mut lists, values.len());
        Self {
            basis,
            spectrum: Spectrum::new(values, values_low),
            estimate: Estimate::new(error, &mut lists),
            ties: Ties::new(typed_mut(tied)),
            links: Links::new(typed_mut(links)),
            work: WorkList::new(typed_mut(work)),
            anchors: Anchors { place: typed_mut(place), negative: typed_mut(negative) },
        }
    }

    #[inline(always)]
    pub(super) fn order(&self) -> usize {
        self.spectrum.len()
    }

    /// The estimate of ‖X − X̂‖₂ on some columns.
    pub(super) fn vector_error(&self, goal: &Goal<T>, columns: Range<usize>) -> T {
        let error = goal.rounding() + self.estimate.total(columns);
        if error < T::one() { error } else { no_estimate() }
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
            let is_tied =
                self.spectrum.gap(j - 1, j) < if was_tied { gaps.hold } else { gaps.form };
            if is_tied != was_tied {
                self.estimate.doubt(j - 1..j + 1);
                self.ties.set(j - 1, is_tied);
            }
        }
        for tie in self.ties.iter() {
            self.estimate.share(tie);
        }
    }

    /// `wanted`, widened until what lies outside hardly slows its convergence.
    pub(super) fn closure(&self, wanted: Range<usize>) -> Range<usize> {
        let (n, residuals) = (self.order(), self.estimate.residuals());
        let joined = |j: usize| {
            let clear = (residuals.at(j) + residuals.at(j + 1)) * CLEAR_GAP.get();
            self.ties.joins(j) || self.spectrum.gap(j, j + 1) < clear
        };
        if wanted.is_empty() {
            return wanted;
        }
        let start = (0..wanted.start).rfind(|&j| !joined(j)).map_or(0, |j| j + 1);
        let last = (wanted.end - 1..n - 1).find(|&j| !joined(j)).unwrap_or(n - 1);
        start..last + 1
    }
}
