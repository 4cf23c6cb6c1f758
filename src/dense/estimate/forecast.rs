//! The error that a step will leave in a column.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices, equally_long, slip};
use crate::base::scalar::{Ratio, Scalar, min, sum_of_squares};
use crate::dense::columns::Estimate;
use crate::dense::state::State;
use crate::dense::tuning::VECTOR_TERMS;
use crate::simd::{OneLane, Simd, dispatch};

/// The error before a step is known only as its correction plus the error after it, so a forecast
/// is divided by 1 less the contraction. Above this, the terms that were dropped may matter.
const LARGEST_CONTRACTION: Ratio = Ratio(1, 2);
/// (a + b)² is at most a² times the first of these plus b² times the second.
const SQUARE_OF_SUM: [Ratio; 2] = [Ratio(9, 8), Ratio(9, 1)];

/// Sums of squares over the other columns i, each term divided by the square of its gap.
#[derive(Clone, Copy)]
struct Sums<V> {
    /// ‖rᵢ‖².
    coupling: V,
    /// The most of (rᵢᵀe)² for an e of unit length, and the squared error of the gap.
    contraction: V,
    /// (rᵢᵀe)² for the error of the uncut column.
    second_order: V,
    /// What the step picks up, whatever e is: of the noise, and of the part of the residual that no step removes.
    noise: V,
    picked_up: V,
    /// The energy of x̂ᵢ, which is not squared.
    energy: V,
    /// The energy that the noise may hide of e along x̂ᵢ, and so over the gap itself.
    hidden: V,
}

impl<V: Copy> Sums<V> {
    #[inline(always)]
    fn all(v: V) -> Self {
        Self {
            coupling: v,
            contraction: v,
            second_order: v,
            noise: v,
            picked_up: v,
            energy: v,
            hidden: v,
        }
    }
}

