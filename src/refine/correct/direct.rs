//! The corrector of a small matrix: compensated sums, with no packing, slices, probes or plan.

use super::block::{Block, PARTS, Parts};
use super::corrector::{Corrector, Quality, Room, Survey, cost};
use super::residual::{subtract_multiple, subtract_multiple_in_three, three_word_noise};
use crate::base::guarded::{Entries, Parts as _};
use crate::base::scalar::{Ratio, Scalar, real, sum_of_squares};
use crate::base::scratch::{ScratchLen, take};
use crate::matrix::{MatMut, MatRef, times};
use crate::ozaki::{add_compensated_product, add_multiple_in_three};
use crate::problem::Problem;
use crate::refine::journal::Spent;
use crate::refine::state::State;
use crate::simd::vector::{add_multiple, dot};
use crate::simd::{Kernel, dispatch};
use crate::start::{decompose_by_ql, ql_len};

/// How many n×n matrices of scratch it takes: a copy of A, and one block of all the columns.
pub(crate) const SQUARES: usize = 1 + PARTS;

// These come from analysis.

/// The relative noise of a compensated sum of n terms, over √n·u².
const SUM_NOISE: Ratio = Ratio(1, 2);
/// The relative noise of the product of a column and its eigenvalue, over u².
const VALUE_NOISE: Ratio = Ratio(2, 1);
/// The sums of a column in two words have two terms for each row, and this many for its eigenvalue.
const VALUE_TERMS: usize = 4;
/// What rounding may hide of a residual in working precision, over u‖A‖: this much for the last
/// operations,
const HIDDEN_RESIDUAL: Ratio = Ratio(2, 1);
/// and this much for each term of its sums. Equal terms round the same way each time.
const HIDDEN_BY_A_TERM: Ratio = Ratio(1, 2);

pub(super) const fn scratch_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, SQUARES * n)
}

pub(crate) struct Direct<'a, T> {
    kernel: Kernel,
    order: usize,
    /// Both triangles, scaled.
    a: &'a [T],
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
        Self { kernel, order: n, a: copy, spent: Spent::default() }
    }
}

impl<T: Scalar> Corrector<T> for Direct<'_, T> {
    fn kernel(&self) -> Kernel {
        self.kernel
    }

    fn room(&self) -> Room {
        let (block, start) = (PARTS * self.order, ql_len(self.order));
        Room { products: ScratchLen::between(0, 0), block, start }
    }

    fn block_width(&self, available: usize) -> usize {
        (available / self.room().block.max(1)).min(self.order)
    }

    fn residuals(&mut self, state: &State<'_, T>, block: &mut Block<'_, T>) -> Quality<T> {
        let (a, n, slots, basis) = (self.a, self.order, block.slots.clone(), &state.basis);
        // Two for each word: one for the product, and one for its error.
        let words = if basis.low.is_some() { 2 } else { 1 };
        self.spent.multiply_adds += 2 * words * a.len() as u64 * slots.len() as u64;
        let Parts { mut r, mut y, mut spare, .. } = block.parts(n);
        dispatch!(self.kernel, T, |simd| for (at, slot) in slots.clone().enumerate() {
            let j = state.work.column(slot);
            let (value, x) = (state.spectrum.get(j), basis.high.column(j));
            let mut sum = [r.column_mut(at), spare.column_mut(0), y.column_mut(at)];
            sum.iter_mut().for_each(|word| word.fill(T::zero()));
            if let Some(low) = &basis.low {
                for x in [x, low.column(j)] {
                    subtract_multiple_in_three(simd, &mut sum, value, x);
                    for (column, &factor) in a.chunks_exact(n.max(1)).zip(x) {
                        add_multiple_in_three(simd, &mut sum, factor, column);
                    }
                }
            }
            let [r, r_low, y] = sum;
            if basis.low.is_none() {
                subtract_multiple(simd, r, r_low, value, x);
                add_compensated_product(simd, a, x, r, r_low);
            }
            for ((r, &second), &third) in r.iter_mut().zip(&*r_low).zip(&*y) {
                *r = (*r + second) + third;
            }
            y.assign(x);
        });
        let u = T::UNIT_ROUNDOFF;
        let noise = if basis.low.is_some() {
            three_word_noise(2 * n + VALUE_TERMS)
        } else {
            u * u * (real::<T>(n).sqrt() * SUM_NOISE.get() + VALUE_NOISE.get())
        };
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
        let roundings = real::<T>(self.order) * HIDDEN_BY_A_TERM.get() + HIDDEN_RESIDUAL.get();
        let hidden = T::UNIT_ROUNDOFF * roundings * spectrum.norm();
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
