//! What the steps of one iteration aim at.

use crate::base::scalar::{Ratio, Scalar};
use crate::refine::estimate::Limits;
use crate::refine::goal::Goal;
use crate::refine::pace::Pace;
use crate::refine::state::State;
use crate::refine::tuning::{LINK_ANGLE, THOROUGH_STRICTNESS};

/// The share of an eigenvalue's budget that its couplings within a tie may take. The rest is for
/// their margin and for the noise. From analysis.
const COUPLED_VALUE: Ratio = Ratio(1, 2);

#[derive(Clone, Copy)]
pub(crate) struct Aim<T> {
    pub(super) limits: Limits<T>,
    /// The error that each column should get to.
    pub(super) target: T,
    /// Whether to spare no cost.
    pub(super) thorough: bool,
    /// ‖A‖₂.
    pub(super) norm: T,
}

impl<T: Scalar> Aim<T> {
    #[inline]
    pub(in crate::refine) fn new(
        goal: &Goal<T>,
        state: &State<'_, T>,
        pace: &Pace<T>,
        target: T,
    ) -> Self {
        let (u, norm) = (T::UNIT_ROUNDOFF, state.spectrum.norm());
        let strictness = if pace.thorough { THOROUGH_STRICTNESS.get() } else { T::one() };
        let limits = Limits {
            angle: LINK_ANGLE.get(),
            inner_residual: goal.tie_coupling(norm, pace.readiness) / strictness,
            value_error: goal.value_budget(norm) * COUPLED_VALUE.get(),
            rounding: u * u * norm,
        };
        Self { limits, target, thorough: pace.thorough, norm }
    }
}
