//! Iterations in which a large tie rests.

use core::ops::Range;

use super::complement::{complete, project};
use super::find::large_tie;
use super::sound::{ROW_LEN, sound};
use crate::base::guarded::Entries;
use crate::base::scalar::{Scalar, max, min};
use crate::base::scratch::ScratchLen;
use crate::ozaki::Factor;
use crate::refine::estimate::{
    check_distances, distance_to_tie, is_sounded, tie_energy, tie_value_error,
};
use crate::refine::pace::Pace;
use crate::refine::sweep::{Solve, Swept};
use crate::refine::tuning::{
    OTHERS_AIM, OTHERS_ENERGY, OTHERS_SHARE, OWN_SHARE, RESTING_ENERGY, RESTING_PROJECTIONS,
    RESTING_SWEEPS,
};

/// What a solve may still spend on that.
pub(super) struct Rest {
    sweeps: usize,
    projections: usize,
}

impl Rest {
    pub fn new() -> Self {
        Self { sweeps: RESTING_SWEEPS, projections: RESTING_PROJECTIONS }
    }

    /// Refines all columns but those of the largest tie that is `judged`, and completes that once
    /// they are good enough. Returns nothing if no tie can rest.
    #[inline(never)]
    pub fn iterate<T: Scalar>(
        &mut self,
        (solve, a): (&mut Solve<'_, '_, '_, '_, T>, Factor<'_, T>),
        pace: &Pace<T>,
        judged: &Range<usize>,
    ) -> Option<Swept> {
        let (n, goal) = (solve.state.order(), &solve.task.goal);
        let needed = ScratchLen::matrix(solve.state.height(), ROW_LEN)
            .and(solve.corrector.room().products)
            .least();
        let tie = large_tie(solve.state, judged).filter(|_| needed <= solve.scratch.len())?;
        self.sweeps = self.sweeps.checked_sub(1)?;
        let value_budget = solve.state.value_budget(goal, tie.start);
        if !is_sounded(&solve.state.estimate, tie.clone())
            && !(tie_value_error(sound(solve, a, &tie), T::zero()) <= value_budget)
        {
            // It needs steps, or another rotation, to show that it is a tie.
            tie.for_each(|j| solve.state.estimate.forget(j));
            return None;
        }

        // The tie will have the errors of the others, and their squares move its eigenvalues.
        let budget = goal.budget(solve.state.rounding(goal, n));
        let of_values =
            (value_budget / solve.state.scales.norm() * OTHERS_ENERGY.get()).square_root();
        let mut swept = sweep_beside(solve, pace, &tie, min(budget * OTHERS_AIM.get(), of_values));
        if swept.settled.is_err() {
            self.sweeps = 0;
        }
        // A link may also have rotated part of the tie.
        if swept.corrected.is_ok() && is_sounded(&solve.state.estimate, tie.clone()) {
            swept.chosen += self.tend((solve, a), &tie, budget);
        }
        Some(swept)
    }

    /// Completes a `tie` if the others are good enough, or else gets it out of their way. Returns how
    /// many columns that changed.
    fn tend<T: Scalar>(
        &mut self,
        (solve, a): (&mut Solve<'_, '_, '_, '_, T>, Factor<'_, T>),
        tie: &Range<usize>,
        budget: T,
    ) -> usize {
        let (state, goal) = (&*solve.state, &solve.task.goal);
        let sides = [0..tie.start, tie.end..state.order()];
        let is_ready = sides.iter().cloned().flatten().all(|j| state.may_be_left(goal, j));
        let [below, above] = sides.map(|side| state.estimate.total(side));
        let others = (below * below + above * above).square_root();
        if is_ready && others <= budget * OTHERS_SHARE.get() {
            let left = (budget * budget - others * others).square_root();
            let others = others + state.rounding(goal, state.order() - tie.len());
            complete(solve, a, tie, (max(left - others, budget * OWN_SHARE.get()), others));
            self.sweeps = 0;
            return tie.len();
        }
        let bearable = state.nearest_gap(tie.clone()) * RESTING_ENERGY.get();
        if self.projections == 0 || !(tie_energy(&state.estimate, tie.clone()) > bearable) {
            return 0;
        }
        self.projections -= 1;
        project(solve, tie);
        sound(solve, a, tie);
        tie.len()
    }
}

/// A sweep of all columns but those of a `tie`.
#[inline(never)]
fn sweep_beside<T: Scalar>(
    solve: &mut Solve<'_, '_, '_, '_, T>,
    pace: &Pace<T>,
    tie: &Range<usize>,
    budget: T,
) -> Swept {
    let n = solve.state.order();
    let (mut solve, distances) = solve.holding(n);
    (0..n).for_each(|j| distances.set(j, distance_to_tie(&solve.state.spectrum, tie, j)));
    solve.state.work.clear();
    solve.state.work.extend(0..tie.start);
    solve.state.work.extend(tie.end..n);
    let swept = solve.sweep(pace, budget, true);
    check_distances(&mut solve.state.estimate, &solve.state.spectrum, tie, distances);
    swept
}
