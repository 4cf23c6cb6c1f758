//! The corrector of a large matrix, dense or sparse: GEMM, slices and random probes.

use core::ops::Range;

use super::aim::Aim;
use super::block::{Block, PARTS, Parts};
use super::corrector::{Corrector, Quality, Room, Survey, cost};
use super::demand::Demand;
use super::narrow;
use super::plan::{Plan, Planner};
use super::probes::{self, Probes};
use super::residual::subtract_multiple;
use crate::base::guarded::{Entries, Parts as _, steps};
use crate::base::scalar::{Scalar, largest_or_nan};
use crate::base::scratch::{ScratchLen, block_width, smaller, take};
use crate::gemm::{self, DEPTH};
use crate::matrix::{Engine, MatMut, MatRef, Share};
use crate::ozaki::{Factor, Inner, Scheme, accumulate_len};
use crate::problem::Problem;
use crate::refine::journal::Spent;
use crate::refine::state::State;
use crate::refine::tuning::{NARROWEST_BLOCK, WIDEST_BLOCK};
use crate::simd::vector::add_multiple;
use crate::simd::{Kernel, dispatch};
use crate::start::{self, decompose};

/// The matrices of a block: its parts, and a third word of R.
const MATRICES: usize = PARTS + 1;
/// This many cuts leave more than u of a line, so the low words of a column can go without them.
/// From analysis.
const CUTS_IN_A_WORD: usize = 2;
/// About the operations for each entry of a column before it meets A.
const LOADING_WORK: usize = 32;

/// What one product wants, with sums cut into blocks of `depth`.
const fn products_len(n: usize, depth: usize) -> ScratchLen {
    accumulate_len(n, smaller(n, WIDEST_BLOCK), n, depth).or(probes::scratch_len(n))
}

/// What a block wants, with its products.
const fn block_len(n: usize, depth: usize) -> ScratchLen {
    let widest = smaller(n, WIDEST_BLOCK);
    ScratchLen::block(n, MATRICES * NARROWEST_BLOCK, MATRICES * widest).and(products_len(n, depth))
}

/// The scratch of a whole solve, with clusters of up to `max_cluster` columns.
pub(super) const fn scratch_len(n: usize, max_cluster: usize) -> ScratchLen {
    let m = smaller(max_cluster, n);
    let residuals = ScratchLen::block(n, NARROWEST_BLOCK, smaller(n, WIDEST_BLOCK));
    let rotation = residuals.and(start::scratch_len(m));
    with_start(n, ScratchLen::matrix(m, m).and(block_len(n, DEPTH).or(rotation)))
}

/// What a [`Sliced`] keeps, and room for either a start or the `refinement`.
const fn with_start(n: usize, refinement: ScratchLen) -> ScratchLen {
    probes::held_len(n).and(refinement.or(start::scratch_len(n)))
}

pub(crate) struct Sliced<'a, T> {
    engine: Engine,
    a: Factor<'a, T>,
    probes: Probes<'a, T>,
    planner: Planner<T>,
    /// How the next residuals are found.
    plan: Plan<T>,
    /// The time of the costliest plan of this iteration, which `spent` describes.
    costliest: usize,
    spent: Spent,
}

impl<'a, T: Scalar> Sliced<'a, T> {
    #[inline(never)]
    pub fn new<'s: 'a>(
        engine: Engine,
        problem: &Problem<'a, T>,
        scratch: &mut &'s mut [T],
    ) -> Self {
        let (n, mut spent) = (problem.order(), Spent::default());
        let held = take(scratch, probes::held_len(n).least());
        let squares = scratch.part_mut(0..n);
        problem.row_squares(squares);
        let frobenius_norm = squares.iter().fold(T::zero(), |sum, &row| sum + row).sqrt();
        let largest_row_norm = largest_or_nan(squares).sqrt();
        let a = problem.factor(scratch);
        let probes =
            Probes::new(engine, (&a, largest_row_norm), held, &mut spent.multiply_adds, scratch);
        let (planner, plan) = (Planner::new(&a, frobenius_norm), Plan::none(&a));
        Self { engine, a, probes, planner, plan, costliest: 0, spent }
    }

    // The published methods choose their own slices, for sums that are not cut into blocks.

    /// Their scratch, with `kept` elements for the method itself.
    pub(in crate::refine) const fn unblocked_len(n: usize, kept: ScratchLen) -> ScratchLen {
        with_start(n, kept.and(block_len(n, n)))
    }

    pub(in crate::refine) fn unblocked_sums(&self) -> Inner {
        self.a.inner(self.order())
    }

    pub(in crate::refine) fn unblocked_width(&self, available: usize) -> usize {
        self.width_at(self.order(), available)
    }

    /// Makes `plan` that of the next residuals, and that of the history.
    pub(in crate::refine) fn impose(&mut self, plan: Plan<T>) {
        let Scheme { slices, left, right, .. } = plan.scheme;
        let (alpha, beta) = (left.shift::<T>(), right.shift::<T>());
        self.spent = Spent { slices, alpha, beta, ..self.spent };
        (self.plan, self.costliest) = (plan, plan.time());
    }

    /// The cheapest plan for whole columns within `noise`, or else the most accurate.
    pub(in crate::refine) fn whole_plan(&self, noise: T, norm: T) -> Plan<T> {
        self.planner.cheapest(&Demand::whole(noise), norm)
    }

    fn order(&self) -> usize {
        self.a.rows()
    }

    fn width_at(&self, depth: usize, available: usize) -> usize {
        let n = self.order();
        block_width(available, MATRICES * n, n.min(WIDEST_BLOCK), products_len(n, depth))
    }

