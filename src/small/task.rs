//! What a solve is asked, and what it has found of its problem.

use core::ops::Range;

use crate::base::scalar::{Scalar, Scale, max, ratio, real};
use crate::contract::Goal;
use crate::problem::Request;
use crate::simd::Kernel;

#[derive(Clone)]
pub(crate) struct Task<T> {
    pub goal: Goal<T>,
    pub kernel: Kernel,
    /// The columns that the goal is about.
    pub wanted: Range<usize>,
    pub max_iterations: usize,
    pub keep_signs: bool,
    /// Whether to go on until the vectors are as good as their format allows, for the sake of a proof.
    pub polish: bool,
    /// What takes the caller's eigenvalues to those that are worked on.
    pub(super) scale: Scale<T>,
    /// What one operation may lose by being flushed to zero. Gradual underflow stays within the noise of
    /// the least scale.
    pub(super) underflow: T,
    pub(super) mass: MassBounds<T>,
    /// The most that rounding the output can add to ‖X − X̂‖₂.
    pub(super) worst_rounding: T,
}

/// How far B's norm is from the 2-norm, with B's diagonal near 1.
#[derive(Clone, Copy)]
pub(super) struct MassBounds<T> {
    /// κ, a little from below.
    pub condition: T,
    /// At least the length in B's norm of a unit vector,
    pub stretch: T,
    /// and the 2-norm of one that has unit length in B's.
    pub reach: T,
}

impl<T: Scalar> Task<T> {
    /// For all `n` columns.
    #[inline(always)]
    pub fn new(goal: Goal<T>, kernel: Kernel, n: usize, max_iterations: usize) -> Self {
        Self {
            goal,
            kernel,
            wanted: 0..n,
            max_iterations,
            keep_signs: false,
            polish: false,
            scale: Scale::new(0),
            underflow: T::zero(),
            mass: MassBounds { condition: T::one(), stretch: T::one(), reach: T::one() },
            worst_rounding: worst_rounding(&goal, T::UNIT_ROUNDOFF),
        }
    }

    /// The same as a `request` has it.
    #[inline(always)]
    pub fn of(request: &Request<T>, n: usize) -> Self {
        let Request { engine, goal, max_iterations, wanted, keep_signs, polish, .. } =
            request.clone();
        Self { wanted, keep_signs, polish, ..Self::new(goal, engine.kernel, n, max_iterations) }
    }

    /// The angle that a start may leave between two of `n` vectors. A step squares it. From tuning.
    #[inline(always)]
    pub(super) fn start_angle(&self, n: usize) -> T {
        self.goal.largest_estimate().square_root() * (ratio::<T>(1, 2) / real(n))
    }

    /// Takes in what B is like.
    #[inline(always)]
    pub(super) fn set_mass(&mut self, mass: MassBounds<T>) {
        (self.mass, self.goal) = (mass, self.goal.with_mass(mass.condition));
        self.worst_rounding = worst_rounding(&self.goal, self.goal.least_rounding());
    }

    /// At least |x|ᵀ|B||y| for unit vectors x and y, with room for sums with B that do not cancel.
    #[inline(always)]
    pub(super) fn coarseness(&self, has_mass: bool) -> T {
        if has_mass { self.mass.condition * self.goal.root() * real(4) } else { T::one() }
    }
}

/// That of all columns, if `each` may have this much.
#[inline(always)]
fn worst_rounding<T: Scalar>(goal: &Goal<T>, each: T) -> T {
    max(goal.least_rounding(), if goal.has_two_words() { T::zero() } else { each * goal.root() })
}
