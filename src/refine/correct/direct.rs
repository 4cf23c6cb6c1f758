//! The corrector of a small matrix: compensated sums, with no packing, slices, probes or plan.

use super::block::{Block, PARTS, Parts};
use super::corrector::{Corrector, Quality, Room, Survey, cost};
use super::products::by_columns;
use super::residual::{subtract_multiple, subtract_multiple_in_three, three_word_noise};
use crate::base::entry::Entry;
use crate::base::guarded::{Entries, Parts as _};
use crate::base::scalar::{Ratio, Scalar, real, sum_of_squares};
use crate::base::scratch::{ScratchLen, take};
use crate::matrix::{MatMut, MatRef, times};
use crate::ozaki::{add_compensated_product, add_multiple_in_three};
use crate::problem::Problem;
use crate::refine::journal::Spent;
use crate::refine::state::State;
use crate::simd::complex::turn_in_place;
use crate::simd::vector::{add_multiple, dot};
use crate::simd::{Kernel, Simd, dispatch};
use crate::start::{decompose_by_ql, decompose_graded, graded_len, is_graded};

/// How many n×n matrices of scratch it takes: a copy of A, and one block of all the columns.
pub(crate) const SQUARES: usize = 1 + PARTS;

// These come from analysis.

/// The relative noise of a compensated sum of n terms, over √n·u².
const SUM_NOISE: Ratio = Ratio(1, 2);
/// The relative noise of the product of a column and its eigenvalue, over u².
const VALUE_NOISE: Ratio = Ratio(2, 1);
/// The sums of a column in two words have two terms for each row, and this many for its eigenvalue.
pub(super) const VALUE_TERMS: usize = 4;
/// What rounding may hide of a residual in working precision, over u‖A‖: this much for the last
/// operations,
const HIDDEN_RESIDUAL: Ratio = Ratio(2, 1);
/// and this much for each term of its sums. Equal terms round the same way each time.
const HIDDEN_BY_A_TERM: Ratio = Ratio(1, 2);

/// What rounding may hide of a residual of this `height`, over u‖A‖.
#[inline]
pub(super) fn hidden_residual<T: Scalar>(height: usize) -> T {
    real::<T>(height) * HIDDEN_BY_A_TERM.get() + HIDDEN_RESIDUAL.get()
}

/// Adds Ax to the sum of the first two `words`, or of `all_three`. `a` has one column after another.
///
/// The words are turned by −i while A meets the imaginary parts of x, so every product is real.
#[inline(always)]
pub(super) fn add_product<T: Scalar, E: Entry<Real = T>, S: Simd<T>>(
    simd: S,
    (a, x): (&[E], &[T]),
    words: &mut [&mut [T]; 3],
    all_three: bool,
) {
    for pass in (0..E::PARTS).rev() {
        let is_imaginary = E::PARTS > 1 && pass == 1;
        let part =
            |entry: &E| if is_imaginary { entry.imaginary_part() } else { entry.real_part() };
        let (a, factors) = (E::parts(a), E::entries(x).iter().map(part));
        if is_imaginary {
            words.iter_mut().for_each(|word| turn_in_place(word, -T::one()));
        }
        if all_three {
            for (column, factor) in a.chunks_exact(x.len().max(1)).zip(factors) {
                add_multiple_in_three(simd, words, factor, column);
            }
        } else {
            let [high, low, _] = words;
            add_compensated_product(simd, a, factors, high, low);
        }
        if is_imaginary {
            words.iter_mut().for_each(|word| turn_in_place(word, T::one()));
        }
    }
}

pub(super) const fn scratch_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, SQUARES * n)
}

pub(crate) struct Direct<'a, E> {
    kernel: Kernel,
    order: usize,
    /// Both triangles, scaled.
    a: &'a [E],
    is_graded: bool,
    spent: Spent,
}

impl<'a, T: Scalar, E: Entry<Real = T>> Direct<'a, E> {
    #[inline(never)]
    pub fn new<'s: 'a>(
        kernel: Kernel,
        problem: &Problem<'_, T, E>,
        scratch: &mut &'s mut [T],
    ) -> Self {
        let n = problem.order();
        let copy = E::entries_mut(take(scratch, problem.height() * n));
        problem.scaled().write_whole(copy);
        Self {
            kernel,
            order: n,
            a: copy,
            is_graded: problem.sizes().is_some_and(is_graded),
            spent: Spent::default(),
        }
    }
}

