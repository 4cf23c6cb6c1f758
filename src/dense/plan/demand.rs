//! What a column asks of its sliced product.

use super::aim::Aim;
use crate::base::guarded::Entries;
use crate::base::scalar::{Scalar, max, min, real};
use crate::dense::estimate::{QUOTIENT_MARGIN, noise_margin};
use crate::dense::state::State;
use crate::dense::tuning::{
    CLUSTER_NOISE, CUT_CONTRACTION, CUT_LEFT, CUT_RESIDUAL, LIKELY_CONTRACTION, LIKELY_ERROR,
    LOOSEST_AIM, NEAR, NOT_THE_LAST, PROVED_CUT, PROVED_NOISE, READ_TOGETHER, SETTING_UP,
    VALUE_SHARE,
};

/// What a step on a column is likely to come to. Gaps and residuals are relative, so that no square overflows.
#[derive(Clone, Copy)]
pub(crate) struct Prospect<T> {
    /// The error that a unit of noise leaves.
    sensitivity: T,
    residual: T,
    /// A bound on what it leaves of the error before.
    contraction: T,
    /// The error before it, and after it but for the noise.
    likely_error: T,
    likely_next: T,
}

impl<T: Scalar> Prospect<T> {
    pub fn of(state: &State<'_, T>, j: usize, defect: T) -> Self {
        let (n, cluster, residuals) =
            (state.order(), state.clusters.around(j), &state.estimate.residual);
        let (scales, root) = (&state.scales, state.scales.root(j));
        let (mut sensitivity, mut coupling) = (T::zero(), T::zero());
        let near = (cluster.start.saturating_sub(NEAR)..cluster.start)
            .chain(cluster.end..n.min(cluster.end + NEAR));
        near.for_each(|i| {
            let inverse = state.spectrum.gap(i, j).recip();
            sensitivity += (root * max(root, scales.root(i)) * inverse).powi(2);
            coupling += (residuals.at(i) * inverse).powi(2);
        });
        let (sensitivity, residual) = (sensitivity.square_root(), residuals.at(j) / (root * root));
        let contraction = defect + coupling.square_root();

        // A residual mostly spreads over all eigenvectors, and only the nearest ones matter.
        let spread = real::<T>(n).square_root();
        let evenly = residual * sensitivity / spread * LIKELY_ERROR.get();
        let likely_error = min(state.estimate.error.at(j), evenly);
        let likely_next = min(contraction, T::one()) * likely_error
            / max(T::one(), spread / LIKELY_CONTRACTION.get());
        Self { sensitivity, residual, contraction, likely_error, likely_next }
    }

    /// Whether the step may well get to a `target`.
    pub fn is_last(&self, target: T) -> bool {
        !(self.likely_next > target * NOT_THE_LAST.get())
    }

    /// If it cannot be the last, it need only set up the next: this is then the error to aim at. With mixed units,
    /// residuals say too little to tell.
    fn setting_up(&self, state: &State<'_, T>, aim: &Aim<'_, T>) -> Option<T> {
        let may_set_up = !(aim.thorough || aim.last || state.scales.are_local());
        let error = max(self.likely_next * SETTING_UP.get(), aim.target / self.contraction);
        (may_set_up && !self.is_last(aim.target))
            .then(|| max(aim.target, min(error, LOOSEST_AIM.get())))
    }
}

impl<T: Scalar> State<'_, T> {
    /// Whether the forecast of column `j` will rest on the energies of its neighbours, as their residuals say too little.
    pub fn needs_neighbours(&self, j: usize, target: T, defect: T) -> bool {
        let Prospect { contraction, likely_error, .. } = Prospect::of(self, j, defect);
        !(contraction < T::one() && contraction * likely_error <= target * READ_TOGETHER.get())
    }
}

/// What each source of error is multiplied by: a plan will do if they then add up to 1 at most.
#[derive(Clone, Copy)]
pub(crate) struct Demand<T> {
    /// For the part of a column that is cut off. Infinite for columns that must stay whole.
    pub truncation: T,
    /// For the relative error of the product.
    pub noise: T,
}

