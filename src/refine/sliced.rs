//! The products of a large matrix, dense or sparse: GEMM, slices and random probes.

use core::ops::Range;

use super::columns::{ALONE, Columns, largest};
use super::narrow;
use super::operator::{Operator, cost};
use super::plan::{Demand, Plan, SHORT_DEPTH, cheapest, plan_block};
use super::step::Sweep;
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::probes::Probe;
use crate::base::scalar::{Scalar, ratio, real};
use crate::base::scratch::{ScratchLen, smaller, take};
use crate::gemm::{self, DEPTH, Left, Scaling};
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::{Factor, Inner, Scheme, accumulate_len};
use crate::problem::Problem;
use crate::start::decompose;

/// The random vectors that residuals are measured against.
const PROBES: usize = 16;
/// What a probed norm is multiplied by, if it stands alone. Sixteen probes see under a third of a
/// norm about once in 10⁵ times, by the χ² distribution.
const SAFETY: usize = 3;
/// The terms in each partial sum of a probe.
const QUIET_DEPTH: usize = 32;
/// The columns surveyed at a time.
const SURVEY_WIDTH: usize = 256;
/// The most columns in a block: enough that packing costs little, on two threads too.
pub(super) const WIDTH: usize = 1024;

pub(crate) struct Sliced<'a, T> {
    engine: Engine,
    a: Factor<'a, T>,
    /// The probes P, then AP.
    probes: MatRef<'a, T>,
    frobenius_norm: T,
    largest_row_norm: T,
    multiply_adds: u64,
}

impl<'a, T: Scalar> Sliced<'a, T> {
    #[inline(never)]
    pub fn new<'s: 'a>(engine: Engine, problem: Problem<'a, T>, scratch: &mut &'s mut [T]) -> Self {
        let n = problem.a.order();
        let probes = take(scratch, n * 2 * PROBES);
        let squares = scratch.part_mut(0..n);
        problem.a.row_sums(squares, |value| problem.scale.apply(value).powi(2));
        let frobenius_norm = squares.iter().fold(T::zero(), |sum, &row| sum + row).sqrt();
        let largest_row_norm = largest(squares).sqrt();
        let a = Factor::symmetric(problem.a, Scaling::Whole(problem.scale), scratch);

        let (p, ap) = probes.cut(n * PROBES);
        let mut noise = Probe::new();
        p.fill_with(|| noise.next());
        let (p, ap) = (MatRef::packed(p, n, PROBES), MatMut::packed(ap, n, PROBES));
        let multiply_adds = multiply_quietly(engine, &a, p, ap, scratch);
        let probes = MatRef::packed(probes, n, 2 * PROBES);
        Self { engine, a, probes, frobenius_norm, largest_row_norm, multiply_adds }
    }
}

/// C ← AB in short sums, which round less than half as much as those of the GEMM. The rounding of
/// the probes would otherwise be as large as the residuals that they measure.
fn multiply_quietly<T: Scalar>(
    engine: Engine,
    a: &Factor<'_, T>,
    b: MatRef<'_, T>,
    mut c: MatMut<'_, T>,
    scratch: &mut [T],
) -> u64 {
    c.fill(T::zero());
    a.accumulate(engine, b, &Scheme::symmetric::<T>(a.inner(QUIET_DEPTH), 1), [c], scratch)
}

/// What a [`Sliced`] keeps.
pub(super) const fn held_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, 2 * PROBES)
}

/// What its methods want, with sums cut into blocks of `depth`.
pub(super) const fn scratch_len(n: usize, depth: usize) -> ScratchLen {
    let products = accumulate_len(n, smaller(n, WIDTH), n, depth);
    let probing =
        ScratchLen::matrix(n, PROBES).or(ScratchLen::matrix(smaller(n, SURVEY_WIDTH), 2 * PROBES));
    products.or(probing.and(gemm::contiguous_len(crate::base::scratch::larger(n, 2 * PROBES), n)))
}

