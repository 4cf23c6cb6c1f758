//! What the steps of one iteration aim at.

use core::ops::Range;

use crate::base::scalar::{Ratio, Scalar, min, real};
use crate::contract::{Goal, Readiness, SMALL_CLUSTER};
use crate::dense::estimate::Limits;
use crate::dense::pace::Pace;
use crate::dense::state::State;
use crate::dense::tuning::{LINK_ANGLE, LONGEST_STEP, THOROUGH_STRICTNESS};

/// The share of a clustered eigenvalue's budget that its couplings may take. The rest is for their margin
/// and for the noise. From analysis.
const COUPLED_VALUE: Ratio = Ratio(1, 3);

pub(crate) struct Aim<'a, T> {
    pub goal: &'a Goal<T>,
    /// The error that each column should get to.
    pub target: T,
    /// Whether to spare no cost.
    pub thorough: bool,
    /// Whether no iteration may follow.
    pub last: bool,
    /// Whether a proof will take up its residuals.
    pub for_proof: bool,
    readiness: Readiness,
}

impl<'a, T: Scalar> Aim<'a, T> {
    #[inline]
    pub fn new(goal: &'a Goal<T>, pace: &Pace<T>, target: T, last: bool) -> Self {
        Self {
            goal,
            target,
            thorough: pace.thorough,
            last,
            for_proof: false,
            readiness: pace.readiness,
        }
    }

    /// The relative noise that a step on a `cluster` can bear. Eigenvalues that seem apart may turn out to be equal. It is
    /// no more once clusters are given up on, as it would shuffle those that were resolved.
    pub fn bearable_noise(&self, state: &State<'_, T>, cluster: Range<usize>) -> T {
        let (limits, size) = (self.limits(state, cluster.clone()), cluster.len());
        let if_equal = self.goal.resolved_coupling(size, [T::zero(); 2], Readiness::Usual);
        min(limits.bearable_noise(size), if_equal)
    }

    /// The limits for one column, or for the columns of a `cluster`.
    pub fn limits(&self, state: &State<'_, T>, cluster: Range<usize>) -> Limits<T> {
        let scale = state.scales.of(cluster.clone());
        let mut limits = Limits::alone([LINK_ANGLE.get(), LONGEST_STEP.get()], scale);
        let (goal, size) = (self.goal, cluster.end.saturating_sub(cluster.start));
        if size > 1 {
            let strictness = if self.thorough { THOROUGH_STRICTNESS.get() } else { T::one() };
            let width = state.spectrum.width(cluster.clone());
            let widths = [scale, state.scales.least(cluster.clone())].map(|scale| width / scale);
            limits.coupling = goal.cluster_coupling(size) / strictness;
            // A cluster that may hide small scales shows them once it is resolved, as a small one would be.
            let as_if = if self.thorough && state.may_hide(&cluster) {
                size.min(SMALL_CLUSTER)
            } else {
                size
            };
            limits.resolved = goal.resolved_coupling(as_if, widths, self.readiness);
            if limits.resolved.is_finite() {
                limits.turning = goal.least_rounding() / real(size);
            }
            limits.shift = state.value_budget(goal, cluster.start) / scale * COUPLED_VALUE.get();
        }
        limits
    }
}
