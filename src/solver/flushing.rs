//! What a solve can vouch for on a processor that flushes subnormal numbers to zero.
//!
//! Each operation may then lose the least normal number. That is harmless while it is far under u² of
//! every scale, both as the caller has the matrix and as it is worked on.

use crate::arith::self_test::keeps_subnormals;
use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::scalar::{Scalar, Scale, min, real};
use crate::matrix::Symmetric;

/// How far under, for each term of a sum. From analysis: a compensated product takes some two dozen
/// operations, and the noise that is allowed for is at least 2u² of the scale.
const MARGIN: usize = 256;

/// Refuses `matrices` that need the subnormal numbers of a processor that has none. They are worked
/// on at this `scale`, and may have the `sizes` of mixed units.
#[inline]
pub(super) fn check_flushing<T: Scalar, E: Entry<Real = T>>(
    matrices: &[Symmetric<'_, E>],
    scale: Scale<T>,
    sizes: Option<&[T]>,
) -> Result<(), Error> {
    if keeps_subnormals::<T>() {
        return Ok(());
    }
    let least = sizes.unwrap_or_default().iter().fold(T::one(), |least, &d| min(least, d * d));
    let lost = T::min_positive_value() / T::UNIT_ROUNDOFF.powi(2) * real(MARGIN * E::PARTS);
    let mut is_clear = true;
    for a in matrices {
        let limit = lost * real(a.order());
        is_clear &= least >= limit && least >= scale.apply(limit);
        a.for_each(|_, _, entry| is_clear &= !E::parts(&[entry]).iter().any(|x| x.is_subnormal()));
    }
    let fault = "flushes subnormal numbers to zero, and this matrix needs them";
    if is_clear { Ok(()) } else { Err(Error::Environment { fault }) }
}