impl<T: Scalar, E: Entry<Real = T>> Corrector<T> for Direct<'_, E> {
    fn kernel(&self) -> Kernel {
        self.kernel
    }

    fn room(&self) -> Room {
        let (block, start) = (PARTS * self.order, graded_len(self.order));
        Room { products: ScratchLen::between(0, 0), block, start }.in_parts(E::PARTS)
    }

    fn block_width(&self, available: usize) -> usize {
        (available / self.room().block.max(1)).min(self.order)
    }

    fn residuals(&mut self, state: &State<'_, T>, block: &mut Block<'_, T>) -> Quality<T> {
        let (a, height, slots, basis) = (self.a, state.height(), block.slots.clone(), &state.basis);
        // Two for each word: one for the product, and one for its error.
        let words = if basis.low.is_some() { 2 } else { 1 };
        self.spent.multiply_adds += 2 * words * (height * height) as u64 * slots.len() as u64;
        let Parts { mut r, mut y, mut spare, .. } = block.parts(height);
        dispatch!(self.kernel, T, |simd| for (at, slot) in slots.clone().enumerate() {
            let j = state.work.column(slot);
            let (value, (x, low)) = (state.spectrum.get(j), basis.words(j));
            let mut sum = [r.column_mut(at), spare.column_mut(0), y.column_mut(at)];
            sum.iter_mut().for_each(|word| word.fill(T::zero()));
            if let Some(low) = low {
                for x in [x, low] {
                    subtract_multiple_in_three(simd, &mut sum, value, x);
                    add_product(simd, (a, x), &mut sum, true);
                }
            } else {
                let [high, middle, _] = &mut sum;
                subtract_multiple(simd, high, middle, value, x);
                add_product(simd, (a, x), &mut sum, false);
            }
            let [r, r_low, y] = sum;
            for ((r, &second), &third) in r.iter_mut().zip(&*r_low).zip(&*y) {
                *r = (*r + second) + third;
            }
            y.assign(x);
        });
        let u = T::UNIT_ROUNDOFF;
        let noise = if basis.low.is_some() {
            three_word_noise(2 * height + VALUE_TERMS)
        } else {
            u * u
                * (real::<T>(height * E::PARTS).square_root() * SUM_NOISE.get() + VALUE_NOISE.get())
        };
        Quality { noise, whole: true, dual_noise: T::zero() }
    }

    fn multiply(&mut self, a: MatRef<'_, T>, b: MatRef<'_, T>, c: MatMut<'_, T>, _: &mut [T]) {
        self.spent.multiply_adds += by_columns::<T, E>(self.kernel, (a, b), c);
    }

    fn survey(&mut self, survey: Survey<'_, '_, T>, scratch: &mut [T]) {
        let Survey { x, place, fit, spectrum, residuals } = survey;
        let a = MatRef::packed(self.a, self.order, self.order);
        self.spent.multiply_adds += cost(x, x);
        let r = scratch.part_mut(0..x.rows());
        dispatch!(self.kernel, T, |simd| for at in 0..x.columns() {
            let (x, j) = (x.column(at), place(at));
            times(simd, a, E::entries(x), E::entries_mut(r));
            if fit {
                spectrum.set(j, dot(simd, x, r).into());
            }
            add_multiple(simd, r, -spectrum.get(j).high(), x);
            residuals.set(j, dot(simd, r, r).square_root());
        });
        let hidden = T::UNIT_ROUNDOFF * hidden_residual(x.rows()) * spectrum.norm();
        for j in (0..x.columns()).map(place) {
            residuals.set(j, residuals.at(j) + hidden);
        }
    }

    fn defect(&mut self, x: MatRef<'_, T>, scratch: &mut [T]) -> T {
        let (height, n) = x.shape();
        let mut gram = MatMut::packed(scratch, height, n);
        self.multiply(x.transposed(), x, gram.as_mut(), &mut []);
        (0..n).for_each(|j| gram.set(E::PARTS * j, j, gram.at(E::PARTS * j, j) - T::one()));
        sum_of_squares(scratch.part(0..height * n)).square_root()
    }

    fn start(&self, values: &mut [T], x: &mut MatMut<'_, T>, scratch: &mut [T]) {
        let (a, x) = ((self.a, self.is_graded), &mut x.as_mut().recast());
        decompose_graded(self.kernel, a, values, x, E::entries_mut(scratch));
    }

    fn decompose(&self, values: &mut [T], x: &mut MatMut<'_, T>, scratch: &mut [T]) {
        decompose_by_ql(self.kernel, values, &mut x.as_mut().recast(), E::entries_mut(scratch));
    }

    fn spent(&mut self) -> &mut Spent {
        &mut self.spent
    }
}
