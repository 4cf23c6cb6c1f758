//! The iteration itself.

use super::rule::{Rule, scheme};
use crate::arith::compensated::dot_on;
use crate::base::guarded::{Entries, steps};
use crate::base::scalar::{Ratio, Scalar, largest_or_nan, ratio};
use crate::contract::{Reason, no_estimate};
use crate::matrix::MatMut;
use crate::refine::cluster::{Use, transform};
use crate::refine::correct::{Block, Corrector, Plan, Sliced, defect, find_residuals};
use crate::refine::estimate::{Limits, error_after_step, read_components};
use crate::refine::journal::Journal;
use crate::refine::state::State;
use crate::refine::task::Task;
use crate::refine::tuning::{
    PUBLISHED_GROWTH, PUBLISHED_LARGE, PUBLISHED_LINK_ANGLE, PUBLISHED_PROGRESS,
};
use crate::simd::dispatch;
use crate::simd::vector::dot;

/// The step normalises to first order only, which leaves at most this many times the square of its
/// length. From analysis.
const UNNORMALISED: Ratio = Ratio(2, 1);

pub(super) struct Published<'a, 's, 'o, T> {
    pub task: &'a Task<'a, T>,
    pub sliced: Sliced<'a, T>,
    pub state: &'a mut State<'s, T>,
    pub journal: &'a mut Journal<'o, T>,
    /// Ẽ.
    pub e: MatMut<'a, T>,
    /// The start, until it changes places with the basis.
    pub other: MatMut<'a, T>,
    pub scratch: &'a mut [T],
}

impl<T: Scalar> Published<'_, '_, '_, T> {
    pub fn iterate(&mut self, slices: usize, rule: Option<Rule>) -> Result<(), Reason> {
        let (n, goal, mut previous) = (self.state.order(), &self.task.goal, T::infinity());
        while self.journal.summary.iterations < self.task.max_iterations {
            let inner = self.sliced.unblocked_sums();
            let scheme = scheme(self.state, goal.tolerance(), inner, slices, rule);
            if scheme.one_sided {
                self.journal.summary.estimate = no_estimate();
                self.state.estimate.doubt(0..n);
                dispatch!(self.task.engine.kernel, T, |simd| for j in 0..n {
                    scheme.right.shorten(simd, self.state.basis.high.column_mut(j));
                });
            }
            // For the tail alone: the check at the end sees any rounding in the other products.
            let span = self.state.scales.norm() / self.state.scales.least(0..self.state.order());
            let noise = T::UNIT_ROUNDOFF * scheme.tail() * span;
            self.measure(Plan { scheme, three_words: false, balanced: false, noise })?;

            let correction = largest_or_nan(self.state.estimate.corrections());
            let applied = self.apply(correction, previous);
            self.state.sort();
            self.journal.summary.estimate = self.state.vector_error(goal, 0..n);
            self.journal.record(self.state, self.sliced.spent(), n, false)?;
            applied?;
            if self.journal.summary.estimate <= goal.largest_estimate() {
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
    pub fn measure(&mut self, plan: Plan<T>) -> Result<(), Reason> {
        let Self { task, sliced, state, journal, e, scratch, .. } = self;
        let (n, kernel) = (state.order(), task.engine.kernel);
        sliced.impose(plan);
        state.work.clear();
        state.work.extend(0..n);
        (0..n).for_each(|j| state.scales.measure(j, state.basis.high.column(j)));
        for columns in steps(0..n, sliced.unblocked_width(scratch.len())) {
            journal.announce(columns.start, n)?;
            let mut block = Block::new(state, columns.clone(), scratch);
            find_residuals(sliced, state, &mut block);
            let (r, scratch) = block.residuals(n);
            for (at, j) in columns.clone().enumerate() {
                let squares = dispatch!(kernel, T, |simd| dot(simd, r.column(at), r.column(at)));
                let noise = plan.noise * state.scales.root(j) * state.scales.norm().square_root();
                state.estimate.residuals_mut().set(j, squares.square_root() + noise);
            }
            let x = state.basis.high.as_ref();
            sliced.multiply(x.transposed(), r.as_ref(), e.some_columns(columns), scratch);
        }

        let defect = defect(sliced, state, scratch);
        let State { basis, spectrum, scales, estimate, links, .. } = &mut **state;
        links.clear(0..n);
        for j in 0..n {
            let (x, w) = (basis.high.column(j), e.column_mut(j));
            let limits = Limits::alone(PUBLISHED_LINK_ANGLE.get(), scales.of(j..j + 1));
            if let Some(link) =
                read_components(estimate, (spectrum, scales), (j, j..j + 1), w, &limits)
            {
                links.add(link);
            }
            let squares = dispatch!(kernel, T, |simd| dot_on(simd, x, x));
            e.set(j, j, (-squares + T::one()).high() * ratio(1, 2));
        }
        for j in 0..n {
            let length = estimate.corrections().at(j) + e.at(j, j).abs();
            let error =
                error_after_step(kernel, estimate, (spectrum, scales), (j, j..j + 1), defect);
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
}
