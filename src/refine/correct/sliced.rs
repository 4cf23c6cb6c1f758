//! The corrector of a large matrix, dense or sparse: GEMM, slices and random probes.

use core::ops::Range;

use super::aim::Aim;
use super::balance::Balance;
use super::block::{Block, PARTS};
use super::corrector::{Corrector, Quality, Room, Survey, cost};
use super::demand::Demand;
use super::narrow;
use super::plan::{Plan, Planner};
use super::probes::{self, Probes};
use super::sum::Sum;
use crate::base::guarded::Parts;
use crate::base::scalar::{Scalar, largest_or_nan, max, min};
use crate::base::scratch::{ScratchLen, block_width, smaller, take};
use crate::gemm::{self, DEPTH};
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::{Factor, Inner, Scheme, accumulate_len};
use crate::problem::Problem;
use crate::refine::journal::Spent;
use crate::refine::state::State;
use crate::refine::tuning::{NARROWEST_BLOCK, ROUGH_FLOOR, ROUGH_GAP_SHARE, WIDEST_BLOCK};
use crate::simd::Kernel;
use crate::start::{self, decompose};

/// The matrices of a block: its parts, and a third word of R.
const MATRICES: usize = PARTS + 1;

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
    probes::held_len(n).and(ScratchLen::matrix(n, 1)).and(refinement.or(start::scratch_len(n)))
}

pub(crate) struct Sliced<'a, T> {
    engine: Engine,
    a: Factor<'a, T>,
    balance: Option<Balance<'a, T>>,
    probes: Probes<'a, T>,
    planner: Planner<T>,
    /// How the next residuals are found.
    plan: Plan<T>,
    /// The error in random directions that the gaps of the planned block can bear.
    bearable: T,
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
        let balance = Balance::new(problem, take(scratch, n), scratch);
        let (planner, plan) = (Planner::new(&a, frobenius_norm, balance.as_ref()), Plan::none(&a));
        Self { engine, a, balance, probes, planner, plan, bearable: T::zero(), costliest: 0, spent }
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

    /// The cheapest plan for whole columns within a relative `noise`, or else the most accurate.
    pub(in crate::refine) fn whole_plan(&self, state: &State<'_, T>, noise: T) -> Plan<T> {
        self.planner.cheapest(&Demand::whole(noise), state)
    }

    fn order(&self) -> usize {
        self.a.rows()
    }

    fn width_at(&self, depth: usize, available: usize) -> usize {
        let n = self.order();
        block_width(available, MATRICES * n, n.min(WIDEST_BLOCK), products_len(n, depth))
    }
}

impl<T: Scalar> Corrector<T> for Sliced<'_, T> {
    fn kernel(&self) -> Kernel {
        self.engine.kernel
    }

    fn room(&self) -> Room {
        let n = self.order();
        let (products, start) = (products_len(n, DEPTH), start::scratch_len(n));
        Room { products, block: MATRICES * NARROWEST_BLOCK * n, start }
    }

    fn block_width(&self, available: usize) -> usize {
        self.width_at(DEPTH, available)
    }

    fn plan_step(
        &mut self,
        state: &State<'_, T>,
        slots: &mut Range<usize>,
        aim: &Aim<'_, T>,
        defect: T,
    ) {
        let demand = |slot: usize| Demand::of(state, state.work.column(slot), aim, defect);
        self.plan = self.planner.block(slots, &demand, state);
        // Such an error raises the residuals, and those count over the gaps.
        let nearest = |slot: usize| state.nearest_gap(state.ties.around(state.work.column(slot)));
        let gap = slots.clone().map(nearest).fold(T::infinity(), min) / state.scales.norm();
        self.bearable = max(gap * ROUGH_GAP_SHARE.get(), T::UNIT_ROUNDOFF * ROUGH_FLOOR.get());
        if slots.start == 0 || self.plan.time() >= self.costliest {
            self.impose(self.plan);
        }
    }

    fn plan_residuals(&mut self, state: &State<'_, T>, demand: &Demand<T>) {
        self.plan = self.planner.cheapest(demand, state);
    }

    fn residuals(&mut self, state: &State<'_, T>, block: &mut Block<'_, T>) -> Quality<T> {
        let Self { engine, a, balance, plan, spent, .. } = self;
        let balance = balance.as_ref().filter(|_| plan.balanced);
        spent.multiply_adds += Sum { engine: *engine, a, balance, plan }.run(state, block);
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
        (allowed, longest): (T, T),
        scratch: &mut [T],
    ) -> T {
        // With widely mixed units, entries that `f32` would flush still count.
        let is_in_range = self.balance.is_none_or(|balance| narrow::holds(balance.least_scale));
        let suits = |error: &T| *error * longest <= min(allowed, self.bearable) && is_in_range;
        if let Some(error) = narrow::error::<T>(b.columns()).filter(suits) {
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
