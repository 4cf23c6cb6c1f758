//! The automatic method: choose columns, plan, correct, settle clusters, decide.

use core::ops::Range;

use super::basis::Start;
use super::cluster::LEAST_WIDTH;
use super::columns::{LINES, largest, total_squared};
use super::direct::{DIRECT_ORDER, SQUARES};
use super::plan::Plan;
use super::report::Reason;
use super::residual::Block;
use super::session::{Session, Ties};
use super::sliced;
use super::step::Sweep;
use super::weigh::Limits;
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::lists::sort_by_key;
use crate::base::scalar::{Scalar, index, min, ratio, real};
use crate::base::scratch::{ScratchLen, smaller};
use crate::gemm::DEPTH;

/// The iterations in a row that may fail to halve the estimate. Rotating a cluster makes its
/// errors unknown for up to two, and clusters nest a few levels deep.
const PATIENCE: usize = 8;
/// This many neighbouring columns stay together in the work list.
const NEIGHBOURS: usize = 8;

pub(crate) const fn scratch_len(n: usize, max_cluster: usize) -> ScratchLen {
    let lines = ScratchLen::matrix(n, LINES);
    if n <= DIRECT_ORDER {
        return lines.and(ScratchLen::matrix(n, SQUARES * n));
    }
    let m = smaller(max_cluster, n);
    let width = smaller(n, sliced::WIDTH);
    let block = ScratchLen::block(n, 4 * LEAST_WIDTH, 4 * width).and(sliced::scratch_len(n, DEPTH));
    let rotation = ScratchLen::block(n, LEAST_WIDTH, width).and(crate::start::scratch_len(m));
    let refinement = ScratchLen::matrix(m, m).and(block.or(rotation));
    lines.and(sliced::held_len(n)).and(refinement.or(crate::start::scratch_len(n)))
}

/// Refines until the estimate is within δ. Returns the outcome, and the columns that it is about.
pub(crate) fn refine<T: Scalar>(
    session: &mut Session<'_, T>,
    start: Start,
    scratch: &mut [T],
) -> (Result<(), Reason>, Range<usize>) {
    let mut judged = 0..0;
    let mut outcome = session.iterate(&mut judged, scratch);
    let failed =
        matches!(outcome, Err(Reason::Stalled | Reason::Diverged | Reason::ClusterTooLarge { .. }));
    if failed && start == Start::Given {
        session.summary.restarted = true;
        session.start_afresh(scratch);
        outcome = session.iterate(&mut judged, scratch);
    }
    (outcome, judged)
}

