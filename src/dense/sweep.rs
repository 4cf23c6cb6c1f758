//! The work of one iteration: choose, correct and rotate.

use core::ops::Range;

use super::choose::choose_columns;
use super::pace::Pace;
use super::plan::Aim;
use super::solve::Solve;
use crate::base::scalar::Scalar;
use crate::contract::Reason;

/// How a sweep went.
#[derive(Clone, Copy)]
pub(crate) struct Swept {
    /// The columns that were worked on.
    pub chosen: usize,
    /// Why some linked range was left as it is, or [`Reason::Cancelled`].
    pub settled: Result<(), Reason>,
}

impl<T: Scalar> Solve<'_, T> {
    /// A [`sweep`](Self::sweep) of a range of columns, with the whole budget.
    pub fn sweep_all(
        &mut self,
        pace: &Pace<T>,
        columns: Range<usize>,
        in_earnest: bool,
        scratch: &mut [T],
    ) -> Swept {
        let goal = &self.request.goal;
        let budget = goal.budget(self.state.rounding(goal, columns.len()));
        self.state.work.list(columns);
        self.sweep(pace, budget, in_earnest, scratch)
    }

    /// Works on those columns of the work list that its `budget` has no room for. With
    /// `in_earnest`, no step is a cheap one that only sets up the next.
    pub fn sweep(
        &mut self,
        pace: &Pace<T>,
        budget: T,
        in_earnest: bool,
        scratch: &mut [T],
    ) -> Swept {
        let (goal, done) = (&self.request.goal, self.summary.iterations);
        let target = choose_columns(&mut self.state, goal, budget, done, pace, scratch);
        let mut aim =
            Aim::new(goal, pace, target, in_earnest || done + 1 == self.request.max_iterations);
        aim.for_proof = self.known.is_some();
        let chosen = self.state.work.len();
        let settled =
            self.correct_columns(&aim, scratch).and_then(|()| self.rotate_links(&aim, scratch));
        Swept { chosen, settled }
    }
}
