//! Crowds: many eigenvalues that the start could not tell apart, as kernels and matrices of low rank
//! have. Most of them end in one large tie, and steps on that would be nearly all of the cost.
//!
//! So a crowd is rotated once, and its tie then *rests* while the other columns are refined. In the
//! end it is found as their complement. Each stage is measured, and where one falls short the usual
//! iterations take over.

mod complement;
mod find;
mod sound;

use core::ops::Range;

use self::complement::{complete, project};
use self::find::{large_tie, next_blur, tie_small_blurs, widened};
use self::sound::{ROW_LEN, sound};
use super::cluster::rotate_crowd;
use super::correct::defect;
use super::estimate::{is_sounded, tie_energy, tie_value_error};
use super::goal::{Goal, Readiness, SMALL_TIE};
use super::pace::Pace;
use super::state::State;
use super::sweep::{Solve, Swept};
use super::tuning::{
    CROWD_DEFECT, CROWD_ROUNDING, CROWD_WIDTH, DIRECT_ORDER, LEAST_REACH, OTHERS_AIM,
    OTHERS_ENERGY, OTHERS_SHARE, OWN_SHARE, RESOLVING_NOISE, RESTING_ENERGY, RESTING_PROJECTIONS,
    RESTING_SWEEPS,
};
use crate::base::scalar::{Ratio, Scalar, max, min, real};
use crate::base::scratch::ScratchLen;

/// How far the shortcut has got in one solve.
pub(crate) struct Crowds {
    /// Whether it has yet to see the start.
    fresh: bool,
    /// The iterations that a tie may still rest for.
    patience: usize,
    /// How often it may still be projected before the end.
    projections: usize,
}

impl Crowds {
    pub fn new() -> Self {
        Self { fresh: true, patience: RESTING_SWEEPS, projections: RESTING_PROJECTIONS }
    }

    /// A [`Shortcut`](super::driver::Shortcut).
    pub fn iterate<T: Scalar>(
        &mut self,
        solve: &mut Solve<'_, '_, '_, '_, T>,
        pace: &Pace<T>,
        mut judged: Range<usize>,
    ) -> Option<Swept> {
        let (n, goal, fresh) =
            (solve.state.order(), &solve.task.goal, core::mem::take(&mut self.fresh));
        if n <= DIRECT_ORDER || solve.state.basis.low.is_some() || solve.state.has_mixed_units() {
            return None;
        }
        let rotated = fresh && rotate_crowds(solve, judged.clone());
        if rotated {
            solve.state.sort();
            // A column just too far from a large tie to join it is the hardest of all to show.
            solve.state.update_ties(goal.tie_gaps(Readiness::Wide));
            judged = solve.state.closure(judged);
        } else if fresh {
            tie_small_blurs(solve.state, judged.clone());
        }
        if let Some(tie) = self.resting_tie(solve, &judged).filter(|_| !pace.thorough) {
            return Some(self.sweep_beside(solve, pace, &tie));
        }
        rotated.then(|| {
            let budget = goal.budget(solve.state.rounding(goal, judged.len()));
            solve.state.work.clear();
            solve.state.work.extend(judged);
            solve.sweep(pace, budget, true)
        })
    }

    /// The tie that may rest in this iteration. It has been sounded.
    fn resting_tie<T: Scalar>(
        &mut self,
        solve: &mut Solve<'_, '_, '_, '_, T>,
        judged: &Range<usize>,
    ) -> Option<Range<usize>> {
        let needed =
            ScratchLen::matrix(solve.state.order(), ROW_LEN).and(solve.corrector.room().products);
        let may_rest = self.patience > 0 && needed.least() <= solve.scratch.len();
        let tie = large_tie(solve.state, judged).filter(|_| may_rest)?;
        if !is_sounded(&solve.state.estimate, tie.clone()) {
            let within = sound(solve, &tie);
            let error = tie_value_error(within, T::zero());
            // It needs steps, or another rotation, to show that it is a tie.
            if !(error <= solve.state.value_budget(&solve.task.goal, tie.start)) {
                self.patience -= 1;
                return None;
            }
        }
        Some(tie)
    }

