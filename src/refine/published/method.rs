//! The iteration, and the check that ends it.

use super::rule::{Rule, scheme};
use crate::arith::compensated::dot_on;
use crate::base::guarded::{Entries, steps};
use crate::base::scalar::{Ratio, Scalar, largest_or_nan, ratio, real, sum_of_squares};
use crate::base::scratch::ScratchLen;
use crate::matrix::MatMut;
use crate::refine::begin::begin;
use crate::refine::cluster::{Use, transform};
use crate::refine::correct::{Block, Corrector, Plan, Sliced, defect, find_residuals};
use crate::refine::estimate::{
    Limits, NORM_STEPS, error_after_step, read_components, spectral_norm,
};
use crate::refine::finish::Outcome;
use crate::refine::given::Start;
use crate::refine::journal::Journal;
use crate::refine::report::{Reason, no_estimate};
use crate::refine::state::{LISTS, State};
use crate::refine::task::Task;
use crate::refine::tuning::{
    CHECK_NOISE, PUBLISHED_GROWTH, PUBLISHED_LARGE, PUBLISHED_LINK_ANGLE, PUBLISHED_PROGRESS,
};
use crate::simd::dispatch;
use crate::simd::vector::dot;

/// The step normalises to first order only, which leaves at most this many times the square of its
/// length. From analysis.
const UNNORMALISED: Ratio = Ratio(2, 1);

pub(crate) const fn scratch_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, LISTS).and(Sliced::<f32>::unblocked_len(n, ScratchLen::matrix(n, n)))
}

/// Iterates with `slices` slices of A: by a `rule`, or with none by the symmetric product.
pub(crate) fn refine<T: Scalar>(
    task: &Task<'_, T>,
    (slices, rule): (usize, Option<Rule>),
    state: &mut State<'_, T>,
    journal: &mut Journal<'_, T>,
    mut scratch: &mut [T],
) -> Outcome {
    let n = state.order();
    let mut sliced = Sliced::new(task.engine, &task.problem, &mut scratch);
    begin(task, &mut sliced, state, scratch);
    journal.summary.restarted = task.start == Start::Hopeless;
    state.estimate.doubt(0..n);
    state.work.extend(0..n);

    let e = MatMut::take(&mut scratch, n, n);
    let mut method = Published { task, sliced, state, journal, e, scratch };
    let mut reached = method.iterate(slices, rule);
    method.state.basis.normalise(task.engine.kernel, method.scratch);
    method.state.sort();
    if reached != Err(Reason::Cancelled) {
        reached = method.check().and_then(|met| if met { Ok(()) } else { reached });
    }
    method.journal.charge(method.sliced.spent(), n);
    Outcome { reached, judged: 0..n }
}

struct Published<'a, 's, 'o, T> {
    task: &'a Task<'a, T>,
    sliced: Sliced<'a, T>,
    state: &'a mut State<'s, T>,
    journal: &'a mut Journal<'o, T>,
    /// Ẽ.
    e: MatMut<'a, T>,
    scratch: &'a mut [T],
}

