//! Algorithm 1 of Terao and Ozaki, as published, with either of its two accurate products.
//!
//! All columns move at once, X̂ ← X̂ + X̂Ẽ, and nothing is done about clusters. The paper has no
//! rule for stopping and no estimate. Here an iteration is the last if the estimate of the
//! automatic method says so, and a pass of its own then measures the error for the status.

use super::cluster::{LEAST_WIDTH, Use};
use super::columns::{LINES, largest, sum_of_squares};
use super::plan::{Demand, Plan};
use super::report::Reason;
use super::residual::Block;
use super::session::Session;
use super::sliced;
use super::weigh::Limits;
use crate::arith::compensated::dot_on;
use crate::base::guarded::{Entries, steps};
use crate::base::lists::enumerate;
use crate::base::probes::Probe;
use crate::base::scalar::{Scalar, max, min, ratio, real};
use crate::base::scratch::{ScratchLen, smaller, take};
use crate::matrix::{MatMut, times};
use crate::ozaki::{Grid, Inner, Measure, Scheme};
use crate::simd::dispatch;
use crate::simd::vector::dot;

/// How the method of Terao and Ozaki gets the splitting constants α and β from δ.
///
/// Each rule is clamped to what the format can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// §3.3, with the constant of the paper's Theorem 1, ξ = 1/(6.4√n). Slice products are exact.
    Proved,
    /// §4.1: shorter vectors and longer slices of A, whose products may round.
    Practical,
    /// §4.3: as the practical rule, with the length of the longest row in place of n.
    Sparse,
}

pub(crate) const fn scratch_len(n: usize) -> ScratchLen {
    let block = ScratchLen::block(n, 4 * LEAST_WIDTH, 4 * smaller(n, sliced::WIDTH));
    let refinement = ScratchLen::matrix(n, n).and(block).and(sliced::scratch_len(n, n));
    ScratchLen::matrix(n, LINES)
        .and(sliced::held_len(n))
        .and(refinement.or(crate::start::scratch_len(n)))
}

/// Iterates with `slices` slices of A: by a `rule`, or with none by the symmetric product.
pub(crate) fn refine<T: Scalar>(
    session: &mut Session<'_, T>,
    slices: usize,
    rule: Option<Rule>,
    mut scratch: &mut [T],
) -> Result<(), Reason> {
    let n = session.n();
    let mut e = MatMut::take(&mut scratch, n, n);
    session.summary.estimate = real(2);
    session.columns.error.fill(T::one());
    let stopped = session.iterate_published(slices, rule, &mut e, scratch);
    session.normalise_all(false, scratch);
    session.sort();
    if stopped == Err(Reason::Cancelled) {
        return stopped;
    }
    session.check(&mut e, scratch)?;
    if session.summary.estimate <= session.tolerance() { Ok(()) } else { stopped }
}

