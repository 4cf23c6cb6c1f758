//! The work of one iteration: choose, correct and rotate.

use core::ops::Range;

use super::choose::choose_columns;
use super::cluster::rotate_links;
use super::correct::{Aim, Corrector, correct_columns};
use super::journal::Journal;
use super::pace::Pace;
use super::state::State;
use super::task::Task;
use crate::base::guarded::Parts;
use crate::base::scalar::Scalar;
use crate::contract::Reason;

/// What every stage of a solve works with.
pub(crate) struct Solve<'a, 't, 's, 'j, T> {
    pub task: &'a Task<'t, T>,
    pub corrector: &'a mut dyn Corrector<T>,
    pub state: &'a mut State<'s, T>,
    pub journal: &'a mut Journal<'j, T>,
    pub scratch: &'a mut [T],
}

/// How a sweep went.
#[derive(Clone, Copy)]
pub(crate) struct Swept {
    /// The columns that were worked on.
    pub chosen: usize,
    /// [`Reason::Cancelled`], if it was.
    pub corrected: Result<(), Reason>,
    /// Why some linked range was left as it is.
    pub settled: Result<(), Reason>,
}

impl<'t, 's, 'j, T: Scalar> Solve<'_, 't, 's, 'j, T> {
    /// The same solve, with the first `len` elements of its scratch set aside.
    pub(super) fn holding(&mut self, len: usize) -> (Solve<'_, 't, 's, 'j, T>, &mut [T]) {
        let Self { task, corrector, state, journal, scratch } = self;
        let (held, scratch) = scratch.cut(len);
        (Solve { task, corrector: *corrector, state, journal, scratch }, held)
    }

    /// A [`sweep`](Self::sweep) of a range of columns, with the whole budget.
    #[inline(always)]
    pub(super) fn sweep_all(
        &mut self,
        pace: &Pace<T>,
        columns: Range<usize>,
        in_earnest: bool,
    ) -> Swept {
        let goal = &self.task.goal;
        let budget = goal.budget(self.state.rounding(goal, columns.len()));
        self.state.work.clear();
        self.state.work.extend(columns);
        self.sweep(pace, budget, in_earnest)
    }

    /// Works on those columns of the work list that its `budget` has no room for. With
    /// `in_earnest`, no step is a cheap one that only sets up the next.
    #[inline(always)]
    pub(super) fn sweep(&mut self, pace: &Pace<T>, budget: T, in_earnest: bool) -> Swept {
        let Self { task, corrector, state, journal, scratch } = self;
        let done = journal.summary.iterations;
        let target = choose_columns(state, &task.goal, budget, (done, pace.thorough), scratch);
        let aim = Aim::new(&task.goal, pace, target, in_earnest || done + 1 == task.max_iterations);
        let chosen = state.work.len();
        let corrected = correct_columns(*corrector, state, &aim, journal, scratch);
        Swept { chosen, corrected, settled: rotate_links(*corrector, state, &aim, scratch) }
    }
}