impl<T: Scalar> Operator<T> for Sliced<'_, T> {
    fn inner(&self, depth: usize) -> Option<Inner> {
        Some(self.a.inner(depth))
    }

    fn plan(&self, demand: &Demand<T>, norm: T) -> Plan<T> {
        cheapest(
            [DEPTH, SHORT_DEPTH].map(|depth| self.a.inner(depth)),
            demand,
            norm,
            self.frobenius_norm,
        )
    }

    fn plan_block(
        &self,
        columns: &Columns<'_, T>,
        slots: &mut Range<usize>,
        sweep: &Sweep<T>,
    ) -> Plan<T> {
        plan_block(columns, slots, sweep, |demand| self.plan(demand, sweep.norm))
    }

    fn scratch_len(&self, depth: usize) -> ScratchLen {
        scratch_len(self.probes.rows(), depth)
    }

    fn accumulate(
        &mut self,
        y: MatRef<'_, T>,
        plan: &Plan<T>,
        low: bool,
        words: [MatMut<'_, T>; 3],
        scratch: &mut [T],
    ) {
        let (Some(scheme), [first, second, third]) = (plan.scheme, words) else { return };
        // Two cuts leave more than u of a line.
        let scheme =
            &if low { Scheme { slices: scheme.slices.max(3) - 2, ..scheme } } else { scheme };
        self.multiply_adds += match plan.words {
            2 => self.a.accumulate(self.engine, y, scheme, [first, second], scratch),
            _ => self.a.accumulate(self.engine, y, scheme, [first, second, third], scratch),
        };
    }

    fn multiply(
        &mut self,
        a: MatRef<'_, T>,
        b: MatRef<'_, T>,
        c: MatMut<'_, T>,
        scratch: &mut [T],
    ) {
        self.multiply_adds += cost(a, b.columns());
        gemm::multiply(self.engine, T::one(), a, b, T::zero(), c, scratch);
    }

    fn multiply_roughly(
        &mut self,
        a: MatRef<'_, T>,
        b: MatRef<'_, T>,
        c: MatMut<'_, T>,
        allowed: T,
        scratch: &mut [T],
    ) -> T {
        if let Some(error) = narrow::error::<T>(b.columns()).filter(|&error| error <= allowed) {
            self.multiply_adds += cost(a, b.columns());
            narrow::multiply(self.engine, a, b, c, scratch);
            return error;
        }
        self.multiply(a, b, c, scratch);
        T::zero()
    }

    /// For a probe p, pᵀr = (Ap)ᵀx̂ − λ̂·pᵀx̂ costs O(n), and its mean square is ‖r‖².
    fn survey(
        &mut self,
        x: MatRef<'_, T>,
        place: &dyn Fn(usize) -> usize,
        fit: bool,
        columns: &mut Columns<'_, T>,
        scratch: &mut [T],
    ) {
        for block in steps(0..x.columns(), SURVEY_WIDTH) {
            let mut scratch = &mut *scratch;
            let mut seen = MatMut::take(&mut scratch, 2 * PROBES, block.len());
            let (probes, x) = (
                Factor::Dense(Left::general(self.probes.transposed())),
                x.some_columns(block.clone()),
            );
            self.multiply_adds += multiply_quietly(self.engine, &probes, x, seen.as_mut(), scratch);
            for (at, j) in block.map(place).enumerate() {
                let (p, ap) = (seen.column(at).part(0..PROBES), seen.column(at).after(PROBES));
                let sum = |term: &dyn Fn(T, T) -> T| {
                    p.iter().zip(ap).fold(T::zero(), |sum, (&p, &ap)| sum + term(p, ap))
                };
                if fit {
                    let squares = sum(&|p, _| p * p) + T::min_positive_value();
                    columns.set_eigenvalue(j, (sum(&|p, ap| p * ap) / squares).into());
                }
                let value = columns.value.at(j);
                let mean_square = sum(&|p, ap| (ap - value * p).powi(2)) / real(PROBES - 1);
                // Rounding may have hidden the last term.
                let residual = mean_square.sqrt() * ratio(SAFETY, ALONE)
                    + T::UNIT_ROUNDOFF * self.largest_row_norm;
                columns.residual.set(j, residual);
            }
        }
    }

    /// The Frobenius norm, from half of the probes.
    fn defect(&mut self, x: MatRef<'_, T>, mut scratch: &mut [T]) -> T {
        let (n, p) = (x.rows(), self.probes.some_columns(0..PROBES / 2));
        let [mut there, mut back] = [(); 2].map(|()| MatMut::take(&mut scratch, n, p.columns()));
        self.multiply(x.transposed(), p, there.as_mut(), scratch);
        self.multiply(x, there.as_ref(), back.as_mut(), scratch);
        let differences = (0..p.columns()).flat_map(|c| back.column(c).iter().zip(p.column(c)));
        let squares = differences.fold(T::zero(), |sum, (&back, &p)| sum + (back - p).powi(2));
        (squares / real(p.columns())).sqrt() * real(SAFETY)
    }

    fn decompose(&self, values: &mut [T], x: &mut MatMut<'_, T>, scratch: &mut [T]) {
        decompose(self.engine, values, x, scratch);
    }

    fn multiply_adds(&mut self) -> &mut u64 {
        &mut self.multiply_adds
    }
}