impl<T: Scalar> Session<'_, T> {
    fn iterate_published(
        &mut self,
        slices: usize,
        rule: Option<Rule>,
        e: &mut MatMut<'_, T>,
        scratch: &mut [T],
    ) -> Result<(), Reason> {
        let (n, mut previous) = (self.n(), T::infinity());
        let inner = self.operator.inner(n).ok_or(Reason::Stalled)?;
        while self.summary.iterations < self.settings.max_iterations {
            let scheme = self.published_scheme(inner, slices, rule);
            if scheme.one_sided {
                dispatch!(self.settings.engine.kernel, T, |simd| for j in 0..n {
                    scheme.right.shorten(simd, self.x.column_mut(j));
                });
            }
            // For the tail alone: the check at the end sees any rounding in the other products.
            let noise = T::UNIT_ROUNDOFF * scheme.tail() * self.norm();
            let plan = Plan { scheme: Some(scheme), words: 2, noise };
            self.measure(&plan, e, scratch)?;

            let correction = largest(self.columns.correction);
            let verdict = if self.columns.next_cluster(0).is_some() {
                Err(Reason::CloseEigenvalues)
            } else if !(correction < T::one())
                || (correction > previous * real(2) && correction > ratio(1, 100))
            {
                Err(Reason::Diverged)
            } else {
                self.transform(0..n, e.as_ref(), Use::Add, scratch);
                Ok(())
            };
            self.sort();
            self.summary.estimate = self.vector_error(0..n);
            self.record(&plan, n, false)?;
            verdict?;
            if self.summary.estimate <= self.tolerance() {
                return Ok(());
            }
            if correction > previous * ratio(9, 10) {
                return Err(Reason::Stalled);
            }
            previous = correction;
        }
        Err(Reason::IterationLimit)
    }

    /// α and β, as grids.
    fn published_scheme(&self, inner: Inner, slices: usize, rule: Option<Rule>) -> Scheme {
        let (p, n, k) = (T::PRECISION, real::<T>(self.n()), real::<T>(inner.terms));
        let grid = |shift: i32| Grid { bits: p - shift, measure: Measure::Largest };
        let Some(rule) = rule else {
            let both = grid((p + k.ceil_log2() + 1) / 2);
            return Scheme { inner, slices, left: both, right: both, one_sided: false };
        };
        let gap =
            (1..self.n()).fold(self.norm(), |least, j| min(least, self.columns.gap(j - 1, j)));
        let size = |j: usize| T::power_of_two(2 * largest(self.x.column(j)).ceil_log2());
        let sizes = (0..self.n()).fold(T::zero(), |sum, j| sum + size(j));
        let power =
            |xi: T| (self.tolerance() * xi * (gap / self.norm()) / sizes).sqrt() * ratio(4, 3);
        let (beta, spare) = match rule {
            Rule::Proved => (power((n.sqrt() * ratio(32, 5)).recip()).ceil_log2(), n.ceil_log2()),
            Rule::Practical => (power(n).floor_log2(), n.sqrt().ceil_log2()),
            Rule::Sparse => (power(min(k * k, n)).floor_log2(), k.ceil_log2()),
        };
        let beta = (beta + p).min(p - 2).max(spare + 2);
        Scheme { inner, slices, left: grid(p + spare - beta), right: grid(beta), one_sided: true }
    }

    /// Lines 1 to 5 of Algorithm 1: the eigenvalues and Ẽ, with the error that it would leave.
    fn measure(
        &mut self,
        plan: &Plan<T>,
        e: &mut MatMut<'_, T>,
        scratch: &mut [T],
    ) -> Result<(), Reason> {
        let (n, u, kernel) = (self.n(), T::UNIT_ROUNDOFF, self.settings.engine.kernel);
        enumerate(self.columns.order);
        for block in steps(0..n, self.block_width(scratch.len(), n)) {
            self.announce(block.start, n)?;
            let mut room = Block { slots: block.clone(), room: scratch };
            self.residuals(&mut room, plan);
            let (r, scratch) = room.residuals(n);
            for (at, j) in block.clone().enumerate() {
                let squares = dispatch!(kernel, T, |simd| dot(simd, r.column(at), r.column(at)));
                self.columns.residual.set(j, squares.sqrt() + plan.noise);
            }
            self.operator.multiply(
                self.x.as_ref().transposed(),
                r.as_ref(),
                e.some_columns(block),
                scratch,
            );
        }

        // The paper has no limit. This one only stops a division by next to nothing.
        let (step, rounding) = (real(2), u * u * self.norm());
        let limits = Limits { step, inner_residual: T::zero(), value_error: T::zero(), rounding };
        self.columns.reach.fill(T::zero());
        for j in 0..n {
            self.columns.weigh(j, e.column_mut(j), &limits);
            let squares =
                dispatch!(kernel, T, |simd| dot_on(simd, self.x.column(j), self.x.column(j)));
            e.set(j, j, (-squares + T::one()).high() * ratio(1, 2));
        }
        let defect = self.operator.defect(self.x.as_ref(), scratch) + u * real::<T>(n).sqrt();
        for j in 0..n {
            // The step normalises to first order only.
            let length = self.columns.correction.at(j) + e.at(j, j).abs();
            let error =
                self.columns.error_after_step(kernel, j, defect) + length * length * real(2);
            self.columns.error.set(j, min(T::one(), error));
        }
        Ok(())
    }

    /// Measures the error of the vectors as they are: the correction that they still need, found
    /// with exact slices, and what that would leave.
    fn check(&mut self, e: &mut MatMut<'_, T>, scratch: &mut [T]) -> Result<(), Reason> {
        let n = self.n();
        let gap = (1..n).fold(self.norm(), |least, j| min(least, self.columns.gap(j - 1, j)));
        let noise = gap * self.tolerance() / real::<T>(n).sqrt() / real(32);
        let plan = self.operator.plan(&Demand::whole(noise), self.norm());
        self.measure(&plan, e, scratch)?;
        let estimate = self.vector_error(0..n) + self.spectral_norm(e, scratch);
        self.summary.estimate = if estimate < T::one() { estimate } else { real(2) };
        for j in 0..n {
            let error = self.columns.error.at(j) + sum_of_squares(e.column(j)).sqrt();
            self.columns.error.set(j, min(T::one(), error));
        }
        self.sort();
        // It is too late to cancel.
        self.record(&plan, n, true).or(Ok(()))
    }

    /// ‖Ẽ‖₂ from above, by power iteration. Thirty steps come within a fifth of it unless the
    /// random start has under 2·10⁻⁶ of its length along the top singular vector.
    fn spectral_norm(&mut self, e: &MatMut<'_, T>, mut scratch: &mut [T]) -> T {
        const STEPS: usize = 30;
        let n = self.n();
        let (mut from, mut to) = (take(&mut scratch, n), take(&mut scratch, n));
        let mut noise = Probe::new();
        from.fill_with(|| noise.next());
        let mut norm = T::zero();
        for half_step in 0..2 * STEPS {
            let length = max(sum_of_squares(from).sqrt(), T::min_positive_value());
            from.iter_mut().for_each(|x| *x = *x / length);
            let matrix = if half_step % 2 == 0 { e.as_ref() } else { e.as_ref().transposed() };
            dispatch!(self.settings.engine.kernel, T, |simd| times(simd, matrix, from, to));
            norm = sum_of_squares(to).sqrt();
            (from, to) = (to, from);
        }
        *self.operator.multiply_adds() += 2 * STEPS as u64 * n as u64 * n as u64;
        norm * ratio(5, 4)
    }
}
