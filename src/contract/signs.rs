//! Which component of a vector is made real and positive.

use crate::base::scalar::Scalar;
use crate::simd::{Lanes, Simd};

/// It is the first for which this is not negative, given its `size`, a bound on the `error` of that, and
/// the `largest` size.
///
/// So components that are equal in the true vector count as equal here, whichever came out the larger.
/// One under half of the largest never counts, as its own sign might be in doubt.
#[inline(always)]
pub(crate) fn lead_over_largest<T: Scalar, S: Simd<T>>(
    size: Lanes<T, S>,
    error: Lanes<T, S>,
    largest: Lanes<T, S>,
) -> Lanes<T, S> {
    size + size.min(error + error) - largest
}
