//! What to try next when iterations stop gaining, and when to give up.

use super::tuning::{
    FAILURES_TO_BE_THOROUGH, FAILURES_TO_TAKE_ALL, PATIENCE, PROGRESS, SCALE_PROGRESS,
    SPARED_FAILURES, STILL,
};
use crate::base::scalar::{Scalar, min, ratio};
use crate::contract::{Readiness, Reason};

/// Where an iteration has left a solve that is short of its goal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortfall<T> {
    /// The sum of the squared errors. It still falls while the estimate says "unknown".
    pub squares: T,
    /// The largest error of an eigenvalue, over its budget.
    pub values: T,
    /// Whether it worked on so few columns that it cost next to nothing.
    pub was_cheap: bool,
    /// That of the [scales](super::columns::Scales::level).
    pub level: i64,
    /// Whether the rounding of the output is all that is in the way.
    pub only_rounding: bool,
}

impl<T: Scalar> Shortfall<T> {
    /// Whether all columns are known, and nothing has changed much since an `earlier` one.
    fn is_like(&self, earlier: &Self) -> bool {
        let is_near = |now: T, before: T| (now - before).abs() <= before * STILL.get();
        self.squares < T::one()
            && is_near(self.squares, earlier.squares)
            && is_near(self.values, earlier.values)
    }
}

/// The remedies in force. A stall may be the fault of a cheap plan, of a neighbour that was left
/// alone, or of a gap just too wide for a cluster; they are tried in that order.
#[derive(Debug)]
pub(crate) struct Pace<T> {
    /// Whether the next iteration spares no cost.
    pub thorough: bool,
    /// Whether the columns that are not wanted are refined too.
    pub takes_all: bool,
    pub(super) readiness: Readiness,
    /// The least sum of squared errors so far, and the lowest level.
    best: (T, i64),
    /// Where the iteration before left it.
    last: Option<Shortfall<T>>,
    /// About the fewest unknown columns since all are taken.
    unknown: T,
    /// The iterations in a row that have not gained enough on either.
    failures: usize,
    /// The cheap ones that were not counted.
    spared: usize,
}

impl<T: Scalar> Pace<T> {
    #[inline]
    pub fn new(thorough: bool) -> Self {
        let (best, unknown) = ((T::infinity(), i64::MAX), T::infinity());
        Self {
            thorough,
            takes_all: false,
            readiness: Readiness::Usual,
            best,
            last: None,
            unknown,
            failures: 0,
            spared: 0,
        }
    }

    /// Takes in an iteration.
    ///
    /// # Errors
    ///
    /// What kept links from being `settled`, if the iteration also gained nothing; or
    /// [`Reason::Rounding`] or [`Reason::Stalled`], once no remedy is left.
    pub(super) fn note(
        &mut self,
        left: Shortfall<T>,
        settled: Result<(), Reason>,
    ) -> Result<(), Reason> {
        if left.only_rounding {
            // Its bound is sharpest when all columns were rounded in one sweep.
            if self.thorough && self.takes_all {
                return Err(Reason::Rounding);
            }
            (self.thorough, self.takes_all) = (true, true);
            return Ok(());
        }
        let is_nearer = left.squares < self.best.0 * PROGRESS.get();
        let gained = is_nearer || left.level < self.best.1 - SCALE_PROGRESS;
        // An unknown column counts 1. While they become known one by one, it is too soon to give up.
        if self.takes_all && left.squares < self.unknown - ratio(1, 2) {
            (self.unknown, self.failures) = (left.squares, self.failures.min(FAILURES_TO_TAKE_ALL));
        }
        self.best = (min(self.best.0, left.squares), self.best.1.min(left.level));
        // Errors that were read before a step are often all that is left, and one more shows them gone.
        if !gained && left.was_cheap && left.squares < T::one() && self.spared < SPARED_FAILURES {
            self.spared += 1;
            return settled;
        }
        self.failures = if gained { 0 } else { self.failures + 1 };
        if !gained {
            settled?;
        }
        // The same remedy would only do the same again.
        if self.last.replace(left).is_some_and(|last| left.is_like(&last)) && !gained {
            let remedies = [FAILURES_TO_BE_THOROUGH, FAILURES_TO_TAKE_ALL, PATIENCE];
            self.failures =
                remedies.into_iter().find(|&at| at >= self.failures).unwrap_or(PATIENCE);
        }
        // A few columns whose scales keep falling have far to go, and a cheap plan takes them only some bits at a time.
        self.thorough =
            self.failures >= FAILURES_TO_BE_THOROUGH || (gained && !is_nearer && left.was_cheap);
        self.takes_all |= self.failures >= FAILURES_TO_TAKE_ALL;
        if self.failures >= PATIENCE {
            // Wider clusters come last, as they undo what is known of their columns.
            if core::mem::replace(&mut self.readiness, Readiness::Wide) == Readiness::Wide {
                return Err(Reason::Stalled);
            }
            self.failures = PATIENCE / 2;
        }
        Ok(())
    }
}
