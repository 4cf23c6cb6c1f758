//! Residuals and the defect of a pencil, in the norms of B⁻¹ and of B.
//!
//! With RRᴴ = B and a probe p = R⁻ᴴg, the number pᴴr is gᴴ times the residual in reduced coordinates.
//! So random g see its norm as they do in the standard problem.

use super::means::Side;
use super::sums::Sums;
use crate::base::entry::Entry;
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::probes::Probe;
use crate::base::scalar::{Scalar, ratio, real, sum_of_squares};
use crate::matrix::{Engine, MatMut, MatRef};
use crate::problem::DefinitePencil;
use crate::refine::correct::corrector::Survey;
use crate::refine::correct::probes::{DEFECT_PROBES, PROBES, SAFETY};
use crate::refine::correct::products::by_gemm;
use crate::refine::estimate::ALONE;
use crate::refine::tuning::SURVEY_WIDTH;

/// Each method adds its multiply-adds to `spent`.
pub(super) struct Probes<'a, T, E> {
    engine: Engine,
    problem: &'a DefinitePencil<'a, T, E>,
    /// BP, then AP, each right to its own rounding.
    both: MatRef<'a, T>,
}

impl<'a, T: Scalar, E: Entry<Real = T>> Probes<'a, T, E> {
    /// `held` has room for both products, and both must be planned.
    #[inline(never)]
    pub fn new(
        (sums, problem): (Sums<'_, '_, T>, &'a DefinitePencil<'a, T, E>),
        held: &'a mut [T],
        spent: &mut u64,
        mut scratch: &mut [T],
    ) -> Self {
        let (height, mut probe) = (problem.pencil.order() * E::PARTS, Probe::new());
        let [mut p, mut low] = [(); 2].map(|()| MatMut::take(&mut scratch, height, PROBES));
        (0..PROBES).for_each(|c| p.column_mut(c).fill_with(|| probe.next()));
        problem.expand(&mut p.as_mut().recast());
        for (first, side) in [(0, Side::B), (PROBES, Side::A)] {
            let high = MatMut::packed(held.after_mut(first * height), height, PROBES);
            *spent += sums.product(side, (p.as_ref(), None), [high, low.as_mut()], scratch);
        }
        Self { engine: sums.engine, problem, both: MatRef::packed(held, height, 2 * PROBES) }
    }

    /// pᴴr = (Ap)ᴴx̂ − λ̂·(Bp)ᴴx̂.
    #[inline(never)]
    pub fn survey(&self, survey: Survey<'_, '_, T>, spent: &mut u64, scratch: &mut [T]) {
        let Survey { x, place, fit, spectrum, residuals } = survey;
        let (mass, seen_parts) = (&self.problem.conditioning, self.both.columns() / 2 * E::PARTS);
        for block in steps(0..x.columns(), SURVEY_WIDTH) {
            let (x, mut scratch) = (x.some_columns(block.clone()), &mut *scratch);
            let mut seen = MatMut::take(&mut scratch, 2 * seen_parts, block.len());
            *spent +=
                by_gemm::<E>(self.engine, (self.both.transposed(), x), seen.as_mut(), scratch);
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
                residuals.set(j, length * by_chance);
            }
        }
        // What rounding may hide goes by the 2-norm of a column. A row of AP is as long as max|λ| at most,
        // for each probe.
        let norm = spectrum.norm();
        for (at, j) in (0..x.columns()).map(place).enumerate() {
            let size =
                sum_of_squares(x.column(at)).square_root() * (norm + spectrum.get(j).high().abs());
            residuals.set(j, residuals.at(j) + T::UNIT_ROUNDOFF * size);
        }
    }

    /// Estimates ‖I − XᴴBX‖ from above, by the Frobenius norm of RᴴXXᴴBR⁻ᴴ − I. That has the same
    /// eigenvalues however good R is, so a small one also shows that B is positive definite.
    #[inline(never)]
    pub fn defect(&self, x: MatRef<'_, T>, spent: &mut u64, mut scratch: &mut [T]) -> T {
        let (duals, mut probe) = (self.both.some_columns(0..DEFECT_PROBES), Probe::new());
        let [mut there, mut back] =
            [(); 2].map(|()| MatMut::take(&mut scratch, x.rows(), DEFECT_PROBES));
        *spent += by_gemm::<E>(self.engine, (x.transposed(), duals), there.as_mut(), scratch);
        *spent += by_gemm::<E>(self.engine, (x, there.as_ref()), back.as_mut(), scratch);
        self.problem.reduce(&mut back.as_mut().recast());
        let parts = (0..DEFECT_PROBES).flat_map(|c| back.column(c));
        let squares = parts.fold(T::zero(), |sum, &part| sum + (part - probe.next()).powi(2));
        squares.square_root()
            * (real::<T>(SAFETY) / real::<T>(DEFECT_PROBES * E::PARTS).square_root())
    }
}