    /// Sets Y to the high or the `low` words of the columns, and adds AY − YΛ̂ to the words of R.
    /// The first call for a block clears two of those.
    #[inline(never)]
    fn add_residuals(&mut self, state: &State<'_, T>, block: &mut Block<'_, T>, low: bool) {
        let (n, slots, engine, plan) = (self.order(), block.slots.clone(), self.engine, self.plan);
        let Parts { mut r, mut y, spare: mut r_low, mut scratch } = block.parts(n);
        let source = state.basis.low.as_ref().filter(|_| low).unwrap_or(&state.basis.high);
        let (first, mut scheme) = (low || state.basis.low.is_none(), plan.scheme);
        let outputs = [r.as_mut(), y.as_mut(), r_low.as_mut()];
        let share = Share { scratch: 0, work: LOADING_WORK * n };
        engine.share_columns(outputs, &mut [], share, |part, [mut r, mut y, mut r_low], _| {
            dispatch!(engine.kernel, T, |simd| for (at, place) in part.clone().enumerate() {
                let j = state.work.column(slots.start + place);
                let (r, y, r_low) = (r.column_mut(at), y.column_mut(at), r_low.column_mut(at));
                y.assign(source.column(j));
                if scheme.one_sided {
                    for part in steps(0..n, scheme.inner.depth) {
                        scheme.right.shorten(simd, y.part_mut(part));
                    }
                }
                if first {
                    r.fill(T::zero());
                    r_low.fill(T::zero());
                }
                subtract_multiple(simd, r, r_low, state.spectrum.get(j), y);
            });
            0
        });
        if low {
            scheme.slices = scheme.slices.saturating_sub(CUTS_IN_A_WORD).max(1);
        }
        self.spent.multiply_adds += if plan.three_words {
            let last = MatMut::take(&mut scratch, n, slots.len());
            self.a.accumulate(engine, y.as_ref(), &scheme, [r, r_low, last], scratch)
        } else {
            self.a.accumulate(engine, y.as_ref(), &scheme, [r, r_low], scratch)
        };
    }
}

impl<T: Scalar> Corrector<T> for Sliced<'_, T> {
    fn kernel(&self) -> Kernel {
        self.engine.kernel
    }

    fn room(&self) -> Room {
        let n = self.order();
        Room { products: products_len(n, DEPTH), block: MATRICES * NARROWEST_BLOCK * n }
    }

    fn block_width(&self, available: usize) -> usize {
        self.width_at(DEPTH, available)
    }

    fn plan_step(
        &mut self,
        state: &State<'_, T>,
        slots: &mut Range<usize>,
        aim: &Aim<T>,
        defect: T,
    ) {
        let demand = |slot: usize| Demand::of(state, state.work.column(slot), aim, defect);
        self.plan = self.planner.block(slots, &demand, aim.norm);
        if slots.start == 0 || self.plan.time() >= self.costliest {
            self.impose(self.plan);
        }
    }

    fn plan_whole(&mut self, noise: T, norm: T) {
        self.plan = self.whole_plan(noise, norm);
    }

    fn residuals(&mut self, state: &State<'_, T>, block: &mut Block<'_, T>) -> Quality<T> {
        let (n, width, plan) = (self.order(), block.slots.len(), self.plan);
        let last_len = if plan.three_words { n * width } else { 0 };
        block.parts(n).scratch.part_mut(0..last_len).fill(T::zero());
        if state.basis.low.is_some() {
            self.add_residuals(state, block, true);
        }
        self.add_residuals(state, block, false);

        let Parts { mut r, spare: r_low, scratch: mut last, .. } = block.parts(n);
        dispatch!(self.engine.kernel, T, |simd| for at in 0..width {
            add_multiple(simd, r.column_mut(at), T::one(), r_low.column(at));
            if plan.three_words {
                add_multiple(simd, r.column_mut(at), T::one(), take(&mut last, n));
            }
        });
        Quality { noise: plan.noise, whole: !plan.scheme.one_sided }
    }

    fn multiply(
        &mut self,
        a: MatRef<'_, T>,
        b: MatRef<'_, T>,
        c: MatMut<'_, T>,
        scratch: &mut [T],
    ) {
        self.spent.multiply_adds += cost(a, b.columns());
        gemm::multiply(self.engine, T::one(), a, b, T::zero(), c, scratch);
    }

    fn multiply_roughly(
        &mut self,
        (a, b): (MatRef<'_, T>, MatRef<'_, T>),
        c: MatMut<'_, T>,
        allowed: T,
        scratch: &mut [T],
    ) -> T {
        if let Some(error) = narrow::error::<T>(b.columns()).filter(|&error| error <= allowed) {
            self.spent.multiply_adds += cost(a, b.columns());
            narrow::multiply(self.engine, a, b, c, scratch);
            return error;
        }
        self.multiply(a, b, c, scratch);
        T::zero()
    }

    fn survey(&mut self, survey: Survey<'_, '_, T>, scratch: &mut [T]) {
        self.probes.survey(survey, &mut self.spent.multiply_adds, scratch);
    }

    fn defect(&mut self, x: MatRef<'_, T>, scratch: &mut [T]) -> T {
        self.probes.defect(x, &mut self.spent.multiply_adds, scratch)
    }

    fn decompose(&self, values: &mut [T], x: &mut MatMut<'_, T>, scratch: &mut [T]) {
        decompose(self.engine, values, x, scratch);
    }

    fn spent(&mut self) -> &mut Spent {
        &mut self.spent
    }
}
