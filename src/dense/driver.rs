//! The automatic method: survey, then choose, correct, rotate and decide, until it is met.

use core::ops::Range;

use super::deflation::Deflation;
use super::finish::Outcome;
use super::pace::{Pace, Shortfall};
use super::solve::Solve;
use super::step::Against;
use super::tuning::{CHEAP_ITERATION, SALVAGING_PASSES, USUAL_DEFECT};
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Ratio, Scalar, max, real, sum_of_squares};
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
            match self.iterate(is_given, &mut deflation, &mut judged, scratch) {
                Err(Stalled | Diverged | ClusterTooLarge { .. }) if is_given => is_given = false,
                Err(reason) if reason != Cancelled && !self.request.polish => {
                    self.salvage(&mut judged, scratch)?;
                    return Ok(Outcome { reached: Err(reason), judged });
                }
                reached => return Ok(Outcome { reached, judged }),
            }
            self.start_afresh(scratch)?;
            deflation = Deflation::new();
        }
    }

    /// Steps that fall short may have left the columns less orthogonal than they found them. This makes them so
    /// again, and moves the best known the least. If they are past that, the ordinary solver's are better.
    fn salvage(&mut self, judged: &mut Range<usize>, scratch: &mut [T]) -> Result<(), Stop> {
        let (n, mass) = (self.state.order(), self.state.scales.mass);
        let usual = mass.roundoff * real(n) * USUAL_DEFECT.get();
        for _ in 0..if self.summary.iterations > 0 { SALVAGING_PASSES } else { 0 } {
            if self.defect(scratch) <= usual {
                return Ok(());
            }
            self.state.work.list(0..n);
            self.state.work.sort_by(self.state.estimate.error);
            let passed = self.subtract_overlaps(Against::BetterKnown, Some(mass.roundoff), scratch);
            let estimate = &mut self.state.estimate;
            (0..n).for_each(|j| {
                estimate
                    .set_error(j, estimate.error.at(j) + estimate.correction.at(j) + mass.roundoff)
            });
            self.decide(&Pace::new(false), judged);
            if passed.is_err() {
                return Ok(());
            }
        }
        if self.summary.iterations > 0
            && !(self.defect(scratch) <= usual * mass.condition.square_root())
        {
            self.start_afresh(scratch)?;
            self.assess(false, scratch);
            self.decide(&Pace::new(false), judged);
        }
        Ok(())
    }

    /// Finds the clusters of surveyed columns, and estimates their errors.
    fn assess(&mut self, is_given: bool, scratch: &mut [T]) {
        // The ordinary solver's vectors are orthonormal to its rounding, but in a pencil to about κ·u only.
        let has_mass = self.operator().b.is_some();
        let defect = match (is_given, has_mass) {
            (true, _) => self.rough_defect(scratch),
            (false, true) => self.defect(scratch),
            (false, false) => T::zero(),
        };
        self.first_defect = (is_given || has_mass).then_some(defect);
        // A start was normalised, in a pencil by duals that are right to its rounding.
        let of_start = if has_mass { self.state.scales.mass.roundoff } else { T::zero() };
        let stretched = if is_given { of_start } else { defect * LENGTH_BY_DEFECT.get() };
        let state = &mut self.state;
        state.clusters.clear();
        state.focus = 0..state.order();
        state.update_clusters(self.request.goal.cluster_gaps(Readiness::Usual));
        state.estimate.rounding_squared = T::zero();
        state.bound_by_residuals(defect, stretched);
        state.orient(0..state.order(), scratch);
        self.duals.forget(usize::MAX);
    }

    /// Iterates from assessed columns. Its outcome is about the `judged` ones.
    fn iterate(
        &mut self,
        is_given: bool,
        deflation: &mut Deflation,
        judged: &mut Range<usize>,
        scratch: &mut [T],
    ) -> Result<(), Reason> {
        let mut pace = Pace::new(self.request.polish);
        if self.decide(&pace, judged).is_none() && !self.request.polish {
            return Ok(());
        }
        if is_given && self.is_stale(judged.clone()) {
            return Err(Stalled);
        }
        while self.summary.iterations < self.request.max_iterations {
            let mut columns = judged.clone();
            if pace.takes_all {
                (columns, self.state.focus) = (0..self.state.order(), 0..self.state.order());
            }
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
                let was_cheap = swept.chosen * CHEAP_ITERATION < self.state.order();
                pace.note(Shortfall { was_cheap, ..shortfall }, swept.settled)?;
            }
        }
        Err(Reason::IterationLimit)
    }

    /// Sorts the columns, finds their clusters, and those to be `judged`. Returns nothing if they meet the goal.
    fn decide(&mut self, pace: &Pace<T>, judged: &mut Range<usize>) -> Option<Shortfall<T>> {
        let (goal, state) = (&self.request.goal, &mut self.state);
        state.scales.note(&state.spectrum);
        state.sort();
        state.update_clusters(goal.cluster_gaps(pace.readiness));
        *judged = state.judged(goal, self.request.wanted.clone());
        self.summary.estimate = state.vector_error(goal, judged.clone());
        let values_are_met = state.values_are_met(goal, judged);
        if values_are_met && self.summary.estimate <= goal.largest_estimate() {
            return None;
        }
        let budget = goal.budget(state.rounding(goal, judged.len()));
        let watched = if pace.takes_all { 0..state.order() } else { judged.clone() };
        Some(Shortfall {
            squares: sum_of_squares(state.estimate.error.part(watched)),
            values: judged
                .clone()
                .map(|j| state.value_error(j) / state.value_budget(goal, j))
                .fold(T::zero(), max),
            was_cheap: false,
            level: state.scales.level(),
            only_rounding: values_are_met && state.estimate.total(judged.clone()) < budget,
        })
    }
}
