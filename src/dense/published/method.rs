//! The iteration itself.

use super::rule::{Rule, scheme};
use crate::base::guarded::{Entries, steps};
use crate::base::scalar::{Ratio, Scalar, largest_or_nan, ratio};
use crate::contract::{Reason, no_estimate};
use crate::dense::estimate::Limits;
use crate::dense::plan::{Plan, Plans};
use crate::dense::rotation::Use;
use crate::dense::solve::Solve;
use crate::dense::step::Block;
use crate::dense::tuning::{
    PUBLISHED_GROWTH, PUBLISHED_LARGE, PUBLISHED_LINK_ANGLE, PUBLISHED_PROGRESS,
};
use crate::matrix::MatMut;
use crate::ozaki::Slicing;

/// The step normalises to first order only, which leaves at most this many times the square of its
/// length. From analysis.
const UNNORMALISED: Ratio = Ratio(2, 1);

pub(super) struct Algorithm<'a, 's, T> {
    pub solve: &'a mut Solve<'s, T>,
    /// Ẽ.
    pub e: MatMut<'a, T>,
    /// The start, until it changes places with the basis.
    pub other: MatMut<'a, T>,
    pub scratch: &'a mut [T],
}

impl<T: Scalar> Algorithm<'_, '_, T> {
    pub fn iterate(&mut self, slices: usize, rule: Option<Rule>) -> Result<(), Reason> {
        let (n, request, mut previous) =
            (self.solve.state.order(), self.solve.request, T::infinity());
        let inner = self.solve.operator().a.factor.inner(n);
        while self.solve.summary.iterations < request.max_iterations {
            let Solve { state, summary, .. } = self.solve;
            let scheme = scheme(state, request.goal.tolerance(), inner, slices, rule);
            if scheme.one_sided {
                summary.estimate = no_estimate();
                state.estimate.doubt(0..n);
                (0..n).for_each(|j| {
                    scheme.right.shorten(request.engine.kernel, state.basis.high.column_mut(j))
                });
            }
            // For the tail alone: the check at the end sees any rounding in the other products.
            let noise =
                T::UNIT_ROUNDOFF * scheme.tail() * (state.scales.norm() / state.scales.least(0..n));
            self.measure(Plan {
                slicing: Slicing { scheme, words: 2 },
                balanced: false,
                noise,
                floor: noise,
            })?;

            let correction = largest_or_nan(self.solve.state.estimate.correction);
            let applied = self.apply(correction, previous);
            self.solve.state.sort();
            self.solve.summary.estimate = self.solve.state.vector_error(&request.goal, 0..n);
            self.solve.record(n, false).and(applied)?;
            if self.solve.summary.estimate <= request.goal.largest_estimate() {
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
        let Self { solve, e, scratch, .. } = self;
        let (operator, n, kernel) =
            (solve.operator(), solve.state.order(), solve.state.basis.kernel);
        solve.costliest = Some(plan);
        solve.state.work.list(0..n);
        (0..n).for_each(|j| {
            solve.state.scales.measure(j, solve.state.basis.high.column(j), T::zero())
        });
        for columns in steps(0..n, solve.room.block_width(scratch.len())) {
            solve.announce(columns.start, n)?;
            let mut block = Block::new(solve, columns.clone(), scratch);
            solve.find_residuals(&mut block, &Plans { a: plan, b: None });
            let state = &mut solve.state;
            for (at, j) in columns.clone().enumerate() {
                let noise = plan.noise * state.scales.root(j) * state.scales.norm().square_root();
                state.estimate.residual.set(j, kernel.length(block.r.column(at)) + noise);
            }
            let x = operator.form(state.basis.high.as_ref());
            operator.multiply(x.adjoint(), block.r.as_ref(), e.some_columns(columns), block.rest);
        }

        let (defect, state) = (solve.defect(scratch), &mut solve.state);
        state.links.clear(0..n);
        for j in 0..n {
            let limits = Limits::alone(
                [PUBLISHED_LINK_ANGLE.get(), T::infinity()],
                state.scales.of(j..j + 1),
            );
            state
                .read_components(j, e.column_mut(j), &limits)
                .into_iter()
                .for_each(|link| state.links.add(link));
            e.set(j, j, -state.basis.defect(j, j, state.basis.words().column(j))[0] * ratio(1, 2));
        }
        for j in 0..n {
            let length = state.estimate.correction.at(j) + e.at(j, j).abs();
            state.estimate.set_error(
                j,
                state.error_after_step(j, defect) + length * length * UNNORMALISED.get(),
            );
        }
        Ok(())
    }

    /// Line 6, X̂ ← X̂ + X̂Ẽ, unless the largest `correction` shows that it would do harm.
    fn apply(&mut self, correction: T, previous: T) -> Result<(), Reason> {
        if self.solve.state.links.next_range(0).is_some() {
            return Err(Reason::CloseEigenvalues);
        }
        let grew =
            correction > previous * PUBLISHED_GROWTH.get() && correction > PUBLISHED_LARGE.get();
        if grew || !(correction < T::one()) {
            return Err(Reason::Diverged);
        }
        self.solve.transform(0..self.e.columns(), self.e.as_ref(), Use::Add, self.scratch);
        Ok(())
    }
}
