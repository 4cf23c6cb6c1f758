//! The end of a solve: the outputs in their final form, and its status.

use core::ops::Range;

use super::columns::{ALONE, Phases};
use super::solve::Solve;
use super::state::State;
use crate::base::guarded::Entries;
use crate::base::scalar::{Ratio, Scalar, largest_or_nan, real};
use crate::contract::{Delivery, Reason};
use crate::problem::fix_sign;

/// A phase that is applied in working precision moves a column by this many u.
const ROUGH_PHASE: Ratio = Ratio(6, 1);

/// The share of the squared room for raising pivots, so that the sum does not round above δ.
const RAISED_SHARE: Ratio = Ratio(7, 8);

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
        let (operator, goal, keep_signs) =
            (self.operator(), &self.request.goal, self.request.keep_signs);
        let State { spectrum, estimate, clusters, .. } = &mut self.state;
        let mut delivery =
            Delivery::new(goal, operator.scale, spectrum.norm(), values_low.is_some());
        // The columns of a cluster hold equal shares of its error, but any one may have all of it.
        for cluster in clusters.iter() {
            let error = estimate.error.at(cluster.start) * real::<T>(cluster.len()).square_root();
            cluster.for_each(|j| estimate.set_error(j, error));
        }
        for j in 0..spectrum.len() {
            estimate.set_error(j, estimate.error.at(j) * real(ALONE) + goal.least_rounding());
            let is_judged = outcome.judged.contains(&j);
            let value = delivery.value(spectrum.get(j), estimate.value_error.at(j), is_judged);
            spectrum.set(j, value.high.into());
            values_low.iter_mut().for_each(|values_low| values_low.set(j, value.low));
            estimate.value_error.set(j, value.error);
            clusters.set(j, is_judged && clusters.joins(j));
        }
        let Self { problem, state, summary, .. } = self;
        if let Some(phases) = state.basis.phases().filter(|_| !keep_signs) {
            summary.estimate +=
                settle_pivots(phases, state, &outcome.judged, goal.tolerance() - summary.estimate);
        }
        for j in 0..state.order() {
            let mut words = [Some(&mut state.basis.high), state.basis.low.as_mut()]
                .map(|word| Some(word?.column_mut(j)));
            problem
                .units
                .iter()
                .for_each(|units| words.iter_mut().flatten().for_each(|word| units.unscale(word)));
            let [high, low] = words;
            if !keep_signs && operator.parts == 1 && high.is_some_and(fix_sign) {
                low.into_iter().flatten().for_each(|x| *x = -*x);
            }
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
}

/// Sees that the first largest component of each complex column is real and positive, and returns
/// what that moves the `judged` ones by.
///
/// Rounding may have left another component an ulp larger than an equal pivot. The pivot is then
/// raised, unless that would take more than the `room` that δ has left.
fn settle_pivots<T: Scalar>(
    phases: Phases<'_, T>,
    state: &mut State<'_, T>,
    judged: &Range<usize>,
    room: T,
) -> T {
    let (State { basis, estimate, scales, clusters, .. }, mut squares) = (state, T::zero());
    let (mut first, mut in_cluster) = (0, T::zero());
    for j in 0..basis.high.columns() {
        let (x, mut moved) = (basis.high.column_mut(j), T::zero());
        // A column that was rotated in the last iteration has had no phase yet.
        if phases.pivot(x).is_none() {
            phases.orient_roughly(x);
            basis.low.as_mut().into_iter().for_each(|low| low.column_mut(j).fill(T::zero()));
            moved = scales.mass.roundoff * ROUGH_PHASE.get();
        }
        if let Some((place, needed)) = phases.pivot(x).filter(|_| basis.low.is_none()) {
            let raised = needed - x.at(place);
            if room < T::zero()
                || squares + (moved + raised).powi(2) < room * room * RAISED_SHARE.get()
            {
                x.set(place, needed);
                moved += raised;
            }
        }
        squares += if judged.contains(&j) { moved * moved } else { T::zero() };
        // A move within a cluster turns its nearest true basis, so all its columns share in it.
        in_cluster += moved * moved;
        if !clusters.joins(j) {
            (first..j + 1).for_each(|i| {
                estimate.set_error(i, estimate.error.at(i) + in_cluster.square_root())
            });
            (first, in_cluster) = (j + 1, T::zero());
        }
    }
    squares.square_root()
}
