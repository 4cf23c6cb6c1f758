//! The products of a small matrix: no packing, no slices, no probes and no plan.

use super::columns::{Columns, largest};
use super::operator::{Operator, cost};
use super::plan::{Demand, Plan};
use crate::base::guarded::{Entries, Parts};
use crate::base::scalar::{Scalar, max, real};
use crate::base::scratch::ScratchLen;
use crate::matrix::{MatMut, MatRef, times};
use crate::ozaki::{Inner, direct};
use crate::problem::Problem;
use crate::simd::vector::{add_multiple, dot};
use crate::simd::{Kernel, dispatch};
use crate::start::decompose_by_ql;

/// The largest order that the general solver treats this way.
pub(crate) const DIRECT_ORDER: usize = 32;
/// How many n×n matrices of scratch it takes: a copy of A, and three to work in.
pub(crate) const SQUARES: usize = 4;

pub(crate) struct Direct<'a, T> {
    kernel: Kernel,
    /// Both triangles, scaled.
    a: MatRef<'a, T>,
    multiply_adds: u64,
}

impl<'a, T: Scalar> Direct<'a, T> {
    #[inline(never)]
    pub fn new(kernel: Kernel, problem: &Problem<'_, T>, scratch: &mut &'a mut [T]) -> Self {
        let n = problem.a.order();
        let copy = crate::base::scratch::take(scratch, n * n);
        copy.fill(T::zero());
        problem.a.for_each(|i, j, value| {
            copy.set(i * n + j, problem.scale.apply(value));
            copy.set(j * n + i, problem.scale.apply(value));
        });
        Self { kernel, a: MatRef::packed(copy, n, n), multiply_adds: 0 }
    }
}

impl<T: Scalar> Operator<T> for Direct<'_, T> {
    fn inner(&self, _: usize) -> Option<Inner> {
        None
    }

    fn plan(&self, _: &Demand<T>, norm: T) -> Plan<T> {
        let (u, n) = (T::UNIT_ROUNDOFF, real::<T>(self.a.rows()));
        Plan { scheme: None, words: 2, noise: u * u * norm * (n.sqrt() / real(2) + real(2)) }
    }

    fn scratch_len(&self, _: usize) -> ScratchLen {
        ScratchLen::between(0, 0)
    }

    fn accumulate(
        &mut self,
        y: MatRef<'_, T>,
        _: &Plan<T>,
        _: bool,
        words: [MatMut<'_, T>; 3],
        _: &mut [T],
    ) {
        let [mut high, mut low, _] = words;
        // One for the product, and one for its error.
        self.multiply_adds += 2 * cost(self.a, y.columns());
        dispatch!(self.kernel, T, |simd| direct::accumulate(simd, self.a, y, &mut high, &mut low));
    }

    fn multiply(&mut self, a: MatRef<'_, T>, b: MatRef<'_, T>, mut c: MatMut<'_, T>, _: &mut [T]) {
        self.multiply_adds += cost(a, b.columns());
        dispatch!(self.kernel, T, |simd| for j in 0..b.columns() {
            times(simd, a, b.column(j), c.column_mut(j));
        });
    }

    fn survey(
        &mut self,
        x: MatRef<'_, T>,
        place: &dyn Fn(usize) -> usize,
        fit: bool,
        columns: &mut Columns<'_, T>,
        scratch: &mut [T],
    ) {
        self.multiply_adds += cost(self.a, x.columns());
        let r = scratch.part_mut(0..x.rows());
        dispatch!(self.kernel, T, |simd| for at in 0..x.columns() {
            let (x, j) = (x.column(at), place(at));
            times(simd, self.a, x, r);
            if fit {
                columns.set_eigenvalue(j, dot(simd, x, r).into());
            }
            add_multiple(simd, r, -columns.value.at(j), x);
            columns.residual.set(j, dot(simd, r, r).sqrt());
        });
        // Rounding may have hidden this much.
        let hidden = T::UNIT_ROUNDOFF * real(2) * max(T::one(), largest(columns.value));
        for j in (0..x.columns()).map(place) {
            columns.residual.set(j, columns.residual.at(j) + hidden);
        }
    }

    fn defect(&mut self, x: MatRef<'_, T>, scratch: &mut [T]) -> T {
        let n = x.rows();
        let mut gram = MatMut::packed(scratch, n, n);
        self.multiply(x.transposed(), x, gram.as_mut(), &mut []);
        (0..n).for_each(|j| gram.set(j, j, gram.at(j, j) - T::one()));
        super::columns::sum_of_squares(scratch.part(0..n * n)).sqrt()
    }

    fn decompose(&self, values: &mut [T], x: &mut MatMut<'_, T>, scratch: &mut [T]) {
        decompose_by_ql(self.kernel, values, x, scratch);
    }

    fn multiply_adds(&mut self) -> &mut u64 {
        &mut self.multiply_adds
    }
}
