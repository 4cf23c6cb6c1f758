//! The automatic method: survey, then choose, correct, rotate and decide, until it is met.

use core::ops::Range;

use super::begin::{begin, start_afresh};
use super::choose::choose_columns;
use super::cluster::rotate_links;
use super::correct::{self, Aim, Corrector, correct_columns, defect};
use super::estimate::bound_by_residuals;
use super::finish::{Outcome, settle_values};
use super::given::Start;
use super::goal::Readiness;
use super::journal::Journal;
use super::pace::{Pace, Shortfall};
use super::report::Reason;
use super::state::State;
use super::task::Task;
use crate::base::guarded::Parts;
use crate::base::scalar::{Scalar, sum_of_squares};
use crate::base::scratch::ScratchLen;

/// The scratch that it wants, besides the lists of its state.
pub(crate) const fn scratch_len(n: usize, max_cluster: usize) -> ScratchLen {
    correct::scratch_len(n, max_cluster)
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
    let (mut given, mut judged) = (task.start == Start::Given, 0..0);
    loop {
        // The ordinary solver's vectors are orthonormal, to its rounding.
        let defect = if given { defect(corrector, state, scratch) } else { T::zero() };
        assess(task, state, defect);
        let reached = iterate(task, corrector, state, journal, &mut judged, scratch);
        use Reason::{ClusterTooLarge, Diverged, Stalled};
        if !(given && matches!(reached, Err(Stalled | Diverged | ClusterTooLarge { .. }))) {
            settle_values(corrector, state, scratch);
            journal.charge(corrector.spent(), state.order());
            return Outcome { reached, judged };
        }
        (given, journal.summary.restarted) = (false, true);
        start_afresh(task, corrector, state, scratch);
    }
}

/// Ties surveyed columns, and estimates their errors. `defect` is ‖I − X̂X̂ᵀ‖.
#[inline(never)]
fn assess<T: Scalar>(task: &Task<'_, T>, state: &mut State<'_, T>, defect: T) {
    state.ties.clear();
    state.update_ties(task.goal.tie_gaps(Readiness::Usual));
    state.estimate.set_rounding_squared(T::zero());
    bound_by_residuals(&mut state.estimate, &state.spectrum, &state.ties, defect);
}

/// Iterates from assessed columns. Its outcome is about the `judged` ones.
fn iterate<T: Scalar>(
    task: &Task<'_, T>,
    corrector: &mut dyn Corrector<T>,
    state: &mut State<'_, T>,
    journal: &mut Journal<'_, T>,
    judged: &mut Range<usize>,
    scratch: &mut [T],
) -> Result<(), Reason> {
    let (goal, mut pace) = (&task.goal, Pace::new(task.polish));
    if decide(task, state, &pace, journal, judged).is_none() && !task.polish {
        return Ok(());
    }
    while journal.summary.iterations < task.max_iterations {
        let done = journal.summary.iterations;
        let columns = if pace.takes_all { 0..state.order() } else { judged.clone() };
        let target = choose_columns(state, goal, columns, (done, pace.thorough), scratch);
        let aim = Aim::new(goal, &pace, target, done + 1 == task.max_iterations);
        let chosen = state.work.len();
        let corrected = correct_columns(corrector, state, &aim, journal, scratch);
        let settled = rotate_links(corrector, state, &aim, scratch);
        let shortfall = decide(task, state, &pace, journal, judged);

        corrected?;
        let observed = journal.record(state, corrector.spent(), chosen, false);
        let Some(shortfall) = shortfall else { return Ok(()) };
        observed?;
        pace.note(shortfall, settled)?;
    }
    Err(Reason::IterationLimit)
}

/// Sorts and ties the columns, and finds those to be `judged`. Returns nothing if they meet the goal.
#[inline(never)]
fn decide<T: Scalar>(
    task: &Task<'_, T>,
    state: &mut State<'_, T>,
    pace: &Pace<T>,
    journal: &mut Journal<'_, T>,
    judged: &mut Range<usize>,
) -> Option<Shortfall<T>> {
    let goal = &task.goal;
    state.scales.set_norm(state.spectrum.norm());
    state.sort();
    state.update_ties(goal.tie_gaps(pace.readiness));
    *judged = state.closure(task.wanted.clone());
    journal.summary.estimate = state.vector_error(goal, judged.clone());
    let values_are_met = judged.clone().all(|j| state.value_is_met(goal, j));
    if values_are_met && journal.summary.estimate <= goal.largest_estimate() {
        return None;
    }
    let budget = goal.budget(state.rounding(goal, judged.len()));
    let watched = if pace.takes_all { 0..state.order() } else { judged.clone() };
    Some(Shortfall {
        squares: sum_of_squares(state.estimate.errors().part(watched)),
        level: state.scales.level(),
        only_rounding: values_are_met && state.estimate.total(judged.clone()) < budget,
    })
}
