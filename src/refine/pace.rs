//! What to try next when iterations stop gaining, and when to give up.

use super::goal::Readiness;
use super::report::Reason;
use super::tuning::{FAILURES_TO_BE_THOROUGH, FAILURES_TO_TAKE_ALL, PATIENCE, PROGRESS};
use crate::base::scalar::{Scalar, min};

/// The remedies in force. A stall may be the fault of a cheap plan, of a neighbour that was left
/// alone, or of a gap just too wide for a tie; they are tried in that order.
#[derive(Debug)]
pub(super) struct Pace<T> {
    /// Whether the next iteration spares no cost.
    pub thorough: bool,
    /// Whether the columns that are not wanted are refined too.
    pub takes_all: bool,
    pub readiness: Readiness,
    /// The least sum of squared errors so far.
    best: T,
    /// The iterations in a row that have not gained enough on it.
    failures: usize,
}

impl<T: Scalar> Pace<T> {
    #[inline]
    pub fn new(readiness: Readiness, thorough: bool) -> Self {
        Self { thorough, takes_all: false, readiness, best: T::infinity(), failures: 0 }
    }

    /// Takes in an iteration that left these `squares` of errors. They still fall while the
    /// estimate says "unknown".
    ///
    /// # Errors
    ///
    /// What kept clusters from being `settled`, if the iteration also gained nothing; or
    /// [`Reason::Stalled`] once no remedy is left.
    pub fn note(&mut self, squares: T, settled: Result<(), Reason>) -> Result<(), Reason> {
        self.failures = if squares < self.best * PROGRESS.get() { 0 } else { self.failures + 1 };
        self.best = min(self.best, squares);
        if self.failures > 0 {
            settled?;
        }
        self.thorough = self.failures >= FAILURES_TO_BE_THOROUGH;
        if self.thorough && self.readiness == Readiness::Narrow {
            self.readiness = Readiness::Usual;
        }
        self.takes_all |= self.failures >= FAILURES_TO_TAKE_ALL;
        if self.failures >= PATIENCE {
            // Wider ties come last, as they undo what is known of their columns.
            if core::mem::replace(&mut self.readiness, Readiness::Wide) == Readiness::Wide {
                return Err(Reason::Stalled);
            }
            self.failures = PATIENCE / 2;
        }
        Ok(())
    }
}