impl<T: Scalar> Published<'_, '_, '_, T> {
    fn iterate(&mut self, slices: usize, rule: Option<Rule>) -> Result<(), Reason> {
        let (n, goal, mut previous) = (self.state.order(), &self.task.goal, T::infinity());
        while self.journal.summary.iterations < self.task.max_iterations {
            let inner = self.sliced.unblocked_sums();
            let scheme = scheme(self.state, goal.tolerance(), inner, slices, rule);
            if scheme.one_sided {
                dispatch!(self.task.engine.kernel, T, |simd| for j in 0..n {
                    scheme.right.shorten(simd, self.state.basis.high.column_mut(j));
                });
            }
            // For the tail alone: the check at the end sees any rounding in the other products.
            let noise = T::UNIT_ROUNDOFF * scheme.tail() * self.state.spectrum.norm();
            self.measure(Plan { scheme, three_words: false, noise })?;

            let correction = largest_or_nan(self.state.estimate.corrections());
            let applied = self.apply(correction, previous);
            self.state.sort();
            self.journal.summary.estimate = self.state.vector_error(goal, 0..n);
            self.journal.record(self.state, self.sliced.spent(), n, false)?;
            applied?;
            if self.journal.summary.estimate <= goal.tolerance() {
                return Ok(());
            }
            if correction > previous * PUBLISHED_PROGRESS.get() {
                return Err(Reason::Stalled);
            }
            previous = correction;
        }
        Err(Reason::IterationLimit)
    }

    /// Lines 1 to 5 of Algorithm 1: the eigenvalues and Ẽ, with the error that it would leave.
    fn measure(&mut self, plan: Plan<T>) -> Result<(), Reason> {
        let Self { task, sliced, state, journal, e, scratch } = self;
        let (n, u, kernel) = (state.order(), T::UNIT_ROUNDOFF, task.engine.kernel);
        sliced.impose(plan);
        for columns in steps(0..n, sliced.unblocked_width(scratch.len())) {
            journal.announce(columns.start, n)?;
            let mut block = Block { slots: columns.clone(), room: scratch };
            find_residuals(sliced, state, &mut block);
            let (r, scratch) = block.residuals(n);
            for (at, j) in columns.clone().enumerate() {
                let squares = dispatch!(kernel, T, |simd| dot(simd, r.column(at), r.column(at)));
                state.estimate.residuals_mut().set(j, squares.sqrt() + plan.noise);
            }
            let x = state.basis.high.as_ref();
            sliced.multiply(x.transposed(), r.as_ref(), e.some_columns(columns), scratch);
        }

        let defect = defect(sliced, state, scratch);
        let State { basis, spectrum, estimate, links, .. } = &mut **state;
        let limits = Limits {
            angle: PUBLISHED_LINK_ANGLE.get(),
            inner_residual: T::zero(),
            value_error: T::zero(),
            rounding: u * u * spectrum.norm(),
        };
        links.clear(0..n);
        for j in 0..n {
            let (x, w) = (basis.high.column(j), e.column_mut(j));
            if let Some(link) = read_components(estimate, spectrum, (j, j..j + 1), w, &limits) {
                links.add(link);
            }
            let squares = dispatch!(kernel, T, |simd| dot_on(simd, x, x));
            e.set(j, j, (-squares + T::one()).high() * ratio(1, 2));
        }
        for j in 0..n {
            let length = estimate.corrections().at(j) + e.at(j, j).abs();
            let error = error_after_step(kernel, estimate, spectrum, (j, j..j + 1), defect);
            estimate.set_error(j, error + length * length * UNNORMALISED.get());
        }
        Ok(())
    }

    /// Line 6, X̂ ← X̂ + X̂Ẽ, unless the largest `correction` shows that it would do harm.
    fn apply(&mut self, correction: T, previous: T) -> Result<(), Reason> {
        if self.state.links.next_range(0).is_some() {
            return Err(Reason::CloseEigenvalues);
        }
        let grew =
            correction > previous * PUBLISHED_GROWTH.get() && correction > PUBLISHED_LARGE.get();
        if grew || !(correction < T::one()) {
            return Err(Reason::Diverged);
        }
        let (all, change) = (0..self.state.order(), (self.e.as_ref(), Use::Add));
        transform(&mut self.sliced, &mut self.state.basis, all, change, self.scratch);
        Ok(())
    }

    /// Measures the error of the vectors as they are: the correction that they still need, found
    /// with exact slices, and what that would leave. Returns whether that is within δ.
    fn check(&mut self) -> Result<bool, Reason> {
        let (n, goal, spectrum) = (self.state.order(), &self.task.goal, &self.state.spectrum);
        let noise =
            spectrum.least_gap() * goal.tolerance() / real::<T>(n).sqrt() * CHECK_NOISE.get();
        self.measure(self.sliced.whole_plan(noise, spectrum.norm()))?;

        let Self { task, sliced, state, journal, e, scratch } = self;
        let estimate =
            state.vector_error(goal, 0..n) + spectral_norm(task.engine.kernel, e.as_ref(), scratch);
        sliced.spent().multiply_adds += NORM_STEPS as u64 * n as u64 * n as u64;
        journal.summary.estimate = if estimate < T::one() { estimate } else { no_estimate() };
        for j in 0..n {
            let error = state.estimate.errors().at(j) + sum_of_squares(e.column(j)).sqrt();
            state.estimate.set_error(j, error);
        }
        state.sort();
        // It is too late to cancel.
        let _ = journal.record(state, sliced.spent(), n, true);
        Ok(journal.summary.estimate <= goal.tolerance())
    }
}
