//! The one function that says "met".

use super::goal::Goal;
use super::status::{Status, Summary};
use crate::base::reason::Reason;
use crate::base::scalar::{Ratio, Scalar, real};

// These come from analysis.

/// B is no obstacle while κ·u is under this.
const PROMISED_CONDITION: Ratio = Ratio(1, 1000);
/// Nothing is claimed once κ·u is above this. κ is found from a factor whose own rounding may then
/// have hidden most of it.
const TRUSTED_CONDITION: Ratio = Ratio(1, 32);

/// How a solver ended, but for its estimate.
#[derive(Clone, Copy)]
pub(crate) struct Ending {
    /// Whether it has shown the ranks, the clusters and the eigenvalues that the goal asks for.
    pub reached: Result<(), Reason>,
    /// The reason to give if it has, and the estimate is still above δ.
    pub excess: Reason,
}

impl<T: Scalar> Summary<T> {
    /// Sets the status, once the estimate is whole. Returns what it would be were no B to blame.
    #[inline(always)]
    pub fn conclude(&mut self, goal: &Goal<T>, ending: Ending, has_mass: bool) -> Status {
        let status = match ending.reached {
            Ok(()) if self.estimate <= goal.tolerance() => Status::Met,
            Ok(()) => Status::NotMet(ending.excess),
            Err(reason) => Status::NotMet(reason),
        };
        let blame = if has_mass { blame_on_mass(goal, self.condition, status) } else { None };
        self.status = blame.map_or(status, Status::NotMet);
        status
    }
}

/// Whether a B of this `condition` κ overrules a `status`.
fn blame_on_mass<T: Scalar>(goal: &Goal<T>, condition: T, status: Status) -> Option<Reason> {
    let (safe, coarseness) = (goal.safe_tolerance(), condition * T::UNIT_ROUNDOFF);
    let is_trusted = coarseness <= TRUSTED_CONDITION.get();
    let is_to_blame = match status {
        Status::NotMet(Reason::Cancelled) => false,
        _ if !is_trusted || goal.is_loosened() => true,
        Status::NotMet(Reason::Stalled | Reason::Diverged | Reason::Rounding) => {
            (goal.tolerance() < safe && condition > real(2))
                || coarseness > PROMISED_CONDITION.get()
        }
        _ => false,
    };
    is_to_blame.then(|| Reason::IllConditioned {
        condition_log2: condition.ceil_log2() as u8,
        tolerance_log2: (is_trusted && safe < T::one()).then(|| safe.floor_log2() as i8),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn status(
        tolerance: f64,
        estimate: f64,
        condition: f64,
        reached: Result<(), Reason>,
    ) -> Status {
        let goal = Goal::new(tolerance, 4, false).unwrap().with_mass(condition);
        let mut summary = Summary { estimate, condition, ..Summary::new() };
        let _ =
            summary.conclude(&goal, Ending { reached, excess: Reason::Overflow }, condition > 1.0);
        summary.status
    }

    #[test]
    fn met_takes_the_goal_reached_and_an_estimate_within_it() {
        assert_eq!(status(1e-9, 1e-9, 1.0, Ok(())), Status::Met);
        for estimate in [1.1e-9, f64::NAN] {
            assert_eq!(status(1e-9, estimate, 1.0, Ok(())), Status::NotMet(Reason::Overflow));
        }
        assert_eq!(status(1e-9, 0.0, 1.0, Err(Reason::Stalled)), Status::NotMet(Reason::Stalled));
    }

    #[test]
    fn b_overrules_met_beyond_its_limits_and_takes_the_blame_near_them() {
        let blame = |tolerance, condition_log2: i32, reached| match status(
            tolerance,
            0.0,
            2_f64.powi(condition_log2),
            reached,
        ) {
            Status::NotMet(Reason::IllConditioned { tolerance_log2, .. }) => Some(tolerance_log2),
            _ => None,
        };
        // The floor under δ is 2⁻⁴¹ here, and 2⁻³⁸ is safe.
        assert_eq!([4e-13, 5e-13].map(|it| blame(it, 20, Ok(()))), [Some(Some(-38)), None]);
        assert_eq!(
            [3e-12, 4e-12].map(|it| blame(it, 20, Err(Reason::Stalled))),
            [Some(Some(-38)), None]
        );
        assert_eq!([48, 49].map(|it| blame(0.1, it, Ok(()))), [None, Some(None)]);
        assert_eq!(
            [42, 44].map(|it| blame(0.1, it, Err(Reason::Rounding))),
            [None, Some(Some(-26))]
        );
        assert_eq!(
            [50, 51].map(|it| super::super::goal::is_singular(2_f64.powi(it))),
            [false, true]
        );
        assert_eq!(blame(0.1, 49, Err(Reason::Cancelled)), None);
    }
}
