//! The corrector of a large matrix, dense or sparse: GEMM, slices and random probes.

use core::ops::Range;

use super::aim::Aim;
use super::balance::Balance;
use super::block::{Block, PARTS};
use super::corrector::{Corrector, Quality, Room, Survey};
use super::demand::Demand;
use super::narrow;
use super::plan::{Plan, Planner, Setting};
use super::probes::{self, Probes};
use super::products::{bearable_error, by_gemm, roughly};
use super::sum::Sum;
use crate::base::entry::Entry;
use crate::base::scalar::{Scalar, largest_or_nan, min};
use crate::base::scratch::{ScratchLen, block_width, smaller, take};
use crate::gemm::DEPTH;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::{Factor, Inner, accumulate_len};
use crate::problem::{Problem, Scaled};
use crate::refine::journal::Spent;
use crate::refine::state::State;
use crate::refine::tuning::{COMPLEX_BLOCKS, NARROWEST_BLOCK, WIDEST_BLOCK, widest_of};
use crate::simd::Kernel;
use crate::start::{self, decompose};

/// The matrices of a block: its parts, and a third word of R.
const MATRICES: usize = PARTS + 1;

/// What one product wants, with sums cut into blocks of `depth`.
pub(super) const fn products_len(n: usize, depth: usize) -> ScratchLen {
    accumulate_len(n, smaller(n, WIDEST_BLOCK), n, depth).or(probes::scratch_len(n))
}

/// What a block of some `matrices` wants, with its products.
const fn block_len(n: usize, matrices: usize, depth: usize) -> ScratchLen {
    let widest = smaller(n, WIDEST_BLOCK);
    ScratchLen::block(n, matrices * NARROWEST_BLOCK, matrices * widest).and(products_len(n, depth))
}

/// What such blocks want, or the rotation of clusters of up to `max_cluster` columns.
pub(super) const fn refinement_len(n: usize, matrices: usize, max_cluster: usize) -> ScratchLen {
    let m = smaller(max_cluster, n);
    let residuals = ScratchLen::block(n, NARROWEST_BLOCK, smaller(n, WIDEST_BLOCK));
    let rotation = residuals.and(start::scratch_len(m));
    ScratchLen::matrix(m, m).and(block_len(n, matrices, DEPTH).or(rotation))
}

/// The scratch of a whole solve.
pub(crate) const fn scratch_len(n: usize, max_cluster: usize) -> ScratchLen {
    with_start(n, refinement_len(n, MATRICES, max_cluster))
}

/// What a [`Sliced`] keeps, and room for either a start or the `refinement`.
const fn with_start(n: usize, refinement: ScratchLen) -> ScratchLen {
    probes::held_len(n).and(ScratchLen::matrix(n, 1)).and(refinement.or(start::scratch_len(n)))
}

pub(crate) struct Sliced<'a, T, E = T> {
    engine: Engine,
    matrix: Scaled<'a, T, E>,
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

impl<'a, T: Scalar, E: Entry<Real = T>> Sliced<'a, T, E> {
    #[inline(never)]
    pub fn new<'s: 'a>(
        engine: Engine,
        problem: &Problem<'a, T, E>,
        scratch: &mut &'s mut [T],
    ) -> Self {
        let (matrix, mut spent) = (problem.scaled(), Spent::default());
        let held = take(scratch, probes::held_len(problem.height()).least());
        let squares = matrix.row_squares(scratch);
        let frobenius_norm = Scaled::<T, E>::frobenius_norm(squares);
        let largest_row_norm = largest_or_nan(squares).square_root();
        let a = matrix.factor(scratch);
        let probes =
            Probes::new(engine, (&a, largest_row_norm), held, &mut spent.multiply_adds, scratch);
        let balance = Balance::new(problem, take(scratch, problem.height()), scratch);
        let (planner, plan) = (Planner::new(&a, frobenius_norm, balance.as_ref()), Plan::none(&a));
        Self {
            engine,
            matrix,
            a,
            balance,
            probes,
            planner,
            plan,
            bearable: T::zero(),
            costliest: 0,
            spent,
        }
    }

