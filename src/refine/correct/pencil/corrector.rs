//! The parts of a pencil's corrector, put together.

use core::ops::Range;

use super::means::{Means, Side};
use super::probes::Probes;
use super::sums::Sums;
use crate::arith::compensated::dot_on;
use crate::arith::pair::Pair;
use crate::base::entry::Entry;
use crate::base::guarded::Entries;
use crate::base::scalar::{Ratio, Scalar, max, min, real, sum_of_squares};
use crate::base::scratch::{ScratchLen, block_width};
use crate::gemm::{self, DEPTH};
use crate::matrix::{Engine, MatMut, MatRef};
use crate::problem::DefinitePencil;
use crate::refine::columns::{Basis, Words};
use crate::refine::correct::aim::Aim;
use crate::refine::correct::block::{Block, DUAL_WORDS, Duals, PARTS, Parts};
use crate::refine::correct::corrector::{Corrector, Quality, Room, Survey};
use crate::refine::correct::demand::Demand;
use crate::refine::correct::plan::Setting;
use crate::refine::correct::probes::PROBES;
use crate::refine::correct::products::{bearable_error, by_gemm, roughly};
use crate::refine::correct::sliced::{products_len, refinement_len};
use crate::refine::journal::Spent;
use crate::refine::state::State;
use crate::refine::tuning::{
    DUAL_WINDOW, LENGTH_NOISE, MASS_NOISE, NARROWEST_BLOCK, PENCIL_BLOCKS, widest_of,
};
use crate::simd::vector::dot;
use crate::simd::{Kernel, dispatch};
use crate::start;

/// The matrices of a block: its parts, its duals, and a third word of either sum.
const MATRICES: usize = PARTS + DUAL_WORDS + 1;

// These come from analysis.

/// A squared length within d of 1 has a root within this many d of 1, for any d up to 1/2.
const LENGTH_BY_DEFECT: Ratio = Ratio(3, 5);
/// A column moves by at most this many times the sum of what changes it, while the defect is small
/// enough for anything to be known.
const MOVE_MARGIN: Ratio = Ratio(3, 2);
/// A corrected column is taken to keep this share of its squared length. Only a basis that is
/// far from orthonormal could seem to lose more.
const LEAST_LENGTH: Ratio = Ratio(1, 4);

/// The entries that a corrector keeps: for its probes, and for its window.
pub(crate) const fn held_lens(n: usize) -> [ScratchLen; 2] {
    [ScratchLen::matrix(n, 2 * PROBES), ScratchLen::matrix(n, DUAL_WORDS * DUAL_WINDOW)]
}

/// The scratch of a whole solve, in entries, with clusters of up to `max_cluster` columns.
pub(crate) const fn scratch_len(n: usize, max_cluster: usize) -> ScratchLen {
    let [probes, window] = held_lens(n);
    let refining = refinement_len(n, MATRICES, max_cluster).and(ScratchLen::matrix(n, 1));
    probes.and(window).and(refining.or(start_len(n)))
}

/// What the ordinary solver and the reduction by B's root want.
const fn start_len(n: usize) -> ScratchLen {
    start::scratch_len(n).or(gemm::scratch_len(n, n, n))
}

pub(crate) struct Generalized<'a, T, E> {
    engine: Engine,
    problem: &'a DefinitePencil<'a, T, E>,
    means: Means<'a, T>,
    probes: Probes<'a, T, E>,
    /// The duals of a few columns from `first` on, outside a step. Many small clusters then share
    /// their passes over B. Those of the `current` columns still hold.
    window: Duals<'a, T>,
    first: usize,
    current: Range<usize>,
    /// As in [`Sliced`](super::super::Sliced).
    bearable: T,
    spent: Spent,
}

