//! What every stage of a solve works with.

use super::inverse::Inverse;
use super::mass::Mass;
use super::operands::Operands;
use crate::base::scalar::{Scalar, max, min};
use crate::contract::Summary;
use crate::problem::Request;

/// Which eigenvalues are wanted, of the scaled pencil.
#[derive(Clone, Copy)]
pub(super) struct Target<T> {
    pub count: usize,
    /// They are the nearest to this, or else the lowest.
    pub shift: Option<T>,
    /// The same for the search, which goes by the lowest if the shift is not above them.
    pub centre: Option<T>,
}

impl<T: Scalar> Target<T> {
    /// What they are ranked by: the wanted ones have the least.
    pub fn key(&self, value: T) -> T {
        self.centre.map_or(value, |centre| (value - centre).abs())
    }

    /// The eigenvalues whose keys are under `reach`.
    pub fn fence(&self, reach: T) -> Fence<T> {
        match self.centre {
            Some(centre) => Fence([centre - reach, centre + reach]),
            None => Fence([T::neg_infinity(), reach]),
        }
    }
}

/// An interval that is to hold the eigenvalues of the block, and no other. Its ends lie in gaps of the spectrum.
#[derive(Clone, Copy)]
pub(super) struct Fence<T>(pub [T; 2]);

impl<T: Scalar> Fence<T> {
    /// Those that are finite.
    pub fn ends(self) -> impl Iterator<Item = T> {
        self.0.into_iter().filter(|end| end.is_finite())
    }

    /// How far a `value` is inside it, though it be rounded.
    pub fn distance(self, value: T) -> T {
        max(T::zero(), min(value - self.0[0], self.0[1] - value) - value.abs() * T::UNIT_ROUNDOFF)
    }

    /// The most of |λ − `pole`|/|λ − `value`| for a λ outside it. There is no bound unless the value is inside.
    pub fn amplification(self, pole: T, value: T) -> T {
        if !(self.distance(value) > T::zero()) {
            return T::infinity();
        }
        let from = |end: T| (end - value).abs() - value.abs() * T::UNIT_ROUNDOFF;
        self.ends().map(|end| (end - pole).abs() / from(end)).fold(T::one(), max)
    }
}

pub(super) struct Solve<'a, T> {
    pub operands: &'a Operands<'a, T>,
    pub inverse: Inverse<'a, T>,
    pub request: &'a Request<T>,
    pub target: Target<T>,
    pub mass: Mass<T>,
    /// What may stand for ‖A‖₂.
    pub norm: T,
    /// No pair has a smaller scale s by the contract, and none a smaller one than its own |λ|.
    pub least_scale: T,
    /// What takes each part of a vector to the caller's units, but for a constant.
    pub units: Option<&'a [T]>,
    /// Whether Ritz pairs come from TB, as those of A would be spurious. That is so unless A − σB is definite beside the
    /// wanted eigenvalues. T must then be a solver.
    pub is_inverted: bool,
    /// The negative eigenvalues of A − σB at the pole, once it is factored.
    pub below_pole: usize,
    /// How often the pole may still move.
    pub moves: usize,
    /// How far a Ritz value has been seen to be off. An ill-conditioned B makes that more than the search expects.
    pub seen_noise: T,
    /// The most columns that a block has room for.
    pub capacity: usize,
    pub summary: Summary<T>,
}

impl<T: Scalar> Solve<'_, T> {
    /// Whether some rows of A are so much larger than others that a trace of them would drown a Ritz value.
    pub fn is_graded(&self) -> bool {
        self.least_scale < self.norm * T::UNIT_ROUNDOFF.square_root()
    }

    /// Whether a residual over a gap is a bound on an error, and not far too large a one.
    pub fn needs_no_probes(&self) -> bool {
        self.mass.is_dominant && !self.is_graded()
    }

    /// The scale that an eigenvalue is held to.
    pub fn scale(&self, value: T) -> T {
        max(self.least_scale, value.abs())
    }
}