    /// A as the left factor of other sliced products.
    pub fn factor(&self) -> Factor<'a, T> {
        self.a
    }

    // The published methods choose their own slices, for sums that are not cut into blocks.

    /// Their scratch, with `kept` elements for the method itself.
    pub(in crate::refine) const fn unblocked_len(n: usize, kept: ScratchLen) -> ScratchLen {
        with_start(n, kept.and(block_len(n, MATRICES, n)))
    }

    pub(in crate::refine) fn unblocked_sums(&self) -> Inner {
        self.a.inner(self.order())
    }

    pub(in crate::refine) fn unblocked_width(&self, available: usize) -> usize {
        self.width_at(self.order(), available)
    }

    /// Makes `plan` that of the next residuals, and that of the history.
    pub(in crate::refine) fn impose(&mut self, plan: Plan<T>) {
        self.spent.describe::<T>(&plan.scheme);
        (self.plan, self.costliest) = (plan, plan.time());
    }

    /// The cheapest plan for whole columns within a relative `noise`, or else the most accurate.
    pub(in crate::refine) fn whole_plan(&self, state: &State<'_, T>, noise: T) -> Plan<T> {
        self.planner.cheapest(&Demand::whole(noise), Setting::of(state), None)
    }

    fn order(&self) -> usize {
        self.matrix.matrix.order()
    }

    fn width_at(&self, depth: usize, available: usize) -> usize {
        let n = self.order();
        let widest = if E::PARTS == 1 { n.min(WIDEST_BLOCK) } else { widest_of(n, COMPLEX_BLOCKS) };
        block_width(available / E::PARTS, MATRICES * n, widest, products_len(n, depth))
    }
}

impl<T: Scalar, E: Entry<Real = T>> Corrector<T> for Sliced<'_, T, E> {
    fn kernel(&self) -> Kernel {
        self.engine.kernel
    }

    fn room(&self) -> Room {
        let n = self.order();
        Room {
            products: products_len(n, DEPTH),
            block: MATRICES * NARROWEST_BLOCK * n,
            start: start::scratch_len(n),
        }
        .in_parts(E::PARTS)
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
        self.plan = self.planner.block(slots, &demand, Setting::of(state));
        self.bearable = bearable_error(state, slots.clone());
        if slots.start == 0 || self.plan.time() >= self.costliest {
            self.impose(self.plan);
        }
    }

    fn plan_residuals(&mut self, state: &State<'_, T>, demand: &Demand<T>) {
        self.plan = self.planner.cheapest(demand, Setting::of(state), None);
    }

    fn residuals(&mut self, state: &State<'_, T>, block: &mut Block<'_, T>) -> Quality<T> {
        let Self { engine, a, balance, plan, spent, .. } = self;
        let balance = balance.as_ref().filter(|_| plan.balanced);
        spent.multiply_adds += Sum { engine: *engine, a, balance, plan }.run(state, block);
        Quality { noise: plan.noise, whole: !plan.scheme.one_sided, dual_noise: T::zero() }
    }

    fn multiply(
        &mut self,
        a: MatRef<'_, T>,
        b: MatRef<'_, T>,
        c: MatMut<'_, T>,
        scratch: &mut [T],
    ) {
        self.spent.multiply_adds += by_gemm::<E>(self.engine, (a, b), c, scratch);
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
        let (count, error) = roughly::<T, E>(self.engine, (a, b), c, (T::one(), suits), scratch);
        self.spent.multiply_adds += count;
        error
    }

    fn survey(&mut self, survey: Survey<'_, '_, T>, scratch: &mut [T]) {
        self.probes.survey(survey, &mut self.spent.multiply_adds, scratch);
    }

    fn defect(&mut self, x: MatRef<'_, T>, scratch: &mut [T]) -> T {
        self.probes.defect::<E>(x, &mut self.spent.multiply_adds, scratch)
    }

    fn start(&self, values: &mut [T], x: &mut MatMut<'_, T>, scratch: &mut [T]) {
        self.matrix.write_lower(&mut x.as_mut().recast(), |_, value| value);
        self.decompose(values, x, scratch);
    }

    fn decompose(&self, values: &mut [T], x: &mut MatMut<'_, T>, scratch: &mut [T]) {
        decompose(self.engine, values, &mut x.as_mut().recast(), E::entries_mut(scratch));
    }

    fn spent(&mut self) -> &mut Spent {
        &mut self.spent
    }
}
