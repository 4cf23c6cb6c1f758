//! Residuals and the defect of a pencil, in the norms of B⁻¹ and of B.
//!
//! With RRᴴ = B and a probe p = R⁻ᴴg, the number pᴴr is gᴴ times the residual in reduced coordinates.
//! So random g see its norm as they do in the standard problem, and for a small n the columns of the
//! identity see all of it.

use super::means::{Means, Side};
use super::sums::Sums;
use crate::base::entry::Entry;
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::probes::Probe;
use crate::base::scalar::{Scalar, ratio, real, sum_of_squares};
use crate::matrix::{Engine, MatMut, MatRef};
use crate::problem::DefinitePencil;
use crate::refine::correct::corrector::Survey;
use crate::refine::correct::direct::hidden_residual;
use crate::refine::correct::probes::{DEFECT_PROBES, PROBES, SAFETY};
use crate::refine::estimate::ALONE;
use crate::refine::tuning::SURVEY_WIDTH;

/// Each method adds its multiply-adds to `spent`.
pub(super) struct Probes<'a, T, E> {
    engine: Engine,
    problem: &'a DefinitePencil<'a, T, E>,
    /// BP, then AP, each right to its own rounding.
    both: MatRef<'a, T>,
}

/// How many probes a pencil of order `n` has, and how many of them go through a product together.
pub(super) const fn counts(n: usize, is_small: bool) -> (usize, usize) {
    if is_small { (n, 1) } else { (PROBES, DEFECT_PROBES) }
}

/// The parts of the columns g, one after another.
fn sources<T: Scalar, E: Entry<Real = T>>(is_small: bool) -> impl FnMut((usize, usize)) -> T {
    let mut probe = Probe::new();
    move |(i, c)| if is_small { real(usize::from(i == c * E::PARTS)) } else { probe.next() }
}

impl<'a, T: Scalar, E: Entry<Real = T>> Probes<'a, T, E> {
    /// `held` has room for both products, and both must be planned.
    #[inline(never)]
    pub fn new<M: Means<T>>(
        (sums, problem): (Sums<'_, M>, &'a DefinitePencil<'a, T, E>),
        held: &'a mut [T],
        spent: &mut u64,
        scratch: &mut [T],
    ) -> Self {
        let n = problem.pencil.order();
        let (height, count, mut source) =
            (n * E::PARTS, counts(n, M::IS_SMALL).0, sources::<T, E>(M::IS_SMALL));
        for columns in steps(0..count, if M::IS_SMALL { 1 } else { count }) {
            let mut scratch = &mut *scratch;
            let [mut p, mut low] =
                [(); 2].map(|()| MatMut::take(&mut scratch, height, columns.len()));
            for (at, c) in columns.clone().enumerate() {
                (0..height).for_each(|i| p.set(i, at, source((i, c))));
            }
            problem.expand(&mut p.as_mut().recast());
            for (first, side) in [(columns.start, Side::B), (count + columns.start, Side::A)] {
                let high = MatMut::packed(held.after_mut(first * height), height, columns.len());
                *spent += sums.product(side, (p.as_ref(), None), [high, low.as_mut()], scratch);
            }
        }
        Self { engine: sums.engine, problem, both: MatRef::packed(held, height, 2 * count) }
    }

    /// pᴴr = (Ap)ᴴx̂ − λ̂·(Bp)ᴴx̂.
    #[inline(never)]
    pub fn survey<M: Means<T>>(
        &self,
        survey: Survey<'_, '_, T>,
        spent: &mut u64,
        scratch: &mut [T],
    ) {
        let Survey { x, place, fit, spectrum, residuals } = survey;
        let (mass, seen_parts) = (&self.problem.conditioning, self.both.columns() / 2 * E::PARTS);
        for block in steps(0..x.columns(), if M::IS_SMALL { 1 } else { SURVEY_WIDTH }) {
            let (x, mut scratch) = (x.some_columns(block.clone()), &mut *scratch);
            let mut seen = MatMut::take(&mut scratch, 2 * seen_parts, block.len());
            *spent += M::multiply(self.engine, (self.both.transposed(), x), seen.as_mut(), scratch);
            for (at, j) in block.map(place).enumerate() {
                let (b, a) =
                    (seen.column(at).part(0..seen_parts), seen.column(at).after(seen_parts));
                let sum = |term: &dyn Fn(T, T) -> T| {
                    b.iter().zip(a).fold(T::zero(), |sum, (&b, &a)| sum + term(b, a))
                };
                if fit {
                    spectrum.set(
                        j,
                        (sum(&|b, a| b * a) / (sum_of_squares(b) + T::min_positive_value())).into(),
                    );
                }
                let value = spectrum.get(j).high();
                let length = sum(&|b, a| (a - value * b).powi(2)).square_root() * mass.margin();
                let by_chance =
                    ratio::<T>(SAFETY, ALONE) / real::<T>(seen_parts.max(2) - 1).square_root();
                residuals.set(j, if M::IS_SMALL { length } else { length * by_chance });
            }
        }
        // What rounding may hide goes by the 2-norm of a column. A row of AP is as long as max|λ| at most,
        // for each probe if they are random.
        let roundings =
            if M::IS_SMALL { hidden_residual::<T>(x.rows()) * mass.stretch } else { T::one() };
        let norm = spectrum.norm();
        for (at, j) in (0..x.columns()).map(place).enumerate() {
            let size =
                sum_of_squares(x.column(at)).square_root() * (norm + spectrum.get(j).high().abs());
            residuals.set(j, residuals.at(j) + T::UNIT_ROUNDOFF * roundings * size);
        }
    }

    /// Estimates ‖I − XᴴBX‖ from above, by the Frobenius norm of RᴴXXᴴBR⁻ᴴ − I. That has the same
    /// eigenvalues however good R is, so a small one also shows that B is positive definite.
    #[inline(never)]
    pub fn defect<M: Means<T>>(&self, x: MatRef<'_, T>, spent: &mut u64, scratch: &mut [T]) -> T {
        let ((height, n), mut source, mut squares) =
            (x.shape(), sources::<T, E>(M::IS_SMALL), T::zero());
        let (count, together) = counts(n, M::IS_SMALL);
        for columns in steps(0..if M::IS_SMALL { count } else { together }, together) {
            let (duals, mut scratch) = (self.both.some_columns(columns.clone()), &mut *scratch);
            let [mut there, mut back] =
                [(); 2].map(|()| MatMut::take(&mut scratch, height, columns.len()));
            *spent += M::multiply(self.engine, (x.transposed(), duals), there.as_mut(), scratch);
            *spent += M::multiply(self.engine, (x, there.as_ref()), back.as_mut(), scratch);
            self.problem.reduce(&mut back.as_mut().recast());
            for (at, c) in columns.enumerate() {
                (0..height).for_each(|i| squares += (back.at(i, at) - source((i, c))).powi(2));
            }
        }
        let by_chance = real::<T>(SAFETY) / real::<T>(together * E::PARTS).square_root();
        squares.square_root() * if M::IS_SMALL { T::one() } else { by_chance }
    }
}
