//! Error-free transformations: a rounded result together with exactly what the rounding lost.
//!
//! Each function returns `(rounded, error)`. The sum of the two is the exact result, and
//! |`error`| ≤ u·|`rounded`|. All need rounding to nearest with gradual underflow, which
//! [`self_test`](crate::self_test) checks. Outside a stated range nothing panics, but the error
//! term may be inexact, infinite or NaN.
//!
//! ```
//! use eigenhone::eft::{two_product, two_sum};
//!
//! assert_eq!(two_sum(1e16, 1.0), (1e16, 1.0));
//! let x = 1.0 + f64::EPSILON;
//! assert_eq!(two_product(x, x), (1.0 + 2.0 * f64::EPSILON, f64::EPSILON * f64::EPSILON));
//! ```

use crate::base::scalar::Scalar;

/// a + b, by Knuth's TwoSum. Six operations.
///
/// Exact whenever the rounded sum is finite and |a| is less than the largest finite number.
///
/// ```
/// assert_eq!(eigenhone::eft::two_sum(1e-30_f32, 1.0), (1.0, 1e-30));
/// ```
#[inline]
pub fn two_sum<T: Scalar>(a: T, b: T) -> (T, T) {
    lanewise::two_sum(a, b)
}

/// a − b, by TwoSum. Six operations.
///
/// Exact whenever the rounded difference is finite and |a| is less than the largest finite number.
///
/// ```
/// assert_eq!(eigenhone::eft::two_difference(1.0, 1e-30), (1.0, -1e-30));
/// ```
#[inline]
pub fn two_difference<T: Scalar>(a: T, b: T) -> (T, T) {
    two_sum(a, -b)
}

/// a + b, by Dekker's FastTwoSum. Three operations.
///
/// Exact whenever the rounded sum is finite, if |a| ≥ |b| or a is zero.
///
/// ```
/// assert_eq!(eigenhone::eft::fast_two_sum(1.0, 1e-30), (1.0, 1e-30));
/// ```
#[inline]
pub fn fast_two_sum<T: Scalar>(a: T, b: T) -> (T, T) {
    let sum = a + b;
    (sum, b - (sum - a))
}

/// Veltkamp's splitting of x into `(high, low)`, each of at most ⌊p/2⌋ significant bits, so that
/// the product of any two halves is exact. Four operations.
///
/// `high + low` is x for |x| ≤ 2^(e − ⌈p/2⌉), where e is [`Scalar::MAX_EXPONENT`].
///
/// ```
/// assert_eq!(eigenhone::eft::split(4097.25_f32), (4098.0, -0.75));
/// ```
#[inline]
pub fn split<T: Scalar>(x: T) -> (T, T) {
    lanewise::split(x, splitter())
}

/// a·b: [`two_product_fused`] if [`Scalar::HAS_FMA`], and [`two_product_dekker`] otherwise.
///
/// Exact whenever the rounded product is finite and no smaller in magnitude than 2^(e + p + 1),
/// where e is [`Scalar::MIN_EXPONENT`], or a factor is zero. Under that the error term may not be
/// representable, and is off by at most four times the least subnormal number.
///
/// ```
/// assert_eq!(eigenhone::eft::two_product(4097.0_f32, 4097.0), (16785408.0, 1.0));
/// ```
#[inline]
pub fn two_product<T: Scalar>(a: T, b: T) -> (T, T) {
    if T::HAS_FMA { two_product_fused(a, b) } else { two_product_dekker(a, b) }
}

/// x², in the range of [`two_product`].
///
/// ```
/// assert_eq!(eigenhone::eft::two_square(4097.0_f32), (16785408.0, 1.0));
/// ```
#[inline]
pub fn two_square<T: Scalar>(x: T) -> (T, T) {
    two_product(x, x)
}

/// a·b with a fused multiply-add, in the range of [`two_product`].
///
/// Two operations, but hundreds of instructions where the second is done in software.
///
/// ```
/// assert_eq!(eigenhone::eft::two_product_fused(4097.0_f32, 4097.0), (16785408.0, 1.0));
/// ```
#[inline]
pub fn two_product_fused<T: Scalar>(a: T, b: T) -> (T, T) {
    let product = a * b;
    (product, a.fused_mul_add(b, -product))
}

/// a·b by Dekker's method, in the range of [`two_product`]. Seventeen operations and a test.
///
/// ```
/// assert_eq!(eigenhone::eft::two_product_dekker(4097.0_f32, 4097.0), (16785408.0, 1.0));
/// ```
#[inline]
pub fn two_product_dekker<T: Scalar>(a: T, b: T) -> (T, T) {
    let (product, error) = lanewise::dekker(a, b, splitter());
    if error.is_finite() { (product, error) } else { (product, error_near_overflow(a, b)) }
}

/// Dekker's error term when a half, or a product of halves, overflows.
#[cold]
fn error_near_overflow<T: Scalar>(a: T, b: T) -> T {
    let (large, small) = if a.abs() > b.abs() { (a, b) } else { (b, a) };
    let headroom = T::power_of_two(half_precision::<T>() + 1);
    // The scale goes to the other factor if there is room for it, and else to the result.
    let (before, after) = if small.abs() + small.abs() < T::one() {
        (headroom, T::one())
    } else {
        (T::one(), headroom)
    };
    lanewise::dekker(large / headroom, small * before, splitter()).1 * after
}

/// ⌈p/2⌉.
#[inline(always)]
fn half_precision<T: Scalar>() -> i32 {
    (T::PRECISION + 1) / 2
}

/// Veltkamp's constant, 2^⌈p/2⌉ + 1.
#[inline(always)]
fn splitter<T: Scalar>() -> T {
    T::power_of_two(half_precision::<T>()) + T::one()
}

/// The same transformations on each lane of a vector, with no guard against overflow.
pub(crate) mod lanewise {
    use crate::base::scalar::Scalar;
    use crate::simd::{Arithmetic, Simd};

    #[inline(always)]
    pub fn two_sum<V: Arithmetic>(a: V, b: V) -> (V, V) {
        let sum = a + b;
        let a_rounded = sum - b;
        let b_rounded = sum - a_rounded;
        (sum, (a - a_rounded) + (b - b_rounded))
    }

    #[inline(always)]
    pub fn two_product<T: Scalar, S: Simd<T>>(
        simd: S,
        a: S::Vector,
        b: S::Vector,
    ) -> (S::Vector, S::Vector) {
        if let Some(words) = simd.own_two_product(a, b) {
            words
        } else if S::FUSED {
            let product = a * b;
            (product, simd.mul_add(a, b, simd.splat(T::neg_zero()) - product))
        } else {
            dekker(a, b, simd.splat(super::splitter()))
        }
    }

    #[inline(always)]
    pub(super) fn split<V: Arithmetic>(x: V, splitter: V) -> (V, V) {
        let spread = x * splitter;
        let high = spread - (spread - x);
        (high, x - high)
    }

    #[inline(always)]
    pub(super) fn dekker<V: Arithmetic>(a: V, b: V, splitter: V) -> (V, V) {
        let ((a_high, a_low), (b_high, b_low)) = (split(a, splitter), split(b, splitter));
        let product = a * b;
        let error = a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low;
        (product, error)
    }
}
