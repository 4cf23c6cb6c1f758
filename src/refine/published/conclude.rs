//! A published method from end to end: the iteration, its check, and the choice of what to return.

use super::method::Published;
use super::rule::Rule;
use crate::base::guarded::Entries;
use crate::base::scalar::{Ratio, Scalar, largest_or_nan, min, real, sum_of_squares};
use crate::base::scratch::ScratchLen;
use crate::contract::{Reason, no_estimate};
use crate::matrix::MatMut;
use crate::problem::Problem;
use crate::refine::begin::begin;
use crate::refine::correct::{Aim, Corrector, Sliced, correct_columns, survey};
use crate::refine::estimate::{NORM_STEPS, spectral_norm};
use crate::refine::finish::{Outcome, settle_values};
use crate::refine::given::Start;
use crate::refine::journal::Journal;
use crate::refine::pace::Pace;
use crate::refine::state::State;
use crate::refine::task::Task;
use crate::refine::tuning::{CHECK_NOISE, THOROUGH_AIM, VALUE_STEPS};
use crate::simd::dispatch;
use crate::simd::vector::distance;

/// Two orthonormal vectors cannot both be within this of a third. From analysis.
const SAME_VECTOR: Ratio = Ratio(1, 2);

/// The scratch that it wants, besides the lists of its state.
pub(crate) const fn scratch_len(n: usize) -> ScratchLen {
    Sliced::<f32>::unblocked_len(n, ScratchLen::matrix(n, n).and(ScratchLen::matrix(n, n)))
}

/// Iterates with `slices` slices of A: by a `rule`, or with none by the symmetric product.
pub(crate) fn refine<T: Scalar>(
    (task, problem): (&Task<'_, T>, &Problem<'_, T>),
    (slices, rule): (usize, Option<Rule>),
    state: &mut State<'_, T>,
    journal: &mut Journal<'_, T>,
    mut scratch: &mut [T],
) -> Outcome {
    let n = state.order();
    let mut sliced = Sliced::new(task.engine, problem, &mut scratch);
    begin(task, &mut sliced, state, scratch);
    journal.summary.restarted = task.start == Start::Hopeless;
    state.estimate.doubt(0..n);

    let [e, mut other] = [(); 2].map(|()| MatMut::take(&mut scratch, n, n));
    other.assign(state.basis.high.as_ref());
    let mut method = Published { task, sliced, state, journal, e, other, scratch };
    let stopped = method.iterate(slices, rule);
    let reached = method.conclude(stopped);
    settle_values(&mut method.sliced, method.state, method.scratch);
    method.journal.charge(method.sliced.spent(), method.state);
    Outcome { reached, judged: 0..n }
}

impl<T: Scalar> Published<'_, '_, '_, T> {
    /// Checks the iterate, whatever `stopped` the iteration. If it falls short, the start may be the
    /// better: these methods cut the vectors to what δ calls for, and may then not get them back.
    fn conclude(&mut self, stopped: Result<(), Reason>) -> Result<(), Reason> {
        self.state.basis.normalise(self.task.engine.kernel, self.scratch);
        self.state.sort();
        let cancelled = stopped == Err(Reason::Cancelled);
        if !cancelled && self.check()? {
            return Ok(());
        }
        let untouched = self.journal.summary.iterations == 0 && !cancelled;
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
        let correction = largest_or_nan(self.state.estimate.corrections());
        (self.journal.summary.estimate, self.state.links.next_range(0).is_some(), correction)
    }

    /// Whether some column of the start is too far from the iterate's to be the better one, and too
    /// near to be that of another eigenvalue.
    fn start_is_worse(&self) -> bool {
        let (x, estimate) = (&self.state.basis.high, self.journal.summary.estimate);
        dispatch!(self.task.engine.kernel, T, |simd| (0..x.columns()).any(
            #[inline(always)]
            |j| {
                let distance = distance(simd, x.column(j), self.other.column(j));
                estimate + estimate < distance && distance < SAME_VECTOR.get()
            }
        ))
    }

    /// Makes the other vectors the basis, of which nothing is then known.
    fn change_places(&mut self) {
        let Self { sliced, state, journal, e, other, scratch, .. } = self;
        e.assign(other.as_ref());
        other.assign(state.basis.high.as_ref());
        state.basis.high.assign(e.as_ref());
        survey(sliced, state, 0..e.rows(), true, scratch);
        state.sort();
        state.estimate.doubt(0..e.rows());
        journal.summary.estimate = no_estimate();
    }

    /// Measures the error of the vectors as they are: the correction that they still need, found
    /// with exact slices, and what that would leave. Returns whether they meet the goal.
    fn check(&mut self) -> Result<bool, Reason> {
        let (n, goal, state) = (self.state.order(), &self.task.goal, &*self.state);
        let gap = |j: usize| state.spectrum.gap(j - 1, j) / state.scales.of(j - 1..j + 1);
        let gap = (1..n).map(gap).fold(T::one(), min);
        let noise = gap * goal.tolerance() / real::<T>(n).square_root() * CHECK_NOISE.get();
        self.measure(self.sliced.whole_plan(state, noise))?;

        let Self { task, sliced, state, journal, e, scratch, .. } = self;
        let estimate =
            state.vector_error(goal, 0..n) + spectral_norm(task.engine.kernel, e.as_ref(), scratch);
        sliced.spent().multiply_adds += NORM_STEPS as u64 * n as u64 * n as u64;
        journal.summary.estimate = if estimate < T::one() { estimate } else { no_estimate() };
        for j in 0..n {
            let error = state.estimate.errors().at(j) + sum_of_squares(e.column(j)).square_root();
            state.estimate.set_error(j, error);
        }
        state.sort();
        // It is too late to cancel.
        let _ = journal.record(state, sliced.spent(), n, true);
        self.mend_values()
    }

    /// An eigenvalue much nearer to zero than to its neighbours asks more of its vector than δ. Such
    /// columns get steps of the automatic method, and so do any that have just changed their rank.
    /// Returns whether the goal is then met.
    fn mend_values(&mut self) -> Result<bool, Reason> {
        let Self { task, sliced, state, journal, scratch, .. } = self;
        let (n, goal, checked) = (state.order(), &task.goal, journal.summary.estimate);
        let aim =
            Aim::new(goal, &Pace::new(true), goal.least_rounding() * THOROUGH_AIM.get(), true);
        let mut squares = T::zero();
        for step in 0..VALUE_STEPS + 1 {
            state.work.clear();
            for j in 0..n {
                if !state.may_be_left(goal, j) {
                    state.work.extend(j..j + 1);
                }
            }
            let within = journal.summary.estimate <= goal.largest_estimate();
            if !within || state.work.len() == 0 || step == VALUE_STEPS {
                return Ok(within && state.work.len() == 0);
            }
            let corrected = correct_columns(sliced, state, &aim, journal, scratch);
            for slot in 0..state.work.len() {
                squares += state
                    .estimate
                    .total(state.work.column(slot)..state.work.column(slot) + 1)
                    .powi(2);
            }
            state.sort();
            let estimate = checked + squares.square_root() + state.estimate.rounding();
            journal.summary.estimate = if estimate < T::one() { estimate } else { no_estimate() };
            corrected?;
        }
        Ok(false)
    }
}
