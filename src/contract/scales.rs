//! When a pair has a scale of its own, and how small that may be.
//!
//! A matrix has *mixed units* if A = D·H·D, with dₖ = √|aₖₖ|, one sign on the diagonal, and no entry of H
//! above 1. Every definite matrix has that form.

use crate::base::scalar::{Ratio, Scalar};

/// |aᵢⱼ| may exceed dᵢdⱼ by this many u, for the rounding of the roots. From analysis.
const ROOT_ROUNDING: Ratio = Ratio(8, 1);

/// What a computed entry of H may come to.
#[inline(always)]
pub(crate) fn root_slack<T: Scalar>() -> T {
    T::one() + T::UNIT_ROUNDOFF * ROOT_ROUNDING.get()
}

/// No scale of a scaled matrix is taken to be under this: 5e-23 in `f32` and 2e-252 in `f64`. That is a
/// twentieth of the contract's least, and u² of it is still a normal number.
#[inline(always)]
pub(crate) fn least_scale<T: Scalar>() -> T {
    T::power_of_two((T::MIN_EXPONENT + 2 * T::PRECISION + 4).max(-836))
}
