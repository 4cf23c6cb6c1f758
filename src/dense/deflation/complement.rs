//! Making a cluster Z an orthonormal basis of the complement of the other columns Y.

use core::ops::Range;

use crate::base::scalar::{Scalar, min, real};
use crate::contract::Reason;
use crate::dense::solve::Solve;
use crate::dense::step::Against;
use crate::dense::tuning::COMPLEMENT_NOISE;

impl<T: Scalar> Solve<'_, T> {
    /// Takes the `cluster` to within `allowed` of that, if it can, and estimates its errors. Y is within
    /// `others` of its eigenvectors.
    ///
    /// A plain projection takes off what Z has of Y, and with a loose δ that is mostly all. Otherwise a pass
    /// of Gram and Schmidt follows, whose coefficients are now too small to leave a second order.
    pub fn complete(
        &mut self,
        cluster: &Range<usize>,
        allowed: T,
        others: T,
        scratch: &mut [T],
    ) -> Result<(), Reason> {
        self.project(cluster, scratch)?;
        let own = self.departure(cluster, scratch);
        if own <= allowed {
            let within = self.measure(cluster, scratch);
            self.state.note_complement(cluster, own, others, within);
            if self.state.value_is_met(&self.request.goal, cluster.start) {
                return Ok(());
            }
        }
        let (root, before) = (real::<T>(cluster.len()).square_root(), self.rough_defect(scratch));
        // Eigenvalues that fall short want the energy of rounding alone.
        let noise = if own <= allowed {
            min(allowed, self.state.scales.mass.roundoff * root)
        } else {
            allowed
        };
        let (changes, noise) = self.subtract_overlaps(
            Against::OutsideAndEarlier,
            Some(noise * COMPLEMENT_NOISE.get() / root),
            scratch,
        )?;
        // As in a step: the corrections meet the defect twice, and each other.
        let moved = changes.moved.square_root();
        let own = noise * root + ((before + changes.added_defect()) * real(2) + moved) * moved;
        self.state.estimate.rounding_squared += changes.rounded;
        let within = self.measure(cluster, scratch);
        self.state.note_complement(cluster, own, others, within);
        Ok(())
    }

    /// Takes off a `cluster` what it has of the other columns, in working precision.
    pub fn project(&mut self, cluster: &Range<usize>, scratch: &mut [T]) -> Result<(), Reason> {
        self.state.work.list(cluster.clone());
        self.subtract_overlaps(Against::Outside, None, scratch).map(drop)
    }
}