impl<T: Scalar> Demand<T> {
    pub fn none() -> Self {
        Self { truncation: T::zero(), noise: T::zero() }
    }

    /// Whole columns, and a product within a relative `noise`.
    #[inline]
    pub fn whole(noise: T) -> Self {
        Self { truncation: T::infinity(), noise: noise.recip() }
    }

    /// The root mean square of several: the errors add up in squares, so the easy columns of a block
    /// leave room for the hard ones.
    pub fn mean(parts: [(Self, usize); 2]) -> Self {
        let total = real::<T>(parts[0].1 + parts[1].1);
        let mean = |of: fn(&Self) -> T| {
            // Roots first: the square of a demand may overflow.
            let [a, b] =
                parts.map(|(demand, count)| of(&demand) * (real::<T>(count) / total).square_root());
            let (larger, smaller) = (max(a, b), min(a, b));
            if smaller < larger {
                larger * (T::one() + (smaller / larger).powi(2)).square_root()
            } else {
                larger * real::<T>(2).square_root()
            }
        };
        Self { truncation: mean(|demand| demand.truncation), noise: mean(|demand| demand.noise) }
    }

    /// No less than a `share` of `other`.
    pub fn at_least(self, other: Self, share: T) -> Self {
        Self {
            truncation: max(self.truncation, other.truncation * share),
            noise: max(self.noise, other.noise * share),
        }
    }

    /// What column j needs to get to its target, or to make the most of a step that cannot.
    pub fn of(state: &State<'_, T>, j: usize, aim: &Aim<'_, T>, defect: T) -> Self {
        let (cluster, target, scales, root) =
            (state.clusters.around(j), aim.target, &state.scales, state.scales.root(j));
        let prospect @ Prospect { sensitivity, residual, contraction, .. } =
            Prospect::of(state, j, defect);
        let (error, of_value) = match prospect.setting_up(state, aim) {
            Some(error) => (error, error.recip()),
            None => {
                let budget = state.value_budget(aim.goal, j) * VALUE_SHARE.get();
                (target, root * root * noise_margin(state.height()) / budget)
            }
        };
        let mut noise = max(sensitivity / error, of_value);
        let for_proof = aim.for_proof && error == target && cluster.len() == 1;
        if for_proof {
            noise = max(noise, sensitivity / error * PROVED_NOISE.get());
        }
        if cluster.len() > 1 {
            // A cluster must be seen sharply enough to tell whether it is one.
            let bearable = aim.bearable_noise(state, cluster.clone());
            noise = max(noise, (bearable * CLUSTER_NOISE.get()).recip());
        }
        let whole =
            aim.thorough || cluster.len() > 1 || state.basis.low.is_some() || scales.are_local();
        if whole || !(contraction < CUT_CONTRACTION.get()) {
            return Self { truncation: T::infinity(), noise };
        }
        // What is cut off comes back but for the contraction, and through the rounding of a larger
        // residual. It must not raise the column's residual much either: its neighbours pay for
        // that. And the quotient is off by it, times the residual.
        let lost = contraction * CUT_LEFT.get() + T::UNIT_ROUNDOFF * sensitivity;
        let truncation = max(lost / error, defect / residual * CUT_RESIDUAL.get());
        // So long as a cut can be that fine, the proof then needs one plain product.
        let of_proof = T::UNIT_ROUNDOFF * sensitivity / error * PROVED_CUT.get();
        let is_fine = for_proof && of_proof * T::UNIT_ROUNDOFF.square_root() < T::one();
        let truncation = if is_fine { max(truncation, of_proof) } else { truncation };
        let of_quotient =
            residual * of_value / noise_margin(state.height()) * QUOTIENT_MARGIN.get();
        Self { truncation: max(truncation, of_quotient), noise }
    }
}
