//! From the scaled words of a sliced product to the caller's result.
//!
//! Whatever the slices cannot vouch for leaves here as NaN, to be recomputed exactly.

use crate::arith::eft::two_sum;
use crate::base::scalar::{Scalar, real};

/// The power of two that takes `largest` into [1, 2), and its inverse. The inverse is NaN if there
/// is no such pair of normal numbers.
pub(super) fn scale_and_inverse<T: Scalar>(largest: T) -> (T, T) {
    let exponent = if largest.is_zero() { 0 } else { largest.floor_log2() };
    if exponent.abs() <= -T::MIN_EXPONENT {
        (T::power_of_two(-exponent), T::power_of_two(exponent))
    } else {
        (T::zero(), T::nan())
    }
}

/// `x` if `keep`, and otherwise NaN.
#[inline(always)]
fn kept<T: Scalar>(x: T, keep: bool) -> T {
    if keep { x } else { T::nan() }
}

/// Whether `x` is a number whose low word, too, is safe from underflow.
#[inline(always)]
fn is_ordinary<T: Scalar>(x: T) -> bool {
    let least = T::power_of_two(T::MIN_EXPONENT + 2 * T::PRECISION);
    (x.abs() >= least) & (x.abs() <= T::power_of_two(T::MAX_EXPONENT - 2))
}

/// `x / unit`, if that is exact and far from overflow.
#[inline(always)]
pub(super) fn scale_addend<T: Scalar>(x: T, unit: T) -> T {
    let scaled = x / unit;
    kept(scaled, is_ordinary(scaled) | x.is_zero())
}

/// The sum of the words as a pair, within u²|sum| + u|last word|.
#[inline(always)]
pub(super) fn to_pair<T: Scalar>([high, middle, low]: [T; 3]) -> (T, T) {
    let (high, error) = two_sum(high, middle);
    two_sum(high, error + low)
}

/// `high`, if every number within `error` of the pair rounds to it.
#[inline(always)]
pub(super) fn if_correctly_rounded<T: Scalar>((high, low): (T, T), error: T) -> T {
    let u = T::UNIT_ROUNDOFF;
    // The second term is the error of `to_pair`; the factor covers the roundings here.
    let reach = (low.abs() + (error + high.abs() * (u * u) * real(2))) * (T::one() + u * real(8));
    kept(high, (high + reach == high) & (high - reach == high))
}

/// The pair times `unit`, if that is exact.
#[inline(always)]
pub(super) fn unscale<T: Scalar>((high, low): (T, T), unit: T) -> (T, T) {
    let result = high * unit;
    (kept(result, is_ordinary(unit) & (is_ordinary(result) | high.is_zero())), low * unit)
}
