//! A check of the floating-point unit's modes.

use core::hint::black_box;

use crate::arith::eft::two_product;
use crate::base::error::Error;
use crate::base::scalar::{Scalar, ratio};

/// Checks that arithmetic in `T` rounds to nearest, once, and keeps subnormal numbers.
///
/// Every bound in this crate assumes so. An RTOS, a DSP library or a program linked with
/// `-ffast-math` may have changed the modes, which belong to the thread or interrupt that calls.
/// The check takes a few dozen operations.
///
/// ```
/// assert_eq!(eigenhone::self_test::<f32>(), Ok(()));
/// ```
///
/// # Errors
///
/// [`Error::Environment`], with what is wrong.
pub fn self_test<T: Scalar>() -> Result<(), Error> {
    let require =
        |holds: bool, fault| if holds { Ok(()) } else { Err(Error::Environment { fault }) };
    let (one, u) = (black_box(T::one()), black_box(T::UNIT_ROUNDOFF));
    let next = one + (u + u);

    // A quarter of a step is dropped and three quarters are kept, under no other rounding.
    let nearest = one + u * ratio(1, 2) == one && one + u * ratio(3, 2) == next && next > one;
    require(nearest, "does not round to nearest")?;
    let exact_product = two_product(next, next).1 == (u + u) * (u + u);
    require((one + u) - one == T::zero() && exact_product, "keeps excess precision")?;

    require(keeps_subnormals::<T>(), "flushes subnormal numbers to zero")
}

/// Compares normal numbers, since a flushing unit compares subnormals as zero.
#[inline]
pub(crate) fn keeps_subnormals<T: Scalar>() -> bool {
    let least = black_box(T::min_positive_value());
    let half = black_box(least * ratio(1, 2));
    half + half == least
}
