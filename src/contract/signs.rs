//! Which component of a vector is made real and positive.

use crate::base::scalar::{Scalar, max, real};
use crate::simd::{Lanes, OneLane, Simd};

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

/// That component, of `len` that have these `squares`. `error` gives the bound for each.
#[inline(always)]
pub(crate) fn find_pivot<T: Scalar>(
    len: usize,
    squares: impl Fn(usize) -> T,
    error: impl Fn(usize) -> T,
) -> Option<usize> {
    let most = (0..len).map(&squares).fold(T::zero(), max);
    let lead = |k: usize| {
        let [size, largest] = [squares(k), most].map(|square| square.square_root().into());
        lead_over_largest::<T, OneLane>(size, error(k).into(), largest).vector
    };
    (0..len).find(|&k| squares(k) * real(4) >= most && lead(k) >= T::zero())
}
