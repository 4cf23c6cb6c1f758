//! The end of a solve: the outputs in their final form, and its status.

use core::ops::Range;

use super::columns::ALONE;
use super::solve::Solve;
use super::state::{State, pieces};
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, largest_or_nan, min, real, sum_of_squares};
use crate::contract::{Delivery, Reason, find_pivot};

/// How a method ended.
pub(crate) struct Outcome {
    pub reached: Result<(), Reason>,
    /// The columns that this is about.
    pub judged: Range<usize>,
}

impl<T: Scalar> Solve<'_, T> {
    /// Fixes the signs, takes the pairs back to the caller's units, and completes the summary.
    pub fn finish(
        &mut self,
        outcome: Outcome,
        mut values_low: Option<&mut [T]>,
        scratch: &mut [T],
    ) {
        self.settle_values(scratch);
        self.fix_signs(outcome.judged.clone(), scratch);
        let Self { problem, request, state, summary, .. } = self;
        let (operator, goal, judged) =
            (&problem.operator, &request.goal, state.whole_clusters(outcome.judged));
        let State { spectrum, estimate, clusters, focus, .. } = state;
        let mut delivery =
            Delivery::new(goal, operator.scale, spectrum.norm(), values_low.is_some());
        for cluster in clusters.iter() {
            let value_errors = estimate.value_error.part_mut(cluster.clone());
            value_errors.fill(largest_or_nan(value_errors));
            // Its columns hold equal shares of its error, but any one may have all of it.
            let [before, within, after] = pieces(focus, cluster.clone());
            let error = sum_of_squares(estimate.error.part(if within.is_empty() {
                cluster.clone()
            } else {
                within.clone()
            }))
            .square_root();
            cluster.for_each(|j| estimate.set_error(j, error));
            if !within.is_empty() {
                [before, after].into_iter().for_each(|resting| estimate.doubt(resting));
            }
        }
        for j in 0..spectrum.len() {
            estimate.set_error(j, estimate.error.at(j) * real(ALONE) + goal.least_rounding());
            let is_judged = judged.contains(&j);
            let value = delivery.value(spectrum.get(j), estimate.value_error.at(j), is_judged);
            spectrum.set(j, value.high.into());
            values_low.iter_mut().for_each(|values_low| values_low.set(j, value.low));
            estimate.value_error.set(j, value.error);
            clusters.set(j, is_judged && clusters.joins(j));
        }
        for (units, word) in problem
            .units
            .iter()
            .cycle()
            .zip([&mut state.basis.high].into_iter().chain(&mut state.basis.low))
        {
            (0..word.columns()).for_each(|j| units.unscale(word.column_mut(j)));
        }
        summary.products += operator.products(state.order());
        let ending = delivery.close(outcome.reached, summary);
        let _ = summary.conclude(goal, ending, operator.b.is_some());
    }

    /// Gives each eigenvalue whose column is unknown an error that holds for its rank.
    fn settle_values(&mut self, scratch: &mut [T]) {
        if !(largest_or_nan(self.state.estimate.error) < T::one()) {
            // No part of an entry of the scaled matrix reaches 2.
            let (height, mass) = (self.state.height(), self.state.scales.mass);
            let most = self.operator().b.map_or(real(2 * height), |_| mass.most_value(height));
            self.state.bound_unknown_values(self.defect(scratch), most);
        }
    }

    /// Makes the pivot of each real column positive. Complex ones that are known have their phases already.
    ///
    /// Where a tie has chosen the pivot and a negative component came out larger, the two exchange their sizes. So the rule
    /// for signs holds for the numbers as they stand too. What that moves is added to the estimate, if there is room.
    fn fix_signs(&mut self, judged: Range<usize>, scratch: &mut [T]) {
        let Self { problem, request, state, summary, .. } = self;
        let unit = |k: usize| problem.units.map_or(T::one(), |units| units.factors.at(k));
        // A polished column must keep its small residual.
        let may_move = !request.polish && state.basis.low.is_none();
        let room =
            min(request.goal.largest_estimate() - summary.estimate, T::UNIT_ROUNDOFF.square_root());
        let mut all_moved = T::zero();
        for j in 0..if request.keep_signs { 0 } else { state.order() } {
            if state.basis.parts() > 1 {
                if !state.estimate.is_known(j) {
                    state.orient(j..j + 1, scratch);
                }
                continue;
            }
            let (error, x) = (state.component_error(j), state.basis.high.column(j));
            let square = |k: usize| (x.at(k) * unit(k)).powi(2);
            let [pivot, largest] =
                [error, T::zero()].map(|error| find_pivot(x.len(), square, |k| error * unit(k)));
            let sign =
                if pivot.is_some_and(|k| x.at(k) < T::zero()) { -T::one() } else { T::one() };
            for word in [&mut state.basis.high].into_iter().chain(&mut state.basis.low) {
                // Adding zero clears the sign of a zero.
                word.column_mut(j).iter_mut().for_each(|x| *x = *x * sign + T::zero());
            }

            let (Some(p), Some(m), x) = (pivot, largest, state.basis.high.column_mut(j)) else {
                continue;
            };
            let [ahead, behind] = [-x.at(m) * unit(m) / unit(p), -x.at(p) * unit(p) / unit(m)];
            let moved = sum_of_squares(&[ahead - x.at(p), behind - x.at(m)]).square_root()
                * state.scales.mass.stretch;
            let with_it = sum_of_squares(&[all_moved, moved]).square_root();
            if may_move && judged.contains(&j) && x.at(m) < T::zero() && with_it < room {
                x.set(p, ahead);
                x.set(m, behind);
                state.estimate.set_error(j, state.estimate.error.at(j) + moved);
                all_moved = with_it;
            }
        }
        summary.estimate += all_moved;
    }
}