impl<T: Scalar> State<'_, T> {
    /// The error that column `j` will have once corrected, or 1 if there is no telling.
    ///
    /// With e the error before, the step leaves (I − X̂X̂ᵀ)e, and along each other x̂ᵢ the sum of rᵢᵀe and
    /// the noise, over the gap. `defect` is the norm of I − X̂X̂ᵀ.
    #[inline(never)]
    pub fn error_after_step(&self, j: usize, defect: T) -> T {
        let (estimate, cluster, mut sums) =
            (&self.estimate, self.clusters.around(j), Sums::all(T::zero()));
        for mut others in [0..cluster.start, cluster.end..self.order()] {
            if cfg!(vector_unit) && others.len() >= VECTOR_TERMS {
                dispatch!(self.basis.kernel, T, |simd| self.add_terms(
                    simd,
                    j,
                    &mut others,
                    &mut sums
                ));
            }
            self.add_terms(OneLane, j, &mut others, &mut sums);
        }
        let (before, cut) = (estimate.correction.at(j), estimate.cut.at(j));
        let (coupling, contraction) =
            (sums.coupling.square_root(), defect + sums.contraction.square_root());
        // With mixed units the coupling may overflow, and the energies still bound the second order.
        let of_cut = if cut.is_zero() { cut } else { coupling * cut };
        let of_hidden = sums.energy.square_root() * sums.hidden.square_root();
        let second_order =
            min(sums.second_order.square_root() + of_cut + of_hidden, coupling * before);
        // Clustered columns are made orthogonal to first order. That leaves the products of their
        // corrections with each other, and with the defect once more.
        let within = if cluster.len() > 1 {
            defect + sum_of_squares(estimate.correction.part(cluster)).square_root()
        } else {
            T::zero()
        };
        let first_order = sums.noise.square_root() + sums.picked_up.square_root();
        let left = (defect + within) * before + second_order + first_order;
        let error = left / (T::one() - contraction) + estimate.error.at(j);
        let known = contraction < LARGEST_CONTRACTION.get()
            && !coupling.is_nan()
            && error < T::one()
            && estimate.is_known(j);
        if known { error } else { T::one() }
    }

    /// Takes whole vectors of columns off `others`, and adds their terms to the sums of column `j`.
    ///
    /// Each minimum is of two valid bounds, so either may stand if the other is NaN. A residual or a
    /// gap that is NaN spoils the coupling, which takes no minimum.
    #[inline(always)]
    fn add_terms<S: Simd<T>>(
        &self,
        simd: S,
        j: usize,
        others: &mut Range<usize>,
        sums: &mut Sums<T>,
    ) {
        let Self { estimate, spectrum, scales, .. } = self;
        let uncut = simd.splat(estimate.correction.at(j) + estimate.cut.at(j));
        let (uncut_squared, over_root) = (uncut * uncut, simd.splat(scales.root(j).recip()));
        let (value, noise) = (spectrum.get(j), simd.splat(estimate.noise.at(j)));
        let own_inner = simd.splat(estimate.inner_residual.at(j));
        let (own_energy, roundoff) =
            (simd.splat(estimate.energy.at(j)), simd.splat(scales.mass.roundoff));
        let (flat, [share, most]) =
            (simd.splat(estimate.flat_noise.at(j)), scales.indefiniteness());
        let u = simd.splat(T::UNIT_ROUNDOFF);
        let mut lanes = Sums::all(simd.zero());
        let ([high, low], (largest_root, roots)) = (spectrum.words(), scales.roots());
        let whole = others.start..others.end - others.len() % S::WIDTH;
        others.start = whole.end;
        // Lists that are seen to be equally long free the loop of its bounds checks.
        let Estimate { residual, inner_residual, energy, error, correction, .. } = estimate;
        let lists = [high, low, roots, residual, inner_residual, energy, error, correction];
        let Some(lists) = equally_long(lists.map(|list| list.part(whole.clone()))) else {
            return slip();
        };
        let [high, low, roots, residuals, inner_residuals, energies, errors, corrections] = lists;
        for i in simd.offsets(high.len()) {
            macro_rules! of {
                ($list:ident) => {
                    simd.load($list.get(i..i + S::WIDTH).unwrap_or_default())
                };
            }
            let gap = (simd.splat(value.high()) - of!(high)) + (simd.splat(value.low()) - of!(low));
            let inverse = simd.splat(T::one()) / simd.abs(gap);
            // Two bounds on (rᵢᵀe / gap)² for the uncut column: by norms, and by energies, which is
            // the better when rᵢ and e lie along different eigenvectors.
            let root = simd.min(simd.splat(largest_root), of!(roots));
            let spill = simd.min(root * root * simd.splat(share), simd.splat(most));
            let rounding = (u * root) * (u * root) + u * (u * spill);
            let (by_norm, energy) =
                (of!(residuals) * inverse, (of!(energies) + rounding) * inverse);
            let (squared, inside) = (by_norm * by_norm, of!(inner_residuals) * inverse);
            let inside = inside * inside;
            let by_energy = energy
                * (own_energy * inverse + uncut_squared)
                * simd.splat(SQUARE_OF_SUM[0].get())
                + inside * uncut_squared * simd.splat(SQUARE_OF_SUM[1].get());
            let by_norms = (by_norm * uncut) * (by_norm * uncut);
            lanes.second_order = lanes.second_order + simd.min(by_norms, by_energy);
            lanes.coupling = lanes.coupling + squared;
            // This also bounds the square of what x̂ᵢ has of xⱼ, or of its cluster.
            let leaning = simd.min(squared, (energy + inside) + (energy + inside));
            // The gap itself is off by the error of λ̂ⱼ.
            let own = (own_inner + own_inner) * inverse;
            lanes.contraction = lanes.contraction + leaning + own * own;
            // So does the error of x̂ᵢ, before or after its correction.
            let error = simd.max(simd.max(of!(errors), of!(corrections)), roundoff);
            let ratio = root * over_root;
            let noise = noise * simd.max(ratio, ratio + flat * (simd.splat(T::one()) - ratio));
            let inner = own_inner * inverse;
            lanes.picked_up = lanes.picked_up + simd.min(leaning, error * error) * inner * inner;
            lanes.noise = lanes.noise + (noise * inverse) * (noise * inverse);
            lanes.energy = lanes.energy + energy * inverse;
            lanes.hidden = lanes.hidden + noise * (noise * inverse);
        }
        sums.coupling += simd.sum(lanes.coupling);
        sums.contraction += simd.sum(lanes.contraction);
        sums.second_order += simd.sum(lanes.second_order);
        sums.noise += simd.sum(lanes.noise);
        sums.picked_up += simd.sum(lanes.picked_up);
        sums.energy += simd.sum(lanes.energy);
        sums.hidden += simd.sum(lanes.hidden);
    }
}
