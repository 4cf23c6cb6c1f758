//! What is known of a cluster Z that is deflated while all other columns Y are refined.

use core::ops::Range;

use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Ratio, Scalar, min, real, sum_of_squares};
use crate::dense::state::State;

/// The eigenvalues of Λ̂ + M are within √2·‖M‖_F of Λ̂, rank by rank, if they are real (Kahan, 1975).
/// The rest is for Z being not quite orthonormal.
const VALUE_MARGIN: Ratio = Ratio(3, 2);
/// The other columns move them by the energy of the cluster, to second order, over gaps that are off by these very
/// errors.
const ENERGY_MARGIN: Ratio = Ratio(2, 1);

/// Distances may shrink to this share in an iteration. The margin of an energy covers a few such.
const NEARER: Ratio = Ratio(31, 32);

/// The error of each eigenvalue of a cluster with this `energy`, if the Frobenius norm of Zᵀ(AZ − ZΛ̂) is
/// `within` and the other columns are known.
pub(crate) fn deflated_value_error<T: Scalar>(within: T, energy: T) -> T {
    within * VALUE_MARGIN.get() + energy * ENERGY_MARGIN.get()
}

impl<T: Scalar> State<'_, T> {
    /// Whether more is known of the residuals of a `cluster` than their lengths.
    pub fn is_measured(&self, cluster: &Range<usize>) -> bool {
        cluster.clone().all(|j| self.estimate.energy.at(j) < self.estimate.residual.at(j))
    }

    /// The residual of column `j` has a part of length `inner` along its cluster, and the rest this
    /// `energy`. That is all that the forecasts of other columns need of it.
    pub fn note_measurement(&mut self, j: usize, inner: T, energy: T) {
        self.estimate.inner_residual.set(j, inner);
        self.estimate.energy.set(j, energy);
        self.estimate.cut.set(j, T::zero());
    }

    /// The distance from eigenvalue `j` to the nearer end of a `cluster`.
    pub fn distance_to(&self, cluster: &Range<usize>, j: usize) -> T {
        min(self.spectrum.gap(j, cluster.start).abs(), self.spectrum.gap(j, cluster.end - 1).abs())
    }

    /// The energies of a `cluster` were measured by the distances `before` this iteration. If an eigenvalue has
    /// come much nearer they were too small, and so were the forecasts of the columns that have moved.
    pub fn check_distances(&mut self, cluster: &Range<usize>, before: &[T]) {
        let others = (0..self.order()).filter(|j| !cluster.contains(j));
        if others.clone().all(|j| self.distance_to(cluster, j) >= before.at(j) * NEARER.get()) {
            return;
        }
        cluster.clone().for_each(|j| self.estimate.forget(j));
        for j in others {
            if !self.estimate.correction.at(j).is_zero() {
                self.estimate.set_error(j, T::one());
            }
        }
    }

    /// The Frobenius norm of Zᴴ(AZ − BZΛ̂) for a measured `cluster`.
    pub fn within(&self, cluster: &Range<usize>) -> T {
        sum_of_squares(self.estimate.inner_residual.part(cluster.clone())).square_root()
    }

    /// The sum of the energies of a `cluster`.
    pub fn energy_of(&self, cluster: &Range<usize>) -> T {
        self.estimate
            .energy
            .part(cluster.clone())
            .iter()
            .fold(T::zero(), |sum, &energy| sum + energy)
    }

    /// Z is within `own` of an orthonormal basis of the complement of Y, and Y within `others` of its
    /// eigenvectors. The complements of two subspaces are at the same angles as they are, so the two
    /// add up to the error of the cluster. `within` is as for [`deflated_value_error`].
    pub fn note_complement(&mut self, cluster: &Range<usize>, own: T, others: T, within: T) {
        let (error, value_error) =
            (own + others, deflated_value_error(within, self.energy_of(cluster)));
        let share = if error < T::one() {
            error / real::<T>(cluster.len()).square_root()
        } else {
            T::one()
        };
        for j in cluster.clone() {
            self.estimate.set_error(j, share);
            self.estimate.value_error.set(j, value_error);
        }
    }
}
