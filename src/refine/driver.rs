//! The automatic method: survey, then choose, correct, rotate and decide, until it is met.

use core::ops::Range;

use super::begin::{begin, start_afresh};
use super::correct::defect;
use super::crowd::Crowds;
use super::estimate::bound_by_residuals;
use super::finish::{Outcome, settle_values};
use super::given::Start;
use super::journal::Journal;
use super::pace::{Pace, Shortfall};
use super::state::State;
use super::sweep::Solve;
use super::task::Task;
use crate::base::guarded::Parts;
use crate::base::scalar::{Scalar, sum_of_squares};
use crate::contract::Readiness;
use crate::contract::Reason;

/// Refines until the estimate is within δ. A caller's start that fails is replaced, once.
pub(crate) fn refine<T: Scalar>(
    solve: &mut Solve<'_, '_, '_, '_, T>,
    crowds: &mut Crowds<'_, T>,
) -> Outcome {
    let task = solve.task;
    let (mut given, mut judged) = (begin(task, solve.corrector, solve.state, solve.scratch), 0..0);
    solve.journal.summary.restarted |= task.start == Start::Hopeless;
    loop {
        let Solve { corrector, state, scratch, .. } = solve;
        let defects = if given {
            (defect(*corrector, state, scratch), T::zero())
        } else {
            corrector.defect_of_start(state.basis.high.as_ref(), scratch)
        };
        assess(task, state, defects);
        let reached = iterate(solve, crowds, &mut judged);
        let Solve { corrector, state, journal, scratch, .. } = solve;
        use Reason::{ClusterTooLarge, Diverged, Stalled};
        if !(given && matches!(reached, Err(Stalled | Diverged | ClusterTooLarge { .. }))) {
            settle_values(*corrector, state, scratch);
            journal.charge(corrector.spent(), state);
            return Outcome { reached, judged };
        }
        (given, journal.summary.restarted) = (false, true);
        start_afresh(task, *corrector, state, scratch);
    }
}

/// Ties surveyed columns, and estimates their errors. The `defects` are those of the basis and of a length.
#[inline(never)]
fn assess<T: Scalar>(task: &Task<'_, T>, state: &mut State<'_, T>, defects: (T, T)) {
    state.ties.clear();
    state.update_ties(task.goal.tie_gaps(Readiness::Usual));
    state.estimate.set_rounding_squared(T::zero());
    bound_by_residuals(&mut state.estimate, &state.spectrum, &state.ties, defects);
}

/// Iterates from assessed columns. Its outcome is about the `judged` ones.
fn iterate<T: Scalar>(
    solve: &mut Solve<'_, '_, '_, '_, T>,
    crowds: &mut Crowds<'_, T>,
    judged: &mut Range<usize>,
) -> Result<(), Reason> {
    let (task, mut pace) = (solve.task, Pace::new(solve.task.polish));
    if decide(task, solve.state, &pace, solve.journal, judged).is_none() && !task.polish {
        return Ok(());
    }
    while solve.journal.summary.iterations < task.max_iterations {
        let columns = if pace.takes_all { 0..solve.state.order() } else { judged.clone() };
        let cut_short = crowds.iterate(solve, &pace, columns.clone());
        let swept = cut_short.unwrap_or_else(|| solve.sweep_all(&pace, columns, false));
        let Solve { corrector, state, journal, .. } = solve;
        let shortfall = decide(task, state, &pace, journal, judged);

        swept.corrected?;
        let observed = journal.record(state, corrector.spent(), swept.chosen, false);
        let Some(shortfall) = shortfall else { return Ok(()) };
        observed?;
        // A shortcut keeps its own patience.
        if cut_short.is_none() {
            pace.note(shortfall, swept.settled)?;
        }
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
