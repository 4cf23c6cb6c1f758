//! The automatic method: survey, then choose, correct, settle clusters and decide, until it is met.

use core::ops::Range;

use super::begin::{begin, start_afresh};
use super::choose::choose_columns;
use super::cluster::settle_clusters;
use super::correct::{self, Aim, Corrector, correct_columns};
use super::estimate::bound_by_residuals;
use super::finish::Outcome;
use super::given::Start;
use super::journal::Journal;
use super::pace::Pace;
use super::report::Reason;
use super::state::{LISTS, State};
use super::task::Task;
use crate::base::guarded::Parts;
use crate::base::scalar::{Scalar, largest_or_nan, sum_of_squares};
use crate::base::scratch::ScratchLen;

pub(crate) const fn scratch_len(n: usize, max_cluster: usize) -> ScratchLen {
    ScratchLen::matrix(n, LISTS).and(correct::scratch_len(n, max_cluster))
}

/// Refines until the estimate is within δ. A caller's start that fails is replaced, once.
pub(crate) fn refine<T: Scalar>(
    task: &Task<'_, T>,
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    journal: &mut Journal<'_, T>,
    scratch: &mut [T],
) -> Outcome {
    begin(task, corrector, state, scratch);
    journal.summary.restarted |= task.start == Start::Hopeless;
    let mut judged = 0..0;
    let mut reached = iterate(task, corrector, state, journal, &mut judged, scratch);
    let failed =
        matches!(reached, Err(Reason::Stalled | Reason::Diverged | Reason::ClusterTooLarge { .. }));
    if failed && task.start == Start::Given {
        journal.summary.restarted = true;
        start_afresh(task, corrector, state, scratch);
        reached = iterate(task, corrector, state, journal, &mut judged, scratch);
    }
    journal.charge(corrector.spent(), state.order());
    Outcome { reached, judged }
}

/// Iterates from surveyed columns. Its outcome is about the `judged` ones.
fn iterate<T: Scalar>(
    task: &Task<'_, T>,
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    journal: &mut Journal<'_, T>,
    judged: &mut Range<usize>,
    scratch: &mut [T],
) -> Result<(), Reason> {
    let (goal, mut pace) = (&task.goal, Pace::new(task.goal.first_readiness(), task.polish));
    state.ties.clear();
    state.update_ties(goal.tie_gaps(state.spectrum.norm(), pace.readiness));
    bound_by_residuals(&mut state.estimate, &state.spectrum, &state.ties, scratch);
    if decide(task, state, &pace, journal, judged) && !task.polish {
        return Ok(());
    }

    while journal.summary.iterations < task.max_iterations {
        let stage = (journal.summary.iterations, pace.thorough);
        let target = choose_columns(state, goal, judged.clone(), stage, scratch);
        let (chosen, aim) = (state.work.len(), Aim::new(goal, state, &pace, target));
        let corrected = correct_columns(corrector, state, aim, journal, scratch);
        let settled = settle_clusters(corrector, state, goal, pace.readiness, scratch);
        let met = decide(task, state, &pace, journal, judged);

        corrected?;
        let observed = journal.record(state, corrector.spent(), chosen, false);
        if met {
            return Ok(());
        }
        observed?;
        pace.note(sum_of_squares(state.estimate.errors().part(judged.clone())), settled)?;
    }
    Err(Reason::IterationLimit)
}

/// Sorts and ties the columns, finds those to be `judged`, and says whether they meet the goal.
#[inline(never)]
fn decide<T: Scalar>(
    task: &Task<'_, T>,
    state: &mut State<'_, T>,
    pace: &Pace<T>,
    journal: &mut Journal<'_, T>,
    judged: &mut Range<usize>,
) -> bool {
    let norm = state.spectrum.norm();
    state.sort();
    state.update_ties(task.goal.tie_gaps(norm, pace.readiness));
    *judged = state.closure(if pace.takes_all { 0..state.order() } else { task.wanted.clone() });
    journal.summary.estimate = state.vector_error(&task.goal, judged.clone());
    let value_error = largest_or_nan(state.estimate.value_errors().part(judged.clone()));
    task.goal.is_met(journal.summary.estimate, value_error, norm)
}
