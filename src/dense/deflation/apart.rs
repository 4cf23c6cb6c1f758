//! A large cluster that lies well apart from the other eigenvalues is often good enough as the start gives it.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, sum_of_squares};
use crate::base::scratch::take;
use crate::contract::SMALL_CLUSTER;
use crate::dense::estimate::deflated_value_error;
use crate::dense::solve::Solve;
use crate::dense::state::pieces;
use crate::dense::tuning::APART_SHARE;

impl<T: Scalar> Solve<'_, T> {
    /// Bounds each large cluster among some `columns` by its residuals, where that will do.
    pub(super) fn bound_long_clusters(&mut self, mut columns: Range<usize>, scratch: &mut [T]) {
        let mut defect = None;
        while !columns.is_empty() {
            let cluster = self.state.clusters.around(columns.start);
            columns.start = cluster.end;
            // With no defect at all it would be this good, which costs nothing to see.
            let none = scratch.part_mut(0..cluster.len());
            none.fill(T::zero());
            if cluster.len() > SMALL_CLUSTER && self.would_do(&cluster, T::zero(), none).is_some() {
                let defect = *defect.get_or_insert_with(|| self.rough_defect(scratch));
                self.bound_apart(&cluster, defect, scratch);
            }
        }
    }

    fn bound_apart(&mut self, cluster: &Range<usize>, defect: T, mut scratch: &mut [T]) {
        let errors = take(&mut scratch, cluster.len());
        self.overlaps(cluster, cluster.clone(), errors, scratch);
        let Some(clear) = self.would_do(cluster, defect, errors) else { return };
        let (within, state) = (self.measure(cluster, scratch), &mut self.state);
        let energy = sum_of_squares(state.estimate.residual.part(cluster.clone())) / clear;
        let value_error = deflated_value_error(within, energy);
        if !(value_error <= state.value_budget(&self.request.goal, cluster.start)) {
            return;
        }
        for (j, &error) in cluster.clone().zip(&*errors) {
            state.estimate.set_error(j, error);
            state.estimate.value_error.set(j, value_error);
            state.estimate.energy.set(j, state.estimate.residual.at(j).powi(2) / clear);
        }
        let [before, wanted, after] = pieces(&self.request.wanted, cluster.clone());
        if !wanted.is_empty() {
            state.focus.start = if before.is_empty() { state.focus.start } else { wanted.start };
            state.focus.end = if after.is_empty() { state.focus.end } else { wanted.end };
        }
    }

    /// [Bounds](crate::dense::state::State::bound_cluster) a `cluster`, from the `lengths` of the rows of its defect.
    /// That does if it is within the budget, or if few of the columns are wanted and can have steps.
    fn would_do(&self, cluster: &Range<usize>, defect: T, lengths: &mut [T]) -> Option<T> {
        let (goal, clear) =
            (&self.request.goal, self.state.bound_cluster(cluster, defect, lengths)?);
        let [_, wanted, _] = pieces(&self.request.wanted, cluster.clone());
        let is_cut = (1..cluster.len() / 2).contains(&wanted.len());
        let allowed = goal.budget(goal.least_rounding()) * APART_SHARE.get();
        (is_cut || sum_of_squares(lengths).square_root() <= allowed).then_some(clear)
    }
}