impl<'a, T: Scalar, E: Entry<Real = T>> Generalized<'a, T, E> {
    /// What it is to hold has the [`held_lens`].
    #[inline(never)]
    pub fn new(
        (engine, problem): (Engine, &'a DefinitePencil<'a, T, E>),
        held: [&'a mut [E]; 2],
        scratch: &mut [T],
    ) -> Self {
        let ([held, window], mut spent) = (held.map(E::parts_mut), Spent::default());
        let mut means = Means::new(problem, scratch);
        [Side::A, Side::B]
            .into_iter()
            .for_each(|side| Self::plan_to_rounding(&mut means, problem, side));
        let probes = Probes::new(
            (Sums { engine, means: &means }, problem),
            held,
            &mut spent.multiply_adds,
            scratch,
        );
        Self {
            engine,
            problem,
            means,
            probes,
            window: Duals(window),
            first: 0,
            current: 0..0,
            bearable: T::zero(),
            spent,
        }
    }

    /// Plans a product whose noise is under the rounding of its columns.
    fn plan_to_rounding(means: &mut Means<'_, T>, problem: &DefinitePencil<'_, T, E>, side: Side) {
        let setting = Setting { norm: T::one(), may_go_under: true, must_go_under: false };
        means.plan(side, problem.conditioning.roundoff * LENGTH_NOISE.get(), setting, false);
    }

    /// Makes the window hold the dual of column `j`, and returns the columns from there on that it holds.
    fn look_at(&mut self, basis: &Basis<'_, T>, j: usize, scratch: &mut [T]) -> Range<usize> {
        if !self.current.contains(&j) {
            let (height, n) = basis.high.shape();
            (self.first, self.current) = (j, j..n.min(j + DUAL_WINDOW));
            Self::plan_to_rounding(&mut self.means, self.problem, Side::B);
            let low = basis.low.as_ref().map(|low| low.as_ref().some_columns(self.current.clone()));
            let y = (basis.high.as_ref().some_columns(self.current.clone()), low);
            let (sums, words) = (
                Sums { engine: self.engine, means: &self.means },
                self.window.words(height, self.current.len()),
            );
            self.spent.multiply_adds += sums.product(Side::B, y, words, scratch);
        }
        j..self.current.end
    }

    /// Plans B's product beside A's, for some slots of the work list: its noise counts times the
    /// eigenvalue in a residual that may have an `allowed` noise, and alone in a length.
    fn plan_mass(
        &mut self,
        state: &State<'_, T>,
        slots: Range<usize>,
        allowed: &dyn Fn(usize) -> T,
        of_length: T,
    ) {
        let each = |slot: usize| {
            let j = state.work.column(slot);
            let of_residual =
                allowed(slot) * state.scales.norm() / state.spectrum.get(j).high().abs();
            min(
                of_length / real::<T>(state.ties.around(j).len()).square_root(),
                of_residual * MASS_NOISE.get(),
            )
        };
        self.means.plan(Side::B, slots.map(each).fold(T::one(), min), Setting::of(state), true);
    }
}

/// yᴴBy in two words, from the dual of y.
fn squared_length<T: Scalar>(
    kernel: Kernel,
    (y, y_low): Words<'_, T>,
    dual: Words<'_, T>,
) -> Pair<T> {
    dispatch!(kernel, T, |simd| {
        let mut squares = dot_on(simd, y, dual.0);
        for (x, y) in
            [dual.1.map(|low| (y, low)), y_low.map(|low| (low, dual.0))].into_iter().flatten()
        {
            squares += dot(simd, x, y);
        }
        squares
    })
}

impl<T: Scalar, E: Entry<Real = T>> Corrector<T> for Generalized<'_, T, E> {
    fn kernel(&self) -> Kernel {
        self.engine.kernel
    }

    fn room(&self) -> Room {
        let n = self.problem.pencil.order();
        // The last column is for the third word of a dual, while that of the residual takes its place.
        let products = products_len(n, DEPTH).and(ScratchLen::matrix(n, 1));
        Room { products, block: MATRICES * NARROWEST_BLOCK * n, start: start_len(n) }
            .in_parts(E::PARTS)
    }

    fn block_width(&self, available: usize) -> usize {
        let n = self.problem.pencil.order();
        let widest = widest_of(n, PENCIL_BLOCKS);
        block_width(available, MATRICES * n * E::PARTS, widest, self.room().products)
    }

    fn plan_step(
        &mut self,
        state: &State<'_, T>,
        slots: &mut Range<usize>,
        aim: &Aim<'_, T>,
        defect: T,
    ) {
        let demand = |slot: usize| {
            // A cut goes by the 2-norm of its column, and counts in B's.
            let j = state.work.column(slot);
            let x = state.basis.high.column(j);
            let length = dispatch!(self.engine.kernel, T, |simd| dot(simd, x, x)).square_root();
            let demand = Demand::of(state, j, aim, defect);
            Demand { truncation: demand.truncation * length * state.scales.stretch(), ..demand }
        };
        self.means.plan_a(slots, &demand, Setting::of(state));
        let (planned, norm) = (self.means.planned(), state.scales.norm());
        let allowed = |slot: usize| {
            let demand = Demand::of(state, state.work.column(slot), aim, defect);
            max(demand.noise.recip(), planned.noise[0] / norm)
        };
        self.plan_mass(state, slots.clone(), &allowed, aim.target * LENGTH_NOISE.get());
        self.bearable = bearable_error(state, slots.clone());
        if slots.start == 0 || planned.scheme.slices >= self.spent.slices {
            self.spent.describe::<T>(&planned.scheme);
        }
    }

    fn plan_residuals(&mut self, state: &State<'_, T>, demand: &Demand<T>) {
        let allowed = demand.noise.recip();
        self.means.plan(Side::A, allowed * state.scales.norm(), Setting::of(state), false);
        self.plan_mass(
            state,
            0..state.work.len(),
            &|_| allowed,
            state.scales.roundoff().square_root(),
        );
    }

