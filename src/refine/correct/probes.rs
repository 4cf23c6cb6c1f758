//! Residuals and the defect of a large basis, seen through a few random vectors.

use super::corrector::Survey;
use super::products::by_gemm;
use crate::base::entry::Entry;
use crate::base::guarded::{Entries, Parts, steps};
use crate::base::probes::Probe;
use crate::base::scalar::{Scalar, ratio, real};
use crate::base::scratch::{ScratchLen, larger, smaller};
use crate::gemm::{self, Form};
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::{Factor, Scheme};
use crate::refine::estimate::ALONE;
use crate::refine::tuning::SURVEY_WIDTH;

// These come from analysis.

/// The random vectors that residuals are measured against.
pub(crate) const PROBES: usize = 16;
/// Those of them that measure the defect.
pub(super) const DEFECT_PROBES: usize = PROBES / 2;
/// What a probed norm is multiplied by, if it stands alone. Sixteen probes see under a third of a
/// norm about once in 10⁵ times, by the χ² distribution.
pub(crate) const SAFETY: usize = 3;
/// The terms in each partial sum of a probe. Such sums round less than half as much as those of the
/// GEMM, whose rounding would be as large as the residuals to be measured.
const QUIET_DEPTH: usize = 32;

/// What [`Probes`] keep.
pub(super) const fn held_len(n: usize) -> ScratchLen {
    ScratchLen::matrix(n, 2 * PROBES)
}

/// What their methods want.
pub(super) const fn scratch_len(n: usize) -> ScratchLen {
    let seen = ScratchLen::matrix(smaller(n, SURVEY_WIDTH), 2 * PROBES);
    ScratchLen::matrix(n, 2 * DEFECT_PROBES)
        .or(seen)
        .and(gemm::contiguous_len(larger(n, 2 * PROBES), n))
}

/// Fixed random vectors P, with AP, as parts. Each method adds its multiply-adds to `spent`.
pub(super) struct Probes<'a, T> {
    engine: Engine,
    /// P, then AP.
    both: MatRef<'a, T>,
    /// What rounding may hide of a residual.
    hidden: T,
}

impl<'a, T: Scalar> Probes<'a, T> {
    /// `held` has [`held_len`] elements.
    pub fn new(
        engine: Engine,
        (a, largest_row_norm): (&Factor<'_, T>, T),
        held: &'a mut [T],
        spent: &mut u64,
        scratch: &mut [T],
    ) -> Self {
        let n = held.len() / (2 * PROBES);
        let ((p, ap), mut probe) = (held.cut(n * PROBES), Probe::new());
        p.fill_with(|| probe.next());
        let (p, ap) = (MatRef::packed(p, n, PROBES), MatMut::packed(ap, n, PROBES));
        *spent += multiply_quietly(engine, a, p, ap, scratch);
        let hidden = T::UNIT_ROUNDOFF * largest_row_norm;
        Self { engine, both: MatRef::packed(held, n, 2 * PROBES), hidden }
    }

    /// For a probe p, pᵀr = (Ap)ᵀx̂ − λ̂·pᵀx̂ costs O(n), and its mean square is ‖r‖².
    pub fn survey(&self, survey: Survey<'_, '_, T>, spent: &mut u64, scratch: &mut [T]) {
        let Survey { x, place, fit, spectrum, residuals } = survey;
        let both = Factor::general(Form::Real(self.both.transposed()));
        for block in steps(0..x.columns(), SURVEY_WIDTH) {
            let (x, mut scratch) = (x.some_columns(block.clone()), &mut *scratch);
            let mut seen = MatMut::take(&mut scratch, 2 * PROBES, block.len());
            *spent += multiply_quietly(self.engine, &both, x, seen.as_mut(), scratch);
            for (at, j) in block.map(place).enumerate() {
                let (p, ap) = (seen.column(at).part(0..PROBES), seen.column(at).after(PROBES));
                let sum = |term: &dyn Fn(T, T) -> T| {
                    p.iter().zip(ap).fold(T::zero(), |sum, (&p, &ap)| sum + term(p, ap))
                };
                if fit {
                    let squares = sum(&|p, _| p * p) + T::min_positive_value();
                    spectrum.set(j, (sum(&|p, ap| p * ap) / squares).into());
                }
                let value = spectrum.get(j).high();
                let mean_square = sum(&|p, ap| (ap - value * p).powi(2)) / real(PROBES - 1);
                residuals.set(j, mean_square.square_root() * ratio(SAFETY, ALONE) + self.hidden);
            }
        }
    }

    /// Estimates ‖I − XXᵀ‖ from above, in the Frobenius norm.
    pub fn defect<E: Entry<Real = T>>(
        &self,
        x: MatRef<'_, T>,
        spent: &mut u64,
        mut scratch: &mut [T],
    ) -> T {
        let (p, zero) = (self.both.some_columns(0..DEFECT_PROBES), T::zero());
        let [mut there, mut back] =
            [(); 2].map(|()| MatMut::take(&mut scratch, p.rows(), p.columns()));
        *spent += by_gemm::<E>(self.engine, (x.transposed(), p), there.as_mut(), scratch);
        *spent += by_gemm::<E>(self.engine, (x, there.as_ref()), back.as_mut(), scratch);
        let differences = (0..p.columns()).flat_map(|c| back.column(c).iter().zip(p.column(c)));
        let squares = differences.fold(zero, |sum, (&back, &p)| sum + (back - p).powi(2));
        (squares / real(p.columns() * E::PARTS)).square_root() * real(SAFETY)
    }
}

/// C ← AB in sums of [`QUIET_DEPTH`] terms, with its count of multiply-adds.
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
