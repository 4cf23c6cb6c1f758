//! The automatic method: survey, then choose, correct, rotate and decide, until it is met.

use core::ops::Range;

use super::deflation::Deflation;
use super::finish::Outcome;
use super::pace::{Pace, Shortfall};
use super::solve::Solve;
use crate::base::guarded::Subslices;
use crate::base::scalar::{Ratio, Scalar, sum_of_squares};
use crate::base::watch::Stop;
use crate::contract::Reason::{Cancelled, ClusterTooLarge, Diverged, Stalled};
use crate::contract::{Readiness, Reason};

/// A squared length within d of 1 has a root within this many d of 1, for any d up to 1/2. From analysis.
const LENGTH_BY_DEFECT: Ratio = Ratio(3, 5);

impl<T: Scalar> Solve<'_, T> {
    /// Refines the first vectors until the estimate is within δ. If they are `given` by the caller and fail, they
    /// are replaced.
    pub fn refine(&mut self, mut is_given: bool, scratch: &mut [T]) -> Result<Outcome, Stop> {
        let (mut deflation, mut judged) = (Deflation::new(), 0..0);
        loop {
            self.assess(is_given, scratch);
            match self.iterate(&mut deflation, &mut judged, scratch) {
                Err(Stalled | Diverged | ClusterTooLarge { .. }) if is_given => is_given = false,
                reached => return Ok(Outcome { reached, judged }),
            }
            self.start_afresh(scratch)?;
        }
    }

    /// Finds the clusters of surveyed columns, and estimates their errors.
    fn assess(&mut self, is_given: bool, scratch: &mut [T]) {
        // The ordinary solver's vectors are orthonormal to its rounding, but in a pencil to about κ·u only.
        let has_mass = self.operator().b.is_some();
        let defect = if is_given || has_mass { self.defect(scratch) } else { T::zero() };
        let state = &mut self.state;
        state.clusters.clear();
        state.update_clusters(self.request.goal.cluster_gaps(Readiness::Usual));
        state.estimate.rounding_squared = T::zero();
        state.bound_by_residuals(
            defect,
            if is_given { T::zero() } else { defect * LENGTH_BY_DEFECT.get() },
        );
    }

    /// Iterates from assessed columns. Its outcome is about the `judged` ones.
    fn iterate(
        &mut self,
        deflation: &mut Deflation,
        judged: &mut Range<usize>,
        scratch: &mut [T],
    ) -> Result<(), Reason> {
        let mut pace = Pace::new(self.request.polish);
        if self.decide(&pace, judged).is_none() && !self.request.polish {
            return Ok(());
        }
        while self.summary.iterations < self.request.max_iterations {
            let columns = if pace.takes_all { 0..self.state.order() } else { judged.clone() };
            let cut_short = deflation.iterate(self, &pace, columns.clone(), scratch);
            let swept = cut_short.unwrap_or_else(|| self.sweep_all(&pace, columns, false, scratch));
            let shortfall = self.decide(&pace, judged);
            if swept.settled == Err(Cancelled) {
                return swept.settled;
            }
            let observed = self.record(swept.chosen, false);
            let Some(shortfall) = shortfall else { return Ok(()) };
            observed?;
            // A shortcut keeps its own patience.
            if cut_short.is_none() {
                pace.note(shortfall, swept.settled)?;
            }
        }
        Err(Reason::IterationLimit)
    }

    /// Sorts the columns, finds their clusters, and those to be `judged`. Returns nothing if they meet the goal.
    fn decide(&mut self, pace: &Pace<T>, judged: &mut Range<usize>) -> Option<Shortfall<T>> {
        let (goal, state) = (&self.request.goal, &mut self.state);
        state.scales.set_norm(state.spectrum.norm());
        state.sort();
        state.update_clusters(goal.cluster_gaps(pace.readiness));
        *judged = state.closure(self.request.wanted.clone());
        self.summary.estimate = state.vector_error(goal, judged.clone());
        let values_are_met = judged.clone().all(|j| state.value_is_met(goal, j));
        if values_are_met && self.summary.estimate <= goal.largest_estimate() {
            return None;
        }
        let budget = goal.budget(state.rounding(goal, judged.len()));
        let watched = if pace.takes_all { 0..state.order() } else { judged.clone() };
        Some(Shortfall {
            squares: sum_of_squares(state.estimate.error.part(watched)),
            level: state.scales.level(),
            only_rounding: values_are_met && state.estimate.total(judged.clone()) < budget,
        })
    }
}