    fn residuals(&mut self, state: &State<'_, T>, block: &mut Block<'_, T>) -> Quality<T> {
        self.current = 0..0;
        self.spent.multiply_adds +=
            Sums { engine: self.engine, means: &self.means }.residuals(state, block);
        let planned = self.means.planned();
        let [of_a, of_b] = planned.noise;
        let whole = !planned.scheme.one_sided;
        Quality { noise: of_a / state.scales.norm(), whole, dual_noise: of_b }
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
        factors: (MatRef<'_, T>, MatRef<'_, T>),
        c: MatMut<'_, T>,
        (allowed, longest): (T, T),
        scratch: &mut [T],
    ) -> T {
        let suits = |error: &T| *error * longest <= min(allowed, self.bearable);
        let limits = (self.problem.conditioning.condition.square_root(), suits);
        let (count, error) = roughly::<T, E>(self.engine, factors, c, limits, scratch);
        self.spent.multiply_adds += count;
        error
    }

    fn survey(&mut self, survey: Survey<'_, '_, T>, scratch: &mut [T]) {
        self.probes.survey(survey, &mut self.spent.multiply_adds, scratch);
    }

    fn defect(&mut self, x: MatRef<'_, T>, scratch: &mut [T]) -> T {
        self.probes.defect(x, &mut self.spent.multiply_adds, scratch)
    }

    /// They are orthonormal to about κ·u only. Accurate lengths would cost as much as half a step.
    fn defect_of_start(&mut self, x: MatRef<'_, T>, scratch: &mut [T]) -> (T, T) {
        let defect = self.defect(x, scratch)
            + self.problem.conditioning.roundoff * real::<T>(x.rows()).square_root();
        (defect, defect * LENGTH_BY_DEFECT.get())
    }

    fn half_defect(
        &mut self,
        basis: &Basis<'_, T>,
        first: usize,
        into: &mut MatMut<'_, T>,
        scratch: &mut [T],
    ) {
        let (mut next, end) = (first, first + into.columns());
        while next < end {
            let last = self.look_at(basis, next, scratch).end.min(end).max(next + 1);
            let dual = |j: usize| self.window.of(j - self.first, basis.words(j));
            basis.write_half_defect(
                self.engine.kernel,
                (first, next - first..last - first),
                dual,
                into,
            );
            next = last;
        }
        // These columns are about to change.
        self.current.start = end;
    }

    /// For the correction c = X̂e, it is yᴴBy + 2cᴴBy + ‖e‖², but for the defect times the last.
    fn corrected_length(
        &self,
        state: &State<'_, T>,
        parts: &Parts<'_, T>,
        (j, at): (usize, usize),
    ) -> Option<(Pair<T>, T)> {
        let (kernel, y) = (self.engine.kernel, (parts.y.column(at), state.basis.words(j).1));
        let dual = parts.duals.of(at, y);
        let (before, coefficients) =
            (squared_length(kernel, y, dual), sum_of_squares(parts.spare.column(at)));
        let crossed = dispatch!(kernel, T, |simd| dot(simd, parts.r.column(at), dual.0));
        let squares = before
            + max(
                crossed + crossed + coefficients,
                before.high() * (LEAST_LENGTH.get::<T>() - T::one()),
            );
        let causes = coefficients.square_root()
            + state.estimate.cuts().at(j)
            + (squares - T::one()).high().abs();
        Some((squares, causes * MOVE_MARGIN.get() + state.scales.roundoff()))
    }

    fn reduce(&self, x: &mut MatMut<'_, T>) {
        self.problem.reduce(&mut x.as_mut().recast());
    }

    fn start(&self, values: &mut [T], x: &mut MatMut<'_, T>, scratch: &mut [T]) {
        let scale = self.problem.write_reduced(&mut x.as_mut().recast(), E::entries_mut(scratch));
        self.decompose(values, x, scratch);
        values.iter_mut().for_each(|value| *value = scale.inverse().apply(*value));
    }

    fn normalise(&mut self, basis: &mut Basis<'_, T>, fresh: bool, scratch: &mut [T]) {
        let kernel = self.engine.kernel;
        if fresh {
            self.problem.expand_all(&mut basis.high.as_mut().recast(), E::entries_mut(scratch));
        }
        basis.low.as_mut().into_iter().for_each(|low| low.fill(T::zero()));
        self.current = 0..0;
        for j in 0..basis.high.columns() {
            let squares = if fresh {
                T::one().into()
            } else {
                self.look_at(basis, j, scratch);
                squared_length(
                    kernel,
                    basis.words(j),
                    self.window.of(j - self.first, basis.words(j)),
                )
            };
            basis.normalise_column(kernel, j, Some(squares), scratch);
        }
        self.current = 0..0;
    }

    fn decompose(&self, values: &mut [T], x: &mut MatMut<'_, T>, scratch: &mut [T]) {
        start::decompose::<T, E>(
            self.engine,
            values,
            &mut x.as_mut().recast(),
            E::entries_mut(scratch),
        );
    }

    fn spent(&mut self) -> &mut Spent {
        &mut self.spent
    }
}
