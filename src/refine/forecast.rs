//! The error that a step will leave in a column.

use core::ops::Range;

use super::columns::{ALONE, Columns};
use crate::base::guarded::{Entries, Parts};
use crate::base::scalar::{Scalar, min, ratio, real};
use crate::simd::{Kernel, OneLane, Simd, dispatch};

impl<T: Scalar> Columns<'_, T> {
    /// The error that column j will have once corrected, or 1 if there is no telling.
    ///
    /// With e the error before, the step leaves (I − X̂X̂ᵀ)e, and along each other x̂ᵢ the sum of
    /// rᵢᵀe and the noise, over the gap. `defect` is the norm of I − X̂X̂ᵀ.
    #[inline(never)]
    pub(super) fn error_after_step(&self, kernel: Kernel, j: usize, defect: T) -> T {
        let (before, cut, group) = (self.correction.at(j), self.cut.at(j), self.group(j));
        let mut sums = [T::zero(); 4];
        for mut others in [0..group.start, group.end..self.len()] {
            if cfg!(vector_unit) && others.len() >= 16 {
                dispatch!(kernel, T, |simd| self.add_terms(simd, j, &mut others, &mut sums));
            }
            self.add_terms(OneLane, j, &mut others, &mut sums);
        }
        let [coupling, contraction, second_order, first_order] = sums;
        let (coupling, contraction) = (coupling.sqrt(), defect + contraction.sqrt());
        let second_order = min(second_order.sqrt() + coupling * cut, coupling * before);
        let error =
            (defect * before + second_order + first_order.sqrt()) / (T::one() - contraction);
        let known = contraction < ratio(1, 2) && error < T::one() && self.error.at(j) < T::one();
        if known { error } else { T::one() }
    }

    /// Takes whole vectors of columns off `others`, and adds their terms to four sums of squares.
    ///
    /// Each minimum is of two valid bounds, so either may stand if the other is NaN. A residual or
    /// a gap that is NaN spoils the first sum, which takes no minimum.
    #[inline(always)]
    fn add_terms<S: Simd<T>>(
        &self,
        simd: S,
        j: usize,
        others: &mut Range<usize>,
        sums: &mut [T; 4],
    ) {
        let uncut_squared = simd.splat((self.correction.at(j) + self.cut.at(j)).powi(2));
        let (value, value_low) = (simd.splat(self.value.at(j)), simd.splat(self.value_low.at(j)));
        let (noise, inner) = (simd.splat(self.noise.at(j)), simd.splat(self.inner_residual.at(j)));
        let own_energy = simd.splat(self.energy.at(j));
        let mut lanes = [simd.zero(); 4];
        let [coupling, contraction, second_order, first_order] = &mut lanes;
        while others.len() >= S::WIDTH {
            let i = others.start;
            others.start += S::WIDTH;
            macro_rules! of {
                ($line:ident) => {
                    simd.load(self.$line.part(i..i + S::WIDTH))
                };
            }
            let gap = (value - of!(value)) + (value_low - of!(value_low));
            let inverse = simd.splat(T::one()) / simd.abs(gap);
            // Two bounds on (rᵢᵀe / gap)² for the uncut column: by norms, and by energies, which is
            // the better when rᵢ and e lie along different eigenvectors.
            let (by_norm, energy) = (of!(residual) * inverse, of!(energy) * inverse);
            let (squared, inside) = (by_norm * by_norm, of!(inner_residual) * inverse);
            let inside = inside * inside;
            let by_energy =
                energy * (own_energy * inverse + uncut_squared) * simd.splat(ratio(9, 8))
                    + inside * uncut_squared * simd.splat(real(9));
            *second_order = *second_order + simd.min(squared * uncut_squared, by_energy);
            *coupling = *coupling + squared;
            let sure = squared * simd.splat(real(ALONE * ALONE));
            *contraction = *contraction + simd.min(sure, (energy + inside) * simd.splat(real(2)));
            // The error of x̂ᵢ, before or after its correction, picks up the part of the residual
            // that no step removes.
            let error =
                simd.max(simd.max(of!(error), of!(correction)), simd.splat(T::UNIT_ROUNDOFF));
            let picked_up = (noise + simd.min(by_norm, error) * inner) * inverse;
            *first_order = *first_order + picked_up * picked_up;
        }
        for (sum, &lanes) in sums.iter_mut().zip(&lanes) {
            *sum += simd.sum(lanes);
        }
    }
}
