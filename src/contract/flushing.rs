//! What a solve can vouch for on a processor that flushes subnormal numbers to zero.
//!
//! Each operation may then lose the least normal number. That is harmless while it is far under u² of
//! every scale, both as the caller has the matrix and as it is worked on.

use crate::base::entry::Entry;
use crate::base::error::Error;
use crate::base::scalar::{Scalar, Scale, real};
use crate::matrix::Half;

/// How far under, for each term of a sum. From analysis: a compensated product takes some two dozen
/// operations, and the noise that is allowed for is at least 2u² of the scale.
const MARGIN: usize = 256;

/// Refuses a matrix that needs subnormal numbers, where the processor has none. It is worked on at this
/// `scale`, and the `least` of its diagonal that counts for a scale of its own is given as that.
#[cold]
pub(crate) fn check_flushed<T: Scalar, E: Entry<Real = T>>(
    matrix: impl Half<E>,
    scale: Scale<T>,
    least: T,
) -> Result<(), Error> {
    let lost = T::min_positive_value() / (T::UNIT_ROUNDOFF * T::UNIT_ROUNDOFF);
    let limit = lost * real(MARGIN * E::PARTS * matrix.order());
    let mut is_clear = least >= limit && least >= scale.apply(limit);
    matrix.visit(|_, _, entry| {
        is_clear &= !(entry.real_part().is_subnormal() || entry.imaginary_part().is_subnormal());
    });
    let fault = "flushes subnormal numbers to zero, and this matrix needs them";
    if is_clear { Ok(()) } else { Err(Error::Environment { fault }) }
}