    /// Refines all columns but those of a `tie`, and completes that once they are good enough.
    fn sweep_beside<T: Scalar>(
        &mut self,
        solve: &mut Solve<'_, '_, '_, '_, T>,
        pace: &Pace<T>,
        tie: &Range<usize>,
    ) -> Swept {
        let (n, goal) = (solve.state.order(), &solve.task.goal);
        let (sides, count) = ([0..tie.start, tie.end..n], n - tie.len());
        let budget = goal.budget(solve.state.rounding(goal, n));
        // The tie will have the errors of the others, and their squares move its eigenvalues.
        let of_values = solve.state.value_budget(goal, tie.start) / solve.state.scales.norm();
        let aim = min(budget * OTHERS_AIM.get(), (of_values * OTHERS_ENERGY.get()).sqrt());
        solve.state.work.clear();
        sides.iter().for_each(|side| solve.state.work.extend(side.clone()));
        let mut swept = solve.sweep(pace, aim, true);
        self.patience = if swept.settled.is_ok() { self.patience - 1 } else { 0 };

        let state = &*solve.state;
        // A link may have rotated part of the tie.
        let is_current = swept.corrected.is_ok() && is_sounded(&state.estimate, tie.clone());
        let is_ready =
            is_current && sides.iter().cloned().flatten().all(|j| state.may_be_left(goal, j));
        let energy = tie_energy(&state.estimate, tie.clone());
        let [below, above] = sides.map(|side| state.estimate.total(side));
        let others = below.hypot(above);
        if is_ready && others <= budget * OTHERS_SHARE.get() {
            let left = (budget * budget - others * others).sqrt();
            let others = others + state.rounding(goal, count);
            complete(solve, tie, (max(left - others, budget * OWN_SHARE.get()), others));
            swept.chosen += tie.len();
            self.patience = 0;
        } else if is_current
            && self.projections > 0
            && energy > state.nearest_gap(tie.clone()) * RESTING_ENERGY.get()
        {
            self.projections -= 1;
            // What the tie has of the other columns is in their way.
            project(solve, tie);
            sound(solve, tie);
        }
        swept
    }
}

/// Rotates each crowd among some columns, with its neighbours. Returns whether there was any.
fn rotate_crowds<T: Scalar>(
    solve: &mut Solve<'_, '_, '_, '_, T>,
    mut columns: Range<usize>,
) -> bool {
    let Solve { task, corrector, state, scratch, .. } = solve;
    let (n, u, room, mut any) = (state.order(), T::UNIT_ROUNDOFF, corrector.room(), false);
    let spare = scratch.len().saturating_sub(room.block).saturating_sub(room.products.least());
    let fits = |range: &Range<usize>| ScratchLen::matrix(range.len(), range.len()).least() <= spare;
    while let Some(crowd) = next_blur(state, columns.clone()) {
        columns.start = crowd.end;
        if crowd.len() <= SMALL_TIE || !fits(&crowd) {
            continue;
        }
        if !(any || defect(*corrector, state, scratch) <= u * real(n) * CROWD_DEFECT.get()) {
            break;
        }
        let (noise, reach) = plan_rotation(&task.goal, state, crowd.clone());
        let range = Some(widened(state, crowd.clone(), reach)).filter(fits).unwrap_or(crowd);
        (columns.start, any) = (range.end, true);
        rotate_crowd(*corrector, state, range, noise, scratch);
    }
    any
}

/// The relative noise that the rotation of a `crowd` aims at, and how far beyond it should reach.
fn plan_rotation<T: Scalar>(goal: &Goal<T>, state: &State<'_, T>, crowd: Range<usize>) -> (T, T) {
    let (u, size, norm) = (T::UNIT_ROUNDOFF, real::<T>(crowd.len()), state.scales.norm());
    let scale = state.scales.least(crowd);
    // What each column may add to the error of a tied eigenvalue.
    let each = goal.tied_value_budget(scale, norm) / norm / size.sqrt();
    let may_be_one_tie =
        goal.tie_gaps(Readiness::Usual).form * scale * size > u * CROWD_WIDTH.get() * norm;
    let resolving = real::<T>(state.order()).sqrt() * u * u * RESOLVING_NOISE.get();
    // The rotation rounds by u of its width, and leaves the squared residuals over its reach.
    let Ratio(power, root) = LEAST_REACH;
    let least = T::power_of_two(-T::PRECISION * power as i32 / root as i32);
    let reach = max(least, min(u.sqrt(), each / u * CROWD_ROUNDING.get()));
    (if may_be_one_tie { each } else { min(each, resolving) }, reach * norm)
}
