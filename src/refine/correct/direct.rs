//! The corrector of a small matrix: compensated sums, with no packing, slices, probes or plan.

use core::ops::Range;

use super::aim::Aim;
use super::block::{Block, PARTS, Parts};
use super::corrector::{Corrector, Quality, Room, Survey, cost};
use super::residual::subtract_multiple;
use crate::base::guarded::{Entries, Parts as _};
use crate::base::scalar::{Ratio, Scalar, real, sum_of_squares};
use crate::base::scratch::{ScratchLen, take};
use crate::matrix::{MatMut, MatRef, times};
use crate::ozaki::add_compensated_product;
use crate::problem::Problem;
use crate::refine::journal::Spent;
use crate::refine::state::State;
use crate::simd::vector::{add_multiple, dot};
use crate::simd::{Kernel, dispatch};
use crate::start::decompose_by_ql;

/// How many n×n matrices of scratch it takes: a copy of A, and one block of all the columns.
pub(crate) const SQUARES: usize = 1 + PARTS;

// These come from analysis.

/// The noise of a compensated sum of n terms, over √n·u²‖A‖.
const SUM_NOISE: Ratio = Ratio(1, 2);
/// The noise of the product of a column and its eigenvalue, over u²‖A‖.
const VALUE_NOISE: Ratio = Ratio(2, 1);
/// What rounding may hide of a residual in working precision, over u‖A‖.
const HIDDEN_RESIDUAL: Ratio = Ratio(2, 1);

pub(super) const fn scratch_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, SQUARES * n)
}

pub(crate) struct Direct<'a, T> {
    kernel: Kernel,
    order: usize,
    /// Both triangles, scaled.
    a: &'a [T],
    /// ‖A‖₂, as of the last plan.
    norm: T,
    spent: Spent,
}

impl<'a, T: Scalar> Direct<'a, T> {
    #[inline(never)]
    pub fn new<'s: 'a>(
        kernel: Kernel,
        problem: &Problem<'_, T>,
        scratch: &mut &'s mut [T],
    ) -> Self {
        let n = problem.order();
        let copy = take(scratch, n * n);
        problem.write_whole(copy);
        Self { kernel, order: n, a: copy, norm: T::nan(), spent: Spent::default() }
    }
}

impl<T: Scalar> Corrector<T> for Direct<'_, T> {
    fn kernel(&self) -> Kernel {
        self.kernel
    }

    fn room(&self) -> Room {
        Room { products: ScratchLen::between(0, 0), block: PARTS * self.order }
    }

    fn block_width(&self, available: usize) -> usize {
        (available / self.room().block.max(1)).min(self.order)
    }

    fn plan_step(&mut self, _: &State<'_, T>, _: &mut Range<usize>, aim: &Aim<T>, _: T) {
        self.norm = aim.norm;
    }

    fn plan_whole(&mut self, _: T, norm: T) {
        self.norm = norm;
    }

    fn residuals(&mut self, state: &State<'_, T>, block: &mut Block<'_, T>) -> Quality<T> {
        let (a, slots, basis) = (self.a, block.slots.clone(), &state.basis);
        let Parts { mut r, mut y, mut spare, .. } = block.parts(self.order);
        let words = [basis.low.as_ref(), Some(&basis.high)];
        dispatch!(self.kernel, T, |simd| for (at, slot) in slots.clone().enumerate() {
            let (j, r, r_low) = (state.work.column(slot), r.column_mut(at), spare.column_mut(0));
            r.fill(T::zero());
            r_low.fill(T::zero());
            for word in words.iter().flatten() {
                subtract_multiple(simd, r, r_low, state.spectrum.get(j), word.column(j));
                add_compensated_product(simd, a, word.column(j), r, r_low);
                // One for the product, and one for its error.
                self.spent.multiply_adds += 2 * a.len() as u64;
            }
            add_multiple(simd, r, T::one(), r_low);
            y.column_mut(at).assign(basis.high.column(j));
        });
        let (u, root) = (T::UNIT_ROUNDOFF, real::<T>(self.order).sqrt());
        let noise = u * u * self.norm * (root * SUM_NOISE.get() + VALUE_NOISE.get());
        Quality { noise, whole: true }
    }

    fn multiply(&mut self, a: MatRef<'_, T>, b: MatRef<'_, T>, mut c: MatMut<'_, T>, _: &mut [T]) {
        self.spent.multiply_adds += cost(a, b.columns());
        dispatch!(self.kernel, T, |simd| for j in 0..b.columns() {
            times(simd, a, b.column(j), c.column_mut(j));
        });
    }

    fn survey(&mut self, survey: Survey<'_, '_, T>, scratch: &mut [T]) {
        let Survey { x, place, fit, spectrum, residuals } = survey;
        let a = MatRef::packed(self.a, self.order, self.order);
        self.spent.multiply_adds += cost(a, x.columns());
        let r = scratch.part_mut(0..x.rows());
        dispatch!(self.kernel, T, |simd| for at in 0..x.columns() {
            let (x, j) = (x.column(at), place(at));
            times(simd, a, x, r);
            if fit {
                spectrum.set(j, dot(simd, x, r).into());
            }
            add_multiple(simd, r, -spectrum.get(j).high(), x);
            residuals.set(j, dot(simd, r, r).sqrt());
        });
        let hidden = T::UNIT_ROUNDOFF * HIDDEN_RESIDUAL.get() * spectrum.norm();
        for j in (0..x.columns()).map(place) {
            residuals.set(j, residuals.at(j) + hidden);
        }
    }

    fn defect(&mut self, x: MatRef<'_, T>, scratch: &mut [T]) -> T {
        let n = x.rows();
        let mut gram = MatMut::packed(scratch, n, n);
        self.multiply(x.transposed(), x, gram.as_mut(), &mut []);
        (0..n).for_each(|j| gram.set(j, j, gram.at(j, j) - T::one()));
        sum_of_squares(scratch.part(0..n * n)).sqrt()
    }

    fn decompose(&self, values: &mut [T], x: &mut MatMut<'_, T>, scratch: &mut [T]) {
        decompose_by_ql(self.kernel, values, x, scratch);
    }

    fn spent(&mut self) -> &mut Spent {
        &mut self.spent
    }
}
