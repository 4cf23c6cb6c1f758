//! A published method from end to end: the iteration, its check, and the choice of what to return.

use super::method::Algorithm;
use super::rule::Rule;
use crate::base::guarded::Entries;
use crate::base::scalar::{Ratio, Scalar, largest_or_nan, min, real, sum_of_squares};
use crate::contract::{Reason, no_estimate};
use crate::dense::estimate::{NORM_STEPS, spectral_norm};
use crate::dense::finish::Outcome;
use crate::dense::pace::Pace;
use crate::dense::plan::Aim;
use crate::dense::solve::Solve;
use crate::dense::tuning::{CHECK_NOISE, THOROUGH_AIM, VALUE_STEPS};
use crate::matrix::MatMut;

/// Two orthonormal vectors cannot both be within this of a third. From analysis.
const SAME_VECTOR: Ratio = Ratio(1, 2);

/// The choice of a method, for a real standard problem.
#[derive(Clone, Copy)]
pub(crate) struct Published<T> {
    pub slices: usize,
    /// With none, the product is the symmetric one.
    rule: Option<Rule>,
    /// A pointer, so that a program which never chooses one links none.
    run: fn(Self, &mut Solve<'_, T>, &mut [T]) -> Outcome,
}

impl<T: Scalar> Published<T> {
    pub const fn new(slices: usize, rule: Option<Rule>) -> Self {
        Self { slices, rule, run: Self::run }
    }

    /// Goes on from the first vectors.
    pub(crate) fn refine(self, solve: &mut Solve<'_, T>, scratch: &mut [T]) -> Outcome {
        (self.run)(self, solve, scratch)
    }

    fn run(self, solve: &mut Solve<'_, T>, mut scratch: &mut [T]) -> Outcome {
        let n = solve.state.order();
        solve.state.estimate.doubt(0..n);
        let [e, mut other] = MatMut::take_each(&mut scratch, (n, n));
        other.assign(solve.state.basis.high.as_ref());
        let mut algorithm = Algorithm { solve, e, other, scratch };
        let stopped = algorithm.iterate(self.slices, self.rule);
        Outcome { reached: algorithm.conclude(stopped), judged: 0..n }
    }
}

impl<T: Scalar> Algorithm<'_, '_, T> {
    /// Checks the iterate, whatever `stopped` the iteration. If it falls short, the start may be the
    /// better: these methods cut the vectors to what δ calls for, and may then not get them back.
    fn conclude(&mut self, stopped: Result<(), Reason>) -> Result<(), Reason> {
        self.solve.normalise(false, self.scratch);
        self.solve.state.sort();
        let cancelled = stopped == Err(Reason::Cancelled);
        if !cancelled && self.check()? {
            return Ok(());
        }
        let untouched = self.solve.summary.iterations == 0 && !cancelled;
        if !untouched && !self.start_is_worse() {
            let iterate = self.standing();
            self.change_places();
            if !cancelled && self.check()? {
                return Ok(());
            }
            if !cancelled && iterate < self.standing() {
                self.change_places();
                self.check()?;
            }
        }
        stopped.and(Err(Reason::Stalled))
    }

    /// What vectors are compared by, the less the better.
    fn standing(&self) -> (T, bool, T) {
        let Solve { state, summary, .. } = &self.solve;
        (
            summary.estimate,
            state.links.next_range(0).is_some(),
            largest_or_nan(state.estimate.correction),
        )
    }

    /// Whether some column of the start is too far from the iterate's to be the better one, and too
    /// near to be that of another eigenvalue.
    fn start_is_worse(&self) -> bool {
        let (basis, estimate) = (&self.solve.state.basis, self.solve.summary.estimate);
        let distance = |j: usize| basis.kernel.distance(basis.high.column(j), self.other.column(j));
        (0..self.other.columns())
            .map(distance)
            .any(|it| estimate + estimate < it && it < SAME_VECTOR.get())
    }

    /// Makes the other vectors the basis, of which nothing is then known.
    fn change_places(&mut self) {
        let Self { solve, e, other, scratch } = self;
        e.assign(other.as_ref());
        other.assign(solve.state.basis.high.as_ref());
        solve.state.basis.high.assign(e.as_ref());
        solve.resurvey(0..e.rows(), true, scratch);
        solve.state.sort();
        solve.summary.estimate = no_estimate();
    }

    /// Measures the error of the vectors as they are: the correction that they still need, found
    /// with exact slices, and what that would leave. Returns whether they meet the goal.
    fn check(&mut self) -> Result<bool, Reason> {
        let (n, goal, state) = (self.e.columns(), &self.solve.request.goal, &self.solve.state);
        let gap = |j: usize| state.spectrum.gap(j - 1, j) / state.scales.of(j - 1..j + 1);
        let gap = (1..n).map(gap).fold(T::one(), min);
        let noise = gap * goal.tolerance() / real::<T>(n).square_root() * CHECK_NOISE.get();
        self.measure(self.solve.planner().whole(noise))?;

        let Self { solve, e, scratch, .. } = self;
        solve.operator().count(NORM_STEPS as u64 * n as u64 * n as u64);
        let state = &mut solve.state;
        let estimate = state.vector_error(goal, 0..n)
            + spectral_norm(state.basis.kernel, e.as_ref(), solve.probes.seed, scratch);
        solve.summary.estimate = if estimate < T::one() { estimate } else { no_estimate() };
        for j in 0..n {
            state.estimate.set_error(
                j,
                state.estimate.error.at(j) + sum_of_squares(e.column(j)).square_root(),
            );
        }
        state.sort();
        // It is too late to cancel.
        let _ = solve.record(n, true);
        self.mend_values()
    }

    /// An eigenvalue much nearer to zero than to its neighbours asks more of its vector than δ. Such
    /// columns get steps of the automatic method, and so do any that have just changed their rank.
    /// Returns whether the goal is then met.
    fn mend_values(&mut self) -> Result<bool, Reason> {
        let Self { solve, scratch, .. } = self;
        let (goal, checked, mut squares) = (&solve.request.goal, solve.summary.estimate, T::zero());
        let aim =
            Aim::new(goal, &Pace::new(true), goal.least_rounding() * THOROUGH_AIM.get(), true);
        for step in 0..VALUE_STEPS + 1 {
            let (state, within) =
                (&mut solve.state, solve.summary.estimate <= goal.largest_estimate());
            state.work.list(0..0);
            for j in 0..state.order() {
                if !state.may_be_left(goal, j) {
                    state.work.extend(j..j + 1);
                }
            }
            if !within || state.work.len() == 0 || step == VALUE_STEPS {
                return Ok(within && state.work.len() == 0);
            }
            let (corrected, state) = (solve.correct_columns(&aim, scratch), &mut solve.state);
            for j in (0..state.work.len()).map(|slot| state.work.column(slot)) {
                squares += state.estimate.total(j..j + 1).powi(2);
            }
            state.sort();
            let estimate =
                checked + squares.square_root() + state.estimate.rounding_squared.square_root();
            solve.summary.estimate = if estimate < T::one() { estimate } else { no_estimate() };
            corrected?;
        }
        Ok(false)
    }
}