impl<T: Scalar> Session<'_, T> {
    fn iterate(&mut self, judged: &mut Range<usize>, scratch: &mut [T]) -> Result<(), Reason> {
        self.columns.tied.fill(T::zero());
        self.ties = if self.low.is_some() { Ties::Narrow } else { Ties::Usual };
        self.tie();
        self.columns.bound_by_residuals();
        let mut wanted = self.settings.wanted.clone();
        let mut met = self.decide(&wanted, judged) && !self.settings.polish;
        let (mut best, mut failures, mut thorough) = (T::infinity(), 0, self.settings.polish);

        while !met {
            if self.summary.iterations >= self.settings.max_iterations {
                return Err(Reason::IterationLimit);
            }
            let mut costliest = Plan { scheme: None, words: 0, noise: T::zero() };
            let (count, target) = self.choose_columns(judged.clone(), thorough);
            let swept = self.sweep(count, target, thorough, &mut costliest, scratch);
            let ties = self.orthonormalise_ties(scratch);
            let resolution = min(self.least_gap() * ratio(1, 50), self.value_budget());
            let clusters = self.rotate_clusters(resolution, scratch);
            met = self.decide(&wanted, judged);
            swept?;
            let recorded = self.record(&costliest, count, false);
            if met {
                break;
            }
            recorded?;

            // The sum of squares still falls while the estimate says "unknown".
            let progress = super::columns::sum_of_squares(self.columns.error.part(judged.clone()));
            failures = if progress < best * ratio(1, 4) { 0 } else { failures + 1 };
            best = min(best, progress);
            if failures > 0 {
                ties.and(clusters)?;
            }
            // A stall may be the fault of a cheap plan, or of a neighbour that was left alone.
            thorough = failures >= 2;
            if thorough && self.ties == Ties::Narrow {
                self.ties = Ties::Usual;
            }
            if failures >= 4 {
                wanted = 0..self.n();
            }
            if failures >= PATIENCE {
                // Wider ties come last, as they undo what is known of their columns.
                if core::mem::replace(&mut self.ties, Ties::Wide) == Ties::Wide {
                    return Err(Reason::Stalled);
                }
                failures = PATIENCE / 2;
            }
        }
        Ok(())
    }

    /// Eigenvalues closer than this are tied. The contract allows 100·√n·u²·‖A‖/δ; this is 40, and
    /// a tie holds up to 60, which leaves room for the errors of the gap and of the norm.
    fn least_gap(&self) -> T {
        let u = T::UNIT_ROUNDOFF;
        let factor = real::<T>(if self.ties == Ties::Narrow { 10 } else { 40 });
        factor * real::<T>(self.n()).sqrt() * self.norm() * u * (u / self.tolerance())
    }

    #[inline(never)]
    fn tie(&mut self) {
        let (least, held) = (self.least_gap(), self.least_gap() * ratio(3, 2));
        self.columns.tie(if self.ties == Ties::Wide { held } else { least }, held);
    }

    /// What the errors of the columns may add up to, in the Frobenius norm.
    fn budget(&self) -> T {
        min(self.tolerance(), ratio(1, 2)) - self.floor()
    }

    /// What the error of an eigenvalue may be, before it is rounded.
    fn value_budget(&self) -> T {
        self.budget() * self.norm()
    }

    /// Sorts and ties the columns, and says whether the `wanted` ones meet the tolerance.
    #[inline(never)]
    fn decide(&mut self, wanted: &Range<usize>, judged: &mut Range<usize>) -> bool {
        self.sort();
        self.tie();
        *judged = self.columns.closure(wanted.clone());
        self.summary.estimate = self.vector_error(judged.clone());
        let value_error = largest(self.columns.value_error.part(judged.clone()));
        self.summary.estimate <= self.budget() + self.floor() && value_error <= self.value_budget()
    }

    /// Lists the columns to work on, easiest first, and leaves alone as many as the budget has room
    /// for. Returns their number, and the error that each should get to.
    #[inline(never)]
    fn choose_columns(&mut self, judged: Range<usize>, thorough: bool) -> (usize, T) {
        let (budget, value_budget, floor) = (self.budget(), self.value_budget(), self.floor());
        let columns = &mut self.columns;
        let order = columns.order.part_mut(0..judged.len());
        order.iter_mut().zip(judged).for_each(|(slot, j)| *slot = real(j));
        sort_by_key(order, columns.error);

        // The share of the budget for the columns left alone, and how far the others may aim above
        // theirs, since plans err on the safe side. Both were tuned on geometric spectra, and
        // decide the cost only.
        let (left_alone, boldness): (T, T) = match self.summary.iterations {
            0 => (ratio(9, 20), ratio(8, 5)),
            1 => (ratio(9, 10), ratio(6, 5)),
            _ => (ratio(3, 4), ratio(1, 2)),
        };
        let room = if thorough { T::zero() } else { budget * budget * left_alone };
        let (mut spent, mut threshold) = (T::zero(), T::infinity());
        for error in order.iter().map(|&j| columns.error.at(index(j))) {
            if !(total_squared(spent + error * error, error) < room) {
                threshold = error;
                break;
            }
            spent += error * error;
        }
        columns.correction.fill(-T::one());
        columns.reach.fill(T::zero());
        let mut count = 0;
        for slot in 0..order.len() {
            let j = index(order.at(slot));
            if !(columns.error.at(j) < threshold && columns.value_error.at(j) <= value_budget) {
                columns.correction.set(j, T::zero());
                order.exchange(count, slot);
                count += 1;
            }
        }
        // By the worst of each few neighbours, so that they share a block and see each other measured.
        for run in steps(0..columns.error.len(), NEIGHBOURS) {
            columns.cut.part_mut(run.clone()).fill(largest(columns.error.part(run)));
        }
        sort_by_key(order.part_mut(0..count), columns.cut);
        let share =
            ((budget * budget - min(room, spent * real(4))) / real(count + 3)).sqrt() * boldness;
        (count, if thorough { min(share, floor) / real(16) } else { share })
    }

    /// Corrects the listed columns, block by block, and notes the `costliest` plan.
    #[inline(never)]
    fn sweep(
        &mut self,
        count: usize,
        target: T,
        thorough: bool,
        costliest: &mut Plan<T>,
        scratch: &mut [T],
    ) -> Result<(), Reason> {
        let (u, norm) = (T::UNIT_ROUNDOFF, self.norm());
        let strictness = if thorough { real(64) } else { T::one() };
        let limits = Limits {
            // First-order steps converge well up to here, as Ogita and Aishima's analysis suggests.
            step: ratio(1, 50),
            inner_residual: self.least_gap() * ratio(1, 50) / strictness,
            value_error: self.value_budget() * ratio(1, 2),
            rounding: u * u * norm,
        };
        let width = self.block_width(scratch.len(), DEPTH);
        let first_defect =
            self.operator.defect(self.x.as_ref(), scratch) + u * real::<T>(self.n()).sqrt();
        let mut sweep = Sweep {
            limits,
            target,
            thorough,
            whole: thorough || self.low.is_some(),
            norm,
            defect: first_defect,
        };
        let (mut done, mut moved) = (0, T::zero());
        while done < count {
            self.announce(done, count)?;
            let mut block = Block { slots: done..count.min(done + width), room: scratch };
            let plan = self.operator.plan_block(&self.columns, &mut block.slots, &sweep);
            moved += self.step(&mut block, &plan, &sweep);
            // Columns that have moved are that much less orthogonal to those that have not.
            (done, sweep.defect) = (block.slots.end, first_defect + moved.sqrt() * real(2) + moved);
            if plan.cost() >= costliest.cost() {
                *costliest = plan;
            }
        }
        Ok(())
    }
}
