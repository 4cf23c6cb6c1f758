//! Iterations in which a large cluster is deflated.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, max, min};
use crate::contract::{Readiness, Reason, SMALL_CLUSTER};
use crate::dense::estimate::deflated_value_error;
use crate::dense::pace::Pace;
use crate::dense::solve::Solve;
use crate::dense::sweep::Swept;
use crate::dense::tuning::{
    DEFLATED_ENERGY, DEFLATED_PROJECTIONS, DEFLATED_SWEEPS, OTHERS_AIM, OTHERS_ENERGY,
    OTHERS_SHARE, OWN_SHARE,
};

/// How far the shortcut has got in one solve.
pub(crate) struct Deflation {
    /// Whether it has yet to see the start.
    is_fresh: bool,
    /// What it may still spend.
    sweeps: usize,
    projections: usize,
    may_rotate: bool,
}

impl<T: Scalar> Solve<'_, T> {
    /// Finds the clusters after a rotation, and returns the columns to be judged. If it `may_bound` large clusters, it does.
    fn regroup(&mut self, may_bound: bool, scratch: &mut [T]) -> Range<usize> {
        let (goal, wanted) = (&self.request.goal, &self.request.wanted);
        self.state.sort();
        // A column just too far from a large cluster to join it is the hardest of all to show.
        self.state.update_clusters(goal.cluster_gaps(Readiness::Wide));
        if may_bound {
            self.bound_long_clusters(self.state.closure(wanted.clone()), scratch);
        }
        self.state.update_clusters(goal.cluster_gaps(Readiness::Usual));
        self.state.judged(goal, wanted.clone())
    }
}

impl Deflation {
    pub fn new() -> Self {
        Self {
            is_fresh: true,
            sweeps: DEFLATED_SWEEPS,
            projections: DEFLATED_PROJECTIONS,
            may_rotate: false,
        }
    }

    /// Takes the place of the usual iteration where it is cheaper. It is given the columns that are `judged`.
    pub fn iterate<T: Scalar>(
        &mut self,
        solve: &mut Solve<'_, T>,
        pace: &Pace<T>,
        mut judged: Range<usize>,
        scratch: &mut [T],
    ) -> Option<Swept> {
        let (is_fresh, request) = (core::mem::take(&mut self.is_fresh), solve.request);
        if solve.state.basis.low.is_some() || solve.state.has_mixed_units() {
            return None;
        }
        let resolved =
            if is_fresh { solve.resolve_long_runs(judged.clone(), scratch) } else { Ok(false) };
        let Ok(resolved) = resolved else {
            return Some(Swept { chosen: 0, settled: resolved.map(drop) });
        };
        if resolved {
            let goal = &request.goal;
            judged = solve.regroup(!pace.thorough, scratch);
            let is_met = solve.state.vector_error(goal, judged.clone()) <= goal.largest_estimate();
            if is_met && solve.state.values_are_met(goal, &judged) && !pace.thorough {
                return Some(Swept { chosen: 0, settled: Ok(()) });
            }
        }
        if is_fresh && !resolved {
            solve.state.join_short_runs(judged.clone());
        }
        self.may_rotate = resolved;
        let swept = if pace.thorough { None } else { self.sweep(solve, pace, &judged, scratch) };
        swept.or_else(|| {
            let judged =
                resolved.then(|| solve.state.judged(&request.goal, request.wanted.clone()))?;
            Some(solve.sweep_all(pace, judged, true, scratch))
        })
    }

    /// Refines all columns but those of the largest cluster that is `judged`, and completes that once
    /// they are good enough. Returns nothing if no cluster can be deflated.
    fn sweep<T: Scalar>(
        &mut self,
        solve: &mut Solve<'_, T>,
        pace: &Pace<T>,
        judged: &Range<usize>,
        scratch: &mut [T],
    ) -> Option<Swept> {
        let (n, goal, state) = (solve.state.order(), &solve.request.goal, &solve.state);
        let cluster =
            state.clusters.iter().filter(|it| judged.contains(&it.start)).max_by_key(Range::len)?;
        // All other columns must then be refined, wanted or not.
        if cluster.len() <= SMALL_CLUSTER.max(n - judged.len())
            || state.estimate.is_known(cluster.start)
        {
            return None;
        }
        self.sweeps = self.sweeps.checked_sub(1)?;
        let value_budget = state.value_budget(goal, cluster.start);
        if !state.is_measured(&cluster) {
            solve.measure(&cluster, scratch);
        }
        if !(deflated_value_error(solve.state.within(&cluster), T::zero()) <= value_budget) {
            if core::mem::take(&mut self.may_rotate) {
                return match solve.resolve_again(cluster, scratch) {
                    Ok(()) => {
                        let judged = solve.regroup(false, scratch);
                        self.sweep(solve, pace, &judged, scratch)
                    }
                    cancelled => Some(Swept { chosen: 0, settled: cancelled }),
                };
            }
            // It needs steps to show that it is a cluster.
            cluster.for_each(|j| solve.state.estimate.forget(j));
            return None;
        }

        // The cluster will have the errors of the others, and their squares move its eigenvalues.
        let budget = goal.budget(solve.state.rounding(goal, n));
        let of_values =
            (value_budget / solve.state.scales.norm() * OTHERS_ENERGY.get()).square_root();
        let (distances, rest) = scratch.cut(n);
        (0..n).for_each(|j| distances.set(j, solve.state.distance_to(&cluster, j)));
        solve.state.work.list(0..cluster.start);
        solve.state.work.extend(cluster.end..n);
        let mut swept = solve.sweep(pace, min(budget * OTHERS_AIM.get(), of_values), true, rest);
        solve.state.check_distances(&cluster, distances);
        if swept.settled.is_err() {
            self.sweeps = 0;
        }
        // A link may also have rotated part of the cluster.
        if swept.settled != Err(Reason::Cancelled) && solve.state.is_measured(&cluster) {
            match self.tend(solve, &cluster, budget, scratch) {
                Ok(changed) => swept.chosen += changed,
                Err(cancelled) => swept.settled = Err(cancelled),
            }
        }
        Some(swept)
    }

    /// Completes a `cluster` if the others are good enough, or else gets it out of their way. Returns how
    /// many columns that changed.
    fn tend<T: Scalar>(
        &mut self,
        solve: &mut Solve<'_, T>,
        cluster: &Range<usize>,
        budget: T,
        scratch: &mut [T],
    ) -> Result<usize, Reason> {
        let (state, goal) = (&solve.state, &solve.request.goal);
        let sides = [0..cluster.start, cluster.end..state.order()];
        let is_ready = sides.iter().cloned().flatten().all(|j| state.may_be_left(goal, j));
        let [below, above] = sides.map(|side| state.estimate.total(side));
        let others = (below * below + above * above).square_root();
        if is_ready && others <= budget * OTHERS_SHARE.get() {
            let left = (budget * budget - others * others).square_root();
            let others = others + state.rounding(goal, state.order() - cluster.len());
            solve.complete(
                cluster,
                max(left - others, budget * OWN_SHARE.get()),
                others,
                scratch,
            )?;
            self.sweeps = 0;
            return Ok(cluster.len());
        }
        let bearable = state.nearest_gap(cluster.clone()) * DEFLATED_ENERGY.get();
        if self.projections == 0 || !(state.energy_of(cluster) > bearable) {
            return Ok(0);
        }
        self.projections -= 1;
        solve.project(cluster, scratch)?;
        solve.measure(cluster, scratch);
        Ok(cluster.len())
    }
}
